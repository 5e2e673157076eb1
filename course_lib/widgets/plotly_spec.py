"""A scene as the JSON that view.js hands to plotly.js."""

import base64
import html
import io
import json
from typing import Any

import numpy as np

from course_lib._inputs import Array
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

_SYMBOLS = {"ring": "circle-open"}
_SIDES = {
    "left": "middle left",
    "right": "middle right",
    "above": "top center",
    "below": "bottom center",
    "center": "middle center",
}


def encode(scene: Scene, ticket: int = 0) -> str:
    """A view that has painted a scene with a ticket hands it back, to ask for a better one."""
    panels = [_panel(panel) for panel in scene.panels]
    verdict = vars(scene.verdict)
    return json.dumps(
        {"panels": panels, "verdict": verdict, "error": scene.error, "ticket": ticket}
    )


def _png(picture: Picture) -> str:
    from PIL import Image

    file = io.BytesIO()
    Image.fromarray(picture.as_bytes()).save(file, "png", compress_level=1)
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def _panel(panel: Panel | Picture | Table) -> dict[str, Any]:
    if isinstance(panel, Picture):
        return {
            "kind": "picture",
            "title": panel.title,
            "caption": panel.caption,
            "src": _png(panel),
        }
    if isinstance(panel, Table):
        return {"kind": "table", **vars(panel)}
    return {
        "kind": "plot",
        "title": panel.title,
        "frame": {"x": _axis(panel.x), "y": _axis(panel.y), "equal": panel.equal},
        "styles": [_style(mark) for mark in panel.marks],
        "points": [
            [_packed(panel.x.place(mark.xy[:, 0])), _packed(panel.y.place(mark.xy[:, 1]))]
            for mark in panel.marks
        ],
        "legend": [
            [mark.label, mark.color, _swatch(mark), _fill(mark)]
            for mark in panel.marks
            if mark.label and not isinstance(mark, Text)
        ],
    }


def _packed(values: Array) -> str:
    return base64.b64encode(values.astype(np.dtype("<f4")).tobytes()).decode()


def _axis(axis: Axis) -> dict[str, Any]:
    spec = {"range": list(map(float, axis.span)), "title": {"text": _as_text(axis.label)}}
    if (ticks := axis.labelled_places()) is not None:
        spec |= {"tickvals": list(ticks), "ticktext": list(map(_as_text, ticks.values()))}
    return spec | {"zeroline": not axis.log and axis.ticks != {}}


def _as_text(label: str) -> str:
    return html.escape(label, quote=False)  # plotly reads tags in labels


def _style(mark: Mark) -> dict[str, Any]:
    color = mark.color
    match mark:
        case Line():
            dash = {"solid": "solid", "dash": "7px,5px", "dot": "2px,4px"}[mark.dash]
            line = {"color": color, "width": mark.width, "dash": dash}
            mode = "lines+markers" if mark.dots else "lines"
            return {"mode": mode, "line": line, "marker": {"color": color, "size": 5}}
        case Dots():
            symbol = _SYMBOLS.get(mark.symbol, mark.symbol)
            edge = {"width": 2 if mark.symbol == "ring" else 0}
            marker = {"color": color, "size": mark.size, "symbol": symbol, "line": edge}
            return {"mode": "markers", "marker": marker}
        case Area():
            fill = {"fill": "toself", "fillcolor": _fill(mark)}
            return {"mode": "lines", "line": {"color": color, "width": mark.width}, **fill}
        case Arrow():
            return {"mode": "lines", "line": {"color": color, "width": mark.width}, "arrow": True}
        case Text():
            text = {"text": f" {_as_text(mark.label)} ", "textposition": _SIDES[mark.side]}
            return {"mode": "text", "textfont": {"color": color}, **text}
    raise TypeError(f"cannot draw a {type(mark).__name__}")


def _fill(mark: Mark) -> str:
    return f"{mark.color[:7]}{round(255 * mark.opacity):02x}" if isinstance(mark, Area) else ""


def _swatch(mark: Mark) -> str:
    """What stands for a mark in the legend: a class of view.css."""
    if isinstance(mark, Line):
        return mark.dash
    return mark.symbol if isinstance(mark, Dots) else type(mark).__name__.lower()
