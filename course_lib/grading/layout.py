"""Where a copy of the course keeps its sheets and their checks."""

import gzip
import hashlib
import json
import secrets
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from course_lib.grading.exercise import Exercise

Source = tuple[str, str]  # a file's name and its text


class CourseError(Exception):
    """Something is wrong with a file or a folder. The message is meant for the user."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


def find_course(*near: Path) -> Path:
    """The course folder around one of these paths, the working folder, or this package."""
    for start in (*near, Path.cwd(), Path(__file__)):
        start = start.resolve()
        for folder in (start, *start.parents):
            if (folder / "exercises" / "checks").is_dir():
                return folder
    raise CourseError("There is no course here: go to the folder that holds exercises/checks.")


def sheet_names(course: Path) -> list[str]:
    return sorted(path.stem for path in (course / "exercises" / "checks").glob("[!_.]*.py"))


def chosen(sheets: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """The sheets that have one of these names or, failing that, start so."""
    found = set()
    for start in wanted:
        if not (
            matches := [start] if start in sheets else [s for s in sheets if s.startswith(start)]
        ):
            raise CourseError(f"There is no sheet {start!r}. The sheets are: {', '.join(sheets)}.")
        found.update(matches)
    return sorted(found)


def check_sources(course: Path, sheet: str, hidden: bool = False) -> list[Source]:
    """The files that declare a sheet's exercises. The hidden one continues the public one."""
    if sheet not in (known := sheet_names(course)):
        raise CourseError(f"There is no sheet {sheet!r}. The sheets are: {', '.join(known)}.")
    paths = [Path("exercises", "checks", f"{sheet}.py"), Path("solutions", "hidden", f"{sheet}.py")]
    return [
        (path.as_posix(), (course / path).read_text(encoding="utf-8-sig"))
        for path in paths[: 1 + hidden]
        if (course / path).exists()
    ]


def exercises_from(sources: Sequence[Source]) -> dict[str, Exercise]:
    """The exercises by name, in the order in which they are declared."""
    namespace: dict[str, Any] = {"__name__": __name__}
    for name, text in sources:
        try:
            exec(compile(text, name, "exec"), namespace)
        except Exception as error:
            lines = [
                f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == name
            ]
            where = f", line {lines[-1]}" if lines else ""
            raise CourseError(f"{name}{where}: {type(error).__name__}: {error}") from error
    return {e.name: e for e in namespace.values() if isinstance(e, Exercise)}


def load_exercises(course: Path, sheet: str) -> dict[str, Exercise]:
    """The public checks of a sheet."""
    exercises = exercises_from(check_sources(course, sheet))
    if (path := recordings_path(course, sheet)).exists():
        for name, recordings in json.loads(gzip.decompress(path.read_bytes())).items():
            exercises[name].recordings = recordings
    return exercises


def recordings_path(course: Path, sheet: str) -> Path:
    return course / "exercises" / "checks" / f"{sheet}.json.gz"


def digest(content: bytes) -> str:
    """How an untouched file is recognised. Sheets, gradebooks and copies store it: keep it so."""
    return hashlib.sha256(content).hexdigest()[:16]


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that an interruption leaves either the old one or the new one."""
    draft = path.with_name(f".{secrets.token_hex(6)}.draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        raise CourseError(f"{path} cannot be written: {error.strerror}.") from None
