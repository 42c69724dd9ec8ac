import re
import subprocess
import sys
from urllib.error import HTTPError

import pytest
from playwright.sync_api import expect

from mclab.engine.material import NOTEBOOKS
from tests.jupyterlab import PATIENCE, apart, write_explorers

pytestmark = pytest.mark.browser
START = "notebooks/00_start_here.ipynb"
DIGEST = """async img => {
    const digest = await crypto.subtle.digest('SHA-1', await (await fetch(img.src)).arrayBuffer());
    return new Uint8Array(digest).join();
}"""
expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture
def without_layout(lab):
    """Build and typeset notebooks, but do not lay them out: for tests that only read the page."""
    style = lab.page.add_style_tag(content=".jp-Notebook { display: none !important }")
    yield
    style.evaluate("style => style.remove()")


@pytest.fixture
def start_page_put_back(lab, home):
    page = home / "my-course" / START
    untouched = page.read_bytes()
    yield
    page.write_bytes(untouched)


def test_student_lands_on_the_start_page(lab):
    assert lab.landed_on == START


def test_server_asks_for_its_token(lab):
    with pytest.raises(HTTPError, match="403"):
        lab.server.request("/api/contents", with_token=False)


def test_second_command_in_a_subfolder_gives_the_link_and_makes_no_second_course(lab, home):
    inside = home / "my-course" / "notebooks" / "homework"
    command = [sys.executable, "-m", "mclab", "lab", "--no-browser"]
    said = subprocess.check_output(
        command, cwd=inside, env=apart(home), text=True, timeout=PATIENCE
    )
    assert f"{lab.server.address}/lab/tree/{START}?token={lab.server.token}" in said
    assert len(list(home.rglob(".mclab.json"))) == 1


@pytest.mark.parametrize(
    "name",
    [
        path.relative_to(NOTEBOOKS).as_posix()
        for pattern in ("*.ipynb", "homework/*.ipynb")
        for path in sorted(NOTEBOOKS.glob(pattern))
    ],
)
@pytest.mark.usefixtures("without_layout")
def test_notebook_renders_and_does_not_look_as_if_it_had_run(lab, name):
    lab.open(f"notebooks/{name}", kernel=False)
    lab.page.locator(".jp-Notebook mjx-container").first.wait_for(state="attached")
    assert lab.unrendered_formulas() == []
    assert lab.page.locator(".jp-OutputArea-output").count() == 0


def test_every_explorer_answers_its_slider(lab, home):
    names = write_explorers(home / "my-course" / "explorers.ipynb")
    lab.open("explorers.ipynb")
    lab.run_all()
    assert lab.errors() == []
    for name, explorer in zip(names, lab.explorers(len(names)), strict=True):
        picture = explorer.locator("img")
        assert picture.is_visible(), name
        before = picture.evaluate(DIGEST)
        lab.nudge(explorer)
        assert picture.evaluate(DIGEST) != before, name


@pytest.mark.usefixtures("start_page_put_back")
def test_student_mends_a_turn_breaks_a_claim_and_comes_back_the_next_day(lab, computer):
    lab.open(START)
    lab.run_all()
    assert "Jupyter news" not in lab.page.inner_text("body")
    assert "To do: area_under_parabola" in lab.page.inner_text(".jp-Notebook")

    output = lab.rewrite("def area_under_parabola", "...", "return np.mean(y > x**2)")
    expect(output).to_contain_text("above the curve")
    output = lab.rewrite("def area_under_parabola", "y > x", "y < x")
    expect(output).to_contain_text("Passed")
    output = lab.rewrite("n = 100_000", "n = 100_000", "n = 5")
    expect(output).to_contain_text("does not hold")
    lab.run_all()
    assert lab.errors() == []
    lab.explorers(1)
    lab.command("docmanager:save")

    lab = computer.restart()
    lab.page.locator(".jp-RenderedImage img").wait_for()
    page = lab.page.inner_text(".jp-Notebook")
    assert "np.mean(y < x**2)" in page
    assert not re.search("Error displaying widget|Loading widget", page)


def test_link_on_the_start_page_opens_the_cable_project(lab):
    lab.open(START, kernel=False)
    lab.page.get_by_role("link", name="9. The cable project").click()
    tab = lab.page.locator(".lm-TabBar-tab.jp-mod-current", has_text="09_cable_project")
    tab.wait_for()
    assert lab.page.evaluate("jupyterapp.shell.currentWidget.context.path") == (
        "notebooks/09_cable_project.ipynb"
    )
