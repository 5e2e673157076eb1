"""Norms."""

import numpy as np

from course_lib._inputs import Array, norm
from course_lib.functions.base import Function


class NormL1(Function):
    """‖x‖₁ = Σ|xᵢ|."""

    def _value(self, x: Array) -> float:
        return np.abs(x).sum()

    def _prox(self, x: Array, step: float) -> Array:
        """Soft thresholding: every entry moves towards 0 by `step`, and stops there."""
        return x - np.maximum(-step, np.minimum(x, step))

    def _latex(self, x: str) -> str:
        return rf"\|{x}\|_1"


class NormL2(Function):
    """‖x‖₂, the Euclidean norm (not squared)."""

    def _value(self, x: Array) -> float:
        return norm(x)

    def _prox(self, x: Array, step: float) -> Array:
        """Block thresholding: the whole vector moves towards 0 by `step`, and stops there."""
        return (1 - step / max(norm(x), step)) * x

    def _latex(self, x: str) -> str:
        return rf"\|{x}\|_2"
