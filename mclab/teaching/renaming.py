"""Recognise the questions of a template whose source has since gained or lost some.

An instructor's questions are named in order: `question`, `question-2`, and so on. So are the copies
of one of the course's: `read-qq`, `read-qq-2`. Such a name can pass to another question.
"""

import re
from dataclasses import replace
from itertools import groupby

from mclab.teaching.cells import Cell
from mclab.teaching.source import Edition, words


def renamed(cells: list[Cell], edition: Edition) -> list[Cell]:
    """Return a student's cells, with each such question under the name that it has today.

    One that is no longer asked gets a name that the homework does not have, and loses its id.
    """
    taken = {cell.name for cell in (*cells, *edition.cells)}
    stems = {q.name for q in edition.questions if q.name == "question" or f"{q.name}-2" in taken}
    in_order = {name for name in taken if stems & {name, re.sub(r"-\d+$", "", name)}}
    old, new = ({c.name for c in version} & in_order for version in (cells, edition.cells))
    shared = [(c.name, same.name) for c in cells for same in edition.cells if _same_id(c, same)]
    by_id = {then: now for then, now in shared if then in old and now in new}

    # A program may have changed the ids: questions are then told by the text that asks them.
    asked, by_text = set[str](), dict[str, str]()
    questions = (question for question in edition.questions if question.name in new)
    for prompt, group in groupby(questions, lambda question: question.prompt):
        if prompt and any(_is_copy(cell, prompt) for cell in cells):
            ours, theirs = [question.name for question in group], _under(prompt, cells, old)
            asked.update(ours)
            if len(theirs) == len(ours):
                by_text.update(zip(theirs, ours, strict=True))
    names = {then: now for then, now in by_text.items() if now not in by_id.values()} | by_id
    is_unchanged = all(then == now for then, now in names.items())
    if old == new and not asked <= set(names.values()):
        # A text has lost its answer, so it may be the student who has moved the cells.
        names = {then: now for then, now in names.items() if then == now} | by_id

    # Failing both, a name is believed only if nothing shows that the questions have changed.
    if is_unchanged and old | asked == new:
        names |= {name: name for name in (asked if shared else old)}
    return [
        replace(cell, name=names.get(cell.name, "(dropped)"), id="") if cell.name in old else cell
        for cell in cells
    ]


def _under(prompt: Cell, cells: list[Cell], names: set[str]) -> list[str]:
    """Return those of some names that stand between a text and the next, in order of number."""
    found, is_under = set(), False
    for cell in cells:
        if cell.name not in names and cell.kind == "markdown":
            is_under = _is_copy(cell, prompt)
        elif is_under and cell.name in names:
            found.add(cell.name)
    return sorted(found, key=lambda name: (len(name), name))


def _is_copy(cell: Cell, original: Cell) -> bool:
    return _same_id(cell, original) or words(cell.source) == words(original.source)


def _same_id(one: Cell, other: Cell) -> bool:
    """An id that only counts the cells, as some programs make them, tells nothing."""
    return one.id == other.id and not re.fullmatch(r"\d{0,4}", one.id)
