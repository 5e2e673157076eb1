"""The checks of sheet 09. This file holds the answers."""

import itertools
import math

import numpy as np
from scipy.optimize import linprog

from course_lib import algorithms as alg
from course_lib import functions as fn
from course_lib.grading import SOLVERS, Exercise


def deviations(A, b):
    return fn.Custom(
        lambda x: np.abs(A @ x - b).sum(), subgradient=lambda x: A.T @ np.sign(A @ x - b)
    )


class Harmonic:
    """A step rule that can be read in a message."""

    def __init__(self, first):
        self.first = first

    def __call__(self, k):
        return self.first / (k + 1)

    def __repr__(self):
        return f"lambda k: {self.first:g} / (k + 1)"


tracking = Exercise("best_iterates", "Keep the record", points=2, iterates=25, forbidden=SOLVERS)


@tracking.cases
def _(rng):
    yield {"f": fn.NormL1(), "x0": np.array([1.0]), "step": Harmonic(3.1)}
    yield {"f": fn.NormL1(), "x0": np.array([1.0]), "step": Harmonic(2)}  # a tie: x₁ = −x₀
    yield {"f": 2 * fn.NormL1(), "x0": np.array([3.0, 0.1]), "step": Harmonic(0.7)}
    for n in (2, 4):
        f = deviations(rng.normal(size=(7, n)), rng.normal(size=7))
        yield {"f": f, "x0": 3 * rng.normal(size=n), "step": Harmonic(rng.uniform(0.5, 1))}


def walk(f, x, step):
    for k in itertools.count():
        yield x
        x = x - step(k) * f.subgradient(x)


def records(f, points):
    return itertools.accumulate(points, lambda best, x: x if f(x) < f(best) else best)


@tracking.solution
def _(f, x0, step):
    return records(f, walk(f, x0, step))


@tracking.mistake(
    "You yield the current point, not the best so far. (If the record is the same array as x, "
    "then x -= … moves it too.)"
)
def _(f, x0, step):
    return walk(f, x0, step)


@tracking.mistake("You refuse the steps that go uphill. Take them all; only the record stays put.")
def _(f, x0, step):
    x = x0
    for k in itertools.count():
        yield x
        x = min(x, x - step(k) * f.subgradient(x), key=f)


@tracking.mistake("The move from x₀ uses step(0). You start with step(1).")
def _(f, x0, step):
    return records(f, walk(f, x0, lambda k: step(k + 1)))


@tracking.mistake("You use step(0) every time. Does k go up?")
def _(f, x0, step):
    return records(f, walk(f, x0, lambda k: step(0)))


@tracking.mistake("x₀ takes part in the contest: start the record at f(x0), not at infinity.")
def _(f, x0, step):
    points = walk(f, x0, step)
    return itertools.chain([next(points)], records(f, points))


@tracking.mistake("In a tie the earlier point keeps the record: compare with <, not <=.")
def _(f, x0, step):
    return itertools.accumulate(walk(f, x0, step), lambda best, x: min(x, best, key=f))


@tracking.mistake("You compare with f(x0) every time. Update the record's value with its point.")
def _(f, x0, step):
    return itertools.accumulate(walk(f, x0, step), lambda best, x: x if f(x) < f(x0) else best)


@tracking.mistake("Yield the best point, not its value.")
def _(f, x0, step):
    return map(f, records(f, walk(f, x0, step)))


plan = Exercise(
    "plan",
    "Plan a run",
    points=2,
    forbidden=[alg.bounds.subgradient_budget_gap, alg.bounds.subgradient_length_gap],
    rtol=1e-12,
    atol=1e-9,
)


@plan.cases
def _(rng):
    yield {"G": 2.0, "R": 3.0, "eps": 1.1}
    yield {"G": 2.0, "R": 3.0, "eps": 1.5}
    yield {"G": 2.0, "R": 3.0, "eps": 0.9}
    yield {"G": 0.5, "R": 2.0, "eps": 4.0}
    for _ in range(2):
        yield {"G": rng.uniform(2, 5), "R": rng.uniform(2, 5), "eps": rng.uniform(0.3, 0.9)}


