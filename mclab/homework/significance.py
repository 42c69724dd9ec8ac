"""The statistical tests behind the checks.

A class runs checks tens of thousands of times, and one false alarm costs a student an evening. So
each test rejects a right answer with probability about `ALPHA`. A test that makes many comparisons
shares that probability equally among them (Bonferroni's bound).
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mclab.engine.types import FloatArray

ALPHA = 1e-9

FIT = 1e-4
"""The p-value below which a result does not look like a known mistake, which is then not named."""

_TAILS = np.array([0, 0.002, 0.01, 0.025])
_LEVELS = np.concatenate([_TAILS, np.linspace(0.05, 0.95, 19), 1 - _TAILS[::-1]])


class Misfit(NamedTuple):
    """The interval, in words, on which a sample departs most from a law."""

    p_value: float
    interval: str
    share: float
    probability: float


def binomial_p_value(hits: Any, n: int, probability: Any, slack: float = 1e-12) -> Any:
    """Return the exact two-sided p-value of `hits` successes in `n` trials."""
    # The slack absorbs the rounding of a probability that should be 0 or 1.
    below = special.bdtr(hits, n, np.clip(probability - slack, 0, 1))
    above = special.bdtrc(hits - 1, n, np.clip(probability + slack, 0, 1))
    return 2 * np.minimum(below, above)


def misfit(draws: FloatArray, cdf: Callable[[Any], Any], slack: float = 1e-12) -> Misfit:
    """Compare independent draws with a law, be it continuous, discrete or mixed.

    One draw in ten serves to place some 25 cuts. The number of other draws between any two cuts
    is then exactly binomial. This sees a wrong tail or scale sooner than Kolmogorov's test does.
    `slack` is the error with which `cdf` gives a probability.
    """
    rest = np.sort(np.delete(draws, np.s_[::10]))
    values, times = np.unique(draws[::10], return_counts=True)
    marks = np.unique(_quantiles(draws[::10], _LEVELS))
    # A value that repeats gets a cut on each side, or a law could be lumped onto it unseen.
    atoms = marks[times[values.searchsorted(marks)] > 1]
    before = atoms - 1e-9 * (1 + np.abs(atoms))
    # An atom that was rounded down stays on its own side.
    cuts = np.union1d(marks + 1e-13 * np.abs(marks), before)
    counts = np.concatenate([[0], np.searchsorted(rest, cuts, side="right"), [len(rest)]])
    levels = np.concatenate([[0], cdf(cuts), [1]])
    ends = np.concatenate([[-np.inf], cuts, [np.inf]])

    i, j = _pairs(len(ends))
    hits, probability = counts[j] - counts[i], levels[j] - levels[i]
    p_values = np.nan_to_num(binomial_p_value(hits, len(rest), probability, slack)) * len(i)
    # Where several p-values underflow to 0, show a single value if possible, and the widest gap.
    is_atom = (j == i + 1) & np.isin(ends, before)[i]
    k = np.lexsort((-np.abs(hits / len(rest) - probability), ~is_atom, p_values))[0]
    interval = _in_words(ends[i[k]], ends[j[k]], dict(zip(before, atoms, strict=True)))
    return Misfit(p_values[k], interval, hits[k] / len(rest), probability[k])


def _in_words(low: float, high: float, atom_after: dict[float, float]) -> str:
    """Describe (low, high], whose ends may lie just before an atom."""
    first, last = (f"{atom_after.get(end, end) + 0.0:.4g}" for end in (low, high))
    if low in atom_after and first == last:
        return f"equal to {first}"
    above = f"{'at least' if low in atom_after else 'above'} {first}"
    below = f"{'below' if high in atom_after else 'at most'} {last}"
    return " and ".join(words for words, end in [(above, low), (below, high)] if np.isfinite(end))


def evenness_p_value(draws: FloatArray) -> float:
    """Test whether the sorted draws are more evenly spaced than independent ones, of any law.

    Of two neighbouring gaps, the first takes a share that is nearly uniform, so the wider is under
    three times the narrower in half of the pairs. On a grid it is so in all of them.
    """
    gaps = np.diff(np.sort(draws))
    pairs = gaps[: len(gaps) // 2 * 2].reshape(-1, 2)
    alike = np.count_nonzero(pairs.max(axis=1) < 3 * pairs.min(axis=1))  # a tie is never alike
    return float(special.bdtrc(alike - 1, len(pairs), 0.5)) if alike else 1.0


def flatness_p_value(counts: ArrayLike, expected: float) -> float:
    """Test whether counts in equally likely cells are closer to `expected` than chance allows."""
    gaps = np.subtract(counts, expected)
    return float(special.chdtr(len(gaps) - 1, np.sum(gaps**2) / expected))


def echoes(draws: FloatArray) -> list[int]:
    """Return the lag, if there is one, at which the draws come again, as they are or transformed.

    Every lag up to 90 % of the sample is tried, so the ranks must be correlated by eight standard
    errors. Draws with many ties are passed over: rare values would meet by chance.
    """
    n = len(draws)
    if n < 1000 or len(np.unique(draws)) < n / 4:
        return []
    ranks = np.sqrt(12) * ((draws.argsort().argsort() + 0.5) / n - 0.5)
    lags = np.arange(1, int(0.9 * n))
    sums = np.fft.irfft(np.abs(np.fft.rfft(ranks, 2 * n)) ** 2)[lags]
    scores = np.abs(sums) / np.sqrt(n - lags)
    return [int(lags[scores.argmax()])] if scores.max() > 8 else []


def dependence_p_value(x: FloatArray, y: FloatArray) -> float:
    """Test the independence of two samples, even where their correlation is 0.

    Each range of quantiles of x and each range of y make a 2 × 2 table, which the likelihood
    ratio tests.
    """
    n, bins = len(x), 6
    levels = np.arange(1, bins) / bins
    row, column = ((v > _quantiles(v[:2000], levels)[:, None]).sum(axis=0) for v in (x, y))
    table = np.bincount(row * bins + column, minlength=bins**2).reshape(bins, bins)
    i, j = _pairs(bins + 1)
    ranges = (i[:, None] <= np.arange(bins)) & (np.arange(bins) < j[:, None])
    both = ranges @ table @ ranges.T
    a, b = (ranges @ table.sum(axis=1))[:, None], ranges @ table.sum(axis=0)
    ratio = (
        special.rel_entr(both, a * b / n)
        + special.rel_entr(a - both, a * (n - b) / n)
        + special.rel_entr(b - both, (n - a) * b / n)
        + special.rel_entr(n - a - b + both, (n - a) * (n - b) / n)
    )
    return float(special.chdtrc(1, max(2 * ratio.max(), 0.0)) * ratio.size)


def _quantiles(values: FloatArray, levels: Any) -> FloatArray:
    """Return what `np.quantile` does with the method "lower", in a fraction of its time."""
    return np.asarray(np.sort(values)[(levels * (len(values) - 1)).astype(int)])


@cache
def _pairs(n: int) -> tuple[Any, ...]:
    return np.triu_indices(n, 1)


def normal_margin(comparisons: int = 1) -> float:
    """Return how many standard errors a normal estimate may stray: 6.1 for one comparison."""
    return float(-special.ndtri(ALPHA / (2 * comparisons)))


def mean_margin(samples: FloatArray) -> FloatArray:
    """Return how far the mean of each column may stray from its expectation."""
    n = len(samples)
    centred = samples - samples.mean(axis=0)
    squares = centred * centred
    spread = np.sqrt(squares.sum(axis=0) / (n - 1))
    skewness = np.abs((squares * centred).mean(axis=0)) / np.maximum(spread**3, 1e-300)
    t = -special.stdtrit(n - 1, ALPHA / (2 * spread.size))
    # So far out, skewness moves Student's quantile: this is the Cornish-Fisher term.
    quantile = t + skewness * (2 * t**2 + 1) / (6 * np.sqrt(n))
    return np.asarray(quantile * spread / np.sqrt(n))


def variance_ratios(samples: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the least and the greatest plausible ratio of each column's variance to the truth.

    The ratio is nearly a scaled chi-square, with fewer degrees of freedom if the tails are heavy.
    """
    squares = (samples - samples.mean(axis=0)) ** 2
    kurtosis = (squares**2).mean(axis=0) / np.maximum(squares.mean(axis=0) ** 2, 1e-300)
    freedom = 2 * (len(samples) - 1) / (np.maximum(kurtosis, 3) - 1)
    tail = ALPHA / (2 * freedom.size)
    return special.chdtri(freedom, 1 - tail) / freedom, special.chdtri(freedom, tail) / freedom
