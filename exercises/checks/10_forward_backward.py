"""The checks of sheet 10. This file holds the answers."""

import itertools

import numpy as np

from course_lib import functions as fn
from course_lib.grading import SOLVERS, Exercise, iterate

point = Exercise(
    "proximal_point", "Proximal point with a schedule", points=2, iterates=12, forbidden=SOLVERS
)


@point.cases
def _(rng):
    def halving(k):
        """lambda k: 0.5 ** (k + 1)"""
        return 0.5 ** (k + 1)

    def slow(k):
        """lambda k: 2 / (k + 3)"""
        return 2 / (k + 3)

    yield {"g": fn.NormL1(), "x0": np.array([3.0, -0.6]), "steps": halving}
    g = fn.LeastSquares(rng.normal(size=(3, 4)), rng.normal(size=3))
    yield {"g": g, "x0": rng.normal(size=4), "steps": slow}
    yield {"g": fn.NormL2().shift(rng.normal(size=3)), "x0": 3 * rng.normal(size=3), "steps": slow}


def implicit_steps(g, x0, steps):
    return itertools.accumulate(map(steps, itertools.count()), g.prox, initial=x0)


@point.solution
def _(g, x0, steps):
    return implicit_steps(g, x0, steps)


@point.mistake("The prox is taken with step 1. Pass τₖ to it: g.prox(x, steps(k)).")
def _(g, x0, steps):
    return implicit_steps(g, x0, lambda k: 1)


@point.mistake("Every iteration uses steps(0). Does your counter advance?")
def _(g, x0, steps):
    return implicit_steps(g, x0, lambda k: steps(0))


@point.mistake("Your counter is one ahead: the move from x₀ to x₁ uses steps(0).")
def _(g, x0, steps):
    return implicit_steps(g, x0, lambda k: steps(k + 1))


@point.mistake("Every prox is taken at x0. Take it at the latest iterate.")
def _(g, x0, steps):
    return itertools.chain([x0], (g.prox(x0, steps(k)) for k in itertools.count()))


ista = Exercise("ista", "ISTA from scratch", points=2, iterates=25, forbidden=[*SOLVERS, fn])


@ista.cases
def _(rng):
    A, b = np.array([[1.0, 0.0], [1.0, 1.0]]), np.array([3.0, -1.0])
    yield {"A": A, "b": b, "lam": 1.5, "x0": np.zeros(2), "step": 0.25}
    for m, n in [(5, 8), (9, 4)]:
        A, b, lam = rng.normal(size=(m, n)), rng.normal(size=m), rng.uniform(0.3, 0.9)
        step = rng.uniform(0.5, 1.5) / np.linalg.norm(A, 2) ** 2
        yield {"A": A, "b": b, "lam": lam, "x0": rng.normal(size=n), "step": step}


def soft(v, threshold):
    return np.sign(v) * np.maximum(np.abs(v) - threshold, 0)


def forward_then(backward, A, b, x0, step):
    return iterate(lambda x: backward(x - step * A.T @ (A @ x - b)), x0)


@ista.solution
def _(A, b, lam, x0, step):
    return forward_then(lambda v: soft(v, step * lam), A, b, x0, step)


@ista.mistake("You threshold at λ. The backward step needs the τ too: the threshold is τλ.")
def _(A, b, lam, x0, step):
    return forward_then(lambda v: soft(v, lam), A, b, x0, step)


@ista.mistake("You threshold at τ, so λ plays no part. The threshold is τλ.")
def _(A, b, lam, x0, step):
    return forward_then(lambda v: soft(v, step), A, b, x0, step)


@ista.mistake("That is hard thresholding. The entries that survive must also shrink by τλ.")
def _(A, b, lam, x0, step):
    return forward_then(lambda v: v * (np.abs(v) > step * lam), A, b, x0, step)


@ista.mistake("Your thresholding loses the signs. Multiply by np.sign(v).")
def _(A, b, lam, x0, step):
    return forward_then(lambda v: np.abs(soft(v, step * lam)), A, b, x0, step)


@ista.mistake("Negative entries are wiped out. Shrink the absolute value, then restore the sign.")
def _(A, b, lam, x0, step):
    return forward_then(lambda v: np.maximum(v - step * lam, 0), A, b, x0, step)


@ista.mistake("Small entries overshoot 0. They must stop there: max(|v| − τλ, 0).")
def _(A, b, lam, x0, step):
    return forward_then(lambda v: v - step * lam * np.sign(v), A, b, x0, step)


@ista.mistake("np.max(…, 0) takes the largest entry along axis 0. You want np.maximum(…, 0).")
def _(A, b, lam, x0, step):
    return forward_then(lambda v: np.sign(v) * np.max(np.abs(v) - step * lam), A, b, x0, step)


