"""The checks of homework 8."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import optimize, special

from mclab.engine.types import FloatArray
from mclab.homework import expect
from mclab.homework.expect import U, either
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial
from mclab.homework.values import numbers_in
from mclab.homework.verdict import Refusal

UPSIDE_DOWN = "Your weights are upside down: a point that the proposal favours must count for less."
OUT_OF_RANGE = (
    "Your function works on ordinary log-weights, but not on these, whose exponentials are all 0 "
    "or overflow. Adding one number to every log-weight changes nothing: choose it so that the "
    "weights that matter are safe."
)
FAR_APART = (
    "Your function copes with log-weights that are all large or all small, but not with these, "
    "which are far apart. Which one must your shift bring to 0, so that none can overflow?"
)
LOC = "In `stats.expon`, a parameter without a name is a shift: a scale needs `scale=`."


def _weighted_terms(result: Any, n: int) -> FloatArray:
    """Return a result that should hold one weighted indicator for each of n draws."""
    size = numbers_in(result).size
    expect.that(size != 1, f"You return one number. Return the {n} terms, not their mean.")
    expect.that(
        not 1 < size < n,
        f"You return fewer than {n} terms. A draw that misses the event counts too: its term is 0.",
    )
    expect.that(
        not np.isnan(numbers_in(result)).any(),
        "Some terms are NaN, as 0/0 and 0 × ∞ are. Does a weight overflow, or is your proposal's "
        f"density 0 at points that you draw? {LOC}",
    )
    terms = expect.array(result, (n,), infinite=True)
    if terms.any() and np.ptp(terms) < 1e-6 * np.abs(terms).max() and terms[0] != 1:
        raise Refusal(
            "Your terms are all equal, so these are not weighted draws. Each term is the indicator "
            "of the event at a draw from the proposal, times the weight of that draw."
        )
    expect.that(
        not terms.any() or not np.isin(terms, (0, 1)).all(),
        "Your terms are all 0 or 1. Draws from the proposal reach the event too often, and each "
        "needs a weight to make up for that.",
    )
    expect.that(terms.min() >= 0, "Some terms are negative. Are they logarithms of weights?")
    return terms


@exercise("exponential_tail(t, rate, n, rng)")
def exponential_tail(trial: Trial) -> str:
    # With t = 0 every draw counts, and normalised weights have a mean or a sum of exactly 1.
    weights = numbers_in(trial.raw(0.0, 0.6, 50, trial.generator))
    expect.that(
        len(set(weights)) < 2 or np.abs(weights.sum() - np.array([1, 50])).min() > 1e-11,
        "You divide the weights by their own sum or mean. Both densities have their constants "
        "here, so the weights need no normalising.",
    )
    n = 10_000
    for t, rate in trial.vary([(3.0, 0.4), (20.0, 0.05), (0.3, 0.6)]):
        terms = _weighted_terms(trial.raw(t, rate, n, trial.generator), n)
        reach = np.exp(-rate * t)
        shares = {
            "Every draw counts, also those below `t`. You forgot the indicator.": 1.0,
            "NumPy and SciPy take an exponential's scale, its mean, and not its rate.": (
                np.exp(-t / rate)
            ),
            f"Your draws are shifted, not stretched. {LOC}": either(
                min(np.exp(shift - t), 1) for shift in (rate, 1 / rate)
            ),
            "You draw from the target, not from the proposal.": np.exp(-t),
            "You keep the draws below `t`, not those above.": 1 - reach,
        }
        expect.proportion(terms != 0, reach, shares, what="the share of terms that are not 0")
        expect.that(
            not np.allclose(terms[terms != 0] / terms.max(), 1),
            "Every draw beyond `t` has the same weight. Do you take both densities at the draw, "
            f"and has the proposal's its own rate? {LOC}",
        )

        x = t - np.log(U) / rate  # the draws beyond t
        log_g = np.log(rate) - rate * x
        logs = -x - log_g
        wrong = {
            UPSIDE_DOWN: -logs,
            "Your proposal's density lacks its constant, and does not integrate to 1.": (
                logs + np.log(rate)
            ),
            "You multiply by the constant of the proposal's density, which should divide.": (
                logs + 2 * np.log(rate)
            ),
            "Your terms are the target's density alone. Compare it with the proposal's.": -x,
            "The target's density is missing from your weights.": either(-log_g, log_g),
            "In the proposal's density you take `rate` for the scale, which is 1/rate.": (
                -x + x / rate + np.log(rate)
            ),
            "A sign is wrong in the exponent of your weight, or brackets are missing round the "
            "proposal's density.": either(
                -x - rate * x - np.log(rate), x - rate * x - np.log(rate)
            ),
            "You weight the draw itself, where its indicator belongs.": logs + np.log(x),
            "You divide the terms by n. Their mean will do that.": (logs - np.log(n)),
        }
        if t > 10:  # mistaken weights may overflow here
            wrong = {}
        expect.law(
            np.log(terms[terms != 0]),
            lambda y, t=t, rate=rate: np.exp(
                np.minimum(rate * (t + (y + np.log(rate)) / (1 - rate)), 0)
            ),
            wrong,
            what="the logarithms of your weights beyond `t`",
        )
    expect.independent_draws(terms)
    return "Your terms are rightly weighted draws, even for a probability of a few in a billion."


@exercise("best_rate(t)")
def best_rate(trial: Trial) -> str:
    for t in [*trial.vary([3.0, 0.45, 8.0, 20.0]), 0.3, 25.0]:
        got = trial.number(t)
        expect.that(
            got < 3 or got % 1, f"You return {got:.0f}. Is it an index, not the rate there?"
        )
        # Beyond t, the target and the proposal are again exponential, with masses of their own.
        best = optimize.brentq(lambda rate, t=t: t - 1 / rate + 1 / (2 - rate), 1e-9, 1)
        wrong = {
            "This puts the proposal's mean at `t`: a fair guess, but not the minimum.": 1 / t,
            "This matches the mean of the best proposal, but is not the minimum.": 1 / (t + 1),
            "This is the proposal's mean. Its rate is asked for.": 1 / best,
            "You took the wrong root: at that rate the variance is infinite.": 2 / (t * best),
            "This is the least second moment, not the rate that gives it.": (
                np.exp((best - 2) * t) / (best * (2 - best))
            ),
            "You integrate the squared weight without the proposal's density. The second moment "
            "is the integral of f²/g.": (2 * t + 3 - np.sqrt(4 * t**2 - 4 * t + 9)) / (4 * t),
            "You average the squared weight under the target, but the draws come from the "
            "proposal.": (3 * t + 3 - np.sqrt(9 * t**2 - 6 * t + 9)) / (4 * t),
            "Your second moment has 1 − λ where 2 − λ belongs. It is the integral of f²/g.": (
                (t + 2 - np.hypot(t, 2)) / (2 * t)
            ),
        }
        hint = "The second moment is tiny here. If a routine minimises it, does it stop too soon?"
        expect.close(got, best, wrong, atol=0.003, what="the rate", hint=hint if t > 5 else "")
    return "Your rate gives the smallest variance."


@exercise("mixture_weights(x, shift)")
def mixture_weights(trial: Trial) -> str:
    for shift in trial.vary([1.5, 4.0]):
        x = trial.rng.uniform(0.2, 6, 8) * [1, -1, 1, 1, -1, -1, 1, -1]
        got = trial.call(x, shift, shape=x.shape)
        right, left = np.exp(shift * (shift / 2 - x)), np.exp(shift * (shift / 2 + x))
        truth, nearer = 2 / (1 / left + 1 / right), np.minimum(left, right)
        target = np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)
        wrong = {
            "You use only one half of the proposal. A point can come from either.": either(
                right, left, 2 * right, 2 * left
            ),
            "You use only the nearer half of the proposal, but the other can give that point "
            "too.": either(nearer, 2 * nearer),
            "Your proposal's density integrates to 2. Each half has probability 1/2.": truth / 2,
            "You average two weights. It is the two densities that are averaged.": either(
                (left + right) / 2, left + right
            ),
            "You multiply the two densities. For either one or the other, probabilities add.": (
                either(c * left * right / target for c in (1, 2, 4))
            ),
            "One of your normal densities lacks its constant, 1/√(2π).": either(
                truth * np.sqrt(2 * np.pi), truth / np.sqrt(2 * np.pi)
            ),
            "You multiply by the indicator of the event. Return the weight alone.": either(
                truth * (abs(x) > 4), truth * (abs(x) > shift)
            ),
            "The target's density is missing from your weights.": truth / target,
            "This is the proposal's density, not the weight.": target / truth,
            "You normalise the weights. Return f/g as it is.": either(
                truth / truth.sum(), truth / truth.mean()
            ),
            UPSIDE_DOWN: 1 / truth,
        }
        expect.close(got, truth, wrong, atol=0, what="the weight")
    return "Your weights divide by the density of the whole mixture."


def _weighted_samples(trial: Trial) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Yield values, and moderate log-weights that favour the large ones."""
    for n, top in (400, 5), (700, 13):  # with one spread, any slip looks like a constant factor
        values = trial.rng.uniform(1, top, n)
        yield values, 5 * values / top + trial.rng.uniform(-0.5, 0.5, n)


