"""Telling the header from the titles and comments above a table."""

import re

from mclab.cable.survey.cells import Cell, is_number
from mclab.cable.survey.delimiters import COMMENT, SPACE, split
from mclab.cable.survey.headings import understand, unit_named, words


def find_header(
    above: dict[int, str], rows: dict[int, list[Cell]], delimiter: str | None, width: int
) -> tuple[int, list[str]]:
    """Return the number and the cells of the last line above the data that reads as a header."""
    fallback: tuple[int, list[str]] = 0, []
    for line, text in reversed(above.items()):
        if {"vs", "versus", "against", "fonction"} & set(words(text)):
            continue  # "depth (m) against distance (km)" does not give the order of the columns
        parted = line in rows and delimiter != SPACE
        own = [str(cell) for cell in rows[line]] if parted else []
        splits = _other_splits(text, width)
        for names in [own, *splits]:
            if len({understand(name).role for name in names} - {None}) >= 2:
                return line, names
        if not parted:  # a comment or spaced words may be a title: ask for a unit in each name
            own = next((names for names in splits if all(understand(n).unit for n in names)), [])
        filled = [name for name in own if name]
        plausible = len(filled) >= 2 and len(own) >= width and not any(map(is_number, filled))
        if plausible and all(map(unit_named, filter(None, fallback[1]))):  # none yet, or units
            fallback = line, own
    return fallback


def _other_splits(text: str, width: int) -> list[list[str]]:
    """Ways to cut a line into `width` headings, when a heading may itself hold spaces."""
    text = re.sub(r"(?i)^\s*(columns|colonnes|fields)\s*:", "", COMMENT.sub("", text, count=1))
    splits = [[str(cell) for cell in split(text.strip(" "), mark)] for mark in "\t;|,"]
    splits += [re.split(gap, text.strip()) for gap in (r"\s{2,}|\t", r"(?<=[)\]])\s+")]
    joined: list[str] = []
    glued = re.sub(r"[(\[][^)\]]*", lambda bracket: bracket[0].replace(" ", "\xa0"), text)
    for word in map(str, split(glued, SPACE)):
        if joined and (word[:1] in "([" or unit_named(word) or word in {"in", "en", "/"}):
            joined[-1] += " " + word
        else:
            joined.append(word)
    return [names for names in [*splits, joined] if len(names) == width]


def with_units(names: list[str], cells: list[Cell]) -> list[str]:
    """Add to each heading the unit on a line below it."""
    if not names or not any(unit_named(word) for cell in cells for word in words(str(cell))):
        return names
    units = [str(cell).strip("()[]") for cell in cells] + [""] * len(names)
    return [f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=False)]
