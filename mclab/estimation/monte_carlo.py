"""Plain Monte Carlo: draw, evaluate, average (chapter 6).

The mean of n independent values is close to normal, with standard error σ̂/√n.

>>> from scipy import stats
>>> print(f"{expectation(np.exp, stats.uniform(), 100_000, rng=0):.3f}")
1.719 ± 0.002

Give a tolerance in place of n, and the run goes on until its interval is that narrow.

>>> expectation(np.exp, stats.uniform(), atol=0.001, rng=0).half_width() <= 0.001
True
"""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from mclab.engine import doubts
from mclab.engine.arguments import (
    choice,
    count,
    finite_array,
    fraction,
    observations,
    positive,
    tolerances,
)
from mclab.engine.blocks import run_blocks
from mclab.engine.estimate import Estimate, announce, judge
from mclab.engine.functions import checked
from mclab.engine.laws import as_law
from mclab.engine.sources import generator
from mclab.engine.summary import Summary, summarise
from mclab.engine.types import FloatArray, Function, Law, Seed

PILOT = 4096
"""Draws made before a run first asks whether it has reached its tolerance."""


def expectation(
    h: Function,
    law: Law,
    n: int | None = None,
    *,
    atol: float | None = None,
    rtol: float | None = None,
    level: float = 0.95,
    budget: int = 10**8,
    rng: Seed = None,
    workers: int = 1,
    executor: Executor | None = None,
    block_size: int | None = None,
) -> Estimate:
    """Estimate E[h(X)] for X drawn from `law`, from `n` draws or to a tolerance.

    With a tolerance, the run stops once the half-width of its interval at `level` is at most
    `atol` or `rtol × |value|`, and no diagnostic objects. It never makes more than `budget` draws.
    Values that are all 0 or 1 get Wilson's interval, as in `probability`.
    `workers` threads, or an `executor`, share the work and do not change the result.
    Lower `block_size` if a block of draws does not fit in memory; that does change the draws.
    """
    h, law, rng = checked(h, "h", copy=False), as_law(law), generator(rng)
    level, budget = fraction("level", level), count("budget", budget, minimum=2)
    atol, rtol = tolerances(n, atol, rtol)
    how: dict[str, Any] = {"workers": workers, "executor": executor, "block_size": block_size}

    def values(size: int, rng: np.random.Generator) -> list[FloatArray]:
        return [h(law.draw(size, rng))]

    def sample(size: int) -> Summary:
        return summarise(values, size, width=law.width, rng=rng, **how)[0]

    def average(y: Summary) -> Estimate:
        if y.is_binary:
            hits = round(y.n * y.mean)
            p = hits / y.n
            return Proportion._judged(hits, y.n, math.sqrt(p * (1 - p) / y.n))
        return judge(Estimate(y.mean, y.std / math.sqrt(y.n), y.n), y)

    if n is not None:
        return announce(average(sample(count("n", n, minimum=2))))

    y, doubted = sample(min(PILOT, budget)), False
    while True:
        estimate = average(y)
        half_width, tolerance = estimate.half_width(level), max(atol, rtol * abs(estimate.value))
        # Stopping at the first look without a doubt would select the runs that missed the tail.
        go_on, doubted = doubted or bool(estimate.warnings), bool(estimate.warnings)
        if half_width <= tolerance and (not go_on or y.n == budget):
            return announce(estimate)
        ratio = half_width / tolerance if tolerance else math.inf
        needed = y.n * ratio * ratio  # since the half-width falls like 1/√n
        if y.n == budget:
            near_zero = atol == 0 and abs(estimate.value) < half_width
            missed = doubts.of_budget(budget, half_width, tolerance, needed, near_zero)
            return announce(replace(estimate, warnings=(missed, *estimate.warnings)))
        # Aim a little beyond the forecast, but do not stake a long run on a short one's variance.
        goal = 4 * y.n if go_on else min(1.05 * needed, 16 * y.n)
        y += sample(min(math.ceil(goal), budget) - y.n)


