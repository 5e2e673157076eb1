"""The checks of sheet 04. This file holds the answers."""

import numpy as np
from scipy.special import xlogy

from course_lib import analysis
from course_lib import functions as fn
from course_lib.grading import Exercise

discrete = Exercise(
    "legendre",
    "The discrete Legendre transform",
    points=2,
    forbidden=[analysis.legendre, analysis.lower_hull],
)


@discrete.cases
def _(rng):
    x = np.array([-1.0, 0.0, 2.0])
    yield {"x": x, "values": np.array([2.0, 1.0, 3.0]), "slopes": np.array([-2.0, 0.0, 0.5, 3.0])}
    for n, m in [(7, 7), (30, 11), (1, 3)]:
        x = np.sort(rng.uniform(-3, 3, n))
        yield {"x": x, "values": rng.normal(size=n), "slopes": rng.normal(0, 2, m)}
    x = np.linspace(-2, 2, 9)
    yield {"x": x, "values": np.where(np.abs(x) <= 1, x**2, np.inf), "slopes": rng.normal(0, 3, 5)}


@discrete.solution
def _(x, values, slopes):
    return np.max(np.outer(slopes, x) - values, axis=1)


@discrete.mistake("That is the line's intercept, min f(x) − ux. The conjugate is its negative.")
def _(x, values, slopes):
    return np.min(values - np.outer(slopes, x), axis=1)


@discrete.mistake("Take the largest of the numbers ux − f(x), not the smallest.")
def _(x, values, slopes):
    return np.min(np.outer(slopes, x) - values, axis=1)


@discrete.mistake("You maximise over the slopes. Fix a slope, and maximise over the points.")
def _(x, values, slopes):
    return np.max(np.outer(slopes, x) - values, axis=0)


@discrete.mistake("You return where the line touches. Return the value of ux − f(x) there.")
def _(x, values, slopes):
    return x[np.argmax(np.outer(slopes, x) - values, axis=1)]


@discrete.mistake("A conjugate can be negative. Start a running maximum at −np.inf, not at 0.")
def _(x, values, slopes):
    return np.max(np.outer(slopes, x) - values, axis=1, initial=0)


@discrete.mistake("Subtract the values: the depth of a line through (x, f(x)) is ux − f(x).")
def _(x, values, slopes):
    return np.max(np.outer(slopes, x) + values, axis=1)


quadratic = Exercise("quadratic_conjugate", "A quadratic", points=2, forbidden=[fn.Quadratic])


@quadratic.cases
def _(rng):
    yield {"Q": np.diag([2.0, 4.0]), "b": np.array([1.0, 0.0]), "c": 1.0, "u": np.array([3.0, 4.0])}
    for n in [1, 3, 6]:
        A = rng.normal(size=(n, n))
        b, u = rng.normal(size=(2, n))
        yield {"Q": A.T @ A + np.eye(n), "b": b, "c": rng.normal(), "u": u}


def inverse_form(Q, v):
    return v @ np.linalg.solve(Q, v) / 2


@quadratic.solution
def _(Q, b, c, u):
    return inverse_form(Q, u - b) - c


@quadratic.mistake("Raising f by c lets every line rise by c, so the depth f* falls by c.")
def _(Q, b, c, u):
    return inverse_form(Q, u - b) + c


@quadratic.mistake("The constant c is missing from your result.")
def _(Q, b, c, u):
    return inverse_form(Q, u - b)


@quadratic.mistake("Check the sign of b: the line touches where Qx + b = u.")
def _(Q, b, c, u):
    return inverse_form(Q, u + b) - c


@quadratic.mistake("Curvature is inverted: the conjugate has Q⁻¹ where f has Q.")
def _(Q, b, c, u):
    return (u - b) @ Q @ (u - b) / 2 - c


@quadratic.mistake("A factor ½ is missing: at the contact, ⟨u − b, x⟩ is twice ½⟨x, Qx⟩.")
def _(Q, b, c, u):
    return 2 * inverse_form(Q, u - b) - c


exponential = Exercise("exp_conjugate", "Exponentials, to the edge", points=2, forbidden=[fn.Exp])


@exponential.cases
def _(rng):
    yield {"w": np.array([1.0, 2.0]), "u": np.array([1.0, 2.0])}
    for n in [1, 5]:
        yield {"w": rng.uniform(0.5, 3, n), "u": rng.uniform(0.1, 4, n)}
    for edge in [0, -0.01]:
        yield {"w": rng.uniform(0.5, 3, 3), "u": np.insert(rng.uniform(0.1, 4, 2), 1, edge)}


def entropy(w, u):
    return np.inf if np.any(u < 0) else np.sum(xlogy(u, u / w) - u)


