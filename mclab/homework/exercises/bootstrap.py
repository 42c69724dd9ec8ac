"""Checks for homework 13: ways of resampling, and what to do with the replicates."""

from collections.abc import Callable

import numpy as np
from scipy import special, stats

from mclab.engine.types import FloatArray
from mclab.homework import expect
from mclab.homework.expect import either
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial
from mclab.homework.verdict import Refusal

READY_MADE = {"scipy.stats.bootstrap": "The exercise is to do this step of the method yourself."}


@exercise("without_bias(value, replicates)")
def without_bias(trial: Trial) -> str:
    for value, bias in trial.vary([(9.0, 1.5), (-0.4, -0.07), (5.0, -0.6), (0.3, 0.8)]):
        errors = bias * trial.rng.exponential(size=500)
        found = errors.mean()
        wrong = {
            "You add the bias, which gives the mean of the replicates. That has the bias twice "
            "over.": value + found,
            "This is the bias itself, not the corrected estimate.": found,
            "This is the correction alone, not the corrected estimate.": -found,
            "A bias is defined by a mean, not by a median.": value - np.median(errors),
            "You lose the sign of the bias, which may be negative.": value - abs(found),
            "This is `value` again. Do you take the bias from the mean of the replicates?": value,
            "You correct the mean of the replicates, with the roles swapped. It is `value` that "
            "plays the truth in the bootstrap world.": value + 2 * found,
        }
        expect.close(trial.number(value, value + errors), value - found, wrong, what="the estimate")
    return "You take away the bias that the bootstrap finds."


@exercise("jackknife_error(data, statistic)", forbid=READY_MADE)
def jackknife_error(trial: Trial) -> str:
    statistics: list[Callable[[FloatArray], float]] = [np.std, lambda x: 1 / np.mean(x)]
    for n, statistic in zip((9, 14), statistics, strict=True):
        data = trial.rng.exponential(3, n)
        data[-1] = data[0]
        without = np.array([statistic(data[others]) for others in ~np.eye(n, dtype=bool)])
        by_value = np.array([statistic(data[data != x]) for x in data])
        spread, factor, ratio = without.std(), np.sqrt(n - 1), np.sqrt(1 - 1 / n)
        wrong = {
            "The n samples nearly coincide, so the plain spread of their values is too small. "
            "Look at the factor before the sum.": either(
                spread, without.std(ddof=1), spread * ratio
            ),
            "You treat the n values as independent draws, which they are not.": either(
                spread / factor, spread / np.sqrt(n)
            ),
            "This is a variance: a square root is missing.": (factor * spread) ** 2,
            "The factor before your sum is not (n − 1)/n. Is it missing, upside down, outside the "
            "root, or hidden in a variance that divides by n − 1?": either(
                *spread * np.array([np.sqrt(n), n / factor, (n - 1) / np.sqrt(n)])
            ),
            "You remove every copy of a value. Leave out one position at a time.": (
                factor * by_value.std()
            ),
            "Measure from the mean of the n values, not from the statistic of all the data.": (
                factor * np.sqrt(np.mean((without - statistic(data)) ** 2))
            ),
            "You never leave out the first observation, or never the last. Look at your range.": (
                either(factor * ratio * part.std() for part in (without[1:], without[:-1]))
            ),
            "You use the mean, whatever `statistic` is.": data.std() / factor,
        }
        got = trial.number(data, statistic)
        expect.close(got, factor * spread, wrong, what="the standard error")
    return "Your jackknife is right for both statistics, with a tie in the data."