def _hard_cases(
    trial: Trial, values: FloatArray, logs: FloatArray
) -> Iterator[tuple[float, FloatArray, FloatArray, str]]:
    """Call the answer on signed values, then on weights that underflow, overflow, or do both."""
    negative = (
        "Values may be negative, and your function fails on them. They have no logarithm, and "
        "their estimate may be negative too."
    )
    spread = logs + np.resize([0, 20_000, -50_000, 0], len(logs))  # beyond the longest floats too
    extremes = [(values, case, OUT_OF_RANGE) for case in (logs - 1000, logs + 1000)]
    for h, case, hint in [(values - 12, logs, negative), *extremes, (values, spread, FAR_APART)]:
        try:
            result = trial.raw(h, case)
        except (OverflowError, ZeroDivisionError):  # plain Python's way to give inf and NaN
            result = np.nan
        expect.that(np.isfinite(numbers_in(result)).all(), hint)
        yield float(expect.array(result, ())), h, special.softmax(case), hint


@exercise("self_normalized(values, log_weights)")
def self_normalized(trial: Trial) -> str:
    for values, logs in _weighted_samples(trial):
        w, unscaled = special.softmax(logs), [np.exp(logs), np.exp(logs - logs.max())]
        wrong = {
            "You divide by n. The weights are known only up to a factor, which must cancel: "
            "divide by their sum.": either(np.mean(values * v) for v in unscaled),
            "You never divide by the sum of the weights.": either(values @ v for v in unscaled),
            "Your weights already sum to 1, so do not divide by n as well.": values @ w / len(w),
            "You use the logarithms themselves as weights.": either(
                values @ v / v.sum() for v in (logs, logs - logs.max())
            ),
            "You shift the log-weights above the fraction or below it, but not in both.": either(
                values @ w * np.exp(sign * logs.max()) for sign in (1, -1)
            ),
            "You divide the log-weights by their maximum, which changes the ratios of the weights. "
            "Only adding a constant does not.": values @ special.softmax(logs / logs.max()),
            "You ignore the weights.": values.mean(),
            UPSIDE_DOWN: values @ special.softmax(-logs),
        }
        expect.close(trial.number(values, logs), values @ w, wrong, what="the estimate")
    for got, h, w, hint in _hard_cases(trial, values, logs):
        expect.close(got, h @ w, what="your estimate", hint=hint)
    return "Your estimate is right, even when every weight would underflow or overflow."


