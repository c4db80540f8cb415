"""Seeded graphs. A seed gives the same graph on any number of threads."""

from relaxpq import _core
from relaxpq._graph.csr import CsrArrays as _CsrArrays
from relaxpq._graph.graph import Graph
from relaxpq._support import arguments as _arguments
from relaxpq._support.aliases import Array as _Array

__all__ = ["dag", "geometric", "kronecker", "road"]


def geometric(n: int = 50, *, degree: float = 5, geometry: float = 1.0, seed: int = 0) -> Graph:
    """An undirected graph on `n` points scattered in the unit square, of about mean `degree`.

    At `geometry=1` edges are short and weigh their Euclidean length. At 0 they go anywhere, with
    random weights. Values between blend the two.
    """
    shape = _arguments.real("degree", degree), _arguments.real("geometry", geometry)
    return _drawn(*_core.geometric(_count(n), *shape, _arguments.seed(seed), _arguments.threads()))


def road(n: int, *, seed: int = 0) -> Graph:
    """An undirected street grid of `n` crossings, with gaps, fast roads and integer times."""
    return _drawn(*_core.road(_count(n), _arguments.seed(seed), _arguments.threads()))


def kronecker(scale: int, *, degree: float = 16, seed: int = 0) -> Graph:
    """The undirected Graph500 graph on `2**scale` vertices: a tiny diameter and a few huge hubs.

    It draws `degree` edges for each vertex, and drops loops and repeats. Weights are 1 to 255.
    """
    shape = _arguments.integer("scale", scale, 0, 30), _arguments.real("degree", degree)
    threads = _arguments.threads()
    return Graph._build(_core.kronecker(*shape, _arguments.seed(seed), threads), threads)


def dag(n: int, max_degree: int, *, seed: int = 0) -> Graph:
    """A DAG in shuffled numbering, with out-degrees drawn evenly from 0 to `max_degree`.

    The last vertices of its hidden order have fewer, for want of later ones to lead to.
    """
    shape = _count(n), _arguments.integer("max_degree", max_degree, 0, _core.MAX_VERTICES)
    threads = _arguments.threads()
    return Graph._build(_core.random_dag(*shape, _arguments.seed(seed), threads), threads)


def _count(n: object) -> int:
    return _arguments.integer("n", n, 0, _core.MAX_VERTICES)


def _drawn(arrays: _CsrArrays, coordinates: _Array) -> Graph:
    return Graph._build(arrays, _arguments.threads(), coordinates=coordinates.reshape(-1, 2))
