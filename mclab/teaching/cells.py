"""A notebook's cells, read from a file of which any part may be malformed."""

import base64
import json
import re
import unicodedata
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Literal

Role = Literal["prose", "given", "answer", "check", "written", "own"]
Output = dict[str, str]
"""A `text`, an `error`, some `markdown`, or a `picture` as a data URI, with a `text` about it."""

PICTURES = ("image/png", "image/jpeg", "image/gif", "image/webp", "image/svg+xml")


class NotGraded(ValueError):
    """A submission cannot be given a score. The message says why."""


@dataclass(frozen=True)
class Cell:
    kind: str
    """`code`, `markdown` or `raw`."""
    source: str
    id: str = ""
    name: str = ""
    """Its `grade_id`."""
    points: float = 0
    role: Role = "own"
    """What the homework's cell is for. A cell that the student added is their `own`."""
    exercise: str = ""
    """What a check cell checks."""
    pictures: dict[str, str] = field(default_factory=dict)
    """Data URIs, by the address that the text gives them."""
    outputs: list[Output] = field(default_factory=list)


def parse(content: bytes) -> dict[str, Any]:
    """Return a notebook's JSON, or raise `NotGraded`."""
    if not content.strip():
        raise NotGraded("the file is empty")
    text = decode(content)
    if not text.lstrip().startswith("{"):
        raise NotGraded("the file is not a notebook")
    try:
        data = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise NotGraded(f"the file is truncated or damaged (line {error.lineno})") from None
    except RecursionError:
        raise NotGraded("the file is not a notebook") from None
    if not isinstance(data.get("cells"), list):
        raise NotGraded("the file is not a notebook in Jupyter's format 4")
    return dict(data)


def decode(content: bytes) -> str:
    """Return a file's text, be it Unicode or saved again by an old Windows program."""
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    return text.lstrip("\ufeff")


def cell_of(item: Any) -> Cell:
    """Keep a cell's kind, its text, its pasted pictures and what identifies it."""
    kind, points = dig(item, "cell_type"), dig(item, "metadata", "nbgrader", "points")
    pasted = dig(item, "attachments")
    bundles = pasted.items() if isinstance(pasted, dict) else []
    return Cell(
        kind=kind if kind in ("code", "raw") else "markdown",
        source=_text(dig(item, "source")).replace("\r\n", "\n"),
        id=_text(dig(item, "id")),
        name=_text(dig(item, "metadata", "nbgrader", "grade_id")),
        points=points if isinstance(points, int | float) else 0,
        pictures={f"attachment:{name}": uri for name, data in bundles if (uri := _picture(data))},
    )


def output_of(content: dict[str, Any]) -> Output:
    """Reduce an output, stored or fresh from a kernel, to what a page can show with no script."""
    if "ename" in content:
        return {"error": f"{content['ename']}: {_text(content.get('evalue'))}"[:2000].rstrip(": ")}
    data = content.get("data")
    text = _text(content.get("text") or dig(data, "text/plain"))[:5000]
    if picture := _picture(data):
        return {"picture": picture, "text": text}
    if markdown := _text(dig(data, "text/markdown") or dig(data, "text/latex")):
        return {"markdown": markdown[:5000]}
    return {"text": text}


def numbered(cells: list[Cell]) -> list[tuple[int, Cell]]:
    """Pair each code cell with its number, from 1, by which a run knows it. Others have 0."""
    numbers = count(1)
    return [(next(numbers) if cell.kind == "code" else 0, cell) for cell in cells]


def dig(data: Any, *keys: str) -> Any:
    """Return a nested value, or None."""
    for key in keys:
        data = data.get(key) if isinstance(data, dict) else None
    return data


def clean(text: str) -> str:
    """Return text that can be written as UTF-8, with its accents spelt in one way."""
    return unicodedata.normalize("NFC", _text(text))


def unmarked(text: str) -> str:
    """Take away the tags that colour `YOUR ANSWER HERE`: students type between them."""
    return re.sub(r"</?mark>", "", text)


def _text(value: Any) -> str:
    text = "".join(map(str, value)) if isinstance(value, list) else str(value or "")
    return text.encode("utf-8", "replace").decode("utf-8")


def _picture(bundle: Any) -> str:
    for kind in PICTURES:
        if content := _text(dig(bundle, kind)):
            if content.lstrip().startswith("<"):  # SVG is stored as text
                content = base64.b64encode(content.encode()).decode()
            return f"data:{kind};base64,{''.join(content.split())}"
    return ""
