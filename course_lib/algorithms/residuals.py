"""The absolute-plus-relative stopping test of ADMM and PDHG (chapter 14)."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from course_lib._inputs import Array, nonnegative, norm
from course_lib.algorithms.iterate import Iterate, algorithm

_NEEDED = ("primal_residual", "dual_residual", "primal_scale", "dual_scale", "dimensions")


def residual_reports(Kx: Array, y: Array, v: Array, Ktu: Array) -> dict[str, Any]:
    """Given v ∈ ∂f(x) and u ∈ ∂g(y), how far Kx − y and v + Kᵀu are from 0, and beside what."""
    return {
        "primal_residual": norm(Kx - y),
        "dual_residual": norm(v + Ktu),
        "primal_scale": max(norm(Kx), norm(y)),
        "dual_scale": max(norm(v), norm(Ktu)),
        "dimensions": (y.size, v.size),
    }


@algorithm
def residual_test(
    iterates: Iterable[Iterate], absolute: float = 1e-8, relative: float = 1e-6
) -> Iterator[Iterate]:
    """The same iterates, on which `run` ends "converged" as soon as, for K of size m × n,

        primal_residual ≤ √m·absolute + relative·primal_scale   and
        dual_residual   ≤ √n·absolute + relative·dual_scale.

    The right-hand sides are reported as `primal_threshold` and `dual_threshold`. This replaces
    the test of `run`: the residual that it sees is 0 or ∞. `absolute` is in the units of the data.
    """
    absolute, relative = nonnegative(absolute, "absolute"), nonnegative(relative, "relative")
    if not isinstance(iterates, Iterable):
        raise TypeError("residual_test needs a generator of iterates: call the algorithm first")
    source = iter(iterates)
    if (start := next(source, None)) is None:
        raise ValueError("the generator yields nothing; has an earlier run used it up?")
    yield start
    for iterate in source:
        reports = getattr(iterate, "reports", {})
        if missing := [name for name in _NEEDED if name not in reports]:
            raise ValueError(
                f"the iterates do not report {', '.join(missing)}: "
                "use admm, or pdhg with residuals=True"
            )
        m, n = reports["dimensions"]
        primal = math.sqrt(m) * absolute + relative * reports["primal_scale"]
        dual = math.sqrt(n) * absolute + relative * reports["dual_scale"]
        met = (
            reports["primal_residual"] <= primal < math.inf
            and reports["dual_residual"] <= dual < math.inf
        )
        thresholds = {"primal_threshold": primal, "dual_threshold": dual}
        yield Iterate(iterate.x, 0.0 if met else math.inf, **(reports | thresholds))
