"""The checks of sheet 06. This file holds the answers."""

import itertools

import numpy as np
from numpy.linalg import norm

from course_lib import algorithms as alg
from course_lib import functions as fn
from course_lib.grading import SOLVERS, Exercise, iterate


class Named:
    """A function that appears as its formula when a failed case is shown."""

    def __init__(self, formula, function):
        self.formula, self.function = formula, function

    def __call__(self, x):
        return self.function(x)

    def __repr__(self):
        return self.formula


HALVE = Named("x ↦ x/2 + 1", lambda x: x / 2 + 1)
QUARTER_TURN = Named("(x₁, x₂) ↦ (−x₂, x₁)", lambda x: np.array([-x[1], x[0]]))


def orthogonal(rng, n):
    return np.linalg.qr(rng.normal(size=(n, n)))[0]


def bent(rng, n, q):
    """A non-linear map with Lipschitz constant q."""
    U, b = orthogonal(rng, n), rng.normal(size=n)
    return Named(f"x ↦ {q:.3g}·U sin(x) + b, U orthogonal", lambda x: q * U @ np.sin(x) + b)


def numbers(result, shape):
    """The result as a finite array of that shape, or None."""
    try:
        array = np.asarray(result, dtype=float)
    except (TypeError, ValueError):
        return None
    return array if array.shape == shape and np.isfinite(array).all() else None


picard = Exercise("picard", "Again and again", points=1, iterates=20, forbidden=SOLVERS)


@picard.cases
def _(rng):
    yield {"T": HALVE, "x0": np.array([0.0])}
    yield {"T": QUARTER_TURN, "x0": rng.normal(size=2)}
    yield {"T": bent(rng, 4, 0.9), "x0": rng.normal(size=4)}


@picard.solution
def _(T, x0):
    return iterate(T, x0)


@picard.mistake("You apply T to x0 every time. Apply it to the latest iterate.")
def _(T, x0):
    return iterate(lambda x: T(x0), x0)


@picard.mistake("T(x) is the next point, not a move to be added to x.")
def _(T, x0):
    return iterate(lambda x: x + T(x), x0)


@picard.mistake("Your point never changes. T(x) returns a new array: assign it to x.")
def _(T, x0):
    return iterate(lambda x: x, x0)


mann = Exercise("mann", "Weights that change", points=2, iterates=20, forbidden=SOLVERS)


@mann.cases
def _(rng):
    fading = Named("k ↦ 1/(k + 4)", lambda k: 1 / (k + 4))
    yield {"N": QUARTER_TURN, "x0": np.array([4.0, 0.0]), "weight": fading}
    a = round(rng.uniform(0.6, 0.9), 2)
    for weight in [Named(f"k ↦ {a}", lambda k: a), Named(f"k ↦ {a}ᵏ", lambda k: a**k)]:
        yield {"N": bent(rng, 3, 1), "x0": rng.normal(size=3), "weight": weight}


def weighted(update, x, weight):
    for k in itertools.count():
        yield x
        x = update(x, weight(k))


@mann.solution
def _(N, x0, weight):
    return weighted(lambda x, a: x + a * (N(x) - x), x0, weight)


@mann.mistake("The weights are exchanged: α goes with N(x), and 1 − α with x.")
def _(N, x0, weight):
    return weighted(lambda x, a: a * x + (1 - a) * N(x), x0, weight)


@mann.mistake("You use weight(0) at every step. Does your counter advance?")
def _(N, x0, weight):
    return weighted(lambda x, a: x + a * (N(x) - x), x0, lambda k: weight(0))


@mann.mistake("Your counter is one ahead: the first step uses weight(0).")
def _(N, x0, weight):
    return weighted(lambda x, a: x + a * (N(x) - x), x0, lambda k: weight(k + 1))


@mann.mistake("You add αN(x) to the whole of x. Keep only the fraction 1 − α of x.")
def _(N, x0, weight):
    return weighted(lambda x, a: x + a * N(x), x0, weight)


