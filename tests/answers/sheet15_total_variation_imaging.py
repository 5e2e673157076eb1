import itertools

import numpy as np

from course_lib import functions as fn
from course_lib import operators, problems


def matrix_of(linear_map, shape):
    basis = np.eye(np.prod(shape)).reshape(-1, *shape)
    return np.transpose([np.ravel(linear_map(image)) for image in basis])


class Right:
    """From the definitions, with explicit matrices."""

    def gradient(x):
        m, n = x.shape
        u = np.zeros((2, m, n))
        for i, j in itertools.product(range(m), range(n)):
            u[:, i, j] = x[min(i + 1, m - 1), j] - x[i, j], x[i, min(j + 1, n - 1)] - x[i, j]
        return u

    def divergence(u):
        return -(matrix_of(Right.gradient, u[0].shape).T @ u.ravel()).reshape(u[0].shape)

    def project(u, lam):
        z = u[0] + 1j * u[1]
        z = np.minimum(abs(z), lam) * np.exp(1j * np.angle(z))
        return np.array([z.real, z.imag])

    def rof(y, lam, tau, sigma):
        K = matrix_of(Right.gradient, y.shape)
        x = old = y.ravel()
        u = np.zeros(len(K))
        while True:
            yield x.reshape(y.shape)
            u = Right.project((u + sigma * K @ (2 * x - old)).reshape(2, -1), lam).ravel()
            old, x = x, y.ravel() + (x - tau * K.T @ u - y.ravel()) / (1 + tau)

    def rof_gap(x, u, y, lam):
        slopes = Right.gradient(x)
        slack = lam * np.linalg.norm(slopes, axis=0).sum() - np.vdot(u, slopes)
        return slack + np.linalg.norm(x - y - Right.divergence(u)) ** 2 / 2

    def prox_l1_data(v, y, tau):
        return np.median([v - tau, y, v + tau], axis=0).tolist()

    def prox_blur(v, y, kernel, tau):
        A = np.transpose([np.roll(kernel, at, (0, 1)).ravel() for at in np.ndindex(y.shape)])
        x = np.linalg.solve(np.eye(y.size) + tau * A.T @ A, v.ravel() + tau * A.T @ y.ravel())
        return x.reshape(y.shape)


class Library:
    def gradient(x):
        return operators.Gradient(x.shape) @ x

    def divergence(u):
        return operators.Gradient(u[0].shape).divergence(u)

    def project(u, lam):
        return fn.IndBallL2Inf(lam).project(u)

    def rof(y, lam, tau, sigma):
        for iterate in problems.rof(y, lam):
            yield iterate.x

    def rof_gap(x, u, y, lam):
        K = operators.Gradient(y.shape)
        return lam * fn.NormL21()(K @ x) - np.vdot(u, K @ x) + np.sum((x - y + K.T @ u) ** 2) / 2

    def prox_l1_data(v, y, tau):
        return fn.NormL1().shift(y).prox(v, tau)

    def prox_blur(v, y, kernel, tau):
        A = operators.Convolution(np.fft.fftshift(kernel), y.shape)
        return A.solve(tau, v + tau * (A.T @ y))
