"""Files and pickles of the first versions that hold lines, a CRS and turns."""

import pickle

import numpy as np
import pytest
from support import ROOT

import relaxpq as rq

FIXTURES = ROOT / "tests" / "fixtures"
LOADERS = {
    "version-3.rpq": rq.read,
    "version-2.rpd": rq.DistanceIndex.load,
    "map.pickle": lambda path: pickle.loads(path.read_bytes()),
}


@pytest.mark.parametrize("name", LOADERS)
def test_a_stored_map_opens_whole(name):
    """Two-way links 0-1, 1-2 and 1-3 of weights 1, 2 and 4. From link 0, link 1 is banned."""
    stored = LOADERS[name](FIXTURES / name)
    graph = getattr(stored, "graph", stored)
    assert graph.crs == "EPSG:32632"
    assert graph.to_frame().geometry[1].wkt == "LINESTRING (10 0, 15 5, 20 0)"
    assert rq.route(stored, 0, 2).vertices.tolist() == [0, 1, 3, 1, 2]
    assert np.array_equal(rq.pair_distances(stored, [0, 2], [2, 0]), [11, 3])
