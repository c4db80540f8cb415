"""One job for each call that works in parallel or on many items, at any size, for long trials."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import graphs
import numpy as np
import scipy.spatial  # noqa: F401  `nearest_vertex` could not import it under a cap on memory.
from map_calls import on_a_map

import relaxpq as rq

Call = Callable[[int], Any]
"""Takes the number of threads, and gives an array or a sequence of them."""

_FOLDER = tempfile.TemporaryDirectory()


def _with_threads(function: Callable[..., Any], *arguments: Any, **options: Any) -> Call:
    return lambda threads: function(*arguments, **options, threads=threads)


def _on_roads(road: rq.Graph) -> dict[str, Call]:
    rng = np.random.default_rng(0)
    count = road.num_vertices
    call = _with_threads
    index = rq.DistanceIndex(road)
    values = rng.random(road.num_links)
    sources, targets = rng.integers(0, count, (2, 2000))
    amounts = rng.random(count)
    hops = road.with_weights(None)
    side = int(count**0.5)
    hub = graphs.hub(road)
    cells = rng.random((side, side))

    def links(found: Any) -> Any:
        return [route.links for route in found if route]

    def pairs(network: Any) -> Any:
        return rq.pair_distances(network, sources, targets)

    def tree(paths: rq.ShortestPaths) -> Any:
        return paths.origins, paths.parent_links, paths.predecessors

    def saved_and_loaded() -> rq.DistanceIndex:
        index.save(path := Path(_FOLDER.name, f"{count}.rpd"))
        return rq.DistanceIndex.load(path)

    # A smaller one would not prepare itself.
    large = rq.generate.road(max(count, 80_000))

    def searched_often(threads: int) -> np.ndarray:
        fresh = rq.Graph(large.indptr, large.indices, large.weights)
        searches = (rq.shortest_paths(fresh, source, threads=threads) for source in sources[:48])
        return np.array([paths.distances[targets] for paths in searches])

    found = {
        "hops on roads": lambda t: rq.shortest_paths(hops, count // 2, threads=t).distances,
        "sums along a tree": lambda t: rq.shortest_paths(road, 0, threads=t).sums(values),
        "origins and parent_links": lambda t: tree(rq.shortest_paths(road, sources[:9], threads=t)),
        "route by A*": lambda _: rq.route(road, hub, count // 2, estimates=np.zeros(count)).links,
        "route by an index": lambda _: rq.route(index, hub, count // 2).links,
        "save and load an index": lambda _: pairs(saved_and_loaded()),
        "from_raster": lambda _: rq.Graph.from_raster(cells).weights,
        "k_shortest_paths": lambda t: links(
            rq.k_shortest_paths(road, hub, count // 2, 10, threads=t)
        ),
        "within": call(rq.within, road, sources, 5000),
        "sum_within": call(rq.sum_within, road, None, 5000, amounts),
        "betweenness on roads": call(rq.betweenness, road, sources=sources[:6], links=True),
        "betweenness within a limit": call(rq.betweenness, road, sources=sources, limit=5000),
        "all to one": call(rq.distance_matrix, road, None, targets[:1]),
        "a graph that prepares itself": searched_often,
        "closeness on roads": call(rq.closeness, hops, sources=sources[:20]),
        "build an index": lambda t: pairs(rq.DistanceIndex(road, threads=t)),
        "new weights": lambda t: pairs(index.with_weights(values, threads=t)),
    }
    for suffix, network, few in (("", road, 8), (" by an index", index, 200)):
        ends = network, sources[:few], targets[:few]
        found |= {
            f"whole rows{suffix}": call(rq.distance_matrix, network, sources[:16]),
            f"pair_distances{suffix}": call(rq.pair_distances, *ends),
            f"routes{suffix}": lambda t, ends=ends: links(rq.routes(*ends, threads=t)),
            f"skim{suffix}": call(rq.skim, *ends, [values]),
            f"link_loads{suffix}": call(rq.link_loads, *ends, 0.1),
            f"nearest{suffix}": call(rq.nearest, network, None, targets[:50], 3),
        }
    return found


def _on_tables(road: rq.Graph) -> dict[str, Call]:
    rng = np.random.default_rng(0)
    path = Path(_FOLDER.name, f"{road.num_vertices}.csv")
    order = rng.permutation(road.num_edges)
    columns = {"source": graphs.tails(road), "target": road.indices, "weight": road.weights}
    table = {name: column[order] for name, column in columns.items()}
    graph = rq.Graph.from_table(table, directed=False)
    rq.write(rq.Graph.from_table(table), path)
    places = road.coordinates[::50] + 0.25

    def placed() -> rq.Graph:
        """Afresh, since a graph keeps its reverse and its k-d tree."""
        return rq.Graph(road.indptr, road.indices, coordinates=road.coordinates)

    return {
        "from_table": lambda _: rq.Graph.from_table(table, directed=False, attributes=True).links,
        "with_weights on a graph": lambda _: graph.with_weights(table["weight"]).weights,
        "reversed": lambda _: placed().reversed().links,
        "nearest_vertex": lambda _: placed().nearest_vertex(*places.T),
        "read with attributes": lambda t: rq.read(path, attributes=True, threads=t).links,
        "read_demand": lambda _: rq.read_demand(path),
    }


def _on_hubs(social: rq.Graph) -> dict[str, Call]:
    hub = graphs.hub(social)
    sources = np.flatnonzero(np.diff(social.indptr))[:64]
    return {
        "hops on hubs": lambda t: rq.shortest_paths(social, hub, threads=t).distances,
        "pairs on hubs": _with_threads(rq.pair_distances, social, sources, sources[::-1]),
        "rows by hops": _with_threads(rq.distance_matrix, social, sources),
        "betweenness on hubs": _with_threads(rq.betweenness, social, sources=sources),
        "closeness on hubs": _with_threads(rq.closeness, social, sources=sources),
    }


def _on_a_dag(dag: rq.Graph) -> dict[str, Call]:
    calls = rq.transitive_reduction, rq.descendant_counts, rq.ancestor_counts
    return {
        **{call.__name__: _with_threads(call, dag) for call in calls},
        "longest_path": lambda t: rq.longest_path(dag, threads=t).vertices,
    }


def calls(vertices: int) -> dict[str, Call]:
    """On graphs of about that many vertices."""
    social = rq.generate.kronecker(round(np.log2(vertices)), degree=8).with_weights(None)
    dag = graphs.random_dag(vertices, edges_each=2)
    road = rq.generate.road(vertices)
    found = _on_roads(road) | _on_tables(road) | _on_hubs(social) | _on_a_dag(dag)
    return found | on_a_map(vertices // 4)


def are_equal(found: Any, right: Any) -> bool:
    if isinstance(right, list | tuple):
        return len(found) == len(right) and all(map(are_equal, found, right))
    return np.array_equal(found, right, equal_nan=True)
