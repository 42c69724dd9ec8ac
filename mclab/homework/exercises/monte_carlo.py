"""The checks of homework 6."""

from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from scipy import special, stats

from mclab.engine.types import FloatArray
from mclab.homework import expect
from mclab.homework.expect import U, either
from mclab.homework.registry import exercise
from mclab.homework.significance import ALPHA, flatness_p_value
from mclab.homework.trial import Spy, Trial
from mclab.homework.verdict import Refusal

HALF_LEVEL = "You halve the level. It is the risk, 1 − level, that the two ends share."
SWAPPED = "The ends of your interval are swapped, or its quantile is the negative one."
INTERVALS = {
    "=scipy.stats.rv_continuous.interval scipy.stats.ttest_1samp scipy.stats.bayes_mvs "
    "scipy.stats.ttest_rel scipy.stats.ttest_ind scipy.stats.mstats.trimmed_mean_ci "
    "scipy.stats.mvsdist scipy.stats.bootstrap": (
        "The exercise is to build the interval yourself: take its quantile from `ppf`."
    )
}


def normal_quantiles(level: float) -> tuple[float, dict[str, list[float]]]:
    """Return the normal quantile of an interval, and what each mistake puts in its place."""
    z, one_sided, *halved = special.ndtri([(1 + level) / 2, level, level / 2, 1 - level / 2])
    return z, {
        "Your quantile leaves all of 1 − level on one side. An interval has two ends, and each "
        "takes half of the risk.": [one_sided, -one_sided],
        "Your quantile is 1.96, or 2, whatever the level. Compute it from `level`.": [1.96, 2],
        HALF_LEVEL: halved,
        "You use a probability where its normal quantile belongs: see `ppf`.": [
            level,
            (1 + level) / 2,
            special.ndtr((1 + level) / 2),
        ],
    }


@exercise("box_integral(h, low, high, n, rng)")
def box_integral(trial: Trial) -> str:
    n = 3000
    for low, sides in trial.vary([([1.5, -2.0], [3.0, 2.5]), ([-1.5, 2.0, 0.4], [2.2, 4.0, 0.25])]):
        a, b, d = np.array(low), np.add(low, sides), len(low)
        h = Spy(lambda x: 6 - np.sum(np.square(x), axis=-1))
        got = trial.number(h, a, b, n, trial.generator)
        expect.that(
            h.points.size == n * d and all(x.shape[-1:] == a.shape for x in h.inputs),
            f"`h` must get {n} points in all, one per row, as an array of shape ({n}, {d}). "
            + (f"It got the shape {h.inputs[0].shape} first." if h.inputs else "It got none."),
        )
        points = np.concatenate([x.reshape(-1, d) for x in h.inputs])
        counts = np.histogram(points[:, 0], 200, (a[0], b[0]))[0]
        if flatness_p_value(counts, n / 200) < ALPHA:
            raise Refusal(
                "Your points are spread too evenly to be independent, as on a grid, in strata or "
                "from `stats.qmc`. Later chapters use such points: here, draw each on its own."
            )
        for j, column in enumerate(points.T):
            wrong = {
                "Your points lie in the unit cube, not in the box.": U,
                "Your points are stretched, but not moved to the corner `low`.": sides[j] * U,
                "Your points are moved to the corner `low`, but not stretched.": a[j] + U,
                "You stretch the points by `high`, not by the length of the side.": a[j] + b[j] * U,
                "You move the points before you stretch them.": sides[j] * (a[j] + U),
                "Every coordinate gets the range of the first.": a[0] + sides[0] * U,
            }
            shares = (column - a[j]) / sides[j]
            wrong = {hint: (values - a[j]) / sides[j] for hint, values in wrong.items()}
            what = "the coordinates, as shares of their side,"
            expect.law(shares, lambda t: t.clip(0, 1), wrong, what=what)
        hint = "Each coordinate needs a uniform of its own, or the points lie on the diagonal."
        for first, second in combinations(points.T, 2):
            expect.independent(first, second, labels=("one coordinate", "another"), hint=hint)
        mean, volume = h.function(points).mean(), np.prod(sides)
        slips = {
            "You return the mean of `h`. The integral also depends on the size of the box.": mean,
            "Your volume is not the product of all the sides of the box.": either(
                *mean * np.array([sum(sides), sides[0], sides[0] ** d, np.linalg.norm(sides)])
            ),
            "Your volume comes from the corners, not from the lengths of the sides.": either(
                mean * b.prod(), mean * (b.prod() - a.prod())
            ),
            "You divide by the volume. What is the uniform density on the box?": mean / volume,
            "You return a sum over the draws, not their mean.": n * mean * volume,
        }
        expect.close(got, mean * volume, slips, what="the estimate")
    expect.independent_draws(points[:, 0], hint="Each point needs uniforms of its own.")
    return "Your points fill the box uniformly, and your estimate has the right scale."


