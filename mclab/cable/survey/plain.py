"""Handing the bulk of a long file to `np.loadtxt`, once its two ends have shown its form."""

import re
from dataclasses import replace

import numpy as np

from mclab.cable.survey import decoding, layout
from mclab.cable.survey.cells import is_blank, is_number, shown_mark
from mclab.cable.survey.delimiters import SPACE, SUMMARY
from mclab.cable.survey.table import Table

# A comment, or a line with no digit. The first test lets most lines go by at once.
_NO_DATA = re.compile(r'\n(?!\d)(?:[ \t"]*(?:#|%|//)|[^\d\n]*(?=\n))')


def cell_by_cell(blocks: list[tuple[int, str]], delimiter: str | None) -> Table:
    """Find the table in blocks of text, without NumPy's help."""
    lines = [line for n, text in sorted(blocks) for line in enumerate(text.split("\n"), n)]
    return layout.from_lines(lines, delimiter, [])


def from_text(blocks: list[tuple[int, str]], delimiter: str | None, decimal: str | None) -> Table:
    """Find the table in blocks of text, which are used up to save memory."""
    ends = []
    for end in 0, -1:
        seen = 0
        while blocks and seen <= layout.SAMPLE:
            ends.append(blocks.pop(end))
            seen += _data_lines(ends[-1][1])
    table = cell_by_cell(ends, delimiter)
    if not blocks or not table.rows:
        return cell_by_cell(ends + blocks, delimiter) if blocks else table
    size = len(table.rows)
    if size + blocks[-1][0] - blocks[0][0] + blocks[-1][1].count("\n") > decoding.MAX_ROWS:
        decoding.check_size(size + sum(_data_lines(text) for _, text in blocks))

    parser, parsed, odd = PlainRows(table, decimal), [], []
    while blocks:
        if rows := parser.parse(*(block := blocks.pop(0))):
            parsed.append(rows)
        else:
            odd.append(block)
    table = cell_by_cell(ends + odd, delimiter) if odd else table
    return replace(table, plain=tuple(map(np.concatenate, zip(*parsed, strict=True))) or None)


def _data_lines(block: str) -> int:
    return block.count("\n") - len(_NO_DATA.findall("\n" + block))


class PlainRows:
    """A parser for blocks of rows that have the form of `table`'s, and nothing unusual."""

    def __init__(self, table: Table, decimal: str | None) -> None:
        columns = [table.column(index) for index in range(len(table.headings))]
        self.text = [not all(is_number(c) or is_blank(c) for c in set(cells)) for cells in columns]
        self.empty = [str(i) for i, cells in enumerate(columns) if not any(cells)]
        self.marks = {decimal, *map(shown_mark, columns)} - {None}
        self.delimiter = table.delimiter or SPACE
        fields = [(str(i), "U1" if text else "f8") for i, text in enumerate(self.text)]
        self.dtype = np.dtype(fields)

    def parse(self, first: int, block: str) -> tuple[np.ndarray, np.ndarray] | None:
        """Return the rows' line numbers and cells, or None if they must be read one by one."""
        if not self._is_ordinary(block):
            return None
        mark = self.delimiter
        if self.marks == {","} and mark != ",":
            block = block.replace(".", "?").replace(",", ".")  # so a point is not a number
        elif self.marks != {"."} and "." in block:
            return None
        if mark != SPACE:  # NumPy refuses an empty cell
            for after in (mark, mark, "\n"):
                block = block.replace(mark + after, f"{mark}nan{after}")
        lines = block.split("\n")
        filled = first + np.flatnonzero(np.fromiter(map(bool, lines), bool))
        try:
            delimiter = None if mark == SPACE else mark
            cells = np.loadtxt(lines, self.dtype, None, delimiter, quotechar='"', ndmin=1)
        except ValueError:
            return None
        # A number in a column that is empty elsewhere may have slid there.
        slid = any(np.isfinite(cells[name]).any() for name in self.empty)
        return None if slid or len(cells) != len(filled) else (filled, cells)

    def _is_ordinary(self, block: str) -> bool:
        """Rule out what NumPy would misread: comments, totals, and thousands parted by a space."""
        if block.isspace() or "#" in block or (self.delimiter == SPACE and not block.isascii()):
            return False
        aside = rf'\n[ "]*(?:%|//|{SUMMARY})'
        return not (self.text[0] and re.search(aside, "\n" + block))
