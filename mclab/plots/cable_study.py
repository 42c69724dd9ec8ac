"""The figure that `mclab cable --plot` writes."""

import math
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mclab.cable.studies import Study
from mclab.engine.types import FloatArray, Seed
from mclab.plots.cable import length_law, seabed_profiles
from mclab.plots.style import GREEN, STYLE, legend_above


def study_figure(
    study: Study,
    *,
    rng: Seed = None,
    interval: tuple[float, float] | None = None,
    order: float | None = None,
) -> Figure:
    """Draw the seabed with a few of its possible profiles, above the model's law of the length.

    A calibrated `interval` and `order` are drawn over that law.
    """
    figure, seabed = Figure(figsize=(9.0, 7.0)), study.seabed
    above, below = figure.subplots(2)
    unit = "km" if study.straight_line >= 20_000 else "m"
    seabed_profiles(seabed, seabed.sample(3, rng=rng), unit=unit, ax=above)
    # A long route's lengths differ by a few metres: in km their ticks would be all decimals.
    wide = np.ptp([*study.prediction_interval, *(interval or ())]) >= 2_500
    unit, metres = ("km", 1000) if wide else ("m", 1)
    if study.fit_std_error:
        # A poor fit gives a few huge lengths, which would squeeze the others into one bar.
        low = study.lengths.min()
        high = max(study.order, np.quantile(study.lengths, 0.999))
        bins = min(math.ceil(50 * np.ptp(study.lengths) / (high - low)), 5_000)
        length_law(study.lengths, study.threshold, unit=unit, bins=bins, ax=below)
        margin = 0.05 * (high - low)
        below.set_xlim((low - margin) / metres, (high + margin) / metres)
        if interval is None:
            below.set_xlabel(f"length of the cable, with the error of the fit ({unit})")
    else:
        length_law(study.lengths, study.threshold, unit=unit, ax=below)
    if interval is not None:
        _add_calibration(below, np.divide(interval, metres), order and order / metres)
    headline, source = (study.order, "model") if order is None else (order, "calibrated")
    figure.suptitle(
        f"Order {study.rounded_up(headline) if order else headline:,.{study.decimals}f} m for a "
        f"risk of {100 * study.risk:g} % ({source}; step {seabed.step:.5g} m)"
        + ", but see the report's warnings"
        * bool(study.warnings and order is None)
    )
    return figure


def _add_calibration(ax: Axes, interval: FloatArray, order: float | None) -> None:
    handles, labels = ax.get_legend_handles_labels()
    for handle, label in zip(handles, labels, strict=True):
        handle.set_label(f"model: {label}")
    ends, top = [*ax.get_xlim(), *interval, order or interval[1]], ax.get_ylim()[1]
    ax.plot(
        interval, [1.05 * top] * 2, "|-", color=GREEN, lw=3, ms=12, mew=2, label="calibrated 95 %"
    )
    if order is not None:
        ax.axvline(order, color=GREEN, ls="-.", label="calibrated order")
    margin = 0.03 * np.ptp(ends)
    ax.set(xlim=(min(ends) - margin, max(ends) + margin), ylim=(0, 1.15 * top))
    legend_above(ax, 3)


def save_study(study: Study, path: Path, *, rng: Seed = None, **calibrated: Any) -> None:
    """Write that figure, in the format that the path's suffix names."""
    with mpl.rc_context(STYLE):
        study_figure(study, rng=rng, **calibrated).savefig(path, dpi=130)
