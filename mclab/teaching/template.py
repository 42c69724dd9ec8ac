"""The students' template of a homework: its source with no solution, hidden test or output."""

import ast
import copy
import json
import re
from collections.abc import Sequence

import nbformat
from nbformat import NotebookNode

from mclab.engine.files import fingerprint
from mclab.homework import registry
from mclab.homework.notebooks import checked_exercise, flags, is_answer, is_check, is_written
from mclab.teaching.cells import Cell

_MARKER = re.compile(r"\s*### (BEGIN|END) (SOLUTION|HIDDEN TESTS)\s*")
# A marker that was not recognised would let its solution reach the students.
_LIKE_A_MARKER = re.compile(
    r"(?i:^\W*(begin|end|start)[\W_]*(sol\w*|hid\w*([\W_]+\w+)?)\W*$|^\s*###\s*points?\W*\d\S*$)"
    r"|^\W*#\W*(BEG|END)|\b(SOLUTIONS?|HIDDEN|POINTS)\b"
)
REGION = re.compile(r"(?ms)^([ \t]*)### BEGIN (SOLUTION|HIDDEN TESTS)(.*?)### END \2[^\n]*")
RUBRIC = re.compile(r"(?im)^[\s#*_]*rubric[\W_]*$")
_UNWRITTEN = "raise NotImplementedError"
_NO_ANSWER = "<mark>YOUR ANSWER HERE</mark>"
_TELLING = 25  # characters from which a solution found in another cell is no coincidence


def template(source: NotebookNode) -> NotebookNode:
    """Return what the students get, or refuse a source from which a solution could leak."""
    notebook = copy.deepcopy(source)
    for number, cell in enumerate(notebook.cells):
        try:
            _validate(cell)
            _clear(cell)
        except (ValueError, SyntaxError) as error:
            raise ValueError(f"{place(source.cells, number)}: {error}") from None
    _refuse_copies(source, notebook)
    names = [checked_exercise(cell) for cell in notebook.cells if is_check(cell)]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = counting(cell.source, names)
    kept = notebook.metadata.keys() & {"kernelspec", "language_info", "mclab"}
    notebook.metadata = {key: notebook.metadata[key] for key in kept}
    notebook.metadata.mclab["untouched"] = fingerprint(json.dumps(notebook).encode())
    return notebook


def place(cells: Sequence[NotebookNode | Cell], index: int) -> str:
    """Name a cell as JupyterLab's status bar counts them, with its first words."""
    first = cells[index].source.strip().partition("\n")[0]
    return f"cell {index + 1} (`{first[:40]}`)"


def as_bytes(notebook: NotebookNode) -> bytes:
    """Return a notebook's file."""
    return f"{nbformat.writes(notebook)}\n".encode()  # type: ignore[no-untyped-call]


def _validate(cell: NotebookNode) -> None:
    regions, points = _regions(cell.source), flags(cell).get("points", "")
    if "SOLUTION" in regions and not is_answer(cell):
        raise ValueError(
            'this cell holds a solution, but its metadata lacks "solution": true. '
            "Put the text in a new cell; a written answer also needs a line `### POINTS 2`"
        )
    if "HIDDEN TESTS" in regions and not is_check(cell):
        raise ValueError("only a check cell, with a line such as `### POINTS 2`, may hide tests")
    if is_answer(cell) and cell.cell_type == "code" and "SOLUTION" not in regions:
        raise ValueError("an answer cell needs ### BEGIN SOLUTION and ### END SOLUTION")
    if not is_answer(cell) and RUBRIC.search(cell.source):
        raise ValueError("the students would see this rubric: add a line such as `### POINTS 2`")
    if cell.cell_type == "code" and RUBRIC.search(REGION.sub("", cell.source)):
        raise ValueError("the students would see this rubric: move it above ### END SOLUTION")
    if not is_check(cell) and cell.cell_type == "code" and re.match(r"check\(", cell.source):
        raise ValueError("this check earns nothing: add a line such as `### POINTS 2`")
    if flags(cell).get("grade") and not (type(points) in (int, float) and points >= 0):
        raise ValueError(f"its points must be a number, 0 or more, got {points!r}")
    if is_check(cell):
        name = checked_exercise(cell)
        shown = f'check("{name}", {name}).show()'
        hidden = f'\n### BEGIN HIDDEN TESTS\nassert passed("{name}")\n### END HIDDEN TESTS'
        # Any other test would count under nbgrader, but not under `mclab grade`.
        if cell.source.strip() not in (shown, shown + hidden):
            raise ValueError(f"a check cell must be exactly `{shown}`, beside its points")


