"""The checks of sheet 07. This file holds the answers."""

import numpy as np

from course_lib import algorithms as alg
from course_lib import functions as fn
from course_lib import problems
from course_lib.grading import SOLVERS, Exercise, iterate


def smooth_functions(rng):
    """(f, the size of its argument)"""
    yield fn.LeastSquares(rng.normal(size=(7, 4)), rng.normal(size=7)), 4
    yield fn.Logistic(rng.normal(size=(12, 3)), rng.choice([-1, 1], 12)), 3
    yield rng.uniform(2, 5) * fn.Huber(0.5).shift(rng.normal(size=5)), 5


descent = Exercise("gradient_descent", "The loop", points=2, iterates=25, forbidden=SOLVERS)


@descent.cases
def _(rng):
    yield {"f": fn.Quadratic([[1, 0], [0, 2]]), "x0": np.array([4.0, 2.0]), "step": 0.25}
    for f, n in smooth_functions(rng):
        yield {"f": f, "x0": rng.normal(size=n), "step": rng.uniform(0.3, 1.8) / f.smoothness}


@descent.solution
def _(f, x0, step):
    return iterate(lambda x: x - step * f.grad(x), x0)


@descent.mistake("You are climbing. The gradient points uphill, so subtract it.")
def _(f, x0, step):
    return iterate(lambda x: x + step * f.grad(x), x0)


@descent.mistake("The step is not used: multiply the gradient by it.")
def _(f, x0, step):
    return iterate(lambda x: x - f.grad(x), x0)


@descent.mistake("You keep the gradient at x0. Evaluate it afresh at every iterate.")
def _(f, x0, step):
    return iterate(lambda x: x - step * f.grad(x0), x0)


@descent.mistake("Every step starts from x0 again. Start from the latest iterate.")
def _(f, x0, step):
    return iterate(lambda x: x0 - step * f.grad(x0), x0)


@descent.mistake("Do not normalise the gradient: the moves must shrink with it.")
def _(f, x0, step):
    return iterate(lambda x: x - step * f.grad(x) / np.linalg.norm(f.grad(x)), x0)


best = Exercise(
    "best_step",
    "The best constant step",
    points=2,
    forbidden=[alg.bounds.best_step],
    rtol=1e-6,
    atol=1e-9,
)


@best.cases
def _(rng):
    yield {"A": np.array([[1.0, 0.0], [0.0, 3.0]])}
    yield {"A": np.array([[2.0, 0.0], [0.0, 1.0], [0.0, 0.0]])}
    yield {"A": rng.normal(size=(8, 3))}
    yield {"A": 10 * rng.normal(size=(12, 5))}
    yield {"A": rng.normal(size=(4, 1))}


def extremes(A, power=2):
    singular_values = np.linalg.svd(A, compute_uv=False)
    return singular_values[-1] ** power, singular_values[0] ** power


def tuned(mu, L):
    return 2 / (mu + L), (L - mu) / (L + mu)


@best.solution
def _(A):
    return tuned(*extremes(A))


@best.mistake("μ and L are the eigenvalues of AᵀA: the singular values of A, squared.")
def _(A):
    return tuned(*extremes(A, power=1))


@best.mistake("You square once too often: the eigenvalues of AᵀA are already μ and L.")
def _(A):
    return tuned(*extremes(A, power=4))


@best.mistake("The Hessian of f is AᵀA. You take the eigenvalues of A itself.")
def _(A):
    return tuned(*np.linalg.eigvalsh(A)[[0, -1]])


@best.mistake("The Hessian is AᵀA, not AAᵀ, which has extra eigenvalues 0 when A is tall.")
def _(A):
    return tuned(*np.linalg.eigvalsh(A @ A.T)[[0, -1]])


@best.mistake("np.linalg.eigvals does not sort. Take the min and the max, or use eigvalsh.")
def _(A):
    return tuned(*np.linalg.eigvals(A.T @ A).real[[0, -1]])


