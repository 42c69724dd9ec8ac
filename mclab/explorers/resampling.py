"""Chapter 13: what the bootstrap makes of one sample, against what many samples would show."""

import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from mclab.engine.reliability import ReliabilityWarning
from mclab.engine.types import FloatArray
from mclab.estimation.resampling import METHODS, bootstrap
from mclab.explorers.controls import menu, steps
from mclab.explorers.panel import Explorer
from mclab.plots.resampling import intervals, two_worlds
from mclab.plots.style import legend_above

SIZES = (10, 15, 25, 40, 60, 100, 200, 400)

# Each case: the law of an observation, the statistic, and the quantity that it estimates.
CASES: dict[str, tuple[Any, Callable[..., Any], float]] = {
    "mean of a normal": (stats.norm(), np.mean, 0),
    "mean of an exponential": (stats.expon(), np.mean, 1),
    "median of an exponential": (stats.expon(), np.median, np.log(2)),
    "mean of a heavy tail": (stats.pareto(4 / 3), np.mean, 4),
    "maximum of a uniform": (stats.uniform(), np.max, 1),
}


@cache
def _real_errors(case: str, n: int) -> FloatArray:
    law, statistic, truth = CASES[case]
    errors = statistic(law.rvs((3000, n), random_state=np.random.default_rng(0)), axis=1) - truth
    return np.asarray(errors)


def draw_resamples(figure: Figure, rng: np.random.Generator, n: int, case: str) -> str:
    """Draw the bootstrap's errors from the first `n` observations, and its three intervals."""
    law, statistic, truth = CASES[case]
    sample = law.ppf(rng.random(SIZES[-1])[:n])
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):  # the caption tells
        result = bootstrap(sample, statistic, 1500, rng=rng)
        ends = {method: result.interval(0.95, method) for method in METHODS}

    left, right = figure.subplots(1, 2)
    two_worlds(_real_errors(case, n), result.replicates - result.value, ax=left)
    left.set_ylabel("density")
    legend_above(left)
    intervals(ends, result.value, ax=right, truth=truth)
    right.set_xlabel("95 % intervals")
    for ax in (left, right):
        ax.locator_params(axis="x", nbins=5)
    held = sum(low <= truth <= high for low, high in ends.values())
    return (
        f"The estimate is {result.value:z.3f} and the truth {truth:.3f}. The bootstrap's standard "
        f"error is {result.std_error:.3f}. Intervals that hold the truth: {held} of 3. "
        + " ".join(result.warnings)
    ).strip()


def bootstrap_explorer() -> Explorer:
    """The size of the sample and the statistic, against the bootstrap's law and intervals."""
    return Explorer(
        draw_resamples,
        {
            "n": steps("observations", SIZES, 40),
            "case": menu("statistic", tuple(CASES), "mean of an exponential"),
        },
        alt="The bootstrap's law of the error over the real one, and its three intervals.",
    )
