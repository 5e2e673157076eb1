"""Photograph a notebook in JupyterLab: python -m tests.screenshots NOTEBOOK FOLDER [--dark]

page-*.png are the notebook from top to bottom, with everything unfolded. Each explorer gets one
contact sheet: as it starts, then with each slider in turn at both ends, then with each option.
"""

import argparse
import io
import tempfile
from pathlib import Path

from PIL import Image

from course_lib.grading.notebook import read_notebook
from tests.lab import ROOT, Tab, chromium, copy_course, serve


def states(tab, cell):
    """Put the explorer into each state that is worth a look."""
    yield
    for slider, handle in enumerate(cell.locator(".noUi-handle").all()):
        now, lo, hi = (float(handle.get_attribute(f"aria-value{n}")) for n in ("now", "min", "max"))
        for end in (-0.05, 1.05):
            tab.drag(cell, end, slider)
            yield
        tab.drag(cell, (now - lo) / (hi - lo), slider)
    for group in cell.locator(".widget-toggle-buttons").all():
        for button in group.locator("button").all()[1:]:
            button.click()
            yield
        group.locator("button").first.click()
    for menu in cell.locator("select").all():
        for index in range(1, menu.locator("option").count()):
            menu.select_option(index=index)
            yield
        menu.select_option(index=0)


def contact_sheet(tab, cell):
    shots = []
    for _ in states(tab, cell):
        tab.page.wait_for_timeout(300)
        tab.wait_until_idle()
        tab.page.wait_for_timeout(150)
        shots.append(Image.open(io.BytesIO(cell.locator(".cl-explorer").screenshot())))
    width, height = max(shot.width for shot in shots), max(shot.height for shot in shots)
    sheet = Image.new("RGB", (2 * width, (len(shots) + 1) // 2 * height), "grey")
    for i, shot in enumerate(shots):
        sheet.paste(shot, (i % 2 * width, i // 2 * height))
    return sheet


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebook", help="such as notebooks/07_gradient_descent.ipynb")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--only", nargs="+", help='cell ids of explorers, or "pages"')
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as scratch,
        serve(copy_course(Path(scratch))) as server,
        chromium() as browser,
    ):
        tab = Tab(browser, 1100, 1900).open(server, args.notebook)
        tab.command("application:toggle-left-area")
        if args.dark:
            tab.command("apputils:change-theme", theme="JupyterLab Dark")
        tab.run_all()
        tab.page.wait_for_timeout(3000)
        if not args.only or "pages" in args.only:
            tab.page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
            scroller, top, number = tab.page.locator(".jp-WindowedPanel-outer").last, 0, 0
            while top < scroller.evaluate("node => node.scrollHeight - node.clientHeight"):
                scroller.evaluate("(node, top) => node.scrollTo(0, top)", top)
                tab.page.wait_for_timeout(800)
                tab.page.screenshot(path=args.folder / f"page-{number}.png")
                top, number = top + 1700, number + 1
        for source in read_notebook(ROOT / args.notebook)["cells"]:
            if "\nexplore." in "\n" + source["source"] and source["id"] in (
                args.only or [source["id"]]
            ):
                cell = tab.cell(source["id"])
                if source["cell_type"] == "code":
                    contact_sheet(tab, cell).save(args.folder / f"{source['id']}.png")
        print("console errors:", tab.errors, "outside requests:", tab.outside)
        tab.close()


if __name__ == "__main__":
    main()
