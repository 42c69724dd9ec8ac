"""Checks for homework 2: samplers built from uniforms, and quantile functions."""

from typing import Any

import numpy as np
from scipy import special, stats

from mclab.engine.types import FloatArray
from mclab.homework import expect
from mclab.homework.expect import U, either
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial
from mclab.homework.values import numbers_in

YOURSELF = "The exercise is to invert F yourself."
READY_MADE = dict.fromkeys(
    [
        *(f"scipy.stats.rv_continuous.{method}" for method in ("ppf", "isf", "rvs")),
        *(f"scipy.stats.rv_discrete.{method}" for method in ("ppf", "isf", "rvs")),
        # SciPy 1.15 has neither of these two.
        *(f"scipy.stats.{name}" for name in ("quantile", "Binomial") if hasattr(stats, name)),
        "scipy.special.pdtrik scipy.special.gdtrib scipy.special.chdtriv",
        "scipy.stats.pareto scipy.stats.laplace scipy.stats.truncexpon",
        "scipy.stats.make_distribution scipy.stats.sampling.DiscreteGuideTable",
        "scipy.stats.sampling.NumericalInversePolynomial",
        "scipy.stats.sampling.NumericalInverseHermite scipy.stats.sampling.FastGeneratorInversion",
    ],
    YOURSELF,
)
E = -np.log1p(-U)  # the exponential law
FEW = 300  # the size of the first call, which runs three times


@exercise("pareto_draws(alpha, x_min, size, rng)", forbid=READY_MADE)
def pareto_draws(trial: Trial) -> str:
    trial.call(2.5, 3.0, FEW, trial.uniforms, shape=(FEW,))
    heights = []
    for alpha, x_min, size in trial.vary([(2.5, 3.0, 8000), (0.7, 0.2, 5000)]):
        draws = trial.call(alpha, x_min, size, trial.uniforms, shape=(size,))
        unit = np.exp(E / alpha)
        wrong = {
            "Your draws lie below `x_min`: look at the sign of the exponent.": x_min / unit,
            "Your exponent is upside down: to undo a power, take a root.": either(
                x_min * U**-alpha, x_min * U**alpha
            ),
            "Brackets are missing in your exponent: `x ** -1 / alpha` divides last.": either(
                x_min / U / alpha, x_min / U * alpha
            ),
            "You ignore `x_min`.": unit,
            "You add `x_min`, but it is a scale.": either(x_min + unit, x_min + unit - 1),
            "You divide by `x_min`, which should multiply.": unit / x_min,
            "You take the root of `x_min` too.": either(
                x_min ** (1 / alpha) * unit, x_min ** (-1 / alpha) * unit
            ),
            "You take the root of u, then subtract it from 1: the order is wrong.": (
                x_min / (1 - 1 / unit)
            ),
            "You apply F to the uniforms, not its inverse.": 1 - (x_min / U) ** alpha,
        }
        expect.law(draws, stats.pareto(alpha, scale=x_min), wrong)
        heights.append((x_min / draws) ** alpha)
    _expect_both_ends(heights)
    expect.independent_draws(draws)
    return "Your draws are independent and follow the Pareto law."


def _expect_both_ends(heights: list[FloatArray]) -> None:
    """Expect the rarest values too, given F or 1 − F at the draws of all the cases."""
    expect.proportion(
        abs(np.concatenate(heights) - 0.5) > 0.499,
        0.002,
        what="the share of draws in the first or last thousandth of the law",
        hint="Do your uniforms fill the whole of (0, 1), up to its ends?",
    )


