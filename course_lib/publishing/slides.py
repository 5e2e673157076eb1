"""A chapter as live slides. Voilà runs the notebook; the template's script cuts it into slides."""

import os
import secrets
from pathlib import Path

# Other extensions on the machine may expect JupyterLab, and fail.
EXTENSIONS = [
    "anywidget",
    "@jupyter-widgets/jupyterlab-manager",
    "@voila-dashboards/widgets-manager8",
]


def present(notebook: Path, port: int | None, browser: bool) -> None:
    templates = str(Path(__file__).parent / "jupyter")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(
        filter(None, [templates, os.getenv("JUPYTER_PATH")])
    )
    from voila.app import Voila

    options = [
        str(notebook),
        "--template=course",
        "--strip_sources=False",
        "--show_tracebacks=True",
        *(f"--VoilaConfiguration.extension_allowlist={name}" for name in EXTENSIONS),
        "--Voila.ip=127.0.0.1",
        f"--Voila.token={os.getenv('JUPYTER_TOKEN') or secrets.token_hex(24)}",
        f"--Voila.open_browser={browser}",
    ]
    Voila.launch_instance(options + ([f"--port={port}"] if port else []))
