"""Splitting a sum of two functions by their proxes: Douglas–Rachford and its kin (chapter 11)."""

import bisect
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, nonnegative, norm, positive
from course_lib.algorithms.inexact import WithErrors
from course_lib.algorithms.iterate import Iterate, algorithm, starting_point
from course_lib.algorithms.projections import Separation, alternating_projections
from course_lib.algorithms.steps import Schedule, schedule
from course_lib.functions import Function, Indicator

__all__ = [
    "backward_backward",
    "douglas_rachford",
    "douglas_rachford_factor",
    "douglas_rachford_residual",
    "peaceman_rachford",
]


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


class Scale:
    """A step in the units of the problem: the default, and the yardstick for residuals."""

    def __init__(self, terms: Sequence[Function], x: Array) -> None:
        exact = [f.exact if isinstance(f, WithErrors) else f for f in terms]
        self.natural = _natural_step(exact, x.astype(float))

    def step(self, step: float | None) -> float:
        return (self.natural or 1.0) if step is None else positive(step, "step")

    def residual(self, x: Array, y: Array, tau: float) -> float:
        """‖y − x‖, magnified if the step is so short that it would be small at any point."""
        stretch = self.natural / (10 * tau)
        if stretch <= 1:
            return norm(y - x)
        return stretch * (norm(y - x) + float(np.finfo(x.dtype).eps) * norm(x))


def _natural_step(terms: Sequence[Function], x: Array) -> float:
    """From curvature if there is any; else the step at which some prox moves a typical point by
    a quarter of its length. It is 0 if the step makes no difference, as for sets.
    """
    moving = [f for f in terms if not isinstance(f, Indicator)]
    if curved := [f for f in moving if f.smoothness]:
        L, mu = max((f.smoothness or 0.0, f.strong_convexity) for f in curved)
        return 1 / math.sqrt(L) / math.sqrt(max(mu, L / 100))
    if not moving:
        return 0.0
    if any(f.accuracy for f in moving):
        return 1.0  # an inner solver is too costly, and too fragile, to probe at extreme steps
    length = norm(x)
    for f in terms:  # how far out the minimisers of the terms lie, where they have any
        rest = f.prox(x, 1e9)
        if norm(f.prox(x, 2e9) - rest) <= 0.01 * norm(rest):
            length = max(length, norm(rest))
    length = length or 1.0
    typical = np.random.default_rng(0).standard_normal(x.shape)
    typical *= length / norm(typical)
    steps = [2.0**e for e in range(-50, 51)]
    starts = [(f, f.prox(typical, steps[0])) for f in moving]

    def moves_far(tau: float) -> bool:
        return any(norm(f.prox(typical, tau) - start) >= length / 4 for f, start in starts)

    first = bisect.bisect(steps, False, key=moves_far)
    return steps[first] if first < len(steps) else 1.0


def douglas_rachford_residual(k: ArrayLike, relaxation: float, distance: float) -> Array:
    """‖y_k − x_k‖ ≤ distance / √(ω(2 − ω)k), where distance is ‖z₀ − z*‖; +∞ unless ω < 2."""
    k, omega = finite_array(k, "k"), positive(relaxation, "relaxation")
    if np.any(k < 0):
        raise ValueError("k must not be negative")
    root, bound = np.sqrt(max(omega * (2 - omega), 0) * k), np.full(k.shape, np.inf)
    return np.divide(nonnegative(distance, "distance"), root, out=bound, where=root > 0)[()]


def douglas_rachford_factor(step: float, relaxation: float, mu: float, L: float) -> float:
    """The q in ‖z_k − z*‖ ≤ qᵏ‖z₀ − z*‖, if f is μ-strongly convex and L-smooth."""
    tau, omega = positive(step, "step"), positive(relaxation, "relaxation")
    if nonnegative(mu, "mu") > positive(L, "L"):
        raise ValueError(f"mu = {mu:g} cannot exceed L = {L:g}")
    delta = max(abs(1 - tau * c) / (1 + tau * c) for c in (mu, L))
    return abs(1 - omega / 2) + omega / 2 * delta
