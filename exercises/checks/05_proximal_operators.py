"""The checks of sheet 05. This file holds the answers."""

import numpy as np

from course_lib import analysis
from course_lib import functions as fn
from course_lib.grading import Exercise

LIBRARY = [fn, analysis]


def soft(x, level):
    return x - np.clip(x, -level, level)


def on_sphere(x, radius):
    """The nearest point with ℓ1 norm equal to the radius, for x without zeros or outside."""
    sums = np.cumsum(np.sort(np.abs(x))[::-1])
    level = np.max((sums - radius) / np.arange(1, len(x) + 1))
    return np.sign(x) * np.maximum(np.abs(x) - level, 0)


def shortened(X, step, axis):
    return X * (1 - step / np.maximum(np.linalg.norm(X, axis=axis, keepdims=True), step))


def on_ball(x, radius):
    return x if np.abs(x).sum() <= radius else on_sphere(x, radius)


threshold = Exercise(
    "soft_threshold", "Soft thresholding, towards a guess", points=2, forbidden=LIBRARY
)


@threshold.cases
def _(rng):
    x, weights, center = np.array([[5.0, 1.5, -7.0], [1.0, 1.0, 2.0], [1.0, 1.0, 0.0]])
    yield {"x": x, "step": 2.0, "weights": weights, "center": center}
    yield {"x": x, "step": 0.5, "weights": np.array([0.0, 1.0, 3.0]), "center": np.zeros(3)}
    yield {"x": np.array([1.0, -1.0]), "step": 1.0, "weights": np.ones(2), "center": x[::2]}
    for n in [1, 12]:
        x, center = 3 * rng.normal(size=(2, n))
        weights = rng.uniform(0, 2, n)
        yield {"x": x, "step": rng.uniform(0.3, 3), "weights": weights, "center": center}


@threshold.solution
def _(x, step, weights, center):
    return center + soft(x - center, step * weights)


@threshold.mistake("The step is missing: entry i has the threshold τwᵢ.")
def _(x, step, weights, center):
    return center + soft(x - center, weights)


@threshold.mistake("The weights are missing: entry i has the threshold τwᵢ.")
def _(x, step, weights, center):
    return center + soft(x - center, step)


@threshold.mistake("You return the offset from the centre. Add the centre back.")
def _(x, step, weights, center):
    return soft(x - center, step * weights)


@threshold.mistake("You shrink towards 0, but the kinks are at the centre.")
def _(x, step, weights, center):
    return soft(x, step * weights)


@threshold.mistake("That is hard thresholding. The entries that survive must move as well.")
def _(x, step, weights, center):
    return np.where(np.abs(x - center) > step * weights, x, center)


@threshold.mistake("Entries near the centre overshoot it. They must stop there.")
def _(x, step, weights, center):
    return x - step * weights * np.sign(x - center)


@threshold.mistake("The sign is lost: an entry below its centre must not end above it.")
def _(x, step, weights, center):
    return center + np.abs(soft(x - center, step * weights))


@threshold.mistake("The side of the kink is the sign of x − c, not the sign of x.")
def _(x, step, weights, center):
    return center + np.sign(x) * np.abs(soft(x - center, step * weights))


block = Exercise("block_threshold", "Whole rows at once", points=2, forbidden=LIBRARY)


@block.cases
def _(rng):
    yield {"X": np.array([[3.0, -4.0], [0.6, 0.8]]), "step": 2.5}
    yield {"X": np.array([[0.0, 0.0], [6.0, 8.0], [0.0, -2.0]]), "step": 2.0}
    for shape in [(7, 3), (1, 4), (5, 1)]:
        yield {"X": rng.normal(size=shape), "step": rng.uniform(0.5, 1.5)}


@block.solution
def _(X, step):
    return fn.NormL21(axis=1).prox(X, step)


@block.mistake("You shrink the columns. The groups are the rows: axis=1.")
def _(X, step):
    return shortened(X, step, axis=0)


@block.mistake("You shrink the matrix as one block. Each row has a length of its own.")
def _(X, step):
    return shortened(X, step, axis=None)


@block.mistake("You threshold entry by entry, which turns the rows. Only their lengths change.")
def _(X, step):
    return soft(X, step)


