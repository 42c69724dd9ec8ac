"""How much cable to order, and at what risk (chapters 9 and 10).

Two intervals come out of K simulated lengths. The one for the *mean* length shrinks as K grows.
The one for *the* length does not, because the seabed stays unknown: order from that one.

Parameters that `fit` chose are only estimates. Each simulated length then also gets a random error
of the fit (see `fit_error`), so the interval, the order and the risks allow for it.

>>> from mclab.cable import course_seabed
>>> result = study(course_seabed(), threshold=525, rng=0)
>>> low, high = result.prediction_interval
>>> print(f"{low:.0f} to {high:.0f} m; order {result.order:.0f} m")
517 to 528 m; order 530 m
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike, NDArray
from scipy import stats

from mclab.cable.fit_error import LARGEST, FitError, fit_error
from mclab.cable.seabed import Seabed
from mclab.engine.arguments import count, fraction, positive
from mclab.engine.estimate import Estimate
from mclab.engine.reliability import ReliabilityWarning, warn
from mclab.engine.sources import generator
from mclab.engine.types import FloatArray, Seed
from mclab.estimation import Proportion

__all__ = ["Study", "study"]


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """What the simulated `lengths` say about a cable on `seabed`. Lengths are in metres."""

    seabed: Seabed
    lengths: FloatArray
    """Draws of the length itself, with the error of the fit if there was one."""
    mean_length: Estimate
    """The mean length at the seabed's parameters. Its error bar is the simulation's alone."""
    fit_std_error: float
    """The standard error that fitted parameters leave in the mean length; 0 if none was fitted."""
    prediction_interval: tuple[float, float]
    """Holds the length itself with probability 95 %, if the kernel is right."""
    plug_in_interval: tuple[float, float]
    """What that interval would be if the fitted parameters were exact. It is too narrow."""
    risk: float
    order: float
    """The length that falls short with probability `risk`."""
    order_interval: tuple[float, float]
    """A 95 % interval for that quantile, which the simulation only estimates."""
    threshold: float
    exceedance: Proportion
    """The probability that the length exceeds `threshold`."""
    warnings: tuple[str, ...]

    @property
    def straight_line(self) -> float:
        """The horizontal distance from one end of the route to the other."""
        return float(self.seabed.grid[-1] - self.seabed.grid[0])

    @property
    def excess(self) -> float:
        """The mean length less the straight line."""
        return self.mean_length.value - self.straight_line

    @property
    def decimals(self) -> int:
        """The decimals of a length that are worth printing, given how much it varies."""
        return _decimals(self.lengths)

    def rounded_up(self, length: float) -> float:
        """Return a length to order, rounded up to those decimals."""
        return _rounded_up(length, self.decimals)

    def __repr__(self) -> str:
        low, high, order = (
            f"{x:,.{self.decimals}f}" for x in (*self.prediction_interval, self.order)
        )
        level = "95 %, with the error of the fit" if self.seabed.fitted else "95 %"
        return (
            f"At a step of {self.seabed.step:.6g} m, the length is between {low} and {high} m "
            f"({level}). Order {order} m for a risk of {100 * self.risk:g} %."
        ) + " (doubtful: see .warnings)" * bool(self.warnings)


def study(
    seabed: Seabed,
    simulations: int = 100_000,
    *,
    threshold: float | None = None,
    risk: float = 0.01,
    rng: Seed = None,
    workers: int = 1,
    executor: Executor | None = None,
    dtype: DTypeLike = np.float64,
) -> Study:
    """Simulate the cable's length, and find how much to order for a given `risk` of falling short.

    `threshold` is a length whose own risk is wanted; by default, the length to order. The error of
    the parameters in `seabed.fitted` is allowed for. The last four options go to `Seabed.lengths`.
    """
    K, risk, threshold = _checked(seabed, simulations, risk, threshold)
    rng = generator(rng)
    L = seabed.lengths(K, rng=rng, workers=workers, executor=executor, dtype=dtype)
    certain = not seabed.conditional_variance.any()
    mean = Estimate(float(L[0]), 0.0, K) if certain else Estimate.from_samples(L)
    plug_in_interval = tuple(np.quantile(L, [0.025, 0.975]).tolist())

    error = fit_error(seabed)  # of the length that the model adds to the least possible one
    if error.relative > 0:
        # A variance estimated from ν normal values has the relative error √(2/ν), and the true
        # one is ν/χ²(ν) times the estimate. That law leans to the long side, as an order must.
        nu = 2 / min(error.relative, LARGEST) ** 2
        L = error.floor + (L - error.floor) * (nu / rng.chisquare(nu, K))

    # One more length would exceed the j-th smallest of these K with probability 1 − j/(K + 1).
    j = min(math.ceil((K + 1) * (1 - risk)), K)
    order = _rounded_up(np.partition(L, j - 1)[j - 1], _decimals(L))
    drum = order if threshold is None else threshold
    exceedance = _share(drum < L)

    doubts = warn(*_fit_doubts(error), *_doubts(exceedance, risk, certain, threshold is not None))
    return Study(
        seabed=seabed,
        lengths=L,
        mean_length=mean,
        fit_std_error=error.std_error,
        prediction_interval=tuple(np.quantile(L, [0.025, 0.975]).tolist()),
        plug_in_interval=plug_in_interval,
        risk=risk,
        order=order,
        order_interval=_quantile_interval(L, 1 - risk),
        threshold=drum,
        exceedance=exceedance,
        warnings=(*seabed.warnings, *mean.warnings, *doubts),
    )


def _checked(
    seabed: Seabed, simulations: int, risk: float, threshold: float | None
) -> tuple[int, float, float | None]:
    if not isinstance(seabed, Seabed):
        raise TypeError(f"seabed must be a Seabed, such as fit() returns, got {seabed!r:.60}")
    K, risk = count("simulations", simulations, minimum=2), fraction("risk", risk)
    return K, risk, None if threshold is None else positive("threshold", threshold)


def _share(hits: NDArray[np.bool_]) -> Proportion:
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
        # Its warning on too few hits is put in the cable's terms below.
        return Proportion.from_hits(int(np.count_nonzero(hits)), len(hits))


def _quantile_interval(lengths: FloatArray, level: float) -> tuple[float, float]:
    """Return a 95 % interval for a quantile: the number of lengths below it is binomial."""
    below = stats.binom.ppf([0.025, 0.975], len(lengths), level).astype(int)
    indices = np.clip(below - [1, 0], 0, len(lengths) - 1)
    low, high = np.partition(lengths, indices)[indices].tolist()
    return low, high


def _decimals(lengths: FloatArray) -> int:
    """Return the decimals that show two digits of the standard deviation, down to a millimetre."""
    return int(np.clip(1 - math.floor(math.log10(max(lengths.std(), 1e-3))), 0, 3))


def _rounded_up(length: float, decimals: int) -> float:
    return float(math.ceil(length * 10**decimals) / 10**decimals)


def _fit_doubts(error: FitError) -> Iterator[str]:
    if error.relative > LARGEST:
        yield (
            f"The error of the fit is {100 * error.relative:.0f} % of the length that the model "
            "adds: too large for the interval and the order to allow for it in full. "
            "Sound more densely, or give the parameters that you know."
        )


def _doubts(exceedance: Proportion, risk: float, certain: bool, asked: bool) -> Iterator[str]:
    simulations, needed = exceedance.n, math.ceil(10 / min(risk, 1 - risk, 0.025))
    if certain:
        yield (
            "Every node is a sounding, so this is the length of the line that joins them, with no "
            "allowance for the seabed in between. Take more segments."
        )
    elif simulations < needed:
        yield (
            f"{simulations:,} simulations are too few to place the ends of the interval and a "
            f"risk of {100 * risk:g} %. Take at least {needed:,}."
        )
    elif asked and exceedance.warnings:
        yield (
            f"{exceedance.hits:,} of the {simulations:,} lengths exceed the threshold: "
            "rely on the interval for that risk, not on its estimate."
        )
