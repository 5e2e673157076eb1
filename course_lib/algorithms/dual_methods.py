"""Forward–backward on the dual problem, and its best-known cases (chapter 12).

Each method yields the primal points x_k and reports the dual ones as `u`. The residual is the
move of u, converted to the units of x: x alone may rest while u is still on its way.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, norm, positive
from course_lib.algorithms.dual_problem import FenchelDual
from course_lib.algorithms.iterate import Iterate, algorithm, dual_start
from course_lib.algorithms.steps import Schedule, Steps
from course_lib.functions import Function, IndBallL2Inf, SquaredNorm, Zero
from course_lib.functions.base import as_function
from course_lib.operators import Gradient


@algorithm
def dual_forward_backward(
    f: Function, g: Function, K: Any, u0: ArrayLike | None = None, step: Schedule | None = None
) -> Iterator[Iterate]:
    """Minimise f(x) + g(Kx), for a μ-strongly convex f and a g with a prox.

    Converges for a constant step τ < 2μ/‖K‖². The default is μ/‖K‖², and u0 = 0.
    """
    problem = FenchelDual(f, g, K)
    u, steps, to_x_units = _prepare(problem, u0, step)
    x = problem.recover(u)  # ∇f*(−Kᵀu)
    yield Iterate(x, u=u)
    for tau in steps:
        u, previous = problem.g_star.prox(u + tau * (problem.K @ x), tau), u
        x = problem.recover(u)
        yield Iterate(x, to_x_units * steps.residual(previous, u, tau), u=u, step=tau)


@algorithm
def dual_fista(
    f: Function,
    g: Function,
    K: Any,
    u0: ArrayLike | None = None,
    step: Schedule | None = None,
    *,
    restart: bool = False,
) -> Iterator[Iterate]:
    """Dual forward–backward with momentum. The step must not exceed μ/‖K‖², the default.

    With `restart`, the momentum is dropped whenever it points against the step just taken.
    """
    problem = FenchelDual(f, g, K)
    u, steps, to_x_units = _prepare(problem, u0, step)
    v, t = u, 1.0
    yield Iterate(problem.recover(u), u=u)
    for tau in steps:
        u, previous = problem.g_star.prox(v + tau * (problem.K @ problem.recover(v)), tau), u
        yield Iterate(problem.recover(u), to_x_units * steps.residual(v, u, tau), u=u, step=tau)
        if restart and np.vdot(v - u, u - previous) > 0:
            v, t = u, 1.0
        else:
            t_next = (1 + math.sqrt(1 + 4 * t**2)) / 2
            v, t = u + (t - 1) / t_next * (u - previous), t_next


@algorithm
def chambolle(
    y: ArrayLike,
    lam: float,
    step: float | None = None,
    *,
    u0: ArrayLike | None = None,
    semi_implicit: bool = False,
    colour: bool = False,
) -> Iterator[Iterate]:
    """Minimise ½‖x − y‖² + λ·TV(x), for a signal or an image y with d axes.

    Projected gradient on the dual converges for τ < 1/(2d). The `semi_implicit` form is the one
    of Chambolle's 2004 paper, proved for τ ≤ 1/(4d), which is the default step of both.
    """
    y, lam = finite_array(y, "y"), positive(lam, "lam")
    grad, discs = Gradient(y.shape, colour), IndBallL2Inf(lam)
    safe = 1 / (4 * (y.ndim - colour))
    tau = safe if step is None else positive(step, "step")
    u = discs.project(dual_start(u0, grad, y.dtype))
    x = y + grad.divergence(u)
    yield Iterate(x, u=u)
    while True:
        slope = grad @ x
        projected = discs.project(u + safe * slope)
        residual = grad.norm * norm(projected - u)
        if semi_implicit:
            u = (u + tau * slope) / (1 + tau / lam * np.linalg.norm(slope, axis=0))
        else:
            u = projected if tau == safe else discs.project(u + tau * slope)
        x = y + grad.divergence(u)
        yield Iterate(x, residual, u=u, step=tau)


@algorithm
def prox_by_duality(
    g: Function,
    K: Any,
    y: ArrayLike,
    step: float = 1.0,
    *,
    plus: Function | None = None,
    u0: ArrayLike | None = None,
    dual_step: Schedule | None = None,
) -> Iterator[Iterate]:
    """Converge to the prox at y of step·g∘K, or of step·(h + g∘K) with `plus=h`.

    Every iterate lies in the domain of h. `dual_step` must be below 2/‖K‖²; the default is half.
    """
    h, step = Zero() if plus is None else as_function(plus, "plus"), positive(step, "step")
    y = finite_array(y, "y")
    problem = FenchelDual(step * h + SquaredNorm().shift(y), step * as_function(g, "g"), K)
    u, steps, to_x_units = _prepare(problem, u0, dual_step)
    x = h.prox(y - problem.K.T @ u, step)
    yield Iterate(x, u=u)
    for tau in steps:
        u, previous = problem.g_star.prox(u + tau * (problem.K @ x), tau), u
        x = h.prox(y - problem.K.T @ u, step)
        yield Iterate(x, to_x_units * steps.residual(previous, u, tau), u=u, step=tau)


def _prepare(
    problem: FenchelDual, u0: ArrayLike | None, step: Schedule | None
) -> tuple[Array, Steps, float]:
    """The start, the steps, and ‖K‖/μ: how far x can move when u moves by 1."""
    K, mu, u = problem.K, problem.f.strong_convexity, dual_start(u0, problem.K)
    problem.recover(u)  # refuses an f that is not strongly convex
    L = K.norm**2 / mu or 1.0
    # Residuals are measured against the step 1/L, so Steps needs only a function with that L.
    return u, Steps(step, L * SquaredNorm(), u), K.norm / mu
