"""Run a student's code so that an endless loop ends, and say where in it an error arose."""

import sysconfig
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from sys import gettrace, settrace
from types import CodeType, FrameType
from typing import Any

_NOT_THE_STUDENTS = (
    str(Path(__file__).parent),
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    "<frozen",
)


class TookTooLong(BaseException):
    """Not an `Exception`, so that a broad `except` in the watched code does not swallow it."""


def is_students(filename: str) -> bool:
    return not filename.startswith(_NOT_THE_STUDENTS)


@contextmanager
def watchdog(
    lines: int, seconds: float, on_call: Callable[[FrameType], None] | None = None
) -> Iterator[None]:
    """Raise `TookTooLong` once the student's code has run that many lines, or for that long.

    Counting lines gives the same verdict on every machine; the clock is for slow lines.
    """
    deadline = time.monotonic() + seconds
    watched: dict[CodeType, bool] = {}

    def count(frame: FrameType, event: str, arg: Any) -> Any:
        nonlocal lines
        lines -= 1
        if lines < 0 or time.monotonic() > deadline:
            raise TookTooLong
        return count

    def enter(frame: FrameType, event: str, arg: Any) -> Any:
        if on_call:
            on_call(frame)
        code = frame.f_code
        if code not in watched:
            watched[code] = is_students(code.co_filename)
        return count if watched[code] else None

    previous, in_threads = gettrace(), threading.gettrace()
    threading.settrace(enter)
    settrace(enter)
    try:
        yield
        if gettrace() is not enter:
            raise RuntimeError("the code switched off the tracing that a check needs")
    finally:
        settrace(previous)
        threading.settrace(in_threads)


def describe(error: BaseException) -> str:
    """The error, and the student's line that led to it, without the library's frames."""
    if isinstance(error, TookTooLong):
        text = "It does not finish. Is there a loop that never ends, or that has no yield in it?"
    elif type(error) is NotImplementedError:
        return "It is not written yet: it still raises NotImplementedError."
    else:
        text = f"{type(error).__name__}: {error}"[:600]
    frames = [f for f in traceback.extract_tb(error.__traceback__) if is_students(f.filename)]
    if frames and frames[-1].line:
        text += f"\n    in {frames[-1].name}, at the line:  {frames[-1].line}"
    return text
