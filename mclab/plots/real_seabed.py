"""The figures of chapter 10: models fitted to a sparse survey, against the seabed that it hid."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from scipy import special

from mclab.cable.profiles import length
from mclab.cable.seabed import Seabed
from mclab.cable.survey import Soundings
from mclab.cable.variograms import Variogram
from mclab.engine.types import FloatArray
from mclab.plots.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    SKY,
    legend_above,
    panels,
    plain_ticks,
)

KERNEL_NAMES = {"exponential": "exponential", "matern32": "Matérn 3/2", "matern52": "Matérn 5/2"}
ROUTE_NAMES = {
    "penmarch_bermuda": "Penmarc'h – Bermuda",
    "california_hawaii": "California – Hawaii",
    "japan_hawaii": "Japan – Hawaii",
    "marseille_algiers": "Marseille – Algiers",
    "scotland_norway": "Scotland – Norway",
}
_LOOKS = {"exponential": (BLUE, "-"), "matern32": (ORANGE, "--"), "matern52": (GREEN, ":")}
_ALONG = "distance along the route (km)"


def survey(positions: FloatArray, depths: FloatArray) -> None:
    """Draw the soundings, joined by straight lines."""
    (ax,) = panels(1, height=2.9)
    ax.plot(positions / 1000, depths, "o-", color=GREY, lw=0.8, ms=3.5, mfc=BLACK, mew=0)
    ax.set(xlabel=_ALONG, ylabel="depth (m)")


def kernels(seabeds: Mapping[str, Seabed], rng: np.random.Generator) -> None:
    """Draw each kernel's variogram, and a profile that it gives."""
    left, right = panels(2, height=3.3, width_ratios=(2, 3))
    for row, (kernel, seabed) in enumerate(seabeds.items()):
        color, dashes = _LOOKS[kernel]
        h = np.linspace(0, 3 * seabed.scale, 200)
        left.plot(h, seabed.variogram(h), dashes, color=color, label=KERNEL_NAMES[kernel])
        profile = seabed.sample(1, rng=rng)[0]
        right.plot(seabed.grid, profile - 15 * row, color=color, lw=1.1, label=KERNEL_NAMES[kernel])
    left.set(xlabel="distance h (m)", ylabel="variogram γ(h) (m²)")
    left.legend(loc="lower right")
    right.set(xlabel="distance along the route (m)", ylabel="depth (m), shifted by 15 m each")
    legend_above(right)


def variograms(found: Variogram, models: Mapping[str, Seabed]) -> None:
    """Draw the survey's variogram and the models', far and near."""
    far, near = panels(2, height=3.4)
    for ax, reach in (far, found.lags[-1]), (near, 1.15 * found.lags[0]):
        h, shown = np.linspace(0, reach, 200), found.lags <= reach
        for kernel, model in models.items():
            color, dashes = _LOOKS[kernel]
            gamma = model.variogram(h) / 1e6
            ax.plot(h / 1000, gamma, dashes, color=color, label=KERNEL_NAMES[kernel])
        x, y = found.lags[shown] / 1000, found.values[shown] / 1e6
        ax.plot(x, y, "o", color=BLACK, ms=4.5, label="survey")
        ax.set(xlabel="distance h (km)", ylabel="variogram γ(h) (km²)")
    near.axvspan(0, found.lags[0] / 1000, color=GREY, alpha=0.2, lw=0, label="no pair so close")
    far.figure.legend(*near.get_legend_handles_labels(), loc="outside upper center", ncols=5)


def residuals(model: Seabed) -> None:
    """Draw the leave-one-out residuals along the route, and against normal quantiles."""
    values, x = model.leave_one_out().residuals, model.positions / 1000
    along, qq = panels(2, height=3.4, width_ratios=(2, 1))
    along.axhspan(-1.96, 1.96, color=SKY, alpha=0.3, lw=0, label="95 % under the model")
    along.vlines(x, 0, values, color=np.where(abs(values) > 1.96, RED, BLUE).tolist(), lw=1.8)
    along.set(xlabel=_ALONG, ylabel="leave-one-out residual")
    legend_above(along)
    normal = special.ndtri((np.arange(len(values)) + 0.5) / len(values))
    qq.plot(normal, normal, color=BLACK, lw=1, label="N(0, 1)")
    qq.plot(normal, np.sort(values), "o", color=BLUE, ms=3, label="residuals")
    qq.set(xlabel="normal quantile", ylabel="sorted residuals")
    legend_above(qq)


def band_and_truth(ax: Axes, model: Seabed, truth: FloatArray) -> None:
    """Draw the model's 95 % band, the true depths, and those that fall outside the band."""
    x, mean = model.grid / 1000, model.conditional_mean
    margin = 1.96 * np.sqrt(model.conditional_variance)
    outside = abs(truth - mean) > margin + 1e-6
    ax.fill_between(x, mean - margin, mean + margin, color=SKY, alpha=0.5, lw=0, label="95 % band")
    ax.plot(x, truth, color=BLACK, lw=0.9, label="true seabed")
    ax.plot(x[outside], truth[outside], "o", color=RED, ms=3.5, mew=0, label="outside")
    ax.set(xlabel=_ALONG, ylabel="depth (m)")