@best.mistake("That is the safe step 1/L. A longer one contracts faster.")
def _(A):
    mu, L = extremes(A)
    return 1 / L, 1 - mu / L


@best.mistake("Your step is half the best one. Solve 1 − τμ = τL − 1; the Hessian of f is AᵀA.")
def _(A):
    step, factor = tuned(*extremes(A))
    return step / 2, factor


@best.mistake("The step is right, but 1 − μ/L is the factor of the step 1/L. Put yours into q.")
def _(A):
    mu, L = extremes(A)
    return 2 / (mu + L), 1 - mu / L


@best.mistake("Your factor is negative: μ is the smallest eigenvalue and L the largest.")
def _(A):
    return tuned(*extremes(A)[::-1])


@best.mistake("Return the step first and the factor second.")
def _(A):
    return tuned(*extremes(A))[::-1]


armijo = Exercise(
    "armijo",
    "Armijo's search",
    points=2,
    forbidden=SOLVERS,
    lines=30_000,
    endless="Does τ shrink on both sides of the condition? Is the trial point x − τ∇f(x) updated?",
)


@armijo.cases
def _(rng):
    bowl = fn.Quadratic([[1, 0], [0, 10]])
    for x, step, c, shrink in [
        ([1.0, 1.0], 1.0, 0.5, 0.5),
        ([1.0, 1.0], 0.01, 0.5, 0.5),
        ([3.0, 2.0], 0.5, 0.9, 0.9),
        ([3.0, 2.0], 0.5, 0.1, 0.9),
        ([1.0, 0.3], 0.4, 0.7, 0.95),
    ]:
        yield {"f": bowl, "x": np.array(x), "step": step, "c": c, "shrink": shrink}
    for f, n in smooth_functions(rng):
        c, shrink = rng.uniform(0.1, 0.9), rng.uniform(0.6, 0.9)
        yield {"f": f, "x": rng.normal(size=n), "step": 5.0, "c": c, "shrink": shrink}


def search(f, x, step, shrink, gain, tries=2000):
    """Shrink until f falls by gain(τ, ‖∇f‖)."""
    grad = f.grad(x)
    for _ in range(tries):
        if f(x - step * grad) <= f(x) - gain(step, np.linalg.norm(grad)):
            break
        step = shrink * step
    return step


@armijo.solution
def _(f, x, step, c, shrink):
    return search(f, x, step, shrink, lambda tau, slope: c * tau * slope**2)


@armijo.mistake("The norm of the gradient must be squared.")
def _(f, x, step, c, shrink):
    return search(f, x, step, shrink, lambda tau, slope: c * tau * slope)


@armijo.mistake("Your condition lets f rise. The term cτ‖∇f‖² is subtracted from f(x).")
def _(f, x, step, c, shrink):
    return search(f, x, step, shrink, lambda tau, slope: -c * tau * slope**2)


@armijo.mistake("You accept any decrease. Armijo asks for at least cτ‖∇f‖².")
def _(f, x, step, c, shrink):
    return search(f, x, step, shrink, lambda tau, slope: 0)


@armijo.mistake("You use ½ where the parameter c belongs.")
def _(f, x, step, c, shrink):
    return search(f, x, step, shrink, lambda tau, slope: tau * slope**2 / 2)


@armijo.mistake("You halve the step. Multiply it by the parameter shrink.")
def _(f, x, step, c, shrink):
    return search(f, x, step, 0.5, lambda tau, slope: c * tau * slope**2)


@armijo.mistake("You shrink before the first test. The given step may already be good.")
def _(f, x, step, c, shrink):
    return search(f, x, step * shrink, shrink, lambda tau, slope: c * tau * slope**2)


@armijo.mistake("You shrink once more after the condition holds. Return the step that passed.")
def _(f, x, step, c, shrink):
    return shrink * search(f, x, step, shrink, lambda tau, slope: c * tau * slope**2)


