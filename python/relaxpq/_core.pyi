from collections.abc import Callable
from typing import Any, Protocol, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Array: TypeAlias = NDArray[Any]
_Arrays: TypeAlias = tuple[_Array, _Array, _Array | None]
_Lines: TypeAlias = tuple[_Array, _Array]
_Surface: TypeAlias = tuple[float, float | None]
_Report: TypeAlias = Callable[[float], None] | None
_Threads: TypeAlias = tuple[int | None, bool]
_Values: TypeAlias = tuple[_Array | None, _Array | None]
_Vertices: TypeAlias = NDArray[np.uint32]

class _StoredRest(Protocol):
    @property
    def descriptor(self) -> int: ...
    @property
    def start(self) -> int: ...
    @property
    def size(self) -> int: ...

class _Text(Protocol):
    line: int
    is_short: bool
    def read_piece(self) -> bytes | str: ...
    def stored_rest(self) -> _StoredRest | None: ...
    def skip(self, count: int) -> None: ...

__all__ = [
    "BETWEENNESS_BATCH",
    "CROWD",
    "LANES",
    "MAX_LABELS",
    "MAX_SUB_QUEUES",
    "MAX_THREADS",
    "MAX_VERTICES",
    "VERSION",
    "Csr",
    "Dissection",
    "Gunzip",
    "Method",
    "Neighbourhoods",
    "OsmExtract",
    "Queries",
    "Queue",
    "QueueTrial",
    "Reach",
    "SegmentTree",
    "Shape",
    "add_betweenness",
    "add_loads",
    "available_cores",
    "build_index",
    "checksum",
    "closeness",
    "count_work",
    "crowds",
    "dfs_labels",
    "dict_of",
    "draw_courses",
    "fill_best",
    "fill_fans",
    "first_equal",
    "first_near",
    "format_adjacency",
    "format_table",
    "from_edges",
    "from_links",
    "from_raster",
    "geometric",
    "hold_the_same",
    "k_shortest_paths",
    "kronecker",
    "line_lengths",
    "longest_path",
    "nearest",
    "origins",
    "outline_areas",
    "parent_arcs",
    "paths",
    "predecessors",
    "random_dag",
    "read_coordinates",
    "read_gra",
    "read_metis",
    "read_rows",
    "read_table",
    "read_weights",
    "read_wkb",
    "relative_counts",
    "relatives",
    "road",
    "route",
    "solve",
    "spread",
    "stop_idle_threads",
    "strong_components",
    "sum_within",
    "sums_down",
    "switch_meter",
    "topological_order",
    "total_length",
    "transitive_reduction",
    "turn_states",
    "walk_back",
    "within",
]

VERSION: str
BETWEENNESS_BATCH: int
CROWD: int
LANES: int
MAX_LABELS: int
MAX_SUB_QUEUES: int
MAX_THREADS: int
MAX_VERTICES: int

def available_cores() -> int: ...
def switch_meter(on: bool) -> list[tuple[float, list[float], list[int]]]: ...
def count_work(budget: int | None, job: Callable[[], object]) -> int | None: ...
def stop_idle_threads() -> None: ...

@final
class Csr:
    def __new__(
        cls, indptr: _Array, indices: _Array, weights: _Array | None, threads: _Threads
    ) -> Csr: ...
    @property
    def has_negative_weight(self) -> bool: ...
    @property
    def looks_uniform(self) -> bool: ...
    def is_shallow(self) -> bool: ...
    def keep_reverse(self, threads: _Threads) -> None: ...
    def has_exact_sums(self, threads: _Threads) -> bool: ...
    def note_symmetry(self) -> None: ...
    def reversed(self, threads: _Threads) -> _Arrays: ...
    def reversed_with_arcs(self, threads: _Threads) -> tuple[_Arrays, _Array]: ...

