"""Answers each call for the graph as it is now, by the cheaper of NetworkX's code and ours.

Nothing tells of a weight that is changed in place, so a copy must be compared with the whole graph
before each use. A short search cannot repay that. So NetworkX's own code starts each search, and
the kernels take over once it has done about as much work as the comparison takes.
"""

import contextlib
import functools
import inspect
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import networkx as nx

from relaxpq._interop.networkx_backend import metered
from relaxpq._interop.networkx_backend.converted import Converted, arc_count
from relaxpq._interop.networkx_backend.shape import Shape, tables_behind

# Work is counted in the nodes and arcs that NetworkX reads.
_COMPARISON_SHARE = 16
"""A comparison takes as long as a search of one part in this many of the graph."""
_CALL_WORK = 1000
"""What a call of a kernel costs, however little it does."""
_HOPS_DISCOUNT = 4
"""A search that reads no weights is this many times quicker."""
_SHORT_PAUSE = 6
_LONG_PAUSE = 100
"""How many offers to decline after a change, and after weights that we cannot take."""

_PLAIN_KINDS = (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)


class Live:
    """What NetworkX takes for the converted graph."""

    __networkx_backend__ = "relaxpq"

    def __init__(self, original: Any) -> None:
        self.original = original

    def is_directed(self) -> bool:
        return bool(self.original.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.original.is_multigraph())

    def leave_cache(self) -> None:
        """NetworkX would warn, when it found this there, that answers may be stale."""
        cache = getattr(self.original, "__networkx_cache__", None) or {}
        cache.get("backends", {}).pop("relaxpq", None)


class Account:
    """What is known of a graph since NetworkX last cleared its cache, as its methods do."""

    def __init__(self) -> None:
        self.converted: Converted | None = None
        self.size: int | None = None
        self.spent = 0.0
        """The work of NetworkX's that a conversion would have saved."""
        self.pause = _SHORT_PAUSE
        self.tiny_searches = 0
        """How many in a row were so short that merely watching them was a loss."""
        self.last_was_whole = False
        """Whether the last search with no end set reached much of the graph."""
        self.was_offered = False
        """Whether the coming call is by priority, and so must not be slower than NetworkX's."""

    def takes_offer(self) -> bool:
        self.pause -= 1
        self.was_offered = self.pause < 0
        return self.was_offered

    def note_search(self, was_tiny: bool) -> None:
        self.tiny_searches = self.tiny_searches + 1 if was_tiny else 0
        self.pause = min(_SHORT_PAUSE * self.tiny_searches, _LONG_PAUSE)

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle or a deep copy of the graph holds nothing of ours.
        return tuple, ()


def can_keep_copy(graph: Any) -> bool:
    """A view's cache is not cleared when its graph changes, and a subclass's may not be."""
    return (
        type(graph) in _PLAIN_KINDS
        and not hasattr(graph, "_graph")
        and getattr(graph, "__networkx_cache__", None) is not None
        and nx.config.cache_converted_graphs
    )


def account_of(graph: Any) -> Account:
    cache = graph.__networkx_cache__ if can_keep_copy(graph) else {}
    account: Account = cache.get("relaxpq") or Account()
    cache["relaxpq"] = account
    return account


class Series:
    """What the steps of one iterator share, where the graph's cache cannot keep it."""

    def __init__(self) -> None:
        self.account = Account()
        self._state: object = None

    def drop_if_changed(self, graph: Any, whole: Any) -> None:
        before = self._state
        self._state = _state_of(graph, whole)
        if before != self._state:
            self.account.converted = self.account.size = None


def _state_of(graph: Any, whole: Any) -> object:
    """It stays equal while `graph`, which may be a view of `whole`, has the same edges."""
    behind = tables_behind(graph._adj)
    own = whole._adj, getattr(whole, "_pred", None)
    if can_keep_copy(whole) and all(any(table is rows for rows in own) for table in behind):
        # A change gives `whole` a new account.
        return account_of(whole), len(whole), arc_count(whole)
    return Shape(behind, graph.is_multigraph())


class OverBudget(Exception):
    """The kernels take over, on the meter's `converted`."""


