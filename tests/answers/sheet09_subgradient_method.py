import itertools

import numpy as np

import course_lib as cl
from course_lib import algorithms as alg
from course_lib import functions as fn


class Right:
    def best_iterates(f, x0, step):
        path = [x0]
        for k in range(40):
            path.append(path[k] - step(k) * f.subgradient(path[k]))
        values = [f(x) for x in path]
        return [list(path[np.argmin(values[: k + 1])]) for k in range(40)]

    def plan(G, R, eps):
        k = next(k for k in itertools.count(1) if eps * np.sqrt(k) >= G * R)
        return [k, np.sqrt(R * R / k)]

    def polyak(f, x, minimum):
        u = f.subgradient(x)
        return x + np.linalg.lstsq(u[None], [minimum - f(x)])[0]

    def two_subgradients(w, x):
        return [
            [c * (np.sign(t) or free) for c, t in zip(w, x, strict=True)] for free in (-1, 0.01)
        ]

    def least_deviations(A, b, R, eps):
        G = np.linalg.norm(A, axis=1).mean()
        path = [np.zeros(A.shape[1])]
        for _ in range(int((G * R / eps) ** 2) + 1):
            path.append(path[-1] - eps / G**2 * np.sign(A @ path[-1] - b) @ A / len(b))
        return np.mean(path, axis=0)


class Library:
    def best_iterates(f, x0, step):
        for iterate in alg.subgradient_method(f, x0, step):
            yield iterate.reports["best"]

    def plan(G, R, eps):
        k = next(k for k in itertools.count(1) if alg.bounds.subgradient_budget_gap(k, G, R) <= eps)
        return k, R / k**0.5

    def polyak(f, x, minimum):
        return cl.run(alg.subgradient_method(f, x, minimum=minimum), 1).x

    two_subgradients = None

    def least_deviations(A, b, R, eps):
        f = fn.NormL1().shift(b).compose(A)
        return cl.run(alg.subgradient_method(f, np.zeros(A.shape[1])), 100).last["best"]
