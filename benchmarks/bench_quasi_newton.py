"""BFGS and L-BFGS against SciPy's: gradient evaluations until the gap has fallen by 10¹⁰."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np
from scipy import optimize

from benchmarks.timing import report
from course_lib import algorithms as alg
from course_lib import functions as fn
from course_lib import problems
from course_lib._inputs import Array

Solver = Callable[[fn.Function, Array, Callable[[Array], None]], None]


def ours(method: Callable, f: fn.Function, x0: Array, visit: Callable[[Array], None]) -> None:
    for iterate in islice(method(f, x0), 20_000):
        visit(iterate.x)


def scipys(method: str, f: fn.Function, x0: Array, visit: Callable[[Array], None]) -> None:
    """Default settings (memory 10, like ours), except that it may not stop early."""
    options = {"gtol": 0, "maxiter": 20_000} | ({"ftol": 0} if method == "L-BFGS-B" else {})
    optimize.minimize(f, x0, jac=f.grad, method=method, callback=visit, options=options)


class Reached(Exception):
    """An iterate is accurate enough."""


def cost(solve: Solver, f: fn.Function, x0: Array, least: float) -> Counter[str]:
    """The calls of f and ∇f up to the first iterate that is accurate enough."""
    calls: Counter[str] = Counter()
    target = least + 1e-10 * (f(x0) - least)

    def counted(name: str, function: Callable, x: Array) -> object:
        calls[name] += 1
        return function(x)

    def visit(x: Array) -> None:
        if f(x) <= target:
            raise Reached

    try:
        solve(fn.Custom(partial(counted, "f", f), grad=partial(counted, "∇f", f.grad)), x0, visit)
    except Reached:
        return calls
    raise RuntimeError(f"{solve} stopped short of the accuracy")


def instances() -> Iterator[tuple[str, fn.Function, Array, float]]:
    for standardize, weight in [(True, 1), (True, 0.01), (False, 1)]:
        A, y, _ = problems.breast_cancer(standardize)
        f, x0 = fn.Logistic(A, y) + weight * fn.SquaredNorm(), np.zeros(30)
        best = optimize.minimize(f, x0, jac=f.grad, hess=f.hessian, method="trust-exact", tol=1e-9)
        yield f"logistic, {'standardised' if standardize else 'raw'}, λ = {weight}", f, x0, best.fun
    rng = np.random.default_rng(0)
    f = fn.Logistic(rng.normal(size=(600, 150)), rng.choice([-1, 1], 600)) + fn.SquaredNorm()
    x0 = np.zeros(150)
    best = optimize.minimize(f, x0, jac=f.grad, hess=f.hessian, method="trust-exact", tol=1e-9)
    yield "logistic, 150 random features", f, x0, best.fun
    rosenbrock = fn.Custom(optimize.rosen, grad=optimize.rosen_der)
    yield "Rosenbrock, n = 2", rosenbrock, np.array([-1.2, 1]), 0.0
    for n in [10, 50]:  # from (−1.2, 1, …), a run may end in the other local minimum
        yield f"Rosenbrock, n = {n}", rosenbrock, np.zeros(n), 0.0


def main() -> Iterator[bool]:
    for name, *problem in instances():
        for method, peer in [(alg.bfgs, "BFGS"), (alg.lbfgs, "L-BFGS-B")]:
            own, theirs = (
                cost(s, *problem) for s in (partial(ours, method), partial(scipys, peer))
            )
            yield report(f"{name}, {peer}", own["∇f"], theirs["∇f"], 1.5, "gradients")
            print(f"    values of f: {own['f']} against {theirs['f']}")
