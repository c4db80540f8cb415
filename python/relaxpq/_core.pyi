from typing import Any, Protocol, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Array: TypeAlias = NDArray[Any]
_Arrays: TypeAlias = tuple[_Array, _Array, _Array | None]
_Threads: TypeAlias = tuple[int | None, bool]
_Vertices: TypeAlias = NDArray[np.uint32]

class _Text(Protocol):
    line: int
    def read_piece(self) -> bytes | str: ...

VERSION: str
MAX_THREADS: int
MAX_VERTICES: int

def available_cores() -> int: ...
def stop_idle_threads() -> None: ...

@final
class Csr:
    def __new__(
        cls, indptr: _Array, indices: _Array, weights: _Array | None, threads: _Threads
    ) -> Csr: ...
    def reversed(self, threads: _Threads) -> _Arrays: ...

def from_edges(
    sources: _Array,
    targets: _Array,
    weights: _Array | None,
    num_vertices: int,
    directed: bool,
    threads: _Threads,
) -> _Arrays: ...
def road(n: int, seed: int, threads: _Threads) -> tuple[_Arrays, _Array]: ...
def geometric(
    n: int, degree: float, geometry: float, seed: int, threads: _Threads
) -> tuple[_Arrays, _Array]: ...
def kronecker(scale: int, degree: float, seed: int, threads: _Threads) -> _Arrays: ...
def read_dimacs_arcs(
    file: _Text, vertices: int, arcs: int, directed: bool, weighted: bool, threads: _Threads
) -> _Arrays: ...
def read_dimacs_coordinates(file: _Text, vertices: int, threads: _Threads) -> _Array: ...

@final
class Method:
    @staticmethod
    def auto() -> Method: ...
    @staticmethod
    def dijkstra() -> Method: ...
    @staticmethod
    def delta_stepping(delta: float | None, strategy: str) -> Method: ...

def solve(
    csr: Csr,
    sources: _Vertices,
    method: Method,
    limit: float | None,
    integers: bool,
    threads: _Threads,
) -> tuple[_Array, dict[str, Any]]: ...
def predecessors(
    csr: Csr, sources: _Vertices, distances: _Array, threads: _Threads
) -> NDArray[np.int32]: ...
def walk_back(predecessors: NDArray[np.int32], vertex: int) -> NDArray[np.int32]: ...
