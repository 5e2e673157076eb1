"""Read a notebook as it really arrives: any usual encoding, any metadata, any name."""

import contextlib
import json
import re
from pathlib import Path
from typing import Any

from course_lib.grading.layout import CourseError

Notebook = dict[str, Any]
MAX_BYTES = 100 * 10**6


def read_notebook(path: Path) -> Notebook:
    """The notebook, with the source of each cell as one string with plain line ends."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise CourseError(f"{path.name} is larger than {MAX_BYTES // 10**6} MB.")
        raw = path.read_bytes()
    except OSError as error:
        raise CourseError(f"{path.name} cannot be read: {error.strerror}.") from None
    try:
        try:
            notebook = json.loads(raw)  # detects UTF-8, -16 and -32, with or without a mark
        except UnicodeDecodeError:
            notebook = json.loads(raw.decode("cp1252", errors="replace"))  # as Windows saves text
    except (ValueError, RecursionError) as error:
        cause = f"its JSON is damaged ({error})" if raw.strip() else "the file is empty"
        raise CourseError(f"{path.name} is not a notebook: {cause}.") from None
    with contextlib.suppress(TypeError, LookupError, ValueError):  # format 3
        old = [cell for sheet in notebook["worksheets"] for cell in sheet["cells"]]
        notebook["cells"] = [{"source": cell.get("input"), **cell} for cell in map(dict, old)]
    if not isinstance(notebook, dict) or not isinstance(notebook.get("cells"), list):
        raise CourseError(f"{path.name} is not a notebook: it has no list of cells.")
    notebook["cells"] = [cell for cell in notebook["cells"] if isinstance(cell, dict)]
    for cell in notebook["cells"]:
        source = cell.get("source") or ""
        text = "".join(map(str, source)) if isinstance(source, list) else str(source)
        cell["source"] = text.replace("\r\n", "\n").encode(errors="replace").decode()
    return notebook


def stamp_of(notebook: Notebook) -> dict[str, Any]:
    """What `course release` noted in the notebook's metadata, if it is still there."""
    metadata = notebook.get("metadata")
    stamp = metadata.get("course") if isinstance(metadata, dict) else None
    return stamp if isinstance(stamp, dict) else {}


def which_sheet(notebook: Notebook, filename: str, sheets: list[str]) -> str | None:
    """The sheet that a notebook answers, going by its code, else its metadata, else its name."""
    code = "\n".join(c["source"] for c in notebook["cells"] if c.get("cell_type") == "code")
    for claim in [
        *re.findall(r"""Sheet\(\s*["'](.+?)["']""", code),
        stamp_of(notebook).get("sheet"),
    ]:
        if claim in sheets:
            return claim
    return max((sheet for sheet in sheets if sheet in filename), key=len, default=None)
