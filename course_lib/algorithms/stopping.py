"""When a run has converged, and when it has blown up. No test here depends on the data's scale."""

import math

import numpy as np

from course_lib._inputs import Array, norm


class Monitor:
    """Follows the residuals of one run. For bare arrays, the residual is ‖x_k − x_{k−1}‖."""

    def __init__(self, x0: Array, tol: float | None) -> None:
        self.tol = tol
        self.size = self.start = norm(x0)
        self.first_size = 0.0
        self.residual, self.first_residual = math.inf, 0.0
        self.noise = 1000 * float(np.finfo(x0.dtype).eps)
        self.reported = False
        self.small = self.rising = 0  # how many residuals in a row were small, or grew

    def update(self, previous: Array, x: Array, residual: float | None) -> None:
        self.reported = residual is not None
        residual = norm(x - previous) if residual is None else residual
        self.rising = self.rising + 1 if math.inf > residual > self.residual else 0
        self.residual, self.size = residual, norm(x)
        if residual < math.inf:  # infinity means that the algorithm cannot tell
            self.first_residual = self.first_residual or residual
        self.first_size = self.first_size or max(self.start, self.size, self.first_residual)
        self.small = self.small + 1 if self._is_small() else 0

    def _is_small(self) -> bool:
        if not self.tol:
            return False
        size = max(self.size, math.sqrt(self.tol) * self.start)  # the solution may be 0
        # Small beside x, so a remote start proves nothing; and small beside the first residual,
        # so a slow drift proves nothing, unless the start was already as good as rounding allows.
        progress = max(self.tol * self.first_residual, self.noise * size)
        return self.residual <= min(self.tol * size, progress)

    @property
    def converged(self) -> bool:
        return self.small >= (1 if self.reported else 3)  # a bare iterate may just be turning round

    @property
    def exploded(self) -> bool:
        return self.size > 1e12 * self.first_size

    @property
    def escaping(self) -> bool:
        """Growing steadily, though not yet exploded. Momentum alone lengthens bare steps too."""
        growth = 10 if self.reported else 1e4
        return self.rising >= 10 and self.residual > growth * self.first_residual