class Meter:
    """Counts the work of NetworkX's code for one search, and stops it when the kernels pay."""

    def __init__(self, graph: Any, weight: Any, series: Series | None = None) -> None:
        self.graph = graph
        self.weight = weight
        self.series = None if can_keep_copy(graph) else series
        self.account = account = self.series.account if self.series else account_of(graph)
        self.optional = account.was_offered
        account.was_offered = False
        # A view takes long even to count its nodes, so it goes by the graph behind it.
        self.whole = graph
        while isinstance(getattr(self.whole, "_graph", None), nx.Graph):
            self.whole = self.whole._graph
        self.work = 0
        self.budget = self._budget(len(self.whole))

    def _budget(self, size: int) -> float:
        return size // _COMPARISON_SHARE + _CALL_WORK * self.optional

    def _size(self) -> int:
        """Counted only once a search has done enough to pay for that."""
        if self.account.size is None:
            self.account.size = len(self.whole) + arc_count(self.whole)
        return self.account.size

    def charge(self, work: int) -> None:
        self.work += work
        if self.work > self.budget:
            self.budget = self._budget(self._size())
            if self.work > self.budget:
                self._take_over()

    def _take_over(self) -> None:
        """Stops NetworkX, unless that needs a conversion which earlier calls have not paid for."""
        converted = self._kept_copy()
        if converted is None and self.optional and self.account.spent < self._size():
            self.budget = math.inf
            return
        self.converted = converted or self._new_copy()
        raise OverBudget

    def _kept_copy(self) -> Converted | None:
        """Only if it is still true, weights included."""
        account = self.account
        if self.series:
            self.series.drop_if_changed(self.graph, self.whole)
        elif account.converted is not None and not account.converted.has_shape_of(self.graph):
            account.converted = account.size = None
        converted = account.converted
        return converted if converted is not None and converted.has_current(self.weight) else None

    def _new_copy(self) -> Converted:
        converted = self.account.converted = self.account.converted or Converted(self.graph)
        converted.read_weights(self.weight)
        self.account.spent = 0
        return converted

    def current_copy(self) -> Converted:
        return self._kept_copy() or self._new_copy()

    def settle(self) -> None:
        """Books the search that has ended, and starts counting again."""
        if self.budget == math.inf:
            self.account.spent += self.work / (_HOPS_DISCOUNT if self.weight is None else 1)
        self.account.note_search(was_tiny=self.work < _CALL_WORK // 4)
        self.budget = self._budget(len(self.whole))
        self.work = 0

    def is_long(self, reached: int) -> bool:
        """Whether a search that scans this many nodes repays a comparison."""
        return reached * _COMPARISON_SHARE > len(self.whole)

    def answer(self, function: Callable[..., Any], arguments: dict[str, Any]) -> Any:
        is_open_ended = arguments.get("target") is None and arguments.get("cutoff") is None
        if is_open_ended and self.account.last_was_whole and self.account.converted:
            # It will probably be as long as the last, so NetworkX need not start it.
            self.account.last_was_whole = False
            with contextlib.suppress(NotImplementedError):
                if self._note_length(found := self._answer(function, arguments, self._size())):
                    return found
        found = self._answer(function, arguments, 0)
        if is_open_ended:
            self._note_length(found)
        return found

    def _note_length(self, found: Any) -> bool:
        reached = found[0] if isinstance(found, tuple) else found
        self.account.last_was_whole = isinstance(reached, dict | set) and self.is_long(len(reached))
        return self.account.last_was_whole

    def _answer(self, function: Callable[..., Any], arguments: dict[str, Any], advance: int) -> Any:
        try:
            self.charge(advance)
            return metered.run(function.__name__, self.graph, self.charge, arguments)
        except OverBudget:
            pass
        finally:
            self.settle()
        try:
            return function(self.converted, **arguments)
        except NotImplementedError:
            self.account.pause = _LONG_PAUSE
            raise


class _Parameters(NamedTuple):
    names: list[str]
    defaults: dict[str, Any]


@functools.cache
def _parameters(function: Callable[..., Any]) -> _Parameters:
    found = inspect.signature(function).parameters
    defaults = {name: p.default for name, p in found.items() if p.default is not p.empty}
    return _Parameters(list(found), defaults)


def answer(function: Callable[..., Any], G: Live, **given: Any) -> Any:
    """`function` takes a `Converted`, and has the name and the other parameters of NetworkX's."""
    G.leave_cache()
    graph = G.original
    defaults = _parameters(function).defaults
    for end in given.keys() & {"source", "target"}:
        if given[end] not in graph and not (given[end] is None and end in defaults):
            # Each function and each release has its own way with what is not a node.
            return networkx_answer(function, G, **given)
    arguments = defaults | given
    return Meter(graph, arguments.get("weight")).answer(function, arguments)


def networkx_answer(function: Callable[..., Any], G: Live, **given: Any) -> Any:
    return metered.run(function.__name__, G.original, lambda _: None, given)


def entry(function: Callable[..., Any]) -> Callable[..., Any]:
    """`function` as NetworkX calls it."""
    names = _parameters(function).names

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        if len(args) > len(names):
            raise TypeError(f"{function.__name__}() takes at most {len(names)} arguments")
        return answer(function, **dict(zip(names, args, strict=False)), **kwargs)

    return call
