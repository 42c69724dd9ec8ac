from functools import partial

import numpy as np
from scipy import differentiate, optimize


def prices(s0, r, sigmas, step, z, half=0.5, power=0.5, axis=1):
    factors = np.exp((r - half * sigmas**2) * step + sigmas * step**power * z)
    return np.c_[np.full(len(z), s0), s0 * factors.cumprod(axis=axis)]


def prices_by_loops(s0, r, sigmas, step, z, factor=np.exp, half=0.5, base=-1):
    paths = [[s0] for _ in z]
    for path, row in zip(paths, z, strict=True):
        for sigma, x in zip(sigmas, row, strict=True):
            path.append(path[base] * factor((r - half * sigma**2) * step + sigma * step**0.5 * x))
    return paths


def prices_by_the_lessons_formula(s0, r, sigmas, step, z):
    t, w = step * np.arange(1, z.shape[1] + 1), np.sqrt(step) * z.cumsum(axis=1)
    return np.c_[np.full(len(z), s0), s0 * np.exp((r - sigmas**2 / 2) * t + sigmas * w)]


def pinned(start, end, horizon, times, z, new_date=True, new_value=True, spread=None):
    s, x, path = 0, start, []
    for t, normal in zip(times, z, strict=True):
        a = (t - s) / (horizon - s)
        std = spread(a, horizon - s) if spread else np.sqrt((t - s) * (1 - a))
        path.append(x + a * (end - x) + std * normal)
        s, x = t if new_date else s, path[-1] if new_value else x
    return path


def pinned_by_cholesky(start, end, horizon, times, z):
    covariance = np.minimum.outer(times, times) - np.outer(times, times) / horizon
    return start + (end - start) * times / horizon + np.linalg.cholesky(covariance) @ z


def knock_in(paths, strike, barrier, r, sigma, horizon, nodes=1, distance=None, touch=None):
    d = distance(paths, barrier) if distance else np.log(barrier / paths).clip(0)
    p = np.exp(-2 * d[:, 1:] * d[:, :-1] * (paths.shape[1] - nodes) / (sigma**2 * horizon))
    chance = touch(p) if touch else 1 - (1 - p).prod(axis=1)
    return np.exp(-r * horizon) * (paths[:, -1] - strike).clip(0) * chance


def knock_in_by_loops(paths, strike, barrier, r, sigma, horizon):
    terms = []
    for path in paths:
        never = float(max(path) < barrier)
        for k in range(len(path) - 1 if never else 0):
            product = np.log(path[k] / barrier) * np.log(path[k + 1] / barrier)
            never *= 1 - np.exp(-2 * product / (sigma**2 * horizon / (len(path) - 1)))
        terms.append(max(path[-1] - strike, 0) * (1 - never) / np.exp(r * horizon))
    return terms


def vegas(s0, strike, r, sigma, times, w, lean=1, watched=lambda s: s.mean(axis=1)):
    s = s0 * np.exp((r - sigma**2 / 2) * times + sigma * w)
    slopes = np.mean(s * (w - lean * sigma * times), axis=1)
    return np.where(watched(s) > strike, np.exp(-r * times[-1]) * slopes, 0)


def vegas_from_logarithms(s0, strike, r, sigma, times, w):
    s = np.exp(np.log(s0) + r * times + sigma * (w - sigma * times / 2))
    slopes = s * (np.log(s / s0) - (r + sigma**2 / 2) * times) / sigma
    return (s.sum(axis=1) >= strike * len(times)) * slopes.mean(axis=1) / np.exp(r * max(times))


def vegas_by_a_bump(s0, strike, r, sigma, times, w, bump=1e-8):
    up, down = (
        (s0 * np.exp((r - x**2 / 2) * times + x * w).mean(axis=1) - strike).clip(0)
        for x in (sigma + bump, sigma - bump)
    )
    return np.exp(-r * times[-1]) * (up - down) / (2 * bump)


