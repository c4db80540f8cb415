"""What a release is asked to store: a graph of each kind, and an object of each public type."""

import inspect

import geopandas
import numpy as np
import shapely

import relaxpq as rq
from relaxpq import csgraph

INDPTR, INDICES = [0, 2, 3, 3, 4], [1, 2, 2, 0]
PLACES = [[0.0, 0.5], [1.0, 2.0], [-3.0, 4.0], [5.0, 6.25]]

GRAPHS = {
    "default-ids": {},
    "consecutive-ids": {"ids": range(1, 5), "weights": np.array([1, 5, 2, 7], np.int32)},
    "integer-ids": {"ids": [40, -7, 2**40, 3], "weights": np.array([1, 2**60, -2, 7], np.int64)},
    "text-ids": {
        "ids": ["Zürich", "007", "a,b", ""],
        "weights": np.array([0.1, np.inf, 2, 7], np.float64),
        "coordinates": PLACES,
    },
    "tuple-ids": {
        "ids": [(0, 0), (0, 1), ("a", (1, 2)), ()],
        "weights": np.array([0.5, 5, 2, 7], np.float32),
    },
    "mixed-ids": {"ids": [1, "1", 2.5, 2**70], "index_type": np.int64},
}
"""The arguments of `graph`."""

EDGES = {
    "dag": ([0, 0, 1, 2, 4, 5], [1, 2, 3, 3, 2, 4]),
    "cyclic": ([0, 1, 2, 2, 4, 5], [1, 2, 1, 3, 3, 4]),
}
INDEXES = {
    f"{shape}-{kind}": (shape, kind == "filters")
    for shape in EDGES
    for kind in ("filters", "plain")
}


def graph(index_type=np.int32, **options):
    return rq.Graph(np.array(INDPTR, index_type), np.array(INDICES, index_type), **options)


def index(shape, filters):
    return rq.ReachabilityIndex(rq.Graph.from_edges(*EDGES[shape]), num_labels=3, filters=filters)


def streets():
    """From the inn, the farm is nearest by the mill. That way is closed on the way back."""
    table = {
        "from": ["Inn", "Inn", "Mill"],
        "to": ["Farm", "Mill", "Farm"],
        "minutes": [7, 2, 3],
        "metres": [900.5, 400.0, 800.0],
        "name": ["High Street", "Mill Lane", "Bypass"],
        "oneway": [False, False, True],
    }
    return rq.Graph.from_table(
        table,
        weight_column="minutes",
        attributes=["metres", "name"],
        direction_column="oneway",
        vertices={"id": ["Inn", "Mill", "Farm"], "x": [0, 1, 2], "y": [0, 1, 0]},
    )


def _with_links():
    graph = streets()
    return {
        "graph": graph,
        "index": rq.DistanceIndex(graph),
        "barred index": rq.DistanceIndex(graph.with_weights("metres"), no_through=[0]),
        "paths": rq.shortest_paths(graph, 0),
        "route": rq.route(graph, 0, 2),
        "routes": rq.routes(graph, [0, 2], [2, 1]),
        "loads": rq.link_loads(graph, [0, 2], [2, 1], [10, 1]),
        "closeness": rq.closeness(graph),
    }


def corner():
    """Lines from a junction to the west, the east and the north. From the west, east is banned."""
    lines = [[(0, 0), (10, 0)], [(10, 0), (15, 5), (20, 0)], [(10, 0), (10, 10)]]
    shapes = [shapely.LineString(line) for line in lines]
    frame = geopandas.GeoDataFrame({"minutes": [1, 2, 4]}, geometry=shapes, crs=32632)
    graph = rq.Graph.from_table(frame, weight_column="minutes", directed=False)
    return graph.with_turns([[0, 1]])


def _with_maps():
    graph = corner()
    places = graph.snap(x=[5, 15], y=[-1, 6])
    return {
        "graph": graph,
        "index": rq.DistanceIndex(graph),
        "places": places,
        "turns": graph.turns(),
        "paths": rq.shortest_paths(graph, places[0]),
        "route": rq.route(graph, places[0], places[1]),
        "routes": rq.routes(graph, places, places[::-1]),
    }


def _raised(function, *arguments):
    try:
        function(*arguments)
    except ValueError as error:
        return error
    raise AssertionError(f"{function.__name__} raised nothing")


def objects():
    roads = graph(weights=[1, 5, 2, 7])
    # The path to vertex 2 passes beyond the limit, and comes back.
    hill = rq.Graph.from_edges([0, 1, 2], [1, 2, 3], [10, -8, 9])
    loop = rq.Graph.from_edges([0, 1, 2], [1, 2, 1], [1, -3, 1])
    return {
        "graphs": {name: graph(**options) for name, options in GRAPHS.items()},
        "indexes": {name: index(*options) for name, options in INDEXES.items()},
        "results": {
            "paths": rq.dijkstra(roads, 0),
            "limited": rq.shortest_paths(hill, 0, limit=5, dtype="int64"),
            "route": rq.route(roads, 3, 2),
            "within": rq.within(roads, [0, 3], 7),
            "labels": rq.dfs_labels(roads),
        },
        "links": _with_links(),
        "maps": _with_maps(),
        "errors": {
            "FormatError": rq.FormatError("expected a weight", 3, "roads.gr"),
            "NegativeCycleError": _raised(rq.shortest_paths, loop, 0),
            "CycleError": _raised(rq.topological_order, loop),
            "NoPathError": _raised(rq.route, roads, 2, 0),
            "CheckError": _raised(rq.check.shortest_paths, roads, 0, [0, 1, 2, np.inf]),
        },
    }


def instances_by_type():
    found = {}
    for group in objects().values():
        for instance in group.values():
            found.setdefault(type(instance), []).append(instance)
    return found


def public_names():
    found = {name: getattr(rq, name) for name in [*rq.__all__, "csgraph"]}
    for module in ("check", "datasets", "generate"):
        found |= {f"{module}.{n}": getattr(found[module], n) for n in found[module].__all__}
    # The other names of `csgraph` are scipy's.
    return found | {f"csgraph.{n}": v for n, v in vars(csgraph).items() if n in csgraph.__all__}


def public_types():
    """Those that are exported, and those that calls return."""
    exported = [value for value in public_names().values() if isinstance(value, type)]
    return {kind.__name__: kind for kind in [*exported, *instances_by_type()]}


def members_of(kind, special=()):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("relaxpq")]
    names = {name for base in ours for name in vars(base)}
    return sorted(name for name in names if not name.startswith("_") or name in special)


def callables():
    """Each public function, class and method. A pickle holds only their names."""
    found = {name: value for name, value in public_names().items() if callable(value)}
    for name, kind in public_types().items():
        members = {f"{name}.{member}": getattr(kind, member) for member in members_of(kind)}
        found[name] = kind
        found |= {
            name: value
            for name, value in members.items()
            if inspect.isfunction(value) or inspect.ismethod(value)
        }
    return found
