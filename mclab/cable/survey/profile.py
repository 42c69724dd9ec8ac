"""From the rows of a file to one profile: gaps skipped, the track measured, repeats merged.

`rows` holds the distance or the two coordinates, and below them the depth. `lines` says where each
sounding stands in the file. A step appends to `notes` what it did, and to `warnings` its doubts.
"""

import numpy as np
from numpy.typing import NDArray

from mclab.cable.survey import track
from mclab.cable.survey.depths import refuse_doubtful_codes
from mclab.cable.survey.headings import METRES
from mclab.cable.survey.quantities import Units
from mclab.cable.survey.table import Table, which_lines
from mclab.engine.types import FloatArray

_Rows = tuple[FloatArray, NDArray[np.int64]]


def complete_rows(table: Table, rows: FloatArray, units: Units, warnings: list[str]) -> _Rows:
    """Skip the soundings that lack a place or a depth."""
    lines, gaps = table.lines, np.any(np.isnan(rows), axis=0)
    if len(rows) == 3:
        gaps[~gaps] = track.without_fix(rows[:2, ~gaps], "lon" in units)
    if gaps.all():
        raise ValueError("no row has both a position and a depth")
    if gaps.any():
        codes = "-9999" + ", or the position 0, 0 of a receiver with no fix" * (len(rows) == 3)
        warnings.append(
            f"Skipped {gaps.sum()} of {len(gaps)} rows with an empty cell, NaN or a code for no "
            f"data such as {codes} ({which_lines(lines[gaps])})."
        )
        rows, lines = rows[:, ~gaps], lines[~gaps]
    if table.missing is None:
        refuse_doubtful_codes(rows[-1] / METRES[units["depth"] or "m"], lines)
    return rows, lines


def along_track(
    rows: FloatArray, lines: NDArray[np.int64], degrees: bool, notes: list[str], warnings: list[str]
) -> _Rows:
    """Replace the two coordinates by the distance along the track."""
    earlier, legs = _earlier(rows), np.diff(rows[:2])
    again = (earlier[:-1] >= 0) & (np.diff(earlier) == 1) & legs.any(axis=0)
    if again.any():
        repeats, first = np.append(again, False) | np.append(False, again), again.argmax()
        # A second lap follows on from the first. To reach a copy, the track turns back or leaps.
        sizes = np.hypot(*legs[:, :first])
        copy = legs[:, first - 1] @ legs[:, first] < 0 or sizes[-1] > 2 * sizes[:-1].max(initial=0)
        warnings.append(
            f"A stretch repeats an earlier one ({which_lines(lines[repeats])}), and was "
            + ("left out as a copy" if copy else "counted as a second lap")
            + ". If that is wrong, mend the file, or give distances in place of coordinates."
        )
        rows, lines = (rows[:, ~repeats], lines[~repeats]) if copy else (rows, lines)
    del earlier, legs
    positions, zigzags = track.along(rows[:2], degrees)
    notes.append("Measured distance along the track, in the order of the file.")
    steps = np.diff(positions)
    if steps.any() and steps.max() > max(50_000, 100 * np.median(steps[steps > 0])):
        warnings.append(
            f"The track jumps by {steps.max() / 1000:.0f} km on line {lines[steps.argmax() + 1]}. "
            "Check the position there and on the line before."
        )
    elif zigzags:
        warnings.append(
            "The track keeps turning back on itself. Distance is measured in the order of the "
            "file: check that the rows follow the route, and are not a grid."
        )
    return np.array([positions, rows[2]]), lines


def by_distance(
    rows: FloatArray, lines: NDArray[np.int64], noise: float, notes: list[str]
) -> FloatArray:
    """Sort positions and depths, and merge the soundings that are given twice."""
    repeats = _earlier(rows) >= 0
    if repeats.any():
        merged = which_lines(lines[repeats])
        notes.append(f"Merged {repeats.sum()} repeated sounding(s), on {merged}.")
        rows, lines = rows[:, ~repeats], lines[~repeats]
    if np.any(np.diff(rows[0]) < 0):
        order = np.argsort(rows[0], kind="stable")
        rows, lines = rows[:, order], lines[order]
        notes.append("Sorted the rows by distance.")
    for i in np.flatnonzero(np.diff(rows[0]) == 0) if noise == 0 else ():
        raise ValueError(
            f"lines {lines[i]} and {lines[i + 1]} give two depths at one position, "
            f"{rows[1, i]:.10g} and {rows[1, i + 1]:.10g} m; remove one, or allow for a "
            "sounding's error in metres, as in noise=0.5"
        )
    if not np.ptp(rows[0]):
        raise ValueError("only one position was sounded, and a route needs at least two")
    return np.ascontiguousarray(rows) + 0.0  # adding 0.0 turns -0.0 into 0.0


def _earlier(rows: FloatArray) -> NDArray[np.int64]:
    """Return for each sounding the index of the last equal one before it, or -1."""
    earlier = np.full(rows.shape[1], -1)
    if not np.diff(np.sort(rows[0])).all():  # a quick way to see that most files have none
        order = np.lexsort(rows[::-1])
        equal = np.all([np.diff(values[order]) == 0 for values in rows], axis=0)
        earlier[order[1:][equal]] = order[:-1][equal]
    return earlier
