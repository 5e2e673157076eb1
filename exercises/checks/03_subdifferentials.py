"""The checks of sheet 03. This file holds the answers."""

import numpy as np

from course_lib import functions as fn
from course_lib.grading import Exercise

distances = Exercise("distances_interval", "A sum of kinks", points=2, forbidden=[fn])


@distances.cases
def _(rng):
    for x, c in [(1, [0, 1, 4]), (2, [0, 1, 4]), (0, [0]), (3, [3, 3, 5]), (-1, [0, 2])]:
        yield {"x": float(x), "c": np.array(c, dtype=float)}
    c = rng.normal(size=8)
    yield {"x": float(c[0]), "c": c}
    yield {"x": rng.normal(), "c": c}


def around(middle, radius):
    return middle - radius, middle + radius


@distances.solution
def _(x, c):
    return np.sum(c < x) - np.sum(c >= x), np.sum(c <= x) - np.sum(c > x)


@distances.mistake("np.sign(0) is 0, which is one subgradient. A house at x gives all of [−1, 1].")
def _(x, c):
    return around(np.sign(x - c).sum(), 0)


@distances.mistake("Several houses may stand at x, and each of them widens the interval.")
def _(x, c):
    return around(np.sign(x - c).sum(), int(x in c))


@distances.mistake("The signs are reversed: the walk from a house on the left grows with x.")
def _(x, c):
    return around(np.sign(c - x).sum(), np.sum(c == x))


@distances.mistake("At a kink the other houses still count: add their slopes to both ends.")
def _(x, c):
    return around(0 if x in c else np.sign(x - c).sum(), np.sum(c == x))


hinge = Exercise("hinge_interval", "The hinge", points=2, forbidden=[fn])


@hinge.cases
def _(rng):
    for x, a in [(1, 1), (0, 1), (3, 1), (0.5, 2), (-0.25, -4), (2, -4), (-2, -4), (1, 0)]:
        yield {"x": float(x), "a": float(a)}
    for x, a in rng.normal(scale=2, size=(4, 2)).tolist():
        yield {"x": x, "a": a}


def pieces(margin, slope, kink):
    return kink if margin == 1 else (slope, slope) if margin < 1 else (0, 0)


@hinge.solution
def _(x, a):
    return pieces(a * x, -a, sorted([-a, 0]))


@hinge.mistake("For a < 0 the slope −a is positive, so it is the upper end at the kink.")
def _(x, a):
    return pieces(a * x, -a, (-a, 0))


@hinge.mistake("The chain rule is missing: the slope of 1 − ax is −a, not −1.")
def _(x, a):
    return pieces(a * x, -1, (-1, 0))


@hinge.mistake("The slope of 1 − ax is −a, not a.")
def _(x, a):
    return pieces(a * x, a, sorted([a, 0]))


@hinge.mistake("The kink is where ax = 1, not where x = 1.")
def _(x, a):
    return pieces(x, -a, sorted([-a, 0]))


@hinge.mistake("At ax = 1 both pieces are active: return the interval between their slopes.")
def _(x, a):
    return pieces(a * x, -a, (0, 0))


@hinge.mistake("Dividing ax < 1 by a negative a reverses it. Compare ax with 1 directly.")
def _(x, a):
    return pieces(a * x if a >= 0 else 2 - a * x, -a, sorted([-a, 0]))


member = Exercise("is_l1_subgradient", "Is it a subgradient?", points=2, forbidden=[fn])


@member.cases
def _(rng):
    for u, x in [
        ([1, 0.5], [2, 0]),
        ([0.5, 0.5], [2, 0]),
        ([1, 1.5], [2, 0]),
        ([1, -1.5], [2, 0]),
        ([-1, 0], [2, 0]),
        ([-1, 1], [0, 0]),
        ([-1, 1], [-3, 0.5]),
        ([1, 0], [1e-3, 1e-3]),
    ]:
        yield {"u": np.array(u, dtype=float), "x": np.array(x, dtype=float)}
    for spread in (1, 3):
        x = rng.normal(size=6) * [1, 0, 0, 1, 0, 1]
        yield {"u": np.where(x == 0, rng.uniform(-spread, spread, 6), np.sign(x)), "x": x}


@member.solution
def _(u, x):
    return np.all(np.where(x == 0, abs(u) <= 1, u == np.sign(x)))


@member.mistake("sign(x) is only one subgradient. Where xᵢ = 0, any uᵢ in [−1, 1] will do.")
def _(u, x):
    return np.all(u == np.sign(x))


