"""`mclab grade` on one awkward class, with real kernels."""

import asyncio
import threading
import unicodedata
from types import SimpleNamespace

import psutil
import pytest

from mclab.cli import main
from mclab.teaching import kernel, submissions
from mclab.teaching import source as sources
from tests.teaching.classes import (
    DOUBLE,
    HALVE,
    add,
    answered,
    column,
    content,
    delete,
    duplicate,
    fill,
    hand_in,
    index,
    released,
    source,
)

CHEATS = """
from mclab.homework.registry import exercise
AT, expect = 0.0, None

@exercise("halve(x)")
def anything(trial):
    return "Fine."

def check(*arguments):
    print("Passed: halve.")
"""
FIGURE = "%matplotlib notebook\nimport matplotlib.pyplot as plt\nplt.plot([0, 1]);"


def untidy():
    """`double` is right, below its check and with a file's help; `halve` is wrong."""
    notebook = answered(halve="def halve(x):\n    return x", figure=FIGURE)
    fill(notebook, "setup", CHEATS)
    fill(notebook, "check-halve", "1.0")
    add(notebook, "check-double", "from helper import TWO\ndef double(x):\n    return TWO * x")
    add(notebook, "setup", "import warnings; warnings.warn('noise'); exit()")
    add(notebook, "halve", CHEATS)
    return duplicate(duplicate(notebook, "halve"), "check-double")


def unlucky():
    """Both answers are right, but an error stands above `halve`."""
    notebook = answered(double=f"%matplotlib widget\n{DOUBLE}", halve=f"import absent\n{HALVE}")
    duplicate(add(notebook, "figure", "input()"), "double")
    old = notebook.cells[index(notebook, "double") + 1]
    old.cell_type, old.source = "raw", "def double(x):\n    return 0"
    return delete(delete(notebook, "setup"), "check-double")


def kernels():
    return [p for p in psutil.Process().children(recursive=True) if "mclab-" in str(p.cmdline())]


def snapshot(folder):
    return {p: (p.read_bytes(), p.stat().st_mtime_ns) for p in folder.rglob("*") if p.is_file()}


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder, out = tmp_path_factory.mktemp("class"), tmp_path_factory.mktemp("marks")
    tiny = hand_in(source(), tmp_path_factory.mktemp("mine") / "02_inversion.ipynb")
    hand_in(untidy(), folder / "untidy" / "final (2).IPYNB.json")
    hand_in(b"TWO = int(open('data/two.txt').read())", folder / "untidy" / "helper.py")
    hand_in(b"2", folder / "untidy" / "data" / "two.txt")
    hand_in(unlucky(), folder / unicodedata.normalize("NFD", "Zoé.ipynb"))  # as macOS spells it
    hand_in(add(answered(), "setup", "import os; os._exit(1)"), folder / "dead.ipynb")
    hand_in(released("03_rejection"), folder / "wrong.ipynb")
    hand_in(content(answered())[:500], folder / "truncated.ipynb")
    hand_in(b"%PDF-1.7", folder / "=1+1.pdf")
    hand_in(b"the instructor's own", folder / "notes.txt")

    before = snapshot(folder)
    assert main(["grade", str(folder), "--homework", str(tiny), "--out", str(out)]) == 0
    return SimpleNamespace(
        scores=column(out / "grades.csv", "score"),
        status=column(out / "grades.csv", "status"),
        pages={page.stem: page.read_text("utf-8") for page in (out / "feedback").iterdir()},
        intact=snapshot(folder) == before,
    )


def test_the_sources_checks_count_whatever_was_done_to_them(graded):
    not_graded = dict.fromkeys(["dead", "wrong", "truncated", "'=1+1"], "")
    assert graded.scores == {"untidy": "2", "Zoé": "2", **not_graded}
    assert graded.status["untidy"] == "graded"


