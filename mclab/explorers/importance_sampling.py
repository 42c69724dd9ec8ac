"""Chapter 8: a normal proposal, moved and stretched, for a tail of the standard normal law."""

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from mclab.engine.types import FloatArray
from mclab.explorers.controls import menu, slider
from mclab.explorers.panel import Explorer
from mclab.plots.style import BLACK, BLUE, GREY, ORANGE, RED

DRAWS = 1000
THRESHOLDS = {"P(Z > 3)": 3.0, "P(Z > 5)": 5.0, "the whole density, 1": -np.inf}


def log_normal_density(x: FloatArray, shift: float = 0, scale: float = 1) -> FloatArray:
    return np.asarray(-(((x - shift) / scale) ** 2) / 2 - np.log(scale * np.sqrt(2 * np.pi)))


def relative_variance(threshold: float, shift: ArrayLike, scale: float) -> FloatArray:
    """Return Var(h·w)/I² for I = P(Z > threshold) under the proposal N(shift, scale²).

    The second moment integrates φ²/g, a multiple of exp(−a(x − centre)²) if a is positive.
    """
    shift = np.asarray(shift, dtype=np.float64)
    a = 1 - 1 / (2 * scale**2)
    if a <= 0:
        return np.full(shift.shape, np.inf)
    centre = -shift / (2 * a * scale**2)
    log_moment = np.log(scale / np.sqrt(2 * a)) + shift**2 / (2 * scale**2) + a * centre**2
    log_moment += log_ndtr((centre - threshold) * np.sqrt(2 * a))
    return np.asarray(np.expm1(np.minimum(log_moment - 2 * log_ndtr(-threshold), 700)))


def draw_proposal(
    figure: Figure, rng: np.random.Generator, shift: float, scale: float, problem: str
) -> str:
    """Draw the proposal over the integrand, the weighted terms, and the exact variance."""
    threshold = THRESHOLDS[problem]
    truth = ndtr(-threshold)
    x = shift + scale * rng.standard_normal(DRAWS)
    hit = x > threshold
    terms = hit * np.exp(log_normal_density(x) - log_normal_density(x, shift, scale)) / truth
    variance = float(relative_variance(threshold, shift, scale))

    shapes, weights, cost = figure.subplots(1, 3)
    figure.subplots_adjust(left=0.07, wspace=0.36)
    grid = np.linspace(-4, 10, 561)
    integrand = (grid > threshold) * np.exp(log_normal_density(grid)) / truth
    shapes.fill_between(grid, integrand, color=GREY, lw=0, label="h·f / I")
    shapes.plot(grid, np.exp(log_normal_density(grid, shift, scale)), color=ORANGE, label="g")
    shapes.set(xlim=(-4, 10), ylim=(0, max(1.4, 1.05 * integrand.max())), xticks=[0, 3, 6, 9])
    shapes.set(xlabel="x", ylabel="density")
    shapes.locator_params(axis="y", nbins=3)
    shapes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0.2)

    weights.plot(x, terms, ".", color=BLUE, ms=4, mew=0)
    weights.axhline(1, color=BLACK, lw=1)
    top = max(2, 1.08 * terms.max())
    weights.set(xlim=(min(-4, x.min()), max(10, x.max())), ylim=(-0.03 * top, top))
    weights.set(xticks=[0, 3, 6, 9], xlabel="x", ylabel="h·w / I")
    weights.locator_params(axis="y", nbins=3)

    shifts = np.linspace(-1, 8, 181)
    if np.isfinite(variance):
        curve = np.log10(np.maximum(relative_variance(threshold, shifts, scale), 1e-9))
        cost.plot(shifts, curve, color=BLACK)
        height = np.log10(np.clip(variance, 1e-3, 1e9))
        cost.plot(shift, height, "o", color=ORANGE, ms=8, clip_on=False)
    else:
        cost.text(3.5, 3, "infinite,\nwhatever the shift", color=RED, ha="center")
    cost.set(xlim=(-1, 8), ylim=(-3, 9), xticks=[0, 3, 6], xlabel="shift", ylabel="variance / I²")
    cost.set_yticks([-3, 0, 3, 6, 9], ["0.001", "1", "1000", "10⁶", "10⁹"])

    exact = f"{variance:.3g} I²" if variance < 1e300 else "beyond 1e300 I²"
    return (
        f"{hit.sum()} of {DRAWS} draws count. They give {terms.mean():.3g} times the truth, with a "
        f"standard error of {terms.std(ddof=1) / np.sqrt(DRAWS):.2g}. "
        f"The exact variance per draw is {exact if np.isfinite(variance) else 'infinite'}."
    )


def proposal_explorer() -> Explorer:
    """The proposal's shift and scale against the integrand, the weights and the variance."""
    return Explorer(
        draw_proposal,
        {
            "shift": slider("shift", -1, 8, 0.25, 1.5),
            "scale": slider("scale", 0.3, 3, 0.1, 1),
            "problem": menu("the quantity I", tuple(THRESHOLDS), "P(Z > 3)"),
        },
        alt="A normal proposal over the integrand, the weighted term of each draw, and the "
        "variance against the proposal's shift.",
    )
