"""The discrete Legendre transform on 10⁶ points against 10⁵: time and memory in proportion."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.timing import medians, peak_megabytes, report
from course_lib.analysis import legendre


def transform(n: int) -> Callable[[], object]:
    """A wavy, non-convex function with a bounded domain, at n points and n slopes."""
    x = np.linspace(-3, 3, n)
    values = np.where(np.abs(x) < 2.8, x**2 + 0.3 * np.sin(9 * x), np.inf)
    return partial(legendre, x, values, np.linspace(-8, 8, n))


def main() -> Iterator[bool]:
    large, small = transform(10**6), transform(10**5)
    yield report("Legendre, 10⁶ against 10⁵ points", *medians(large, small), 15)
    yield report("    peak memory", peak_megabytes(large), peak_megabytes(small), 11, "MB")
