"""`relaxpq convert`."""

import io
import sys

from support import ROOT


def test_convert_from_standard_input(cli, monkeypatch, tmp_path):
    stream = io.BufferedReader(io.BytesIO(b"from,to,time\na,b,3\n"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(stream))
    assert "pass --weight-column or --no-weighted" in cli("info", "-")[2]
    stream.seek(0)
    status, out, err = cli("convert", "-", "-", "--to", "dimacs", "--weight-column", "time")
    assert (status, out) == (0, "p sp 2 1\na 1 2 3\n")
    assert "cannot hold ids" in err
    assert cli("convert", ROOT / "datasets" / "town.gr", tmp_path / "town.unknown")[0] == 2
