"""Sets made from sets: what the sum, chain and max rules for subdifferentials produce."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from course_lib._inputs import Array, Shape
from course_lib.functions.subdifferentials import ConvexSet, Extreme, Point, polytope, unit
from course_lib.operators import Operator


def _steepest_ray(found: Sequence[Extreme], d: Array) -> Extreme | None:
    rays = [extreme for extreme in found if extreme.is_ray]
    return max(rays, key=lambda ray: np.vdot(unit(ray.vector), d), default=None)


class Derived(ConvexSet):
    """No more exact than the sets that it is made of."""

    def __init__(self, shape: Shape, *parts: ConvexSet) -> None:
        self.shape, self.parts, self.tol = shape, parts, max(part.tol for part in parts)


class Moved(Derived):
    """t·S + offset, for t ≠ 0."""

    def __init__(self, S: ConvexSet, t: float, offset: Array) -> None:
        super().__init__(S.shape, S)
        self.S, self.t, self.offset = S, t, offset

    def element(self) -> Array:
        return self.t * self.S.element() + self.offset

    def _project(self, u: Array) -> Array:
        return self.t * self.S._project((u - self.offset) / self.t) + self.offset

    def _miss(self, u: Array) -> float:
        return abs(self.t) * self.S._miss((u - self.offset) / self.t)

    def _extreme(self, d: Array) -> Extreme:
        vector, is_ray = self.S._extreme(self.t * d)
        return Extreme(self.t * vector + (0 if is_ray else self.offset), is_ray)


class MinkowskiSum(Derived):
    """All sums of a point of S and a point of T."""

    def __init__(self, S: ConvexSet, T: ConvexSet) -> None:
        super().__init__(S.shape, S, T)

    def element(self) -> Array:
        return self.parts[0].element() + self.parts[1].element()

    def _extreme(self, d: Array) -> Extreme:
        one, other = (part._extreme(d) for part in self.parts)
        return _steepest_ray([one, other], d) or Extreme(one.vector + other.vector)


class Image(Derived):
    """K applied to every point of S."""

    def __init__(self, K: Operator, S: ConvexSet) -> None:
        super().__init__(K.out_shape, S)
        self.K, self.S = K, S

    def element(self) -> Array:
        return self.K @ self.S.element()

    def _extreme(self, d: Array) -> Extreme:
        vector, is_ray = self.S._extreme(self.K.T @ d)
        return Extreme(self.K @ vector, is_ray)


class Hull(Derived):
    """The closed convex hull of some sets, extended along the rays of some others."""

    def __init__(self, sets: Sequence[ConvexSet], rays_of: Sequence[ConvexSet]) -> None:
        super().__init__(sets[0].shape, *sets, *rays_of)
        self.count = len(sets)

    def element(self) -> Array:
        return self.parts[0].element()

    def _extreme(self, d: Array) -> Extreme:
        found = [part._extreme(d) for part in self.parts]
        return _steepest_ray(found, d) or max(
            found[: self.count], key=lambda e: np.vdot(e.vector, d)
        )


def hull(sets: Sequence[ConvexSet], rays_of: Sequence[ConvexSet]) -> ConvexSet:
    if all(isinstance(S, Point) for S in [*sets, *rays_of]):
        return polytope(np.array([S.element() for S in sets]))
    return Hull(sets, rays_of)


class Product(Derived):
    """One set for each block of an array."""

    def __init__(self, shape: Shape, sets: Sequence[ConvexSet]) -> None:
        super().__init__(shape, *sets)
        self.cuts = np.cumsum([math.prod(S.shape) for S in sets])[:-1]

    def _each(self, method: str, u: Array) -> list:
        blocks = zip(self.parts, np.split(u.ravel(), self.cuts), strict=True)
        return [getattr(S, method)(block.reshape(S.shape)) for S, block in blocks]

    def _join(self, blocks: Sequence[Array]) -> Array:
        return np.concatenate([np.ravel(block) for block in blocks]).reshape(self.shape)

    def element(self) -> Array:
        return self._join([S.element() for S in self.parts])

    def _project(self, u: Array) -> Array:
        return self._join(self._each("_project", u))

    def _extreme(self, d: Array) -> Extreme:
        found = self._each("_extreme", d)
        unbounded = any(is_ray for _, is_ray in found)
        return Extreme(self._join([v * (is_ray == unbounded) for v, is_ray in found]), unbounded)


class Compact(ConvexSet):
    """A bounded set, given by its projection and by its farthest point in a direction."""

    def __init__(
        self, shape: Shape, project: Callable[[Array], Array], farthest: Callable[[Array], Array]
    ) -> None:
        self.shape, self._projection, self._farthest = shape, project, farthest

    def _project(self, u: Array) -> Array:
        return self._projection(u)

    def _extreme(self, d: Array) -> Extreme:
        return Extreme(self._farthest(d))
