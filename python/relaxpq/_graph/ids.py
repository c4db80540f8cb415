"""What a file or table calls each vertex, and the way back from a name to its vertex."""

import numbers
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import INT64, wrong_type
from relaxpq._support.labels import labels_of, warn_if_reordered

_UNKNOWN = -1
# Python refuses to write out an integer of many thousands of digits.
_MOST_BITS = 2048


class Ids:
    """Consecutive ids stay a `range` until someone asks for the array."""

    def __init__(self, values: range | Array) -> None:
        self.values = values
        self.labels: Any = None
        """The index of the pandas table that listed them."""

    @classmethod
    def checked(cls, values: Any, count: int) -> "Ids":
        if values is None:
            return cls(range(count))
        consecutive = isinstance(values, range) and values.step == 1
        if consecutive and values.start >= 0 and values.stop <= INT64.max:
            ids = cls(values)
        else:
            ids = cls(_id_array(values))
        if len(ids.values) != count:
            raise ValueError(f"there are {len(ids.values)} ids for {count} vertices")
        ids._refuse_repeats()
        ids.labels = labels_of(values)
        return ids

    @cached_property
    def array(self) -> Array:
        if isinstance(self.values, range):
            return np.arange(self.values.start, self.values.stop, dtype=np.int64)
        return self.values

    @property
    def are_integers(self) -> bool:
        return isinstance(self.values, range) or self.values.dtype.kind == "i"

    def take(self, vertices: Array) -> Array:
        if isinstance(self.values, range):
            return vertices.astype(np.int64) + self.values.start
        taken: Array = self.values[vertices]
        return taken

    @property
    def are_vertices(self) -> bool:
        """Whether each vertex is called by its own number."""
        if isinstance(self.values, range):
            return self.values.start == 0
        return self.are_integers and np.array_equal(self.values, np.arange(len(self.values)))

    def name(self, vertex: Any) -> str:
        """For a message."""
        if self.are_vertices:
            return f"vertex {vertex}"
        name = _plain(self.take(np.array([vertex]))[0])
        return f"vertex {name!r}" if isinstance(name, str) else f"vertex id {name!r}"

    def refuse_other_order(self, name: str, values: Any) -> None:
        """Values for vertices go by position, so a Series by ids must have them in our order."""
        labels = labels_of(values)
        if labels is None or len(values) != len(self.values):
            return
        array = np.asarray(labels)
        positions = np.arange(len(values))
        # What pandas numbered by itself says nothing of ids.
        is_numbering = array.dtype.kind in "iu" and np.array_equal(np.sort(array), positions)
        if (is_numbering and labels.name is None) or (self.find(array) == _UNKNOWN).any():
            if not (self.are_integers and np.array_equal(array, self.array)):
                known = range(len(values)) if self.labels is None else self.labels
                warn_if_reordered(name, values, known, "the vertices")
            return
        if not np.array_equal(self.find(array), positions):
            raise ValueError(
                f"{name} goes by vertex, and its index has the ids in another order: "
                f"pass {name}.loc[graph.ids]"
            )

    def index_of(self, wanted: Any) -> int | NDArray[np.int64]:
        if self._is_single(wanted):
            return int(self._find_all([wanted])[0])
        if hasattr(wanted, "__array__"):
            array = arrays.as_array("ids", wanted)
            return self._find_all(array.reshape(-1)).reshape(array.shape)
        return self._find_all(list(wanted))

    def _is_single(self, wanted: Any) -> bool:
        if isinstance(wanted, tuple | frozenset) and not self.are_integers:
            return wanted in self._positions or not all(item in self._positions for item in wanted)
        if isinstance(wanted, np.ndarray):
            return wanted.ndim == 0
        return isinstance(wanted, str | bytes) or not isinstance(wanted, Iterable)

    def find(self, wanted: Array | list[Any]) -> NDArray[np.int64]:
        """The vertex of each id, or -1."""
        if self.are_integers and isinstance(wanted, np.ndarray) and wanted.dtype.kind == "i":
            found = self._find_integers(wanted.astype(np.int64, copy=False))
        else:
            wanted = [_plain(item) for item in wanted]
            if self.are_integers:
                valid = np.array([is_int64(item) for item in wanted], bool)
                known = [item if ok else 0 for item, ok in zip(wanted, valid, strict=True)]
                found = np.where(valid, self._find_integers(np.array(known, np.int64)), _UNKNOWN)
            else:
                found = np.array([self._find_name(item) for item in wanted], np.int64)
        return found

    def _find_all(self, wanted: Array | list[Any]) -> NDArray[np.int64]:
        found = self.find(wanted)
        if found.size and found.min() == _UNKNOWN:
            raise KeyError(_plain(wanted[int(found.argmin())]))
        return found

    def _find_name(self, wanted: Any) -> int:
        found = self._positions.get(wanted, _UNKNOWN)
        # Among names, the integers of a table or a file have become text.
        if found == _UNKNOWN and type(wanted) is int and wanted.bit_length() <= _MOST_BITS:
            return self._positions.get(str(wanted), _UNKNOWN)
        return found

    def _find_integers(self, wanted: NDArray[np.int64]) -> NDArray[np.int64]:
        if isinstance(self.values, range):
            inside = (wanted >= self.values.start) & (wanted < self.values.stop)
            return np.where(inside, wanted - self.values.start, _UNKNOWN)
        ascending, order = self._sorted
        if not ascending.size:
            return np.full(wanted.shape, _UNKNOWN, np.int64)
        at = np.searchsorted(ascending, wanted).clip(max=ascending.size - 1).astype(np.int64)
        return np.where(ascending[at] == wanted, at if order is None else order[at], _UNKNOWN)

    @cached_property
    def _sorted(self) -> tuple[Array, Array | None]:
        """The ids in ascending order, and their vertices unless that is the order they have."""
        ids = self.array.astype(np.int64, copy=False)
        if (ids[:-1] <= ids[1:]).all():
            return ids, None
        order = np.argsort(ids)
        return ids[order], order

    @cached_property
    def _positions(self) -> dict[Any, int]:
        names = plain_times(self.array) if self.array.dtype.kind in "mM" else self.array
        return {name: at for at, name in enumerate(names.tolist())}

    def _refuse_repeats(self) -> None:
        if isinstance(self.values, range):
            return
        if self.are_integers:
            ascending = self._sorted[0]
            repeated = ascending[1:][ascending[1:] == ascending[:-1]][:1].tolist()
        elif len(self._positions) < len(self.values):
            names = enumerate(map(_plain, self.values))
            repeated = [name for at, name in names if self._positions.get(name) != at]
        else:
            return
        if repeated:
            raise ValueError(f"ids must differ, but {repeated[0]!r} occurs more than once")


