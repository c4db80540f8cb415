"""The arrays of a graph, from a scipy sparse array or matrix."""

from __future__ import annotations

import sys
from typing import Any

from relaxpq import _core
from relaxpq._graph.csr import CsrArrays, csr_arrays, edges_to_csr
from relaxpq._support.arguments import Threads


def is_sparse(matrix: object) -> bool:
    # Whoever holds a sparse matrix has imported scipy.
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(matrix))


def scipy_to_csr(matrix: Any, threads: Threads) -> CsrArrays:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"a graph's matrix must be square, not of shape {matrix.shape}")
    if matrix.format not in ("csr", "csc"):
        entries = matrix.tocoo()
        return edges_to_csr(entries.row, entries.col, entries.data, matrix.shape[0], True, threads)
    indices = matrix.indices
    weights = matrix.data
    used = matrix.indptr[-1]
    if 0 <= used < len(indices):
        indices = indices[:used]
        weights = weights[:used]
    arrays = csr_arrays(matrix.indptr, indices, weights)
    return arrays if matrix.format == "csr" else _core.Csr(*arrays, threads).reversed(threads)