@exercise("paired_replicates(x, y, statistic, size, rng)", forbid=READY_MADE)
def paired_replicates(trial: Trial) -> str:
    n = int(trial.rng.integers(7, 10))
    x = trial.rng.permutation(n).astype(np.float64) + 1

    def partner(x: FloatArray) -> FloatArray:
        return 10 * (x % n + 1)  # not increasing, or sorting each side would keep the pairs

    def replicates(
        statistic: Callable[[FloatArray, FloatArray], object], size: int, first: FloatArray = x
    ) -> FloatArray:
        def on_one_resample(a: FloatArray, b: FloatArray) -> object:
            expect.that(np.ndim(a) == np.ndim(b) == 1, "`statistic` takes one resample at a time.")
            return statistic(np.asarray(a), np.asarray(b))

        return trial.call(first, partner(x), on_one_resample, size, trial.generator, shape=(size,))

    # Each statistic reports one fact about the resample that it is given.
    expect.that(
        np.all(replicates(lambda a, b: len(a), 20) == n),
        f"A resample must have as many pairs as the data, here {n}.",
    )
    expect.that(
        replicates(lambda a, b: a.max(), 20).max() <= n,
        "You give `statistic` the y first. It takes the x, then the y.",
    )
    expect.that(
        replicates(lambda a, b: float(np.array_equal(partner(a), b)), 20).all(),
        "Your resamples break up the pairs. Each x must keep its own y: use the same positions.",
    )
    expect.that(
        not replicates(lambda a, b: float(np.array_equal(a, x)), 20).all(),
        "You give `statistic` the data themselves, not the resample.",
    )
    expect.that(
        replicates(lambda a, b: len(set(a)), 20).min() < n,
        "No observation ever comes twice. Resample with replacement.",
    )
    expect.that(
        replicates(lambda a, b: np.ptp(b), 20, np.ones(n)).any(),
        "Pairs with equal x always get the same y from you. Draw positions, not values.",
    )
    expect.that(
        np.all(replicates(lambda a, b: -len(a) / 16, 20) == -n / 16),
        "Return the values of `statistic` as they are, with their signs and their decimals.",
    )
    # In base n + 1, the digits of this sum count the copies of each observation.
    codes = replicates(lambda a, b: np.sum((n + 1.0) ** (a - 1)), 600)
    expect.that(np.ptp(codes) > 0, "Every replicate comes from the same resample. Draw afresh.")
    expect.that(
        np.ptp(codes[300:]) > 0,
        "Your resamples end up as one pair, repeated. Resample the data, not the last resample.",
    )
    copies = codes[:, None] // (n + 1.0) ** (x - 1) % (n + 1)
    for end, name in [(0, "first"), (-1, "last")]:
        expect.that(copies[:, end].any(), f"The {name} pair is never drawn. Look at your indices.")
    expect.mean(copies, 1, what="the mean number of copies of the pair")
    what = "the numbers of copies of the first pair"
    expect.law(copies[:, 0], stats.binom(n, 1 / n), what=what)
    expect.independent_draws(codes, hint="Each replicate needs a resample of its own.")
    return "Your resamples are drawn with replacement, and keep each pair together."