@exponential.solution
def _(w, u):
    return entropy(w, u)


@exponential.mistake("The slope 0 is allowed: the supremum of −w eˣ is 0, though no x attains it.")
def _(w, u):
    return np.inf if np.any(u <= 0) else entropy(w, u)


@exponential.mistake("NumPy makes NaN of 0 · log 0. Treat a zero slope separately: it adds 0.")
def _(w, u):
    return np.nan if u.min() == 0 else entropy(w, u)


@exponential.mistake("A line that slopes down crosses w eˣ far to the left: return np.inf.")
def _(w, u):
    return entropy(w, np.maximum(u, 0))


@exponential.mistake("The formula holds for u > 0 only. What are the suprema for u = 0 and u < 0?")
def _(w, u):
    return np.nan if np.any(u <= 0) else entropy(w, u)


@exponential.mistake("You have ux at the contact. Subtract f there as well: w eˣ = u.")
def _(w, u):
    return entropy(w, u) + u.sum()


@exponential.mistake("The weights are not used. The contact is where w eˣ = u.")
def _(w, u):
    return entropy(1, u)


@exponential.mistake("A weight divides the slope too: (wf)*(u) = w f*(u/w), not w f*(u).")
def _(w, u):
    return np.inf if np.any(u < 0) else w @ (xlogy(u, u) - u)


rules = Exercise("moved_conjugate", "Stretch, shift, scale", points=2)


def half_square(v):
    """v ↦ ‖v‖²/2"""
    return np.sum(np.square(v)) / 2


def sum_of_exponentials(v):
    """v ↦ Σ exp(vᵢ)"""
    return np.sum(np.exp(v))


@rules.cases
def _(rng):
    yield {"f_star": half_square, "a": 3.0, "t": 2.0, "z": np.array([1.0]), "u": np.array([6.0])}
    for f_star, sign in [(half_square, -1), (sum_of_exponentials, 1), (sum_of_exponentials, -1)]:
        (a, t), (z, u) = rng.uniform(1.3, 3, 2), rng.normal(size=(2, 3))
        yield {"f_star": f_star, "a": a, "t": sign * t, "z": z, "u": u}


@rules.solution
def _(f_star, a, t, z, u):
    return a * f_star(u / (a * t)) + u @ z / t


@rules.mistake("f(tx) has the conjugate f*(u/t), with no factor t in front.")
def _(f_star, a, t, z, u):
    return a * t * f_star(u / (a * t)) + u @ z / t


@rules.mistake("The graph moves by z/t, not by z: tx − z = t(x − z/t).")
def _(f_star, a, t, z, u):
    return a * f_star(u / (a * t)) + u @ z


@rules.mistake("Check the sign of the linear term: y = tx − z gives x = (y + z)/t.")
def _(f_star, a, t, z, u):
    return a * f_star(u / (a * t)) - u @ z / t


@rules.mistake("Multiplying f by a also multiplies its slopes: (af)*(u) = a f*(u/a).")
def _(f_star, a, t, z, u):
    return a * f_star(u / t) + u @ z / t


@rules.mistake("The factor a is needed outside f* too: (af)*(u) = a f*(u/a).")
def _(f_star, a, t, z, u):
    return f_star(u / (a * t)) + u @ z / t


@rules.mistake("The linear term comes from ⟨u, x⟩, which a does not multiply.")
def _(f_star, a, t, z, u):
    return a * (f_star(u / (a * t)) + u @ z / t)


dual = Exercise("dual_norm", "Hölder, with equality", points=2, forbidden=[analysis.dual_norm])


@dual.cases
def _(rng):
    for p in [2.0, 1.0, np.inf]:
        yield {"u": np.array([3.0, -4.0]), "p": p}
    for p in [1.0, rng.uniform(1.2, 1.8), rng.uniform(2.5, 6), np.inf]:
        yield {"u": rng.uniform(0.5, 3, 5) * [1, -1, 0, -1, 1], "p": p}
    yield {"u": np.array([2.0, -2.0, 1.0]), "p": 1.0}
    yield {"u": np.zeros(3), "p": 3.0}


def partner(p):
    return np.inf if p == 1 else 1 / (1 - 1 / p)


def holder(u, p):
    q = partner(p)
    weights = np.eye(len(u))[np.abs(u).argmax()] if p == 1 else np.abs(u) ** (q - 1)
    x = np.sign(u) * weights
    return np.linalg.norm(u, q), x / (np.linalg.norm(x, p) or 1)


@dual.solution
def _(u, p):
    return holder(u, p)


