"""Losses from statistics and machine learning."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, frozen, positive
from course_lib.functions.base import Function
from course_lib.operators import as_operator


class Huber(Function):
    """Σ h(xᵢ), where h(t) = t²/2 for |t| ≤ δ and δ|t| − δ²/2 beyond."""

    smoothness = 1.0

    def __init__(self, delta: float = 1.0) -> None:
        self.delta = positive(delta, "delta")

    def _value(self, x: Array) -> float:
        slope = self._grad(x)
        return np.sum(slope * (x - slope / 2))

    def _grad(self, x: Array) -> Array:
        return np.clip(x, -self.delta, self.delta)

    def _prox(self, x: Array, step: float) -> Array:
        inside = np.abs(x) <= self.delta * (1 + step)
        return np.where(inside, x / (1 + step), x - step * self.delta * np.sign(x))

    def _latex(self, x: str) -> str:
        return rf"\operatorname{{huber}}_{{{self.delta:g}}}({x})"

    def __repr__(self) -> str:
        return f"Huber({self.delta:g})"


def sigmoid(t: Array) -> Array:
    """1 / (1 + exp(−t)), without overflow."""
    return np.exp(-np.logaddexp(0, -t))


class Logistic(Function):
    """Σ log(1 + exp(−yᵢ⟨aᵢ, x⟩)), for the rows aᵢ of A and labels yᵢ = ±1."""

    def __init__(self, A: Any, labels: ArrayLike) -> None:
        self.A = as_operator(A)
        self.labels = frozen(finite_array(labels, "labels", self.A.out_shape))
        if not np.all(np.abs(self.labels) == 1):
            raise ValueError("labels must be −1 or +1; for labels 0 and 1, pass 2 * labels - 1")
        self.shape = self.A.in_shape

    @property
    def smoothness(self) -> float:
        return self.A.norm**2 / 4

    def _margins(self, x: Array) -> Array:
        return self.labels * (self.A @ x)

    def _value(self, x: Array) -> float:
        return np.logaddexp(0, -self._margins(x)).sum()

    def _grad(self, x: Array) -> Array:
        return -(self.A.T @ (self.labels * sigmoid(-self._margins(x))))

    def _hessian(self, x: Array) -> Array:
        A, margins = self.A.to_array(), self._margins(x).ravel()
        return (A.T * sigmoid(margins) * sigmoid(-margins)) @ A

    def _latex(self, x: str) -> str:
        return rf"\sum_i \log\big(1 + e^{{-y_i \langle a_i,\, {x} \rangle}}\big)"

    def __repr__(self) -> str:
        return "Logistic(A, labels)"
