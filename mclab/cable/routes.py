"""Real seabeds, from coast to coast, cut from NOAA's ETOPO5 grid (chapter 10).

>>> route_names()[0]
'california_hawaii'
>>> route = load_route("penmarch_bermuda")
>>> print(f"{len(route.depths)} depths over {route.positions[-1] / 1000:.0f} km")
571 depths over 5275 km
"""

from __future__ import annotations

import numpy as np

from mclab.cable.survey import Soundings, read_soundings
from mclab.engine.arguments import choice
from mclab.engine.material import DATA
from mclab.engine.types import FloatArray

__all__ = ["charted_routes", "load_route", "route_names"]


def route_names() -> list[str]:
    """Return the names of the routes that come with the course."""
    return sorted(file.stem for file in (DATA / "routes").glob("*.csv"))


def load_route(name: str) -> Soundings:
    """Return a route's positions and depths in metres, at equal steps of about 9 km."""
    return read_soundings(DATA / "routes" / f"{choice('name', name, route_names())}.csv")


def charted_routes() -> tuple[FloatArray, FloatArray]:
    """Return 201 positions, and the depths there on 400 random routes: a row each, in metres.

    The routes were drawn independently, in regions that `calibrated_length` has not seen.
    """
    with np.load(DATA / "calibration" / "held_out.npz") as file:
        depths = file["depths"].astype(float)
    return 9260.0 * np.arange(depths.shape[1]), depths
