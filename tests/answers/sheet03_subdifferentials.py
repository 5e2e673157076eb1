import numpy as np

from course_lib import functions as fn


class Right:
    def distances_interval(x, c):
        left = sum(1 if house < x else -1 for house in c)
        return [left, left + 2 * list(c).count(x)]

    def hinge_interval(x, a):
        top = max(0, 1 - a * x)
        active = [slope for value, slope in [(0, 0), (1 - a * x, -a)] if value == top]
        return min(active), max(active)

    def is_l1_subgradient(u, x):
        return np.abs(u).max() <= 1 and np.isclose(u @ x, np.abs(x).sum())

    def worst_subgradient(x, centres, w):
        values = w * np.sqrt(((x - centres) ** 2).sum(axis=1))
        if values.max() == 0:
            return w[0] * np.eye(len(x))[0]
        active = np.flatnonzero(values == values.max())
        return np.mean([w[i] ** 2 * (x - centres[i]) / values[i] for i in active], axis=0)

    def lasso_violation(A, b, lam, x):
        pull = (b - A @ x) @ A
        held = np.clip(pull, np.where(x > 0, lam, -lam), np.where(x < 0, -lam, lam))
        return np.sqrt(np.sum((pull - held) ** 2))

    def lambda_max(A, b):
        return max(abs(column @ b) for column in A.T)

    def minimum_norm(A, b):
        m, n = A.shape
        system = np.block([[np.eye(n), A.T], [A, np.zeros((m, m))]])
        return np.split(np.linalg.solve(system, np.r_[np.zeros(n), b]), [n])


class Library:
    def distances_interval(x, c):
        ends = [fn.NormL1().shift(house).subdifferential(x).interval() for house in c]
        return np.sum(ends, axis=0)

    def hinge_interval(x, a):
        return fn.Hinge().compose(np.array([[a]])).subdifferential([x]).interval()

    def is_l1_subgradient(u, x):
        return fn.NormL1().subdifferential(x).contains(u)

    def worst_subgradient(x, centres, w):
        pieces = (weight * fn.NormL2().shift(c) for weight, c in zip(w, centres, strict=True))
        return fn.maximum(*pieces).subgradient(x)

    def lasso_violation(A, b, lam, x):
        return (fn.LeastSquares(A, b) + lam * fn.NormL1()).subdifferential(x).distance(0 * x)

    def lambda_max(A, b):
        return fn.NormLinf()(A.T @ b)

    def minimum_norm(A, b):
        x = fn.IndAffine(A, b).project(np.zeros(A.shape[1]))
        return x, -np.linalg.pinv(A.T) @ x
