"""From a table's columns to lengths in metres and angles in degrees."""

from typing import TypeAlias

import numpy as np

from mclab.cable.survey import cells, columns
from mclab.cable.survey.depths import no_data
from mclab.cable.survey.headings import METRES
from mclab.cable.survey.table import Table
from mclab.engine.types import FloatArray

Units: TypeAlias = dict[str, str | None]
"""Each meaning, with the unit that its column has in the file, or None if it has none."""


def measure(
    table: Table, roles: columns.Roles, distance_unit: str | None, depth_unit: str | None
) -> tuple[FloatArray, Units]:
    """Return a row for each meaning, NaN at its gaps. A unit that is given overrules the file's."""
    angles = [roles[role] for role in ("lon", "lat") if role in roles]
    rows, cell_units = table.numbers(list(roles.values()), angles)
    units: Units = {}
    for role, values, in_cells in zip(roles, rows, cell_units, strict=True):
        values[no_data(values, table.missing, depth=role == "depth")] = np.nan
        if roles[role] in angles:
            values[:], units[role] = _angles(table, roles, role, values), "degrees"
            continue
        unit = depth_unit if role == "depth" else distance_unit
        unit = unit or _stated_unit(table, roles, role, in_cells)
        units[role] = unit = unit or (units["x"] if role == "y" else None)
        if unit and unit != "m":
            # Rounding to a nanometre makes 1.1 km exactly 1100 m, as a survey in metres has it.
            values[:] = np.round(values * METRES[unit], 9)
    return rows, units


def _stated_unit(table: Table, roles: columns.Roles, role: str, in_cells: str | None) -> str | None:
    heading = table.headings[roles[role]]
    option = "depth_unit" if role == "depth" else "distance_unit"
    if heading.strange_unit and not in_cells:
        advice = f"{option} to one of {', '.join(METRES)}"
        if role in {"x", "y"} and heading.strange_unit in {"deg", "degrees", "°"}:
            advice = _renamed(table, roles, x="lon", y="lat")
        raise ValueError(
            f"the unit {heading.strange_unit!r} in {heading.text!r} is unknown or ambiguous; "
            f"set {advice}"
        )
    if heading.unit and in_cells and heading.unit != in_cells:
        raise ValueError(f"the cells under {heading.text!r} are in {in_cells}; set {option}")
    return in_cells or heading.unit


def _angles(table: Table, roles: columns.Roles, role: str, values: FloatArray) -> FloatArray:
    name, limit = ("latitude", 90) if role == "lat" else ("longitude", 360)
    swapped = _renamed(table, roles, lon="lat", lat="lon")
    if cells.axis(table.column(roles[role])) not in {role, None}:
        raise ValueError(f"the letters in {table.name(roles[role])} are no {name}'s; set {swapped}")
    outside = np.abs(values) > limit
    if outside.any():
        projected = _renamed(table, roles, lon="x", lat="y")
        advice = f"if the columns are swapped, set {swapped}"
        if np.nanmax(np.abs(values)) > 360:
            advice = f"write decimal degrees or, if these are metres on a map, set {projected}"
        raise ValueError(
            f"line {table.lines[outside][0]}: {values[outside][0]:.10g} is not a {name} in "
            f"degrees; {advice}"
        )
    # 350° and -10° are one place; rounding hides the error of the subtraction.
    return values if role == "lat" else np.round((values + 180) % 360 - 180, 11)


def _renamed(table: Table, roles: columns.Roles, **names: str) -> str:
    return columns.as_option({names.get(role, role): i for role, i in roles.items()}, table)