@mann.mistake("You average N(x) with the start x0. Average it with the latest iterate.")
def _(N, x0, weight):
    return weighted(lambda x, a: (1 - a) * x0 + a * N(x), x0, weight)


needed = Exercise(
    "steps_needed",
    "Order your accuracy in advance",
    points=2,
    forbidden=[*SOLVERS, alg.bounds.banach_iterations, alg.bounds.banach_distance],
    rtol=1e-12,
    endless="With q close to 1 there are too many steps to count. Solve for k with logarithms.",
)


@needed.cases
def _(rng):
    yield {"T": HALVE, "x0": np.array([0.0]), "q": 0.5, "accuracy": 0.1}
    for n, q in [(3, rng.uniform(0.6, 0.9)), (5, 0.99)]:
        yield {"T": bent(rng, n, q), "x0": rng.normal(size=n), "q": q, "accuracy": 1e-6}
    yield {"T": HALVE, "x0": np.array([1.999]), "q": 0.5, "accuracy": 0.1}
    yield {"T": HALVE, "x0": np.array([2.0]), "q": 0.5, "accuracy": 0.1}
    yield {"T": HALVE, "x0": np.array([0.0]), "q": 1 - 2.0**-27, "accuracy": 1e-3}


def crossing(start, q, accuracy):
    """The real k with qᵏ·start = accuracy; 0 for a start at the fixed point."""
    return np.log(accuracy / start) / np.log(q) if start else 0


def count(start, q, accuracy):
    return max(0, int(np.ceil(crossing(start, q, accuracy))))


@needed.solution
def _(T, x0, q, accuracy):
    return count(norm(T(x0) - x0) / (1 - q), q, accuracy)


@needed.mistake("The factor 1/(1 − q) is missing: you bound one move, not all that remain.")
def _(T, x0, q, accuracy):
    return count(norm(T(x0) - x0), q, accuracy)


@needed.mistake("You round down, where the bound is still too large. Round up.")
def _(T, x0, q, accuracy):
    return max(0, int(crossing(norm(T(x0) - x0) / (1 - q), q, accuracy)))


@needed.mistake("A start that is already good enough needs 0 steps, not a negative number.")
def _(T, x0, q, accuracy):
    return int(np.ceil(crossing(norm(T(x0) - x0) / (1 - q), q, accuracy)))


@needed.mistake("Measure the first move by its Euclidean length, not by its largest entry.")
def _(T, x0, q, accuracy):
    return count(norm(T(x0) - x0, np.inf) / (1 - q), q, accuracy)


@needed.mistake("The first move is T(x0) − x0, not T(x0).")
def _(T, x0, q, accuracy):
    return count(norm(T(x0)) / (1 - q), q, accuracy)


averaged = Exercise("averagedness", "How averaged is a matrix?", points=3, rtol=0, atol=1.1e-5)


@averaged.cases
def _(rng):
    yield {"M": np.diag([0.8, -0.5])}
    yield {"M": np.diag([1.0, 0.6])}
    yield {"M": np.array([[0.0, -1.0], [1.0, 0.0]])}
    yield {"M": np.array([[0.5, 0.5], [0.0, 0.0]])}
    a, M = rng.uniform(0.2, 0.8), rng.normal(size=(4, 4))
    yield {"M": (1 - a) * np.eye(3) + a * orthogonal(rng, 3)}
    yield {"M": 0.9 * M / norm(M, 2)}


def least_weight(M, size=lambda N: norm(N, 2)):
    lo, hi = 0.0, 1.0
    for _ in range(30):
        a = (lo + hi) / 2
        lo, hi = (lo, a) if size(M - (1 - a) * np.eye(len(M))) <= a + 1e-12 else (a, hi)
    return hi


@averaged.solution
def _(M):
    return least_weight(M)


@averaged.mistake("Eigenvalues are not enough: a matrix can stretch more than any of them says.")
def _(M):
    return least_weight(M, lambda N: np.abs(np.linalg.eigvals(N)).max())


