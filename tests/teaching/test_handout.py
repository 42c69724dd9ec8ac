"""An instructor follows the manual: its example is handed out, filled in and graded."""

import csv
import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from mclab.cli import main
from mclab.engine.material import NOTEBOOKS, ROOT
from mclab.homework.notebooks import flags, is_check
from mclab.teaching import handout
from mclab.teaching.source import homeworks
from tests.teaching.classes import column

MANUAL = (ROOT / "docs" / "own-homework.md").read_text("utf-8")
GIVEN, ANSWER, CHECK = re.findall(r"(?s)```python\n(.*?)\n```", MANUAL)
(MODEL,) = re.findall(r"(?s)```markdown\n(.*?)\n```", MANUAL)


def write(
    path, given=GIVEN, answer=ANSWER, check=CHECK, question="Is the mean finite?", model=MODEL
):
    code = map(new_code_cell, (given, answer, check))
    cells = [new_markdown_cell("# Week 3"), *code, *map(new_markdown_cell, (question, model))]
    nbformat.write(new_notebook(cells=cells), path)
    return path


def hand_out(path):
    return main(["handout", str(path), "--out", str(path.parent / "students")])


def test_homework_with_a_new_exercise_and_a_borrowed_one_goes_out_and_comes_back(tmp_path, capsys):
    source = nbformat.read(write(tmp_path / "week3.ipynb"), 4)
    ours = nbformat.read(NOTEBOOKS / "solutions" / "03_rejection.ipynb", 4).cells
    borrowed = ("setup", "area_from_trials", "check-area_from_trials", "progress")
    source.cells += [cell for cell in ours if flags(cell).get("grade_id") in borrowed]
    source.cells[-2].source += "\n### POINTS 4.5"
    nbformat.write(source, tmp_path / "week3.ipynb")

    assert hand_out(tmp_path / "week3.ipynb") == 0
    assert "6.5 points from the checks, and 1 that you mark" in capsys.readouterr().out
    path = tmp_path / "students" / "week3.ipynb"
    assert not re.search(r"SOLUTION|POINTS|Rubric|-1 / alpha|finite only", path.read_text("utf-8"))
    paper = nbformat.read(path, 4)
    nbformat.validate(paper)
    assert [flags(cell)["points"] for cell in filter(is_check, paper.cells)] == [2, 4.5]
    assert paper.cells[-1].source == 'progress(exercises=["pareto", "area_from_trials"])'

    paper.cells[2].source = ANSWER
    nbformat.write(paper, path)
    assert hand_out(tmp_path / "week3.ipynb") == 2
    assert "someone's work" in capsys.readouterr().err

    grade = [
        "grade",
        path.parent,
        "--homework",
        tmp_path / "week3.ipynb",
        "--out",
        tmp_path / "out",
    ]
    assert main(list(map(str, grade))) == 0
    with (tmp_path / "out" / "grades.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (row["score"], row["max_score"], row["status"]) == ("2", "6.5", "graded")
    (page,) = (tmp_path / "out" / "feedback").iterdir()
    assert "put back" not in page.read_text("utf-8")
    assert "of 2 checks pass" in page.read_text("utf-8")


@pytest.mark.parametrize(
    ("change", "cell", "cause"),
    [
        ({"answer": ANSWER.replace("-1 / alpha", "-alpha")}, 4, "α where 1/α"),
        ({"answer": re.sub(r" *###.*\n?", "", ANSWER)}, 4, "before the student has written"),
        ({"answer": ANSWER.replace("END SOLUTION", "END SOLUTON")}, 3, "mistyped marker"),
        ({"check": CHECK.replace("### POINTS 2\n", "")}, 4, "earns nothing"),
        ({"check": CHECK.replace("pareto", "unknown")}, 4, "no exercise named"),
        ({"model": MODEL.replace("### POINTS 1\n", "")}, 6, "see this rubric"),
        ({"model": MODEL.replace("POINTS 1", "Points: 1")}, 6, "mistyped marker"),
        ({"question": "Hint: " + ANSWER.splitlines()[3]}, 5, "solution of cell 3"),
        ({"model": f"Is the mean finite?\n\n{MODEL}"}, 6, "a cell of its own"),
        ({"given": GIVEN.replace("import check, ", "import ")}, 4, "import check`"),
        ({"given": f'{GIVEN}\nif passed("laplace"):\n    pass'}, 2, "`laplace`, which no cell"),
        ({"given": GIVEN.replace("law(", "laws(")}, 4, "in the check: see cell 2"),
        ({"given": GIVEN.replace(", wrong)", ", list(wrong))")}, 2, "a dict as `wrong`"),
        ({"given": GIVEN.replace("stats.pareto(1 / alpha)", "lambda u: v")}, 2, "NameError"),
        ({"given": GIVEN.replace('return "', '"')}, 2, "must return the sentence"),
    ],
)
@pytest.mark.usefixtures("forks")
def test_faulty_source_is_refused_with_the_cells_number(tmp_path, capsys, change, cell, cause):
    assert hand_out(write(tmp_path / "week3.ipynb", **change)) == 2
    said = capsys.readouterr().err
    assert f"week3.ipynb: cell {cell} " in said
    assert cause in said
    assert not (tmp_path / "students").exists()


def test_declaration_below_its_check_is_refused(tmp_path, capsys):
    source = nbformat.read(write(tmp_path / "week3.ipynb"), 4)
    source.cells.append(source.cells.pop(1))
    nbformat.write(source, tmp_path / "week3.ipynb")
    assert hand_out(tmp_path / "week3.ipynb") == 2
    assert "before its declaration: move cell 6" in capsys.readouterr().err


@pytest.mark.usefixtures("forks")
def test_likely_oversights_are_pointed_out(tmp_path, capsys):
    given, model = GIVEN.replace("[2.5, 0.6]", "[1]"), MODEL.replace("POINTS 1", "POINTS 0.5")
    source = nbformat.read(write(tmp_path / "week3.ipynb", given=given, model=model), 4)
    source.cells.append(new_code_cell(ANSWER.replace("pareto", "unchecked")))
    nbformat.write(source, tmp_path / "week3.ipynb")
    assert hand_out(tmp_path / "week3.ipynb") == 0
    said = capsys.readouterr().out
    assert "cannot tell 'You use α where 1/α belongs.' from your solution" in said
    assert "adds up to 1, but the question is worth 0.5" in said
    assert re.findall(r"No check follows cell (\d+)", said) == ["7"]


@pytest.mark.parametrize("name", homeworks())
def test_the_courses_sources_start_an_instructor_with_no_remark(name, tmp_path, monkeypatch):
    monkeypatch.setattr(handout, "rehearse", lambda homework: [])  # other tests run the sources
    monkeypatch.setattr(handout, "_require_no_pass", lambda blank: [])
    said = handout.hand_out(NOTEBOOKS / "solutions" / f"{name}.ipynb", tmp_path)
    assert [line for line in said[1:] if not line.startswith(" ")] == []


@pytest.mark.usefixtures("forks")
def test_check_broken_after_the_handout_changes_no_mark(tmp_path, capsys):
    path, paper, out = tmp_path / "week3.ipynb", tmp_path / "Ann.ipynb", tmp_path / "out"
    command = list(map(str, ["grade", write(paper), "--homework", write(path), "--out", out]))
    assert main(command) == 0
    write(path, given=GIVEN.replace("law(", "laws("))
    assert main(command) == 2
    assert "does not pass your solution" in capsys.readouterr().err
    assert column(out / "grades.csv", "score") == {"Ann": "2"}


def test_template_never_replaces_its_source(tmp_path, capsys):
    before = write(tmp_path / "week3.ipynb").read_bytes()
    assert main(["handout", str(tmp_path / "week3.ipynb"), "--out", str(tmp_path)]) == 2
    assert "replace its source" in capsys.readouterr().err
    assert (tmp_path / "week3.ipynb").read_bytes() == before


@pytest.mark.parametrize("content", [b"", b"[1]", b"%PDF-1.7\xff", b'{"cells": 3}'])
def test_what_is_no_notebook_is_refused_in_a_line(tmp_path, capsys, content):
    (tmp_path / "week3.ipynb").write_bytes(content)
    assert hand_out(tmp_path / "week3.ipynb") == 2
    assert "not a notebook" in capsys.readouterr().err
