"""What JupyterLab shows in place of a widget that was saved before it started."""

from datetime import UTC, datetime
from typing import Any

from jupyter_server.services.contents.largefilemanager import AsyncLargeFileManager

WIDGET = "application/vnd.jupyter.widget-view+json"
NOTICE = "This figure is computed live. To bring it back: Kernel ▸ Restart Kernel and Run All Cells"
STARTED = datetime.now(UTC)


class Contents(AsyncLargeFileManager):
    """Such a widget died with its kernel, and would read "Error displaying widget"."""

    async def get(self, path: str, *args: Any, **options: Any) -> Any:  # type: ignore[override]
        model = await super().get(path, *args, **options)
        notebook = model["content"] if model["type"] == "notebook" else None
        if notebook and model["last_modified"] < STARTED and "widgets" not in notebook["metadata"]:
            for cell in notebook["cells"]:
                for output in cell.get("outputs", []):
                    if WIDGET in output.get("data", {}):
                        output["data"] = {"text/plain": NOTICE}
        return model
