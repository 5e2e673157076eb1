"""nbval's kernel, asked to run one cell at a time, with a time limit that always holds."""

import ast
import contextlib
import os
import subprocess
import time
from pathlib import Path
from queue import Empty
from typing import Any, NamedTuple

from nbval.kernel import CURRENT_ENV_KERNEL_NAME, start_new_kernel


class Outcome(NamedTuple):
    problem: str = ""  # empty if the code ran to its end
    fatal: bool = False  # the kernel is of no more use
    value: Any = None


class Kernel:
    """A kernel of this very Python, whichever the notebook names. Widgets do not run in it."""

    def __init__(self, folder: Path) -> None:
        self.manager, self.client = start_new_kernel(
            kernel_name=CURRENT_ENV_KERNEL_NAME,
            cwd=str(folder),
            env=os.environ | {"COURSE_SCORING": "1"},
            extra_arguments=["--HistoryManager.enabled=False"],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.client.iopub_channel.stop()  # no output is read, so none may pile up here

    def run(self, code: str, timeout: float, expression: str | None = None) -> Outcome:
        """Run `code`, then evaluate `expression`, whose value must be a Python literal."""
        request = self.client.execute(
            code,
            user_expressions={"value": expression} if expression else {},
            store_history=False,
            allow_stdin=False,
            stop_on_error=False,
        )
        reply = self._reply(request, timeout)
        if reply is None and not self.manager.is_alive():
            return Outcome("killed the kernel", fatal=True)
        if reply is None:
            self.manager.interrupt_kernel()
            fatal = self._reply(request, 3) is None
            return Outcome(f"did not finish in {timeout:g} seconds", fatal)
        if any(payload.get("source") == "ask_exit" for payload in reply.get("payload", [])):
            return Outcome("shut the kernel down", fatal=True)
        if expression and reply["status"] == "ok":
            reply = reply["user_expressions"]["value"]
        if reply["status"] != "ok":
            return Outcome(f"raised {reply.get('ename')}: {reply.get('evalue', '')[:200]}")
        return Outcome(value=ast.literal_eval(reply["data"]["text/plain"]) if expression else None)

    def _reply(self, request: str, timeout: float) -> Any:
        deadline = time.monotonic() + timeout
        while time.monotonic() < deadline and self.manager.is_alive():
            with contextlib.suppress(Empty):
                message = self.client.get_shell_msg(timeout=0.2)
                if message["parent_header"].get("msg_id") == request:
                    return message["content"]
        return None

    def close(self) -> None:
        self.client.stop_channels()
        self.manager.shutdown_kernel(now=True)
