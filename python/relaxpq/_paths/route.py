"""One path and its length."""

from typing import NamedTuple

from relaxpq._support.aliases import Int32Array


class Route(NamedTuple):
    distance: float
    vertices: Int32Array
