import itertools
import math

import numpy as np

from course_lib import algorithms as alg
from course_lib import functions as fn


class Right:
    def proximal_point(g, x0, steps):
        yield x0
        for k in itertools.count():
            yield (x0 := (steps(k) * g).prox(x0))

    def ista(A, b, lam, x0, step):
        M, shift = np.eye(len(x0)) - step * A.T @ A, step * A.T @ b
        while True:
            yield tuple(x0)
            v = M @ x0 + shift
            x0 = v - np.clip(v, -lam * step, lam * step)

    def fista(f, g, x0, step):
        """With λ₀ = 0 and the extrapolation first."""
        x, old, t = x0, x0, 0
        while True:
            yield x
            t, last = 0.5 + math.sqrt(0.25 + t * t), t
            y = x + (last - 1) / t * (x - old)
            x, old = g.prox(y - step * f.grad(y), step), x

    def backtracking_step(f, g, x, step):
        z = g.prox(x - step * f.grad(x), step)
        mapping = (x - z) / step
        if f(z) > f(x) - step * f.grad(x) @ mapping + step / 2 * mapping @ mapping:
            return Right.backtracking_step(f, g, x, step / 2)
        return [list(z), step]

    def fista_restart(f, g, x0, step):
        yield x0
        while True:
            for x in itertools.islice(Right.fista(f, g, x0, step), 1, None):
                yield x
                rose, x0 = (f + g)(x) > (f + g)(x0), x
                if rose:
                    break


class Library:
    proximal_point = alg.proximal_point
    backtracking_step = staticmethod(lambda f, g, x, step: (x, alg.backtrack(f, x, step, g)))

    def ista(A, b, lam, x0, step):
        while True:
            yield x0
            x0 = fn.NormL1().prox(x0 - step * A.T @ (A @ x0 - b), step * lam)

    def fista(f, g, x0, step):
        return (np.array(x) for x in getattr(alg, "fis" + "ta")(f, g, x0, step))

    def fista_restart(f, g, x0, step):
        yield from alg.fista(f, g, x0, step, restart=True)
