"""A map for a report: the answer on grey streets, with a legend, a scale bar and the credit."""

import math
from typing import Any, BinaryIO

import numpy as np

from relaxpq._cli.maps.features import check_coordinates
from relaxpq._graph.graph import Graph
from relaxpq._graph.space.crs import Surface
from relaxpq._graph.space.lines import Bounds, Lines
from relaxpq._graph.space.locator import are_millionths
from relaxpq._support.aliases import Array
from relaxpq._support.extras import require

_INCHES = 7.5
_DOTS_PER_INCH = 160
_PADDING = 0.1
_STREETS = "#c4c4c4"
_ROUTES = ("#d7191c", "#2c7bb6", "#1a9641", "#e08214", "#7b3294")
_WIDEST_LOAD = 5
_MOST_IN_LEGEND = 10
# In metres a second. Weights that give a speed between these are taken for seconds.
_SLOWEST = 0.5
_FASTEST = 40


class Unit:
    """That of the weights, as far as it can be told."""

    def __init__(self, graph: Graph, column: object) -> None:
        self._name = column if isinstance(column, str) and column != "geometry" else ""
        if graph._weights is None:
            self._name = "links"
        elif graph.crs and (graph._credit or column == "geometry"):
            arcs = np.flatnonzero((graph._weights > 0) & (graph._weights < np.inf))[:1000]
            lines = graph._streets.required_lines("A picture").take(graph._links.of_arcs(arcs))
            speeds = lines.lengths(Surface.of(graph.crs)) / graph._weights[arcs]
            if np.allclose(speeds, 1):
                self._name = "metres"
            elif _SLOWEST < np.median(speeds) < _FASTEST:
                self._name = "seconds"

    def show(self, amount: float) -> str:
        if self._name == "seconds":
            minutes, seconds = divmod(round(amount), 60) if 60 <= amount < math.inf else (0, amount)
            parts = [f"{minutes:,} min"] * bool(minutes) + [f"{seconds:.3g} s"] * bool(seconds)
            return " ".join(parts) or "0 s"
        if self._name == "metres":
            return _length(amount)
        return f"{_rounded(amount)} {self._name or 'in weight'}"


