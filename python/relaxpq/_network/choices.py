"""Ends that have a choice of vertices, as a place on a two-way street has.

A path from such an end starts with part of an arc, at a cost, and then at one of the searched
vertices. A path to one ends likewise. Between two places on one street it may also go **straight**.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from relaxpq._graph.space.places import ROUNDING, Places
from relaxpq._graph.space.streets import Streets
from relaxpq._network.ends import Ends
from relaxpq._network.network import Network
from relaxpq._support import arrays
from relaxpq._support.aliases import Array


class Parts(NamedTuple):
    """Each is along a link, from one fraction of it to another."""

    arcs: Array
    """The user's; -1 where there is no part."""
    links: Array
    starts: Array
    stops: Array

    @classmethod
    def none(cls, count: int) -> Parts:
        return cls(np.full(count, -1), np.full(count, -1), np.zeros(count), np.zeros(count))

    @classmethod
    def joined(cls, each: list[Parts]) -> Parts:
        return cls(*map(np.concatenate, zip(*each, strict=True)))

    @property
    def shares(self) -> Array:
        shares: Array = np.abs(self.stops - self.starts)
        return shares

    def take(self, chosen: Array | slice) -> Parts:
        return Parts(*(column[chosen] for column in self))

    def put(self, where: Array, others: Parts) -> None:
        for own, theirs in zip(self, others, strict=True):
            own[where] = theirs

    def times(self, by_arc: Array | None) -> Array:
        """Their shares of a value for each arc, which is 1 for `None`. A closed one has `inf`."""
        shares = self.shares
        is_open = self.arcs >= 0
        values = np.where(is_open, 1.0, np.inf)
        if by_arc is not None:
            values[is_open] = by_arc[self.arcs[is_open]]
        products: Array = np.where(shares > 0, values, 0) * shares
        return products


class Spots(NamedTuple):
    """Where some ends are inside a street. A street goes by the lower of its links."""

    streets: Array
    """-1 for an end that is a vertex, or is missing."""
    fractions: Array

    def take(self, chosen: Array | slice) -> Spots:
        return Spots(self.streets[chosen], self.fractions[chosen])


class Choices(NamedTuple):
    """End `i` has the entries from `offsets[i]` up to `offsets[i + 1]` of the next three."""

    offsets: Array
    vertices: Array
    costs: Array
    parts: Parts
    spots: Spots
    """For each end."""

    @property
    def num_ends(self) -> int:
        return len(self.offsets) - 1

    @property
    def sizes(self) -> Array:
        return np.diff(self.offsets)

    @property
    def owners(self) -> Array:
        """The end of each choice."""
        return np.arange(self.num_ends).repeat(self.sizes)

    def span(self, ends: slice) -> Choices:
        offsets = self.offsets[ends.start : ends.stop + 1]
        own = slice(offsets[0], offsets[-1])
        rest = self.vertices[own], self.costs[own], self.parts.take(own), self.spots.take(ends)
        return Choices(offsets - offsets[0], *rest)


class _Listed(NamedTuple):
    owners: Array
    vertices: Array
    costs: Array
    parts: Parts


def leaving(network: Network, sources: Ends) -> Choices:
    vertices, spots = _locate(network, "source", sources)
    at = np.flatnonzero(vertices >= 0)
    own = vertices[at].astype(np.uint32)
    arrivals = network.arrivals(own)
    # It may also stay where it is.
    apart = (arrivals != own) & network.starts_apart
    listed = [_at_vertices(at, own), _at_vertices(at[apart], arrivals[apart])]
    for goes_forward in True, False:
        owners, parts, costs = _open_parts(network, spots, goes_forward, is_leaving=True)
        listed.append(_Listed(owners, network.vertices_after(parts.arcs), costs, parts))
    return _by_end(listed, spots)


def arriving(network: Network, targets: Ends) -> Choices:
    vertices, spots = _locate(network, "target", targets)
    at = np.flatnonzero(vertices >= 0)
    listed = [_at_vertices(at, network.arrivals(vertices[at].astype(np.uint32)))]
    for goes_forward in True, False:
        owners, parts, costs = _open_parts(network, spots, goes_forward, is_leaving=False)
        which, tails, turn_costs = network.vertices_before(parts.arcs)
        listed.append(_Listed(owners[which], tails, turn_costs + costs[which], parts.take(which)))
    return _by_end(listed, spots)


