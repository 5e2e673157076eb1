"""The checks of sheet 01. This file holds the answers."""

import numpy as np
from scipy.optimize import linprog

from course_lib import analysis
from course_lib import functions as fn
from course_lib.grading import Exercise

checker = Exercise("gradient_error", "Is this really the gradient?", points=2, atol=1e-8)


@checker.cases
def _(rng):
    def cubes(x):
        """x ↦ Σ xᵢ³"""
        return np.sum(x**3)

    def right(x):
        """x ↦ 3x², entry by entry"""
        return 3 * x**2

    def too_large(x):
        """x ↦ 4x², entry by entry"""
        return 4 * x**2

    def coupled(x):
        """x ↦ sin(Σ xᵢ) + ‖x‖²"""
        return np.sin(x.sum()) + x @ x

    def lost_factor(x):
        """x ↦ cos(Σ xᵢ) + x"""
        return np.cos(x.sum()) + x

    yield {"f": cubes, "grad": too_large, "x": np.array([1.0, 2.0]), "h": 0.5}
    yield {"f": cubes, "grad": right, "x": rng.normal(size=4), "h": 1e-4}
    for n in (1, 5):
        yield {"f": coupled, "grad": lost_factor, "x": rng.normal(size=n), "h": 0.1}


def central(f, x, h):
    return np.array([f(x + move) - f(x - move) for move in h * np.eye(len(x))]) / (2 * h)


@checker.solution
def _(f, grad, x, h):
    return np.abs(central(f, x, h) - grad(x)).max()


@checker.mistake("The two points are 2h apart: divide by (2 * h).")
def _(f, grad, x, h):
    return np.abs(2 * central(f, x, h) - grad(x)).max()


@checker.mistake("Python reads / 2 * h as a multiplication by h. Write / (2 * h).")
def _(f, grad, x, h):
    return np.abs(h**2 * central(f, x, h) - grad(x)).max()


@checker.mistake("That is the one-sided difference. Use x + h eᵢ and x − h eᵢ.")
def _(f, grad, x, h):
    return np.abs([(f(x + h * e) - f(x)) / h for e in np.eye(len(x))] - grad(x)).max()


@checker.mistake("Take absolute values before the maximum: an error may have either sign.")
def _(f, grad, x, h):
    return (central(f, x, h) - grad(x)).max()


@checker.mistake("You return the Euclidean norm of the errors. Return the largest one.")
def _(f, grad, x, h):
    return np.linalg.norm(central(f, x, h) - grad(x))


@checker.mistake("x + h moves every coordinate at once. Move one at a time.")
def _(f, grad, x, h):
    return np.abs((f(x + h) - f(x - h)) / (2 * h) - grad(x)).max()


classify = Exercise("classify", "Hollow, hilltop or saddle", points=2)


@classify.cases
def _(rng):
    for H in ([[2, 0], [0, 1]], [[1, 2], [2, 1]], [[1, 0], [0, 0]], [[0, 0], [0, 0]], [[-3]]):
        yield {"H": np.array(H, dtype=float)}
    for h in ([1, 0, -1], [1, 1e-12], [1, 1e-6]):
        yield {"H": np.diag(h).astype(float)}
    for signs in ([1, 1, 1, 1], [-1, -1], [1, -1, -1], [1, 1, 0], [-1, 0, -1], [1, 0, -1, 1]):
        Q = np.linalg.qr(rng.normal(size=(len(signs), len(signs))))[0]
        H = Q * (signs * rng.uniform(0.5, 3, len(signs))) @ Q.T
        yield {"H": (H + H.T) / 2}


def signs_of(H):
    h = np.linalg.eigvalsh(H)
    return np.sign(h) * (np.abs(h) >= 1e-9)


def type_of(signs):
    if signs.min() < 0 < signs.max():
        return "saddle"
    return "undecided" if 0 in signs else "minimiser" if signs[0] > 0 else "maximiser"


@classify.solution
def _(H):
    return type_of(signs_of(H))


@classify.mistake("The diagonal shows the curvature along the axes only. Use the eigenvalues.")
def _(H):
    return type_of(np.sign(np.diag(H)) * (np.abs(np.diag(H)) >= 1e-9))


@classify.mistake("One direction up and one down make a saddle, even if a third is flat.")
def _(H):
    return "undecided" if 0 in signs_of(H) else type_of(signs_of(H))


@classify.mistake("Semidefinite is not enough: x⁴ and −x⁴ have the same Hessian at 0.")
def _(H):
    signs = signs_of(H)
    return "minimiser" if signs.min() >= 0 else "maximiser" if signs.max() <= 0 else "saddle"


