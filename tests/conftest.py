import os
import sys
from pathlib import Path

import pytest

OFFLINE = str(Path(__file__).with_name("offline"))
sys.path.append(OFFLINE)
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [OFFLINE, os.environ.get("PYTHONPATH")]))
# A proxy on this machine would carry a request further.
os.environ["no_proxy"] = os.environ["NO_PROXY"] = "*"

import loopback_only  # noqa: E402

loopback_only.enforce(loopback_only.raise_error)

pytest.register_assert_rewrite("driven", "small_networks", "support", "tiny_maps")


@pytest.fixture(autouse=True)
def _nothing_tried_the_network():
    yield
    tried = loopback_only.refused.copy()
    loopback_only.refused.clear()
    assert not tried


@pytest.fixture(autouse=True)
def _default_threads(monkeypatch):
    # Set before it is deleted, so that whatever a test does to it is undone too.
    monkeypatch.setenv("RELAXPQ_THREADS", "")
    monkeypatch.delenv("RELAXPQ_THREADS")


@pytest.fixture
def cli(capsysbinary):
    """Runs the command line in this process. Gives its status, output and errors."""
    from relaxpq._cli import main

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsysbinary.readouterr()
        return status, out.decode(), err.decode()

    return run


@pytest.fixture
def saved(tmp_path):
    def save(content, name="graph.txt"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save
