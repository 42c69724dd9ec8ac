"""Turns of lesson 2: quantile functions, continuous, mixed, empirical and discrete."""

import numpy as np
from scipy import stats

from mclab.homework import expect
from mclab.homework.expect import U
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial

_MIRRORED = "You use u in place of 1 − u. That gives the right law, but F⁻ must increase with u."


@exercise("power_draws(k, b, size, rng)")
def power_draws(trial: Trial) -> str:
    for k in (2, 0.5):
        b = round(trial.rng.uniform(2, 5), 1)
        draws = trial.call(k, b, 20_000, trial.uniforms, shape=(20_000,))
        root = U ** (1 / (k + 1))
        wrong = {
            "You invert the density. Integrate it first, to get F.": b * U ** (1 / k),
            "You raise u to the power k + 1, as F does. Its inverse takes a root.": (
                b * U ** (k + 1)
            ),
            "You take the root of b too. Only u goes under it.": root * b ** (1 / (k + 1)),
            "You divide u by k + 1. An exponent that is a fraction needs brackets.": (
                b * U / (k + 1)
            ),
            "Your draws stay below 1: stretch them to (0, b).": root,
            "Your F does not reach 1 at b: divide by its area.": root * (k + 1) ** (1 / (k + 1)),
        }
        expect.law(draws, stats.powerlaw(k + 1, scale=b), wrong)
    return "Your draws have the right law, for both powers."


@exercise("service_quantile(u, rate, limit)")
def service_quantile(trial: Trial) -> str:
    for rate in (0.01, 2.5):
        limit = round(trial.rng.uniform(1, 2) / rate, 2)
        u = np.array([0.001, 0.1, 0.3, 0.45, 0.6, 0.9, 0.99])
        life = stats.expon.ppf(u) / rate
        wrong = {
            "No lamp serves beyond the limit. What do the heights in the jump give?": life,
            "You use the rate as a mean.": np.minimum(life * rate**2, limit),
            "The limit is the longest time in service, not the shortest.": np.maximum(life, limit),
            "You leave out the lamps that reach the limit. They count: F jumps there.": (
                stats.truncexpon.ppf(u, rate * limit) / rate
            ),
            _MIRRORED: np.minimum(stats.expon.isf(u) / rate, limit),
        }
        got = trial.call(u, rate, limit, shape=u.shape)
        expect.close(got, np.minimum(life, limit), wrong, what="the quantile")
    return "Your quantiles are right, below the jump and inside it."


@exercise("staircase_quantile(draws, u)")
def staircase_quantile(trial: Trial) -> str:
    for u, rank in [(0.3, 3), (0.7, 6), (0.5, 4), (0.05, 1), (1.0, 8)]:
        ordered = np.cumsum(trial.rng.integers(1, 9, 8)).astype(float)
        # No draw stays in its place, or moves by one: unsorted and off by one must differ.
        draws = np.roll(ordered, trial.rng.integers(3, 6))
        wrong = {
            "You do not sort the draws.": expect.either(draws[rank - 1], draws[rank % 8]),
            "You interpolate between two draws, as `np.quantile` does.": np.quantile(draws, u),
        }
        if 1 < rank < 8:
            wrong |= {
                "You take the draw after the right one. Python counts from 0.": ordered[rank],
                "When nu is whole, you take one draw too far.": ordered[int(8 * u)],
                "You round nu down, where the formula rounds up.": ordered[int(8 * u) - 1],
            }
        expect.close(trial.number(draws, u), ordered[rank - 1], wrong, what="the quantile")
    return "You pick the right draw, also when nu is a whole number."


@exercise("geometric_quantile(u, p)")
def geometric_quantile(trial: Trial) -> str:
    for p in (0.3, 0.04):
        u = np.append([0.01, 0.999], trial.rng.random(7))
        truth, ratio = stats.geom.ppf(u, p), np.log1p(-u) / np.log1p(-p)
        wrong = {
            "A number of tosses is whole: round your result up.": ratio,
            "You round down, so you count only the failures.": truth - 1,
            "You round to the nearest. The first k that reaches u is above.": np.round(ratio),
            "You exchange p and 1 − p.": stats.geom.ppf(u, 1 - p),
            _MIRRORED: stats.geom.ppf(1 - u, p),
        }
        expect.close(trial.call(u, p, shape=u.shape), truth, wrong, what="the quantile")
    return "Your quantiles are right. One uniform replaces all the tosses."
