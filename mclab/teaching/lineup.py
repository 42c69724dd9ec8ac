"""Line a student's cells up with the homework's: put the checks back, and find the answers."""

import difflib
from dataclasses import replace
from itertools import pairwise

from mclab.teaching.cells import Cell, unmarked
from mclab.teaching.renaming import renamed
from mclab.teaching.source import Edition, lines_written, words


def restore(cells: list[Cell], edition: Edition) -> tuple[list[Cell], int]:
    """Return the student's cells with the given ones as they were, and how many had changed.

    Each cell that comes from the homework gets its `name` and its `role` back. A duplicated check
    is kept where it last stands. Every copy of an answer that is still code runs, as it did for its
    author. What was typed inside a statement follows it, as a cell of the student's own.
    """
    cells, originals = renamed(cells, edition), edition.cells
    places = [_place(cell, originals) for cell in cells]
    lined_up: list[tuple[int | None, Cell]] = []
    changed = 0
    for position, (place, cell) in enumerate(zip(places, cells, strict=True)):
        if place is None:
            lined_up.append((None, cell))
            continue
        original = originals[place]
        if original.role in ("answer", "written"):
            text = cell.source if cell.kind == "code" else unmarked(cell.source)
            theirs = replace(cell, source=text, name=original.name, role=original.role)
            lined_up.append((place, theirs))
            continue
        if original.role != "check" or place not in places[position + 1 :]:
            lined_up.append((place, original))
        if words(cell.source) == words(original.source):
            continue
        changed += original.role != "prose"
        if original.role == "given":  # answers may need an import that was added to the set-up
            lined_up.append((None, replace(cell, name="")))
        elif original.role == "prose" and (typed := _added(original.source, cell.source)):
            lined_up.append((None, Cell("markdown", typed, pictures=cell.pictures)))

    for place, original in enumerate(originals):
        if place in places or original.role not in ("given", "check"):
            continue
        changed += 1
        # A check goes back as late as it can, after any cell that the student added for it, and
        # given code as early as it can.
        before = [i for i, (p, _) in enumerate(lined_up) if p is not None and p < place]
        index = before[-1] + 1 if before else 0
        while original.role == "check" and index < len(lined_up) and lined_up[index][0] is None:
            index += 1
        lined_up.insert(index, (place, original))
    return [cell for _, cell in lined_up], changed


def answers(cells: list[Cell], edition: Edition) -> dict[str, list[Cell]]:
    """Return what the student wrote for each written question, from cells that are restored.

    A question is left out if its cell is gone and nothing stands in its place.
    """
    originals = {cell.name: cell for cell in edition.cells if cell.role == "written"}
    found: dict[str, list[Cell]] = {}
    strays: list[tuple[str, Cell]] = []
    above, latest = -1, ""
    for cell in _without_dropped(cells):
        if cell.role != "own":
            above = _place(cell, edition.cells) or 0
        if cell.role == "written":
            latest = cell.name
            theirs = lines_written(cell.source, originals[cell.name])
            found.setdefault(cell.name, []).extend([cell] if theirs else [])
        elif cell.role in ("answer", "check"):
            latest = ""
        elif cell.role == "own" and unmarked(cell.source).strip() not in ("", "YOUR ANSWER HERE"):
            if question := _question_of(cell, edition.cells, above):
                found.setdefault(question, []).append(cell)
            if latest not in ("", question) and cell.kind != "code":
                strays.append((latest, cell))
    # Words further down may be the answer that seems to be missing: the marker decides.
    unanswered = {name for name, written in found.items() if not written}
    for question, cell in strays:
        if question in unanswered:
            found[question].append(cell)
    return found


def _without_dropped(cells: list[Cell]) -> list[Cell]:
    """Leave out a question that is no longer asked: its text, its answer and what follows that."""
    kept: list[Cell] = []
    is_dropped = False
    for above, cell in pairwise([Cell("raw", ""), *cells]):
        # Right under one of our questions, an answer's cell may be a copy that was pasted there.
        is_asked = above.kind == "markdown" and above.role != "written"
        if cell.role == "own" and cell.points and is_asked and not is_dropped:
            is_dropped = True
            if above.role == "own":
                kept.pop()
        is_dropped = is_dropped and cell.role == "own"
        if not is_dropped:
            kept.append(cell)
    return kept


def _question_of(cell: Cell, originals: list[Cell], above: int) -> str:
    """Return the question that an added cell answers, given the homework's cell above it."""
    if cell.name:  # a copy from another notebook, or a question that has been dropped
        return ""
    last = originals[above] if above >= 0 else None
    following = originals[above + 1 :]
    if last and last.role == "written":
        # Words under a figure's cell belong to the comment that follows it.
        is_comment = last.kind == "code" and cell.kind != "code"
        if not (is_comment and following and following[0].role == "written"):
            return last.name
    for other in following:
        if other.role == "written":
            return other.name
        opens_section = other.role == "prose" and other.source.lstrip().startswith("#")
        if opens_section or other.role in ("answer", "check") or cell.kind == "code":
            break
    return ""


def _place(cell: Cell, originals: list[Cell]) -> int | None:
    """Return the index of the homework's cell that this one came from."""
    for place, original in enumerate(originals):
        if cell.name and cell.name == original.name:
            return place
    for place, original in enumerate(originals):
        if cell.id and cell.id == original.id:
            return place
    text = words(cell.source)
    for place, original in enumerate(originals):
        given = words(original.source) if original.role not in ("answer", "written") else ""
        typed_in = original.role == "prose" and len(given) > 40 and given in text
        if given and (text == given or typed_in):
            return place
    return None


def _added(original: str, edited: str) -> str:
    """Return the lines that were typed in a statement."""
    before, after = original.splitlines(), edited.splitlines()
    steps = difflib.SequenceMatcher(None, before, after, autojunk=False).get_opcodes()
    typed = [line for step, _, _, i, j in steps if step != "equal" for line in after[i:j]]
    return "\n".join(typed).strip()
