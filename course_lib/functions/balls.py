"""Norm balls around 0; move them with `shift`. The conjugate of each is r times the dual norm."""

from typing import Any

import numpy as np

from course_lib._inputs import Array, nonnegative, norm
from course_lib.functions.base import Function
from course_lib.functions.indicators import IndBox, Indicator, common_level, project_on_simplex
from course_lib.functions.subdifferentials import Box, Cone, ConvexSet, Point, lengths, unit


class NormBall(Indicator):
    _subscript: str

    def __init__(self, r: float = 1.0) -> None:
        self.r = nonnegative(r, "the radius r")

    def _subdifferential(self, x: Array, noise: Array) -> ConvexSet:
        return self._normal_cone(x, noise) if self.r else Box(np.full(x.shape, -np.inf), np.inf)

    def _normal_cone(self, x: Array, noise: Array) -> ConvexSet:
        raise NotImplementedError

    def _latex(self, x: str) -> str:
        return rf"\iota_{{\|\cdot\|_{{{self._subscript}}} \le {self.r:g}}}({x})"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.r:g})"


def _norms() -> Any:
    from course_lib.functions import norms  # which builds on this module

    return norms


class IndBallL2(NormBall):
    """‖x‖₂ ≤ r."""

    _subscript = "2"

    def _project(self, x: Array) -> Array:
        length = norm(x)
        return x.copy() if length <= self.r else self.r / length * x

    def _normal_cone(self, x: Array, noise: Array) -> ConvexSet:
        if norm(x) < self.r - norm(noise):
            return Point(np.zeros(x.shape))
        return Cone(x.shape, lambda u: max(np.vdot(u, unit(x)), 0) * unit(x))

    def conjugate(self) -> Function:
        return self.r * _norms().NormL2()


class IndBallL1(NormBall):
    """‖x‖₁ ≤ r."""

    _subscript = "1"

    def _project(self, x: Array) -> Array:
        if np.abs(x).sum() <= self.r:
            return x.copy()
        if self.r == 0:
            return np.zeros_like(x)
        return np.sign(x) * project_on_simplex(np.abs(x), self.r) + 0.0  # −0.0 becomes 0.0

    def _normal_cone(self, x: Array, noise: Array) -> ConvexSet:
        """The non-negative multiples of the subgradients of ‖·‖₁."""
        if np.abs(x).sum() < self.r - noise.sum():
            return Point(np.zeros(x.shape))
        used = np.abs(x) > noise

        def project(u: Array) -> Array:
            level = max(common_level((u * np.sign(x))[used], np.abs(u[~used])), 0)
            return np.where(used, level * np.sign(x), np.clip(u, -level, level))

        return Cone(x.shape, project)

    def conjugate(self) -> Function:
        return self.r * _norms().NormLinf()


class IndBallLinf(IndBox, NormBall):
    """‖x‖∞ ≤ r."""

    _subscript = r"\infty"
    _latex, __repr__ = NormBall._latex, NormBall.__repr__

    def __init__(self, r: float = 1.0) -> None:
        NormBall.__init__(self, r)
        IndBox.__init__(self, -self.r, self.r)

    def conjugate(self) -> Function:
        return self.r * _norms().NormL1()


class IndBallL2Inf(NormBall):
    """Every vector along `axis` (every column) has Euclidean length at most r."""

    _subscript = r"2,\infty"

    def __init__(self, r: float = 1.0, axis: int = 0) -> None:
        super().__init__(r)
        self.axis = axis

    def _project(self, x: Array) -> Array:
        if self.r == 0:
            return np.zeros_like(x)
        length = lengths(x, self.axis)
        np.maximum(length, self.r, out=length)  # in place, since x may be as large as an image
        return x * np.divide(self.r, length, out=length)

    def _normal_cone(self, x: Array, noise: Array) -> ConvexSet:
        outward = unit(x, self.axis) * (lengths(x, self.axis) >= self.r - lengths(noise, self.axis))

        def project(u: Array) -> Array:
            return np.maximum(np.sum(u * outward, self.axis, keepdims=True), 0) * outward

        return Cone(x.shape, project)

    def conjugate(self) -> Function:
        return self.r * _norms().NormL21(self.axis)

    def __repr__(self) -> str:
        return f"IndBallL2Inf({self.r:g}, axis={self.axis})"


class IndBallSpectral(NormBall):
    """The matrices with no singular value above r."""

    _subscript = r"\mathrm{op}"

    def _project(self, x: Array) -> Array:
        U, s, Vt = svd(x)
        return x.copy() if s[0] <= self.r else U * np.minimum(s, self.r) @ Vt

    def _normal_cone(self, x: Array, noise: Array) -> ConvexSet:
        """USVᵀ with S positive semidefinite, for the singular vectors that are at the limit."""
        U, s, Vt = svd(x)
        U, Vt = U[:, s >= self.r - norm(noise)], Vt[s >= self.r - norm(noise)]

        def project(u: Array) -> Array:
            S = U.T @ u @ Vt.T
            values, W = np.linalg.eigh((S + S.T) / 2)
            return U @ (W * np.maximum(values, 0) @ W.T) @ Vt

        return Cone(x.shape, project)

    def conjugate(self) -> Function:
        return self.r * _norms().NormNuclear()


def svd(x: Array) -> tuple[Array, Array, Array]:
    if x.ndim != 2:
        raise ValueError(f"x must be a matrix, but it has shape {x.shape}")
    return np.linalg.svd(x, full_matrices=False)
