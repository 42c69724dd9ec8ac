"""All that is known of one student's homework, before it is marked."""

import json
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from mclab.engine.files import digest
from mclab.teaching import lineup
from mclab.teaching.cells import Cell, numbered
from mclab.teaching.kernel import Run
from mclab.teaching.source import Edition, Homework, Question
from mclab.teaching.submissions import Notebook

_UNFINISHED = {
    "passed": False,
    "attempted": True,
    "message": "The check did not finish. Look for an endless loop, for very slow code, or for a "
    "huge array.",
}


@dataclass
class Entry:
    """A student, as the output folder remembers them."""

    key: str
    """The platform's id, or else the student's name."""
    student: str
    aliases: list[str] = field(default_factory=list)
    """Other names under which `written.csv` may list them."""
    files: str = ""
    """The digest of what they handed in, by which it is stored."""
    order: dict[str, int] = field(default_factory=dict)
    address: str = ""
    late: bool = False
    remarks: list[str] = field(default_factory=list)
    seen: dict[str, str] = field(default_factory=dict)
    """The digest of what each download held of theirs, and of the last from a platform."""
    run: str = ""
    earlier: dict[str, Any] = field(default_factory=dict)
    """Their results, if a version that kept no notebooks graded them."""

    @property
    def code(self) -> str:
        """A name that hides theirs, and that no spreadsheet can spoil."""
        return f"p{digest(self.key.encode())[:7]}"

    def rename(self, student: str) -> None:
        self.aliases = sorted({*self.aliases, self.student} - {student})
        self.student = student


@dataclass(frozen=True)
class Answer:
    question: Question
    rubric: str
    """The name of its rubric, which another edition shares only if the points are the same."""
    cells: list[Cell]
    """What the student wrote. It is empty if the question was left as it was given."""
    found: bool = True
    """Whether the question's cell, or anything in its place, is in the notebook."""

    @cached_property
    def text(self) -> str:
        return shortened("\n\n".join(cell.source for cell in self.cells))

    @cached_property
    def digest(self) -> str:
        """This changes with any sign that the student wrote, and with any picture they pasted."""
        written = [(cell.source.split(), sorted(cell.pictures.values())) for cell in self.cells]
        return digest(json.dumps(written).encode())[:16]

    @cached_property
    def twins(self) -> str:
        """This is the same for answers that look the same, figures included."""
        outputs = [cell.outputs for cell in self.cells]
        return digest(json.dumps([self.rubric, self.digest, self.found, outputs]).encode())[:16]


@dataclass
class Paper:
    entry: Entry
    edition: Edition
    status: str
    score: float | None = None
    file: str = ""
    restored: int = 0
    checked: list[tuple[Cell, dict[str, Any]]] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)

    @property
    def student(self) -> str:
        return self.entry.student


def graded(entry: Entry, homework: Homework, notebook: Notebook, run: Run) -> Paper:
    """Put a notebook and its run together."""
    edition = notebook.edition
    cells = [replace(cell, outputs=run.outputs.get(n, [])) for n, cell in numbered(notebook.cells)]
    written = lineup.answers(cells, edition)
    paper = Paper(entry, edition, "graded", None, notebook.name, notebook.restored, cells=cells)
    paper.answers = [answer(homework, q, written.get(q.name)) for q in edition.questions]
    if run.fault:
        return replace(paper, status=f"not graded: {run.fault}")

    paper.checked = [(c, run.verdicts.get(c.exercise, _UNFINISHED)) for c in edition.checks]
    paper.score = sum(cell.points for cell, verdict in paper.checked if verdict["passed"])
    mishaps = [f"code cell {number} {what}" for number, what in sorted(run.mishaps.items())]
    if len(mishaps) > 4:
        mishaps[3:] = [f"{len(mishaps) - 3} more cells went wrong"]
    if remarks := "; ".join(filter(None, [*mishaps, notebook.choice, *entry.remarks])):
        paper.status += f", but {remarks}"
    return paper


def answer(homework: Homework, question: Question, cells: list[Cell] | None) -> Answer:
    """Return an answer to a question of any edition, with today's model answer if there is one."""
    today = {q.name: q for q in homework.editions[0].questions}.get(question.name)
    rubric = question.name
    if today is not None and today.points == question.points:
        question = replace(question, model=today.model, rubric=today.rubric)
    elif today is not None:
        question, rubric = replace(question, model=today.model), f"{rubric}/{question.points:g}"
    return Answer(question, rubric, cells or [], cells is not None)


def shortened(text: str) -> str:
    """Return what a spreadsheet's cell shows of an answer."""
    return re.sub(r"data:image/[\w.+-]+;base64,[\w+/=]*", "picture", text)[:10_000]


def page_name(student: str, taken: set[str]) -> str:
    """Return a file name that any system accepts, and that differs from the others even in case."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", student).encode()[:200].decode(errors="ignore")
    while name.casefold() in taken:
        name += "_"
    taken.add(name.casefold())
    return f"{name}.html"
