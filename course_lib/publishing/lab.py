"""JupyterLab on a copy of the course: on this machine only, and with no need for the network."""

import os
import sys
from pathlib import Path

FIRST_NOTEBOOK = "notebooks/00_start_here.ipynb"


def open_lab(course: Path, port: int | None, browser: bool) -> None:
    from jupyterlab.labapp import LabApp

    options = [
        "--ServerApp.ip=127.0.0.1",
        f"--ServerApp.root_dir={course}",
        f"--LabApp.default_url=/lab/tree/{FIRST_NOTEBOOK}",
        "--ServerApp.contents_manager_class=course_lib.publishing.contents.Contents",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    if port:
        options.append(f"--ServerApp.port={port}")
    if not browser:
        options.append("--no-browser")
    # So that Jupyter's terminals open in this course, with this environment's `course` command.
    os.chdir(course)
    os.environ["PATH"] = str(Path(sys.executable).parent) + os.pathsep + os.environ.get("PATH", "")
    if os.name != "nt":  # Jupyter may choose a login shell, which resets the PATH
        shell = {"shell_command": [os.environ.get("SHELL") or "sh"]}
        options.append(f"--ServerApp.terminado_settings={shell!r}")
    LabApp.initialize_server(options, tornado_settings={"page_config_hook": _without_news}).start()


def _without_news(handler: object, page: dict) -> dict:
    """Leave out the pop-up that asks about Jupyter's news."""
    news = "@jupyterlab/apputils-extension:announcements"
    return page | {"disabledExtensions": [*page.get("disabledExtensions", []), news]}
