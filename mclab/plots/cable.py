"""The cable study's figures: what the seabed may look like, and how long the cable may be."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy import special

from mclab.cable.seabed import Seabed
from mclab.engine.arguments import choice, finite, finite_array, float_array, fraction
from mclab.plots.style import BLACK, BLUE, GREY, ORANGE, RED, SKY, axes, legend_above

METRES = {"m": 1.0, "km": 1000.0}


def seabed_profiles(
    seabed: Seabed,
    profiles: ArrayLike | None = None,
    *,
    level: float | None = 0.95,
    unit: str = "m",
    ax: Axes | None = None,
) -> Axes:
    """Draw the soundings, the conditional mean, and any `profiles` (rows of depths on the grid).

    The band holds the depth at each node with probability `level`; None leaves it out. Distances
    are shown in `unit`, "m" or "km".
    """
    ax, metres = axes(ax), METRES[choice("unit", unit, METRES)]
    shown = slice(None, None, len(seabed.grid) // 20_000 + 1)  # far more points than pixels
    x, mean = seabed.grid[shown] / metres, seabed.conditional_mean[shown]
    if level is not None:
        z = special.ndtri((1 + fraction("level", level)) / 2)
        margin = z * np.sqrt(seabed.conditional_variance[shown])
        label = f"{100 * level:g} % band"
        ax.fill_between(x, mean - margin, mean + margin, color=SKY, alpha=0.3, lw=0, label=label)
    if profiles is not None:
        rows = np.atleast_2d(float_array("profiles", profiles))
        if rows.ndim != 2 or rows.shape[1] != len(seabed.grid):
            raise ValueError(
                f"profiles must have a column per node, {len(seabed.grid)}, got shape {rows.shape}"
            )
        alpha = float(np.clip(1.2 / np.sqrt(max(len(rows), 1)), 0.15, 1))
        for line in ax.plot(x, rows[:, shown].T, color=BLUE, lw=0.8, alpha=alpha)[:1]:
            line.set_label("simulated profile" + "s" * (len(rows) > 1))
    ax.plot(x, mean, color=ORANGE, label="conditional mean")
    few = slice(None, None, len(seabed.positions) // 20_000 + 1)
    size = float(np.clip(30 / np.sqrt(len(seabed.positions)), 1.2, 6))
    where = seabed.positions[few] / metres
    ax.plot(where, seabed.depths[few], "o", color=BLACK, ms=size, mew=0, label="soundings")
    ax.set(xlabel=f"distance along the route ({unit})", ylabel="depth (m)")
    legend_above(ax, 2 if _is_narrow(ax) else 5)
    return ax


def length_law(
    lengths: ArrayLike,
    threshold: float | None = None,
    *,
    level: float = 0.95,
    unit: str = "m",
    bins: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the histogram of simulated lengths, their mean, and an interval that holds a share
    `level` of them. The part beyond `threshold` is red.

    Lengths are given in metres, and shown in `unit`, "m" or "km".
    """
    ax, metres = axes(ax), METRES[choice("unit", unit, METRES)]
    values = finite_array("lengths", lengths, ndim=1) / metres
    bins = int(np.clip(np.sqrt(len(values)), 8, 60)) if bins is None else bins
    # Lengths may all be equal, or differ by rounding only: the bins still need a width.
    slack = 1e-9 * np.abs(values).max()
    span = values.min() - slack, values.max() + slack
    heights, edges = np.histogram(values, bins, span, density=True)
    ax.stairs(heights, edges, fill=True, color=BLUE, alpha=0.55)
    ax.axvline(values.mean(), color=BLACK, lw=1.2, label="mean")

    tail = (1 - fraction("level", level)) / 2
    bar: dict[str, Any] = {"color": GREY, "marker": "|", "ms": 9, "mew": 1.6}
    ends = np.quantile(values, [tail, 1 - tail])
    ax.plot(ends, [1.08 * heights.max()] * 2, label=f"{100 * level:g} % of lengths", **bar)
    if threshold is not None:
        limit = finite("threshold", threshold) / metres
        label = f"over {limit:.10g} {unit}: {100 * np.mean(values > limit):.3g} %"
        ax.stairs(heights, np.maximum(edges, min(limit, edges[-1])), fill=True, color=RED)
        # A threshold far from every length would squeeze the histogram to a line.
        near = abs(limit - values.mean()) < 2 * (edges[-1] - edges[0])
        line = ([limit, limit], [0, heights.max()]) if near else ([], [])
        ax.plot(*line, "--", color=RED, lw=1.2, label=label)
    ax.set(xlabel=f"length of the cable ({unit})", ylabel=f"density (per {unit})")
    ax.ticklabel_format(axis="x", useOffset=False, style="plain")
    ax.locator_params(axis="x", nbins=4 if _is_narrow(ax) else 7)
    legend_above(ax, 2 if _is_narrow(ax) else 3)
    return ax


def _is_narrow(ax: Axes) -> bool:
    """Tell whether the axes share the page's width with others."""
    return bool(ax.get_position().width < 0.6)
