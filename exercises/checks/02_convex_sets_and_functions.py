"""The checks of sheet 02. This file holds the answers."""

import numpy as np

from course_lib import analysis
from course_lib import functions as fn
from course_lib.grading import Exercise

LIBRARY = [analysis, fn]

witness = Exercise("witness", "Catch it out", points=2, forbidden=LIBRARY)


@witness.cases
def _(rng):
    for c in [1.0, 0.0, -1.0, rng.uniform(0.1, 0.9), -rng.uniform(2, 5), rng.uniform(50, 100)]:
        yield {"c": c}


@witness.solution
def _(c):
    return ([1, c], [-1, -c]) if c else ([1, 0], [0, 1])


@witness.judge
def _(result, c):
    points = np.asarray(result, dtype=float)
    if points.shape != (2, 2) or not np.isfinite(points).all():
        return "Return two points of the plane, each with two finite coordinates."
    x, y = points
    at_x, at_y, middle = ((z[0] * z[1] - c) ** 2 for z in (x, y, (x + y) / 2))
    chord = (at_x + at_y) / 2
    if not middle > chord + 1e-12 * (chord + c**2):
        advice = " Your points share a coordinate, and along such a line f is convex."
        return f"At the midpoint f is {middle:.6g}, not above the chord's {chord:.6g}." + (
            advice if np.any(x == y) else ""
        )


@witness.mistake("This works except for c = 0, where your midpoint is a minimiser too.")
def _(c):
    return [1, c], [-1, -c]


@witness.mistake("This works except for c = 1, where your two points coincide.")
def _(c):
    return [1, c], [c, 1]


@witness.mistake("Your pair suits c = 1, but not every c. Let it depend on c.")
def _(c):
    return [1, 1], [-1, -1]


polytope = Exercise(
    "polytope_support", "The support function of a polytope", points=1, forbidden=LIBRARY
)


@polytope.cases
def _(rng):
    V = np.array([[1.0, 0.0], [3.0, 1.0], [1.0, 2.0]])
    for u in [[2.0, 1.0], [-1.0, 0.0], [0.0, 0.0]]:
        yield {"V": V, "u": np.array(u)}
    for m, n in [(9, 2), (4, 4), (1, 3)]:
        yield {"V": rng.normal(size=(m, n)), "u": rng.normal(size=n)}


@polytope.solution
def _(V, u):
    return np.max(V @ u)


@polytope.mistake("No absolute value: σ is negative when the wall passes the origin.")
def _(V, u):
    return np.max(np.abs(V @ u))


@polytope.mistake("Your maximum starts from 0, but all the inner products may be negative.")
def _(V, u):
    return max(0, np.max(V @ u))


@polytope.mistake("Do not normalise u: doubling u doubles σ(u).")
def _(V, u):
    return np.max(V @ u) / np.linalg.norm(u)


@polytope.mistake("That is the point of contact. Return its inner product with u.")
def _(V, u):
    return V[np.argmax(V @ u)]


reach = Exercise(
    "reach",
    "Too many corners",
    points=2,
    forbidden=LIBRARY,
    endless="Do not list the settings. Each thruster can be decided on its own.",
)


@reach.cases
def _(rng):
    G = np.array([[1.0, 0.0], [1.0, 1.0], [-3.0, 1.0]])
    yield {"start": np.array([1.0, 0.0]), "G": G, "u": np.array([1.0, 1.0])}
    for m, n in [(1, 2), (4, 4), (60, 3)]:
        yield {"start": rng.normal(size=n), "G": rng.normal(size=(m, n)), "u": rng.normal(size=n)}


@reach.solution
def _(start, G, u):
    return start @ u + np.maximum(G @ u, 0).sum()


@reach.mistake("The thrusters have no reverse: tᵢ lies in [0, 1], not in [−1, 1].")
def _(start, G, u):
    return start @ u + np.abs(G @ u).sum()


@reach.mistake("The starting point is a term of the Minkowski sum too. Add its support function.")
def _(start, G, u):
    return np.maximum(G @ u, 0).sum()


@reach.mistake("You fire every thruster. Leave off those that push against u.")
def _(start, G, u):
    return start @ u + (G @ u).sum()


@reach.mistake("You fire only the best thruster. C is a sum of segments, not a hull of points.")
def _(start, G, u):
    return start @ u + np.max(G @ u)


separate = Exercise("separate", "Build a wall", points=2, forbidden=LIBRARY)


@separate.cases
def _(rng):
    for center, radius in [([4.0, 5.0], 4.0), ([-6.0, 3.0], 0.5)]:
        lo, hi = np.array([-7.0, 0.0]), np.ones(2)
        yield {"lo": lo, "hi": hi, "center": np.array(center), "radius": radius}
    for n, share in [(2, 0.3), (3, 0.99), (6, 0.999)]:
        lo = rng.normal(size=n)
        hi, center = lo + rng.uniform(0.5, 4, n), lo + 3 * rng.normal(size=n)
        center[0] = lo[0] - rng.uniform(1, 3)
        distance = np.linalg.norm(center - np.clip(center, lo, hi))
        yield {"lo": lo, "hi": hi, "center": center, "radius": share * distance}


