"""A homework as the grader knows it: its cells, its written questions and their rubrics.

The course's own homework has *editions*. `editions/` keeps the templates of each release, and a
notebook is graded against the one that it was filled in on, with that one's questions and points.
"""

import re
import zipfile
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from mclab.engine.material import NOTEBOOKS
from mclab.homework.notebooks import checked_exercise, is_answer, is_check, is_written
from mclab.teaching.cells import Cell, Role, cell_of, output_of, parse, unmarked
from mclab.teaching.roles import complete
from mclab.teaching.template import REGION, RUBRIC, counting

EDITIONS = Path(__file__).with_name("editions")

_STUBS = {
    "YOUR ANSWER HERE",
    "# YOUR CODE HERE",
    "raise NotImplementedError",
    "raise NotImplementedError()",
    'print("To do: write this cell.")',
}
_ITEM = re.compile(r"[-*+]\s*\(\s*([-+−]?\d*[.,]?\d+)\s*(?:points?|pts?)?\s*\)\s*(.*)")


@dataclass(frozen=True)
class Question:
    """A cell that the instructor marks."""

    name: str
    points: float
    heading: str = ""
    prompt: Cell | None = None
    section: Cell | None = None
    """The statement that opens its section, if that is not the prompt."""
    model: Cell | None = None
    rubric: tuple[tuple[float, str], ...] = ()


@dataclass(frozen=True)
class Edition:
    cells: list[Cell]
    release: str = ""
    """The release whose template this is. It is empty for the present one."""

    @cached_property
    def checks(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.role == "check"]

    @cached_property
    def questions(self) -> list[Question]:
        found, heading, prompt, section = [], "", None, None
        for cell in self.cells:
            if cell.role == "prose":
                prompt = cell
                if titles := re.findall(r"(?m)^#+ (.*?)(?: \([^()]*\))?$", cell.source):
                    heading, section = titles[-1], cell
            elif cell.role == "written":
                opening = None if section is prompt else section
                found.append(
                    Question(cell.name, cell.points, heading, prompt, opening, *_model(cell))
                )
        return found

    @property
    def outline(self) -> list[tuple[str, float]]:
        """What earns points, and how many."""
        graded = (cell for cell in self.cells if cell.role in ("check", "written"))
        return [(cell.exercise or cell.name, cell.points) for cell in graded]

    @property
    def max_score(self) -> float:
        return sum(cell.points for cell in self.checks)

    @property
    def written_max(self) -> float:
        return sum(question.points for question in self.questions)


@dataclass(frozen=True)
class Homework:
    name: str
    content: bytes
    """The notebook, as it was read."""
    editions: list[Edition]
    """The present one comes first."""
    files: dict[str, bytes] = field(default_factory=dict)
    """The files beside the source that its code names, such as a table of data."""

    @property
    def cells(self) -> list[Cell]:
        return self.editions[0].cells

    @property
    def title(self) -> str:
        titles = (
            re.match(r"\s*# (.+)", cell.source) for cell in self.cells if cell.role == "prose"
        )
        return next((title[1].strip() for title in titles if title), self.name)

    @property
    def has_models(self) -> bool:
        return any(question.model for question in self.editions[0].questions)

    def edition_of(self, cells: list[Cell]) -> Edition:
        """Return the edition that a notebook has most in common with, the latest if in doubt."""
        held = set().union(*map(_signs, cells))
        return max(self.editions, key=lambda e: len(held & set().union(*map(_signs, e.cells))))


def homeworks() -> list[str]:
    """Return the names of the course's homework, such as `09_cable_project`."""
    return sorted(path.stem for path in (NOTEBOOKS / "homework").glob("*.ipynb"))


def find(name: str) -> Homework:
    """Return the homework meant by a notebook's path, or by `9`, `09` or `cable_project`."""
    path = Path(name).expanduser()
    if path.is_file():
        return read(path)
    if path.name != name:
        raise ValueError(f"--homework {name}: there is no such file")
    for homework in homeworks():
        number, _, topic = homework.partition("_")
        if name.removesuffix(".ipynb").lower() in (homework, number, number.lstrip("0"), topic):
            solutions = NOTEBOOKS / "solutions" / f"{homework}.ipynb"  # which a wheel lacks
            chosen = solutions if solutions.is_file() else _template_path(homework)
            return load(chosen.read_bytes(), homework)
    raise ValueError(
        f"--homework must be a source notebook or one of {', '.join(homeworks())}, got {name!r}"
    )


def read(path: Path) -> Homework:
    """Read an instructor's source."""
    try:
        return with_files(load(path.read_bytes(), path.stem), path.parent)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def with_files(homework: Homework, folder: Path) -> Homework:
    """Return a homework with those files of a folder that its code names."""
    code = "\n".join(cell.source for cell in homework.cells if cell.kind == "code")
    names = re.findall(r"""["'](?:\./)?(\w[\w -]*(?:/\w[\w -]*)*(?:\.\w+)+)["']""", code)
    names += [f"{name}.py" for name in re.findall(r"(?m)^\s*(?:from|import) (\w+)", code)]
    paths = {name: folder / name for name in names if len(name) < 200 and ".ipynb" not in name}
    files = {name: path.read_bytes() for name, path in paths.items() if path.is_file()}
    return replace(homework, files=files)


