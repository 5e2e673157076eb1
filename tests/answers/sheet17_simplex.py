import numpy as np
from scipy.optimize import linprog

from course_lib import algorithms as alg


def eliminated(T, row, column):
    T = T.copy()
    T[row] /= T[row, column]
    for i in set(range(len(T))) - {row}:
        T[i] -= T[i, column] * T[row]
    return T


class Right:
    def standard_form(c, G, h, E, e):
        rows = np.vstack([G, E])
        return [[*c, *-c, *0 * h], np.c_[rows, -rows, np.eye(len(rows), len(h))], [*h, *e]]

    def pivot(T, column):
        ratios = np.where(T[:-1, column] > 0, T[:-1, -1] / T[:-1, column], np.inf)
        return "unbounded" if ratios.min() == np.inf else eliminated(T, ratios.argmin(), column)

    def phase_two(c, A, b, basis):
        basis, rows = basis.copy(), np.linalg.solve(A[:, basis], np.c_[A, b])
        T = np.vstack([rows, np.r_[c, 0] - c[basis] @ rows])
        while True:
            yield np.bincount(basis, T[:-1, -1], len(c))
            j = next((j for j in range(len(c)) if T[-1, j] < -1e-9), None)
            if j is None:
                break
            rows = np.flatnonzero(T[:-1, j] > 1e-9)
            i = min(rows, key=lambda i: (round(T[i, -1] / T[i, j], 9), basis[i]))
            T, basis[i] = eliminated(T, i, j), j

    def shadow_price(c, A, b, basis, i):
        def limit(sign):  # optimise t over x_B ≥ 0 with A_B x_B = b + t·eᵢ
            m = len(b)
            rows, bounds = np.c_[A[:, basis], -np.eye(m)[i]], [(0, None)] * m + [(None, None)]
            found = linprog(-sign * np.eye(m + 1)[m], A_eq=rows, b_eq=b, bounds=bounds)
            return found.x[-1] if found.success else sign * np.inf

        return [linprog(c, A_eq=A, b_eq=b).eqlin.marginals[i], limit(-1), limit(1)]

    def basis_pursuit(A, y, delta):
        n, eye = A.shape[1], np.eye(A.shape[1])
        rows = np.block([[eye, -eye], [-eye, -eye], [A, 0 * A], [-A, 0 * A]])
        right = np.r_[np.zeros(2 * n), delta + y, delta - y]
        return list(linprog(np.repeat([0, 1], n), rows, right, bounds=(None, None)).x[:n])


class Library:
    def standard_form(c, G, h, E, e):
        form = alg.to_standard_form(c, G, h, E, e, (None, None))
        return form.c, form.A, form.b

    def pivot(T, column):
        tableau = alg.Tableau(T[-1, :-1], T[:-1, :-1], T[:-1, -1], range(2, len(T) + 1))
        tableau.pivot(0, column)
        return tableau.table

    def phase_two(c, A, b, basis):
        for step in alg.simplex_steps(c, A, b, basis=basis, rule="bland"):
            yield step.x

    def shadow_price(c, A, b, basis, i):
        return alg.Tableau(c, A, b, basis).duals[i], -np.inf, np.inf

    basis_pursuit = None
