"""Inversion: one uniform in, one draw out (chapter 2).

The generalised inverse of a distribution function F is F⁻(u) = inf{x : F(x) ≥ u}. If U is uniform
on (0, 1), then F⁻(U) has distribution function F, whatever the law. Use `invert` when you have a
formula for F⁻, `discrete` when the law is a table, and `generalized_inverse` when you have only F.

Each named law takes its parameters, then `size`, and spends exactly one uniform on each draw. With
the same seed, a draw therefore moves steadily as a parameter does:

>>> slow, fast = exponential(1, 5, rng=0), exponential(2, 5, rng=0)
>>> bool(np.all(slow == 2 * fast))
True

The other way round, draws give the empirical distribution function Fₙ and its own inverse:

>>> print(empirical_cdf([4, 1, 3, 2], 2.5), empirical_quantile([4, 1, 3, 2], 0.5))
0.5 2.0
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import softmax

from mclab.engine import arguments, tables
from mclab.engine.arguments import count, finite, observations, positive
from mclab.engine.floats import bracket, halfway
from mclab.engine.functions import checked
from mclab.engine.sources import UniformSource, open_uniforms
from mclab.engine.types import FloatArray, Function, Size


def invert(quantile: Function, size: Size, *, rng: UniformSource = None) -> FloatArray:
    """Draw from a law by passing uniforms through its quantile function F⁻.

    For a law with no formula, pass SciPy's: `invert(stats.gamma(2.5).ppf, size)`.

    >>> print(f"{invert(lambda u: -np.log1p(-u) / 2, 100_000, rng=0).mean():.1f}")
    0.5
    """
    inverse, u = checked(quantile, "quantile", copy=False), open_uniforms(size, rng)
    return inverse(u.ravel()).reshape(u.shape)


def discrete(
    values: ArrayLike, probabilities: ArrayLike, size: Size, *, rng: UniformSource = None
) -> NDArray[Any]:
    """Draw among `values`: take the first one whose cumulated probability reaches a uniform.

    The values may be numbers, strings or the rows of an array. One of probability 0 is never drawn.

    >>> discrete(["heads", "tails"], [0.5, 0.5], 4, rng=0).tolist()
    ['tails', 'heads', 'heads', 'heads']
    """
    values, p = tables.table(values, probabilities)
    cumulated = np.cumsum(p)
    cumulated /= cumulated[-1]  # ten times 0.1 falls short of 1, and a draw could pass the end
    return np.asarray(values[np.searchsorted(cumulated, open_uniforms(size, rng))])


def generalized_inverse(cdf: Function, u: ArrayLike) -> FloatArray:
    """Return F⁻(u) = inf{x : F(x) ≥ u} for each `u` in (0, 1], by bisection.

    `cdf` is vectorised and defined on the whole line. The result is the very first float at which
    it reaches `u`, so a jump or the start of a flat is hit exactly. That takes about 65 calls.
    At u = 1 an unbounded law gives the point at which its `cdf` rounds to 1.

    >>> generalized_inverse(lambda x: np.clip(np.floor(x), 0, 6) / 6, [0.1, 0.5, 0.51, 1]).tolist()
    [1.0, 3.0, 4.0, 6.0]
    """
    f, u = checked(cdf, "cdf", returns="log"), tables.levels(u)
    with np.errstate(all="ignore"):  # a cdf's np.where also computes the branch that it discards
        low, high = bracket(lambda x: f(x) >= u.ravel(), u.ravel())
        # F(low) < u ≤ F(high) throughout. Halving the number of floats between the two, and not
        # their distance, ends in 64 steps whatever the scale of the law.
        for _ in range(64):
            middle = halfway(low, high)
            reached = f(middle) >= u.ravel()
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return high.reshape(u.shape)[()]


def uniform(low: float, high: float, size: Size, *, rng: UniformSource = None) -> FloatArray:
    """Draw uniformly between `low` and `high`."""
    low, high = finite("low", low), finite("high", high)
    if low >= high:
        raise ValueError(f"low must be below high, as in uniform(0, 1, size), got {low} and {high}")
    return invert(lambda u: low + (high - low) * u, size, rng=rng)


def exponential(rate: float, size: Size, *, rng: UniformSource = None) -> FloatArray:
    """Draw from F(x) = 1 − exp(−rate·x). The mean is 1/rate, which SciPy calls the scale."""
    rate = positive("rate", rate)
    return invert(lambda u: -np.log1p(-u) / rate, size, rng=rng)


def weibull(shape: float, scale: float, size: Size, *, rng: UniformSource = None) -> FloatArray:
    """Draw from F(x) = 1 − exp(−(x/scale)^shape)."""
    shape, scale = positive("shape", shape), positive("scale", scale)
    return invert(lambda u: scale * (-np.log1p(-u)) ** (1 / shape), size, rng=rng)


def cauchy(mu: float, s: float, size: Size, *, rng: UniformSource = None) -> FloatArray:
    """Draw from the Cauchy law with median `mu` and quartiles mu ± s."""
    mu, s = finite("mu", mu), positive("s", s)
    return invert(lambda u: mu + s * np.tan(np.pi * (u - 0.5)), size, rng=rng)


def laplace(mu: float, s: float, size: Size, *, rng: UniformSource = None) -> FloatArray:
    """Draw from the density `exp(−|x − mu|/s) / (2s)`."""
    mu, s = finite("mu", mu), positive("s", s)
    return invert(
        lambda u: mu + s * np.where(u < 0.5, np.log(2 * u), -np.log(2 * (1 - u))), size, rng=rng
    )


def logistic(mu: float, s: float, size: Size, *, rng: UniformSource = None) -> FloatArray:
    """Draw from F(x) = 1 / (1 + exp(−(x − mu)/s))."""
    mu, s = finite("mu", mu), positive("s", s)
    return invert(lambda u: mu + s * np.log(u / (1 - u)), size, rng=rng)


def uniform_on_segments(
    segments: ArrayLike, size: Size, *, rng: UniformSource = None
) -> FloatArray:
    """Draw uniformly on a union of disjoint segments, such as `[(0, 1), (2, 5)]`."""
    starts, ends = tables.disjoint(segments).T
    # Lay the segments end to end, pick a point along them, then put the gaps back.
    joints = np.cumsum(ends - starts)
    along = joints[-1] * open_uniforms(size, rng)
    which = np.searchsorted(joints, along)
    draws: FloatArray = np.maximum(ends[which] - (joints[which] - along), starts[which])
    return draws


def bernoulli(p: float, size: Size, *, rng: UniformSource = None) -> NDArray[np.int64]:
    """Toss a coin: 1 with probability `p`, otherwise 0."""
    p = tables.probability(p)
    return np.where(open_uniforms(size, rng) <= 1 - p, 0, 1)


def binomial(n: int, p: float, size: Size, *, rng: UniformSource = None) -> NDArray[np.int64]:
    """Draw the number of successes in `n` trials (at most 10¹⁰), by inversion from a table."""
    n, p = count("n", n, minimum=0), tables.probability(p)
    k = tables.likely_counts("n", n, mean=n * p, variance=n * p * (1 - p))
    k = k[k <= n]
    # pₖ = C(n, k) pᵏ (1 − p)ⁿ⁻ᵏ is pₖ₋₁ times a simple ratio. We add the ratios' logarithms.
    with np.errstate(divide="ignore"):
        logs = np.append(0, np.cumsum(np.log((n - k[1:] + 1) / k[1:] * p / (1 - p))))
    return discrete(k, softmax(logs), size, rng=rng)  # softmax: exp(logs), divided by its sum


def poisson(lam: float, size: Size, *, rng: UniformSource = None) -> NDArray[np.int64]:
    """Draw from the Poisson law with mean `lam` (at most 10¹⁰), by inversion from a table."""
    lam = arguments.non_negative("lam", lam)
    k = tables.likely_counts("lam", lam, mean=lam, variance=lam)
    # pₖ = pₖ₋₁ · lam/k, in logarithms, since p₀ = exp(−lam) can round to 0.
    with np.errstate(divide="ignore"):
        logs = np.append(0, np.cumsum(np.log(lam / k[1:])))
    return discrete(k, softmax(logs), size, rng=rng)  # softmax: exp(logs), divided by its sum


def empirical_cdf(samples: ArrayLike, x: ArrayLike) -> FloatArray:
    """Return the share of `samples` that are at or below each `x`."""
    ordered = np.sort(observations("samples", samples))
    points = arguments.float_array("x", x)
    if np.isnan(points).any():
        raise ValueError("x must not hold NaN")
    return np.searchsorted(ordered, points, side="right") / len(ordered)


def empirical_quantile(samples: ArrayLike, u: ArrayLike) -> FloatArray:
    """Return the ⌈nu⌉-th smallest of the n `samples`, for each `u` in (0, 1].

    The result is always one of the draws, whereas `np.quantile` interpolates by default.
    """
    ordered = np.sort(observations("samples", samples))
    n = len(ordered)
    # The first k with k/n ≥ u. Rounding would mislead `ceil`: 100 * 0.07 is a little above 7.
    return ordered[np.searchsorted(np.arange(1, n + 1) / n, tables.levels(u))]


def dkw_margin(n: int, level: float = 0.95) -> float:
    """Return ε such that `|Fₙ(x) − F(x)| ≤ ε` for all x at once, with probability ≥ `level`.

    This is the inequality of Dvoretzky, Kiefer and Wolfowitz. For 1000 draws, ε is 0.043.
    """
    n, risk = count("n", n), 1 - arguments.fraction("level", level)
    return math.sqrt(math.log(2 / risk) / (2 * n))
