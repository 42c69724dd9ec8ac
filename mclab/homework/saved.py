"""Where a student stands in every homework, read from the notebooks as they were last saved."""

import json
import re
from pathlib import Path

from nbformat import NotebookNode

from mclab.engine.material import course_around
from mclab.homework.notebooks import flags, is_check, is_written


def overview() -> str:
    """Return a line for each homework of the course folder that we are in. Nothing is run."""
    place = Path.cwd()
    course = course_around(place)
    folders = [course / "notebooks" / "homework"] if course else []
    folders += [place / "homework", place / "notebooks" / "homework", place.parent / "homework"]
    paths = next(filter(None, (sorted(folder.glob("*.ipynb")) for folder in folders)), [])
    if not paths:
        return "There is no homework here. Run this in a notebook of your course folder."
    width = max(len(path.stem) for path in paths)
    return "\n".join(f"{path.stem:{width}}  {_standing(path)}" for path in paths)


def _standing(path: Path) -> str:
    try:
        cells = json.loads(path.read_bytes(), object_hook=NotebookNode).cells
        checks, written = list(filter(is_check, cells)), list(filter(is_written, cells))
        total = sum(flags(cell).get("points", 0) for cell in checks)
        earned = sum(flags(cell).get("points", 0) for cell in checks if _has_passed(cell))
        left = [flags(cell).get("grade_id", "?") for cell in written if _is_unanswered(cell)]
    except (OSError, ValueError, TypeError, AttributeError):
        return "cannot be read as a notebook"
    if not checks and not written:
        return "has no exercises"
    line = f"{earned:2g} of {total:2g} points from the checks, "
    line += f"{len(left)} of {len(written)} questions unanswered"
    return line + (f": {', '.join(left)}" if 0 < len(left) < len(written) else "")


def _has_passed(cell: NotebookNode) -> bool:
    shown = (output.get("data", {}).get("text/plain", "") for output in cell.get("outputs", []))
    return any("".join(text).startswith("Passed:") for text in shown)


def _is_unanswered(cell: NotebookNode) -> bool:
    text = "".join(cell.source)
    if cell.cell_type == "code":
        return not text.strip() or "To do: write this cell." in text
    return not re.sub(r"</?mark>|YOUR ANSWER HERE", "", text).strip()
