"""Arrays that know that they go by arc, so that none is taken for values of the links.

`graph.weights` is in the order of the arcs, and `with_weights` takes that of the links. Where the
two differ, the weights are of this class, and so is whatever numpy makes of them item by item.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from relaxpq._support.aliases import Array

if TYPE_CHECKING:
    _Base = Array
else:
    _Base = np.ndarray

_ITEM_BY_ITEM = {np.where, np.clip, np.round, np.around, np.nan_to_num, np.copy, np.interp}


class ByArc(_Base):
    arcs_of: Any = None
    """The `Links` whose arcs it goes by. `None` once it is in some other order."""
    is_mixed = False
    """Whether something of an unknown order has gone into it."""

    @staticmethod
    def of(values: Array, links: Any, is_mixed: bool = False) -> Array:
        marked = values.view(ByArc)
        marked.arcs_of, marked.is_mixed = links, is_mixed
        return marked

    def _like(self, result: Any, inputs: tuple[Any, ...] = ()) -> Any:
        """Marks a result of these inputs, if it has an item for each arc."""
        if not isinstance(result, np.ndarray) or result.shape != self.shape or self.arcs_of is None:
            return result
        is_mixed = self.is_mixed or not all(map(self._is_aligned, inputs))
        return ByArc.of(result, self.arcs_of, is_mixed)

    def _is_aligned(self, other: object) -> bool:
        if isinstance(other, ByArc) and other.arcs_of is self.arcs_of:
            return not other.is_mixed
        return np.size(other) == 1  # type: ignore[arg-type]

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        given = options.get("out", ())
        if given:
            options["out"] = tuple(map(_plain, given))
        mask = options.get("where", True)
        options = {name: _plain(value) for name, value in options.items()}
        result = getattr(ufunc, method)(*map(_plain, inputs), **options)
        marked = next((it for it in inputs if getattr(it, "arcs_of", None) is not None), self)
        if method == "__call__":
            result = marked._like(result, (*inputs, mask))
        if len(given) != 1:
            return result
        if isinstance(given[0], ByArc):
            given[0].arcs_of = getattr(result, "arcs_of", None)
            given[0].is_mixed = getattr(result, "is_mixed", False)
        return given[0]

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        if function not in _ITEM_BY_ITEM:
            return super().__array_function__(function, types, inputs, options)
        result = function(*map(_plain, inputs), **{k: _plain(v) for k, v in options.items()})
        return self._like(result, inputs[:1] if function is np.interp else inputs)

    def __getitem__(self, key: Any) -> Any:
        found = _plain(self)[key]
        is_whole = key is Ellipsis or (isinstance(key, slice) and key == slice(None))
        return self._like(found) if is_whole else found

    def __setitem__(self, key: Any, values: Any) -> None:
        plain = _plain(self)
        plain[key] = values
        if isinstance(key, ByArc) and key.dtype == bool and self._is_aligned(key):
            return
        if np.ndim(values) and plain[key].size == self.size:
            # Nothing of the old order is left.
            self.arcs_of = None
        else:
            # The key may be meant for links.
            self.is_mixed = True

    def copy(self, *arguments: Any, **options: Any) -> Any:
        return self._like(_plain(self).copy(*arguments, **options))

    def astype(self, *arguments: Any, **options: Any) -> Any:
        return self._like(_plain(self).astype(*arguments, **options))

    def round(self, *arguments: Any, **options: Any) -> Any:
        return self._like(_plain(self).round(*arguments, **options))

    def __repr__(self) -> str:
        return repr(_plain(self))

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _plain(self).__reduce_ex__(protocol)


def _plain(value: Any) -> Any:
    return value.view(np.ndarray) if isinstance(value, ByArc) else value
