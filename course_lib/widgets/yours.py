"""Run a student's own code inside an explorer, beside the reference."""

import contextlib
import io
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from course_lib._inputs import Array
from course_lib._watchdog import TookTooLong, describe, watchdog
from course_lib.algorithms import run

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
        if not callable(self.function):
            self.error = (
                "Pass your function itself, without calling it: no brackets after its name."
            )
            return None
        own = [arg.copy() if isinstance(arg, np.ndarray) else arg for arg in args]
        try:
            with contextlib.redirect_stdout(io.StringIO()), watchdog(lines=200_000, seconds=3):
                return then(self.function(*own))
        except (Exception, TookTooLong) as error:
            self.error = f"Your function is not drawn. {describe(error)}"
            return None

    def path(self, *args: Any, n: int, like: Array) -> Array | None:
        """The iterates x₀, …, x_n of a generator, each of the same shape as `like`."""

        def follow(iterates: Any) -> Array:
            path = path_of(iterates, n)
            if path.shape[1:] != like.shape:
                raise ValueError(f"it yields shape {path.shape[1:]}, where {like.shape} is needed")
            return path

        return self.call(*args, then=follow)
