"""From a file's bytes to lines of text, or to the rows of a worksheet."""

import re
import warnings
import zipfile
from contextlib import closing, suppress
from io import BytesIO, TextIOWrapper
from itertools import islice
from pathlib import Path
from typing import Any

from mclab.cable.survey.cells import Cell, Row, is_number

MAX_BYTES = 100_000_000
MAX_ROWS = 1_000_000
# Room for titles, comments and blank lines, so that the limit on rows is the one that users meet.
_LINES_PER_ROW = 3
_THIN_IT = "keep only the soundings along the route, or one in ten"
_BLOCK = 16_384  # characters: one odd row slows the reading of its block, and of no other

_OTHER_FORMATS = {
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*"): "a picture",
    (b"%PDF",): "a PDF document",
    (b"\xd0\xcf\x11\xe0",): "an old or password-protected Office file",
    (b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf"): "a compressed file",
    (b"CDF\x01", b"CDF\x02", b"\x89HDF"): "a NetCDF or HDF grid",
}
_SAVE_AS = "save the soundings as CSV or .xlsx"
# In a worksheet's XML, a row that begins with two numbers: no header, total, remark or empty row.
_NUMBER_CELL = rb'<c r="\w++"(?: s="\d++")?(?: t="n")?><v>[^<]++</v></c>'
_SOUNDING = re.compile(rb"<row[^>]*+>" + 2 * _NUMBER_CELL)


def load(path: Path) -> bytes:
    """Return the bytes of a file that is neither too large nor of a format that we cannot read."""
    if path.is_dir():
        raise ValueError("this is a folder; name the survey file in it")
    with path.open("rb") as file:  # a pipe shows its size only when it is read
        if path.stat().st_size > MAX_BYTES or len(content := file.read(MAX_BYTES + 1)) > MAX_BYTES:
            raise ValueError(f"the file is over the limit of {MAX_BYTES // 10**6} MB; {_THIN_IT}")
    for signatures, kind in _OTHER_FORMATS.items():
        if content.startswith(signatures):
            raise ValueError(f"this is {kind}, not a table; {_SAVE_AS}")
    return content


def text_blocks(content: bytes, encoding: str | None) -> list[tuple[int, str]]:
    """Decode a text file into blocks of whole lines, each with the number of its first line."""
    name = encoding or _encoding(content)
    blocks, line = [], 1
    try:
        file = TextIOWrapper(BytesIO(content), name, newline="")
        while block := file.read(_BLOCK) + file.readline():
            for more in islice(file, 20 * (block.count('"') % 2)):  # a line break in quotes
                block += more
                if more.count('"') % 2:
                    break
            block = block.replace("\ufeff", "").rstrip("\x1a\0")  # DOS ends a file with Ctrl-Z
            block = block.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            blocks.append((line, block))
            line += block.count("\n")
            check_size(line // _LINES_PER_ROW)
    except LookupError:
        raise ValueError(f"encoding must name one, such as 'cp1252', got {name!r}") from None
    except UnicodeError:
        raise ValueError(
            f'the file is not valid {name}; name its encoding, as in encoding="latin-1"'
        ) from None
    head = next((block[:4096] for _, block in blocks if block.strip()), None)
    if head is None:
        raise ValueError("the file is empty")
    if len(re.findall(r"[\0-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise ValueError(f"this is binary data, not a table; {_SAVE_AS}")
    if re.match(r'\s*(<[?!a-zA-Z]|\{\s*["\\]|\[\s*[\[{])', head):
        raise ValueError(f"this is markup (JSON, XML, HTML or RTF), not a table; {_SAVE_AS}")
    return blocks


def _encoding(content: bytes) -> str:
    # UTF-32 comes first: its little-endian byte-order mark begins like that of UTF-16.
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"):
        if content.startswith("\ufeff".encode(name)):
            return name
    head = content[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    # Digits are the same in every code page, so a wrong guess here cannot change a number.
    for name in ("utf-8", "cp1252"):
        with suppress(UnicodeError):
            content.decode(name)
            return name
    return "latin-1"


def check_size(rows: int) -> None:
    if rows > MAX_ROWS:
        raise ValueError(f"the file is over the limit of {MAX_ROWS} soundings; {_THIN_IT}")


def worksheet_rows(content: bytes, sheet: str | int | None) -> tuple[str, list[Row]]:
    """Return the name and the rows of the chosen worksheet, or of the only one with a table."""
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it drops; we read values only.
        warnings.filterwarnings("ignore", module="openpyxl")
        with closing(_open_workbook(content, sheet)) as book:
            sheets = {page.title: page for page in book.worksheets}
            name = _only_table(sheets) if sheet is None else _named(list(sheets), sheet)
            return name, _rows(sheets[name], _LINES_PER_ROW * (MAX_ROWS + 1))


def _open_workbook(content: bytes, sheet: str | int | None) -> Any:
    import openpyxl

    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            excess = _excess(archive, sheet)
        if not excess:
            return openpyxl.load_workbook(BytesIO(content), read_only=True, data_only=True)
    except Exception as error:  # a damaged archive fails in the zip, XML or openpyxl layer
        raise ValueError(
            f"this is a damaged workbook, or an archive of another kind (.ods, .zip); {_SAVE_AS}"
        ) from error
    raise ValueError(excess)


def _excess(archive: zipfile.ZipFile, sheet: str | int | None) -> str | None:
    """Say which limit a workbook is over, if that shows before its cells are read."""
    if sum(member.file_size for member in archive.infolist()) > 2 * MAX_BYTES:
        return f"the workbook unpacks to over {2 * MAX_BYTES // 10**6} MB; save it as CSV"
    pages = [name for name in archive.namelist() if "/worksheets/" in name]
    sizes = (sum(1 for _ in _SOUNDING.finditer(archive.read(name))) for name in pages)
    if sheet is None and any(size > MAX_ROWS for size in sizes):
        advice = f"{_THIN_IT}, or choose another sheet, as in sheet=2"
        return f"a sheet is over the limit of {MAX_ROWS} soundings; {advice}"
    return None


def _named(names: list[str], sheet: str | int) -> str:
    for name in names:
        if isinstance(sheet, str) and name.casefold() == sheet.casefold():
            return name
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise ValueError(f"sheet must be one of {names} or its number from 1, got {sheet!r}")


def _only_table(sheets: dict[str, Any]) -> str:
    tables = [
        name
        for name, page in sheets.items()
        if sum(sum(map(is_number, cells)) >= 2 for _, cells in _rows(page, 500)) >= 2
    ]
    if len(tables) > 1:
        raise ValueError(f'the sheets {tables} all hold tables; choose, as in sheet="{tables[0]}"')
    return (tables or list(sheets))[0]


def _rows(page: Any, limit: int) -> list[Row]:
    page.reset_dimensions()  # some programs record a wrong extent, which would cut the table
    rows, line = [], 0
    try:
        for line, values in enumerate(page.iter_rows(max_row=limit, values_only=True), 1):
            if values.count(None) < len(values):
                rows.append((line, [_cell(value) for value in values]))
    except Exception as error:
        raise ValueError(f"the sheet {page.title!r} is damaged; {_SAVE_AS}") from error
    check_size(line // _LINES_PER_ROW)
    return rows


def _cell(value: Any) -> Cell:
    if type(value) in (int, float):  # and not bool
        return float(value)
    return "" if value is None else str(value).strip()
