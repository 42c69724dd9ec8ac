"""Two pictures of an error bar (chapter 6).

`convergence` follows one run as its draws come in. `coverage` sets many runs side by side, and
shows which of their intervals miss the truth.
"""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy.special import ndtri

from mclab.engine.arguments import count, finite, finite_array, fraction
from mclab.plots.style import BLACK, BLUE, RED, SKY, axes, legend_above

_POINTS = 1000  # more than a figure has pixels across


def convergence(
    values: ArrayLike,
    truth: float | None = None,
    *,
    level: float = 0.95,
    start: int = 10,
    ylabel: str = "running mean",
    ax: Axes | None = None,
) -> Axes:
    """Draw the mean of the first n `values` against n, with the interval mean ± z·σ̂/√n.

    The curve begins at n = `start`, since the first few intervals are too wide to share its
    scale. The band holds the truth at each given n with probability `level`, not at all n at once.

    Examples
    --------
    >>> draws = np.exp(np.random.default_rng(0).random(10_000))
    >>> convergence(draws, np.e - 1).get_xscale()
    'log'
    """
    y = finite_array("values", values, ndim=1)
    if len(y) < 3:
        raise ValueError(f"values must hold at least 3 draws, got {len(y)}")
    truth = None if truth is None else finite("truth", truth)
    z = ndtri((1 + fraction("level", level)) / 2)
    start = count("start", start, minimum=2)
    n = np.unique(np.geomspace(start if start < len(y) else 2, len(y), _POINTS).round()).astype(int)

    # Welford's sum has no negative term, so it cannot cancel.
    means = y[0] + np.cumsum(y - y[0]) / np.arange(1, len(y) + 1)
    squares = np.cumsum(np.abs((y[1:] - means[:-1]) * (y[1:] - means[1:])))
    mean, margin = means[n - 1], z * np.sqrt(squares[n - 2] / (n - 1) / n)

    ax = axes(ax)
    ax.plot(n, mean, color=BLUE, label="estimate")
    band = f"{100 * level:g} % interval"
    ax.fill_between(n, mean - margin, mean + margin, color=SKY, alpha=0.35, lw=0, label=band)
    if truth is not None:
        ax.axhline(truth, color=BLACK, lw=1, label="truth")
    ax.set(xscale="log", xlim=(n[0], n[-1]), xlabel="number of draws", ylabel=ylabel)
    legend_above(ax)
    return ax


def coverage(
    intervals: ArrayLike, truth: float, *, ylabel: str = "interval", ax: Axes | None = None
) -> Axes:
    """Draw one `(low, high)` interval per run, and mark those that miss `truth`.

    Examples
    --------
    >>> ax = coverage([(0.9, 1.2), (0.7, 1.1), (1.1, 1.4)], truth=1)
    >>> ax.get_legend_handles_labels()[1]
    ['2 hold', '1 misses', 'truth']
    """
    ends = finite_array("intervals", intervals, ndim=2)
    if ends.shape[1] != 2:
        raise ValueError(f"intervals must have one row (low, high) per run, got shape {ends.shape}")
    low, high = ends.T
    if (low > high).any():
        raise ValueError(f"intervals must be (low, high), got {ends[(low > high).argmax()]}")
    truth = finite("truth", truth)
    holds = (low <= truth) & (truth <= high)
    run = np.arange(1, len(ends) + 1)

    ax = axes(ax)
    for chosen, colour, width, verbs in (
        (holds, BLUE, 1.1, ("hold", "holds")),
        (~holds, RED, 2.0, ("miss", "misses")),
    ):
        label = f"{chosen.sum()} {verbs[int(chosen.sum() == 1)]}"
        ax.vlines(run[chosen], low[chosen], high[chosen], color=colour, lw=width, label=label)
        # The dot keeps an interval of length 0 in sight.
        ax.plot(run[chosen], ends[chosen].mean(axis=1), "o", color=colour, ms=2 * width, mew=0)
    ax.axhline(truth, color=BLACK, lw=1, label="truth")
    ax.set(xlim=(0, len(ends) + 1), xlabel="run", ylabel=ylabel)
    ax.locator_params(axis="x", integer=True)
    legend_above(ax)
    return ax
