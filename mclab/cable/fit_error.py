"""How far the error of the fit may move the length (chapter 10).

Fitted parameters θ are off by an error whose covariance is about I⁻¹, where the information I is
the mean curvature of the log-likelihood. A function of θ with gradient g is then off by about
√(gᵀI⁻¹g): this is the delta method. We apply it to the logarithm of the part of the
mean length that the model supplies, because that part is nearly proportional to σ².

The likelihood is a product of normal densities, one for each sounding given those before it. With
eᵢ the error of that prediction and vᵢ its variance, I = Σ ∇eᵢ∇eᵢᵀ/vᵢ + ½·∇ln vᵢ∇ln vᵢᵀ.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np

from mclab.cable.profiles import length
from mclab.cable.seabed import Seabed
from mclab.engine.types import FloatArray

NUDGE = 1e-3
"""The step of the finite differences."""
LARGEST = 0.6
"""The largest relative error that `study` allows for. From 0.71 on, its variance is infinite."""


@dataclass(frozen=True)
class FitError:
    """The error of a mean length `floor + supplied`. The default is that of known parameters."""

    floor: float = 0.0
    """The least length that the soundings allow, whatever the parameters."""
    supplied: float = 0.0
    """What the model adds to it, on average."""
    relative: float = 0.0
    """The standard error of `supplied`, as a share of it."""

    @property
    def std_error(self) -> float:
        """The standard error of the mean length, in metres."""
        return self.supplied * self.relative


def fit_error(seabed: Seabed) -> FitError:
    """Return the error that the parameters in `seabed.fitted` leave in its mean length."""
    if not seabed.fitted:
        return FitError()
    x, z = seabed.positions, seabed.depths
    exact = seabed.noise == 0 and "noise" not in seabed.fitted
    floor = float(length(z, np.diff(x)) if exact else x[-1] - x[0])
    supplied = seabed.expected_length() - floor
    if supplied < 1e-10 * floor:  # every node is a sounding, or only rounding is left
        return FitError()

    errors, variances = _predictions(seabed)
    gradient, rows = [], []
    for name in seabed.fitted:
        other = _nudged(seabed, name, variances.min())
        new_errors, new_variances = _predictions(other)
        gradient.append(np.log((other.expected_length() - floor) / supplied))
        shifts = (new_errors - errors) / np.sqrt(variances)
        rows.append(np.append(shifts, np.log(new_variances / variances) / np.sqrt(2)))
    g, slopes = np.array(gradient) / NUDGE, np.array(rows) / NUDGE
    # Where the likelihood is flat, the identity stands in: the parameter is known to a factor e.
    information = slopes @ slopes.T + np.eye(len(g))
    return FitError(floor, supplied, float(np.sqrt(g @ np.linalg.solve(information, g))))


def _predictions(seabed: Seabed) -> tuple[FloatArray, FloatArray]:
    """Return the error of predicting each sounding from those before it, and its variance."""
    factor = seabed._soundings()
    errors = factor.whiten(seabed.depths - seabed.mean) * np.sqrt(factor.pivots)
    return errors, seabed.variance * factor.pivots


def _nudged(seabed: Seabed, name: str, least_variance: float) -> Seabed:
    """Move one parameter a little, in the direction that keeps the soundings' matrix regular."""
    values = {
        "mean": seabed.mean + NUDGE * seabed.variance**0.5,
        "variance": seabed.variance * np.exp(-NUDGE),
        "scale": seabed.scale * np.exp(-NUDGE),
        "noise": (seabed.noise**2 + NUDGE * least_variance) ** 0.5,  # a fitted noise may be 0
    }
    return dataclasses.replace(seabed, **{name: values[name]})
