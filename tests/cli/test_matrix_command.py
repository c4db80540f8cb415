"""`relaxpq matrix`."""

import numpy as np
from support import ROOT

import relaxpq as rq


def test_the_command(cli, tmp_path):
    town = ROOT / "datasets" / "town.gr"
    out = cli("matrix", town, "--sources", "1,8", "--targets", "7,8", "-o", "-")[1]
    assert out.split() == ["source,target,distance", "1,7,235", "1,8,inf", "8,7,260", "8,8,0"]
    assert cli("matrix", town, "--pairs", town.with_suffix(".p2p"), "-o", "-")[1].split()[1:] == [
        "1,7,235",
        "8,4,165",
    ]
    assert (
        cli("matrix", town, "--dtype", "float32", "--limit", 99, "-o", tmp_path / "a.npy")[0] == 0
    )
    assert np.array_equal(np.load(tmp_path / "a.npy"), rq.distance_matrix(rq.read(town), limit=99))
