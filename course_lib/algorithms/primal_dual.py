"""The primal–dual hybrid gradient method, its metric and its averages (chapter 13)."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, positive
from course_lib.algorithms.iterate import Iterate, algorithm, require_shape, starting_pair
from course_lib.algorithms.primal_dual_steps import StepPair
from course_lib.algorithms.residuals import residual_reports
from course_lib.functions import Function, separable_sum
from course_lib.functions.base import as_function
from course_lib.operators import Operator, Stack, as_operator


@algorithm
def pdhg(
    f: Function,
    g: Function | Sequence[Function],
    K: Any,
    x0: ArrayLike,
    *,
    tau: float | None = None,
    sigma: float | None = None,
    theta: float = 1.0,
    u0: ArrayLike | None = None,
    accelerate: bool = False,
    smooth: Function | None = None,
    residuals: bool = False,
) -> Iterator[Iterate]:
    """Minimise f(x) + g(Kx) + smooth(x), or with lists g and K, f(x) + Σ gᵢ(Kᵢx) + smooth(x).

    Converges for θ = 1 and 1/τ − σ‖K‖² > L/2, where L is the smoothness of `smooth`, or 0.
    θ = 0 is the Arrow–Hurwicz method. A step left out is a safe one; if both are left out, their
    ratio adapts to the scales of x and u, finitely often. `accelerate` needs a strongly convex f.

    Reports the dual variable `u` (for lists, as `Stack` flattens it), `step` and `dual_step`. With
    `residuals`, also what the absolute-plus-relative stopping test needs.
    """
    g, K = _one_term(g, K)
    x, u = _starting_pair(f, K, x0, u0, smooth)
    steps = StepPair(tau, sigma, theta, K.norm, x, u, smooth, f if accelerate else None)
    g_star, x_bar = g.conjugate(), x
    yield Iterate(x, u=u)
    for tau, sigma, theta in steps:
        u_new = g_star.prox(_plus(K @ (sigma * x_bar), u), sigma)
        slope = K.T @ u_new if smooth is None else K.T @ u_new + smooth.grad(x)
        x_new = f.prox(_plus(-tau * slope, x), tau)
        dx, du, extra = x_new - x, u_new - u, {}
        if residuals:
            extra = _residuals(K, smooth, x_new, x_bar, u_new, dx, du, tau, sigma)
        x, u, x_bar = x_new, u_new, _plus(theta * dx, x_new)
        yield Iterate(x, steps.residual(x, u, dx, du), u=u, step=tau, dual_step=sigma, **extra)


def _plus(scratch: Array, base: Array) -> Array:
    """base + scratch, in the precision of base. It overwrites scratch, to save an allocation."""
    scratch = np.asarray(scratch, base.dtype)
    scratch += base
    return scratch


def _one_term(g: Function | Sequence[Function], K: Any) -> tuple[Function, Operator]:
    """Σ gᵢ(Kᵢx) as a single g(Kx)."""
    if isinstance(g, list | tuple):
        if not isinstance(K, list | tuple) or len(K) != len(g):
            raise ValueError(f"g lists {len(g)} functions, so K must list {len(g)} operators")
        stack = Stack(*K)
        terms = [_one_term(*term)[0] for term in zip(g, stack.parts, strict=True)]
        return separable_sum(terms, stack.shapes), stack
    g, K = as_function(g, "g"), as_operator(K, "K")
    require_shape(K.out_shape, "Kx", g=g)
    return g, K


def _starting_pair(
    f: Function, K: Operator, x0: ArrayLike, u0: ArrayLike | None, smooth: Function | None
) -> tuple[Array, Array]:
    terms = {"f": f} if smooth is None else {"f": f, "smooth": smooth}
    x, u = starting_pair(x0, u0, K, "K", **terms)
    return x, u.astype(x.dtype, copy=False)


def _residuals(
    K: Operator,
    smooth: Function | None,
    x: Array,
    x_bar: Array,
    u: Array,
    dx: Array,
    du: Array,
    tau: float,
    sigma: float,
) -> dict[str, Any]:
    """The two proxes give y ∈ ∂g*(u) and v ∈ ∂(f + smooth)(x)."""
    Ktu = K.T @ u
    y, v = K @ x_bar - du / sigma, -Ktu - dx / tau
    if smooth is not None:
        v = v + smooth.grad(x) - smooth.grad(x - dx)
    return residual_reports(K @ x, y, v, Ktu)


@algorithm
def ergodic(iterates: Iterable[Iterate]) -> Iterator[Iterate]:
    """The start of a primal–dual run, then the means of x₁, …, x_k and of u₁, …, u_k.

    The means have no residual, so `run` never calls them converged: track a gap instead.
    """
    source = iter(iterates)
    start = next(source, None)
    if not isinstance(start, Iterate) or "u" not in start.reports:
        raise TypeError("ergodic needs a fresh run that reports a dual variable u, such as pdhg's")
    yield start
    x, u = np.zeros_like(start.x), np.zeros_like(start.reports["u"])
    for k, iterate in zip(itertools.count(1), source):
        x, u = x + (iterate.x - x) / k, u + (iterate.reports["u"] - u) / k
        yield Iterate(x, math.inf, u=u)


def pdhg_metric(K: Any, tau: float, sigma: float) -> Array:
    """M = [[I/τ, −Kᵀ], [−K, I/σ]], dense. It is positive definite exactly when τσ‖K‖² < 1.

    With θ = 1, `pdhg` is the proximal point method in this metric on the pairs (x_k, u_{k+1}).
    """
    A = as_operator(K, "K").to_array()
    m, n = A.shape
    tau, sigma = positive(tau, "tau"), positive(sigma, "sigma")
    return np.block([[np.eye(n) / tau, -A.T], [-A, np.eye(m) / sigma]])