def from_edges(
    sources: _Array,
    targets: _Array,
    weights: _Array | None,
    num_vertices: int,
    directed: bool,
    threads: _Threads,
) -> _Arrays: ...
def from_links(
    sources: _Array,
    targets: _Array,
    weights: _Values,
    ways: bool | _Array,
    num_vertices: int,
    threads: _Threads,
) -> tuple[_Arrays, _Array | None]: ...
def spread(codes: _Array, values: _Values, threads: _Threads) -> _Array: ...
def from_raster(costs: _Array, width: int, has_diagonals: bool, threads: _Threads) -> _Arrays: ...
def road(n: int, seed: int, threads: _Threads) -> tuple[_Arrays, _Array]: ...
def geometric(
    n: int, degree: float, geometry: float, seed: int, threads: _Threads
) -> tuple[_Arrays, _Array]: ...
def kronecker(scale: int, degree: float, seed: int, threads: _Threads) -> _Arrays: ...
def random_dag(n: int, max_degree: int, seed: int, threads: _Threads) -> _Arrays: ...
def read_table(
    file: _Text, layout: object, directed: bool, threads: _Threads
) -> dict[str, Any]: ...
def read_weights(texts: list[str], semicolons: bool, threads: _Threads) -> NDArray[Any]: ...
def read_rows(file: _Text, layout: object, threads: _Threads) -> dict[str, Any]: ...
def read_gra(file: _Text, vertices: int, threads: _Threads) -> _Arrays: ...
def read_metis(
    file: _Text, vertices: int, vertex_fields: int, weighted: bool, threads: _Threads
) -> _Arrays: ...
def read_coordinates(file: _Text, vertices: int, threads: _Threads) -> _Array: ...
def format_table(
    rows: int,
    columns: list[tuple[Any, _Array, str]],
    prefix: str,
    separator: int,
    threads: _Threads,
) -> list[bytes]: ...
def format_adjacency(csr: Csr, first: int, count: int, threads: _Threads) -> list[bytes]: ...

@final
class Method:
    def traced(self) -> Method: ...
    def preparing(self) -> Method: ...
    @staticmethod
    def auto() -> Method: ...
    @staticmethod
    def dijkstra() -> Method: ...
    @staticmethod
    def delta_stepping(delta: float | None, strategy: str) -> Method: ...
    @staticmethod
    def multiqueue(queue: str, k: int, reserve: int | None) -> Method: ...
    @staticmethod
    def bellman_ford(sync: str, schedule: str) -> Method: ...

def solve(
    csr: Csr,
    sources: _Vertices,
    method: Method,
    limit: float | None,
    integers: bool,
    threads: _Threads,
) -> tuple[_Array, _Array | None, dict[str, Any]]: ...
def predecessors(
    csr: Csr, sources: _Vertices, distances: _Array, may_use_copy: bool, threads: _Threads
) -> NDArray[np.int32]: ...
def walk_back(predecessors: NDArray[np.int32], vertex: int) -> NDArray[np.int32]: ...

@final
class Queue:
    def __new__(cls, threads: int, k: int, kind: str, seed: int) -> Queue: ...
    def push(self, priority: float, value: int) -> None: ...
    def pop(self) -> tuple[float, int] | None: ...
    def push_many(self, priorities: _Array, values: _Array) -> None: ...
    def pop_many(self, count: int) -> tuple[_Array, _Array]: ...
    def __len__(self) -> int: ...

@final
class QueueTrial:
    def __new__(
        cls, threads: int, k: int, kind: str, held: int, pops: int, batch: int
    ) -> QueueTrial: ...
    def throughput(self) -> float: ...
    def rank_errors(self) -> tuple[float, int]: ...

def dfs_labels(csr: Csr, method: str, threads: _Threads) -> list[NDArray[np.int32]]: ...
def topological_order(csr: Csr, threads: _Threads) -> NDArray[np.int32]: ...
def strong_components(csr: Csr) -> NDArray[np.int32]: ...
def relatives(
    csr: Csr, vertices: _Vertices, backward: bool, threads: _Threads
) -> NDArray[np.int32]: ...
def build_index(
    csr: Csr, num_labels: int | None, filters: bool, seed: int, threads: _Threads
) -> tuple[int, dict[str, _Array]]: ...

@final
class Reach:
    def __new__(
        cls, nodes: _Array, intervals: _Array, num_labels: int, body: tuple[_Array, ...]
    ) -> Reach: ...
    def reaches(self, sources: _Array, targets: _Array, threads: _Threads) -> NDArray[np.bool_]: ...

