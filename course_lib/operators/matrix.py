"""Arrays, sparse matrices and SciPy's linear operators as operators of ours."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from course_lib._inputs import Array, finite_array, frozen
from course_lib.operators.base import Operator


class Matrix(Operator):
    """x ↦ Ax for a 2-D array, a SciPy sparse matrix or a SciPy `LinearOperator`."""

    def __init__(self, A: Any, name: str = "A") -> None:
        if hasattr(A, "tocsr"):
            A = A.tocsr(copy=True)
            if A.nnz:
                A.data = finite_array(A.data, name)
        elif hasattr(A, "matvec"):
            try:
                finite_array(A.rmatvec(A.matvec(np.ones(A.shape[1]))), name)
            except NotImplementedError:
                raise TypeError(f"{name} has no adjoint: give it an rmatvec") from None
        else:
            A = frozen(finite_array(A, name))
        if len(A.shape) != 2:
            raise ValueError(f"{name} must be a matrix, but it has shape {A.shape}")
        self._hold(A)

    def _hold(self, A: Any) -> None:
        self._matrix, self._transpose = A, A.T
        self.out_shape, self.in_shape = A.shape[:1], A.shape[1:]

    def _apply(self, x: Array) -> Array:
        return self._matrix @ x

    def _adjoint(self, y: Array) -> Array:
        return self._transpose @ y

    @cached_property
    def T(self) -> Operator:
        adjoint = object.__new__(Matrix)  # shares the entries, which are already checked
        adjoint._hold(self._transpose)
        return adjoint

    def _solver(self) -> Callable[[Array], Array]:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        if sparse.issparse(self._matrix):
            A = self._matrix.astype(float)
            return splu(sparse.csc_matrix(sparse.identity(A.shape[1]) + A.T @ A)).solve
        return self._cholesky() if isinstance(self._matrix, np.ndarray) else super()._solver()

    def to_array(self) -> Array:
        return self._matrix if isinstance(self._matrix, np.ndarray) else super().to_array()

    def gram(self) -> Array:
        if hasattr(self._matrix, "matvec"):
            return super().gram()
        A = self._matrix.astype(float, copy=False)
        gram = A.T @ A
        return gram if isinstance(gram, np.ndarray) else gram.toarray()


def as_operator(A: Any, name: str = "A") -> Operator:
    """A itself if it is an `Operator`, else `Matrix(A)`. Errors call it `name`."""
    return A if isinstance(A, Operator) else Matrix(A, name)
