"""Run an instructor's source, so that no student pays for a fault in its checks."""

import re
from dataclasses import replace

from mclab.teaching import kernel
from mclab.teaching.cells import Cell, numbered
from mclab.teaching.source import Homework
from mclab.teaching.template import place


def declaring_cell(cells: list[Cell], exercise: str) -> int | None:
    """Return the index of the given cell that declares an exercise, if it is not the course's."""
    declaration = re.compile(rf"""\bexercise\(\s*["']{exercise}\(""")
    found = (k for k, c in enumerate(cells) if c.role == "given" and declaration.search(c.source))
    return next(found, None)


def rehearse(homework: Homework, *, only_checks: bool = False) -> list[str]:
    """Raise `ValueError` at the first faulty cell of a source. Return doubts about its checks.

    With `only_checks`, other cells may raise errors, and solutions may be missing.
    """
    cells = homework.cells
    checks = {k: cell.exercise for k, cell in enumerate(cells) if cell.role == "check"}
    own = {k: at for k, name in checks.items() if (at := declaring_cell(cells, name)) is not None}
    audits = [Cell("code", f"{kernel.PROBE}.audit({checks[k]!r}, globals())") for k in own]
    audited = replace(homework.editions[0], cells=[*cells, *audits])
    try:
        run = kernel.try_source(replace(homework, editions=[audited]))
    except kernel.BrokenChecks as error:
        # The message names an exercise that nothing declares; an error in its cell may be why.
        named = [k for k, name in checks.items() if f"named {name!r}" in str(error)]
        where = f"{place(cells, named[0])}: " if named else ""
        raise ValueError(f"{where}{error} Does the cell that declares it run?") from None

    numbers = [number for number, _ in numbered(audited.cells)]
    mishaps = {k: run.mishaps[n] for k, n in enumerate(numbers[: len(cells)]) if n in run.mishaps}
    faults = {} if only_checks else mishaps
    for index, name in checks.items():
        verdict = run.verdicts.get(name)
        if verdict and not verdict["passed"] and (verdict["attempted"] or not only_checks):
            faults[index] = f"does not pass your solution. {verdict['message']}"
            if index in own:
                faults[index] += f"\nThe fault may be in the check: see {place(cells, own[index])}."
    doubts = []
    for number, (index, at) in zip(numbers[len(cells) :], own.items(), strict=True):
        if not run.verdicts.get(checks[index], {}).get("passed"):
            continue
        if number in run.mishaps:
            faults[at] = run.mishaps[number].removeprefix("raised CheckFault: ")
        doubts += "".join(out.get("text", "") for out in run.outputs.get(number, [])).splitlines()
    if faults:
        raise ValueError(f"{place(cells, min(faults))} {faults[min(faults)]}")
    if run.fault and not only_checks:
        raise ValueError(f"it does not run to its end: {run.fault}")
    return doubts