def checksum(data: NDArray[np.uint8], threads: _Threads) -> int: ...

@final
class Gunzip:
    def __new__(cls) -> Gunzip: ...
    def feed(self, data: bytes, most: int) -> tuple[bytes, int, bool | None]: ...

_Limit: TypeAlias = float | NDArray[np.float64] | None
_Fans: TypeAlias = tuple[_Vertices, _Array | None, _Vertices | None]
_Pairs: TypeAlias = _Fans
_Plan: TypeAlias = tuple[str, bool]
_RouteParts: TypeAlias = tuple[float, NDArray[np.int32], NDArray[np.int64]]

def fill_fans(
    csr: Csr,
    fans: _Fans,
    plan: _Plan,
    values: list[_Array],
    limit: _Limit,
    out: tuple[_Array, list[_Array]],
    threads: _Threads,
) -> None: ...
def add_loads(
    csr: Csr, fans: _Fans, plan: _Plan, amounts: _Array, loads: _Array, threads: _Threads
) -> None: ...
def paths(csr: Csr, fans: _Fans, plan: _Plan, dtype: str, threads: _Threads) -> list[_Array]: ...
def k_shortest_paths(
    csr: Csr, ends: tuple[int, int], k: int, dtype: str, report: _Report, threads: _Threads
) -> list[_RouteParts]: ...
def nearest(
    csr: Csr, sources: _Vertices, wanted: Any, limit: _Limit, dtype: str, threads: _Threads
) -> list[_Array]: ...
def add_betweenness(
    csr: Csr,
    ends: tuple[_Vertices, _Vertices],
    sums: _Array,
    limit: _Limit,
    options: tuple[bool, float, float],
    threads: _Threads,
) -> None: ...
def closeness(
    csr: Csr,
    ends: tuple[_Vertices, _Vertices],
    limit: _Limit,
    dtype: str,
    threads: _Threads,
    counted: _Array | None = None,
) -> list[_Array]: ...
def relative_counts(
    csr: Csr, backward: bool, report: _Report, threads: _Threads
) -> NDArray[np.int64]: ...
def transitive_reduction(csr: Csr, report: _Report, threads: _Threads) -> _Vertices: ...
def longest_path(
    csr: Csr, vertex_weights: _Array | None, dtype: str, threads: _Threads
) -> list[_Array]: ...
def crowds(csr: Csr, sources: _Vertices, threads: _Threads) -> _Vertices: ...
def sum_within(
    csr: Csr,
    sources: _Vertices,
    left_out: _Vertices,
    limit: _Limit,
    summand: Any,
    threads: _Threads,
) -> tuple[_Array, Neighbourhoods | None]: ...

@final
class Neighbourhoods:
    def sums(self, csr: Csr, amounts: _Array, threads: _Threads) -> _Array | None: ...

def parent_arcs(csr: Csr, parents: _Array, threads: _Threads) -> NDArray[np.int64]: ...
def origins(parents: _Array, threads: _Threads) -> NDArray[np.int64]: ...
def sums_down(parents: _Array, steps: _Array, threads: _Threads) -> NDArray[np.float64]: ...
def within(
    csr: Csr,
    sources: _Vertices,
    limit: _Limit,
    dtype: str,
    threads: _Threads,
) -> list[_Array]: ...
def route(
    csr: Csr, ends: tuple[int, int], estimates: _Array | None, dtype: str, threads: _Threads
) -> _RouteParts | None: ...

@final
class Dissection:
    def __new__(cls, csr: Csr, threads: _Threads) -> Dissection: ...
    def step(self, threads: _Threads) -> float: ...
    def finish(self, threads: _Threads) -> _Vertices: ...

@final
class Shape:
    def __new__(cls, csr: Csr, order: _Vertices, threads: _Threads) -> Shape: ...
    @property
    def nbytes(self) -> int: ...
    def customize(self, csr: Csr, threads: _Threads) -> dict[str, _Array]: ...

