import heapq
from functools import partial
from itertools import pairwise

import numpy as np
from scipy import optimize, stats


def thinned(rate, roof, horizon, e, u, power=-1, keep=np.less):
    times = np.cumsum(e * roof**power)
    return times[keep(u, rate(times) / roof) & (times < horizon)]


def thinned_in_a_loop(rate, roof, horizon, e, u, late=False):
    t, kept = 0, []
    for gap, height in zip(e / roof, u * roof, strict=True):
        if (t if late else t + gap) > horizon:
            break
        t += gap
        if height <= rate(t):
            kept.append(t)
    return kept


def capped(capital, premium, ceiling, times, sizes, update=None, gaps=None):
    reserves = [capital]
    for gap, size in zip(np.diff([0, *times]) if gaps is None else gaps, sizes, strict=True):
        free = reserves[-1] + premium * gap
        reserves.append(update(free, size, ceiling) if update else min(free, ceiling) - size)
    return reserves[1:]


def capped_by_distances(capital, premium, ceiling, times, sizes):
    """The distance below the ceiling follows Lindley's recursion."""
    below, now, reserves = ceiling - capital, 0, np.empty(len(times))
    for k, t in enumerate(times):
        below, now = max(0, below - premium * (t - now)) + sizes[k], t
        reserves[k] = ceiling - below
    return reserves


def adjustment(rate, premium, x, p, low=0.01):
    return optimize.brentq(lambda r: rate * (p @ np.exp(r * x) - 1) - premium * r, low, 1.5)


def adjustment_on_a_grid(rate, premium, x, p):
    r = np.arange(0.01, 1.5, 0.001)
    return r[np.argmax(np.exp(np.outer(r, x)) @ p * rate / (rate + premium * r) > 1)]


def adjustment_by_newton(rate, premium, x, p, start=1.5):
    return optimize.fsolve(lambda r: rate * (p @ np.exp(r * x) - 1) - premium * r, start)


def adjustment_with_a_fixed_gap(rate, premium, x, p):
    return optimize.brentq(lambda r: p @ np.exp(r * (x - premium / rate)) - 1, 0.01, 9)


def weights(capital, premium, r, gaps, sizes, pick=lambda row, u: row[row > u][0]):
    return [np.exp(-r * pick(row, capital)) for row in np.cumsum(sizes - premium * gaps, axis=1)]


def weights_as_products(capital, premium, r, gaps, sizes):
    reserve, weight = np.full(len(gaps), capital), np.ones(len(gaps))
    for gap, size in zip(gaps.T, sizes.T, strict=True):
        gain = (reserve >= 0) * (premium * gap - size)
        reserve, weight = reserve + gain, weight * np.exp(r * gain)
    return weight


def waits_by_a_heap(arrivals, services, clerks):
    free, waits = [0] * clerks, []
    for arrival, service in zip(arrivals, services, strict=True):
        waits.append(max(heapq.heappop(free) - arrival, 0))
        heapq.heappush(free, arrival + waits[-1] + service)
    return waits


def waits_by_work_left(arrivals, services, clerks):
    work, waits = np.zeros(clerks), []
    for gap, service in zip(np.diff(arrivals, prepend=0), services, strict=True):
        work = np.sort((work - gap).clip(0))
        waits.append(work[0])
        work[0] += service
    return waits


def waits_with(arrivals, services, clerks, start=max, in_turn=False):
    free, waits = np.zeros(clerks), []
    for k, arrival in enumerate(arrivals):
        clerk = k % clerks if in_turn else free.argmin()
        waits.append(max(free[clerk] - arrival, 0))
        free[clerk] = start(arrival, free[clerk]) + services[k]
    return waits


def regenerative(waits, keep_last=False, least=1, error=None):
    edges = [*np.flatnonzero(waits == 0), len(waits)][: None if keep_last else -1]
    y, n = np.transpose([(waits[a:b].sum(), b - a) for a, b in pairwise(edges) if b - a >= least])
    mean = y.sum() / n.sum()
    return mean, error(y, n, mean) if error else stats.sem(y - mean * n) / n.mean()


def regenerative_in_one_pass(waits):
    cycles = []
    for wait in waits:
        if wait == 0:
            cycles.append([])
        cycles[-1].append(wait)
    used = np.concatenate(cycles[:-1])
    squares = sum((sum(cycle) - used.mean() * len(cycle)) ** 2 for cycle in cycles[:-1])
    return [used.mean(), np.sqrt(squares) / len(used)]


def mean_of_means(waits):
    means = [cycle.mean() for cycle in np.split(waits, np.flatnonzero(waits == 0))[1:-1]]
    return np.mean(means), stats.sem(means)


def thinned_from_too_few(rate, roof, horizon, e, u):
    count = int(2 * roof * horizon)
    return thinned(rate, roof, horizon, e[:count], u[:count])


RIGHT = {
    "thinned_times": [thinned, thinned_in_a_loop],
    "capped_reserves": [capped, capped_by_distances],
    "adjustment_coefficient": [adjustment, adjustment_on_a_grid, adjustment_by_newton],
    "ruin_weights": [weights, weights_as_products],
    "clerk_waits": [waits_by_a_heap, waits_by_work_left, waits_with],
    "regenerative_mean": [regenerative, regenerative_in_one_pass],
}