def plain_times(times: Array) -> Array:
    """Dates or durations whose items are Python's own, unless those cannot hold them."""
    coarse = times.astype(f"{times.dtype.kind}8[us]")
    return coarse if np.datetime_data(times.dtype)[0] == "ns" and (coarse == times).all() else times


def _plain(item: Any) -> Any:
    if isinstance(item, np.datetime64 | np.timedelta64):
        item = plain_times(np.asarray(item))
    if isinstance(item, Decimal):
        return arrays.plain_number(item)
    return item.item() if isinstance(item, np.generic | np.ndarray) else item


def is_int64(item: Any) -> bool:
    is_number = isinstance(item, numbers.Real) and not isinstance(item, bool | np.timedelta64)
    return bool(is_number and INT64.min <= item <= INT64.max and item == int(item))


def _id_array(values: Any) -> Array:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise wrong_type("ids", "an array", values)
    if hasattr(values, "__array__"):
        array = np.asarray(values)
        if array.ndim != 1:
            raise ValueError(f"ids must have one dimension, not shape {array.shape}")
        unsigned = array.dtype.kind == "u" and int(array.max(initial=0)) <= INT64.max
        return array.astype(np.int64) if unsigned else array
    names = list(values)
    if all(isinstance(name, numbers.Integral) and is_int64(name) for name in names):
        return np.array(names, np.int64)
    # Objects, so that numpy turns no number into text and pads no name to the longest.
    return np.fromiter(names, object, len(names))