@member.mistake("That is the test at x = 0. Where xᵢ ≠ 0, uᵢ must equal the sign of xᵢ.")
def _(u, x):
    return np.all(abs(u) <= 1)


@member.mistake("Where xᵢ = 0, uᵢ is not free: it must lie in [−1, 1].")
def _(u, x):
    return np.all((x == 0) | (u == np.sign(x)))


@member.mistake("A subdifferential is closed: −1 and 1 belong to [−1, 1].")
def _(u, x):
    return np.all(np.where(x == 0, abs(u) < 1, u == np.sign(x)))


@member.mistake("Where xᵢ = 0, bound uᵢ from below as well as from above.")
def _(u, x):
    return np.all(np.where(x == 0, u <= 1, u == np.sign(x)))


@member.mistake("One good coordinate is not enough: all of them must pass.")
def _(u, x):
    return np.any(np.where(x == 0, abs(u) <= 1, u == np.sign(x)))


@member.mistake("That is a verdict for each coordinate. Combine them with np.all.")
def _(u, x):
    return np.where(x == 0, abs(u) <= 1, u == np.sign(x))


worst = Exercise("worst_subgradient", "The slope of the worst case", points=2, forbidden=[fn])


@worst.cases
def _(rng):
    for x, centres, w in [
        ([3, 4], [[0, 0], [3, 3]], [2, 1]),
        ([0, 0], [[3, 0], [0, 2]], [1, 4]),
        ([0, 0], [[2, 0], [0, 2]], [1, 1]),
        ([1, 2], [[1, 2]], [3]),
    ]:
        yield {
            "x": np.array(x, float),
            "centres": np.array(centres, float),
            "w": np.array(w, float),
        }
    for n in (2, 5):
        centres = rng.normal(size=(6, n))
        yield {"x": rng.normal(size=n), "centres": centres, "w": rng.uniform(0.5, 3, 6)}


def pieces_at(x, centres, w):
    """The value of each piece, and a subgradient of each."""
    lengths = np.linalg.norm(x - centres, axis=1)
    return w * lengths, (w / np.where(lengths > 0, lengths, 1))[:, None] * (x - centres)


@worst.judge
def _(result, x, centres, w):
    u = np.asarray(result, dtype=float)
    if u.shape != x.shape:
        return "A subgradient is a vector of the same shape as x."
    if not np.isfinite(u).all():
        return "That is not finite. Do you divide by a distance that is 0?"
    f = fn.maximum(*(weight * fn.NormL2().shift(c) for weight, c in zip(w, centres, strict=True)))
    nearest = f.subdifferential(x).project(u)
    if np.linalg.norm(u - nearest) > 1e-6:
        return f"That is not a subgradient. The nearest one is {nearest.round(4) + 0.0}."
    return None


@worst.solution
def _(x, centres, w):
    values, slopes = pieces_at(x, centres, w)
    return slopes[values.argmax()]


@worst.mistake("The weight wᵢ multiplies the slope of its piece, too.")
def _(x, centres, w):
    values, slopes = pieces_at(x, centres, w)
    return slopes[values.argmax()] / w[values.argmax()]


@worst.mistake("The active village has the largest wᵢ‖x − cᵢ‖. It need not be the farthest.")
def _(x, centres, w):
    values, slopes = pieces_at(x, centres, w)
    return slopes[(values / w).argmax()]


@worst.mistake("With a tie, take one active slope or an average of them, not their sum.")
def _(x, centres, w):
    values, slopes = pieces_at(x, centres, w)
    return slopes[values == values.max()].sum(axis=0)


@worst.mistake("The distance grows away from the village: use x − cᵢ, not cᵢ − x.")
def _(x, centres, w):
    values, slopes = pieces_at(x, centres, w)
    return -slopes[values.argmax()]


@worst.mistake("The norm is not squared, so divide x − cᵢ by its length.")
def _(x, centres, w):
    i = pieces_at(x, centres, w)[0].argmax()
    return w[i] * (x - centres[i])


violation = Exercise("lasso_violation", "How far from optimal?", points=3, forbidden=[fn])


@violation.cases
def _(rng):
    for x in ([0, 0], [2, 0], [1, 1], [-1, 0]):
        yield {"A": np.eye(2), "b": np.array([3, 0.5]), "lam": 1.0, "x": np.array(x, dtype=float)}
    for m, lam in [(8, 0.4), (3, 2.5), (5, 30.0)]:
        x = rng.normal(size=5) * [1, 0, 1, 0, 0]
        yield {"A": rng.normal(size=(m, 5)), "b": rng.normal(size=m), "lam": lam, "x": x}


