import numpy as np

from course_lib import algorithms as alg
from course_lib import functions as fn


class Right:
    def dual_ascent(Q, c, A, b, gamma):
        AQ, u = A @ np.linalg.inv(Q), 0 * b
        for _ in range(100):
            yield list(u)
            u -= gamma * (AQ @ (A.T @ u + c) + b)
            u[u < 0] = 0

    def augmented_lagrangian(Q, c, A, b, gamma):
        saddle, u = np.block([[Q, A.T], [A, -np.eye(len(b)) / gamma]]), 0 * b
        while True:
            yield u
            u = np.linalg.solve(saddle, np.r_[-c, b - u / gamma])[len(c) :]

    def admm_lasso(A, b, lam, gamma):
        state, f = np.zeros((3, A.shape[1])), fn.LeastSquares(A, b)
        while True:
            yield state
            _, y, u = state
            x = f.prox(y - u / gamma, 1 / gamma)
            new = np.clip(u + gamma * x, -lam, lam)
            state = np.array([x, x + (u - new) / gamma, new])

    def stopping_ratios(K, x, y, y_old, u, gamma, eps_abs, eps_rel):
        def ratio(a, b):
            size = np.sqrt(max(a @ a, b @ b))
            return np.linalg.norm(a - b) / (len(a) ** 0.5 * eps_abs + eps_rel * size)

        return [ratio(K @ x, y), ratio(u @ K, (u + gamma * (y - y_old)) @ K)]

    def as_douglas_rachford(ys, ws, gamma):
        rows = [(ws[k] + ys[k], ws[k], ws[k + 1] + ys[k + 1] - ys[k]) for k in range(len(ys) - 1)]
        return [gamma * np.array(column) for column in zip(*rows, strict=True)]


class Library:
    def dual_ascent(Q, c, A, b, gamma):
        for iterate in alg.dual_ascent(fn.Quadratic(Q, c), A, b, gamma):
            yield iterate.reports["u"]

    def augmented_lagrangian(Q, c, A, b, gamma):
        for iterate in alg.augmented_lagrangian(fn.Quadratic(Q, c), A, b, 0 * c, gamma):
            yield iterate.reports["u"]

    def admm_lasso(A, b, lam, gamma):
        n = A.shape[1]
        for it in alg.admm(fn.LeastSquares(A, b), lam * fn.NormL1(), np.eye(n), [0] * n, gamma):
            yield it.x, it.reports.get("y", it.x), it.reports["u"]

    stopping_ratios = None
    as_douglas_rachford = None