@exercise("self_normalized_error(values, log_weights)")
def self_normalized_error(trial: Trial) -> str:
    for values, logs in _weighted_samples(trial):
        w, n = special.softmax(logs), len(logs)
        deviations = values - values @ w
        truth, spread = np.linalg.norm(w * deviations), np.sqrt(w @ deviations**2)
        wrong = {
            "Your weights are not squared: this is the spread of the target, not the error of "
            "the estimate.": spread,
            "Your weights are not squared: you divide the target's spread by √n, as if they were "
            "equal.": spread / np.sqrt(n),
            "You divide the target's spread by the root of the effective size. That is only a "
            "rough guide: weight each deviation.": spread * np.linalg.norm(w),
            "You centre the values on their plain mean, not on the weighted estimate.": (
                np.linalg.norm(w * (values - values.mean()))
            ),
            "You do not centre the values on the estimate.": np.linalg.norm(w * values),
            "This is the error bar of weights that have their constants. Here, centre the values "
            "on the estimate before you weight them.": either(
                np.std(w * values) * n**power for power in (0.5, -0.5)
            ),
            "This is the usual σ̂/√n, which ignores the weights.": values.std() / np.sqrt(n),
            "Your weights are not normalised: they must sum to 1.": either(
                truth / w.max(), truth * np.exp(logs).sum(), truth * n
            ),
            "You square the weights above the fraction, but not their sum below it.": either(
                truth / np.sqrt(w.max()),
                truth * np.exp(logs).sum() ** 0.5,
                truth / np.linalg.norm(w),
            ),
            "You add the weighted deviations before you square them, and they cancel.": 0,
            "The squared weights already hold the 1/n: do not divide again.": either(
                truth / np.sqrt(n), truth / n
            ),
            "This is the variance of the estimate, not its standard error.": truth**2,
        }
        got = trial.number(values, logs)
        expect.close(got, truth, wrong, rtol=0.002, what="the standard error")
    for got, h, w, hint in _hard_cases(trial, values, logs):
        truth = np.linalg.norm(w * (h - h @ w))
        expect.close(got, truth, rtol=0.004, what="your standard error", hint=hint)
    return "Your standard error is right, whatever constant is added to the log-weights."


