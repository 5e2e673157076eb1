"""An explorer is declared once: its controls, and a pure function from their values to a scene."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from course_lib.widgets.controls import Control
from course_lib.widgets.scene import Scene

FRAMES_TYPE = "application/vnd.course.frames+json"


class Explorer:
    """`Explorer(draw, step=Slider(...), ...)` calls `draw(step=..., ...)` whenever a control moves.

    As the last line of a cell, it shows itself live. The first control is the main one.
    A slow `draw` can yield better and better scenes; the next move of a control abandons them.
    """

    def __init__(
        self, draw: Callable[..., Scene | Iterator[Scene]], /, **controls: Control
    ) -> None:
        self._draw, self.controls = draw, controls

    def scene(self, **values: Any) -> Scene:
        """What is drawn for these values, with the other controls at their defaults."""
        return deque(self.refinements(**values), maxlen=1)[0]

    def refinements(self, **values: Any) -> Iterator[Scene]:
        """The scenes that lead up to `scene(**values)`, and that one."""
        if unknown := values.keys() - self.controls.keys():
            raise TypeError(f"no control is called {min(unknown)!r}; try {list(self.controls)}")
        controls = self.controls.items()
        drawn = self._draw(**{name: c.accept(values.get(name, c.default)) for name, c in controls})
        return iter([drawn]) if isinstance(drawn, Scene) else drawn

    def frames(self, control: str | None = None, n: int = 25) -> list[tuple[Any, Scene]]:
        """(value, scene) along one control, by default the main one."""
        name = control or next(iter(self.controls))
        return [(value, self.scene(**{name: value})) for value in self.controls[name].samples(n)]

    def still(self, **values: Any) -> Any:
        """The scene as a matplotlib figure, for a handout."""
        from course_lib.widgets.still import figure

        return figure(self.scene(**values))

    def widget(self) -> Any:
        """A new live widget."""
        from course_lib.widgets.shell import Shell

        return Shell(self).box

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if os.environ.get("COURSE_BOOK"):
            from course_lib.widgets.frames import precomputed

            display({FRAMES_TYPE: precomputed(self)}, raw=True)
        elif not os.environ.get("COURSE_SCORING"):
            display(self.widget())
