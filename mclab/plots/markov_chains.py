"""Figures of chapter 12: the paths of chains, and what they are worth."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from mclab.engine.estimate import Estimate
from mclab.engine.types import FloatArray
from mclab.plots.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    axes,
    legend_above,
    panels,
    plain_ticks,
)
from mclab.sampling.mixing import autocorrelation

CHAIN_COLOURS = (BLUE, ORANGE, GREEN, PURPLE)


def two_limits(
    transition: FloatArray, path: ArrayLike, law: FloatArray, names: Sequence[str]
) -> None:
    """Draw the law of the state day by day from the last state, and one path's shares of time."""
    left, right = panels(2, sharey=True)
    laws = np.array([np.linalg.matrix_power(transition, t)[-1] for t in range(13)])
    states = np.asarray(path)
    days = np.arange(1, len(states) + 1)
    for state, (name, colour) in enumerate(zip(names, CHAIN_COLOURS, strict=False)):
        left.plot(laws[:, state], "o-", ms=4, color=colour, label=name)
        right.plot(days, np.cumsum(states == state) / days, color=colour)
        for ax in (left, right):
            label = "stationary law" if ax is right and state == 0 else None
            ax.axhline(law[state], color=BLACK, lw=0.9, ls="--", label=label)
    left.set(xlabel="day", ylabel="probability of the state")
    right.set(xscale="log", xlabel="days so far, along one path", ylabel="share of the days")
    legend_above(left)
    legend_above(right)


def traces(
    draws: ArrayLike, *, ax: Axes | None = None, ylabel: str = "", title: str = "", lw: float = 0.8
) -> Axes:
    """Draw each chain against time."""
    ax = axes(ax)
    for k, chain in enumerate(np.atleast_2d(draws)):
        ax.plot(chain, color=CHAIN_COLOURS[k % len(CHAIN_COLOURS)], lw=lw)
    ax.set(xlabel="time t", ylabel=ylabel, title=title)
    return ax


def step_sizes(draws: Mapping[float, FloatArray], *, ylabel: str) -> None:
    """Draw the beginning of one chain for each step, and beside them the autocorrelations."""
    *paths, right = panels(len(draws) + 1, height=3.2, width_ratios=[1] * len(draws) + [1.3])
    for ax, (step, chains), colour in zip(paths, draws.items(), CHAIN_COLOURS, strict=False):
        ax.plot(chains[0, :400], color=colour, lw=0.9)
        ax.sharey(paths[0])
        ax.set(xlabel="time t", title=f"step {step:g}")
        ax.tick_params(labelleft=ax is paths[0])
        right.plot(autocorrelation(chains, 60), color=colour, label=f"{step:g}")
    paths[0].autoscale(axis="y")
    paths[0].set_ylabel(ylabel)
    right.axhline(0, color=BLACK, lw=0.8)
    right.set(xlabel="lag k", ylabel="autocorrelation")
    legend_above(right)


def staircases(paths: Mapping[float, FloatArray], *, sweeps: int) -> None:
    """Draw the first sweeps of a Gibbs chain in the plane over its draws, for each correlation."""
    row = panels(len(paths), sharey=True)
    for ax, (r, points) in zip(row, paths.items(), strict=True):
        ax.plot(*points[::3].T, ".", ms=2, color=GREY, alpha=0.35)
        ax.plot(*points[: sweeps + 1].T, drawstyle="steps-post", color=BLUE, lw=1.2)
        ax.plot(*points[: sweeps + 1].T, "o", ms=3, color=BLUE)
        ax.set(xlabel="x", title=f"r = {r:g}", xlim=(-4, 4), ylim=(-3.2, 3.2), aspect="equal")
    row[0].set_ylabel("y")


def quiet_misses(
    results: Mapping[str, Sequence[Estimate]], *, truth: float, shown: int, ylabel: str
) -> None:
    """Draw the first 95 % intervals of each method, sorted, and mark those that miss unwarned."""
    row = panels(len(results), sharey=True)
    for ax, (name, estimates) in zip(row, results.items(), strict=True):
        first = sorted(estimates[:shown], key=lambda e: e.value)
        low, high = np.array([e.interval(0.95) for e in first]).T
        warned = np.array([bool(e.warnings) for e in first])
        holds = (low <= truth) & (truth <= high)
        for label, colour, chosen in (
            ("no warning, holds", BLUE, ~warned & holds),
            ("no warning, misses", RED, ~warned & ~holds),
            ("warning", GREY, warned),
        ):
            places = np.flatnonzero(chosen) + 1
            ax.vlines(places, low[chosen], high[chosen], color=colour, lw=2.5, label=label)
        ax.axhline(truth, color=BLACK, lw=1, label="truth")
        ax.set(xlabel="runs, sorted by their estimate", title=name)
    # One very long trip would otherwise squash all the other intervals.
    row[0].set(ylabel=ylabel, ylim=(0.7 * truth, 1.5 * truth))
    row[0].figure.legend(*row[0].get_legend_handles_labels(), loc="outside upper left", ncols=4)


def pump_rates(draws: FloatArray, observed: FloatArray, *, ax: Axes) -> Axes:
    """Draw each rate's posterior mean and 95 % range, beside its failures divided by its time."""
    rates = draws.reshape(-1, len(observed))
    pumps = np.arange(1, len(observed) + 1)
    ax.vlines(pumps, *np.quantile(rates, [0.025, 0.975], axis=0), color=BLUE, alpha=0.5, lw=3)
    ax.plot(pumps, rates.mean(axis=0), "o", color=BLUE, label="posterior mean, 95 % range")
    ax.plot(pumps + 0.25, observed, "x", color=BLACK, label="failures / time")
    ax.set(yscale="log", xticks=pumps, xlabel="pump", ylabel="failures per 1000 hours")
    plain_ticks(ax.yaxis, [0.03, 0.1, 0.3, 1, 3])
    ax.grid(axis="y", color=GREY, alpha=0.2)
    legend_above(ax)
    return ax
