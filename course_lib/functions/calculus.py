"""New functions from an old one. Each rule carries prox, conjugate and subdifferential along."""

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, frozen, nonnegative, number, positive, shown
from course_lib.functions.base import (
    Function,
    common_shape,
    grouped,
    require_convex,
    rounding,
)
from course_lib.functions.quadratic import Affine, SquaredNorm, Zero
from course_lib.functions.subdifferentials import ConvexSet


class Transformed(Function):
    def __init__(self, f: Function) -> None:
        self.f, self.shape, self.convex, self.accuracy = f, f.shape, f.convex, f.accuracy
        self._isotropic = f._isotropic

    _curvature = 1.0  # what the rule does to L and μ

    @property
    def smoothness(self) -> float | None:
        return None if self.f.smoothness is None else self._curvature * self.f.smoothness

    @property
    def strong_convexity(self) -> float:
        return self._curvature * self.f.strong_convexity


def multiple(f: Function, weight: float) -> Function:
    weight = nonnegative(weight, "the weight of a convex function")
    return Zero() if weight == 0 else f if weight == 1 else Multiple(f, weight)


class Multiple(Transformed):
    """weight · f, for a positive weight."""

    def __init__(self, f: Function, weight: float) -> None:
        super().__init__(f)
        self.weight = self._curvature = weight

    def _value(self, x: Array) -> float:
        return self.weight * self.f._value(x)

    def _value_within(self, x: Array, noise: Array) -> float:
        return self.weight * self.f._value_within(x, noise)

    def _noise(self, x: Array) -> Array:
        return self.f._noise(x)

    def _grad(self, x: Array) -> Array:
        return self.weight * self.f._grad(x)

    def _hessian(self, x: Array) -> Array:
        return self.weight * self.f._hessian(x)

    def _prox(self, x: Array, step: float) -> Array:
        return self.f._prox(x, self.weight * step)

    def _subdifferential(self, x: Array, noise: Array) -> ConvexSet:
        return self.weight * self.f._subdifferential(x, noise)

    def conjugate(self) -> Function:
        return self.weight * self.f.conjugate().scale(1 / self.weight)

    def _latex(self, x: str) -> str:
        inner = self.f._latex(x)
        needs_brackets = repr(self.f).startswith("(") or inner[0] in "-0123456789"
        return rf"{self.weight:g}\," + (rf"\big({inner}\big)" if needs_brackets else inner)

    def __repr__(self) -> str:
        return f"{self.weight:g} * {self.f}"


class Shifted(Transformed):
    """x ↦ f(x − z)."""

    def __init__(self, f: Function, z: ArrayLike) -> None:
        super().__init__(f)
        self.z = frozen(finite_array(z, "the shift"))
        self.shape = common_shape(f.shape, self.z.shape or None)

    def _back(self, x: Array) -> Array:
        return x - self.z.astype(x.dtype, copy=False)

    def _value_within(self, x: Array, noise: Array) -> float:
        return self.f._value_within(self._back(x), noise)

    def _grad(self, x: Array) -> Array:
        return self.f._grad(self._back(x))

    def _hessian(self, x: Array) -> Array:
        return self.f._hessian(self._back(x))

    def _prox(self, x: Array, step: float) -> Array:
        y = self._back(x)
        p = self.f._prox(y, step)
        return np.where(p == y, x, self.z.astype(x.dtype, copy=False) + p)  # unmoved stays exact

    def _noise(self, x: Array) -> Array:
        return super()._noise(x) + self.f._noise(self._back(x))

    def _subdifferential(self, x: Array, noise: Array) -> ConvexSet:
        return self.f._subdifferential(self._back(x), noise)

    def conjugate(self) -> Function:
        return self.f.conjugate() + Affine(self.z)

    def _latex(self, x: str) -> str:
        return self.f._latex(
            f"{x} - z" if self.z.ndim else f"{x} {'+' if self.z < 0 else '-'} {abs(self.z):g}"
        )

    def __repr__(self) -> str:
        return f"{receiver(self.f)}.shift({shown(self.z, 'z')})"


