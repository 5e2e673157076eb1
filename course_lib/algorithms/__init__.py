"""Algorithms as generators of iterates, the driver `run`, and the bounds from the theorems."""

from course_lib.algorithms import bounds
from course_lib.algorithms.driver import Result, run
from course_lib.algorithms.gradient import gradient_descent, projected_gradient
from course_lib.algorithms.iterate import Iterate
from course_lib.algorithms.proximal import fista, forward_backward, proximal_point
from course_lib.algorithms.steps import backtrack

__all__ = [
    "Iterate",
    "Result",
    "backtrack",
    "bounds",
    "fista",
    "forward_backward",
    "gradient_descent",
    "projected_gradient",
    "proximal_point",
    "run",
]
