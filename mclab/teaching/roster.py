"""Moodle's grading worksheet or Canvas's gradebook export, and the same file with marks in it."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from mclab.teaching import tables
from mclab.teaching.cells import clean

_NAMES = ("student", "lastname", "firstname", "full name")


class Roster:
    """A platform's list of students. `column` names the one that takes the marks."""

    def __init__(self, path: Path, homework: str, column: str = "") -> None:
        content = path.read_bytes()
        self.path, self.content = path, content
        table = tables.read(content, path, _is_canvas) or tables.read(content, path, _is_moodle)
        if table is None:
            raise ValueError(
                f"{path} is neither Moodle's grading worksheet nor Canvas's gradebook export"
            )
        self.table, self.header = table, [" ".join(text.split()) for text in table.header]
        self.rows = [row + [""] * (len(self.header) - len(row)) for _, row in table.rows]
        self.platform = "Canvas" if _is_canvas(self.header) else "Moodle"
        self.students: dict[str, list[str]] = {}
        """Each student's row, by id."""
        self.names: dict[str, str] = {}
        self._find_students()
        if self.platform == "Canvas":
            columns = [k for k, text in enumerate(self.header) if re.search(r"\(\d+\)$", text)]
            self.index = self._choose(column, columns, self._named_like(homework, columns))
            points = (row for row in self.rows if "points possible" in str(row).lower())
            self.maximum = next((_number(row[self.index]) for row in points), None)
        else:
            columns = self._before_a_maximum()
            named = [k for k, text in enumerate(self.header) if text.lower() == "grade"]
            self.index = self._choose(column, named or columns, [])
            self.maximum = self._moodle_maximum()
        if self.maximum is not None and self.maximum <= 0:
            raise ValueError(f"{path}: {self.column!r} is out of 0: give the assignment its points")

    @property
    def column(self) -> str:
        return self.header[self.index]

    def mark_of(self, id: str) -> str:
        """Return the mark that the platform has."""
        return self.students[id][self.index].strip()

    def filled(self, marks: Mapping[str, float]) -> bytes:
        """Return the file with these marks, by id. All else stays as it is."""
        numbers = (text for row in self.rows for text in row[self.index : self.index + 2])
        has_commas = any(re.fullmatch(r"\d+,\d+", text.strip()) for text in numbers)
        ids = {id(row): key for key, row in self.students.items()}
        rows = [self.table.header]
        for row in self.rows:
            rows.append(list(row))
            if (key := ids.get(id(row), "")) in marks:
                text = f"{marks[key]:.2f}"
                rows[-1][self.index] = text.replace(".", ",") if has_commas else text
        delimiter = self.table.delimiter if self.table.delimiter == ";" else ","
        has_mark = self.content.startswith(b"\xef\xbb\xbf")
        return tables.write(rows, delimiter, "utf-8-sig" if has_mark else "utf-8")

    def _find_students(self) -> None:
        lowered = [text.lower() for text in self.header]
        is_canvas = self.platform == "Canvas"
        place = next((lowered.index(h) for h in ("id", "identifier") if h in lowered), 0)
        named = [k for k, heading in enumerate(lowered) if heading in _NAMES]
        # In another language the names come second. Under anonymous marking there are none.
        guessed = [] if named or "identifier" in lowered else [1]
        # In Moodle the word before the number is in the site's language.
        pattern = r"'?(\d+)(?:[.,]0+)?" if is_canvas else r"\D*(\d+)"
        for (number, _), row in zip(self.table.rows, self.rows, strict=True):
            if match := re.fullmatch(pattern, row[place].strip()):
                if (id := str(int(match[1]))) in self.students:
                    raise ValueError(f"{self.path}, row {number}: the id {id} has two rows")
                self.students[id] = row
                name = ", ".join(row[k].strip() for k in named + guessed)
                self.names[id] = clean(" ".join(name.split()))
            elif re.search(r"\d", row[place]):
                raise ValueError(f"{self.path}, row {number}: {row[place]!r} is not an id")
        if not self.students:
            raise ValueError(f"{self.path} lists no student with an id: download it again")
        if guessed and max(Counter(self.names.values()).values()) > len(self.names) / 2 > 1:
            self.names = dict.fromkeys(self.names, "")  # these were statuses

    def _choose(self, wanted: str, columns: list[int], likely: list[int]) -> int:
        if wanted:
            text, lowered = " ".join(wanted.lower().split()), [h.lower() for h in self.header]
            exact = [k for k, h in enumerate(lowered) if text in (h, re.sub(r" \(\d+\)$", "", h))]
            likely = exact or [k for k in columns if text in lowered[k]]
        elif len(columns) == 1:
            likely = columns
        if len(likely) != 1:
            listed = ", ".join(repr(self.header[k]) for k in columns or range(len(self.header)))
            problem = (
                f"{wanted!r} names no single column." if wanted else "which column takes the marks?"
            )
            raise ValueError(f"{self.path}: {problem} Give --column one of {listed}")
        return likely[0]

    def _named_like(self, homework: str, columns: list[int]) -> list[int]:
        """Return the assignments whose title has the homework's topic, or else its number."""
        titles = {k: f" {_words(re.sub(r'[(][0-9]+[)]$', '', self.header[k]))} " for k in columns}
        topic = re.sub(r"^\d+ ", "", _words(homework))
        number = re.match(r"(?:(?:homework|hw) )?(\d+) ", f"{_words(homework)} ")
        numbered = [
            k
            for k, title in titles.items()
            if number
            and re.fullmatch(rf" (homework|hw) {number[1]} ", title)
            and not any(row[k].strip() for row in self.students.values())
        ]
        return [k for k, title in titles.items() if f" {topic} " in title] or numbered

    def _before_a_maximum(self) -> list[int]:
        """Find Moodle's grades in any language: the next column has one number for everyone, and
        the one after that has words."""
        columns = [
            {row[k].strip() for row in self.students.values()} for k in range(len(self.header))
        ]
        return [
            k
            for k in range(1, len(columns) - 2)
            if all(_number(text) is not None for text in columns[k] - {""})
            and len(columns[k + 1]) == 1
            and all(map(_number, columns[k + 1]))
            and not any(map(_number, columns[k + 2]))
        ]

    def _moodle_maximum(self) -> float:
        lowered = [text.lower() for text in self.header]
        place = lowered.index("maximum grade") if "maximum grade" in lowered else self.index + 1
        maxima = {_number("".join(row[place : place + 1])) for row in self.students.values()}
        if len(maxima) != 1 or (maximum := maxima.pop()) is None:
            raise ValueError(
                f"{self.path} lacks one maximum for everyone after {self.column!r}: download it "
                "again, from an assignment that is graded in points, not on a scale"
            )
        return maximum


def _is_canvas(row: list[str]) -> bool:
    headings = {text.lower() for text in row}
    return "id" in headings and bool(headings & {"student", "lastname"})


def _is_moodle(row: list[str]) -> bool:
    """Its headings are in the site's language, so any full row of words will do."""
    return sum(map(bool, row)) >= 4 and not re.search(r"\d", row[0])


def _number(text: str) -> float | None:
    try:
        return tables.number(text)
    except ValueError:
        return None


def _words(text: str) -> str:
    """Return `hw 2 inversion` for `HW02_Inversion`."""
    return " ".join(word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", text.lower()))