def load(content: bytes, name: str) -> Homework:
    """Return the homework that a notebook holds."""
    present = _edition(content)
    graded = [name for name, _ in present.outline]
    if not graded:
        raise ValueError("no cell has points: this is not the source of a homework")
    if twice := [name for name in graded if graded.count(name) > 1]:
        raise ValueError(f"two cells with points are both for {twice[0]!r}: give each its own name")
    # With the course's questions, points and given code, it is the course's under any name.
    for ours in sorted(homeworks(), key=lambda ours: ours != name):
        if any(sets_the_same(present, other) for other in (template(ours), *released(ours))):
            return Homework(ours, content, [present, *released(ours)])
    # The given code must be the template's, or every student would seem to have edited it.
    names = [cell.exercise for cell in present.checks]
    cells = [
        replace(cell, source=counting(cell.source, names)) if cell.role == "given" else cell
        for cell in present.cells
    ]
    return Homework(name, content, [Edition(cells)])


@cache
def template(homework: str) -> Edition:
    """Return one of the course's templates."""
    return _edition(_template_path(homework).read_bytes())


@cache
def released(homework: str) -> list[Edition]:
    """Return one of the course's templates as each release had it, the latest first."""
    found = []
    for path in sorted(EDITIONS.glob("*.zip"), reverse=True):
        member = zipfile.Path(path, f"{homework}.ipynb")
        if member.exists():
            found.append(replace(_edition(member.read_bytes()), release=path.stem))
    return found


def lines_written(source: str, original: Cell) -> list[str]:
    """Return the lines of an answer that the template did not hand out."""
    has_region = original.kind == "code" or REGION.search(original.source)
    handed_out = REGION.sub("", original.source) if has_region or _has_stub(original) else ""
    given = _STUBS | {"", *map(_bare, handed_out.splitlines())}
    return [line for line in source.splitlines() if _bare(line) not in given]


def _bare(line: str) -> str:
    return unmarked(line).strip()


def _has_stub(cell: Cell) -> bool:
    return any(_bare(line) in _STUBS for line in cell.source.splitlines())


def sets_the_same(one: Edition, other: Edition) -> bool:
    """Tell whether two editions have the same questions, points and given code."""
    ours, theirs = ([words(c.source) for c in e.cells if c.role == "given"] for e in (one, other))
    return one.outline == other.outline and ours == theirs


def _template_path(homework: str) -> Path:
    return NOTEBOOKS / "homework" / f"{homework}.ipynb"


def _edition(content: bytes) -> Edition:
    items = [item for item in parse(content)["cells"] if isinstance(item, dict)]
    texts = [item | {"source": cell_of(item).source} for item in items]
    notebook = nbformat.from_dict({"cells": texts, "metadata": {}})  # type: ignore[no-untyped-call]
    cells = []
    for node in complete(notebook, "").cells:
        exercise = checked_exercise(node) if is_check(node) else ""
        outputs = [output_of(output) for output in node.get("outputs", []) if is_written(node)]
        cells.append(replace(cell_of(node), role=_role(node), exercise=exercise, outputs=outputs))
    return Edition(cells)


def _role(cell: NotebookNode) -> Role:
    if is_answer(cell):
        return "written" if is_written(cell) else "answer"
    return "check" if is_check(cell) else "given" if cell.cell_type == "code" else "prose"


def _signs(cell: Cell) -> set[object]:
    """What tells one edition from another, and stays when the student has answered."""
    texts = {words(cell.source)} if cell.role not in ("answer", "written") else set()
    return {*texts, (cell.name, cell.points)}


def words(source: str) -> str:
    """Return a text without its spacing, nor the hidden tests that only a source has."""
    return " ".join(source.partition("### BEGIN HIDDEN")[0].split())


def _model(cell: Cell) -> tuple[Cell | None, tuple[tuple[float, str], ...]]:
    """Split a written question's cell into its model answer and its rubric."""
    if _has_stub(cell) and not REGION.search(cell.source):
        return None, ()
    kept, rubric = [], list[tuple[float, str]]()
    inside = False
    for line in cell.source.splitlines():
        text = line.strip().lstrip("#").strip() if cell.kind == "code" else line.strip()
        if text.lstrip("# ") in ("BEGIN SOLUTION", "END SOLUTION"):
            inside = False
        elif RUBRIC.fullmatch(line):
            inside = True
        elif inside and (item := _ITEM.fullmatch(text)):
            rubric.append((float(item[1].replace(",", ".").replace("−", "-")), item[2]))
        elif inside and rubric and text and (cell.kind != "code" or line.strip()[0] == "#"):
            rubric[-1] = (rubric[-1][0], f"{rubric[-1][1]} {text}")  # an item of several lines
        else:
            inside = inside and not (rubric or (text and cell.kind == "code"))
            kept.append(line)
    return replace(cell, source="\n".join(kept).strip("\n")), tuple(rubric)