@exercise("laplace(mu, s, size, rng)", forbid=READY_MADE)
def laplace(trial: Trial) -> str:
    z, side, left, right = np.append(-E, E), np.sign(U - 0.5), np.log(2 * U), -np.log(2 - 2 * U)
    shapes = {
        "All your draws are above `mu`: the left half is missing, or has the wrong sign.": [E],
        "All your draws are below `mu`: the right half is missing, or has the wrong sign.": [-E],
        "There is a hole around `mu`. Each piece of F covers only half of the heights: a factor 2 "
        "is missing inside the logarithm.": [z + np.sign(z) * np.log(2)],
        "One of your two pieces lacks the factor 2 inside its logarithm.": [
            z + (z > 0) * np.log(2),
            z - (z < 0) * np.log(2),
        ],
        "Your tails are cut off. Half of the heights must fill a whole tail: a factor 2 is "
        "missing inside the logarithm.": [side * np.log(1 - abs(U - 0.5))],
        "Your two formulas are on the wrong sides of u = ½.": [np.where(U > 0.5, left, right)],
        "One formula serves for all the heights, but it holds on one side of ½ only.": [
            left,
            right,
        ],
        "One piece has u where it needs 1 − u, so that a tail is missing.": [
            np.where(U < 0.5, left, -left),
            np.where(U < 0.5, -right, right),
        ],
        "The sign and the distance come from the same uniform, so they are not independent.": [
            side * E,
            -side * E,
        ],
        "You choose the piece with one uniform, and put another into its formula.": [
            np.append(left, right)
        ],
        "Your draws are logistic: they lack the sharp peak at `mu`.": [special.logit(U)],
    }
    trial.call(1.5, 2.5, FEW, trial.uniforms, shape=(FEW,))
    heights = []
    for mu, s, size in trial.vary([(1.5, 2.5, 12_000), (-40.0, 0.3, 6000)]):
        draws = trial.call(mu, s, size, trial.uniforms, shape=(size,))
        wrong = {
            "You use `s` as a rate, but it is a scale.": mu + z / s,
            "You use `s` as the standard deviation, which is √2 times larger.": mu + s * z / 2**0.5,
            "You shift before you stretch, so `s` multiplies `mu` too.": s * (mu + z),
            **{hint: either(mu + s * x for x in forms) for hint, forms in shapes.items()},
        }
        expect.law(draws, stats.laplace(mu, s), wrong)
        heights.append(stats.laplace.cdf(draws, mu, s))
    _expect_both_ends(heights)
    expect.independent_draws(draws)
    return "Your draws are independent and follow the Laplace law, on both sides of `mu`."


def _lookup(values: Any, cuts: FloatArray, u: FloatArray, shift: int = 0) -> Any:
    """Return the value at the first cut that reaches each u, or the last value."""
    return values[np.minimum((u[:, None] > cuts).sum(axis=1) + shift, len(values) - 1)]


