"""Figures of chapter 3: points that are kept, and points that are thrown away."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from mclab.engine.types import FloatArray, Law
from mclab.plots.style import BLACK, BLUE, GREEN, GREY, RED, axes, legend_above

Curve = Callable[[FloatArray], FloatArray]

_MOST_POINTS = 1500


def disc(
    points: FloatArray, kept: NDArray[np.bool_] | None = None, *, ax: Axes, title: str
) -> Axes:
    """Draw the first points, and the circles of radius 1 and ½. Those not `kept` are crosses."""
    x, y = points[:_MOST_POINTS].T
    _sort_points(ax, x, y, np.full(len(x), True) if kept is None else kept[:_MOST_POINTS])
    angle = np.linspace(0, 2 * np.pi, 200)
    ax.plot(np.cos(angle), np.sin(angle), color=BLACK)
    ax.plot(np.cos(angle) / 2, np.sin(angle) / 2, "--", color=BLACK, lw=1)
    ax.set(xlim=(-1.03, 1.03), ylim=(-1.03, 1.03), xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    ax.set(xlabel="x", ylabel="y", aspect="equal", title=title)
    return ax


def envelope(
    density: Curve,
    ceiling: Curve,
    x: FloatArray,
    height: FloatArray,
    *,
    limits: tuple[float, float],
    ax: Axes | None = None,
) -> Axes:
    """Draw the first points (x, height) under the roof c·g, and mark where f rises above it."""
    ax = axes(ax)
    x, height = x[:_MOST_POINTS], height[:_MOST_POINTS]
    _sort_points(ax, x, height, height < density(x))
    grid = np.linspace(*limits, 401)
    f, top = density(grid), ceiling(grid)
    ax.plot(grid, f, color=BLACK, label="f")
    ax.plot(grid, top, color=GREEN, label="roof")
    missed = f > top * (1 + 1e-9)
    if missed.any():
        # Hatched, so that it differs from the roof and from the points by more than its colour.
        zone: dict[str, Any] = {"facecolor": "white", "edgecolor": RED, "hatch": "/////", "lw": 0}
        ax.fill_between(grid, top, f, where=missed.tolist(), label="f above the roof", **zone)
        # In a tail the gap is too thin to see, so the zone is shaded from top to bottom as well.
        full_height = ax.get_xaxis_transform()
        ax.fill_between(
            grid, 0, missed, transform=full_height, color=RED, alpha=0.1, lw=0, zorder=0
        )
    ax.set(xlim=limits, ylim=(0, 1.05 * max(f.max(), top.max())), xlabel="x", ylabel="height")
    legend_above(ax, 5, columnspacing=0.8, handlelength=1.0, handletextpad=0.4, markerscale=2)
    return ax


def roof(
    target: Law, proposal: Law, c: float, *, limits: tuple[float, float], ax: Axes, title: str
) -> Axes:
    """Draw a density under c times a proposal's, and shade the waste between them."""
    x = np.linspace(*limits, 401)
    f, top = target.pdf(x), c * proposal.pdf(x)
    ax.plot(x, f, color=BLACK, label="f")
    ax.plot(x, top, color=GREEN, label="c·g")
    ax.fill_between(x, f, top, color=GREEN, alpha=0.2, lw=0)
    ax.set(
        xlim=limits, ylim=(0, max(0.7, 1.05 * top.max())), xlabel="x", ylabel="height", title=title
    )
    ax.legend(loc="upper right", handlelength=1.2)
    return ax


def ball_share(exact: dict[int, float], measured: dict[int, float]) -> Axes:
    """Draw the share of the cube that the ball fills, against the dimension."""
    ax = axes(None)
    ax.semilogy(list(exact), list(exact.values()), color=BLACK, label="exact")
    ax.semilogy(list(measured), list(measured.values()), "o", color=BLUE, label="measured")
    ax.set(xlabel="dimension d", ylabel="share of points kept", xticks=list(exact)[1::2])
    legend_above(ax)
    return ax


def _sort_points(ax: Axes, x: FloatArray, y: FloatArray, kept: NDArray[np.bool_]) -> None:
    ax.plot(x[kept], y[kept], ".", color=BLUE, ms=4, mew=0, label="kept")
    # Grey, because a rejection is no fault: red is kept for a bound that fails.
    ax.plot(x[~kept], y[~kept], "x", color=GREY, ms=2.5, mew=0.6, label="rejected")
