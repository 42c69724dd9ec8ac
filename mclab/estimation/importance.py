"""Importance sampling: draw from another law, and correct by weights (chapter 8).

For X drawn from a proposal g, the mean of h(X)·w(X) with w = f/g is the mean of h under f,
provided that g > 0 wherever h·f ≠ 0. A proposal that goes where h·f is large can save a factor
of a million. One whose tails are too light gives an infinite variance, and a misleading error bar.

>>> from scipy import stats
>>> tail = importance_sampling(lambda x: x > 5, stats.norm(), stats.norm(5), 100_000, rng=0)
>>> print(f"{tail.value:.1e}")
2.9e-07

Dividing by the sum of the weights in place of n needs f only up to a constant.

>>> square = importance_sampling(
...     np.square, lambda x: -x**2 / 2, stats.t(5), 100_000, self_normalized=True, rng=0
... )
>>> print(f"{square.value:.1f}")
1.0
"""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from mclab.engine import doubts
from mclab.engine.arguments import count, float_array
from mclab.engine.blocks import run_blocks
from mclab.engine.diagnostics import tail_index
from mclab.engine.estimate import Estimate, announce, judge
from mclab.engine.laws import as_law
from mclab.engine.proposals import Family, Inspection, or_infinite
from mclab.engine.reliability import warn
from mclab.engine.sources import generator
from mclab.engine.types import FloatArray, Function, Law, Seed
from mclab.engine.weights import Target, WeightedSums, log_ratio, times_exp, where_weighted


@dataclass(frozen=True, kw_only=True)
class WeightedEstimate(Estimate):
    """An estimate from weighted draws."""

    ess: float
    """The `effective_size` of the weights. It ignores h: a rare event's is small, and fine."""
    weights_tail_index: float | None
    """The tail index of the weights alone; `tail_index` is that of the weighted values."""

    def _details(self) -> list[str]:
        return [f"ess = {self.ess:,.0f}"]


def importance_sampling(
    h: Function,
    target: Law,
    proposal: Law,
    n: int,
    *,
    self_normalized: bool = False,
    rng: Seed = None,
    workers: int = 1,
    executor: Executor | None = None,
) -> WeightedEstimate:
    """Estimate the mean of h under `target`, from `n` draws of `proposal`.

    `target` is a law, or a function that returns the logarithm of a density. That density may
    lack its constant only if `self_normalized`. h is also evaluated at some points beyond the
    draws, to see what the proposal has missed.
    """
    g, n = as_law(proposal, "proposal"), count("n", n, minimum=2)
    f, h_where = Target(target, g), where_weighted(h)

    def weighted(size: int, rng: np.random.Generator) -> tuple[FloatArray, ...]:
        x = g.draw(size, rng)
        log_w = log_ratio(f.log_density(x), g.log_density(x))  # w = f(x) / g(x)
        return x, h_where(x, log_w), log_w

    sums = WeightedSums(self_normalized)
    for x, y, log_w in run_blocks(
        weighted, n, width=g.width, rng=rng, workers=workers, executor=executor
    ):
        w = sums.scaled_weights(x, y, log_w)  # exp(log_w), divided by the largest so far
        if self_normalized:
            sums.add(w, (y - sums.centre) * w)  # a first estimate is taken off, to keep digits
        else:
            sums.add(w, times_exp(y, log_w))  # h(x)·w(x)

    weights, terms = sums.totals()
    if self_normalized:
        # The normalised weights are W = w / Σw, where Σw is n × weights.mean.
        shift = terms.mean / weights.mean  # Σw(h − centre) / Σw
        value = sums.centre + shift  # Î = Σwh / Σw
        error = sums.norm_of_terms(shift) / (n * weights.mean)  # √Σw²(h − Î)² / Σw
    else:
        value, error = terms.mean, terms.std / math.sqrt(n)
    ess = (n * weights.mean / weights.norm) ** 2 if weights.norm else 0.0  # (Σw)² / Σw²

    xi = tail_index(weights, upper=True)
    index = None if math.isnan(xi) else xi
    estimate = WeightedEstimate(value, error, n, ess=ess, weights_tail_index=index)
    doubt = Inspection(h, f, g, sums, estimate).doubt(ess, xi)
    return announce(judge(estimate, terms, "weighted values", first=doubt, raw=sums))


