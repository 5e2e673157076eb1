import numpy as np
from scipy.optimize import brentq

from course_lib import functions as fn


def level(x, excess):
    if np.abs(x).sum() <= excess:
        return 0.0
    return brentq(lambda t: np.maximum(np.abs(x) - t, 0).sum() - excess, 0, np.abs(x).max())


class Right:
    def soft_threshold(x, tau, w, c):
        return list(np.median([x - tau * w, c, x + tau * w], axis=0))

    def block_threshold(X, step):
        lengths = np.sqrt((X**2).sum(axis=1))
        return [
            row - step * row / n if n > step else 0 * row for row, n in zip(X, lengths, strict=True)
        ]

    def project_l1(x, radius):
        theta = level(x, radius)
        return x - np.clip(x, -theta, theta)

    def prox_least_squares(A, b, weights, x, step):
        root = np.sqrt(step * weights)
        stacked = np.vstack([root[:, None] * A, np.eye(len(x))])
        return np.linalg.lstsq(stacked, np.append(root * b, x))[0]

    def prox_linf(x, step):
        return np.sign(x) * np.minimum(np.abs(x), level(x, step))

    def huber(x, lam, rho):
        inner = np.abs(x) <= lam * rho
        values = np.where(inner, x**2 / (2 * rho), lam * np.abs(x) - rho * lam**2 / 2)
        return [values.sum(), np.clip(x / rho, -lam, lam)]


class Library:
    def soft_threshold(x, step, weights, center):
        entries = zip(x, weights, center, strict=True)
        return [c + (w * fn.NormL1()).prox([t - c], step)[0] for t, w, c in entries]

    def block_threshold(X, step):
        return fn.NormL21(axis=1).prox(X, step)

    def project_l1(x, radius):
        return fn.IndBallL1(radius).project(x)

    def prox_least_squares(A, b, weights, x, step):
        root = np.sqrt(weights)
        return fn.LeastSquares(root[:, None] * A, root * b).prox(x, step)

    def prox_linf(x, step):
        return fn.NormLinf().prox(x, step)

    def huber(x, lam, rho):
        f = (lam * fn.NormL1()).envelope(rho)
        return f(x), f.grad(x)
