"""The checks of homework 14. Each hands the answer its normals, so each comparison is exact."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from mclab.engine.types import FloatArray
from mclab.homework import expect
from mclab.homework.exercises.rejection import SEARCHES
from mclab.homework.expect import either
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial
from mclab.homework.values import numbers_in
from mclab.homework.verdict import Refusal

Coefficient = Callable[[Any], Any]

BY_HAND = "The exercise is to differentiate the formula by hand."
NO_DISCOUNT = "The discount is missing."
BAD_DISCOUNT = "Your discount is not e^(−rT), where T is the date of the payment."


def _from_zero(columns: FloatArray) -> FloatArray:
    return np.pad(columns, ((0, 0), (1, 0)))


def _wrong_discounts(payments: FloatArray, r: float, horizon: float) -> dict[str, Any]:
    factors = (np.exp(r * horizon), np.exp(-r), (1 + r) ** -horizon, np.exp(-2 * r * horizon))
    return {NO_DISCOUNT: payments, BAD_DISCOUNT: either(f * payments for f in factors)}


def _wrong_logarithms(
    r: float, sigmas: FloatArray, step: float, z: FloatArray
) -> dict[str, list[FloatArray]]:
    """Return what each mistake makes of ln(S/s0), after time 0."""
    total = partial(np.cumsum, axis=1)
    rates, w = r - sigmas**2 / 2, np.sqrt(step) * total(z)
    t = step * np.arange(1, len(sigmas) + 1)
    trend, noise = rates * step, sigmas * np.sqrt(step) * z
    corrections = (-(sigmas**2), sigmas**2 / 2, -sigmas / 2, -((sigmas / 2) ** 2))
    constants = (sigmas[0], sigmas[-1], sigmas.mean(), np.sqrt(np.mean(sigmas**2)))
    return {
        "The term −σ²/2 is missing from your trend.": [total(r * step + noise)],
        "Your trend corrects r by something other than −σ²/2.": [
            total((r + correction) * step + noise) for correction in corrections
        ],
        "The rate r is missing from your trend.": [total(trend - r * step + noise)],
        "The trend of a step, all of it, must be multiplied by the step's length.": [
            total(part + noise)
            for part in (
                rates,
                r * step - sigmas**2 / 2,
                r - sigmas**2 * step / 2,
                rates * step**0.5,
            )
        ],
        "The noise of a step grows like the square root of its length. Yours does not.": [
            total(trend + sigmas * factor * z) for factor in (step, 1)
        ],
        "Your noise is not proportional to σ, which is a standard deviation.": [
            total(trend + noise * factor) for factor in (sigmas, sigmas**-0.5, 1 / sigmas)
        ],
        "Each of your prices starts again from `s0`. It must build on the price before.": [
            trend + noise,
            rates * t + noise,
            np.cumsum(trend) + noise,
            rates * t + sigmas * np.sqrt(t) * z,
        ],
        "You add up the noise of the steps, but not their trends.": [trend + total(noise)],
        "You apply the volatility of one step to the whole past. It holds for its own step only.": [
            rates * t + sigmas * w,
            np.cumsum(trend) + sigmas * w,
            rates * t + total(noise),
        ],
        "You use the date of a node where the length of one step is needed.": [
            total(rates * t + noise),
            total(rates * t + sigmas * np.sqrt(t) * z),
            total(trend + sigmas * np.sqrt(t) * z),
        ],
        "You accumulate down the columns, across the paths. Time runs along a row.": [
            np.cumsum(trend + noise, axis=0),
            np.cumsum(trend) + np.cumsum(noise, axis=0),
        ],
        "This is Euler's scheme, which is only close. Each step has an exact formula.": [
            total(np.log(1 + part + noise)) for part in (r * step, trend)
        ],
        "You use one volatility for all the steps.": [
            (r - sigma**2 / 2) * t + sigma * w for sigma in constants
        ],
        "You take the length of a step to be 1/m. It is `step`.": [
            total(rates / len(t) + sigmas * z / np.sqrt(len(t)))
        ],
    }


@exercise("price_paths(s0, r, sigmas, step, z)")
def price_paths(trial: Trial) -> str:
    for s0, r, step, n, m in trial.vary([(80.0, 0.07, 0.4, 3, 5), (12.0, -0.03, 0.06, 7, 4)]):
        sigmas, z = trial.rng.uniform(0.1, 0.35, m), trial.rng.standard_normal((n, m))
        result = trial.raw(s0, r, sigmas, step, z)
        expect.that(
            numbers_in(result).size != z.size,
            f"You return {m} prices a path, where {m + 1} are needed: `s0` at time 0, then one "
            "for each step.",
        )
        got = expect.array(result, (n, m + 1))
        # The noise gathered by each node, and its variance, give the price there.
        noise = np.sqrt(step) * z @ np.triu(np.outer(sigmas, np.ones(m)))
        logs = r * step * np.arange(1, m + 1) - step * np.cumsum(sigmas**2) / 2 + noise
        growth = np.exp(_from_zero(logs))
        wrong: dict[str, Any] = {
            hint: either(s0 * np.exp(_from_zero(form)) for form in forms)
            for hint, forms in _wrong_logarithms(r, sigmas, step, z).items()
        }
        wrong["Your paths start at 1, and not at `s0`."] = growth
        wrong["Your first column is not `s0`, though the others are right."] = either(
            np.insert(s0 * growth[:, 1:], 0, first, axis=1) for first in (0, 1)
        )
        expect.close(got, s0 * growth, wrong, what="the price")
    return "Your prices are exact, under a volatility that changes at each step."


def _towards(start: float, end: float, shares: FloatArray, noise: FloatArray) -> FloatArray:
    """Return the walk that covers a share of what is left to `end` at each step, plus a noise."""
    left = [start - end]
    for share, push in zip(shares, noise, strict=True):
        left.append((1 - share) * left[-1] + push)
    return np.array(left[1:], dtype=np.float64) + end


@exercise("pinned_path(start, end, horizon, times, z)")
def pinned_path(trial: Trial) -> str:
    for start, end, horizon, m in trial.vary(
        [(1.5, 4.0, 3.0, 4), (2.0, -0.7, 0.6, 6), (-0.3, -0.2, 5.0, 5)]
    ):
        edges = np.cumsum(trial.rng.uniform(0.4, 1.6, m + 1))
        t, z = horizon * edges[:-1] / edges[-1], trial.rng.standard_normal(m)
        result = trial.raw(start, end, horizon, t, z)
        expect.that(
            numbers_in(result).size not in (m + 1, m + 2),
            f"You return more than {m} values. Give one for each date of `times`, without "
            "`start` and `end`.",
        )
        steps = np.diff(t, prepend=0)
        left = horizon - t + steps
        a, whole = steps / left, t / horizon
        variance, alone = a * (horizon - t), whole * (horizon - t)
        noise, line = np.sqrt(variance) * z, start + whole * (end - start)
        walk = partial(_towards, start, end)
        free = start + np.cumsum(np.sqrt(steps) * z)
        lengths = (1, horizon, steps, horizon - t, left**2 / horizon)
        wrong = {
            "You draw each value given the two ends only. It also depends on the value before.": (
                either(line + np.sqrt(alone) * z, line + noise)
            ),
            "You move on to the new date, but keep `start` as the value there.": (
                start + a * (end - start) + noise
            ),
            "You move on to the new value, but still measure the time from 0.": either(
                walk(whole, np.sqrt(alone) * z), walk(whole, noise)
            ),
            "Your mean uses the date itself, where the time since the last date is needed.": (
                walk(t / left, noise)
            ),
            "You multiply the normal by the variance, and not by its square root.": (
                walk(a, variance * z)
            ),
            "The weights of the latest value and of `end` are swapped.": walk(1 - a, noise),
            "Your noise is that of a free step. Knowing the end makes it smaller.": (
                walk(a, np.sqrt(steps) * z)
            ),
            "Your variance is a(1 − a) times the wrong length. It needs the time from the "
            "latest known date to the end.": either(
                walk(a, np.sqrt(a * (1 - a) * x) * z) for x in lengths
            ),
            "The square root covers only a part of your variance.": either(
                walk(a, np.sqrt(a * (1 - a)) * left * z), walk(a, a * (1 - a) * np.sqrt(left) * z)
            ),
            "Your variance is that given the two ends, but you also know the value before.": (
                walk(a, np.sqrt(alone) * z)
            ),
            "You divide the step by the whole horizon, and not by the time that is left.": either(
                walk(steps / horizon, np.sqrt(v) * z)
                for x in (left, horizon)
                for v in (steps / horizon * (1 - steps / horizon) * x, variance)
            ),
            "You use the formula for a midpoint, but these dates are anywhere.": either(
                walk(np.full(m, 0.5), np.sqrt(x / 4) * z) for x in (left, steps)
            ),
            "You add the slope of the whole line at each step. The mean must aim at `end` from "
            "the latest value.": either(line + noise.cumsum(), line + free - start),
            "Your path is not drawn towards `end`.": either(free, walk(0 * a, noise)),
            "You bend a free path so that it meets `end` at the last of `times`, or as if it "
            "stood still after it. Draw each value from its conditional law.": either(
                free + x * (end - free[-1]) for x in (whole, t / t[-1])
            ),
            "Your path starts from 0, and not from `start`.": _towards(0, end, a, noise),
        }
        # Seen from the end, the distance per unit of time left has independent increments.
        truth = line + (horizon - t) * np.cumsum(noise / (horizon - t))
        expect.close(expect.array(result, (m,)), truth, wrong, what="the path")
    return "Your path has the law of a Brownian motion, given its two ends."


def _crossings(distances: FloatArray, variance: float) -> FloatArray:
    return np.exp(-2 * distances[:, :-1] * distances[:, 1:] / variance)


def _wrong_chances(
    paths: FloatArray, barrier: float, sigma: float, horizon: float
) -> dict[str, list[Any]]:
    """Return what each mistake makes of the chance that a path touches a barrier above it."""
    m = paths.shape[1] - 1
    signed, step = np.log(barrier / paths), horizon / m
    d, v = signed.clip(0), sigma**2 * step
    p, seen = _crossings(d, v), paths.max(axis=1) >= barrier

    def touch(distances: FloatArray, variance: float = v) -> Any:
        return 1 - np.prod(1 - _crossings(distances, variance), axis=1)

    return {
        "You weight by the chance of never touching. This option pays if the path does touch.": [
            1 - touch(d)
        ],
        "You look only at the nodes, and miss the crossings between them.": [seen],
        "Every path counts as touching. Is the barrier left out, your distance positive on the "
        "wrong side of it (it is above the start), or your product taken over all the paths?": [1],
        "Every path gets the weight 0. This barrier is above the start, and the option pays if "
        "the path does touch it.": [0],
        "A node at or above the barrier makes the touch certain. You use the formula there too, "
        "though it holds only for two nodes below.": [touch(signed), touch(np.abs(signed))],
        "A path with a node above the barrier has touched it, and must be paid in full.": [
            touch(d) * ~seen
        ],
        "You add the chances of the steps, but a path can touch during several of them.": [
            p.sum(axis=1),
            p.sum(axis=1).clip(0, 1),
            np.where(seen, 1, p.sum(axis=1)),
        ],
        "You multiply the chances of touching, which asks for a touch in every step.": [
            p.prod(axis=1),
            1 - p.prod(axis=1),
            np.where(seen, 1, p.prod(axis=1)),
        ],
        "You keep the chance of one step only. Any step can bring the touch.": [
            p.max(axis=1),
            p[:, -1],
            touch(d[:, [0, -1]], sigma**2 * horizon),
        ],
        "You measure distances between prices. The Brownian motion is their logarithm.": [
            touch((barrier - paths).clip(0))
        ],
        "You count the columns as steps, but m steps have m + 1 nodes.": [
            touch(d, v * m / (m + 1))
        ],
        "The length of a step is `horizon` divided by the number of steps. Yours is not.": [
            touch(d, sigma**2 * length) for length in (horizon, 1, 1 / m, horizon / len(paths))
        ],
        "Your exponent does not divide by σ²Δ, the variance of a step.": [
            touch(d, x) for x in (sigma * step, np.sqrt(v), step, sigma**2 / step, v * step)
        ],
        "The factor 2 of the exponent is missing or misplaced.": [touch(d, 2 * v), touch(d, 4 * v)],
        "You use one distance twice. A step needs the distances at both of its ends.": [
            1 - np.prod(-np.expm1(-2 * x**2 / v), axis=1) for x in (d[:, 1:], d[:, :-1], d)
        ],
        "You leave out the first step, or the last.": [touch(d[:, 1:]), touch(d[:, :-1])],
    }


@exercise("knock_in_terms(paths, strike, barrier, r, sigma, horizon)")
def knock_in_terms(trial: Trial) -> str:
    n = 120
    # The last number places the strike, in spreads from the start. The barrier is at 0.7.
    cases = [
        (3.0, 0.06, 0.4, 1.6, 5, -0.6),
        (60.0, 0.1, 0.3, 0.4, 3, -0.6),
        (20.0, -0.02, 0.3, 0.8, 4, 1.3),
    ]
    for s0, r, sigma, horizon, m, place in trial.vary(cases):
        moves = sigma * np.sqrt(horizon / m) * trial.rng.standard_normal((n, m))
        paths, spread = s0 * np.exp(_from_zero(moves.cumsum(axis=1))), sigma * np.sqrt(horizon)
        strike, barrier = (s0 * np.exp([place * spread, 0.7 * spread])).round(2).tolist()
        paths[0, 1:] = s0 * np.exp(spread * np.linspace(1.5, -0.1, m))  # above, and back
        got = trial.call(paths, strike, barrier, r, sigma, horizon, shape=(n,))

        p = _crossings(np.log(barrier / paths).clip(0), sigma**2 * horizon / m)
        chance, discount = -np.expm1(np.log1p(-p).sum(axis=1)), np.exp(-r * horizon)
        gain = paths[:, -1] - strike
        payoff = discount * gain.clip(0)
        wrong = {
            hint: either(payoff * form for form in forms)
            for hint, forms in _wrong_chances(paths, barrier, sigma, horizon).items()
        } | {
            **_wrong_discounts(gain.clip(0) * chance, r, horizon),
            "A call never pays less than 0.": discount * gain * chance,
            "These are the chances of touching, without the payoff.": either(
                chance, discount * chance
            ),
            "This call pays on the last price, not on the average or the highest.": either(
                discount * (price - strike).clip(0) * chance
                for price in (paths.mean(axis=1), paths[:, 1:].mean(axis=1), paths.max(axis=1))
            ),
        }
        expect.close(got, payoff * chance, wrong, what="the term")
    return "Your terms are right, for paths that cross at a node and for those that may between."


def _vegas(
    s0: float, strike: float, r: float, sigma: float, t: FloatArray, w: FloatArray
) -> tuple[FloatArray, dict[str, Any]]:
    """Return the derivatives of the Asian payoffs in σ, and what each mistake gives."""
    discount, slope = np.exp(-r * t[-1]), w - sigma * t

    def prices(w: FloatArray) -> Any:
        return s0 * np.exp((r - sigma**2 / 2) * t + sigma * w)

    def terms(s: FloatArray, slope: FloatArray) -> Any:
        return discount * (s.mean(axis=1) > strike) * (s * slope).mean(axis=1)

    def bumped(low: float, high: float) -> Any:
        down, up = (s0 * np.exp((r - x**2 / 2) * t + x * w).mean(axis=1) for x in (low, high))
        return discount * (up.clip(strike) - down.clip(strike)) / (high - low)

    s, lifted = prices(w), prices(w) * np.exp(sigma**2 * t / 2)
    average, moves, truth = s.mean(axis=1), discount * s * slope, terms(s, slope)
    pays = average > strike
    rebuilt = (np.sqrt(t) * w, w.cumsum(axis=1), (np.diff(t, prepend=0) ** 0.5 * w).cumsum(axis=1))
    return truth, {
        "σ stands twice in the exponent. You leave out the derivative of −σ²t/2.": terms(s, w),
        "σ stands twice in the exponent. You leave out the derivative of σW.": (
            terms(s, -sigma * t)
        ),
        "Look again at the derivative of −σ²t/2 with respect to σ.": either(
            *(
                terms(s, w - x)
                for x in (-sigma * t, sigma * t / 2, 2 * sigma * t, sigma**2 * t / 2, sigma, t)
            ),
            terms(s, w - sigma**2 * t),
        ),
        "The derivative of σW with respect to σ holds no σ.": terms(s, sigma * (w - t)),
        "You use the last date for every price. Each has its own.": either(
            terms(s, w - sigma * t[-1]),
            terms(s0 * np.exp((r - sigma**2 / 2) * t[-1] + sigma * w), w - sigma * t[-1]),
        ),
        "The term −σ²/2 is missing from your prices.": either(
            terms(lifted, w), terms(lifted, slope)
        ),
        "`w` already holds the Brownian motion. You treat it as normals or as increments.": either(
            terms(prices(x), x - sigma * t) for x in rebuilt
        ),
        "An average below the strike pays 0, and its derivative is 0.": moves.mean(axis=1),
        "It is the average that must exceed the strike, not the last price or each price.": either(
            (s[:, -1] > strike) * moves.mean(axis=1), ((s > strike) * moves).mean(axis=1)
        ),
        "You differentiate the last price only. The average holds all of them.": either(
            pays * moves[:, -1], (s[:, -1] > strike) * moves[:, -1]
        ),
        "You multiply two averages. Differentiate each price first, and average after.": either(
            discount * pays * average * x for x in (slope.mean(axis=1), slope[:, -1])
        ),
        "The derivative of an exponential holds the exponential: each price is a factor.": either(
            discount * pays * x * slope.mean(axis=1) for x in (1, s0)
        ),
        "You multiply by the payoff. Its derivative in the average is 1 or 0.": (
            truth * (average - strike)
        ),
        "You add over the dates, where the average is needed.": truth * len(t),
        "You count today's price in the average. It is not one of the dates.": (
            ((s0 + s.sum(axis=1)) / (len(t) + 1) > strike) * moves.sum(axis=1) / (len(t) + 1)
        ),
        f"This is a difference with a small bump. {BY_HAND}": lambda: either(
            bumped(sigma - k * h, sigma + h) for h in 0.1 ** np.arange(2, 7) for k in (0, 1)
        ),
        "This is the derivative with respect to `s0`, the delta.": discount * pays * average / s0,
        "You discount each price from its own date. There is one payment, at the last.": (
            terms(s, slope * np.exp(-r * t) / discount)
        ),
        **_wrong_discounts(truth / discount, r, t[-1]),
    }


@exercise(
    "asian_vega_terms(s0, strike, r, sigma, times, w)",
    forbid={"scipy.differentiate.derivative scipy.differentiate.jacobian": BY_HAND},
)
def asian_vega_terms(trial: Trial) -> str:
    n = 80
    for s0, r, sigma, m in trial.vary([(70.0, 0.06, 0.35, 6), (20.0, 0.1, 0.2, 3)]):
        steps = trial.rng.uniform(0.15, 0.3, m)
        t, w = steps.cumsum(), (np.sqrt(steps) * trial.rng.standard_normal((n, m))).cumsum(axis=1)
        averages = s0 * np.exp((r - sigma**2 / 2) * t + sigma * w).mean(axis=1)
        strike = round(float(np.median(averages)), 3)
        got = trial.call(s0, strike, r, sigma, t, w, shape=(n,))
        truth, wrong = _vegas(s0, strike, r, sigma, t, w)
        expect.close(got, truth, wrong, rtol=1e-4, atol=1e-4, what="the derivative")
        if np.abs(got - truth).max() > 5e-12:
            raise Refusal(
                "Your derivatives are close, but not right to eleven decimal places. A difference "
                f"with a small bump is not exact enough, nor is a rounded result. {BY_HAND}"
            )
    return "Your derivatives are right, on both sides of the strike."


def _euler(a: Coefficient, b: Coefficient, x0: float, dt: float, dw: FloatArray) -> FloatArray:
    """Return the scheme at all its nodes, one row for each."""
    nodes = [np.full(len(dw), x0)]
    for column in dw.T:
        nodes.append(nodes[-1] + a(nodes[-1]) * dt + b(nodes[-1]) * column)
    return np.array(nodes)


def _wrong_fine(
    a: Coefficient, b: Coefficient, x0: float, horizon: float, z: FloatArray
) -> dict[str, Any]:
    n, m = z.shape
    dt, dw = horizon / m, np.sqrt(horizon / m) * z

    def end(a: Coefficient, b: Coefficient, dt: float, dw: FloatArray) -> Any:
        return _euler(a, b, x0, dt, dw)[-1]

    return {
        "An increment of W is a normal times the square root of the step. Yours is not.": either(
            end(a, b, dt, x * z) for x in (1, dt, np.sqrt(horizon))
        ),
        "The drift must be multiplied by the length of the step.": either(
            end(a, b, x, dw) for x in (1, np.sqrt(dt))
        ),
        "Your fine step is not `horizon` divided by the number of columns of `z`.": either(
            end(a, b, x, np.sqrt(x) * z)
            for x in (1 / m, horizon / n, horizon / (m + 1), horizon / (m - 1), dt / 2, horizon)
        ),
        "You evaluate `drift` and `volatility` at `x0`, not at the current value.": (
            x0 + a(x0) * horizon + b(x0) * dw.sum(axis=1)
        ),
        "You add the drift first, and evaluate `volatility` at the moved value. Both take the "
        "value at the start of the step.": end(a, lambda x: b(x + a(x) * dt), dt, dw),
        "You multiply by the value, as for the lesson's price. `drift` and `volatility` are "
        "already the whole coefficients.": either(
            end(lambda x: x * a(x), lambda x: x * b(x), dt, dw), end(a, lambda x: x * b(x), dt, dw)
        ),
        "Your fine scheme leaves out some columns of `z`.": either(
            end(a, b, dt, part) for part in (dw[:, :-1], dw[:, 1:], dw[:, ::2], dw[:, : m // 2])
        ),
        "You have `drift` and `volatility` the wrong way round.": end(b, a, dt, dw),
        "You return the coarse values first.": end(a, b, 2 * dt, dw[:, ::2] + dw[:, 1::2]),
        "Your two schemes both move one array, since two names stand for it.": (
            lambda: _shared(a, b, x0, dt, dw)
        ),
    }


def _wrong_coarse(
    a: Coefficient, b: Coefficient, x0: float, dt: float, dw: FloatArray
) -> dict[str, Any]:
    half, first, second = dw.shape[1] // 2, dw[:, ::2], dw[:, 1::2]
    both, fine = first + second, _euler(a, b, x0, dt, dw)

    def end(dw: FloatArray, dt: float = 2 * dt, x0: Any = x0) -> Any:
        return _euler(a, b, x0, dt, dw)[-1]

    return {
        "A coarse step uses only one of its two normals, so it follows another path.": either(
            end(x * part) for x in (1, np.sqrt(2), 2) for part in (first, second, dw[:, :half])
        ),
        "Your coarse increment is too large. The sum of two fine increments needs no factor.": (
            either(end(np.sqrt(2) * both), end(2 * both))
        ),
        "Your coarse increment is too small. It is the sum of two fine ones, not an average.": (
            either(end(both / 2), end(both / np.sqrt(2)))
        ),
        "Your coarse increment adds two normals, but does not scale them as the fine ones are.": (
            end(both / np.sqrt(dt))
        ),
        "The drift of a coarse step acts for twice as long as that of a fine step.": end(both, dt),
        "You pair the wrong columns. Coarse step k covers the fine steps 2k and 2k + 1.": either(
            end(dw[:, :half] + dw[:, half:]), end(dw[:, :half] + dw[:, 1 : half + 1])
        ),
        "Your coarse scheme evaluates the coefficients at the fine values, not at its own.": either(
            x0 + (2 * dt * a(x) + b(x) * both.T).sum(axis=0)
            for x in (fine[:-1:2], fine[1::2], fine[2::2])
        ),
        "Your coarse scheme stops before the horizon.": either(
            end(both[:, :-1]), end(both[:, : half // 2]), end(both[:, : (half + 1) // 2])
        ),
        "Your coarse scheme starts where the fine one ended, and not at `x0`.": (
            end(both, x0=fine[-1])
        ),
        "Your coarse values are the fine ones. Do the two names stand for one array?": fine[-1],
    }


def _coefficients(pull: float, level: float, size: float) -> tuple[Coefficient, Coefficient]:
    return lambda x: pull * np.tanh(level - x), lambda x: size * (1.5 + np.sin(x))


@exercise("coupled_euler(drift, volatility, x0, horizon, z)")
def coupled_euler(trial: Trial) -> str:
    cases = [((0.8, 3.0, 0.3), 1.6, 2.4, 5, 8), ((1.5, -2.4, -0.2), -0.7, 0.6, 3, 6)]
    for shape, x0, horizon, n, m in trial.vary(cases):
        (a, b), z = _coefficients(*shape), trial.rng.standard_normal((n, m))
        fine, coarse = expect.parts(trial.raw(a, b, x0, horizon, z), "fine", "coarse")
        fine = expect.array(fine, (n,), what="`fine`, the last value of each path,")
        coarse = expect.array(coarse, (n,), what="`coarse`, the last value of each path,")

        dt, dw = horizon / m, np.sqrt(horizon / m) * z
        truth, wrong = _euler(a, b, x0, dt, dw)[-1], _wrong_fine(a, b, x0, horizon, z)
        rough = _euler(a, b, x0, 2 * dt, dw[:, ::2] + dw[:, 1::2])[-1]
        expect.close(fine, truth, wrong, what="the fine value")
        expect.close(coarse, rough, _wrong_coarse(a, b, x0, dt, dw), what="the coarse value")
    return "Both of your schemes are right, and they follow the same Brownian path."


def _shared(a: Coefficient, b: Coefficient, x0: Any, dt: float, dw: FloatArray) -> Any:
    """Return what `fine = coarse = ...` and `+=` give, with two loops and with one."""
    both = dw[:, ::2] + dw[:, 1::2]
    in_turn = _euler(a, b, _euler(a, b, x0, dt, dw)[-1], 2 * dt, both)[-1]
    for k in range(both.shape[1]):
        x0 = _euler(a, b, x0, dt, dw[:, 2 * k : 2 * k + 2])[-1]
        x0 = _euler(a, b, x0, 2 * dt, both[:, [k]])[-1]
    return either(in_turn, x0)


@exercise(
    "level_sizes(variances, costs, budget)",
    forbid={
        f"scipy.optimize.{name}": "The exercise is to find the formula, from the lesson's theorem."
        for name in SEARCHES.split()
    },
)
def level_sizes(trial: Trial) -> str:
    cases = [
        ([150.0, 2.5, 1.3, 0.4], [2.0, 3.0, 6.0, 12.0], 4e7),
        ([0.3, 0.08, 0.2], [4.0, 70.0, 20.0], 9e7),
    ]
    for variances, costs, budget in trial.vary(cases):
        v, c = np.array(variances), np.array(costs)
        got = trial.call(v, c, budget, shape=v.shape)
        best, q = np.sqrt(v / c), np.sqrt(v * c).sum()

        proportions = {
            "Your sizes follow V/C: the square root is missing.": [v / c],
            "Your sizes do not depend on the cost of each level.": [np.sqrt(v), v],
            "Your square root covers only one of the variance and the cost.": [
                v / np.sqrt(c),
                np.sqrt(v) / c,
            ],
            "Your sizes follow √(VC). That is the share of the budget, not the number of draws.": [
                np.sqrt(v * c)
            ],
            "Your ratio is upside down: cheap and noisy levels need the most draws.": [1 / best],
            "Your sizes do not depend on the variance of each level.": [c**0, 1 / c, c**-0.5],
        }
        # A wrong rule is known by its proportions, whatever common factor comes with it.
        wrong = {
            hint: either(x * got[x.argmax()] / x.max() for x in forms)
            for hint, forms in proportions.items()
        } | {
            "Your sizes add up to the budget. It is their cost that must.": (
                budget * best / best.sum()
            ),
            "Your proportions are right, but you take the root of a sum, for a sum of roots.": (
                budget * best / np.sqrt(v @ c)
            ),
        }
        hint = f"Your sizes cost {got @ c:.3g}, and the budget is {budget:.3g}."
        expect.that(
            np.abs(got).max() > 100,
            f"{hint} They must be numbers of draws, and not shares. The budget is a cost: it is "
            "not the variance v of the lesson's theorem.",
        )
        if np.allclose(got / got[0], best / best[0], 1e-3, 0) and abs(got @ c / budget - 1) > 1e-3:
            hint = f"Your proportions are right here, but not their common factor. {hint}"
        expect.close(got, budget * best / q, wrong, atol=1, what="the number of draws", hint=hint)

    # A search finds a minimum to about eight digits, whichever routine makes it.
    budget *= 1e6
    got = trial.call(v, c, budget, shape=v.shape)
    expect.that(
        np.abs(got - budget * best / q).max() < 2,
        "Your sizes are close, but for a huge budget they are not right to within one draw. A "
        "numerical search is not exact enough, nor are rounded shares: use the formula.",
    )
    return "Your sizes spend the budget, and give the least variance."
