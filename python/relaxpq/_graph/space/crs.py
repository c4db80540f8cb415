"""Coordinate reference systems, as text that pyproj reads."""

import functools
import json
from typing import Any

import numpy as np

from relaxpq._support.aliases import Array
from relaxpq._support.extras import require

DEGREES = "EPSG:4326"
# These need no pyproj. Longitude always comes first here, whatever a system's own order is.
_SAME_AS_DEGREES = (DEGREES, "OGC:CRS84")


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
