"""Tells of cycles in the user's ids, which the core does not know."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from relaxpq._graph.as_graph import Indexed
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._support.errors import CycleError, NegativeCycleError

_SHOWN = 12
_Call = TypeVar("_Call", bound=Callable[..., Any])


def names_cycles(call: _Call) -> _Call:
    """For a function whose first argument is `graph`."""

    @functools.wraps(call)
    def naming(*arguments: Any, **options: Any) -> Any:
        try:
            return call(*arguments, **options)
        except (CycleError, NegativeCycleError) as error:
            graph = arguments[0] if arguments else options["graph"]
            name_cycle(error, graph)
            raise

    return cast(_Call, naming)


def name_cycle(error: CycleError | NegativeCycleError, graph: object) -> None:
    """Its `cycle` keeps the vertices, in place of any copies."""
    graph = graph._graph if isinstance(graph, Indexed) else graph
    if not isinstance(graph, Graph):
        return
    if graph._turns is not None:
        error.cycle = graph._turn_states().vertices[error.cycle]
    if graph._turns is not None or not graph._ids.are_vertices:
        error.args = (describe_cycle(error, graph._ids, _SHOWN), *error.args[1:])


def describe_cycle(error: CycleError | NegativeCycleError, ids: Ids, most: int) -> str:
    names = list(map(str, ids.take(error.cycle[:most]).tolist()))
    hidden = [f"({len(error.cycle) - most} more)"] if len(error.cycle) > most else []
    return f"{str(error).partition(':')[0]}: {' -> '.join(names + hidden + names[:1])}"
