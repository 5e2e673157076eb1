"""The checks of sheet 16. This file holds the answers."""

import numpy as np

from course_lib.algorithms import greedy
from course_lib.grading import SOLVERS, Exercise, iterate
from course_lib.problems import compressed_sensing

LIBRARY = [*SOLVERS, greedy.hard_threshold, compressed_sensing.coherence]


def keep(x, indices):
    return np.where(np.isin(np.arange(len(x)), indices), x, 0.0)


def top(values, count):
    return np.argsort(-values, kind="stable")[:count]


def unit(A):
    return A / np.linalg.norm(A, axis=0)


def fit(A, y, support):
    x = np.zeros(A.shape[1])
    x[support] = np.linalg.lstsq(A[:, support], y)[0]
    return x


threshold = Exercise("hard_threshold", "Keep the largest", points=1, forbidden=LIBRARY)


@threshold.cases
def _(rng):
    for s in (2, 0, 4):
        yield {"x": np.array([1.0, -4.0, 0.5, 3.0]), "s": s}
    yield {"x": np.array([2.0, -2.0, 5.0, 2.0]), "s": 2}
    yield {"x": rng.normal(size=12), "s": 5}


@threshold.solution
def _(x, s):
    return keep(x, top(np.abs(x), s))


@threshold.judge
def _(result, x, s):
    if np.shape(result) != x.shape or np.asarray(result).dtype.kind not in "fiu":
        return f"Return a vector of {len(x)} numbers."
    if np.count_nonzero(result) > s:
        return f"Your result has more than {s} non-zeros."
    if not np.isclose(np.linalg.norm(x - result), np.linalg.norm(x - keep(x, top(np.abs(x), s)))):
        return f"Another vector with at most {s} non-zeros is nearer to x."


@threshold.mistake("Compare sizes, not signed values: −4 matters more than 1.")
def _(x, s):
    return keep(x, top(x, s))


@threshold.mistake("You keep the smallest entries: argsort sorts in increasing order.")
def _(x, s):
    return keep(x, np.argsort(np.abs(x))[:s])


@threshold.mistake("For s = 0 the slice [-s:] takes every index. It should take none.")
def _(x, s):
    return keep(x, np.argsort(np.abs(x), kind="stable")[-s:])


@threshold.mistake("Comparing with the s-th largest size keeps too many in a tie. Pick indices.")
def _(x, s):
    return x * (np.abs(x) >= np.sort(np.abs(x))[-s]) * (s > 0)


@threshold.mistake("The entries that you keep must keep their signs.")
def _(x, s):
    return keep(np.abs(x), top(np.abs(x), s))


matching = Exercise("omp", "Orthogonal matching pursuit", points=3, iterates=9, forbidden=LIBRARY)


@matching.cases
def _(rng):
    A = np.array([[1.0, 0.0, 3.0], [0.0, 1.0, 4.0], [0.0, 0.0, 5.0]])
    yield {"A": A, "y": np.array([-3.0, 1.0, -1.0]), "s": 2}
    for m, n, s in [(10, 20, 5), (15, 12, 6), (6, 9, 1)]:
        A = rng.normal(size=(m, n)) * rng.uniform(0.2, 5, n)
        yield {"A": A, "y": rng.normal(size=m), "s": s}


def pursue(A, y, s, score=lambda A, r: np.abs(unit(A).T @ r), refit=True):
    x, support = np.zeros(A.shape[1]), []
    yield x
    for _ in range(s):
        r = y - A @ x
        j = np.argmax(score(A, r))
        support.append(j)
        x = fit(A, y, np.unique(support)) if refit else x + fit(A, r, [j])
        yield x


@matching.solution
def _(A, y, s):
    return pursue(A, y, s)


@matching.mistake("Long columns win unfairly. Divide each correlation by the column's norm.")
def _(A, y, s):
    return pursue(A, y, s, lambda A, r: np.abs(A.T @ r))


@matching.mistake("Divide the correlation by the norm of the column, not by its square.")
def _(A, y, s):
    return pursue(A, y, s, lambda A, r: np.abs(A.T @ r) / np.sum(A**2, axis=0))


@matching.mistake("Take absolute values: an atom that points against r is just as useful.")
def _(A, y, s):
    return pursue(A, y, s, lambda A, r: unit(A).T @ r)


@matching.mistake("This is plain matching pursuit. Refit all the chosen atoms, not just the new.")
def _(A, y, s):
    return pursue(A, y, s, refit=False)


@matching.mistake("Your coefficients belong to the normalised columns. Fit with those of A.")
def _(A, y, s):
    return pursue(unit(A), y, s)


@matching.mistake("You correlate with y every time. Use the residual y − Ax of the latest x.")
def _(A, y, s):
    return pursue(A, y, s, lambda A, r: np.abs(unit(A).T @ y))


@matching.mistake("You end one atom short. Yield x₀ and then s more iterates.")
def _(A, y, s):
    return pursue(A, y, s - 1)


sampling = Exercise("cosamp", "CoSaMP", points=3, iterates=5, forbidden=LIBRARY, rtol=1e-6)


