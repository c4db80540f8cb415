"""Points on the links of a graph."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relaxpq._graph.space.crs import Surface
from relaxpq._graph.space.streets import Streets
from relaxpq._support import arguments, arrays, labels
from relaxpq._support.aliases import Array

ROUNDING = 1e-8
"""The share of a link by which a point may move on its way through another CRS."""


class Home(NamedTuple):
    """The graph that some places are on."""

    identity: tuple[int, ...]
    is_reversed: bool

    @classmethod
    def of(cls, streets: Streets) -> Home:
        return cls(streets.identity, streets.links.is_reversed)


class Places:
    """Points on links. Any call for paths takes them as its sources or its targets.

    `Graph.snap` finds them. They are indexed and broadcast as an array is, and stay valid on any
    graph or index that comes from theirs by `with_weights`, `with_turns` or `reversed`.

    Parameters
    ----------
    graph : Graph or DistanceIndex
        What they are on.
    links : int or array_like of int
        The link of each. -1 is a place that is missing, and has no path to or from anything.
    fractions : float or array_like
        How far each is from its link's source to its target, by length. At 0 or 1 it is that
        vertex.

    Raises
    ------
    IndexError
        If a link is out of range.
    ValueError
        If a fraction is not from 0 to 1, or the two do not broadcast.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 1], [1, 2], [10, 20])
    >>> places = rq.Places(graph, [0, 1], [0.5, 0.25])
    >>> rq.route(graph, places[0], places[1]).distance
    10.0
    """

    def __init__(self, graph: Any, links: ArrayLike, fractions: ArrayLike) -> None:
        streets = getattr(getattr(graph, "_graph", graph), "_streets", None)
        if not isinstance(streets, Streets):
            raise arguments.wrong_type("graph", "a Graph or a DistanceIndex", graph)
        labels.warn_if_misaligned(links=links, fractions=fractions)
        given = arrays.as_array("links", links)
        on = arrays.indices("links", given.ravel(), IndexError) if given.size else given
        shares = arrays.floats("fractions", fractions)
        try:
            on, shares = np.broadcast_arrays(on.reshape(given.shape).astype(np.int64), shares)
        except ValueError:
            shapes = f"{given.shape} and {shares.shape}"
            raise ValueError(f"links and fractions have shapes {shapes}") from None
        if (is_outside := (on < -1) | (on >= streets.links.count)).any():
            wrong = on.flat[is_outside.argmax()]
            count = streets.links.count
            raise IndexError(f"link {wrong} is out of range: the graph has {count} links")
        if not (is_valid := ((shares >= 0) & (shares <= 1)) | (on < 0)).all():
            raise ValueError(f"fractions must be from 0 to 1, not {shares.flat[is_valid.argmin()]}")
        shares = np.where(on < 0, np.nan, shares)
        self._take(Home.of(streets), on.copy(), shares, shares * 0, _points_at(streets, on, shares))

    @classmethod
    def _of(cls, home: Home, *columns: Array) -> Places:
        places = cls.__new__(cls)
        places._take(home, *columns)
        return places

    def _take(self, home: Home, *columns: Array) -> None:
        self._home = home
        self._links, self._fractions, self._gaps, self._coordinates = map(_read_only, columns)

    @property
    def _columns(self) -> tuple[Array, ...]:
        return self._links, self._fractions, self._gaps, self._coordinates

    @property
    def links(self) -> Array:
        """The link of each; -1 where one is missing."""
        return self._links

    @property
    def fractions(self) -> Array:
        """How far each is from its link's source to its target, by length; NaN if it is missing."""
        return self._fractions

    @property
    def gaps(self) -> Array:
        """How far `Graph.snap` moved each point. That is never added to a distance."""
        return self._gaps

    @property
    def coordinates(self) -> Array:
        """Where each is, in the graph's CRS, along a last axis of two; NaN if that is unknown."""
        return self._coordinates

    def _along(self, name: str, streets: Streets) -> tuple[Array, Array]:
        """The links and the fractions, flat, as a graph with these streets has them."""
        if self._home.identity != streets.identity:
            raise ValueError(f"{name} has places of another graph: snap the points to this one")
        links = self._links.ravel()
        fractions = self._fractions.ravel()
        return (
            links,
            fractions if self._home.is_reversed == streets.links.is_reversed else 1 - fractions,
        )

    def __len__(self) -> int:
        return len(self._links) if self._links.ndim else 1

    def __getitem__(self, key: Any) -> Places:
        if labels.labels_of(key) is not None:
            key = np.asarray(key)
        key = key if isinstance(key, tuple) else (key,)
        columns = self._columns if self._links.ndim else [it[None] for it in self._columns]
        *plain, coordinates = columns
        return self._of(self._home, *(it[key] for it in plain), coordinates[(*key, slice(None))])

    def __iter__(self) -> Iterator[Places]:
        return map(self.__getitem__, range(len(self)))

    def __array__(self, *_: object, **__: object) -> Array:
        raise TypeError(
            "only the calls for paths take Places, and not in a list or an array. To choose or "
            "shape some, write places[[0, 2]] or places[:, None]"
        )

    def __repr__(self) -> str:
        if self._links.ndim == 0 and self._links >= 0:
            return f"<Places: one, at {self._fractions:.3g} of link {self._links}>"
        return f"<Places: {self._links.size}, of which {np.sum(self._links < 0)} are missing>"

    def __getstate__(self) -> dict[str, Any]:
        return {"home": tuple(self._home), "columns": self._columns}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._take(Home(*state["home"]), *state["columns"])


def _read_only(values: Array) -> Array:
    array = np.asarray(values).view()
    array.flags.writeable = False
    return array


def _points_at(streets: Streets, links: Array, fractions: Array) -> Array:
    points = np.full((*links.shape, 2), np.nan)
    if streets.lines is not None:
        surface = Surface.of_or_plane(
            streets.crs, streets.lines.take(arrays.distinct(links[links >= 0])).points
        )
        found = streets.lines.points_at(links.ravel(), fractions.ravel(), surface)
        points[...] = found.reshape(points.shape)
    return points
