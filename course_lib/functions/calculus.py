"""New functions from old ones."""

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, Shape, finite_array, frozen, nonnegative, shown
from course_lib.functions.base import Function, UnavailableError


def common_shape(*shapes: Shape | None) -> Shape | None:
    known = {shape for shape in shapes if shape is not None}
    if len(known) > 1:
        raise ValueError(f"the shapes {' and '.join(map(str, sorted(known)))} do not match")
    return known.pop() if known else None


def multiple(f: Function, weight: float) -> Function:
    from course_lib.functions.quadratic import Zero

    weight = nonnegative(weight, "the weight of a convex function")
    return Multiple(f, weight) if weight else Zero()


class Multiple(Function):
    """weight · f, for a positive weight."""

    def __init__(self, f: Function, weight: float) -> None:
        self.f, self.weight, self.shape = f, weight, f.shape

    @property
    def smoothness(self) -> float | None:
        return None if self.f.smoothness is None else self.weight * self.f.smoothness

    @property
    def strong_convexity(self) -> float:
        return self.weight * self.f.strong_convexity

    def _value(self, x: Array) -> float:
        return self.weight * self.f._value(x)

    def _grad(self, x: Array) -> Array:
        return self.weight * self.f._grad(x)

    def _hessian(self, x: Array) -> Array:
        return self.weight * self.f._hessian(x)

    def _prox(self, x: Array, step: float) -> Array:
        return self.f._prox(x, self.weight * step)

    def _latex(self, x: str) -> str:
        inner = self.f._latex(x)
        return rf"{self.weight:g}\," + (rf"\big({inner}\big)" if isinstance(self.f, Sum) else inner)

    def __repr__(self) -> str:
        return f"{self.weight:g} * {self.f}"


class Shifted(Function):
    """x ↦ f(x − z)."""

    def __init__(self, f: Function, z: ArrayLike) -> None:
        self.f, self.z = f, frozen(finite_array(z, "the shift"))
        self.shape = common_shape(f.shape, self.z.shape or None)

    @property
    def smoothness(self) -> float | None:
        return self.f.smoothness

    @property
    def strong_convexity(self) -> float:
        return self.f.strong_convexity

    def _value(self, x: Array) -> float:
        return self.f._value(x - self.z)

    def _grad(self, x: Array) -> Array:
        return self.f._grad(x - self.z)

    def _hessian(self, x: Array) -> Array:
        return self.f._hessian(x - self.z)

    def _prox(self, x: Array, step: float) -> Array:
        return self.z + self.f._prox(x - self.z, step)

    def _latex(self, x: str) -> str:
        return self.f._latex(f"{x} - z")

    def __repr__(self) -> str:
        return f"({self.f}).shift({shown(self.z, 'z')})"


class Sum(Function):
    """f + g."""

    def __init__(self, f: Function, g: Function) -> None:
        self.f, self.g, self.shape = f, g, common_shape(f.shape, g.shape)

    @property
    def smoothness(self) -> float | None:
        if self.f.smoothness is None or self.g.smoothness is None:
            return None
        return self.f.smoothness + self.g.smoothness

    @property
    def strong_convexity(self) -> float:
        return self.f.strong_convexity + self.g.strong_convexity

    def _value(self, x: Array) -> float:
        return self.f._value(x) + self.g._value(x)

    def _grad(self, x: Array) -> Array:
        return self.f._grad(x) + self.g._grad(x)

    def _hessian(self, x: Array) -> Array:
        return np.add(self.f._hessian(x), self.g._hessian(x))

    def _prox(self, x: Array, step: float) -> Array:
        raise UnavailableError(
            f"The prox of {self} does not follow from the proxes of its terms. "
            "Keep the terms apart and use a splitting method, such as forward_backward(f, g, x0)."
        )

    def _latex(self, x: str) -> str:
        return f"{self.f._latex(x)} + {self.g._latex(x)}"

    def __repr__(self) -> str:
        return f"({self.f} + {self.g})"
