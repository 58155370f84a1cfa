"""Distances and bends between stations."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Point = tuple[float, float, float]

_EARTH_RADIUS_KM = 6371.0


def positions_km(places: pd.DataFrame) -> NDArray[np.float64]:
    """Each place's `lat` and `lon` as a point in space, all NaN where they are unknown.

    A straight line between such points is within 0.1% of the great circle up to 950 km.
    """
    lat, lon = np.radians(places[["lat", "lon"]].to_numpy(float)).T
    directions = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return np.asarray(_EARTH_RADIUS_KM * np.column_stack(directions))


def turn_degrees(before: Point, at: Point, after: Point) -> float:
    """How sharply a way bends at a point: 0 is straight on, and 180 is straight back."""
    inward, outward = math.dist(before, at), math.dist(at, after)
    if not inward or not outward:
        return 0.0
    cosine = (math.dist(before, after) ** 2 - inward**2 - outward**2) / (2 * inward * outward)
    return math.degrees(math.acos(max(-1.0, min(1.0, cosine))))
