"""The turns of lesson 13, the bootstrap."""

import numpy as np
from scipy import stats

from mclab.homework import expect
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial


@exercise("median_replicates(data, B, rng)")
def median_replicates(trial: Trial) -> str:
    for n, resamples in [(7, 1000), (11, 1500)]:
        data = trial.rng.exponential(100, n)
        got = trial.call(data, resamples, trial.generator, shape=(-1,))
        expect.that(
            len(got) == resamples,
            f"You return {len(got)} numbers for B = {resamples}. Each resample gives one median.",
        )
        expect.that(
            np.ptp(got) > 0,
            "All your replicates are equal. Is each resample drawn afresh, with replacement, and "
            "only as long as the data?",
        )
        ranks = abs(got[:, None] - np.sort(data)).argmin(axis=1)
        expect.that(
            np.allclose(got, np.sort(data)[ranks]),
            f"The median of {n} picks is one of the observations, but some of your replicates are "
            "not. Do you take medians, of as many picks as there are observations?",
        )

        # The median is among the k smallest observations when more than half of the picks are.
        below = np.append(0, stats.binom.sf(n // 2, n, np.arange(1, n + 1) / n))
        law = stats.rv_discrete(values=(np.arange(n), np.diff(below)))
        expect.law(ranks, law, what="the ranks of your medians among the data")
    return "Your replicates follow the exact bootstrap law of the median."


@exercise("basic_interval(estimate, replicates, level)")
def basic_interval(trial: Trial) -> str:
    for level in trial.vary([0.95, 0.8]):
        replicates, alpha = trial.rng.gamma(3, 10, 20_000), 1 - level
        estimate = trial.rng.uniform(22, 26)
        ends, one_sided = np.quantile(replicates, [[alpha / 2, 1 - alpha / 2], [alpha, level]])
        wrong = {
            "This is the percentile interval: it is not reflected.": ends,
            "Your ends are swapped: the upper quantile gives the lower end.": 2 * estimate - ends,
            "You leave out α on each side, where it should be α/2.": 2 * estimate - one_sided[::-1],
            "These are the ends of the error, not of θ.": estimate - ends[::-1],
            "You reflect about the mean of the replicates, not the estimate.": (
                2 * replicates.mean() - ends[::-1]
            ),
        }
        got = trial.call(estimate, replicates, level, shape=(2,))
        # The tolerance lets in every convention for a sample's quantile.
        expect.close(got, 2 * estimate - ends[::-1], wrong, atol=0.3, what="the end")
    return "Your interval is the percentile one, reflected about the estimate."


@exercise("poisson_replicates(counts, B, rng)")
def poisson_replicates(trial: Trial) -> str:
    for n, resamples in [(8, 3000), (15, 3000)]:
        # Far more spread than a Poisson law's, so that resampling the data would show.
        counts = trial.rng.permutation(np.arange(n) % 3 // 2 * trial.rng.integers(9, 14, n))
        got = trial.call(counts, resamples, trial.generator, shape=(resamples,))
        picks = trial.rng.choice(counts, (20_000, n)).sum(axis=1)
        wrong = {
            "You resample the data. Draw from the fitted Poisson law.": (
                stats.ecdf(picks).cdf.evaluate
            ),
            "Each of your replicates is a single count, not the mean of n.": (
                n * stats.poisson.ppf(expect.U, counts.mean())
            ),
            "You return the totals of the samples, not their means.": (
                n * stats.poisson.ppf(expect.U, counts.sum())
            ),
        }
        law = stats.poisson(counts.sum())
        expect.law(np.round(n * got, 6), law, wrong, what="n times your replicates")
    return "Your replicates are means of fresh samples from the fitted law."
