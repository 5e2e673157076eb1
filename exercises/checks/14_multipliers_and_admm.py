"""The checks of sheet 14. This file holds the answers."""

import numpy as np
from numpy.linalg import norm, solve

from course_lib.grading import SOLVERS, Exercise, iterate


def declare(exercise, answer, mistakes):
    """`answer` is right as it stands, and makes the mistake that its keyword `slip` names."""

    def version(slip):
        return lambda *args: answer(*args, slip=slip)

    exercise.solution(lambda *args: answer(*args))  # its own code, which answers may not call
    for slip, advice in mistakes.items():
        exercise.mistake(advice)(version(slip))


def program(Q, c, A, b, gamma):
    arrays = {"Q": Q, "c": c, "A": A, "b": b}
    return {name: np.array(a, dtype=float) for name, a in arrays.items()} | {"gamma": gamma}


ascent = Exercise(
    "dual_ascent", "Prices for inequalities", points=2, iterates=15, forbidden=SOLVERS
)


@ascent.cases
def _(rng):
    yield program(np.eye(2), [-2, -2], np.eye(2), [1, 3], 0.5)
    yield program([[1]], [-2], [[1]], [1], 1.5)  # the price overshoots, and must come down
    for m, n in [(3, 5), (6, 3)]:
        B, A = rng.normal(size=(n, n)), rng.normal(size=(m, n))
        Q = B.T @ B + np.eye(n)
        yield program(Q, 3 * rng.normal(size=n), A, rng.random(m), 1 / norm(A, 2) ** 2)


def projected_ascent(Q, c, A, b, gamma, slip=""):
    def step(u):
        x = solve(Q, -c + (1 if slip == "price" else -1) * A.T @ u)
        move = (-gamma if slip == "descent" else gamma) * (A @ x - b)
        if slip == "early":
            return u + np.maximum(move, 0)
        return u + move if slip == "equality" else np.maximum(u + move, 0)

    return iterate(step, np.zeros(len(b)))


declare(
    ascent,
    projected_ascent,
    {
        "equality": "Those are the prices for Ax = b. For Ax ≤ b, set negative prices to 0.",
        "early": "You clip the gradient, so no price can ever fall. Clip u after the step.",
        "descent": "The dual is maximised: a violated constraint must raise its price.",
        "price": "Check the sign of the price in the x-update: Qx + c + Aᵀu = 0.",
    },
)

augmented = Exercise(
    "augmented_lagrangian",
    "A cost with flat directions",
    points=2,
    iterates=10,
    forbidden=SOLVERS,
    rtol=1e-6,
    atol=1e-9,
)


@augmented.cases
def _(rng):
    yield program([[1]], [0], [[1]], [1], 3.0)
    yield program([[0]], [1], [[2]], [4], 0.5)
    for m, n in [(3, 5), (4, 4)]:
        B, A = rng.normal(size=(n - 1, n)), rng.normal(size=(m, n))
        yield program(B.T @ B, rng.normal(size=n), A, rng.normal(size=m), rng.uniform(0.2, 0.7))


def multipliers(Q, c, A, b, gamma, slip=""):
    fine = 2 * gamma if slip == "half" else gamma

    def step(u):
        pull = {"b": -u, "price": fine * b, "scaled": fine * (b - u)}.get(slip, fine * b - u)
        x = solve(Q + fine * A.T @ A, A.T @ pull - c)
        return u + (1 if slip in ("step", "scaled") else gamma) * (A @ x - b)

    return iterate(step, np.zeros(len(b)))


declare(
    augmented,
    multipliers,
    {
        "b": "The gradient of the fine is γAᵀ(Ax − b): the right-hand side lacks γAᵀb.",
        "price": "The price never reaches the x-update: the right-hand side lacks −Aᵀu.",
        "half": "The fine is (γ/2)‖Ax − b‖², so its gradient has γ, not 2γ.",
        "step": "The price moves by γ(Ax − b): the step is the penalty.",
        "scaled": "You yield the scaled multiplier u/γ. Multiply it by γ.",
    },
)

lasso = Exercise("admm_lasso", "ADMM for the Lasso", points=3, iterates=15, forbidden=SOLVERS)


@lasso.cases
def _(rng):
    yield {"A": np.eye(2), "b": np.array([6.0, -0.75]), "lam": 1.0, "gamma": 2.0}
    for shape, share in [((8, 5), 0.3), ((4, 7), 0.1), ((6, 4), 1.5)]:
        A, b = rng.normal(size=shape), rng.normal(size=shape[0])
        yield {"A": A, "b": b, "lam": share * np.abs(b @ A).max(), "gamma": rng.uniform(1.5, 4)}


