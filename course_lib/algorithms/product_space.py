"""Splitting with extra variables: a copy of x for each term, or y = Ax (chapter 11)."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, norm, positive
from course_lib.algorithms.iterate import Iterate, algorithm, starting_point
from course_lib.algorithms.projections import Separation
from course_lib.algorithms.scale import Scale
from course_lib.algorithms.steps import Schedule, Steps, schedule
from course_lib.functions import Function, Indicator, UnavailableError
from course_lib.operators import as_operator


@algorithm
def parallel_douglas_rachford(
    fs: Iterable[Function],
    x0: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    step: float | None = None,
    relaxation: Schedule = 1.0,
) -> Iterator[Iterate]:
    """Minimise Σfᵢ by Spingarn's method. The weights change the route, not the minimiser.

    They are scaled to sum to 1. The report `proposals` holds each term's prox, one to a row.
    """
    fs, x = _terms(fs, "fs", x0)
    w, scale, separation = _weights(weights, len(fs)), Scale(fs, x), Separation(fs)
    tau, relaxations = scale.step(step), schedule(relaxation, "relaxation")
    z = np.array([x] * len(fs))
    yield Iterate(x)
    for omega in relaxations:
        p = np.array([f.prox(z[i], tau / w[i]) for i, f in enumerate(fs)])
        x = _mean(w, p)
        y = 2 * x - _mean(w, z)  # the mean of the reflections 2pᵢ − zᵢ
        z = z + omega * (y - p)
        yield Iterate(x, scale.residual(y, p, tau), proposals=p, z=z, step=tau)
        separation.check(x, norm(y - p))


@algorithm
def generalised_forward_backward(
    f: Function,
    gs: Iterable[Function],
    x0: ArrayLike,
    step: float | None = None,
    *,
    weights: ArrayLike | None = None,
    relaxation: Schedule = 1.0,
) -> Iterator[Iterate]:
    """Minimise f + Σgᵢ, for a smooth f and gᵢ with proxes. The default step is 1/L.

    Converges for τ < 2/L and a constant relaxation below 2 − τL/2, if 0 ∈ ∇f(x) + Σ∂gᵢ(x) for
    some x.
    """
    gs, x = _terms(gs, "gs", starting_point(x0, f=f))
    w, separation = _weights(weights, len(gs)), Separation(gs)
    steps = Steps(None if step is None else positive(step, "step"), f, x)
    if steps.backtracking:
        raise ValueError(f"{f} has no known smoothness L, so give a step below 2/L")
    z, relaxations = np.array([x] * len(gs)), schedule(relaxation, "relaxation")
    yield Iterate(x)
    for tau, omega in zip(steps, relaxations, strict=False):
        forward = x - tau * f.grad(x)
        p = np.array([g.prox(forward + x - z[i], tau / w[i]) for i, g in enumerate(gs)])
        z = z + omega * (p - x)
        residual, x = steps.residual(x, p, tau), _mean(w, z)
        yield Iterate(x, residual, proposals=p, step=tau)
        separation.check(x, residual)


@algorithm
def projective_splitting(
    fs: Iterable[Function],
    x0: ArrayLike,
    step: ArrayLike | Callable[[int], ArrayLike] | None = None,
    *,
    relaxation: Schedule = 1.0,
) -> Iterator[Iterate]:
    """Minimise Σfᵢ by projecting (x, u₁, …, uₙ) on half-spaces that hold every solution.

    The step is one number, one for each term, or a function of k that returns either. It may
    change freely between two positive bounds. The report `slopes` holds the uᵢ, which sum to 0.
    """
    fs, x = _terms(fs, "fs", x0)
    n, scale, separation = len(fs), Scale(fs, x), Separation(fs)
    steps = _steps_by_term(scale.step(None) if step is None else step, n)
    taus, relaxations = next(steps), schedule(relaxation, "relaxation")
    sigma, u = math.exp(np.log(taus).mean()), np.zeros((n, *x.shape), x.dtype)  # σ weighs x and u
    yield Iterate(x)
    for omega in relaxations:
        p = np.array([f.prox(x + taus[i] * u[i], taus[i]) for i, f in enumerate(fs)])
        v = np.array([u[i] + (x - p[i]) / taus[i] for i in range(n)])  # vᵢ ∈ ∂fᵢ(pᵢ)
        residual = max(scale.residual(x, p[i], taus[i]) for i in range(n))
        dx, du = sigma * v.mean(axis=0), (p - p.mean(axis=0)) / sigma  # the half-space's normal
        if squared := n * norm(dx) ** 2 / sigma + sigma * norm(du) ** 2:
            theta = omega * float(np.vdot(x - p, v - u)) / squared
            x, u = x - theta * dx, u - theta * du
        yield Iterate(x, residual, slopes=u)
        separation.check(x, residual)
        taus = next(steps)


def _terms(fs: Iterable[Function], name: str, x0: ArrayLike) -> tuple[list[Function], Array]:
    if not isinstance(fs, Iterable):
        raise TypeError(f"{name} must be a list of functions, got {fs!r:.60}")
    if not (fs := list(fs)):
        raise ValueError(f"{name} is empty")
    return fs, starting_point(x0, **{f"{name}[{i}]": f for i, f in enumerate(fs)})


def _weights(weights: ArrayLike | None, n: int) -> list[float]:
    given = np.ones(n) if weights is None else finite_array(weights, "weights", (n,))
    w = [positive(float(weight), "each weight") for weight in given]
    return [weight / sum(w) for weight in w]


def _mean(w: list[float], rows: Array) -> Array:
    return np.asarray(sum(weight * row for weight, row in zip(w, rows, strict=True)))


def _steps_by_term(step: Any, n: int) -> Iterator[list[float]]:
    for k in itertools.count():
        taus = finite_array(step(k) if callable(step) else step, "step")
        if taus.shape not in ((), (n,)):
            raise ValueError(f"step must be one number or {n}, got shape {taus.shape}")
        yield [positive(float(tau), "step") for tau in np.broadcast_to(taus, n)]


def graph_projection(A: Any) -> Callable[[ArrayLike, ArrayLike], tuple[Array, Array]]:
    """The projection on {(x, y): y = Ax}, as a function of x and y.

    The smaller of I + AᵀA and I + AAᵀ is factorised once, here. A large operator that is known
    only by its products is handled by conjugate gradients.
    """
    K = as_operator(A)
    wide = math.prod(K.out_shape) < math.prod(K.in_shape)
    solve = (K.T if wide else K)._solver()

    def project(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        x, y = finite_array(x, "x", K.in_shape), finite_array(y, "y", K.out_shape)
        try:
            if wide:
                p = x - K.T @ solve((K @ x - y).ravel()).reshape(y.shape)
            else:
                p = solve((x + K.T @ y).ravel()).reshape(x.shape)
        except ArithmeticError:
            raise UnavailableError(f"I + AᵀA is too ill-conditioned for {K}; rescale it") from None
        return p.astype(x.dtype), (K @ p).astype(y.dtype)

    return project


class IndGraph(Indicator):
    """The pairs with y = Ax, each stored as one flat vector: x, then y."""

    def __init__(self, A: Any) -> None:
        self.A, self._project_pair = as_operator(A), graph_projection(A)
        self.sizes = math.prod(self.A.in_shape), math.prod(self.A.out_shape)
        self.shape = (sum(self.sizes),)

    def split(self, pair: ArrayLike) -> tuple[Array, Array]:
        """x and y, in their own shapes."""
        pair, n = self._point(pair), self.sizes[0]
        return pair[:n].reshape(self.A.in_shape), pair[n:].reshape(self.A.out_shape)

    def _project(self, x: Array) -> Array:
        return np.concatenate([part.ravel() for part in self._project_pair(*self.split(x))])

    def __repr__(self) -> str:
        return f"IndGraph({self.A})"
