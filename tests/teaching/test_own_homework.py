"""Grading a homework of the instructor's own, when the source given is not the one handed out."""

import copy

import pytest
from nbformat.v4 import new_markdown_cell

from mclab.teaching.roles import complete
from mclab.teaching.template import template
from tests.teaching.classes import answered, column, delete, hand_in, source, table, untouched


def test_question_added_later_takes_neither_the_answers_nor_the_marks_of_another(
    grade, tmp_path, out, capsys
):
    mine = source()
    mine.cells += map(new_markdown_cell, ["Which median?", "### POINTS 1\nThe middle one."])
    paper = template(complete(mine, "mine"))
    paper.cells[-1].source = "My median."
    hand_in(paper, tmp_path / "class" / "Ann.ipynb")
    assert grade(homework=hand_in(mine, tmp_path / "mine.ipynb")) == 0

    mine.cells[-2:-2] = map(new_markdown_cell, ["Which mode?", "### POINTS 2\nThe peak."])
    assert grade(homework=hand_in(mine, tmp_path / "mine.ipynb")) == 2
    assert "now named 'question-2'" in capsys.readouterr().err

    rebuilt = copy.deepcopy(mine)
    rebuilt.cells[-1].id = "another-id"
    assert grade(homework=hand_in(rebuilt, tmp_path / "rebuilt" / "mine.ipynb")) == 2

    out.rename(tmp_path / "first")
    assert grade(homework=tmp_path / "mine.ipynb") == 0
    written = table(out / "written.csv")
    assert [row["question"] for row in written if row["answer"] == "My median."] == ["question-2"]


def asking(*topics, name=None):
    """Return the tiny homework with these written questions, as new cells or as copies of one."""
    notebook = delete(delete(source(), "why"), "figure")
    for topic in topics:
        flagged = {"nbgrader": {"grade_id": name}} if name else {}
        notebook.cells += [
            new_markdown_cell(f"Which {topic}?", id=f"ask-{topic}"),
            new_markdown_cell(f"### POINTS 1\nThe {topic}.", id=topic, metadata=flagged),
        ]
    return notebook


def handed_out(notebook, **answers):
    paper = template(complete(notebook, "mine"))
    for cell in paper.cells:
        cell.source = answers.get(cell.id, cell.source)
    return paper


def filed(grade, tmp_path, out, paper, homework):
    hand_in(paper, tmp_path / "class" / "Ann.ipynb")
    assert grade(homework=hand_in(homework, tmp_path / "mine.ipynb")) == 0
    return {row["question"]: row["answer"] or row["note"] for row in table(out / "written.csv")}


@pytest.mark.parametrize("ids", ["kept", "new", "counted"])
@pytest.mark.parametrize("name", [None, "copied"])
@pytest.mark.parametrize(
    "kept", [("mode", "mean"), ("median", "mean"), ("mode",), ("mean", "mode")]
)
def test_answers_follow_their_questions_when_one_is_dropped(grade, tmp_path, out, kept, name, ids):
    answers = {topic: f"My {topic}." for topic in ("median", "mode", "mean")}
    paper, now = handed_out(asking(*answers, name=name), **answers), asking(*kept, name=name)
    for notebook, prefix in [(paper, "a"), (now, "b")] * (ids != "kept"):
        for number, cell in enumerate(notebook.cells):
            cell.id = str(number) if ids == "counted" else f"{prefix}{number}"
    found = list(filed(grade, tmp_path, out, paper, now).values())
    if ids == "counted":  # a statement under another's id reads as one in which something was typed
        found = [text.removeprefix("Which mode?\n\n") for text in found]
    assert found == [answers[topic] for topic in kept]


def test_answer_to_a_dropped_question_does_not_fill_a_blank_above(grade, tmp_path, out):
    paper = handed_out(asking("median", "mode"), mode="My mode.")
    paper.cells.append(new_markdown_cell("More on the mode."))
    found = filed(grade, tmp_path, out, paper, asking("median"))
    assert found == {"question": "no answer: 0 unless you mark it"}
    assert "More on the mode." in (out / "feedback" / "Ann.html").read_text("utf-8")


def test_question_that_replaces_another_does_not_take_its_answer(grade, tmp_path, out):
    paper = handed_out(asking("median", "mode"), median="My median.", mode="My mode.")
    first, second = filed(grade, tmp_path, out, paper, asking("median", "mean")).values()
    assert (first, second.partition(":")[0]) == ("My median.", "its cell is missing")


def test_reworded_question_keeps_its_answer_though_every_id_is_new(grade, tmp_path, out):
    paper, now = handed_out(asking("median", "mode"), mode="My mode."), asking("median", "mode")
    now.cells[-2].source = "What is the mode?"
    for cell in now.cells:
        cell.id += "-again"
    assert "My mode." in filed(grade, tmp_path, out, paper, now)["question-2"]


@pytest.mark.parametrize("one_text_asks_both", [False, True])
def test_deleted_answer_is_not_replaced_by_the_next(grade, tmp_path, out, one_text_asks_both):
    now = asking("median", "mode")
    if one_text_asks_both:
        del now.cells[-2]
    paper = delete(handed_out(now, mode="My mode."), "question")
    for cell in paper.cells:
        del cell["id"]
    first, second = filed(grade, tmp_path, out, paper, now).values()
    assert (first.partition(":")[0], second) == ("its cell is missing", "My mode.")


def test_answer_that_a_student_moves_is_not_given_to_another_question(grade, tmp_path, out):
    now = asking("median", "mode")
    paper = handed_out(now, median="My median.")
    paper.cells[-1] = paper.cells.pop(-3)
    paper.cells.insert(0, handed_out(now).cells[-1])
    for cell in paper.cells:
        del cell["id"]
    assert "My median." not in filed(grade, tmp_path, out, paper, now)["question-2"]


def test_marked_folder_lets_a_question_go_once_the_others_keep_their_names(grade, tmp_path, out):
    paper = handed_out(asking("median", "mode"), median="My median.", mode="My mode.")
    filed(grade, tmp_path, out, paper, asking("median", "mode"))
    assert grade(homework=hand_in(asking("mode"), tmp_path / "mine.ipynb")) == 2
    found = filed(grade, tmp_path, out, paper, asking("mode", name="question-2"))
    assert found == {"question-2": "My mode."}


def test_homework_made_from_a_chapter_is_not_graded_as_that_chapter(grade, tmp_path, out):
    renamed = complete(untouched("02_inversion"), "week3")
    hand_in(renamed, tmp_path / "class" / "same.ipynb")
    hand_in(delete(renamed, "check-laplace"), tmp_path / "class" / "shorter.ipynb")
    grade(homework="02")
    status = column(out / "grades.csv", "status")
    assert status["same"] == "graded"
    assert status["shorter"].startswith("not graded: wrong homework: this is week3")


def test_template_given_as_the_source_does_not_send_its_author_to_the_repository(
    grade, tmp_path, capsys
):
    hand_in(answered(why="Linearity."), tmp_path / "class" / "Ann.ipynb")
    grade(homework=hand_in(answered(), tmp_path / "mine.ipynb"))
    assert "your source, in place of its template" in capsys.readouterr().out
