"""Coordinates that are given vertex by vertex."""

from collections.abc import Sequence

import numpy as np

from relaxpq._graph.ids import Ids
from relaxpq._support.aliases import Array
from relaxpq._support.warn import warn


def coordinates_of(points: Sequence[tuple[float, float] | None], ids: Ids) -> Array | None:
    """NaN for a vertex that has none, unless none has any."""
    lacking = [vertex for vertex, point in enumerate(points) if point is None]
    if len(lacking) == len(points):
        return None
    if lacking:
        others = f" and {len(lacking) - 1} more have" if lacking[1:] else " has"
        warn(f"{ids.name(lacking[0])}{others} no position, and so NaN for coordinates")
    return np.array([point or (np.nan, np.nan) for point in points], np.float64)


def as_keys(coordinates: Array) -> Array:
    """One number for each point, which numpy can sort and compare."""
    return np.ascontiguousarray(coordinates, np.float64).view(np.complex128).reshape(-1)