def budget(G, R, eps):
    return math.ceil((G * R / eps) ** 2)


@plan.solution
def _(G, R, eps):
    return budget(G, R, eps), R / budget(G, R, eps) ** 0.5


@plan.mistake("That is the best constant step τ. A length s = τ‖u‖ has no G in it.")
def _(G, R, eps):
    return budget(G, R, eps), R / G / budget(G, R, eps) ** 0.5


@plan.mistake("The bound falls like 1/√k, so the ratio GR/ε must be squared.")
def _(G, R, eps):
    return math.ceil(G * R / eps), R / math.ceil(G * R / eps) ** 0.5


@plan.mistake("Round k up: with one step fewer the bound is still above ε.")
def _(G, R, eps):
    k = int((G * R / eps) ** 2)
    return k, R / k**0.5


@plan.mistake("You round k down, though never below 1. That misses ε: round up.")
def _(G, R, eps):
    k = max(1, int((G * R / eps) ** 2))
    return k, R / k**0.5


@plan.mistake("k is right, but ε/G is the best length for k before rounding. Use the rounded k.")
def _(G, R, eps):
    return budget(G, R, eps), eps / G


@plan.mistake("k must be a whole number. Round it up before you compute the length.")
def _(G, R, eps):
    return (G * R / eps) ** 2, eps / G


@plan.mistake("R/k only just covers the distance in a straight line. Balance R²/(ks) against s.")
def _(G, R, eps):
    return budget(G, R, eps), R / budget(G, R, eps)


polyak = Exercise("polyak", "Polyak's step", points=2, forbidden=SOLVERS)


@polyak.cases
def _(rng):
    yield {"f": fn.NormL1() + 1, "x": np.array([3.0, -1.0]), "minimum": 1.0}
    for n in (2, 5):
        A, solution, minimum = rng.normal(size=(8, n)), rng.normal(size=n), rng.uniform(-9, -1)
        f = deviations(A, A @ solution) + minimum
        yield {"f": f, "x": rng.normal(size=n), "minimum": minimum}
    yield {"f": fn.NormL1(), "x": np.array([3.0, 0.0, -1.0]), "minimum": 0.0}
    yield {"f": fn.NormL1(), "x": np.zeros(3), "minimum": 0.0}


def aimed(f, x, gap, power=2):
    u = f.subgradient(x)
    return x - gap / np.linalg.norm(u) ** power * u if u.any() else x


@polyak.solution
def _(f, x, minimum):
    return aimed(f, x, f(x) - minimum)


@polyak.mistake("Divide by ‖u‖², not ‖u‖: the minorant falls by τ‖u‖² along the step.")
def _(f, x, minimum):
    return aimed(f, x, f(x) - minimum, power=1)


@polyak.mistake("You aim at the height 0. Aim at the height `minimum`.")
def _(f, x, minimum):
    return aimed(f, x, f(x))


@polyak.mistake("You move away from the half-space: check the sign of f(x) − minimum.")
def _(f, x, minimum):
    return aimed(f, x, minimum - f(x))


@polyak.mistake("One zero entry does not make u zero. Stay at x only if all of them are.")
def _(f, x, minimum):
    return aimed(f, x, f(x) - minimum) if f.subgradient(x).all() else x


@polyak.mistake("The formula is right, but it is 0/0 when u = 0. Then x is a minimiser: return it.")
def _(f, x, minimum):
    u = f.subgradient(x)
    return x - np.divide(f(x) - minimum, u @ u) * u


slopes = Exercise("two_subgradients", "One up, one down", points=2)


