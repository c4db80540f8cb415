"""The process that times one configuration."""

import json
import os
import sys
from dataclasses import asdict

import pyperf
import pytest
from support import ROOT

from relaxpq import _core
from relaxpq.sweep import _command, _graphs, _plan, _worker


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="isolated CPUs are Linux's")
def test_it_keeps_its_affinity_and_priority(tmp_path, monkeypatch):
    changes = []
    monkeypatch.setattr("pyperf._runner.get_isolated_cpus", lambda: [0])
    monkeypatch.setattr("pyperf._runner.MS_WINDOWS", True, raising=False)
    monkeypatch.setattr("pyperf._runner.set_highest_priority", lambda: changes.append("priority"))
    monkeypatch.setattr(os, "sched_setaffinity", lambda *_: changes.append("affinity"))

    stage, town = _graphs.Stage(tmp_path, {}, None), str(ROOT / "datasets" / "town.gr")
    request = _command._request(_command.parser().parse_args([town, "--methods", "auto"]))
    point, staged = _plan.plan(request, [town], stage)[0], stage.add(town)
    job = {"point": asdict(point), "effort": "fast", "least": 1e-4, "warmups": 1, "values": 3}
    job |= {"graph": str(staged.path), "source": staged.source}
    job["answers"] = str(staged.answers("distances"))
    monkeypatch.setattr(sys, "argv", ["", json.dumps(job), str(tmp_path / "run.json")])
    _worker.main()

    benchmark = pyperf.Benchmark.load(str(tmp_path / "run.json"))
    assert changes == []
    assert (len(benchmark.get_runs()[0].warmups), benchmark.get_nvalue()) == (1, 3)
    assert benchmark.get_metadata()["cores"] == _core.available_cores()
