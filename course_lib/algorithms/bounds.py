"""What the theorems promise after k iterations. Where they promise nothing, the bound is +∞.

`distance` is ‖x₀ − x*‖, and a gap is F(x_k) − min F. The argument k may be an array.
"""

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, nonnegative, positive


def _counts(k: ArrayLike) -> Array:
    k = finite_array(k, "k")
    if np.any(k < 0):
        raise ValueError("k must not be negative")
    return k


def _squared_distance_over(denominator: Array, distance: float) -> Array:
    bound = np.full(np.shape(denominator), np.inf)
    squared = nonnegative(distance, "distance") ** 2
    return np.divide(squared, denominator, out=bound, where=denominator > 0)[()]


def descent_gap(k: ArrayLike, step: float, L: float, distance: float) -> Array:
    """distance² / (2k·min(τ, 2/L − τ)): gradient descent, projected gradient, forward–backward."""
    step, L = positive(step, "step"), nonnegative(L, "L")
    margin = min(step, 2 / L - step) if L else step
    return _squared_distance_over(2 * _counts(k) * margin, distance)


def proximal_point_gap(steps: ArrayLike, distance: float) -> Array:
    """distance² / (2(τ₀ + … + τ_{k−1})), for k = 0, 1, …, len(steps)."""
    steps = finite_array(steps, "steps")
    positive(steps.min(), "every step")
    return _squared_distance_over(2 * np.append(0, np.cumsum(steps)), distance)


def fista_gap(k: ArrayLike, step: float, L: float, distance: float, a: float = 2.0) -> Array:
    """a²·distance² / (2τ(k + a − 1)²), for τ ≤ 1/L and a ≥ 2, without restart.

    The default a = 2 also covers Beck and Teboulle's momentum.
    """
    k, step, a = _counts(k), positive(step, "step"), positive(a, "a")
    covered = (k > 0) & (step * nonnegative(L, "L") <= 1 + 1e-12) & (a >= 2)
    return _squared_distance_over(covered * 2 * step * ((k + a - 1) / a) ** 2, distance)


def contraction_factor(step: float, mu: float, L: float, mu_g: float = 0.0) -> float:
    """The Lipschitz constant of one forward–backward step; a contraction if it is below 1.

    f is mu-strongly convex and L-smooth, and g is mu_g-strongly convex.
    """
    step, (mu, L) = positive(step, "step"), _curvatures(mu, L)
    return max(abs(1 - step * mu), abs(1 - step * L)) / (1 + step * nonnegative(mu_g, "mu_g"))


def linear_distance(k: ArrayLike, factor: float, distance: float) -> Array:
    """factorᵏ · distance: a bound on ‖x_k − x*‖ when each step contracts by `factor`."""
    with np.errstate(over="ignore"):
        return nonnegative(distance, "distance") * nonnegative(factor, "factor") ** _counts(k)


def best_step(mu: float, L: float) -> float:
    """2/(μ + L), the constant step with the smallest contraction factor."""
    return 2 / sum(_curvatures(positive(mu, "mu"), L))


def _curvatures(mu: float, L: float) -> tuple[float, float]:
    mu, L = nonnegative(mu, "mu"), nonnegative(L, "L")
    if mu > L * (1 + 1e-9):
        raise ValueError(f"mu = {mu:g} exceeds L = {L:g}; are they swapped?")
    return mu, L
