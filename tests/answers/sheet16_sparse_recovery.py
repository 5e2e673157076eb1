import itertools

import numpy as np

from course_lib.algorithms import greedy
from course_lib.problems import compressed_sensing


class Right:
    def hard_threshold(x, s):
        rest = x.copy()
        for _ in range(s):
            rest[np.argmax(rest**2)] = 0
        return list(x - rest)

    def omp(A, y, s):
        chosen, x = np.zeros(A.shape[1], bool), np.zeros(A.shape[1])
        yield x
        for _ in range(s):
            r = A @ x - y
            chosen[np.argmin([np.linalg.norm(r - a * (a @ r) / (a @ a)) for a in A.T])] = True
            B = A[:, chosen]
            x[chosen] = np.linalg.solve(B.T @ B, B.T @ y)
            yield x

    def cosamp(A, y, s):
        x = np.zeros(A.shape[1])
        while True:
            yield x
            trial = (x != 0) | (np.array(Right.hard_threshold((A @ x - y) @ A, 2 * s)) != 0)
            x = np.array(Right.hard_threshold(trial * (np.linalg.pinv(A * trial, 1e-10) @ y), s))

    def coherence(A):
        pairs = itertools.combinations(A.T, 2)
        mu = max(abs(a @ b) / np.sqrt((a @ a) * (b @ b)) for a, b in pairs)
        return [mu, next(s for s in itertools.count() if (2 * s + 1) * mu >= 1)]

    def trap(s):
        gram = np.eye(s + 1) - (1 - np.eye(s + 1)) * 0.6 / (s + 0.1)
        gram[0, 1:] = gram[1:, 0] = 0.75 / s
        return np.linalg.cholesky(gram).T.tolist(), [0] + [-2] * s


class Library:
    hard_threshold = greedy.hard_threshold
    omp = greedy.omp
    cosamp = greedy.cosamp
    trap = None

    def coherence(A):
        mu = compressed_sensing.coherence(A)
        return mu, int((1 + 1 / mu) / 2)