@dual.judge
def _(result, u, p):
    try:
        value, x = result
        value, x = float(value), np.asarray(x, dtype=float)
    except (TypeError, ValueError):
        return "Return a pair: a number, then a vector."
    if not u.any() and np.isnan(x).any():
        return "For u = 0 you divide 0 by 0. Every x in the ball is then a maximiser: return one."
    if x.shape != u.shape or not np.isfinite([value, *x]).all():
        return f"Return a finite number and a vector of {len(u)} finite entries."
    if np.linalg.norm(x, p) > 1 + 1e-7:
        return f"Your x has p-norm {np.linalg.norm(x, p):.6g}, so it is outside the unit ball."
    if np.any(u * x < -1e-7):
        return "An entry of x has the opposite sign to that of u, which lowers ⟨u, x⟩."
    if not np.isclose(value, np.linalg.norm(u, partner(p)), rtol=1e-7):
        return f"The dual norm is {np.linalg.norm(u, partner(p)):.6g}, not {value:.6g}."
    if not np.isclose(u @ x, value, rtol=1e-7):
        return f"Your x gives ⟨u, x⟩ = {u @ x:.6g}, which falls short of {value:.6g}."
    return None


@dual.mistake("That is the p-norm of u. The dual norm has the exponent q, with 1/p + 1/q = 1.")
def _(u, p):
    return np.linalg.norm(u, p), holder(u, p)[1]


@dual.mistake("Give each entry of x the sign of the same entry of u.")
def _(u, p):
    return holder(u, p)[0], np.abs(holder(u, p)[1])


@dual.mistake("The best x is parallel to u only for p = 2. In general |xᵢ| goes like |uᵢ|^(q − 1).")
def _(u, p):
    return holder(u, p)[0], u / (np.linalg.norm(u, p) or 1)


@dual.mistake("For p = 1 and a tie, the entries share a budget of 1. Choose one of them.")
def _(u, p):
    value, x = holder(u, p)
    return value, np.sign(u) * (np.abs(u) == value) if p == 1 else x


@dual.mistake("For p = 1, choose the entry of u that is largest in absolute value.")
def _(u, p):
    x = np.eye(len(u))[u.argmax()] if p == 1 else holder(u, p)[1]
    return u @ x, x


gap = Exercise(
    "huber_gap",
    "A test for subgradients",
    points=2,
    forbidden=[analysis.fenchel_young_gap, fn.Huber],
    atol=1e-10,
)


@gap.cases
def _(rng):
    yield {"x": np.array([3.0]), "u": np.array([0.5]), "delta": 1.0}
    yield {"x": np.array([1.0, -3.0]), "u": np.array([1.5, -1.5]), "delta": 2.0}
    for delta in [rng.uniform(0.3, 0.8), rng.uniform(1.5, 3)]:
        x = delta * rng.uniform(0.7, 1.3, 4) * [0.5, -3, 2, -0.2]
        yield {"x": x, "u": delta * rng.uniform(-1, 1, 4), "delta": delta}
        yield {"x": x, "u": np.clip(x, -delta, delta), "delta": delta}
        for sign in [1, -1]:
            yield {"x": x, "u": sign * delta * np.array([0.2, 1.1, -0.5, 0]), "delta": delta}


def unwalled(x, u, delta):
    inner = np.clip(x, -delta, delta)
    return np.sum(inner * (x - inner / 2) + u**2 / 2 - u * x)


def walled(x, u, delta):
    return np.inf if np.abs(u).max() > delta else unwalled(x, u, delta)


@gap.solution
def _(x, u, delta):
    return walled(x, u, delta)


gap.mistake("h has no slope steeper than δ, so beyond δ its conjugate is +∞.")(unwalled)


@gap.mistake("The slopes ±δ themselves are allowed: they belong to the straight parts of h.")
def _(x, u, delta):
    return np.inf if np.abs(u).max() >= delta else unwalled(x, u, delta)


@gap.mistake("Slopes below −δ are as impossible as those above δ. Test |uᵢ|.")
def _(x, u, delta):
    return np.inf if u.max() > delta else unwalled(x, u, delta)


@gap.mistake("Each entry has its own limit δ. Test the largest |uᵢ|, not the length of u.")
def _(x, u, delta):
    return np.inf if np.linalg.norm(u) > delta else unwalled(x, u, delta)


@gap.mistake("The conjugate of δ|t| allows slopes up to δ, not up to 1.")
def _(x, u, delta):
    return np.inf if np.abs(u).max() > 1 else unwalled(x, u, delta)


@gap.mistake("The term u²/2 is missing: an infimal convolution adds both conjugates.")
def _(x, u, delta):
    return walled(x, u, delta) - u @ u / 2
