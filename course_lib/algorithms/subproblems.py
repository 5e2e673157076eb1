"""The inner problem of the multiplier methods: minimise f(x) + (γ/2)‖Kx − w‖² for many w."""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from course_lib._inputs import Array, norm
from course_lib.algorithms.iterate import Breakdown
from course_lib.functions import Function
from course_lib.functions.calculus import Multiple, Scaled, Shifted
from course_lib.functions.combinations import Sum
from course_lib.functions.quadratic import Degree2, LeastSquares
from course_lib.operators import Matrix, Operator

SMALL = 2000  # up to this many unknowns: dense factors, or an inner loop for a general f
INNER_LIMIT = 20_000


class Subproblem:
    """`solve(w, gamma, guess)` gives the minimiser x and a subgradient of f at x.

    The subgradient is a true one even if x is inexact, so the outer residuals cannot be fooled.
    `method` names the route taken. `advice` goes into the error if there is no good one.
    """

    def __init__(self, f: Function, K: Operator, advice: str) -> None:
        self.f, self.K, self.advice = f, K, advice
        self.size = math.prod(K.in_shape)
        self._factorised: tuple[float, Callable[[Array], Array]] | None = None
        if is_isometry(K):
            self.method = "prox"
        elif not _is_quadratic(f):
            self.method = "accelerated gradient"
            if self.size > SMALL:
                raise ValueError(
                    f"the subproblem with {f} has no direct solution, and with {self.size} "
                    f"unknowns an inner loop is too slow: {advice}"
                )
        elif f._isotropic and f.strong_convexity and K.structured:
            self.method = "transform"
        elif isinstance(K, Matrix) and self.size <= SMALL and not holds_image_operator(f):
            self.method = "factorisation"
        else:
            self.method = "conjugate gradients"

    def solve(self, w: Array, gamma: float, guess: Array) -> tuple[Array, Array]:
        f, K = self.f, self.K
        if self.method == "prox":
            centre, tau = (K.T @ w) / K.norm**2, 1 / (gamma * K.norm**2)
            x = f.prox(centre, tau)
            return x, (centre - x) / tau
        if self.method == "accelerated gradient":
            return self._descend(w.astype(float), gamma, guess.astype(float))
        rhs = gamma * (K.T @ w) - self._slope_at_zero  # of the system (∇²f + γKᵀK)x = rhs
        if self.method == "transform":
            x = K.solve(gamma / f.strong_convexity, rhs / f.strong_convexity)
        elif self.method == "factorisation":
            if self._factorised is None or self._factorised[0] != gamma:
                self._factorised = gamma, self._factorise(gamma)
            x = self._factorised[1](rhs)
        else:
            x = self._conjugate_gradients(rhs, gamma, guess)
        return x, f.grad(x)

    @cached_property
    def _slope_at_zero(self) -> Array:
        return self.f.grad(np.zeros(self.K.in_shape))

    def _factorise(self, gamma: float) -> Callable[[Array], Array]:
        from scipy.linalg import cho_factor, cho_solve, pinvh

        system = self.f.hessian(np.zeros(self.size)) + gamma * self.K.gram()
        try:
            factor = cho_factor(system)
            if np.all(np.diag(factor[0]) ** 2 > 1e-12 * np.diag(system)):
                return partial(cho_solve, factor, check_finite=False)
        except np.linalg.LinAlgError:
            pass
        inverse, c = pinvh(system), self._slope_at_zero  # singular: take the shortest minimiser
        if norm(system @ (inverse @ c) - c) > 1e-6 * norm(c):
            raise self._failure("has no minimiser that can be computed")
        return partial(np.matmul, inverse)

    def _conjugate_gradients(self, rhs: Array, gamma: float, guess: Array) -> Array:
        from scipy.sparse.linalg import LinearOperator, cg

        def apply(flat: Array) -> Array:
            d = flat.reshape(guess.shape)
            return (_curvature(self.f, d) + gamma * (self.K.T @ (self.K @ d))).ravel()

        system = LinearOperator((self.size,) * 2, apply, dtype=float)
        start = guess.astype(float).ravel()
        with np.errstate(divide="ignore", invalid="ignore"):
            x, failed = cg(system, rhs.ravel(), start, rtol=1e-12, maxiter=INNER_LIMIT)
        if failed:
            raise self._failure("was not solved by conjugate gradients")
        return x.reshape(guess.shape)

    def _descend(self, w: Array, gamma: float, x: Array) -> tuple[Array, Array]:
        """FISTA with restarts. A smooth f goes into the gradient step, any other into the prox."""
        f, K, smooth = self.f, self.K, self.f.smoothness is not None
        tau = 1 / (gamma * K.norm**2 + (f.smoothness or 0))
        tol = 1e-13 if smooth else max(1e-13, f.accuracy)
        ahead, age, reach = x, 0, norm(w) / K.norm
        for _ in range(INNER_LIMIT):
            forward = ahead - tau * gamma * (K.T @ (K @ ahead - w))
            new = forward - tau * f.grad(ahead) if smooth else f.prox(forward, tau)
            if norm(new - ahead) <= tol * max(norm(new), reach):
                return new, f.grad(new) if smooth else (forward - new) / tau
            age = 0 if np.vdot(ahead - new, new - x) > 0 else age + 1
            x, ahead = new, new + age / (age + 3) * (new - x)
        raise self._failure(f"was not solved in {INNER_LIMIT} inner iterations")

    def _failure(self, what: str) -> Breakdown:
        return Breakdown(
            "subproblem_failed",
            f"the subproblem {what}. If the problem is bounded below, change the penalty or "
            + self.advice,
        )


def is_isometry(K: Operator) -> bool:
    """Whether KᵀK is a multiple of I: no other matrix has a random vector as an eigenvector."""
    probe = np.random.default_rng(0).standard_normal(K.in_shape)
    image = K.T @ (K @ probe)
    return norm(image - K.norm**2 * probe) <= 1e-13 * norm(image)


def _parts(f: Function) -> list[Function]:
    """The functions from which f is made by the rules that keep a quadratic quadratic."""
    if isinstance(f, Sum):
        return _parts(f.f) + _parts(f.g)
    return _parts(f.f) if isinstance(f, Multiple | Shifted | Scaled) else [f]


def _is_quadratic(f: Function) -> bool:
    return all(part._isotropic or isinstance(part, Degree2) for part in _parts(f))


def holds_image_operator(f: Function) -> bool:
    return any(isinstance(p, LeastSquares) and not isinstance(p.A, Matrix) for p in _parts(f))


def _curvature(f: Function, d: Array) -> Array:
    """∇²f·d for a quadratic f. A difference of gradients would lose a small d in rounding."""
    if f._isotropic:
        return f.strong_convexity * d
    if isinstance(f, Sum):
        return _curvature(f.f, d) + _curvature(f.g, d)
    if isinstance(f, Multiple):
        return f.weight * _curvature(f.f, d)
    if isinstance(f, Scaled):
        return f.t**2 * _curvature(f.f, d)
    if isinstance(f, Shifted):
        return _curvature(f.f, d)
    return f.A.T @ (f.A @ d) if isinstance(f, LeastSquares) else f.hessian(d) @ d
