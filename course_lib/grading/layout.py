"""Where a copy of the course keeps its sheets and their checks."""

import importlib.util
from pathlib import Path

from course_lib.grading.exercise import Exercise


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


def load_exercises(course: Path, sheet: str) -> dict[str, Exercise]:
    """The exercises of a sheet, by name, in the order of its file of checks."""
    if sheet not in (known := sheet_names(course)):
        raise CourseError(f"There is no sheet {sheet!r}. The sheets are: {', '.join(known)}.")
    path = course / "exercises" / "checks" / f"{sheet}.py"
    spec = importlib.util.spec_from_file_location(f"checks_{sheet}", path)
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return {e.name: e for e in vars(module).values() if isinstance(e, Exercise)}
