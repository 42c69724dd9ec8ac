"""The variogram: how much two depths differ, against the distance between them (chapter 10).

For a stationary seabed, ½·E[(Z(x + h) − Z(x))²] = σ² − Cov(h). Averaging over the pairs of
soundings about h apart estimates it without knowing the mean. Compare with `Seabed.variogram`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mclab.cable.limits import at_most, sorted_soundings
from mclab.engine.arguments import count, positive
from mclab.engine.types import FloatArray

__all__ = ["Variogram", "variogram"]

MAX_PAIRS = 2_000_000_000


@dataclass(frozen=True, eq=False)
class Variogram:
    """For each bin of distances that holds a pair of soundings: its mean distance (`lags`), half
    the mean squared difference of depths (`values`), and the number of `pairs`."""

    lags: FloatArray
    values: FloatArray
    pairs: NDArray[np.int64]


def variogram(
    positions: ArrayLike, depths: ArrayLike, *, bins: int = 15, max_lag: float | None = None
) -> Variogram:
    """Estimate the variogram in `bins` equal bins up to `max_lag`, by default half the route.

    Examples
    --------
    >>> found = variogram([0, 1, 2, 3], [0, -2, -2, -6], bins=2, max_lag=2)
    >>> print(found.lags, found.values.round(2), found.pairs)
    [1. 2.] [3.33 5.  ] [3 2]
    """
    x, z = sorted_soundings(positions, depths, noisy=True)
    bins = count("bins", bins)
    reach, farthest = _reach(x, max_lag)

    pairs, sum_h, sum_gamma = np.zeros(bins, np.int64), np.zeros(bins), np.zeros(bins)
    for k in range(1, farthest + 1):  # the pairs of soundings i and j = i + k
        h, gamma = x[k:] - x[:-k], (z[k:] - z[:-k]) ** 2 / 2
        near = h < reach
        h, gamma = h[near], gamma[near]
        bin_of = np.minimum((h * (bins / reach)).astype(int), bins - 1)
        pairs += np.bincount(bin_of, minlength=bins)
        sum_h += np.bincount(bin_of, h, minlength=bins)
        sum_gamma += np.bincount(bin_of, gamma, minlength=bins)
    used = pairs > 0
    return Variogram(sum_h[used] / pairs[used], sum_gamma[used] / pairs[used], pairs[used])


def _reach(x: FloatArray, max_lag: float | None) -> tuple[float, int]:
    """Return the end of the last bin, and the most later soundings that one has within it."""
    max_lag = (x[-1] - x[0]) / 2 if max_lag is None else positive("max_lag", max_lag)
    # Regular soundings put whole families of pairs on a bin's edge: rounding must not split them.
    reach = max_lag * (1 + 1e-9)
    partners = np.searchsorted(x, x + reach, side="right") - np.arange(len(x)) - 1
    at_most("pairs of soundings", int(partners.sum()), MAX_PAIRS, "give a shorter max_lag")
    if not partners.any():
        raise ValueError(f"no two soundings lie within max_lag = {max_lag:g}: give a longer one")
    return reach, int(partners.max())
