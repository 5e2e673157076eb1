"""What an explorer draws, as plain data. Labels are Unicode: the plots do not typeset LaTeX.

Points are given as rows (x, y). A row with NaN breaks a line in two.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from course_lib._inputs import Array
from course_lib.widgets.theme import BLUE, GREY, power_of_ten


@dataclass(frozen=True)
class Axis:
    """A fixed range, so that nothing but the data moves during a drag."""

    label: str
    lo: float
    hi: float
    _: KW_ONLY
    log: bool = False
    ticks: Mapping[float, str] | None = None

    def place(self, values: ArrayLike) -> Array:
        """Where values lie along the axis. What is off to infinity ends up far out of view."""
        values = np.asarray(values, dtype=float)
        if self.log:
            values = np.log10(np.maximum(values, 1e-300))
        lo, hi = self.span
        return np.clip(values, lo - 1e4 * abs(hi - lo), hi + 1e4 * abs(hi - lo))

    @property
    def span(self) -> tuple[float, float]:
        return (math.log10(self.lo), math.log10(self.hi)) if self.log else (self.lo, self.hi)

    def labelled_places(self) -> dict[float, str] | None:
        """The ticks, if they are not left to the renderer."""
        if self.ticks is not None:
            return {float(self.place(value)): text for value, text in self.ticks.items()}
        if not self.log:
            return None
        lo, hi = math.ceil(self.span[0] - 1e-9), math.floor(self.span[1] + 1e-9)
        stride = max(1, math.ceil((hi - lo) / 6))
        return {e: power_of_ten(e) for e in range(lo, hi + 1) if e % stride == 0}


@dataclass(frozen=True, eq=False)
class Mark:
    """Something drawn in a panel. With a label, it appears in the legend."""

    points: ArrayLike | Sequence[Any]
    label: str = ""
    color: str = BLUE

    @property
    def xy(self) -> Array:
        return np.asarray(self.points, dtype=float).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Line(Mark):
    _: KW_ONLY
    dash: Literal["solid", "dash", "dot"] = "solid"
    width: float = 2.2
    dots: bool = False


@dataclass(frozen=True, eq=False)
class Dots(Mark):
    _: KW_ONLY
    size: float = 9
    symbol: Literal["circle", "ring", "star", "diamond", "square", "x"] = "circle"


@dataclass(frozen=True, eq=False)
class Area(Mark):
    """A filled polygon."""

    _: KW_ONLY
    opacity: float = 0.18
    width: float = 1.5


@dataclass(frozen=True, eq=False)
class Arrow(Mark):
    """From the first point to the second."""

    _: KW_ONLY
    width: float = 2.2


@dataclass(frozen=True, eq=False)
class Text(Mark):
    """The label itself, written beside a point."""

    color: str = GREY
    _: KW_ONLY
    side: Literal["left", "right", "above", "below", "center"] = "right"


@dataclass(frozen=True, eq=False)
class Panel:
    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    _: KW_ONLY
    equal: bool = False  # the same scale on both axes, so that right angles look right


@dataclass(frozen=True, eq=False)
class Picture:
    """A grey or RGB image with values from 0 to 1, in place of a panel."""

    title: str
    pixels: Array
    caption: str = ""

    def as_bytes(self) -> Array:
        return (np.clip(np.nan_to_num(self.pixels), 0, 1) * 255 + 0.5).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class Table:
    """Text in rows, in place of a panel. The first row and the first column are headings."""

    title: str
    rows: Sequence[Sequence[str]]
    caption: str = ""
    _: KW_ONLY
    row: int | None = None  # highlighted; the cell where the two cross is boxed
    column: int | None = None


@dataclass(frozen=True)
class Verdict:
    """One line that says what the picture shows."""

    text: str
    tone: Literal["good", "warn", "bad", "plain"] = "plain"


@dataclass(frozen=True, eq=False)
class Scene:
    panels: Sequence[Panel | Picture | Table]
    verdict: Verdict
    error: str = ""  # what went wrong in the student's code, if anything
