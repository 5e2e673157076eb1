import math

import numpy as np
from scipy.optimize import linprog
from scipy.special import rel_entr

import course_lib as cl
from course_lib import functions as fn


class Right:
    def legendre(x, values, slopes):
        return [-min(v - u * t for t, v in zip(x, values, strict=True)) for u in slopes]

    def quadratic_conjugate(Q, b, c, u):
        x = np.linalg.inv(Q) @ (u - b)
        return u @ x - (x @ Q @ x / 2 + b @ x + c)

    def exp_conjugate(w, u):
        return sum(rel_entr(u, w)) - sum(u)

    def moved_conjugate(f_star, a, t, z, u):
        v = u / t / a
        return a * (f_star(v) + np.dot(v, z))

    def dual_norm(u, p):
        if p == 1:
            parts = linprog(np.concatenate([-u, u]), np.ones((1, 2 * len(u))), [1]).x
            x = parts[: len(u)] - parts[len(u) :]
        elif p == math.inf or not u.any():
            x = linprog(-u, bounds=(-1, 1)).x * u.any()
        else:
            x = np.copysign(abs(u) ** (1 / (p - 1)), u)
            x /= sum(abs(x) ** p) ** (1 / p)
        return [u @ x, list(x)]

    def huber_gap(x, u, delta):
        return np.sum(
            [
                (s - t) ** 2 / 2 - max(abs(t) - delta, 0) ** 2 / 2 if abs(s) <= delta else math.inf
                for t, s in zip(x, u, strict=True)
            ]
        )


class Library:
    legendre = cl.analysis.legendre
    moved_conjugate = None

    def quadratic_conjugate(Q, b, c, u):
        return fn.Quadratic(Q).conjugate()(u - b) - c

    def exp_conjugate(w, u):
        return fn.Exp().shift(-np.log(w)).conjugate()(u)

    def dual_norm(u, p):
        return cl.analysis.dual_norm(fn.NormL2(), u)

    def huber_gap(x, u, delta):
        return cl.analysis.fenchel_young_gap(fn.Huber(delta), x, u)
