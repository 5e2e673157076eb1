"""The object behind the check cells of a sheet."""

import os
import secrets
import sys
from collections.abc import Iterable
from typing import Any

from course_lib.grading.exercise import Case
from course_lib.grading.layout import CourseError, find_course, load_exercises
from course_lib.grading.marking import mark

STATUS_WORDS = {
    "passed": "",
    "unanswered": "not answered yet",
    "wrong": "wrong result",
    "error": "raises an error",
    "timeout": "does not finish",
    "library": "calls the library's answer",
}


class CheckFailed(AssertionError):
    """A check did not pass. Jupyter shows the advice and no traceback."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()


def fresh_seed() -> int:
    return secrets.randbelow(1_000_000)


class Sheet:
    """The checks of one sheet. Answers are looked up by name in the notebook that creates it."""

    def __init__(self, name: str, namespace: dict[str, Any] | None = None) -> None:
        self.name = name
        # While a notebook is scored, the scorer runs the checks itself, after the last cell.
        self.silent = bool(os.environ.get("COURSE_SCORING"))
        self.exercises = {} if self.silent else load_exercises(find_course(), name)
        self.namespace = sys._getframe(1).f_globals if namespace is None else namespace
        self.failed_input: Case | None = None  # the arguments on which the last check failed

    def check(self, name: str, seed: int | None = None) -> None:
        """Try one answer on fresh random inputs, or on those of an earlier seed."""
        if self.silent:
            return
        name = getattr(name, "__name__", name)
        if name not in self.exercises:
            raise CourseError(f"This sheet has no exercise {name!r}: {', '.join(self.exercises)}.")
        exercise, seed = self.exercises[name], fresh_seed() if seed is None else seed
        result = mark(exercise, self.namespace.get(name), seed)
        self.failed_input = result.case
        if result.status != "passed":
            note = "; the input is in sheet.failed_input" if result.case else ""
            raise CheckFailed(f"✗ {exercise.title}\n{result.advice}\n(seed {seed}{note})")
        print(f"✓ {exercise.title}: {exercise.points:g} of {exercise.points:g} (seed {seed})")

    def score(self, seed: int | None = None) -> None:
        """Check every answer as it stands now, and print the points."""
        if self.silent:
            return
        seed = fresh_seed() if seed is None else seed
        rows = [
            (e.title, e.points, mark(e, self.namespace.get(e.name), seed).status)
            for e in self.exercises.values()
        ]
        print(score_table(rows, seed))


def score_table(rows: Iterable[tuple[str, float, str]], seed: int) -> str:
    """One line per (title, points at stake, status), and the total."""
    rows, lines = list(rows), []
    width = max((len(title) for title, _, _ in rows), default=0)
    for title, points, status in rows:
        sign, earned = ("✓", points) if status == "passed" else ("✗", 0)
        lines.append(
            f"{sign} {title:{width}}  {earned:g} / {points:g}  {STATUS_WORDS[status]}".rstrip()
        )
    total = sum(points for _, points, status in rows if status == "passed")
    lines.append(f"Score: {total:g} / {sum(points for _, points, _ in rows):g} (seed {seed})")
    return "\n".join(lines)
