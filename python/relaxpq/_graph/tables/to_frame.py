"""A graph's links as a data frame."""

from typing import Any

import numpy as np

from relaxpq._graph.ids import Ids
from relaxpq._graph.links import Attributes, LinkArcs
from relaxpq._graph.space.lines import Lines
from relaxpq._support.aliases import Array
from relaxpq._support.extras import require


def link_frame(
    links: LinkArcs,
    weights: Array,
    ids: Ids,
    attributes: Attributes,
    lines: Lines | None,
    crs: str | None,
) -> Any:
    """`weights` go by arc."""
    pandas = require("pandas", "Graph.to_frame")
    columns = {
        "source": _ids_or_missing(pandas, ids, links.sources),
        "target": _ids_or_missing(pandas, ids, links.targets),
        "weight": weights_or_inf(weights, links.forward),
        "reverse_weight": weights_or_inf(weights, links.backward),
    }
    taken = {*columns, *["geometry"] * (lines is not None)}
    for name, values in attributes.items():
        if name in taken and np.array_equal(values, columns.get(name, ())):
            continue
        while name in taken or name in columns:
            name += "_attribute"
        columns[name] = values
    if lines is None:
        return pandas.DataFrame(columns)
    geopandas = require("geopandas", "Graph.to_frame, with coordinates,")
    shapes = lines.as_shapes(require("shapely", "Graph.to_frame, with coordinates,"))
    return geopandas.GeoDataFrame(columns, geometry=geopandas.GeoSeries(shapes, crs=crs))


def _ids_or_missing(pandas: Any, ids: Ids, vertices: Array) -> Any:
    if vertices.min(initial=0) >= 0:
        return ids.take(vertices)
    return pandas.array(ids.array, "Int64" if ids.are_integers else object).take(
        vertices, allow_fill=True
    )


def weights_or_inf(weights: Array, arcs: Array) -> Array:
    """An arc of -1 is a direction that is closed."""
    found: Array = weights[arcs] if arcs.min(initial=0) >= 0 else np.r_[weights, np.inf][arcs]
    return found
