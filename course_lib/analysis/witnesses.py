"""Look for two points that disprove a property. Finding none proves nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, nonnegative, norm, whole
from course_lib.functions import Function

Sides = Callable[[Array, Array], tuple[float, float, float]]  # left, right, rounding error


class Witness(NamedTuple):
    """At x and y, the inequality left ≤ right fails by more than rounding."""

    x: Array
    y: Array
    left: float
    right: float


@dataclass(frozen=True, repr=False)
class Search:
    claim: str
    witness: Witness | None
    trials: int

    def __bool__(self) -> bool:
        raise TypeError("a search cannot confirm a property; test `search.witness is None`")

    def __repr__(self) -> str:
        if self.witness is None:
            return f"No witness against {self.claim} in {self.trials} pairs. That is not a proof."
        x, y, left, right = self.witness
        at = ", ".join(f"{name} = {np.round(point, 6)}" for name, point in [("x", x), ("y", y)])
        return f"Refuted: {self.claim} fails at {at}, where {left:.6g} > {right:.6g}."


def refute_convexity(
    f: Callable[[Any], Any], lo: ArrayLike, hi: ArrayLike, trials: int = 2000, seed: int = 0
) -> Search:
    """Search the box [lo, hi] for x, y with f((x + y)/2) > (f(x) + f(y))/2."""
    return _search("convexity", _midpoint(f, 0.0), 2, lo, hi, trials, seed)


def refute_strong_convexity(
    f: Callable[[Any], Any],
    mu: float,
    lo: ArrayLike,
    hi: ArrayLike,
    trials: int = 2000,
    seed: int = 0,
) -> Search:
    """Search the box for x, y with f((x + y)/2) > (f(x) + f(y))/2 − (μ/8)‖x − y‖²."""
    mu = nonnegative(mu, "mu")
    return _search(f"{mu:g}-strong convexity", _midpoint(f, mu), 2, lo, hi, trials, seed)


def refute_smoothness(
    grad: Function | Callable[[Any], Any],
    L: float,
    lo: ArrayLike,
    hi: ArrayLike,
    trials: int = 2000,
    seed: int = 0,
) -> Search:
    """Search the box for x, y with ‖∇f(x) − ∇f(y)‖ > L‖x − y‖. Pass the gradient, or a Function."""
    L, gradient = nonnegative(L, "L"), grad.grad if isinstance(grad, Function) else grad

    def sides(x: Array, y: Array) -> tuple[float, float, float]:
        at_x, at_y = (finite_array(gradient(z.copy()), "the gradient", z.shape) for z in (x, y))
        noise = 1e-9 * (norm(at_x) + norm(at_y) + L * (norm(x) + norm(y)))
        return norm(at_x - at_y), L * norm(x - y), noise

    return _search(f"{L:g}-smoothness", sides, 1, lo, hi, trials, seed)


def _midpoint(f: Callable[[Any], Any], mu: float) -> Sides:
    largest = 0.0  # a small value may be the difference of large ones, and have their error

    def sides(x: Array, y: Array) -> tuple[float, float, float]:
        nonlocal largest
        with np.errstate(all="ignore"):
            values = np.array([np.asarray(f(z.copy())).item() for z in ((x + y) / 2, x, y)], float)
        values[np.isnan(values)] = np.inf  # outside the domain
        size = np.abs(values[np.isfinite(values)]).max(initial=0)
        largest = max(largest, size)
        chord = values[1:].mean() - mu / 8 * norm(x - y) ** 2
        return float(values[0]), float(chord), 1e-9 * size + 1e-14 * largest

    return sides


def _search(
    claim: str, sides: Sides, order: int, lo: ArrayLike, hi: ArrayLike, trials: int, seed: int
) -> Search:
    """Random pairs, near and far; in the second half, variations of the most promising one.

    A pair is promising if left − right is large beside ‖x − y‖ to the power `order`.
    """
    lo, hi = np.broadcast_arrays(finite_array(lo, "lo"), finite_array(hi, "hi"))
    if np.any(lo > hi):
        raise ValueError("the box is empty: lo exceeds hi")
    rng, trials = np.random.default_rng(seed), whole(trials, "trials", 1)

    def near(x: Array, spread: Any) -> Array:
        return np.asarray(np.clip(x + spread * rng.standard_normal(lo.shape), lo, hi))

    best, best_score, witness = None, -np.inf, None
    for trial in range(trials):
        if best is None or trial < trials / 2:
            x = np.asarray(rng.uniform(lo, hi))
            y = near(x, (hi - lo) * 10 ** rng.uniform(-3 if trial % 2 else -0.5, 0))
        else:
            spread = norm(best[0] - best[1]) * 10 ** rng.uniform(-2, 0)
            x, y = near(best[0], spread), near(best[1], spread)
        left, right, noise = sides(x, y)
        if right == np.inf or norm(x - y) <= 1e-6 * norm(hi - lo):
            continue
        if left - right > max(noise, witness.left - witness.right if witness else 0):
            witness = Witness(x, y, left, right)  # the most glaring one so far
        score = (left - right - noise) / norm(x - y) ** order
        if score > best_score:
            best, best_score = (x, y), score
    return Search(claim, witness, trials)
