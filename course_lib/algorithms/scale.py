"""The size of step that suits a problem, for the methods that use only proxes."""

import bisect
import math
from collections.abc import Sequence

import numpy as np

from course_lib._inputs import Array, norm, positive
from course_lib.algorithms.inexact import WithErrors
from course_lib.algorithms.steps import stretched
from course_lib.functions import Function, Indicator


class Scale:
    """A step in the units of the problem: the default, and the yardstick for residuals."""

    def __init__(self, terms: Sequence[Function], x: Array) -> None:
        exact = [f.exact if isinstance(f, WithErrors) else f for f in terms]
        self.natural = _natural_step(exact, x.astype(float))

    def step(self, step: float | None) -> float:
        return (self.natural or 1.0) if step is None else positive(step, "step")

    def residual(self, x: Array, y: Array, tau: float) -> float:
        """‖y − x‖, magnified if the step is so short that it would be small at any point."""
        return stretched(norm(y - x), self.natural / (10 * tau), x)


def _natural_step(terms: Sequence[Function], x: Array) -> float:
    """From curvature if there is any; else the step at which some prox moves a typical point by
    a quarter of its length. It is 0 if the step makes no difference, as for sets and constants.
    """
    moving = [f for f in terms if not (isinstance(f, Indicator) or _is_constant(f, x))]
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


def _is_constant(f: Function, x: Array) -> bool:
    """With L = 0, f is affine, and its prox at 0 is minus its slope."""
    return f.smoothness == 0 and not f.prox(np.zeros_like(x)).any()
