"""The index of a pandas Series. Arrays go by position here, where pandas would go by label."""

import sys
from typing import Any

import numpy as np

from relaxpq._support.warn import warn


def _is_pandas(values: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(values, getattr(pandas, kind, ()))


def is_frame(values: object) -> bool:
    return _is_pandas(values, "DataFrame")


def labels_of(values: Any) -> Any:
    """The index of a Series or a DataFrame; otherwise `None`."""
    return values.index if _is_pandas(values, "Series") or is_frame(values) else None


def are_reordered(labels: Any, expected: Any) -> bool:
    """Whether an index has what `expected` has, in another order. That may be a `range`."""
    if labels is None or expected is None or len(labels) != len(expected):
        return False
    expected = expected if _is_pandas(expected, "Index") else sys.modules["pandas"].Index(expected)
    if labels.equals(expected) or labels.nlevels != expected.nlevels:
        return False
    return bool(labels.isin(expected).all() and expected.isin(labels).all())


def warn_if_reordered(name: str, values: object, expected: Any, whose: str) -> None:
    if are_reordered(labels_of(values), expected):
        warn(
            f"{name} goes by position, and its index has {whose} in another order: pass it with "
            ".to_numpy() if it is in the order in which those were given, or else put it in that"
        )


def warn_if_misaligned(**arguments: object) -> None:
    """For arguments whose entries go together."""
    labelled = [(name, it) for name, it in arguments.items() if _is_pandas(it, "Series")]
    for name, values in labelled[1:]:
        first, leader = labelled[0]
        warn_if_reordered(name, values, labels_of(leader), f"the labels of {first}")


def warn_if_one_column(name: str, values: Any, other: Any) -> None:
    """``table[["a"]]`` is easily written for ``table["a"]``, and broadcasts against `other`."""
    is_table = hasattr(type(values), "columns") and np.shape(values)[1:] == (1,)
    if is_table and np.shape(other) == np.shape(values)[:1] != (1,):
        warn(
            f"{name} is a table of one column, so each of its rows is paired with every row of "
            "the other end: pass the column itself to go row by row, or .to_numpy() for all pairs"
        )