@exercise("mean_interval(values, level)", forbid=INTERVALS)
def mean_interval(trial: Trial) -> str:
    remark = ""
    for n, level, offset in trial.vary([(400, 0.9, 10.0), (150, 0.8, -50.0), (60, 0.99, 0)]):
        values = offset + trial.rng.gamma(4, 3.5, n)
        low, high = trial.call(values, level, shape=(2,))
        range_of_values = np.quantile(values, [0.5 - level / 2, 0.5 + level / 2])
        expect.that(
            not np.allclose([low, high], range_of_values, rtol=0, atol=1e-3 * np.ptp(values)),
            "You give the range in which most single values fall. An interval for their mean is "
            "much narrower, and shrinks as n grows.",
        )
        expect.that(
            not np.isclose(low, values.mean(), rtol=1e-12) or low == high,
            "Your first number is the mean itself. Return the two ends of the interval.",
        )
        got, sigma, (z, slips) = (high - low) / 2, values.std(ddof=1), normal_quantiles(level)
        error = sigma / np.sqrt(n)
        wrong: dict[str, Any] = {
            "Your interval is centred on the median, not on the mean.": np.median(values),
            "Your interval is centred on 0: the mean is missing.": 0,
        }
        what = "the centre of the interval"
        expect.close((low + high) / 2, values.mean(), wrong, atol=0.01 * error, what=what)
        wrong = {
            "You left out the √n: this is the spread of one value, not of their mean.": z * sigma,
            "You use the variance where the standard deviation belongs.": either(
                z * sigma * error, z * error**2
            ),
            "You divide by n, where its square root belongs.": z * sigma / n,
            "Your square root covers the standard deviation too.": z * np.sqrt(sigma / n),
            "Your half-width is the standard error alone, with no quantile.": error,
            SWAPPED: -z * error,
            **{hint: either(*np.multiply(others, error)) for hint, others in slips.items()},
        }
        # From the normal quantile with the divisor n, up to Student's with n − 1.
        slack = special.stdtrit(n - 1, (1 + level) / 2) / z - 1 + 0.003
        expect.close(got, z * error, wrong, rtol=slack, what="the half-width")
        if got < 0.995 * z * error:
            remark = " Your variance divides by n: n − 1 (`ddof=1`) would make it unbiased."
    return f"Your interval is right at three levels.{remark}"