def _locate(network: Network, name: str, ends: Ends) -> tuple[Array, Spots]:
    """The vertex of each end that is one, or -1; and the spot of each that is not."""
    if not isinstance(ends, Places):
        return ends.ravel().astype(np.int64), Spots(np.full(ends.size, -1), np.zeros(ends.size))
    streets = network.given._streets
    links, fractions = ends._along(name, streets)
    vertices = np.full(len(links), -1)
    spots = Spots(np.full(len(links), -1), fractions.copy())
    for fraction, of_links in (0, streets.link_arcs.sources), (1, streets.link_arcs.targets):
        vertices[fractions == fraction] = of_links[links[fractions == fraction]]
    inside = np.flatnonzero((fractions > 0) & (fractions < 1))
    own = links[inside]
    twins = streets.twins[links[inside]]
    is_second = (twins >= 0) & (twins < own)
    spots.streets[inside] = np.where(is_second, twins, own)
    spots.fractions[inside[is_second]] = 1 - fractions[inside[is_second]]
    return vertices, spots


def _at_vertices(owners: Array, vertices: Array) -> _Listed:
    return _Listed(owners, vertices, np.zeros(len(owners)), Parts.none(len(owners)))


def _open_parts(
    network: Network, spots: Spots, goes_forward: bool, is_leaving: bool
) -> tuple[Array, Parts, Array]:
    """Between the spots and one end of their streets: whose each is, the part, and its cost."""
    owners = np.flatnonzero(spots.streets >= 0)
    if not owners.size:
        return owners, Parts.none(0), np.zeros(0)
    own = spots.take(owners)
    end = np.full(len(owners), float(goes_forward == is_leaving))
    span = (own.fractions, end) if is_leaving else (end, own.fractions)
    parts = _along(
        network.given._streets, own.streets, span[0], span[1], np.full(len(owners), goes_forward)
    )
    costs = parts.times(network.given._weights)
    kept = np.flatnonzero((costs < np.inf) & (parts.arcs >= 0))
    return owners[kept], parts.take(kept), costs[kept]


def _along(
    streets: Streets, which: Array, starts: Array, stops: Array, goes_forward: Array
) -> Parts:
    """From parts of streets to parts of the links that run that way."""
    arcs = streets.arcs_along[which, (~goes_forward).astype(np.intp)]
    links = which.copy()
    links[arcs >= 0] = streets.links.of_arcs(arcs[arcs >= 0])
    starts, stops = (np.where(links == which, it, 1 - it) for it in (starts, stops))
    return Parts(arcs, links, starts, stops)


def _by_end(listed: list[_Listed], spots: Spots) -> Choices:
    owners, vertices, costs = (np.concatenate([it[field] for it in listed]) for field in range(3))
    order = owners.argsort(kind="stable")
    offsets = np.r_[0, np.bincount(owners, minlength=len(spots.streets)).cumsum()].astype(np.int64)
    parts = Parts.joined([it.parts for it in listed]).take(order)
    return Choices(offsets, vertices[order].astype(np.uint32), costs[order], parts, spots)


def straight(network: Network, sources: Spots, targets: Spots) -> tuple[Parts, Array]:
    """For pairs that are on one street: the part between them, and its cost."""
    if not sources.streets.size:
        return Parts.none(0), np.zeros(0)
    streets = network.given._streets
    weights = network.given._weights
    starts, stops = sources.fractions, targets.fractions
    parts = _along(streets, sources.streets, starts, stops, starts <= stops)
    # A fraction that was turned round for a street's second link may be off by a bit. And rounding
    # must not send a trip round the block, to a place that is just behind on a one-way street.
    slack = np.where(parts.times(weights) < np.inf, 2.0**-52, ROUNDING)
    parts = parts._replace(stops=np.where(parts.shares < slack, parts.starts, parts.stops))
    return parts, parts.times(weights)


def straight_ways(
    network: Network, sources: Spots, targets: Spots
) -> tuple[tuple[Array, Array], Parts, Array]:
    """Each source and target that are on one street, with the part between them and its cost."""
    rows, columns = _on_one_street(sources, targets)
    return (rows, columns), *straight(network, sources.take(rows), targets.take(columns))


def _on_one_street(sources: Spots, targets: Spots) -> tuple[Array, Array]:
    """Every such pair, by the positions of its source and of its target."""
    inside = np.flatnonzero(targets.streets >= 0)
    order = inside[targets.streets[inside].argsort(kind="stable")]
    firsts = targets.streets[order].searchsorted(sources.streets)
    counts = targets.streets[order].searchsorted(sources.streets, "right") - firsts
    return np.arange(len(counts)).repeat(counts), order[arrays.runs(firsts, counts)]


def goes_straight(costs: Array, others: Array) -> Array:
    """Whether a straight way is open, and no longer than the best of the others."""
    wins: Array = (costs <= others) & (costs < np.inf)
    return wins