class Scaled(Transformed):
    """x ↦ f(tx)."""

    def __init__(self, f: Function, t: float) -> None:
        super().__init__(f)
        self.t = number(t, "t")
        self._curvature = self.t**2
        if self.t == 0:
            raise ValueError("t must not be 0: f(0·x) is just the number f(0)")

    def _value_within(self, x: Array, noise: Array) -> float:
        return self.f._value_within(self.t * x, abs(self.t) * noise)

    def _grad(self, x: Array) -> Array:
        return self.t * self.f._grad(self.t * x)

    def _hessian(self, x: Array) -> Array:
        return self.t**2 * self.f._hessian(self.t * x)

    def _prox(self, x: Array, step: float) -> Array:
        p = self.f._prox(self.t * x, self.t**2 * step)
        return np.where(p == self.t * x, x, p / self.t)  # unmoved stays exact

    def _noise(self, x: Array) -> Array:
        return self.f._noise(self.t * x) / abs(self.t)

    def _subdifferential(self, x: Array, noise: Array) -> ConvexSet:
        return self.t * self.f._subdifferential(self.t * x, abs(self.t) * noise)

    def conjugate(self) -> Function:
        return self.f.conjugate().scale(1 / self.t)

    def _latex(self, x: str) -> str:
        return self.f._latex(("-" if self.t == -1 else rf"{self.t:g}\,") + grouped(x))

    def __repr__(self) -> str:
        return f"{receiver(self.f)}.scale({self.t:g})"


class Conjugate(Function):
    """f*, for an f whose conjugate is not a function of the library in its own right."""

    def __init__(self, f: Function) -> None:
        require_convex(f, "The conjugate")
        self.f, self.shape, self.accuracy = f, f.shape, f.accuracy

    @property
    def smoothness(self) -> float | None:
        return 1 / self.f.strong_convexity if self.f.strong_convexity else None

    @property
    def strong_convexity(self) -> float:
        return 1 / self.f.smoothness if self.f.smoothness else 0.0

    def _value_within(self, u: Array, noise: Array) -> float:
        return self.f._conjugate_value(u, noise)

    def _grad(self, u: Array) -> Array:
        if not self.f.strong_convexity:
            return super()._grad(u)
        return self._subdifferential(u, self._noise(u)).element()

    def _prox(self, u: Array, step: float) -> Array:
        """Moreau's identity. What is left of u after cancellation may be only rounding error."""
        rest = u - step * self.f._prox(u / step, 1 / step)
        dust = max(8 * np.finfo(u.dtype).eps, 1e-3 * self.accuracy) * np.abs(u).max()
        return np.where(np.abs(rest) <= dust, 0, rest)

    def _noise(self, u: Array) -> Array:
        return np.full(u.shape, max(rounding(u), self.accuracy) * np.abs(u).max())

    def _subdifferential(self, u: Array, noise: Array) -> ConvexSet:
        return self.f._conjugate_subdifferential(u, noise)

    def conjugate(self) -> Function:
        return self.f

    def _latex(self, x: str) -> str:
        return rf"\big({self.f._latex(DOT)}\big)^*({x})"

    def __repr__(self) -> str:
        return f"{receiver(self.f)}.conjugate()"


class Envelope(Function):
    """x ↦ min f(z) + ‖z − x‖² / 2ρ, which is smooth and has the same minimisers as f."""

    def __init__(self, f: Function, rho: float) -> None:
        require_convex(f, "The gradient of the envelope")
        self.f, self.rho, self.shape, self.accuracy = f, positive(rho, "rho"), f.shape, f.accuracy

    @property
    def smoothness(self) -> float:
        return 1 / self.rho

    @property
    def strong_convexity(self) -> float:
        return self.f.strong_convexity / (1 + self.rho * self.f.strong_convexity)

    def _value(self, x: Array) -> float:
        z = self.f._prox(x, self.rho)
        noise = self.f._noise(z) + rounding(x) * np.abs(x).max()
        return self.f._value_within(z, noise) + np.vdot(z - x, z - x) / (2 * self.rho)

    def _grad(self, x: Array) -> Array:
        return (x - self.f._prox(x, self.rho)) / self.rho

    def _prox(self, x: Array, step: float) -> Array:
        return x + step / (self.rho + step) * (self.f._prox(x, self.rho + step) - x)

    def conjugate(self) -> Function:
        return self.f.conjugate() + self.rho * SquaredNorm()

    def _latex(self, x: str) -> str:
        return rf"\operatorname{{env}}_{{{self.rho:g}}}\big({self.f._latex(DOT)}\big)({x})"

    def __repr__(self) -> str:
        return f"{receiver(self.f)}.envelope({self.rho:g})"


DOT = r"{\cdot}"


def receiver(f: Function) -> str:
    """repr(f), ready to be followed by a method."""
    return f"({f})" if isinstance(f, Multiple) else repr(f)
