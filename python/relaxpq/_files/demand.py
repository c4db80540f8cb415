"""Files that say how much travels between pairs of vertices."""

import re

import numpy as np

from relaxpq._files.formats.text import edge_list, tntp, tntp_trips
from relaxpq._files.streams.text import TextFile, open_text
from relaxpq._files.table.demand_matrix import find_demand_matrix, read_demand_matrix
from relaxpq._files.table.layout import parse_rows
from relaxpq._files.table.matrix import Matrix
from relaxpq._files.table.sniff import Shape, sniff
from relaxpq._graph.columns import ColumnOptions, Columns, Table, named_ends
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, FilePath
from relaxpq._support.errors import FormatError

_ROW_LABELS = ("", "unnamed:0", "id", "index")
_ORIGIN = r"(?i:origin|orig|o)(?![a-z])"
_DESTINATION = r"(?i:destination|dest|d)(?![a-z])"


def read_demand(
    path: FilePath,
    *,
    source_column: str | int | None = None,
    target_column: str | int | None = None,
    amount_column: str | int | None = None,
) -> tuple[Array, Array, Array]:
    r"""Read how much travels between pairs of vertices.

    Parameters
    ----------
    path : str or path-like
        A TNTP file of trips, or delimited text: a row for each pair, or a matrix with names
        for its rows and columns. A matrix gives no pair for a zero or an empty cell.
    source_column, target_column, amount_column : str or int, optional
        A header, or a position from 0. By default the ends are found by their names or places, and
        the amount is the one other column of numbers.

    Returns
    -------
    sources, targets : ndarray
        Ids, which `Graph.index_of` makes vertices. The pairs are in the file's order.
    amounts : ndarray of float64

    Raises
    ------
    FormatError
        If the file is damaged, an amount is missing or not finite, or a column is in doubt.
    OSError
        If it cannot be read.

    Examples
    --------
    >>> import relaxpq as rq
    >>> with open("example.csv", "w") as file:
    ...     print("origin,destination,trips", "Bern,Thun,120", sep="\n", file=file)
    >>> [column.tolist() for column in rq.read_demand("example.csv")]
    [['Bern'], ['Thun'], [120.0]]
    """
    if not isinstance(amount_column, str | None):
        arguments.integer("amount_column", amount_column, 0, 1 << 30)
    chosen = ColumnOptions(source_column, target_column, amount_column)
    with open_text(path) as file:
        lines = file.peek_lines()
        if tntp.recognises(lines) or tntp_trips.recognises(lines):
            _refuse_columns(chosen, "TNTP files")
            return tntp_trips.read(file)
        return _read_table(file, chosen)


def _refuse_columns(chosen: ColumnOptions, kind: str) -> None:
    if chosen != ColumnOptions():
        raise ValueError(f"source_column, target_column and amount_column do not apply to {kind}")


def _read_table(file: TextFile, chosen: ColumnOptions) -> tuple[Array, Array, Array]:
    matrix = find_demand_matrix(file) if chosen == ColumnOptions() else None
    shape = matrix or sniff(file, chosen)
    if isinstance(shape, Matrix):
        _refuse_columns(chosen, "a matrix")
        return read_demand_matrix(file, shape)
    try:
        layout = edge_list.layout_of(shape, _columns(shape, chosen))
    except ValueError as error:
        raise file.error(str(error), file.line + (shape.header is None)) from None
    layout.keeps_lines = True
    try:
        rows = parse_rows(file, layout, arguments.threads())
    except FormatError as error:
        raise file.error(error.args[0].replace("a weight", "an amount"), error.line) from None
    amounts = np.asarray(rows.weights, np.float64)
    if np.isinf(amounts).any():
        raise file.error("an amount must be finite", int(rows.lines[np.isinf(amounts).argmax()]))
    return rows.ids.take(rows.sources), rows.ids.take(rows.targets), amounts


def _columns(shape: Shape, chosen: ColumnOptions) -> Columns:
    table = edge_list.describe(shape)
    # pandas saves its index first, under no name.
    columns = list(range(int((shape.header or [])[:1] == [""]), shape.width))
    if len(columns) < 3 or shape.has_dictionaries:
        raise ValueError(
            f"expected three columns: a source, a target and an amount, found {shape.width}"
        )
    amount = table.find("amount_column", chosen.weight_column)
    source, target = _ends(table, [at for at in columns if at != amount], chosen)
    if len({source, target, amount}) < 3:
        raise ValueError("source_column, target_column and amount_column must differ")
    if amount is not None:
        return Columns(source, target, amount)
    others = [at for at in columns if at not in (source, target)]
    if len(others) > 1:
        others = [
            at for at in others if table.is_numeric(at) and at not in table.called(_ROW_LABELS)
        ] or others
    if len(others) > 1:
        raise ValueError(f"pass amount_column; the amount may be {table.show(others)}")
    return Columns(source, target, others[0])


def _ends(table: Table, columns: list[int], chosen: ColumnOptions) -> tuple[int, int]:
    source = table.find("source_column", chosen.source_column)
    target = table.find("target_column", chosen.target_column)
    if source is None or target is None:
        usual = _usual_ends(table, columns)
        source = usual[usual[0] == target] if source is None else source
        target = usual[usual[1] != source] if target is None else target
    return source, target


def _usual_ends(table: Table, columns: list[int]) -> tuple[int, int]:
    header = table.labels if table.has_header else []
    origins, destinations = (
        [at for at, name in enumerate(header) if re.match(word, name)]
        for word in (_ORIGIN, _DESTINATION)
    )
    if len(origins) == len(destinations) == 1:
        return origins[0], destinations[0]
    if len(named := named_ends(header)) == 1:
        return named[0]
    if len(columns) == 2 or (len(columns) == 3 and header[:1] == [""]):
        return columns[0], columns[1]
    source, target, _ = table.choose(ColumnOptions(weighted=False))
    return source, target