def misses(grad, lam, x):
    return np.where(x == 0, grad - np.clip(grad, -lam, lam), grad + lam * np.sign(x))


@violation.solution
def _(A, b, lam, x):
    return np.linalg.norm(misses(A.T @ (A @ x - b), lam, x))


@violation.mistake("Where xᵢ = 0 you take the subgradient 0. Take the best one in [−λ, λ].")
def _(A, b, lam, x):
    return np.linalg.norm(A.T @ (A @ x - b) + lam * np.sign(x))


@violation.mistake("The gradient is Aᵀ(Ax − b). With Aᵀ(b − Ax), subtract λ sign(x) instead.")
def _(A, b, lam, x):
    return np.linalg.norm(misses(A.T @ (b - A @ x), lam, x))


@violation.mistake("You allow all of [−λ, λ] everywhere. Where xᵢ ≠ 0, there is only λ sign(xᵢ).")
def _(A, b, lam, x):
    return np.linalg.norm(misses(A.T @ (A @ x - b), lam, 0 * x))


@violation.mistake("That is the largest miss. The statement asks for the Euclidean norm of all.")
def _(A, b, lam, x):
    return abs(misses(A.T @ (A @ x - b), lam, x)).max()


@violation.mistake("Where xᵢ = 0, a pull weaker than λ is no violation: use max(|gᵢ| − λ, 0).")
def _(A, b, lam, x):
    grad = A.T @ (A @ x - b)
    return np.linalg.norm(np.where(x == 0, abs(grad) - lam, grad + lam * np.sign(x)))


@violation.mistake("That is the squared distance. Take its square root.")
def _(A, b, lam, x):
    return np.sum(misses(A.T @ (A @ x - b), lam, x) ** 2)


threshold = Exercise("lambda_max", "The weight that silences everything", forbidden=[fn])


@threshold.cases
def _(rng):
    yield {"A": np.array([[1.0, 0.0], [0.0, 2.0]]), "b": np.array([3.0, -2.0])}
    yield {"A": np.array([[1.0, 2.0]]), "b": np.zeros(1)}
    for m, n in [(7, 3), (4, 9)]:
        yield {"A": rng.normal(size=(m, n)), "b": rng.normal(size=m)}


@threshold.solution
def _(A, b):
    return abs(A.T @ b).max()


@threshold.mistake("A negative pull can move a coefficient too: take absolute values.")
def _(A, b):
    return (A.T @ b).max()


@threshold.mistake("∂‖·‖₁(0) is a cube, not a Euclidean ball: bound each entry separately.")
def _(A, b):
    return np.linalg.norm(A.T @ b)


@threshold.mistake("Each entry must be at most λ in size, so the largest decides, not their sum.")
def _(A, b):
    return abs(A.T @ b).sum()


shortest = Exercise(
    "minimum_norm", "The shortest solution, with its proof", points=3, forbidden=[fn], rtol=1e-6
)


@shortest.cases
def _(rng):
    yield {"A": np.array([[1.0, 2.0]]), "b": np.array([10.0])}
    yield {"A": np.array([[1.0, 1.0], [0.0, 1.0]]), "b": np.array([3.0, 1.0])}
    for m, n in [(2, 5), (4, 9)]:
        yield {"A": rng.normal(size=(m, n)), "b": rng.normal(size=m)}


def certified(A, b):
    x = np.linalg.pinv(A) @ b
    return x, -np.linalg.pinv(A.T) @ x


@shortest.solution
def _(A, b):
    return certified(A, b)


@shortest.mistake("x is right, but v has the wrong sign: the condition is x + Aᵀv = 0.")
def _(A, b):
    x, v = certified(A, b)
    return x, -v


@shortest.mistake("Your x solves Ax = −b. Substituting x = −Aᵀv gives AAᵀv = −b.")
def _(A, b):
    return certified(A, -b)


@shortest.mistake("The objective is ½‖x‖², so its gradient is x, not 2x.")
def _(A, b):
    x, v = certified(A, b)
    return x, 2 * v


@shortest.mistake("Both are right, but the solution comes first: (x, v).")
def _(A, b):
    return certified(A, b)[::-1]


@shortest.mistake("Return the certificate too: the pair (x, v).")
def _(A, b):
    return certified(A, b)[0]
