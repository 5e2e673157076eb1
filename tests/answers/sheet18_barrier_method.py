import itertools

import numpy as np
from scipy.linalg import null_space

import course_lib as cl
from course_lib import algorithms as alg
from course_lib import functions as fn


class Right:
    def barrier_derivatives(G, h, radius, x):
        room = radius**2 - np.sum(x**2)
        grad, hess = 2 * x / room, 2 * np.eye(x.size) / room + 4 * np.outer(x, x) / room**2
        for row, limit in zip(G, h, strict=True):
            push = row / (limit - row @ x)
            grad, hess = grad + push, hess + np.outer(push, push)
        return [grad, hess]

    def newton_step(H, grad, A, r):
        Z, repair = null_space(A), -np.linalg.pinv(A) @ r
        d = repair - Z @ np.linalg.solve(Z.T @ H @ Z, Z.T @ (grad + H @ repair))
        return d, -np.linalg.pinv(A.T) @ (H @ d + grad)

    def follow_path(centre, x0, p, t0, mu, eps):
        found = [x0]
        for k in itertools.count():
            found.append(centre(t0 * mu**k, found[-1]))
            if t0 * mu**k * eps >= p:
                return np.stack(found[1:])

    def certificate(c, G, h, A, b, x, t):
        u = -1 / t / (G @ x - h)
        return list(u), np.linalg.solve(A @ A.T, -A @ (c + u @ G)), c @ x - len(h) / t

    def lowest_point(c, centres, radii, x0):
        x = x0
        for t in 3.0 ** np.arange(17):
            for _ in range(25):
                s = radii**2 - ((x - centres) ** 2).sum(axis=1)
                pushes = 2 * (x - centres) / s[:, None]
                grad = t * c + pushes.sum(axis=0)
                d = np.linalg.solve(pushes.T @ pushes + np.sum(2 / s) * np.eye(len(x)), grad)
                x = x - d / (1 + np.sqrt(abs(grad @ d)))
        return list(x)


class Library:
    barrier_derivatives = newton_step = follow_path = certificate = None

    def lowest_point(c, centres, radii, x0):
        balls = [2 * fn.SquaredNorm().shift(z) - r**2 for z, r in zip(centres, radii, strict=True)]
        return cl.run(alg.barrier_method(fn.Affine(c), x0, constraints=balls)).x
