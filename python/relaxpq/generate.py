"""Seeded graphs. A seed gives the same graph on any number of threads."""

from relaxpq import _core
from relaxpq._graph.csr import CsrArrays as _CsrArrays
from relaxpq._graph.graph import Graph
from relaxpq._support import arguments as _arguments
from relaxpq._support.aliases import Array as _Array

__all__ = ["dag", "geometric", "kronecker", "road"]


def geometric(n: int = 50, *, degree: float = 5, geometry: float = 1.0, seed: int = 0) -> Graph:
    """Generate an undirected graph on points scattered in the unit square.

    Parameters
    ----------
    n : int, default 50
        The number of vertices.
    degree : float, default 5
        About the mean degree.
    geometry : float, default 1.0
        At 1, edges are short and weigh their Euclidean length. At 0 they go anywhere, with random
        weights. Values between blend the two.
    seed : int, default 0
        Fixes the graph.

    Returns
    -------
    Graph
        With coordinates.

    Raises
    ------
    ValueError
        If a number is out of range.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.generate.geometric(100, degree=4).coordinates.shape
    (100, 2)
    """
    shape = _arguments.real("degree", degree), _arguments.real("geometry", geometry)
    return _drawn(*_core.geometric(_count(n), *shape, _arguments.seed(seed), _arguments.threads()))


def road(n: int, *, seed: int = 0) -> Graph:
    """Generate an undirected street grid, with gaps, fast roads and integer times.

    Parameters
    ----------
    n : int
        The number of crossings.
    seed : int, default 0
        Fixes the graph.

    Returns
    -------
    Graph
        With coordinates.

    Raises
    ------
    ValueError
        If a number is out of range.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.generate.road(400).num_vertices
    400
    """
    return _drawn(*_core.road(_count(n), _arguments.seed(seed), _arguments.threads()))


def kronecker(scale: int, *, degree: float = 16, seed: int = 0) -> Graph:
    """Generate Graph500's undirected graph: a tiny diameter and a few huge hubs.

    Parameters
    ----------
    scale : int
        It has ``2**scale`` vertices.
    degree : float, default 16
        The edges drawn for each vertex, of which loops and repeats are dropped.
    seed : int, default 0
        Fixes the graph.

    Returns
    -------
    Graph
        With weights from 1 to 255.

    Raises
    ------
    ValueError
        If a number is out of range.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.generate.kronecker(8).num_vertices
    256
    """
    shape = _arguments.integer("scale", scale, 0, 30), _arguments.real("degree", degree)
    threads = _arguments.threads()
    return Graph._build(_core.kronecker(*shape, _arguments.seed(seed), threads), threads)


def dag(n: int, max_degree: int, *, seed: int = 0) -> Graph:
    """Generate a DAG in shuffled numbering.

    Parameters
    ----------
    n : int
        The number of vertices.
    max_degree : int
        Out-degrees are drawn evenly from 0 to this. The last vertices of the hidden order have
        fewer, for want of later ones to lead to.
    seed : int, default 0
        Fixes the graph.

    Returns
    -------
    Graph
        Without weights.

    Raises
    ------
    ValueError
        If a number is out of range.

    Examples
    --------
    >>> import relaxpq as rq
    >>> len(rq.topological_order(rq.generate.dag(100, 3)))
    100
    """
    shape = _count(n), _arguments.integer("max_degree", max_degree, 0, _core.MAX_VERTICES)
    threads = _arguments.threads()
    return Graph._build(_core.random_dag(*shape, _arguments.seed(seed), threads), threads)


def _count(n: object) -> int:
    return _arguments.integer("n", n, 0, _core.MAX_VERTICES)


def _drawn(arrays: _CsrArrays, coordinates: _Array) -> Graph:
    return Graph._build(arrays, _arguments.threads(), coordinates=coordinates.reshape(-1, 2))
