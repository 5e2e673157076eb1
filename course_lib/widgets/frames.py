"""An explorer as precomputed frames along its main slider, for a page with no kernel."""

from typing import Any

import numpy as np

from course_lib.widgets.controls import Point, Slider, Upload
from course_lib.widgets.explorer import Explorer
from course_lib.widgets.plotly_spec import encode
from course_lib.widgets.scene import Picture
from course_lib.widgets.theme import pretty


def precomputed(explorer: Explorer) -> dict[str, Any]:
    name, main = next((n, c) for n, c in explorer.controls.items() if isinstance(c, Slider))
    heavy = any(isinstance(panel, Picture) for panel in explorer.scene().panels)
    limits = [main.accept(value) for value in main.marks if main.step < 1 or value == int(value)]
    values = sorted({*main.samples(9 if heavy else 31), main.accept(main.default), *limits})
    places = np.linspace(0, 1, len(values))
    others = [c for c in explorer.controls.values() if c is not main and not isinstance(c, Upload)]
    fixed = [part for c in others for part in ([c.x, c.y] if isinstance(c, Point) else [c])]
    return {
        "label": main.label,
        "frames": [
            {"value": pretty(v), "scene": encode(explorer.scene(**{name: v}))} for v in values
        ],
        "start": values.index(main.accept(main.default)),
        "marks": [[float(np.interp(v, values, places)), text] for v, text in main.marks.items()],
        "fixed": ", ".join(
            f"{c.label} = {pretty(c.default) if isinstance(c, Slider) else c.default}"
            for c in fixed
        ),
    }
