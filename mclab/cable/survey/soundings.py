"""`read_soundings`: a survey file in, positions and depths in metres out."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mclab.cable.survey import decoding, layout, plain, profile, rivals
from mclab.cable.survey.cells import Row
from mclab.cable.survey.columns import Roles, from_option, from_table
from mclab.cable.survey.depths import doubts_on_units, negative_under_water
from mclab.cable.survey.headings import METRES, unit_named, units_mentioned
from mclab.cable.survey.quantities import Units, measure
from mclab.cable.survey.table import Table
from mclab.engine.arguments import choice, finite, non_negative
from mclab.engine.reliability import warn
from mclab.engine.types import FloatArray


@dataclass(frozen=True, eq=False, repr=False)
class Soundings:
    """Positions in increasing order and depths, in metres, negative under water.

    `distance_unit` and `depth_unit` are the units of the file. `notes` say how it was read.
    """

    positions: FloatArray
    depths: FloatArray
    distance_unit: str = "m"
    depth_unit: str = "m"
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        summary = (
            f"{len(self.positions)} soundings over {np.ptp(self.positions):.7g} m, "
            f"at depths from {self.depths.min():.6g} to {self.depths.max():.6g} m."
        )
        return "\n".join([summary, *self.notes])


def read_soundings(
    path: str | os.PathLike[str],
    *,
    columns: str | None = None,
    distance_unit: str | None = None,
    depth_unit: str | None = None,
    positive: str | None = None,
    missing: float | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    noise: float = 0,
) -> Soundings:
    """Read a survey from a text file or an .xlsx workbook.

    Each row gives a depth, and a distance or two coordinates. What an option leaves open is told
    from the file. An ambiguous file raises a ValueError that names the option to set.

    Parameters
    ----------
    columns : the meaning of each column in turn, as "skip,lon,lat,depth", or by heading or number,
        as "distance=KP,depth=3". The meanings are distance, lon and lat, x and y, and depth.
    distance_unit, depth_unit : m, km, cm, mm, ft, yd, fathom, nmi or mi. They overrule the header.
    positive : "down" if the file counts depths as positive, "up" if as negative.
    missing : the file's code for no data, besides empty cells, NaN and -9999.
    delimiter, decimal, encoding : a character, "tab" or "space"; "." or ","; a name like "cp1252".
    sheet : a worksheet's name, or its number from 1.
    noise : a sounding's error, in metres. Above 0, two depths at one position are both kept.

    Examples
    --------
    >>> from mclab.engine.material import DATA
    >>> read_soundings(DATA / "course_soundings.csv")
    6 soundings over 500 m, at depths from -12.8 to 0 m.
    Read distance from 'distance_m' in m; depth from 'depth_m' in m.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the path of a file, got {path!r}")
    if columns is not None and not isinstance(columns, str):
        raise TypeError(f'columns must be a string such as "lon,lat,depth", got {columns!r}')
    given = _unit("distance_unit", distance_unit), _unit("depth_unit", depth_unit)
    positive = None if positive is None else choice("positive", positive, ("up", "down"))
    decimal = None if decimal is None else choice("decimal", decimal, (".", ","))
    missing = None if missing is None else finite("missing", missing)
    delimiter, noise = _delimiter(delimiter), non_negative("noise", noise)

    file = Path(path).expanduser()
    try:
        table = _table(file, delimiter, decimal, encoding, sheet)
        table = replace(table, decimal=decimal, missing=missing)
        roles, warnings = from_table(table) if columns is None else from_option(columns, table)
        rows, units = measure(table, roles, *given)
        notes = [*table.notes, _sources(table, roles, units, warnings)]
        if columns is None:
            notes += rivals.check(table, roles, rows, units)
        rows, lines = profile.complete_rows(table, rows, units, warnings)
        upward = table.headings[roles["depth"]].upward
        del table  # a million rows take room, and so will the work on them
        if "distance" not in roles:
            rows, lines = profile.along_track(rows, lines, "lon" in roles, notes, warnings)
        positions, depths = profile.by_distance(rows, lines, noise, notes)
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    used = [unit or "m" for unit in units.values()]
    depths, sign_notes, sign_warnings = negative_under_water(depths, positive, upward)
    unsure = {"distance": not distance_unit and used[0] == "m", "depth": not depth_unit}
    warnings += sign_warnings + doubts_on_units(positions, depths, unsure)
    warn(*warnings)
    return Soundings(positions, depths, used[0], used[-1], (*notes, *sign_notes), tuple(warnings))


def _unit(name: str, value: str | None) -> str | None:
    return None if value is None else choice(name, unit_named(str(value)) or value, METRES)


def _delimiter(value: str | None) -> str | None:
    if value is None:
        return None
    mark = {"tab": "\t", r"\t": "\t", "space": " "}.get(value, value)
    if not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n':
        raise ValueError(f"delimiter must be one character, 'tab' or 'space', got {value!r}")
    return mark


def _table(
    file: Path,
    delimiter: str | None,
    decimal: str | None,
    encoding: str | None,
    sheet: str | int | None,
) -> Table:
    content = decoding.load(file)
    if content.startswith(b"PK\x03\x04"):
        return layout.from_sheet(*decoding.worksheet_rows(content, sheet), delimiter)
    blocks = decoding.text_blocks(content, encoding)
    del content  # it may be 100 MB

    def every_row() -> list[Row]:
        again = decoding.text_blocks(decoding.load(file), encoding)
        return plain.cell_by_cell(again, delimiter).rows

    return replace(plain.from_text(blocks, delimiter, decimal), every_row=every_row)


def _sources(table: Table, roles: Roles, units: Units, warnings: list[str]) -> str:
    """Say which columns and units were used."""
    mentioned = [unit for unit in units_mentioned(table.title) if unit not in units.values()]
    if mentioned and None in units.values():
        warnings.append(
            f"The text above the table mentions {' and '.join(mentioned)}, but metres were "
            "assumed. Put the units in the header, or set distance_unit and depth_unit."
        )
    parts = [f"{r} from {table.name(i)} in {units[r] or 'm (assumed)'}" for r, i in roles.items()]
    return f"Read {'; '.join(parts)}."
