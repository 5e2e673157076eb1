"""The course in real JupyterLab, started by `course lab`."""

import urllib.error

import pytest
from playwright.sync_api import expect

from course_lib.grading.notebook import read_notebook
from tests.catalogue import CHAPTERS
from tests.lab import ROOT, Tab, copy_course, fetch, picture, serve, wait_for_change

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with serve(copy_course(tmp_path_factory.mktemp("course"))) as server:
        yield server


@pytest.fixture
def tab(browser):
    tab = Tab(browser)
    yield tab
    errors, outside = list(tab.errors), list(tab.outside)
    tab.close()
    assert not errors
    assert not outside


def drawn(tab, cell_id):
    cell = tab.cell(cell_id)
    cell.locator(".scatterlayer .trace, .cl-block > *").first.wait_for(state="attached")
    tab.page.wait_for_timeout(200)
    return cell


def test_opens_on_the_first_notebook_and_wants_its_token(server, tab):
    tab.open(server)
    expect(tab.page.locator("h1")).to_contain_text("start here")
    expect(tab.page.get_by_text("Jupyter news")).to_have_count(0)
    with pytest.raises(urllib.error.HTTPError, match="403"):
        fetch(f"{server[0]}/api/contents")


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_widget_follows_its_slider_after_run_all(server, tab, chapter):
    tab.open(server, f"notebooks/{chapter}.ipynb")
    if chapter.startswith(("06", "10")):  # as in JupyterLab 4.3: cells out of view have no size
        tab.page.evaluate("""() => {
          const notebook = jupyterapp.shell.currentWidget.content;
          notebook.notebookConfig = {...notebook.notebookConfig, windowingMode: "full"};
        }""")
    tab.run_all()
    for source in read_notebook(ROOT / "notebooks" / f"{chapter}.ipynb")["cells"]:
        if source["cell_type"] == "code" and "\nexplore." in "\n" + source["source"]:
            cell = drawn(tab, source["id"])
            before, handle = picture(cell), cell.locator(".noUi-handle").first
            now, lo, hi = (
                float(handle.get_attribute(f"aria-value{n}")) for n in ("now", "min", "max")
            )
            tab.drag(cell, 0.9 if now < (lo + hi) / 2 else 0.1)
            wait_for_change(cell, before)
            expect(cell.locator(".cl-error")).to_have_text("")
        elif source["cell_type"] == "markdown" and "$" in source["source"]:
            text = tab.cell(source["id"]).locator(".jp-RenderedMarkdown")
            expect(text).not_to_contain_text("$")
    expect(tab.page.locator("mjx-merror, [data-mime-type*='stderr']")).to_have_count(0)
    expect(tab.page.locator("[data-mime-type*='jupyter.error']")).to_have_count(0)
    assert tab.page.evaluate("largeMessages") == 1, "plotly.js is sent once"


def test_keyboard_play_drag_and_reload(server, tab):
    tab.open(server, "notebooks/07_gradient_descent.ipynb").run_all()
    cell = drawn(tab, "opening")
    lines, before = cell.locator("path.js-line"), picture(cell)
    cell.locator(".noUi-handle").first.press("ArrowRight")
    wait_for_change(cell, before)

    count = lines.count()
    tab.drag(cell, 1)
    expect(cell.locator(".cl-verdict")).to_contain_text("diverges")
    expect(lines).to_have_count(count - 2)  # both bounds go, and nothing else
    tab.drag(cell, 0.3)
    expect(lines).to_have_count(count)

    counter = cell.locator(".cl-counter .widget-readout")
    cell.get_by_title("One step back").click()
    expect(counter).to_have_text("59")
    cell.get_by_title("One step on").click()
    expect(counter).to_have_text("60")
    cell.locator(".widget-play button").first.click()  # from the end, it starts over
    expect(counter).not_to_have_text("60")
    expect(counter).to_have_text("60")

    cell = drawn(tab, "projected-gradient")
    cell.locator(".cl-draggable").hover()
    tab.page.mouse.down()
    tab.page.mouse.up()
    expect(cell.locator(".cl-verdict")).to_contain_text("the centre itself")

    tab.command("docmanager:save")
    tab.page.reload()
    tab.wait_until_idle()
    cell = drawn(tab, "opening")
    before = picture(cell)
    tab.drag(cell, 0.8)
    wait_for_change(cell, before)


def test_widgets_work_in_a_browser_too_slow_for_anywidgets_time_limit(server, tab):
    tab.page.add_init_script("""{
      const timeout = AbortSignal.timeout.bind(AbortSignal);
      AbortSignal.timeout = (ms) => timeout(ms === 2000 ? 0 : ms);
    }""")
    tab.open(server, "notebooks/00_start_here.ipynb").run_all()
    cell = drawn(tab, "opening")
    before = picture(cell)
    tab.drag(cell, 0.9)
    wait_for_change(cell, before)


def test_a_terminal_knows_the_course_command(server, tab):
    tab.open(server)
    tab.page.evaluate("""async () => {
      const terminal = await jupyterapp.serviceManager.terminals.startNew();
      window.printed = "";
      terminal.messageReceived.connect((_, {content}) => (printed += content.join("")));
      terminal.send({type: "stdin", content: ["course check\\r"]});
    }""")
    tab.page.wait_for_function("/No sheet in exercises|Score:|not found/.test(printed)")
    assert "not found" not in tab.page.evaluate("printed")
