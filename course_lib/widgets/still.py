"""Still figures, drawn by matplotlib in the colours of the live ones."""

import io
import itertools
import math
import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.functions.subdifferentials import ConvexSet
from course_lib.widgets.scene import (
    Area,
    Arrow,
    Axis,
    Dots,
    Line,
    Mark,
    Panel,
    Picture,
    Scene,
    Table,
    Text,
)
from course_lib.widgets.shapes import set_marks
from course_lib.widgets.theme import CYCLE, GREY, ORANGE

_DASHES = {"solid": "-", "dash": "--", "dot": ":"}
_SYMBOLS = {"circle": "o", "ring": "o", "star": "*", "diamond": "D", "square": "s", "x": "X"}
_ALIGNMENT = {
    "left": ("right", "center"),
    "right": ("left", "center"),
    "above": ("center", "bottom"),
    "below": ("center", "top"),
    "center": ("center", "center"),
}


def _canvas(width: float, height: float) -> Any:
    """A figure that shows itself in a notebook, without pyplot's global state."""
    from matplotlib.figure import Figure

    class NotebookFigure(Figure):
        def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
            png = io.BytesIO()
            self.savefig(png, format="png", dpi=180)
            return png.getvalue(), {"width": round(90 * self.get_figwidth())}

    return NotebookFigure(figsize=(width, height), layout="constrained")


def plot_convergence(
    curves: Mapping[str, ArrayLike],
    bounds: Mapping[str, ArrayLike] | None = None,
    *,
    ylabel: str = "gap",
    floor: float = 1e-14,
    log_k: bool = False,
) -> Any:
    """Measured curves (solid) under their bounds (dashed), against k = 0, 1, ….

    The i-th bound takes the colour of the i-th curve; a single one for all curves is grey.
    Values below `floor` are out of view.
    """
    fig = _canvas(8, 3.3)
    ax = fig.add_subplot(xlabel="iteration k", ylabel=ylabel, yscale="log")
    shared = len(curves) > len(bounds or {}) == 1
    for dash, group, colors in (("-", curves, CYCLE), ("--", bounds, [GREY] if shared else CYCLE)):
        for (label, values), color in zip((group or {}).items(), itertools.cycle(colors)):
            ys = np.maximum(np.asarray(values, dtype=float), floor / 10)
            ax.plot(np.arange(len(ys))[int(log_k) :], ys[int(log_k) :], dash, c=color, label=label)
    if log_k:
        ax.set_xscale("log")
    ax.set_ylim(bottom=max(floor, ax.get_ylim()[0]))
    ax.margins(x=0)
    ax.grid(alpha=0.25)
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return fig


def plot_set(S: ConvexSet, title: str = "", reach: float = 3.0) -> Any:
    """A subdifferential in one or two dimensions, between −reach and reach."""
    line = math.prod(S.shape) == 1
    across = Axis("u" if line else "u₁", -reach, reach)
    up = Axis("", -reach / 10, reach / 10, ticks={}) if line else Axis("u₂", -reach, reach)
    fig = _canvas(5, 1.4) if line else _canvas(3.6, 3.6)
    _draw_panel(
        fig.add_subplot(), Panel(title or repr(S)[:50], across, up, set_marks(S), equal=True)
    )
    return fig


def plot_panels(*panels: Panel | Picture | Table) -> Any:
    """Panels side by side, as a still figure."""
    fig = _canvas(max(4.4 * len(panels), 5.5), 4.1)
    for i, panel in enumerate(panels, 1):
        _draw_panel(fig.add_subplot(1, len(panels), i), panel)
    return fig


def figure(scene: Scene) -> Any:
    fig = plot_panels(*scene.panels)
    fig.set_figheight(4.8)
    caption = textwrap.fill(scene.verdict.text, round(11 * fig.get_figwidth()))
    fig.suptitle(f"{caption}\n{scene.error}".strip(), fontsize=10, parse_math=False)
    return fig


def _draw_panel(ax: Any, panel: Panel | Picture | Table) -> None:
    ax.set_title(panel.title, fontsize=10)
    if isinstance(panel, Panel):
        _draw_plot(ax, panel)
        return
    ax.set(xticks=[], yticks=[], xlabel=panel.caption, frame_on=False)
    if isinstance(panel, Picture):
        ax.imshow(panel.as_bytes(), cmap="gray", vmin=0, vmax=255)
    else:
        for (i, j), cell in ax.table(panel.rows, loc="center").get_celld().items():
            cell.set_facecolor(f"{ORANGE}44" if panel.row == i or panel.column == j else "none")


def _draw_plot(ax: Any, panel: Panel) -> None:
    for mark in panel.marks:
        _draw_mark(ax, mark, panel.x, panel.y)
    ax.set(xlim=panel.x.span, ylim=panel.y.span, aspect="equal" if panel.equal else "auto")
    for drawn, axis in ((ax.xaxis, panel.x), (ax.yaxis, panel.y)):
        drawn.set_label_text(axis.label)
        if (ticks := axis.labelled_places()) is not None:
            drawn.set_ticks(list(ticks), list(ticks.values()))
    ax.grid(color=GREY, alpha=0.15)
    if ax.get_legend_handles_labels()[1]:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2, fontsize=8)


def _draw_mark(ax: Any, mark: Mark, x: Axis, y: Axis) -> None:
    xs, ys = x.place(mark.xy[:, 0]), y.place(mark.xy[:, 1])
    style = {"color": mark.color, "label": mark.label}
    match mark:
        case Line():
            dots = "o" if mark.dots else ""
            ax.plot(xs, ys, dots + _DASHES[mark.dash], lw=0.75 * mark.width, ms=3, **style)
        case Dots():
            face = "none" if mark.symbol == "ring" else mark.color
            ax.plot(xs, ys, _SYMBOLS[mark.symbol], ms=0.75 * mark.size, mfc=face, **style)
        case Area() if len(xs):
            ax.fill(xs, ys, alpha=mark.opacity, lw=0, **style)
            ax.plot(xs, ys, color=mark.color, lw=0.75 * mark.width)
        case Arrow() if len(xs):
            ax.plot(xs, ys, lw=0.75 * mark.width, **style)
            head = {"arrowstyle": "->", "color": mark.color, "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", (xs[1], ys[1]), (xs[0], ys[0]), arrowprops=head).set_in_layout(False)
        case Text() if len(xs):
            ha, va = _ALIGNMENT[mark.side]
            ax.text(xs[0], ys[0], f" {mark.label} ", color=mark.color, ha=ha, va=va, clip_on=True)
