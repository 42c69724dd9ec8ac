"""Hand out an instructor's own homework, once it is seen to work."""

import json
import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from mclab.engine.files import fingerprint, write_whole
from mclab.teaching import source
from mclab.teaching.cells import Cell, numbered
from mclab.teaching.kernel import try_source
from mclab.teaching.rehearsal import declaring_cell, rehearse
from mclab.teaching.roles import complete
from mclab.teaching.template import as_bytes, place, template

_IMPORTS_CHECK = re.compile(r"\bimport\s+(\*|(\([^)]*|.*)\bcheck\b)")
_QUESTION_ABOVE_POINTS = re.compile(r"(?s)\S.*\n[ \t]*### POINTS[^\n]*\n\s*\S")


def hand_out(path: Path, folder: Path) -> list[str]:
    """Write the template of the source `path` to `folder`, and return what to tell the instructor.

    The source is run with its solutions, which must pass, and without them, when nothing may.
    """
    target = folder / path.name
    _check_target(path, target)
    try:
        draft = _read(path)
        _require_questions_apart(draft)
        notebook = complete(draft, path.stem)
        blank = template(notebook)
        homework, handed_out = (
            source.with_files(source.load(as_bytes(version), path.stem), path.parent)
            for version in (notebook, blank)
        )
        _require_checks_in_reach(homework.cells)
        remarks = [*rehearse(homework), *_require_no_pass(handed_out), *_oversights(homework)]
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None

    for name, data in handed_out.files.items():
        if (folder / name).exists() and (folder / name).read_bytes() != data:
            remarks.append(f"{folder / name} differs from yours, and was left as it is.")
        else:
            write_whole(folder / name, data)
            remarks.append(f"Hand out {folder / name} with it: the code reads this file.")
    write_whole(target, as_bytes(blank))

    edition = homework.editions[0]
    return [
        f"Wrote {target}: {edition.max_score:g} points from the checks, and "
        f"{edition.written_max:g} that you mark. See that your text says the same.",
        *(f"  {points:4g}  {name}" for name, points in edition.outline),
        *remarks,
    ]


def _read(path: Path) -> NotebookNode:
    try:
        notebook: NotebookNode = nbformat.reads(path.read_text("utf-8-sig"), 4)  # type: ignore[no-untyped-call]
    except (ValueError, TypeError, AttributeError, nbformat.ValidationError):
        raise ValueError("this is not a notebook as JupyterLab saves one") from None
    return notebook


def _check_target(path: Path, target: Path) -> None:
    if not target.exists():
        return
    if target.samefile(path):
        raise ValueError(f"the template would replace its source {path}: name another --out")
    content = target.read_bytes()
    try:
        untouched = json.loads(content)["metadata"]["mclab"]["untouched"] == fingerprint(content)
    except (ValueError, LookupError, TypeError):
        untouched = False
    if not untouched:
        raise ValueError(f"{target} may hold someone's work: move it, or name another --out")


def _require_questions_apart(draft: NotebookNode) -> None:
    for index, cell in enumerate(draft.cells):
        is_all_hidden = cell.cell_type == "markdown" and "### BEGIN SOLUTION" not in cell.source
        if is_all_hidden and _QUESTION_ABOVE_POINTS.search(cell.source):
            raise ValueError(
                f"{place(draft.cells, index)}: students would see none of this cell. Ask the "
                "question in a cell of its own, and start the answer's cell with `### POINTS`"
            )


def _require_checks_in_reach(cells: list[Cell]) -> None:
    """Refuse what works for the grader, which loads the checks itself, but not for a student."""
    checked = {cell.exercise for cell in cells}
    for index, cell in enumerate(cells):
        where = place(cells, index)
        code = cell.source if cell.kind == "code" else ""
        for arguments in re.findall(r"(?m)^[^#\n]*\bpassed\(([^()]*)\)", code):
            if dropped := set(re.findall(r"""["'](\w+)["']""", arguments)) - checked:
                raise ValueError(
                    f"{where} waits for `{min(dropped)}`, which no cell checks: delete it too"
                )
        if cell.role != "check":
            continue
        if (at := declaring_cell(cells, cell.exercise) or 0) > index:
            raise ValueError(f"{where} comes before its declaration: move {place(cells, at)} up")
        if not any(c.kind == "code" and _IMPORTS_CHECK.search(c.source) for c in cells[:index]):
            raise ValueError(f"{where} needs `from mclab.homework import check` in a cell above")


def _require_no_pass(blank: source.Homework) -> list[str]:
    run, cells = try_source(blank), blank.cells
    for index, cell in enumerate(cells):
        if run.verdicts.get(cell.exercise, {}).get("passed"):
            raise ValueError(
                f"{place(cells, index)} passes before the student has written anything: "
                f"put the body of `{cell.exercise}` between ### BEGIN SOLUTION and ### END SOLUTION"
            )
    indices = {number: index for index, (number, _) in enumerate(numbered(cells))}
    return [
        f"In the untouched template, {place(cells, indices[number])} {mishap}. "
        'Put code that needs an answer under `if passed("name"):`.'
        for number, mishap in run.mishaps.items()
    ]


def _oversights(homework: source.Homework) -> list[str]:
    """Return what may be meant, but is more often left over from an edit."""
    edition, cells, remarks = homework.editions[0], homework.cells, []
    checked = {cell.exercise for cell in edition.checks}
    for index, cell in enumerate(cells):
        if cell.role == "answer" and checked.isdisjoint(re.findall(r"\w+", cell.source)):
            remarks.append(f"No check follows {place(cells, index)}, so it earns nothing.")
    for question in edition.questions:
        total = sum(points for points, _ in question.rubric if points > 0)
        if question.rubric and abs(total - question.points) > 1e-9:
            remarks.append(
                f"The rubric of {question.name} adds up to {total:g}, "
                f"but the question is worth {question.points:g}."
            )
    return remarks
