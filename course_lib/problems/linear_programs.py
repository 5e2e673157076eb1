"""Two linear programs that embarrass Dantzig's rule, as (c, A, b): min cᵀx, Ax ≤ b, x ≥ 0."""

import numpy as np

from course_lib._inputs import Array, whole


def klee_minty(n: int) -> tuple[Array, Array, Array]:
    """A squashed cube, all of whose 2ⁿ vertices Dantzig's rule visits from the origin.

    Maximise Σ 2ⁿ⁻ʲ x_j subject to x_i + Σ_{j<i} 2ⁱ⁻ʲ⁺¹ x_j ≤ 5ⁱ. The solution is (0, …, 0, 5ⁿ).
    """
    n = whole(n, "n", 1)
    if n > 22:
        raise ValueError(f"n must be at most 22, or a float cannot hold 5ⁿ exactly; got {n}")
    i = np.arange(1, n + 1)
    A = np.eye(n) + np.tril(2.0 ** (i[:, None] - i + 1), -1)
    return -(2.0 ** (n - i)), A, 5.0**i


def beale() -> tuple[Array, Array, Array]:
    """Beale's example (1955): Dantzig's rule is back at the slack basis after six pivots.

    The minimum is −1/20, at (1/25, 0, 1, 0).
    """
    c = np.array([-3 / 4, 150, -1 / 50, 6])
    A = np.array([[1 / 4, -60, -1 / 25, 9], [1 / 2, -90, -1 / 50, 3], [0, 0, 1, 0]])
    return c, A, np.array([0.0, 0.0, 1.0])