@slopes.cases
def _(rng):
    yield {"w": np.array([1.0, 3.0]), "x": np.array([2.0, 0.0])}
    yield {"w": np.array([1.0, 1.0, 1.05, 1.0]), "x": np.array([-3.0, 0.0, 0.0, 0.5])}
    for n in (5, 8):
        x = rng.permutation(np.append(rng.normal(size=2), np.zeros(n - 2)))
        yield {"w": rng.uniform(2, 2.4, n), "x": x}


@slopes.solution
def _(w, x):
    return w * np.where(x, np.sign(x), 1), w * np.sign(x)


@slopes.judge
def _(pair, w, x):
    try:
        pair = np.array(pair, dtype=float)
    except (TypeError, ValueError):
        pair = np.empty(0)
    if pair.shape != (2, len(x)) or not np.isfinite(pair).all():
        return f"Return two vectors with {len(x)} finite entries each."
    for name, u, wanted in [("up", pair[0], 1), ("down", pair[1], -1)]:
        if np.any(np.where(x, np.abs(u - w * np.sign(x)), np.abs(u) - w) > 1e-9):
            return f"`{name}` is not a subgradient of f at x."
        slope = w @ np.where(x, -u * np.sign(x), np.abs(u))
        if wanted * slope <= 1e-9:
            return f"`{name}` is a subgradient, but along minus it f has slope {slope:.3g}."


@slopes.mistake("You have the two in the wrong order: first up, then down.")
def _(w, x):
    return w * np.sign(x), w * np.where(x, np.sign(x), 1)


@slopes.mistake("The weights are missing: the slopes of wᵢ|xᵢ| are ±wᵢ.")
def _(w, x):
    return np.where(x, np.sign(x), 1), np.sign(x)


@slopes.mistake("Minus a subgradient is not a subgradient. You may choose only where xᵢ = 0.")
def _(w, x):
    return -w * np.sign(x), w * np.sign(x)


robust = Exercise(
    "least_deviations",
    "Least absolute deviations",
    points=2,
    forbidden=[*SOLVERS, linprog],
    lines=3_000_000,
    endless="The subgradient need never become small. Fix the number of steps in advance.",
)


def exact_fit(A, b):
    """The multipliers of the dual linear program."""
    return -linprog(-b, A_eq=A.T, b_eq=np.zeros(A.shape[1]), bounds=(-1, 1)).eqlin.marginals


@robust.cases
def _(rng):
    yield {"A": np.ones((3, 1)), "b": np.array([1.0, 2.0, 30.0]), "R": 3.0, "eps": 0.05}
    for m, n, scale in [(30, 2, 1), (60, 4, 100), (40, 3, 0.01)]:
        A = scale * rng.normal(size=(m, n))
        b = A @ rng.uniform(1, 2, n) + 0.1 * scale * rng.normal(size=m)
        b[: m // 6] += 50 * scale
        R = 1.2 * np.linalg.norm(exact_fit(A, b))
        yield {"A": A, "b": b, "R": R, "eps": R * np.linalg.norm(A, 2) / m**0.5 / 50}


@robust.solution
def _(A, b, R, eps):
    return exact_fit(A, b)


@robust.judge
def _(x, A, b, R, eps):
    if np.shape(x) != A.shape[1:]:
        return f"Return one vector with {A.shape[1]} entries."
    gap = np.abs(A @ np.asarray(x) - b).mean() - np.abs(A @ exact_fit(A, b) - b).mean()
    if not gap <= eps:
        return (
            f"There the gap is {gap:.3g}, above ε = {eps:.3g}. Check the subgradient, the number "
            "of steps and their length, and that you return the best point."
        )


@robust.mistake("That is the least-squares fit, which follows the outliers.")
def _(A, b, R, eps):
    return np.linalg.lstsq(A, b)[0]


@robust.mistake("Nothing beat the start. Are you climbing? The residual is Ax − b, not b − Ax.")
def _(A, b, R, eps):
    return np.zeros(A.shape[1])
