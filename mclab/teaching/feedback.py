"""A page for each student: the marks, what each check said, and the notebook as it ran."""

import html
import json
import re
from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup

from mclab.homework import Verdict
from mclab.teaching import rendering
from mclab.teaching.cells import numbered
from mclab.teaching.marks import Item, Marks, key_of
from mclab.teaching.papers import Answer, Paper

# What Jupyter would drop from a cell, and the signs that it would act on.
_SPECIAL = re.compile(r'(?s)<math alttext="([^"]*)"([^>]*)>.*?</math>|[$`\\\n]')


def page(paper: Paper, marks: Marks) -> bytes:
    """Return a student's page, which holds its own pictures and styles."""
    shown = {id(cell) for answer in paper.answers for cell in answer.cells if cell.kind != "code"}
    text = _template().render(
        paper=paper,
        title=marks.records.homework.title,
        written=[_written(paper, answer, marks) for answer in paper.answers],
        written_score=marks.score(paper),
        cells=[
            (number, cell)
            for number, cell in numbered(paper.cells)
            if cell.source.strip() and cell.role not in ("prose", "check") and id(cell) not in shown
        ],
        earlier=Markup(paper.entry.earlier.get("page", "")),  # which that version escaped
    )
    return text.encode("utf-8", "replace")


def as_notebook(page: bytes) -> bytes:
    """Return a page as a notebook of one Markdown cell, for Canvas, which names it `….ipynb`.

    Jupyter drops MathML from a cell, so the formulas go back to TeX.
    """

    def for_jupyter(found: re.Match[str]) -> str:
        if found[1] is None:
            return f"&#{ord(found[0])};"
        tex = " ".join(html.unescape(found[1]).split())
        tex = tex.replace("<", r"\lt ").replace(">", r"\gt ")  # so that it can hold no tag
        return f"$${tex}$$" if "block" in found[2] else f"${tex}$"

    body = page.decode().partition("<body>")[2].rpartition("</body>")[0]
    # On one line, it is one block of HTML, in which nothing is read as Markdown.
    text = f"<div>{_SPECIAL.sub(for_jupyter, body)}</div>"
    cell = {"cell_type": "markdown", "metadata": {"editable": False}, "source": text}
    kernel = {"name": "python3", "display_name": "Python 3"}  # or JupyterLab would ask for one
    notebook = {"cells": [cell], "metadata": {"kernelspec": kernel}}
    return json.dumps(notebook | {"nbformat": 4, "nbformat_minor": 4}).encode()


def _written(
    paper: Paper, answer: Answer, marks: Marks
) -> tuple[Answer, float | None, list[Item], list[Item]]:
    key = key_of(paper, answer)
    mark, earned = marks.value(key), marks.items_of(key)
    # What was missed is known only of an answer that was marked by its rubric alone.
    by_rubric = key in marks.marks and marks.marks[key].in_view and not marks.marks[key].extra
    lost_points = by_rubric and mark is not None and mark < answer.question.points
    offered = marks.rubric(answer.rubric).values() if lost_points else []
    return answer, mark, earned, [i for i in offered if (i.points or 0) > 0 and i not in earned]


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters = (rendering.output, rendering.prose, rendering.statement, rendering.whole)
    environment.filters |= {function.__name__: function for function in filters}
    environment.filters |= {"points": "{:g}".format, "verdict": _verdict}
    return environment.get_template("feedback.html")


def _verdict(fields: dict[str, Any], exercise: str) -> Markup:
    verdict = Verdict(exercise, fields["passed"], fields["message"], fields["attempted"])
    if not verdict.passed and "is not written yet" in verdict.message:
        verdict = Verdict(exercise, False, "This answer is not written.", attempted=False)
    return Markup(verdict.html())  # which has escaped the message
