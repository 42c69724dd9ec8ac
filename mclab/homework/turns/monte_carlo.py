"""The checks of the turns in lesson 6."""

import numpy as np
from scipy import stats

from mclab.homework import expect
from mclab.homework.registry import exercise
from mclab.homework.trial import Trial


@exercise("whole_line_terms(h, u)")
def whole_line_terms(trial: Trial) -> str:
    for h in (stats.logistic(trial.rng.uniform(0.5, 2)).pdf, np.cos):
        u = trial.rng.uniform(0.05, 0.95, 6)
        got = trial.call(h, u, shape=u.shape)
        x = stats.cauchy.ppf(u)
        f = stats.cauchy.pdf(x)
        wrong = {
            "These terms estimate E[h(X)], not the integral. Where is the density?": h(x),
            "You multiply by the density, where you should divide.": h(x) * f,
            "You leave out the π of the density.": h(x) / f / np.pi,
            "You take the density at `u`, not at the Cauchy draw.": h(x) / stats.cauchy.pdf(u),
            "You evaluate at `u`. First turn it into a Cauchy draw.": h(u) / stats.cauchy.pdf(u),
        }
        expect.close(got, h(x) / f, wrong, what="the term")
    return "Your terms are h over the density, so their mean is the integral."


@exercise("difference_error(a, b)")
def difference_error(trial: Trial) -> str:
    for n, m in ((400, 900), (2000, 500)):
        a, b = trial.rng.normal(10, 3, n), trial.rng.normal(12, 2.5, m)
        got = trial.number(a, b)
        first, second = stats.sem(a), stats.sem(b)
        wrong = {
            "You add the standard errors. It is the variances that add.": first + second,
            "You subtract the variances. Even in a difference, they add.": (
                np.sqrt(abs(first**2 - second**2))
            ),
            "This is the variance of the difference.": first**2 + second**2,
            "You combine the spreads of single draws, not those of the means.": (
                np.hypot(a.std(), b.std())
            ),
        }
        # The tolerance admits either `ddof`.
        expect.close(got, np.hypot(first, second), wrong, rtol=2e-3, what="the standard error")
    return "Your standard error adds the variances of the two means."


@exercise("add_value(j, mean, variance, x)")
def add_value(trial: Trial) -> str:
    for j in (4, 1, 30):
        old = trial.rng.normal(5, 2, j)
        new = np.append(old, old.mean() + trial.rng.uniform(3, 6))
        before = old.var(ddof=1) if j > 1 else 0.0
        result = trial.raw(j, old.mean(), before, new[-1])
        mean, variance = expect.arrays(result, "mean", "variance")
        gap, kept = new[-1] - old.mean(), (1 - 1 / j) * before
        means = {"You divide by j, but there are now j + 1 values.": old.mean() + gap / j}
        expect.close(mean, new.mean(), means, what="the mean")
        variances = {
            "Your last term is 0. Do you overwrite `mean` before you use the old one?": kept,
            "You square the distance from `x` to the old mean, not the step of the mean.": (
                kept + (j + 1) * gap**2
            ),
            "You do not square the step of the mean.": kept + gap,
        }
        expect.close(variance, new.var(ddof=1), variances, what="the variance")
    return "Your mean and your variance are those of all the values."
