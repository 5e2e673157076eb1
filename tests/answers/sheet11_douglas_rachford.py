import numpy as np
from scipy.linalg import null_space

import course_lib as cl
from course_lib import algorithms as alg
from course_lib import functions as fn


class Right:
    def governing_sequence(f, g, start, tau, omega):
        z = start.copy()
        while True:
            yield z
            x = f.prox(z, tau)
            z += omega * (g.prox(2 * x - z, tau) - x)

    def project_affine(A, b, z):
        free = null_space(A)
        return list(np.linalg.pinv(A) @ b + free @ (free.T @ z))

    def project_graph(A, b, x, y):
        p = np.linalg.lstsq(np.vstack([np.eye(x.size), A]), np.append(x, y + b), rcond=None)[0]
        return [list(p), list(A @ p - b)]

    def basis_pursuit(A, b):
        size, inverse = np.linalg.norm(b), A.T @ np.linalg.inv(A @ A.T)
        z = np.zeros(A.shape[1])
        for _ in range(1500):
            x = z - np.clip(z, -0.1, 0.1)
            z = x - inverse @ (A @ (2 * x - z) - b / size)
        return size * x

    def spingarn(fs, x0, weights, step):
        x, mean, copies = x0, x0, [x0] * len(fs)
        while True:
            yield x
            ps = [f.prox(z, step / w) for f, z, w in zip(fs, copies, weights, strict=True)]
            x = np.average(ps, axis=0, weights=weights)
            copies, mean = [z + 2 * x - mean - p for z, p in zip(copies, ps, strict=True)], x


class Library:
    def governing_sequence(f, g, z0, step, relaxation):
        for iterate in alg.douglas_rachford(f, g, z0, step, relaxation=relaxation):
            yield iterate.reports.get("z", z0)

    def project_affine(A, b, z):
        return fn.IndAffine(A, b).project(z)

    def project_graph(A, b, x, y):
        p, q = alg.graph_projection(A)(x, y + b)
        return p, q - b

    def basis_pursuit(A, b):
        return cl.run(alg.douglas_rachford(fn.IndAffine(A, b), fn.NormL1(), 0 * A[0])).x

    def spingarn(fs, x0, weights, step):
        return alg.parallel_douglas_rachford(fs, x0, weights, step=step)
