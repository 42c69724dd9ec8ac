"""Checks for homework 9, the cable project."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partialmethod
from typing import Any
from unittest import mock

import numpy as np
from scipy import linalg, special
from scipy.spatial import distance

from mclab.engine.types import FloatArray
from mclab.homework import expect, guards
from mclab.homework.exercises import _seabed
from mclab.homework.exercises._seabed import COURSE, LEFT_OUT, SHORT, STEP, UNEVEN, Model
from mclab.homework.exercises.monte_carlo import HALF_LEVEL, normal_quantiles
from mclab.homework.expect import either
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial
from mclab.homework.values import numbers_in
from mclab.homework.verdict import Refusal

OF_THE_MEAN = (
    "This is the interval of the mean length, which shrinks as K grows. The engineer needs an "
    "interval for the length itself."
)
VARIANCE_AS_SD = "You use the variance as a standard deviation."
ONE_SD = "You go one standard deviation each way, with no quantile."
SWAPPED = "The ends are swapped: return `(low, high)`."
STEP_OF_1 = "You measure the route in indices: the nodes are `step` metres apart, not 1."
EXCESS = "This is the excess over the straight distance, not the whole length."
ONCE = "Factorise the covariance matrix once, and draw all the profiles in one product."
SIDES = np.array([-1, 1])


@exercise("depth_covariance(h, a, sigma2)")
def depth_covariance(trial: Trial) -> str:
    table, row = np.array([[0, 2.5, -4], [-2.5, 11, 30]]), np.array([8.0, 0, -60, 3])
    cases: list[Any] = [(3.0, 7.0, 5.0), (table, 9.0, 0.3), (-20.0, 50.0, 12.0), (row, 6.0, 2.0)]
    for h, a, sigma2 in trial.vary([*cases, (np.array([table, -2 * table]), 30.0, 4.0)]):
        r = np.abs(h) / a
        decay = np.exp(-r)
        wrong = {
            _seabed.VARIANCE_SQUARED: sigma2**2 * decay,
            _seabed.ROOT_OF_VARIANCE: np.sqrt(sigma2) * decay,
            "This is the correlation: the factor σ² is missing.": decay,
            "The sign in the exponential is wrong: a covariance fades with distance.": (
                sigma2 / decay
            ),
            "The absolute value is missing: h may be negative.": sigma2 * decay ** np.sign(h),
            "You multiply by the scale `a`, which should divide.": sigma2 * decay ** (a * a),
            "The division by `a` belongs inside the exponential.": sigma2 * decay**a / a,
            "You square the distance, which is another model.": either(
                sigma2 * np.exp(-c * r**2) for c in (1, a, 0.5)
            ),
        }
        got = trial.call(h, a, sigma2, shape=np.shape(h))
        expect.close(got, sigma2 * decay, wrong, what="the covariance")
    return "It is right on a number and on arrays of any shape, whatever the sign of h."


@exercise("node_distances(x)")
def node_distances(trial: Trial) -> str:
    for x in (COURSE.x, SHORT.x, np.sort(trial.rng.uniform(0, 20, 7) * [-1, -1, 1, 1, 1, 1, 1])):
        truth = distance.squareform(distance.pdist(x[:, None]))
        in_indices, signed = linalg.toeplitz(np.arange(len(x))), np.triu(truth) - np.tril(truth)
        wrong = {
            _seabed.IN_INDICES: in_indices,
            _seabed.EVEN: either(step * in_indices for step in _seabed.even_steps(x)),
            "Only half of the matrix is filled.": either(np.triu(truth), np.tril(truth)),
            "The absolute value is missing: a distance is never negative.": either(signed, -signed),
        }
        expect.close(trial.call(x, shape=truth.shape), truth, wrong, what="the distance")
    return "The distances are right, on even and uneven grids."


def _models(trial: Trial) -> list[Model]:
    return [model.varied(trial) for model in (COURSE, SHORT, UNEVEN)]


@exercise("node_covariance(x, a, sigma2)")
def node_covariance(trial: Trial) -> str:
    for model in _models(trial):
        x, sigma2, truth = model.x, model.sigma2, model.prior_cov
        signed = sigma2 * (truth / sigma2) ** np.sign(x[:, None] - x)
        wrong = model.misread(lambda other: other.prior_cov) | {
            "Your matrix is diagonal, as if the nodes were independent.": np.diag(np.diag(truth)),
            "Your distances lack their absolute value.": either(signed, signed.T),
            "This is the correlation: the factor σ² is missing.": truth / sigma2,
            "Your diagonal is 0, but it holds the variances.": truth - sigma2 * np.eye(len(x)),
        }
        result = trial.raw(x, model.a, sigma2)
        expect.that(
            numbers_in(result).size != len(x),
            "You return one number per node. The covariance function must get the distance "
            "between each pair of nodes, not the positions.",
        )
        expect.close(expect.array(result, truth.shape), truth, wrong, what="the covariance")
    return "The covariance matrix is right on three grids."


@exercise("covariance_blocks(cov, observed)")
def covariance_blocks(trial: Trial) -> str:
    names = ("cov_oo", "cov_uo", "cov_uu")
    # With so few unknown nodes, a Python set of them is out of order.
    dense = replace(COURSE, x=COURSE.x[:20], observed=np.delete(np.arange(20), [3, 9, 16]))
    for model in [*_models(trial), dense]:
        cov, o, u = model.prior_cov, model.observed, model.free
        hint = "Are your nodes in increasing order? A set keeps no order." if model is dense else ""
        blocks = expect.parts(trial.raw(cov, o), *names)
        sizes = [len(numbers_in(block)) for block in blocks]
        right = [len(o) ** 2, len(o) * len(u), len(u) ** 2]
        expect.that(
            sizes[0] != len(o) and sizes[2] != len(u),
            "A block holds only a diagonal. Two lists of indices in one pair of brackets pick "
            "single entries, not a block: see `np.ix_`.",
        )
        expect.that(
            sizes[0] != len(o) * len(cov), "You pick the rows of a block, but not its columns."
        )
        expect.that(
            sizes == right or sorted(sizes) != sorted(right),
            "The blocks are in the wrong order: return `cov_oo, cov_uo, cov_uu`.",
        )
        expect.that(
            sizes[2] != len(cov) ** 2, "Your unknown nodes are all the nodes, the sounded ones too."
        )
        expect.that(
            sizes != right[:1] * 3,
            "You find as many unknown nodes as sounded ones. `observed` holds indices, not truth "
            "values, so `~observed` would not give the others.",
        )
        left_out = [(u, u), (o, u), (o, o)]
        corners = cov[: len(o), : len(o)], cov[len(o) :, : len(o)], cov[len(o) :, len(o) :]
        for name, block, (i, j), corner in zip(names, blocks, left_out, corners, strict=True):
            truth = np.delete(np.delete(cov, i, axis=0), j, axis=1)
            wrong = {
                "You cut a corner off the matrix, but the sounded nodes are not the first ones.": (
                    corner
                )
            }
            got = expect.array(block, truth.shape, what=f"`{name}`")
            expect.close(got, truth, wrong, what=f"`{name}`", hint=hint)
    return "The three blocks are right."


@exercise("mean_profile(x, observed, depths, mu, a, sigma2)", spare="sigma2")
def mean_profile(trial: Trial) -> str:
    for model in _models(trial):
        got, free = _profiles(trial.raw(*model.arguments), model), model.free
        # The sounded nodes are judged apart, so that a second slip does not hide the first.
        what = "the conditional mean of the unsounded nodes"
        expect.close(got[free], model.mean[free], model.wrong_means(), atol=1e-4, what=what)
        _expect_soundings(got, model)
    return "The conditional mean is right, and passes through the soundings."


@exercise("variance_profile(x, observed, a, sigma2)")
def variance_profile(trial: Trial) -> str:
    for model in _models(trial):
        result = trial.raw(model.x, model.observed, model.a, model.sigma2)
        expect.that(
            numbers_in(result).size not in (len(model.x) ** 2, len(model.free) ** 2),
            "You return a whole matrix. The variances are on its diagonal.",
        )
        got, truth = _profiles(result, model), np.diag(model.cov)[model.free]
        wrong = model.wrong_covariances(np.diag)
        wrong["These are standard deviations, not variances."] = np.sqrt(truth)
        what = "the conditional variance of the unsounded nodes"
        expect.close(got[model.free], truth, wrong, atol=1e-4, what=what)
        hint = "You leave a variance at the sounded nodes, where the depth is known exactly."
        expect.close(got[model.observed], 0, atol=1e-4, what="their variance", hint=hint)
    return "The conditional variance is right, and vanishes at the soundings."


@exercise(
    "simulate_seabed(x, observed, depths, mu, a, sigma2, size, rng)",
    forbid={
        "rng.multivariate_normal scipy.stats.multivariate_normal": (
            "The exercise is to make the Gaussian vector yourself, from independent normals."
        )
    },
    slow=ONCE,
)
def simulate_seabed(trial: Trial) -> str:
    def simulate(model: Model, size: int) -> FloatArray:
        return _profiles(trial.raw(*model.arguments, size, trial.generator), model, size)

    course, *small = _models(trial)
    expect.that(
        np.ptp(simulate(course, 4), axis=0).max() > 1e-6,
        "All your profiles are the same. Each one needs its own random draws.",
    )
    for model in small:
        profiles, free = simulate(model, 4000), model.free
        draws, mean, cov = profiles[:, free], model.mean[free], model.cov[np.ix_(free, free)]
        factor = linalg.cholesky(cov, lower=True)
        wrong = model.wrong_means()
        wrong["Your noise is uniform on (0, 1), where Y must be standard normal."] = (
            mean + factor.sum(axis=1) / 2
        )
        wrong["You multiply the mean by the factor too: m + RY adds it afterwards."] = factor @ mean
        expect.mean(draws, mean, wrong, what="the mean of the unsounded nodes")
        wrong = model.wrong_covariances() | model.wrong_factors()
        expect.covariance(draws, cov, wrong, what="the covariance of the unsounded nodes")
        _expect_soundings(profiles, model)
        expect.law(
            (draws[:, 0] - mean[0]) / factor[0, 0],
            special.ndtr,
            what="the standardised depths at one node",
            hint="The mean and the covariance are right, but the law is not Gaussian.",
        )
        expect.independent_draws(draws[:, 1], hint="Each profile needs its own random draws.")

    # The length depends on the rises from node to node, so these are tested on the long grid.
    rises = np.diff(simulate(course, 600))
    variances = np.diag(np.diff(np.diff(course.cov, axis=0), axis=1))
    expect.mean(rises, np.diff(course.mean), what="the mean rise of a segment")
    expect.variance(rises, variances, what="the variance of the rise of a segment")
    simulate(small[0], 1)
    return "Your profiles pass through the soundings, and have the right Gaussian law between them."


@exercise("cable_length(depths, step)")
def cable_length(trial: Trial) -> str:
    for nodes, step in [(101, STEP), *trial.vary([(12, 2.5), (2, 0.4)])]:
        depths = trial.rng.normal(-5, 3, nodes)
        rises, segments = np.diff(depths), _segments(depths, step)
        wrong = {
            "You add up the changes of depth only: a segment also runs `step` metres along the "
            "route.": np.abs(rises).sum(),
            "You add the two sides of each triangle. The cable follows the hypotenuse.": (
                np.sum(step + np.abs(rises))
            ),
            STEP_OF_1: _segments(depths, 1).sum(),
            "You use the course's step of 5 m, not the argument `step`.": (
                _segments(depths, STEP).sum()
            ),
            "`step` is not squared under the root.": _segments(depths, np.sqrt(step)).sum(),
            "The change of depth is not squared under the root.": either(
                np.sqrt(step**2 + change).sum() for change in (rises, np.abs(rises))
            ),
            "You take the change of depth for a slope, and multiply by `step`.": (
                step * _segments(depths, 1).sum()
            ),
            "The square root is missing.": np.sum(segments**2),
            "You take one square root of the whole sum, not one per segment.": either(
                linalg.norm(segments), np.hypot(step, linalg.norm(rises))
            ),
            "You use the depths themselves, not their changes.": either(
                np.hypot(step, z).sum() for z in (depths, depths[1:], depths[:-1])
            ),
            "You count one segment too many, from the last node back to the first: index -1 is "
            "the end of the array.": _segments(np.append(depths, depths[0]), step).sum(),
            EXCESS: np.sum(segments - step),
            "This is the mean length of a segment, not their sum.": segments.mean(),
        }
        if nodes == len(COURSE.x):
            wrong[LEFT_OUT] = _segments(depths[COURSE.free], step).sum()
            wrong["You sum too few segments: 101 nodes make 100. Look at your range."] = either(
                *np.cumsum(segments)[:-1], *np.cumsum(segments[::-1])[:-1]
            )
        result = trial.raw(depths, step)
        expect.that(
            nodes == 2 or numbers_in(result).size != nodes - 1,
            "You return one number per segment. The length is their sum.",
        )
        expect.close(expect.array(result, ()), segments.sum(), wrong, what="the length")
    return "The length is right on long and short profiles."


@exercise("simulate_lengths(size, rng)", slow=ONCE)
def simulate_lengths(trial: Trial) -> str:
    mean, sd = _course_length()
    for size in (20, int(trial.rng.integers(1900, 2100))):
        result = trial.raw(size, trial.generator)
        found = numbers_in(result)
        count = f"`size` is {size}, but the number of your results is {found.size}."
        expect.that(
            found.size == size or not np.allclose(found, mean, rtol=0.05),
            f"{count} Return one length for each of `size` profiles.",
        )
        expect.that(
            found.size not in (1, 100, 101),
            f"{count} Does your `cable_length` get all the profiles at once, and sum along the "
            "wrong axis, or along both? Measure one profile at a time.",
        )
        expect.that(
            found.size != size - 1,
            f"{count} Does a range stop short, or do you take differences between profiles?",
        )
        expect.that(
            found.size != size * len(COURSE.x), "These are the profiles. Return their lengths."
        )
        lengths = expect.array(result, (size,))
        expect.that(
            np.ptp(lengths) > 1e-6,
            "All your lengths are the same. Each must be that of a new profile: not of the same "
            "one, nor of the mean one.",
        )
    expect.that(
        len(np.unique(lengths)) > 0.75 * size,
        "Many of your lengths come twice or more. Each needs a seabed of its own, and no rounding.",
    )
    expect.mean(lengths, mean, _wrong_lengths(), what="the mean length")
    expect.variance(lengths, sd**2, what="the variance of the lengths")
    expect.independent_draws(lengths, hint="Each length needs a new profile.")
    _expect_seabeds(trial, lambda found: (found.mean(), found.std() / np.sqrt(found.size)))
    return "Your lengths are independent, with the right mean and the right spread."


@exercise("mean_so_far(lengths)")
def mean_so_far(trial: Trial) -> str:
    for size in (100, 7):
        lengths, k = trial.rng.normal(520, 3, size), np.arange(1, size + 1)
        truth = np.array([lengths[:n].mean() for n in k])
        sums = truth * k
        wrong = {
            "These are sums. An estimate is the sum of k lengths divided by k.": sums,
            "You divide every sum by the final K, or by the number of nodes, not by the number of "
            "its terms.": either(sums / size, sums / 100, sums / 101),
            "You divide by one too many: the first mean has one term.": sums / (k + 1),
            "Each sum stops one length short: a slice leaves out its end.": (sums - lengths) / k,
            "You divide each length by k, but never add the lengths up.": either(
                lengths / k, np.cumsum(lengths / k)
            ),
            "Every entry is the mean of all the lengths.": truth[-1],
            "You give the new length as much weight as the mean of all the earlier ones.": (
                0.5**k * (lengths[0] + np.cumsum(2.0 ** (k - 1) * lengths))
            ),
        }
        result = trial.raw(lengths)
        first = numbers_in(result)[:2]
        expect.that(
            numbers_in(result).size != size - 1,
            "One mean is missing: a range leaves out its end, and k must run from 1 to K.",
        )
        expect.that(
            np.isfinite(first).tolist() != [False, True],
            "Your first mean has no term, or divides by 0: k must run from 1 to K, not from 0.",
        )
        expect.close(expect.array(result, (size,)), truth, wrong, what="the running mean")
    return "The running mean is right."


@exercise("length_interval_normal(lengths, level)")
def length_interval_normal(trial: Trial) -> str:
    for size, level in trial.vary([(1000, 0.93), (4000, 0.8), (2000, 0.99)]):
        # Skewed, so that the quantiles cannot pass for this interval.
        lengths = 515 + trial.rng.gamma(2, 3, size)
        mean, sd, tails = lengths.mean(), lengths.std(ddof=1), (1 + SIDES * level) / 2
        z, slips = special.ndtri(tails), normal_quantiles(level)[1]
        wrong = {
            OF_THE_MEAN: mean + z * sd / np.sqrt(size),
            VARIANCE_AS_SD: mean + z * sd**2,
            ONE_SD: mean + SIDES * sd,
            "The standard deviation is missing: it multiplies the quantile.": mean + z,
            "These are the quantiles of the sample, not of a normal law.": (
                np.quantile(lengths, tails)
            ),
            "Your interval is centred on the median, not on the mean.": np.median(lengths) + z * sd,
            SWAPPED: mean - z * sd,
            **{hint: either(*mean + sd * np.outer(other, SIDES)) for hint, other in slips.items()},
        }
        # The tolerance admits Student's quantile, and either divisor in the variance.
        got = trial.call(lengths, level, shape=(2,))
        expect.close(got, mean + z * sd, wrong, rtol=0, atol=0.02 * sd, what="the interval")
    return "The interval is right at three levels."


@exercise("length_interval_quantiles(lengths, level)")
def length_interval_quantiles(trial: Trial) -> str:
    for size, level in trial.vary([(1000, 0.9), (4000, 0.75), (100, 0.95)]):
        # Skewed, so that the normal interval cannot pass for this one.
        lengths = 515 + trial.rng.gamma(2, 3, size)
        got, tails = trial.call(lengths, level, shape=(2,)), (1 + SIDES * level) / 2
        mean, sd, z = lengths.mean(), lengths.std(ddof=1), special.ndtri(tails)
        ends = np.quantile(lengths, tails)

        def shares(ends: Any, lengths: FloatArray = lengths) -> Any:
            """Conventions differ by a rank or two, so the ends are judged by their ranks."""
            return np.mean(lengths[:, None] <= ends, axis=0)

        wrong = {
            "`np.percentile` counts in per cent, `np.quantile` from 0 to 1.": tails / 100,
            "Your ranks are fixed for K = 100: they must follow the number of lengths.": either(
                tails * 100 / size, np.array([3, 97.5]) / size
            ),
            OF_THE_MEAN: either(
                shares(mean + half / np.sqrt(size)) for half in (z * sd, ends - mean)
            ),
            "This is the normal interval again: a mean, give or take some standard deviations.": (
                either(shares(mean + c * sd) for c in (z, 1.96 * SIDES, 2 * SIDES))
            ),
            "You leave out 1 − level on each side, not in all.": [1 - level, level],
            "Your two ends do not leave out the same share.": either(
                [tails[0], level], [1 - level, tails[1]]
            ),
            "All that you leave out is on one side.": either([0, level], [1 - level, 1]),
            HALF_LEVEL: [level / 2, 1 - level / 2],
            "Your quantiles are those of 95 %, whatever `level` is.": [0.025, 0.975],
            SWAPPED: tails[::-1],
        }
        is_right = np.allclose(shares(got), tails, rtol=0, atol=2.6 / size)
        ranks = np.rint(tails * size).astype(int)
        expect.that(
            is_right
            or not all(end in lengths[k - 2 : k + 2] for end, k in zip(got, ranks, strict=True)),
            "You pick lengths by their place in the list, but you have not sorted it.",
        )
        half = np.ptp(got) / 2 / sd  # those of a normal law, and of its mean, have their own hints
        is_other = half > 0.2 and not np.isclose(half, [z[1], 1.96, 2], rtol=0.002).any()
        expect.that(
            is_right or not is_other or abs(got.mean() - mean) > 1e-9,
            "Your interval is centred on the mean, but the lengths are skewed. Each end is a "
            "quantile of its own.",
        )
        what = "the share of the lengths below each end"
        expect.close(shares(got), tails, wrong, rtol=0, atol=2.6 / size, what=what)
    return "The interval is right for any number of lengths, at three levels."


@exercise("risk_of_shortage(lengths, cable)")
def risk_of_shortage(trial: Trial) -> str:
    for size, gap in trial.vary([(1000, 7.0), (400, 3.0), (2500, 12.0)]):
        # Skewed, so that a normal law cannot pass for the count.
        lengths, cable = 515 + trial.rng.gamma(2, 3, size), 515 + gap
        lengths[0] = cable
        p, error = trial.call(lengths, cable, shape=(2,))
        count = np.count_nonzero(lengths > cable)
        share, margin = count / size, lengths.mean() - cable
        right = np.std(lengths > cable) / np.sqrt(size)
        wrong = {
            "This is the probability that the cable is long enough.": either(
                1 - share, 1 - share - 1 / size
            ),
            "You count a length that equals `cable`, but the cable is then long enough.": (
                share + 1 / size
            ),
            "This is a count: divide it by the number of lengths.": count,
            "You divide by 100, or by the number of nodes, not by the number of lengths.": either(
                count / 100, count / 101
            ),
            "The probability and its standard error are swapped.": either(
                right, right * np.sqrt(size / (size - 1))
            ),
            "Give a probability, not a percentage.": 100 * share,
            "You use 525 m, not the argument `cable`.": np.mean(lengths > 525),
            "You read the risk from a normal law. Count the lengths themselves.": either(
                special.ndtr(margin / lengths.std(ddof=ddof)) for ddof in (0, 1)
            ),
        }
        expect.close(p, share, wrong, what="the probability")
        wrong = {
            "The square root is missing: this is a variance.": right**2,
            "This is the spread of one simulation: the √K is missing.": right * np.sqrt(size),
            "You divide by K, not by √K.": right / np.sqrt(size),
            "You divide the indicator's variance by √K, not its standard deviation.": (
                right**2 * np.sqrt(size)
            ),
            "An indicator has the variance p(1 − p), not p.": np.sqrt(share / size),
            "Your standard error is that of 100 lengths, whatever their number.": (
                right * np.sqrt(size / 100)
            ),
            "This is the half-width of a 95 % interval.": 1.96 * right,
            "This is the standard error of the mean length, not of the indicator's mean.": (
                lengths.std() / np.sqrt(size)
            ),
        }
        expect.close(error, right, wrong, rtol=0.005, what="the standard error")
    return "The probability and its standard error are right."


@exercise("cable_study(size, rng)", slow=ONCE)
def cable_study(trial: Trial) -> str:
    first = trial.call(100, trial.generator, shape=(4,))
    size, (length, sd) = int(trial.rng.integers(3900, 4100)), _course_length()
    mean, error, *ends = trial.call(size, trial.generator, shape=(4,))
    z = 1.96 * SIDES
    expect.that(
        not np.allclose([error, ends[0]], length, rtol=0.05) or ends[1] > sd,
        "The standard error comes last. Return `mean, std_error, low, high`, in this order.",
    )
    expect.that(
        not np.array_equal(ends, first[2:]),
        "Your interval is the same in two calls, so it does not come from the new lengths. Is it "
        "pasted, or made from a variable of the notebook?",
    )
    wrong = {
        "This is the sum of the K lengths: divide it by K.": size * length,
        "You divide the sum by 100, or by the number of nodes, not by K.": either(
            size * length / 100, size * length / 101
        ),
        "This is the length of the mean profile, not the mean length.": (
            _segments(COURSE.mean, STEP).sum()
        ),
    }
    # Loosely at first, since some of these mistakes also make the lengths vary more.
    expect.close(mean, length, wrong | _wrong_lengths(), rtol=0.002, what="the mean length")
    for k, got in (size, error), (100, first[1]):
        errors = {
            "This is the standard deviation of one length: the √K is missing.": sd,
            VARIANCE_AS_SD: sd**2 / np.sqrt(k),
            "Your standard error is that of a fixed number of lengths, whatever `size` is.": either(
                *(sd / np.sqrt([100, 1000, 10_000]))
            ),
            "You divide by K, not by √K.": sd / k,
            "This is the variance of the estimate, not its standard error.": sd**2 / k,
            "This is the half-width of a 95 % interval.": 1.96 * sd / np.sqrt(k),
        }
        rtol = 0.05 + 4.5 / np.sqrt(k)
        expect.close(got, sd / np.sqrt(k), errors, rtol=rtol, what="the standard error")
    expect.near(mean, length, sd / np.sqrt(size), what="the estimate")
    expect.that(not np.isclose(np.ptp(ends), 2 * 1.96 * error, rtol=0.15), OF_THE_MEAN)
    intervals = {
        VARIANCE_AS_SD: length + z * sd**2,
        SWAPPED: length - z * sd,
        ONE_SD: length + SIDES * sd,
    }
    expect.that(
        max(ends) > length - sd,
        "Both your ends lie among the shortest lengths. Are your ranks fixed for K = 100, or do "
        "you give `np.percentile` fractions where it counts in per cent?",
    )
    expect.that(
        not 5.5 * sd < np.ptp(ends) < 10 * sd,
        f"Your interval is {np.ptp(ends):.0f} m wide, and holds nearly all the lengths, not 95 %. "
        "Are its ends the shortest and the longest?",
    )
    # The length is a little skewed, and either kind of interval is welcome: hence 1.7 m.
    expect.close(ends, length + z * sd, intervals, rtol=0, atol=1.7, what="the interval")
    widths = {"This interval leaves out 5 % on each side, not in all.": 2 * 1.645 * sd}
    expect.close(np.ptp(ends), 2 * 1.96 * sd, widths, rtol=0, atol=1.1, what="its width")
    _expect_seabeds(trial, np.asarray)

    # One enormous length adds as much to the mean as to its standard error.
    (mean, error, *_), drawn = _tampered(trial, 50, lambda z, k: np.where(k == 47, 1e4, z))
    expect.that(
        drawn["normals"] < 2 * 50 * len(COURSE.free),
        "You simulate more than `size` seabeds. All four numbers must come from one sample.",
    )
    expect.that(
        error < 10 * sd or mean - length > error / 2,
        "One very long cable moves your standard error, but not your estimate, which is therefore "
        "not the mean of the lengths. Is it their median?",
    )
    return "The mean length, its standard error and the interval for the length are right."


def _profiles(result: object, model: Model, *rows: int) -> FloatArray:
    """Return a result that should have one value per node, in each of its rows."""
    found, count = numbers_in(result), int(np.prod(rows))
    expect.that(len(found) != count * len(model.free), LEFT_OUT)
    expect.that(
        len(found) != count * len(COURSE.x) or len(model.x) == len(COURSE.x),
        f"Your result has 101 nodes, but `x` has {len(model.x)}. Use the arguments, not the "
        "set-up cell's variables.",
    )
    if len(found) == count * len(model.x):
        missing = np.isnan(found.reshape(count, -1)).any(axis=0)
        expect.that(not np.array_equal(np.flatnonzero(missing), model.observed), LEFT_OUT)
    return expect.array(result, (*rows, len(model.x)))


def _expect_soundings(profiles: FloatArray, model: Model) -> None:
    # 2 cm is room for the small term that some add to a diagonal before they factorise it.
    got = profiles[..., model.observed]
    hint = "At the sounded nodes, your profile does not have the depths that were measured."
    wrong = {LEFT_OUT: either(0, model.mu)}
    expect.close(got, model.depths, wrong, atol=0.02, what="the depth there", hint=hint)


def _tampered(
    trial: Trial, size: int, change: Callable[[Any, Any], Any]
) -> tuple[FloatArray, Counter[str]]:
    """Call the answer with `change(z, k)` as its k-th standard normal z, and count its draws."""
    drawn = Counter[str]()

    def uniforms(rng: Any, name: str, *arguments: Any, **options: Any) -> Any:
        values = getattr(np.random.Generator, name)(rng, *arguments, **options)
        drawn["uniforms"] += np.size(values)
        return values

    def standard_normal(rng: Any, *arguments: Any, **options: Any) -> Any:
        z = np.random.Generator.standard_normal(rng, *arguments, **options)
        k = drawn["normals"] + np.arange(np.size(z)).reshape(np.shape(z))
        drawn["normals"] += np.size(z)
        z += change(z, k) - z  # in place, since the answer may have given `out`
        return z

    def normal(rng: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        shape = np.broadcast(loc, scale).shape or None if size is None else size
        return np.add(loc, np.multiply(scale, standard_normal(rng, shape)))

    methods: dict[str, Any] = {"standard_normal": standard_normal, "normal": normal}
    methods |= {name: partialmethod(uniforms, name) for name in ("random", "uniform")}
    with mock.patch.multiple(guards.Generator, **methods):
        return numbers_in(trial.raw(size, trial.generator)), drawn


def _expect_seabeds(trial: Trial, summary: Callable[[FloatArray], Any]) -> None:
    """Expect lengths that are measured on seabeds, and not drawn from a law that was looked up.

    No argument sets the model here. So the generator's normals are damped, which flattens the
    seabeds, and the lengths must follow. `summary` gives their mean, their standard error, then
    the ends of any interval.
    """
    size, damping = 200, trial.rng.uniform(0.3, 0.5)
    result, drawn = _tampered(trial, size, lambda z, _: damping * z)
    got, error, *ends = summary(result)
    mean, sd = _seabed.length_moments(COURSE.mean, damping**2 * COURSE.cov, STEP)
    expected = mean + sd * np.array([0, -1.96, 1.96])[: 1 + len(ends)]
    follows = np.allclose([got, *ends], expected, rtol=0, atol=3 * sd)
    follows &= 0.65 < error * np.sqrt(size) / sd < 1.6
    # Normals that the answer makes from uniforms are not damped.
    if drawn.total() < size * len(COURSE.free) or (drawn["normals"] and not follows):
        raise Refusal(
            f"Your results are not all measured on `size` simulated seabeds. Each seabed takes "
            f"{len(COURSE.free)} draws of its own from `rng`, and its length follows from them. "
            "No number may be pasted, or drawn from a law fitted to the lengths."
        )


def _segments(depths: FloatArray, step: float) -> FloatArray:
    return np.abs(step + 1j * np.diff(depths))


@cache
def _course_length() -> tuple[float, float]:
    """Return the mean and the spread of the length."""
    return _seabed.length_moments(COURSE.mean, COURSE.cov, STEP)


def _wrong_lengths() -> dict[str, Any]:
    """Return the mean length of the course's cable, after each slip in joining the parts."""

    def length(mean: FloatArray, cov: FloatArray, step: float = STEP) -> float:
        return _seabed.length_moments(mean, cov, step)[0]

    mean, cov, free = COURSE.mean, COURSE.cov, COURSE.free
    misread = COURSE.misread(lambda model: length(model.mean, model.cov))
    return misread | {
        LEFT_OUT: lambda: length(mean[free], cov[np.ix_(free, free)]),
        STEP_OF_1: lambda: length(mean, cov, 1),
        EXCESS: lambda: length(mean, cov) - COURSE.x[-1],
        _seabed.NEVER_CONDITIONS: lambda: length(0 * mean, COURSE.prior_cov),
    }
