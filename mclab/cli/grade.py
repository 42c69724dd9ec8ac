"""Grade a class's notebooks: a folder, or the zip from Moodle or Canvas."""

import argparse
import signal
from pathlib import Path

from mclab.engine.arguments import count, positive
from mclab.engine.blocks import cores


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "This runs the students' code with your rights: use a container or a throw-away account."
    )
    add = parser.add_argument
    add(
        "folder", type=Path, metavar="PATH", help="a folder, a zip or one notebook; it is only read"
    )
    add(
        "--homework",
        required=True,
        metavar="NAME_OR_SOURCE",
        help="such as 09 or 09_cable_project, or your own source notebook",
    )
    add(
        "--out",
        required=True,
        type=Path,
        metavar="DIR",
        help="where to write grades.csv, written.csv and feedback/; earlier results there stay",
    )
    add(
        "--roster",
        type=Path,
        metavar="FILE",
        help="Moodle's grading worksheet or Canvas's gradebook, for upload.csv and feedback.zip",
    )
    add("--column", default="", metavar="TITLE", help="the roster's column that takes the marks")
    add("--workers", type=int, default=-1, metavar="N", help="notebooks at a time (one per core)")
    add("--timeout", type=float, default=600, metavar="S", help="seconds for a notebook (600)")
    add("--cell-timeout", type=float, default=60, metavar="S", help="seconds for a cell (60)")
    add("--memory", type=float, default=2, metavar="GB", help="gigabytes for a notebook (2)")


def run(options: argparse.Namespace) -> int:
    from mclab.teaching.classroom import grade_class
    from mclab.teaching.kernel import Limits

    workers = cores() if options.workers == -1 else count("--workers", options.workers)
    limits = Limits(
        positive("--timeout", options.timeout),
        positive("--cell-timeout", options.cell_timeout),
        positive("--memory", options.memory),
    )
    # Told to end, we unwind as on Ctrl+C, which kills the kernels.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        grade_class(
            options.folder.expanduser(),
            options.homework,
            options.out.expanduser(),
            roster=options.roster and options.roster.expanduser(),
            column=options.column,
            workers=workers,
            limits=limits,
        )
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0
