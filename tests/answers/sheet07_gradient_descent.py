import itertools

import numpy as np
from scipy.special import expit

import course_lib as cl
from course_lib import algorithms as alg
from course_lib import functions as fn


class Right:
    def gradient_descent(function, start, tau):
        x = start.copy()
        for _ in range(1000):
            yield x
            x -= tau * function.grad(x)

    def best_step(A):
        kappa, L = np.linalg.cond(A) ** 2, np.linalg.norm(A, 2) ** 2
        return [np.float64(2 / (L + L / kappa)), 1 - 2 / (kappa + 1)]

    def armijo(f, x, step, c, shrink):
        d = -f.grad(x)
        trials = (step * shrink**j for j in itertools.count())
        return next(t for t in trials if (f(x + t * d) - f(x)) / t <= -c * np.sum(d**2))

    def projected_gradient(f, C, x0, step):
        path = [list(x0)]
        for _ in range(100):
            path.append(list(C.prox(path[-1] - step * f.grad(path[-1]))))
        return path

    def logistic_gradient(A, y, lam, x):
        terms = (-label * a / (1 + np.exp(label * a @ x)) for a, label in zip(A, y, strict=True))
        return list(sum(terms) + lam * x)

    def fit_logistic(A, y, lam):
        def descent(x, tau):
            while True:
                yield x
                x = x - tau * (lam * x - A.T @ (y * expit(-y * (A @ x))))

        pessimistic = 1 / (np.sum(A**2) / 4 + lam)
        return cl.run(descent(np.zeros(A.shape[1]), pessimistic), 100_000, 1e-11).x


class Library:
    gradient_descent = alg.gradient_descent

    def best_step(A):
        f = fn.LeastSquares(A, np.zeros(len(A)))
        step = alg.bounds.best_step(f.strong_convexity, f.smoothness)
        return step, 1 - step * f.strong_convexity

    def armijo(f, x, step, c, shrink):
        return alg.backtrack(f, x, step)

    def projected_gradient(f, C, x0, step):
        for iterate in alg.forward_backward(f, C, x0, step):
            yield iterate.x

    def logistic_gradient(A, y, lam, x):
        return fn.Logistic(A, y).grad(x) + lam * x

    def fit_logistic(A, y, lam):
        f = fn.Logistic(A, y) + lam * fn.SquaredNorm()
        return cl.run(alg.gradient_descent(f, np.zeros(A.shape[1])), 100_000, 1e-12).x
