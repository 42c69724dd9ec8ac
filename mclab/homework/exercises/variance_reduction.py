"""The checks of homework 7."""

from functools import partial
from typing import Any

import numpy as np
from scipy import integrate, special

from mclab.engine.types import FloatArray
from mclab.homework import expect, significance
from mclab.homework.diagnosis import Mismatch
from mclab.homework.expect import U, either, std_error
from mclab.homework.registry import exercise
from mclab.homework.trial import Spy, Trial
from mclab.homework.verdict import Refusal

A_VARIANCE = "This is the variance of the estimate, not its standard error."
NO_QUADRATURE = {
    "scipy.integrate.quad scipy.integrate.quad_vec scipy.integrate.dblquad scipy.integrate.nquad "
    "scipy.integrate.fixed_quad scipy.integrate.tanhsinh scipy.integrate.cubature "
    "scipy.integrate.qmc_quad": "The exercise is to estimate the integral from the draws."
}


@exercise("time_needed(variance, seconds, half_width)")
def time_needed(trial: Trial) -> str:
    cases = [(6.25, 0.003, 0.01), (0.04, 2.5, 0.0005), (0.5, 2e-6, 0.01)]
    for variance, seconds, half_width in trial.vary(cases):
        got = trial.number(variance, seconds, half_width)
        n = variance * (1.96 / half_width) ** 2
        time = n * seconds
        wrong = {
            "This is the number of draws. How long do they take?": n,
            "You divide by `seconds`, which is the time of one draw, not a rate.": n / seconds,
            "You make the standard error equal to `half_width`, with no quantile.": time / 1.96**2,
            "The quantile must be squared too.": time / 1.96,
            "Your quantile is not 1.96, which leaves 2.5 % on each side.": either(
                time * (z / 1.96) ** 2 for z in (1.645, 2, 0.95, 2.576)
            ),
            "You plan for the whole width of the interval, not for its half-width.": either(
                4 * time, time / 4
            ),
            "`half_width` must be squared: half the error costs four times more.": (
                time * half_width
            ),
            "You square `variance`, which is already a square.": time * variance,
            "You use the square root of the number of draws.": np.sqrt(n) * seconds,
        }
        expect.close(got, time, wrong, rtol=1e-3, what="the time")
    return "Your time is right, and it is proportional to variance × seconds."


