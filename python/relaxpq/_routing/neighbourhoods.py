"""The vertices near each of many sources, in compressed rows."""

from typing import NamedTuple

from relaxpq._support.aliases import Array, Int32Array, Int64Array


class Within(NamedTuple):
    """Source `i` has the entries `indptr[i]:indptr[i + 1]`, nearest first."""

    indptr: Int64Array
    vertices: Int32Array
    distances: Array
