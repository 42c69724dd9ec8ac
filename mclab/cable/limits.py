"""The sizes that the cable model accepts, and the checks on a survey's two arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from mclab.engine.arguments import choice, finite, finite_array, non_negative, positive
from mclab.engine.types import FloatArray

PARAMETERS = "mean", "variance", "scale", "noise"
MAX_SOUNDINGS = 2_000_000
MAX_SEGMENTS = 5_000_000
MAX_DENSE_NODES = 6_000
"""Nodes of a Matérn seabed, whose covariance is an N × N matrix."""
MAX_DENSE_FIT = 2_500
"""Soundings in a Matérn fit, which factors their covariance some dozens of times."""
MAX_VALUES = 250_000_000
"""Numbers in the array that `sample` or `lengths` returns: 2 GB."""
MAX_MAGNITUDE = 1e30
"""Far beyond any sea, and small enough that no product in the model overflows or vanishes."""


def at_most(what: str, value: int, limit: int, advice: str) -> None:
    """Refuse a `value` above `limit`, with advice on what to do instead."""
    if value > limit:
        raise ValueError(f"too many {what}: {value:,} where the limit is {limit:,}; {advice}")


def moderate(name: str, value: float, *, smallest: float = 0.0) -> float:
    """Return a number whose size floating point can work with."""
    if not smallest <= abs(value) <= MAX_MAGNITUDE:
        raise ValueError(
            f"{name} must have a size between {smallest:g} and {MAX_MAGNITUDE:g}, got {value:g}"
        )
    return value


def parameter(name: str, value: object) -> float:
    """Return one of the model's `PARAMETERS`, checked."""
    if name in {"variance", "scale"}:
        return moderate(name, positive(name, value), smallest=1 / MAX_MAGNITUDE)
    return moderate(name, (finite if name == "mean" else non_negative)(name, value))


def precision(dtype: DTypeLike, size: float) -> np.dtype[Any]:
    """Return float64 or float32, but refuse that if the square of `size` is beyond its range."""
    try:
        name = np.dtype(dtype).name
    except TypeError:
        name = repr(dtype)
    if name == "float32" and not 1e-9 < size < 1e15:
        raise ValueError(f"dtype float32 cannot work with distances of {size:.3g} m: use float64")
    return np.dtype(choice("dtype", name, ("float64", "float32")))


def sorted_soundings(
    positions: ArrayLike, depths: ArrayLike, *, noisy: bool
) -> tuple[FloatArray, FloatArray]:
    """Return copies of the soundings, in order along the route.

    Exact soundings that repeat are merged. Noisy ones are all kept: each brings information.
    """
    x = finite_array("positions", positions, ndim=1)
    z = finite_array("depths", depths, ndim=1)
    if len(x) != len(z):
        raise ValueError(f"positions and depths must have one length, got {len(x)} and {len(z)}")
    at_most("soundings", len(x), MAX_SOUNDINGS, "thin the survey, or study the route in parts")
    moderate("positions", np.abs(x).max())
    moderate("depths", np.abs(z).max())
    order = np.argsort(x, kind="stable")
    x, z = x[order], z[order]
    if x[0] == x[-1]:
        raise ValueError(f"a route needs soundings at two positions at least, got only {x[0]:g}")
    moderate("the span of positions", x[-1] - x[0], smallest=1 / MAX_MAGNITUDE)
    if noisy:
        return x, z
    repeated = np.diff(x) == 0
    for i in np.flatnonzero(repeated & (np.diff(z) != 0))[:1]:
        raise ValueError(
            f"two depths, {z[i]:g} and {z[i + 1]:g}, at position {x[i]:g}: "
            "keep one, or set noise to the standard deviation of a sounding's error"
        )
    keep = np.append(True, ~repeated)
    return x[keep], z[keep]
