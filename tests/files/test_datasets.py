"""Downloads, from a mirror on loopback."""

import gc
import gzip
import hashlib
import io
import sys
import tarfile
import threading
import warnings
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from support import ROOT

import relaxpq as rq
from relaxpq._files import downloads

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")


def archive(name, content):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as packed:
        entry = tarfile.TarInfo(name)
        entry.size = len(content)
        packed.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


FILES = {
    "USA-road-d.NY.gr.gz": gzip.compress((ROOT / "datasets/town.gr").read_bytes()),
    "USA-road-d.NY.co.gz": gzip.compress((ROOT / "datasets/town.co").read_bytes()),
    "sigmod09.tar.gz": archive(
        "sigmod09/go_sub_6793.gra", (ROOT / "datasets/build.gra").read_bytes()
    ),
}
FAULTS = {
    "cut": lambda content: content[:9],
    "cut quietly": lambda content: content[:-3],
    "wrong": lambda content: content[::-1],
    "empty": lambda _: b"",
    "page": lambda _: b"<html>Sign in</html>",
    "compressed page": lambda _: gzip.compress(b"<html>Sign in</html>"),
    "labelled": lambda content: content,
    "compressed": gzip.compress,
}


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """Its `faults` say what to do to the next answers."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append(self.path)
            content, fault = (
                FILES.get(self.path[1:]),
                server.faults.pop() if server.faults else None,
            )
            if content is None:
                return self.send_error(404)
            self.send_response(200)
            body = FAULTS[fault](content) if fault else content
            if fault in ("labelled", "compressed"):
                self.send_header("Content-Encoding", "gzip")
            if fault != "cut quietly":
                self.send_header("Content-Length", len(content if fault == "cut" else body))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.faults = [], []
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        sums = {name: hashlib.sha256(content).hexdigest() for name, content in FILES.items()}
        monkeypatch.setattr("relaxpq._files.downloads.checksums", lambda: sums)
        monkeypatch.setattr("time.sleep", lambda _: None)
        monkeypatch.setenv("RELAXPQ_MIRROR", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("RELAXPQ_DATA", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
        server.shutdown()
    # pooch leaves the socket of a refused request open.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ResourceWarning)
        gc.collect()


def test_downloads_retry_and_are_kept(mirror, cli):
    mirror.faults += ["wrong", "cut"]
    assert rq.datasets.load("NY").coordinates.shape == (8, 2)
    assert len(mirror.requests) == 4
    assert "7 of 8 vertices" in cli("sssp", "ny")[1]
    assert len(mirror.requests) == 4


def test_an_archive(mirror, cli):
    assert cli("datasets", "download", "go")[0] == 0
    assert rq.datasets.load("go").num_vertices == 7
    assert [
        line.split()[0] for line in cli("datasets", "list")[1].splitlines() if "cached" in line
    ] == ["go"]


def test_a_failure_leaves_nothing_and_says_where_the_file_goes(mirror, tmp_path):
    mirror.faults += ["wrong"] * 3
    for name, file in [("NY", "USA-road-d.NY.gr.gz"), ("BAY-time", "USA-road-t.BAY.gr.gz")]:
        with pytest.raises(OSError, match="by hand") as caught:
            rq.datasets.load(name)
        assert str(tmp_path / file) in str(caught.value)
    assert not list(tmp_path.iterdir())


def test_a_file_put_there_by_hand_needs_no_pooch(mirror, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pooch", None)
    with pytest.raises(ImportError, match="pip install pooch"):
        rq.datasets.load("NY")
    (tmp_path / "USA-road-d.NY.gr.gz").write_bytes(FILES["USA-road-d.NY.gr.gz"])
    with pytest.warns(UserWarning, match="without coordinates"):
        assert rq.datasets.load("NY").num_edges == 14


@pytest.fixture(params=["checksums", "none"])
def either_mirror(request, mirror, monkeypatch):
    if request.param == "none":
        monkeypatch.setattr("relaxpq._files.downloads.checksums", dict)
    return mirror


@pytest.mark.parametrize("fault", [f for f in FAULTS if f not in ("labelled", "compressed")])
def test_a_bad_download_is_never_kept(either_mirror, tmp_path, fault):
    either_mirror.faults += [fault] * 3
    with pytest.raises(OSError, match="by hand"):
        rq.datasets.load("NY")
    assert not list(tmp_path.iterdir())
    assert rq.datasets.load("NY").num_edges == 14


@pytest.mark.parametrize("fault", ["labelled", "compressed"])
def test_content_encoding_does_not_change_the_file(either_mirror, tmp_path, fault):
    either_mirror.faults += [fault] * 2
    assert rq.datasets.load("NY").num_edges == 14
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {
        name: content for name, content in FILES.items() if "NY" in name
    }


def test_a_bad_file_in_the_cache_is_fetched_again(either_mirror, tmp_path):
    (tmp_path / "USA-road-d.NY.gr.gz").write_bytes(b"<html>Sign in</html>")
    assert rq.datasets.load("NY").num_edges == 14


def test_an_unpacked_file_in_the_cache_is_used(mirror, tmp_path, monkeypatch):
    monkeypatch.setattr("relaxpq._files.downloads.checksums", dict)
    for name in ("USA-road-d.NY.gr.gz", "USA-road-d.NY.co.gz"):
        (tmp_path / name).write_bytes(gzip.decompress(FILES[name]))
    assert rq.datasets.load("NY").num_edges == 14
    assert not mirror.requests


def test_a_terminal_gets_a_progress_bar(mirror, monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert rq.datasets.load("NY").num_edges == 14
    assert "100%" in capsys.readouterr().err


def test_names():
    assert {"NY", "USA-time", "arXiv", "cit-Patents"} < set(rq.datasets.names())
    assert len(downloads.checksums()) == 41
    with pytest.raises(ValueError, match="no data set 'Atlantis'"):
        rq.datasets.load("Atlantis")
