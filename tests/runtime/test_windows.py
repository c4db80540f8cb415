"""What Windows does otherwise. On other systems it is simulated."""

import errno
import io
import mmap
import os
import sys
import weakref
from contextlib import suppress

import pytest
from support import ROOT, edges_of, graph_of

import relaxpq as rq
from relaxpq import _cli
from relaxpq.sweep import _command


@pytest.fixture
def windows(monkeypatch):
    """No file that is mapped can be replaced or deleted."""
    if sys.platform == "win32":
        return
    maps, real_map = weakref.WeakKeyDictionary(), mmap.mmap

    def recording_map(descriptor, *args, **kwargs):
        maps[made := real_map(descriptor, *args, **kwargs)] = os.fstat(descriptor).st_ino
        return made

    def refusing(change):
        def changed(*paths, **folder):
            with suppress(FileNotFoundError):
                if os.stat(paths[-1], **folder).st_ino in maps.values():
                    raise PermissionError(errno.EACCES, "Access is denied", paths[0])
            return change(*paths, **folder)

        return changed

    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr("relaxpq._cli.report.peak_bytes", lambda: 0)
    monkeypatch.setattr(mmap, "mmap", recording_map)
    monkeypatch.setattr(os, "replace", refusing(os.replace))
    monkeypatch.setattr(os, "unlink", refusing(os.unlink))


def test_a_file_that_was_just_read_can_be_replaced(windows, tmp_path, cli):
    rq.write(graph_of("0>1:5"), path := tmp_path / "graph.rpq")
    graph = rq.read(path)
    assert not graph.indices.flags.writeable
    rq.write(graph.reversed(), path)
    assert cli("convert", path, path)[0] == 0
    assert (edges_of(graph), edges_of(rq.read(path))) == ([(0, 1, 5)], [(1, 0, 5)])


def test_a_file_that_is_mapped_elsewhere_is_kept_and_the_error_says_why(windows, tmp_path):
    rq.write(graph_of("0>1:5"), path := tmp_path / "graph.rpq")
    with (
        open(path, "rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ),
        pytest.raises(PermissionError, match=r"open or mapped.*graph\.rpq"),
    ):
        rq.write(graph_of("1>0:5"), path)
    assert list(tmp_path.iterdir()) == [path]
    assert edges_of(rq.read(path)) == [(0, 1, 5)]


def test_a_failed_sweep_cleans_up_and_gives_its_own_error(windows, tmp_path, monkeypatch, capsys):
    def fail(point, stage, effort):
        graph = stage.labelled(point.graph).graph
        raise rq.CheckError(f"wrong on {graph.num_vertices} vertices")

    monkeypatch.setattr(_command, "measure", fail)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    arguments = [str(ROOT / "datasets" / "town.gr"), "--methods", "auto", "--check-only"]
    assert _cli.run_command(_command.parser(), arguments) == 1
    assert "wrong on 8 vertices" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "arguments", ["sssp road:n=5000 -o -", "info road:n=50", "sssp road:n=500 --trace", "datasets"]
)
def test_a_closed_pipe_is_quiet(windows, tmp_path, monkeypatch, capsys, arguments):
    refused = []

    class ClosedPipe(io.FileIO):
        def write(self, data):
            if os.fstat(self.fileno()).st_ino != os.stat(self.name).st_ino:
                return super().write(data)
            refused.append(len(data))
            raise OSError(errno.EINVAL, "Invalid argument")

    with io.TextIOWrapper(io.BufferedWriter(ClosedPipe(tmp_path / "pipe", "w"))) as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        assert _cli.main(arguments.split()) == 0
    assert refused
    assert "Invalid" not in capsys.readouterr().err


def test_the_same_error_from_elsewhere_is_reported(windows, monkeypatch, cli):
    def fail(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("relaxpq._cli.commands.info.run", fail)
    assert cli("info", "road:n=50") == (1, "", "relaxpq: Invalid argument\n")
