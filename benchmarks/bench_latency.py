"""Slider to paint in real JupyterLab: the gradient-descent explorer against interact + matplotlib.

Both draw the same scene. A sample runs from the browser's mouse event, with the handle held, to
the end of the first frame in which the plot has changed.
"""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import nbformat

from benchmarks.timing import report
from tests.lab import Tab, chromium, copy_course, serve

OURS = """
from course_lib.widgets.ch07_gradient_descent import step_size
explorer = step_size()
explorer
"""
# Plain pyplot, at its default resolution, with no layout engine.
PEER = """
import matplotlib.pyplot as plt
from ipywidgets import FloatSlider, interact

@interact(step=FloatSlider(0.5, min=0.05, max=2.3, step=0.01))
def draw(step):
    _, axes = plt.subplots(1, 2, figsize=(10, 3.5))
    for ax, panel in zip(axes, explorer.scene(step=step).panels):
        for mark in panel.marks:
            dots = getattr(mark, "dots", True)
            ax.plot(*mark.xy.T, ".-" if dots else "-", color=mark.color, label=mark.label)
        ax.set(title=panel.title, xlabel=panel.x.label, ylabel=panel.y.label)
        ax.set(yscale="log" if panel.y.log else "linear")
        ax.set(xlim=(panel.x.lo, panel.x.hi), ylim=(panel.y.lo, panel.y.hi))
        ax.legend(loc="lower left")
    plt.show()
"""
STOPWATCH = """cell => {
  const look = () => [...cell.querySelectorAll(".scatterlayer path, img")]
    .map(node => node.src ?? node.getAttribute("d") + node.getAttribute("transform")).join();
  const before = look();
  let start;
  addEventListener("mousemove", event => (start = event.timeStamp), {once: true, capture: true});
  window.lap = new Promise((resolve, reject) => {
    setTimeout(() => reject("nothing was painted"), 20000);
    const observer = new MutationObserver(async () => {
      if (!look() || look() === before) return;
      observer.disconnect();
      await Promise.allSettled([...cell.querySelectorAll("img")].map(image => image.decode()));
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    });
    observer.observe(cell, {subtree: true, childList: true, attributes: true});
  });
}"""


def laps(tab: Tab, cell_id: str, fractions: list[float]) -> list[float]:
    cell, seconds = tab.cell(cell_id), []
    move = tab.grab(cell)
    for fraction in fractions:
        tab.page.wait_for_timeout(200)
        cell.evaluate(STOPWATCH)
        move(fraction)
        seconds.append(tab.page.evaluate("lap") / 1e3)
    tab.page.mouse.up()
    return seconds


def main() -> Iterator[bool]:
    cells = [nbformat.v4.new_code_cell(OURS, id="ours"), nbformat.v4.new_code_cell(PEER, id="peer")]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    with tempfile.TemporaryDirectory() as scratch:
        course = copy_course(Path(scratch))
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), course / "b.ipynb")
        with serve(course) as server, chromium() as browser:
            tab = Tab(browser).open(server, "b.ipynb")
            tab.run_all()
            samples: dict[str, list[float]] = {"ours": [], "peer": []}
            for turn in range(4):  # the first warms up
                fractions = [0.05 + 0.9 * (0.618 * (10 * turn + i + 1) % 1) for i in range(10)]
                for name, seconds in samples.items():
                    seconds += laps(tab, name, fractions)
            tab.close()
    ours, peer = (statistics.median(seconds[10:]) for seconds in samples.values())
    yield report("slider to paint, against interact + matplotlib", ours, peer, 0.25)
