"""CSV files, as any spreadsheet may have saved them."""

import csv
import io
import math
import re
import stat
import unicodedata
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from mclab.teaching.cells import clean, decode

csv.field_size_limit(2**31 - 1)  # a student's answer is as long as they like


class Table(NamedTuple):
    header: list[str]
    rows: list[tuple[int, list[str]]]
    """Those that are not empty, with their numbers in a spreadsheet."""
    delimiter: str


def read(content: bytes, path: Path, is_header: Callable[[list[str]], bool]) -> Table | None:
    """Return the table that starts at the first row that `is_header`, under any title."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path} is a workbook: save it as CSV")
    text = decode(content).rstrip("\x1a\0")
    for delimiter in ",;\t|":
        lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        try:
            rows = ((n, line) for n, line in enumerate(lines, 1) if "".join(line).strip())
            for _, (_, header) in zip(range(10), rows, strict=False):
                if is_header([heading.strip() for heading in header]):
                    return Table(header, list(rows), delimiter)
        except csv.Error as error:
            raise ValueError(f"{path} cannot be read as CSV: {error}") from None
    return None


def write(rows: Iterable[list[str]], delimiter: str = ",", encoding: str = "utf-8-sig") -> bytes:
    """The byte-order mark makes a spreadsheet read accents rightly, and save them so."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(rows)
    return buffer.getvalue().encode(encoding, "replace")


def cell(value: str | float | None) -> str:
    """Write a value so that a spreadsheet cannot take it for a formula."""
    if not isinstance(value, str):
        return "" if value is None else f"{round(value, 6):g}"
    text = clean(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def unguarded(text: str) -> str:
    """Undo `cell`."""
    return re.sub(r"^'(?=\s*[-=+@])", "", text)


def number(text: str) -> float | None:
    """Read a number with a decimal point or comma. Anything else but a blank is a `ValueError`."""
    if not text.strip():
        return None
    plain = unicodedata.normalize("NFKC", text)  # as typed on a Chinese or Japanese keyboard
    value = float(plain.strip().lstrip("'").replace(",", "."))
    if not math.isfinite(value) or "_" in text:
        raise ValueError(text)
    return value


def survives(ours: str, saved: str) -> bool:
    """Tell whether `saved` may be `ours`, after a spreadsheet has had it.

    It may change the line ends, and save in a code page: `Łukasz` is then `?ukasz`, or `Lukasz`.
    """
    ours, saved = (" ".join(unguarded(clean(text)).split()) for text in (ours, saved))
    if ours == saved or ours.isascii():
        return ours == saved
    if len(saved) != len(ours):  # read in a code page, or with two `?` for a rare letter
        as_read = ours.encode().decode("cp1252", "replace")
        return saved in (" ".join(as_read.split()), re.sub("[\U00010000-\U0010ffff]", "??", ours))
    return all(map(_may_become, ours, saved))


def _may_become(letter: str, saved: str) -> bool:
    in_code_page = saved.encode("cp1252", "replace").decode("cp1252") == saved
    is_lost = not letter.isascii() and (in_code_page or unicodedata.category(saved) == "So")
    return letter == saved or is_lost


def require_writable(path: Path) -> None:
    """Refuse a file that a spreadsheet holds: saving it there would undo our work."""
    advice = f"{path} is open in another program, or read-only: close it, and try again"
    for lock in (f".~lock.{path.name}#", f"~${path.name}"):
        if path.with_name(lock).exists():
            raise PermissionError(f"{advice}. If it is not open, delete {lock} beside it")
    try:
        with path.open("r+b"):  # which Windows refuses while Excel has the file
            is_writable = path.stat().st_mode & stat.S_IWUSR
    except FileNotFoundError:
        return
    except PermissionError:
        is_writable = False
    if not is_writable:
        raise PermissionError(advice)