@exercise(
    "table_quantile(values, probabilities, u)",
    forbid=READY_MADE | {"numpy.quantile": YOURSELF},
)
def table_quantile(trial: Trial) -> str:
    # Sixteenths add up without rounding, so a height can fall exactly on a cut.
    between, on_cuts = np.array([9, 1, 5, 15, 19, 31]) / 32, np.array([2, 3, 8, 9, 15]) / 16
    uneven = trial.rng.dirichlet([9, 9, 9, 9])
    beside_cuts = np.add.outer(uneven.cumsum()[:3], [-1e-4, 1e-4]).ravel()
    for listed, sixteenths, u in [
        ([-2.0, 0.4, 4.0, 7.0], [2, 6, 1, 7], between),
        ([7.0, -2.0, 4.0, 0.4], [7, 2, 1, 6], between),
        ([4.0, 7.0, -2.0, 0.4], [1, 7, 2, 6], on_cuts),
        ([-3.0, 2.0, 4.0, 8.0, 16.0], [0, 8, 0, 8, 0], np.append(on_cuts, 1)),
        ([-2.0, 0.4, 4.0, 7.0], (16 * uneven).tolist(), beside_cuts),
    ]:
        values, p = trial.vary(np.array(listed)), np.array(sixteenths) / 16
        order = values.argsort()
        ordered, cuts, given = values[order], p[order].cumsum(), p.cumsum()
        wrong = {
            "When u falls exactly on a cut, you take the next value. F⁻(u) is the first x at "
            "which F reaches u, not the first at which it exceeds u.": (
                _lookup(ordered, cuts, u + 1e-9)
            ),
            "You take the values in the order given. F adds them up from the smallest.": (
                _lookup(values, given, u)
            ),
            "You sort the values, but their probabilities do not follow them.": either(
                _lookup(ordered, given, u), _lookup(ordered, np.sort(p).cumsum(), u)
            ),
            "You find the place in the sorted table, and read it in the unsorted one.": (
                _lookup(values, cuts, u)
            ),
            "You return positions in the table, not the values there.": either(
                _lookup(np.arange(len(p)), heights, u) for heights in (cuts, given)
            ),
            "You take the value just before the right one.": either(
                _lookup(ordered, cuts, u, -1),
                _lookup(np.append(ordered[0], ordered), cuts, u),
                _lookup(ordered, cuts, u + 1e-9, -1),
            ),
            "You take the value just after the right one.": _lookup(ordered, cuts, u, 1),
            "You interpolate, and give values that the law never takes.": either(
                np.interp(u, cuts, ordered), np.interp(u, given, values)
            ),
        }
        got = trial.call(values, p, u, shape=u.shape)
        expect.close(got, _lookup(ordered, cuts, u), wrong, what="the quantile")
    return "Your quantiles are right, on the cuts too, and for a table in any order."


@exercise(
    "poisson(lam, size, rng)",
    forbid=READY_MADE,
    slow="A search never ends if its probabilities add up to less than 1: print the first few.",
)
def poisson(trial: Trial) -> str:
    k = np.arange(150.0)
    trial.call(3.5, FEW, trial.uniforms, shape=(FEW,))
    for lam, size in [*trial.vary([(3.5, 6000), (0.3, 6000)]), (trial.rng.uniform(29, 30), 4000)]:
        draws = trial.call(lam, size, trial.uniforms, shape=(size,))
        expect.that(np.all(draws == draws.round()), "A Poisson draw is a whole number.")
        cdf = special.pdtr(k, lam)
        x, masses = cdf.searchsorted(U), np.diff(cdf, prepend=0)
        normal = lam + np.sqrt(lam) * special.ndtri(U)
        wrong = {
            "Your draws are one too large: the count starts at 0.": x + 1,
            "Your draws are one too small.": either(x - 1, np.maximum(x - 1, 0)),
            "You round a normal variable, which is only an approximation.": either(
                normal.round(), normal.round().clip(0), normal.astype(int).clip(0)
            ),
            "Your table, or your search, stops too early for a large mean.": either(
                np.minimum(x, draws.max()), cdf.searchsorted(U * special.pdtr(draws.max(), lam))
            ),
            "You draw a new uniform at each step of the search. One draw takes one u.": (
                (1 - np.cumprod(1 - cdf)).searchsorted(U)
            ),
            "You compare u with the probability of k alone, not with the sum up to k.": (
                _search(np.maximum.accumulate(masses), draws.max())
            ),
            "From one probability to the next you divide by the wrong number: it is off by one.": (
                _search(np.cumsum(masses / (k + 1)), draws.max())
            ),
            "Your probabilities lack the factor exp(−lam).": (cdf * np.exp(lam)).searchsorted(U),
            "Your sum counts the probability of 0 twice.": (cdf + masses[0]).searchsorted(U),
        }
        expect.law(draws, stats.poisson(lam), wrong)
    expect.independent_draws(draws)
    return "Your draws are independent and follow the Poisson law, for small and large means."


def _search(heights: FloatArray, end: float) -> FloatArray:
    """Return the law of a search for u among heights that may never reach it, and then ends."""
    return np.where(heights[-1] < U, end, heights.searchsorted(U))


