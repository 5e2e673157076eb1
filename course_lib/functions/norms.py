"""Norms. The conjugate of each is the indicator of the unit ball of its dual norm."""

import numpy as np

from course_lib._inputs import Array, norm
from course_lib.functions import balls
from course_lib.functions.base import Function
from course_lib.functions.indicators import IndPoint, project_on_simplex, simplex_face
from course_lib.functions.set_calculus import Compact
from course_lib.functions.subdifferentials import Ball, ConvexSet, Empty, Point, box, lengths, unit


class NormL1(Function):
    """‖x‖₁ = Σ|xᵢ|."""

    def _value(self, x: Array) -> float:
        return np.abs(x).sum()

    def _prox(self, x: Array, step: float) -> Array:
        """Soft thresholding: every entry moves towards 0 by `step`, and stops there."""
        return x - np.maximum(-step, np.minimum(x, step))

    def _subdifferential(self, x: Array, noise: Array) -> ConvexSet:
        """sign(xᵢ) where xᵢ ≠ 0, and all of [−1, 1] where xᵢ = 0."""
        return box(np.where(x > noise, 1, -1), np.where(x < -noise, -1, 1))

    def conjugate(self) -> Function:
        return balls.IndBallLinf()

    def _latex(self, x: str) -> str:
        return rf"\|{x}\|_1"


class NormL2(Function):
    """‖x‖₂, the Euclidean norm (not squared)."""

    def _value(self, x: Array) -> float:
        return norm(x)

    def _prox(self, x: Array, step: float) -> Array:
        """Block thresholding: the whole vector moves towards 0 by `step`, and stops there."""
        return (1 - step / max(norm(x), step)) * x

    def _subdifferential(self, x: Array, noise: Array) -> ConvexSet:
        return Point(unit(x)) if norm(x) > norm(noise) else Ball(np.zeros(x.shape), 1)

    def conjugate(self) -> Function:
        return balls.IndBallL2()

    def _latex(self, x: str) -> str:
        return rf"\|{x}\|_2"


class NormLinf(Function):
    """‖x‖∞ = max |xᵢ|."""

    def _value(self, x: Array) -> float:
        return np.abs(x).max()

    def _prox(self, x: Array, step: float) -> Array:
        """Clip the peaks at the level where what is cut off adds up to `step`."""
        if np.abs(x).sum() <= step:
            return np.zeros_like(x)
        level = np.max(np.abs(x) - project_on_simplex(np.abs(x), step))
        return np.clip(x, -level, level)

    def _subdifferential(self, x: Array, noise: Array) -> ConvexSet:
        """The hull of ±eᵢ over the peaks; at 0, the whole ℓ1 ball."""
        if np.all(np.abs(x) <= noise):
            return Compact(x.shape, balls.IndBallL1()._project, _farthest_in_l1_ball)
        return simplex_face(np.abs(x) >= np.abs(x).max() - 2 * noise.max(), np.sign(x))

    def conjugate(self) -> Function:
        return balls.IndBallL1()

    def _latex(self, x: str) -> str:
        return rf"\|{x}\|_\infty"


def _farthest_in_l1_ball(d: Array) -> Array:
    return np.sign(d) * (np.arange(d.size) == np.abs(d).argmax()).reshape(d.shape)


class NormL21(Function):
    """‖x‖₂,₁: the sum of the Euclidean lengths of the vectors along `axis` (the columns)."""

    def __init__(self, axis: int = 0) -> None:
        self.axis = axis

    def _value(self, x: Array) -> float:
        return lengths(x, self.axis).sum(dtype=float)

    def _prox(self, x: Array, step: float) -> Array:
        """Block thresholding of each vector."""
        return (1 - step / np.maximum(lengths(x, self.axis), step)) * x

    def _subdifferential(self, x: Array, noise: Array) -> ConvexSet:
        zero = lengths(x, self.axis) <= lengths(noise, self.axis)
        directions = unit(x, self.axis) * ~zero
        return Ball(directions, zero, self.axis) if zero.any() else Point(directions)

    def conjugate(self) -> Function:
        return balls.IndBallL2Inf(axis=self.axis)

    def _latex(self, x: str) -> str:
        return rf"\|{x}\|_{{2,1}}"

    def __repr__(self) -> str:
        return f"NormL21(axis={self.axis})"


class NormNuclear(Function):
    """The sum of the singular values of a matrix."""

    def _value(self, x: Array) -> float:
        return balls.svd(x)[1].sum()

    def _prox(self, x: Array, step: float) -> Array:
        """Soft thresholding of the singular values."""
        U, s, Vt = balls.svd(x)
        return U * np.maximum(s - step, 0) @ Vt

    def _subdifferential(self, x: Array, noise: Array) -> ConvexSet:
        """UVᵀ, plus any matrix of spectral norm at most 1 that is orthogonal to both U and V."""
        U, s, Vt = balls.svd(x)
        U, Vt = U[:, s > norm(noise)], Vt[s > norm(noise)]
        if len(Vt) == len(s):
            return Point(U @ Vt)

        def complement(d: Array) -> Array:
            d = d - U @ (U.T @ d)
            return d - (d @ Vt.T) @ Vt

        def farthest(d: Array) -> Array:
            left, values, right = balls.svd(complement(d))
            return U @ Vt + left * (values > 1e-12 * norm(d)) @ right

        return Compact(x.shape, lambda u: U @ Vt + self.conjugate().prox(complement(u)), farthest)

    def conjugate(self) -> Function:
        return balls.IndBallSpectral()

    def _latex(self, x: str) -> str:
        return rf"\|{x}\|_*"


class NormL0(Function):
    """The number of non-zero entries. It is neither a norm nor convex, but it has a prox."""

    convex = False

    def _value_within(self, x: Array, noise: Array) -> float:
        return float(np.count_nonzero(np.abs(x) > noise))

    def _prox(self, x: Array, step: float) -> Array:
        """Hard thresholding at √(2·step). At the threshold, 0 and x are both minimisers."""
        return np.where(np.abs(x) > np.sqrt(2 * step), x, 0)

    def _subdifferential(self, x: Array, noise: Array) -> ConvexSet:
        """A bounded function has an affine minorant touching it only where it is lowest."""
        return Empty(x.shape) if self._value_within(x, noise) else Point(np.zeros(x.shape))

    def conjugate(self) -> Function:
        return IndPoint(0)

    def _latex(self, x: str) -> str:
        return rf"\|{x}\|_0"