@exercise("two_sample_replicates(a, b, size, rng)", forbid=READY_MADE)
def two_sample_replicates(trial: Trial) -> str:
    size = 6000
    for n, m, gap, wide_a, wide_b in trial.vary(
        [(10, 40, 70.0, 70.0, 140.0), (30, 12, -9.0, 100.0, 170.0)]
    ):
        a = np.rint(200 + gap + wide_a * (np.linspace(-0.5, 0.5, n) + trial.rng.random(n) / 20))
        b = np.rint(200 + wide_b * (np.linspace(-0.5, 0.5, m) + trial.rng.random(m) / 20))
        got, k = trial.call(a, b, size, trial.generator, shape=(size,)), min(n, m)
        expect.that(
            np.ptp(got) > 1e-9,
            "All your replicates are equal. Draw each resample afresh, with replacement.",
        )
        expect.that(
            set(got % 1) != {0, 0.5},
            "Your replicates are all multiples of 1/2, as differences of medians would be. Take "
            "the mean of each whole resample.",
        )
        truth = a.mean() - b.mean()
        centres = {
            "The difference between the samples is wiped out. Do you pool them, centre them, or "
            "resample one of them twice?": 0,
            "You add up each resample, where its mean is needed.": a.sum() - b.sum(),
            "Your difference is the wrong way round.": -truth,
            "You use the same positions in both samples, as for pairs, and so never draw the end "
            "of the longer one.": a[:k].mean() - b[:k].mean(),
            "The last observation is never drawn: `rng.integers` leaves out its upper end.": (
                a[:-1].mean() - b[:-1].mean()
            ),
        }
        expect.mean(got, truth, centres, what="the mean of the replicates")
        both = a.var() + b.var()
        spreads = {
            "Only one of the two samples varies. Resample both.": either(a.var() / n, b.var() / m),
            "Both your resamples have the same length. Each must be as long as its own sample.": (
                either(*both / np.array([n, m, k, max(n, m), n + m, size]))
            ),
            "Each replicate draws one value of each sample, not a whole resample.": both,
            "Each resample has the length of the other sample.": a.var() / m + b.var() / n,
        }
        variance = a.var() / n + b.var() / m
        expect.variance(got, variance, spreads, what="the variance of the replicates")
        # The data are whole numbers, and so are the sums of their resamples.
        if not np.allclose(n * m * got, np.rint(n * m * got), rtol=0, atol=1e-4):
            raise Refusal(
                "Your replicates have about the right mean and spread, but they are not "
                f"differences between means of {n} values of `a` and {m} of `b`. The exercise "
                "is to resample the data, each sample at its own length."
            )
    expect.independent_draws(got)
    return "Each sample is resampled on its own, at its own length."


@exercise("studentized_interval(data, resamples, level)", forbid=READY_MADE)
def studentized_interval(trial: Trial) -> str:
    for n, level, scale in trial.vary([(15, 0.85, 4.0), (25, 0.95, -4.0)]):
        sizes = -np.log((np.arange(n) + trial.rng.uniform(0.3, 0.7, n)) / n)
        data = scale * trial.rng.permutation(sizes)
        # A slight tilt sets the mean and spread of the resamples apart from those of the data.
        resamples = trial.rng.choice(data, (4000, n), p=special.softmax(-data / data.std() / 20))
        got = trial.call(data, resamples, level, shape=(2,))
        expect.that(
            got[0] <= got[1], "The ends of your interval are swapped: return `(low, high)`."
        )

        mean, error, means = data.mean(), expect.std_error(data), resamples.mean(axis=1)
        errors = resamples.std(axis=1, ddof=1) / np.sqrt(n)
        orders = np.array([1 + level, 1 - level]) / 2
        t, ratio = (means - mean) / errors, np.sqrt(1 - 1 / n)
        q = np.quantile(t, orders)
        # What each mistake puts in place of the two quantiles of t.
        slips = {
            "Your interval leans the wrong way. Which quantile gives the lower end?": [-q[::-1]],
            "This is the basic interval. Each resample has its own standard error.": (
                [np.quantile(means - mean, orders) / error]
            ),
            "You take one standard deviation over all of `resamples`. Each row has its own.": (
                [np.quantile(means - mean, orders) * n**0.5 / resamples.std()]
            ),
            "You build the interval round the mean of the resamples, not that of the data.": (
                [q + (mean - means.mean()) / error]
            ),
            "This is the percentile interval.": [np.quantile(mean - means, orders) / error],
            "Your interval is symmetric. The law of t is not: take a quantile on each side.": (
                [k * np.array([1, -1]) for k in (*abs(q), np.quantile(abs(t), level))]
            ),
            "You put all of 1 − level in each tail. The two tails share it.": (
                [np.quantile(t, [level, 1 - level])]
            ),
            "Your quantiles are those of 95 %, whatever `level` is.": (
                [np.quantile(t, [0.975, 0.025])]
            ),
            "`np.percentile` counts in per cent, `np.quantile` from 0 to 1.": (
                [np.quantile(t, orders / 100)]
            ),
            "You scale by the data's standard deviation, not by the standard error.": [q * n**0.5],
            "You scale by a standard error of the resamples. In the real world, T divides by "
            "that of the data.": [q * means.std() / error, q * errors.mean() / error],
            "Your t divides by a standard deviation, not by a standard error.": [q / n**0.5],
            "In t you divide by the root of the number of resamples, not of their length.": (
                [q * np.sqrt(len(t) / n)]
            ),
            "You work down the columns of `resamples`. Each row is one resample.": [
                np.quantile((resamples.mean(axis=0) - mean) / resamples.std(axis=0, ddof=1), orders)
                * n**0.5
            ],
            "These are the quantiles of t. Solve for θ.": [(mean - q[::-1]) / error],
            "Your variances divide by n in one place and by n − 1 in the other.": (
                [q * ratio, q / ratio]
            ),
            "Your t is not centred on the mean of the data, which is the truth of the bootstrap "
            "world.": [np.quantile((means - c) / errors, orders) for c in (0, means.mean())],
            "You read the quantiles in Student's table, or the normal one, not in the resamples.": (
                [special.stdtrit(n - 1, orders), special.ndtri(orders)]
            ),
        }
        wrong = {hint: either(*mean - error * np.array(forms)) for hint, forms in slips.items()}
        # Any definition of an empirical quantile falls between these neighbours.
        slack = np.quantile(t, orders + 2 / len(t)) - np.quantile(t, orders - 2 / len(t))
        atol = error * np.maximum(slack, 0.01)
        expect.close(got, mean - error * q, wrong, atol=atol, what="the interval")
    return "Your interval reads its quantiles from the studentised replicates."


