"""Right and wrong answers to homework 7."""

import math

import numpy as np
from scipy import integrate, special, stats


def pairs(mirror=lambda x, mu: 2 * mu - x, error=None, share=2, power=1):
    def answer(h, mu, sigma, n, rng):
        x = rng.normal(mu, sigma**power, n // share)
        a, b = h(x), h(mirror(x, mu))
        return np.mean(a + b) / 2, error(a, b) if error else stats.sem((a + b) / 2)

    return answer


def pairs_by_inversion(h, mu, sigma, n, rng):
    u = rng.random(n // 2)
    means = h(mu + sigma * special.ndtri(np.column_stack([u, 1 - u]))).mean(axis=1)
    return [means.mean(), math.sqrt(means.var() / len(means))]


def slope(y, c):
    return np.polyfit(c, y, 1)[0]


def control(fit=slope, centre=lambda c, mean: mean, everything=False, plain_error=False):
    def answer(y, c, mean, pilot):
        beta = fit(y, c) if everything else fit(y[:pilot], c[:pilot])
        terms = y[pilot:] - beta * (c[pilot:] - centre(c[pilot:], mean))
        return terms.mean(), stats.sem(y[pilot:] if plain_error else terms)

    return answer


def control_by_moments(y, c, mean, pilot):
    beta = np.cov(y[:pilot], c[:pilot])[0, 1] / np.var(c[:pilot])
    y, c = y[pilot:], c[pilot:]
    return y.mean() + beta * (mean - c.mean()), np.sqrt(np.var(y - beta * c) / len(y))


def control_with_the_known_mean(y, c, mean, pilot):
    def fit(y, c):
        return np.mean((y - y.mean()) * (c - mean)) / np.mean((c - mean) ** 2)

    return control(fit)(y, c, mean, pilot)


def lifetimes_in_strata_of_two(t, n, rng):
    return np.exp(-t * np.exp(special.ndtri((rng.permutation(n) // 2 + rng.random(n)) * 2 / n)))


def lifetimes_on_a_grid(t, n, rng):
    return np.exp(-t * np.exp(special.ndtri((rng.permutation(n) + 0.5) / n)))


def mirrored_lifetimes(t, n, rng):
    quality = rng.lognormal(size=n)
    return (np.exp(-t * quality) + np.exp(-t / quality)) / 2


def strata(error):
    def answer(groups, p):
        return p @ [g.mean() for g in groups], error(p, np.array([stats.sem(g) for g in groups]))

    return answer


def strata_in_a_loop(groups, probabilities):
    estimate = variance = 0
    for group, p in zip(groups, probabilities, strict=True):
        estimate += p * sum(group) / len(group)
        variance += p * p * np.var(group) / len(group)
    return estimate, variance**0.5


def powers(degree, square_mean=lambda d: d / 12, own_mean=False):
    def answer(u):
        d, y = u.shape[1], 1 / (1 + u.sum(axis=1))
        x = u.sum(axis=1) - d / 2
        c = np.column_stack([x, x**2 - square_mean(d), x**3][:degree])
        centred = c - c.mean(axis=0)
        return y - (centred if own_mean else c) @ np.linalg.lstsq(centred, y - y.mean())[0]

    return answer


def mirrored(u):
    return (1 / (1 + u.sum(axis=1)) + 1 / (1 + (1 - u).sum(axis=1))) / 2


def mirrored_with_a_control(u):
    c = (u - 0.5).sum(axis=1) ** 2 - u.shape[1] / 12
    return mirrored(u) - slope(mirrored(u), c) * c


def taylor(u, centre=lambda s, d: d / 2):
    d, s = u.shape[1], u.sum(axis=1)
    x, a = s - centre(s, d), 1 + d / 2
    return 1 / (1 + s) + x / a**2 - (x**2 - d / 12) / a**3 + x**3 / a**4


def raw_powers(u, square_mean=lambda d: d / 12 + d * d / 4):
    d, s = u.shape[1], u.sum(axis=1)
    second, first, _ = np.polyfit(s, 1 / (1 + s), 2)
    return 1 / (1 + s) - first * (s - d / 2) - second * (s**2 - square_mean(d))


def residuals(u, keep_intercept=False):
    s = u.sum(axis=1)
    fit = np.polyfit(s, 1 / (1 + s), 2)
    return 1 / (1 + s) - np.polyval(fit, s) + keep_intercept * fit[-1]


def with_a_rough_intercept(u):
    d, x = u.shape[1], (u - 0.5).sum(axis=1)
    c, y = np.column_stack([x, x**2 - d / 12, x**3]), 1 / (1 + u.sum(axis=1))
    return y - c @ np.linalg.lstsq(c, y - 0.8 / (1 + d / 2))[0]


def pasted(u):
    return np.full(len(u), {5: 0.29650, 9: 0.18669}.get(u.shape[1], 0.25))


def by_quadrature(u):
    mean = integrate.quad(lambda t: np.exp(-t) * special.exprel(-t) ** u.shape[1], 0, 50)[0]
    return np.full(len(u), mean)


def by_a_grid(u):
    t = np.linspace(0, 50, 50_001)
    return np.trapezoid(np.exp(-t) * special.exprel(-t) ** u.shape[1], t) + (u[:, 0] - 0.5) / 1000


def error_from_the_correlation(y, c, mean, pilot):
    rho = np.corrcoef(y[:pilot], c[:pilot])[0, 1]
    return control()(y, c, mean, pilot)[0], stats.sem(y[pilot:]) * np.sqrt(1 - rho**2)


def pairs_in_strata(h, mu, sigma, n, rng):
    z = special.ndtri((np.arange(n // 2) + rng.random(n // 2)) / (n // 2))
    means = (h(mu + sigma * z) + h(mu - sigma * z)) / 2
    return means.mean(), stats.sem(means)


RIGHT = {
    "time_needed": [
        lambda v, seconds, width: 1.96**2 * v * seconds / width**2,
        lambda v, seconds, width: math.ceil(stats.chi2.ppf(0.95, 1) * v / width**2) * seconds,
    ],
    "antithetic_normal": [pairs(), pairs_by_inversion],
    "pilot_control": [control(), control_by_moments, control_with_the_known_mean],
    "stratified_estimate": [strata(lambda p, e: np.sqrt(p**2 @ e**2)), strata_in_a_loop],
    "lifetime_terms": [
        lambda t, n, rng: np.exp(-t / rng.lognormal(size=n)),
        lambda t, n, rng: stats.norm.sf(np.log(t / rng.exponential(size=n))),
        lambda t, n, rng: 1 - stats.expon.cdf(t, scale=np.exp(rng.normal(size=(n, 1)))),
    ],
    "reduced_terms": [
        powers(2),
        powers(3),
        mirrored_with_a_control,
        taylor,
        raw_powers,
        with_a_rough_intercept,
    ],
}

WRONG = {
    "time_needed": [
        (lambda v, seconds, width: 1.96**2 * v / width**2, "number of draws"),
        (lambda v, seconds, width: v * seconds / width**2, "no quantile"),
        (lambda v, seconds, width: 1.96**2 * v * seconds / width, "`half_width` must be squared"),
        (lambda v, seconds, width: (1.96 * v / width) ** 2 * seconds, "already a square"),
        (lambda v, seconds, width: 1.645**2 * v * seconds / width**2, "not 1.96"),
        (lambda v, seconds, width: round(1.96**2 * v * seconds / width**2), "time"),
    ],
    "antithetic_normal": [
        (pairs(mirror=lambda x, mu: -x), "reflect about 0"),
        (pairs(mirror=lambda x, mu: 1 - x), "suits a uniform"),
        (pairs(share=1), "each pair takes two"),
        (pairs(power=2), "do not square"),
        (pairs(error=lambda a, b: stats.sem(np.r_[a, b])), "single values"),
        (pairs(error=lambda a, b: stats.sem(a)), "single values"),
        (pairs(error=lambda a, b: np.std((a + b) / 2) / np.sqrt(2 * len(a))), "only n/2 pairs"),
        (pairs(mirror=lambda x, mu: mu - x), "mu − x"),
        (pairs(mirror=lambda x, mu: 2 * x.mean() - x), "mean of your draws"),
        (pairs(mirror=lambda x, mu: 2 * mu - x[::-1] / 2), "mirror pairs"),
        (pairs(error=lambda a, b: np.sqrt((a.var() + b.var()) / 4 / len(a))), "independent"),
        (lambda h, mu, sigma, n, rng: (h(mu + 0 * rng.random(n)).mean(), 0), "only at `mu`"),
        (pairs_in_strata, "too evenly"),
    ],
    "pilot_control": [
        (control(fit=lambda y, c: -slope(y, c)), "wrong sign"),
        (control(fit=lambda y, c: slope(c, y)), "variance of `y`"),
        (control(fit=lambda y, c: np.corrcoef(y, c)[0, 1]), "correlation"),
        (control(centre=lambda c, mean: c.mean()), "its own sample mean"),
        (control(fit=lambda y, c: 0), "control is left out"),
        (control(centre=lambda c, mean: 0), "forgot to subtract"),
        (control(everything=True), "all the draws"),
        (control(plain_error=True), "`y` alone"),
        (control(fit=lambda y, c: 1), "not fitted"),
        (control(fit=lambda y, c: np.cov(y, c)[0, 1] / c.std()), "by a standard deviation"),
        (error_from_the_correlation, "best β"),
    ],
    "stratified_estimate": [
        (lambda g, p: (np.concatenate(g).mean(), stats.sem(np.concatenate(g))), "pool the values"),
        (strata(lambda p, e: np.sqrt(p @ e**2)), "not squared"),
        (strata(lambda p, e: p @ e), "add standard errors"),
        (strata(lambda p, e: p**2 @ e**2), "variance of the estimate"),
        (strata(lambda p, e: np.linalg.norm(e)), "leaves out the probabilities"),
        (lambda g, p: (np.mean([x.mean() for x in g]), 1), "same weight"),
        (lambda groups, p: strata_in_a_loop([abs(g) for g in groups], p), "estimate"),
    ],
    "lifetime_terms": [
        (lambda t, n, rng: np.exp(-t / rng.normal(size=n)), "where exp(Z)", "outside [0, 1]"),
        (lambda t, n, rng: special.ndtr(-t / rng.exponential(size=n)), "logarithm", "equal to 0,"),
        (lambda t, n, rng: rng.exponential(size=n) * rng.lognormal(size=n) > t, "still indicators"),
        (lambda t, n, rng: 1 - np.exp(-t / rng.lognormal(size=n)), "shorter than"),
        (lambda t, n, rng: np.exp(-t * rng.normal(size=n)), "where exp(Z) belongs"),
        (lambda t, n, rng: np.full(n, np.exp(-t / rng.lognormal(size=n).mean())), "all equal"),
        (lambda t, n, rng: np.exp(-rng.lognormal(size=n) / t), "upside down"),
        (lambda t, n, rng: stats.norm.sf(t / rng.exponential(size=n)), "logarithm is missing"),
        (lambda t, n, rng: t / rng.lognormal(size=n), "must exceed, not the probability"),
        (lambda t, n, rng: np.exp(t / rng.lognormal(size=n)), "minus sign"),
        (lambda t, n, rng: stats.norm.sf(np.log(t / rng.random(n))), "E is uniform"),
        (lambda t, n, rng: np.exp(-t / rng.lognormal(size=n) / rng.exponential(size=n)), "both"),
        (mirrored_lifetimes, "mirror image"),
        (lifetimes_on_a_grid, "as on a grid"),
        (lambda t, n, rng: rng.choice(np.exp(-t * rng.lognormal(size=n)), n), "twice"),
        (lifetimes_in_strata_of_two, "Draw them independently"),
    ],
    "reduced_terms": [
        (lambda u: 1 / (1 + u.sum(axis=1)), "gain is 1,"),
        (powers(1), "curvature"),
        (mirrored, "curvature"),
        (powers(3, own_mean=True), "sample mean"),
        (powers(2, square_mean=lambda d: 0), "mean of a square"),
        (lambda u: taylor(u, centre=lambda s, d: s.mean()), "sample mean"),
        (lambda u: raw_powers(u, lambda d: d * d / 4), "mean of a square"),
        (lambda u: raw_powers(u, lambda d: d / 3), "products of two"),
        (pasted, "found some other way"),
        (by_a_grid, "found some other way"),
        (by_quadrature, "integrate.quad", "from the draws"),
        (lambda u: pasted(u) + np.random.default_rng(0).normal(0, 1e-3, len(u)), "some other way"),
        (residuals, "residuals of a fit"),
        (lambda u: residuals(u, keep_intercept=True), "never subtract"),
        (lambda u: raw_powers(u, lambda d: np.mean(u.sum(axis=1) ** 2)), "sample mean"),
    ],
}
