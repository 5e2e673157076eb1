"""Functions against cvxpy, finite differences, and cases worked on paper."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from course_lib import functions as fn

rng = np.random.default_rng(0)
A, W, b, z = (
    rng.normal(size=(6, 4)),
    rng.normal(size=(2, 4)),
    rng.normal(size=6),
    rng.normal(size=4),
)
labels = np.sign(b)
CASES = {  # ours, and the same as (objective, constraints) for cvxpy
    "l1": (fn.NormL1(), lambda x: (cp.norm1(x), [])),
    "l2": (fn.NormL2(), lambda x: (cp.norm2(x), [])),
    "zero": (fn.Zero(), lambda x: (0 * cp.sum(x), [])),
    "square": (fn.SquaredNorm(), lambda x: (cp.sum_squares(x) / 2, [])),
    "huber": (fn.Huber(0.7), lambda x: (cp.sum(cp.huber(x, 0.7)) / 2, [])),
    "tall": (fn.LeastSquares(A, b), lambda x: (cp.sum_squares(A @ x - b) / 2, [])),
    "wide": (fn.LeastSquares(W, b[:2]), lambda x: (cp.sum_squares(W @ x - b[:2]) / 2, [])),
    "singular": (
        fn.Quadratic(W.T @ W, z, 3),
        lambda x: (cp.sum_squares(W @ x) / 2 + z @ x + 3, []),
    ),
    "box": (
        fn.IndBox([-1, 0, -np.inf, 0], 0.5),
        lambda x: (0 * x[0], [x[[0, 1, 3]] >= [-1, 0, 0], x <= 0.5]),
    ),
    "ball1": (fn.IndBallL1(1.3), lambda x: (0 * x[0], [cp.norm1(x) <= 1.3])),
    "ball2": (fn.IndBallL2(1.3), lambda x: (0 * x[0], [cp.norm2(x) <= 1.3])),
    "simplex": (fn.IndSimplex(2), lambda x: (0 * x[0], [x >= 0, cp.sum(x) == 2])),
}
SMOOTH = [CASES[name][0] for name in ("square", "huber", "tall", "wide", "singular")]
SMOOTH += [fn.Logistic(A, labels), 0.3 * fn.Logistic(A, labels).shift(z) + fn.SquaredNorm() / 2]
points = arrays(float, 4, elements=st.floats(-10, 10))


@pytest.mark.parametrize("name", CASES)
def test_value_and_prox_off_the_defaults(name):
    f, model = CASES[name]
    f, v, x = 0.3 * f.shift(z), np.array([3, -2, 0.1, 1]), cp.Variable(4)
    objective, constraints = model(x - z)
    cp.Problem(cp.Minimize(2.5 * 0.3 * objective + cp.sum_squares(x - v) / 2), constraints).solve(
        "CLARABEL"
    )
    assert f.prox(v, 2.5) == pytest.approx(x.value, abs=1e-4)
    assert f(f.prox(v, 2.5)) == pytest.approx(0.3 * objective.value, abs=1e-4)


@pytest.mark.parametrize("f", SMOOTH, ids=str)
@given(x=points, y=points)
def test_gradient_and_constants(f, x, y):
    differences = [(f(x + 1e-6 * e) - f(x - 1e-6 * e)) / 2e-6 for e in np.eye(4)]
    assert f.grad(x) == pytest.approx(differences, abs=1e-5)
    excess, half_square = f(y) - f(x) - f.grad(x) @ (y - x), np.sum((y - x) ** 2) / 2
    assert f.strong_convexity * half_square - 1e-9 <= excess <= f.smoothness * half_square + 1e-9


@pytest.mark.parametrize("f", [f for f in SMOOTH if not isinstance(f, fn.Huber)], ids=str)
def test_hessian(f):
    differences = [(f.grad(z + 1e-6 * e) - f.grad(z - 1e-6 * e)) / 2e-6 for e in np.eye(4)]
    assert f.hessian(z) == pytest.approx(np.array(differences), abs=1e-6)


@pytest.mark.parametrize("x", [[3, -1, 2, 0], np.array([3, -1, 2, 0])])
def test_integers_are_not_truncated(x):
    assert fn.Huber(1).prox(x, 0.5) == pytest.approx([2.5, -2 / 3, 1.5, 0])


def test_indicator_is_zero_inside_and_infinite_outside():
    assert [fn.IndBox(0, 1)(x) for x in ([0, 1], [0.5, 1.001], [-1e-20, 0])] == [0, np.inf, np.inf]


def test_no_nan_at_zero():
    assert list(fn.NormL2().prox([0, 0], 1)) == list(fn.IndBallL2(0).prox([0, 0])) == [0, 0]


def test_simplex_on_paper():
    assert fn.IndSimplex().prox([0.5, 0, 0], 1) == pytest.approx([2 / 3, 1 / 6, 1 / 6])


@pytest.mark.parametrize("name", ["box", "ball1", "ball2", "simplex"])
@given(x=points, scale=st.sampled_from([1e-9, 1, 1e9]), dtype=st.sampled_from(["f4", "f8"]))
def test_a_projection_lands_in_its_set(name, x, scale, dtype):
    C = CASES[name][0]
    projection = C.prox((scale * x).astype(dtype), 1)
    assert C(projection) == 0
    assert projection.dtype == dtype


def test_logistic_does_not_overflow():
    f = fn.Logistic([[1.0], [-1.0]], [1, 1])
    assert (f([1000]), f.grad([1000])[0]) == (1000, 1)


def test_prox_of_a_large_sparse_least_squares():
    d = np.linspace(1, 2, 3000)
    f = fn.LeastSquares(scipy.sparse.diags_array(d), np.ones(3000))
    assert f.prox(np.ones(3000), 2) == pytest.approx((1 + 2 * d) / (1 + 2 * d**2))


def test_prints_as_latex():
    F = fn.LeastSquares(A, b) + np.float64(0.1) * fn.NormL1()
    assert F._repr_latex_() == r"$x \mapsto \tfrac12\|Ax - b\|^2 + 0.1\,\|x\|_1$"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fn.LeastSquares(A, b[:, None]), r"b has shape \(6, 1\), but shape \(6,\)"),
        (lambda: fn.LeastSquares(A, b)(b), r"x has shape \(6,\), but shape \(4,\)"),
        (lambda: fn.NormL1().shift(z)(z[:, None]), r"\(4, 1\)"),
        (lambda: fn.NormL1().prox([np.nan]), "x contains NaN"),
        (lambda: fn.NormL1().prox([1], -1), "step must be positive"),
        (lambda: -1 * fn.NormL1(), "weight .* must not be negative"),
        (lambda: fn.NormL1().grad([1]), "not differentiable.*Use its prox"),
        (lambda: (fn.NormL1() + fn.NormL2()).prox([1]), "splitting"),
        (lambda: fn.Quadratic([[1, 0], [0, -1]]), "not convex"),
        (lambda: fn.Quadratic([[1, 1], [0, 1]]), "symmetric"),
        (lambda: fn.Logistic([[1]], [0]), r"2 \* labels - 1"),
        (lambda: fn.IndBox(1, 0), "empty"),
        (lambda: fn.Custom(np.sum).grad([1]), r"Custom\(value, grad="),
        (lambda: fn.Custom(np.sum, grad=np.sum).grad([1, 2]), r"gradient .* has shape \(\)"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises((ValueError, TypeError, fn.UnavailableError), match=message):
        call()
