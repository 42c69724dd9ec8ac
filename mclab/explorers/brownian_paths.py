"""Chapter 14: the crossings of a barrier that a grid misses, and what they do to a price."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtr

from mclab.engine.types import FloatArray
from mclab.explorers.controls import slider, steps
from mclab.explorers.panel import Explorer
from mclab.plots.style import BLACK, BLUE, GREY, RED, legend_above

START, RATE, SIGMA = 100.0, 0.05, 0.2  # the strike is START too, and the call lasts a year
TREND = RATE - SIGMA**2 / 2
DATES = (2, 4, 12, 26, 52, 156)
FINE = 624  # a multiple of each number of dates
PATHS = 12


def true_price(barrier: float) -> float:
    """Price the down-and-out call by reflection: a call, less one from the mirrored start."""
    starts = np.array([START, barrier**2 / START])
    d = (np.log(starts / START) + TREND) / SIGMA
    call, mirrored = starts * ndtr(d + SIGMA) - START * np.exp(-RATE) * ndtr(d)
    return float(call - (barrier / START) ** (2 * TREND / SIGMA**2) * mirrored)


@cache
def grid_price(barrier: float, dates: int) -> float:
    """Price the call watched on these dates, by carrying the law of ln(S/START) between them."""
    width, std = 0.003, SIGMA / np.sqrt(dates)
    x = np.arange(np.log(barrier / START) + width / 2, 1.2, width)
    reach = int(5.5 * std / width)

    def chance(move: FloatArray) -> FloatArray:
        z = (move - TREND / dates) / std
        return np.asarray(np.exp(-(z**2) / 2) * width / (std * np.sqrt(2 * np.pi)))

    alive, step = chance(x), chance(width * np.arange(-reach, reach + 1, dtype=np.float64))
    for _ in range(dates - 1):
        alive = np.convolve(alive, step)[reach:-reach]
    return float(np.exp(-RATE) * START * alive @ np.maximum(np.expm1(x), 0))


def draw_barrier(figure: Figure, rng: np.random.Generator, dates: int, barrier: int) -> str:
    """Draw a few prices over the barrier, and the option's price against the number of dates."""
    t = np.linspace(0, 1, FINE + 1)
    w = np.cumsum(rng.standard_normal((PATHS, FINE)), axis=1) / np.sqrt(FINE)
    paths = START * np.exp(TREND * t + SIGMA * np.pad(w, ((0, 0), (1, 0))))
    nodes = slice(None, None, FINE // dates)
    touches, seen = paths.min(axis=1) <= barrier, paths[:, nodes].min(axis=1) <= barrier

    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    kinds = {"safe": (~touches, BLUE), "seen": (seen, GREY), "missed": (touches & ~seen, RED)}
    for label, (chosen, color) in kinds.items():
        left.plot(t, paths[chosen].T, color=color, lw=0.7, alpha=1 if color == RED else 0.4)
        left.plot([], color=color, label=label)
    left.plot(t[nodes], paths[touches & ~seen, nodes].T, "o", color=BLACK, ms=3)
    left.axhline(barrier, color=BLACK, lw=1, label="barrier")
    left.set(xlim=(0, 1), xticks=(0, 0.5, 1), ylim=(70, 130), yticks=(80, 100, 120))
    left.set(xlabel="time (years)", ylabel="price of wheat")
    legend_above(left, 4)

    truth, prices = true_price(barrier), [grid_price(barrier, m) for m in DATES]
    here = DATES.index(dates)
    right.plot(prices, ".-", color=RED, label="on the grid")
    right.plot(here, prices[here], "o", color=RED, ms=9)
    right.axhline(truth, color=BLACK, lw=1, label="at all times")
    right.set_xticks(range(len(DATES)), map(str, DATES))
    right.set(ylim=(0, 11), yticks=(0, 5, 10), xlabel="dates", ylabel="price of the option")
    legend_above(right)
    return (
        f"{touches.sum()} of {PATHS} paths touch the barrier, and the grid sees {seen.sum()}. "
        f"It prices the option at {prices[here]:.2f} for {truth:.2f}: "
        f"a bias of {prices[here] - truth:.2f}."
    )


def barrier_explorer() -> Explorer:
    """The number of dates and the barrier, against the paths and the bias."""
    return Explorer(
        draw_barrier,
        {"dates": steps("dates", DATES, 12), "barrier": slider("barrier", 75, 99, 1, 90)},
        alt="Prices that may dip under a barrier between two dates, and the option's price on "
        "finer and finer grids, above the true one.",
    )
