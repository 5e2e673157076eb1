"""The two steps of PDHG: safe defaults, their balance, acceleration, and the residual."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from course_lib._inputs import Array, nonnegative, norm, positive
from course_lib.functions import Function

MARGIN = 0.98  # τσ‖K‖² for default steps
# When the default steps are balanced afresh. The list ends, so the theorem for fixed steps applies.
CHECKPOINTS = frozenset(itertools.accumulate(round(4 * 1.25**j) for j in range(30)))


class StepPair:
    """Iterate over it for (τ, σ, θ), and tell `residual` where each iteration led."""

    def __init__(
        self,
        tau: float | None,
        sigma: float | None,
        theta: float,
        norm_K: float,
        x: Array,
        u: Array,
        smooth: Function | None,
        strongly_convex: Function | None,
    ) -> None:
        self.theta, self.norm_K = nonnegative(theta, "theta"), float(norm_K) or 1.0
        self.mu = 0.0 if strongly_convex is None else _modulus(strongly_convex, self.theta)
        self.L = 0.0 if smooth is None or None not in (tau, sigma) else _smoothness(smooth)
        self.adaptive = tau is None and sigma is None and not self.mu
        if sigma is not None:
            self.sigma = positive(sigma, "sigma")
            self.tau = self._tau_for(self.sigma) if tau is None else positive(tau, "tau")
        else:
            default = 1 / ((self.mu or self.norm_K) + self.L)
            self.tau = default if tau is None else positive(tau, "tau")
            room = 1 / self.tau - (self.L if self.mu or tau is None else self.L / 2)
            if room <= 0:
                raise ValueError(f"tau = {tau:g} is too long for a smooth term with L = {self.L:g}")
            self.sigma = MARGIN * room / self.norm_K**2
        self._k, self._lead = 0, 0.0
        self._checkpoint, self._x_size, self._u_size = (x, u), norm(x), norm(u)
        self._eps = float(np.finfo(x.dtype).eps)

    def __iter__(self) -> Iterator[tuple[float, float, float]]:
        while True:
            if self.mu:
                self.theta = 1 / math.sqrt(1 + self.mu * self.tau)
            yield self.tau, self.sigma, self.theta
            if self.mu:
                self.tau, self.sigma = self.theta * self.tau, self.sigma / self.theta

    def residual(self, x: Array, u: Array, dx: Array, du: Array) -> float:
        """Record a move by (dx, du) to (x, u), and return its distance from optimality.

        The two optimality conditions fail by dx/τ and by du/σ + K(x − x̄). Both are turned into
        lengths by the sizes of x, u and K, so that short steps do not make them small.
        """
        self._x_size, self._u_size = max(self._x_size, norm(x)), max(self._u_size, norm(u))
        stretch = 1 / (self.tau * self.sigma * self.norm_K**2)
        swallowed = False  # whether rounding may have eaten one of the two moves
        if self._x_size and self._u_size:
            balanced = self._x_size / (self._u_size * self.norm_K)  # the τ that suits these sizes
            stretch = balanced / self.tau
            swallowed = self._eps * max(stretch, 1 / (balanced * self.sigma * self.norm_K**2)) > 0.1
        move = norm(dx)
        length = max(stretch, 1) * move + self._lead + norm(du) / (self.sigma * self.norm_K)
        self._k, self._lead = self._k + 1, self.theta * move
        if self.adaptive and self._k in CHECKPOINTS:
            self._balance(x, u)
        return math.inf if swallowed else length

    def _balance(self, x: Array, u: Array) -> None:
        """Move √(τ/σ) half-way, on a log scale, to the ratio of the recent moves of x and u."""
        (x_old, u_old), self._checkpoint = self._checkpoint, (x, u)
        x_move, u_move = norm(x - x_old), norm(u - u_old)
        if x_move <= 100 * self._eps * norm(x) and u_move <= 100 * self._eps * norm(u):
            return  # only rounding errors are moving
        wanted = self.sigma * self.norm_K * x_move / u_move if u_move else math.inf
        self.sigma /= math.sqrt(min(max(wanted, 1e-2), 1e2))
        self.tau = self._tau_for(self.sigma)

    def _tau_for(self, sigma: float) -> float:
        return 1 / (sigma * self.norm_K**2 / MARGIN + self.L)


def _modulus(f: Function, theta: float) -> float:
    if theta != 1:
        raise ValueError("accelerate chooses θ itself: leave theta out")
    if not f.strong_convexity:
        raise ValueError(f"accelerate needs a strongly convex f, and {f} is not known to be")
    return float(f.strong_convexity)


def _smoothness(smooth: Function) -> float:
    if smooth.smoothness is None:
        raise ValueError(f"smooth = {smooth} has no known smoothness L: give both tau and sigma")
    return float(smooth.smoothness)
