"""An interval that holds on charted seabeds, by split conformal prediction (chapter 10).

The true seabed adds a length A to the straight lines between the soundings. From the soundings
alone we make a low and a high guess of A. The *score* says where A lies between them:

    score = ln(A / low) / ln(high / low).

A table holds the scores of n surveys of charted routes. If a new survey is like those, its score
is as likely to take any rank among them, so it exceeds the j-th with probability 1 − j/(n + 1).
That is true however poor the guesses are: good ones only make the interval narrow.

>>> from mclab.cable import length, load_route
>>> route = load_route("japan_hawaii")
>>> x, z = route.positions, route.depths
>>> low, high = calibrated_length(x[::5], z[::5], step=x[1]).interval()
>>> print(low < length(z, x[1]) < high)
True
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mclab.cable.limits import sorted_soundings
from mclab.engine.arguments import fraction, positive
from mclab.engine.material import DATA
from mclab.engine.reliability import warn
from mclab.engine.types import FloatArray

__all__ = ["CalibratedLength", "calibrated_length"]

FEWEST_SOUNDINGS = 10
RATIOS = 1.5, 20
"""The mean spacing of the table's surveys, in steps."""
FINEST_RISK = 0.001
"""The table's routes overlap, so its last ten scores may all come from one seamount."""
ROUNDING = 1e-12
"""A risk this close to that of a rank counts as equal to it."""
STEEPEST = 0.01
"""Straight lines that add this share to the horizontal length are steeper than any in the table."""


class Traits(NamedTuple):
    """What a survey says of its seabed, in logarithms of numbers that have no unit."""

    hidden: float
    """The unsounded nodes in a typical gap."""
    gaps: float
    """The number of gaps, a short one counting for little."""
    unevenness: float
    """Of the gaps: 0 if they are equal."""
    uniformity: float
    """Of the roughness: 0 if it is the same all along, far below if a few peaks hold it all."""
    jaggedness: float
    """The share of the straight lines' excess that comes from bends, and not from long slopes."""

    def terms(self) -> FloatArray:
        """Return the terms that the guesses weigh. The low guess uses the first five alone."""
        k = self.hidden
        # With one hidden node, k = 0: what the relief's traits say there holds in one region only.
        relief = k * self.uniformity, k * self.jaggedness
        return np.array([1, k, k * k, self.gaps, self.unevenness, *relief])


@dataclass(frozen=True, eq=False)
class Table:
    """The range of each trait, the weights of the two guesses, and the scores in order."""

    ranges: FloatArray
    weights: FloatArray
    scores: FloatArray

    def guesses(self, rough: float, traits: Traits) -> tuple[float, float]:
        """Return the low and the high guess. A trait counts only within the table's range."""
        low, high = self.weights @ Traits(*np.clip(traits, *self.ranges)).terms()
        return rough * math.exp(low), rough * math.exp(max(high, low + 1))


@dataclass(frozen=True, repr=False)
class CalibratedLength:
    """What charted seabeds say of a cable's whole length at `step`, in the soundings' unit."""

    step: float
    least: float
    """The length of the straight lines between the soundings."""
    guesses: tuple[float, float]
    """A low and a high guess of what the seabed adds to them."""
    lengths: FloatArray = field(compare=False)
    """The length that each score of the table would give, in increasing order."""
    chances: FloatArray = field(compare=False)
    """The probability that each of these lengths is enough."""
    warnings: tuple[str, ...]

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Return an interval that holds on a share `level` of seabeds like the table's."""
        tail = (1 - fraction("level", level)) / 2
        _check_risk(tail, f"a level of {level:g}: take {1 - 2 * FINEST_RISK:g} or less")
        too_short = self.lengths[self.chances <= tail + ROUNDING]
        return float(too_short[-1]), self.order(tail)

    def order(self, risk: float = 0.01) -> float:
        """Return the length that falls short on a share `risk` of seabeds like the table's."""
        risk = fraction("risk", risk)
        _check_risk(risk, f"a risk of {risk:g}: take {FINEST_RISK:g} or more")
        enough = self.lengths[self.chances >= 1 - risk - ROUNDING]
        return float(enough[0])

    def __repr__(self) -> str:
        low, high = self.interval()
        decimals = max(0, 1 - math.floor(math.log10(high - low or 1)))
        return (
            f"At a step of {self.step:.6g} m, the length is between {low:,.{decimals}f} and "
            f"{high:,.{decimals}f} m (95 %, calibrated on charted seabeds)."
        ) + " (doubtful: see .warnings)" * bool(self.warnings)


