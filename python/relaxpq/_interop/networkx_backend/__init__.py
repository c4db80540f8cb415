"""The NetworkX backend: the object that NetworkX dispatches to."""

from typing import Any

from relaxpq._interop.networkx_backend.converted import Converted
from relaxpq._interop.networkx_backend.functions import *  # noqa: F403


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """What depends on the weights themselves is declined later, by `NotImplementedError`."""
    if any(callable(value) for value in (*args[1:], kwargs.get("weight"))):
        return "a weight is a function"
    return True


def convert_from_nx(graph: Any, edge_attrs: Any = None, **options: Any) -> Converted:
    if options.get("preserve_edge_attrs") and not edge_attrs:
        raise NotImplementedError("relaxpq keeps only the weights that a call names")
    return Converted(graph, list(edge_attrs or ()))


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result.original if isinstance(result, Converted) else result
