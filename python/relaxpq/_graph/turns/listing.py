"""Every pair of arcs that meet, with its angle and its cost."""

from typing import NamedTuple

import numpy as np

from relaxpq._graph.space.crs import Surface
from relaxpq._graph.space.lines import Lines
from relaxpq._graph.space.streets import Streets
from relaxpq._graph.turns.states import TurnStates
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.memory import check_room


class Turns(NamedTuple):
    """Every pair of arcs that meet, as a named tuple of arrays with an entry for each.

    Attributes
    ----------
    links : ndarray of int, of shape (n, 2)
        The link that arrives, and the one that leaves.
    via : ndarray of int32
        The vertex between them.
    angles : ndarray of float64
        Degrees from straight on, right being positive. To turn back is 180. NaN with no
        coordinates.
    costs : ndarray of float64
        What the rules about just these two links add, a U-turn's cost included. `inf` is a ban.

    Examples
    --------
    >>> import relaxpq as rq
    >>> corner = rq.Graph([0, 1, 2, 2], [1, 2], coordinates=[[0, 0], [0, 1], [1, 1]]).turns()
    >>> corner.links.tolist(), corner.via.tolist(), corner.angles.tolist(), corner.costs.tolist()
    ([[0, 1]], [1], [90.0], [0.0])
    """

    links: Array
    via: Array
    angles: Array
    costs: Array


def list_turns(streets: Streets, states: TurnStates | None, weights: Array | None) -> Turns:
    heads = streets.heads
    indptr = streets.indptr.astype(np.int64)
    counts = np.diff(indptr)[heads]
    check_room((int(counts.sum()), 8), np.dtype(float), "the graph has too many turns to list")
    first, second = np.arange(len(heads)).repeat(counts), arrays.runs(indptr[heads], counts)
    links = np.column_stack([streets.links.of_arcs(first), streets.links.of_arcs(second)])
    costs = np.zeros(len(first))
    if states is not None:
        # A vertex's own slots are its arcs, and lead to the state after just that one.
        starts = (states.degrees.cumsum() - states.degrees)[states.heads[: len(heads)]]
        costs = states.costs(weights)[arrays.runs(starts, counts)]
    return Turns(links, heads[first].astype(np.int32), _angles(streets, first, second), costs)


def _angles(streets: Streets, first: Array, second: Array) -> Array:
    if streets.lines is None:
        return np.full(len(first), np.nan)
    surface = Surface.of_or_plane(streets.crs, streets.lines.points)
    at_source, at_target = (_bearings_inward(streets.lines, surface, end) for end in (0, 1))
    links = streets.links.of_arcs(slice(None))
    is_backward = streets.links.are_backward(np.arange(len(links)))
    leaving = np.where(is_backward, at_target[links], at_source[links])
    looking_back = np.where(is_backward, at_source[links], at_target[links])
    angles: Array = 180 - (looking_back[first] - leaving[second]) % 360
    return angles


def _bearings_inward(lines: Lines, surface: Surface, end: int) -> Array:
    """Clockwise from north, from one end of each line to its first point that is elsewhere."""
    offsets, points = lines
    moves = np.flatnonzero((points[1:] != points[:-1]).any(axis=1))
    if not moves.size:
        return np.full(len(offsets) - 1, np.nan)
    found = moves.searchsorted(offsets[1:] - 1) - 1 if end else moves.searchsorted(offsets[:-1])
    segments = moves.take(found, mode="clip")
    start = points[segments + end]
    east, north = (points[segments + 1 - end] - start).T
    if surface.is_curved:
        lat = np.radians(start[:, 1] * surface.degrees_per_unit)
        squared = surface.squared_eccentricity
        half_circle = 180 / surface.degrees_per_unit
        east = east - 2 * half_circle * np.round(east / (2 * half_circle))
        east = east * np.cos(lat) * (1 - squared * np.sin(lat) ** 2) / (1 - squared)
    is_own = (offsets[:-1] <= segments) & (segments < offsets[1:] - 1)
    return np.where(is_own, np.degrees(np.arctan2(east, north)), np.nan)
