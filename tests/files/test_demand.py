"""Trip tables."""

import pytest
from support import public

import relaxpq as rq

TNTP = "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 9.5\n<END OF METADATA>\n\n"


@pytest.mark.parametrize(
    "text",
    [
        TNTP + "Origin 1\n 2 : 4.5;  3 :0;\n~ none\nOrigin 2\n\nOrigin\t3\n1:5e0",
        "1 2 4.5\n1 3 0\n3 1 5\n",
        "trips;destination;origin\n4,5;2;1\n0;3;1\n5;1;3\n",
        "o_zone_id,d_zone_id,volume\n1,2,4.5\n1,3,0\n3,1,5\n",
        ",source,target,amount\n0,1,2,4.5\n1,1,3,0\n2,3,1,5\n",
    ],
)
def test_demand_however_it_is_saved(tmp_path, text):
    (path := tmp_path / "trips").write_text(text)
    columns = rq.read_demand(path)
    assert [column.tolist() for column in columns] == [[1, 1, 3], [2, 3, 1], [4.5, 0, 5]]
    assert [column.dtype for column in columns] == ["int64", "int64", "float64"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TNTP + "Origin 1\n2 : 4;\n3 : x;\n", "line 7: expected 'destination : amount;'"),
        (TNTP + "2 : 4;\n", "line 5: expected 'Origin'"),
        ("<NUMBER OF NODES> 1\n<NUMBER OF LINKS> 1\n", "a TNTP network"),
        ("1 2 3\n1 3 x\n", "line 2: expected an amount"),
        ("1 2\n", "three columns"),
        ("1 2 3\n1 3 inf\n", "line 2: an amount must be finite"),
    ],
)
def test_bad_demand(tmp_path, text, message):
    (path := tmp_path / "trips").write_text(text)
    with pytest.raises(rq.FormatError, match=message):
        rq.read_demand(path)


def test_trips_that_fall_short_of_their_total_warn(tmp_path):
    (path := tmp_path / "trips").write_text(TNTP + "Origin 1\n2 : 4.5;\n")
    with pytest.warns(UserWarning, match="add up to 4.5"):
        rq.read_demand(path)


@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("SiouxFalls_trips.tntp", 360600),
        ("Anaheim_trips.tntp", 104694.4),
        ("ChicagoSketch_trips.tntp.gz", 1260907.44),
        ("berlin-center_trips.tntp.gz", 168222.302),
    ],
)
def test_published_totals(name, total):
    assert rq.read_demand(public(f"traffic/{name}"))[2].sum() == pytest.approx(total)