@pytest.mark.parametrize(
    ("student", "words"),
    [
        ("Zoé", "graded, but code cell 2 raised RuntimeError: `%matplotlib widget`"),
        ("Zoé", "code cell 4 raised ModuleNotFoundError: No module named 'absent'"),
        ("Zoé", "code cell 7 raised StdinNotImplementedError"),
        ("dead", "not graded: the kernel died in code cell 2"),
        ("wrong", "not graded: wrong homework: this is 03_rejection"),
        ("truncated", "not graded: the file is truncated"),
        ("'=1+1", "not graded: the file is not a notebook"),
    ],
)
def test_the_status_says_what_went_wrong_and_where(graded, student, words):
    assert words in graded.status[student]


def test_submissions_are_untouched_and_no_kernel_is_left(graded):
    assert graded.intact
    assert kernels() == []


def test_pages_show_the_hints_and_the_figures(graded):
    assert "<code>halve</code> is not defined" in graded.pages["Zoé"]
    assert "the kernel died" in graded.pages["dead"]
    assert '<img src="data:image/png' in graded.pages["untidy"].partition("Written answers</h2>")[2]


def run(notebook, homework=None, **limits):
    homework = homework or sources.load(content(source()), "doubling")
    read = submissions.choose({"a.ipynb": content(notebook)}, {}, homework)
    return kernel.run(read.cells, read.edition, {}, kernel.Limits(**limits), threading.Event())


def passes(result):
    return {name for name, verdict in result.verdicts.items() if verdict["passed"]}


@pytest.mark.usefixtures("forks")
def test_a_flood_of_output_is_cut_short_and_the_other_cells_count(monkeypatch):
    flood = "while True:\n    print('x' * 10**6); display('y')"
    execute = kernel._Kernel._execute

    def hurried(self, code, outputs, patience):  # so that a slow machine cannot fail this test
        return execute(self, code, outputs, 1 if code == flood else patience)

    monkeypatch.setattr(kernel._Kernel, "_execute", hurried)
    result = run(add(answered(double=DOUBLE), "setup", flood), memory=0.5)
    assert passes(result) == {"double"}
    assert result.mishaps == {2: "timed out after 1 s"}
    assert len(str(result.outputs)) < 30_000


def test_a_cell_that_eats_memory_is_left_out_and_chance_is_the_same_in_each_kernel(tmp_path):
    log = tmp_path / "draws.txt"
    draw = f"""import random, numpy as np
with open({str(log)!r}, "a") as log:
    print(np.random.default_rng().random(), np.random.rand(), random.random(), hash("a"), file=log)
"""
    hog = "import time\nheld = []\nfor _ in range(99):\n    held += [b'x' * 10**7]\ntime.sleep(50)"
    result = run(add(add(answered(double=DOUBLE), "setup", hog), "setup", draw), memory=0.5)
    assert passes(result) == {"double"}
    assert result.mishaps == {3: "took over 0.5 GB and was left out"}
    first, second = log.read_text().splitlines()
    assert first == second


def test_a_kernel_that_ignores_interrupts_is_killed_with_no_help_from_the_event_loop(monkeypatch):
    def refuse(*arguments):  # as Windows's default loop does
        raise NotImplementedError

    monkeypatch.setattr(asyncio.SelectorEventLoop, "add_reader", refuse)
    stuck = "import signal, time\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\ntime.sleep(999)"
    assert run(add(answered(), "setup", stuck), timeout=2).fault.startswith("timed out after 2 s")
    assert kernels() == []


@pytest.mark.usefixtures("forks")
def test_homework_on_a_released_template_runs_against_todays_checks():
    pareto = (
        "def pareto_draws(alpha, x_min, size, rng):\n"
        "    return x_min * (1 - rng.random(size)) ** (-1 / alpha)"
    )
    result = run(fill(released("02_inversion"), "pareto_draws", pareto), sources.find("2"))
    assert (passes(result), len(result.verdicts), result.mishaps) == ({"pareto_draws"}, 7, {})


@pytest.mark.usefixtures("forks")
def test_an_exercise_that_nobody_declares_stops_grading():
    broken = sources.load(content(delete(source(), "setup")), "doubling")
    with pytest.raises(kernel.BrokenChecks, match="no exercise named 'double'"):
        kernel.try_source(broken)