def _regions(source: str) -> set[str]:
    """Return the kinds of region in a cell, whose markers must be exact and in pairs."""
    kinds, inside = set(), None
    for line in source.splitlines():
        if marker := _MARKER.fullmatch(line):
            edge, kind = marker.groups()
            if inside != (None if edge == "BEGIN" else kind):
                raise ValueError(f"{line.strip()!r} is out of place")
            inside = kind if edge == "BEGIN" else None
            kinds.add(kind)
        elif _LIKE_A_MARKER.search(line):
            raise ValueError(f"{line.strip()!r} looks like a mistyped marker")
    if inside:
        raise ValueError(f"### END {inside} is missing")
    return kinds


def _clear(cell: NotebookNode) -> None:
    """Take the solution, the hidden tests and the outputs out of a cell, and lock what is given."""
    cell.metadata = {key: cell.metadata[key] for key in cell.metadata.keys() & {"nbgrader", "tags"}}
    if flags(cell):
        cell.metadata.deletable = False
        if not is_answer(cell):
            cell.metadata.editable = False
    if cell.cell_type == "code":
        cell.outputs, cell.execution_count = [], None
        stubs = {"SOLUTION": f"\\1# YOUR CODE HERE\n\\1{_UNWRITTEN}", "HIDDEN TESTS": ""}
        cell.source = REGION.sub(lambda found: found.expand(stubs[found[2]]), cell.source).rstrip()
        if is_answer(cell):
            cell.source = _without_traceback(cell)
    elif is_answer(cell):
        cell.pop("attachments", None)
        text, regions = REGION.subn(_NO_ANSWER, cell.source)
        cell.source = RUBRIC.split(text)[0] if regions else _NO_ANSWER


def _without_traceback(cell: NotebookNode) -> str:
    """Replace the stubs that stand outside any function, since they would raise at once."""
    python = re.sub(r"(?m)^(\s*)[%!].*", r"\1pass", cell.source)  # IPython's magics
    in_functions = {
        number
        for node in ast.walk(ast.parse(python))
        if isinstance(node, ast.FunctionDef)
        for number in range(node.lineno, (node.end_lineno or 0) + 1)
    }
    lines = []
    for number, line in enumerate(cell.source.splitlines(), 1):
        if line.strip() != _UNWRITTEN or number in in_functions:
            lines.append(line)
        elif is_written(cell) or line != _UNWRITTEN:
            lines.append(line.replace(_UNWRITTEN, 'print("To do: write this cell.")'))
    return "\n".join(lines)


def _refuse_copies(source: NotebookNode, handed_out: NotebookNode) -> None:
    texts = ["".join(cell.source.split()) for cell in handed_out.cells]
    for index, cell in enumerate(source.cells):
        secrets = [found[3] for found in REGION.finditer(cell.source)] or [cell.source]
        for secret in ("".join(secret.split()) for secret in secrets if is_answer(cell)):
            copies = [k for k, text in enumerate(texts) if secret in text]
            if copies and len(secret) >= _TELLING and secret != "".join(_NO_ANSWER.split()):
                raise ValueError(
                    f"{place(source.cells, copies[0])}: the students would read here the "
                    f"solution of {place(source.cells, index)}"
                )


def counting(code: str, names: list[str]) -> str:
    """Make `progress("topic")` count these exercises, where they are not the topic's."""

    def call(found: re.Match[str]) -> str:
        known = found[1] in registry.topics()
        same = known and {item.name for item in registry.exercises_of(found[1])} == set(names)
        return found[0] if same else f"progress(exercises={json.dumps(names)})"

    return re.sub(r'(?m)^progress\("(\w+)"\)', call, code)
