"""Public graphs, downloaded once into a cache: the DIMACS road networks and the GRAIL DAGs.

`RELAXPQ_DATA` names another folder for the cache. `RELAXPQ_MIRROR` is an address that has the same
files under their bare names. Downloading needs pooch; files that are put there by hand do not.
"""

from relaxpq._files import downloads as _downloads
from relaxpq._files.reading import read as _read
from relaxpq._graph.graph import Graph

__all__ = ["load", "names"]


def names() -> list[str]:
    """A road network such as `NY` has distances for weights, and `NY-time` travel times."""
    return list(_downloads.DATASETS)


def load(name: str) -> Graph:
    """The data set `name`, in any case. Road networks come with coordinates."""
    graph, *coordinates = _downloads.fetch(name)
    return _read(graph, coordinates=next(iter(coordinates), None))
