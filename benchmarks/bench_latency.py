"""Slider to paint on the gradient-descent explorer, measured closely."""

from collections.abc import Iterator

from benchmarks.painting import jupyterlab, rivals, slider_to_paint, write_notebook
from benchmarks.timing import report


def main() -> Iterator[bool]:
    with jupyterlab() as (course, open_notebook):
        write_notebook(course / "race.ipynb", rivals("07_gradient_descent", ["step_size"]))
        tab = open_notebook("race.ipynb")
        tab.run_all()
        times = slider_to_paint(tab, "step_size", turns=3, moves=10)
        tab.close()
    yield report("slider to paint, against interact + matplotlib", *times, 0.25)
