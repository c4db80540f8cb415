"""One path and its length."""

from typing import NamedTuple

from relaxpq._support.aliases import Array, Int32Array


class _Fields(NamedTuple):
    distance: float
    vertices: Int32Array


class Route(_Fields):
    """One path and its length, as a named tuple of two. It also has `links`.

    Attributes
    ----------
    distance : float or int
        The length.
    vertices : ndarray of int32
        From the source to the target, both included.

    Examples
    --------
    >>> import relaxpq as rq
    >>> route = rq.route(rq.Graph.from_edges([1, 0], [2, 1]), 0, 2)
    >>> distance, vertices = route
    >>> distance, vertices.tolist(), route.links.tolist()
    (2.0, [0, 1, 2], [1, 0])
    """

    _links: Array | None = None

    @property
    def links(self) -> Array:
        """The link from each of the vertices to the next."""
        if self._links is None:
            raise ValueError("this Route has no links: it was made by hand, or pickled by 0.1.0")
        return self._links


def route_with_links(distance: float, vertices: Array, links: Array) -> Route:
    route = Route(distance, vertices)
    route._links = links
    return route
