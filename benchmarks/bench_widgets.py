"""Slider to paint on every explorer of the course, with five samples each."""

import statistics
from collections.abc import Iterator

from benchmarks.painting import jupyterlab, rivals, slider_to_paint, write_notebook
from benchmarks.timing import report
from tests.catalogue import CHAPTERS, explorers_of


def main() -> Iterator[bool]:
    ratios = []
    with jupyterlab() as (course, open_notebook):
        for chapter in CHAPTERS:
            names = list(explorers_of(chapter))
            write_notebook(course / f"{chapter}.ipynb", rivals(chapter, names))
            tab = open_notebook(f"{chapter}.ipynb")
            tab.run_all()
            for name in names:
                ours, peer = slider_to_paint(tab, name, turns=1, moves=6)
                ratios.append(ours / peer)
                yield report(f"{chapter}, {name}", ours, peer, 1)
            tab.close()
    yield report(f"the median of {len(ratios)} explorers", statistics.median(ratios), 1, 0.3, "×")
