"""Checking the chosen columns against the others that could serve in their place."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from mclab.cable.survey import track
from mclab.cable.survey.columns import Roles, as_option, candidates, counts_rows, is_ordered
from mclab.cable.survey.headings import METRES
from mclab.cable.survey.quantities import Units, measure
from mclab.cable.survey.table import Table
from mclab.engine.types import FloatArray


def check(table: Table, roles: Roles, rows: FloatArray, units: Units) -> list[str]:
    """Stop at a column that contradicts a chosen one. Return a note on each that was left out."""
    notes = []
    place = {role: index for role, index in roles.items() if role != "depth"}
    depth = {"depth": roles["depth"]}
    if (total := _running_total(table, roles)) is not None:
        raise _undecided(table, roles, place, {"distance": total})
    for chosen, ours in (place, rows[:-1]), (depth, rows[-1:]):
        for rival in candidates(table, depth=chosen is depth):
            if rival != chosen and set(rival.values()) <= set(table.numeric):
                reason = _why_not(table, chosen, ours, units[next(iter(chosen))], rival)
                if reason is None:
                    raise _undecided(table, roles, chosen, rival)
                notes.append(f"Left out {table.name(*rival.values())}: {reason}.")
    return notes


def _undecided(table: Table, roles: Roles, chosen: Roles, rival: Roles) -> ValueError:
    other = {role: index for role, index in roles.items() if role not in chosen} | rival
    first, second = table.name(*chosen.values()), table.name(*rival.values())
    return ValueError(
        f"{first} and {second} could each give the {'depth' if 'depth' in rival else 'distance'}; "
        f"set {as_option(roles, table)} for {first}, or {as_option(other, table)} for {second}"
    )


def _running_total(table: Table, roles: Roles) -> int | None:
    """Find a column, whatever its name, that adds up the distances: these are legs, then."""
    top = replace(table, rows=table.rows[:50], plain=None)
    for index in table.numeric if "distance" in roles and len(top.rows) > 2 else ():
        heading = table.headings[index]
        unnamed = not heading.role and not heading.foreign
        if index not in roles.values() and (unnamed or heading.role == "distance"):
            with suppress(ValueError):
                (legs, total), _ = top.numbers([roles["distance"], index])
                if any(np.allclose(np.diff(total), to, 0.01) for to in (legs[1:], legs[:-1])):
                    return index
    return None


def _why_not(
    table: Table, chosen: Roles, ours: FloatArray, unit: str | None, rival: Roles
) -> str | None:
    """Say why the rival columns can be left out. Return None if only the user can tell."""
    headings = [table.headings[index] for index in rival.values()]
    own = [table.headings[index] for index in chosen.values()]
    if sum(h.aside for h in headings) > sum(h.aside for h in own):
        return "the heading names something else"
    if rival.keys() == chosen.keys() and [h.rank for h in headings] == [h.rank for h in own]:
        return None
    try:
        theirs, units = measure(table, rival, None, None)
    except ValueError:
        return None if len(rival) == 1 else "these are not coordinates that can be read"
    both = np.isfinite(ours).all(axis=0) & np.isfinite(theirs).all(axis=0)
    a, b, their_unit = ours[:, both], theirs[:, both], units[next(iter(rival))]
    # Numbers with no unit may be in metres, or in the unit of the chosen column.
    scales = {1.0} if their_unit else {1.0, METRES.get(unit or "m", 1.0)}
    agreement = f"it agrees with {table.name(*chosen.values())}"
    if not b.any():
        return "it holds no values"
    if len(rival) == 2:
        readings = [(scale * b, their_unit == "degrees") for scale in scales]
        if not their_unit and np.abs(b[1]).max() <= 90:  # maps also call degrees x and y
            readings.append((b, True))
        fits = any(track.agree(a, unit == "degrees", *reading) for reading in readings)
        return agreement if fits else None
    if any(_same(a[0], scale * b[0], depth="depth" in rival) for scale in scales):
        return agreement
    if not their_unit and headings[0].rank == 3 and counts_rows(b[0]):
        return "it counts the rows"
    if "distance" in rival and is_ordered(a[0]) and not is_ordered(b[0]):
        return "it does not advance along the route"
    return None


def _same(a: FloatArray, b: FloatArray, *, depth: bool) -> bool:
    """Whether two columns agree to 1 %, with either sign. Distances may start anywhere."""
    if depth:
        return bool(min(np.abs(a - b).max(), np.abs(a + b).max()) <= 0.01 * np.abs(a).max())
    return bool(min(np.ptp(a - b), np.ptp(a + b)) <= 0.01 * np.ptp(a))
