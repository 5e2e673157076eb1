"""Slides, the book, and the course installed from a wheel or from git."""

import os
import shutil
import site
import subprocess
import urllib.error
import venv
from pathlib import Path

import pytest
from playwright.sync_api import expect

from course_lib.cli import main
from course_lib.publishing import copying
from tests.lab import ROOT, Tab, fetch, picture, serve, wait_for_change

expect.set_options(timeout=60_000)
ON_SLIDE = """() => [...document.querySelectorAll(
    ".jp-MarkdownCell .jp-RenderedMarkdown > *, .code-block, .jp-OutputArea-child")]
  .filter(block => block.offsetHeight && !block.classList.contains("off-slide"))
  .map(block => ({...block.getBoundingClientRect().toJSON(), text: block.innerText}))"""


def walk_through(page, width, height):
    """Turn every slide with the keyboard, check that it fits, and yield its number."""
    page.set_viewport_size({"width": width, "height": height})
    page.wait_for_timeout(1500)
    page.keyboard.press("Home")
    counter = page.locator("#slide-bar span")
    while True:
        number, total = map(int, counter.inner_text().split("/"))
        assert (blocks := page.evaluate(ON_SLIDE))
        for block in blocks:
            assert 0 <= block["top"] <= block["bottom"] <= height, (number, block)
            assert 0 <= block["left"] <= block["right"] <= width, (number, block)
            assert "$" not in block["text"], (number, block)
        yield number
        if number == total:
            return
        page.keyboard.press("ArrowRight")


def open_slides(browser, server):
    tab = Tab(browser, 1280, 720)
    tab.page.goto(f"{server[0]}/?token={server[1]}", timeout=120_000)
    tab.page.locator(".scatterlayer .trace, .cl-block > *").last.wait_for(
        state="attached", timeout=90_000
    )
    return tab


def test_slides(browser, course):
    with serve(course, ["present", "7"]) as server:
        with pytest.raises(urllib.error.HTTPError, match="403"):
            fetch(f"{server[0]}/api/kernels/{'0' * 8}-0-0-0-0")
        tab = open_slides(browser, server)
        page, explorer = tab.page, tab.page.locator(".cl-explorer").first
        expect(page.locator("mjx-container").first).to_be_attached()
        expect(page.locator("details:not([open]) > summary", has_text="Proof")).to_have_count(4)
        assert len(list(walk_through(page, 1920, 1080))) > 10
        for _ in walk_through(page, 1280, 720):
            if explorer.is_visible():
                before, counter = picture(explorer), page.locator("#slide-bar span").inner_text()
                explorer.locator(".noUi-handle").first.press("ArrowRight")
                wait_for_change(explorer, before)
                assert page.locator("#slide-bar span").inner_text() == counter
                page.keyboard.press("Escape")
        assert picture(explorer) != before
        assert not tab.errors and not tab.outside
        page.context.close()


def test_book(browser, course):
    assert main(["book", "0", "7", "--out", "book"]) == 0
    tab = Tab(browser)
    page, failed = tab.page, []
    page.on("requestfailed", lambda r: "ABORTED" in r.failure or failed.append(r.url))
    page.goto((course / "book" / "index.html").as_uri())
    page.locator("a[rel=next]").click()
    expect(page.locator("h1")).to_contain_text("Gradient descent")
    expect(page.locator("main")).not_to_contain_text("$")
    expect(page.locator(".MathJax .math").nth(100)).to_be_attached()
    assert page.locator("main img").count() >= 3 and not page.locator(".MathJax_Error").count()
    for explorer in page.locator(".cl-explorer").all():
        before = picture(explorer)
        explorer.locator("input").press("End")
        wait_for_change(explorer, before)
    expect(page.locator(".cl-verdict").first).to_contain_text("diverges")
    page.get_by_role("link", name="exercise sheet").click()
    expect(page.locator("main")).to_contain_text("YOUR CODE HERE")
    # MathJax probes for fonts with requests that are meant to fail.
    assert all("font" in error or "Failed to load resource" in error for error in tab.errors)
    assert all(url == "about:blank" or "/mathjax/fonts/" in url for url in failed)
    assert set(tab.outside) <= {"about:blank"}
    page.context.close()
    assert main(["book", "--out", "solutions"]) == main(["present", "99"]) == 2


def test_a_newer_release_renews_only_what_the_student_has_not_touched(course, monkeypatch):
    monkeypatch.setattr(copying, "material", lambda: course)
    mine, names = (
        course / "mine",
        ["notebooks/00_start_here.ipynb", "notebooks/07_gradient_descent.ipynb"],
    )
    assert copying.update_copy(mine) == []
    (mine / names[0]).write_text("my notes")
    assert copying.update_copy(mine) == []
    for name in [*names, "notebooks/19_new.ipynb"]:
        (course / name).write_text("newer")
    for _ in range(2):
        (note,) = copying.update_copy(mine)
        assert names[0] in note
    assert [(mine / name).read_text() for name in names] == ["my notes", "newer"]
    assert (mine / "notebooks/19_new.ipynb").exists()
    (mine / copying.MANIFEST).write_text("damaged")
    copying.update_copy(mine)
    assert (mine / names[0]).read_text() == "my notes"


@pytest.mark.skipif(not (ROOT / ".git").exists() or not shutil.which("git"), reason="needs git")
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_installed_outside_the_checkout(tmp_path, origin):
    """The new environment borrows our dependencies, so that no network is needed."""

    def run(*command, cwd=tmp_path):
        clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        done = subprocess.run(command, cwd=cwd, env=clean, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    venv.create(tmp_path / "env")
    python = str(tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin") / "python")
    packages = Path(run(python, "-c", "import site; print(site.getsitepackages()[-1])").strip())
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    options, source = ["--no-deps", "--no-build-isolation", "--no-index"], f"git+{ROOT.as_uri()}"
    if origin == "wheel":
        run(python, "-m", "pip", "wheel", *options, str(ROOT))
        source = str(next(tmp_path.glob("*.whl")))
    run(python, "-m", "pip", "install", "--ignore-installed", *options, source)
    assert str(packages) in run(python, "-c", "import course_lib; print(course_lib.__file__)")

    mine, sheet = tmp_path / "my course", "10_forward_backward.ipynb"
    with serve(tmp_path, ["lab", str(mine)], python) as (url, token):
        assert b"start here" in fetch(
            f"{url}/api/contents/notebooks/00_start_here.ipynb?token={token}"
        )
    if origin == "wheel":
        shutil.copy(mine / "solutions" / sheet, mine / "exercises")
        with serve(mine, python=python):
            pass
        course = Path(python).with_name("course")
        assert "Score: 10 / 10" in run(course, "check", cwd=mine)
        assert "unchanged" in run(course, "release", "07", cwd=mine)
        (tmp_path / "in").mkdir()
        shutil.copy(mine / "exercises" / sheet, tmp_path / "in" / f"me_{sheet}")
        run(course, "grade", "../in", "--out", "grades", cwd=mine)
        assert (mine / "grades" / "grades.csv").read_text().count("passed") == 5
        run(course, "book", "00", "--out", "book", cwd=mine)
        assert "cl-explorer" in (mine / "book/notebooks/00_start_here.html").read_text("utf-8")
        with serve(mine, ["present", "00"], python) as (url, token):
            assert b"slides.js" in fetch(f"{url}/?token={token}", 120)
