"""The checks and the division that several bounds need."""

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, nonnegative


def counts(k: ArrayLike) -> Array:
    k = finite_array(k, "k")
    if np.any(k < 0):
        raise ValueError("k must not be negative")
    return k


def curvatures(mu: float, L: float) -> tuple[float, float]:
    mu, L = nonnegative(mu, "mu"), nonnegative(L, "L")
    if mu > L * (1 + 1e-9):
        raise ValueError(f"mu = {mu:g} exceeds L = {L:g}; are they swapped?")
    return mu, L


def over(numerator: float, denominator: Array) -> Array:
    """The quotient where the denominator is positive, and +∞ elsewhere."""
    bound = np.full(np.shape(denominator), np.inf)
    return np.divide(numerator, denominator, out=bound, where=denominator > 0)[()]
