"""Figures of chapter 14, Brownian paths."""

from collections.abc import Mapping, Sequence

import numpy as np

from mclab.engine.types import FloatArray
from mclab.plots.style import BLACK, BLUE, ORANGE, axes, legend_above, panels, plain_ticks


def fan(paths: FloatArray) -> None:
    """Draw Brownian paths on [0, 1], one per row, between the curves ±2√t."""
    ax, t = axes(None), np.linspace(0, 1, paths.shape[1])
    ax.plot(t, paths.T, color=BLUE, lw=0.6, alpha=0.6)
    ax.plot(t, 2 * np.sqrt(t), color=BLACK, label="two standard deviations, ±2√t")
    ax.plot(t, -2 * np.sqrt(t), color=BLACK)
    ax.set(xlabel="time t", ylabel="W")
    legend_above(ax)


def refinements(stages: Sequence[FloatArray]) -> None:
    """Draw one path on finer and finer grids, each with the nodes of the one before."""
    row = panels(len(stages), height=3.0, sharey=True)
    for ax, path, before in zip(row, stages, [stages[0][[0, -1]], *stages], strict=False):
        ax.plot(np.linspace(0, 1, len(path)), path, color=BLUE, lw=1)
        ax.plot(np.linspace(0, 1, len(before)), before, "o--", color=ORANGE, lw=1, ms=5)
        ax.set(xlabel="time t", title=f"{len(path) - 1} steps, from {len(before) - 1}")
    row[0].set(ylabel="W")


def twins(control: FloatArray, payoff: FloatArray) -> None:
    """Plot the Asian call's payoffs against the geometric call's."""
    ax = axes(None)
    ax.plot(control, payoff, ".", color=BLUE, ms=4, mew=0, label="one path")
    ax.axline((0, 0), slope=1, color=BLACK, lw=0.8, label="equal payoffs")
    ax.set(xlabel="discounted payoff on the geometric mean", ylabel="on the arithmetic mean")
    legend_above(ax)


def orders(steps: FloatArray, strong: Sequence[float], weak: Sequence[float]) -> None:
    """Plot the two errors of a scheme against its steps, beside lines of orders ½ and 1."""
    ax = axes(None)
    ax.loglog(steps, strong, "o", color=BLUE, label="strong error")
    ax.loglog(steps, weak, "s", color=ORANGE, label="size of the bias")
    ax.loglog(steps, strong[-1] * np.sqrt(steps[-1] / steps), color=BLACK, lw=1, label="order ½")
    ax.loglog(steps, weak[-1] * steps[-1] / steps, "--", color=BLACK, lw=1, label="order 1")
    ax.set(xlabel="steps m", ylabel="error")
    plain_ticks(ax.xaxis, steps)
    legend_above(ax, 4)


def costs(errors: Sequence[float], spent: Mapping[str, Sequence[float]]) -> None:
    """Plot the steps that each method spent against the error that was asked for."""
    ax = axes(None)
    for (name, cost), style in zip(spent.items(), ("o-", "s-"), strict=True):
        ax.loglog(errors, cost, style, label=name)
    ax.set(xlabel="error asked for, ε", ylabel="steps of Euler's scheme")
    ax.invert_xaxis()
    plain_ticks(ax.xaxis, errors)
    legend_above(ax)
