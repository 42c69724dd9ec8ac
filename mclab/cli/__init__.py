"""The `mclab` command.

Each subcommand is a module with `configure(parser)` and `run(options)`. The first line of its
docstring is its help.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from mclab.cli import cable, grade, handout, init, jupyter, lab, mark

COMMANDS = {
    "init": init,
    "lab": lab,
    "cable": cable,
    "handout": handout,
    "grade": grade,
    "mark": mark,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see `{self.prog} --help`)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="mclab", description="A Monte Carlo course in Jupyter notebooks.")
    parser.add_argument("--version", action="version", version=version("mclab-course"))
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, module in COMMANDS.items():
        summary = (module.__doc__ or "").partition("\n")[0]
        module.configure(commands.add_parser(name, help=summary, description=summary))
    return parser


def _run(arguments: list[str]) -> int:
    parser = _parser()
    passed_on: list[str] = []
    if arguments[:1] in (["lab"], ["mark"]):
        arguments[1:], passed_on = jupyter.split(arguments[1:])
    options = parser.parse_args(arguments, argparse.Namespace(jupyter=passed_on))
    if options.command is None:
        parser.print_help()
        return 0
    return int(COMMANDS[options.command].run(options))


def _one_line(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return " ".join(str(error).split()) or type(error).__name__


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. An error is one line on standard error, and exit status 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows code page lacks many letters, and a log should show each line as it comes.
        sys.stdout.reconfigure(errors="replace", line_buffering=True)
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        print(f"mclab: {_one_line(error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("mclab: interrupted", file=sys.stderr)
        return 130
