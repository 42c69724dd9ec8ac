"""The bootstrap: an error bar for any statistic, from the sample alone (chapter 13).

We cannot draw new samples from the unknown law, so we draw them from the data, with replacement.
The statistic varies around its observed value from one resample to the next much as the observed
value varies around the truth. The observations must be independent, which no check here can see.

>>> waits = np.random.default_rng(0).exponential(size=4000)
>>> result = bootstrap(waits, np.median, 2000, rng=1)
>>> low, high = result.interval(0.95)
>>> print(f"{result.std_error:.2f}", low < np.log(2) < high)
0.02 True
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from mclab.engine import doubts
from mclab.engine.arguments import choice, count, fraction
from mclab.engine.estimate import formatted, rounded
from mclab.engine.moments import RunningMoments, distance
from mclab.engine.reliability import warn
from mclab.engine.sources import generator
from mclab.engine.statistic import Resampler, defined
from mclab.engine.types import FloatArray, Seed

METHODS = ("basic", "percentile", "bca")


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """A statistic's value on the data, and its `replicates`: its value on each resample."""

    value: float
    replicates: FloatArray
    acceleration: float
    """BCa's measure of how fast the standard error grows with the quantity itself."""
    warnings: tuple[str, ...] = ()

    @property
    def n(self) -> int:
        """The number of resamples."""
        return len(self.replicates)

    @property
    def std_error(self) -> float:
        """The standard deviation of the replicates."""
        return RunningMoments.of(self.replicates).std

    @property
    def bias(self) -> float:
        """The mean of the replicates minus the value."""
        return float(np.mean(self.replicates - self.value))

    def interval(
        self, level: float = 0.95, method: str = "bca", *, check: bool = True
    ) -> tuple[float, float]:
        """Return `(low, high)` by the method "percentile", "basic" or "bca".

        If the resamples are too few for this level, it warns, unless `check` is false.
        """
        alpha, theta, replicates = 1 - fraction("level", level), self.value, self.replicates
        u = np.array([alpha / 2, 1 - alpha / 2])  # the orders of the two quantiles
        if choice("method", method, METHODS) == "bca":
            below = np.mean(replicates < theta) + np.mean(replicates == theta) / 2
            z0, a = ndtri(np.clip(below, 0.5 / self.n, 1 - 0.5 / self.n)), self.acceleration
            w = z0 + ndtri(u)  # ndtr is Φ, and ndtri its inverse
            # Past the formula's pole the order would jump from one end to the other.
            u = ndtr(z0 + w / np.maximum(1 - a * w, 1e-9))
        if check and not self.warnings and min(u[0], 1 - u[1]) * (self.n + 1) < 1:
            warn(
                f"{self.n:,} resamples are too few for this {method} interval: it ends at the most "
                "extreme replicate, and may be too short. Try more resamples, or a lower level."
            )
        low, high = np.quantile(replicates, u).tolist()
        return (2 * theta - high, 2 * theta - low) if method == "basic" else (low, high)

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        """`f"{result:.3f}"` gives the value and its standard error in that format."""
        return formatted(self.value, self.std_error or None, spec) if spec else str(self)

    def __repr__(self) -> str:
        spread, ends = self.std_error, self.interval(check=False)
        value, error, bias, low, high = rounded(spread, self.value, spread, self.bias, *ends)
        line = (
            f"{value} ± {error} (standard error), bias {bias}, 95 % BCa interval [{low}, {high}]"
            if spread > 0
            else f"{value} ± ? (error unknown)"
        )
        return f"{line}, {self.n:,} resamples" + " (doubtful: see .warnings)" * bool(self.warnings)


def bootstrap(
    data: Any,
    statistic: Callable[..., Any],
    n: int = 9999,
    *,
    paired: bool = True,
    rng: Seed = None,
) -> Bootstrap:
    """Compute `statistic` on `n` resamples of independent observations.

    `data` is an array or a DataFrame with one observation per row, for `statistic(sample)`, or a
    tuple of them, for `statistic(x, y)`. Their rows stay together, unless `paired=False` says
    that they are independent groups, of any sizes. Masked values of a sample are left out.

    The statistic gets data of the type that was given, or arrays of floats if it fails on that,
    and returns one number. If it has an `axis` argument, as `np.mean` and `np.median` do, it gets
    many resamples of an array at once.

    >>> x, noise = np.random.default_rng(0).normal(size=(2, 2000))
    >>> slope = bootstrap((x, 3 * x + noise), lambda x, y: np.polyfit(x, y, 1)[0], 200, rng=1)
    >>> print(f"{slope.value:.1f} ± {slope.std_error:.2f}")
    3.0 ± 0.02
    """
    n, rng = count("n", n, minimum=2), generator(rng)
    sample, found = Resampler(data, statistic, paired), []
    for batch in sample.batches(n):
        # A resample draws from each group, with replacement, as many observations as it holds.
        rows = [rng.integers(size, size=(len(batch), size)) for size in sample.sizes]
        found.append(sample.statistic_on(rows))
    # The standard deviation of the replicates is the standard error: `Bootstrap.std_error`.
    replicates, dropped = defined(np.concatenate(found))

    # BCa needs the jackknife: the statistic without each observation in turn. An influence d is
    # the mean of these values minus one of them. The factor only weighs groups of unequal sizes.
    influences = [
        (1 - 1 / len(without)) * (without.mean() - without) * bool(np.ptp(without))
        for without in sample.jackknife(rng)
    ]
    norm = distance(np.concatenate(influences)) or 1.0
    influences = [d / norm for d in influences]
    acceleration = float(sum(np.sum(d**3) for d in influences) / 6)  # Σd³ / 6(Σd²)^(3/2)

    doubt = doubts.of_resamples(sample, replicates, influences)
    return Bootstrap(sample.value, replicates, acceleration, warn(*filter(None, [dropped, doubt])))