def reveal(model: Seabed, truth: FloatArray) -> None:
    """Draw the hidden depths over the band that should hold them."""
    (ax,) = panels(1)
    band_and_truth(ax, model, truth)
    legend_above(ax)


def verdicts(
    routes: Mapping[str, Soundings], intervals: Mapping[tuple[str, str], FloatArray]
) -> None:
    """Draw each route, and beside it each kernel's interval for the excess, over the true one."""
    _, rows = plt.subplots(len(routes), 2, figsize=(9.0, 8.0), width_ratios=(3, 2))
    for (name, route), (left, right) in zip(routes.items(), rows, strict=True):
        x, z = route.positions, route.depths
        left.plot(x / 1000, z, color=BLACK, lw=0.9)
        left.set_title(ROUTE_NAMES[name], loc="left", fontsize=10)
        left.set(ylabel="depth (m)")
        truth = length(z, np.diff(x)) - x[-1]
        for row, (kernel, (color, _)) in enumerate(_LOOKS.items()):
            right.hlines(-row, *intervals[name, kernel] / truth, color=color, lw=7)
        right.axvline(1, color=BLACK, lw=1.2)
        right.set(xscale="log", xlim=(0.3, 25), ylim=(-2.6, 0.6))
        plain_ticks(right.xaxis, [0.5, 1, 2, 5, 10, 20])
        right.set_yticks([0, -1, -2], list(KERNEL_NAMES.values()))
    left.set(xlabel=_ALONG)
    right.set(xlabel="95 % interval ÷ true excess")


def excess_by_step(
    route: Soundings, models: Mapping[str, Seabed], rng: np.random.Generator
) -> None:
    """Draw the excess measured at several steps: the true one, and each model's mean."""
    x, strides = route.positions, np.array([1, 2, 3, 5, 10, 15, 30])
    steps = strides * x[1] / 1000

    def excesses(profiles: FloatArray) -> list[float]:
        return [np.mean(length(profiles[..., ::k], k * x[1])) - x[-1] for k in strides]

    (ax,) = panels(1)
    for kernel, model in models.items():
        color, dashes = _LOOKS[kernel]
        means = excesses(model.sample(200, rng=rng))
        ax.loglog(steps, means, dashes, color=color, label=KERNEL_NAMES[kernel])
    ax.plot(steps, excesses(route.depths), "o-", color=BLACK, ms=4, label="true seabed")
    gap = np.diff(model.positions)[0] / 1000
    ax.axvspan(steps[0], gap, color=GREY, alpha=0.15, lw=0, label="finer than the survey")
    plain_ticks(ax.xaxis, [10, 20, 50, 100, 200])
    plain_ticks(ax.yaxis, [100, 200, 500, 1000])
    ax.set(xlabel="step at which the length is measured (km)", ylabel="excess (m)")
    legend_above(ax, 5)


def increments(grid: FloatArray, truth: FloatArray, simulated: FloatArray) -> None:
    """Draw the true increments above those of a simulated profile, on one scale."""
    _, (top, bottom) = plt.subplots(2, 1, figsize=(9.0, 4.0), sharex=True, sharey=True)
    for ax, z, color, label in (top, truth, BLACK, "true"), (bottom, simulated, BLUE, "simulated"):
        ax.vlines(grid[1:] / 1000, 0, np.diff(z), color=color, lw=0.9)
        ax.set_title(f"{label} seabed", loc="left", fontsize=10)
        ax.set(ylabel="increment (m)")
    bottom.set(xlabel=_ALONG)


def scores(lost: FloatArray, added: FloatArray) -> None:
    """Draw what each seabed adds against what its survey loses, and the law of their ratio."""
    cloud, law = panels(2, height=3.4)
    cloud.loglog(lost, added, "o", color=BLUE, ms=3, mew=0, alpha=0.7)
    cloud.set(xlabel="d, lost when soundings are dropped (m)", ylabel="A, added by the seabed (m)")
    ratios = added / lost
    law.hist(ratios, np.geomspace(ratios.min(), ratios.max(), 25).tolist(), color=BLUE)
    law.set(xscale="log", xlabel="score S = A / d", ylabel="routes")
    law.xaxis.set_major_formatter("{x:g}")


def ranks(found: FloatArray, n: int, low: int, high: int) -> None:
    """Draw the ranks of new scores among `n` others. Those from low + 1 to high are hits."""
    (ax,) = panels(1, height=2.9)
    shares, edges = np.histogram(found, np.arange(n + 2) + 0.5, density=True)
    hit = (low < edges[:-1]) & (edges[:-1] < high)
    ax.stairs(shares * hit, edges, fill=True, color=SKY, label="the interval holds")
    ax.stairs(shares * ~hit, edges, fill=True, color=RED, label="it misses")
    ax.axhline(1 / (n + 1), color=BLACK, lw=1.2, label="1 / (n + 1)")
    ax.set(xlabel="rank of the new route's score", ylabel="share of the trials")
    legend_above(ax)
