"""Have the chains mixed, and what are their draws worth (chapter 12)?

Successive draws of a chain resemble each other, so n of them are worth only n/τ independent ones,
where τ = 1 + 2(ρ₁ + ρ₂ + …) adds up the autocorrelations. `ess` estimates that number. `rhat`
compares the spread of all the chains together with the spread inside each: it is near 1 when they
agree. Both cut each chain in two, to see a drift, and work on ranks, to withstand heavy tails.

The definitions are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner, "Rank-normalization,
folding, and localization: an improved R-hat for assessing convergence of MCMC" (2021).

>>> independent = np.random.default_rng(0).normal(size=(4, 5000))
>>> print(f"{rhat(independent):.2f}, {ess(independent) / independent.size:.1f}")
1.00, 1.0
>>> print(rhat(independent + [[0], [0], [0], [2]]) > 1.2)
True
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special, stats

from mclab.engine.arguments import count
from mclab.engine.chains import FEWEST_DRAWS, as_chains, is_stuck
from mclab.engine.types import FloatArray

__all__ = ["autocorrelation", "ess", "rhat"]


def rhat(draws: ArrayLike, *, check: bool = True) -> float:
    """Return the rank-normalised split R-hat of `(chains, n)` draws. Aim for less than 1.01.

    If a chain never moves, the answer is infinite and comes with a warning. `check=False` skips
    such checks, for a function of the draws that may well be constant along a chain.
    """
    chains = as_chains(draws)
    if check and is_stuck(chains):
        return np.inf

    def ratio(x: FloatArray) -> float:
        if not np.ptp(x, axis=1).any():
            return np.inf if np.ptp(x) else 1.0
        n, W, B = x.shape[1], x.var(axis=1, ddof=1).mean(), x.mean(axis=1).var(ddof=1)
        return float(np.sqrt((W * (n - 1) / n + B) / W))

    # The first ratio sees unequal centres, and the second unequal spreads.
    x = _halves(chains)
    return max(ratio(_normal_scores(x)), ratio(_normal_scores(abs(x - np.median(x)))))


def ess(draws: ArrayLike, *, ranks: bool = True, check: bool = True) -> float:
    """Return the bulk effective sample size of `(chains, n)` draws, chains·n/τ. Aim for over 400.

    This is for draws that depend on each other. For independent draws with uneven weights, use
    `effective_size`. With `ranks=False` it is the number of independent draws whose mean would be
    as precise. If a chain never moves, each counts as one draw; `check` is as in `rhat`.
    """
    chains = as_chains(draws)
    if check and is_stuck(chains):
        return float(len(chains))
    x = _normal_scores(_halves(chains)) if ranks else _halves(chains)
    if np.ptp(x) == 0:
        return 1.0
    rho = autocorrelation(x, x.shape[1] - 1, check=False)
    # τ = 1 + 2(ρ₁ + ρ₂ + …) = 2((ρ₀ + ρ₁) + (ρ₂ + ρ₃) + …) − 1, since ρ₀ = 1. Its far terms are
    # noise. For a reversible chain the pairs are positive and decreasing, so we stop at the first
    # that is not positive, and keep them decreasing.
    pairs = rho[: max(1, (len(rho) - 1) // 2) * 2].reshape(-1, 2).sum(axis=1)
    stop = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else len(pairs) - 1
    tau = 2 * np.minimum.accumulate(pairs[:stop]).sum() - 1
    tau += max(rho[2 * stop], 0)  # the mean of stopping before the next lag, and after it
    # A chain that alternates can beat independent draws, but an estimate of τ near 0 is noise too.
    return float(x.size / max(tau, 1 / np.log10(x.size)))


def autocorrelation(draws: ArrayLike, lags: int, *, check: bool = True) -> FloatArray:
    """Return ρ₀ = 1, ρ₁, …, up to `lags`, from one chain `(n,)` or several `(chains, n)`.

    ρₖ is Cov(Xₜ, Xₜ₊ₖ) / Var(X). Chains that disagree keep it away from 0 at every lag.
    `check` is as in `rhat`.
    """
    x, lags = as_chains(draws, fewest=FEWEST_DRAWS if check else 2), count("lags", lags, minimum=0)
    if lags >= (n := x.shape[1]):
        raise ValueError(f"lags must be less than the {n} draws, got {lags}")
    if (not check or is_stuck(x)) and np.ptp(x) == 0:
        return np.ones(lags + 1)
    x = (x - x.mean()) / np.ptp(x)  # the products below must not overflow or vanish
    means = x.mean(axis=1, keepdims=True)
    covariances = _lagged_sums(x - means)[: lags + 1] / n  # Σₜ (xₜ − mean)(xₜ₊ₖ − mean) / n
    # For one long chain, the next lines give covariances / covariances[0]. They also count the
    # variance B between the means of several chains. W is the unbiased variance within them.
    W, B = covariances[0] * n / (n - 1), means.var(ddof=1) if len(x) > 1 else 0
    rho: FloatArray = 1 - (W - covariances) / (covariances[0] + B)
    rho[0] = 1
    return rho


def _lagged_sums(d: FloatArray) -> FloatArray:
    """Return Σₜ dₜ·dₜ₊ₖ for k = 0, 1, …, averaged over the chains."""
    # The Fourier transform gives every lag at once. Padding keeps the end from wrapping round.
    padded = fft.next_fast_len(2 * d.shape[1], real=True)
    return np.asarray(fft.irfft((abs(fft.rfft(d, padded)) ** 2).mean(axis=0), padded))


def _halves(chains: FloatArray) -> FloatArray:
    """Cut each chain in two. An odd draw in the middle is left out."""
    half = chains.shape[1] // 2
    return np.concatenate([chains[:, :half], chains[:, -half:]])


def _normal_scores(chains: FloatArray) -> FloatArray:
    """Replace each draw by the normal quantile of its rank among all the draws."""
    ranks = stats.rankdata(chains, axis=None).reshape(chains.shape)
    return np.asarray(special.ndtri((ranks - 3 / 8) / (chains.size + 1 / 4)))