def alternate(A, b, lam, gamma, slip=""):
    n = A.shape[1]
    level = {"level": lam, "product": lam * gamma}.get(slip, lam / gamma)
    weight = gamma if slip == "mixed" else 1
    x = y = u = np.zeros(n)
    while True:
        yield x, y, u / gamma if slip == "scaled" else u
        old, x = x, solve(A.T @ A + gamma * np.eye(n), A.T @ b + gamma * y - weight * u)
        target = (old if slip == "stale" else x) + weight * u / gamma
        y = target - np.clip(target, -level, level)
        u = u + (1 if slip == "step" else gamma) * (x - y)


declare(
    lasso,
    alternate,
    {
        "level": "The y-update is the prox of g/γ: threshold at λ/γ, not at λ.",
        "product": "The step of the prox is 1/γ, not γ: threshold at λ/γ.",
        "scaled": "x and y are right, but you yield the scaled multiplier u/γ. Multiply it by γ.",
        "mixed": "Your u is unscaled, so it enters both squares as u/γ, not as u.",
        "stale": "The y-update must use the x that you have just computed.",
        "step": "The price moves by γ(x − y).",
    },
)

stopping = Exercise("stopping_ratios", "How far from stopping?", points=2, forbidden=SOLVERS)


@stopping.cases
def _(rng):
    names = "K", "x", "y", "y_old", "u", "gamma", "eps_abs", "eps_rel"
    for K, *rest in [([[2]], [1], [3], [4], [-1]), ([[1, 0]], [4, 1], [1], [2], [3])]:
        arrays = [np.array(a, dtype=float) for a in (K, *rest)]
        yield dict(zip(names, (*arrays, 2.0, 0.5, 0.25), strict=True))
    for m, n in [(7, 3), (2, 6)]:
        arrays = rng.normal(size=(m, n)), rng.normal(size=n), *rng.normal(size=(3, m))
        yield dict(zip(names, (*arrays, rng.uniform(2, 5), 0.1, 0.05), strict=True))


def ratios(K, x, y, y_old, u, gamma, eps_abs, eps_rel, slip=""):
    m, n = np.sqrt(K.shape)
    m, n = {"swapped": (n, m), "root": K.shape}.get(slip, (m, n))
    s = (1 if slip == "gamma" else gamma) * K.T @ (y_old - y)
    v = {"sign": s + K.T @ u, "limit": -K.T @ u}.get(slip, s - K.T @ u)
    return (
        norm(K @ x - y) / (m * eps_abs + eps_rel * max(norm(K @ x), norm(y))),
        norm(s) / (n * eps_abs + eps_rel * max(norm(v), norm(K.T @ u))),
    )


declare(
    stopping,
    ratios,
    {
        "swapped": "r has one entry for each row of K, and s one for each column: swap m and n.",
        "root": "A vector of m entries of size ε has norm √m·ε: take the square roots.",
        "gamma": "The dual residual has a factor γ.",
        "sign": "s = v + Kᵀu, so v = s − Kᵀu.",
        "limit": "v equals −Kᵀu only at a solution. Before that, they differ by s.",
    },
)

mapping = Exercise(
    "as_douglas_rachford", "Douglas–Rachford in a log file", points=2, forbidden=SOLVERS
)


@mapping.cases
def _(rng):
    yield {"ys": np.array([[1.0], [2.0]]), "ws": np.array([[0.5], [0.5]]), "gamma": 2.0}
    for shape in [(6, 3), (4, 5)]:
        A, b, gamma = rng.normal(size=shape), 3 * rng.normal(size=shape[0]), rng.uniform(2, 4)
        run = alternate(A, b, 0.3 * np.abs(b @ A).max(), gamma)
        log = np.array([next(run) for _ in range(5)])
        yield {"ys": log[:, 1], "ws": log[:, 2] / gamma, "gamma": gamma}


def reconstruct(ys, ws, gamma, slip=""):
    ps = ws if slip in ("unscaled", "primal") else gamma * ws
    zs = ps + {"reflected": -gamma, "primal": 1}.get(slip, gamma) * ys
    added = ps[1:] if slip == "late" else ps[:-1]
    qs = ps[1:] if slip == "next" else np.diff(zs, axis=0) + added
    return zs[:-1], ps[:-1], qs


declare(
    mapping,
    reconstruct,
    {
        "unscaled": "The log holds w = u/γ. Recover u first.",
        "primal": "All three arrays are γ times too small: the dual variable is u = γw.",
        "reflected": "u − γy is the reflected point 2p − z. The prox p lies at z − γy.",
        "late": "Row k of qs needs row k of ps, and you use row k + 1.",
        "next": "q is not the next price: it is the price between the x- and the y-update.",
    },
)
