import numpy as np
from scipy.integrate import quad

import course_lib as cl
from course_lib import functions as fn


class Right:
    def gradient_error(f, grad, x, h):
        worst = 0
        for i, claimed in enumerate(grad(x)):
            ahead, behind = x.copy(), x.copy()
            ahead[i] += h
            behind[i] -= h
            worst = max(worst, abs(claimed - (f(ahead) - f(behind)) / h / 2))
        return worst

    def classify(H):
        least, *_, greatest = sorted(2 * list(np.linalg.eigvals(H).real))
        if least > 1e-9:
            return "Minimiser"
        if greatest < -1e-9:
            return "Maximiser"
        return "Saddle" if least < -1e-9 and greatest > 1e-9 else "Undecided"

    def ridge_smoothness(A, lam):
        return max(np.linalg.eigvals(A.T @ A + lam * np.eye(A.shape[1])).real)

    def logistic_smoothness(A, y):
        def grad(x):
            return -A.T @ (y / (1 + np.exp(y * (A @ x))))

        hessian_at_zero = [(grad(e) - grad(-e)) / 2e-5 for e in 1e-5 * np.eye(A.shape[1])]
        return np.linalg.norm(hessian_at_zero, 2)

    def refute(L):
        x = 1.0
        while 1.5 * (np.sqrt(2 * x) - np.sqrt(x)) < 2 * L * x:
            x /= 2
        return np.array([x, 2 * x])

    def trapped_start(a, b, c):
        rise = quad(lambda x: (x - a) * (x - b) * (x - c), a, c)[0]
        return b + 0.1 * np.sign(rise)

    def minimax_program(A, b):
        """With a bound for each residual, and one more above them all."""
        m, n = A.shape
        eye, zero, one = np.eye(m), np.zeros((m, 1)), np.ones((m, 1))
        G = np.block([[-A, -eye, zero], [A, -eye, zero], [0 * A, eye, -one]])
        return [0] * (n + m) + [2], G, [*-b, *b, *0 * b]


class Library:
    gradient_error = classify = trapped_start = minimax_program = None

    def ridge_smoothness(A, lam):
        return fn.LeastSquares(A, np.zeros(len(A))).smoothness + lam

    def logistic_smoothness(A, y):
        return fn.Logistic(A, y).smoothness

    def refute(L):
        search = cl.analysis.refute_smoothness(lambda x: 1.5 * np.sqrt(x), L, 0, 1 / L**2)
        return search.witness[:2]
