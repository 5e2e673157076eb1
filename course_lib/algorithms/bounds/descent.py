"""Bounds for gradient, Newton and forward–backward steps (chapters 07, 08 and 10)."""

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, nonnegative, positive
from course_lib.algorithms.bounds._shared import counts, curvatures, over


def descent_gap(k: ArrayLike, step: float, L: float, distance: float) -> Array:
    """distance² / (2k·min(τ, 2/L − τ)): gradient descent, projected gradient, forward–backward."""
    step, L = positive(step, "step"), nonnegative(L, "L")
    margin = min(step, 2 / L - step) if L else step
    return _squared_distance_over(2 * counts(k) * margin, distance)


def proximal_point_gap(steps: ArrayLike, distance: float) -> Array:
    """distance² / (2(τ₀ + … + τ_{k−1})), for k = 0, 1, …, len(steps)."""
    steps = finite_array(steps, "steps")
    positive(steps.min(), "every step")
    return _squared_distance_over(2 * np.append(0, np.cumsum(steps)), distance)


def fista_gap(k: ArrayLike, step: float, L: float, distance: float, a: float = 2.0) -> Array:
    """a²·distance² / (2τ(k + a − 1)²), for τ ≤ 1/L and a ≥ 2, without restart.

    The default a = 2 also covers Beck and Teboulle's momentum.
    """
    k, step, a = counts(k), positive(step, "step"), positive(a, "a")
    covered = (k > 0) & (step * nonnegative(L, "L") <= 1 + 1e-12) & (a >= 2)
    return _squared_distance_over(covered * 2 * step * ((k + a - 1) / a) ** 2, distance)


def contraction_factor(step: float, mu: float, L: float, mu_g: float = 0.0) -> float:
    """The Lipschitz constant of one forward–backward step; a contraction if it is below 1.

    f is mu-strongly convex and L-smooth, and g is mu_g-strongly convex.
    """
    step, (mu, L) = positive(step, "step"), curvatures(mu, L)
    return max(abs(1 - step * mu), abs(1 - step * L)) / (1 + step * nonnegative(mu_g, "mu_g"))


def best_step(mu: float, L: float) -> float:
    """2/(μ + L), the constant step with the smallest contraction factor."""
    return 2 / sum(curvatures(positive(mu, "mu"), L))


def newton_distance(k: ArrayLike, mu: float, M: float, distance: float) -> Array:
    """Pure Newton: ‖x_k − x*‖ ≤ r (R/r)^(2^k), with r = 2μ/M and R = `distance`.

    f is μ-strongly convex and its Hessian is M-Lipschitz. The bound falls only if R < r.
    """
    radius = 2 * positive(mu, "mu") / positive(M, "M")
    with np.errstate(over="ignore"):
        return radius * (nonnegative(distance, "distance") / radius) ** np.exp2(k, dtype=float)


def damped_newton_gap(k: ArrayLike, mu: float, L: float, gap: float) -> Array:
    """Damped Newton, from any start: f(x_k) − min f ≤ (1 − 3/(8κ²))^k · gap, with κ = L/μ."""
    mu, L = curvatures(positive(mu, "mu"), L)
    return nonnegative(gap, "gap") * (1 - 3 / 8 * (mu / L) ** 2) ** np.asarray(k, dtype=float)


def _squared_distance_over(denominator: Array, distance: float) -> Array:
    return over(nonnegative(distance, "distance") ** 2, denominator)
