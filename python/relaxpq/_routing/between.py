"""The one place where the kind of a question's ends decides how it is answered.

Each kind of question has a solver for plain vertices, in `vertices/`, and one for ends that have
choices, in `choices/`. The second picks the best from answers of the first.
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
from relaxpq._routing.choices import k_shortest as k_shortest_of_choices
from relaxpq._routing.choices import nearest as nearest_of_choices
from relaxpq._routing.choices import pairs as pairs_of_choices
from relaxpq._routing.choices import route as route_of_choices
from relaxpq._routing.choices import table as table_of_choices
from relaxpq._routing.vertices import k_shortest, nearest, pairs, route, table
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads


class Solvers(NamedTuple):
    """`Any` stands for the sources and then the targets."""

    table: Callable[..., table.Table | table_of_choices.TableOfChoices]
    table_like_pairs: Callable[[Call, Any, Any], Array]
    """Distances that are rounded as those of pairs are."""
    distances: Callable[[Call, PairEnds], Array]
    trips: Callable[[Call, PairEnds], pairs.Trips]
    nearest: Callable[[Call, Any, Any, int], tuple[Array, Array]]
    route: Callable[[Network, Any, Any, np.dtype[Any], object, Threads], Route]
    k_routes: Callable[[Call, Any, Any, int], list[Route]]


_BETWEEN_VERTICES = Solvers(
    table=table.Table,
    table_like_pairs=pairs.table_like_pairs,
    distances=pairs.distances,
    trips=pairs.trips,
    nearest=nearest.nearest,
    route=route.route,
    k_routes=k_shortest.k_routes,
)
_BETWEEN_CHOICES = Solvers(
    table=table_of_choices.TableOfChoices,
    table_like_pairs=table_of_choices.table_like_pairs,
    distances=pairs_of_choices.distances,
    trips=pairs_of_choices.TripsOfChoices,
    nearest=nearest_of_choices.nearest,
    route=route_of_choices.route,
    k_routes=k_shortest_of_choices.k_routes,
)


def between(sources: object, targets: object) -> Solvers:
    has_choices = isinstance(sources, Places) or isinstance(targets, Places)
    return _BETWEEN_CHOICES if has_choices else _BETWEEN_VERTICES