@exercise("circular_blocks(data, length, rng)")
def circular_blocks(trial: Trial) -> str:
    # Only on a small circle does one start that is twice as likely as the others show.
    for n, length, times in [(int(trial.rng.integers(21, 23)), 5, 150), (6, 2, 300)]:
        data = trial.rng.permutation(n) + 100.5
        rows = [trial.call(data, length, trial.generator, shape=(-1,)) for _ in range(times)]
        size = next((len(row) for row in rows if len(row) != n), n)
        expect.that(
            size == n,
            f"Your resample has {size} values, and the data {n}. Every block is whole, even past "
            "the end of the data, and then the surplus is cut off.",
        )
        expect.that(np.isin(rows, data).all(), "Return values of the data, not their positions.")
        places = np.argsort(data)[(np.array(rows) - 100).astype(int)]
        inside = np.arange(1, n) % length > 0
        before, after = places[:, :-1][:, inside], places[:, 1:][:, inside]
        broken = after != (before + 1) % n
        expect.that(
            broken.mean() > 0.5 or broken[before == n - 1].sum() <= np.sum(before == n - 1) / 2,
            "A block that reaches the end of the data must go on from their beginning.",
        )
        expect.that(not broken.any(), f"Each block must hold {length} neighbours, in their order.")

        starts = places[:, ::length]
        expect.that(
            np.any(starts % length),
            "Your blocks begin at multiples of `length` only, not anywhere.",
        )
        steps = np.diff(starts) % n
        expect.that(
            np.ptp(steps) > 0,
            "You draw one start, and all the blocks follow from it. Each block needs its own.",
        )
        expect.that(
            starts.max() > n - length,
            "No block wraps round, so the last values are drawn too seldom. Can a block begin at "
            "every position?",
        )
        expect.that(
            any(len(set(row)) < len(row) for row in starts),
            "No block ever comes twice. Draw the starts with replacement.",
        )
        expect.that(
            np.ptp(starts) == n - 1,
            "No block begins at the first value, or none at the last. Look at your range.",
        )
        expect.that(
            np.any(np.diff(starts) < 0), "Your blocks are sorted. Join them as they are drawn."
        )
        expect.law(starts.ravel(), lambda k, n=n: np.floor(k + 1) / n, what="the starts")
        expect.independent(
            starts[:, :-1].ravel(), starts[:, 1:].ravel(), labels=("a block's start", "the next's")
        )
    return "Your blocks begin anywhere, wrap round, and fill a resample of the right length."
