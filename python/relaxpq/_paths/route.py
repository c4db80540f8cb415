"""One path and its length."""

from typing import NamedTuple

import numpy as np

from relaxpq._network.choices import Parts
from relaxpq._support.aliases import Array, Int32Array

Part = tuple[int, float, float]
"""A link, and the fractions of it from which and to which a route goes."""
NO_PART: Part = -1, 0.0, 0.0


class _Fields(NamedTuple):
    distance: float
    vertices: Int32Array


class Route(_Fields):
    """One path and its length, as a named tuple of two. It also has `links` and `shares`.

    Attributes
    ----------
    distance : float or int
        The length.
    vertices : ndarray of int32
        From the source to the target, both included. Between places it has those that are passed,
        which may be none.

    Examples
    --------
    >>> import relaxpq as rq
    >>> route = rq.route(rq.Graph.from_edges([1, 0], [2, 1]), 0, 2)
    >>> distance, vertices = route
    >>> distance, vertices.tolist(), route.links.tolist()
    (2.0, [0, 1, 2], [1, 0])
    """

    _links: Array | None = None
    _parts: tuple[Part, Part] = (NO_PART, NO_PART)

    @property
    def links(self) -> Array:
        """The links in their order, with those of which a place leaves only a part."""
        if self._links is None:
            raise ValueError("this Route has no links: it was made by hand, or pickled by 0.1.0")
        return self._links

    @property
    def shares(self) -> Array:
        """How much of each of the links is travelled: 1, except beside a place."""
        shares = np.ones(len(self.links))
        for end, (_, start, stop) in zip((0, -1), self._parts, strict=True):
            if start != stop:
                shares[end] = abs(stop - start)
        return shares


def route_along(
    distance: float, vertices: Array, links: Array, parts: Parts | None = None
) -> Route:
    """`links` are the whole ones, and `parts` the one before them and the one after."""
    route = Route(distance, vertices)
    if parts is not None:
        first, last = zip(*(column.tolist() for column in parts[1:]), strict=True)
        route._parts = first, last
        before, after = ([link] * (start != stop) for link, start, stop in (first, last))
        links = np.concatenate([np.array(before, links.dtype), links, np.array(after, links.dtype)])
    route._links = links
    return route