@classify.mistake("Rounding turns 0 into a tiny number. Compare with 1e-9, not with 0.")
def _(H):
    return type_of(np.sign(np.linalg.eigvalsh(H)))


@classify.mistake("Positive eigenvalues mean that f curves upwards: that is a minimiser.")
def _(H):
    return type_of(-signs_of(H))


@classify.mistake("Semidefinite is not enough: x² + y⁴ and x² − y⁴ share their Hessian at 0.")
def _(H):
    signs = signs_of(H)
    return type_of(signs[signs != 0] if signs.any() else signs)


@classify.mistake("The mathematics is right. Spell the words with an s: minimiser, maximiser.")
def _(H):
    return type_of(signs_of(H)).replace("ser", "zer")


ridge = Exercise("ridge_smoothness", "The constant of least squares", forbidden=[fn])


@ridge.cases
def _(rng):
    yield {"A": np.array([[3.0, 0.0], [0.0, 1.0]]), "lam": 0.0}
    yield {"A": np.array([[3.0, 0.0], [0.0, 1.0]]), "lam": 2.0}
    for shape in [(7, 3), (3, 6), (4, 1)]:
        yield {"A": rng.normal(size=shape), "lam": rng.uniform(0.5, 2)}


@ridge.solution
def _(A, lam):
    return np.linalg.norm(A, 2) ** 2 + lam


@ridge.mistake("The Hessian contains AᵀA, so the largest singular value of A must be squared.")
def _(A, lam):
    return np.linalg.norm(A, 2) + lam


@ridge.mistake("A valid L, but not the least: you sum all eigenvalues. Use np.linalg.norm(A, 2).")
def _(A, lam):
    return np.sum(A**2) + lam


@ridge.mistake("The regulariser curves too: it adds λI to the Hessian.")
def _(A, lam):
    return np.linalg.norm(A, 2) ** 2


@ridge.mistake("Differentiating the square cancels the ½: the Hessian of (λ/2)‖x‖² is λI.")
def _(A, lam):
    return np.linalg.norm(A, 2) ** 2 + lam / 2


logistic = Exercise(
    "logistic_smoothness", "The constant of the logistic loss", points=2, forbidden=[fn]
)


@logistic.cases
def _(rng):
    yield {"A": np.array([[4.0]]), "y": np.array([-1.0])}
    yield {"A": np.array([[4.0, 0.0], [0.0, 2.0]]), "y": np.array([1.0, -1.0])}
    for m, n in [(9, 3), (3, 5), (20, 4)]:
        yield {"A": rng.normal(size=(m, n)), "y": rng.choice([-1.0, 1.0], m)}


@logistic.solution
def _(A, y):
    return np.linalg.norm(A, 2) ** 2 / 4


@logistic.mistake("A valid L, but not the least: ℓ″ = s(1 − s) never gets anywhere near 1.")
def _(A, y):
    return np.linalg.norm(A, 2) ** 2


@logistic.mistake("The chain rule brings out A twice: square its largest singular value.")
def _(A, y):
    return np.linalg.norm(A, 2) / 4


@logistic.mistake("Adding the constants of the terms overestimates. Add their Hessians first.")
def _(A, y):
    return np.sum(A**2) / 4


@logistic.mistake("Here f is a sum, not a mean: do not divide by the number of rows.")
def _(A, y):
    return np.linalg.norm(A, 2) ** 2 / (4 * len(A))


refute = Exercise("refute", "No kink, and still not smooth", points=2, forbidden=[analysis], atol=0)


@refute.cases
def _(rng):
    for L in (1.0, 0.1, rng.uniform(5, 50), 10 ** rng.uniform(2, 5), 1e6):
        yield {"L": L}


@refute.judge
def _(result, L):
    pair = np.asarray(result, dtype=float)
    if pair.shape != (2,) or not np.isfinite(pair).all():
        return "Return two finite numbers, (x, y)."
    slopes = 1.5 * np.sign(pair) * np.sqrt(np.abs(pair))
    change, allowed = np.ptp(slopes), L * np.ptp(pair)
    if change - allowed <= 1e-12 * np.abs(slopes).max():
        return f"There |f′(x) − f′(y)| = {change:.6g} does not exceed L|x − y| = {allowed:.6g}."
    return None


@refute.solution
def _(L):
    return -1 / L**2, 1 / L**2


@refute.mistake("The right place, but not close enough for large L: solve 1.5√x > Lx for x.")
def _(L):
    return 1 / L, 0


