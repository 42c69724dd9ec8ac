"""The generator of templates refuses a source from which a solution could leak."""

import nbformat
import pytest
from nbgrader.utils import determine_grade

from mclab.homework.notebooks import flags, is_check
from mclab.teaching.roles import complete
from mclab.teaching.source import load
from mclab.teaching.template import template
from tests.teaching.classes import content, untouched

BODY = "def f(x):\n    {}\n    return 42\n    {}"
BEGIN, END = "### BEGIN SOLUTION", "### END SOLUTION"


def generate(source, **metadata):
    cell = nbformat.v4.new_code_cell(source, metadata={"nbgrader": {"grade_id": "f", **metadata}})
    notebook = complete(nbformat.v4.new_notebook(cells=[cell]), "00_test")
    return template(notebook).cells[0].source


@pytest.mark.parametrize(
    ("begin", "end"),
    [
        ("### BEGIN SOLUTOIN", "### END SOLUTOIN"),
        ("### begin solution", "### end solution"),
        ("### BEGIN_SOLUTION", "### END_SOLUTION"),
        ("### BEIGN SOLUTION", "### EDN SOLUTION"),
        ("### BEGIN  SOLUTION", END),
        ("### BEGIN HIDDEN TEST", "### END HIDDEN TEST"),
        (BEGIN, "### END HIDDEN TESTS"),
        (BEGIN, ""),
        (END, BEGIN),
    ],
)
def test_a_mistyped_marker_is_refused_even_beside_a_good_pair(begin, end):
    with pytest.raises(ValueError, match=r"mistyped|out of place|missing"):
        generate(BODY.format(BEGIN, END) + "\n" + BODY.format(begin, end), solution=True)


def test_markers_and_metadata_must_agree():
    with pytest.raises(ValueError, match='"solution": true'):
        generate(BODY.format(BEGIN, END), solution=False)
    with pytest.raises(ValueError, match="needs ### BEGIN"):
        generate(BODY.format("", ""), solution=True)
    with pytest.raises(ValueError, match="must be exactly"):
        generate('check("f", f).show()\nassert f(1) == 42', points=1)


def test_a_rubric_in_code_must_stand_between_the_markers():
    rubric = "# Rubric\n# - (1) Finds 42."
    assert "42" not in generate(f"{BEGIN}\nn = 42\n{rubric}\n{END}", solution=True, points=1)
    with pytest.raises(ValueError, match="would see this rubric"):
        generate(f"{BEGIN}\nn = 42\n{END}\n{rubric}", solution=True, points=1)


@pytest.mark.parametrize("title", ["**Rubric**", "__Rubric__", "_Rubric:_", "### Rubric —"])
def test_what_the_marker_takes_for_a_rubric_is_what_the_students_do_not_get(title):
    text = f"### POINTS 1\nIt is\n{BEGIN}\n42\n{END}\n\n{title}\n\n- (1) Finds 42."
    source = complete(nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)]), "a")
    assert "42" not in template(source).cells[0].source
    assert load(content(source), "a").editions[0].questions[0].rubric == ((1, "Finds 42."),)


def test_only_a_stub_inside_a_function_raises():
    inside = generate(BODY.format(BEGIN, END), solution=True)
    assert inside == "def f(x):\n    # YOUR CODE HERE\n    raise NotImplementedError"
    outside = generate(f"n = ...\n{BEGIN}\nn = 42\n{END}", solution=True)
    assert outside == "n = ...\n# YOUR CODE HERE"


def test_nbgrader_itself_gives_the_stored_solution_full_marks():
    for cell in filter(is_check, untouched(folder="solutions").cells):
        assert determine_grade(cell) == (flags(cell)["points"],) * 2