def normalized_weights(log_weights: ArrayLike) -> FloatArray:
    """Return weights that sum to 1, from their logarithms up to a constant.

    >>> normalized_weights([-1000, -1001]).round(3)
    array([0.731, 0.269])
    """
    logs = float_array("log_weights", log_weights)
    if logs.ndim != 1 or logs.size == 0:
        raise ValueError(f"log_weights must be a non-empty list of numbers, got shape {logs.shape}")
    if not np.isfinite(largest := logs.max()):
        raise ValueError(f"the largest of log_weights must be finite, got {largest}")
    weights = np.exp(logs - largest)  # the shift changes no ratio, and nothing can overflow
    return np.asarray(weights / weights.sum())


def effective_size(log_weights: ArrayLike) -> float:
    """Return (Σw)²/Σw²: n for equal weights, and 1 when a single weight dwarfs the others.

    This is for independent draws with uneven weights. For the draws of a Markov chain, which
    weigh the same but depend on each other, use `ess`.
    """
    return 1 / float(np.sum(normalized_weights(log_weights) ** 2))


@dataclass(frozen=True, kw_only=True)
class TunedEstimate(WeightedEstimate):
    """An estimate from `n` draws of a proposal that `pilot` other draws chose."""

    theta: Any = field(compare=False)
    """The parameter chosen: a number or an array, as `start` was."""
    pilot: int
    second_moment: Callable[[Any], float] = field(compare=False)
    """The pilot's estimate of ∫ (hf)² / g_θ, as a function of θ."""

    @property
    def cost(self) -> int:
        """The draws of both stages."""
        return self.pilot + self.n

    def _details(self) -> list[str]:
        theta = ", ".join(f"{number:z.3g}" for number in np.ravel(self.theta))
        return [f"plus a pilot of {self.pilot:,}", f"θ = {theta}"]


def tuned_importance_sampling(
    h: Function,
    target: Law,
    family: Callable[[Any], Law],
    start: ArrayLike,
    n: int,
    *,
    pilot: int = 10_000,
    rng: Seed = None,
) -> TunedEstimate:
    """Estimate the mean of h under `target`, with the best proposal `family(theta)`.

    The `pilot` draws come from `family(start)`, which must reach the region where h ≠ 0. `start`
    is a number or a list of numbers. The `n` draws of the estimate are made afresh, so it is
    unbiased as long as every proposal of the family covers that region.

    >>> from scipy import stats
    >>> tail = tuned_importance_sampling(lambda x: x > 5, stats.norm(), stats.norm, 4, 999, rng=0)
    >>> print(f"θ = {tail.theta:.1f}, after a pilot of {tail.pilot} draws")
    θ = 5.1, after a pilot of 10000 draws
    """
    laws, rng = Family(family, start), generator(rng)
    g0, n, pilot = laws(laws.start), count("n", n, minimum=2), count("pilot", pilot)

    x = g0.draw(pilot, rng)
    log_w = log_ratio(Target(target, g0).log_density(x), g0.log_density(x))
    values = where_weighted(h)(x, log_w)
    hit = values != 0
    log_g0, log_hw = g0.log_density(x)[hit], np.log(np.abs(values[hit])) + log_w[hit]

    def log_moment(theta: Any) -> float:
        # One pilot serves every θ: ∫ (hf)²/g_θ is the mean under g₀ of (hw)² g₀/g_θ.
        if not hit.any():
            return -math.inf
        log_g = laws(theta).log_density(x[hit])
        return float(logsumexp(2 * log_hw + log_g0 - math.log(pilot) - log_g))

    theta = laws.minimise(log_moment) if hit.any() else laws.start
    untuned = () if hit.any() else warn(doubts.of_empty_pilot(pilot))
    final = importance_sampling(h, target, laws(theta), n, rng=rng)
    return TunedEstimate(
        **vars(replace(final, warnings=untuned + final.warnings)),
        theta=theta,
        pilot=pilot,
        second_moment=lambda theta: float(np.exp(or_infinite(log_moment, theta))),
    )
