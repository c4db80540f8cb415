"""Every call for paths, on every kind of graph, for every shape of question.

Each cell is in searches, beside the best plain method: a loop of `shortest_paths` over the distinct
sources; one over the distinct targets on the reversed graph, unless floats round; or a loop of
`route`. A loop's cost is that of a few of its steps, scaled up, plus writing the output.
"""

import contextlib
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import graphs
import numpy as np
import question_graphs
from harness import Contest, Entry

import relaxpq as rq

FEW = 4
SOME = 20
MANY = 2000
K = 5
SAMPLE = 3
MOST_STEPS = 5_000_000
"""Of all the routes of one call. A question with more is thinned."""
CLIFF = 3


class Shape(NamedTuple):
    sources: np.ndarray
    targets: np.ndarray

    @property
    def pairs(self) -> tuple[np.ndarray, np.ndarray]:
        return self.sources[:, None], self.targets

    @property
    def distinct(self) -> tuple[int, int]:
        return len(np.unique(self.sources)), len(np.unique(self.targets))

    @property
    def size(self) -> int:
        return len(self.sources) * len(self.targets)

    def with_sources(self, most: int) -> "Shape":
        return Shape(self.sources[:most], self.targets)

    def thinned(self, most: int) -> "Shape":
        step = -(-self.size // most)
        if len(self.sources) > len(self.targets):
            return Shape(self.sources[::step], self.targets)
        return Shape(self.sources, self.targets[::step])


@dataclass
class Cell:
    entry: Entry
    """Its answer is whether it is right."""
    plain: Callable[[dict[str, float]], float]
    """Seconds, from those of the steps."""


class Questions:
    """All start at the same source and the same target, between which there is a path."""

    def __init__(self, graph: rq.Graph, has_wide_corridors: bool, threads: int) -> None:
        rng = np.random.default_rng(0)
        count = graph.num_vertices
        self.graph = graph
        self.options = {"threads": threads}
        self.is_negative = graph.weights is not None and graph.weights.min() < 0
        self.rounds_floats = graph.weights is not None and graph.weights.dtype.kind == "f"
        joined = np.flatnonzero(rq.shortest_paths(graph, graphs.hub(graph)).reached)
        self.source, self.target = rng.choice(joined, 2, replace=False).tolist()
        self.row = rq.bellman_ford(graph, self.source).distances
        self.distance = self.row[self.target]
        self.limit = np.sort(self.row[joined])[min(len(joined) // 2, 50)]
        self.lengths = np.ones(graph.num_edges) if graph.weights is None else graph.weights
        used = np.flatnonzero(np.diff(graph.indptr))
        sources = np.r_[self.source, rng.choice(used, MANY - 1)]
        targets = np.r_[self.target, rng.choice(used, MANY - 1)]
        repeats = np.arange(500) % FEW
        self.shapes = {
            "one to one": Shape(sources[:1], targets[:1]),
            "one to all": Shape(sources[:1], np.roll(np.arange(count), -self.target)),
            "all to one": Shape(np.roll(np.arange(count), -self.source), targets[:1]),
            "few to many": Shape(sources[:FEW], targets),
            "many to few": Shape(sources, targets[:FEW]),
            "repeated ends": Shape(sources[repeats], targets[repeats]),
        }
        self.sample = Shape(sources[:SAMPLE], targets[:SAMPLE])
        self.hops = np.mean([len(it.links) for it in rq.routes(graph, *self.sample) if it])
        if self.rounds_floats and has_wide_corridors:
            self.shapes["all to one"] = self.shapes["all to one"].thinned(MANY)

    def steps(self, network: Any) -> dict[str, Entry]:
        """What the plain methods are made of. Each entry but the search takes `SAMPLE` steps."""
        graph = self.graph
        sources, targets = self.sample
        reverse = graph.reversed()
        tree = rq.shortest_paths(graph, self.source)
        solve = partial(rq.shortest_paths, **self.options)
        named = rq.bellman_ford if self.is_negative else rq.dijkstra
        many = self.shapes["many to few"].sources

        def route(on: Any, source: int, target: int) -> None:
            with contextlib.suppress(rq.NoPathError):
                rq.route(on, source, target)

        def near(source: int) -> Any:
            distances = solve(graph, source, limit=self.limit).distances
            return np.sort(distances[distances < np.inf])

        calls = {
            "forward": lambda: [solve(graph, it) for it in sources],
            "backward": lambda: [solve(reverse, it) for it in targets],
            "forward tree": lambda: [solve(graph, it).sums(self.lengths) for it in sources],
            "backward tree": lambda: [solve(reverse, it).sums(self.lengths) for it in targets],
            "many at once": lambda: [named(graph, many) for _ in sources],
            "limited": lambda: [near(it) for it in sources],
            "route": lambda: [route(network, *pair) for pair in zip(sources, targets, strict=True)],
            "path": lambda: [tree.links_to(self.target) for _ in sources],
            "million cells": lambda: [np.ones(1_000_000) for _ in sources],
            "search": partial(named, graph, self.source),
        }
        return {name: Entry(call, lambda _: True) for name, call in calls.items()}

    def plain(self, shape: Shape, cells: int, way: str = "") -> Callable[[dict[str, float]], float]:
        sources, targets = shape.distinct

        def seconds(step: dict[str, float]) -> float:
            loops = [sources * step["forward" + way], sources * targets * step["route"]]
            if not self.rounds_floats:
                loops.append(targets * step["backward" + way])
            return min(loops) + cells * step["million cells"] / 1e6

        return seconds

    def is_distance(self, found: Any) -> bool:
        return bool(np.isclose(np.ravel(found)[0], self.distance, rtol=1e-9))

    def cells(self, network: Any) -> Iterator[tuple[str, str, Cell]]:
        for label, shape in self.shapes.items():
            for call, cell in self._of_pairs(network, shape).items():
                yield call, label, cell
        for label in ("one to all", "few to many", "many to few", "repeated ends"):
            for call, cell in self._of_sources(network, self.shapes[label]).items():
                yield call, label.split(" to ")[0], cell
        for call, cell in self._of_one_pair(network).items():
            yield call, "one to one", cell

    def _of_pairs(self, network: Any, shape: Shape) -> dict[str, Cell]:
        def ask(call: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
            return partial(call, network, *arguments, **self.options)

        # Paths by negative floats take a search from each source, as the plain method does.
        summed = shape.with_sources(SOME) if self.is_negative and self.rounds_floats else shape
        thin = summed.thinned(int(MOST_STEPS // self.hops))
        table = rq.distance_matrix(self.graph, *summed)
        total = table[table < np.inf].sum()
        searching = self.plain(thin, 3 * thin.size, " tree")
        cells = {
            "distance_matrix": Cell(
                Entry(ask(rq.distance_matrix, *shape), self.is_distance),
                self.plain(shape, shape.size),
            ),
            "pair_distances": Cell(
                Entry(ask(rq.pair_distances, *shape.pairs), self.is_distance),
                self.plain(shape, 3 * shape.size),
            ),
            "skim": Cell(
                Entry(ask(rq.skim, *summed, [self.lengths]), lambda it: self.is_distance(it[1][0])),
                self.plain(summed, 2 * summed.size + self.graph.num_links, " tree"),
            ),
            "link_loads": Cell(
                Entry(
                    ask(rq.link_loads, *summed.pairs, 1.0),
                    lambda it: np.isclose(it.loads @ self.lengths, total),
                ),
                self.plain(summed, 3 * summed.size + 3 * self.graph.num_links, " tree"),
            ),
            "routes": Cell(
                Entry(ask(rq.routes, *thin.pairs), lambda it: self.is_distance(it.distances)),
                lambda step: searching(step) + np.prod(thin.distinct) * step["path"],
            ),
        }
        if not self.is_negative:
            least = self.row[shape.targets].min()
            cells["nearest"] = Cell(
                Entry(ask(rq.nearest, *shape), lambda it: np.isclose(it[1][0, 0], least)),
                self.plain(shape, 2 * len(shape.sources)),
            )
        return cells

    def _of_sources(self, network: Any, shape: Shape) -> dict[str, Cell]:
        sources = shape.sources
        count, _ = shape.distinct
        limit = self.limit
        near = np.count_nonzero(self.row <= limit)
        ones = np.ones(self.graph.num_vertices)
        row = rq.bellman_ford(self.graph, sources).distances
        written = 2 * len(rq.within(self.graph, sources, limit).vertices)

        def limited(step: dict[str, float]) -> float:
            return count * step["limited"]

        cells = {
            "shortest_paths": Cell(
                Entry(
                    partial(rq.shortest_paths, network, sources, **self.options),
                    lambda it: np.allclose(it.distances, row),
                ),
                lambda step: min(count * step["forward"], step["many at once"]),
            ),
            "within": Cell(
                Entry(
                    partial(rq.within, network, sources, limit, **self.options),
                    lambda it: it.indptr[1] == near,
                ),
                lambda step: limited(step) + written * step["million cells"] / 1e6,
            ),
        }
        if not self.is_negative:
            cells["sum_within"] = Cell(
                Entry(
                    partial(rq.sum_within, network, sources, limit, ones, **self.options),
                    lambda it: it[0] == near,
                ),
                limited,
            )
        return cells

    def _of_one_pair(self, network: Any) -> dict[str, Cell]:
        ends = network, self.source, self.target
        cells = {
            "route": Cell(
                Entry(partial(rq.route, *ends), lambda it: self.is_distance(it.distance)),
                lambda step: step["forward tree"],
            )
        }
        if not self.is_negative:
            # No plain method is as fast as a search for each path.
            cells["k_shortest_paths"] = Cell(
                Entry(
                    partial(rq.k_shortest_paths, *ends, K, **self.options),
                    lambda it: self.is_distance(it[0].distance),
                ),
                lambda step: K * step["forward tree"],
            )
        return cells


def measure(contest: Contest, column: str, questions: Questions, network: Any) -> Iterator[tuple]:
    cells = {f"`{call}`, {shape}": cell for call, shape, cell in questions.cells(network)}
    steps = questions.steps(network)
    entries = {**steps, **{row: cell.entry for row, cell in cells.items()}}
    seconds = contest.race(column, entries, bool)
    step = {name: seconds[name] / (1 if name == "search" else SAMPLE) for name in steps}
    for row, cell in cells.items():
        ours = seconds[row] / step["search"]
        plain = cell.plain(step) / step["search"]
        if ours > CLIFF * plain:
            print(f"{column}: {row}: {seconds[row]!s}, {ours / plain:.1f}×", file=sys.stderr)
        contest.note(row, column, f"{ours:.2g} / {plain:.2g}")
        yield ours / plain, f"{row} | {column} | {ours:.3g} | {plain:.3g}"


def main() -> None:
    contest = Contest(__doc__, question_graphs.KINDS)
    contest.parser.set_defaults(rounds=3)
    contest.parser.add_argument("--worst", type=int, default=10, help="default: %(default)s")
    options = contest.start()
    ratios = []
    contest.shortest_value = 0.005
    for kind in options.graphs:
        for weights, graph in question_graphs.weighted(kind):
            questions = Questions(graph, kind in question_graphs.WIDE_CORRIDORS, options.threads)
            networks = {"graph": graph}
            if kind not in question_graphs.WITHOUT_INDEX:
                networks["index"] = rq.DistanceIndex(graph)
            for name, network in networks.items():
                ratios += measure(contest, f"{kind}, {weights}, {name}", questions, network)
    contest.finish()
    over = sum(ratio > CLIFF for ratio, _ in ratios)
    print(f"\n{over} of {len(ratios)} cells are over {CLIFF}× the plain method. The worst:\n")
    print("| Question | Graph | Searches | Plain method | Ratio |\n|---|---|---|---|---|")
    for ratio, text in sorted(ratios, reverse=True)[: options.worst]:
        print(f"| {text} | {ratio:.1f} |")


if __name__ == "__main__":
    main()
