"""The graph that every kernel takes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relaxpq import _core
from relaxpq._graph.attributes import KeptColumns
from relaxpq._graph.by_arc import ByArc
from relaxpq._graph.columns import ColumnOptions
from relaxpq._graph.csr import CsrArrays, csr_arrays, edges_to_csr
from relaxpq._graph.ids import Ids
from relaxpq._graph.inputs.from_networkx import networkx_parts
from relaxpq._graph.inputs.from_raster import raster_to_csr
from relaxpq._graph.inputs.from_scipy import is_sparse, scipy_to_csr
from relaxpq._graph.links import Links
from relaxpq._graph.listed import GraphParts, ListedLinks, assemble
from relaxpq._graph.space.lines import Lines
from relaxpq._graph.space.locator import Locator
from relaxpq._graph.space.places import Places
from relaxpq._graph.space.snapping import Snapper, given_points, snappable_links
from relaxpq._graph.space.streets import Drawing, Streets
from relaxpq._graph.tables.directions import DirectionOptions
from relaxpq._graph.tables.from_table import table_links
from relaxpq._graph.tables.lines import LineOptions
from relaxpq._graph.tables.to_frame import link_frame
from relaxpq._graph.tables.vertices import vertex_table
from relaxpq._graph.turns.given import checked_costs, rules_of
from relaxpq._graph.turns.listing import Turns, list_turns
from relaxpq._graph.turns.rules import TurnRules
from relaxpq._graph.turns.states import TurnStates
from relaxpq._graph.values import arc_values, warn_if_by_arc
from relaxpq._support import arguments, arrays, labels
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads
from relaxpq._support.extras import require
from relaxpq._support.warn import warn


class Graph:
    """A directed graph in compressed sparse row form.

    The edges of vertex `v` are ``indptr[v]:indptr[v + 1]`` of `indices` and `weights`.

    Parameters
    ----------
    indptr : array_like of int
        Where each vertex's edges start, and last the number of edges.
    indices : array_like of int
        The head of each edge.
    weights : array_like, optional
        The weight of each edge. Without them, every edge weighs 1.
    ids : array_like, optional
        A different name for each vertex; by default ``0 .. n-1``.
    coordinates : array_like of shape (n, 2), optional
        The place of each vertex.

    Raises
    ------
    ValueError
        If the arrays do not fit together, a weight is NaN or ``-inf``, or an id is repeated.

    Notes
    -----
    Contiguous arrays are borrowed, read-only and memory-mapped ones too: `int32` or `int64`
    indices, and `int32`, `int64`, `float32` or `float64` weights. Anything else is converted once.
    Changing a borrowed array later never crashes, but may give an error or a stale answer.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.Graph([0, 2, 3, 3], [1, 2, 2], [1.0, 5.0, 2.0], ids=["a", "b", "c"])
    <Graph: 3 vertices, 3 arcs, float64 weights>
    """

    def __init__(
        self,
        indptr: ArrayLike,
        indices: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        ids: ArrayLike | None = None,
        coordinates: ArrayLike | None = None,
    ) -> None:
        self._adopt(csr_arrays(indptr, indices, weights), arguments.threads())
        self._ids = Ids.checked(ids, self.num_vertices)
        if coordinates is not None:
            self._ids.refuse_other_order("coordinates", coordinates)
            self._coordinates: Array | None = arrays.coordinates(coordinates, self.num_vertices)

    def _adopt(self, csr: CsrArrays, threads: Threads) -> None:
        self._csr = _core.Csr(*csr, threads)
        self._indptr, self._indices, weights = csr
        self._weights = np.asarray(weights) if isinstance(weights, ByArc) else weights
        self._ids = Ids(range(self.num_vertices))
        self._coordinates = None
        self._crs: str | None = None
        self._lines: Lines | None = None
        self._turns: TurnRules | None = None
        self._credit: str | None = None
        self._is_symmetric = False
        self._links = Links(self.num_edges)
        self._attributes = KeptColumns()
        self._no_through: Array = np.empty(0, np.int32)
        self._locator = Locator()
        # Caches, which are not pickled. The first two serve for any weights.
        self._known_streets: Streets | None = None
        self._states: TurnStates | None = None
        self._snappers: dict[bool, Snapper] = {}
        self._copies: Any = None
        self._remembered: Any = None

    @property
    def _links(self) -> Links:
        return self._known_links

    @_links.setter
    def _links(self, links: Links) -> None:
        self._known_links = links
        # No link has more than two arcs. If all have two, a search can go backward with no reverse.
        if self.num_edges == 2 * links.count:
            self._note_symmetry()

    def _note_symmetry(self) -> None:
        self._is_symmetric = True
        self._csr.note_symmetry()

    @classmethod
    def _build(
        cls,
        csr: CsrArrays,
        threads: Threads,
        ids: Ids | None = None,
        coordinates: Array | None = None,
    ) -> Graph:
        """A graph of arrays that are borrowable, with ids and coordinates that are known to fit."""
        graph = cls.__new__(cls)
        graph._adopt(csr, threads)
        graph._ids = ids or graph._ids
        graph._coordinates = coordinates
        return graph

    @classmethod
    def _from_links(cls, listed: ListedLinks, threads: Threads) -> Graph:
        """The graph of any input that lists links. `ListedLinks` says how to call it."""
        graph = cls._from_parts(assemble(listed, threads), threads)
        if not listed.directed and listed.ways is None and listed.reverse_weights is None:
            graph._note_symmetry()
        return graph

    @classmethod
    def _from_parts(cls, parts: GraphParts, threads: Threads) -> Graph:
        graph = cls._build(parts.csr, threads, parts.ids, parts.coordinates)
        graph._links = parts.links
        graph._attributes = parts.attributes
        graph._crs = parts.crs
        graph._lines = parts.lines
        graph._credit = parts.credit
        graph._turns = parts.turns
        if parts.no_through is not None:
            graph._no_through = parts.no_through
        return graph

    def _with_arcs(self, csr: CsrArrays, links: Links, threads: Threads) -> Graph:
        """A graph that shares everything else with this one."""
        shared = self._ids, self._coordinates, self._attributes, self._no_through, self._crs
        of_map = self._lines, self._turns, self._credit
        graph = self._from_parts(GraphParts(csr, links, *shared, *of_map), threads)
        graph._locator = self._locator
        if links is self._links:
            graph._known_streets = self._streets
            graph._states = self._states
        if self._is_symmetric:
            graph._note_symmetry()
        return graph

    @classmethod
    def from_edges(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        num_vertices: int | None = None,
        directed: bool = True,
    ) -> Graph:
        """Make a graph from edges between vertices.

        Edge `i` is link `i`. Each vertex's edges keep the order given.

        Parameters
        ----------
        sources, targets : array_like of int
            Edge `i` leads from vertex ``sources[i]`` to vertex ``targets[i]``. For ids, use
            `from_table`.
        weights : array_like, optional
            The weight of each edge. Without them, every edge weighs 1.
        num_vertices : int, optional
            By default, one more than the largest vertex.
        directed : bool, default True
            If false, each edge gives both arcs, and a self loop one.

        Returns
        -------
        Graph

        Raises
        ------
        {IndexError}
        ValueError
            If the lengths differ, or a weight is missing, NaN or ``-inf``.

        Examples
        --------
        >>> import relaxpq as rq
        >>> rq.Graph.from_edges([0, 1], [1, 2], [4.0, 3.0], directed=False)
        <Graph: 3 vertices, 4 arcs, float64 weights>
        """
        directed = arguments.flag("directed", directed)
        labels.warn_if_misaligned(sources=sources, targets=targets, weights=weights)
        listed = ListedLinks(
            sources,
            targets,
            weights,
            directed=directed,
            num_vertices=num_vertices,
            labels=labels.labels_of(sources),
        )
        return cls._from_links(listed, arguments.threads())

    @classmethod
    def from_scipy(cls, matrix: Any) -> Graph:
        """Make a graph from a scipy sparse array or matrix.

        Stored zeros are edges, and repeated entries are parallel edges: they are not added up.

        Parameters
        ----------
        matrix : sparse array or matrix
            Entry ``(i, j)`` is an edge from `i` to `j`. CSR arrays are borrowed, as by `Graph`.

        Returns
        -------
        Graph

        Raises
        ------
        TypeError
            If `matrix` is not sparse.
        ValueError
            If it is not square.

        Examples
        --------
        >>> import relaxpq as rq
        >>> from scipy import sparse
        >>> rq.Graph.from_scipy(sparse.csr_array([[0, 1.5], [0, 0]]))
        <Graph: 2 vertices, 1 arcs, float64 weights>
        """
        if not is_sparse(matrix):
            raise arguments.wrong_type("matrix", "a scipy sparse array or matrix", matrix)
        threads = arguments.threads()
        return cls._build(scipy_to_csr(matrix, threads), threads)

    @classmethod
    def from_table(
        cls,
        table: Any,
        *,
        source_column: str | int | None = None,
        target_column: str | int | None = None,
        weight_column: str | int | None = None,
        weighted: bool | None = None,
        directed: bool = True,
        attributes: Sequence[str | int] | bool | None = None,
        vertices: Any = None,
        reverse_weight_column: str | int | None = None,
        direction_column: str | int | None = None,
        direction_values: Mapping[Any, str] | None = None,
        split: bool = False,
        tolerance: float = 0,
    ) -> Graph:
        """Make a graph from a table with a link in each row, whose ends are ids.

        Integer ids become vertices in ascending order, and others in order of first appearance.
        Each vertex's edges keep the order given.

        Parameters
        ----------
        table : data frame or dict
            From pandas, polars or pyarrow, or a dict of columns. The ends may be in a pandas
            index. Weights may be numbers, numbers as text, or durations, which give seconds.
            A table of lines with no columns for the ends, such as a GeoDataFrame of streets, is
            joined where the lines' ends are equal. The graph keeps any lines, and their CRS.
        source_column, target_column, weight_column : str or int, optional
            A name, or a position from 0. By default they are found by their names, such as
            `source`, `target` and `weight`, or by their places. A `weight_column` of
            "geometry" is each line's length: in metres, or with no CRS in the coordinates' unit.
        weighted : bool, optional
            `False` ignores weights, and `True` insists on them.
        directed : bool, default True
            If false, each row gives both arcs, and a self loop one.
        attributes : list of str or int, or True, optional
            The columns to keep as `attributes`. `True` keeps all but geometries.
        vertices : data frame or dict, optional
        {vertex_table}
        reverse_weight_column : str or int or False, optional
            The weight from target to source. With it, a negative weight closes that direction.
            By default `reverse_cost`, if the weight is `cost`. `False` uses none.
        direction_column : str or int or False, optional
            If it is named `directed` or `oneway`, true or yes is forward only, false or no is both
            ways, and a `oneway` of -1 is backward only. If it is named `direction` or `dir`, those
            are 1, 0 and -1. F, T and B are forward, backward and both. By default a boolean
            `directed`. `False` uses none.
        direction_values : dict, optional
            What some of its cells mean: "forward", "backward", "both" or "closed".
        {joining}

        Returns
        -------
        Graph

        Raises
        ------
        ValueError
            If a column is missing or in doubt, or has an empty cell. The message says what to pass.

        Examples
        --------
        >>> import relaxpq as rq
        >>> table = {"from": ["Bern", "Thun"], "to": ["Thun", "Spiez"], "minutes": [18, 9]}
        >>> rq.Graph.from_table(table, weight_column="minutes").ids.tolist()
        ['Bern', 'Thun', 'Spiez']
        """
        columns = ColumnOptions(source_column, target_column, weight_column, weighted)
        by_row = None if arguments.flag("directed", directed) else False
        directions = DirectionOptions(
            reverse_weight_column, direction_column, by_row, direction_values
        )
        declared = None if vertices is None else vertex_table(vertices)
        listed = table_links(
            table,
            columns,
            directions,
            attributes=attributes,
            vertices=declared,
            line_options=LineOptions.checked(split, tolerance),
        )
        return cls._from_links(listed, arguments.threads())

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        weight: str | None = "weight",
        attributes: Sequence[str] | bool | None = None,
    ) -> Graph:
        """Copy a NetworkX graph, with its nodes for ids.

        Link `i` is entry `i` of ``graph.edges``. The nodes' `x` and `y` are the coordinates, and
        with those, an edge's `geometry` is its line.

        Parameters
        ----------
        graph : networkx.Graph
            Of any of the four kinds. An undirected edge gives both arcs.
        weight : str or None, default "weight"
            The attribute that holds the weights. An edge without it weighs 1, with a warning if
            others have it, or if none has "weight" but some have other numbers. `None` counts hops.
        attributes : list of str, or True, optional
            The edges' attributes to keep. `True` keeps all but geometries. Lists become text.

        Returns
        -------
        Graph

        Raises
        ------
        TypeError
            If `weight` is a function, or its values are not numbers.
        ValueError
            If no edge has a `weight` other than the default, or its value is `None` or NaN.

        Examples
        --------
        >>> import relaxpq as rq
        >>> import networkx as nx
        >>> rq.Graph.from_networkx(nx.path_graph("abc"))
        <Graph: 3 vertices, 4 arcs, unweighted>
        """
        return cls._from_parts(networkx_parts(graph, weight, attributes), arguments.threads())

    @classmethod
    def from_raster(cls, costs: ArrayLike, *, neighbours: int = 8) -> Graph:
        """Make a graph from a grid of costs, in which cell ``(r, c)`` is vertex ``r * width + c``.

        A step costs the mean of its two cells times its length, which is 1 or the root of 2.

        Parameters
        ----------
        costs : array_like of shape (height, width)
            A cell that is NaN, `inf` or masked is a wall: a vertex with no arcs.
        neighbours : {8, 4}, default 8
            With 8 there are diagonal steps, even between two walls that touch at a corner.

        Returns
        -------
        Graph

        Raises
        ------
        ValueError
            If a cost is negative, or `costs` has not two dimensions.

        Examples
        --------
        >>> import relaxpq as rq
        >>> graph = rq.Graph.from_raster([[1, 3], [float("nan"), 5]], neighbours=4)
        >>> rq.shortest_paths(graph, 0).distances.tolist()
        [0.0, 2.0, inf, 6.0]
        """
        threads = arguments.threads()
        return cls._build(raster_to_csr(costs, neighbours, threads), threads)

    @property
    def num_vertices(self) -> int:
        """The number of vertices."""
        return len(self._indptr) - 1

    @property
    def num_edges(self) -> int:
        """The number of arcs: an undirected edge counts twice."""
        return len(self._indices)

    @property
    def num_links(self) -> int:
        """The number of links: edges as the input gave them, such as the rows of a table."""
        return self._links.count

    @property
    def links(self) -> Array:
        """The link of each arc. A two-way link has two arcs, and a closed one none."""
        return self._links.of_arcs(slice(None))

    @property
    def attributes(self) -> Mapping[str, Array]:
        """The columns that were asked for, by name, each with one value for each link."""
        return self._attributes

    @property
    def no_through(self) -> Array:
        """The vertices that the file bars paths from crossing; often empty."""
        return self._no_through

    @property
    def indptr(self) -> Array:
        """Where each vertex's edges start in `indices` and `weights`, and last their number."""
        return self._indptr

    @property
    def indices(self) -> Array:
        """The head of each arc."""
        return self._indices

    @property
    def weights(self) -> Array | None:
        """The weight of each arc, or `None` if all weigh 1. `link_weights` goes by link.

        With turns they are read-only: use `with_weights`.
        """
        weights = self._weights
        if weights is not None and self._turns is not None:
            # Searches read a copy, which a change in place would not reach.
            weights.flags.writeable = False
            weights = weights.view()
        if weights is None or self._known_links.in_arc_order:
            return weights
        return ByArc.of(weights, self._known_links)

    @property
    def link_weights(self) -> Array:
        """The weight of each link: forward if it is open that way, and `inf` if it is closed."""
        by_arc = np.ones(self.num_edges, np.int32) if self._weights is None else self._weights
        if self._links.codes is None:
            return by_arc.copy()
        links = self.links
        is_forward = self._links.codes >= 0
        has_closed = not np.bincount(links, minlength=self.num_links).all()
        by_link = (
            np.full(self.num_links, np.inf)
            if has_closed
            else np.empty(self.num_links, by_arc.dtype)
        )
        by_link[links] = by_arc
        by_link[links[is_forward]] = by_arc[is_forward]
        backward = by_arc[~is_forward]
        if (backward != by_link[links[~is_forward]]).any():
            warn(
                "some links weigh otherwise backward, which link_weights leaves out: to keep that, "
                "give with_weights the weight of to_frame(), and its reverse_weight as reverse"
            )
        return by_link

    @property
    def ids(self) -> Array:
        """What the file or table calls each vertex; by default `0 .. n-1`."""
        return self._ids.array

    @property
    def coordinates(self) -> Array | None:
        """The place of each vertex, of shape ``(n, 2)``, or `None`."""
        return self._coordinates

    @property
    def crs(self) -> str | None:
        """The system of the coordinates, as text that pyproj reads, or `None` if it is unknown."""
        return self._crs

    @overload
    def index_of(self, ids: int | str | np.integer[Any], /) -> int: ...
    @overload
    def index_of(self, ids: list[Any] | range | Array, /) -> NDArray[np.int64]: ...
    @overload
    def index_of(self, ids: object, /) -> Any: ...
    def index_of(self, ids: object, /) -> Any:
        """Find the vertex of an id, or of each of several.

        Parameters
        ----------
        ids : object or array_like
            One id, or several. Among text ids, `7` finds ``"7"``.

        Returns
        -------
        int or ndarray of int64

        Raises
        ------
        KeyError
            If an id is unknown.

        Examples
        --------
        >>> import relaxpq as rq
        >>> graph = rq.Graph([0, 1, 1], [1], ids=["Bern", "Thun"])
        >>> graph.index_of("Thun"), graph.index_of(["Thun", "Bern"]).tolist()
        (1, [1, 0])
        """
        return self._ids.index_of(ids)

    def nearest_vertex(
        self,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        *,
        lon: ArrayLike | None = None,
        lat: ArrayLike | None = None,
        return_distance: bool = False,
    ) -> Any:
        """Find the vertex that is nearest to a point, or to each of several.

        Ties go to the lowest vertex. One whose coordinates are NaN is never found. The first call
        builds a k-d tree, which the graph keeps.

        Parameters
        ----------
        x, y : float or array_like, optional
            Points in the plane, in the units of `coordinates`. They broadcast.
        lon, lat : float or array_like, optional
            Or points on the sphere, in degrees. Distances are then in metres. Without a `crs`,
            `coordinates` must be longitudes and latitudes, in degrees or in DIMACS's millionths.
        return_distance : bool, default False
            Whether to give the distances too.

        Returns
        -------
        vertices : int or ndarray of int64
        distances : float or ndarray of float64
            Only with `return_distance`.

        Raises
        ------
        ValueError
            If the graph has no coordinates, a point is not finite, or what should be degrees
            cannot be.
        ImportError
            If scipy is not installed.

        Examples
        --------
        >>> import relaxpq as rq
        >>> graph = rq.Graph([0, 1, 1], [1], coordinates=[[7.44, 46.95], [7.63, 46.76]])
        >>> graph.nearest_vertex(lon=[7.6, 7.5], lat=[46.8, 46.9]).tolist()
        [1, 0]
        """
        with_distances = arguments.flag("return_distance", return_distance)
        axes = {"x": x, "y": y, "lon": lon, "lat": lat}
        found = self._locator.nearest(self._coordinates, self._crs, axes)
        return found if with_distances else found[0]

    def snap(
        self,
        points: Any = None,
        *,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        lon: ArrayLike | None = None,
        lat: ArrayLike | None = None,
        limit: float | None = None,
        islands: bool = False,
    ) -> Places:
        """Move each of some points to the nearest point of the nearest open link.

        That is on the link's line, or on the straight one between its vertices. Ties go to the
        lowest link. The first call builds a tree of the lines, which the graph keeps.

        Parameters
        ----------
        points : GeoDataFrame, GeoSeries or shapely points, optional
            They are brought into the graph's CRS. With none of their own, they are in that.
        x, y : float or array_like, optional
            Or points in the graph's own coordinates. They broadcast.
        lon, lat : float or array_like, optional
            Or points in degrees. With no `crs`, the coordinates must be degrees too, or DIMACS's
            millionths.
        limit : float, optional
            A point that is further from any link is missing. It is in metres, as the gaps are, or
            in the coordinates' unit if they are planar and there is no CRS.
        islands : bool, default False
            Whether links that touch an island may be taken. An island is a strong component, turns
            considered, with under 1,000 vertices and under a tenth of the largest's.

        Returns
        -------
        Places
            One for each point. One that is missing has link -1, and no path to or from anything.

        Raises
        ------
        ValueError
            If the graph has no coordinates, or what should be degrees cannot be.
        ImportError
            If the points need pyproj or shapely, and that is not installed.

        Warns
        -----
        UserWarning
            If there is no `limit`, and a point is moved by over 5 km.

        Examples
        --------
        >>> import relaxpq as rq
        >>> graph = rq.Graph([0, 1, 1], [1], coordinates=[[0, 0], [40, 0]])
        >>> places = graph.snap(x=[10, 30], y=[3, -2])
        >>> places.fractions.tolist(), places.gaps.tolist()
        ([0.25, 0.75], [3.0, 2.0])
        """
        given = given_points(points, {"x": x, "y": y, "lon": lon, "lat": lat})
        if limit is not None and not (limit := arguments.real("limit", limit)) >= 0:
            raise ValueError(f"limit must be zero or more, not {limit}")
        return self._snapper(with_islands=arguments.flag("islands", islands)).snap(given, limit)

    def _snapper(self, *, with_islands: bool) -> Snapper:
        if with_islands not in self._snappers:
            self._streets.required_lines("snap")
            states = None if self._turns is None else self._turn_states()
            links = snappable_links(self._streets, self._weights, states, with_islands)
            self._snappers[with_islands] = Snapper(self._streets, links)
        return self._snappers[with_islands]

    def with_turns(
        self,
        paths: Any,
        costs: ArrayLike = np.inf,
        *,
        via: ArrayLike | None = None,
        u_turn: float | None = None,
    ) -> Graph:
        """Make a graph in which some sequences of links cost more, or are banned.

        The rules add to those that the graph has. Every call for paths obeys them.

        Parameters
        ----------
        paths : list of sequences of int, array of shape (n, 2), or None
            Each is two or more links. `None` drops all the rules, and the cost of a U-turn.
        costs : float or array_like, default inf
            What it adds to travel each path whole and in order, in the weights' unit. `inf` is
            a ban.
        via : int or array_like of int, optional
            The vertex between each path's first two links. Without it, a rule holds wherever its
            path can be travelled.
        u_turn : float, optional
            The cost of going back along the street just travelled, in place of any that was set.
            It is free at a dead end.

        Returns
        -------
        Graph
            It has its own copy of the weights, which are read-only while it has turns.

        Raises
        ------
        ValueError
            If a path cannot be travelled, or a cost is negative or NaN.
        IndexError
            If a link or a vertex is out of range.

        Examples
        --------
        >>> import relaxpq as rq
        >>> graph = rq.Graph.from_edges([0, 1, 0], [1, 2, 2], [1, 1, 5])
        >>> rq.route(graph.with_turns([[0, 1]]), 0, 2).links.tolist()
        [2]
        """
        none = TurnRules.bans(*np.empty((2, 0), np.int64))
        if paths is not None:
            rules = (self._turns or none).plus(rules_of(self._streets, paths, costs, via))
        elif via is not None or not np.array_equal(costs, np.inf):
            raise ValueError("costs and via contradict paths=None, which drops all the rules")
        else:
            rules = none
        if u_turn is not None:
            cost = checked_costs("u_turn", arguments.real("u_turn", u_turn))
            rules = rules._replace(u_turns=np.array([cost, 0.0]))
        weights = self._weights
        if weights is not None and (self._turns is not None or not rules.is_empty):
            weights = weights.copy()
        csr = self._indptr, self._indices, weights
        graph = self._with_arcs(csr, self._links, arguments.threads())
        graph._turns = None if rules.is_empty else rules
        graph._states = None
        return graph

    def turns(self) -> Turns:
        """List every pair of arcs that meet, with its angle and its cost.

        Returns
        -------
        Turns
            Its `links` and `via` are what `with_turns` takes.

        Raises
        ------
        MemoryError
            If there are too many, as among hubs.

        Examples
        --------
        >>> import relaxpq as rq
        >>> graph = rq.Graph([0, 1, 2, 2], [1, 2], coordinates=[[0, 0], [0, 1], [-1, 1]])
        >>> turns = graph.turns()
        >>> left = turns.angles < -45
        >>> graph.with_turns(turns.links[left], 20, via=turns.via[left]).turns().costs.tolist()
        [20.0]
        """
        states = None if self._turns is None else self._turn_states()
        return list_turns(self._streets, states, self._weights)

    def with_weights(
        self, values: ArrayLike | str | None, *, reverse: ArrayLike | str | None = None
    ) -> Graph:
        """Make a graph with other weights, which shares everything else with this one.

        Parameters
        ----------
        {weights}

        Returns
        -------
        Graph

        Raises
        ------
        TypeError
            If the values are not numbers.
        ValueError
            If their number is wrong, an arc would weigh NaN or ``-inf``, or a name is unknown.

        Examples
        --------
        >>> import relaxpq as rq
        >>> graph = rq.Graph.from_edges([0], [1], [4], directed=False)
        >>> graph.with_weights([5], reverse=[9]).weights.tolist()
        [5, 9]
        """
        weights = None
        if values is not None:
            backward = None if reverse is None else ("reverse", reverse)
            weights = arc_values("values", values, self._links, self._attributes, backward, True)
            warn_if_by_arc("values", values, self._weights, self._links)
            # Whether the caller's array is borrowed must not depend on the order of the links.
            may_borrow = self._links.in_arc_order or isinstance(values, ByArc | tuple)
            weights = weights.copy() if may_borrow else weights
        elif reverse is not None:
            raise ValueError("reverse contradicts values=None, which counts hops")
        csr = self._indptr, self._indices, weights
        return self._with_arcs(csr, self._links, arguments.threads())

    def reversed(self) -> Graph:
        """Copy the graph, with every edge turned round.

        Returns
        -------
        Graph
            It has the same ids, coordinates and attributes, and each arc keeps its link. Lines
            and turns are turned round too.

        Examples
        --------
        >>> import relaxpq as rq
        >>> rq.Graph.from_edges([0], [1]).reversed().indices.tolist()
        [0]
        """
        threads = arguments.threads()
        csr, arcs = self._csr.reversed_with_arcs(threads)
        graph = self._with_arcs(csr, self._links.reversed(arcs), threads)
        graph._lines = None if self._lines is None else self._lines.turned()
        graph._turns = None if self._turns is None else self._turns.reversed()
        return graph

    def to_frame(self) -> Any:
        """Make a table with a row for each link, in their order.

        Returns
        -------
        geopandas.GeoDataFrame or pandas.DataFrame
            The first if there are lines or coordinates. It has the ids `source` and `target`,
            `weight` and `reverse_weight`, which are `inf` where that direction is closed, and the
            attributes. One whose name is taken gets "_attribute" after it. Turns are no part of a
            link, so a graph that is made from this table has none: see `turns`.

        Raises
        ------
        ImportError
            If pandas is not installed, or GeoPandas where that is needed.

        Examples
        --------
        >>> import relaxpq as rq
        >>> rq.Graph.from_edges([0, 1], [1, 2], [4.0, 3.0]).to_frame()
           source  target  weight  reverse_weight
        0       0       1     4.0             inf
        1       1       2     3.0             inf
        """
        links = self._streets.link_arcs
        weights = np.ones(self.num_edges, np.int32) if self._weights is None else self._weights
        lines = self._streets.lines
        return link_frame(links, weights, self._ids, self._attributes, lines, self._crs)

    def to_scipy(self) -> Any:
        """Copy the graph to a scipy sparse array.

        Returns
        -------
        scipy.sparse.csr_array
            With an entry for each arc, parallel ones too. It is a copy, because scipy sorts and
            adds up entries in place.

        Raises
        ------
        ImportError
            If scipy is not installed.

        Examples
        --------
        >>> import relaxpq as rq
        >>> rq.Graph.from_edges([0], [1], [2.5]).to_scipy().toarray().tolist()
        [[0.0, 2.5], [0.0, 0.0]]
        """
        sparse = require("scipy.sparse", "Graph.to_scipy")
        if self._turns is not None:
            warn("a matrix cannot hold the graph's turns: export graph.with_turns(None) to say so")
        weights = np.ones(self.num_edges) if self._weights is None else self._weights
        shape = (self.num_vertices, self.num_vertices)
        return sparse.csr_array((weights, self._indices, self._indptr), shape=shape, copy=True)

    def _arc_values(self, name: str, values: object) -> NDArray[np.float64]:
        """A number for each arc, from values for each link or a pair `(forward, backward)`."""
        numbers = arc_values(name, values, self._links, self._attributes)
        warn_if_by_arc(name, values, self._weights, self._links)
        return np.ascontiguousarray(numbers, np.float64)

    @property
    def _streets(self) -> Streets:
        known = self._known_streets
        # A reader may add the coordinates last.
        if (
            known is None
            or known.coordinates is not self._coordinates
            or known.links is not self._links
        ):
            drawing = Drawing(self._coordinates, self._lines, self._crs)
            known = Streets(self._indptr, self._indices, self._links, self._is_symmetric, drawing)
            self._known_streets = known
        return known

    def _turn_states(self) -> TurnStates:
        assert self._turns is not None
        if self._states is None:
            self._states = TurnStates(self._csr, self._streets, self._turns)
        return self._states

    def _tails(self) -> NDArray[np.int32]:
        return np.arange(self.num_vertices, dtype=np.int32).repeat(np.diff(self._indptr))

    def _has_edges(self) -> NDArray[np.bool_]:
        """Whether each vertex is the tail or the head of an edge."""
        used = np.diff(self._indptr) > 0
        used[self._indices] = True
        return used

    def _both_ways(self, weights: Array | None) -> Graph:
        """Each arc and its reverse, with these weights. Unlike `_undirected`, it has no links."""
        threads = arguments.threads()
        ends = self._tails(), self._indices
        return Graph._build(
            edges_to_csr(*ends, weights, self.num_vertices, False, threads), threads
        )

    def _undirected(self, threads: Threads) -> Graph:
        """Each link that is open at all becomes two-way, at its lesser weight. All else is kept."""
        if self._links.codes is None:
            arcs: Any = slice(None)
            codes = self.links
        else:
            # One arc of each link, in the order of the links, which parallel arcs must have.
            by_weight = () if self._weights is None else (self._weights,)
            arcs = np.lexsort((self._links.codes < 0, *by_weight, self.links))
            arcs = arcs[np.diff(self.links[arcs], prepend=-1) > 0]
            codes = self._links.codes[arcs]
        weights = None if self._weights is None else self._weights[arcs]
        ends = self._tails()[arcs], self._indices[arcs]
        both = ListedLinks(*ends, weights, directed=False, num_vertices=self.num_vertices)
        parts = assemble(both, threads)
        links = Links.compact(self.num_links, parts.links.spread(codes, ~codes))
        is_loop = ends[0] == ends[1]
        unseen = np.column_stack([np.maximum(codes, ~codes), *ends])[is_loop]
        unseen = unseen if self._links.unseen is None else np.vstack([self._links.unseen, unseen])
        links = replace(links, unseen=unseen, is_reversed=self._links.is_reversed)
        return self._with_arcs(parts.csr, links, threads)

    @property
    def _has_float_weights(self) -> bool:
        return self._weights is not None and self._weights.dtype.kind == "f"

    @property
    def _has_float_distances(self) -> bool:
        return self._has_float_weights or (self._turns is not None and self._turns.has_fractions)

    @property
    def _exact_dtype(self) -> str:
        """The type of distance that rounds no weight."""
        return "float64" if self._has_float_distances else "int64"

    def __repr__(self) -> str:
        weights = "unweighted" if self._weights is None else f"{self._weights.dtype} weights"
        turns = "" if self._turns is None else ", with turns"
        return f"<Graph: {self.num_vertices} vertices, {self.num_edges} arcs, {weights}{turns}>"

    def __sizeof__(self) -> int:
        """With the arrays, borrowed ones too. Dask plans its memory and transfers by this."""
        parts = self._indptr, self._indices, self._weights, self._ids.values, self._coordinates
        of_links = self._links.codes, self._attributes, self._no_through, self._lines, self._turns
        return super().__sizeof__() + sum(getattr(p, "nbytes", 0) for p in (*parts, *of_links))

    def __getstate__(self) -> dict[str, Any]:
        csr = {"indptr": self._indptr, "indices": self._indices, "weights": self._weights}
        return {
            **csr,
            "ids": self._ids.values,
            "coordinates": self._coordinates,
            "num_links": self.num_links,
            "link_codes": self._links.codes,
            "attributes": dict(self._attributes),
            "no_through": self._no_through,
            "crs": self._crs,
            "lines": None if self._lines is None else tuple(self._lines),
            "turns": None if self._turns is None else tuple(self._turns),
            "credit": self._credit,
            "unseen": self._links.unseen,
            "is_reversed": self._links.is_reversed,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        csr = csr_arrays(state["indptr"], state["indices"], state["weights"])
        self._adopt(csr, arguments.threads())
        self._ids = Ids(state["ids"])
        self._coordinates = state["coordinates"]
        self._crs = state.get("crs")
        self._credit = state.get("credit")
        for name, kind in (("lines", Lines), ("turns", TurnRules)):
            if (stored := state.get(name)) is not None:
                borrowable = (np.require(array, requirements=["C", "A"]) for array in stored)
                setattr(self, f"_{name}", kind(*borrowable))
        # Release 0.1.0 pickled nothing of links.
        if "num_links" in state:
            codes = state["link_codes"]
            codes = None if codes is None else arrays.indices("links", codes)
            self._links = Links(
                state["num_links"],
                codes,
                unseen=state.get("unseen"),
                is_reversed=state.get("is_reversed", False),
            )
            self._attributes = KeptColumns(state["attributes"])
            self._no_through = state["no_through"]
