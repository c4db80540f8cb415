"""A table of edges in Parquet, which pyarrow reads."""

from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.compression import Input
from relaxpq._graph.graph import Graph, graph_of_table
from relaxpq._support.errors import FormatError
from relaxpq._support.extras import require


def read(file: Input, options: ReadOptions) -> Graph:
    options.allow_only("Parquet", "source_column", "target_column", "weight_column", "num_vertices")
    parquet = require("pyarrow.parquet", "Reading Parquet")
    try:
        table = parquet.ParquetFile(file.seekable()).read()
        return graph_of_table(table, options.columns, options.directed, options.num_vertices)
    except (ValueError, TypeError, IndexError, OSError, NotImplementedError) as error:
        raise FormatError(str(error)) from None
