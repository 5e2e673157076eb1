import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from course_lib.operators import Matrix, as_operator

KINDS = [
    np.asarray,
    np.ndarray.tolist,
    scipy.sparse.coo_array,
    scipy.sparse.csr_matrix,
    aslinearoperator,
    Matrix,
]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(3, 5), (5, 3), (1, 4)])
def test_every_kind_of_matrix_acts_alike(kind, shape):
    rng = np.random.default_rng(0)
    A, x, y = rng.integers(-5, 5, shape), rng.normal(size=shape[1]), rng.normal(size=shape[0])
    K = as_operator(kind(A))
    assert K @ x == pytest.approx(A @ x)
    assert K.T @ y == pytest.approx(A.T @ y)
    assert K.to_array() == pytest.approx(A)
    assert K.norm == pytest.approx(np.linalg.norm(A, 2)) == K.T.norm


@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
def test_norm_is_not_underestimated_when_singular_values_crowd(scale):
    singular_values = scale * np.append(np.linspace(0.99, 0.9999, 2999), 1)
    assert scale <= Matrix(scipy.sparse.diags_array(singular_values)).norm <= 1.01 * scale


def test_zero_and_uint8_matrices():
    assert Matrix(scipy.sparse.csr_array((600, 700))).norm == 0
    assert Matrix(np.full((1, 1), 200, dtype=np.uint8)).norm == 200


def test_later_changes_to_the_array_do_not_reach_the_operator():
    A = np.eye(2)
    K = Matrix(A)
    A *= 5
    assert list(K @ [1, 1]) == [1, 1]


@pytest.mark.parametrize(
    ("A", "message"),
    [
        ([1, 2], r"must be a matrix, but it has shape \(2,\)"),
        ([[1, np.nan]], "A contains NaN"),
        (scipy.sparse.csr_array([[np.inf]]), "A contains infinity"),
        ([[1, 2], [3]], "rows differ"),
        ([[1j]], "complex"),
        (LinearOperator((2, 2), lambda x: x), "no adjoint"),
    ],
)
def test_bad_matrices_are_named(A, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Matrix(A)
