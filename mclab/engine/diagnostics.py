"""Signs that an error bar cannot be trusted (chapters 6 and 8).

The interval mean ± z·σ̂/√n rests on the central limit theorem. It needs a finite variance, and
enough draws for no handful of them to decide the result. `diagnose` looks for the ways in which
this fails, and puts what it finds into words. It can only judge the values that were drawn.

>>> u = np.random.default_rng(0).random(100_000)
>>> print(f"{tail_index(u ** -0.75):.1f}")  # above 0.5: no variance
0.8
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from mclab.engine.arguments import observations
from mclab.engine.summary import KEPT, Summary
from mclab.engine.types import FloatArray

__all__ = ["tail_index"]

MIN_DRAWS = 30
MIN_HITS = 10
MIN_DISTINCT = 7
MAX_TAIL_INDEX = 0.5
MAX_SKEWNESS = MIN_HITS**-0.5
"""Of the mean. A count of k rare hits has skewness 1/√k, so this is the rule on hits again."""
MAX_INDEX_PLUS_SKEWNESS = 0.6
MANY_CARRIERS = 50
"""A variance shared among this many values is not at the mercy of the largest."""

DISTRUST = "The error bar cannot be trusted: "


def tail_index(values: ArrayLike | Summary, *, upper: bool = False) -> float:
    """Estimate how heavy the heavier tail of the values is, or their `upper` tail.

    A tail of index ξ > 0 falls like y^(−1/ξ): the variance is finite only for ξ < 0.5, and the
    mean only for ξ < 1. An exponential tail has index 0, and a bounded one less. The result is
    NaN when there are too few distinct values in the tails to tell.
    """
    sample = values if isinstance(values, Summary) else Summary.of(observations("values", values))
    k = int(min(sample.n / 5, 5 * math.sqrt(sample.n), KEPT - 1))  # how many values make a tail
    indices = []
    for y in [sample.extremes] if upper else [sample.extremes, -sample.extremes[::-1]]:
        tail = y[-1 - k :]  # the k largest values, after the threshold that they exceed
        if len(np.unique(tail)) <= MIN_DISTINCT:
            continue
        excesses = _untied(tail - tail[0])
        xi = _pareto_shape(excesses)  # the most likely ξ, if P(excess > x) = (1 + θx)^(−1/ξ)
        # A pile of values just above the threshold also fits a heavy tail, though none is far out.
        # Hill's estimate is not misled by it. If P(Y > y) falls like y^(−1/ξ), then ln(Y/t) has
        # mean ξ among the Y above t. We measure Y from the middle of the sample, and try each t.
        if radius := (tail[0] - y[k]) / 2:
            logs = np.log(radius + np.append(0, excesses)[::-1])
            hill = np.cumsum(logs[:-1]) / np.arange(1, len(logs)) - logs[1:]
            xi = min(xi, float(hill[MIN_DISTINCT - 1 :].max()))
        indices.append(xi)
    return max(indices, default=math.nan)


def diagnose(summary: Summary, unit: str, index: float | None = None) -> str:
    """Return the first reason, if any, to doubt the interval for the mean of these values, or "".

    `unit` is what to call the values. `index` is their tail index, if it is already known.
    """
    index = tail_index(summary) if index is None else index
    n, spread = summary.n, summary.spread
    method = "a proposal with heavier tails" if "weight" in unit else "importance sampling"
    if spread == 0:
        return no_variation(n, unit)
    if n < MIN_DRAWS:
        return (
            f"{DISTRUST}{n} {unit} are too few for the central limit theorem, unless their law "
            f"is close to normal. Try at least {MIN_DRAWS}."
        )
    if (hits := _hits(summary)) < MIN_HITS:
        return (
            f"{DISTRUST}too few hits. Only {hits:.0f} of the {n:,} {unit} stand apart from the "
            f"rest, which are all equal. Try more draws, or {method}."
        )
    # The extremes suffice: the other values change this skewness by less than 1/√KEPT.
    deviations = (summary.extremes - summary.mean) / spread
    squares = deviations * deviations
    skewness, carriers = np.sum(squares * deviations), 1 / np.sum(squares * squares)
    # A normal sample has n/3 carriers, and a short one often fits a heavy tail by chance.
    fragile = carriers < min(MANY_CARRIERS, n / 5)
    if fragile and index > MAX_TAIL_INDEX:
        # The draws cannot tell an endless tail from the foot of a bounded peak that is far away.
        return (
            f"{DISTRUST}as far as the draws reach, the {unit} have a heavy tail (index "
            f"{index:.2f}, above {MAX_TAIL_INDEX}): if it goes on so, they have no "
            f"{'mean' if index > 1 else 'variance'}. Try {method}, and move the "
            "proposal to where they are largest; or a change of variable that flattens them."
        )
    # The heavier the tail, the more a sample understates its skewness, so the less we allow.
    strained = fragile and index + abs(skewness) > MAX_INDEX_PLUS_SKEWNESS
    if abs(skewness) > MAX_SKEWNESS or strained:
        return (
            f"{DISTRUST}a few extreme {unit} among the {n:,} decide the result, so the mean is "
            f"still far from normal. Try ten times more draws, or {method}."
        )
    return ""


def no_variation(n: int, unit: str) -> str:
    return (
        f"{DISTRUST}all {n:,} {unit} are equal, so the error is unknown, not zero. A rare "
        "event may have been missed. Try more draws, or importance sampling."
    )


def _untied(excesses: FloatArray) -> FloatArray:
    """Drop the zeros, and spread other ties over the gap below: steps make a tail look light."""
    last_of_each = np.append(np.flatnonzero(np.diff(excesses)), len(excesses) - 1)
    ranks = np.arange(last_of_each[0] + 1, len(excesses))
    return np.asarray(np.interp(ranks, last_of_each, excesses[last_of_each]))


def _pareto_shape(excesses: FloatArray) -> float:
    """Fit a generalised Pareto law to sorted excesses, by Zhang and Stephens's method (2009).

    The law's tail is (1 + θx)^(−1/ξ). Given θ, the most likely ξ is the mean of ln(1 + θx).
    θ is averaged over a grid, with the likelihood for weight.
    """
    x = np.maximum(excesses / excesses[-1], 1e-300)
    points = 20 + math.isqrt(len(x))
    theta = (np.sqrt(points / (np.arange(points) + 0.5)) - 1) / (3 * x[len(x) // 4]) - 1
    theta = theta[theta != 0]
    xi = np.log1p(np.outer(theta, x)).mean(axis=1)
    log_likelihood = len(x) * (np.log(theta / xi) - xi)
    best = np.average(theta, weights=np.exp(log_likelihood - log_likelihood.max()))
    return float(np.log1p(best * x).mean())


def _hits(summary: Summary) -> float:
    """Count the values that differ from the commonest. Infinite if there are too many to know."""
    x, middle = summary.extremes, len(summary.extremes) // 2
    if x[middle - 1] != x[middle]:
        return math.inf
    return int(np.count_nonzero(x != x[middle]))
