"""Functions of degree at most two."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, frozen, norm, number, shown
from course_lib.functions.base import Function, UnavailableError, grouped, rounding
from course_lib.functions.subdifferentials import Cone, ConvexSet, Point
from course_lib.operators import as_operator


class Affine(Function):
    """⟨c, x⟩ + constant. A number c stands for (c, …, c)."""

    smoothness = 0.0
    _isotropic = True

    def __init__(self, c: ArrayLike, constant: float = 0.0) -> None:
        self.c, self.constant = frozen(finite_array(c, "c")), number(constant, "constant")
        self.shape = self.c.shape or None

    def _value(self, x: Array) -> float:
        return np.sum(self.c * x) + self.constant

    def _grad(self, x: Array) -> Array:
        return np.full(x.shape, self.c, dtype=x.dtype)

    def _hessian(self, x: Array) -> Array:
        return np.zeros((x.size, x.size))

    def _prox(self, x: Array, step: float) -> Array:
        return x - step * self._grad(x)

    def conjugate(self) -> Function:
        from course_lib.functions.indicators import IndPoint

        return IndPoint(self.c) - self.constant

    def _latex(self, x: str) -> str:
        if not self.c.any():
            return f"{self.constant:g}"
        return rf"\langle c, {x} \rangle" + (f" {self.constant:+g}" if self.constant else "")

    def __repr__(self) -> str:
        return f"Affine({shown(self.c, 'c')}, {self.constant:g})"


class Zero(Affine):
    """The function 0."""

    def __init__(self) -> None:
        super().__init__(0)

    def _prox(self, x: Array, step: float) -> Array:
        return x.copy()

    def __repr__(self) -> str:
        return "Zero()"


class SquaredNorm(Function):
    """½‖x‖²."""

    smoothness = 1.0
    strong_convexity = 1.0
    _isotropic = True

    def _value(self, x: Array) -> float:
        return np.vdot(x, x) / 2

    def _grad(self, x: Array) -> Array:
        return x.copy()

    def _hessian(self, x: Array) -> Array:
        return np.eye(x.size)

    def _prox(self, x: Array, step: float) -> Array:
        return x / (1 + step)

    def conjugate(self) -> Function:
        return self

    def _latex(self, x: str) -> str:
        return rf"\tfrac12\|{x}\|^2"


class Degree2(Function):
    """f(x) = ½⟨x, Qx⟩ + ⟨c, x⟩ + f(0). The conjugate is finite only on c + range(Q)."""

    @abstractmethod
    def _range(self) -> tuple[Array, Array]:
        """The eigenvectors of Q with a positive eigenvalue, as columns, and those eigenvalues."""

    def _solve(self, u: Array, noise: Array) -> Array | None:
        """The shortest x with ∇f(x) = u, if there is one."""
        (V, values), c = self._range(), self._grad(np.zeros(u.shape))
        target = (u - c).ravel()
        if norm(target - V @ (V.T @ target)) > norm(noise) + rounding(u) * norm(c):
            return None
        return (V @ (V.T @ target / values)).reshape(u.shape)

    def _conjugate_value(self, u: Array, noise: Array) -> float:
        x = self._solve(u, noise)
        return np.inf if x is None else np.vdot(u, x) - self._value(x)

    def _conjugate_subdifferential(self, u: Array, noise: Array) -> ConvexSet:
        V, x = self._range()[0], self._solve(u, noise)
        assert x is not None
        if V.shape[1] == u.size:
            return Point(x)
        return Point(x) + Cone(u.shape, lambda d: d - (V @ (V.T @ d.ravel())).reshape(d.shape))


class Quadratic(Degree2):
    """½⟨x, Qx⟩ + ⟨c, x⟩ + constant, for a symmetric positive semidefinite matrix Q."""

    def __init__(self, Q: ArrayLike, c: ArrayLike | None = None, constant: float = 0.0) -> None:
        self.Q = Q = frozen(finite_array(Q, "Q"))
        if Q.ndim != 2 or Q.shape[0] != Q.shape[1]:
            raise ValueError(f"Q must be a square matrix, but it has shape {Q.shape}")
        noise = rounding(Q) * np.abs(Q).max()
        if np.abs(Q - Q.T).max() > noise:
            raise ValueError("Q must be symmetric; (Q + Q.T) / 2 gives the same function")
        values, self._vectors = np.linalg.eigh(Q)
        if values[0] < -noise * len(Q):
            raise ValueError(f"Q has the eigenvalue {values[0]:.3g}, so the function is not convex")
        self._values = without_noise(values)
        self.shape = (len(Q),)
        self.c = frozen(np.zeros_like(Q[0]) if c is None else finite_array(c, "c", self.shape))
        self.constant = number(constant, "constant")

    @property
    def smoothness(self) -> float:
        return float(self._values[-1])

    @property
    def strong_convexity(self) -> float:
        return float(self._values[0])

    def _range(self) -> tuple[Array, Array]:
        return self._vectors[:, self._values > 0], self._values[self._values > 0]

    def _value(self, x: Array) -> float:
        return x @ self.Q @ x / 2 + self.c @ x + self.constant

    def _grad(self, x: Array) -> Array:
        return self.Q @ x + self.c

    def _hessian(self, x: Array) -> Array:
        return self.Q.copy()

    def _prox(self, x: Array, step: float) -> Array:
        """(I + step·Q)⁻¹(x − step·c), in the eigenvectors of Q: one factorisation for all steps."""
        V = self._vectors
        return V @ (V.T @ (x - step * self.c) / (1 + step * self._values))

    def _latex(self, x: str) -> str:
        linear = rf" + \langle c, {x} \rangle" if self.c.any() else ""
        constant = f" {self.constant:+g}" if self.constant else ""
        return rf"\tfrac12\langle {x}, Q{grouped(x)} \rangle{linear}{constant}"

    def __repr__(self) -> str:
        constant = f", {self.constant:g}" if self.constant else ""
        return f"Quadratic({shown(self.Q, 'Q')}, {shown(self.c, 'c')}{constant})"


def without_noise(spectrum: Array) -> Array:
    """Eigenvalues or singular values, with those that are only rounding errors set to 0."""
    noise = 4 * len(spectrum) * np.finfo(spectrum.dtype).eps * spectrum.max()
    return np.where(spectrum > noise, spectrum, 0)


class LeastSquares(Degree2):
    """½‖Ax − b‖². A may be an array, a sparse matrix, a `LinearOperator` or an `Operator`."""

    # Up to this many entries, a dense SVD of A supplies what has no formula. Beyond, μ counts as 0.
    _SVD_LIMIT = 4_000_000

    def __init__(self, A: Any, b: ArrayLike) -> None:
        self.A = as_operator(A)
        self.b = frozen(finite_array(b, "b", self.A.out_shape))
        self.shape = self.A.in_shape
        self._unknowns = int(np.prod(self.shape))
        self._small = self._unknowns * self.b.size <= self._SVD_LIMIT

    @property
    def smoothness(self) -> float:
        return self.A.norm**2

    @property
    def strong_convexity(self) -> float:
        if self._unknowns > self.b.size or not self._small:
            return 0.0
        if self.A._spectrum is None:
            return float(self._svd[1][-1] ** 2)
        singular_values = np.resize(np.sqrt(self.A._spectrum), self._unknowns)
        return float(without_noise(singular_values).min() ** 2)

    @cached_property
    def _svd(self) -> tuple[Array, Array, Array]:
        U, s, Vt = np.linalg.svd(self.A.to_array(), full_matrices=False)
        return U, without_noise(s), Vt

    @cached_property
    def _correlations(self) -> Array:
        return self.A.T @ self.b

    def _range(self) -> tuple[Array, Array]:
        if not self._small:
            raise UnavailableError(
                "A is too large for the SVD behind this conjugate. Keep A outside the function: "
                "the conjugate of SquaredNorm().shift(b) has a formula."
            )
        _, s, Vt = self._svd
        return Vt[s > 0].T, s[s > 0] ** 2

    def _value(self, x: Array) -> float:
        residual = self.A @ x - self.b
        return np.vdot(residual, residual) / 2

    def _grad(self, x: Array) -> Array:
        return self.A._adjoint(self.A._apply(x) - self.b)

    def _hessian(self, x: Array) -> Array:
        return self.A.gram()

    def _prox(self, x: Array, step: float) -> Array:
        """(I + step·AᵀA)⁻¹(x + step·Aᵀb)."""
        if self.A.structured or not self._small:
            return self.A._solve(step, x + step * self._correlations)
        U, s, Vt = self._svd
        residual = U.T @ (self.A @ x - self.b).ravel()
        move = Vt.T @ (step * s / (1 + step * s**2) * residual)
        return x - move.reshape(x.shape).astype(x.dtype)

    def _latex(self, x: str) -> str:
        return rf"\tfrac12\|A{grouped(x)} - b\|^2"

    def __repr__(self) -> str:
        A = self.A.to_array().tolist() if self._unknowns * self.b.size <= 9 else "A"
        return f"LeastSquares({A}, {shown(self.b, 'b')})"
