"""The graph of an edge list with a dict on each line, whose keys serve as columns."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.text import TextFile, open_text
from relaxpq._files.table.dictionaries import values_by_key, weight_key
from relaxpq._files.table.further import FurtherColumns
from relaxpq._files.table.layout import Layout, Rows
from relaxpq._files.table.links import links_of, read_rows
from relaxpq._graph.columns import Table
from relaxpq._graph.graph import Graph


class _Keys(NamedTuple):
    weight: str | None
    further: FurtherColumns


def read(
    file: TextFile, layout: Layout, sample: list[str], options: ReadOptions, directed: bool
) -> Graph:
    """The keys are guessed from the `sample` of dicts, and settled by the whole file."""
    try:
        guess = _choose(sample, options)
    except ValueError:
        named = options.columns.weight_column
        guess = _Keys(named if isinstance(named, str) else None, FurtherColumns())
    encoding = None if file.encoding == "utf-8" else file.encoding
    rows = _rows(file, layout, guess, options)
    try:
        keys = _choose(sample + rows.example_dicts, options)
    except ValueError as error:
        raise file.error(str(error), file.line + 1) from None
    if (keys.weight, keys.further.places()) != (guess.weight, guess.further.places()):
        if not file.input.is_regular_file:
            advice = "save it to a file"
            if keys.weight != guess.weight:
                advice += f", or pass weight_column={keys.weight!r}"
            raise file.error(f"some keys first come far down, and a pipe is read once: {advice}")
        with open_text(file.input.name, encoding) as again:
            for _ in range(file.line):
                again.read_line()
            rows = _rows(again, layout, keys, options)
    options.notes["columns"] = "source 0; target 1" + f"; weight {keys.weight!r}" * bool(
        keys.weight
    )
    return Graph._from_links(links_of(file, rows, keys.further, options, directed), options.threads)


def _choose(dicts: list[str], options: ReadOptions) -> _Keys:
    values = values_by_key(dicts)
    names = list(values)
    columns = options.columns_among(names)
    key = weight_key(dicts, columns)
    table = Table(names, True, lambda _: False)
    table = options.directions.reserve(table, columns, lambda at: np.array(values[names[at]]))
    weight = names.index(key) if key in names else None
    turning = options.directions.beside(table, [], weight)
    return _Keys(
        key, FurtherColumns.of(table, weight, turning, options, lambda at: names[at].encode())
    )


def _rows(file: TextFile, layout: Layout, keys: _Keys, options: ReadOptions) -> Rows:
    weight = None if keys.weight is None else 2
    key = (keys.weight or "").encode()
    layout = replace(layout, weight=weight, dictionary=2, weight_key=key)
    return read_rows(file, layout, keys.further, options)
