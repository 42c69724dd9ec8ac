"""Four ways to look at a sample: histogram, distribution function, QQ-plot and lattice of pairs.

Each function draws on `ax`, or on a new figure, and returns the axes. The truth to compare with
is a SciPy law or a vectorised function. Call `ax.set(...)` afterwards to change a label or a limit.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from mclab.engine.arguments import count, finite, finite_array
from mclab.engine.functions import checked
from mclab.engine.laws import as_law
from mclab.engine.types import FloatArray, Law
from mclab.plots.style import BLACK, BLUE, SKY, axes, legend_above
from mclab.sampling.inversion import dkw_margin, empirical_cdf, empirical_quantile

_MOST_POINTS = 2000  # more cannot be told apart on a page


def histogram(
    samples: ArrayLike,
    density: Law = None,
    *,
    ax: Axes | None = None,
    bins: int | None = None,
    limits: tuple[float, float] | None = None,
    color: str = BLUE,
    label: str = "draws",
    density_label: str | None = None,
    xlabel: str = "x",
) -> Axes:
    """Draw a histogram on the scale of a density, with `density` (a law or a function) in black.

    Draws outside `limits` are not shown but still count, so the bars stay comparable with the
    density. A discrete law gets one bar per value, and a dot at each exact probability.
    """
    draws = finite_array("samples", samples, ndim=1)
    low, high = _limits(draws, limits)
    ax = axes(ax)
    if _is_discrete(density):
        values, counts = np.unique(draws[(low <= draws) & (draws <= high)], return_counts=True)
        ax.bar(values, counts / len(draws), width=0.8, color=color, alpha=0.55, label=label)
        x = np.union1d(values, np.round(np.linspace(np.ceil(low), np.floor(high), _MOST_POINTS)))
        ax.plot(x, _density(density, x), "o", color=BLACK, ms=4, label=density_label or "exact")
        ax.locator_params(axis="x", integer=True)
        ax.set(xlabel=xlabel, ylabel="probability")
    else:
        bars = int(np.clip(np.sqrt(len(draws)), 5, 60)) if bins is None else count("bins", bins)
        counts, edges = np.histogram(draws, bars, (low, high))
        heights = counts / (len(draws) * np.diff(edges))
        ax.stairs(heights, edges, fill=True, color=color, alpha=0.55, label=label)
        if density is not None:
            # The ends are left out: many densities are infinite there.
            x = np.linspace(edges[0], edges[-1], 502)[1:-1]
            ax.plot(x, _density(density, x), color=BLACK, label=density_label or "density")
        ax.set(xlabel=xlabel, ylabel="density")
    if density is not None:
        legend_above(ax)
    return ax


def cdf_band(
    samples: ArrayLike,
    cdf: Law = None,
    *,
    level: float | None = 0.95,
    ax: Axes | None = None,
    limits: tuple[float, float] | None = None,
    color: str = BLUE,
    label: str = "empirical",
    xlabel: str = "x",
) -> Axes:
    """Draw the empirical distribution function in its DKW band, with `cdf` in black.

    With probability `level` or more, the true function lies inside the band from end to end.
    `level=None` leaves the band out.
    """
    draws = finite_array("samples", samples, ndim=1)
    low, high = _limits(draws, limits)
    if limits is None:
        room = 0.05 * (high - low) or 0.5
        low, high = low - room, high + room
    grid = np.linspace(low, high, 500)
    steps = empirical_quantile(draws, _plotting_levels(len(draws)))
    x = np.union1d(grid, steps[(low < steps) & (steps < high)])
    share = empirical_cdf(draws, x)
    ax = axes(ax)
    ax.step(x, share, where="post", color=color, label=label, zorder=3)
    if level is not None:
        margin = dkw_margin(len(draws), level)
        lower, upper = np.clip([share - margin, share + margin], 0, 1)
        band = f"{100 * level:g} % band"
        ax.fill_between(x, lower, upper, step="post", color=SKY, alpha=0.3, lw=0, label=band)
    if cdf is not None:
        exact = checked(_method(cdf, "cdf"), "cdf")(x)
        style = "steps-post" if _is_discrete(cdf) else "default"
        ax.plot(x, exact, color=BLACK, lw=1.2, drawstyle=style, label="exact")
    ax.set(xlabel=xlabel, ylabel="F(x)", xlim=(low, high), ylim=(-0.02, 1.02))
    legend_above(ax)
    return ax


def qq_plot(samples: ArrayLike, law: Law, *, ax: Axes | None = None, color: str = BLUE) -> Axes:
    """Plot the sorted draws against the quantiles of `law` (a law or a quantile function).

    The i-th smallest of n draws faces the quantile at (i − ½)/n. Under the right law the points
    follow the black diagonal. A large sample is thinned, except in its tails.
    """
    draws = finite_array("samples", samples, ndim=1)
    u = _plotting_levels(len(draws))
    exact = checked(_method(law, "ppf", "icdf"), "law")(u)
    ax = axes(ax)
    ax.plot(exact, empirical_quantile(draws, u), ".", color=color, ms=5, mew=0, zorder=3)
    ax.plot(exact[[0, -1]], exact[[0, -1]], color=BLACK, lw=1)
    ax.set(xlabel="quantiles of the law", ylabel="sorted draws")
    return ax


def lattice(
    uniforms: ArrayLike, *, ax: Axes | None = None, width: float = 1.0, color: str = BLUE
) -> Axes:
    """Plot each uniform against the one before it. A congruential generator shows a lattice.

    A `width` below 1 magnifies the strip in which the first of the two is below `width`.
    """
    u = finite_array("uniforms", uniforms, ndim=1)
    if len(u) < 2:
        raise ValueError(f"uniforms must hold at least 2 values to make a pair, got {len(u)}")
    if u.min() < 0 or u.max() > 1:
        raise ValueError(f"uniforms must lie in [0, 1], got values from {u.min()} to {u.max()}")
    if not 0 < finite("width", width) <= 1:
        raise ValueError(f"width must lie in (0, 1], got {width}")
    shown = u[:-1] <= width
    size = float(np.clip(130 / np.sqrt(max(shown.sum(), 1)), 1.5, 10))
    ax = axes(ax)
    ax.plot(u[:-1][shown], u[1:][shown], ".", color=color, ms=size, mew=0, clip_on=False)
    ax.set(xlim=(0, width), ylim=(0, 1), xlabel="one draw", ylabel="the next draw", box_aspect=1)
    return ax


def _limits(draws: FloatArray, limits: tuple[float, float] | None) -> tuple[float, float]:
    if limits is None:
        return float(draws.min()), float(draws.max())
    ends = finite_array("limits", limits, ndim=1)
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise ValueError(f"limits must be (low, high) with low below high, got {limits}")
    return float(ends[0]), float(ends[1])


def _method(law: Law, *names: str) -> Any:
    """Return the first of these methods that the law has. A plain function stands for itself."""
    return next((getattr(law, name) for name in names if hasattr(law, name)), law)


def _is_discrete(law: Law) -> bool:
    return hasattr(law, "logpmf") and as_law(law).discrete


def _density(density: Law, x: NDArray[Any]) -> FloatArray:
    if hasattr(density, "logpdf") or hasattr(density, "logpmf"):
        return np.exp(as_law(density, "density").log_density(x))
    return checked(density, "density", returns="log")(x)


def _plotting_levels(n: int) -> FloatArray:
    """Return (i − ½)/n for the ranks i worth drawing: both tails, and an even choice between."""
    tail = np.arange(min(n, _MOST_POINTS // 10))
    spread = np.linspace(0, n - 1, min(n, _MOST_POINTS)).round()
    ranks: FloatArray = np.unique(np.concatenate([tail, spread, n - 1 - tail]))
    return (ranks + 0.5) / n
