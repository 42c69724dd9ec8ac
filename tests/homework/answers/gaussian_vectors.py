"""Right and wrong answers to homework 5."""

from functools import partial

import numpy as np
from scipy import linalg, stats

import mclab as mc

NOTEBOOK_RNG = np.random.default_rng(0)


def symmetric(matrix):
    return np.allclose(matrix, matrix.T)


def has_cholesky(matrix, room=0.0):
    try:
        np.linalg.cholesky(matrix + room * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        return False
    return symmetric(matrix)


def accepted_by(source):
    def answer(matrix):
        try:
            source().multivariate_normal(0 * matrix[0], matrix, check_valid="raise")
        except ValueError:
            return False
        return True

    return answer


def with_factor(factor):
    def answer(mean, cov, size, rng):
        return mean + rng.standard_normal((size, len(mean))) @ factor(cov).T

    return answer


def eigen(cov, mend=lambda values: np.maximum(values, 0)):
    values, vectors = np.linalg.eigh(cov)
    return vectors * np.sqrt(mend(values))


def by_svd(cov):
    vectors, values, _ = np.linalg.svd(cov)
    return vectors @ np.diag(values**0.5) @ vectors.T


def by_loop(mean, cov, size, rng):
    lower = linalg.cholesky(cov, lower=True)
    return [mean + lower @ rng.normal(size=len(mean)) for _ in range(size)]


def scaled_by_variances(cov):
    return np.sqrt(np.diag(cov))[:, None] * np.linalg.cholesky(cov)


def log_density(x, mean, cov, det=1.0, lower=True, constants=None):
    factor = linalg.cholesky(cov, lower=lower)
    y = np.linalg.solve(factor, (x - mean).T)
    constant = (constants or len(mean)) * np.log(2 * np.pi) / 2
    return -(y**2).sum(axis=0) / 2 - det * np.log(np.diag(factor)).sum() - constant


def log_density_by_determinant(x, mean, cov):
    square = ((x - mean) @ np.linalg.inv(cov) * (x - mean)).sum(axis=1)
    return -(square + np.log(np.linalg.det(2 * np.pi * cov))) / 2


def total(mean, cov, total, variance=np.sum, product=np.outer, expected=np.sum):
    link = cov.sum(axis=0)
    return (
        mean + link * (total - expected(mean)) / variance(cov),
        cov - product(link, link) / variance(cov),
    )


def total_by_projection(mean, cov, total):
    ones = np.ones((1, len(mean)))
    gain = cov @ ones.T @ np.linalg.inv(ones @ cov @ ones.T)
    keep = np.eye(len(mean)) - gain @ ones
    return [keep @ mean + total * gain[:, 0], keep @ cov @ keep.T]


def pin(draws, cov, observed, values, solve=np.linalg.solve, sign=1):
    weights = solve(cov[np.ix_(observed, observed)], cov[observed])
    return draws + sign * (values - draws[:, observed]) @ weights


def pin_one_by_one(draws, cov, observed, values):
    for k, value in zip(observed, values, strict=True):
        gain = cov[k] / cov[k, k]
        draws += np.outer(value - draws[:, k], gain)
        cov = cov - np.outer(gain, cov[k])
    return draws


def overwrite(draws, cov, observed, values):
    draws[:, observed] = values
    return draws


def log_density_by_eigenvalues(x, mean, cov):
    values, vectors = np.linalg.eigh(cov)
    return stats.norm.logpdf((x - mean) @ vectors, scale=np.sqrt(values)).sum(axis=1)


def judge(matrix, gap=1e-9, least=-1e-9, largest=-1, rows=None):
    values = np.linalg.eigvalsh(matrix)
    return abs(matrix - matrix.T)[:rows].max() <= gap and values[0] > least and values[-1] > largest


def by_spectrum(mean, cov, size, rng, change=lambda w: w, centre=False):
    values, vectors = np.linalg.eigh(cov)
    z = rng.standard_normal((size, len(mean)))
    return mean + (z - centre * z.mean(axis=0)) @ (vectors * np.sqrt(change(values).clip(0))).T


def log_of_exponential(x, mean, cov):
    form = (np.linalg.solve(cov, (x - mean).T).T * (x - mean)).sum(axis=1)
    return np.log(np.exp(-form / 2)) - np.linalg.slogdet(2 * np.pi * cov)[1] / 2


def total_by_link(mean, cov, total, find):
    link = find(cov)
    return mean + link * (total - mean.sum()) / cov.sum(), cov - np.outer(link, link) / cov.sum()


RIGHT = {
    "is_covariance": [
        lambda matrix: symmetric(matrix) and np.linalg.eigvalsh(matrix).min() > -1e-9,
        partial(has_cholesky, room=1e-10),
    ],
    "gaussian_vector": [with_factor(np.linalg.cholesky), with_factor(eigen), by_loop],
    "singular_vector": [with_factor(eigen), with_factor(by_svd)],
    "gaussian_log_density": [
        log_density,
        log_density_by_eigenvalues,
    ],
    "given_total": [total, total_by_projection],
    "pin_draws": [pin, pin_one_by_one],
}

WRONG = {
    "is_covariance": [
        (has_cholesky, "semi-definite"),
        (lambda k: np.linalg.eigvalsh(k).min() > -1e-9, "not symmetric"),
        (lambda k: symmetric(k) and np.linalg.eigvalsh(k).min() >= 0, "rounding"),
        (lambda k: symmetric(k) and np.linalg.det(k) >= 0, "determinant"),
        (lambda k: symmetric(k) and np.all(k >= 0), "negative entry"),
        (lambda k: symmetric(k) and np.all(np.diag(k) >= 0), "only the diagonal"),
        (lambda k: symmetric(k) and np.linalg.eigvalsh(k).min() > 1e-9, "semi-definite"),
        (lambda k: symmetric(k) and np.linalg.eigvalsh(k).min() > -1e-4, "too wide"),
        (lambda k: np.allclose(k, k.T, atol=1e-3) and linalg.eigvalsh(k)[0] > -1e-9, "too lax"),
        (accepted_by(lambda: np.random.default_rng(0)), "two conditions yourself"),
        (accepted_by(lambda: np.random.RandomState(0)), "two conditions yourself"),
        (accepted_by(lambda: np.random.Generator(np.random.PCG64(0))), "two conditions yourself"),
        (accepted_by(lambda: np.random), "two conditions yourself"),
        (accepted_by(lambda: NOTEBOOK_RNG), "two conditions yourself"),
        (partial(judge, gap=0), "as rounding"),
        (partial(judge, least=-1e-12), "as rounding"),
        (partial(judge, least=-2e-6), "too wide"),
        (partial(judge, largest=0), "is expected"),
        (partial(judge, rows=1), "is expected"),
        (symmetric, "only the symmetry"),
        (lambda k: symmetric(k) and np.any(np.linalg.eigvalsh(k) > -1e-9), "only one eigenvalue"),
    ],
    "gaussian_vector": [
        (with_factor(linalg.cholesky), "upper Cholesky factor"),
        (with_factor(lambda cov: cov), "covariance as its own factor"),
        (with_factor(scaled_by_variances), "each variance as a standard deviation."),
        (
            lambda mean, cov, size, rng: rng.normal(mean, np.diag(cov), (size, len(mean))),
            "variance as a standard deviation",
            "independently",
        ),
        (with_factor(lambda cov: np.diag(np.diag(cov) ** 0.5)), "covariances are lost"),
        (lambda mean, *rest: with_factor(eigen)(0 * mean, *rest), "mean is missing"),
        (
            lambda m, k, size, rng: rng.normal(m, 1, (size, len(m))) @ np.linalg.cholesky(k).T,
            "before applying the factor",
        ),
        (
            lambda m, k, size, rng: m + rng.uniform(-1, 1, (size, len(m))) @ eigen(3 * k).T,
            "not Gaussian",
        ),
        (lambda mean, cov, size, rng: mc.Gaussian(mean, cov).sample(size, rng=rng), "mclab's own"),
        (with_factor(np.sqrt), "root of each entry"),
        (lambda mean, cov, size, rng: rng.multivariate_normal(mean, cov, size), "from a factor"),
        (partial(by_spectrum, centre=True), "centre"),
        (partial(by_spectrum, change=lambda w: w + 1e-3), "covariance"),
    ],
    "singular_vector": [
        (with_factor(np.linalg.cholesky), "needs a definite"),
        (with_factor(partial(eigen, mend=lambda values: values)), "NaN", "rounding"),
        (with_factor(partial(eigen, mend=np.square)), "without their square roots"),
        (with_factor(lambda k: np.linalg.cholesky(k + 1e-6 * np.eye(len(k)))), "leave the plane"),
        (with_factor(lambda cov: eigen(cov).T), "never turned"),
        (lambda m, k, n, rng: stats.multivariate_normal(m, k, True).rvs(n, rng), "from a factor"),
        (partial(by_spectrum, centre=True), "centre"),
        (partial(by_spectrum, change=lambda w: w * (w > 1e-3)), "covariance"),
    ],
    "gaussian_log_density": [
        (partial(log_density, det=0.5), "det L for det K"),
        (partial(log_density, det=0), "ln det K is missing"),
        (partial(log_density, lower=False), "upper Cholesky"),
        (partial(log_density, constants=1), "grow with d"),
        (log_density_by_determinant, "underflows"),
        (lambda x, mean, cov: np.exp(log_density(x, mean, cov)), "not its logarithm"),
        (lambda x, mean, cov: stats.multivariate_normal.logpdf(x, mean, cov), "from a factor"),
        (lambda x, mean, cov: stats.multivariate_t(mean, cov, np.inf).logpdf(x), "relies on"),
        (log_of_exponential, "infinite"),
    ],
    "given_total": [
        (lambda mean, cov, t: (mean + (t - mean.sum()) / len(mean), cov), "equally"),
        (partial(total, variance=np.trace), "leaves out the covariances"),
        (partial(total, expected=lambda mean: 0), "minus its mean"),
        (partial(total, product=np.dot), "outer product"),
        (lambda mean, cov, t: (total(mean, cov, t)[0], cov), "unchanged"),
        (partial(total_by_link, find=lambda cov: abs(cov.sum(axis=1))), "conditional mean"),
    ],
    "pin_draws": [
        (overwrite, "only overwrite"),
        (partial(pin, sign=-1), "sign"),
        (partial(pin, solve=lambda block, rows: rows), "inverse"),
        (partial(pin, solve=lambda block, rows: rows / np.diag(block)[:, None]), "variances only"),
        (lambda x, cov, observed, values: pin(x, cov, np.sort(observed), values), "order"),
        (lambda x, cov, observed, values: pin(x, abs(cov), observed, values), "is expected"),
        (
            partial(pin, solve=lambda block, rows: np.linalg.solve(block, rows).clip(0)),
            "is expected",
        ),
    ],
}
