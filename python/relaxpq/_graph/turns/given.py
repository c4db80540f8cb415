"""From the sequences of links that a user gives to rules about arcs."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from relaxpq._graph.space.streets import Streets
from relaxpq._graph.turns.rules import TurnRules
from relaxpq._support import arguments, arrays, labels
from relaxpq._support.aliases import Array

# Each two-way self loop in a sequence doubles the ways in which it can be travelled.
_MOST_WAYS = 256


def rules_of(streets: Streets, paths: object, costs: object, via: object) -> TurnRules:
    """A rule for each way in which each path can be travelled."""
    labels.warn_if_misaligned(paths=paths, costs=costs, via=via)
    sizes, links = _sequences(paths, streets.links.count)
    by_path = _each("costs", checked_costs("costs", costs), len(sizes))
    junctions = None
    if via is not None:
        junctions = _each("via", arrays.vertices("via", via, streets.num_vertices), len(sizes))
    owners, steps = _travelled(streets, sizes, links, junctions)
    if (is_lost := np.bincount(owners, minlength=len(sizes)) == 0).any():
        at = int(is_lost.argmax())
        path = links[sizes[:at].sum() :][: sizes[at]].tolist()
        through = "" if junctions is None else f" via vertex {junctions[at]}"
        raise ValueError(
            f"paths[{at}] cannot be travelled{through}: each of the links {path} must lead to the "
            "next, in a direction that is open. Links are positions in the table, from 0"
        )
    rules = TurnRules(sizes[owners], steps, by_path[owners])
    return rules if rules.costs.all() else rules.take(np.flatnonzero(rules.costs))


def checked_costs(name: str, given: object) -> Array:
    costs = arrays.floats(name, given)
    if not (is_valid := costs >= 0).all():
        raise ValueError(f"{name} must be zero or more, not {costs.flat[is_valid.argmin()]}")
    return costs


def _each(name: str, values: Array, count: int) -> Array:
    if values.shape not in ((), (count,)):
        raise ValueError(f"{name} has shape {values.shape}, and there are {count} paths")
    return np.broadcast_to(values, count)


def _sequences(paths: Any, count: int) -> tuple[Array, Array]:
    """How many links each has, and all the links."""
    expected = "a list of sequences of links, such as [[0, 1]]"
    if hasattr(paths, "_fields") and hasattr(paths, "angles"):
        raise TypeError("paths must be links: pass turns.links, and via=turns.via")
    if len(getattr(paths, "shape", ())) == 2:
        table = np.asarray(paths)
        sizes = np.full(len(table), table.shape[1])
        flat = table.ravel()
    elif isinstance(paths, Iterable) and not isinstance(paths, str | bytes | Mapping):
        listed = paths.to_pylist() if hasattr(paths, "to_pylist") else list(paths)
        for item in listed:
            if not hasattr(item, "__len__") or isinstance(item, str | set | dict):
                raise TypeError(f"paths must be {expected}, but it has the item {item!r:.60}")
        sizes = np.fromiter(map(len, listed), np.int64, len(listed))
        flat = np.array(list(itertools.chain.from_iterable(listed)))
    else:
        raise arguments.wrong_type("paths", expected, paths)
    if (sizes < 2).any():
        raise ValueError(f"paths[{(sizes < 2).argmax()}] must have two links or more")
    links = arrays.indices("paths", flat, IndexError) if flat.size else np.empty(0, np.int64)
    if links.size and not 0 <= links.min() <= links.max() < count:
        wrong = links[((links < 0) | (links >= count)).argmax()]
        raise IndexError(f"link {wrong} of paths is out of range: the graph has {count} links")
    return sizes.astype(np.int64), links.astype(np.int64)


def _travelled(
    streets: Streets, sizes: Array, links: Array, via: Array | None
) -> tuple[Array, Array]:
    """The path of each way of travelling one, and the steps of all those."""
    ends, starts = streets.link_arcs, sizes.cumsum() - sizes
    # A self loop that has one arc is travelled in one way.
    has_backward = (ends.backward >= 0) & (ends.backward != ends.forward)
    owners = np.arange(len(sizes))
    at = None
    levels: list[tuple[Array, Array]] = []
    finished: list[tuple[Array, Array]] = []
    while owners.size:
        link = links[starts[owners] + len(levels)]
        sources, targets = ends.sources[link], ends.targets[link]
        forward, backward = ends.forward[link] >= 0, has_backward[link]
        if at is not None:
            forward, backward = forward & (sources == at), backward & (targets == at)
        elif via is not None:
            forward, backward = forward & (targets == via), backward & (sources == via)
        parents, is_backward = np.divmod(np.flatnonzero(np.column_stack([forward, backward])), 2)
        if len(parents) > _MOST_WAYS * len(sizes):
            raise ValueError("paths has so many two-way self loops that it is too many rules")
        at = np.where(is_backward, sources[parents], targets[parents])
        owners = owners[parents]
        steps = link[parents] ^ -is_backward
        levels.append((parents, steps))
        is_done = sizes[owners] == len(levels)
        if is_done.any():
            finished.append((owners[is_done], _traced(levels, np.flatnonzero(is_done))))
            owners = owners[~is_done]
            at = at[~is_done]
            levels[-1] = parents[~is_done], steps[~is_done]
    none = np.empty(0, np.int64)
    return np.concatenate([none, *(it[0] for it in finished)]), np.concatenate(
        [none, *(it[1] for it in finished)]
    )


def _traced(levels: list[tuple[Array, Array]], last: Array) -> Array:
    """The steps of some entries of the last level, from the first on."""
    steps = np.empty((len(last), len(levels)), np.int64)
    for depth in reversed(range(len(levels))):
        parents, own = levels[depth]
        steps[:, depth] = own[last]
        last = parents[last]
    return steps.ravel()
