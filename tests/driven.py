"""Small street networks with turns and places, and their paths as a driver finds them.

The oracle knows nothing of states or choices. It puts each place into its street as a vertex, and
searches over the last few links travelled.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

import relaxpq as rq


class Arc(NamedTuple):
    link: int
    is_backward: bool
    tail: int
    head: int
    weight: float


class Piece(NamedTuple):
    """Its ends are vertices, or the names of places."""

    arc: Arc
    tail: object
    head: object
    share: float

    @property
    def cost(self):
        return self.arc.weight * self.share if self.share else 0


@dataclass
class Town:
    n: int
    links: list
    arcs: list
    barred: list
    rules: list = field(default_factory=list)
    """Each is its links, its vertex `via` or `None`, and its cost."""
    u_turn: float = 0
    graph: rq.Graph = None

    def twin(self, link):
        """With no lines: where just one link runs each way, and both are one-way."""
        own = [arc for arc in self.arcs if arc.link == link]
        if len(own) != 1 or own[0].tail == own[0].head:
            return None
        between = [arc for arc in self.arcs if {arc.tail, arc.head} == {own[0].tail, own[0].head}]
        back = [arc for arc in between if arc.tail == own[0].head]
        return back[0].link if (len(between), len(back)) == (2, 1) else None

    def goes_back(self, came, goes):
        is_reverse = goes.link == came.link and goes.is_backward != came.is_backward
        return is_reverse or goes.link == self.twin(came.link)

    def turn_cost(self, history):
        """What it adds to enter the last of these arcs."""
        cost = 0
        for links, via, own in self.rules:
            last = history[-len(links) :]
            if [arc.link for arc in last] == links and via in (None, last[0].head):
                cost += own
        if len(history) > 1 and self.goes_back(*history[-2:]):
            exits = [
                arc for arc in self.arcs if arc.tail == history[-1].tail and arc.weight < math.inf
            ]
            cost += self.u_turn if set(exits) - {history[-1]} else 0
        return cost

    def node(self, end):
        """A vertex, the name of a place, or `None` for one that is missing."""
        if isinstance(end, int):
            return end
        link, fraction = end
        if link < 0 or fraction in (0, 1):
            return None if link < 0 else self.links[link][int(fraction)]
        twin = self.twin(link)
        return (twin, 1 - fraction) if twin is not None and twin < link else (link, fraction)

    def pieces(self, nodes):
        found = []
        for arc in self.arcs:
            stops = {0: arc.tail, 1: arc.head}
            for link, fraction in (node for node in nodes if isinstance(node, tuple)):
                if arc.link in (link, self.twin(link)):
                    is_against = arc.is_backward or arc.link != link
                    stops[1 - fraction if is_against else fraction] = link, fraction
            for start, stop in itertools.pairwise(sorted(stops)):
                found.append(Piece(arc, stops[start], stops[stop], stop - start))
        return found

    def moves(self, pieces, node, history):
        """Each piece that may come next, the history after it, and the cost."""
        memory = max([2, *(len(rule[0]) for rule in self.rules)])
        if history and node in self.barred:
            return
        for piece in (piece for piece in pieces if piece.tail == node):
            if isinstance(node, int) or not history:
                longer = (*history, piece.arc)
                yield piece, longer[1 - memory :], piece.cost + self.turn_cost(longer)
            elif piece.arc == history[-1]:
                yield piece, history, piece.cost

    def distances_from(self, source, others=()):
        start = self.node(source)
        pieces = self.pieces([start, *map(self.node, others)])
        best, seen, order = {}, set(), itertools.count()
        heap = [] if start is None else [(0, next(order), start, ())]
        while heap:
            distance, _, node, history = heapq.heappop(heap)
            if (node, history) not in seen and distance < math.inf:
                seen.add((node, history))
                best.setdefault(node, distance)
                for piece, after, cost in self.moves(pieces, node, history):
                    heapq.heappush(heap, (distance + cost, next(order), piece.head, after))
        return best

    def matrix(self, sources, targets):
        rows = [self.distances_from(source, targets) for source in sources]
        cells = [[row.get(self.node(target), math.inf) for target in targets] for row in rows]
        return np.array(cells, float).reshape(len(sources), len(targets))

    def cost_of(self, route, source, target):
        """Drives it, and gives the least that it can cost. Both ways round a loop look alike."""
        start, end = self.node(source), self.node(target)
        # Where that costs nothing, it may pass its own ends.
        pieces = {*self.pieces([start, end]), *self.pieces([start]), *self.pieces([end])}
        pieces |= set(self.pieces([]))
        ways = [(start, (), 0, [start])]
        for link, share in zip(route.links.tolist(), route.shares.tolist(), strict=True):
            ways = [
                (piece.head, after, cost + more, [*passed, piece.head])
                for node, history, cost, passed in ways
                for piece, after, more in self.moves(pieces, node, history)
                if (piece.arc.link, piece.share) == (link, share)
            ]
        vertices = route.vertices.tolist()
        costs = [
            cost
            for node, _, cost, passed in ways
            if node == end and [it for it in passed if isinstance(it, int)] == vertices
        ]
        return min(costs, default=math.nan)

    def simple_costs(self, source, target):
        """Of every path that passes no vertex twice, ascending."""
        start, end = self.node(source), self.node(target)
        pieces, costs = self.pieces([start, end]), []
        growing = [] if start is None else [([start], (), 0)]
        while growing:
            passed, history, cost = growing.pop()
            if passed[-1] == end:
                costs.append(cost)
                continue
            for piece, after, more in self.moves(pieces, passed[-1], history):
                if piece.head not in passed and more < math.inf:
                    growing.append(([*passed, piece.head], after, cost + more))
        return sorted(costs)

    def random_places(self, rng, count):
        """In eighths, so that sums are exact. Several share a link, and one may be missing."""
        links = rng.choice(rng.integers(0, len(self.links), 1 + count // 2), count)
        links[rng.random(count) < 0.07] = -1
        return list(zip(links.tolist(), (rng.integers(0, 9, count) / 8).tolist(), strict=True))

    def ends(self, listed):
        """As the calls take them."""
        if all(isinstance(end, int) for end in listed):
            return np.array(listed)
        return rq.Places(self.graph, *zip(*listed, strict=True))


def random_town(rng, has_turns):
    """Parallel links, loops, streets listed each way, closed links and weights of zero."""
    n = int(rng.integers(2, 8))
    links = list(map(tuple, rng.integers(0, n, (rng.integers(n, 2 * n + 2), 2)).tolist()))
    links += [link[::-1] for link in links if rng.random() < 0.3]
    weights = rng.integers(0, 9, (2, len(links)))
    weights[1, rng.random(len(links)) < 0.5] = -1
    weights[:, rng.random(len(links)) < 0.05] = -1
    table = dict(zip(["source", "target"], np.transpose(links), strict=True))
    table |= {"cost": weights[0], "reverse_cost": weights[1]}
    graph = rq.Graph.from_table(table, vertices={"id": range(n)})
    if rng.random() < 0.5:
        weights = np.where((weights >= 0) & (rng.random(weights.shape) < 0.1), np.inf, weights / 4)
        graph = graph.with_weights(weights[0], reverse=weights[1])
    arcs = [
        Arc(link, bool(side), ends[side], ends[1 - side], weights[side, link].item())
        for link, ends in enumerate(links)
        for side in (0, 1)
        if weights[side, link] >= 0
    ]
    town = Town(n, links, arcs, np.flatnonzero(rng.random(n) < rng.choice([0, 0.25])).tolist())
    for _ in range(int(rng.integers(1, 9)) if has_turns and arcs else 0):
        walk = [arcs[rng.integers(len(arcs))]]
        for _ in range(rng.choice([1, 1, 2, 3])):
            onward = [arc for arc in arcs if arc.tail == walk[-1].head]
            walk += [onward[rng.integers(len(onward))]] if onward else []
        if len(walk) > 1:
            rule = [arc.link for arc in walk], walk[0].head if rng.random() < 0.5 else None
            town.rules.append((*rule, rng.choice([math.inf, math.inf, 3, 0.5]).item()))
            graph = graph.with_turns([rule[0]], town.rules[-1][2], via=rule[1])
    town.u_turn = rng.choice([0, 2, math.inf]).item() if has_turns else 0
    town.graph = graph.with_turns([], u_turn=town.u_turn)
    return town
