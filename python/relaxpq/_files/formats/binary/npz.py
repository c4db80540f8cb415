"""Sparse matrices that scipy saved as `.npz`."""

from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.compression import ZIP_ERRORS, Input
from relaxpq._graph.graph import Graph
from relaxpq._support.errors import FormatError
from relaxpq._support.extras import require


def read(file: Input, options: ReadOptions) -> Graph:
    options.allow_only(".npz")
    sparse = require("scipy.sparse", "Reading .npz")
    source = file.seekable()
    try:
        with open(source, "rb") if isinstance(source, str) else source as stream:
            graph = Graph.from_scipy(sparse.load_npz(stream))
    except (*ZIP_ERRORS, LookupError, TypeError) as error:
        raise FormatError(f"this is not a square sparse matrix saved by scipy: {error}") from None
    return options.apply_to(graph)
