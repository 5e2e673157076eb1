"""Maximal monotone operators, and two methods that find their zeros (chapter 13)."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, Shape, finite_array, frozen, norm, positive
from course_lib.algorithms.iterate import Iterate, algorithm
from course_lib.algorithms.steps import Schedule, Steps, schedule, stretched
from course_lib.functions import Function, Zero
from course_lib.functions.base import as_function, require_convex, rounding
from course_lib.operators import as_operator


class Monotone(ABC):
    """A maximal monotone operator T, known by its resolvent. A subclass writes `_resolvent`."""

    shape: Shape | None = None  # the shape that z must have; None if any will do

    @abstractmethod
    def _resolvent(self, z: Array, step: float) -> Array: ...

    def resolvent(self, z: ArrayLike, step: float = 1.0) -> Array:
        """(I + step·T)⁻¹z, which is firmly non-expansive."""
        z = finite_array(z, "z", self.shape)
        return self._resolvent(z, positive(step, "step")).astype(z.dtype, copy=False)

    def cayley(self, z: ArrayLike, step: float = 1.0) -> Array:
        """2(I + step·T)⁻¹z − z, which is non-expansive."""
        z = finite_array(z, "z", self.shape)
        return 2 * self.resolvent(z, step) - z


class Subdifferential(Monotone):
    """∂f for a convex f. Its resolvent is the prox."""

    def __init__(self, f: Function) -> None:
        self.f = as_function(f, "f")
        require_convex(f, "The resolvent of a subdifferential")
        self.shape = f.shape

    def _resolvent(self, z: Array, step: float) -> Array:
        return self.f.prox(z, step)


class LinearMonotone(Monotone):
    """z ↦ Bz + c, for a square matrix B, held dense, with B + Bᵀ positive semidefinite."""

    def __init__(self, B: Any, c: ArrayLike | None = None) -> None:
        B = as_operator(B, "B").to_array()
        if B.shape[0] != B.shape[1]:
            raise ValueError(f"B must be square, but it has shape {B.shape}")
        lowest = np.linalg.eigvalsh((B + B.T) / 2)[0]
        if lowest < -rounding(B) * norm(B):
            raise ValueError(f"B is not monotone: (B + Bᵀ)/2 has the eigenvalue {lowest:.3g}")
        self.B, self.shape = frozen(B), B.shape[:1]
        self.c = frozen(np.zeros(len(B)) if c is None else finite_array(c, "c", self.shape))

    @classmethod
    def saddle(cls, K: Any) -> "LinearMonotone":
        """(x, u) ↦ (Kᵀu, −Kx), on x and u joined into one vector."""
        A = as_operator(K, "K").to_array()
        m, n = A.shape
        return cls(np.block([[np.zeros((n, n)), A.T], [-A, np.zeros((m, m))]]))

    def __call__(self, z: ArrayLike) -> Array:
        z = finite_array(z, "z", self.shape)
        return (self.B @ z + self.c).astype(z.dtype, copy=False)

    @cached_property
    def lipschitz(self) -> float:
        return as_operator(self.B).norm

    def _resolvent(self, z: Array, step: float) -> Array:
        return np.linalg.solve(np.eye(len(z)) + step * self.B, z - step * self.c)


def _monotone(T: Monotone | Function, name: str) -> Monotone:
    if not isinstance(T, Monotone | Function):
        raise TypeError(
            f"{name} must be a Monotone or a Function, got {type(T).__name__}. "
            "Wrap a matrix as LinearMonotone(B)."
        )
    return Subdifferential(T) if isinstance(T, Function) else T


@algorithm
def generalised_proximal_point(
    T: Monotone | Function, z0: ArrayLike, step: Schedule = 1.0, *, relaxation: Schedule = 1.0
) -> Iterator[Iterate]:
    """Find z with 0 ∈ T(z). Converges for any constant step and constant relaxation below 2."""
    T = _monotone(T, "T")
    z = finite_array(z0, "z0", T.shape).copy()
    steps, relaxations = Steps(step, Zero(), z), schedule(relaxation, "relaxation")
    yield Iterate(z)
    for tau, omega in zip(steps, relaxations, strict=False):
        p = T.resolvent(z, tau)
        residual = steps.residual(z, p, tau)
        if tau < 1 and norm(p - z) <= rounding(z) * norm(z):
            residual = norm(T.resolvent(z) - z)  # a zero of T stays put under a longer step too
        z = z + omega * (p - z)
        yield Iterate(z, residual, step=tau)


@algorithm
def tseng(
    A: Monotone | Function,
    B: Any,
    z0: ArrayLike,
    step: float | None = None,
    *,
    lipschitz: float | None = None,
) -> Iterator[Iterate]:
    """Find z with 0 ∈ A(z) + B(z), by forward–backward–forward steps. A function stands for its ∂.

    B is a `LinearMonotone`, or any monotone Python function with the constant L = `lipschitz`.
    Converges for a step below 1/L; the default is 0.7/L. The iterates may leave the domain of A;
    the reported points `p`, which have the same limit, do not.
    """
    A, L = _monotone(A, "A"), _lipschitz(B, lipschitz)
    z = finite_array(z0, "z0", A.shape).copy()
    finite_array(B(z), "B(z0)", z.shape)
    tau = 0.7 / L if step is None else positive(step, "step")
    yield Iterate(z)
    while True:
        push = B(z)
        p = A.resolvent(np.asarray(z - tau * push, z.dtype), tau)
        z, previous = np.asarray(p - tau * (B(p) - push), z.dtype), z
        yield Iterate(z, stretched(norm(p - previous), 1 / (tau * L), z), p=p, step=tau)


def _lipschitz(B: Any, given: float | None) -> float:
    if not callable(B) or isinstance(B, Function):
        raise TypeError("B must map z to an array: use LinearMonotone(matrix), or f.grad for an f")
    if given is None and not isinstance(B, LinearMonotone):
        raise ValueError("the Lipschitz constant of B is not known: pass it as lipschitz=...")
    return (B.lipschitz or 1.0) if given is None else positive(given, "lipschitz")
