"""`relaxpq index`, and the commands that then take its file."""

import numpy as np
import pytest
from support import ROOT

import relaxpq as rq

TOWN = ROOT / "datasets" / "town.csv"


@pytest.fixture
def indexed(cli, tmp_path):
    def build(*flags):
        status, out, err = cli("index", TOWN, tmp_path / "town.rpd", *flags)
        assert (status, "in a tree of height" in out) == (0, True), err
        return tmp_path / "town.rpd"

    return build


@pytest.mark.parametrize("barred", [[], ["--no-through=School"]])
@pytest.mark.parametrize(
    "command",
    [
        ["matrix"],
        ["route", "--source=Station", "--target=Harbour"],
        ["route", "--source=Station", "--target=Harbour", "-k2"],
        ["nearest", "--targets=Harbour,Park", "-k2"],
        ["loads", "trips.csv"],
        ["sssp", "--check"],
    ],
)
def test_commands_give_what_the_graph_gives(cli, indexed, command, barred, saved, monkeypatch):
    monkeypatch.chdir(saved("from,to,trips\nStation,Harbour,12\n", "trips.csv").parent)
    name, *rest = command
    status, right, _ = cli(name, TOWN, *rest, *barred, "-o", "-")
    assert status == 0
    for again in ([], barred):
        assert cli(name, indexed(*barred), *rest, *again, "-o", "-")[:2] == (0, right)


def test_other_commands_take_its_graph(cli, indexed, tmp_path):
    path = indexed("--no-through=School")
    assert "no through  1 of the vertices" in cli("info", path)[1]
    assert "only its graph" in cli("convert", path, tmp_path / "a.rpq")[1]
    assert np.array_equal(rq.read(tmp_path / "a.rpq").weights, rq.read(TOWN).weights)
    assert rq.DistanceIndex.load(path).graph.ids.tolist() == rq.read(TOWN).ids.tolist()


@pytest.mark.parametrize(
    ("flag", "status", "message"),
    [
        ("--no-through=Park", 1, "not built to bar just those"),
        ("--no-weighted", 2, "built in"),
        ("--no-directed", 2, "built in"),
        ("--trace", 2, "an index that bars vertices"),
    ],
)
def test_flags_that_an_index_cannot_follow(cli, indexed, flag, status, message):
    found, _, err = cli("sssp", indexed("--no-through=School"), flag)
    assert (found, message in err) == (status, True)


def test_a_refusal_leaves_no_file(cli, tmp_path):
    status, _, err = cli("index", "kronecker:scale=14", tmp_path / "a.rpd")
    assert (status, "no small separators" in err) == (1, True)
    assert cli("index", TOWN, tmp_path / "a.csv")[0] == 2
    assert not list(tmp_path.iterdir())


def test_an_index_is_built_again_with_other_barred_vertices(cli, indexed, tmp_path):
    assert cli("index", indexed(), tmp_path / "b.rpd", "--no-through=School")[0] == 0
    assert cli("index", tmp_path / "b.rpd", tmp_path / "c.rpd")[0] == 0
    assert "1 of the vertices" in cli("info", tmp_path / "c.rpd")[1]
    assert "cannot bar" in cli("view", tmp_path / "c.rpd", "-o", tmp_path / "c.html")[2]
    assert "keeps no attributes" in cli("matrix", indexed(), "--sum=km", "-o", "-")[2]
