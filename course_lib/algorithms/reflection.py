"""Splitting a sum of two functions by their proxes: Douglas–Rachford and its kin (chapter 11)."""

from collections.abc import Iterator

from numpy.typing import ArrayLike

from course_lib._inputs import norm
from course_lib.algorithms.iterate import Iterate, algorithm, starting_point
from course_lib.algorithms.projections import Separation, alternating_projections
from course_lib.algorithms.scale import Scale
from course_lib.algorithms.steps import Schedule, schedule
from course_lib.functions import Function, Indicator


@algorithm
def douglas_rachford(
    f: Function,
    g: Function,
    x0: ArrayLike,
    step: float | None = None,
    *,
    relaxation: Schedule = 1.0,
) -> Iterator[Iterate]:
    """Minimise f + g by their proxes. x0 starts the governing sequence, the report `z`.

    Converges for any step and a constant relaxation below 2, if 0 ∈ ∂f(x) + ∂g(x) for some x.
    A minimiser is in general not a fixed point: to resume a run, start from its last `z`, with
    the same step.
    """
    z = starting_point(x0, f=f, g=g)
    scale, relaxations = Scale([f, g], z), schedule(relaxation, "relaxation")
    tau, separation = scale.step(step), Separation([f, g])
    yield Iterate(z)
    for omega in relaxations:
        x = f.prox(z, tau)
        y = g.prox(2 * x - z, tau)
        z = z + omega * (y - x)
        yield Iterate(x, scale.residual(x, y, tau), y=y, z=z, step=tau)
        separation.check(x, norm(y - x))


@algorithm
def peaceman_rachford(
    f: Function, g: Function, x0: ArrayLike, step: float | None = None
) -> Iterator[Iterate]:
    """Two reflections and no averaging. It may circle for ever unless f is strongly convex."""
    yield from douglas_rachford(f, g, x0, step, relaxation=2.0)


@algorithm
def backward_backward(
    f: Function, g: Function, x0: ArrayLike, step: float | None = None
) -> Iterator[Iterate]:
    """One prox after the other. This minimises f.envelope(step) + g, which is not f + g."""
    x = starting_point(x0, f=f, g=g)
    scale = Scale([f, g], x)
    tau = scale.step(step)
    if isinstance(f, Indicator) and isinstance(g, Indicator):
        yield from alternating_projections(f, g, x)  # the same steps, and it notices a gap
    yield Iterate(x)
    while True:
        x, previous = g.prox(f.prox(x, tau), tau), x
        yield Iterate(x, scale.residual(previous, x, tau), step=tau)
