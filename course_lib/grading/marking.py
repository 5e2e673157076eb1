"""Decide whether an answer is right and, if it is not, what to tell the student."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from course_lib.grading.attempt import REFUSALS, Attempt, attempt, try_answer
from course_lib.grading.compare import display, same
from course_lib.grading.exercise import Answer, Case, Exercise
from course_lib.grading.layout import CourseError

SKIPS_X0 = "Your first iterate is x₁. Yield the starting point x0 first, before any step."
REPEATS_X0 = "You yield x0 twice. Yield once per iteration."
NO_YIELD = "The answer must be a generator: yield every iterate, where you now return."

Behaviour = Callable[[int], Attempt]  # what a known answer does on the i-th input


@dataclass(frozen=True)
class Mark:
    status: str  # "passed", "unanswered", "wrong", "error", "timeout" or "library"
    advice: str = ""
    mistake: str = ""  # the advice of the named mistake, if it is one
    case: Case | None = None  # the input on which the answer failed


def mark(exercise: Exercise, answer: Any, seed: int) -> Mark:
    """Try the answer on the inputs that this seed gives."""
    return Key(exercise, seed).judge(try_answer(exercise, answer, seed))


class Key:
    """The inputs of an exercise for one seed, and what the known answers do on them."""

    def __init__(self, exercise: Exercise, seed: int) -> None:
        self.exercise, self.cases = exercise, exercise.inputs(seed)
        if exercise.recordings:
            recorded = exercise.recordings[seed % len(exercise.recordings)]
            self.solution = _replay(recorded["solution"])
            self.mistakes = [(advice, _replay(run)) for advice, run in recorded["mistakes"]]
        elif exercise.reference:
            self.solution = self._behaviour(exercise.reference)
            self.mistakes = [
                (advice, self._behaviour(wrong)) for advice, wrong in exercise.mistakes
            ]
        else:
            raise CourseError(f"The exercise {exercise.name} has no solution.")

    def _behaviour(self, answer: Answer) -> Behaviour:
        return cache(lambda i: attempt(self.exercise, answer, self.cases[i], trusted=True))

    def judge(self, attempts: list[Attempt]) -> Mark:
        refusal = self._refusal(attempts[-1], self.cases[len(attempts) - 1])
        if refusal and refusal.status != "timeout":
            return refusal
        finished = attempts[:-1] if refusal else attempts
        for i, tried in enumerate(finished):  # before an endless loop, a wrong result tells more
            if fault := self._fault(tried, i):
                named = self._named_mistake(finished)
                printed = f"It printed:\n{tried.printed.rstrip()}" if tried.printed.strip() else ""
                advice = _lines(named, _inputs(self.cases[i]), fault, printed)
                return Mark("error" if tried.error else "wrong", advice, named, self.cases[i])
        if refusal or len(attempts) < len(self.cases):
            return refusal or Mark("error", "The check did not get to try every input.")
        for case, tried in zip(self.cases, attempts, strict=True):
            if tried.changed:
                advice = (
                    f"The values are right, but your code overwrites its input {tried.changed}. "
                    "Make a new array: write x = x - …, not x -= … or x[…] = …."
                )
                return Mark("wrong", advice, advice, case)
        return Mark("passed")

    def _refusal(self, tried: Attempt, case: Case) -> Mark | None:
        if tried.called:
            return Mark(
                "library",
                f"Your answer calls {tried.called}, which does the work that this "
                "exercise asks of you, so it earns no points. Write the formula out yourself.",
            )
        if tried.error == "NotAGenerator":
            return Mark("wrong", NO_YIELD, NO_YIELD)
        if tried.error == "TookTooLong":
            advice = _lines(tried.explanation, self.exercise.endless, _inputs(case))
            return Mark("timeout", advice, case=case)
        return Mark(REFUSALS[tried.error], tried.explanation) if tried.error in REFUSALS else None

    def _same(self, got: Any, expected: Any) -> bool:
        return same(got, expected, self.exercise.rtol, self.exercise.atol)

    def _fault(self, tried: Attempt, i: int) -> str:
        """What is wrong with the attempt on the i-th input; empty if nothing is."""
        if tried.error:
            return f"your function raises {tried.explanation}"
        if self.exercise.criterion:
            try:
                fault = self.exercise.criterion(tried.result, **self.cases[i])
            except Exception:  # it was handed something that it cannot compute with
                fault = "That does not have the form that the statement asks for."
            return f"your function gives {display(tried.result)}\n{fault}" if fault else ""
        if (expected := self.solution(i)).error:
            raise CourseError(f"The solution of {self.exercise.name} raises {expected.explanation}")
        got, want, what = tried.result, expected.result, "the result"
        if self._same(got, want):
            return ""
        if got is None:
            return "your function gives None. Is a return missing?"
        if self.exercise.iterates and len(got) == len(want):
            k = list(map(self._same, got, want)).index(False)
            what = f"iterate {k}"
            if k and self._same(got[k], want[k - 1]) and self._same(got[-1], want[k - 1]):
                what = f"your iterates stop changing after iterate {k - 1}, and {what}"
            got, want = got[k], want[k]
        return f"{what} should be\n    {display(want)}\nbut yours is\n    {display(got)}"

    def _named_mistake(self, attempts: list[Attempt]) -> str:
        """The advice of the listed mistake that behaves like the answer on every input."""

        def behaves_like(other: Behaviour, mine: Any = None, theirs: Any = None) -> bool:
            for i, tried in enumerate(attempts):
                known = other(i)
                if tried.error != known.error:
                    return False
                if tried.error:
                    continue
                got = tried.result[mine] if mine else tried.result
                if not self._same(got, known.result[theirs] if theirs else known.result):
                    return False
            return True

        for advice, wrong in self.mistakes:
            if behaves_like(wrong):
                return advice
        if self.exercise.iterates:
            head, tail = slice(None, -1), slice(1, None)
            for advice, other in [("", self.solution), *self.mistakes]:
                for offset, mine, theirs in [(SKIPS_X0, head, tail), (REPEATS_X0, tail, head)]:
                    if behaves_like(other, mine, theirs):
                        return _lines(offset, advice)
        return ""


def _replay(recorded: list[dict[str, Any]]) -> Behaviour:
    return lambda i: Attempt.from_json(recorded[i])


def _lines(*parts: str) -> str:
    return "\n".join(filter(None, parts))


def _inputs(case: Case) -> str:
    lines = [f"    {name} = {display(value)}" for name, value in case.items()]
    return _lines("For the input", *lines) if lines else ""
