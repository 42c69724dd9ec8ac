"""What rejection needs around its test: batches, a budget, and a check of the bound.

If the bound is too low, the law is wrong and the draws look fine, so it is tested at every
proposal. If it is far too high, nothing is ever kept, so the loop gives up as soon as its pace
shows that the budget will not do.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mclab.engine.arguments import count, shape
from mclab.engine.functions import checked
from mclab.engine.laws import Distribution, as_law, is_law, same_kind
from mclab.engine.reliability import warn
from mclab.engine.types import FloatArray, Function, Law, Size

Trials = tuple[NDArray[Any], NDArray[np.bool_]]
"""A batch of proposals, and which of them pass."""

_FIRST_BATCH = 1000  # enough to test the bound, even when a single draw is wanted
_NUMBERS_PER_BATCH = 2**17


@dataclass(frozen=True, eq=False)
class Accepted:
    """The draws that were kept, and an unbiased estimate of the chance that a proposal is kept."""

    samples: NDArray[Any]
    acceptance_rate: float

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        """Stand for the samples, wherever draws are wanted."""
        return np.array(self.samples, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        return (
            f"Accepted(samples of shape {self.samples.shape}, "
            f"acceptance_rate={self.acceptance_rate:.3g})"
        )


def accept(trials: Callable[[int], Trials], size: Size, max_trials: int, advice: str) -> Accepted:
    """Run `trials(n)` batch after batch, until `size` proposals have passed."""
    sides, budget = shape(size), count("max_trials", max_trials)
    wanted = max(math.prod(sides), 2)  # the rate below needs two successes
    kept, found, spent, batch = [], 0, 0, _FIRST_BATCH
    while True:
        x, passed = trials(min(batch, budget - spent))
        hits = np.flatnonzero(passed)[: wanted - found]
        kept.append(x[hits])
        found += len(hits)
        if found == wanted:
            break
        spent += len(x)
        if 50 * spent * x[0].size >= budget:  # long vectors are costly, so we judge them sooner
            _check_pace(found, spent, wanted, budget, advice)
        likely = math.ceil(1.1 * (wanted - found) * spent / max(found, 1))
        batch = min(max(likely, _FIRST_BATCH), _NUMBERS_PER_BATCH // x[0].size + 1)
    # The last trial is a success by construction. Counting it would bias the rate upwards.
    rate = (wanted - 1) / (spent + int(hits[-1]))
    return Accepted(np.concatenate(kept)[: math.prod(sides)].reshape(sides + x.shape[1:]), rate)


def _check_pace(found: int, spent: int, wanted: int, budget: int, advice: str) -> None:
    if found * budget > wanted * spent:
        return
    if not found:
        raise ValueError(f"none of {spent} proposals was accepted. {advice}")
    raise ValueError(
        f"only {found} of {spent} proposals were accepted, so {wanted} draws would take about "
        f"{wanted * spent / found:.2g} proposals, and the limit is {budget:.2g}. {advice}"
    )


def density_ratio(density: Function | Law, proposal: Distribution) -> Callable[[Any], FloatArray]:
    """Return the function f/g. It works through logarithms, as g underflows in high dimension."""
    given_as_law = is_law(density) and not np.isscalar(density)
    log_density = _of_law(density, proposal) if given_as_law else _of_function(density)

    def ratio(x: NDArray[Any]) -> FloatArray:
        log_g, log_f = proposal.log_density(x), log_density(x)
        with np.errstate(all="ignore"):
            return np.where(log_f == -np.inf, 0.0, np.exp(log_f - log_g))

    return ratio


def _of_law(density: Law, proposal: Distribution) -> Callable[[Any], FloatArray]:
    target = as_law(density, "density")
    same_kind(target, proposal)
    if target.has_quantiles and proposal.bounds and target.shape == proposal.shape:
        low, high = (end.reshape(1, *target.shape) for end in proposal.bounds)
        below, within = target.cdf(low - np.array(target.kinds)), target.cdf(high)
        if (missed := 1 - np.prod(within - below)) > 1e-6:
            warn(
                f"The draws follow only a part of the law: a share of {missed:.2g} lies outside "
                "the proposal's support. Try a proposal whose support covers the law's."
            )
    return target.log_density


def _of_function(density: Function) -> Callable[[Any], FloatArray]:
    f = checked(density, "density")

    def log_density(x: NDArray[Any]) -> FloatArray:
        values = f(x)
        i = int(values.argmin())
        if values[i] < 0:
            raise ValueError(
                f"density must not be negative, got {values[i]:.6g} at x = {x[i]}. "
                "Set it to 0 outside its support, and do not pass a log-density."
            )
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(values))

    return log_density


def check_bound(x: NDArray[Any], ratio: FloatArray, bound: float) -> None:
    """Refuse a bound that f/g exceeds at one of the points."""
    worst = int(ratio.argmax())
    if not ratio[worst] <= bound * (1 + 1e-6):  # a tight bound is met only up to rounding
        point = np.array2string(np.asarray(x[worst]), precision=6)
        raise ValueError(
            f"bound = {bound:.8g} does not hold: at x = {point}, density / proposal is "
            f"{ratio[worst]:.7g}. The bound must be at least the largest value of this ratio; "
            "if it has none, choose a proposal with heavier tails."
        )
