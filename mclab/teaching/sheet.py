"""`written.csv`, in which the instructor may type marks, comments and columns of their own."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from mclab.teaching import tables
from mclab.teaching.downloads import identity
from mclab.teaching.papers import Entry

Row = dict[str, str]

COLUMNS = ["student", "question", "max_mark", "mark", "comment", "note", "answer", "paper_code"]


class Sheet:
    """The file's rows. Reading stops at any doubt, before something typed can be lost."""

    def __init__(self, path: Path) -> None:
        self.path, self.columns, self.delimiter = path, COLUMNS, ","
        self.rows: dict[int, Row] = {}
        self.content = path.read_bytes() if path.exists() else b""
        if self.content.strip():
            self._read()

    def owners(self, entries: Iterable[Entry]) -> Iterator[tuple[Entry | None, Row]]:
        """Yield each row with its student, whose name a spreadsheet may have spoilt."""
        entries = list(entries)
        names = {identity(name): entry for entry in entries for name in entry.aliases}
        names |= {identity(entry.student): entry for entry in entries}
        codes = {entry.code: entry for entry in entries}
        taken = set()
        for number, row in self.rows.items():
            name = identity(row["student"])
            entry = names.get(name) or codes.get(row["paper_code"].strip())
            if entry is None:
                alike = {e.key: e for ours, e in names.items() if tables.survives(ours, name)}
                if len(alike) > 1 and is_typed_in(row):
                    raise ValueError(
                        f"{self._where(number, row)}: this name has lost letters, and could be "
                        f"{' or '.join(e.student for e in alike.values())}: type it again, and "
                        "save as CSV UTF-8"
                    )
                entry = alike.popitem()[1] if len(alike) == 1 else None
            if entry is not None:
                if (key := (entry.key, row["question"].strip())) in taken:
                    raise ValueError(
                        f"{self._where(number, row)}: this answer has two rows; delete one"
                    )
                taken.add(key)
            yield entry, row

    def holding(self, rows: Iterable[Row]) -> bytes:
        """Return the file's content with these rows, in the instructor's order of columns."""
        lines = ([row.get(column, "") for column in self.columns] for row in rows)
        return tables.write([[name.rstrip("\0") for name in self.columns], *lines], self.delimiter)

    def _read(self) -> None:
        table = tables.read(self.content, self.path, _is_header)
        if table is None:
            raise ValueError(f"{self.path} must start with the columns student, question and mark")
        width = max(len(line) for line in [table.header, *(line for _, line in table.rows)])
        header: list[str] = []
        for k, name in enumerate(table.header + [""] * (width - len(table.header)), 1):
            name = _ours(name) if _ours(name) in COLUMNS else name.strip() or f"column {k}"
            while name in header:  # two columns under one heading both keep their values
                name += "\0"
            header.append(name)
        for number, line in table.rows:
            if line != table.header:
                row = dict.fromkeys(set(COLUMNS) - {"answer"}, "")
                row.update(zip(header, line, strict=False))
                self._require_mark(number, row)
                self.rows[number] = row
        self.columns = header + [name for name in COLUMNS if name not in header]
        self.delimiter = table.delimiter

    def _require_mark(self, number: int, row: Row) -> None:
        if not row["question"].strip():  # a total or a remark under the table
            return
        try:
            mark, most = tables.number(row["mark"]), tables.number(row["max_mark"])
            valid = mark is None or (mark >= 0 and (most is None or mark <= most))
        except ValueError:
            valid = False
        if not valid:
            raise ValueError(
                f"{self._where(number, row)}: the mark must be a number from 0 to "
                f"{row['max_mark'] or 'max_mark'}, got {row['mark']!r}"
            )

    def _where(self, number: int, row: Row) -> str:
        return f"{self.path}, row {number} ({row['student']}, {row['question']})"


def is_typed_in(row: Row) -> bool:
    ours = set(COLUMNS) - {"mark", "comment"}
    return any(value.strip() for column, value in row.items() if column not in ours)


def _ours(heading: str) -> str:
    return "_".join(heading.lower().split())


def _is_header(row: list[str]) -> bool:
    return {"student", "question", "mark"} <= set(map(_ours, row))
