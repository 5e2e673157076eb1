"""Bounds for Douglas–Rachford, the dual methods and PDHG (chapters 11 to 13)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, nonnegative, positive
from course_lib.algorithms.bounds._shared import counts, curvatures, over


def douglas_rachford_residual(k: ArrayLike, relaxation: float, distance: float) -> Array:
    """‖y_k − x_k‖ ≤ distance / √(ω(2 − ω)k), where distance is ‖z₀ − z*‖; +∞ unless ω < 2."""
    k, omega = counts(k), positive(relaxation, "relaxation")
    return over(nonnegative(distance, "distance"), np.sqrt(max(omega * (2 - omega), 0) * k))


def douglas_rachford_factor(step: float, relaxation: float, mu: float, L: float) -> float:
    """The q in ‖z_k − z*‖ ≤ qᵏ‖z₀ − z*‖, if f is μ-strongly convex and L-smooth."""
    tau, omega = positive(step, "step"), positive(relaxation, "relaxation")
    mu, L = curvatures(mu, positive(L, "L"))
    delta = max(abs(1 - tau * c) / (1 + tau * c) for c in (mu, L))
    return abs(1 - omega / 2) + omega / 2 * delta


def dual_distance(
    k: ArrayLike, step: float, mu: float, norm_K: float, R: float, *, accelerated: bool = False
) -> Array:
    """A bound on ‖x_k − x*‖, where R = ‖u₀ − u*‖; +∞ at k = 0 and for a step above μ/‖K‖².

    It is R/√(μτk) for `dual_forward_backward`, and 2R/((k + 1)√(μτ)) for `dual_fista`.
    """
    k, step, mu = finite_array(k, "k"), positive(step, "step"), positive(mu, "mu")
    holds = (k >= 1) & (step * nonnegative(norm_K, "norm_K") ** 2 <= mu * (1 + 1e-12))
    k = np.maximum(k, 1)
    decay = 2 / (k + 1) if accelerated else 1 / np.sqrt(k)
    return np.where(holds, nonnegative(R, "R") * decay / math.sqrt(mu * step), np.inf)


def ergodic_gap_bound(
    k: ArrayLike, tau: float, sigma: float, norm_K: float, x_distance: float, u_distance: float
) -> Array:
    """A bound on 𝓛(X_k, u) − 𝓛(x, U_k), for the means X_k, U_k of `pdhg` with θ = 1.

    It holds for all x and u within the given distances of x₀ and u₀; +∞ if τσ‖K‖² > 1 or k = 0.
    """
    tau, sigma = positive(tau, "tau"), positive(sigma, "sigma")
    coupling = nonnegative(norm_K, "norm_K") * math.sqrt(tau * sigma)
    budget = nonnegative(x_distance, "x_distance") ** 2 / tau
    budget += nonnegative(u_distance, "u_distance") ** 2 / sigma
    k = finite_array(k, "k")
    return np.where((k >= 1) & (coupling <= 1 + 1e-12), budget / (2 * np.maximum(k, 1)), np.inf)
