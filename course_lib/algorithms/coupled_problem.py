"""The problem min f(x) + g(Kx), as ADMM and the method of multipliers see it (chapter 14)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, norm
from course_lib.algorithms.iterate import Iterate, require_shape, starting_pair
from course_lib.algorithms.residuals import residual_reports
from course_lib.algorithms.scale import Scale
from course_lib.algorithms.subproblems import holds_image_operator, is_isometry
from course_lib.functions import Function
from course_lib.operators import Operator, as_operator


class Splitting:
    """The checked data of min f(x) + g(Kx), its default step and penalty, and its residuals."""

    def __init__(
        self, f: Function, g: Function, K: Any, x0: ArrayLike, u0: ArrayLike | None, name: str = "K"
    ) -> None:
        self.K = as_operator(K, name)
        x, u = starting_pair(x0, u0, self.K, name, f=f)
        require_shape(self.K.out_shape, f"{name}x", g=g)
        if not self.K.norm:
            raise ValueError(f"{name} is zero, so nothing is coupled: minimise f alone")
        self.parts, self.dtype = (f, g, self.K, x, u), x.dtype
        self.step = _natural_step(f, g, self.K, x.astype(float))
        # The best penalty goes with 1/(σ_max·σ_min) of K, and σ_min is guessed as σ_max/10.
        self.penalty = (1 if is_isometry(self.K) else 10) / (self.step * self.K.norm**2)

    def iterate(
        self, x: Array, Kx: Array, y: Array, u: Array, v: Array, gamma: float, tau: float = np.inf
    ) -> Iterate:
        """Given v ∈ ∂f(x) and u ∈ ∂g(y), x is optimal if Kx − y = 0 and v + Kᵀu = 0."""
        pull = self.K.T @ u
        reports, eps = residual_reports(Kx, y, v, pull), float(np.finfo(self.dtype).eps)
        residual = max(
            reports["primal_residual"] / self.K.norm, self.step * reports["dual_residual"]
        )
        stretch = self.step * max(gamma * self.K.norm**2, 1 / tau)
        if stretch > 1e4:  # rounding can swallow so short a move whole
            blur = stretch * eps * norm(x)
            residual += blur
            reports["dual_residual"] += blur / self.step
        elif max(residual, norm(x)) <= 100 * eps * self.step * norm(pull):
            residual = 0.0  # the solution is 0, and x is rounding noise
        x = x.astype(self.dtype, copy=False)
        return Iterate(x, residual, y=y, u=u, penalty=gamma, **reports)


def _natural_step(f: Function, g: Function, K: Operator, x: Array) -> float:
    """A step for the prox of f: from curvature if there is any, else from lengths and slopes."""
    for h, point, stretch in ((f, x, 1.0), (g, K @ x, K.norm**2)):
        if h.smoothness:  # an image's data term counts as ill-conditioned, which spares an SVD
            step = 10 / h.smoothness if holds_image_operator(h) else Scale([h], point).natural
            return step / stretch
    length = max(norm(x), _rest(f, x), _rest(g, K @ x) / K.norm) or 1.0

    def step_of(h: Function, shape: tuple[int, ...], size: float) -> float:
        point = np.random.default_rng(0).standard_normal(shape)
        return size**2 * Scale([h.scale(size)], point / norm(point)).natural

    steps = step_of(f, K.in_shape, length), step_of(g, K.out_shape, length * K.norm) / K.norm**2
    return min((step for step in steps if step), default=1.0)


def _rest(h: Function, point: Array) -> float:
    """How far out a minimiser of h lies; 0 if none is found."""
    if h.accuracy:
        return 0.0
    for step in (1e12, 1e24):
        rest = h.prox(point, step)
        if rest.any() and norm(h.prox(point, 2 * step) - rest) <= 0.01 * norm(rest):
            return norm(rest)
    return 0.0
