"""Files that say how much travels between pairs of vertices."""

import re

import numpy as np

from relaxpq._files.formats.text import edge_list, tntp, tntp_trips
from relaxpq._files.streams.text import TextFile, open_text
from relaxpq._files.table.layout import parse_rows
from relaxpq._files.table.matrix import Matrix
from relaxpq._files.table.sniff import Shape, sniff
from relaxpq._graph.columns import ColumnOptions, Columns, named_ends
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, FilePath
from relaxpq._support.errors import FormatError

_THREE_COLUMNS = "expected three columns: a source, a target and an amount"
_ORIGIN = r"(?i:origin|orig|o)(?![a-z])"
_DESTINATION = r"(?i:destination|dest|d)(?![a-z])"


def read_demand(path: FilePath) -> tuple[Array, Array, Array]:
    r"""Read how much travels between pairs of vertices.

    Parameters
    ----------
    path : str or path-like
        A TNTP file of trips, or delimited text with three columns: a source, a target and an
        amount. A header may put them in another order.

    Returns
    -------
    sources, targets : ndarray
        Ids, which `Graph.index_of` makes vertices. The pairs are in the file's order.
    amounts : ndarray of float64

    Raises
    ------
    FormatError
        If the file is damaged, or an amount is missing or not finite.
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
    with open_text(path) as file:
        lines = file.peek_lines()
        if tntp.recognises(lines) or tntp_trips.recognises(lines):
            return tntp_trips.read(file)
        return _read_table(file)


def _read_table(file: TextFile) -> tuple[Array, Array, Array]:
    shape = sniff(file, ColumnOptions())
    if isinstance(shape, Matrix):
        raise file.error(f"{_THREE_COLUMNS}, not a matrix")
    layout = edge_list.layout_of(shape, _columns(file, shape))
    layout.keeps_lines = True
    try:
        rows = parse_rows(file, layout, arguments.threads())
    except FormatError as error:
        raise file.error(error.args[0].replace("a weight", "an amount"), error.line) from None
    amounts = np.asarray(rows.weights, np.float64)
    if np.isinf(amounts).any():
        raise file.error("an amount must be finite", int(rows.lines[np.isinf(amounts).argmax()]))
    return rows.ids.take(rows.sources), rows.ids.take(rows.targets), amounts


def _columns(file: TextFile, shape: Shape) -> Columns:
    header, line = shape.header or [], file.line + (shape.header is None)
    # pandas saves its index first, under no name.
    first = int(header[:1] == [""])
    if shape.width - first != 3 or shape.has_dictionaries:
        raise file.error(f"{_THREE_COLUMNS}, found {shape.width}", line)
    origins, destinations = (
        [at for at, name in enumerate(header) if re.match(word, name)]
        for word in (_ORIGIN, _DESTINATION)
    )
    if len(origins) == len(destinations) == 1:
        source, target = origins[0], destinations[0]
    elif first:
        source, target = next(iter(named_ends(header)), (1, 2))
    else:
        try:
            source, target = edge_list.describe(shape).choose(ColumnOptions(weighted=False))[:2]
        except ValueError:
            raise file.error("name the columns source, target and amount", line) from None
    (amount,) = set(range(first, first + 3)) - {source, target}
    return Columns(source, target, amount)
