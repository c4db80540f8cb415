"""A table of edges in Parquet, which pyarrow reads."""

from typing import Any

from relaxpq._files.options import LINE_OPTIONS, LINK_OPTIONS, ReadOptions
from relaxpq._files.streams.compression import Input
from relaxpq._graph.graph import Graph
from relaxpq._support.errors import FormatError
from relaxpq._support.extras import require

MAGIC = b"PAR1\x15"
_ERRORS = (ValueError, TypeError, IndexError, OSError, NotImplementedError)


def load(file: Input) -> Any:
    parquet = require("pyarrow.parquet", "Reading Parquet")
    try:
        return parquet.ParquetFile(file.seekable()).read()
    except _ERRORS as error:
        raise FormatError(str(error)) from None


def read(file: Input, options: ReadOptions) -> Graph:
    own = "source_column", "target_column", "num_vertices"
    options.allow_only("Parquet", *own, *LINK_OPTIONS, *LINE_OPTIONS)
    table = load(file)
    try:
        return options.graph_of(table, table.column_names)
    except _ERRORS as error:
        raise FormatError(str(error)) from None
