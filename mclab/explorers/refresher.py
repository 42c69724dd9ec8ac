"""The probability refresher: the central limit theorem at work."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from scipy import special

from mclab.explorers.controls import menu, steps
from mclab.explorers.panel import Explorer
from mclab.plots.style import BLACK, BLUE, SKY, legend_above

REPEATS = 10_000


def _uniform_sums(rng: np.random.Generator, n: int) -> ArrayLike:
    return sum(rng.random(REPEATS, dtype=np.float32) for _ in range(n))


# Each law is given by a way to draw sums of n terms, then by the mean and variance of one term.
# Where the law of the sum is known, drawing from it keeps a large n fast.
LAWS: dict[str, tuple[Callable[[np.random.Generator, int], ArrayLike], float, float]] = {
    "uniform": (_uniform_sums, 1 / 2, 1 / 12),
    "exponential": (lambda rng, n: rng.gamma(n, size=REPEATS), 1, 1),
    "rare event (p = 0.01)": (lambda rng, n: rng.binomial(n, 0.01, REPEATS), 0.01, 0.01 * 0.99),
}


def draw_central_limit(figure: Figure, rng: np.random.Generator, n: int, law: str) -> str:
    """Draw the law of the standardised mean of `n` draws, beside the standard normal."""
    sums, mean, variance = LAWS[law]
    averages = np.asarray(sums(rng, n), dtype=float) / n
    z = np.sort(averages - mean) / np.sqrt(variance / n)

    density, cumulative = figure.subplots(1, 2)
    counts, edges = np.histogram(z, bins=40, range=(-4, 4))
    x = np.linspace(-4, 4, 400)
    density.stairs(counts / REPEATS / np.diff(edges), edges, fill=True, color=SKY, label="means")
    density.plot(x, np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi), color=BLACK, label="N(0, 1)")
    density.set(xlabel="standardised mean", ylabel="density", xticks=(-2, 0, 2))
    density.locator_params(axis="y", nbins=3)
    legend_above(density)
    observed = np.searchsorted(z, x, side="right") / REPEATS
    cumulative.plot(x, special.ndtr(x), color=BLACK)
    cumulative.plot(x, observed, color=BLUE)
    cumulative.set(xlabel="standardised mean", ylabel="distribution function")
    cumulative.set(xticks=(-2, 0, 2), yticks=(0, 0.5, 1))
    return (
        f"With n = {n}, {np.mean(z < -1.96):.1%} of {REPEATS} standardised means fall below −1.96 "
        f"and {np.mean(z > 1.96):.1%} above 1.96. The normal law has 2.5% on each side."
    )


def central_limit_explorer() -> Explorer:
    """The number of draws and their law, against the law of their mean."""
    return Explorer(
        draw_central_limit,
        {
            "n": steps("draws in a mean, n", (1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000), 2),
            "law": menu("law of one draw", tuple(LAWS), "exponential"),
        },
        alt="Histogram and distribution function of standardised means, against the normal law.",
    )
