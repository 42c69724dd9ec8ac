"""Mark the written answers that `mclab grade` has gathered, in JupyterLab."""

import argparse
from pathlib import Path

from mclab.cli import jupyter


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the --out of `mclab grade`")
    parser.add_argument(
        "--homework",
        metavar="SOURCE",
        help="the source notebook, to take model answers and rubrics from it",
    )
    parser.epilog = "Other options, such as --port 8899 or --no-browser, go to JupyterLab."


def run(options: argparse.Namespace) -> int:
    from mclab.teaching import classroom
    from mclab.teaching.view import server

    out = options.folder.expanduser()
    print(*classroom.refresh(out, options.homework), sep="\n")
    # A layout of its own keeps the tabs of the instructor's other work out of the way.
    layout = f"--LabApp.workspaces_dir={out.resolve() / 'records' / 'workspaces'}"
    no_file = ".."  # the address `lab/tree/..` is plain `lab`
    jupyter.launch(out, no_file, [*server.ARGUMENTS, layout, *options.jupyter])
    print(*classroom.refresh(out), sep="\n")
    return 0