@exercise(
    "total_tail(d, t, n, rng)",
    forbid={
        "scipy.stats.gamma.sf scipy.stats.gamma.cdf scipy.special.gammainc "
        "scipy.integrate.quad": "That gives the probability itself, not weighted draws."
    },
)
def total_tail(trial: Trial) -> str:
    n = 10_000
    # The ratios of t to d are so far apart that no one stretch suits them all.
    cases = trial.vary([(10, 40.0), (3, 22.0), (12, 84.0)])
    for d, t in [*cases, (30, round(trial.rng.uniform(63, 72), 1))]:
        d += int(trial.rng.integers(2))
        terms = _weighted_terms(trial.raw(d, t, n, trial.generator), n)
        expect.that(
            terms.any(),
            "None of your draws reaches the event. Under your proposal the total must typically "
            "be near `t`. Do you stretch the claims enough? NumPy takes a scale, not a rate.",
        )
        least, most = terms[terms > 0].min(), terms.max()
        expect.that(
            least < 1e3,
            "Every weight on the event is huge, but a point that the proposal favours must count "
            "for less. Is the ratio upside down, or a scale used as a rate?",
        )
        expect.that(
            least > 1e-3 or most < 1,
            "No term is 0, so the totals below `t` count too. You forgot the indicator."
            if terms.all()
            else "Some terms exceed 1. Do you keep the totals below `t`, not those above?",
        )
        expect.that(
            most > 1.001 * least,
            "Every draw in the event has the same weight. Does the weight depend on the draw? Do "
            "you shift the claims? A shifted claim is never small, so part of the event is lost.",
        )
        variance, share = np.var(terms / terms.mean()), np.mean(terms > 0)
        advice = (
            "Do you stretch too much? It is the total, not each claim, that must be near `t`."
            if share > 0.5
            else "Do you stretch enough, for this `d` and this `t`?"
        )
        expect.that(
            variance <= 55,
            f"A few draws carry your estimate: the variance of a term is {variance:.0f} times its "
            f"squared mean, and at most 50 is asked for. {100 * share:.3g} % of your terms are not "
            f"0. {advice}",
        )
        truth, rates = special.gammaincc(d, t), np.array([d / t, d / (t + 1), (d - 1) / t])
        wrong = {
            "The proposal's density lacks its constant.": either(*rates**d),
            "Your weight has the proposal's constant once, but each claim brings its own.": (
                either(*rates ** (d - 1))
            ),
            "You multiply by the constant of the proposal's density, which should divide.": (
                either(*rates ** (2 * d))
            ),
            "You divide the terms by n. Their mean will do that.": 1 / n,
            "The exponential of the proposal's density is missing from your weight.": either(
                *special.gammaincc(d, (1 + rates) * t) / (1 + rates) ** d / truth
            ),
        }
        hint = (
            "The weight of a draw is the product, over all its claims, of the target's density "
            "over the proposal's, each with its constant. Is it the proposal that you draw from?"
        )
        what = "the mean of your terms over the truth"
        expect.mean(terms / truth, 1.0, wrong, what=what, hint=hint)
        if abs(terms.mean() / truth - 1) < 1e-12:
            raise Refusal(
                "The mean of your terms is exactly the probability, so they are scaled to a value "
                "found some other way. These are not weighted draws."
            )
    expect.independent_draws(terms / truth)

    # On the same draws, a threshold changes which terms count or how much, not only their scale.
    state = trial.rng.bit_generator.state
    first = trial.call(d, t, 1000, trial.generator, shape=(1000,))
    trial.rng.bit_generator.state = state
    second = trial.call(d, 0.8 * t, 1000, trial.generator, shape=(1000,))
    if np.allclose(first / first.mean(), second / second.mean()):
        raise Refusal(
            "Your terms are the probability, found some other way, times a noise that ignores `t`. "
            "These are not weighted draws."
        )
    return "Your terms find these tiny probabilities, each with a small relative variance."