@exercise("antithetic_normal(h, mu, sigma, n, rng)")
def antithetic_normal(trial: Trial) -> str:
    for mu, sigma, n in trial.vary([(3.0, 2.0, 4000), (-1.5, 0.4, 2000)]):
        h = Spy(lambda x: np.arctan(np.asarray(x) + 0.5))
        result = trial.raw(h, mu, sigma, n, trial.generator)
        estimate, error = expect.arrays(result, "estimate", "std_error")
        x = np.sort(h.points, axis=None)
        expect.that(
            len(x) == 0 or not np.allclose(x, mu),
            "You evaluate `h` only at `mu`, the middle of every pair. Average the two values of "
            "`h`, not the two points.",
        )
        expect.that(
            len(np.unique(x)) == len(x),
            "You evaluate `h` more than once at the same point. Each point, and its mirror image, "
            "is evaluated once: keep the values.",
        )
        doubled = {"`n` counts the evaluations of `h`, and each pair takes two.": 2 * n}
        expect.equal(len(x), n, doubled, what="the number of evaluations of `h`")

        # Once sorted, the two ends of a pair sit at the same distance from either end.
        sums = x + x[::-1]
        expect.that(
            np.ptp(sums) < 1e-6,
            "Your points do not come in mirror pairs, at equal distances from one centre. Are the "
            "two points of a pair made from the same draw, and scaled alike?",
        )
        centres = {
            "You reflect about 0, or never add `mu`. That changes the law unless `mu` is 0.": 0,
            "You reflect with 1 − x, which suits a uniform on (0, 1), not a normal.": either(
                0.5, mu + sigma / 2
            ),
            "You reflect with mu − x. Does that have mean `mu`?": mu / 2,
            "You reflect about the mean of your draws, not about `mu`.": (
                np.mean(h.inputs[0]) if len(h.inputs) == 2 else np.nan
            ),
        }
        expect.close(sums[0] / 2, mu, centres, atol=1e-6, what="the centre of your pairs")
        distances, z = trial.rng.permutation(x[n // 2 :] - mu), special.ndtri((1 + U) / 2)
        scales = {
            "`sigma` is the standard deviation: do not square it.": sigma**2 * z,
            "`sigma` is the standard deviation, not the variance.": np.sqrt(sigma) * z,
            "Your draws are uniform, not normal.": sigma * U,
            "Your draws ignore `sigma`.": z,
        }
        expect.law(
            distances,
            lambda t, sigma=sigma: special.erf(t / sigma / np.sqrt(2)),
            scales,
            what="the distances to `mu`",
        )
        counts = np.histogram(special.erf(distances / sigma / np.sqrt(2)), 50, (0, 1))[0]
        if significance.flatness_p_value(counts, counts.mean()) < significance.ALPHA:
            raise Refusal(
                "Your pairs are spread too evenly to be independent, as on a grid or in strata. "
                "The error bar holds only for independent pairs."
            )

        values = h.function(x)
        pairs = (values + values[::-1])[: n // 2] / 2
        summed = {"You add the two values of a pair, but do not halve the sum.": 2 * pairs.mean()}
        expect.close(estimate, pairs.mean(), summed, what="the estimate")
        right, spread, first = std_error(pairs), values.std(), np.std(h.function(h.inputs[0]))
        wrong = {
            "Your error bar takes the spread of single values of `h`, as if they were independent. "
            "Only the pairs are: take it from their means.": either(
                s / np.sqrt(m) for s in (spread, first) for m in (n, n / 2)
            ),
            "You divide by √n, but there are only n/2 pairs.": right / np.sqrt(2),
            "You divide by the number of pairs, not by its square root.": right / np.sqrt(n / 2),
            "This is the spread of one pair, not of the mean of all pairs.": pairs.std(),
            A_VARIANCE: right**2,
        }
        expect.close(error, right, wrong, rtol=5e-3, atol=0, what="the standard error")
    return "Your pairs mirror each other about the mean, and your error bar comes from the pairs."


@exercise("pilot_control(y, c, mean, pilot)")
def pilot_control(trial: Trial) -> str:
    for sign, mean, pilot, n in trial.vary([(1, 2.0, 300, 1200), (-1, -0.4, 500, 1300)]):
        # The pilot and the rest are made to differ, so that each slip gives a number of its own.
        u = trial.rng.random(n) - 0.4 + 0.3 * (np.arange(n) >= pilot)
        c, y = mean + u, sign * np.exp(3 * u) + trial.rng.random(n)
        estimate, error = expect.arrays(trial.raw(y, c, mean, pilot), "estimate", "std_error")
        truths, wrong = _controlled(y, c, mean, pilot)
        truth = truths[np.abs(truths - estimate).argmin()]
        expect.close(estimate, truth, wrong, what="the estimate")

        beta = (y[pilot:].mean() - truth) / (c[pilot:].mean() - mean)  # the answer's own
        corrected = y - beta * c
        right = std_error(corrected[pilot:])
        wrong = {
            "Your error bar is that of `y` alone. Take it from the corrected values.": (
                std_error(y[pilot:])
            ),
            "Your error bar counts the pilot's draws, which are not in the average.": either(
                right * np.sqrt(1 - pilot / n), std_error(corrected)
            ),
            "You divide by the root of `pilot`, not of the number of draws in the average.": (
                right * np.sqrt(n / pilot - 1)
            ),
            "Your error bar comes from the pilot's draws, which are not in the average.": either(
                *corrected[:pilot].std(ddof=1) / np.sqrt([pilot, n - pilot])
            ),
            "The factor 1 − ρ² holds for the best β, and yours is only the pilot's. Take the "
            "error bar from the corrected values.": either(
                std_error(y[pilot:]) * np.sqrt(1 - np.corrcoef(y[rows], c[rows])[0, 1] ** 2)
                for rows in (slice(pilot), slice(pilot, None), slice(None))
            ),
            "This is the spread of one corrected value, not of their mean.": (
                right * np.sqrt(n - pilot)
            ),
            A_VARIANCE: right**2,
        }
        expect.close(error, right, wrong, rtol=0.01, what="the standard error")
    return "The pilot chooses β, and the other draws give the estimate and its error bar."


def _slope(y: FloatArray, c: FloatArray) -> float:
    return float(np.polyfit(c, y, 1)[0])


def _controlled(
    y: FloatArray, c: FloatArray, mean: float, pilot: int
) -> tuple[list[float], dict[str, Any]]:
    """Return the right estimates, and the wrong ones."""

    def forms(fit: slice, rows: slice, centre: float = mean, factor: float = 1) -> list[float]:
        # The covariance and the variance may each divide by n or by n − 1.
        beta, m = factor * _slope(y[fit], c[fit]), len(y[fit])
        shift = beta * (c[rows].mean() - centre)
        return [y[rows].mean() - k * shift for k in (1, m / (m - 1), (m - 1) / m)]

    first, rest, every = slice(pilot), slice(pilot, None), slice(None)
    sd_y, sd_c, beta = y[first].std(), c[first].std(), _slope(y[first], c[first])
    slips = {
        "This is the plain mean of `y`. The control is left out, or it cancels, as it does when "
        "it is centred on its own sample mean.": [y[rest].mean(), y.mean()],
        "You centre the control on a sample mean, in place of its known mean.": [
            value for rows in (first, every) for value in forms(first, rest, c[rows].mean())
        ],
        "The correction has the wrong sign, and adds the error in place of removing it.": (
            forms(first, rest, factor=-1)
        ),
        "You forgot to subtract the control's known mean.": forms(first, rest, 0),
        "Your β multiplies the control, but not its known mean.": (
            forms(first, rest, mean / beta) + forms(first, rest, -mean / beta)
        ),
        "You divide the covariance by the variance of `y`, not of the control.": (
            forms(first, rest, factor=(sd_c / sd_y) ** 2)
        ),
        "Your β is the correlation, which has no units. It should be a slope.": (
            forms(first, rest, factor=sd_c / sd_y)
        ),
        "Your β divides the covariance by a standard deviation, or by nothing, where the "
        "control's variance belongs.": [
            value
            for k in (sd_c, c[first].std(ddof=1), sd_c**2, c[first].var(ddof=1))
            for value in forms(first, rest, factor=k)
        ],
        "Your β is 1: it is not fitted.": forms(first, rest, factor=1 / beta),
        "Your β is fitted on all the draws, or on the others. Only the pilot may choose it.": (
            forms(every, rest) + forms(rest, rest) + forms(every, every)
        ),
        "The pilot's draws enter your average, which brings the bias back.": (
            forms(first, every) + forms(first, first)
        ),
        "Your cut between the pilot and the other draws is off by one.": [
            value
            for i, j in [(0, 1), (1, 1), (1, 0), (-1, -1), (-1, 0), (0, -1)]
            for value in forms(slice(pilot + i), slice(pilot + j, None))
        ],
    }
    # The pilot may also centre the control on its known mean, in the variance or in both moments.
    gaps = c[first] - mean
    slopes = np.array([beta * sd_c**2, np.mean(y[first] * gaps)]) / np.mean(gaps**2)
    right = [value for b in (beta, *slopes) for value in forms(first, rest, factor=b / beta)]
    return right, {hint: either(*values) for hint, values in slips.items()}


@exercise("stratified_estimate(groups, probabilities)")
def stratified_estimate(trial: Trial) -> str:
    for shares, counts in trial.vary(
        [([7.0, 2.0, 0.9], [200, 300, 900]), ([0.3, 6.0], [700, 250])]
    ):
        p, n = np.array(shares) / sum(shares), np.array(counts)
        groups = [(-4) ** j * (1 + trial.rng.random(size)) for j, size in enumerate(n)]
        estimate, error = expect.arrays(trial.raw(groups, p), "estimate", "std_error")
        means, errors = np.array([(group.mean(), std_error(group)) for group in groups]).T
        pooled, spreads = np.concatenate(groups), errors * np.sqrt(n)
        wrong = {
            "You pool the values, so a stratum counts for its number of draws, not for its "
            "probability.": pooled.mean(),
            "You give every stratum the same weight.": either(means.mean(), means.sum()),
            "You weight each value by its stratum's probability, so a stratum with more draws "
            "counts for more. Weight the means of the strata.": (
                either((p * n) @ means / total for total in (1, n.sum(), p @ n))
            ),
        }
        expect.close(estimate, np.average(means, weights=p), wrong, what="the estimate")
        truth = np.linalg.norm(p * errors)
        wrong = {
            "A factor comes out of a variance squared, but your probabilities are not squared.": (
                np.sqrt(p @ errors**2)
            ),
            "You add standard errors. For independent terms it is variances that add.": p @ errors,
            "Your error bar leaves out the probabilities.": np.linalg.norm(errors),
            "Your error bar comes from the pooled values, with the spread between strata that "
            "stratifying removes.": std_error(pooled),
            "You divide by the total number of draws, but each stratum has its own: the numbers "
            "are not proportional to the probabilities.": either(
                *np.sqrt(
                    np.array([p @ spreads**2, p**2 @ spreads**2, (p @ spreads) ** 2]) / n.sum()
                )
            ),
            "You divide by the total number of draws, after each stratum has had its own.": (
                truth / np.sqrt(n.sum())
            ),
            "Your error bar comes from the spread between the strata's means. It is the spread "
            "inside each stratum that counts.": either(
                std_error(means), means.std() / np.sqrt(len(p))
            ),
            "You use the variance of one value of a stratum, not that of its mean: divide by its "
            "number of draws.": np.linalg.norm(p * spreads),
            "You use a stratum's standard deviation where its variance belongs.": (
                np.sqrt(p**2 @ (spreads / n))
            ),
            A_VARIANCE: truth**2,
        }
        expect.close(error, truth, wrong, rtol=0.006, what="the standard error")
    return "Your estimate and its error bar are right for strata of unequal sizes."


_TINY = 5e-7  # smaller terms count as 0: one minus a distribution function rounds them


def _as_probabilities(terms: Any) -> FloatArray:
    return np.where(np.less(terms, _TINY), 0.0, np.minimum(terms, 1))


def _law_of_terms(t: float, given_z: bool, y: FloatArray) -> FloatArray:
    """Return the distribution function of P(T > t | Z), or of P(T > t | E)."""
    inside = y.clip(_TINY, 1)
    if given_z:
        return np.where(y < 0, 0, special.ndtr(np.log(t) - np.log(-np.log(inside))))
    return np.where(y < 0, 0, -np.expm1(-t * np.exp(special.ndtri(inside))))


@exercise("lifetime_terms(t, n, rng)", forbid=NO_QUADRATURE)
def lifetime_terms(trial: Trial) -> str:
    n, z, e = 5000, special.ndtri(U), -np.log(U)
    for t in trial.vary([3.0, 0.4]):
        terms = trial.call(t, n, trial.generator, shape=(n,), infinite=True)
        expect.that(
            not np.isin(terms, (0, 1)).all(),
            "Your terms are all 0 or 1: they are still indicators. Draw one of the two variables, "
            "and replace the indicator by its probability given that one.",
        )
        expect.that(
            np.ptp(terms) != 0,
            "Your terms are all equal, but each needs its own draw of the variable that you "
            "condition on. No single value, not even its mean, can stand for it.",
        )
        expect.that(
            terms.min() < 1,
            "All your terms exceed 1, so they are not probabilities. Is a minus sign missing?",
        )
        scaled, other = t * np.exp(z), trial.rng.permutation(e)
        wrong = {
            "You estimate the probability of a life shorter than `t`.": (
                [-np.expm1(-scaled), special.ndtr(np.log(t / e))]
            ),
            "Given Z, your ratio is upside down: which value must E exceed?": (
                [np.exp(-scaled / t**2)]
            ),
            "You use the density of T given Z, not the probability of exceeding `t`.": (
                [np.exp(z - scaled)]
            ),
            "Given E, it is exp(Z) that must exceed t/E: a logarithm is missing or misplaced.": (
                [special.ndtr(-x) for x in (t / e, np.log(t) / e, np.log(t) - e, np.log(t * e))]
            ),
            "You use Z where exp(Z) belongs: the life is E times exp(Z).": (
                [np.exp(-t * z), np.exp(-t / z)]
            ),
            "You return the value that one variable must exceed, not the probability that it "
            "does.": [scaled, t / e],
            "You return the mean life given Z, not the probability of exceeding `t`.": [np.exp(z)],
            "You treat the life as E + exp(Z), but it is their product.": [np.exp(np.exp(z) - t)],
            "Your Z is uniform, not standard normal.": [np.exp(-t * np.exp(-U))],
            "Your E is uniform, not exponential.": [special.ndtr(np.log(U / t))],
            "You draw both variables. Draw one, and let a probability stand for the other.": (
                [np.exp(-scaled / other)]
            ),
            "Each term averages a draw and its mirror image. Here a term has one draw.": (
                [(np.exp(-scaled) + np.exp(-t * t / scaled)) / 2]
            ),
        }
        laws = [partial(_law_of_terms, t, given_z) for given_z in (True, False)]
        clipped = _as_probabilities(terms)
        law = max(laws, key=lambda cdf: significance.misfit(clipped, cdf).p_value)
        in_range = np.allclose(terms, clipped, atol=2 * _TINY)
        outside = "Some of your terms lie outside [0, 1], so they are not probabilities."
        try:
            expect.law(
                clipped,
                law,
                {hint: either(*_as_probabilities(forms)) for hint, forms in wrong.items()},
                what="your terms, to six decimals,",
                hint="Your terms follow neither the law of P(T > t | Z) nor that of P(T > t | E).",
            )
        except Mismatch as mismatch:
            if not in_range:  # the evidence and the plot would show the check's own clipping
                mismatch.evidence, mismatch.plot = outside, None
            raise
        expect.that(in_range, outside)
    expect.independent_draws(terms)
    expect.that(
        len(np.unique(np.sort(terms)[n // 2 :])) > 0.8 * n / 2,  # the smallest may round to 0
        "Many of your terms come twice or more. Each needs a draw of its own, and no rounding.",
    )
    # Independent draws stray from their ranks by tens of places. Strata of two draws stray by
    # two at most, and their gaps are too uneven for `independent_draws` to see them.
    if np.ptp((n * law(np.sort(clipped)) - np.arange(n))[n // 2 :]) < 4:
        raise Refusal("Your terms are spread evenly, as on a grid. Draw them independently.")
    return "Each term is the probability given one variable, and so varies less than the indicator."


_SHORT_OF_THE_GAIN = {
    5: "If you use controls, look at the sign and size of each coefficient. Controls that are "
    "correlated must be fitted together.",
    25: "Plot your terms against S to see what is left. One linear control, or one reflection, "
    "cannot remove the curvature of 1/(1 + S).",
    54: "You are close. Are your coefficients the best ones? A fit by least squares needs an "
    "intercept, or centred values.",
}


@exercise("reduced_terms(u)", forbid=NO_QUADRATURE)
def reduced_terms(trial: Trial) -> str:
    n = 20_000
    for d in trial.rng.integers([5, 8], [8, 13]).tolist():
        u = trial.rng.random((n, d))
        terms, plain = trial.call(u, shape=(n,)), 1 / (1 + u.sum(axis=1))
        gap = u.sum(axis=1) - d / 2
        gain = plain.var() / max(terms.var(), 1e-300)
        # The gain is measured on a sample, so a little less than 60 is let through.
        for least, advice in _SHORT_OF_THE_GAIN.items():
            expect.that(gain >= least, f"Your gain is {gain:.3g}, and 60 is asked for. {advice}")
        # 1/(1 + S) is the integral of exp(−t(1 + S)), whose mean factors over the uniforms.
        truth = integrate.quad(lambda t, d=d: np.exp(-t) * special.exprel(-t) ** d, 0, np.inf)[0]

        # With the largest sums given twice, a sample mean shifts all the terms alike. So does a
        # known mean that is far off, once its coefficient changes, but that shows as a bias.
        twice = np.argsort(gap)[-n // 20 :]
        again = trial.call(np.vstack([u, u[twice]]), shape=(n + len(twice),))
        moved = again[:n] - terms
        expect.that(
            abs(moved.mean()) < max(0.018 * plain.std(), moved.std())
            or abs(terms.mean() - truth) > 0.06 * plain.std(),
            "Your terms are centred on a sample mean, so their mean keeps its error, however "
            "little they vary. Centre each control on its known mean.",
        )
        simple = np.column_stack([np.ones(n), plain, u])[:500]
        left = terms[:500] - simple @ np.linalg.lstsq(simple, terms[:500])[0]
        is_noise = np.std(again[n:] - again[twice]) > again[n:].std()
        if is_noise or left.std() < 1e-4 * terms.std() + 1e-14:
            raise Refusal(
                "Your terms only scatter round a number that was found some other way. The "
                "exercise is to estimate it from the rows of `u`."
            )

        curvature = np.polyfit(gap, plain, 2)[0]
        squares = {
            "The mean of a square is not the square of the mean: the variance of S is missing "
            "from a known mean.": [d / 12],
            "The mean of S² is not the sum of the means of the squares: the products of two "
            "uniforms count too.": [d * (d - 1) / 4],
            "The variance of S is wrong in a known mean: it adds those of d uniforms, 1/12 each.": (
                [d / 12 - v for v in (1 / 12, d / 3, d / 4, d / 2, d * d / 12, np.sqrt(d / 12))]
            ),
        }
        wrong: dict[str, object] = {
            hint: either(truth - k * curvature * slip for slip in slips for k in (0.98, 1, 1.02))
            for hint, slips in squares.items()
        }
        wrong |= {
            "Your terms are the residuals of a fit, whose mean is 0. Keep its intercept.": 0,
            "You never subtract the known means of your controls.": either(
                np.polyfit(gap + d / 2, plain, degree)[-1] for degree in (2, 3)
            ),
        }
        hint = "The variance is small enough. Is each control centred on its exact mean?"
        expect.near(terms.mean(), truth, np.sqrt(plain.var() / 54 / n), wrong, hint=hint)
    return "Your terms have the right mean, and the gain that was asked for, for two values of d."