def calibrated_length(positions: ArrayLike, depths: ArrayLike, step: float) -> CalibratedLength:
    """Predict the length of a cable that passes through the soundings and has a node every `step`.

    This uses no model. It assumes exact soundings, and a seabed that hides no more between them
    than the charted ones do. All three arguments share one unit of length.

    A ValueError says why the table cannot serve: fewer than 10 soundings, a mean spacing outside
    1.5 to 20 steps, gaps more uneven than it has seen, or a flat bed.
    """
    x, z = sorted_soundings(positions, depths, noisy=False)
    step, span = positive("step", step), float(x[-1] - x[0])

    # Drop one inner sounding, and join its neighbours directly: the line gets shorter.
    pieces, shortcuts = excesses(x, z), excesses(x, z, every=2)
    losses = np.maximum(pieces[:-1] + pieces[1:] - shortcuts, 0)
    lines = span + float(pieces.sum())

    # The chapter's yardstick d is half the sum of the losses, and its score is A/d. Our d weighs
    # each loss by the nodes hidden beside it, and our score is ln(A/low) / ln(high/low), for two
    # multiples of d.
    d, traits = _yardstick(x, step, pieces, losses)
    low, high = table().guesses(d, traits)

    # Our own score is at most the j-th smallest of n charted ones with probability j/(n + 1).
    S = table().scores
    n = len(S)
    j = np.arange(1, n + 1)
    A = low * (high / low) ** S  # what the seabed adds to the lines, if our score is S
    return CalibratedLength(
        step,
        least=lines,
        guesses=(low, high),
        lengths=lines + A,
        chances=j / (n + 1),
        warnings=warn(*_compare_with_table(x, pieces, traits)),
    )


def describe(x: FloatArray, z: FloatArray, step: float) -> tuple[float, float, Traits]:
    """Return the straight lines' excess, the yardstick and the traits, to build a table from."""
    pieces, shortcuts = excesses(x, z), excesses(x, z, every=2)
    losses = np.maximum(pieces[:-1] + pieces[1:] - shortcuts, 0)
    return float(pieces.sum()), *_yardstick(x, step, pieces, losses)


def _yardstick(
    x: FloatArray, step: float, pieces: FloatArray, losses: FloatArray
) -> tuple[float, Traits]:
    """Return a rough guess of what the straight lines leave out, and the survey's traits."""
    if len(x) < FEWEST_SOUNDINGS:
        raise ValueError(
            f"{len(x)} soundings are too few to calibrate: it takes {FEWEST_SOUNDINGS}"
        )
    gaps = np.diff(x)
    if not RATIOS[0] <= round(gaps.mean() / step, 2) <= RATIOS[1]:
        raise ValueError(
            f"the soundings are {gaps.mean() / step:.4g} steps apart, and the calibration covers "
            f"{RATIOS[0]:g} to {RATIOS[1]:g}: take a step from {gaps.mean() / RATIOS[1]:.4g} to "
            f"{gaps.mean() / RATIOS[0]:.4g} m"
        )
    # Each node hidden near a sounding should add about as much as that sounding does.
    nearby = (np.append(losses[0], losses) + np.append(losses, losses[-1])) / 2
    hidden = np.maximum(gaps / step - 1, 0)
    least, rough, shares = float(pieces.sum()), float(hidden @ nearby), hidden / hidden.sum()
    if rough <= 1e-9 * least:
        raise ValueError(
            "the soundings lie on one straight line, and a flat bed gives no hint of the relief "
            "between them"
        )
    traits = (
        hidden @ gaps / gaps.sum(),
        1 / (shares @ shares),
        np.mean(gaps**2) / gaps.mean() ** 2,
        (shares @ nearby**0.25) ** 4 / (shares @ nearby),
        losses.sum() / least,
    )
    return rough, Traits(*np.log(traits))


def _compare_with_table(x: FloatArray, pieces: FloatArray, traits: Traits) -> Iterator[str]:
    """Refuse a survey unlike the table's, and yield a doubt for each way its seabed differs."""
    lowest, highest = (Traits(*ends) for ends in table().ranges)
    if traits.gaps < lowest.gaps or traits.unevenness > highest.unevenness:
        raise ValueError(
            f"the soundings are too uneven to calibrate, with a gap of {np.diff(x).max():.4g} m: "
            "sound the longest gaps, or study the route in parts"
        )
    doubt = "This seabed {} any of the charted routes: the calibrated length may miss."
    if pieces.sum() > STEEPEST * (x[-1] - x[0]):
        yield doubt.format("is steeper than")
    if traits.uniformity < lowest.uniformity or traits.jaggedness < lowest.jaggedness:
        yield doubt.format("has fewer bends than")


def _check_risk(risk: float, refusal: str) -> None:
    if risk < FINEST_RISK - ROUNDING:
        raise ValueError(f"the table of charted routes is too small for {refusal}")


def excesses(x: FloatArray, z: FloatArray, every: int = 1) -> FloatArray:
    """Return √(Δ² + D²) − Δ from each point to the one `every` further, without cancellation."""
    runs, rises = x[every:] - x[:-every], z[every:] - z[:-every]
    return np.asarray(rises**2 / (np.hypot(runs, rises) + runs))


@cache
def table() -> Table:
    """Return the table that `tools/calibration.py` wrote."""
    files = (DATA / "calibration" / f"{name}.csv" for name in ("ranges", "weights", "scores"))
    return Table(*(np.loadtxt(file, delimiter=",", skiprows=1) for file in files))