@dataclass(frozen=True, kw_only=True)
class Proportion(Estimate):
    """The share of `hits` among n independent trials, with Wilson's interval.

    With no hit, p̂ ± z·σ̂/√n is [0, 0], which is wrong for every p > 0. Wilson's interval keeps
    every p from which p̂ lies within z standard deviations √(p(1 − p)/n). It never leaves [0, 1],
    and never shrinks to a point.

    >>> Proportion.from_hits(30, 1000)
    0.0300 ± 0.0054 (standard error), 95 % interval [0.0211, 0.0425], n = 1,000, hits = 30
    """

    hits: int

    @classmethod
    def from_hits(cls, hits: int, n: int) -> Self:
        """Estimate a probability from the number of times that its event happened."""
        hits, n = count("hits", hits, minimum=0), count("n", n)
        if hits > n:
            raise ValueError(f"hits must be at most n = {n}, got {hits}")
        p = hits / n
        return announce(cls._judged(hits, n, math.sqrt(p * (1 - p) / n)))

    @classmethod
    def from_samples(cls, values: ArrayLike) -> Self:
        """Estimate a probability from independent trials, each True or False."""
        x = observations("values", values)
        if (others := x[(x != 0) & (x != 1)]).size:
            raise ValueError(f"values must be True or False, as x > 2 is, got {others[0]}")
        hits, n = int(np.count_nonzero(x)), len(x)
        p = hits / n
        return announce(cls._judged(hits, n, math.sqrt(p * (1 - p) / n)))

    @classmethod
    def _judged(cls, hits: int, n: int, std_error: float) -> Self:
        p, doubt = hits / n, doubts.of_hits(hits, n)
        # Where the formula gives 0, take the width of Wilson's interval for z = 1.
        std_error = std_error or 1 / (n + 1)
        return cls(p, std_error, n, (doubt,) if doubt else (), limits=(0.0, 1.0), hits=hits)

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Return Wilson's interval, `(low, high)`."""
        z = -float(ndtri((1 - fraction("level", level)) / 2))
        hits, n = self.hits, self.n
        # Its ends are the two roots in p of (p̂ − p)² = z²·p(1 − p)/n, where p̂ = hits/n.
        centre = (hits + z**2 / 2) / (n + z**2)
        half_width = z * math.sqrt(hits * (n - hits) / n + z**2 / 4) / (n + z**2)
        return 0.0 if hits == 0 else centre - half_width, 1.0 if hits == n else centre + half_width

    def half_width(self, level: float = 0.95) -> float:
        """Return half the width of the interval, whose centre is not quite `value`."""
        low, high = self.interval(level)
        return (high - low) / 2

    @property
    def _error_is_known(self) -> bool:
        return 0 < self.hits < self.n

    def _details(self) -> list[str]:
        return [f"hits = {self.hits:,}"]


def probability(
    event: Function,
    law: Law,
    n: int,
    *,
    rng: Seed = None,
    workers: int = 1,
    executor: Executor | None = None,
    block_size: int | None = None,
) -> Proportion:
    """Estimate the probability that `event(X)` is true, with an interval even if none hits.

    >>> from scipy import stats
    >>> print(f"{probability(lambda x: x > 2, stats.cauchy(), 100_000, rng=0):.3f}")
    0.147 ± 0.001
    """
    event, law = checked(event, "event", returns="truth", copy=False), as_law(law)
    n = count("n", n)
    how: dict[str, Any] = {"workers": workers, "executor": executor, "block_size": block_size}

    def count_hits(size: int, rng: np.random.Generator) -> int:
        return int(np.count_nonzero(event(law.draw(size, rng))))

    hits = sum(run_blocks(count_hits, n, width=law.width, rng=rng, **how))
    p = hits / n
    # The interval is Wilson's, and not p ± z × this error: see `mc.Proportion.interval??`.
    return announce(Proportion._judged(hits, n, math.sqrt(p * (1 - p) / n)))


def sample_size(
    error: float,
    *,
    level: float = 0.95,
    variance: float | None = None,
    bounds: tuple[float, float] | None = None,
    method: str = "normal",
) -> int:
    """Return the n for which the mean is within `error` of the truth with probability `level`.

    Give the `variance` of one draw (a bound, or a pilot run's), or the `bounds` between which the
    values lie. For a relative error, give variance / mean². From a true bound, Chebyshev's
    inequality guarantees the result for any law, Hoeffding's for bounded values, and the normal
    approximation nearly does.

    >>> for method in "chebyshev", "hoeffding", "normal":
    ...     print(method, sample_size(0.01, level=0.99, bounds=(0, 1), method=method))
    chebyshev 250000
    hoeffding 26492
    normal 16588
    """
    error, risk = positive("error", error), 1 - fraction("level", level)
    factors = {
        "normal": float(ndtri(risk / 2)) ** 2,
        "chebyshev": 1 / risk,
        "hoeffding": 2 * math.log(2 / risk),
    }
    if choice("method", method, factors) != "hoeffding" and variance is not None:
        std = math.sqrt(positive("variance", variance))
    elif bounds is not None:
        ends = finite_array("bounds", bounds, ndim=1)
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise ValueError(f"bounds must be (low, high) with low < high, got {bounds}")
        std = float(ends[1] - ends[0]) / 2  # the largest that values between them can have
    elif method == "hoeffding":
        raise ValueError("bounds must be given for Hoeffding's inequality, as in bounds=(0, 1)")
    else:
        raise ValueError("give the variance of one draw, or the bounds of its values")
    n = factors[method] * (std / error) * (std / error)
    if n == math.inf:
        raise ValueError(f"error={error} would take more than 1e308 draws")
    # A rounding error must not turn 250 000 into 250 001.
    return max(1, math.ceil(n * (1 - 1e-13)))
