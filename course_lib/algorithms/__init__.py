"""Algorithms as generators of iterates, the driver `run`, and the bounds from the theorems."""

from course_lib.algorithms import bounds
from course_lib.algorithms.alternating_directions import admm
from course_lib.algorithms.driver import Result, run
from course_lib.algorithms.dual_methods import (
    chambolle,
    dual_fista,
    dual_forward_backward,
    prox_by_duality,
)
from course_lib.algorithms.dual_problem import FenchelDual, lagrange_dual
from course_lib.algorithms.fixed_point import krasnoselskii_mann, picard
from course_lib.algorithms.gradient import gradient_descent, projected_gradient
from course_lib.algorithms.greedy import cosamp, hard_threshold, omp
from course_lib.algorithms.inexact import WithErrors
from course_lib.algorithms.interior_point import barrier_method
from course_lib.algorithms.iterate import Iterate
from course_lib.algorithms.line_search import armijo_search, wolfe_search
from course_lib.algorithms.linear_programming import LinprogResult, linprog
from course_lib.algorithms.maps import Map, gradient_step, prox_step
from course_lib.algorithms.monotone import (
    LinearMonotone,
    Monotone,
    Subdifferential,
    generalised_proximal_point,
    tseng,
)
from course_lib.algorithms.multipliers import augmented_lagrangian, dual_ascent
from course_lib.algorithms.newton_method import newton
from course_lib.algorithms.pivoting import SimplexStep, simplex_steps
from course_lib.algorithms.primal_dual import ergodic, pdhg, pdhg_metric
from course_lib.algorithms.product_space import (
    IndGraph,
    generalised_forward_backward,
    graph_projection,
    parallel_douglas_rachford,
    projective_splitting,
)
from course_lib.algorithms.projections import alternating_projections, dykstra
from course_lib.algorithms.proximal import fista, forward_backward, proximal_point
from course_lib.algorithms.quasi_newton import bfgs, lbfgs
from course_lib.algorithms.reflection import backward_backward, douglas_rachford, peaceman_rachford
from course_lib.algorithms.residuals import residual_test
from course_lib.algorithms.standard_form import StandardForm, to_standard_form
from course_lib.algorithms.steps import backtrack
from course_lib.algorithms.subgradient import subgradient_method
from course_lib.algorithms.tableau import Tableau

__all__ = [
    "FenchelDual",
    "IndGraph",
    "Iterate",
    "LinearMonotone",
    "LinprogResult",
    "Map",
    "Monotone",
    "Result",
    "SimplexStep",
    "StandardForm",
    "Subdifferential",
    "Tableau",
    "WithErrors",
    "admm",
    "alternating_projections",
    "armijo_search",
    "augmented_lagrangian",
    "backtrack",
    "backward_backward",
    "barrier_method",
    "bfgs",
    "bounds",
    "chambolle",
    "cosamp",
    "douglas_rachford",
    "dual_ascent",
    "dual_fista",
    "dual_forward_backward",
    "dykstra",
    "ergodic",
    "fista",
    "forward_backward",
    "generalised_forward_backward",
    "generalised_proximal_point",
    "gradient_descent",
    "gradient_step",
    "graph_projection",
    "hard_threshold",
    "krasnoselskii_mann",
    "lagrange_dual",
    "lbfgs",
    "linprog",
    "newton",
    "omp",
    "parallel_douglas_rachford",
    "pdhg",
    "pdhg_metric",
    "peaceman_rachford",
    "picard",
    "projected_gradient",
    "projective_splitting",
    "prox_by_duality",
    "prox_step",
    "proximal_point",
    "residual_test",
    "run",
    "simplex_steps",
    "subgradient_method",
    "to_standard_form",
    "tseng",
    "wolfe_search",
]