@exercise("draws_needed(pilot, rtol, level)")
def draws_needed(trial: Trial) -> str:
    # Each pilot has values of both signs, and the last plan is shorter than its pilot.
    cases = [(40.0, 0.9, 2000), (-0.003, 0.99, 2000), (1e6, 0.8, 2000), (7.0, 0.85, 1)]
    for scale, level, unit in trial.vary(cases):
        pilot, (z, slips) = scale * (trial.rng.gamma(0.3, size=2000) - 0.1), normal_quantiles(level)
        mean, sigma = pilot.mean(), pilot.std(ddof=1)
        # With either divisor in the variance, the exact number then ends in about .3.
        n = unit * int(trial.rng.integers(60, 120)) + 0.3
        rtol = float(z * sigma / abs(mean) / np.sqrt(n))
        got = trial.number(pilot, rtol, level)
        wrong = {
            "You plan for an absolute precision. `rtol` is a share of the mean.": n * mean**2,
            "`rtol` must be squared: half the error costs four times the draws.": n * rtol,
            "You take the mean of the sizes of the values, not the size of their mean.": (
                n * (mean / np.abs(pilot).mean()) ** 2
            ),
            "The mean must be squared too.": either(n * mean, n * abs(mean)),
            "This is the square root of the number of draws.": either(
                np.sqrt(n), np.sqrt(n) * np.sign(mean)
            ),
            "You use the standard deviation where the variance belongs.": n / sigma,
            "You square the variance, which is already a square.": n * sigma**2,
            "You use the pilot's standard error, where the spread of one value belongs.": n / 2000,
            "The quantile must be squared too.": n / z,
            "The quantile is missing: you plan for one standard error.": n / z**2,
            "You plan for the whole width of the interval, not for its half-width.": either(
                4 * n, n / 4
            ),
            "This is Chebyshev's rule. Use the normal approximation.": n / z**2 / (1 - level),
            **{hint: either(*n * np.square(others) / z**2) for hint, others in slips.items()},
        }
        expect.close(got, n, wrong, rtol=0.003, atol=1, what="the number of draws")
        expect.that(got == round(got), f"A number of draws is whole: round {got:.2f} up.")
        expect.that(
            got not in np.floor([n, n * 1999 / 2000]),
            "You round down, or to the nearest number, and so just miss the precision. Round up.",
        )
    return "Your plan is right for large, small and negative means."


@exercise("merge_moments(first, second)")
def merge_moments(trial: Trial) -> str:
    for m, n, offset, shift in ((5, 12, 0, 3), (300, 2, -20, -5), (40, 25, 1e9, 3)):
        m += int(trial.rng.integers(4))
        x, y = offset + trial.rng.random(m), offset + shift + 2 * trial.rng.random(n)
        both, first, second, total = np.r_[x, y], x.var(ddof=1), y.var(ddof=1), m + n
        triples = (m, float(x.mean()), float(first)), (n, float(y.mean()), float(second))
        size, mean, variance = expect.arrays(trial.raw(*triples), "n", "mean", "variance")
        expect.close(size, total, what="the count")
        gap = y.mean() - x.mean()
        wrong = {
            "You give the two means the same weight, but the samples differ in size.": (
                x.mean() + gap / 2
            ),
            "Each mean gets the weight of the other sample.": x.mean() + gap * m / total,
            "You move the first mean away from the second.": x.mean() - gap * n / total,
        }
        expect.close(mean, both.mean(), wrong, rtol=1e-12, what="the mean")

        truth, within = both.var(ddof=1), (m - 1) * first + (n - 1) * second
        between = truth * (total - 1) - within
        terms = {
            "You count the spread within each sample, but not the gap between their means.": [0],
            "The gap between the means must be squared.": [between / gap, -between / gap],
            "The squared gap between the means has the wrong weight. Each value of a sample is "
            "moved by the distance from that sample's mean to the common one.": [
                gap**2,
                between / total,
                between * total,
                between * (m * m + n * n) / (m * n * total),
                between * ((m - 1) * n / m + (n - 1) * m / n) / total,
            ],
            "The gap between the means adds to the spread, and you subtract it.": [-between],
            "The variances that you are given were divided by n − 1, not by n.": [
                between + first + second
            ],
        }
        wrong = {hint: either(*(within + np.array(t)) / (total - 1)) for hint, t in terms.items()}
        wrong |= {
            "You average the two variances. The gap between the means adds spread too.": either(
                (first + second) / 2, (within + first + second) / total, within / (total - 2)
            ),
            "You divide by n, or n − 2, at the end, but the unbiased variance is asked for.": (
                either(both.var(), both.var(ddof=2))
            ),
            "You treat all three variances as divided by n, but they are unbiased ones.": (
                (within + first + second + between) / total
            ),
            "This is the sum of squares: it is never divided.": within + between,
        }
        cancels = (
            "Your function works on ordinary values, but not on values near 1e9. Does it subtract "
            "a squared mean from a mean of squares? Those two cancel."
        )
        wrong, hint = ({}, cancels) if offset == 1e9 else (wrong, "")
        expect.close(variance, truth, wrong, rtol=1e-5, what="the variance", hint=hint)
    return "Merging gives the moments of the whole sample, even far from 0."


