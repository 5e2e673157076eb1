"""Two numbers that the conjugate provides."""

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, norm
from course_lib.functions.base import Function, as_function


def fenchel_young_gap(f: Function, x: ArrayLike, u: ArrayLike) -> float:
    """f(x) + f*(u) − ⟨u, x⟩. Up to rounding it is never negative, and 0 exactly if u ∈ ∂f(x)."""
    x = finite_array(x, "x")
    u = finite_array(u, "u", x.shape)
    return as_function(f, "f")(x) + f.conjugate()(u) - float(np.vdot(u, x))


def dual_norm(f: Function, u: ArrayLike) -> tuple[float, Array]:
    """max ⟨u, x⟩ over the unit ball f(x) ≤ 1 of a norm f, and an x that attains it.

    Any x of norm 1 gives the lower bound t = ⟨u, x⟩. If t is not the maximum, prox_tf(u) is not
    0, and points to a better x: this is Newton's method on the distance from u to t·∂f(0).
    """
    u, f = finite_array(u, "u").astype(float), as_function(f, "f")
    probe = np.random.default_rng(0).standard_normal(u.shape)
    if not (f.convex and 0 < f(probe) < np.inf and np.isclose(f(-3 * probe), 3 * f(probe), atol=0)):
        raise ValueError(f"{f} is not a norm")
    if not u.any():
        return 0.0, u
    x, value = u, 0.0
    for _ in range(200):
        if f(x) == 0:
            raise ValueError(f"{f} vanishes at a point other than 0, so it is not a norm")
        if np.vdot(u, x) / f(x) <= value * (1 + 1e-14):
            break
        best = x / f(x)
        value = float(np.vdot(u, best))
        x = f.prox(u, value)
        if norm(x) <= max(1e-12, 10 * f.accuracy) * norm(u):
            break
    return value, best
