"""Chapter 2: follow a uniform through a distribution function."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from scipy import special

from mclab.explorers.controls import menu, slider
from mclab.explorers.panel import Explorer
from mclab.plots.inversion import Cdf, cdf_graph, path
from mclab.plots.style import BLUE, GREY, legend_above
from mclab.sampling.inversion import empirical_cdf, generalized_inverse

DRAWS = 2000
LIMITS = (-2, 5.5)
LAWS: dict[str, Cdf] = {
    "exponential, rate 1": lambda x: -np.expm1(-np.maximum(x, 0)),
    "normal, m = 2, σ = 1": lambda x: special.ndtr(x - 2),
    "two segments": lambda x: (np.clip(x, 0, 1) + np.clip(x - 2, 0, 3)) / 4,
    "four values": partial(empirical_cdf, np.repeat([-1, 0, 1, 3], [1, 2, 2, 5])),
    "a jump and a flat": lambda x: (
        (3 * np.clip(x, 0, 1) + 3 * (x >= 1) + 4 * np.clip(x - 2, 0, 1)) / 10
    ),
}


def draw_inversion(figure: Figure, rng: np.random.Generator, u: float, law: str) -> str:
    """Draw the path from `u` to F⁻(u), and where the uniforms below and above `u` end up."""
    cdf, u = LAWS[law], round(u, 2)  # a slider's rounding error could tip u over a flat
    uniforms = 1 - rng.random(DRAWS)
    x, *draws = generalized_inverse(cdf, np.append(u, uniforms))

    left, right = figure.subplots(1, 2)
    cdf_graph(left, cdf, LIMITS)
    path(left, u, x)
    left.set_title(f"u = {u:.2f} gives x = {x:.2f}", y=1)
    left.set(yticks=[0, 0.5, 1], xticks=[0, 2, 4])

    edges = np.arange(10 * LIMITS[0], 10 * LIMITS[1]) / 10
    everything = np.histogram(draws, edges)[0] / DRAWS
    below = np.histogram(np.compress(uniforms <= u, draws), edges)[0] / DRAWS
    bars = partial(right.fill_between, edges.repeat(2)[1:-1], lw=0)  # quicker than `stairs`
    bars(below.repeat(2), color=BLUE, label="draws with U ≤ u", zorder=2)
    bars(everything.repeat(2), color=GREY, alpha=0.5, label="the others")
    right.set_ylim(bottom=0)
    right.set(xlim=LIMITS, xticks=[0, 2, 4], xlabel="x", ylabel=f"share of {DRAWS} draws")
    right.locator_params(axis="y", nbins=4)
    legend_above(right)

    reached = float(cdf(np.array(x)))
    if reached > u + 1e-9:
        remark = f"F jumps over u there, to {reached:.2f}: every u in the jump gives this x."
    elif cdf(np.array(x + 0.01)) == reached:
        remark = "F equals u along a whole flat, and the generalised inverse takes its left end."
    else:
        remark = "F equals u there, and nowhere else."
    return f"F first reaches u = {u:.2f} at x = {x:.2f}. {remark}"


def inversion_explorer() -> Explorer:
    """A uniform against its draw, for continuous, discrete and mixed laws."""
    return Explorer(
        draw_inversion,
        {
            "u": slider("u", 0.01, 0.99, 0.01, 0.45),
            "law": menu("law", tuple(LAWS), "a jump and a flat"),
        },
        alt="A height u followed across to a distribution function and down to x, beside draws.",
    )
