"""The Picard and Krasnosel'skii–Mann iterations, and their bounds (chapter 06).

Entry k of a run's `reports["residual"]` is ‖T(x_k) − x_k‖, whatever the weights. A small residual
means that x is nearly fixed. It cannot prove that a fixed point exists: `run` takes a move of less
than about 1000 roundings of x for none at all, as with x ↦ x + 1 started at 10¹³.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, nonnegative, norm, positive, whole
from course_lib.algorithms.bounds import linear_distance
from course_lib.algorithms.iterate import Iterate, algorithm, starting_point
from course_lib.algorithms.maps import AnyMap, Map
from course_lib.algorithms.steps import Schedule, schedule

__all__ = ["banach_distance", "banach_iterations", "km_residual", "krasnoselskii_mann", "picard"]


@algorithm
def picard(T: AnyMap, x0: ArrayLike) -> Iterator[Iterate]:
    """Apply T again and again. Converges if T is a contraction, or averaged with a fixed point."""
    T, x = _checked(T, x0)
    yield Iterate(x)
    while True:
        x, previous = T(x), x
        yield Iterate(x, norm(x - previous))


@algorithm
def krasnoselskii_mann(T: AnyMap, x0: ArrayLike, alpha: Schedule = 0.5) -> Iterator[Iterate]:
    """Go the fraction alpha of the way from x to T(x), again and again.

    Converges if T is nonexpansive with a fixed point, and the weights lie in (0, 1] with
    Σα(1 − α) = ∞. If T is itself β-averaged, any constant weight below 1/β will do.
    """
    T, x = _checked(T, x0)
    weights = schedule(alpha, "alpha")
    yield Iterate(x)
    for weight in weights:
        target = T(x)
        x, previous = (1 - weight) * x + weight * target, x
        yield Iterate(x, norm(target - previous), alpha=weight)


def _checked(T: AnyMap, x0: ArrayLike) -> tuple[Map, Array]:
    """T as a `Map`, tried once so that a wrong shape fails at the call, and a copy of x0."""
    T, x = T if isinstance(T, Map) else Map(T), starting_point(x0)
    T(x)
    return T, x


def banach_distance(k: ArrayLike, factor: float, first_move: float) -> Array:
    """qᵏ‖x₁ − x₀‖/(1 − q) ≥ ‖x_k − x*‖, for Picard on a q-contraction; +∞ if q ≥ 1."""
    q = math.inf if factor == math.inf else nonnegative(factor, "factor")
    moves = linear_distance(k, min(q, 1), nonnegative(first_move, "first_move"))
    return moves / (1 - q) if q < 1 else moves + math.inf


def banach_iterations(factor: float, first_move: float, accuracy: float) -> float:
    """The first whole k at which `banach_distance` is at most `accuracy`; +∞ if q ≥ 1."""
    accuracy, start = positive(accuracy, "accuracy"), banach_distance(0, factor, first_move)
    if start == math.inf:
        return math.inf
    if start <= accuracy:
        return 0
    k = math.ceil((math.log(accuracy) - math.log(start)) / math.log(factor)) if factor else 1
    # Where the bound meets the accuracy exactly, the logarithms may round either way.
    return next(
        (j for j in (k - 1, k) if banach_distance(j, factor, first_move) <= accuracy), k + 1
    )


def km_residual(k: ArrayLike, alpha: Schedule, distance: float) -> Array:
    """‖x₀ − x*‖ / √(Σ_{j≤k} α_j(1 − α_j)) ≥ ‖T(x_k) − x_k‖, for KM on a nonexpansive T.

    It is +∞ from the first weight above 1 on, and while every weight is 1.
    """
    k, distance = finite_array(k, "k"), nonnegative(distance, "distance")
    if np.any(k < 0) or np.any(k % 1):
        raise ValueError("k must be whole and not negative")
    if callable(alpha) or np.iterable(alpha):
        n = whole(k.max(), "k") + 1
        a = np.fromiter(itertools.islice(schedule(alpha, "alpha"), n), float)
        if len(a) < n:
            raise ValueError(f"k = {n - 1} needs {n} weights, but alpha has only {len(a)}")
        total = np.cumsum(np.where(a <= 1, a * (1 - a), -np.inf))[k.astype(int)]
    else:
        weight = positive(alpha, "alpha")
        total = (k + 1) * weight * (1 - weight)
    root = np.sqrt(np.maximum(total, 0))
    return np.divide(distance, root, out=np.full(k.shape, np.inf), where=root > 0)[()]
