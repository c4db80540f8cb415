"""Public graphs, downloaded once into a cache: the DIMACS road networks and the GRAIL DAGs.

`RELAXPQ_DATA` names another folder for the cache. `RELAXPQ_MIRROR` is an address that has the same
files under their bare names. Downloading needs pooch; files that are put there by hand do not.
"""

from relaxpq._files import downloads as _downloads
from relaxpq._files.reading import read as _read
from relaxpq._graph.graph import Graph

__all__ = ["load", "names"]


def names() -> list[str]:
    """List the public graphs.

    Returns
    -------
    list of str
        A road network such as "NY" has distances for weights, and "NY-time" travel times.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.datasets.names()[:3]
    ['NY', 'NY-time', 'BAY']
    """
    return list(_downloads.DATASETS)


def load(name: str) -> Graph:
    """Read a public graph, and download it first if it is not in the cache.

    Parameters
    ----------
    name : str
        One of `names`, in any case.

    Returns
    -------
    Graph
        Road networks come with coordinates.

    Raises
    ------
    ValueError
        If the name is unknown.
    OSError
        If the download fails. The message says where to put the file by hand.
    ImportError
        If it must be downloaded, and pooch is not installed.

    Warns
    -----
    UserWarning
        If the coordinates cannot be had.

    Examples
    --------
    >>> import relaxpq as rq
    >>> roads = rq.datasets.load("NY")
    >>> roads.coordinates.shape == (roads.num_vertices, 2)
    True
    """
    graph, *coordinates = _downloads.fetch(name)
    return _read(graph, coordinates=next(iter(coordinates), None))