@armijo.mistake("You shrink at most once. Repeat until the condition holds: while, not if.")
def _(f, x, step, c, shrink):
    return search(f, x, step, shrink, lambda tau, slope: c * tau * slope**2, tries=1)


@armijo.mistake("Return the step τ, not the point that it leads to.")
def _(f, x, step, c, shrink):
    return x - search(f, x, step, shrink, lambda tau, slope: c * tau * slope**2) * f.grad(x)


projected = Exercise(
    "projected_gradient", "Projected gradient", points=2, iterates=25, forbidden=SOLVERS
)


@projected.cases
def _(rng):
    f = fn.Quadratic([[1, 0], [0, 2]], [-4, 1])
    yield {"f": f, "C": fn.IndBox(0, 1), "x0": np.array([0.0, 1.0]), "step": 0.25}
    sets = [fn.IndBallL2(0.3), fn.IndSimplex(), fn.IndBallL1(0.5)]
    for (f, n), C in zip(smooth_functions(rng), sets, strict=True):
        x0, step = C.project(rng.normal(size=n)), rng.uniform(0.5, 1.5) / f.smoothness
        yield {"f": f, "C": C, "x0": x0, "step": step}


@projected.solution
def _(f, C, x0, step):
    return iterate(lambda x: C.project(x - step * f.grad(x)), x0)


@projected.mistake("You never project, so the iterates leave C.")
def _(f, C, x0, step):
    return iterate(lambda x: x - step * f.grad(x), x0)


@projected.mistake("You project first and step afterwards, which ends outside C. Project last.")
def _(f, C, x0, step):
    return iterate(lambda x: C.project(x) - step * f.grad(C.project(x)), x0)


@projected.mistake("The gradient step belongs inside the projection: check your brackets.")
def _(f, C, x0, step):
    return iterate(lambda x: C.project(x) - step * f.grad(x), x0)


@projected.mistake("You project the gradient. It is the new point that must lie in C.")
def _(f, C, x0, step):
    return iterate(lambda x: x - step * C.project(f.grad(x)), x0)


@projected.mistake("You yield the projection, but go on from the point outside C. Keep it as x.")
def _(f, C, x0, step):
    return map(C.project, iterate(lambda x: x - step * f.grad(x), x0))


@projected.mistake("You are climbing: subtract the gradient.")
def _(f, C, x0, step):
    return iterate(lambda x: C.project(x + step * f.grad(x)), x0)


@projected.mistake("The step is not used: multiply the gradient by it.")
def _(f, C, x0, step):
    return iterate(lambda x: C.project(x - f.grad(x)), x0)


gradient = Exercise(
    "logistic_gradient", "The gradient of logistic regression", points=2, forbidden=[fn.Logistic]
)


@gradient.cases
def _(rng):
    A, y = np.array([[1.0, 0.0], [1.0, 2.0], [0.0, 1.0]]), np.array([1.0, -1.0, 1.0])
    yield {"A": A, "y": y, "lam": 0.5, "x": np.array([1.0, 0.0])}
    yield {"A": A, "y": y, "lam": 0.001, "x": np.array([1000.0, 0.0])}
    for m, n in [(9, 4), (3, 6)]:
        A, y = rng.normal(size=(m, n)), rng.choice([-1.0, 1.0], m)
        yield {"A": A, "y": y, "lam": rng.uniform(0.1, 3), "x": rng.normal(size=n)}


def pull(A, y, x, sign=1):
    """Minus the gradient of the loss."""
    return A.T @ (y * (1 - np.tanh(sign * y * (A @ x) / 2)) / 2)


@gradient.solution
def _(A, y, lam, x):
    return lam * x - pull(A, y, x)


@gradient.mistake("The loss term has the wrong sign: log(1 + exp(−m)) falls as m grows.")
def _(A, y, lam, x):
    return lam * x + pull(A, y, x)


