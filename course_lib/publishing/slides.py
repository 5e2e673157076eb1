"""A chapter as live slides. Voilà runs the notebook; the template's script cuts it into slides."""

import os
import secrets
import threading
import webbrowser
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

    class Slides(Voila):
        """Voilà leaves the token out of the address that it prints, and of the one it opens."""

        @property
        def display_url(self) -> str:
            return f"{self.connection_url}?token={self.token}"

        def launch_browser(self) -> None:
            threading.Thread(target=webbrowser.open, args=[self.display_url], daemon=True).start()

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
    Slides.launch_instance(options + ([f"--port={port}"] if port else []))
