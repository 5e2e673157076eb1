"""A 200 × 1000 Lasso to a relative objective error of 1e-6, against pyproximal's FISTA.

Both get the step 1/L and run for exactly the number of iterations that they need, which is found
beforehand. Building the problem is timed (pyproximal forms AᵀA then), and our stopping test
runs although it never fires.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pylops
import pyproximal
from sklearn.linear_model import Lasso

import course_lib as cl
from benchmarks.timing import medians, report
from course_lib import algorithms as alg
from course_lib import functions as fn


def compare(ratio: float) -> bool:
    A, b, _ = cl.problems.sparse_measurements(200, 1000, 20, noise=0.01)
    lam, x0 = ratio * cl.problems.lambda_max(A, b), np.zeros(1000)
    step = 1 / np.linalg.norm(A, 2) ** 2

    def objective(x: np.ndarray) -> float:
        return np.sum((A @ x - b) ** 2) / 2 + lam * np.abs(x).sum()

    def their_fit() -> pyproximal.L2:
        return pyproximal.L2(Op=pylops.MatrixMult(A), b=b)

    def ours(n: int, track: dict | None = None, f: fn.Function | None = None) -> cl.Result:
        iterates = alg.fista(f or fn.LeastSquares(A, b), lam * fn.NormL1(), x0, step, restart=True)
        return cl.run(iterates, n, tol=1e-14, track=track)

    def peer(n: int, callback: object = None, f: object = None) -> np.ndarray:
        f, g = f or their_fit(), pyproximal.L1(sigma=lam)
        return pyproximal.optimization.primal.ProximalGradient(
            f, g, x0, tau=step, niter=n, acceleration="fista", callback=callback
        )

    exact = Lasso(lam / 200, fit_intercept=False, tol=1e-14, max_iter=10**6).fit(A, b).coef_
    goal, values = (1 + 1e-6) * objective(exact), [objective(x0)]
    peer(3000, lambda x: values.append(objective(x)))
    n_ours = int(np.argmax(ours(3000, {"F": objective}).history["F"] <= goal))
    n_peer = int(np.argmax(np.array(values) <= goal))
    assert objective(ours(n_ours).x) <= goal and objective(peer(n_peer)) <= goal
    times = medians(partial(ours, n_ours), partial(peer, n_peer))
    met = report(f"Lasso, λ = {ratio} λmax, {n_ours} and {n_peer} iterations", *times, 1 / 3)
    loops = medians(
        partial(ours, n_ours, f=fn.LeastSquares(A, b)), partial(peer, n_peer, f=their_fit())
    )
    print(f"    the iterations alone: ratio {loops[0] / loops[1]:.3f}")
    return met


def main() -> Iterator[bool]:
    yield from map(compare, [0.1, 0.05, 0.01])
