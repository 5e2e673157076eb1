"""What every function can do, or can say that it cannot."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, Shape, finite_array, positive


class UnavailableError(NotImplementedError):
    """The function has no such thing, or no way to compute it. The message says what to use."""


class Function(ABC):
    """A closed, proper, convex function of an array, with values in ℝ ∪ {+∞}.

    The public methods check their input and call the formulas: `_value`, `_grad`, `_prox`, ….
    """

    shape: Shape | None = None  # the shape that x must have; None if any will do

    @property
    def smoothness(self) -> float | None:
        """A Lipschitz constant L of the gradient; None if there is none, or none is known."""
        return None

    @property
    def strong_convexity(self) -> float:
        """A constant μ ≥ 0 such that f − (μ/2)‖·‖² is convex."""
        return 0.0

    def __call__(self, x: ArrayLike) -> float:
        return float(self._value(self._point(x)))

    def grad(self, x: ArrayLike) -> Array:
        """The gradient at x."""
        return self._grad(self._point(x))

    def hessian(self, x: ArrayLike) -> Array:
        """The matrix of second derivatives at x, of shape (x.size, x.size)."""
        return self._hessian(self._point(x))

    def prox(self, x: ArrayLike, step: float = 1.0) -> Array:
        """The point z that minimises step·f(z) + ½‖z − x‖²."""
        return self._prox(self._point(x), positive(step, "step"))

    def shift(self, z: ArrayLike) -> "Function":
        """x ↦ f(x − z): the graph of f, moved by z."""
        return calculus.Shifted(self, z)

    def __mul__(self, weight: float) -> "Function":
        return calculus.multiple(self, weight)

    __rmul__ = __mul__
    __array_ufunc__ = None  # so that a NumPy number times a function comes to __rmul__

    def __truediv__(self, divisor: float) -> "Function":
        return self * (1 / positive(divisor, "the divisor of a function"))

    def __add__(self, other: "Function") -> "Function":
        return calculus.Sum(self, other) if isinstance(other, Function) else NotImplemented

    def _point(self, x: ArrayLike) -> Array:
        return finite_array(x, "x", self.shape)

    @abstractmethod
    def _value(self, x: Array) -> Any: ...

    def _grad(self, x: Array) -> Array:
        raise UnavailableError(
            f"{self} is not differentiable, so it has no gradient. Use its prox instead: "
            "for example, pass it as g to forward_backward(f, g, x0)."
        )

    def _hessian(self, x: Array) -> Array:
        raise UnavailableError(f"{self} has no Hessian. Use a method that needs none.")

    def _prox(self, x: Array, step: float) -> Array:
        raise UnavailableError(
            f"There is no formula for the prox of {self}. If it is smooth, use its gradient: "
            "for example, pass it as f to forward_backward(f, g, x0)."
        )

    def _latex(self, x: str) -> str:
        """The formula, with the string x as its argument."""
        return rf"\operatorname{{{type(self).__name__}}}({x})"

    def _repr_latex_(self) -> str:
        return rf"$x \mapsto {self._latex('x')}$"

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


def as_function(f: object, name: str) -> Function:
    """f itself, or an error that says how to make a `Function` of it."""
    if isinstance(f, Function):
        return f
    if isinstance(f, type) and issubclass(f, Function):
        raise TypeError(f"{name} is the class {f.__name__}; call it: {f.__name__}(...)")
    raise TypeError(
        f"{name} must be a Function, got {type(f).__name__}. "
        "Wrap plain Python functions as fn.Custom(value, grad=..., prox=...)."
    )


def rounding(x: Array) -> float:
    """The relative error that is put down to rounding: 2e-12, or 6e-6 in float32."""
    return float(np.finfo(x.dtype).eps) ** 0.75


# The calculus builds on Function, and Function's operators lead back to the calculus.
from course_lib.functions import calculus  # noqa: E402