@block.mistake("A row shorter than τ comes out reversed. Its factor must stop at 0.")
def _(X, step):
    return X * (1 - step / np.linalg.norm(X, axis=1, keepdims=True))


@block.mistake("A zero row gives 0/0. Keep the denominator away from zero.")
def _(X, step):
    lengths = np.linalg.norm(X, axis=1, keepdims=True)
    return X / lengths * np.maximum(lengths - step, 0)


ball = Exercise("project_l1", "Projection on the ℓ1 ball", points=3, forbidden=LIBRARY, atol=1e-8)


@ball.cases
def _(rng):
    yield {"x": np.array([3.0, -2.0, 0.5]), "radius": 2.0}
    yield {"x": np.array([0.5, -0.25]), "radius": 2.0}
    yield {"x": np.array([0.5, 2.0, -2.0, 2.0]), "radius": 1.5}
    yield {"x": np.zeros(3), "radius": 1.0}
    for n in [1, 6, 30]:
        yield {"x": 3 * rng.normal(size=n), "radius": rng.uniform(0.5, 4)}


@ball.solution
def _(x, radius):
    return fn.IndBallL1(radius).project(x)


@ball.mistake("Rescaling x reaches the ball, but not at the nearest point. Subtract a level.")
def _(x, radius):
    return x * radius / max(np.abs(x).sum(), radius)


@ball.mistake("A point inside the ball is its own projection. Test for that first.")
def _(x, radius):
    return on_sphere(x, radius)


@ball.mistake("The sizes are right. Give the entries their signs back.")
def _(x, radius):
    return x if np.abs(x).sum() <= radius else np.abs(on_ball(x, radius))


@ball.mistake("You threshold at the radius. The level θ is another number, which depends on x.")
def _(x, radius):
    return x if np.abs(x).sum() <= radius else soft(x, radius)


@ball.mistake("You share the excess among all entries, but small ones cannot pay their share.")
def _(x, radius):
    return soft(x, max(np.abs(x).sum() - radius, 0) / len(x))


squares = Exercise("prox_least_squares", "Weighted least squares", points=2, forbidden=LIBRARY)


@squares.cases
def _(rng):
    A, (b, weights, x) = np.diag([2.0, 1.0]), np.array([[1.0, 3.0], [1.0, 4.0], [1.0, 0.0]])
    yield {"A": A, "b": b, "weights": weights, "x": x, "step": 0.5}
    for m, n in [(4, 4), (7, 3), (2, 5)]:
        A, b, x = rng.normal(size=(m, n)), rng.normal(size=m), rng.normal(size=n)
        weights = np.append(0, rng.uniform(0.5, 3, m - 1))
        yield {"A": A, "b": b, "weights": weights, "x": x, "step": rng.uniform(0.2, 5)}


def weighted(A, b, weights, x, step):
    pull = step * A.T * weights
    return np.linalg.solve(np.eye(len(x)) + pull @ A, x + pull @ b)


@squares.solution
def _(A, b, weights, x, step):
    root = np.sqrt(weights)
    return fn.LeastSquares(root[:, None] * A, root * b).prox(x, step)


@squares.mistake("The term with b has the wrong sign: the right side is x + τAᵀWb.")
def _(A, b, weights, x, step):
    return weighted(A, -b, weights, x, step)


@squares.mistake("The weights are missing: the gradient is AᵀW(Az − b).")
def _(A, b, weights, x, step):
    return weighted(A, b, np.ones(len(b)), x, step)


@squares.mistake("Your weights act twice. To absorb them into A and b, use their square roots.")
def _(A, b, weights, x, step):
    return weighted(A, b, weights**2, x, step)


@squares.mistake("τ multiplies the whole gradient, the term with b included.")
def _(A, b, weights, x, step):
    return weighted(A, b / step, weights, x, step)


@squares.mistake("You use the gradient at x. The prox uses the gradient where it lands.")
def _(A, b, weights, x, step):
    return x - step * A.T @ (weights * (A @ x - b))


@squares.mistake("The weights multiply b too: the right side is x + τAᵀWb.")
def _(A, b, weights, x, step):
    return np.linalg.solve(np.eye(len(x)) + step * A.T * weights @ A, x + step * A.T @ b)


