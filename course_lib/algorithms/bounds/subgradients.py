"""Bounds for the subgradient method (chapter 09).

G bounds the norms of the subgradients used, `distance` is ‖x₀ − x*‖, and the gap after k
subgradients is the best one, min(f(x₀), …, f(x_{k−1})) − min f. For k = 0 the bounds are +∞.
"""

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, nonnegative, positive
from course_lib.algorithms.bounds._shared import counts, over


def subgradient_gap(steps: ArrayLike, G: float, distance: float) -> Array:
    """(distance² + G²Στ_j²) / (2Στ_j), with sums over j < k, for k = 0, 1, …, len(steps)."""
    steps = finite_array(steps, "steps").astype(float)
    positive(steps.min(), "every step")
    spent = nonnegative(distance, "distance") ** 2 + np.cumsum((nonnegative(G, "G") * steps) ** 2)
    return np.append(np.inf, spent / (2 * np.cumsum(steps)))


def subgradient_length_gap(lengths: ArrayLike, G: float, distance: float) -> Array:
    """G(distance² + Σs_j²) / (2Σs_j), for the rule "length"; for "normalised", pass max(1, G)."""
    return positive(G, "G") * subgradient_gap(finite_array(lengths, "lengths"), 1, distance)


def subgradient_budget_gap(k: ArrayLike, G: float, distance: float) -> Array:
    """G·distance/√k: for the fixed length distance/√k, and at every k for Polyak's step."""
    return _product_over(np.sqrt(counts(k)), G, distance)


def subgradient_lower_bound(k: ArrayLike, G: float, distance: float) -> Array:
    """G·distance / (2(1 + √k)): for each k, some problem in k variables leaves this gap.

    It holds for every method whose iterates stay in x₀ + the span of the subgradients seen.
    """
    k = counts(k)
    return _product_over(2 * (1 + np.sqrt(k)) * (k > 0), G, distance)


def _product_over(denominator: Array, G: float, distance: float) -> Array:
    return over(nonnegative(G, "G") * nonnegative(distance, "distance"), denominator)
