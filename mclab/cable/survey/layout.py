"""Finding the table in a file: its delimiter, its header, and the rows that hold data."""

import re
from collections import Counter
from dataclasses import replace

from mclab.cable.survey import decoding
from mclab.cable.survey.cells import PLACE, Cell, Row, axis, is_blank, is_number
from mclab.cable.survey.delimiters import COMMENT, SPACE, SUMMARY, detect, records, tabs_only_align
from mclab.cable.survey.header_line import find_header, with_units
from mclab.cable.survey.headings import Heading, understand
from mclab.cable.survey.table import Table, which_lines

SAMPLE = 300
"""The form of a table is told from this many rows at each of its ends."""


def from_sheet(name: str, rows: list[Row], delimiter: str | None) -> Table:
    notes = [f"Read the sheet {name!r}."]
    if not rows:
        raise ValueError(f"the sheet {name!r} is empty")
    if not any(any(cell != "" for cell in cells[1:]) for _, cells in rows):
        # A CSV file opened with the wrong delimiter lands whole in the first column.
        return from_lines([(line, str(cells[0])) for line, cells in rows], delimiter, notes)
    comments = [row for row in rows if COMMENT.match(str(row[1][0]))]
    rows = [row for row in rows if not COMMENT.match(str(row[1][0]))]
    texts = {line: "\t".join(map(str, cells)) for line, cells in comments + rows[:SAMPLE]}
    return _assemble(rows, texts, None, notes)


def from_lines(lines: list[tuple[int, str]], delimiter: str | None, notes: list[str]) -> Table:
    lines = [(line, text) for line, text in lines if text.strip()]
    if lines and (declared := re.match(r'(?i)"?sep=(.)', lines[0][1])):
        delimiter, lines = delimiter or declared[1], lines[1:]
    body = [(line, text) for line, text in lines if not COMMENT.match(text)]
    if body and all(re.fullmatch(r'"(?:[^"]|"")*"\s*', text) for _, text in body):
        body = [(line, text.strip()[1:-1].replace('""', '"')) for line, text in body]
    sample = [text for _, text in body[:SAMPLE] + body[SAMPLE:][-SAMPLE:]]
    delimiter = delimiter or detect(sample)
    rows = list(records(body, delimiter))
    if delimiter == "\t" and tabs_only_align(sample):
        rows = [(line, [cell for cell in cells if cell != ""]) for line, cells in rows]
        delimiter = SPACE
    top = lines[: len(lines) - len(body) + SAMPLE] + body[:SAMPLE]
    return _assemble(rows, dict(top), delimiter, notes)


def _assemble(
    rows: list[Row], texts: dict[int, str], delimiter: str | None, notes: list[str]
) -> Table:
    rows = [row for row in rows if row[1].count("") < len(row[1])]
    numeric, width = _layout(rows)
    first = next((line for line, cells in rows if _is_sounding(cells, numeric)), rows[0][0])
    above = dict(sorted(item for item in texts.items() if item[0] < first))
    header_line, names = find_header(above, dict(rows[:SAMPLE]), delimiter, width)
    width = max(width, len(names))
    numeric = [index for index in numeric if index < width]  # a title may be wider than the table
    data, ignored = [], []
    for line, cells in rows:
        if line <= header_line or cells == names:
            continue
        if line < first and _is_caption(cells, numeric, width, bool(names)):
            names = with_units(names, cells)
            ignored += [line] * any(map(is_number, cells))
        elif re.match(SUMMARY, str(cells[0])):
            ignored.append(line)
        else:
            data.append((line, cells))
    while data and _is_caption(data[-1][1], numeric, width, True):
        ignored.append(data.pop()[0])
    decoding.check_size(len(data))
    if ignored:
        notes = [*notes, f"Ignored a title, total or remark on {which_lines(sorted(ignored))}."]
    data = [_fitted(row, len(names) or width, width, numeric, delimiter) for row in data]
    headings = [understand(name) for name in names] + [Heading("")] * (width - len(names))
    title = " ".join(text for line, text in above.items() if line != header_line)
    return _by_letters(Table(headings, data, numeric, title, delimiter, notes))


def _by_letters(table: Table) -> Table:
    """Let N, S, E and W name the coordinates, and give each of a cell's two a column of its own."""
    headings, numeric, top = table.headings, table.numeric, table.rows[:50]
    for index in list(numeric):
        if any(PLACE.fullmatch(str(cells[index])) for _, cells in top):
            for _, cells in table.rows:
                place = PLACE.fullmatch(str(cells[index]))
                cells[index], second = place.groups() if place else (cells[index], "")
                cells.append(second)
            headings[index] = Heading(headings[index].text)
            numeric.append(len(headings))
            headings.append(headings[index])
    if not any(heading.role in {"lon", "lat"} for heading in headings):
        for index in numeric:
            if role := axis([cells[index] for _, cells in top]):
                headings[index] = replace(headings[index], role=role)
    return table


def _layout(rows: list[Row]) -> tuple[list[int], int]:
    """Return the columns that hold numbers, and the usual width of a row."""
    sample = [cells for _, cells in rows[:SAMPLE] + rows[SAMPLE:][-SAMPLE:]]
    full = [cells for cells in sample if sum(map(is_number, cells)) >= 2]
    if not full:
        last = f" (line {rows[-1][0]} reads {rows[-1][1]!s:.60})" if rows else ""
        raise ValueError(
            f"no row holds two numbers, a position and a depth{last}; if it should, name what "
            'parts the columns, as in delimiter=";"'
        )
    # In a tie the later rows win, because a title comes first.
    width = Counter(map(len, reversed(full))).most_common(1)[0][0]
    counts = Counter(i for cells in full for i, cell in enumerate(cells) if is_number(cell))
    numeric = sorted(i for i, count in counts.items() if 2 * count > len(full))
    return numeric if len(numeric) >= 2 else sorted(counts), width


def _is_sounding(cells: list[Cell], numeric: list[int]) -> bool:
    found = [cells[i] for i in numeric if i < len(cells) and not is_blank(cells[i])]
    return len(found) >= 2 and all(map(is_number, found))


def _is_caption(cells: list[Cell], numeric: list[int], width: int, has_header: bool) -> bool:
    """Whether a row at the edge of the data is prose, and not a sounding with a faulty cell."""
    found = [cells[i] if i < len(cells) else "" for i in numeric]
    if _is_sounding(cells, numeric) or all(map(is_blank, cells)):
        return False
    if is_number(found[0]):
        return len(cells) == 1 and not has_header
    if len(cells) != width or not any(map(is_number, found)):
        return True
    # Above a table with no header, "Survey,2024" is a title and "about 0,-3" a faulty sounding.
    return not (has_header or is_blank(found[0]) or re.search(r"\d", str(found[0])))


def _fitted(row: Row, named: int, width: int, numeric: list[int], delimiter: str | None) -> Row:
    """Bring a row to the table's width, unless its numbers may have slid into other columns."""
    line, cells = row
    if len(cells) == named == width:
        return row
    if delimiter is not None and any(map(is_number, cells[named:])):
        raise ValueError(
            f"line {line} has {len(cells)} cells where {named} were expected; if a cell holds "
            "the delimiter, as 12,8 holds a comma, quote it or save the file with semicolons"
        )
    if delimiter == SPACE and len(cells) <= numeric[-1]:
        return line, [""] * width  # padding does not show which cell is the missing one
    return line, (cells + [""] * width)[:width]
