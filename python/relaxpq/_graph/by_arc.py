"""Arrays that know that they go by arc, so that none is taken for values of the links.

`graph.weights` is in the order of the arcs, and `with_weights` takes that of the links. Where the
two differ, the weights are of this class, and so is whatever numpy makes of them item by item.
Such an array is in one of three states:

- wholly by arc, so that its values can go back to the same arcs;
- mixed with something of an unknown order, and so refused;
- overwritten, and then taken for an ordinary array.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from relaxpq._support.aliases import Array
from relaxpq._support.labels import labels_of
from relaxpq._support.warn import warn

if TYPE_CHECKING:
    _Base = Array
else:
    _Base = np.ndarray

_ITEM_BY_ITEM = {
    np.where,
    np.clip,
    np.round,
    np.around,
    np.nan_to_num,
    np.copy,
    np.interp,
    np.select,
    np.ravel,
}
_SAMPLE = 1024


def _keeping_order(name: str) -> Any:
    def method(self: ByArc, *arguments: Any, **options: Any) -> Any:
        return self._like(getattr(_plain(self), name)(*arguments, **options))

    return method


class ByArc(_Base):
    arcs_of: Any = None
    """The `Links` whose arcs it goes by. `None` once it is in some other order."""
    is_mixed = False
    """Whether something of an unknown order has gone into it."""
    _sample = b""
    """Some of its values when it was marked. Not every way to write to an array can be seen."""

    @staticmethod
    def of(values: Array, links: Any, is_mixed: bool = False) -> Array:
        marked = values.view(ByArc)
        marked.arcs_of = links
        marked.is_mixed = is_mixed
        marked._sample = marked._sampled()
        return marked

    def _sampled(self) -> bytes:
        return np.asarray(self).flat[:: self.size // _SAMPLE + 1].tobytes()

    @property
    def is_marked(self) -> bool:
        return self.arcs_of is not None and self._sample == self._sampled()

    def _like(self, result: Any, inputs: tuple[Any, ...] = ()) -> Any:
        """Marks a result of these inputs, if it has an item for each arc."""
        if type(result) is not np.ndarray or result.shape != self.shape or not self.is_marked:
            return result
        is_mixed = self.is_mixed or not all(map(self._is_aligned, inputs))
        return ByArc.of(result, self.arcs_of, is_mixed)

    def _is_aligned(self, other: object) -> bool:
        if isinstance(other, ByArc) and other.arcs_of is self.arcs_of:
            return other.is_marked and not other.is_mixed
        if isinstance(other, list) and all(isinstance(item, np.ndarray) for item in other):
            return all(map(self._is_aligned, other))
        return np.size(other) == 1  # type: ignore[arg-type]

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        given = options.get("out", ())
        if given:
            options["out"] = tuple(map(_plain, given))
        mask = options.get("where", True)
        options = {name: _plain(value) for name, value in options.items()}
        # The output may be one of the inputs, so those are judged first.
        marked = next((it for it in inputs if isinstance(it, ByArc) and it.is_marked), None)
        is_mixed = marked is not None and not all(map(marked._is_aligned, (*inputs, mask)))
        if is_mixed and any(labels_of(it) is not None for it in inputs):
            warn("graph.weights go by arc, and a table's column by link: use graph.link_weights")
        result = getattr(ufunc, method)(*map(_plain, inputs), **options)
        if (
            marked is not None
            and method == "__call__"
            and type(result) is np.ndarray
            and result.shape == marked.shape
        ):
            result = ByArc.of(result, marked.arcs_of, is_mixed)
        if len(given) != 1:
            return result
        if isinstance(given[0], ByArc):
            vars(given[0]).update(getattr(result, "__dict__", {"arcs_of": None}))
        return given[0]

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        if function not in _ITEM_BY_ITEM:
            return super().__array_function__(function, types, inputs, options)
        result = function(*map(_plain, inputs), **{k: _plain(v) for k, v in options.items()})
        return self._like(
            result, inputs[:1] if function is np.interp else (*inputs, *options.values())
        )

    def __getitem__(self, key: Any) -> Any:
        found = _plain(self)[key]
        return self._like(found) if _is_whole(key) else found

    def __setitem__(self, key: Any, values: Any) -> None:
        plain = _plain(self)
        was_marked = self.is_marked
        by_mask = isinstance(key, ByArc) and key.dtype == bool and self._is_aligned(key)
        keeps_order = by_mask or (
            _is_whole(key) and np.ndim(values) == 1 and self._is_aligned(values)
        )
        plain[key] = values
        self._sample = self._sampled()
        if not was_marked or (not keeps_order and plain[key].size == self.size):
            self.arcs_of = None
        elif not keeps_order:
            # The key may be meant for links.
            self.is_mixed = True

    copy = __copy__ = _keeping_order("copy")
    __deepcopy__ = _keeping_order("__deepcopy__")
    astype = _keeping_order("astype")
    round = _keeping_order("round")
    flatten = _keeping_order("flatten")
    ravel = _keeping_order("ravel")
    reshape = _keeping_order("reshape")

    def __repr__(self) -> str:
        return repr(_plain(self))

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _plain(self).__reduce_ex__(protocol)


def _is_whole(key: Any) -> bool:
    return key is Ellipsis or (isinstance(key, slice) and key == slice(None))


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [np.asarray(item) if isinstance(item, ByArc) else item for item in value]
    return value.view(np.ndarray) if isinstance(value, ByArc) else value
