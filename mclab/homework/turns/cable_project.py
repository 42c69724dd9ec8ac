"""The checks of the turns in lesson 9."""

import numpy as np

from mclab.homework import expect
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial


@exercise("one_sounding(h, depth, mu, variance, scale)")
def one_sounding(trial: Trial) -> str:
    for depth, mu in ((-12.0, -5.0), (-2.0, -20.0)):
        h, variance, scale = trial.rng.uniform([10, 6, 40], [30, 15, 80]).round(1)
        mean, spread = expect.arrays(trial.raw(h, depth, mu, variance, scale), "mean", "variance")
        r = np.exp(-h / scale)
        means = {
            "You leave out `mu`, as if the usual depth were 0.": r * depth,
            "The surprise is the depth minus `mu`, not the depth itself.": mu + r * depth,
            "This is the change in the mean. Add `mu` back.": r * (depth - mu),
            "You multiply by the covariance, but do not divide by the sounding's variance.": (
                mu + variance * r * (depth - mu)
            ),
        }
        expect.close(mean, mu + r * (depth - mu), means, what="the mean")
        variances = {
            "The covariance with the sounding enters twice, not once.": variance * (1 - r),
            "This is the standard deviation.": np.sqrt(variance * (1 - r**2)),
            "This is the variance that the sounding removes, not what remains.": variance * r**2,
            "You do not divide by the sounding's variance.": variance - (variance * r) ** 2,
        }
        expect.close(spread, variance * (1 - r**2), variances, what="the variance")
    return "Your mean and your variance are those of the depth given the sounding."


@exercise("increment_variances(cov)")
def increment_variances(trial: Trial) -> str:
    for nodes in (4, 9):
        factor = trial.rng.uniform(0, 2, (nodes, nodes))
        cov = factor @ factor.T
        got = trial.call(cov, shape=(nodes - 1,))
        each, between = np.diag(cov), np.diag(cov, 1)
        both = each[1:] + each[:-1]
        wrong = {
            "You treat neighbours as independent. Their covariance counts.": both,
            "The covariance enters twice when you expand the square.": both - between,
            "This is the variance of the sum of two depths.": both + 2 * between,
            "You subtract the variances. Even in a difference, they add.": np.diff(each),
            "The two ends of a segment need not have the same variance.": 2 * (each[:-1] - between),
            "You give both ends the variance of the right end.": 2 * (each[1:] - between),
        }
        expect.close(got, both - 2 * between, wrong, what="the variance")
    return "Your variances are right, and they count the covariance of neighbours."


@exercise("mean_cost(lengths, order, price)")
def mean_cost(trial: Trial) -> str:
    for order in (524.0, 520.5):
        lengths, price = trial.rng.normal(522.4, 2.9, 400), trial.rng.uniform(20, 80)
        got = trial.number(lengths, order, price)
        gap = lengths - order
        penalty = price * np.maximum(gap, 0).mean()
        wrong = {
            "Spare cable earns you money here. It should only be wasted.": (
                order + price * gap.mean()
            ),
            "This is the cost for the mean length. Find each seabed's cost, then average.": (
                order + price * max(gap.mean(), 0)
            ),
            "`price` is paid for each missing metre, not once.": order + price * np.mean(gap > 0),
            "You average over the seabeds that run short. The others count too.": (
                order + price * gap[gap > 0].mean()
            ),
            "You leave out the cost of the cable that you order.": penalty,
        }
        expect.close(got, order + penalty, wrong, what="the mean cost")
    return "Your cost counts the order, and the mean number of missing metres."
