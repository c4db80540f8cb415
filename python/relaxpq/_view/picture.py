"""Draws a shortest-path tree, coloured by distance."""

from typing import BinaryIO

import numpy as np

from relaxpq._graph.graph import Graph
from relaxpq._paths.tree import ShortestPaths
from relaxpq._support.extras import require
from relaxpq._view.places import places_of

_MOST_DOTTED = 2000
_MOST_NAMED = 40


def draw(graph: Graph, source: int, paths: ShortestPaths, file: BinaryIO, format: str) -> None:
    figures = require("matplotlib.figure", "Drawing a picture")
    lines = require("matplotlib.collections", "Drawing a picture").LineCollection
    places = places_of(graph)
    count = graph.num_vertices
    figure = figures.Figure(
        figsize=(3 + 7 * places[:, 0].max(), 1.5 + 7 * places[:, 1].max()), layout="constrained"
    )
    axes = figure.add_subplot(aspect="equal")
    width = float(np.clip(60 / count**0.42, 0.25, 2.5))
    if count <= _MOST_DOTTED:
        arcs = np.stack([places[graph._tails()], places[graph.indices]], axis=1)
        axes.add_collection(lines(arcs, colors="0.85", linewidths=width / 2))
        axes.scatter(*places.T, s=4 * width**2, c="0.3", zorder=3)
    if count <= _MOST_NAMED:
        for name, place in zip(graph.ids.tolist(), places, strict=True):
            axes.annotate(str(name), place, (5, 5), textcoords="offset points", parse_math=False)
    heads = np.flatnonzero(paths.predecessors >= 0)
    tree = lines(
        np.stack([places[paths.predecessors[heads]], places[heads]], axis=1), linewidths=width
    )
    tree.set(array=paths.distances[heads].astype(np.float64), cmap="viridis")
    figure.colorbar(axes.add_collection(tree), shrink=0.6, label="distance from the source")
    axes.scatter(*places[source], s=220, marker="*", c="crimson", edgecolors="white", zorder=4)
    reached = f"{np.count_nonzero(paths.reached):,} of {count:,} vertices"
    axes.set_title(f"Shortest paths from {graph.ids[source]} to {reached}", parse_math=False)
    axes.set(xlim=(-0.03, places[:, 0].max() + 0.03), ylim=(-0.03, places[:, 1].max() + 0.03))
    axes.set_axis_off()
    figure.savefig(file, format=format, dpi=160)