@ista.mistake("The gradient has the wrong sign: step along −Aᵀ(Ax − b).")
def _(A, b, lam, x0, step):
    return forward_then(lambda v: soft(v, step * lam), A, b, x0, -step)


@ista.mistake("The ½ cancels the 2: the gradient of ½‖Ax − b‖² is Aᵀ(Ax − b).")
def _(A, b, lam, x0, step):
    return forward_then(lambda v: soft(v, step * lam), A, b, x0, 2 * step)


@ista.mistake("You restore the sign of the old x. Use that of the point after the gradient step.")
def _(A, b, lam, x0, step):
    return iterate(lambda x: np.sign(x) * abs(soft(x - step * A.T @ (A @ x - b), step * lam)), x0)


@ista.mistake("You test the old x against the threshold. Test the point after the gradient step.")
def _(A, b, lam, x0, step):
    def update(x):
        v = x - step * A.T @ (A @ x - b)
        return (v - step * lam * np.sign(x)) * (np.abs(x) > step * lam)

    return iterate(update, x0)


def composite_problems(rng):
    f = fn.Quadratic([[1, 0], [0, 0.1]], [-1, -1])
    yield {"f": f, "g": 0.5 * fn.NormL1(), "x0": np.array([4.0, 0.0]), "step": 0.5}
    for g in [rng.uniform(0.3, 0.9) * fn.NormL1(), fn.IndBox(-0.5, 1), 0.4 * fn.NormL2()]:
        f = fn.LeastSquares(rng.normal(size=(8, 6)), 2 * rng.normal(size=8))
        x0, step = rng.uniform(-0.5, 1, 6), rng.uniform(0.6, 1) / f.smoothness
        yield {"f": f, "g": g, "x0": x0, "step": step}


def accelerated(
    f,
    g,
    x0,
    step,
    *,
    forward=None,
    prox_step=None,
    grow=lambda t: (1 + np.sqrt(1 + 4 * t**2)) / 2,
    momentum=lambda t, t_next: (t - 1) / t_next,
    yields="x",
    restart=lambda x, y, x_next: False,
    resets=("y", "t"),
):
    """FISTA, with a keyword for each place where it can go wrong."""
    x, y, t = x0, x0, 1.0
    while True:
        yield x if yields == "x" else y
        x_next = g.prox(forward(x, y) if forward else y - step * f.grad(y), prox_step or step)
        reset = resets if restart(x, y, x_next) else ()
        y = x_next if "y" in reset else x_next + momentum(t, grow(t)) * (x_next - x)
        x, t = x_next, 1.0 if "t" in reset else grow(1.0 if "t early" in reset else t)


fista = Exercise("fista", "FISTA", points=2, iterates=25, forbidden=SOLVERS)
fista.cases(composite_problems)


@fista.solution
def _(*problem):
    return accelerated(*problem)


@fista.mistake("This is ISTA: the momentum is 0. Is t updated, and the old x kept long enough?")
def _(*problem):
    return accelerated(*problem, momentum=lambda t, t_next: 0)


@fista.mistake("The gradient is taken at x. Take it at the extrapolated point y.")
def _(f, g, x0, step):
    return accelerated(f, g, x0, step, forward=lambda x, y: y - step * f.grad(x))


@fista.mistake("The gradient is taken at y, but the step starts from x. Start from y.")
def _(f, g, x0, step):
    return accelerated(f, g, x0, step, forward=lambda x, y: x - step * f.grad(y))


@fista.mistake("The prox is taken with step 1. It needs the same τ as the gradient step.")
def _(*problem):
    return accelerated(*problem, prox_step=1)


@fista.mistake("You yield y. The theorem is about x; y may not even lie in the domain of g.")
def _(*problem):
    return accelerated(*problem, yields="y")


@fista.mistake("t is overwritten too early: the numerator of the momentum has the old t.")
def _(*problem):
    return accelerated(*problem, momentum=lambda t, t_next: (t_next - 1) / t_next)


@fista.mistake("The denominator of the momentum has the new t.")
def _(*problem):
    return accelerated(*problem, momentum=lambda t, t_next: (t - 1) / t)


@fista.mistake("The momentum points backwards. It is along (new x) − (old x).")
def _(*problem):
    return accelerated(*problem, momentum=lambda t, t_next: (1 - t) / t_next)


@fista.mistake("You extrapolate from the old x. The formula for y starts at the new one.")
def _(*problem):
    return accelerated(*problem, momentum=lambda t, t_next: (t - 1) / t_next - 1)


@fista.mistake("Under the square root, t must be squared.")
def _(*problem):
    return accelerated(*problem, grow=lambda t: (1 + np.sqrt(1 + 4 * t)) / 2)


