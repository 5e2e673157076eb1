"""Step sizes: the safe default, schedules, and backtracking."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, norm, positive
from course_lib.algorithms.iterate import Breakdown
from course_lib.functions import Function, Zero

Schedule = float | Iterable[float] | Callable[[int], float]


def schedule(values: Schedule, name: str) -> Iterator[float]:
    """Positive numbers for k = 0, 1, 2, …, from a constant, a sequence or a function of k."""
    if callable(values):
        values = map(values, itertools.count())
    if isinstance(values, str) or not np.iterable(values):
        return itertools.repeat(positive(values, name))
    checked = (positive(value, f"{name} number {k}") for k, value in enumerate(values))
    first = next(checked, None)
    if first is None:
        raise ValueError(f"{name} is an empty sequence")
    return itertools.chain([first], checked)


class Steps:
    """The step sizes of one run: iterate over it for the step to take, or to try, next."""

    def __init__(
        self,
        step: Schedule | None,
        f: Function,
        x: Array,
        backtracking: bool = False,
        growth: float = 1,
    ) -> None:
        self.growth = growth
        finite_array(f.grad(x), "the gradient at x0")
        self.backtracking = backtracking or (step is None and f.smoothness is None)
        if self.backtracking:
            self.tau = optimistic_step(f, x) if step is None else positive(step, "the first step")
            self._schedule = None
        else:
            self._schedule = schedule(1 / (f.smoothness or 1) if step is None else step, "step")
        self._f = f
        self._safe = 0.0  # the yardstick for residuals, which must not shrink with the steps

    def __iter__(self) -> Iterator[float]:
        """With backtracking, each search starts from the last accepted step, times `growth`."""
        return self._schedule or iter(lambda: self.tau, None)

    def residual(self, x: Array, z: Array, tau: float) -> float:
        """Record that a step tau led from x to z, and return how far a safe step would lead."""
        if not self._safe and not self.backtracking:
            self._safe = _safe_step(self._f, x, tau)
        move, self._safe = norm(z - x), max(self._safe, tau)
        self.tau = self.growth * tau if move else tau
        return stretched(move, self._safe / tau, x)


def stretched(move: float, stretch: float, x: Array) -> float:
    """How far a safe step would move x, given the move of one that is `stretch` times shorter.

    Rounding can swallow a short move whole. That is allowed for, until the answer is +∞: unknown.
    """
    if stretch <= 2:
        return max(stretch, 1) * move
    blur = stretch * float(np.finfo(x.dtype).eps)
    return stretch * move + blur * norm(x) if blur < 1e-3 else math.inf


def _safe_step(f: Function, x: Array, tau: float) -> float:
    """About 1/L. Computing L can cost more than the run, so a step of sensible size stands in."""
    guess = _step_from_curvature(f, x)
    if 0 < guess <= 4 * tau:
        return tau
    return 1 / f.smoothness if f.smoothness else guess or 1e-8  # flat: no step is too long


def _step_from_curvature(f: Function, x: Array) -> float:
    """1 / (the curvature of f at x, downhill), which is at least 1/L; 0 if f shows none."""
    grad = f.grad(x)
    if not grad.any():
        return 0.0
    probe = -1e-4 * (norm(x) or 1.0) * grad / norm(grad)
    with np.errstate(all="ignore"):
        change = norm(f.grad(x + probe) - grad)
    return norm(probe) / change if 1e-12 * norm(grad) < change < math.inf else 0.0


def optimistic_step(f: Function, x: Array) -> float:
    """A first step to try, in the units of the problem and not below 1/L."""
    guess = _step_from_curvature(f, x) or norm(x) / (norm(f.grad(x)) or 1.0) or 1.0
    return max(guess, 1 / f.smoothness) if f.smoothness else guess


def backtrack(f: Function, x: ArrayLike, step: float, g: Function | None = None) -> float:
    """The first τ among step, step/2, step/4, … whose parabola lies above f where the step lands:

        f(z) ≤ f(x) + ⟨∇f(x), z − x⟩ + ‖z − x‖² / 2τ,   for z = prox_τg(x − τ∇f(x)).

    Without g, this is Armijo's condition f(z) ≤ f(x) − (τ/2)‖∇f(x)‖².
    """
    x, tau, g = finite_array(x, "x"), positive(step, "step"), g or Zero()
    value, grad = f(x), finite_array(f.grad(x), "the gradient")
    noise, refused_by_value = float(np.finfo(x.dtype).eps) ** 0.7, False
    while tau > 0 and math.isfinite(value):
        z = g.prox(x - tau * grad, tau)
        d = z - x
        allowed = np.vdot(d, d) / (2 * tau)
        if allowed > noise * (abs(value) + np.vdot(x, x) / tau):
            if f(z) - value - np.vdot(grad, d) <= allowed < math.inf:
                return tau
            refused_by_value = True
        else:
            # So short a step that f(z) − f(x) is lost in rounding: read the curvature from ∇f.
            excess = np.vdot(f.grad(z) - grad, d) / 2
            if refused_by_value and excess <= 1e-3 * allowed:
                break  # the values said "curved", the gradients say "flat"
            if excess <= allowed:
                return tau
            refused_by_value = False
        tau /= 2
    raise Breakdown(
        "line_search_failed",
        "no step decreases f as its gradient promises: "
        "check that the gradient is right, and that f is finite and smooth here",
    )
