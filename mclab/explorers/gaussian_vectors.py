"""Chapter 5: what observing one component of a Gaussian pair says about the other."""

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from mclab.explorers.controls import slider
from mclab.explorers.panel import Explorer
from mclab.plots.gaussian_vectors import cloud
from mclab.plots.style import BLACK, BLUE, GREY, ORANGE, legend_above
from mclab.sampling.gaussian_vectors import Gaussian

REACH = 4.0


def draw_conditioning(figure: Figure, rng: np.random.Generator, rho: float, value: float) -> str:
    """Draw a standard pair with correlation `rho`, and the law of X₂ given X₁ = `value`."""
    law = Gaussian(0, [[1, rho], [rho, 1]])
    given = law.condition([0], [value])
    mean, std = given.mean[0], np.sqrt(given.cov[0, 0])
    # The Cholesky factor, written out so that the points move smoothly up to rho = ±1.
    y1, y2 = rng.standard_normal((2, 800))
    points = np.column_stack([y1, rho * y1 + std * y2])

    plane, side = figure.subplots(1, 2)
    cloud(points, law.cov, ax=plane, color=GREY, reach=REACH)
    plane.plot([-REACH, REACH], [-rho * REACH, rho * REACH], "--", color=BLACK, lw=1, label="mean")
    plane.axvline(value, color=ORANGE, label="observed")
    plane.plot([value] * 2, [mean - 1.96 * std, mean + 1.96 * std], color=BLUE, lw=4, label="95 %")
    plane.plot(value, mean, "o", color=BLUE, mec="white", ms=8)
    legend_above(plane)

    x = np.linspace(-REACH, REACH, 301)
    side.plot(stats.norm.pdf(x), x, color=GREY, label="before observing")
    if std > 0:
        side.fill_betweenx(x, stats.norm.pdf(x, mean, std), color=BLUE, alpha=0.55, label="after")
    else:
        side.axhline(mean, color=BLUE, lw=3, label="after: a single value")
    side.set(xlim=(0, 1.35), ylim=(-REACH, REACH), xlabel="density", ylabel="X₂")
    side.set(xticks=[0, 0.5, 1], yticks=[-3, 0, 3])
    plane.set(xticks=[-3, 0, 3], yticks=[-3, 0, 3])
    legend_above(side)
    for ax in (plane, side):
        # Fixed label positions spare Matplotlib from measuring text at each redraw.
        ax.xaxis.set_label_coords(0.5, -0.1)
        ax.yaxis.set_label_coords(-0.11, 0.5)
    return (
        f"Given X₁ = {value:g}, X₂ has mean {round(mean, 2) + 0.0:.2f} and standard deviation "
        f"{std:.2f}. The observation removes {rho**2:.0%} of its variance."
    )


def conditioning_explorer() -> Explorer:
    """The correlation and an observed value, against the ellipse and the conditional law."""
    return Explorer(
        draw_conditioning,
        {
            "rho": slider("correlation ρ", -1.0, 1.0, 0.05, 0.7),
            "value": slider("observed X₁", -3.0, 3.0, 0.25, 1.5),
        },
        alt="A Gaussian cloud cut by a vertical line, and the law of X₂ before and after the cut.",
    )