def _wilson(hits: int, n: int, z: float) -> FloatArray:
    return np.array(stats.binomtest(hits, n).proportion_ci(2 * special.ndtr(abs(z)) - 1, "wilson"))


@exercise(
    "wilson_interval(hits, n, level)",
    forbid={"scipy.stats.binomtest": "The exercise is to solve the quadratic yourself."},
)
def wilson_interval(trial: Trial) -> str:
    few, n0 = trial.rng.integers([5, 30], [12, 50]).tolist()
    for hits, n, level in trial.vary(
        [(few, n0, 0.9), (0, 25 * n0, 0.95), (n0, n0, 0.8), (2, 500, 0.99), (n0 - 3, n0, 0.85)]
    ):
        got, (z, slips) = trial.call(hits, n, level, shape=(2,)), normal_quantiles(level)
        truth, share, sides, k = _wilson(hits, n, z), hits / n, np.array([-1, 1]), z**2 / n
        centre, half, variance = truth.mean(), truth - truth.mean(), share * (1 - share) / n
        forms = {
            "You put the observed share in the variance, which gives [0, 0] at no hit. The "
            "variance must use the candidate p.": [share + sides * z * np.sqrt(variance)],
            "This is the usual interval around a shifted share, not the roots of the quadratic.": [
                centre + sides * z * np.sqrt(centre * (1 - centre) / (n + z**2))
            ],
            "The width is right, but the interval is not centred between the two roots, which lie "
            "around a point nearer to 1/2 than hits/n.": [
                half + share,
                *(half + (share + c) / (1 + k) for c in (0, k, k / z / 2, -k / 2)),
            ],
            "The coefficient of p² is not 1, and must divide both the centre and the width.": [
                truth * (1 + k),
                centre + half * (1 + k),
                centre * (1 + k) + half,
            ],
            "The centre is right, but under the root the term in z² is missing or wrong.": [
                centre + sides * z * np.sqrt(variance + c * k / n / 4) / (1 + k)
                for c in (0, n, 2, 4, 1 / z)
            ],
            "The centre is right, but the factor z before the root is missing.": [
                centre + half / z
            ],
            "You divide by the coefficient of p², but the roots of a quadratic need twice it.": [
                2 * truth
            ],
            SWAPPED: [truth[::-1]],
        }
        wrong: dict[str, Any] = {
            hint: either(*some, *np.clip(some, 0, 1)) for hint, some in forms.items()
        }
        for hint, others in slips.items():
            wrong[hint] = partial(_wilson_at, hits, n, others)
        expect.close(got, truth, wrong, rtol=1e-3, atol=1e-6, what="the interval")
    return "Your interval is Wilson's, also when no draw hits and when all do."


def _wilson_at(hits: int, n: int, quantiles: list[float]) -> Any:
    return either(_wilson(hits, n, z)[:: int(np.sign(z))] for z in quantiles)


def _stream(values: FloatArray) -> Spy:
    """Return a `draw(size)` that hands out `values` in order, from the start at each call."""

    def draw(size: Any) -> FloatArray:
        end = int(spy.points.sum())
        expect.that(
            end <= len(values),
            "Your function goes on drawing far beyond `budget`. It must stop there, whether or "
            "not the tolerance is met.",
        )
        return values[end - int(size) : end].copy()

    spy = Spy(draw)
    return spy


