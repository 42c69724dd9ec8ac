"""Chapter 7: the coefficient of one control variate, and a whole basis of controls."""

from collections.abc import Callable
from functools import cache

import numpy as np
from matplotlib.figure import Figure

from mclab.engine.types import FloatArray
from mclab.estimation import fourier_basis, indicator_basis, polynomial_basis
from mclab.explorers.controls import menu, slider, steps
from mclab.explorers.panel import Explorer
from mclab.plots.style import BLACK, BLUE, GREY, ORANGE, legend_above

MOST = 24
CEILING = 1e12  # far beyond it, a gain would measure rounding errors
GRID = (np.arange(1000) + 0.5) / 1000
BASES = {"polynomial": polynomial_basis, "Fourier": fourier_basis, "indicator": indicator_basis}
INTEGRANDS: dict[str, Callable[[FloatArray], FloatArray]] = {
    "with a jump": lambda u: np.where(u > 0.618, 2.0, 1.0),
    "exponential": np.exp,
    "periodic": lambda u: np.exp(np.sin(2 * np.pi * u)),
}


def relative_variance(beta: FloatArray) -> FloatArray:
    """Return the variance of exp(U) − β(U − 1/2), divided by that of exp(U)."""
    variance, covariance = (np.e**2 - 1) / 2 - (np.e - 1) ** 2, (3 - np.e) / 2
    return 1 + (beta**2 / 12 - 2 * beta * covariance) / variance


def draw_coefficient(figure: Figure, rng: np.random.Generator, beta: float) -> str:
    """Draw 200 controlled terms for exp(U), and their variance against the coefficient."""
    u = rng.random(200)
    terms = np.exp(u) - beta * (u - 0.5)
    share = float(relative_variance(np.array(beta)))

    left, right = figure.subplots(1, 2)
    left.plot(u, terms, ".", color=BLUE, ms=4, label="Y − β(U − 1/2)")
    left.axhline(np.e - 1, color=BLACK, lw=1, label="truth")
    left.set(xlim=(0, 1), ylim=(0.2, 3.5), xticks=[0, 0.5, 1], yticks=[1, 2, 3])
    left.set(xlabel="the control U", ylabel="value averaged")
    legend_above(left)

    betas = np.linspace(-1, 4.5, 111)
    right.plot(betas, relative_variance(betas), color=BLUE, label="with the control")
    right.axhline(1, color=GREY, ls="--", label="without")
    right.plot(beta, share, "o", color=ORANGE, ms=8, clip_on=False)
    right.set(ylim=(0, 3), yticks=[0, 1, 2, 3])
    right.set(xlabel="coefficient β", ylabel="variance / plain variance")
    legend_above(right)
    return f"With β = {beta:.1f}, the gain is {1 / share:.3g}. The mean is {terms.mean():.3f}."


def coefficient_explorer() -> Explorer:
    """The coefficient of one control against the terms and their variance."""
    return Explorer(
        draw_coefficient,
        {"beta": slider("coefficient β", -1, 4.5, 0.1, 0.5)},
        alt="Values of exp(U) corrected by the control U, and their variance, which is a parabola "
        "in the coefficient.",
    )


@cache
def residuals(basis: str, integrand: str) -> FloatArray:
    """Return what the best β leaves of h on the grid, in a row for each m from 0 to `MOST`."""
    y = INTEGRANDS[integrand](GRID)
    rows = [y - y.mean()]
    for m in range(1, MOST + 1):
        c = BASES[basis](m).controls(GRID)
        c = c - c.mean(axis=0)
        rows.append(rows[0] - c @ np.linalg.solve(c.T @ c, c.T @ rows[0]))
    return np.array(rows)


def gains(basis: str, integrand: str, cost: float) -> tuple[FloatArray, FloatArray]:
    """Return the gain for each m: by variance, and when a draw costs `cost` + m² operations."""
    variances = residuals(basis, integrand).var(axis=1)
    by_variance = 1 / np.maximum(variances / variances[0], 1 / CEILING)
    return by_variance, by_variance * cost / (cost + np.arange(MOST + 1) ** 2)


def draw_controls(
    figure: Figure, rng: np.random.Generator, m: int, basis: str, integrand: str, cost: int
) -> str:
    """Draw h with its fit by `m` controls, and the gain against the number of controls."""
    y, residual = INTEGRANDS[integrand](GRID), residuals(basis, integrand)[m]
    by_variance, at_equal_cost = gains(basis, integrand, cost)

    left, right = figure.subplots(1, 2)
    left.plot(GRID, y, color=BLACK, label="h")
    left.plot(GRID, y - residual, color=ORANGE, label="fit")
    left.fill_between(GRID, residual, color=BLUE, lw=0.5, label="residual")
    left.set(xlim=(0, 1), ylim=(-1.1, 3.1), xticks=[0, 0.5, 1], yticks=[0, 1, 2, 3])
    left.set(xlabel="u", ylabel="value")
    legend_above(left)

    for curve, colour, label in (
        (by_variance, GREY, "by variance"),
        (at_equal_cost, BLUE, "at equal cost"),
    ):
        right.plot(np.log10(curve), "o-", color=colour, markevery=[m], ms=7, label=label)
    if by_variance.max() > 1e4:
        ticks = {float(power): f"1e{power}" if power else "1" for power in range(0, 13, 4)}
    else:
        ticks = {np.log10(gain): f"{gain:g}" for gain in (0.1, 1, 3, 10, 30, 100, 1000)}
    limits = right.get_ylim()
    right.set_yticks(list(ticks), list(ticks.values()))
    right.set(ylim=limits, xticks=range(0, MOST + 1, 6), xlabel="controls m", ylabel="gain")
    legend_above(right)

    if by_variance[m] >= CEILING:
        return f"With m = {m}, the gain is above 1e12: almost nothing is left to chance."
    return (
        f"With m = {m}, the gain is {by_variance[m]:.3g} by variance, and "
        f"{at_equal_cost[m]:.3g} at equal cost."
    )


def controls_explorer() -> Explorer:
    """The basis and the number of controls against the residual and the gain."""
    return Explorer(
        draw_controls,
        {
            "m": slider("controls m", 0, MOST, 1, 3),
            "basis": menu("basis", tuple(BASES), "polynomial"),
            "integrand": menu("function h", tuple(INTEGRANDS), "with a jump"),
            "cost": steps("operations for one h", (10, 100, 1000, 10_000), 100),
        },
        alt="A function with its fit by control variates and the residual, and the gain against "
        "the number of controls.",
        random=False,
    )
