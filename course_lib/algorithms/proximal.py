"""Proximal point, forward–backward and FISTA (chapter 10)."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import positive
from course_lib.algorithms.iterate import Iterate, algorithm, starting_point
from course_lib.algorithms.steps import Schedule, Steps, backtrack, schedule
from course_lib.functions import Function, Zero


@algorithm
def proximal_point(g: Function, x0: ArrayLike, step: Schedule = 1.0) -> Iterator[Iterate]:
    """Minimise g by implicit steps. Any steps will do, as long as their sum is infinite."""
    x = starting_point(x0, g=g)
    steps = Steps(step, Zero(), x)
    yield Iterate(x)
    for tau in steps:
        x, previous = g.prox(x, tau), x
        yield Iterate(x, steps.residual(previous, x, tau), step=tau)


@algorithm
def forward_backward(
    f: Function,
    g: Function,
    x0: ArrayLike,
    step: Schedule | None = None,
    *,
    relaxation: Schedule = 1.0,
    backtracking: bool = False,
) -> Iterator[Iterate]:
    """Minimise f + g, for a smooth f and a g with a prox. The default step is 1/L.

    Converges for a constant step τ < 2/L and a constant relaxation below 2 − τL/2.
    """
    x = starting_point(x0, f=f, g=g)
    steps, relaxations = Steps(step, f, x, backtracking), schedule(relaxation, "relaxation")
    yield Iterate(x)
    for tau, omega in zip(steps, relaxations, strict=False):
        if steps.backtracking:
            tau = backtrack(f, x, tau, g)
        z = g.prox(x - tau * f.grad(x), tau)
        x, previous = (1 - omega) * x + omega * z, x
        yield Iterate(x, steps.residual(previous, z, tau), step=tau)


@algorithm
def fista(
    f: Function,
    g: Function,
    x0: ArrayLike,
    step: Schedule | None = None,
    *,
    a: float | None = None,
    restart: bool = False,
    backtracking: bool = False,
) -> Iterator[Iterate]:
    """Forward–backward with momentum. The step must not exceed 1/L, which is the default.

    The momentum is Beck and Teboulle's, or (k − 1)/(k + a) if a ≥ 2 is given. With `restart`, it
    is dropped whenever it points against the step just taken.
    """
    x = y = starting_point(x0, f=f, g=g)
    steps, t = Steps(step, f, x, backtracking), 1.0
    a = None if a is None else positive(a, "a")
    yield Iterate(x)
    for tau in steps:
        if steps.backtracking:
            tau = backtrack(f, y, tau, g)
        x, previous = g.prox(y - tau * f.grad(y), tau), x
        yield Iterate(x, steps.residual(y, x, tau), step=tau, t=t)
        if restart and np.vdot(y - x, x - previous) > 0:
            y, t = x, 1.0
        else:
            t_next = t + 1 / a if a else (1 + math.sqrt(1 + 4 * t**2)) / 2
            y, t = x + (t - 1) / t_next * (x - previous), t_next
