"""Convex functions as objects: `f(x)`, `f.grad(x)`, `f.prox(x, step)`, and ways to combine them."""

from course_lib.functions.base import Function, UnavailableError
from course_lib.functions.custom import Custom
from course_lib.functions.indicators import IndBallL1, IndBallL2, IndBox, Indicator, IndSimplex
from course_lib.functions.losses import Huber, Logistic
from course_lib.functions.norms import NormL1, NormL2
from course_lib.functions.quadratic import LeastSquares, Quadratic, SquaredNorm, Zero

__all__ = [
    "Custom",
    "Function",
    "Huber",
    "IndBallL1",
    "IndBallL2",
    "IndBox",
    "IndSimplex",
    "Indicator",
    "LeastSquares",
    "Logistic",
    "NormL1",
    "NormL2",
    "Quadratic",
    "SquaredNorm",
    "UnavailableError",
    "Zero",
]
