"""The length of a profile (chapter 9)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from mclab.engine.arguments import finite_array
from mclab.engine.types import FloatArray

__all__ = ["length"]


def length(depths: ArrayLike, step: ArrayLike) -> FloatArray:
    """Return the length Σ √(Δ² + (Zᵢ − Zᵢ₋₁)²) of a profile, or of each row of profiles.

    `step` is the distance Δ between nodes: one number, or one per segment.

    Examples
    --------
    >>> print(length([0, -3, 0], 4))
    10.0
    >>> print(length([[0, -3, -3], [0, 0, 0]], [4, 1]))
    [6. 5.]
    """
    Z, delta = _checked(depths, step)
    L: FloatArray = np.hypot(delta, np.diff(Z)).sum(axis=-1)  # hypot(a, b) is √(a² + b²)
    return L


def _checked(depths: ArrayLike, step: ArrayLike) -> tuple[FloatArray, FloatArray]:
    z, steps = finite_array("depths", depths), finite_array("step", step)
    if z.ndim == 0 or z.shape[-1] < 2:
        raise ValueError(
            f"depths must have two nodes or more on its last axis, got shape {z.shape}"
        )
    if steps.shape not in {(), (z.shape[-1] - 1,)}:
        raise ValueError(
            f"step must be one number or {z.shape[-1] - 1}, one per segment, "
            f"got shape {steps.shape}; from positions, take np.diff(positions)"
        )
    if steps.min() <= 0:
        raise ValueError(f"step must be positive, got {steps.min():g}")
    return z, steps
