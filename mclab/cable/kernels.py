"""How fast the seabed forgets: the covariance of two depths a distance h apart (chapters 9, 10).

With r = |h|/a, the correlation is

    exponential   exp(−r)                          continuous, and nowhere smooth
    matern32      (1 + √3·r)·exp(−√3·r)            has a slope
    matern52      (1 + √5·r + 5r²/3)·exp(−√5·r)    has a slope and a curvature
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from mclab.engine.arguments import choice, finite_array, positive
from mclab.engine.types import FloatArray

__all__ = ["covariance"]

KERNELS = "exponential", "matern32", "matern52"


def covariance(
    h: ArrayLike, *, variance: float, scale: float, kernel: str = "exponential"
) -> FloatArray:
    """Return the covariance C(h) of two depths `h` apart, for a number or an array of distances.

    Examples
    --------
    >>> print(covariance([0, 50, -50], variance=12, scale=50).round(3))
    [12.     4.415  4.415]
    """
    sigma2, h = positive("variance", variance), finite_array("h", h)
    a, kernel = positive("scale", scale), choice("kernel", kernel, KERNELS)
    # Beyond 100 scales, C is below 1e-43·σ². The cap keeps out subnormal numbers, which are slow.
    r = np.minimum(np.abs(h), 100 * a) / a
    correlation: FloatArray
    if kernel == "exponential":
        correlation = np.exp(-r)
    elif kernel == "matern32":
        s = 3**0.5 * r
        correlation = (1 + s) * np.exp(-s)
    else:
        s = 5**0.5 * r
        correlation = (1 + s + s * s / 3) * np.exp(-s)
    return sigma2 * correlation