@exercise("rainfall(p_dry, wet_mean, size, rng)", forbid=READY_MADE)
def rainfall(trial: Trial) -> str:
    rescale = "On a wet day, u spans only a part of (0, 1): rescale it to fill the whole."
    trial.call(0.2, 6.0, FEW, trial.uniforms, shape=(FEW,))
    for p, mean, size in trial.vary([(0.7, 6.0, 12_000), (0.2, 0.4, 5000)]):
        draws = trial.call(p, mean, size, trial.uniforms, shape=(size,))
        wet, unclipped = p < U, mean * (E + np.log1p(-p))
        wrong = {
            "You make a day wet with probability `p_dry`.": mean * (E + np.log(p)).clip(0),
            "You have no dry days: F jumps at 0.": mean * E,
            "The heights inside the jump of F give a negative rainfall, not 0.": unclipped,
            "You use `wet_mean` as a rate.": wet * unclipped / mean**2,
            f"Light rain never falls. {rescale}": wet * mean * E,
            f"Heavy rain never falls. {rescale}": wet * mean * E[::-1],
            "`wet_mean` is the mean of the wet days alone: do not rescale it.": either(
                wet * unclipped / (1 - p), wet * unclipped * (1 - p)
            ),
            "You rescale u by the share of dry days, not of wet ones.": (
                wet * mean * (E + np.log(p))
            ),
        }
        expect.law(draws, _rain(p, mean), wrong)
        expect.that(draws.min() >= 0, f"One of your rainfalls is negative: {draws.min():.3g}.")
        expect.that(draws.min() == 0, f"A dry day has exactly 0, not {draws.min():.3g}.")
        _expect_one_uniform_each(trial, size)
    expect.independent_draws(draws)
    return "Your dry days and your wet days both have the right law, from one uniform each."


def _rain(p_dry: float, mean: float) -> Any:
    return lambda x: (x >= 0) * (1 - (1 - p_dry) * np.exp(-np.maximum(x, 0) / mean))


def _expect_one_uniform_each(trial: Trial, size: int) -> None:
    expect.that(
        trial.uniforms_used == size,
        f"The law is right, but you spend {trial.uniforms_used} uniforms on {size} draws. "
        "Inversion takes exactly one for each.",
    )


@exercise("exponential_between(rate, low, high, size, rng)", forbid=READY_MADE)
def exponential_between(trial: Trial) -> str:
    far = (
        "So far in the tail, F(low) and F(high) both round to 1. If you use them, work with "
        "1 − F instead, or with the time that has passed since `low`."
    )
    trial.call(0.4, 1.5, 4.5, FEW, trial.uniforms, shape=(FEW,))
    cases = [(0.4, 1.5, 3.0, 8000), (1.8, 0.3, 0.8, 5000), (2.0, 30.0, 1.2, 3000)]
    heights = []
    for rate, low, width, size in trial.vary(cases):
        high, is_far = low + width, low > 20
        result = trial.raw(rate, low, high, size, trial.uniforms)
        finite = np.isfinite(numbers_in(result)).all()
        expect.that(finite or not is_far, f"Your draws are not finite. {far}")
        draws = expect.array(result, (size,))

        def below(end: float, rate: float = rate) -> Any:
            return -np.log1p(U * np.expm1(-rate * end)) / rate

        wrong = {
            "You move the draws that fall outside to the ends, where they pile up.": either(
                np.clip(E / rate, low, high), np.minimum(low + E / rate, high)
            ),
            "You ignore `high`.": low + E / rate,
            "You ignore `low`.": below(high),
            "You return the time since `low`, not the whole life.": below(width),
            "After the shift by `low`, the time left is `high - low`, not `high`.": (
                low + below(high)
            ),
            "You add `low` to a life that is already beyond it.": 2 * low + below(width),
            "You use the rate as a mean.": either(
                low + below(width, 1 / rate), low + below(width) * rate**2
            ),
            "The sign of your logarithm is wrong: the draws fall below `low`.": low - below(width),
            "Your heights span F(high) − F(low), but do not start from F(low).": either(
                start - np.log1p(U * np.exp(-rate * low) * np.expm1(-rate * width)) / rate
                for start in (0, low)
            ),
            "You scale u by the chance of outliving the interval, not of failing in it.": (
                low - np.log1p(-U * np.exp(-rate * width)) / rate
            ),
            "Your draws are uniform, but early failures stay more likely.": low + width * U,
        }
        law = stats.truncexpon(rate * width, low, 1 / rate)
        expect.law(draws, law, None if is_far else wrong, hint=far if is_far else "")
        _expect_one_uniform_each(trial, size)
        heights.append(np.expm1(-rate * (draws - low)) / np.expm1(-rate * width))
    _expect_both_ends(heights)
    expect.independent_draws(draws)
    return "Your draws have the conditional law, even far in the tail, from one uniform each."


