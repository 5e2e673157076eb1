import bisect
import itertools

import numpy as np

import course_lib as cl
from course_lib import algorithms as alg


class Right:
    def picard(T, x0):
        return itertools.accumulate(range(100), lambda x, _: T(x), initial=x0)

    def mann(N, start, weight):
        x = start.copy()
        for alpha in map(weight, itertools.count()):
            yield x
            x += alpha * (N(x) - x)

    def steps_needed(T, x0, q, accuracy):
        move = np.sqrt(np.sum((T(x0) - x0) ** 2))
        return bisect.bisect(range(10**12), False, key=lambda k: q**k * move <= accuracy * (1 - q))

    def averagedness(M):
        D = np.eye(len(M)) - M  # α is the largest ratio ‖Dx‖² / (2⟨x, Dx⟩)
        return np.linalg.eigvals(np.linalg.pinv(D + D.T, 1e-11) @ D.T @ D).real.max()

    def closest_pair(C, D, x0):
        def points(d):
            while True:
                yield d
                d = D.project(C.project(d))

        d = cl.run(points(x0), 5000, 1e-10).x
        return [list(C.project(d)), list(d)]

    def firm_pair():
        half_turned = [[0.5, -0.5], [0.5, 0.5]]
        return [half_turned, half_turned]


class Library:
    picard = alg.picard
    mann = alg.krasnoselskii_mann
    averagedness = firm_pair = None

    def steps_needed(T, x0, q, accuracy):
        return alg.bounds.banach_iterations(q, np.linalg.norm(T(x0) - x0), accuracy)

    def closest_pair(C, D, x0):
        c = cl.run(alg.picard(lambda x: C.project(D.project(x)), x0)).x
        return c, D.project(c)
