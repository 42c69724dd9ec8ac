"""The turns of lesson 11, quasi-Monte Carlo."""

import numpy as np
from scipy import stats

from mclab.homework import expect
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial


@exercise("box_error(points, corner)")
def box_error(trial: Trial) -> str:
    for n, d, crowding in [(60, 2, 2.0), (90, 3, 0.6), (40, 2, 0.5)]:
        points, corner = trial.rng.random((n, d)) ** crowding, trial.rng.uniform(0.6, 0.9, d)
        below, volume = points <= corner, corner.prod()
        share = below.all(axis=1).mean()
        wrong = {
            "This is the share of the points: the volume is missing.": share,
            "You compare the volume with the number of points, not their share.": (
                n * share - volume
            ),
            "You count coordinates, not points: all of a point's must be in.": (
                below.mean() - volume
            ),
            "You count a point as soon as one coordinate is in.": below.any(axis=1).mean() - volume,
            "Keep the sign: it tells too many points from too few.": abs(share - volume),
            "Your box has two dimensions, whatever d is.": expect.either(
                share - corner[:2].prod(), below[:, :2].all(axis=1).mean() - corner[:2].prod()
            ),
        }
        expect.close(trial.number(points, corner), share - volume, wrong, what="the error")
    return "The error is right for crowded and for empty boxes, in two and three dimensions."


@exercise("replicate_half_width(values)")
def replicate_half_width(trial: Trial) -> str:
    for rows, n in [(8, 64), (16, 32)]:
        values = trial.rng.normal(trial.rng.uniform(2, 5), 1, (rows, n))
        means, t = values.mean(axis=1), stats.t.ppf(0.975, rows - 1)
        error = means.std(ddof=1) / np.sqrt(rows)
        pooled, columns = values.std(ddof=1), values.mean(axis=0).std(ddof=1)
        wrong = {
            "You use 1.96, but with so few replicates it takes Student's quantile.": 1.96 * error,
            "Your standard deviation divides by R: give it `ddof=1`.": t * means.std() / rows**0.5,
            "You treat all the values as independent. Only the rows are.": expect.either(
                q * pooled / np.sqrt(k) for q in (t, 1.96) for k in (rows, rows * n)
            ),
            "You average down the columns. One replicate is one row.": expect.either(
                t * columns / np.sqrt(rows), stats.t.ppf(0.975, n - 1) * columns / np.sqrt(n)
            ),
            "Student's law has R − 1 degrees of freedom here.": stats.t.ppf(0.975, rows) * error,
            "The order 0.95 leaves 5 % on each side.": stats.t.ppf(0.95, rows - 1) * error,
            "This is the standard error: Student's quantile is missing.": error,
        }
        expect.close(trial.number(values), t * error, wrong, rtol=1e-3, what="the half-width")
    return "Your half-width rests on the replicates, with Student's quantile."


@exercise("first_failures(u, rates)")
def first_failures(trial: Trial) -> str:
    for n, d in [(16, 3), (8, 5)]:
        u, rates = trial.rng.random((n, d)), trial.rng.uniform(0.2, 4, d)
        got = trial.call(u, rates, shape=(-1,))
        expect.that(
            len(got) == n,
            f"You return {len(got)} times for {n} points. One simulation is one row of `u`.",
        )
        unit = -np.log([1 - u, u])  # 1 − u is as evenly spread as u, so both are right
        lives = unit / rates
        mistakes = {
            "You use the rates as means.": (unit * rates).min(axis=2),
            "This is the last failure, not the first.": lives.max(axis=2),
            "You add up the lifetimes.": lives.sum(axis=2),
            "Your lifetimes are negative.": (-lives).min(axis=2),
            "One coordinate serves for all the parts.": unit[:, :, 0] / rates.max(),
        }
        wrong = {hint: expect.either(*forms) for hint, forms in mistakes.items()}
        nearest = min(lives.min(axis=2), key=lambda times: abs(times - got).max())
        expect.close(got, nearest, wrong, what="the time")
    return "Each point gives one simulation, with one coordinate for each part."
