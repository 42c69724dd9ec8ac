"""Markov chain Monte Carlo: draws from a density known up to a constant (chapter 12).

`metropolis` needs only the logarithm of the density. `gibbs` needs the law of each coordinate
given the others. Both move several chains side by side, so that the chains can be compared, and
return `Chains`, whose `estimate` allows for the dependence between successive draws.

>>> run = metropolis(lambda x: -(x**2) / 2, 0.0, 5000, step=2.4, rng=0)
>>> run.draws.shape
(4, 5000)
>>> print(f"{run.estimate(np.square).value:.1f}")
1.0
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mclab.engine import doubts
from mclab.engine.chains import Move, Walk, as_conditionals, as_points, lengths, starts, values_of
from mclab.engine.estimate import Estimate, announce, judge
from mclab.engine.reliability import warn
from mclab.engine.sources import generator
from mclab.engine.summary import Summary
from mclab.engine.types import FloatArray, Function, Seed
from mclab.sampling.mixing import ess, rhat


@dataclass(frozen=True, kw_only=True)
class ChainEstimate(Estimate):
    """An `Estimate` from chains. `n` counts the draws of all the chains."""

    ess: float
    """The number of independent draws that would give the same standard error."""
    rhat: float
    """The largest R-hat among the values of h and the coordinates of the draws."""

    def _details(self) -> list[str]:
        return [f"effective size {self.ess:,.0f}", f"R-hat {self.rhat:.3f}"]


@dataclass(frozen=True, eq=False)
class Chains:
    """Draws of shape `(chains, n)` or `(chains, n, d)`. `Chains(draws)` wraps your own.

    >>> import mclab as mc
    >>> weather = mc.markov_chain([[0.9, 0.1], [0.3, 0.7]], [0, 0, 1, 1], 25_000, rng=0)
    >>> rain = Chains(weather).estimate()
    >>> print(f"{rain:.2f}, and {rain.n / rain.ess:.0f} draws are worth an independent one")
    0.25 ± 0.00, and 4 draws are worth an independent one
    """

    draws: FloatArray
    _: KW_ONLY
    acceptance_rate: float | None = None
    burn_in: int = 0
    """The steps that each chain took before the first of `draws`."""
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        draws = np.atleast_2d(as_points("draws", self.draws))
        if draws.ndim > 3:
            raise ValueError(f"draws must be (chains, n) or (chains, n, d), got {draws.shape}")
        object.__setattr__(self, "draws", draws)

    def estimate(self, h: Function | None = None) -> ChainEstimate:
        """Estimate E[h(X)], or E[X] without `h`, with an error that allows for autocorrelation.

        The error means nothing until the chains have forgotten their starts, which R-hat tests.
        """
        values, still = values_of(h, self.draws), doubts.of_stillness(self.draws)
        y = Summary.of(values.ravel())
        size = float(len(values)) if still else ess(values, ranks=False, check=False)  # n / τ
        error = y.std / math.sqrt(size)
        # Chains that all stay at one start would seem to agree.
        worst = math.inf if still else max(rhat(values, check=False), self._rhat)
        # The error is itself an estimate, from about one stretch of chain per 10 τ.
        estimate = ChainEstimate(y.mean, error, y.n, df=max(size / 10, 1), ess=size, rhat=worst)
        doubt = " ".join(self.warnings) or doubts.of_layout(values) or still
        doubt = doubt or doubts.of_mixing(values, worst, size)
        return announce(judge(estimate, y, first=doubt, independent=False))

    @cached_property
    def _rhat(self) -> float:
        # h can look the same in two regions between which the chains never travel.
        return max(rhat(x, check=False) for x in np.moveaxis(np.atleast_3d(self.draws), 2, 0))

    def __repr__(self) -> str:
        chains, n, *point = self.draws.shape
        parts = [f"{chains} chain{'s' * (chains > 1)} of {n:,} draws"]
        parts += [f"dimension {d}" for d in point]
        if self.burn_in:
            parts.append(f"after a burn-in of {self.burn_in:,}")
        if self.acceptance_rate is not None:
            parts.append(f"{100 * self.acceptance_rate:.0f} % of proposals accepted")
        return ", ".join(parts) + " (doubtful: see .warnings)" * bool(self.warnings)


def metropolis(
    log_density: Function,
    start: ArrayLike,
    n: int,
    *,
    step: ArrayLike | None = None,
    propose: Move | None = None,
    log_proposal: Callable[[Any, Any], ArrayLike] | None = None,
    chains: int = 4,
    burn_in: int | None = None,
    rng: Seed = None,
) -> Chains:
    """Run Metropolis–Hastings chains, with a normal random walk or any other proposal.

    `log_density` takes one point per chain, may leave out a constant, and is −inf outside the
    support. Each chain first takes `burn_in` steps (n // 10 by default) that are not kept, then
    `n` that are. The start is not among the draws.

    With `step`, the candidate is x + step × Z for a standard normal Z; `step` is a number, one
    per coordinate, or the covariance matrix of a step. Otherwise `propose(x, rng)` draws one
    candidate per chain, and `log_proposal(y, x)` is ln g(y given x), left out if g is symmetric.
    The chains live on the integers if `start` and the candidates do.

    =====================  ==================  ==================  ================
    `start`                the chains start    `log_density` gets  `.draws`
    =====================  ==================  ==================  ================
    a number               all there           `(chains,)`         `(chains, n)`
    `chains` numbers       each at its number  `(chains,)`         `(chains, n)`
    a point, `(d,)`        all there           `(chains, d)`       `(chains, n, d)`
    points, `(chains, d)`  each at its row     `(chains, d)`       `(chains, n, d)`
    =====================  ==================  ==================  ================

    A list of exactly `chains` numbers could be either of the middle two. It is one start per
    chain if `log_density` gives one value for each of its numbers, and a point otherwise.

    >>> from scipy import stats
    >>> def neighbour(k, rng):
    ...     return k + rng.choice([-1, 1], k.shape)
    >>> run = metropolis(stats.poisson(2).logpmf, 0, 4000, propose=neighbour, rng=0)
    >>> print(run.draws.dtype, f"{run.estimate().value:.0f}")
    int64 2
    """
    (n, burn_in), rng = lengths(n, burn_in), generator(rng)
    walk = Walk(log_density, start, chains, step, propose, log_proposal)
    x, level = walk.start.copy(), walk.level.copy()

    draws, accepted = np.empty((len(x), n, *x.shape[1:]), x.dtype), 0
    for t in range(-burn_in, n):
        y = walk.propose(x, rng) if propose else x + walk.step_times(rng.standard_normal(x.shape))
        new_level = walk.log_f(y)
        log_ratio = new_level - level  # of f(y) / f(x)
        if log_proposal:  # times g(x given y) / g(y given x)
            inside = new_level > -np.inf
            log_ratio += walk.log_g(x, y, inside) - walk.log_g(y, x, inside, made=True)
        # U < ratio, in logarithms: −ln U is exponential.
        accept = -rng.standard_exponential(len(x)) < log_ratio
        x[accept], level[accept] = y[accept], new_level[accept]
        if t >= 0:
            draws[:, t] = x
            accepted += int(np.count_nonzero(accept))
    return _result(draws, burn_in, accepted / (len(x) * n), walk.doubt(draws))


def gibbs(
    conditionals: Sequence[Move],
    start: ArrayLike,
    n: int,
    *,
    chains: int = 4,
    burn_in: int | None = None,
    rng: Seed = None,
) -> Chains:
    """Run Gibbs chains, which redraw the coordinates in turn, each given all the others.

    Each of the `conditionals` is a function `(x, rng)` of the present points, `(chains, d)`. It
    returns new values for the next coordinate, `(chains,)`, or the next k of them, `(chains, k)`.
    `start` is a point, `(d,)`, or one per chain, `(chains, d)`. Each chain first makes `burn_in`
    sweeps (n // 10 by default) that are not kept; `.draws` has shape `(chains, n, d)`.

    >>> first = lambda x, rng: rng.normal(0.6 * x[:, 1], 0.8)
    >>> second = lambda x, rng: rng.normal(0.6 * x[:, 0], 0.8)
    >>> run = gibbs([first, second], [0, 0], 5000, rng=0)
    >>> print(f"{run.estimate(lambda x: x[:, 0] * x[:, 1]).value:.1f}")
    0.6
    """
    n, burn_in = lengths(n, burn_in)
    laws, x = as_conditionals(conditionals), starts(start, chains)
    x, rng = x.reshape(len(x), -1), generator(rng)

    draws = np.empty((len(x), n, x.shape[1]))
    for t in range(-burn_in, n):
        done = 0
        for law in laws:
            new = law.draw(x, done, rng)  # given x as it is now, with the coordinates just drawn
            x[:, done : done + new.shape[1]] = new
            done += new.shape[1]
        if t >= 0:
            draws[:, t] = x
    return _result(draws, burn_in, 1.0, doubts.of_stillness(draws))


def _result(draws: FloatArray, burn_in: int, acceptance_rate: float, doubt: str) -> Chains:
    warnings = warn(doubt) if doubt else ()
    return Chains(draws, acceptance_rate=acceptance_rate, burn_in=burn_in, warnings=warnings)