def coupled(a, b, x0, horizon, z, join=np.add, length=2, power=0.5):
    dt, fine, coarse = horizon / z.shape[1], x0, x0
    for first, second in (dt**power * z.T).reshape(-1, 2, len(z)):
        fine = fine + a(fine) * dt + b(fine) * first
        fine = fine + a(fine) * dt + b(fine) * second
        coarse = coarse + a(coarse) * length * dt + b(coarse) * join(first, second)
    return fine, coarse


def coupled_path_by_path(a, b, x0, horizon, z):
    def end(normals):
        x, dt = x0, horizon / len(normals)
        for normal in normals:
            x += a(x) * dt + b(x) * dt**0.5 * normal
        return x

    return [end(row) for row in z], [end((row[::2] + row[1::2]) / 2**0.5) for row in z]


def coupled_in_one_array(a, b, x0, horizon, z):
    dt = horizon / z.shape[1]
    fine = coarse = np.full(len(z), x0)
    for dw in np.sqrt(dt) * z.T:
        fine += a(fine) * dt + b(fine) * dw
    for dw in np.sqrt(dt) * (z.T[::2] + z.T[1::2]):
        coarse += a(coarse) * 2 * dt + b(coarse) * dw
    return fine, coarse


def sizes_from_the_theorem(variances, costs, budget):
    q = np.sqrt(variances * costs).sum()
    return np.ceil(q / (q**2 / budget) * np.sqrt(variances / costs)).astype(int)


def spend(shares, costs, budget):
    return budget * shares / (shares @ costs)


def sizes_by_search(v, c, budget):
    found = optimize.minimize(lambda x: np.sum(v / np.exp(x)) * (c @ np.exp(x)), 0 * c)
    return spend(np.exp(found.x), c, budget)


def vegas_from_the_average(s0, strike, r, sigma, times, w, slope):
    """Deal with the corner by hand, and leave the smooth average to `slope`."""

    def average(x):
        return s0 * np.exp((r - x**2 / 2) * times + x * w).mean(axis=1)

    return np.exp(-r * times[-1]) * (average(sigma) > strike) * slope(average, sigma)


RIGHT = {
    "price_paths": [prices, prices_by_loops],
    "pinned_path": [pinned, pinned_by_cholesky],
    "knock_in_terms": [
        knock_in,
        knock_in_by_loops,
        partial(
            knock_in,
            distance=lambda s, b: np.log(s / b),
            touch=lambda p: 1 - (1 - p.clip(max=1)).prod(axis=1),
        ),
    ],
    "asian_vega_terms": [
        partial(vegas_from_the_average, slope=lambda f, x: f(x + 1e-20j).imag * 1e20),
        vegas,
        vegas_from_logarithms,
    ],
    "coupled_euler": [coupled, coupled_path_by_path],
    "level_sizes": [
        sizes_from_the_theorem,
        lambda v, c, b: np.ceil(spend(np.sqrt(v / c), c, b)),
        lambda v, c, b: spend(np.sqrt(v / c), c, b) // 1,
    ],
}