@separate.solution
def _(lo, hi, center, radius):
    nearest = np.clip(center, lo, hi)
    distance = np.linalg.norm(center - nearest)
    u = (center - nearest) / distance
    return u, u @ nearest + (distance - radius) / 2


@separate.judge
def _(result, lo, hi, center, radius):
    u, b = (np.asarray(part, dtype=float) for part in result)
    if u.shape != lo.shape or b.shape or not np.isfinite([*u, b]).all() or not u.any():
        return "Return a non-zero vector u, as long as lo, and then a number b."
    size = np.linalg.norm(u)
    box, ball = np.maximum(u * lo, u * hi).sum(), u @ center - radius * size
    if box + 1e-12 * size < b < ball - 1e-12 * size:
        return None
    if box < ball:
        return f"Your u is fine, but b must lie strictly between {box:.6g} and {ball:.6g}."
    if u @ center + radius * size < np.minimum(u * lo, u * hi).sum():
        return "Your u points the wrong way: it must point from the box towards the ball."
    return (
        f"No b suits this u: ⟨u, x⟩ is up to {box:.6g} on the box, down to {ball:.6g} on the ball."
    )


@separate.mistake("Your wall touches the box. Move it into the gap.")
def _(lo, hi, center, radius):
    nearest = np.clip(center, lo, hi)
    return center - nearest, (center - nearest) @ nearest


@separate.mistake("You separate the box from the centre alone. Allow for the radius.")
def _(lo, hi, center, radius):
    nearest = np.clip(center, lo, hi)
    return center - nearest, (center - nearest) @ (center + nearest) / 2


@separate.mistake("Aim from the nearest point of the box, not from its middle.")
def _(lo, hi, center, radius):
    middle = (lo + hi) / 2
    return center - middle, (center - middle) @ (center + middle) / 2


@separate.mistake("Over the ball, ⟨u, x⟩ falls by radius · ‖u‖, and your u does not have length 1.")
def _(lo, hi, center, radius):
    nearest = np.clip(center, lo, hi)
    u = center - nearest
    return u, (u @ nearest + u @ center - radius) / 2


modulus = Exercise("modulus", "How strongly convex?", points=2, forbidden=LIBRARY, atol=1e-9)


@modulus.cases
def _(rng):
    yield {"A": np.diag([2.0, 3.0]), "lam": 0.5}
    yield {"A": np.array([[1.0, 1.0]]), "lam": 0.0}
    for shape in [(7, 3), (3, 6), (4, 4)]:
        yield {"A": rng.normal(size=shape), "lam": rng.uniform(0.1, 2)}


def curvatures(A):
    return np.maximum(np.linalg.eigvalsh(A.T @ A), 0)


@modulus.solution
def _(A, lam):
    return curvatures(A)[0] + 2 * lam


@modulus.mistake("The penalty has no factor ½ here: the Hessian of λ‖x‖² is 2λI.")
def _(A, lam):
    return curvatures(A)[0] + lam


@modulus.mistake("That is the largest curvature. The modulus is the smallest.")
def _(A, lam):
    return curvatures(A)[-1] + 2 * lam


@modulus.mistake("A wide A has a kernel, along which the data term is flat. Use AᵀA, all of it.")
def _(A, lam):
    return np.linalg.svd(A, compute_uv=False)[-1] ** 2 + 2 * lam


@modulus.mistake("The data term has a factor ½, so its Hessian is AᵀA and not twice that.")
def _(A, lam):
    return 2 * curvatures(A)[0] + 2 * lam


minimisers = Exercise("minimisers", "None, one or many?", points=2)

COUNTS = [  # the answer, and a nudge for whoever gives another
    ("none", "It is bounded below, but does it ever stop decreasing?"),
    ("one", "However small the parabola, what does it do to the modulus?"),
    ("many", "Compute a few values between −1 and 1."),
    ("one", "It is not strictly convex, but does it have a flat piece? List its slopes."),
    ("none", "Where do the values approach their infimum? Is that point in C?"),
    ("many", "For x ≥ 0, the function depends on x₁ + x₂ alone."),
    ("one", "Slide a line up to the disc. In how many points does it touch?"),
]


def counts_but(number=None, word=None):
    return [word if i == number else right for i, (right, _) in enumerate(COUNTS, 1)]


@minimisers.solution
def _():
    return counts_but()


@minimisers.judge
def _(result):
    words = [str(word).strip().lower() for word in result]
    if len(words) != len(COUNTS) or not set(words) <= {"none", "one", "many"}:
        return 'Return a list of seven words, each "none", "one" or "many".'
    for i, (word, (right, nudge)) in enumerate(zip(words, COUNTS, strict=True), 1):
        if word != right:
            return f"Look again at function {i}. {nudge}"


@minimisers.mistake("Strict convexity gives at most one minimiser. It does not give one.")
def _():
    return counts_but(1, "one")


@minimisers.mistake("Strict convexity is sufficient for uniqueness, but not necessary.")
def _():
    return counts_but(4, "many")


@minimisers.mistake("Strong convexity gives a minimiser only if the function is closed.")
def _():
    return counts_but(5, "one")


@minimisers.mistake("An ℓ1 penalty makes a function coercive, but not strictly convex.")
def _():
    return counts_but(6, "one")
