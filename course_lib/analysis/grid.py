"""Transforms of a function of one variable that is known on a grid, and is +∞ off it.

The grid `x` must increase. The values may be +∞, and need not be convex.
"""

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array, finite_array, positive, real_array


def _graph(x: ArrayLike, values: ArrayLike) -> tuple[Array, Array]:
    x = finite_array(x, "x").astype(float, copy=False)
    if x.ndim != 1 or np.any(x[1:] <= x[:-1]):
        raise ValueError("x must be a vector of strictly increasing numbers")
    values = real_array(values, "values", x.shape).astype(float, copy=False)
    if np.isnan(values).any() or np.any(values == -np.inf):
        raise ValueError("values must not hold NaN or −∞; outside the domain, use np.inf")
    if np.isinf(values).all():
        raise ValueError("values is +∞ everywhere, so the function is not proper")
    return x, values


def lower_hull(x: ArrayLike, values: ArrayLike) -> Array:
    """The indices of the corners of the greatest convex function below the points.

    The slopes of that function are the increasing sequence nearest to the slopes of the data:
    pooling neighbours that are out of order finds them in one pass.
    """
    from scipy.optimize import isotonic_regression

    x, values = _graph(x, values)
    finite = np.flatnonzero(np.isfinite(values))
    if len(finite) <= 2:
        return finite
    widths = np.diff(x[finite])
    return finite[isotonic_regression(np.diff(values[finite]) / widths, weights=widths).blocks]


def _touching(x: Array, values: Array, slopes: Array) -> Array:
    """For each slope, the index of the point where a line with that slope touches from below."""
    corners = lower_hull(x, values)
    edges = np.diff(values[corners]) / np.diff(x[corners])
    flat = slopes.ravel()
    if np.any(flat[1:] < flat[:-1]):
        return corners[np.searchsorted(edges, slopes)]
    # Both lists are sorted, and a stable sort merges two such runs in linear time.
    is_slope = np.argsort(np.concatenate([flat, edges]), kind="stable") < len(flat)
    edges_before = np.flatnonzero(is_slope) - np.arange(len(flat))
    return corners[edges_before].reshape(slopes.shape)


def legendre(x: ArrayLike, values: ArrayLike, slopes: ArrayLike) -> Array:
    """max(u·xᵢ − valuesᵢ) for each slope u: the conjugate. Linear time, if the slopes increase."""
    (x, values), slopes = _graph(x, values), finite_array(slopes, "slopes")
    i = _touching(x, values, slopes)
    return slopes * x[i] - values[i]


def biconjugate(x: ArrayLike, values: ArrayLike) -> Array:
    """f** on the same grid: the greatest convex function below f."""
    x, values = _graph(x, values)
    corners = lower_hull(x, values)
    return np.interp(x, x[corners], values[corners], left=np.inf, right=np.inf)


def envelope(x: ArrayLike, values: ArrayLike, rho: float = 1.0) -> Array:
    """min(valuesᵢ + (xᵢ − t)² / 2ρ) for each t of the grid: the Moreau envelope, in linear time.

    Expanding the square shows that the minimum is where the slope t touches ρf + x²/2.
    """
    (x, values), rho = _graph(x, values), positive(rho, "rho")
    centred = x - x.mean()
    i = _touching(centred, rho * values + centred**2 / 2, centred)
    return values[i] + (x[i] - x) ** 2 / (2 * rho)


def inf_conv(x: ArrayLike, f: ArrayLike, g: ArrayLike) -> tuple[Array, Array]:
    """(t, h) with h(t) = min f(y) + g(t − y), for values on one evenly spaced grid of n points.

    t holds the 2n − 1 possible sums of two grid points. This takes n² operations.
    """
    (x, f), (_, g) = _graph(x, f), _graph(x, g)
    if len(x) > 2 and np.ptp(np.diff(x)) > 1e-6 * (x[1] - x[0]):
        raise ValueError("x must be evenly spaced")
    h = np.full(2 * len(x) - 1, np.inf)
    for i in np.flatnonzero(np.isfinite(f)):
        h[i : i + len(x)] = np.minimum(h[i : i + len(x)], f[i] + g)
    return np.linspace(2 * x[0], 2 * x[-1], len(h)), h
