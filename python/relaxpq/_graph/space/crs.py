"""Coordinate reference systems, as text that pyproj reads."""

from __future__ import annotations

import functools
import json
import math
from typing import Any, NamedTuple

import numpy as np

from relaxpq._support.aliases import Array
from relaxpq._support.extras import require
from relaxpq._support.warn import warn

DEGREES = "EPSG:4326"
# These need no pyproj. Longitude always comes first here, whatever a system's own order is.
_SAME_AS_DEGREES = (DEGREES, "OGC:CRS84", "EPSG:4979")


def crs_text(crs: Any) -> str | None:
    """From pyproj's object, from text, or from PROJJSON as a dict."""
    if isinstance(crs, dict):
        known = crs.get("id")
        if isinstance(known, dict) and {"authority", "code"} <= set(known):
            return f"{known['authority']}:{known['code']}"
        return json.dumps(crs)
    if isinstance(crs, str):
        return crs.upper() if crs.upper().startswith("EPSG:") else crs or None
    return str(crs.to_string()) if hasattr(crs, "to_wkt") else None


def is_degrees(crs: str) -> bool:
    return crs in _SAME_AS_DEGREES


def warn_if_mercator(crs: str | None) -> None:
    if crs == "EPSG:3857":
        warn("Web Mercator's lengths are metres only at the equator: use to_crs(4326) first")


class Surface(NamedTuple):
    """What coordinates lie on, and so how they give metres."""

    size: float
    """An ellipsoid's radius at the equator, or the length of a plane's unit."""
    flattening: float | None = None
    degrees_per_unit: float = 1

    @staticmethod
    def of(crs: str | None) -> Surface:
        """With no CRS it is a plane, and lengths are in the coordinates' unit."""
        if crs is None or is_degrees(crs):
            return PLANE if crs is None else WGS84
        system = parsed(crs)
        unit = system.axis_info[0].unit_conversion_factor if system.axis_info else 1
        if not system.is_geographic:
            return Surface(unit)
        radius = system.ellipsoid.semi_major_metre
        polar = system.ellipsoid.semi_minor_metre
        return Surface(radius, 1 - polar / radius, round(math.degrees(unit), 12))

    @staticmethod
    def of_or_plane(crs: str | None, points: Array) -> Surface:
        """For lengths that are only compared, where a CRS that does not fit is no fault."""
        surface = Surface.of(crs)
        return surface if not surface.is_curved or surface.fits(points) else PLANE

    @property
    def is_curved(self) -> bool:
        return self.flattening is not None

    @property
    def shape(self) -> tuple[float, float | None]:
        """As the core takes it, for points in degrees."""
        return self.size, self.flattening

    @property
    def squared_eccentricity(self) -> float:
        return (self.flattening or 0) * (2 - (self.flattening or 0))

    def fits(self, points: Array) -> bool:
        return not (np.abs(points) > np.array([720, 90]) / self.degrees_per_unit).any()

    def check(self, points: Array) -> None:
        if not self.fits(points):
            example = points[np.nan_to_num(np.abs(points[:, 1])).argmax()]
            raise ValueError(
                f"the CRS has longitudes and latitudes, but a point is at {tuple(example.tolist())}"
            )

    def in_space(self, points: Array) -> Array:
        """Three coordinates in metres, between which short distances are those on the surface."""
        if self.flattening is None:
            return np.column_stack([points * self.size, np.zeros(len(points))])
        self.check(points)
        lon, lat = np.radians(points * self.degrees_per_unit).T
        squared = self.squared_eccentricity
        radius = self.size / np.sqrt(1 - squared * np.sin(lat) ** 2)
        level = radius * np.cos(lat)
        height = radius * (1 - squared) * np.sin(lat)
        return np.column_stack([level * np.cos(lon), level * np.sin(lon), height])


PLANE = Surface(1)
WGS84 = Surface(6_378_137, 1 / 298.257223563)


@functools.lru_cache(maxsize=16)
def parsed(crs: str) -> Any:
    pyproj = require("pyproj", "Using the graph's CRS")
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError as error:
        raise ValueError(f"the CRS cannot be read: {error}") from None


def are_alike(first: str, second: str) -> bool:
    return first == second or bool(parsed(first).equals(parsed(second), ignore_axis_order=True))


def transformed(coordinates: Array, crs: str, wanted: str) -> Array:
    """NaN where a point has no place in the system that is `wanted`."""
    if crs == wanted or (is_degrees(crs) and is_degrees(wanted)):
        return coordinates
    # pyproj takes an array of one for a scalar, which numpy warns of.
    axes = coordinates.T.tolist() if len(coordinates) == 1 else coordinates.T
    moved = np.column_stack(_transformer(crs, wanted).transform(*axes))
    return np.where(np.isfinite(moved), moved, np.nan)


@functools.lru_cache(maxsize=16)
def _transformer(crs: str, wanted: str) -> Any:
    pyproj = require("pyproj", "Using the graph's CRS")
    try:
        return pyproj.Transformer.from_crs(parsed(crs), parsed(wanted), always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise ValueError(
            f"there is no way from the CRS {crs[:60]} to {wanted[:60]}: {error}"
        ) from None
