"""Chapter 10: a model fitted to a thinned survey, against the seabed that was hidden from it."""

import warnings
from functools import cache, lru_cache, partial

import numpy as np
from matplotlib.figure import Figure

from mclab.cable.calibration import FEWEST_SOUNDINGS, calibrated_length
from mclab.cable.fitting import fit
from mclab.cable.profiles import length
from mclab.cable.routes import load_route
from mclab.cable.seabed import Seabed
from mclab.engine.reliability import ReliabilityWarning
from mclab.explorers.controls import menu, steps
from mclab.explorers.panel import Explorer
from mclab.plots.real_seabed import KERNEL_NAMES, ROUTE_NAMES, band_and_truth
from mclab.plots.style import BLACK, BLUE, GREEN, GREY, legend_above

PATHS = 300
_ROUTES = {label: name for name, label in ROUTE_NAMES.items()}
_KERNELS = {label: name for name, label in KERNEL_NAMES.items()}
_route = cache(load_route)


@lru_cache(maxsize=16)
def _model(name: str, every: int, kernel: str) -> Seabed:
    x, z = _route(name).positions, _route(name).depths
    kept = np.append(np.arange(0, len(x) - 1, every), len(x) - 1)
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):  # the caption tells
        return fit(x[kept], z[kept], kernel=kernel, segments=len(x) - 1)


def draw_survey(
    figure: Figure,
    rng: np.random.Generator,
    every: int,
    route: str,
    kernel: str,
    *,
    calibrated: bool = False,
) -> str:
    """Fit one depth in `every`; draw the band, and the law of the excess, against the truth."""
    depths, model = _route(_ROUTES[route]).depths, _model(_ROUTES[route], every, _KERNELS[kernel])
    straight = model.grid[-1]
    excess = model.lengths(PATHS, rng=rng) - straight
    truth = length(depths, model.step) - straight
    least = length(model.depths, np.diff(model.positions)) - straight
    low, high = np.quantile(excess, [0.025, 0.975])

    figure.subplots_adjust(left=0.1)
    profile, law = figure.subplots(1, 2, width_ratios=(3, 2))
    band_and_truth(profile, model, depths)
    profile.locator_params(nbins=4)
    legend_above(profile)
    law.stairs(*np.histogram(excess, 15), fill=True, color=BLUE, label="model")
    law.axvline(truth, color=BLACK, label="truth")
    law.axvline(least, color=GREY, ls="--", label="least")

    verdict = "is too low" if high < truth else "is too high" if low > truth else "holds"
    digits = 0 if truth > 100 else 2
    caption = (
        f"From {len(model.positions)} soundings the model puts the excess between "
        f"{low:.{digits}f} and {high:.{digits}f} m. It is {truth:.{digits}f} m: the interval "
        f"{verdict}. The fit gave {'a warning' if model.warnings else 'no warning'}."
    )
    reach = max(truth, excess.max())
    if calibrated and len(model.positions) < FEWEST_SOUNDINGS:
        caption += " The soundings are too few to calibrate."
    elif calibrated:
        ends = calibrated_length(model.positions, model.depths, model.step).interval()
        low, high = np.subtract(ends, straight)
        top, reach = law.get_ylim()[1], max(reach, high)
        law.plot([low, high], [top, top], "|-", color=GREEN, ms=10, mew=2, label="calibrated")
        verdict = "holds" if low <= truth <= high else "misses"
        caption += f" The calibrated one, {low:.{digits}f} to {high:.{digits}f} m, {verdict}."
    law.set(xlim=(0, 1.1 * reach), xlabel="excess (m)", ylabel="simulations")
    law.locator_params(nbins=4)
    legend_above(law, 2 if calibrated else 3)
    return caption


def survey_explorer(*, calibrated: bool = False) -> Explorer:
    """The density of the survey, the route and the kernel, against the hidden truth.

    With `calibrated`, the interval of `cable.calibrated_length` is drawn too.
    """
    return Explorer(
        partial(draw_survey, calibrated=calibrated),
        {
            "every": steps("keep one depth in", (2, 3, 4, 5, 7, 10), 5),
            "route": menu("route", tuple(_ROUTES), ROUTE_NAMES["penmarch_bermuda"]),
            "kernel": menu("kernel", tuple(_KERNELS), "exponential"),
        },
        alt="A true seabed in a fitted model's band, and the true excess beside the predicted law.",
    )
