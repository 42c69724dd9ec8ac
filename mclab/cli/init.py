"""Copy the lessons, homework and data to a folder; your changes are never overwritten."""

import argparse
import re
from pathlib import Path

from mclab.cli.course_folder import synchronise
from mclab.cli.course_material import chapters_in
from mclab.engine.material import ROOT


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder to work in")
    parser.add_argument(
        "--chapters",
        metavar="LIST",
        help="hand out only these, as in 1-3,9, or all; later runs remember it, and remove nothing",
    )


def run(options: argparse.Namespace) -> int:
    chapters = None if options.chapters is None else _chapters(options.chapters)
    prepare(options.folder.expanduser(), chapters)
    return 0


def prepare(folder: Path, chapters: set[int] | None = None) -> None:
    """Bring the folder up to date, and say what was done."""
    changes = synchronise(folder, chapters=chapters)
    print(
        f"The course is in {folder}: {len(changes.added)} files added, "
        f"{len(changes.updated)} updated, {len(changes.kept)} kept as you changed them."
    )
    if changes.chapters is not None:
        held = ", ".join(map(str, changes.chapters)) or "none"
        print(f"  Its chapters: {held}. `mclab init DIR --chapters LIST` adds others.")
    for name in changes.outdated:
        print(f"  {name} has a newer version. To get it, rename yours and run this again.")


def _chapters(text: str) -> set[int]:
    known = chapters_in(ROOT)
    if text.strip().lower() == "all":
        return known
    chosen: set[int] = set()
    for part in text.split(","):
        ends = re.fullmatch(r"\s*(\d+)\s*(?:[-–]\s*(\d+)\s*)?", part)
        if not ends or not int(ends[1]) <= int(ends[2] or ends[1]) <= max(known):
            raise ValueError(
                f"--chapters takes numbers from 1 to {max(known)}, as in 1-3,9, or all; "
                f"got {part.strip()!r}"
            )
        chosen.update(range(int(ends[1]), int(ends[2] or ends[1]) + 1))
    return chosen & known
