"""The checks of sheet 15. This file holds the answers."""

import numpy as np

from course_lib import functions as fn
from course_lib import operators, problems
from course_lib.grading import SOLVERS, Exercise

LIBRARY = [*SOLVERS, operators, fn, problems]
SHAPES = [(5, 8), (6, 6), (1, 7), (4, 1)]


def differences(x):
    return np.stack([np.diff(x, axis=0, append=x[-1:]), np.diff(x, axis=1, append=x[:, -1:])])


def minus_adjoint(u):
    down = np.diff(u[0, :-1], axis=0, prepend=0, append=0)
    right = np.diff(u[1, :, :-1], axis=1, prepend=0, append=0)
    return down + right


def lengths(u):
    return np.hypot(u[0], u[1])


def onto_discs(u, lam):
    return lam * u / np.maximum(lengths(u), lam)


def soft(v, threshold):
    return np.sign(v) * np.maximum(np.abs(v) - threshold, 0)


gradient = Exercise("gradient", "The gradient", forbidden=LIBRARY)


@gradient.cases
def _(rng):
    yield {"x": np.array([[0.0, 1.0, 3.0], [4.0, 4.0, 9.0]])}
    for shape in SHAPES:
        yield {"x": rng.random(shape)}


@gradient.solution
def _(x):
    return differences(x)


@gradient.mistake("The components are exchanged: the first is the difference down the rows.")
def _(x):
    return differences(x)[::-1]


@gradient.mistake("The sign is wrong: take the next pixel minus this one.")
def _(x):
    return -differences(x)


@gradient.mistake("np.roll joins opposite sides of the image. The last difference must be 0.")
def _(x):
    return np.stack([np.roll(x, -1, axis) - x for axis in (0, 1)])


@gradient.mistake("You pad the image with black, which makes an edge. Pad the differences with 0.")
def _(x):
    return np.stack([np.diff(x, axis=axis, append=0) for axis in (0, 1)])


@gradient.mistake("Those are backward differences. The zero belongs at the end, not the start.")
def _(x):
    return np.stack([np.diff(x, axis=0, prepend=x[:1]), np.diff(x, axis=1, prepend=x[:, :1])])


@gradient.mistake("np.gradient takes centred differences, which do not see a chequerboard.")
def _(x):
    return np.stack(np.gradient(x))


divergence = Exercise("divergence", "Its adjoint", points=2, forbidden=LIBRARY)


@divergence.cases
def _(rng):
    yield {"u": np.array([[[5.0, 5.0, 5.0]], [[1.0, 3.0, 7.0]]])}
    for shape in SHAPES:
        yield {"u": rng.normal(size=(2, *shape))}


@divergence.solution
def _(u):
    return minus_adjoint(u)


@divergence.mistake("That is the adjoint of the gradient. The divergence is minus the adjoint.")
def _(u):
    return -minus_adjoint(u)


@divergence.mistake(
    "The last row of u[0] and the last column of u[1] meet only zeros in ⟨∇x, u⟩, "
    "so they must not enter the divergence."
)
def _(u):
    return np.diff(u[0], axis=0, prepend=0) + np.diff(u[1], axis=1, prepend=0)


@divergence.mistake("That is the divergence of a periodic image. Ours does not wrap around.")
def _(u):
    return u[0] - np.roll(u[0], 1, 0) + u[1] - np.roll(u[1], 1, 1)


@divergence.mistake("The adjoint of a forward difference is a backward one, with its sign changed.")
def _(u):
    return differences(u[0])[0] + differences(u[1])[1]


@divergence.mistake("u[0] goes with differences down the rows, and u[1] with those along a row.")
def _(u):
    return minus_adjoint(u[::-1])


project = Exercise("project", "One disc per pixel", forbidden=LIBRARY)


@project.cases
def _(rng):
    yield {"u": np.array([[[3.0, 0.6, 0.0]], [[4.0, 0.8, 0.0]]]), "lam": 2.0}
    for shape in SHAPES:
        yield {"u": rng.normal(size=(2, *shape)), "lam": rng.uniform(0.3, 1.5)}


@project.solution
def _(u, lam):
    return onto_discs(u, lam)


@project.mistake("Your discs have radius 1. The conjugate of λ‖·‖₂,₁ asks for radius λ.")
def _(u, lam):
    return onto_discs(u, 1)


@project.mistake("Long vectors end with length 1, not λ. Divide by max(1, length / λ).")
def _(u, lam):
    return onto_discs(u, lam) / lam


