"""Chapter 3: the proposal and the bound, against what is kept and the law that it follows."""

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from mclab.engine.sources import open_uniforms
from mclab.explorers.controls import menu, slider
from mclab.explorers.panel import Explorer
from mclab.plots.distributions import histogram
from mclab.plots.rejection import envelope

# Target, proposal, the smallest bound that holds, and the part of the axis to show.
CASES = {
    "normal from Laplace": (stats.norm(), stats.laplace(), np.sqrt(2 * np.e / np.pi), (-4, 4)),
    "normal from Cauchy": (stats.norm(), stats.cauchy(), np.sqrt(2 * np.pi / np.e), (-4, 4)),
    "Beta(2, 6) from uniform": (stats.beta(2, 6), stats.uniform(), 7 * (5 / 6) ** 5, (0, 1)),
    "Gamma(3) from exponential": (stats.gamma(3), stats.expon(0, 3), 13.5 / np.e**2, (0, 12)),
    "Cauchy from normal": (stats.cauchy(), stats.norm(), np.inf, (-6, 6)),
}
PROPOSALS = 20_000


def draw_rejection(figure: Figure, rng: np.random.Generator, c: float, case: str) -> str:
    """Draw the proposals under c·g, and the histogram of those that are kept."""
    target, proposal, best, limits = CASES[case]
    u, v = open_uniforms((2, PROPOSALS), rng)
    x = proposal.ppf(u)
    height = v * c * proposal.pdf(x)
    kept = height < target.pdf(x)

    left, right = figure.subplots(1, 2)
    envelope(target.pdf, lambda t: c * proposal.pdf(t), x, height, limits=limits, ax=left)
    histogram(x[kept], target.pdf, ax=right, bins=40, limits=limits, label="kept draws")
    right.set(xlim=limits, ylim=(0, 1.45 * target.pdf(np.linspace(*limits, 101)).max()))
    for ax in (left, right):
        # Fixed ticks and label positions spare Matplotlib from measuring text at each redraw.
        ax.set_xticks(np.linspace(*limits, 5 if limits[0] < 0 else 3))
        ax.locator_params(axis="y", nbins=3)
        ax.xaxis.set_label_coords(0.5, -0.1)
        ax.yaxis.set_label_coords(-0.12, 0.5)

    share = f"{100 * kept.mean():.1f} % of {PROPOSALS} proposals are kept"
    if c >= best:
        return f"The bound holds, so the law is exact. {share}; 1/c is {100 / c:.1f} %."
    safe = np.ceil(1000 * best) / 1000  # a bound is rounded up
    cure = "No c is large enough." if np.isinf(best) else f"It holds from c = {safe:.3f}."
    return f"The bound fails in the shaded zone, so the law is wrong. {share}. {cure}"


def rejection_explorer() -> Explorer:
    """The proposal and the bound c, against the points kept and rejected."""
    return Explorer(
        draw_rejection,
        {
            "c": slider("bound c", 0.4, 4.0, 0.05, 2.0),
            "case": menu("target and proposal", list(CASES), "normal from Laplace"),
        },
        alt="Kept and rejected points under the curve c·g, and a histogram of those kept.",
    )
