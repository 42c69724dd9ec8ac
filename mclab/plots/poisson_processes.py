"""Figures of chapter 15, Poisson processes."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from mclab.engine.types import FloatArray
from mclab.plots.style import BLACK, BLUE, GREY, ORANGE, RED, axes, legend_above, panels


def events(rows: Mapping[str, ArrayLike]) -> None:
    """Draw up to three lists of times, each as a row of ticks."""
    (ax,) = panels(1, height=2.2)
    for height, times in enumerate(rows.values()):
        ax.vlines(times, height - 0.3, height + 0.3, color=(BLUE, ORANGE, GREY)[height], lw=1.2)
    ax.set_yticks(range(len(rows)), list(rows))
    ax.invert_yaxis()
    ax.set(xlabel="time (months)")


def seasons(rate: Callable[[FloatArray], FloatArray], counts: Mapping[str, FloatArray]) -> None:
    """Draw two methods' mean counts in each month of the year, under the rate."""
    ax, t = axes(None), np.linspace(0, 12, 200)
    for (name, heights), offset in zip(counts.items(), (0.3, 0.7), strict=True):
        ax.bar(np.arange(12) + offset, heights, width=0.4, alpha=0.7, label=name)
    ax.plot(t, rate(t), color=BLACK, label="rate λ(t)")
    ax.set(xlabel="time of the year (months)", ylabel="claims per month")
    legend_above(ax)


def reserves(
    firms: Sequence[tuple[FloatArray, FloatArray]], capital: float, premium: float, horizon: float
) -> None:
    """Draw each firm's reserve from its `(times, sizes)`. A ruined one stops there, in red."""
    ax = axes(None)
    for times, sizes in firms:
        t = np.concatenate([[0], np.repeat(times, 2), [horizon]])
        reserve = capital + premium * t - np.repeat(np.append(0, np.cumsum(sizes)), 2)
        if reserve.min() < 0:
            end = np.argmax(reserve < 0) + 1
            ax.plot(t[:end], reserve[:end], "x-", color=RED, lw=1.2, markevery=[-1], zorder=3)
        else:
            ax.plot(t, reserve, color=BLUE, lw=0.6, alpha=0.6)
    ax.plot([], color=BLUE, lw=0.6, label="still in business")
    ax.plot([], "x-", color=RED, lw=1.2, label="ruined")
    ax.axhline(0, color=BLACK, lw=1)
    ax.set(xlabel="time (months)", ylabel="reserve (millions)")
    legend_above(ax)


def horizons(ruin_times: FloatArray, horizon: float, truth: float) -> None:
    """Draw the share of firms ruined by each date, in its 95 % band, under the limit."""
    ax, t = axes(None), np.linspace(0, horizon, 400)
    share = np.searchsorted(np.sort(ruin_times), t, "right") / len(ruin_times)
    margin = 1.96 * np.sqrt(share * (1 - share) / len(ruin_times))
    ax.plot(t, share, color=BLUE, label="ruin by the horizon, with its 95 % interval")
    ax.fill_between(t, share - margin, share + margin, color=BLUE, alpha=0.2, lw=0)
    ax.axhline(truth, color=BLACK, lw=1, label="ruin at any time")
    ax.set(xlabel="horizon (months)", ylabel="probability")
    legend_above(ax)


def warm_up(mean_waits: FloatArray, steady: float) -> None:
    """Draw the mean wait of each customer since the opening, under that of the steady state."""
    ax = axes(None)
    ax.plot(np.arange(1, len(mean_waits) + 1), mean_waits, color=BLUE, label="mean of the offices")
    ax.axhline(steady, color=BLACK, lw=1, label="steady state")
    ax.set(xlabel="customer", ylabel="wait (hours)")
    legend_above(ax)
