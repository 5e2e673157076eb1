"""Score a saved notebook: run its code, then put each of the course's checks to it."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from course_lib.grading.exercise import Exercise
from course_lib.grading.kernel import Kernel
from course_lib.grading.layout import CourseError, load_exercises, sheet_names
from course_lib.grading.marking import Mark, mark
from course_lib.grading.notebook import read_notebook, which_sheet


@dataclass
class Score:
    sheet: str
    marks: list[tuple[Exercise, Mark]] = field(default_factory=list)
    problems: dict[int, str] = field(default_factory=dict)  # by cell number, from 1


def mark_here(course: str, sheet: str, name: str, seed: int, namespace: dict[str, Any]) -> str:
    """Runs in the notebook's kernel."""
    result = mark(load_exercises(Path(course), sheet)[name], namespace.get(name), seed)
    return json.dumps([result.status, result.advice, result.mistake])


def score_notebook(path: Path, course: Path, seed: int, timeout: float) -> Score:
    """A cell that fails, hangs or kills the kernel costs only the answers that depend on it."""
    notebook = read_notebook(path)
    sheet = which_sheet(notebook, path.name, sheet_names(course))
    if sheet is None:
        raise CourseError(
            f"{path.name} is not one of the sheets: {', '.join(sheet_names(course))}."
        )
    cells = {
        number: cell["source"]
        for number, cell in enumerate(notebook["cells"], 1)
        if cell.get("cell_type") == "code"
    }
    score, kernel = Score(sheet), None
    try:
        for name, exercise in load_exercises(course, sheet).items():
            while kernel is None:
                kernel = _run_cells(cells, path.resolve().parent, timeout, score.problems)
            call = f"mark_here({str(course)!r}, {sheet!r}, {name!r}, {seed}, globals())"
            outcome = kernel.run("", timeout, f"__import__({__name__!r}, fromlist=['_']).{call}")
            if outcome.problem:
                late = outcome.problem.startswith("did not finish")
                result = Mark("timeout" if late else "error", f"Your function {outcome.problem}.")
            else:
                result = Mark(*json.loads(outcome.value))
            score.marks.append((exercise, result))
            if outcome.fatal:
                kernel.close()
                kernel = None
    finally:
        if kernel:
            kernel.close()
    return score


def _run_cells(
    cells: dict[int, str], folder: Path, timeout: float, problems: dict[int, str]
) -> Kernel | None:
    """A kernel that has run the cells. If one is fatal, drop it from `cells` and return None."""
    kernel = Kernel(folder)
    try:
        for number, source in list(cells.items()):
            outcome = kernel.run(source, timeout)
            if outcome.problem:
                problems[number] = outcome.problem
            if outcome.fatal:
                del cells[number]
                kernel.close()
                return None
    except BaseException:
        kernel.close()
        raise
    return kernel