@exercise(
    "poisson_quantile(lam, u)",
    forbid=READY_MADE
    | {
        "scipy.stats.poisson scipy.stats.binom scipy.stats.nbinom scipy.special.pdtr": (
            "The exercise is to compute the probabilities yourself."
        )
    },
    slow="Build one table for all the heights. And if exp(−lam) has rounded to 0, a search that "
    "starts from it never ends: work with logarithms.",
)
def poisson_quantile(trial: Trial) -> str:
    for lam in [*trial.vary([40.0, 0.12, 3.0, 1000.0]), trial.rng.uniform(19_800, 20_000)]:
        k = np.arange(max(int(lam - 9 * lam**0.5), 0), lam + 9 * lam**0.5 + 30)
        cdf, u = special.pdtr(k, lam), np.r_[trial.rng.uniform(0.01, 0.99, 7), 2e-6, 1 - 2e-6]
        # A height is kept away from the ends of its step, where rounding would decide. Four lie
        # close to them, where probabilities that are only nearly right give the next value.
        place, masses = cdf.searchsorted(u), np.diff(cdf, prepend=0)
        u = u.clip(cdf[place] - 0.9 * masses[place], cdf[place] - 0.1 * masses[place])
        u[:4] = cdf[place[:4]] - np.array([0.001, 0.999, 0.001, 0.999]) * masses[place[:4]]
        try:
            got = trial.call(lam, u, shape=u.shape)
        except OverflowError:
            expect.that(lam < 100, "A power or a factorial overflows: work with its logarithm.")
            raise
        truth, normal = k[place], lam + np.sqrt(lam) * special.ndtri(u)
        is_flat, gap = np.ptp(got) == 0 and lam > 745, np.median(truth - got)
        wrong = {
            "Your quantiles are one too large.": truth + 1,
            "Your quantiles are one too small: F must reach u.": either(
                truth - 1, (truth - 1).clip(0)
            ),
            "You round a normal quantile, which is only an approximation.": either(
                x.clip(least) for x in (normal.round(), np.ceil(normal)) for least in (-99, 0)
            ),
            "You invert 1 − u. That gives the right law, but not F⁻(u).": (
                k[cdf.searchsorted(1 - u)]
            ),
            "For a large mean, every u gives the same value. Either your probabilities have "
            "rounded to 0 or overflowed, or your table ends before the likely values.": (
                got if is_flat else truth
            ),
            "Your table stops too early for the largest u.": (
                np.nan if is_flat or got.max() < truth.min() else np.minimum(truth, got.max())
            ),
            "You return places in your table, which does not start from 0.": (
                truth - gap if gap > 1 else truth
            ),
            "You divide by (k − 1)!, not by k!: `gammaln(k)` is ln (k − 1)!.": (
                k[(lam * cdf).searchsorted(u)] + 1 if lam > 1 else got
            ),
        }
        expect.close(got, truth, wrong, what="the quantile")
    return "Your quantiles are exact, for small and very large means, and far into both tails."