def sample(A, y, s, width=2, merge=True, size=np.abs, finish=lambda x: x):
    def step(x):
        new = top(size(A.T @ (y - A @ x)), width * s)
        z = fit(A, y, np.union1d(np.flatnonzero(x), new) if merge else new)
        return finish(keep(z, top(np.abs(z), s)))

    return iterate(step, np.zeros(A.shape[1]))


@sampling.cases
def _(rng):
    A = np.array([[1.0, 0.0, 0.6], [0.0, 1.0, 0.0], [0.0, 0.0, 0.8]])
    yield {"A": A, "y": np.array([3.0, 1.0, 0.4]), "s": 1}
    for m, n, s in [(20, 40, 4), (25, 60, 6), (15, 30, 3)]:
        yield {"A": unit(rng.normal(size=(m, n))), "y": rng.normal(size=m), "s": s}


@sampling.solution
def _(A, y, s):
    return sample(A, y, s)


@sampling.mistake("Take in 2s candidates, not s.")
def _(A, y, s):
    return sample(A, y, s, width=1)


@sampling.mistake("You forget the atoms that you have. Merge the candidates with the support of x.")
def _(A, y, s):
    return sample(A, y, s, merge=False)


@sampling.mistake("Rank the correlations by their absolute values.")
def _(A, y, s):
    return sample(A, y, s, size=lambda v: v)


@sampling.mistake("You refit after pruning. That is a fair variant, but CoSaMP keeps H_s(z) as is.")
def _(A, y, s):
    return sample(A, y, s, finish=lambda x: fit(A, y, np.flatnonzero(x)))


@sampling.mistake("The correlations must use the residual y − Ax, not y.")
def _(A, y, s):
    return sample(A, y, s, size=lambda v: np.abs(A.T @ y))


coherent = Exercise("coherence", "What coherence promises", points=2, forbidden=LIBRARY)


@coherent.cases
def _(rng):
    yield {"A": np.array([[2.0, -7.0], [0.0, 24.0]])}
    for m, n in [(4, 7), (200, 5), (900, 4)]:
        yield {"A": rng.normal(size=(m, n)) * rng.uniform(0.5, 3, n)}
    for cosine in (0.3, 0.22):
        yield {"A": np.array([[1.0, cosine], [0.0, np.sqrt(1 - cosine**2)]])}


def promise(gram, rounding=np.floor):
    mu = np.max(gram - np.diag(np.diag(gram)))
    return mu, rounding((1 + 1 / max(mu, 1e-9)) / 2)


@coherent.solution
def _(A):
    return promise(np.abs(unit(A).T @ unit(A)))


@coherent.mistake("Normalise the columns first: coherence is a cosine.")
def _(A):
    return promise(np.abs(A.T @ A))


@coherent.mistake("Take absolute values: opposite columns are as hard to tell apart as equal ones.")
def _(A):
    return promise(unit(A).T @ unit(A))


@coherent.mistake("Every column has cosine 1 with itself. Leave out the diagonal.")
def _(A):
    return 1.0, 0


@coherent.mistake("The coherence is right. Round the limit on s down, to a whole number.")
def _(A):
    return promise(np.abs(unit(A).T @ unit(A)), lambda s: s)


@coherent.mistake("The coherence is right, but your s is one too large for (2s − 1)μ < 1.")
def _(A):
    return promise(np.abs(unit(A).T @ unit(A)), np.ceil)


trap = Exercise("trap", "Set a trap for OMP", points=3)


@trap.cases
def _(rng):
    for s in (2, 3, int(rng.integers(4, 9)), int(rng.integers(10, 30))):
        yield {"s": s}


def decoy(s, c):
    """s orthonormal atoms, and one more whose cosine with each of them is c."""
    A = np.eye(s + 1)
    A[:, s] = np.append(np.full(s, c), np.sqrt(max(1 - s * c**2, 0)))
    return A, np.append(np.ones(s), 0)


@trap.solution
def _(s):
    return decoy(s, 1.1 / s)


@trap.judge
def _(result, s):
    try:
        A, x = (np.asarray(part, dtype=float) for part in result)
    except (TypeError, ValueError):
        return "Return a pair (A, x): a matrix and a vector."
    if A.ndim != 2 or x.shape != A.shape[1:] or not np.isfinite(A.sum() + x.sum()):
        return "Return a matrix A, and a vector x with one finite entry for each column of A."
    if np.count_nonzero(x) != s or len(x) == s:
        return f"x needs exactly {s} non-zeros, and at least one zero for OMP to pick wrongly."
    if not np.allclose(np.linalg.norm(A, axis=0), 1):
        return "Every column of A must have norm 1."
    mu, scores = np.abs(np.triu(A.T @ A, 1)).max(), np.abs(A.T @ A @ x)
    if mu > 1.2 / s + 1e-9:
        return f"The coherence is {mu:.3g}, above 1.2/s = {1.2 / s:.3g}."
    right, wrong = scores[x != 0].max(), scores[x == 0].max()
    if wrong <= right * (1 + 1e-9):
        return f"The best wrong atom scores {wrong:.3g}, which does not beat a true {right:.3g}."


@trap.mistake("A decoy along y itself fools OMP, but its coherence is 1/√s. Tilt it away.")
def _(s):
    return decoy(s, 1 / np.sqrt(s))


@trap.mistake("With cosines of exactly 1/s the decoy only ties. Make them a little larger.")
def _(s):
    return decoy(s, 1 / s)