@project.mistake("Clipping each component projects on a square, which gives the anisotropic TV.")
def _(u, lam):
    return np.clip(u, -lam, lam)


@project.mistake("You use one length for the whole field. Each pixel has its own: sum over axis 0.")
def _(u, lam):
    return lam * u / max(np.linalg.norm(u), lam)


@project.mistake("A vector inside its disc must stay where it is.")
def _(u, lam):
    return lam * u / np.maximum(lengths(u), 1e-300)


@project.mistake("A zero vector gives 0/0. Divide by something that cannot vanish.")
def _(u, lam):
    with np.errstate(invalid="ignore"):
        return np.minimum(lengths(u), lam) * u / lengths(u)


rof = Exercise("rof", "ROF by PDHG", points=3, iterates=20, forbidden=LIBRARY)


@rof.cases
def _(rng):
    yield {"y": np.array([[0.0, 1.0]]), "lam": 0.25, "tau": 1.0, "sigma": 0.125}
    for shape in SHAPES:
        tau = rng.uniform(0.1, 0.3)
        yield {
            "y": rng.random(shape),
            "lam": rng.uniform(0.1, 0.3),
            "tau": tau,
            "sigma": 0.12 / tau,
        }


def pdhg(y, lam, tau, sigma, *, theta=1, sign=1, prox=None, remember=True, ahead=False):
    """The right iteration, and with a keyword one of the wrong ones."""
    prox = prox or (lambda v: (v + tau * y) / (1 + tau))
    x, x_bar, u = y, y, np.zeros((2, *y.shape))
    while True:
        yield x_bar if ahead else x
        u = onto_discs(remember * u + sigma * differences(x_bar), lam)
        x, previous = prox(x + sign * tau * minus_adjoint(u)), x
        x_bar = x + theta * (x - previous)


@rof.solution
def _(y, lam, tau, sigma):
    return pdhg(y, lam, tau, sigma)


@rof.mistake("The sign of the divergence is wrong: −∇ᵀu is +div u.")
def _(y, lam, tau, sigma):
    return pdhg(y, lam, tau, sigma, sign=-1)


@rof.mistake("The dual step must use the extrapolated image, 2·(new x) − (old x).")
def _(y, lam, tau, sigma):
    return pdhg(y, lam, tau, sigma, theta=0)


@rof.mistake("You yield the extrapolated image. Yield x itself.")
def _(y, lam, tau, sigma):
    return pdhg(y, lam, tau, sigma, ahead=True)


@rof.mistake("The steps are exchanged: σ moves the field u, and τ the image x.")
def _(y, lam, tau, sigma):
    return pdhg(y, lam, sigma, tau)


@rof.mistake("The field u starts from zero in every iteration. Carry it over.")
def _(y, lam, tau, sigma):
    return pdhg(y, lam, tau, sigma, remember=False)


@rof.mistake("The radius is λ, whatever σ is: the prox of an indicator ignores the step.")
def _(y, lam, tau, sigma):
    return pdhg(y, sigma * lam, tau, sigma)


@rof.mistake("That is the prox of ½‖x‖², which pulls towards black. Pull towards y.")
def _(y, lam, tau, sigma):
    return pdhg(y, lam, tau, sigma, prox=lambda v: v / (1 + tau))


gap = Exercise("rof_gap", "When to stop", points=2, forbidden=LIBRARY, atol=1e-10)


@gap.cases
def _(rng):
    y, u = np.array([[0.0, 1.0]]), np.array([[[0.0, 0.0]], [[0.25, 0.0]]])
    yield {"x": np.array([[0.25, 0.75]]), "u": u, "y": y, "lam": 0.25}
    for shape in SHAPES:
        lam = rng.uniform(0.1, 0.5)
        u = onto_discs(rng.normal(size=(2, *shape)), rng.uniform(0.5, 0.99) * lam)
        yield {"x": rng.random(shape), "u": u, "y": rng.random(shape), "lam": lam}


def primal(x, y, lam, size=lengths):
    return np.sum((x - y) ** 2) / 2 + lam * np.sum(size(differences(x)))


def dual(u, y):
    return np.sum(y**2 - (y + minus_adjoint(u)) ** 2) / 2


@gap.solution
def _(x, u, y, lam):
    return primal(x, y, lam) - dual(u, y)


