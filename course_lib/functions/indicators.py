"""Convex sets, as indicator functions: 0 on the set and +∞ off it. The prox is the projection."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, frozen, nonnegative, norm, positive, real_array, shown
from course_lib.functions.base import Function, rounding
from course_lib.functions.calculus import common_shape


class Indicator(Function):
    """A non-empty closed convex set. Membership allows for rounding errors."""

    def contains(self, x: ArrayLike) -> bool:
        return bool(self._contains(self._point(x)))

    def project(self, x: ArrayLike) -> Array:
        """The point of the set that is nearest to x."""
        return self._project(self._point(x))

    @abstractmethod
    def _project(self, x: Array) -> Array: ...

    def _contains(self, x: Array) -> bool:
        return norm(x - self._project(x)) <= rounding(x) * norm(x)

    def _value(self, x: Array) -> float:
        return 0.0 if self._contains(x) else np.inf

    def _prox(self, x: Array, step: float) -> Array:
        return self._project(x)


class IndBox(Indicator):
    """lo ≤ x ≤ hi, entry by entry. The bounds are numbers or arrays, and may be infinite."""

    def __init__(self, lo: ArrayLike, hi: ArrayLike) -> None:
        self.lo, self.hi = frozen(real_array(lo, "lo")), frozen(real_array(hi, "hi"))
        self.shape = common_shape(self.lo.shape or None, self.hi.shape or None)
        if np.isnan(self.lo).any() or np.isnan(self.hi).any():
            raise ValueError("a bound of the box is NaN; use -np.inf or np.inf for no bound")
        if np.any((self.lo > self.hi) | (self.lo == np.inf) | (self.hi == -np.inf)):
            raise ValueError("the box is empty: no number lies between lo and hi")

    def _project(self, x: Array) -> Array:
        return np.minimum(np.maximum(x, self.lo), self.hi).astype(x.dtype, copy=False)

    def _latex(self, x: str) -> str:
        bounds = r"\ell, u" if self.shape else f"{self.lo:g}, {self.hi:g}".replace("inf", r"\infty")
        return rf"\iota_{{[{bounds}]}}({x})"

    def __repr__(self) -> str:
        return f"IndBox({shown(self.lo, 'lo')}, {shown(self.hi, 'hi')})"


class Ball(Indicator):
    """A ball around 0. Move it with `shift`."""

    _subscript: str

    def __init__(self, r: float = 1.0) -> None:
        self.r = nonnegative(r, "the radius r")

    def _latex(self, x: str) -> str:
        return rf"\iota_{{\|\cdot\|_{{{self._subscript}}} \le {self.r:g}}}({x})"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.r:g})"


class IndBallL2(Ball):
    """‖x‖₂ ≤ r."""

    _subscript = "2"

    def _project(self, x: Array) -> Array:
        length = norm(x)
        return x.copy() if length <= self.r else self.r / length * x


class IndBallL1(Ball):
    """‖x‖₁ ≤ r."""

    _subscript = "1"

    def _project(self, x: Array) -> Array:
        if np.abs(x).sum() <= self.r:
            return x.copy()
        return np.sign(x) * project_on_simplex(np.abs(x), self.r) if self.r else np.zeros_like(x)


class IndSimplex(Indicator):
    """x ≥ 0 and Σxᵢ = total."""

    def __init__(self, total: float = 1.0) -> None:
        self.total = positive(total, "total")

    def _project(self, x: Array) -> Array:
        return project_on_simplex(x, self.total)

    def _latex(self, x: str) -> str:
        return rf"\iota_{{\Delta_{{{self.total:g}}}}}({x})"

    def __repr__(self) -> str:
        return f"IndSimplex({self.total:g})"


def project_on_simplex(x: Array, total: float) -> Array:
    """max(x − θ, 0), with the level θ at which the entries add up to `total`."""
    y = x.astype(float) - x.max()  # same projection, and no cancellation if x is huge
    largest_first = np.sort(y, axis=None)[::-1]
    levels = (np.cumsum(largest_first) - total) / np.arange(1, x.size + 1)
    theta = levels[largest_first > levels][-1]
    projection = np.maximum(y - theta, 0)
    return (projection * (total / projection.sum())).astype(x.dtype)  # rounding must not add up
