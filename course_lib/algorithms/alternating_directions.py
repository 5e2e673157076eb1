"""The alternating direction method of multipliers for min f(x) + g(Kx) (chapter 14)."""

from collections.abc import Iterator
from typing import Any, Literal

from numpy.typing import ArrayLike

from course_lib._inputs import positive, require_one_of
from course_lib.algorithms.coupled_problem import Splitting
from course_lib.algorithms.iterate import Iterate, algorithm
from course_lib.algorithms.subproblems import Subproblem
from course_lib.functions import Function

_ADVICE = 'use admm with form="preconditioned", or pdhg, which have no subproblem'


@algorithm
def admm(
    f: Function,
    g: Function,
    K: Any,
    x0: ArrayLike,
    penalty: float | None = None,
    *,
    form: Literal["primal", "dual", "preconditioned"] = "primal",
    step: float | None = None,
    u0: ArrayLike | None = None,
) -> Iterator[Iterate]:
    """Minimise f(x) + g(y) subject to y = Kx. Reports y, the multiplier u, and the residuals.

    "primal" minimises f plus a quadratic in Kx, and takes the prox of g. "dual" takes the prox
    of f, with a step τ, and minimises g* plus a quadratic in Kᵀu. "preconditioned" takes two
    proxes, and needs τγ‖K‖² < 1. Of the penalty γ and the step τ, each sets the other's default.
    To stay at a solution, or to resume near one, pass its multiplier as u0.
    """
    require_one_of(form, "form", ("primal", "dual", "preconditioned"))
    problem = Splitting(f, g, K, x0, u0)
    gamma = None if penalty is None else positive(penalty, "penalty")
    if form == "primal":
        if step is not None:
            raise ValueError('form="primal" has a penalty, but no step')
        yield from primal_form(problem, gamma or problem.penalty)
        return
    if form == "dual" and gamma and step is not None:
        raise ValueError('form="dual" has one parameter: give the step or the penalty, not both')
    product = (1 if form == "dual" else 0.99) / problem.K.norm**2
    default = product / gamma if gamma else problem.step
    tau = default if step is None else positive(step, "step")
    if form == "dual":
        yield from dual_form(problem, tau)
    else:
        yield from preconditioned_form(problem, gamma or product / tau, tau)


def primal_form(problem: Splitting, gamma: float) -> Iterator[Iterate]:
    f, g, K, x, u = problem.parts
    subproblem, y = Subproblem(f, K, _ADVICE), K @ x
    yield Iterate(x, u=u)
    while True:
        x, v = subproblem.solve(y - u / gamma, gamma, guess=x)  # and v ∈ ∂f(x)
        Kx = K @ x
        y = g.prox(Kx + u / gamma, 1 / gamma)
        u = u + gamma * (Kx - y)
        yield problem.iterate(x, Kx, y, u, v, gamma)


def preconditioned_form(problem: Splitting, gamma: float, tau: float) -> Iterator[Iterate]:
    f, g, K, x, u = problem.parts
    y = Kx = K @ x
    yield Iterate(x, u=u)
    while True:
        forward = x - tau * (K.T @ (u + gamma * (Kx - y)))
        x = f.prox(forward, tau)
        Kx = K @ x
        y = g.prox(Kx + u / gamma, 1 / gamma)
        u = u + gamma * (Kx - y)
        yield problem.iterate(x, Kx, y, u, (forward - x) / tau, gamma, tau)


def dual_form(problem: Splitting, tau: float) -> Iterator[Iterate]:
    f, g, K, x, u = problem.parts
    subproblem = Subproblem(g.conjugate(), K.T, _ADVICE)
    yield Iterate(x, u=u)
    while True:
        forward = x - tau * (K.T @ u)
        x = f.prox(forward, tau)
        u, y = subproblem.solve((2 * x - forward) / tau, tau, guess=u)  # and y ∈ ∂g*(u)
        yield problem.iterate(x, K @ x, y, u, (forward - x) / tau, 1 / (tau * K.norm**2), tau)
