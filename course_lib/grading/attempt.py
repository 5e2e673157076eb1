"""Call an answer once, and note everything that it does."""

import contextlib
import inspect
import io
import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

import numpy as np

from course_lib._watchdog import TookTooLong, describe, watchdog
from course_lib.grading import plain
from course_lib.grading.exercise import Answer, Case, Exercise

# The errors that end a check at once, and the status that each gives.
REFUSALS = {
    "NotImplementedError": "unanswered",
    "TookTooLong": "timeout",
    "NotAGenerator": "wrong",
    "Unusable": "error",
}


class NotAGenerator(TypeError):
    pass


@dataclass
class Attempt:
    result: Any = None
    error: str = ""  # the name of the exception
    explanation: str = ""  # and what to say about it
    printed: str = ""
    changed: str = ""  # the name of an input that it overwrote
    called: str = ""  # the name of a forbidden routine that it called

    @property
    def is_final(self) -> bool:
        """Whether there is no point in trying more inputs."""
        return bool(self.called) or self.error in REFUSALS

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"result": plain.encode(self.result)}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Attempt":
        texts = {name: str(text)[:2000] for name, text in data.items() if name != "result"}
        return cls(plain.decode(data["result"]), **texts)


class _Forbidden:
    """Recognises calls by the code that runs, so that no alias or wrapper hides them."""

    def __init__(self, routines: Iterable[Any]) -> None:
        self.codes: set[CodeType] = set()
        self.paths: tuple[str, ...] = ()
        self.called = ""
        for routine in routines:
            if isinstance(routine, str):  # the start of a file's name
                self.paths += (routine,)
                continue
            if inspect.ismodule(routine):
                path = Path(inspect.getfile(routine))
                self.paths += (str(path.parent if path.stem == "__init__" else path),)
                continue
            for member in vars(routine).values() if inspect.isclass(routine) else [routine]:
                function = getattr(member, "fget", None) or getattr(member, "func", member)
                if code := getattr(inspect.unwrap(function), "__code__", None):
                    self.codes.add(code)

    def notice(self, frame: FrameType) -> None:
        code = frame.f_code
        # Only fresh calls count: the garbage collector may resume an old generator to close it.
        if self.called or frame.f_lineno != code.co_firstlineno:
            return
        if code in self.codes or code.co_filename.startswith(self.paths):
            owner = frame.f_locals.get("self")
            self.called = code.co_name if owner is None else type(owner).__name__


class _FirstLines(io.StringIO):
    def write(self, text: str) -> int:
        super().write(text[: max(0, 400 - self.tell())])
        return len(text)


def attempt(exercise: Exercise, answer: Answer, case: Case, trusted: bool = False) -> Attempt:
    """Run `answer` on its own copy of the inputs. Trusted code is the exercise's own."""
    own = {name: v.copy() if isinstance(v, np.ndarray) else v for name, v in case.items()}
    forbidden, printed, outcome = _Forbidden(()), _FirstLines(), Attempt()
    try:
        with np.errstate(all="ignore"), contextlib.ExitStack() as guards:
            if not trusted:
                forbidden = _Forbidden(filter(None, [*exercise.forbidden, exercise.reference]))
                guards.enter_context(contextlib.redirect_stdout(printed))
                guards.enter_context(watchdog(exercise.lines, 20, forbidden.notice))
            result = answer(*own.values())
            outcome.result = _first(result, exercise.iterates) if exercise.iterates else result
    except (Exception, SystemExit, TookTooLong) as error:
        outcome.error, outcome.explanation = type(error).__name__, describe(error)
    outcome.printed, outcome.called = printed.getvalue(), forbidden.called
    for name, value in case.items():
        if isinstance(value, np.ndarray) and not np.array_equal(own[name], value, equal_nan=True):
            outcome.changed = name
    return outcome


def try_answer(exercise: Exercise, answer: Any, seed: int) -> list[Attempt]:
    """One attempt per input, up to the first after which there is no point in going on."""
    cases, attempts = exercise.inputs(seed), []
    if unusable := _unusable(exercise, answer, cases[0]):
        return [unusable]
    for case in cases:
        attempts.append(attempt(exercise, answer, case))
        if attempts[-1].is_final:
            break
    return attempts


def _unusable(exercise: Exercise, answer: Any, case: Case) -> Attempt | None:
    call = f"{exercise.name}({', '.join(case)})"
    if answer is None:
        advice = f"{call} is not defined. Run the cell with your answer first."
        return Attempt(error="NotImplementedError", explanation=advice)
    advice = f"{call} must be a function, but the name now holds a {type(answer).__name__}."
    try:
        if callable(answer):
            inspect.signature(answer).bind(*case)
            return None
    except TypeError:
        advice = f"The check calls {call}, and your function takes other arguments."
    except ValueError:
        return None  # a built-in with no signature
    return Attempt(error="Unusable", explanation=advice)


def _first(iterates: Any, n: int) -> list[Any]:
    """Copies of the first n iterates. A generator that ends early stays at its last one."""
    if not isinstance(iterates, Iterable) or (
        isinstance(iterates, np.ndarray) and iterates.ndim < 2
    ):
        raise NotAGenerator
    first = [_snapshot(x) for x in itertools.islice(iterates, n)]
    return first + first[-1:] * (n - len(first))


def _snapshot(x: Any) -> Any:
    if isinstance(x, tuple | list) and any(np.ndim(part) for part in x):
        return tuple(map(_snapshot, x))
    return np.array(x) if hasattr(x, "__array__") or isinstance(x, list) else x
