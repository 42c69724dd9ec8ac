"""Numbers as people write them: decimal commas, grouped thousands, units, degrees and minutes."""

import math
import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from mclab.cable.survey.headings import unit_named
from mclab.engine.types import FloatArray

Cell: TypeAlias = str | float
"""Text, or a number that a workbook already holds as one."""
Row: TypeAlias = tuple[int, list[Cell]]
"""A line's number in the file, and its cells."""

_BLANKS = {"", "-", "--", "---", "?", ".", "nan", "-nan", "na", "n/a", "<na>", "n.a."}
_BLANKS |= {"nd", "n.d.", "null", "none", "nodata", "no data", "missing", r"\n"}
_BLANKS |= {"inf", "-inf", "infinity", "-infinity"}
SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0!|[A-Z]{3,6}[!?])")
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−‐‑‒–—－", "-")
    | dict.fromkeys("\xa0\u202f\u2009", " ")
    | {"’": "'", "．": ".", "\u200b": ""}
)
_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)
        (?P<digits>\d+(?:[.,]\d+|\.)? | [.,]\d+ | [1-9]\d{0,2}(?:[ '.,]\d{3})+(?:[.,]\d+)?)
        (?P<exponent>[eEdD][-+]?\d+)?
        (?:\ ?(?P<unit>[^\W\d]+))?""",
    re.VERBOSE,
)
_PLAIN = {mark: re.compile(rf"-?\d+(?:[{mark}]\d+)?(?:e[-+]\d+)?") for mark in ".,"}
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WELL_FORMED = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([ ',]\d{3})+)(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([ '.]\d{3})+)(,\d*)?"),
}
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"""([-+NSEWO]?)\ ?{_PART}\ ?(?:[°º]\ ?(?:{_PART}\ ?['′]\ ?(?:{_PART}\ ?(?:"|″|''))?)?)?
         \ ?([NSEWO]?)""",
    re.VERBOSE,
)
PLACE = re.compile(
    r"([\d ][^A-Z]*[NSEWO]|[NSEWO][^A-Z]*?)[ ,/]+([\d][^A-Z]*[NSEWO]|[NSEWO][^A-Z]*)"
)
"""Both coordinates in one cell, as maps give them: 48°N 5°W."""


def _tidy(text: str) -> str:
    if not text.isascii():
        text = text.translate(_TYPOGRAPHY).strip()
    # Spreadsheets keep a number as text by writing '12 or ="12".
    return text.removeprefix("=").strip('"').lstrip("'") if text[:1] in "='" else text


def _parts(text: str) -> re.Match[str] | None:
    match = _NUMBER.fullmatch(_tidy(text))
    return match if match and (not match["unit"] or unit_named(match["unit"])) else None


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or says that its value is missing."""
    if not isinstance(cell, str):
        return False
    return _tidy(cell).lower() in _BLANKS or bool(SPREADSHEET_ERROR.fullmatch(cell))


def is_number(cell: Cell) -> bool:
    """Whether a cell is a length or an angle, with either decimal mark."""
    if not isinstance(cell, str) or _PLAIN["."].fullmatch(cell) or _parts(cell):
        return True
    if place := PLACE.fullmatch(cell):
        return all(map(is_number, place.groups()))
    return bool(_ANGLE.fullmatch(_tidy(cell)) and re.search("[°º.,]", cell))  # "S1" is a station


def axis(column: Sequence[Cell]) -> str | None:
    """Return "lat" or "lon" if the letters of a column's first angles say which it is."""
    angles = [_ANGLE.fullmatch(_tidy(str(cell))) for cell in column[:50] if is_number(cell)]
    letters = {letter for angle in angles if angle for letter in angle.group(1, 5)} - {"", "+", "-"}
    if not letters:
        return None
    return "lat" if letters <= set("NS") else "lon" if letters <= set("EWO") else None


def shown_mark(column: Sequence[Cell], angle: bool = False) -> str | None:
    """Return the decimal mark that a cell such as 12,8 or 1,234.5 proves. No angle is 48 000."""
    for cell in column:
        if isinstance(cell, str) and ("." in cell or "," in cell) and (match := _parts(cell)):
            fits = [m for m, form in _WELL_FORMED.items() if form.fullmatch(match["digits"])]
            if len(fits) == 1 or (fits and angle):
                return next(mark for mark in fits if mark in cell or len(fits) == 1)
    return None


def usual_mark(column: Sequence[Cell], lines: Sequence[int], usual: str, doubted: bool) -> str:
    """Return the mark that goes with the delimiter, unless a cell like 1,250 may be thousands."""
    doubts = [
        (line, cell)
        for line, cell in zip(lines, column, strict=True)
        if isinstance(cell, str) and ("." in cell or "," in cell) and _parts(cell)
    ]
    unusual = [doubt for doubt in doubts if usual not in doubt[1]]
    if not doubts or not (doubted or unusual or _looks_grouped(column)):
        return usual
    line, cell = (unusual or doubts)[0]
    mark, other = ".," if "." in cell else ",."
    raise ValueError(
        f"line {line}: {cell} may be a decimal or a number of thousands; "
        f'set decimal="{mark}" for a decimal, or decimal="{other}" for thousands'
    )


def _looks_grouped(column: Sequence[Cell]) -> bool:
    """Whether a column runs like 500, 1.000, 1.500: whole numbers, with a mark past 999."""
    digits = [match["digits"] for cell in column if (match := _parts(str(cell)))]
    whole = [float(text) for text in digits if text.isdecimal()]
    marked = [text for text in digits if _GROUPED.fullmatch(text)]
    if not whole or not marked or max(whole) >= 1000:
        return False
    largest = max(float(text.replace(",", ".")) for text in marked)
    return any(text.endswith("0") for text in marked) or max(whole) > 10 * largest


def numbers(
    column: Sequence[Cell], lines: Sequence[int], decimal: str, angle: bool
) -> tuple[FloatArray, str | None]:
    """Return a column's values, NaN where one is missing, and the unit that its cells carry."""
    values, plain = [], _PLAIN[decimal]
    units: dict[str | None, int] = {}
    for line, cell in zip(lines, column, strict=True):
        if not isinstance(cell, str):
            values.append(cell)
        elif plain.fullmatch(cell):  # nearly every cell, and far quicker than the general case
            values.append(float(cell.replace(",", ".")))
        elif match := _parts(cell):
            values.append(_value(match, decimal, line))
            if match["unit"]:
                units.setdefault(unit_named(match["unit"]), line)
        elif is_blank(cell):
            values.append(math.nan)
        elif angle and (match := _ANGLE.fullmatch(_tidy(cell))):
            values.append(_degrees(match))
        else:
            raise ValueError(f"line {line}: {cell[:40]!r} is not a number; mend it or empty it")
    if len(units) > 1:
        found = " and ".join(f"{unit} on line {line}" for unit, line in units.items())
        raise ValueError(f"one column mixes units, {found}; write it in a single unit")
    return np.array(values, dtype=np.float64), next(iter(units), None)


def _value(match: re.Match[str], decimal: str, line: int) -> float:
    if not _WELL_FORMED[decimal].fullmatch(match["digits"]):
        raise ValueError(
            f"line {line}: {match[0]} is not a number with the decimal mark {decimal!r}; "
            "use one decimal mark throughout"
        )
    digits = re.sub(rf"[^\d{decimal}]", "", match["digits"]).replace(",", ".")
    return float(f"{match['sign']}{digits}e{(match['exponent'] or 'e0')[1:]}")


def _degrees(match: re.Match[str]) -> float:
    before, *parts, after = match.groups("0")
    size: float = sum(float(part.replace(",", ".")) / 60**k for k, part in enumerate(parts))
    return -size if {before, after} & {"-", "S", "W", "O"} else size
