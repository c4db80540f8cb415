import csv
import json
import subprocess
import sys

import numpy as np
import pyperf
import pytest
from support import ROOT

from relaxpq._cli import run_command
from relaxpq.sweep import _command, _graphs

TOWN = ROOT / "datasets" / "town.gr"


@pytest.fixture
def sweep(tmp_path, capsys):
    def run(*arguments):
        try:
            status = run_command(
                _command.parser(), [*map(str, arguments), "-o", str(tmp_path / "out")]
            )
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def rows(tmp_path):
    with open(tmp_path / "out" / "results.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_every_sweep_writes_its_plots_and_tables(sweep, tmp_path, saved):
    odd = saved((ROOT / "datasets" / "build.gra").read_bytes(), "=$a&b$.gra")
    queues = saved("# threads k\n2 3\n")
    assert (
        sweep(
            TOWN,
            "--sweeps",
            "threads",
            "sync",
            "delta",
            "queue",
            "size",
            "--once",
            "-t",
            1,
            "--queues",
            queues,
        )[0]
        == 0
    )
    found = rows(tmp_path)
    assert {row["options"] for row in found} >= {
        "sync=graph-mutex",
        "queue=decrease-key k=3",
        "kind=lock-free k=3",
    }
    assert all(float(row["seconds"]) > 0 for row in found)
    assert sweep(odd, "--sweeps", "dag", "--once", "-t", 1, "--labels", 2)[0] == 0
    assert {row["graph"] for row in rows(tmp_path)} == {"'=$a&b$.gra"}
    for kind in ("png", "svg"):
        assert len(list((tmp_path / "out").glob(f"*.{kind}"))) == 7
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "=$a&amp;b$.gra" in report
    assert "data:image/svg+xml" in report
    assert "http:" not in report


def test_it_goes_on_after_an_interruption_and_redraws(sweep, tmp_path, monkeypatch):
    measure, calls = _command.measure, []

    def interrupted_once(point, *rest):
        calls.append(point.name)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return measure(point, *rest)

    monkeypatch.setattr(_command, "measure", interrupted_once)
    arguments = "road:n=2000", "--methods", "multiqueue:try-lock", "--threads", "1,300", "--fast"
    assert sweep(*arguments)[0] == 130
    assert len(rows(tmp_path)) == 2
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    status, out, err = sweep(*arguments)
    assert (status, len(calls), "oversubscribed" in out, "pip install matplotlib" in err) == (
        0,
        4,
        True,
        True,
    )
    monkeypatch.undo()
    assert sweep("--redraw")[0] == 0
    assert len(list((tmp_path / "out").glob("*.png"))) == 1

    results = tmp_path / "out" / "results.json"
    assert [len(one.get_values()) for one in pyperf.BenchmarkSuite.load(str(results))] == [3, 3, 3]
    subprocess.run(
        [sys.executable, "-m", "pyperf", "compare_to", results, results],
        check=True,
        capture_output=True,
    )
    assert json.loads((tmp_path / "out" / "plan.json").read_bytes())["version"] == 1


def test_a_wrong_answer_fails_the_sweep(sweep, monkeypatch):
    arguments = TOWN, "--methods", "auto", "-t", 1, "--check-only"
    assert "All 2 configurations" in sweep(*arguments)[1]
    monkeypatch.setitem(_graphs._ANSWERS, "distances", lambda *_: np.arange(8))
    status, _, err = sweep(*arguments)
    assert (status, "the answer is wrong" in err) == (1, True)


def test_a_folder_with_peers(sweep, tmp_path, monkeypatch):
    monkeypatch.setattr("relaxpq.sweep._plan.PEERS", ["scipy"])
    for name in ("a.gr", "b.gr", "notes.md"):
        (tmp_path / name).write_bytes(TOWN.read_bytes())
    assert (
        sweep(tmp_path, "--sweeps", "threads", "--methods", "dijkstra", "--peers", "--once")[0] == 0
    )
    assert [(row["graph"], row["task"]) for row in rows(tmp_path)] == [
        (graph, task) for graph in ("a.gr", "b.gr") for task in ("dijkstra", "scipy")
    ]


@pytest.mark.parametrize(
    "arguments",
    ["--methods fast", "--methods multiqueue:cas", "--threads 0", "--sweeps dag --peers"],
)
def test_bad_usage(sweep, arguments):
    assert sweep(*arguments.split())[0] == 2
