"""The checks of homework 15. Each hands the answer its draws, so each comparison is exact."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize

from mclab.engine.types import FloatArray
from mclab.homework import expect
from mclab.homework.expect import either
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial
from mclab.homework.verdict import Mistake

Rate = Callable[[Any], Any]

NO_ROOT = (
    "Your search finds the same sign at both ends of its range. Does it run from 0.01 to 1.5? If "
    "so, your equation is wrong. Print your E[e^(RD)]: it must be 1 at R = 0, a little below 1 at "
    "R = 0.01, and above 1 at R = 1.5."
)


def _padded(times: Any, size: int) -> FloatArray:
    """Fill a list of times up with zeros, so that lists of any lengths can be compared."""
    return np.append(times, np.zeros(size))[:size]


def _from_last_kept(
    rate: Rate, roof: float, horizon: float, e: FloatArray, u: FloatArray, stalls: bool
) -> FloatArray:
    """Thin with a clock that `stalls` at a rejection, or else with the rate at the last event."""
    kept, t = [0.0], 0.0
    for gap, height in zip(e / roof, roof * u, strict=True):
        t = (kept[-1] if stalls else t) + gap
        if t > horizon:
            break
        if height < rate(t if stalls else kept[-1]):
            kept.append(t)
    return np.array(kept[1:])


def _wrong_times(
    rate: Rate, roof: float, horizon: float, e: FloatArray, u: FloatArray
) -> dict[str, list[FloatArray]]:
    t = e.cumsum() / roof
    inside, kept, before = t <= horizon, roof * u < rate(t), t - e / roof

    def thinned(t: FloatArray) -> Any:
        return t[(t <= horizon) & (roof * u < rate(t))]

    return {
        "You multiply the gaps by `roof`. A higher rate makes them shorter.": [
            thinned(t * roof**2)
        ],
        "Your proposals come at rate 1, and not at rate `roof`.": [thinned(e.cumsum())],
        "You take the gaps for the times. The times are their running sum.": [
            thinned(e / roof),
            np.sort(thinned(e / roof)),
        ],
        "`exponentials` are exponential already: you take their logarithm.": [
            thinned(-np.log(e).cumsum() / roof)
        ],
        "You compare the uniform with the rate itself, which is not a probability.": [
            t[inside & (u < rate(t))]
        ],
        "You multiply the rate by `roof`, where the probability is their ratio.": [
            t[inside & (u < roof * rate(t))]
        ],
        "You keep the proposals that should be rejected.": [t[inside & ~kept]],
        "You keep a proposal when its uniform is large. Here it must be below the probability.": [
            t[inside & (roof * (1 - u) < rate(t))]
        ],
        "You keep every proposal. Is your test missing, or its ratio upside down?": [t[inside]],
        "You evaluate the rate at the gap, and not at the time of the proposal.": [
            t[inside & (roof * u < rate(x))] for x in (e / roof, e)
        ],
        "You evaluate the rate at an earlier time than that of the proposal.": [
            t[inside & (roof * u < rate(before))],
            t[inside & (roof * u < rate(0.0))],
            _from_last_kept(rate, roof, horizon, e, u, stalls=False),
        ],
        "After a rejection, your clock goes back to the last event. It must go on from the "
        "rejected proposal.": [_from_last_kept(rate, roof, horizon, e, u, stalls=True)],
        "You stop at the first rejection. Go on to the horizon.": [
            t[inside & np.logical_and.accumulate(kept)]
        ],
        "You use one uniform for all the proposals. Each has its own.": [
            t[inside & (roof * u[0] < rate(t))]
        ],
        "You do not stop at the horizon.": [t[kept]],
        "You test the horizon before you add the gap, so one time beyond it gets in.": [
            t[kept & (before <= horizon)]
        ],
        "You drop the last proposal before the horizon.": [t[kept & np.append(inside[1:], False)]],
        "You return the gaps, and not the times.": [
            (e / roof)[inside & kept],
            np.diff(t[inside & kept], prepend=0),
        ],
        "You add up only the gaps of the proposals that you keep. Rejected ones take time too.": [
            (e / roof)[inside & kept].cumsum()
        ],
        "Time 0 is not an event.": [np.append(0, t[inside & kept])],
    }


def _wave(roof: float, period: float) -> Rate:
    return lambda t: roof * (0.5 + 0.4 * np.sin(2 * np.pi * np.asarray(t) / period))


@exercise("thinned_times(rate, roof, horizon, exponentials, uniforms)")
def thinned_times(trial: Trial) -> str:
    size = 110
    # The second case has short gaps, so it needs far more proposals than `roof * horizon`.
    for roof, period, count, gap in trial.vary([(3.0, 2.5, 80, 1), (0.4, 17.0, 70, 0.3)]):
        rate, e, u = _wave(roof, period), trial.rng.exponential(gap, size), trial.rng.random(size)
        # The proposals on both sides of the horizon pass the test, so that a slip there shows.
        e[count], u[count - 1 : count + 3] = 1 + e[count], u[count - 1 : count + 3] / 11
        t = e.cumsum() / roof
        horizon = round(float(t[count - 1] + t[count]) / 2, 2)
        got = trial.call(rate, roof, horizon, e, u, shape=(-1,))
        truth = np.compress(u[:count] < rate(t[:count]) / roof, t)
        expect.that(
            len(got) != size or not np.isin(got, (0, 1)).any(),
            "You return a value for every proposal. Return only the times that you keep.",
        )
        wrong = {
            hint: either(_padded(form, size) for form in forms)
            for hint, forms in _wrong_times(rate, roof, horizon, e, u).items()
        }
        what = "the time (0 after the end of a list)"
        count_them = f"You return {len(got)} times, and {len(truth)} are expected."
        expect.close(_padded(got, size), _padded(truth, size), wrong, what=what, hint=count_them)
        expect.that(len(got) == len(truth), count_them)
    return "You keep the right proposals, and stop at the horizon."


def _under(ceiling: Any, capital: float, incomes: FloatArray, sizes: FloatArray) -> FloatArray:
    """Return the reserves after each claim: those of a free firm, less the dividends so far."""
    free = capital + np.cumsum(incomes - sizes)
    return np.asarray(free - np.maximum.accumulate((free + sizes - ceiling).clip(0)))


def _floored(ceiling: float, capital: float, incomes: FloatArray, sizes: FloatArray) -> FloatArray:
    reserves = [capital]
    for income, size in zip(incomes, sizes, strict=True):
        reserves.append(max(0, min(ceiling, reserves[-1] + income) - size))
    return np.array(reserves[1:])


@exercise("capped_reserves(capital, premium, ceiling, times, sizes)")
def capped_reserves(trial: Trial) -> str:
    # Two firms reach the ceiling twice, and are below 0 in between. The third stays far from it,
    # which tells apart the mistakes that the ceiling would flatten alike.
    cases = [
        (4.0, 1.6, 9.0, [0.6, 7.0, 0.4, 1.5, 0.7, 3.0, 19.0], [2.0, 3.0, 0.4, 6.0, 9.0, 1.5, 2.5]),
        (2.0, 0.4, 3.0, [9.0, 1.4, 2.0, 40.0, 0.8, 1.6], [0.7, 5.0, 0.3, 1.3, 0.6, 0.2]),
        (6.0, 2.0, 90.0, [0.4, 1.6, 0.7, 2.0], [3.0, 0.6, 4.0, 1.5]),
    ]
    for capital, premium, ceiling, listed_gaps, listed_sizes in trial.vary(cases):
        gaps, sizes = np.array(listed_gaps), np.array(listed_sizes)
        times, incomes = gaps.cumsum(), premium * gaps
        got = trial.call(capital, premium, ceiling, times, sizes, shape=(-1,))
        expect.that(
            len(got) == len(times),
            f"You return {len(got)} reserves for {len(times)} claims. Give one after each claim: "
            "leave out the start, and go on after a ruin.",
        )
        under = partial(_under, ceiling, capital)
        truth, free = under(incomes, sizes), capital + premium * times - sizes.cumsum()
        wrong = {
            "You leave out the ceiling.": free,
            "You cut the path of a free firm at the ceiling. But a dividend is gone for good, "
            "and lowers all later reserves.": either(
                free.clip(max=ceiling), (free + sizes).clip(max=ceiling) - sizes
            ),
            "You apply the ceiling after the claim. The excess was paid out before it came.": (
                _under(ceiling + sizes, capital, incomes, sizes)
            ),
            "You take `times` for gaps, but they are dates.": under(premium * times, sizes),
            "You leave out the premiums from time 0 to the first claim.": (
                under(np.append(0, incomes[1:]), sizes)
            ),
            "The premium is a rate: it must be multiplied by the time since the last claim.": (
                either(under(premium + 0 * gaps, sizes), under(gaps, sizes))
            ),
            "These are the reserves just before each claim is paid.": truth + sizes,
            "You keep the reserve from going below 0, where a negative one is asked for.": either(
                truth.clip(0), _floored(ceiling, capital, incomes, sizes)
            ),
            "At each claim you pay all the claims so far again.": under(incomes, sizes.cumsum()),
            "You start again from the capital at each claim.": either(
                (capital + x).clip(max=ceiling) - sizes for x in (incomes, premium * times)
            ),
            "You cap the capital plus all the premiums, and then subtract all the claims. After "
            "a claim, the reserve can climb again.": (
                (capital + premium * times).clip(max=ceiling) - sizes.cumsum()
            ),
            "You cap the premiums of one gap. The ceiling is on the whole reserve.": (
                capital + np.cumsum(incomes.clip(max=ceiling) - sizes)
            ),
            "You use the ceiling as a floor: look at your `max`.": (
                -_under(-ceiling, -capital, -incomes, -sizes)
            ),
            "Your firm starts at 0 or at the ceiling, and not with its capital.": either(
                _under(ceiling, start, incomes, sizes) for start in (0, ceiling)
            ),
        }
        expect.close(got, truth, wrong, what="the reserve")
    return "Your reserves are right, at the ceiling and below 0."


def _positive_root(function: Callable[[float], Any]) -> float:
    """Return where the function goes from negative to positive, or NaN if it does not."""
    return float(optimize.brentq(function, 1e-6, 9)) if function(1e-6) < 0 < function(9) else np.nan


def _lundberg(income: float, sizes: FloatArray, weights: FloatArray) -> float:
    """Return the adjustment coefficient, given the mean premium between two claims."""
    return _positive_root(lambda x: weights @ np.expm1(x * sizes) / x - income)


def _wrong_roots(rate: float, premium: float, x: FloatArray, p: FloatArray) -> dict[str, Any]:
    income, mean = premium / rate, p @ x
    profit, square = income - mean, p @ x**2
    return {
        "You return an end of the range that you search. Near 0 the equation almost holds, but "
        "the root is further on.": either(0.01, 1.5),
        "This is the lesson's formula, which holds for exponential claims only.": either(
            1 - 1 / income, 1 / mean - 1 / income, 1 - mean / income
        ),
        "You replace the claim by its mean. The mean of e^(RX) is not e^(R E[X]).": (
            lambda: _lundberg(income, np.array([mean]), np.ones(1))
        ),
        "You replace the gap by its mean. It is exponential, and e^(−RcG) must be averaged too.": (
            lambda: _positive_root(lambda r: p @ np.exp(r * (x - income)) - 1)
        ),
        "You give all the sizes the same probability.": (
            lambda: _lundberg(income, x, np.full(len(x), 1 / len(x)))
        ),
        "You use the rate of the claims as the mean of a gap.": (
            lambda: _lundberg(premium * rate, x, p)
        ),
        "This is λ/c, where λ − cR is 0. The mean of e^(−RcG) has no such pole: check its signs.": (
            1 / income
        ),
        "You take the rate of the claims to be 1.": lambda: _lundberg(premium, x, p),
        "This is the formula for a normal loss, or an expansion in R. Solve the exact equation.": (
            either(2 * profit / v for v in (square, square - mean**2 + income**2))
        ),
        "This is where your function is lowest, and not where it is 0.": lambda: either(
            _positive_root(lambda r: (p * x) @ np.exp(r * x) - income),
            _positive_root(lambda r: (p * (x * (1 + income * r) - income)) @ np.exp(r * x)),
        ),
    }


@exercise("adjustment_coefficient(rate, premium, sizes, probabilities)")
def adjustment_coefficient(trial: Trial) -> str:
    # Eighths add up to exactly 1, so rounding cannot decide whether a search stops at 0.
    cases = [
        (1.8, 1.35, [0.5, 2.0, 5.0], [2, 3, 3]),
        (0.4, 2.5, [0.2, 0.45, 1.05, 1.9], [2, 3, 2, 1]),
        (3.0, 1.3, [2.0, 9.0], [5, 3]),
        (2.0, 1.1, [9.0, 2.0], [3, 5]),  # R is near the low end of its range
    ]
    for rate, loading, sizes, eighths in trial.vary(cases):
        x, p = np.array(sizes), np.array(eighths) / 8
        premium = round(float(loading * rate * p @ x), 2)
        try:
            got = trial.number(rate, premium, x, p)
        except ValueError as error:
            if "different signs" not in str(error):
                raise
            raise Mistake(NO_ROOT) from None
        expect.that(
            abs(got) > 0.002,
            "Your result is 0, or nearly. 0 always solves the equation, but tilts nothing. Does "
            "your search reach 0, or does your equation have no other root?",
        )
        truth, wrong = _lundberg(premium / rate, x, p), _wrong_roots(rate, premium, x, p)
        expect.close(got, truth, wrong, rtol=0, atol=1e-3, what="R")
    return "Your coefficient solves the equation, and is not 0."


def _at(walk: FloatArray, columns: Any) -> FloatArray:
    return np.asarray(walk[np.arange(len(walk)), columns])


def _wrong_losses(
    capital: float, premium: float, gaps: FloatArray, sizes: FloatArray
) -> dict[str, list[Any]]:
    """Return what each mistake puts in place of the net loss at ruin."""
    steps = sizes - premium * gaps
    walk = steps.cumsum(axis=1)
    above = walk > capital
    ruin = above.argmax(axis=1)

    def stopped(walk: FloatArray) -> FloatArray:
        return _at(walk, (walk > capital).argmax(axis=1))

    loss, last = stopped(walk), walk.shape[1] - 1
    return {
        "This is the bound e^(−Ru). The loss at ruin goes beyond the capital.": [
            capital + 0 * loss
        ],
        "You use only the overshoot, or the reserve. The weight needs the whole net loss.": [
            loss - capital,
            capital - loss,
        ],
        "The capital is not a part of the net loss.": [loss + capital],
        "The sign of your exponent is wrong: the weight is f/g, and not g/f.": [-loss],
        "You go on to the last claim. Each firm stops at its own ruin.": [walk[:, -1]],
        "You take the largest loss, and not the first one above the capital.": [walk.max(axis=1)],
        "You take the smallest loss above the capital, which need not be the first.": [
            np.where(above, walk, np.inf).min(axis=1)
        ],
        "You stop one claim early. The claim that ruins the firm counts.": [
            _at(walk, ruin - 1),
            loss - _at(steps, ruin),
        ],
        "You keep the last loss above the capital. Ruin comes at the first.": [
            stopped(walk[:, ::-1])
        ],
        "You stop one claim late.": [_at(walk, np.minimum(ruin + 1, last))],
        "You take the loss to be always rising. It can pass the capital, then fall back.": [
            _at(walk, (~above).sum(axis=1).clip(max=last)),
            _at(walk, np.minimum([row.searchsorted(capital) for row in walk], last)),
        ],
        "You weight only the last step. Every step until ruin was tilted.": [_at(steps, ruin)],
        "Your weight counts the claims, but not the premiums. The gaps were tilted too.": [
            _at(sizes.cumsum(axis=1), ruin)
        ],
        "The premiums of a step are `premium` times its gap, and they lower the loss.": [
            stopped((sizes - x).cumsum(axis=1))
            for x in (0, gaps, premium, -premium * gaps, gaps / premium)
        ],
        "`gaps` are not dates: the premiums must be added up, as the claims are.": [
            stopped(sizes.cumsum(axis=1) - premium * gaps)
        ],
        "You look at single steps. The net loss is their running sum.": [stopped(steps)],
        "You add down the columns, across the firms. A firm is a row.": [
            stopped(steps.cumsum(axis=0))
        ],
    }


@exercise("ruin_weights(capital, premium, R, gaps, sizes)")
def ruin_weights(trial: Trial) -> str:
    n, m = 90, 14
    for capital, premium, r, scale in trial.vary([(3.0, 1.7, 0.2, 1.3), (1.6, 0.4, 0.4, 0.6)]):
        gaps = trial.rng.exponential(0.7 * scale / premium, (n, m))
        sizes = trial.rng.exponential(scale, (n, m))
        sizes[:, -2] += (capital + 0.1 - (sizes - premium * gaps)[:, :-1].sum(axis=1)).clip(0)
        sizes[0, 0] += capital + premium * gaps[0, 0]  # ruined by its first claim
        if premium < 1:  # in the second case, one firm is ruined only by its last claim
            sizes[1] *= capital / (2 * sizes[1].sum())
            sizes[1, -1] += capital + premium * gaps[1].sum()
        got = trial.call(capital, premium, r, gaps, sizes, shape=(n,))

        walk = sizes.cumsum(axis=1) - premium * gaps.cumsum(axis=1)
        losses = np.array([row[row > capital][0] for row in walk])
        wrong: dict[str, Any] = {
            hint: either(np.exp(-r * form) for form in forms)
            for hint, forms in _wrong_losses(capital, premium, gaps, sizes).items()
        }
        wrong["These are the losses at ruin, and not yet their weights."] = losses
        wrong["These only say that each firm is ruined, which the tilt made certain."] = 1
        expect.close(got, np.exp(-r * losses), wrong, atol=0, what="the weight")
    return "Each of your weights stops at the ruin of its own firm."


def _waits(
    arrivals: FloatArray,
    services: FloatArray,
    clerks: int,
    choose: Callable[[list[float], int], Any] = lambda free, k: free.index(min(free)),
    begin: Callable[[float, float], float] = max,
) -> FloatArray:
    """Return the time from each arrival until the chosen clerk is free, which may be negative.

    `begin` gives the start of a service from these two dates.
    """
    free, delays = [0.0] * clerks, []
    for k, (arrival, service) in enumerate(zip(arrivals.tolist(), services.tolist(), strict=True)):
        clerk = choose(free, k)
        delays.append(free[clerk] - arrival)
        free[clerk] = begin(arrival, free[clerk]) + service
    return np.array(delays)


def _wrong_waits(arrivals: FloatArray, services: FloatArray, clerks: int) -> dict[str, Any]:
    delays = partial(_waits, arrivals, services, clerks)
    waits, idle = delays().clip(0), delays(begin=lambda arrival, free: free)
    return {
        "Your clerks take turns. A customer goes to the one who is free first.": (
            delays(lambda free, k: k % clerks).clip(0)
        ),
        "Your waits are those of one clerk. Do you choose the one who is free last, or give "
        "them all the same date?": (_waits(arrivals, services, 1).clip(0)),
        "You have one fast clerk, in place of several who work side by side.": (
            _waits(arrivals, services / clerks, 1).clip(0)
        ),
        "You always have two clerks.": _waits(arrivals, services, 2).clip(0),
        "Your waits go below 0: a clerk who is already free serves at once.": either(
            delays(), idle
        ),
        "You add the service to the date when the clerk became free. An idle clerk cannot start "
        "before the customer comes.": idle.clip(0),
        "You add a date to a date. The end of a service replaces the clerk's old date.": (
            delays(begin=lambda arrival, free: free + max(arrival, free)).clip(0)
        ),
        "You count a service from the arrival. It starts only after the wait.": (
            delays(begin=lambda arrival, free: arrival).clip(0)
        ),
        "You store how long the clerk is busy, where the date of the end is needed.": either(
            delays(begin=lambda arrival, free: 0).clip(0),
            delays(begin=lambda arrival, free: max(0, free - arrival)).clip(0),
        ),
        "You count the customer's own service in the wait.": waits + services,
        "These are the dates when a service starts or ends, and not the waits.": either(
            arrivals + waits, arrivals + waits + services
        ),
        "You take `arrivals` for gaps, but they are dates.": either(
            _waits(dates, services, clerks).clip(0)
            for dates in (arrivals.cumsum(), arrivals.cumsum() - arrivals)
        ),
    }


@exercise("clerk_waits(arrivals, services, clerks)")
def clerk_waits(trial: Trial) -> str:
    n = 60
    for clerks, mean in trial.vary([(3, 2.0), (2, 0.4), (1, 1.5), (5, 6.0)]):
        # Two rushes, with a lull between them in which the office empties.
        gaps, services = trial.rng.exponential([[0.6 * mean / clerks], [mean]], (2, n))
        gaps[:12] /= 100  # a crowd at the opening, or several mistakes would give no wait at all
        gaps[n // 2] += services[: n // 2].sum()
        arrivals = gaps.cumsum()
        got = trial.call(arrivals, services, clerks, shape=(-1,))
        expect.that(
            len(got) == n,
            f"You return {len(got)} waits for {n} customers. Each has one, the first included.",
        )
        truth = _waits(arrivals, services, clerks).clip(0)
        expect.close(got, truth, _wrong_waits(arrivals, services, clerks), what="the wait")
    return "Your waits are right, with one clerk and with several."


def _cycle_choices(waits: FloatArray) -> tuple[FloatArray, dict[str, list[FloatArray]]]:
    """Return the total wait and the count of each cycle, as two rows, and the mistaken ones."""
    number = np.cumsum(waits == 0) - 1
    every = np.array([np.bincount(number, waits), np.bincount(number)], dtype=np.float64)
    cycles = every[:, :-1]
    busy, shorter = cycles[:, cycles[1] > 1], cycles - [[0], [1]]
    return cycles, {
        "You keep the last cycle, which is not finished.": [every],
        "You drop a finished cycle, the first or the last.": [cycles[:, 1:], cycles[:, :-1]],
        "You drop the cycles of one customer. They count too.": [busy],
        "The customer who opens a cycle waits 0, and is one of its customers.": [
            shorter,
            busy - [[0], [1]],
        ],
        "You count the 0 at both ends of a cycle. The second opens the next one.": [
            cycles + np.array([[0], [1]])
        ],
        "You have one cycle too many, before the first customer or made of that one alone.": [
            np.insert(cycles, 0, [0, count], axis=1) for count in (0, 1)
        ],
    }


def _ratio_errors(totals: FloatArray, counts: FloatArray, ddof: int) -> FloatArray:
    """Return the standard deviation of Y − wN, divided by the mean count and by √k."""
    slopes = np.array([1, -totals.sum() / counts.sum()]) / counts.mean()
    return np.asarray(np.sqrt(slopes @ np.cov(totals, counts, ddof=ddof) @ slopes / len(counts)))


def _wrong_errors(waits: FloatArray, ddof: int) -> dict[str, list[Any]]:
    cycles, choices = _cycle_choices(waits)
    (y, n), k = cycles, cycles.shape[1]
    error, used = _ratio_errors(y, n, ddof), waits[: int(n.sum())]
    plain = partial(expect.std_error, ddof=ddof)
    return {
        "This is σ̂/√n on successive customers, who are not independent.": [
            plain(waits),
            plain(used),
        ],
        "This is the error of the mean of the cycles' own means, another estimator.": [
            plain(y / n),
            plain(y / n) / n.mean(),
        ],
        "You take the spread of the totals Y alone. The counts are random too: use Y − wN.": [
            plain(y),
            plain(y) / n.mean(),
        ],
        "The division by the mean number of customers in a cycle is missing.": [error * n.mean()],
        "The division by the root of the number of cycles is missing, or lacks its root.": [
            error * np.sqrt(k),
            error / np.sqrt(k),
        ],
        "You count customers where the number of cycles is needed.": [
            error * np.sqrt(k / len(waits)),
            error * np.sqrt(k / len(used)),
        ],
        "You divide by the total number of customers, and not by their mean per cycle.": [
            error / k
        ],
        "You divide by the root of the number of customers. Only the number of cycles goes under "
        "the root, and not the mean number of customers in a cycle.": [
            error * n.mean() * np.sqrt(k / count) for count in (len(waits), len(used))
        ],
        "You use a variance where a standard deviation is needed.": [
            error**2,
            error**2 * n.mean() * np.sqrt(k),
        ],
        "This is the half-width of an interval, and not the standard error.": [1.96 * error],
    } | {
        hint: [_ratio_errors(form[0], form[1], ddof) for form in forms]
        for hint, forms in choices.items()
    }


@exercise("regenerative_mean(waits)")
def regenerative_mean(trial: Trial) -> str:
    # The second run begins and ends with customers who do not wait.
    cases = [(3.0, [3, 1, 1, 12], 13, [2, 6]), (0.4, [1, 1, 3, 12], 22, [6, 1, 1])]
    for scale, first, cycles, last in trial.vary(cases):
        # Made-up cycles: long ones hold long waits, as in a queue, and some hold one customer.
        lengths = np.concatenate([first, trial.rng.geometric(0.3, cycles), last])
        runs = [scale * np.sqrt(k) * trial.rng.uniform(0.1, 1, k - 1) for k in lengths]
        runs[3][5] = 1e-7  # small, but not the start of a cycle
        waits = np.concatenate([np.append(0, run) for run in runs])
        mean, error = expect.arrays(trial.raw(waits), "mean", "std_error")

        (y, n), choices = _cycle_choices(waits)
        errors = [_ratio_errors(y, n, ddof) for ddof in (0, 1)]
        wrong: dict[str, Any] = {
            hint: either(totals.sum() / counts.sum() for totals, counts in forms)
            for hint, forms in choices.items()
        } | {
            "You average the means of the cycles, so a long cycle counts no more than a short "
            "one. Divide the total wait by the total count.": (y / n).mean(),
            "This is the mean total of a cycle, not the mean wait of a customer.": y.mean(),
            "You mix sums with and without the last cycle, which is not finished.": either(
                y.sum() / len(waits), waits.sum() / n.sum()
            ),
            "You return the standard error first.": either(*errors),
        }
        expect.close(mean, y.sum() / n.sum(), wrong, what="the mean")

        by_n, by_one_less = _wrong_errors(waits, 0), _wrong_errors(waits, 1)
        wrong = {hint: either(*by_n[hint], *by_one_less[hint]) for hint in by_n}
        truth = errors[0] if np.isclose(error, errors[0], rtol=1e-6) else errors[1]
        expect.close(error, truth, wrong, what="the standard error")
    return "Your mean and its standard error come from the finished cycles."
