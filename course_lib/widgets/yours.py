"""Run a student's own code inside an explorer, beside the reference."""

import contextlib
import io
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from course_lib._inputs import Array
from course_lib._watchdog import TookTooLong, describe, watchdog
from course_lib.algorithms import run
from course_lib.functions import Function, Scalar

Method = Callable[..., Any] | None


def path_of(iterates: Iterable[Any], n: int) -> Array:
    """x₀, …, x_n as rows; fewer if the run blows up."""
    return run(iterates, n, tol=None, keep_iterates=True, progress=False).history["x"]


class Yours:
    """The student's function, if there is one, for one frame. A failure is kept in `error`."""

    def __init__(self, function: Method) -> None:
        self.function, self.error = function, ""

    def call(self, *args: Any, then: Callable[[Any], Any] = np.asarray) -> Any:
        """then(function(*args)), or None if there is no function or it fails."""
        if self.function is None:
            return None
        function = self.function
        own = [arg.copy() if isinstance(arg, np.ndarray) else arg for arg in args]
        return self._guarded(lambda: then(function(*own)), 200_000)

    def _guarded(self, work: Callable[[], Any], lines: int) -> Any:
        if not callable(self.function):
            self.error = "Pass your function itself, without calling it: no brackets."
            return None
        try:
            with contextlib.redirect_stdout(io.StringIO()), watchdog(lines, seconds=3):
                return work()
        except (Exception, TookTooLong) as error:
            self.error = f"Your function is not drawn. {describe(error)}"
            return None

    def scalar(self, compute: Callable[[Function], Any]) -> Any:
        """compute(f) for the student's function of one number, or None if that fails.

        It may be a `Function`, or a plain Python function, which is wrapped as a `Scalar`.
        """
        if self.function is None:
            return None
        given = self.function
        return self._guarded(
            lambda: compute(given if isinstance(given, Function) else Scalar(given)), 3_000_000
        )

    def path(self, *args: Any, n: int, like: Array) -> Array | None:
        """The iterates x₀, …, x_n of a generator, each of the same shape as `like`."""

        def follow(iterates: Any) -> Array:
            path = path_of(iterates, n)
            if path.shape[1:] != like.shape:
                raise ValueError(f"it yields shape {path.shape[1:]}, where {like.shape} is needed")
            return path

        return self.call(*args, then=follow)
