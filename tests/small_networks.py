"""Small random networks, with oracles that look at every link."""

import itertools
from typing import NamedTuple

import numpy as np
import pytest

import relaxpq as rq

WEIGHTS = {
    "ties": lambda rng, m: rng.integers(0, 3, m),
    "integers": lambda rng, m: rng.integers(1, 1000, m, np.int32),
    "halves": lambda rng, m: np.where(rng.random(m) < 0.1, np.inf, rng.integers(0, 40, m) / 2),
}
each_weights = pytest.mark.parametrize("weights", WEIGHTS)


class Case(NamedTuple):
    graph: rq.Graph
    tails: np.ndarray
    heads: np.ndarray
    weights: np.ndarray
    directed: bool
    barred: list
    rng: np.random.Generator

    @property
    def n(self):
        return self.graph.num_vertices

    def arcs(self):
        """Link, tail, head and whether it is backward."""
        for link, (tail, head) in enumerate(zip(self.tails, self.heads, strict=True)):
            yield link, tail, head, False
            if not self.directed and tail != head:
                yield link, head, tail, True

    def matrix(self):
        """Floyd and Warshall, never by way of a barred vertex."""
        matrix = np.full((self.n, self.n), np.inf)
        for link, tail, head, _ in self.arcs():
            matrix[tail, head] = min(matrix[tail, head], self.weights[link])
        np.fill_diagonal(matrix, 0)
        for via in set(range(self.n)) - set(self.barred):
            matrix = np.minimum(matrix, matrix[:, via, None] + matrix[via])
        return matrix

    def check(self, route, source, target, lightest=True):
        """Gives whether each link is taken backward."""
        distance, vertices = route
        assert (vertices[0], vertices[-1], len(set(vertices))) == (source, target, len(vertices))
        assert not set(vertices[1:-1]) & set(self.barred)
        assert self.weights[route.links].sum() == distance
        backward = []
        for link, ends in zip(route.links, itertools.pairwise(vertices), strict=True):
            parallel = {arc[0]: arc[3] for arc in self.arcs() if arc[1:3] == ends}
            assert not lightest or link == min(
                parallel, key=lambda link: (self.weights[link], link)
            )
            backward.append(parallel[link])
        return np.array(backward, bool)


def cases(weights, count=25, most=25, negative=False):
    for seed in range(count):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(1, most))
        tails, heads = rng.integers(0, n, (2, int(n * rng.choice([1, 2, 3]))))
        if seed % 5 == 4 and most > 10:
            # A hub, with parallel links.
            tails, heads = np.r_[tails, [0] * 40], np.r_[heads, rng.integers(0, n, 40)]
        lengths, directed = WEIGHTS[weights](rng, len(tails)), negative or seed % 2 == 0
        if negative:
            heights = rng.integers(0, 30, n)
            lengths = lengths + heights[heads] - heights[tails]
        graph = rq.Graph.from_edges(tails, heads, lengths, num_vertices=n, directed=directed)
        barred = rng.integers(0, n, rng.choice([0, 1, n // 3])).tolist()
        yield Case(graph, tails, heads, lengths, directed, barred, rng)


def nearest_of(matrix, k, limit=np.inf):
    matrix = np.c_[np.where(matrix <= limit, matrix, np.inf), np.full((len(matrix), k), np.inf)]
    order = np.argsort(matrix, axis=1, kind="stable")[:, :k]
    distances = np.take_along_axis(matrix, order, axis=1)
    return np.where(distances < np.inf, order, -1), distances


def everything(network, **options):
    """The results of each call for paths."""
    graph = getattr(network, "graph", network)
    rng = np.random.default_rng(0)
    sources, targets = rng.integers(0, graph.num_vertices, (2, 300))
    values, options = rng.random(graph.num_links), {**options, "no_through": range(0, 900, 30)}
    distances, sums = rq.skim(network, sources[:30], targets, [values], **options)
    return [
        distances,
        *sums,
        *rq.link_loads(network, sources[:20, None], targets, rng.random(300), **options),
        *rq.nearest(network, None, targets, 3, **options),
        *rq.nearest(network, sources, targets, 3, **options),
        rq.sum_within(network, sources, 6.0, rng.random(graph.num_vertices), decay=0.1, **options),
        np.concatenate(
            [r.links for r in rq.routes(network, sources[:30], targets[:30], **options) if r]
        ),
    ]
