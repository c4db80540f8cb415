"""A table of edges in Parquet, which pyarrow reads."""

from typing import Any

from relaxpq._files.options import LINE_OPTIONS, LINK_OPTIONS, ReadOptions
from relaxpq._files.streams.compression import Input
from relaxpq._graph.graph import Graph
from relaxpq._graph.tables.from_table import table_links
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
        links = table_links(
            table,
            options.columns_among(table.column_names),
            options.directions,
            attributes=True if options.attributes is None else options.attributes,
            vertices=options.vertices,
            num_vertices=options.num_vertices,
            line_options=options.lines,
        )
        return Graph._from_links(links, options.threads)
    except _ERRORS as error:
        raise FormatError(str(error)) from None