@gap.mistake("The dual value lacks its constant ½‖y‖², so your gap can never close.")
def _(x, u, y, lam):
    return primal(x, y, lam) - dual(u, y) + np.sum(y**2) / 2


@gap.mistake("The image that goes with u is y + div u, not y − div u.")
def _(x, u, y, lam):
    return primal(x, y, lam) - dual(-u, y)


@gap.mistake("You add absolute values. TV adds the Euclidean length of the gradient at each pixel.")
def _(x, u, y, lam):
    return primal(x, y, lam, np.abs) - dual(u, y)


@gap.mistake("The field u already has the size λ. Do not multiply it by λ again.")
def _(x, u, y, lam):
    return primal(x, y, lam) - dual(lam * u, y)


@gap.mistake("The gap is the primal value minus the dual value, and is never negative.")
def _(x, u, y, lam):
    return dual(u, y) - primal(x, y, lam)


robust = Exercise("prox_l1_data", "The prox of TV-L1", forbidden=LIBRARY)


@robust.cases
def _(rng):
    yield {"v": np.array([[3.0, 2.2, 0.0]]), "y": np.array([[2.0, 2.0, 2.0]]), "tau": 0.5}
    for shape in SHAPES:
        yield {"v": rng.normal(size=shape), "y": rng.random(shape), "tau": rng.uniform(0.1, 0.8)}


@robust.solution
def _(v, y, tau):
    return y + soft(v - y, tau)


@robust.mistake("Threshold the difference v − y, not v, before you add y back.")
def _(v, y, tau):
    return y + soft(v, tau)


@robust.mistake("That is the new difference from y. Add y back.")
def _(v, y, tau):
    return soft(v - y, tau)


@robust.mistake("You shrink towards 0. The kink of this data term is at y.")
def _(v, y, tau):
    return soft(v, tau)


@robust.mistake("The ℓ1 data term has no factor ½: the threshold is τ.")
def _(v, y, tau):
    return y + soft(v - y, tau / 2)


@robust.mistake("A pixel within τ of y must stop at y. Yours overshoots.")
def _(v, y, tau):
    return v - tau * np.sign(v - y)


deblur = Exercise("prox_blur", "Deblurring by FFT", points=3, forbidden=LIBRARY, atol=1e-10)


@deblur.cases
def _(rng):
    y, kernel = np.array([[0.0, 1.0]]), np.array([[0.75, 0.25]])
    yield {"v": np.zeros((1, 2)), "y": y, "kernel": kernel, "tau": 4.0}
    for shape in [(5, 8), (6, 7), (1, 7)]:
        kernel = rng.random(shape) ** 8  # lopsided, so that Aᵀ is not A
        images = {"v": rng.random(shape), "y": rng.random(shape)}
        yield {**images, "kernel": kernel / kernel.sum(), "tau": rng.uniform(2, 9)}


def inverse(spectrum):
    return np.fft.ifft2(spectrum).real


@deblur.solution
def _(v, y, kernel, tau):
    V, Y, H = np.fft.fft2([v, y, kernel])
    return inverse((V + tau * H.conj() * Y) / (1 + tau * abs(H) ** 2))


@deblur.mistake("The right-hand side is v + τAᵀy. You have v + τy.")
def _(v, y, kernel, tau):
    V, Y, H = np.fft.fft2([v, y, kernel])
    return inverse((V + tau * Y) / (1 + tau * abs(H) ** 2))


@deblur.mistake("You apply A to y. For Aᵀ, take the complex conjugate of the gains.")
def _(v, y, kernel, tau):
    V, Y, H = np.fft.fft2([v, y, kernel])
    return inverse((V + tau * H * Y) / (1 + tau * abs(H) ** 2))


@deblur.mistake("The gains are complex: AᵀA multiplies by abs(H)**2, not by H**2.")
def _(v, y, kernel, tau):
    V, Y, H = np.fft.fft2([v, y, kernel])
    return inverse((V + tau * H.conj() * Y) / (1 + tau * H**2))


@deblur.mistake("The factor τ is missing in front of Aᵀy.")
def _(v, y, kernel, tau):
    V, Y, H = np.fft.fft2([v, y, kernel])
    return inverse((V + H.conj() * Y) / (1 + tau * abs(H) ** 2))


@deblur.mistake("The matrix to invert is I + τAᵀA: square the size of the gains.")
def _(v, y, kernel, tau):
    V, Y, H = np.fft.fft2([v, y, kernel])
    return inverse((V + tau * H.conj() * Y) / (1 + tau * abs(H)))
