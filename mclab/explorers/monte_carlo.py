"""Chapter 6: a hundred intervals, and those that miss."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

from mclab.engine.types import FloatArray
from mclab.explorers.controls import menu, steps
from mclab.explorers.panel import Explorer
from mclab.plots.estimation import coverage
from mclab.plots.style import BLACK, BLUE, RED

RUNS = 100

# Each problem: the function h of a uniform, its mean, and the part of the axis to show.
# That part is fixed, so that the intervals are seen to shrink.
PROBLEMS: dict[str, tuple[Callable[[FloatArray], FloatArray], float, tuple[float, float]]] = {
    "smooth: exp(U)": (np.exp, np.e - 1, (1.1, 2.4)),
    "rare: U < 0.01": (lambda u: np.where(u < 0.01, 1.0, 0.0), 0.01, (-0.025, 0.1)),
    "no variance: U^(−3/4)": (lambda u: (1 - u) ** -0.75, 4.0, (0, 10)),
}


def draw_intervals(
    figure: Figure, rng: np.random.Generator, n: int, level: float, problem: str
) -> str:
    """Draw the interval mean ± z·σ̂/√n of a hundred runs, and their errors in standard errors."""
    h, truth, view = PROBLEMS[problem]
    values = h(rng.random((n, RUNS)))  # a run is a column, so a larger n extends each run
    mean, std_error = values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(n)
    z = ndtri((1 + level) / 2)
    with np.errstate(divide="ignore"):
        scores = (mean - truth) / std_error
    misses = np.abs(scores) > z

    left, right = figure.subplots(1, 2, width_ratios=(2, 1))
    figure.subplots_adjust(left=0.1)
    coverage(np.column_stack([mean - z * std_error, mean + z * std_error]), truth, ax=left)
    left.set(ylim=view, xticks=[1, 50, 100])
    left.locator_params(axis="y", nbins=5)

    edges = np.linspace(-5, 5, 21)
    shown = np.clip(scores, -4.9, 4.9)
    right.stairs(np.histogram(shown, edges)[0], edges, fill=True, color=RED, lw=0)
    right.stairs(np.histogram(shown[~misses], edges)[0], edges, fill=True, color=BLUE, lw=0)
    x = np.linspace(-5, 5, 101)
    right.plot(x, RUNS * 0.5 * np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi), color=BLACK)
    right.set(xlabel="error, in standard errors", ylabel="runs", title="against the normal law")
    right.set_xticks([-4.75, -2, 0, 2, 4.75], ["≤ −4.5", "−2", "0", "2", "≥ 4.5"])
    right.locator_params(axis="y", nbins=4, integer=True)
    return (
        f"Intervals that miss: {misses.sum()} of {RUNS}, where the level promises about "
        f"{RUNS * (1 - level):.0f}. Too low: {(scores < -z).sum()}. "
        f"Too high: {(scores > z).sum()}. Median half-width: {z * np.median(std_error):.2g}."
    )


def intervals_explorer(problem: str = "smooth: exp(U)") -> Explorer:
    """The number of draws and the level against a hundred intervals, starting on `problem`."""
    if problem not in PROBLEMS:
        raise ValueError(f"problem must be one of {list(PROBLEMS)}, got {problem!r}")
    return Explorer(
        draw_intervals,
        {
            "n": steps("draws in a run", (5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000), 50),
            "level": steps("level", (0.5, 0.8, 0.9, 0.95, 0.99), 0.95),
            "problem": menu("what is averaged", tuple(PROBLEMS), problem),
        },
        alt="A hundred intervals around the true value, with those that miss it in red, and a "
        "histogram of their errors beside the normal density.",
    )
