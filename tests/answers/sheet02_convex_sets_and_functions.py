import numpy as np
from scipy.optimize import linprog

import course_lib as cl
from course_lib import functions as fn


class Right:
    def witness(c):
        return np.array([[1, c], [-1, -c]]) if c else np.array([[0, -3], [5, 0]])

    def polytope_support(V, u):
        return -linprog(-V @ u, A_eq=np.ones((1, len(V))), b_eq=[1]).fun

    def reach(start, G, u):
        return u @ (start + linprog(-G @ u, bounds=(0, 1)).x @ G)

    def separate(lo, hi, center, radius):
        u = 3 * (np.maximum(center - hi, 0) - np.maximum(lo - center, 0))
        corner = np.where(u > 0, hi, lo)
        return [list(u), 0.9 * u @ corner + 0.1 * (u @ center - radius * np.sqrt(u @ u))]

    def modulus(A, lam):
        stacked = np.vstack([A, np.sqrt(2 * lam) * np.eye(A.shape[1])])
        return np.linalg.norm(stacked, -2) ** 2

    def minimisers():
        return ("None", "One", "Many", "One", "None", "Many", "One")


class Library:
    def witness(c):
        search = cl.analysis.refute_convexity(lambda x: (x[0] * x[1] - c) ** 2, [-9, -9], [9, 9])
        return search.witness[:2]

    def polytope_support(V, u):
        return fn.MaxAffine(V)(u)

    def reach(start, G, u):
        return start @ u + fn.Support(fn.IndBox(0, 1))(G @ u)

    def separate(lo, hi, center, radius):
        ball = fn.IndBallL2(radius).shift(center)
        return cl.analysis.separating_hyperplane(fn.IndBox(lo, hi), ball)[:2]

    def modulus(A, lam):
        return fn.LeastSquares(A, np.zeros(len(A))).strong_convexity + 2 * lam

    minimisers = None
