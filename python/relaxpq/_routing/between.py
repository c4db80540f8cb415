"""The one place where the kind of a question's ends decides how it is answered.

Each kind of question has an answer between plain vertices, in `vertices/`, and one between ends
that have choices, in `choices/`. The second picks the best from answers of the first.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from relaxpq._graph.space.places import Places
from relaxpq._network.call import Call
from relaxpq._network.ends import PairEnds
from relaxpq._network.network import Network
from relaxpq._paths.route import Route
from relaxpq._routing.choices import k_shortest as chosen_k_shortest
from relaxpq._routing.choices import nearest as chosen_nearest
from relaxpq._routing.choices import pairs as chosen_pairs
from relaxpq._routing.choices import route as chosen_route
from relaxpq._routing.choices import table as chosen_table
from relaxpq._routing.vertices import k_shortest, nearest, pairs, route, table
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads


class Answers(NamedTuple):
    """`Any` stands for the sources and then the targets."""

    table: Callable[..., table.Table | chosen_table.TableOfChoices]
    table_like_pairs: Callable[[Call, Any, Any], Array]
    """Distances that are rounded as those of pairs are."""
    distances: Callable[[Call, PairEnds], Array]
    trips: Callable[[Call, PairEnds], pairs.Trips]
    nearest: Callable[[Call, Any, Any, int], tuple[Array, Array]]
    route: Callable[[Network, Any, Any, np.dtype[Any], object, Threads], Route]
    k_routes: Callable[[Call, Any, Any, int], list[Route]]


_BETWEEN_VERTICES = Answers(
    table.Table,
    pairs.table_like_pairs,
    pairs.distances,
    pairs.trips,
    nearest.nearest,
    route.route,
    k_shortest.k_routes,
)
_BETWEEN_CHOICES = Answers(
    chosen_table.TableOfChoices,
    chosen_table.table_like_pairs,
    chosen_pairs.distances,
    chosen_pairs.TripsOfChoices,
    chosen_nearest.nearest,
    chosen_route.route,
    chosen_k_shortest.k_routes,
)


def between(sources: object, targets: object) -> Answers:
    has_choices = isinstance(sources, Places) or isinstance(targets, Places)
    return _BETWEEN_CHOICES if has_choices else _BETWEEN_VERTICES
