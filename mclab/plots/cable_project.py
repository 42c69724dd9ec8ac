"""Figures of the cable project (chapter 9). Those that the command shares are in `cable`."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from scipy import stats

from mclab.cable.seabed import Seabed
from mclab.engine.types import FloatArray
from mclab.plots.cable import length_law, seabed_profiles
from mclab.plots.estimation import convergence
from mclab.plots.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    legend_above,
    panels,
    plain_ticks,
)

ROUTE = "distance along the route (m)"


def survey(seabed: Seabed) -> None:
    """Draw the soundings under the sea's surface, joined by straight lines."""
    (ax,) = panels(1, height=2.8)
    ax.axhline(0, color=SKY, label="surface")
    ax.plot(seabed.positions, seabed.depths, "--", color=GREY, label="straight lines")
    ax.plot(seabed.positions, seabed.depths, "o", color=BLACK, label="soundings")
    ax.set(xlabel=ROUTE, ylabel="depth (m)")
    legend_above(ax)


def prior(seabed: Seabed, covariance: FloatArray, profiles: FloatArray) -> None:
    """Draw the covariance matrix, and profiles that know nothing of the soundings."""
    left, right = panels(2, width_ratios=(2, 3))
    image = left.pcolormesh(seabed.grid, seabed.grid, covariance, cmap="Blues", rasterized=True)
    left.set(xlabel="position (m)", ylabel="position (m)", aspect="equal")
    left.invert_yaxis()
    left.figure.colorbar(image, label="covariance (m²)", shrink=0.7)
    for profile, color in zip(profiles, cycle((BLUE, GREEN, PURPLE))):
        right.plot(seabed.grid, profile, color=color, lw=0.9)
    right.axhline(seabed.mean, color=ORANGE, label="mean μ")
    right.plot(seabed.positions, seabed.depths, "o", color=BLACK, label="soundings")
    right.set(xlabel=ROUTE, ylabel="depth (m)")
    legend_above(right)


def mean_and_variance(seabed: Seabed) -> None:
    """Draw the conditional mean with the data, and the conditional variance."""
    left, right = panels(2)
    left.axhline(seabed.mean, color=GREY, ls=":", label="μ")
    seabed_profiles(seabed, ax=left)
    right.axhline(seabed.variance, color=GREY, ls=":", label="σ², before the survey")
    right.plot(seabed.grid, seabed.conditional_variance, color=BLUE, label="given the soundings")
    right.set(xlabel=ROUTE, ylabel="variance of the depth (m²)", ylim=(0, None))
    legend_above(right)


def right_and_wrong(seabed: Seabed, joint: FloatArray, independent: FloatArray) -> None:
    """Draw a profile whose nodes were drawn together, and one drawn node by node."""
    cases = ((joint, BLUE, "nodes drawn together"), (independent, RED, "nodes drawn independently"))
    for ax, (profile, color, title) in zip(panels(2, height=3, sharey=True), cases, strict=True):
        ax.plot(seabed.grid, profile, color=color, lw=1)
        ax.plot(seabed.positions, seabed.depths, "o", color=BLACK)
        ax.set(xlabel=ROUTE, ylabel="depth (m)", title=title)


def running_mean_and_law(
    lengths: FloatArray, exact: float, threshold: float | None = None, normal: bool = False
) -> None:
    """Draw the running mean of the lengths and their histogram, perhaps with a `normal` curve."""
    left, right = panels(2)
    convergence(lengths, exact, ylabel="mean length (m)", ax=left).set_xlabel("simulations, K")
    length_law(lengths, threshold, ax=right)
    if normal:
        law = stats.norm(lengths.mean(), lengths.std())
        x = law.mean() + law.std() * np.linspace(-4, 4, 200)
        right.plot(x, law.pdf(x), ":", color=BLACK, label="normal density")
        right.set_xlim(x[0], x[-1])
        legend_above(right, 2)


def histograms(runs: Sequence[FloatArray]) -> None:
    """Draw the histogram of each run of lengths, all on the same axes."""
    axes = panels(len(runs), height=2.5, sharex=True, sharey=True)
    for ax, lengths in zip(axes, runs, strict=True):
        bins = min(int(np.sqrt(len(lengths))), 60)
        ax.stairs(*np.histogram(lengths, bins, density=True), fill=True, color=BLUE, alpha=0.55)
        ax.set(xlabel="length (m)", title=f"K = {len(lengths):,}".replace(",", " "))
    axes[0].set_ylabel("density (per m)")


def two_intervals(sizes: Sequence[int], of_length: FloatArray, of_mean: FloatArray) -> None:
    """Draw the interval for the length and that for its mean, a row per number of simulations."""
    (ax,) = panels(1, height=2.8)
    rows = np.arange(len(sizes))
    ax.hlines(rows, *of_length.T, color=SKY, lw=16, label="95 % interval for the length")
    ax.hlines(rows, *of_mean.T, color=BLACK, lw=16, label="95 % interval for the mean length")
    ax.set_yticks(rows, [f"{size:,}".replace(",", " ") for size in sizes])
    ax.set(xlabel="length (m)", ylabel="simulations, K", ylim=(len(sizes) - 0.5, -0.5))
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0.6)


def finer_steps(models: Sequence[Seabed], profile: FloatArray) -> None:
    """Draw the first 20 m of a `profile` of the finest model at two steps, and the mean lengths."""
    left, right = panels(2)
    coarse, fine = models[0], models[-1]
    near = fine.grid <= 20
    x, z, every = fine.grid[near], profile[near], fine.segments // coarse.segments
    left.plot(x, z, color=BLUE, lw=0.8, label=f"Δ = {fine.step:g} m")
    left.plot(x[::every], z[::every], "o-", color=ORANGE, label=f"Δ = {coarse.step:g} m")
    left.set(xlabel=ROUTE, ylabel="depth (m)")
    legend_above(left)
    steps = [model.step for model in models]
    right.semilogx(steps, [model.expected_length() for model in models], "o-", color=BLUE)
    right.axhline(fine.grid[-1], color=GREY, ls=":", label="width of the strait")
    plain_ticks(right.xaxis, steps)
    right.invert_xaxis()
    right.set(xlabel="step Δ (m)", ylabel="mean length (m)")
    legend_above(right)


def control_and_mirror(lengths: FloatArray, control: FloatArray, mirrored: FloatArray) -> None:
    """Draw the length against the control variate, and against the mirrored profile's length."""
    left, right = panels(2, height=3.3)
    left.plot(control[:2000], lengths[:2000], ".", color=BLUE, ms=2)
    left.set(xlabel="sum of squared increments, Q (m²)", ylabel="length (m)")
    right.plot(mirrored[:2000], lengths[:2000], ".", color=RED, ms=2)
    right.set(xlabel="length of the mirrored profile (m)", ylabel="length (m)")