WRONG = {
    "thinned_times": [
        (partial(thinned, power=1), "multiply the gaps"),
        (partial(thinned, power=0), "at rate 1"),
        (partial(thinned, keep=np.greater), "should be rejected"),
        (partial(thinned_in_a_loop, late=True), "before you add the gap"),
        (lambda rate, roof, _, e, u: thinned(rate, roof, np.inf, e, u), "do not stop"),
        (lambda rate, roof, *rest: thinned(lambda t: roof * rate(t), roof, *rest), "rate itself"),
        (partial(thinned, keep=lambda u, p: np.logical_and.accumulate(u < p)), "first rejection"),
        (partial(thinned, keep=lambda u, p: u[0] < p), "one uniform for all"),
        (thinned_from_too_few, "are expected"),
    ],
    "capped_reserves": [
        (partial(capped, update=lambda free, x, top: min(free - x, top)), "after the claim"),
        (partial(capped, update=lambda free, x, top: max(min(free, top) - x, 0)), "below 0"),
        (partial(capped, update=lambda free, x, top: max(free, top) - x), "as a floor"),
        (lambda u, c, top, t, x: capped(u, c, top, t, x, gaps=t), "they are dates"),
        (lambda u, c, top, t, x: np.minimum(u + c * t - x.cumsum(), top), "gone for good"),
        (lambda u, *rest: [u, *capped(u, *rest)], "leave out the start"),
        (
            lambda u, c, top, t, x: u + np.cumsum(np.minimum(c * np.diff([0, *t]), top) - x),
            "whole reserve",
        ),
    ],
    "adjustment_coefficient": [
        (partial(adjustment, low=0), "tilts nothing"),
        (partial(adjustment_by_newton, start=0.1), "tilts nothing"),
        (lambda rate, c, x, p: adjustment(rate, -c, x, p), "same sign at both ends"),
        (adjustment_with_a_fixed_gap, "gap by its mean"),
        (lambda rate, c, x, p: 1 / (p @ x) - rate / c, "exponential claims only"),
        (lambda rate, c, x, p: 2 * (c / rate - p @ x) / (p @ x**2), "exact equation"),
        (partial(adjustment, low=0.05), "from 0.01 to 1.5"),
        (lambda rate, c, x, p: adjustment_by_newton(rate, c, np.sort(x), p), "R"),
    ],
    "ruin_weights": [
        (partial(weights, pick=lambda row, u: row[-1]), "last claim"),
        (partial(weights, pick=lambda row, u: row.max()), "largest loss"),
        (partial(weights, pick=lambda row, u: row[row > u][-1]), "last loss above"),
        (partial(weights, pick=lambda row, u: u), "the bound"),
        (partial(weights, pick=lambda row, u: row[row > u][0] - u), "overshoot"),
        (partial(weights, pick=lambda row, u: row[np.argmax(row > u) - 1]), "one claim early"),
        (lambda u, c, *rest: weights(u, 1, *rest), "times its gap"),
        (partial(weights, pick=lambda row, u: row[np.argmax(row[:-1] > u)]), "the weight"),
        (
            partial(weights, pick=lambda row, u: row[min(np.argmax(row > u) + 1, len(row) - 1)]),
            "claim late",
        ),
    ],
    "clerk_waits": [
        (partial(waits_with, in_turn=True), "take turns"),
        (partial(waits_with, start=lambda arrival, free: arrival), "only after the wait"),
        (partial(waits_with, start=lambda arrival, free: free), "idle clerk"),
        (lambda t, x, clerks: waits_with(t, x / clerks, 1), "one fast clerk"),
        (lambda t, x, clerks: waits_with(t, x, clerks) + x, "own service"),
        (lambda t, x, clerks: waits_with(t.cumsum(), x, clerks), "they are dates"),
        (
            partial(waits_with, start=lambda arrival, free: free + max(arrival, free)),
            "date to a date",
        ),
    ],
    "regenerative_mean": [
        (partial(regenerative, keep_last=True), "keep the last cycle"),
        (partial(regenerative, least=2), "one customer"),
        (mean_of_means, "means of the cycles"),
        (partial(regenerative, error=lambda y, n, w: stats.sem(y) / n.mean()), "totals Y alone"),
        (partial(regenerative, error=lambda y, n, w: stats.sem(y - w * n)), "mean number"),
        (lambda waits: (regenerative(waits)[0], stats.sem(waits)), "successive customers"),
        (lambda waits: regenerative(waits * (waits > 1e-3)), "the standard error"),
        (lambda waits: regenerative(np.trim_zeros(waits, "b")), "the mean"),
        (lambda waits: regenerative(waits[np.argmax(waits > 0) - 1 :]), "the mean"),
        (
            partial(regenerative, error=lambda y, n, w: np.std(y - w * n) / np.sqrt(n.sum())),
            "root of the number of customers",
        ),
    ],
}
