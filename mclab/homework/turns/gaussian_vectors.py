"""Turns of lesson 5: a variance, a factor, the way back through it, and a noisy reading."""

import numpy as np

from mclab.homework import expect
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial


@exercise("variance_of_average(K)")
def variance_of_average(trial: Trial) -> str:
    for d in (3, 5):
        factor = trial.rng.integers(2, 5, (d, d)).astype(float)
        cov = factor @ factor.T
        truth = cov.mean()
        wrong = {
            "You use only the variances. The covariances count too.": np.trace(cov) / d**2,
            "That is the average of the variances, not the variance of the average.": (
                np.trace(cov) / d
            ),
            "That is the variance of the sum.": cov.sum(),
            "Dividing a variable by d divides its variance by d².": cov.sum() / d,
            "That is the standard deviation.": np.sqrt(truth),
        }
        expect.close(trial.number(cov), truth, wrong, what="the variance")
    return "Your variance counts every covariance."


@exercise("pair_factor(sd1, sd2, rho)")
def pair_factor(trial: Trial) -> str:
    for rho in (0.6, -0.3):
        sd1, sd2 = trial.rng.uniform([1.5, 3], [2.5, 5]).round(1).tolist()
        truth = np.linalg.cholesky([[sd1**2, rho * sd1 * sd2], [rho * sd1 * sd2, sd2**2]])
        first, shared = truth[0], truth[1, 0]
        wrong = {
            "That is the upper factor. The 0 goes at the top right.": truth.T,
            "That is K itself, and not its factor.": truth @ truth.T,
            "The second variance is too large: Y₁ already gives a part of it.": [
                first,
                [shared, sd2],
            ],
            "A square root is missing in the last entry.": [first, [shared, sd2 * (1 - rho**2)]],
        }
        got = trial.call(sd1, sd2, rho, shape=(2, 2))
        hint = "Multiply your L by its transpose, and compare with K."
        expect.close(got, truth, wrong, what="the entry", hint=hint)
    return "Your factor is lower triangular, and gives the right covariance."


@exercise("standard_coordinates(x, m, L)")
def standard_coordinates(trial: Trial) -> str:
    for d in (2, 3):
        factor = np.tril(trial.rng.integers(2, 5, (d, d))).astype(float)
        m, y = trial.rng.uniform(1, 3, (2, d)).round(1)
        x = m + factor @ y
        wrong = {
            "Subtract the mean first.": np.linalg.solve(factor, x),
            "Subtract the mean before you solve, not after.": np.linalg.solve(factor, x) - m,
            "You multiply by L. The way back solves a system.": factor @ (x - m),
            "You solve with the transpose of L.": np.linalg.solve(factor.T, x - m),
            "You solve with K. One pass, with L, is enough.": np.linalg.solve(factor.T, y),
            "Only the diagonal of L was used. `solve_triangular` needs `lower=True`.": (
                (x - m) / factor.diagonal()
            ),
        }
        expect.close(trial.call(x, m, factor, shape=(d,)), y, wrong, what="y")
    return "You find the independent normals behind a draw."


@exercise("after_reading(m, v, w, y)")
def after_reading(trial: Trial) -> str:
    for v, w in [(4.0, 1.5), (2.0, 9.0)]:
        m, y = trial.rng.uniform([15, 22], [20, 26]).round(1).tolist()
        mean, variance = expect.arrays(trial.raw(m, v, w, y), "mean", "variance")
        # The same law by another road: precisions add up, and weigh the two guesses.
        left = 1 / (1 / v + 1 / w)
        wrong = {
            "You believe the reading fully. Its variance is that of X plus that of E.": y,
            "You exchange the two variances: a noisy reading must count less.": (
                left * (m / w + y / v)
            ),
            "You take w for the variance of the reading X + E, but X varies too.": (
                m + v / w * (y - m)
            ),
            "The correction is in proportion to the surprise y − m, not to y.": m + left / w * y,
            "`v` and `w` are variances already: do not square them.": (
                m + (y - m) * v**2 / (v**2 + w**2)
            ),
        }
        expect.close(mean, left * (m / v + y / w), wrong, what="the mean")
        wrong = {
            "The reading removes a part of the variance.": v,
            "That is the part of the variance that the reading removes.": v - left,
            "That is the standard deviation.": np.sqrt(left),
            "What you subtract lacks its last factor, the covariance.": v - v / (v + w),
        }
        expect.close(variance, left, wrong, what="the variance")
    return "Your mean and variance are right, for a precise thermometer and a noisy one."
