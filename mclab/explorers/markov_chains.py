"""Chapter 12: the step of a random walk against how well its chains mix."""

import warnings

import numpy as np
from matplotlib.figure import Figure

from mclab.engine.reliability import ReliabilityWarning
from mclab.engine.types import FloatArray
from mclab.estimation import metropolis
from mclab.explorers.controls import slider, steps, switch
from mclab.explorers.panel import Explorer
from mclab.plots.markov_chains import traces
from mclab.plots.style import BLACK, BLUE, legend_above

STEPS = (0.05, 0.1, 0.2, 0.5, 1, 1.5, 2.4, 4, 6, 10, 20, 50)
DRAWS = 600


def draw_random_walks(
    figure: Figure, rng: np.random.Generator, step: float, gap: int, apart: bool
) -> str:
    """Draw four Metropolis chains on two unit normals whose centres lie `gap` apart."""
    centre = gap / 2

    def log_density(x: FloatArray) -> FloatArray:
        return np.logaddexp(-((x - centre) ** 2) / 2, -((x + centre) ** 2) / 2)

    start = (centre + 1) * (np.array([-1, -1, 1, 1]) if apart else np.ones(4))
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):  # the caption tells
        run = metropolis(log_density, start, DRAWS, step=step, rng=rng)
        mean = run.estimate()

    left, right = figure.subplots(1, 2, width_ratios=(5, 2))
    reach = centre + 4
    traces(run.draws, ax=left, ylabel="x", title="four chains", lw=0.7)
    x = np.linspace(-reach, reach, 200)
    density = np.exp(log_density(x)) / np.sqrt(8 * np.pi)
    heights, edges = np.histogram(run.draws, 40, (-reach, reach), density=True)
    right.stairs(
        heights, edges, orientation="horizontal", fill=True, color=BLUE, alpha=0.55, label="draws"
    )
    right.plot(density, x, color=BLACK, label="target")
    right.set(xlabel="density", xticks=[], yticks=[], ylim=(-reach, reach))
    left.set(ylim=(-reach, reach), xlim=(0, DRAWS), xticks=[0, DRAWS // 2, DRAWS])
    left.locator_params(axis="y", nbins=5)
    figure.subplots_adjust(wspace=0.04)
    legend_above(right)
    return (
        f"{100 * (run.acceptance_rate or 0):.0f} % of proposals accepted. The {mean.n} draws have "
        f"an effective size of {mean.ess:.0f}, and R-hat is {mean.rhat:.2f}. The mean, truly 0, is "
        f"estimated as {mean:z.2f}, {'with a' if mean.warnings else 'with no'} warning."
    )


def random_walk_explorer() -> Explorer:
    """The step, the gap between two modes and the starts, against the chains and their worth."""
    return Explorer(
        draw_random_walks,
        {
            "step": steps("step", STEPS, 0.2),
            "gap": slider("gap between modes", 0, 14, 1, 0),
            "apart": switch("start the chains apart", True),
        },
        alt="The paths of four Metropolis chains, and the histogram of their draws on the target.",
    )