def _rounded(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"


def _length(metres: float) -> str:
    return f"{_rounded(metres)} m" if metres < 1000 else f"{_rounded(metres / 1000)} km"


class _Flat:
    """A projection with true proportions around one point. It gives metres, if it can."""

    def __init__(self, graph: Graph, shown: Array) -> None:
        self._surface = Surface.of(graph.crs)
        self.has_metres = graph.crs is not None
        if graph.crs is None and are_millionths(graph.coordinates):
            self._surface = Surface.of("EPSG:4326")._replace(degrees_per_unit=1e-6)
            self.has_metres = True
        if self._surface.is_curved:
            up = self._surface.in_space(shown).mean(axis=0)
            east = np.cross([0, 0, 1], up)
            axes = np.array([east, np.cross(up, east)])
            self._axes = (axes / np.linalg.norm(axes, axis=1, keepdims=True)).T
        else:
            self._axes = np.eye(3, 2)

    def __call__(self, points: Array) -> Array:
        flat: Array = self._surface.in_space(points) @ self._axes
        return flat


class Picture:
    """Made before the search, so that what is lacking is told of at once."""

    def __init__(self, graph: Graph, weight_column: object) -> None:
        check_coordinates(graph, ".png")
        self._figures, self._collections, self._patches, self._paths, lines = (
            require(f"matplotlib.{name}", "Drawing a picture")
            for name in ("figure", "collections", "patches", "path", "lines")
        )
        self._line_2d = lines.Line2D
        self._colours = require("matplotlib", "Drawing a picture").colormaps
        self._graph = graph
        self.unit = Unit(graph, weight_column)
        self._handles: list[Any] = []

    def routes(
        self, file: BinaryIO, lines: Lines, ranks: Array, lengths: list[float], ends: Array
    ) -> None:
        """`lines` are those of the links, and `ranks` say whose each is, from 1."""
        self._start(np.vstack([lines.points, ends]))
        for rank, distance in enumerate(lengths, 1):
            label = f"Route {rank}: " * (len(lengths) > 1) + self.unit.show(distance)
            colour = _ROUTES[(rank - 1) % len(_ROUTES)]
            # Each is wider than the last and lies under it, so that what they share shows both.
            width = 1.2 + 1.4 * min(rank, len(_ROUTES))
            own = self._add_lines(lines.take(np.flatnonzero(ranks == rank)), colour, width)
            own.set_zorder(3 + 1 / rank)
            if rank <= _MOST_IN_LEGEND:
                self._handles.append(self._line_2d([], [], c=colour, lw=width, label=label))
        self._mark(ends[:1], "Start", "o")
        self._mark(ends[1:], "End", "s")
        self._finish(file, "Shortest route" + "s" * (len(lengths) > 1))

    def loads(self, file: BinaryIO, lines: Lines, loads: Array) -> None:
        loaded = np.flatnonzero(loads)
        loaded = loaded[np.abs(loads[loaded]).argsort(kind="stable")]
        drawn = lines.take(loaded)
        amounts = np.abs(loads[loaded])
        self._start(drawn.points)

        def style(shares: Any) -> tuple[Any, Any]:
            roots = np.sqrt(shares)
            return self._colours["inferno_r"](0.25 + 0.65 * roots), 0.5 + _WIDEST_LOAD * roots

        if amounts.size:
            self._add_lines(drawn, *style(amounts / amounts[-1]))
            lesser = {float(f"{amounts[-1] / it:.1g}") for it in (3, 10, 40)}
            for amount in (
                amounts[-1],
                *sorted((it for it in lesser if it >= amounts[0]), reverse=True),
            ):
                colour, width = style(amount / amounts[-1])
                label = _rounded(amount)
                self._handles.append(self._line_2d([], [], c=colour, lw=width, label=label))
        self._finish(file, "Trips on a link")

    def areas(self, file: BinaryIO, table: Any, sources: Array) -> None:
        shapely = require("shapely", "Drawing areas")
        self._start(shapely.get_coordinates(table.geometry.array))
        limits = np.unique(table["limit"].to_numpy())
        colours = self._colours["YlGnBu"](np.linspace(0.6, 0.15, len(limits)))
        for limit, colour in zip(limits[::-1].tolist(), colours[::-1], strict=True):
            own = shapely.union_all(table.geometry.array[table["limit"].to_numpy() == limit])
            rings = shapely.get_rings(shapely.get_parts(shapely.normalize(own)))
            paths = [self._paths.Path(self._flat(np.array(it.coords)), closed=True) for it in rings]
            if paths:
                outline = self._paths.Path.make_compound_path(*paths)
                self._axes.add_artist(self._patches.PathPatch(outline, fc=colour, lw=0, zorder=1))
            self._handles.insert(0, self._patches.Patch(fc=colour, label=self.unit.show(limit)))
        self._streets.set(color="#555555", alpha=0.45)
        self._mark(sources, "Source", "o")
        self._finish(file, "Reached within")

    def _start(self, shown: Array) -> None:
        streets = self._graph._streets.required_lines("A picture")
        if not shown.size or not np.ptp(shown, axis=0).any():
            shown = streets.points if streets.points.size else np.eye(2)
        self._flat = _Flat(self._graph, shown)
        points = self._flat(shown)
        low, high = points.min(axis=0), points.max(axis=0)
        longest = float((high - low).max()) or 1
        # Room below for the scale bar, and no narrow strip.
        size = np.maximum(high - low, 0.6 * longest) + 2 * _PADDING * longest
        self._corner = (low + high - size) / 2
        self._size = size
        self._figure = self._figures.Figure(_INCHES * size / size.max())
        west, south = self._corner
        east, north = self._corner + size
        self._axes = self._figure.add_axes((0, 0, 1, 1), xlim=(west, east), ylim=(south, north))
        self._axes.set(aspect=1, xticks=[], yticks=[])
        every = Lines(streets.offsets, self._flat(streets.points))
        near = every.touch(Bounds(*(self._corner - size / 2), *(self._corner + 1.5 * size)))
        width = np.clip(60 / math.sqrt(1 + np.count_nonzero(near)), 0.25, 1)
        self._streets = self._add_lines(streets.take(np.flatnonzero(near)), _STREETS, width)
        self._streets.set_zorder(2)

    def _add_lines(self, lines: Lines, colours: Any, widths: Any) -> Any:
        pieces = np.split(self._flat(lines.points), lines.offsets[1:-1])
        style = {"colors": colours, "linewidths": widths, "capstyle": "round", "zorder": 3}
        return self._axes.add_collection(self._collections.LineCollection(pieces, **style), False)

    def _mark(self, points: Array, label: str, marker: str) -> None:
        style = {"marker": marker, "ms": 7, "mfc": "white", "mec": "black", "mew": 1.5, "zorder": 5}
        self._handles += self._axes.plot(*self._flat(points).T, ls="", label=label, **style)

    def _finish(self, file: BinaryIO, title: str) -> None:
        if self._handles:
            # Beside the map, where it hides nothing.
            place = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False}
            legend = self._axes.legend(
                handles=self._handles, title=title, alignment="left", **place
            )
            for text in legend.get_texts():
                text.set_parse_math(False)
        self._add_scale_bar()
        if credit := self._graph._credit:
            place = {"ha": "right", "va": "bottom", "transform": self._axes.transAxes}
            self._write(0.99, 0.01, credit, size=8, **place)
        self._figure.savefig(file, format="png", dpi=_DOTS_PER_INCH, bbox_inches="tight")

    def _add_scale_bar(self) -> None:
        most = self._size[0] / 4
        power = 10 ** math.floor(math.log10(most))
        length = max(step * power for step in (1, 2, 5) if step * power <= most or step == 1)
        x, y = self._corner + 0.03 * self._size.max()
        self._axes.plot([x, x + length], [y, y], c="black", lw=3, solid_capstyle="butt", zorder=7)
        label = _length(length) if self._flat.has_metres else f"{length:g} units"
        self._write(x + length / 2, y + 0.012 * self._size.max(), label, ha="center", va="bottom")

    def _write(self, x: float, y: float, text: str, **style: Any) -> None:
        box = {"fc": "white", "lw": 0, "alpha": 0.8, "pad": 1.5}
        self._axes.text(x, y, text, bbox=box, zorder=6, parse_math=False, **style)