@final
class Queries:
    def __new__(cls, arrays: dict[str, _Array]) -> Queries: ...
    def validate(self, arcs: int, threads: _Threads) -> None: ...
    def fill_pairs(self, pairs: _Pairs, out: _Array, threads: _Threads) -> None: ...
    def fill_rows(
        self,
        fans: tuple[_Vertices, _Vertices | None],
        how: tuple[bool, bool],
        limit: float | None,
        out: _Array,
        threads: _Threads,
    ) -> None: ...
    def fill_row_from_nearest(
        self,
        sources: _Vertices,
        limit: float | None,
        may_prepare: bool,
        out: _Array,
        threads: _Threads,
    ) -> int: ...
    def distance(self, ends: tuple[int, int], dtype: str) -> _Array: ...
    def closeness(
        self, ends: tuple[_Vertices, _Vertices], dtype: str, threads: _Threads
    ) -> list[_Array]: ...
    def edge_sums(self, values: _Array, threads: _Threads) -> NDArray[np.float64]: ...
    def fill_table(
        self,
        ends: tuple[_Vertices, _Vertices],
        values: list[_Array],
        limit: float | None,
        out: tuple[_Array, list[_Array]],
        threads: _Threads,
    ) -> None: ...
    def paths(
        self, pairs: _Pairs | tuple[int, int], loops: Csr | None, dtype: str, threads: _Threads
    ) -> list[_Array]: ...
    def add_loads(
        self, pairs: _Pairs, amounts: _Array, loads: _Array, loops: Csr | None, threads: _Threads
    ) -> None: ...
    def nearest(
        self, sources: _Vertices, wanted: Any, limit: float | None, dtype: str, threads: _Threads
    ) -> list[_Array]: ...

@final
class OsmExtract:
    def __new__(
        cls,
        file: _Text,
        is_pbf: bool,
        rules: list[str],
        labels: list[str] | None,
        threads: _Threads,
    ) -> OsmExtract: ...
    @property
    def num_tag_sets(self) -> int: ...
    @property
    def has_nodes(self) -> bool: ...
    def tags(self, set: int) -> dict[str, str]: ...
    def rules(self) -> list[_Array]: ...
    def way_labels(self) -> tuple[_Array, _Array]: ...
    def streets(
        self, directions: _Array, stops: _Array, restrictions: _Array, threads: _Threads
    ) -> dict[str, _Array]: ...

def hold_the_same(
    dicts: tuple[Any, ...], key: Any, default: Any, values: tuple[Any, ...]
) -> bool: ...
def total_length(items: tuple[Any, ...]) -> int: ...
def dict_of(keys: tuple[Any, ...], positions: _Array, values: list[Any]) -> dict[Any, Any]: ...
def read_wkb(cells: list[Any], threads: _Threads) -> list[_Array]: ...
def line_lengths(lines: _Lines, surface: _Surface, threads: _Threads) -> _Array: ...
def first_equal(points: _Array, threads: _Threads) -> _Array: ...
def first_near(points: _Array, reach: float, threads: _Threads) -> _Array: ...
def turn_states(
    csr: Csr, rules: tuple[_Array, _Array, _Array], threads: _Threads
) -> list[_Array]: ...

@final
class SegmentTree:
    def __new__(cls, lines: _Lines, surface: _Surface, threads: _Threads) -> SegmentTree: ...
    def snap(
        self, points: _Array, open: _Array, limit: float, threads: _Threads
    ) -> list[_Array]: ...

def fill_best(
    table: tuple[_Array, tuple[int, ...]],
    sums: list[list[_Array]],
    ends: tuple[tuple[_Array, _Array, _Array], tuple[_Array, _Array, _Array]],
    out: list[_Array],
    threads: _Threads,
) -> None: ...
def draw_courses(
    lines: _Lines,
    surface: _Surface,
    courses: tuple[_Array, _Array, _Array, _Array],
    threads: _Threads,
) -> list[_Array]: ...
def outline_areas(
    map: tuple[_Lines, _Surface],
    arcs: tuple[_Array, _Array, _Array, _Array],
    reached: tuple[list[int], _Array, _Array],
    shape: tuple[list[float], float, bool],
    threads: _Threads,
) -> list[_Array]: ...
