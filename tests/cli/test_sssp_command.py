import subprocess
import sys

import pytest
from support import (
    ROOT,
    public,
)

import relaxpq as rq

TOWN = ROOT / "datasets" / "town.gr"
CSV = "vertex,distance,predecessor\n1,0,\n2,9007199254740993,1\n3,9007199254740994,2\n4,inf,\n"


@pytest.fixture
def roads(tmp_path):
    (tmp_path / "roads.gr").write_text("p sp 4 2\na 1 2 9007199254740993\na 2 3 1\n")
    return tmp_path / "roads.gr"


def test_new_york(cli):
    status, out, _ = cli("sssp", public("road/USA-road-d.NY.gr.gz"), "--source", 1, "--check")
    assert status == 0
    assert "264,346 of 264,346" in out
    assert all(word in out for word in ("read", "solve", "passed", "peak memory"))


@pytest.mark.parametrize(
    "flags", ["", "--method dijkstra", "--method delta-stepping --delta 2 --strategy channels -t 3"]
)
def test_the_table_is_exact_and_speaks_ids(cli, roads, flags):
    status, out, err = cli("sssp", roads, "--check", "-o", "-", *flags.split())
    assert (status, out) == (0, CSV)
    assert "3 of 4 vertices" in err


def test_output_is_whole_or_absent(cli, roads, tmp_path):
    output = tmp_path / "out.csv"
    assert cli("sssp", roads, "-o", output)[0] == 0
    assert cli("sssp", roads, "-o", output, "--source", 9)[0] == 1
    assert output.read_text() == CSV
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.csv", "roads.gr"]


def test_a_failed_check_is_status_1(cli, roads, monkeypatch):
    solve = rq._core.solve

    def off_by_one(*arguments):
        distances, *rest = solve(*arguments)
        distances[1] += 1
        return distances, *rest

    monkeypatch.setattr(rq._core, "solve", off_by_one)
    status, _, err = cli("sssp", roads, "--check")
    assert status == 1
    assert "vertex" in err


@pytest.mark.parametrize(
    ("arguments", "expected", "message"),
    [
        ("missing.gr", 1, "missing.gr: No such file"),
        ("road:n=9 --source 9", 1, "no vertex with id 9"),
        ("road:n=9 -o no/such/folder.csv", 1, "folder.csv"),
        ("road:n=9 --delta 3", 2, "--delta needs --method delta-stepping"),
        ("road:n=9 --method dijkstra -t 2", 2, "one thread"),
        ("road:n=9 -t 0", 2, "must be from 1"),
        ("road:size=9", 2, "road takes n, seed"),
        ("road", 2, "'n'"),
    ],
)
def test_errors(cli, arguments, expected, message):
    status, _, err = cli("sssp", *arguments.split())
    assert status == expected
    assert message in err


def test_a_closed_pipe_is_quiet():
    command = [sys.executable, "-m", "relaxpq", "sssp", "road:n=100000", "-o", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"vertex,distance,predecessor\n"
        process.stdout.close()
        assert process.stderr.read() == b""


def test_the_command_line_prints_a_cycle_in_ids(cli, tmp_path):
    (tmp_path / "loop.gr").write_text("p sp 3 3\na 1 2 1\na 2 3 -3\na 3 2 1\n")
    flags = "--method", "bellman-ford", "--sync", "vertex-mutex"
    status, _, err = cli("sssp", tmp_path / "loop.gr", *flags)
    assert (status, err.strip()[-27:]) == (1, "negative cycle: 2 -> 3 -> 2")


def test_the_trace_flag(cli):
    assert cli("sssp", TOWN, "--trace", "--method", "dijkstra")[1].splitlines()[:4] == [
        "thread 0: select 1 -> 2, distance 40",
        "thread 0: select 1 -> 3, distance 90",
        "thread 0: deselect 1 -> 3",
        "thread 0: select 2 -> 3, distance 70",
    ]
    assert "round 2: deselect 1 -> 3" in cli("sssp", TOWN, "--trace", "--method", "bellman-ford")[1]
