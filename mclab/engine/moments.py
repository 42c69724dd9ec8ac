"""A running mean and variance that can be merged, and that do not cancel (chapter 6).

The formula E[X²] − E[X]² subtracts two large and nearly equal numbers, and can lose every
digit. We keep the deviations from the mean instead. When two samples are merged, their sums of
squared deviations add up, with one more term for the gap between the two means.

>>> moments = RunningMoments.of([1e9, 1e9 + 1]).update(1e9 + 2)
>>> moments.n, moments.mean, round(moments.std, 12)
(3, 1000000001.0, 1.0)
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from mclab.engine.arguments import finite_array, float_array
from mclab.engine.types import FloatArray

__all__ = ["RunningMoments"]


@dataclass(frozen=True)
class RunningMoments:
    """The count, mean and spread of the values seen so far. `RunningMoments()` has seen none.

    `update` and `merge` return a new object, and leave this one as it is.
    """

    n: int = 0
    mean: float = 0.0
    spread: float = 0.0
    """√Σ(x − mean)². Its square would overflow for values near 1e200, or vanish near 1e-200."""

    @classmethod
    def of(cls, values: ArrayLike) -> Self:
        """Return the moments of one value, or of an array of them."""
        x = np.atleast_1d(float_array("values", values))
        if x.ndim != 1:
            raise ValueError(f"values must be a 1-dimensional array, got shape {x.shape}")
        if len(x) == 0:
            return cls()
        with np.errstate(over="ignore", invalid="ignore"):
            mean = float(x.sum()) / len(x)
        if not math.isfinite(mean):
            mean = float(np.sum(finite_array("values", x) / len(x)))
        if x[0] == x[-1] and (x == x[0]).all():
            # The mean of equal values can be off by a rounding, which would pass for a spread.
            return cls(len(x), float(x[0]), 0.0)
        return cls(len(x), mean, distance(x, mean))  # √Σ(x − mean)²: subtract, and then square

    def merge(self, other: RunningMoments) -> RunningMoments:
        """Return the moments of the two samples put together."""
        if not isinstance(other, RunningMoments):
            raise TypeError(
                f"other must be a RunningMoments, got {other!r}. For values, use update."
            )
        return self.update(other)

    def update(self, values: ArrayLike | RunningMoments) -> RunningMoments:
        """Return the moments after k more values: one, an array of them, or their own moments."""
        new = values if isinstance(values, RunningMoments) else self.of(values)
        j, k, gap = self.n, new.n, new.mean - self.mean
        if j == 0 or k == 0:
            return new if j == 0 else self
        step = gap * (k / (j + k))  # for one value x, this is (x − mean)/(j + 1)
        # The sum of squares gains that of the new values, and between², which for one value is
        # j(j + 1)·step². Divided by j, this is the recursion of chapter 6 for the variance.
        between = gap * math.sqrt(j * k / (j + k))
        spread = math.hypot(self.spread, new.spread, between)  # the root of their sum of squares
        return RunningMoments(j + k, self.mean + step, spread)

    @property
    def std(self) -> float:
        """The square root of `variance`."""
        return self.spread / math.sqrt(self.n - 1) if self.n > 1 else math.nan

    @property
    def norm(self) -> float:
        """√Σx²."""
        return math.hypot(self.spread, math.sqrt(self.n) * self.mean)

    @property
    def variance(self) -> float:
        """The unbiased estimate of the variance. NaN for fewer than two values."""
        return self.std * self.std

    @property
    def std_error(self) -> float:
        """The standard error of the mean, σ̂/√n."""
        return self.std / math.sqrt(self.n) if self.n > 1 else math.nan


def distance(x: FloatArray, centre: float = 0.0) -> float:
    """Return √Σ(x − centre)², whatever the size of the numbers."""
    # Not np.dot, whose last bits depend on how many threads the linear algebra library has.
    with np.errstate(over="ignore", under="ignore"):
        squares = x - centre
        total = float(np.square(squares, out=squares).sum())
        if 1e-280 < total < math.inf:
            return math.sqrt(total)
        largest = float(np.abs(x - centre).max())
        return largest and largest * math.sqrt(np.square((x - centre) / largest).sum())