backtracking = Exercise(
    "backtracking_step",
    "One step without knowing L",
    points=2,
    forbidden=SOLVERS,
    lines=30_000,
    atol=1e-6,
    endless="Is τ halved, and z computed afresh, in every round? Is the last term divided by 2τ?",
)


@backtracking.cases
def _(rng):
    f, g = fn.Quadratic([[1, 0], [0, 6]]), fn.NormL1()
    for x, step in [([3.0, 1.0], 1.0), ([3.0, 1.0], 0.1), ([8.0, 4.0], 0.7), ([1.0, 0.2], 1.3)]:
        yield {"f": f, "g": g, "x": np.array(x), "step": step}
    for case in list(composite_problems(rng))[1:]:
        yield {"f": case["f"], "g": case["g"], "x": case["x0"], "step": rng.uniform(1, 4)}


def halve(
    f,
    g,
    x,
    step,
    *,
    sign=1,
    width=lambda tau: 2 * tau,
    prox_step=None,
    extra=lambda z: 0,
    stale=False,
):
    """The search, with a keyword for each place where it can go wrong."""
    for tau in step / 2.0 ** np.arange(60):
        used = step if stale else tau
        z = g.prox(x - used * f.grad(x), prox_step or used)
        model = f(x) + sign * f.grad(x) @ (z - x) + (z - x) @ (z - x) / width(tau)
        if f(z) + extra(z) <= model:
            break
    return z, tau


@backtracking.solution
def _(*problem):
    return halve(*problem)


@backtracking.mistake("The linear term has the wrong sign: it is ⟨∇f(x), z − x⟩.")
def _(*problem):
    return halve(*problem, sign=-1)


@backtracking.mistake("The 2 is missing: the last term is ‖z − x‖² / (2τ).")
def _(*problem):
    return halve(*problem, width=lambda tau: tau)


@backtracking.mistake("Python reads a / 2 * tau as (a / 2) * tau. Write a / (2 * tau).")
def _(*problem):
    return halve(*problem, width=lambda tau: 2 / tau)


@backtracking.mistake("The last term keeps the first step. It must use the current τ.")
def _(f, g, x, step):
    return halve(f, g, x, step, width=lambda tau: 2 * step)


@backtracking.mistake("You halve τ but keep the first z. Compute z again for each τ.")
def _(*problem):
    return halve(*problem, stale=True)


@backtracking.mistake("The prox keeps the first step. It must use the current τ.")
def _(f, g, x, step):
    return halve(f, g, x, step, prox_step=step)


@backtracking.mistake("The test compares values of f alone; you have added g.")
def _(f, g, x, step):
    return halve(f, g, x, step, extra=lambda z: g(z) - g(x))


@backtracking.mistake("You halve before the first test. The given step may already be good.")
def _(f, g, x, step):
    return halve(f, g, x, step / 2)


@backtracking.mistake("z is right, but τ is halved once more after it has passed.")
def _(*problem):
    z, tau = halve(*problem)
    return z, tau / 2


@backtracking.mistake("Return the point first and the step second: (z, tau).")
def _(*problem):
    return halve(*problem)[::-1]


# Near the solution, rounding decides whether F rose, so the iterates agree only to about √ε.
restarted = Exercise(
    "fista_restart", "Another way to restart", points=2, iterates=50, forbidden=SOLVERS, rtol=1e-5
)
restarted.cases(composite_problems)


def rises(F):
    return lambda x, y, x_next: F(x_next) > F(x)


@restarted.solution
def _(f, g, x0, step):
    return accelerated(f, g, x0, step, restart=rises(f + g))


@restarted.mistake("It never restarts. Is F(new x) compared with F at the previous iterate?")
def _(*problem):
    return accelerated(*problem)


@restarted.mistake("You compare values of f. The objective is f + g.")
def _(f, g, x0, step):
    return accelerated(f, g, x0, step, restart=rises(f))


@restarted.mistake("There is never any momentum. Do you restart when F falls, or never update t?")
def _(*problem):
    return accelerated(*problem, restart=lambda x, y, x_next: True)


@restarted.mistake("A restart must also set t back to 1, and keep it there for the next round.")
def _(f, g, x0, step):
    return accelerated(f, g, x0, step, restart=rises(f + g), resets=["y"])


@restarted.mistake("You reset t and then update it. After a restart, the new t itself is 1.")
def _(f, g, x0, step):
    return accelerated(f, g, x0, step, restart=rises(f + g), resets=["y", "t early"])


@restarted.mistake("A restart must also set y to the new x.")
def _(f, g, x0, step):
    return accelerated(f, g, x0, step, restart=rises(f + g), resets=["t"])


@restarted.mistake("This is the library's rule. Here the restart is triggered by the values of F.")
def _(*problem):
    return accelerated(*problem, restart=lambda x, y, x_next: (y - x_next) @ (x_next - x) > 0)