peaks = Exercise("prox_linf", "A prox for free", points=2, forbidden=LIBRARY, atol=1e-7)


@peaks.cases
def _(rng):
    yield {"x": np.array([5.0, -4.0, 1.0]), "step": 3.0}
    yield {"x": np.array([0.5, -1.0]), "step": 2.0}
    for n in [1, 5, 20]:
        yield {"x": 3 * rng.normal(size=n), "step": rng.uniform(0.3, 4)}


@peaks.solution
def _(x, step):
    return fn.NormLinf().prox(x, step)


@peaks.mistake("That is the part that the prox removes. Subtract it from x.")
def _(x, step):
    return on_ball(x, step)


@peaks.mistake("The step is missing: the ball has radius τ.")
def _(x, step):
    return x - on_ball(x, 1)


@peaks.mistake("In τ·P(x/τ) you need both τs. Or project x on the ball of radius τ.")
def _(x, step):
    return x - step * on_ball(x, 1)


@peaks.mistake("You subtract the projection on the ℓ∞ ball. Use the ball of the dual norm.")
def _(x, step):
    return soft(x, step)


@peaks.mistake("Clipping at τ projects on the ℓ∞ ball. That is the prox of a set, not of the norm.")
def _(x, step):
    return np.clip(x, -step, step)


@peaks.mistake("You project x/τ on the unit ball. Multiply by τ before you subtract.")
def _(x, step):
    return x - on_ball(x / step, 1)


envelope = Exercise("huber", "Huber as an envelope", points=2, forbidden=LIBRARY)


@envelope.cases
def _(rng):
    yield {"x": np.array([8.0, -1.0]), "lam": 3.0, "rho": 2.0}
    yield {"x": np.zeros(2), "lam": 1.0, "rho": 0.5}
    for n in [1, 10]:
        yield {"x": 3 * rng.normal(size=n), "lam": rng.uniform(0.3, 2), "rho": rng.uniform(0.2, 2)}


def smoothed(x, lam, rho):
    slope = np.clip(x / rho, -lam, lam)
    return slope @ (x - rho * slope / 2), slope


@envelope.solution
def _(x, lam, rho):
    f = (lam * fn.NormL1()).envelope(rho)
    return f(x), f.grad(x)


@envelope.mistake("The value is right. The gradient is the move x − p divided by ρ.")
def _(x, lam, rho):
    value, gradient = smoothed(x, lam, rho)
    return value, rho * gradient


@envelope.mistake("Your gradient points downhill. It is (x − p)/ρ, not (p − x)/ρ.")
def _(x, lam, rho):
    value, gradient = smoothed(x, lam, rho)
    return value, -gradient


@envelope.mistake("Your value is f(p) alone. Add the price of the move, ‖x − p‖²/(2ρ).")
def _(x, lam, rho):
    return lam * np.abs(soft(x, rho * lam)).sum(), smoothed(x, lam, rho)[1]


@envelope.mistake("The minimiser is x thresholded at ρλ, not at ρ.")
def _(x, lam, rho):
    p = soft(x, rho)
    return lam * np.abs(p).sum() + (x - p) @ (x - p) / (2 * rho), (x - p) / rho


@envelope.mistake("The minimiser is x thresholded at ρλ, not at λ.")
def _(x, lam, rho):
    p = soft(x, lam)
    return lam * np.abs(p).sum() + (x - p) @ (x - p) / (2 * rho), (x - p) / rho


@envelope.mistake("The gradient is right. In the value, f(p) is λ‖p‖₁: the weight is missing.")
def _(x, lam, rho):
    p = soft(x, rho * lam)
    return np.abs(p).sum() + (x - p) @ (x - p) / (2 * rho), (x - p) / rho


@envelope.mistake("The value is one number: add up the entries.")
def _(x, lam, rho):
    slope = smoothed(x, lam, rho)[1]
    return slope * (x - rho * slope / 2), slope


@envelope.mistake("In Python, / 2 * rho multiplies by ρ. Write / (2 * rho).")
def _(x, lam, rho):
    p = soft(x, rho * lam)
    return lam * np.abs(p).sum() + (x - p) @ (x - p) / 2 * rho, (x - p) / rho