@refute.mistake("That gives equality, which smoothness allows. Go closer to 0.")
def _(L):
    return (1.5 / L) ** 2, 0


@refute.mistake("Far from 0 the slope is large but changes slowly. Look where f″ is large.")
def _(L):
    return L**2, 0


trap = Exercise("trapped_start", "Lead descent into the trap", points=2)


@trap.cases
def _(rng):
    yield {"a": -1.0, "b": 0.0, "c": 2.0}
    yield {"a": -2.0, "b": 0.0, "c": 1.0}
    for order in (1, -1, 1, -1):
        b, (left, right) = rng.uniform(-6, 6), [rng.uniform(0.5, 1.2), rng.uniform(1.3, 3)][::order]
        yield {"a": b - left, "b": b, "c": b + right}


@trap.judge
def _(result, a, b, c):
    x = np.asarray(result, dtype=float).item()
    if not a - 1 <= x <= c + 1:
        return "The start must be a number in [a − 1, c + 1]."
    if min(abs(x - a), abs(x - b), abs(x - c)) < 0.1 - 1e-9:
        return "The start must be at least 0.1 away from a, b and c."
    f = np.polynomial.Polynomial.fromroots([a, b, c]).integ()
    end, other = (a, c) if x < b else (c, a)  # short steps never cross a stationary point
    if f(end) < f(other):
        return f"From there descent ends at {end:.4g}, which is the global minimiser."
    return None


@trap.solution
def _(a, b, c):
    return a - 0.5 if b < (a + c) / 2 else c + 0.5


@trap.mistake("You chose the deep valley. The one nearer to the ridge b is the shallow one.")
def _(a, b, c):
    return (b + c) / 2 if b < (a + c) / 2 else (a + b) / 2


@trap.mistake("That is the trap itself. Start a little way up its side.")
def _(a, b, c):
    return a if b < (a + c) / 2 else c


@trap.mistake("The trap is not always on the left. Compare f(a) with f(c).")
def _(a, b, c):
    return (a + b) / 2


@trap.mistake("The trap is not always on the right. Compare f(a) with f(c).")
def _(a, b, c):
    return (b + c) / 2


minimax = Exercise("minimax_program", "The worst error, as a linear program", points=3)


@minimax.cases
def _(rng):
    yield {"A": np.ones((3, 1)), "b": np.array([0.0, 1.0, 6.0])}
    yield {"A": np.ones((3, 1)), "b": np.array([-7.0, -2.0, -1.0])}
    for m, n in [(8, 2), (15, 4)]:
        yield {"A": rng.normal(size=(m, n)), "b": rng.normal(size=m)}


def with_one_bound(A, b):
    G = np.column_stack([np.vstack([A, -A]), -np.ones(2 * len(A))])
    return np.eye(A.shape[1] + 1)[-1], G, np.concatenate([b, -b])


@minimax.judge
def _(result, A, b):
    c, G, h = (np.asarray(part, dtype=float) for part in result)
    n = A.shape[1]
    if c.ndim != 1 or h.ndim != 1 or G.shape != (h.size, c.size) or c.size < n:
        return "c and h must be vectors; G needs a row per entry of h and a column per entry of c."
    yours = linprog(c, G, h, bounds=(None, None))
    if not yours.success:
        return "Your program has no solution: it is unbounded below, or nothing is feasible."
    worst = np.abs(A @ yours.x[:n] - b).max()
    best = linprog(*with_one_bound(A, b), bounds=(None, None)).fun
    if worst > best + 1e-6:
        return f"Its x has the largest residual {worst:.6g}, but {best:.6g} is possible."
    return None


@minimax.solution
def _(A, b):
    return with_one_bound(A, b)


@minimax.mistake("You bound the residuals from above only. Add −(Ax − b) ≤ t.")
def _(A, b):
    c, G, h = with_one_bound(A, b)
    return c, G[: len(b)], b


@minimax.mistake("The sign of b flips with that of A: the second block is −Ax − t ≤ −b.")
def _(A, b):
    c, G, h = with_one_bound(A, b)
    return c, G, np.concatenate([b, b])


@minimax.mistake("Moving t to the left of Ax − b ≤ t makes it −t: the last column of G is −1.")
def _(A, b):
    c, G, h = with_one_bound(A, b)
    return c, G * (1 - 2 * c), h


@minimax.mistake("One tᵢ per residual minimises their sum. For the largest, share a single t.")
def _(A, b):
    m, n = A.shape
    G = np.block([[A, -np.eye(m)], [-A, -np.eye(m)]])
    return np.append(np.zeros(n), np.ones(m)), G, np.concatenate([b, -b])