WRONG = {
    "price_paths": [
        (partial(prices, half=0), "−σ²/2 is missing"),
        (partial(prices, half=-0.5), "something other than"),
        (partial(prices, power=1), "square root of its length"),
        (partial(prices, axis=0), "across the paths"),
        (partial(prices_by_loops, factor=lambda x: 1 + x, half=0), "Euler"),
        (partial(prices_by_loops, base=0), "starts again"),
        (prices_by_the_lessons_formula, "whole past"),
        (lambda *given: prices(*given)[:, 1:], "`s0` at time 0"),
        (lambda s0, r, *rest: prices(s0, abs(r), *rest), "the price"),
    ],
    "pinned_path": [
        (partial(pinned, new_date=False, new_value=False), "two ends only"),
        (partial(pinned, new_date=False), "time from 0"),
        (partial(pinned, new_value=False), "keep `start`"),
        (partial(pinned, spread=lambda a, left: a * (1 - a) * left), "by the variance"),
        (partial(pinned, spread=lambda a, left: np.sqrt(a * left)), "free step"),
        (partial(pinned, spread=lambda a, left: np.sqrt(a * (1 - a))), "wrong length"),
        (lambda start, *rest: [start, *pinned(start, *rest)], "without `start`"),
        (lambda start, *rest: pinned(abs(start), *rest), "the path"),
        (lambda a, b, *rest: np.clip(pinned(a, b, *rest), min(a, b), max(a, b)), "the path"),
        (partial(pinned, spread=lambda a, left: np.sqrt(a * (1 - a)) * left), "only a part"),
    ],
    "knock_in_terms": [
        (partial(knock_in, touch=lambda p: (1 - p).prod(axis=1)), "never touching"),
        (partial(knock_in, touch=lambda p: (p == 1).any(axis=1)), "only at the nodes"),
        (partial(knock_in, touch=lambda p: p.sum(axis=1).clip(max=1)), "add the chances"),
        (partial(knock_in, distance=lambda s, b: np.log(s / b).clip(0)), "wrong side"),
        (partial(knock_in, distance=lambda s, b: np.log(b / s)), "two nodes below"),
        (partial(knock_in, distance=lambda s, b: (b - s).clip(0)), "logarithm"),
        (partial(knock_in, nodes=0), "m + 1 nodes"),
        (lambda s, k, b, r, *rest: knock_in(s, k, b, 0, *rest), "discount is missing"),
        (partial(knock_in, touch=lambda p: 1 - (1 - p).prod()), "over all the paths"),
        (lambda s, k, b, *rest: knock_in(s, min(k, b), b, *rest), "the term"),
    ],
    "asian_vega_terms": [
        (partial(vegas, lean=0), "leave out the derivative of −σ²t/2"),
        (partial(vegas, lean=0.5), "look again"),
        (partial(vegas, watched=lambda s: np.inf), "below the strike"),
        (partial(vegas, watched=lambda s: s[:, -1]), "not the last price"),
        (vegas_by_a_bump, "by hand"),
        (partial(vegas_by_a_bump, bump=0.01), "by hand"),
        (
            partial(vegas_from_the_average, slope=lambda f, x: (f(x + 1e-6) - f(x - 1e-6)) / 2e-6),
            "eleven decimal places",
        ),
        (
            partial(vegas_from_the_average, slope=lambda f, x: differentiate.derivative(f, x).df),
            "differentiate.derivative",
            "by hand",
        ),
    ],
    "coupled_euler": [
        (partial(coupled, power=1), "square root of the step"),
        (partial(coupled, length=1), "twice as long"),
        (partial(coupled, join=lambda x, y: 2**0.5 * (x + y)), "too large"),
        (partial(coupled, join=lambda x, y: (x + y) / 2), "too small"),
        (partial(coupled, join=lambda x, y: 2**0.5 * x), "only one of its two"),
        (coupled_in_one_array, "two names"),
        (lambda *given: coupled(*given)[::-1], "coarse values first"),
        (lambda *given: np.maximum(coupled(*given), 0), "the fine value"),
        (lambda a, b, *rest: coupled(a, lambda x: abs(b(x)), *rest), "the fine value"),
    ],
    "level_sizes": [
        (lambda v, c, b: spend(v / c, c, b), "square root is missing"),
        (lambda v, c, b: spend(np.sqrt(v), c, b), "cost of each level"),
        (lambda v, c, b: b * np.sqrt(v / c) / np.sqrt(v / c).sum(), "add up to the budget"),
        (lambda v, c, b: b * np.sqrt(v * c) / np.sqrt(v * c).sum(), "share of the budget"),
        (lambda v, c, b: np.ceil(np.sqrt(v * c).sum() / b * np.sqrt(v / c)), "not the variance v"),
        (lambda v, c, b: b * np.sqrt(v / c) / np.sqrt(v @ c), "proportions are right"),
        (sizes_by_search, "find the formula"),
        (lambda v, c, b: b * v / c / (v @ c), "square root is missing"),
        (lambda v, c, b: spend(np.sqrt(v / c), c, b).astype(np.float32), "huge budget"),
        (lambda v, c, b: sizes_from_the_theorem(v, np.sort(c), b), "number of draws"),
    ],
}
