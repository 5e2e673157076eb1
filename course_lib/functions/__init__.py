"""Convex functions as objects, with value, prox, conjugate and subdifferential, and a calculus."""

from course_lib.functions import subdifferentials
from course_lib.functions.balls import IndBallL1, IndBallL2, IndBallL2Inf, IndBallLinf
from course_lib.functions.base import Function, UnavailableError
from course_lib.functions.combinations import inf_conv, maximum, separable_sum
from course_lib.functions.custom import Custom
from course_lib.functions.elementary import Exp, NegEntropy, NegLog, Power
from course_lib.functions.indicators import (
    Distance,
    IndBox,
    Indicator,
    IndOrthant,
    IndPoint,
    IndSecondOrderCone,
    IndSimplex,
    Support,
)
from course_lib.functions.losses import Hinge, Huber, Logistic
from course_lib.functions.norms import NormL0, NormL1, NormL2, NormL21, NormLinf, NormNuclear
from course_lib.functions.polyhedral import IndAffine, IndHalfspace, IndPolyhedron, MaxAffine
from course_lib.functions.quadratic import Affine, LeastSquares, Quadratic, SquaredNorm, Zero
from course_lib.functions.scalar import Scalar

__all__ = [
    "Affine",
    "Custom",
    "Distance",
    "Exp",
    "Function",
    "Hinge",
    "Huber",
    "IndAffine",
    "IndBallL1",
    "IndBallL2",
    "IndBallL2Inf",
    "IndBallLinf",
    "IndBox",
    "IndHalfspace",
    "IndOrthant",
    "IndPoint",
    "IndPolyhedron",
    "IndSecondOrderCone",
    "IndSimplex",
    "Indicator",
    "LeastSquares",
    "Logistic",
    "MaxAffine",
    "NegEntropy",
    "NegLog",
    "NormL0",
    "NormL1",
    "NormL2",
    "NormL21",
    "NormLinf",
    "NormNuclear",
    "Power",
    "Quadratic",
    "Scalar",
    "SquaredNorm",
    "Support",
    "UnavailableError",
    "Zero",
    "inf_conv",
    "maximum",
    "separable_sum",
    "subdifferentials",
]
