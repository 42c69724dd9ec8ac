"""The turns of lesson 10, a real seabed."""

import numpy as np
from scipy.linalg import cholesky

from mclab.homework import expect
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial


@exercise("gentle_excess(z, step)")
def gentle_excess(trial: Trial) -> str:
    for step, nodes in trial.vary([(4.0, 9), (30.0, 14)]):
        z = -40 + np.cumsum(step * trial.rng.uniform(-0.2, 0.6, nodes))
        rises, n = np.diff(z), nodes - 1
        truth = rises @ rises / (2 * step)
        wrong = {
            "The variogram is *half* the mean squared increment.": 2 * truth,
            "N counts the segments, and there is one node more.": truth * nodes / n,
            "The factor N is missing: this is the excess of one segment.": truth / n,
            "This is γ(Δ) itself, and not yet the excess.": truth * step / n,
            "A variance centres the increments, but a steady slope takes cable too.": expect.either(
                n * rises.var(ddof=ddof) / (2 * step) for ddof in (0, 1)
            ),
            "This is the exact excess. Here we want the variogram's approximation of it.": (
                np.hypot(step, rises).sum() - n * step
            ),
        }
        expect.close(trial.number(z, step), truth, wrong, what="the excess")
    return "Right: for gentle slopes, the variogram at one step sets the excess."


@exercise("risk_of_falling_short(scores, limit)")
def risk_of_falling_short(trial: Trial) -> str:
    for n, covered, past in (19, 16, 0.01), (30, 30, 1.0), (12, 8, 0.0), (7, 0, -0.1):
        ordered = np.cumsum(trial.rng.uniform(0.2, 1, n))
        limit = ordered[max(covered - 1, 0)] + past
        above, truth = n - covered, 1 - covered / (n + 1)
        wrong = {
            "This is the share of the table. The new score makes n + 1 in all.": above / n,
            "The new score can also be the largest of all: one rank is missing.": above / (n + 1),
            "This is the probability of having enough, not the risk.": 1 - truth,
            "A score equal to `limit` is covered too.": truth + (past == 0) / (n + 1),
        }
        got = trial.number(trial.rng.permutation(ordered), limit)
        expect.close(got, truth, wrong, what="the risk")
    return "Right, also beyond both ends of the table."


@exercise("measured_coverage(low, high, actual)")
def measured_coverage(trial: Trial) -> str:
    for n in trial.rng.integers(150, 300, size=2):
        below, above = trial.rng.integers(8, 15), trial.rng.integers(20, 30)
        sides = trial.rng.permutation(np.repeat([-1, 1, 0], [below, above, n - below - above]))
        low = trial.rng.uniform(1000, 2000, n)
        actual = low + 10 * (sides + trial.rng.uniform(0.1, 0.9, n))
        share, error = trial.call(low, low + 10, actual, shape=(2,))
        p = 1 - (below + above) / n
        wrong = {
            "You test only the upper end of each interval.": 1 - above / n,
            "You test only the lower end of each interval.": 1 - below / n,
            "This is the number of hits, not their share.": n * p,
            "This is the share of misses.": 1 - p,
        }
        expect.close(share, p, wrong, what="the share")
        spread = (p * (1 - p)) ** 0.5
        wrong = {
            "This is the spread of one route's hit or miss: √n is missing.": spread,
            "This is the variance of the share, not its standard error.": spread**2 / n,
            "You divide by n, not by √n.": spread / n,
            "This is the half-width of a 95 % interval: leave out 1.96.": 1.96 * spread / n**0.5,
        }
        expect.close(error, spread / n**0.5, wrong, rtol=0.01, what="the standard error")
    return "Right. Now run `measured_coverage(low, high, actual)` in a new cell."


@exercise("markov_profile(x, sigma2, a, eps)")
def markov_profile(trial: Trial) -> str:
    for sigma2, a, n in trial.vary([(12.0, 50.0, 7), (0.3, 20.0, 10)]):
        x, eps = np.cumsum(trial.rng.uniform(2, 30, n)), trial.rng.standard_normal(n)
        # Column k of this factor is what normal k adds to each node.
        correlation = np.exp(-abs(x[:, None] - x) / a)
        truth = cholesky(sigma2 * correlation, lower=True) @ eps
        carried, rho = sigma2**0.5 * np.tril(correlation), np.append(0, correlation.diagonal(1))
        lags = abs(np.arange(n)[:, None] - np.arange(n))
        wrong = {
            "You use σ² where the recurrence has σ.": sigma2**0.5 * truth,
            "The first node has a draw too: Y₀ = σ·ε₀.": truth - carried[:, 0] * eps[0],
            "Under the root, ρ is not squared.": carried @ (np.sqrt(1 - rho) * eps),
            "The root of 1 − ρ² is missing.": carried @ ((1 - rho**2) * eps),
            "You use one ρ for all the gaps, as if they were equal.": expect.either(
                cholesky(sigma2 * np.exp(-lags * gap / a), lower=True) @ eps
                for gap in (x[1] - x[0], np.diff(x).mean())
            ),
        }
        expect.close(trial.call(x, sigma2, a, eps, shape=(n,)), truth, wrong, what="the profile")
    return "Right: this is exactly the Cholesky factor times `eps`, with no matrix."
