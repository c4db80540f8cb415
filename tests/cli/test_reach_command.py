"""`relaxpq reach`, and the queries that `relaxpq generate` writes for it."""

import numpy as np
import pytest
from support import PUBLIC_DAGS, public

import relaxpq as rq


def test_grail_sample(cli):
    status, out, _ = cli("reach", public("dag/sample.gra"), public("dag/sample.test"), "-o", "-")
    expected = public("dag/sample.test").read_text().replace(" ", ",").split()
    assert (status, out.split()) == (0, ["source,target,reaches", *expected])


@pytest.mark.parametrize("name", PUBLIC_DAGS)
def test_the_command_on_public_dags(name, cli, tmp_path):
    count = rq.read(public(f"dag/{name}")).num_vertices
    np.savetxt(tmp_path / "q", np.random.default_rng(0).integers(0, count, (200, 2)), "%d")
    status, out, _ = cli("reach", public(f"dag/{name}"), tmp_path / "q", "-l", 3, "--check")
    assert status == 0
    assert "passed on all 200" in out


def test_generate_then_reach(cli, tmp_path):
    flags = "--queries", 400, "--reachable", 0.25
    assert cli("generate", "dag:n=500,max_degree=6", "-o", tmp_path / "g.gra.gz", *flags)[0] == 0
    out = cli(
        "reach", tmp_path / "g.gra.gz", tmp_path / "g.que", "--check", "--sample", 7, "--no-filters"
    )[1]
    assert "100 of 400 queries" in out
    assert "a sample of 14" in out
    (tmp_path / "g.que").write_text("0 1\n2 500\n")
    assert (
        "entry 2: the graph has no vertex with id 500"
        in cli("reach", tmp_path / "g.gra.gz", tmp_path / "g.que")[2]
    )