@exercise("run_until(draw, atol, budget)")
def run_until(trial: Trial) -> str:
    budget = 100 * int(trial.rng.integers(40, 50))
    n = np.arange(100, budget + 1, 100)
    # The first batches spread more than the others, and the half-width then falls steadily.
    spreads = np.r_[4, 9, np.full(98, 3.0)][:, None] * trial.rng.standard_normal(100)
    smooth = (spreads + trial.rng.uniform(4.9, 5.1, (100, 1))).ravel()
    rare = 1.0 * (np.arange(len(smooth)) == trial.rng.integers(200, 400))
    apart = -smooth - 10 * (np.arange(len(smooth)) < 100)  # the batches differ in their means too
    early, late = trial.rng.integers([9, 30], [13, 36]).tolist()
    cases = (smooth, early), (smooth, None), (rare, 6), (-1 - rare, 6), (apart, late), (smooth, 0)
    for values, last in cases:
        sd, batches = (
            np.array([values[:k].std(ddof=1) for k in n]),
            values[:budget].reshape(-1, 100),
        )
        half_width, batch_sd = 1.96 * sd / np.sqrt(n), batches.std(axis=1, ddof=1)
        # Halfway between two batches, so that Student's quantile, or n for n − 1, changes nothing.
        steps = np.r_[2 * half_width[0], half_width]
        atol = 0.01 if last is None else float(steps[last : last + 2].mean())
        draw = _stream(values)
        estimate, reported = trial.call(draw, atol, budget, shape=(2,))
        drawn = int(draw.points.sum())
        expect.that(drawn and np.all(draw.points == 100), "Draw in batches: call `draw(100)`.")
        wrong: dict[str, Any] = {"You return the number of batches, not of values.": drawn / 100}
        expect.close(reported, drawn, wrong, what="the n that you report, for what you drew,")
        expect.that(drawn <= budget, f"You drew {drawn} values: over the budget of {budget}.")

        def stop(width: Any, allowed: Any = sd > 0, atol: float = atol, drawn: int = drawn) -> Any:
            """Return where a rule stops, with room for the rounding of its quantile."""
            met = [allowed & (width * c <= atol) for c in (0.995, 1.005)]
            ends = [np.append(n[is_met], budget)[0] for is_met in met]
            return np.clip(drawn, *ends)

        wrong = {
            "You stop while all the values are equal. Their standard error is 0, but only "
            "because a rare event has not been seen yet.": stop(half_width, True),
            "You wait for a value that is not 0, but all the values may equal another number.": (
                stop(half_width, batches.any(axis=1).cumsum() > 0)
            ),
            "You ask that the last batch vary. It is enough that the values so far do.": (
                stop(half_width, batch_sd > 0)
            ),
            "You compare the standard error with `atol`, not the half-width at 95 %.": (
                stop(half_width / 1.96)
            ),
            "You compare the whole width of the interval with `atol`, not its half-width.": (
                stop(2 * half_width)
            ),
            "Your quantile is the one-sided 1.645. An interval at 95 % needs 1.96.": (
                stop(half_width * 1.645 / 1.96)
            ),
            "Your quantile is 2. An interval at 95 % needs 1.96.": stop(half_width * 2 / 1.96),
            "Your standard deviation comes from the last batch, not from all the values.": either(
                stop(1.96 * batch_sd / np.sqrt(n), x > 0) for x in (sd, batch_sd)
            ),
            "Your interval is that of the last batch alone, so it never shrinks.": (
                stop(0.196 * batch_sd)
            ),
            "You divide by n, where its square root belongs.": stop(half_width / np.sqrt(n)),
            "You use the variance where the standard deviation belongs.": stop(half_width * sd),
            "You always draw the whole budget. Does your half-width shrink like 1/√n, with n the "
            "number of all the values so far?": budget,
            "You stop one batch short of the budget.": min(stop(half_width), budget - 100),
        }
        expect.close(drawn, stop(half_width), wrong, what="the number of draws")
        wrong = {"Your estimate uses only the last batch.": values[drawn - 100 : drawn].mean()}
        expect.close(estimate, values[:drawn].mean(), wrong, what="the estimate")
    return "You stop at the tolerance or at the budget, and a run of zeros does not fool you."
