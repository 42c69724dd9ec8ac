"""Chapter 0: π from darts thrown at a square."""

import numpy as np
from matplotlib.figure import Figure

from mclab.explorers.controls import steps
from mclab.explorers.panel import Explorer
from mclab.plots.style import BLACK, BLUE, ORANGE, SKY, legend_above

THROWS = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000)


def draw_darts(figure: Figure, rng: np.random.Generator, n: int) -> str:
    """Draw the first `n` darts, and the estimate of π as they come in."""
    x, y = rng.random((n, 2)).T
    hit = x**2 + y**2 <= 1
    thrown = np.arange(1, n + 1)
    estimates = 4 * hit.cumsum() / thrown

    board, trace = figure.subplots(1, 2, width_ratios=(2, 3))
    size = float(np.clip(100 / np.sqrt(n), 1.5, 8))
    board.plot(x[hit], y[hit], ".", color=BLUE, ms=size, mew=0, label="hit")
    board.plot(x[~hit], y[~hit], ".", color=ORANGE, ms=size, mew=0, label="miss")
    angle = np.linspace(0, np.pi / 2, 100)
    board.plot(np.cos(angle), np.sin(angle), color=BLACK)
    board.set(xlim=(0, 1), ylim=(0, 1), xlabel="x", ylabel="y", aspect="equal")
    board.set(xticks=(0, 1), yticks=(0, 1))
    board.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, markerscale=9 / size)

    k = np.geomspace(THROWS[0] / 2, THROWS[-1], 100)
    margin = 1.96 * np.sqrt(np.pi * (4 - np.pi) / k)
    trace.fill_between(
        k, np.pi - margin, np.pi + margin, color=SKY, alpha=0.3, lw=0, label="19 times in 20"
    )
    trace.axhline(np.pi, color=BLACK, lw=1, label="π")
    trace.plot(thrown, estimates, color=BLUE, label="estimate")
    trace.set(xscale="log", xlim=(k[0], k[-1]), ylim=(2, 4.1), yticks=(2, 2.5, 3, 3.5, 4))
    trace.set(xlabel="darts thrown", ylabel="4 × share of hits")
    trace.set_xticks([10, 100, 1000, 10_000], ["10", "100", "1000", "10 000"])
    trace.minorticks_off()
    legend_above(trace)
    return (
        f"{hit.sum()} hits in {n} darts give {estimates[-1]:.4f}, "
        f"which is {abs(estimates[-1] - np.pi):.4f} away from π."
    )


def darts_explorer() -> Explorer:
    """The number of darts against the estimate of π."""
    return Explorer(
        draw_darts,
        {"n": steps("darts", THROWS, 500)},
        alt="Darts in a square with a quarter disc, and the estimate of π settling as they add up.",
    )
