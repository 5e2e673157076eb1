"""Real JupyterLab under headless Chromium, for the browser tests and the benchmarks."""

import contextlib
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parent.parent
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
CELL = "jupyterapp.shell.currentWidget.content.widgets"


def find_chromium():
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome", "chrome"]
    return next(filter(None, map(shutil.which, filter(None, names))), None)


def copy_course(target):
    for folder in ("notebooks", "exercises", "solutions"):
        shutil.copytree(ROOT / folder, target / folder, ignore=shutil.ignore_patterns(".*", "__*"))
    (target / "docs").mkdir()
    shutil.copy(ROOT / "docs" / "errata.md", target / "docs")
    return target


def fetch(url, timeout=30):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=timeout) as response:
        return response.read()


@contextlib.contextmanager
def serve(course, arguments=("lab",), python=sys.executable, browser=None):
    """Run `course lab` or `course present` with throw-away settings.

    Yields the address and the token as it prints them. `browser` is a command to open them with.
    """
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    url, options = f"http://127.0.0.1:{port}", [f"--port={port}"] + ["--no-browser"] * (not browser)
    with tempfile.TemporaryDirectory() as home:
        log, config = Path(home, "log"), Path(home, "jupyter_server_config.json")
        config.write_text('{"LabApp": {"expose_app_in_browser": true}}')
        folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
        borrowed = (
            {}
            if python == sys.executable
            else {
                "JUPYTER_PATH": f"{sys.prefix}/share/jupyter",
                "JUPYTERLAB_DIR": f"{sys.prefix}/share/jupyter/lab",
                "PYTHONPATH": "",
            }
        )
        with log.open("w") as output:
            server = subprocess.Popen(
                [python, "-m", "course_lib.cli", *arguments, *options],
                cwd=course,
                env=os.environ
                | dict.fromkeys(folders, home)
                | {"BROWSER": browser or ""}
                | borrowed,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        try:
            deadline = time.monotonic() + 90
            while True:
                printed = re.search(rf"{url}\S*token=(\w+)\s", log.read_text(errors="replace"))
                with contextlib.suppress(OSError):
                    socket.create_connection(("127.0.0.1", port), 5).close()
                    if printed:
                        break
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"No server printed its address:\n{log.read_text()}")
                time.sleep(0.2)
            yield url, printed[1]
        finally:
            server.terminate()
            try:
                server.wait(20)
            except subprocess.TimeoutExpired:
                server.kill()


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=OFFLINE)
        with contextlib.closing(browser):
            yield browser


class Tab:
    """A page that notes console errors, outside requests, and large messages from the kernel."""

    def __init__(self, browser, width=1400, height=1000):
        self.page = page = browser.new_page(viewport={"width": width, "height": height})
        self.errors, self.outside = [], []
        local = ("http://127.0.0.1", "blob:", "data:", "file:")
        page.on("request", lambda r: r.url.startswith(local) or self.outside.append(r.url))
        page.on("pageerror", lambda error: self._note(str(error)))
        page.on("console", lambda m: m.type == "error" and self._note(m.text))
        page.add_init_script("""
            window.largeMessages = 0;
            window.WebSocket = class extends WebSocket {
              constructor(...args) {
                super(...args);
                this.addEventListener("message", ({data}) => {
                  largeMessages += (data.byteLength ?? data.length) > 2e6;
                });
              }
            };""")

    def _note(self, error):
        # On a busy machine anywidget reports its two-second limit, which the widgets outlive.
        if "[anywidget] Failed to initialize model" not in error:
            self.errors.append(error)

    def open(self, server, notebook=None):
        """Open a notebook; by default, whatever the server shows first."""
        url, token = server
        path = f"lab/workspaces/{secrets.token_hex(4)}/tree/{notebook}" if notebook else ""
        self.page.goto(f"{url}/{path}?token={token}")
        self.wait_until_idle()
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")
        return self

    def wait_until_idle(self):
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        self.page.wait_for_function(f"{kernel}?.status === 'idle'", timeout=90_000)

    def command(self, name, **args):
        self.page.evaluate(
            "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }",
            [name, args],
        )

    def run_all(self):
        self.command("notebook:run-all-cells")
        self.wait_until_idle()

    def cell(self, cell_id):
        """Scroll to the cell with this id, and return its locator."""
        self.page.evaluate(
            f"""async id => {{
              const index = {CELL}.findIndex(cell => cell.model.id === id);
              await jupyterapp.shell.currentWidget.content.scrollToItem(index, "start");
              {CELL}[index].node.dataset.id = id;
            }}""",
            cell_id,
        )
        return self.page.locator(f'[data-id="{cell_id}"]')

    def grab(self, cell, slider=0):
        """Press the mouse on a slider. The result moves it to a fraction of its track."""
        handle = cell.locator(".noUi-handle").nth(slider)
        handle.evaluate("node => node.scrollIntoView({block: 'center'})")
        handle.hover()
        track = cell.locator(".noUi-base").nth(slider).bounding_box()
        self.page.mouse.down()
        y = track["y"] + track["height"] / 2
        return lambda fraction: self.page.mouse.move(track["x"] + fraction * track["width"], y)

    def drag(self, cell, fraction, slider=0):
        self.grab(cell, slider)(fraction)
        self.page.mouse.up()

    def close(self):
        self.page.evaluate("window.jupyterapp?.serviceManager.sessions.shutdownAll()")
        self.page.context.close()


def picture(cell):
    """Everything that the plots of a cell draw, as one string."""
    return cell.evaluate(
        "c => [...c.querySelectorAll('.scatterlayer, .cl-block')].map(n => n.innerHTML).join()"
    )


def wait_for_change(cell, before, seconds=20):
    deadline = time.monotonic() + seconds
    while (now := picture(cell)) == before:
        assert time.monotonic() < deadline, "the picture did not change"
        cell.page.wait_for_timeout(50)
    return now