@gradient.mistake("The weight of a case is 1/(1 + exp(+m)), not 1/(1 + exp(−m)).")
def _(A, y, lam, x):
    return lam * x - pull(A, y, x, sign=-1)


@gradient.mistake("The gradient λx of the penalty is missing.")
def _(A, y, lam, x):
    return -pull(A, y, x)


@gradient.mistake("The penalty is (λ/2)‖x‖², whose gradient is λx, not 2λx.")
def _(A, y, lam, x):
    return 2 * lam * x - pull(A, y, x)


@gradient.mistake("F adds the losses up; you average them.")
def _(A, y, lam, x):
    return lam * x - pull(A, y, x) / len(y)


@gradient.mistake("The chain rule brings out a factor yᵢ as well as aᵢ.")
def _(A, y, lam, x):
    return lam * x - A.T @ (1 / (1 + np.exp(y * (A @ x))))


@gradient.mistake("The labels are missing from the margins: mᵢ = yᵢ⟨aᵢ, x⟩.")
def _(A, y, lam, x):
    return lam * x - A.T @ (y / (1 + np.exp(A @ x)))


@gradient.mistake("The identity has tanh(m/2), not tanh(m).")
def _(A, y, lam, x):
    return lam * x - pull(A, y, 2 * x)


@gradient.mistake("The formula is right, but exp(−m)/(1 + exp(−m)) is ∞/∞ for m = −1000.")
def _(A, y, lam, x):
    e = np.exp(-y * (A @ x))
    return lam * x - A.T @ (y * e / (1 + e))


fit = Exercise(
    "fit_logistic",
    "Train it",
    points=2,
    forbidden=[*SOLVERS, fn.Logistic],
    rtol=1e-4,
    lines=3_000_000,
    endless="A step above 2/L never settles, and a tiny one crawls. Is your gradient right?",
)


@fit.cases
def _(rng):
    yield {
        "A": np.array([[1.0, 0.0], [1.0, 2.0], [0.0, 1.0]]),
        "y": np.array([1.0, -1.0, 1.0]),
        "lam": 0.5,
    }
    A, y, _ = problems.breast_cancer()
    for size in [60, 200]:
        rows = rng.choice(len(y), size, replace=False)
        yield {"A": A[rows], "y": y[rows], "lam": rng.uniform(3, 6)}
    yield {"A": 30 * A[rows], "y": y[rows], "lam": 5000.0}
    yield {"A": A[rows[:10]], "y": y[rows[:10]], "lam": 2000.0}


def train(A, y, lam, iterations=50_000):
    x, L = np.zeros(A.shape[1]), np.linalg.norm(A, 2) ** 2 / 4 + lam
    for _ in range(iterations):
        grad = lam * x - pull(A, y, x)
        if np.linalg.norm(grad) <= 1e-6:
            break
        x = x - grad / L
    return x


@fit.solution
def _(A, y, lam):
    return train(A, y, lam)


@fit.judge
def _(x, A, y, lam):
    if np.shape(x) != A.shape[1:]:
        return f"Return one vector with {A.shape[1]} entries."
    slope = np.linalg.norm(lam * np.asarray(x) - pull(A, y, np.asarray(x)))
    if not slope <= 1.01e-5:
        return (
            f"There ‖∇F‖ = {slope:.2g}, which is not below 1e-05. If exercise 5 passes, then "
            "either the loop stops too early, or the step is above 2/L."
        )


@fit.mistake("You minimise the mean loss, but F has the sum.")
def _(A, y, lam):
    return train(A, y, lam * len(y))


@fit.mistake("Your penalty is twice too heavy: the gradient of (λ/2)‖x‖² is λx.")
def _(A, y, lam):
    return train(A, y, 2 * lam)


@fit.mistake("This is minus the minimiser: the sign of the margins is flipped.")
def _(A, y, lam):
    return train(A, -y, lam)


@fit.mistake("You return after one step. Is the return inside the loop?")
def _(A, y, lam):
    return train(A, y, lam, iterations=1)
