"""Where each vertex is drawn."""

import numpy as np

from relaxpq._graph.graph import Graph
from relaxpq._routing.matrix import distance_matrix
from relaxpq._support.aliases import Array

MOST_LAID_OUT = 1500
_STEPS = 60


def places_of(graph: Graph) -> Array:
    """Within the unit square, in the graph's own proportions."""
    if graph.coordinates is not None:
        places = np.array(graph.coordinates, np.float64)
        if not np.isfinite(places).all():
            raise ValueError("a coordinate is NaN or infinite, so the graph cannot be drawn")
        places[:, 0] *= _squeeze(places)
    elif graph.num_vertices <= MOST_LAID_OUT:
        places = _lay_out(graph)
    else:
        raise ValueError(
            f"the graph has no coordinates, and with {graph.num_vertices:,} vertices it is too "
            f"large to lay out (the limit is {MOST_LAID_OUT:,}): pass --coordinates FILE"
        )
    places -= places.min(axis=0)
    scaled: Array = places / (places.max() or 1)
    return scaled


def _squeeze(places: Array) -> float:
    """DIMACS gives millionths of degrees, and a degree of longitude shrinks towards the poles."""
    longitude, latitude = np.abs(places).max(axis=0)
    is_geographic = (
        (places == places.round()).all() and 1e7 < latitude <= 9e7 and 1e6 < longitude <= 1.8e8
    )
    return float(np.cos(np.radians(places[:, 1].mean() / 1e6))) if is_geographic else 1.0


def _lay_out(graph: Graph) -> Array:
    """Stress majorisation on hop counts, from a start by classical scaling."""
    count = graph.num_vertices
    both_ways = Graph.from_edges(graph._tails(), graph.indices, num_vertices=count, directed=False)
    hops = distance_matrix(both_ways)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    squares = hops**2
    centred = squares.mean(0) + squares.mean(1)[:, None] - squares - squares.mean()
    # Twins would otherwise stay on top of each other.
    places: Array = np.random.default_rng(0).normal(0, 0.05, (count, 2))
    values, vectors = np.linalg.eigh(centred / 2)
    places[:, : min(count, 2)] += (vectors * np.sqrt(values.clip(0)))[:, :-3:-1]
    weights = 1 / (squares + np.eye(count))
    for _ in range(_STEPS):
        gaps = np.hypot(*(axis[:, None] - axis for axis in places.T))
        pulls = weights * hops / gaps.clip(1e-9)
        pushed = pulls.sum(1)[:, None] * places - pulls @ places
        places = (weights @ places + pushed) / weights.sum(1)[:, None]
    return places
