"""Rows of points for the marks of a scene."""

import math
from collections.abc import Callable, Iterable

import contourpy
import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array
from course_lib.functions import Indicator
from course_lib.functions.subdifferentials import ConvexSet
from course_lib.widgets.scene import Area, Axis, Dots, Line, Mark
from course_lib.widgets.theme import BLUE, FAINT

BREAK = np.full((1, 2), np.nan)


def graph(x: ArrayLike, y: ArrayLike) -> Array:
    """The points (xᵢ, yᵢ); either may be a single number. The line breaks where y is infinite."""
    points = np.column_stack(np.broadcast_arrays(np.atleast_1d(x), y)).astype(float)
    return np.where(np.isinf(points), np.nan, points)


def series(values: ArrayLike, start: int = 0) -> Array:
    """The points (k, values[k]), from k = start on."""
    values = np.asarray(values)
    return graph(np.arange(len(values)), values)[start:]


def joined(pieces: Iterable[ArrayLike]) -> Array:
    """Several lines as one, which is much quicker to draw."""
    parts = [part for piece in pieces for part in (np.reshape(piece, (-1, 2)), BREAK)]
    return np.concatenate(parts) if parts else np.empty((0, 2))


def stems(x: ArrayLike, y: ArrayLike) -> Array:
    """A vertical segment from the axis to each point."""
    tops = graph(x, y)
    return np.stack([tops * [1, 0], tops, tops * np.nan], axis=1).reshape(-1, 2)


def direction(degrees: ArrayLike) -> Array:
    """The unit vector at this angle; a row for each, if there are several."""
    angle = np.radians(degrees)
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def circle(center: ArrayLike = (0, 0), radius: float = 1.0, n: int = 97) -> Array:
    return np.asarray(center) + radius * direction(np.linspace(0, 360, n))


def outline(C: Indicator, far: float = 1e3) -> Array:
    """The boundary of a bounded convex set in the plane: the projection of a distant circle."""
    return np.array([C.project(point) for point in circle(radius=far, n=145)])


def set_marks(S: ConvexSet, label: str = "", color: str = BLUE, at: ArrayLike = 0) -> list[Mark]:
    """A subdifferential in the plane, moved to `at`; one of numbers lies along the first axis.

    Always two marks, so that it can turn from a point into a segment or a polygon during a drag.
    """
    if S.is_empty:
        corners = np.empty((0, 2))
    elif math.prod(S.shape) == 1:
        corners = graph(np.unique(np.clip(S.interval(), -1e3, 1e3)), 0)
    else:
        corners = S.outline()
    corners = corners + np.asarray(at)
    return [
        Area(np.concatenate([corners, corners[:1]]), label, color, opacity=0.25, width=3),
        Dots(corners if len(corners) <= 12 else [], color=color, size=8),
    ]


def level_lines(
    f: Callable[[Array], float], x: Axis, y: Axis, levels: ArrayLike, n: int = 45
) -> Line:
    """Level lines of f over the two axes. This takes n² calls of f: do it once, not per frame."""
    xs, ys = np.linspace(x.lo, x.hi, n), np.linspace(y.lo, y.hi, n)
    heights = [[f(np.array([s, t])) for s in xs] for t in ys]
    return Line(contours(xs, ys, heights, levels), color=FAINT, width=1)


def contours(xs: Array, ys: Array, heights: ArrayLike, levels: ArrayLike) -> Array:
    """Level lines of heights that are tabulated on a grid, with a row for each of `ys`."""
    tracer = contourpy.contour_generator(xs, ys, heights, line_type="Separate")
    return joined(np.asarray(piece) for level in np.ravel(levels) for piece in tracer.lines(level))
