import numpy as np

from course_lib import algorithms as alg
from course_lib import functions as fn
from course_lib import problems


class Right:
    def weighted_gap(A, b, w, x):
        A, x = A / w, w * x  # an ordinary Lasso with λ = 1
        r = b - A @ x
        theta = r / max(np.linalg.norm(r @ A, np.inf), 1)
        return (r @ r - b @ b + np.sum((b - theta) ** 2)) / 2 + np.linalg.norm(x, 1)

    def primal_from_dual(Q, c, K, u):
        return list(-np.linalg.inv(Q) @ (c + u @ K))

    def weighted_denoising(y, w, K, lam, step):
        q = np.zeros(len(K))
        for _ in range(100):
            x = (w * y - lam * q @ K) / w
            yield x
            q += step / lam * K @ x
            q /= np.maximum(1, abs(q))

    def chambolle(y, G, lam, step):
        p = 0 * (G @ y)
        while True:
            yield y - lam * G.divergence(p)
            v = G @ (G.divergence(p) - y / lam)
            p = (p + step * v) / (1 + step * np.hypot(*v))

    def violations(A, b, y, x, u):
        room = b - A @ x
        parts = [y - x - u @ A, np.minimum(room, 0), np.minimum(u, 0), u * room]
        return [np.linalg.norm(part, np.inf) for part in parts]


class Library:
    violations = None

    def weighted_gap(A, b, w, x):
        return problems.lasso_gap(A / w, b, 1, w * x)

    def primal_from_dual(Q, c, K, u):
        return alg.FenchelDual(fn.Quadratic(Q, c), fn.Zero(), K).recover(u)

    def weighted_denoising(y, w, K, lam, step):
        f = fn.Quadratic(np.diag(w), -w * y)
        return alg.dual_forward_backward(f, lam * fn.NormL1(), K, step=step)

    def chambolle(y, G, lam, step):
        return alg.chambolle(y, lam, step, semi_implicit=True)
