"""Linear maps that know their adjoint and their norm."""

from course_lib.operators.base import Operator
from course_lib.operators.matrix import Matrix, as_operator

__all__ = ["Matrix", "Operator", "as_operator"]
