"""Short names for the types of arguments and results."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    Array = NDArray[Any]
    Int32Array = NDArray[np.int32]
    Int64Array = NDArray[np.int64]
else:
    # `help` prints the types of a result's fields in full, and numpy's take a line each.
    Array = Int32Array = Int64Array = np.ndarray

Vertex = int | np.integer[Any]
Vertices = Vertex | Iterable[int] | Array
"""One vertex, or several."""

FilePath = str | os.PathLike[str]
