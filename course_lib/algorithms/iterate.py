"""What an algorithm starts from, and what it hands to the driver."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, Shape, finite_array
from course_lib.functions.base import Function, as_function
from course_lib.operators import Operator

P = ParamSpec("P")


class Iterate:
    """A point `x`, with what the algorithm knows about it. NumPy treats it as the array x.

    `residual` is a length, in the units of x, that vanishes exactly at solutions: how far a step
    of safe size would move. Anything else, such as `step=tau` or a dual variable, is a report:
    see `Result.reports` and `Result.last`.
    """

    __slots__ = ("reports", "residual", "x")

    def __init__(self, x: Array, residual: float | None = None, **reports: Any) -> None:
        self.x, self.residual, self.reports = x, residual, reports

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.x, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        return f"Iterate(x={self.x}, residual={self.residual})"


class Breakdown(ArithmeticError):
    """The algorithm cannot go on. `run` ends with this status and message."""

    def __init__(self, status: str, message: str) -> None:
        super().__init__(message)
        self.status = status


def starting_point(x0: ArrayLike, **functions: Function) -> Array:
    """A copy of x0, after checking that it suits the functions."""
    x = finite_array(x0, "x0").copy()
    require_shape(x.shape, "x0", **functions)
    return x


def starting_pair(
    x0: ArrayLike, u0: ArrayLike | None, K: Operator, name: str, /, **functions: Function
) -> tuple[Array, Array]:
    """Checked copies of x0 and of the dual variable u0. Errors call the operator `name`."""
    x = starting_point(x0, **functions)
    if x.shape != K.in_shape:
        raise ValueError(f"x0 has shape {x.shape}, but {name} needs shape {K.in_shape}")
    return x, dual_start(u0, K, x.dtype)


def dual_start(u0: ArrayLike | None, K: Operator, dtype: Any = float) -> Array:
    """A copy of u0, which has the shape of Kx; by default, zeros of this type."""
    if u0 is None:
        return np.zeros(K.out_shape, dtype)
    return finite_array(u0, "u0", K.out_shape).copy()


def require_shape(shape: Shape, argument: str, /, **functions: Function) -> None:
    """Each of these must be a `Function` that takes an argument of this shape."""
    for name, f in functions.items():
        if as_function(f, name).shape not in (None, shape):
            raise ValueError(
                f"{argument} has shape {shape}, but {name} = {f} needs shape {f.shape}"
            )


def algorithm(generator: Callable[P, Iterator[Iterate]]) -> Callable[P, Iterator[Iterate]]:
    """Run a generator up to its first iterate at once, so that bad input fails at the call."""

    def resume(first: Iterate, rest: Iterator[Iterate]) -> Iterator[Iterate]:
        yield first
        yield from rest

    @wraps(generator)
    def start(*args: P.args, **kwargs: P.kwargs) -> Iterator[Iterate]:
        iterates = generator(*args, **kwargs)
        return resume(next(iterates), iterates)

    return start
