"""Fuzzes what takes a map, or points on one. Any input must give an answer or a clear error.

    pip install atheris
    python fuzz/python/maps.py tags -max_total_time=60

The target is one of `TARGETS`. Other arguments go to libFuzzer.
"""

import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from xml.sax.saxutils import quoteattr

import atheris
import numpy as np

with atheris.instrument_imports(include=["relaxpq._files", "relaxpq._graph", "relaxpq._maps"]):
    import relaxpq as rq
    from relaxpq._files.points import read_points

OSM = """<osm version="0.6"><node id="1" lat="45" lon="9"/>
<node id="2" lat="45" lon="9.001">{0}</node>
<node id="3" lat="45.001" lon="9.001"/><way id="1"><nd ref="1"/><nd ref="2"/>{0}</way>
<way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/></way>
<relation id="1"><member type="way" ref="1" role="from"/><member type="node" ref="2" role="via"/>
<member type="way" ref="2" role="to"/>{0}</relation></osm>"""
TAGS = [
    b"highway=primary\noneway=-1\nmaxspeed=30 mph\nmaxspeed:backward=IT:urban\nbarrier=gate",
    b"route=ferry\nduration=01:10:00\nmotorcar=yes\nbicycle=dismount",
    b"route=ferry\nduration=PT1.5H\nmaxspeed=12 knots",
    b"highway=track\ntype=restriction\nrestriction=only_left_turn\nexcept=psv;bicycle",
]
GEOJSON = b"""{"type":"FeatureCollection","features":[
{"type":"Feature","properties":{"cost":1,"oneway":"yes"},
"geometry":{"type":"LineString","coordinates":[[9,45],[9.1,45],[9.2,45.1]]}},
{"type":"Feature","properties":{"cost":2.5,"oneway":"no"},
"geometry":{"type":"MultiLineString","coordinates":[[[9.1,44,0],[9.1,45,0],[9.1,46,0]]]}}]}"""
POINTS = b"name;lat;lon\nInn;45,1;9,2\nMill;45,2 N;9,3 E\n"
NUMBERS = [0.0, -1.0, 0.5, 1.0, 3.0, 60.0, 1e-300, 1e18, 1e300, 90.0, -180.0, np.inf, np.nan]
DATASETS = Path(__file__).parents[2] / "datasets"


def tags(path: Path) -> None:
    """Each line is a tag, of a node, a way and a relation. `fuzz/targets/osm.rs` has the syntax."""
    pairs = (line.partition("=") for line in path.read_text("utf-8", "ignore").splitlines())
    listed = "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, _, value in pairs)
    path.write_text(OSM.format(listed), "utf-8")
    for profile in "car", "bike", "foot":
        with suppress(rq.FormatError):
            graph = rq.read(path, format="osm", profile=profile, threads=1)
            assert (graph.weights >= 0).all()
            rq.distance_matrix(graph)


def gis(path: Path) -> None:
    with suppress(ValueError):
        graph = rq.read(path, format="geojson", split=True, tolerance=1, threads=1)
        assert len(graph.to_frame()) == graph.num_links


def points(path: Path) -> None:
    with suppress(rq.FormatError):
        found = read_points(path)
        assert len(found.names) == len(found.points[0])


def calls(path: Path) -> None:
    """Hostile numbers as coordinates, weights, turns, points and limits of a tiny graph."""
    draw = atheris.FuzzedDataProvider(path.read_bytes())

    def numbers(count: int) -> np.ndarray:
        return np.array([draw.PickValueInList(NUMBERS) for _ in range(count)])

    def positions(count: int) -> list[int]:
        return draw.ConsumeIntListInRange(count, 0, 3)

    with suppress(ValueError, IndexError, OverflowError, MemoryError):
        plain = rq.Graph.from_edges(positions(4), positions(4), numbers(4), num_vertices=4)
        coordinates = numbers(8).reshape(4, 2)
        graph = rq.Graph(plain.indptr, plain.indices, plain.weights, coordinates=coordinates)
        with suppress(ValueError):
            graph = graph.with_turns([positions(2), positions(3)], numbers(2), u_turn=numbers(1)[0])
        places = graph.snap(x=numbers(2), y=numbers(2), islands=draw.ConsumeBool())
        assert len(rq.lines(graph, rq.routes(graph, places, places[::-1]))) == 2
        assert len(graph.turns().links) <= 16
        areas = rq.isochrones(graph, places, numbers(1), margin=numbers(1)[0], threads=1)
        assert areas.is_valid.all()


TARGETS = {
    "tags": (tags, TAGS),
    "gis": (gis, [GEOJSON]),
    "points": (points, [POINTS, (DATASETS / "clinics.csv").read_bytes()]),
    "calls": (calls, [bytes(range(60))]),
}


def main() -> None:
    name, *flags = sys.argv[1:]
    target, seeds = TARGETS[name]
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input")
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for number, seed in enumerate(seeds):
            (corpus / str(number)).write_bytes(seed)

        def run(content: bytes) -> None:
            path.write_bytes(content)
            target(path)

        atheris.Setup([sys.argv[0], str(corpus), *flags], run)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
