import numpy as np
from scipy.linalg import eigh

import course_lib as cl
from course_lib import algorithms as alg
from course_lib import functions as fn


class Right:
    def resolvent(B, c, z, tau):
        u = np.linalg.inv(np.eye(len(z)) + tau * B) @ (B @ z + c)
        return [z - tau * u, z - 2 * tau * u]

    def tseng(C, B, z0, tau):
        z = z0.copy()
        for _ in range(100):
            yield z
            y = z - tau * B.dot(z)
            p = C.prox(y)
            z = z - y + p - tau * B.dot(p)

    def pdhg(f, g, K, x0, tau, sigma, theta):
        xs, u = [x0, x0], 0 * (K @ x0)
        while True:
            yield [*xs[-1], *u]
            u = g.conjugate().prox(u + sigma * K @ ((1 + theta) * xs[-1] - theta * xs[-2]), sigma)
            xs.append(f.prox(xs[-1] - tau * u @ K, tau))

    def metric(K, tau, sigma):
        n, D = len(tau), np.diag(1 / np.r_[tau, sigma])
        M = D.copy()
        M[n:, :n], M[:n, n:] = -K, -K.T
        return M, 1 / eigh(D - M, D, eigvals_only=True)[-1]

    def solve_game(A):
        A, project = A / np.linalg.norm(A, 2), fn.IndSimplex().project
        x, u = np.zeros(A.shape[1]), np.zeros(A.shape[0])
        while True:
            p, q = project(x - 0.7 * u @ A), project(u + 0.7 * A @ x)
            if max(A @ p) - min(q @ A) < 1e-3 * abs(A).max():
                return list(p), list(q)
            x, u = p - 0.7 * (q - u) @ A, q + 0.7 * A @ (p - x)


class Library:
    def resolvent(B, c, z, tau):
        T = alg.LinearMonotone(B, c)
        return T.resolvent(z, tau), T.cayley(z, tau)

    def tseng(C, B, z0, tau):
        return alg.tseng(C, alg.LinearMonotone(B), z0, tau)

    def pdhg(f, g, K, x0, tau, sigma, theta):
        for z in alg.pdhg(f, g, K, x0, tau=tau, sigma=sigma, theta=theta):
            yield np.r_[z.x, z.reports["u"]]

    def metric(K, tau, sigma):
        return alg.pdhg_metric(K, tau[0], sigma[0]), 1.0

    def solve_game(A):
        simplex = fn.IndSimplex()
        result = cl.run(alg.pdhg(simplex, simplex.conjugate(), A, np.zeros(A.shape[1])))
        return result.x, result.last["u"]
