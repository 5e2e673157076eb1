"""The problem min f(x) + g(Kx), as ADMM and the method of multipliers see it (chapter 14)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, norm
from course_lib.algorithms.iterate import Iterate, starting_point
from course_lib.algorithms.scale import Scale
from course_lib.algorithms.subproblems import holds_image_operator, is_isometry
from course_lib.functions import Function
from course_lib.functions.base import as_function
from course_lib.operators import Operator, as_operator


class Splitting:
    """The checked data of min f(x) + g(Kx), its default step and penalty, and its residuals."""

    def __init__(
        self, f: Function, g: Function, K: Any, x0: ArrayLike, u0: ArrayLike | None, name: str = "K"
    ) -> None:
        x, self.K = starting_point(x0, f=f), as_operator(K, name)
        inputs, outputs = self.K.in_shape, self.K.out_shape
        if x.shape != inputs:
            raise ValueError(f"x0 has shape {x.shape}, but {name} needs shape {inputs}")
        if as_function(g, "g").shape not in (None, outputs):
            raise ValueError(f"{name}x has shape {outputs}, but g = {g} needs shape {g.shape}")
        if not self.K.norm:
            raise ValueError(f"{name} is zero, so nothing is coupled: minimise f alone")
        u = np.zeros(outputs, x.dtype) if u0 is None else finite_array(u0, "u0", outputs).copy()
        self.parts, self.dtype = (f, g, self.K, x, u), x.dtype
        self.step = _natural_step(f, g, self.K, x.astype(float))
        # The best penalty goes with 1/(σ_max·σ_min) of K, and σ_min is guessed as σ_max/10.
        self.penalty = (1 if is_isometry(self.K) else 10) / (self.step * self.K.norm**2)

    def iterate(
        self, x: Array, Kx: Array, y: Array, u: Array, v: Array, gamma: float, tau: float = np.inf
    ) -> Iterate:
        """Given v ∈ ∂f(x) and u ∈ ∂g(y), x is optimal if Kx − y = 0 and v + Kᵀu = 0."""
        pull = self.K.T @ u
        primal, dual = norm(Kx - y), norm(v + pull)
        residual, eps = max(primal / self.K.norm, self.step * dual), float(np.finfo(self.dtype).eps)
        stretch = self.step * max(gamma * self.K.norm**2, 1 / tau)
        if stretch > 1e4:  # rounding can swallow so short a move whole
            blur = stretch * eps * norm(x)
            residual, dual = residual + blur, dual + blur / self.step
        elif max(residual, norm(x)) <= 100 * eps * self.step * norm(pull):
            residual = 0.0  # the solution is 0, and x is rounding noise
        return Iterate(
            x.astype(self.dtype, copy=False),
            residual,
            y=y,
            u=u,
            penalty=gamma,
            primal_residual=primal,
            dual_residual=dual,
            primal_scale=max(norm(Kx), norm(y)),
            dual_scale=max(norm(v), norm(pull)),
            dimensions=(y.size, x.size),
        )


def _natural_step(f: Function, g: Function, K: Operator, x: Array) -> float:
    """A step for the prox of f: from curvature if there is any, else from lengths and slopes."""
    for h, point, stretch in ((f, x, 1.0), (g, K @ x, K.norm**2)):
        if h.smoothness:  # the strong convexity of an image's data term would cost a dense SVD
            step = 10 / h.smoothness if holds_image_operator(h) else Scale([h], point).natural
            return step / stretch
    length = max(norm(x), _rest(f, x), _rest(g, K @ x) / K.norm) or 1.0

    def step_of(h: Function, shape: tuple[int, ...], size: float) -> float:
        point = np.random.default_rng(0).standard_normal(shape)
        if h.smoothness == 0 and not h.grad(point).any():
            return 0.0  # a constant has no scale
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
