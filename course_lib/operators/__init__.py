"""Linear maps that know their adjoint and their norm."""

from course_lib.operators.base import Operator
from course_lib.operators.imaging import Convolution, Gradient, Identity, Mask
from course_lib.operators.matrix import Matrix, as_operator
from course_lib.operators.stack import Stack

__all__ = [
    "Convolution",
    "Gradient",
    "Identity",
    "Mask",
    "Matrix",
    "Operator",
    "Stack",
    "as_operator",
]
