"""A survey's table: its headings, its rows, and the numbers in its columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mclab.cable.survey.cells import Cell, Row, numbers, shown_mark, usual_mark
from mclab.cable.survey.headings import Heading
from mclab.engine.types import FloatArray


@dataclass(frozen=True)
class Table:
    """Rows of data, all as wide as `headings`, which are blank if the file has no header."""

    headings: list[Heading]
    rows: list[Row]
    numeric: list[int]
    """The columns that hold numbers."""
    title: str
    delimiter: str | None
    notes: list[str]
    decimal: str | None = None
    missing: float | None = None
    plain: tuple[np.ndarray, ...] | None = None
    """The line numbers and the cells of further rows, which NumPy has parsed."""
    every_row: Callable[[], list[Row]] = list
    """Reads the file again, cell by cell."""

    @cached_property
    def lines(self) -> NDArray[np.int64]:
        lines = np.array([line for line, _ in self.rows], dtype=np.int64)
        return np.sort(np.append(self.plain[0], lines), kind="stable") if self.plain else lines

    def name(self, *indices: int) -> str:
        texts = {index: self.headings[index].text for index in indices}
        return " with ".join(repr(text) if text else f"column {i + 1}" for i, text in texts.items())

    def column(self, index: int) -> list[Cell]:
        return [cells[index] for _, cells in self.rows]

    def numbers(
        self, indices: list[int], angles: Sequence[int] = ()
    ) -> tuple[FloatArray, list[str | None]]:
        """Return a row of values for each of these columns, and any unit written in its cells.

        A column that does not show its decimal mark has that of the others.
        """
        shown = {i: shown_mark(self.column(i), i in angles) for i in indices}
        usual = "," if self.delimiter == ";" else "."
        marks = {mark for mark in shown.values() if mark}
        commas = ("," in str(cell) for index in indices for cell in self.column(index))
        if usual == "," and any(shown[index] == "." for index in angles) and any(commas):
            marks.add(",")  # coordinates are often pasted with points into a sheet of commas
        common = self.decimal or (next(iter(marks)) if len(marks) == 1 else None)
        lines = [line for line, _ in self.rows]
        rows, units = [], []
        for index in indices:
            column = self.column(index)
            mark = shown[index] or common or usual_mark(column, lines, usual, doubted=bool(marks))
            angle = index in angles or not self.headings[index].text
            values, unit = numbers(column, lines, mark, angle)
            if self.plain and self.plain[1][str(index)].dtype.kind == "U":
                # NumPy was told to pass over this column: an angle such as W5 looks like a label.
                return replace(self, rows=self.every_row(), plain=None).numbers(indices, angles)
            if self.plain:
                at = np.searchsorted(self.plain[0], lines)
                values = np.insert(self.plain[1][str(index)], at, values)
            rows.append(values)
            units.append(unit)
        return np.array(rows), units


def which_lines(lines: Sequence[int] | NDArray[np.int64]) -> str:
    """Name a few lines in a message."""
    shown = ", ".join(map(str, lines[:5])) + (", …" if len(lines) > 5 else "")
    return f"line{'s' * (len(lines) > 1)} {shown}"
