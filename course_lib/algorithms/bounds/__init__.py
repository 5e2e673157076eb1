"""What the theorems promise after k iterations. Where they promise nothing, the bound is +∞.

`distance` is ‖x₀ − x*‖, and a gap is F(x_k) − min F. The argument k may be an array.
"""

from course_lib.algorithms.bounds.descent import (
    best_step,
    contraction_factor,
    damped_newton_gap,
    descent_gap,
    fista_gap,
    newton_distance,
    proximal_point_gap,
)
from course_lib.algorithms.bounds.fixed_points import (
    banach_distance,
    banach_iterations,
    km_residual,
    linear_distance,
)
from course_lib.algorithms.bounds.splitting import (
    douglas_rachford_factor,
    douglas_rachford_residual,
    dual_distance,
    ergodic_gap_bound,
)
from course_lib.algorithms.bounds.subgradients import (
    subgradient_budget_gap,
    subgradient_gap,
    subgradient_length_gap,
    subgradient_lower_bound,
)

__all__ = [
    "banach_distance",
    "banach_iterations",
    "best_step",
    "contraction_factor",
    "damped_newton_gap",
    "descent_gap",
    "douglas_rachford_factor",
    "douglas_rachford_residual",
    "dual_distance",
    "ergodic_gap_bound",
    "fista_gap",
    "km_residual",
    "linear_distance",
    "newton_distance",
    "proximal_point_gap",
    "subgradient_budget_gap",
    "subgradient_gap",
    "subgradient_length_gap",
    "subgradient_lower_bound",
]