@averaged.mistake("np.linalg.norm(N) is the Frobenius norm. You need np.linalg.norm(N, 2).")
def _(M):
    return least_weight(M, norm)


@averaged.mistake("That is 1 − α, the weight of the identity. Return the weight of N.")
def _(M):
    return 1 - least_weight(M)


@averaged.mistake("(1 + ‖M‖)/2 always works, but it is not always the smallest weight.")
def _(M):
    return (1 + norm(M, 2)) / 2


@averaged.mistake("(1 − λ_min)/2 is right for symmetric matrices only.")
def _(M):
    return (1 - np.linalg.eigvals(M).real.min()) / 2


pair = Exercise(
    "closest_pair",
    "Alternating projections",
    points=2,
    forbidden=SOLVERS,
    endless="If the sets do not meet, ‖c − d‖ never gets small. Stop when c no longer moves.",
)


@pair.cases
def _(rng):
    ball = fn.IndBallL2(1)
    yield {"C": ball, "D": ball.shift([4, 0]), "x0": np.array([0.0, 3.0])}
    yield {"C": ball, "D": fn.IndAffine([[0, 1]], [0.98]), "x0": np.array([3.0, 0.0])}
    yield {"C": ball, "D": fn.IndBox(1, 2), "x0": 3 * rng.normal(size=3)}
    plane = fn.IndAffine([[1, 2, 2, 0]], [rng.uniform(3.2, 4)])
    yield {"C": ball, "D": plane, "x0": 3 * rng.normal(size=4)}


def alternate(C, D, x, rounds=400):
    for _ in range(rounds):
        x = C.project(D.project(x))
    return x, D.project(x)


@pair.solution
def _(C, D, x0):
    return alternate(C, D, x0)


@pair.judge
def _(result, C, D, x0):
    if (points := numbers(result, (2, len(x0)))) is None:
        return f"Return a pair (c, d) of points with {len(x0)} entries each."
    c, d = points
    miss = max(norm(c - C.project(d)), norm(d - D.project(c)))
    if miss > 1.01e-6:
        exchanged = max(norm(d - C.project(c)), norm(c - D.project(d))) < miss / 100
        question = "Is the point of C first?" if exchanged else "Do you stop too early?"
        return (
            f"One point is {miss:.2g} from the projection of the other; 1e-06 is allowed. "
            + question
        )


@pair.mistake("Return the point of C first and the point of D second.")
def _(C, D, x0):
    return alternate(C, D, x0)[::-1]


@pair.mistake("These are the points nearest to x0, not to each other. Project each from the other.")
def _(C, D, x0):
    return C.project(x0), D.project(x0)


@pair.mistake("One round is not enough: projecting onto one set spoils the other. Repeat.")
def _(C, D, x0):
    return alternate(C, D, x0, rounds=1)


firm = Exercise("firm_pair", "Firmness is fragile", points=2)


@firm.solution
def _():
    return np.diag([1.0, 0.0]), np.full((2, 2), 0.5)


@firm.judge
def _(result):
    if (matrices := numbers(result, (2, 2, 2))) is None:
        return "Return a pair (A, B) of 2 × 2 matrices."
    A, B = matrices
    for name, M in [("A", A), ("B", B)]:
        if (size := norm(2 * M - np.eye(2), 2)) > 1 + 1e-9:
            return f"{name} is not firmly nonexpansive: ‖2{name} − I‖ = {size:.6g} exceeds 1."
    if (size := norm(2 * A @ B - np.eye(2), 2)) < 1.01:
        return f"‖2AB − I‖ = {size:.4g}, and it must be at least 1.01."


@firm.mistake("Perpendicular lines give AB = 0, which is firmly nonexpansive. Tilt one of them.")
def _():
    return np.diag([1.0, 0.0]), np.diag([0.0, 1.0])


@firm.mistake("eeᵀ is a projection only for a unit vector e. Divide (1, 1) by its length.")
def _():
    return np.diag([1.0, 0.0]), np.ones((2, 2))
