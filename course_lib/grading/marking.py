"""Decide whether an answer is right and, if it is not, what to tell the student."""

import inspect
from dataclasses import dataclass
from typing import Any, Literal

from course_lib._watchdog import TookTooLong, describe
from course_lib.grading.attempt import Attempt, NotAGenerator, attempt
from course_lib.grading.compare import display, same
from course_lib.grading.exercise import Answer, Case, Exercise

Status = Literal["passed", "unanswered", "wrong", "error", "timeout", "library"]

SKIPS_X0 = "Your first iterate is x₁. Yield the starting point x0 first, before any step."
REPEATS_X0 = "You yield x0 twice. Yield once per iteration."


@dataclass(frozen=True)
class Mark:
    status: Status
    advice: str = ""
    mistake: str = ""  # the advice of the named mistake, if it is one
    case: Case | None = None  # the input on which the answer failed


def mark(exercise: Exercise, answer: Any, seed: int) -> Mark:
    """Try the answer on the inputs that this seed gives."""
    cases = exercise.inputs(seed)
    if unusable := _unusable(exercise, answer, cases[0]):
        return unusable
    attempts, refusal = [], None
    for case in cases:
        tried = attempt(exercise, answer, case)
        if refusal := _refusal(exercise, tried, case):
            break
        attempts.append(tried)
    if refusal and refusal.status != "timeout":
        return refusal
    cases = cases[: len(attempts)]  # before an endless loop, a wrong result may tell more
    for case, tried in zip(cases, attempts, strict=True):
        if fault := _fault(exercise, tried, case):
            named = _named_mistake(exercise, attempts, cases)
            printed = f"It printed:\n{tried.printed.rstrip()}" if tried.printed.strip() else ""
            advice = "\n".join(filter(None, [named, _inputs(case), fault, printed]))
            return Mark("error" if tried.error else "wrong", advice, named, case)
    if refusal:
        return refusal
    for case, tried in zip(cases, attempts, strict=True):
        if tried.changed:
            advice = (
                f"The values are right, but your function overwrites its input {tried.changed}. "
                "Make a new array: write x = x - …, not x -= … or x[…] = …."
            )
            return Mark("wrong", advice, advice, case)
    return Mark("passed")


def _unusable(exercise: Exercise, answer: Any, case: Case) -> Mark | None:
    call = f"{exercise.name}({', '.join(case)})"
    if answer is None:
        return Mark("unanswered", f"{call} is not defined. Run the cell with your answer first.")
    if not callable(answer):
        kind = type(answer).__name__
        return Mark("error", f"{call} must be a function, but the name now holds a {kind}.")
    try:
        inspect.signature(answer).bind(*case)
    except TypeError:
        return Mark("error", f"The check calls {call}, and your function takes other arguments.")
    except ValueError:
        pass  # a built-in with no signature
    return None


def _refusal(exercise: Exercise, tried: Attempt, case: Case) -> Mark | None:
    """The outcomes after which there is no point in trying more inputs."""
    if tried.called:
        return Mark(
            "library",
            f"Your answer calls the course's own {tried.called}, which does the work that this "
            "exercise asks of you, so it earns no points. Write the formula out yourself.",
        )
    if type(tried.error) is NotImplementedError:
        return Mark("unanswered", describe(tried.error))
    if isinstance(tried.error, TookTooLong):
        parts = [describe(tried.error), exercise.endless, _inputs(case)]
        return Mark("timeout", "\n".join(filter(None, parts)), case=case)
    if isinstance(tried.error, NotAGenerator):
        advice = "The answer must be a generator: yield every iterate, where you now return."
        return Mark("wrong", advice, advice)
    return None


def _inputs(case: Case) -> str:
    lines = [f"    {name} = {display(value)}" for name, value in case.items()]
    return "\n".join(["For the input", *lines]) if lines else ""


def _fault(exercise: Exercise, tried: Attempt, case: Case) -> str:
    """What is wrong with one attempt; empty if nothing is."""
    if tried.error:
        return f"your function raises {describe(tried.error)}"
    if exercise.criterion:
        try:
            fault = exercise.criterion(tried.result, **case)
        except (TypeError, ValueError, IndexError, KeyError, AttributeError):
            fault = "That does not have the form that the statement asks for."
        return f"your function gives {display(tried.result)}\n{fault}" if fault else ""
    assert exercise.reference, f"{exercise.name} has no solution"
    expected = attempt(exercise, exercise.reference, case, trusted=True)
    if expected.error:
        raise RuntimeError(f"the solution of {exercise.name} is broken") from expected.error
    got, want, what = tried.result, expected.result, "the result"
    if same(got, want, exercise.rtol, exercise.atol):
        return ""
    if got is None:
        return "your function gives None. Is a return missing?"
    if exercise.iterates and got:
        agree = [same(g, w, exercise.rtol, exercise.atol) for g, w in zip(got, want, strict=True)]
        k = agree.index(False)
        got, want, what = got[k], want[k], f"iterate {k}"
        if k and same(got, tried.result[k - 1], 0, 0) and same(got, tried.result[-1], 0, 0):
            what = f"your iterates stop changing after iterate {k - 1}, and {what}"
    return f"{what} should be\n    {display(want)}\nbut yours is\n    {display(got)}"


def _named_mistake(exercise: Exercise, attempts: list[Attempt], cases: list[Case]) -> str:
    """The advice of the listed mistake that behaves like the answer on every input."""

    def behaves_like(other: Answer, mine: slice | None = None, theirs: slice | None = None) -> bool:
        for case, tried in zip(cases, attempts, strict=True):
            known = attempt(exercise, other, case, trusted=True)
            if tried.error or known.error:
                if type(tried.error) is not type(known.error):
                    return False
                continue
            got = tried.result[mine] if mine else tried.result
            want = known.result[theirs] if theirs else known.result
            if not same(got, want, exercise.rtol, exercise.atol):
                return False
        return True

    for advice, wrong in exercise.mistakes:
        if behaves_like(wrong):
            return advice
    if exercise.iterates and exercise.reference:
        head, tail = slice(None, -1), slice(1, None)
        for advice, other in [("", exercise.reference), *exercise.mistakes]:
            for offset, mine, theirs in [(SKIPS_X0, head, tail), (REPEATS_X0, tail, head)]:
                if behaves_like(other, mine, theirs):
                    return f"{offset}\n{advice}".strip()
    return ""
