"""What every linear operator can do."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, Shape, nonnegative, real_array

# With at most this many rows or columns, a dense factorisation is cheap, and it is exact.
DENSE_LIMIT = 500


class Operator(ABC):
    """A linear map K from arrays of `in_shape` to arrays of `out_shape`.

    `K @ x` applies it, `K.T @ y` applies its adjoint, and `K.norm` bounds it. As for a
    `Function`, the methods with an underscore are for input that has been checked.
    """

    in_shape: Shape
    out_shape: Shape
    structured = False  # whether `solve` is a formula, about as cheap as applying K

    @abstractmethod
    def _apply(self, x: Array) -> Array: ...

    @abstractmethod
    def _adjoint(self, y: Array) -> Array: ...

    def __matmul__(self, x: ArrayLike) -> Array:
        return self._apply(real_array(x, "the operator's argument", self.in_shape))

    @cached_property
    def T(self) -> "Operator":
        """The adjoint: ⟨Kx, y⟩ = ⟨x, Kᵀy⟩."""
        return _Adjoint(self)

    @cached_property
    def norm(self) -> float:
        """‖K‖, the largest singular value: exact for a small operator, else up to 1% too large.

        Steps are computed from it, so it must not be too small. The power method is no good
        here: it approaches ‖K‖ from below, and slowly when the top singular values are close.
        """
        K = self if math.prod(self.in_shape) <= math.prod(self.out_shape) else self.T
        n = math.prod(K.in_shape)
        if n <= DENSE_LIMIT:
            return math.sqrt(max(np.linalg.eigvalsh(K.gram())[-1], 0.0))

        from scipy.sparse.linalg import LinearOperator, eigsh

        start = np.random.default_rng(0).standard_normal(n)
        scale = np.linalg.norm(K._normal(start)) / np.linalg.norm(start)
        if scale == 0:
            return 0.0
        gram = LinearOperator((n, n), lambda v: K._normal(v) / scale, dtype=float)
        top = eigsh(gram, k=1, which="LA", v0=start, tol=1e-4, return_eigenvectors=False)[0]
        return 1.005 * math.sqrt(scale * top)

    def solve(self, weight: float, r: ArrayLike) -> Array:
        """(I + weight·KᵀK)⁻¹r. Without a formula, by conjugate gradients to a residual of 1e-12."""
        return self._solve(nonnegative(weight, "weight"), real_array(r, "r", self.in_shape))

    def _solve(self, weight: float, r: Array) -> Array:
        flat = self._conjugate_gradients(weight, r.ravel(), rtol=1e-12)
        return flat.reshape(r.shape).astype(r.dtype)

    def _conjugate_gradients(self, weight: float, r: Array, rtol: float) -> Array:
        from scipy.sparse.linalg import LinearOperator, cg

        system = LinearOperator((r.size,) * 2, lambda v: v + weight * self._normal(v), dtype=float)
        x, failed = cg(system, r.astype(float), rtol=rtol)
        if failed:
            raise ArithmeticError("I + weight·KᵀK is too ill-conditioned: take a smaller step")
        return x

    def _solver(self) -> Callable[[Array], Array]:
        """r ↦ (I + KᵀK)⁻¹r on flat arrays, to rounding. What can be is factorised once, here."""
        if math.prod(self.in_shape) <= DENSE_LIMIT:
            return self._cholesky()
        return partial(self._conjugate_gradients, 1.0, rtol=1e-14)

    def _cholesky(self) -> Callable[[Array], Array]:
        from scipy.linalg import cho_factor, cho_solve

        factor = cho_factor(np.eye(math.prod(self.in_shape)) + self.gram())
        return partial(cho_solve, factor, check_finite=False)

    @cached_property
    def _spectrum(self) -> Array | None:
        """The eigenvalues of KᵀK, if a formula gives them; not always with their repeats."""
        return None

    def gram(self) -> Array:
        """KᵀK as a dense matrix, acting on flattened arrays."""
        return np.array([self._normal(e) for e in np.eye(math.prod(self.in_shape))])

    def to_array(self) -> Array:
        """K as a dense matrix, acting on flattened arrays."""
        if math.prod(self.in_shape) > math.prod(self.out_shape):
            return self.T.to_array().T  # fewer products
        basis = np.eye(math.prod(self.in_shape))
        return np.array([self._apply(e.reshape(self.in_shape)).ravel() for e in basis]).T

    def _normal(self, flat: Array) -> Array:
        return self._adjoint(self._apply(flat.reshape(self.in_shape))).ravel()

    def __repr__(self) -> str:
        return f"<{type(self).__name__.lstrip('_')} from {self.in_shape} to {self.out_shape}>"


class _Adjoint(Operator):
    def __init__(self, K: Operator) -> None:
        self.K, self.in_shape, self.out_shape = K, K.out_shape, K.in_shape

    def _apply(self, x: Array) -> Array:
        return self.K._adjoint(x)

    def _adjoint(self, y: Array) -> Array:
        return self.K._apply(y)

    @cached_property
    def norm(self) -> float:
        return self.K.norm
