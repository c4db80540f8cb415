"""The arrays of a graph, from a grid of costs."""

from typing import Any

import numpy as np

from relaxpq import _core
from relaxpq._graph.csr import CsrArrays
from relaxpq._support import arguments
from relaxpq._support.arguments import Threads


def raster_to_csr(costs: Any, neighbours: object, threads: Threads) -> CsrArrays:
    if arguments.any_integer("neighbours", neighbours) not in (4, 8):
        raise ValueError(f"neighbours must be 4 or 8, not {neighbours}")
    try:
        grid = np.asarray(costs)
    except ValueError:
        raise ValueError("costs must be a regular array") from None
    if grid.dtype.kind not in "biuf":
        raise TypeError(f"costs must hold real numbers, not {grid.dtype}")
    if grid.ndim != 2:
        raise ValueError(f"costs must have two dimensions, not shape {grid.shape}")
    if grid.size > _core.MAX_VERTICES:
        raise ValueError(f"costs has {grid.size} cells, and the limit is {_core.MAX_VERTICES}")
    if np.ma.isMaskedArray(costs):
        grid = np.where(np.ma.getmaskarray(costs), np.nan, grid)
    cells = np.require(grid, np.float64, ["C", "A"]).reshape(-1)
    if np.fmin.reduce(cells, initial=0) < 0:
        row, column = divmod(int((cells < 0).argmax()), grid.shape[1])
        raise ValueError(
            f"costs[{row}, {column}] is {grid[row, column]}, and no cost may be negative; "
            "to make walls of such cells, pass numpy.ma.masked_less(costs, 0)"
        )
    return _core.from_raster(cells, grid.shape[1], neighbours == 8, threads)
