"""Recognise the questions of a template whose source has since gained or lost some.

An instructor's questions are named in order: `question`, `question-2`, and so on. So are the copies
of one of the course's: `read-qq`, `read-qq-2`. Such a name can pass to another question.
"""

import re
from dataclasses import replace

from mclab.teaching.cells import Cell
from mclab.teaching.source import Edition, words


def renamed(cells: list[Cell], edition: Edition) -> list[Cell]:
    """Return a student's cells, with each such question under the name that it has today.

    One that is no longer asked gets a name that the homework does not have, and loses its id.
    """
    taken = {cell.name for cell in (*cells, *edition.cells)}
    stems = {q.name for q in edition.questions if q.name == "question" or f"{q.name}-2" in taken}
    theirs, ours = _questions(cells, stems), _questions(edition.cells, stems)
    names = {cell.name: new.name for cell, _ in theirs for new, _ in ours if _same_id(cell, new)}
    # A program may have changed the ids: a question is then told by the cell that asks it.
    for new, above in ours:
        for cell, before in theirs:
            is_free = cell.name not in names and new.name not in names.values()
            if is_free and cell.kind == new.kind and _holds(before, above[-1:]):
                names[cell.name] = new.name

    # Failing both, a name is believed only if nothing shows that the questions have changed.
    same_names = {cell.name for cell, _ in theirs} == {new.name for new, _ in ours}
    has_ids = any(_same_id(cell, original) for cell in cells for original in edition.cells)
    if same_names and all(old == new for old, new in names.items()):
        for new, above in ours:
            if not has_ids or _holds(cells, above[-1:]):
                names[new.name] = new.name

    numbered = {cell.name for cell, _ in theirs}
    return [
        replace(cell, name=names.get(cell.name, "(dropped)"), id="")
        if cell.name in numbered
        else cell
        for cell in cells
    ]


def _questions(cells: list[Cell], stems: set[str]) -> list[tuple[Cell, list[Cell]]]:
    """Return the questions that are named in order, each with the cells from the last one on."""
    found, start = [], 0
    for index, cell in enumerate(cells):
        if stems & {cell.name, re.sub(r"-\d+$", "", cell.name)}:
            found.append((cell, cells[start:index]))
            start = index
    return found


def _holds(cells: list[Cell], originals: list[Cell]) -> bool:
    return any(
        _same_id(cell, original) or words(cell.source) == words(original.source)
        for cell in cells
        for original in originals
    )


def _same_id(one: Cell, other: Cell) -> bool:
    """An id that only counts the cells, as some programs make them, tells nothing."""
    return one.id == other.id and not re.fullmatch(r"\d{0,4}", one.id)
