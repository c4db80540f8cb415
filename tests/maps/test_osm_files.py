"""OpenStreetMap's files: however they are saved, damaged, or real."""

import bz2
import gzip
import pickle
import random
import sys
import warnings
import zlib
from collections import Counter

import numpy as np
import osmium
import pyproj
import pytest
import tiny_maps as pbf
from support import public, run_python
from tiny_maps import Map, assert_same_map, bans_of, links_of, quietly

import relaxpq as rq

TOWN = Map.drawn(
    "abcd\n e f\n g",
    {
        "abcd": "name=Große&<Straße> maxspeed=30",
        "beg": "oneway=-1 highway=primary",
        "dff": "surface=gravel",
        "ef": "highway=footway",
    },
    barriers={"f": "barrier=gate"},
    restrictions=[("dff d abcd", "restriction=no_left_turn")],
    origin=(-70.25, -33.5),
)


@pytest.fixture
def town(tmp_path):
    return TOWN.read(tmp_path)


def test_vertices_links_and_attributes(town, tmp_path):
    assert (links_of(town), bans_of(town), town.crs) == ("a-b b-d b<g d-f", ["fdb"], "EPSG:4326")
    assert town.ids.tolist() == list(b"abdfg")
    assert town.coordinates.tolist() == [list(np.round(TOWN.nodes[id], 7)) for id in town.ids]
    assert list(town.attributes) == ["osmid", "metres", "highway", "name"]
    assert town.attributes["osmid"].tolist() == [100, 100, 101, 102]
    assert town.attributes["name"].tolist() == ["Große&<Straße>"] * 2 + [None] * 2
    lines = town.to_frame().geometry
    assert [len(line.coords) for line in lines] == [2, 3, 3, 2]
    lengths = list(map(pyproj.Geod(ellps="WGS84").geometry_length, lines))
    np.testing.assert_allclose(town.attributes["metres"], lengths, 1e-9)
    np.testing.assert_allclose(
        TOWN.read(tmp_path, weight_column="metres").link_weights, lengths, 1e-9
    )
    assert TOWN.read(tmp_path, weighted=False).weights is None
    assert links_of(TOWN.read(tmp_path, directed=False, turns=False)) == "a-b b-d b-g d-f"
    surfaces = TOWN.read(tmp_path, attributes=["surface"]).attributes["surface"]
    assert surfaces.tolist() == [None, None, None, "gravel"]
    assert {"maxspeed", "oneway", "name"} < set(TOWN.read(tmp_path, attributes=True).attributes)


def test_a_link_with_a_point_within_the_bounds_is_kept_whole(tmp_path):
    lon, lat = TOWN.nodes[ord("c")]
    part = TOWN.read(tmp_path, bounds=(lon - 1e-5, lat - 1e-5, lon + 1e-5, lat + 1e-5))
    assert (links_of(part), part.num_vertices, part.attributes["osmid"].tolist()) == (
        "b-d",
        2,
        [100],
    )
    with pytest.raises(ValueError, match=r"no link has a point within.*span \(-70.25"):
        TOWN.read(tmp_path, bounds=(-34, -71, -33, -70))
    with pytest.raises(ValueError, match="west, south, east, north"):
        TOWN.read(tmp_path, bounds=(3, 2, 1, 4))


def test_a_way_is_cut_where_a_node_is_missing_and_where_it_meets_itself(tmp_path):
    with pytest.warns(UserWarning, match="ways cut at missing nodes: 2,"):
        graph = Map.drawn("abcde\nfgh", {"abXcdYe": "foot=yes", "ZfZ": "foot=yes"}).read(tmp_path)
    assert links_of(graph) == "a-b c-d"
    assert links_of(Map.drawn("abc\n d", {"abcdb": "foot=yes"}).read(tmp_path)) == "a-b b-b"


SAVED = {
    "dense": TOWN.pbf(),
    "plain nodes": TOWN.pbf(dense=False),
    "scaled": TOWN.pbf(granularity=1000, offsets=(-70 * 10**9, 5000)),
    "scaled plain nodes": TOWN.pbf(dense=False, granularity=10, offsets=(30, -33 * 10**9)),
    "places on ways": pbf.pbf_of(TOWN.blocks(on_ways=True), b"LocationsOnWays"),
    "blocks backward": pbf.pbf_of(TOWN.blocks()[::-1]),
    "twice": TOWN.pbf() * 2,
    "not compressed": pbf.header()
    + b"".join(pbf.frame(b"OSMData", pbf.part(1, it)) for it in TOWN.blocks()),
    "a foreign block": TOWN.pbf() + pbf.frame(b"Index", b"anything"),
    "gzip": gzip.compress(TOWN.xml().encode()),
    "bzip2": bz2.compress(TOWN.xml().encode()),
    "utf-16": TOWN.xml().replace("UTF-8", "UTF-16").encode("utf-16"),
    "latin-1": TOWN.xml().replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "a mark and CRLF": TOWN.xml().replace("\n", "\r\n").encode("utf-8-sig"),
    "ways first": "\n".join(np.array(TOWN.xml().splitlines())[np.r_[0:2, 13:1:-1, -1]]),
    "overpass": TOWN.xml().replace('0.6">', '0.6"><note>ODbL</note><meta a="1"/><node id="97"/>'),
    "josm": TOWN.xml()
    .replace('0.6">', '0.6" generator="JOSM"><bounds minlat="0"/><node id="5" visible="false"/>')
    .replace("</osm>", "<way id='-4' action='delete'><nd ref='97'/><nd ref='103'/>")
    + "<tag k='highway' v='primary'/></way></osm>",
}


@pytest.mark.parametrize("name", SAVED)
def test_however_it_is_saved(name, town, saved):
    assert_same_map(rq.read(saved(SAVED[name], "no suffix")), town)


def test_negative_ids_and_places_on_xml_ways(saved):
    nodes = '<nd ref="-97" lat="1" lon="2"/><nd ref="-98" lat="1" lon="2.001"/>'
    graph = rq.read(saved(f'<osm><way id="-1">{nodes}<tag k="highway" v="road"/></way></osm>'))
    assert (links_of(graph), graph.ids.tolist()) == ("a-b", [-98, -97])


def data(block):
    return pbf.header() + pbf.frame(b"OSMData", block)


RELATION = pbf.number(1, 1) + pbf.packed(8, [0]) + pbf.packed(9, [2]) + pbf.packed(10, [7])
LAUGHS = '<!DOCTYPE osm [<!ENTITY a "aaaaaaaa"><!ENTITY b "&a;&a;&a;">]>\n<osm>&b;</osm>'
REFUSED = {
    "unknown feature": (pbf.pbf_of(TOWN.blocks(), b"Teleports"), 'unknown feature "Teleports"'),
    "history": (pbf.pbf_of(TOWN.blocks(), b"HistoricalInformation"), "history file"),
    "cut short": (TOWN.pbf()[:-9], r"block at byte \d+ is cut short"),
    "flipped": (TOWN.pbf()[:-9] + b"\xff" + TOWN.pbf()[-8:], r"block at byte \d+ is damaged"),
    "no header": (TOWN.pbf()[len(pbf.header()) :], "no header block"),
    "zstd": (data(pbf.part(7, b"x")), "is in zstd"),
    "huge header": (pbf.header() + b"\x7f\xff\xff\xff", "larger than the format allows"),
    "huge block": (data(pbf.number(2, 2**31 - 1) + pbf.part(3, b"x")), "larger than the format"),
    "bomb": (data(pbf.number(2, 99) + pbf.part(3, zlib.compress(bytes(10**7)))), "is damaged"),
    "member": (pbf.pbf_of([pbf.part(1, b"") + pbf.part(2, pbf.part(4, RELATION))]), "unknown type"),
    "no streets": (pbf.pbf_of(TOWN.blocks()[:1]), "no streets"),
    "no nodes": (pbf.pbf_of(TOWN.blocks()[1:]), "no places for their nodes"),
    "changes": ('<?xml version="1.0"?>\n<osmChange><create/></osmChange>', "line 2: .*change file"),
    "diff": ('<osm><action type="create"/></osm>', "change file"),
    "versions": (
        '<osm><node id="1" version="1"/>\n<node id="1" version="2"/>',
        "line 2: .*history",
    ),
    "invisible": ('<osm><node id="1" visible="false"/></osm>', "history file"),
    "entities": (LAUGHS, "entities"),
    "timed out": ("<osm><remark>runtime error: timed out</remark></osm>", "Overpass gave up"),
    "cut between tags": (TOWN.xml().removesuffix("</osm>\n"), "line 15: .*cut short"),
    "cut in a tag": (TOWN.xml()[:-20], "line 14: .*cut short"),
    "bad number": (TOWN.xml().replace('lat="-33.5', 'lat="-33,5', 1), "line 3: expected degrees"),
    "deep": ("<osm>" + "<a>" * 10_000, "nested too deeply"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_refused_says_why_and_where(name, saved):
    content, cause = REFUSED[name]
    with pytest.raises(rq.FormatError, match=f"map.osm.*{cause}") as caught:
        rq.read(saved(content, "map.osm"))
    assert caught.value.line != 0


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limit on memory")
def test_a_block_of_countless_objects_under_a_memory_cap(saved):
    ways = pbf.part(3, pbf.number(1, 1)) * 7_000_000
    path = saved(pbf.pbf_of([pbf.part(1, b"") + pbf.part(2, ways)]))
    code = """
import pathlib, resource, sys
size = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * 4096
resource.setrlimit(resource.RLIMIT_AS, (size + (400 << 20),) * 2)
try:
    rq.read(sys.argv[1], threads=1)
except (MemoryError, rq.FormatError):
    print("refused")
"""
    assert run_python(code, path) == "refused"


@pytest.mark.parametrize("is_xml", [False, True])
def test_mangled_files_give_a_graph_or_a_format_error(is_xml, saved, capfd):
    rng, outcomes = random.Random(0), Counter()
    for _ in range(600):
        blocks = [bytearray(it) for it in ([TOWN.xml().encode()] if is_xml else TOWN.blocks())]
        for block in rng.choices(blocks, k=rng.randint(1, 2)):
            at = rng.randrange(len(block))
            block[at : at + rng.choice([1, 1, 1, 0, 9])] = rng.choice([rng.randbytes(1), b"7"])
        path = saved(bytes(blocks[0]) if is_xml else pbf.pbf_of(map(bytes, blocks)), "map.osm")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                outcomes[rq.read(path, format="osm").num_links > 0] += 1
            except rq.FormatError:
                outcomes["refused"] += 1
    assert min(outcomes[True], outcomes["refused"]) > 20
    assert capfd.readouterr().err == ""


def test_lines_and_crs_are_kept(town, tmp_path):
    rq.write(town, tmp_path / "town.rpq")
    rq.DistanceIndex(town).save(tmp_path / "town.rpd")
    for copy in (
        rq.read(tmp_path / "town.rpq"),
        rq.DistanceIndex.load(tmp_path / "town.rpd").graph,
        pickle.loads(pickle.dumps(town)),
        town.reversed().reversed(),
    ):
        assert_same_map(copy, town)
    assert (links_of(town.reversed()), bans_of(town.reversed())) == ("b-a d-b g<b f-d", ["bdf"])
    assert town.reversed().to_frame().geometry.equals(town.to_frame().reverse())
    with pytest.warns(UserWarning, match="cannot hold.*lines"):
        rq.write(town, tmp_path / "town.csv")


def test_the_command_line_and_the_progress_bar(cli, saved, capsysbinary):
    path = saved(TOWN.pbf(), "town.osm.pbf")
    flags = "--profile", "foot", "--bounds", "-71,-34,-70,-33", "--speeds", "primary=0"
    status, out, _ = cli("info", path, *flags)
    assert (status, "foot" in out) == (0, True)
    rq.read(path, progress=True)
    assert b"100/100" in capsysbinary.readouterr().err


@pytest.mark.parametrize("profile", ["car", "foot"])
@pytest.mark.parametrize("name", ["helsinki.osm.pbf", "monaco.osm.pbf", "moscow.osm.gz"])
def test_real_links_are_pieces_of_the_ways_that_pyosmium_reads(name, profile):
    path = public(f"osm/{name}")
    graph, ways = quietly(path, profile=profile, threads=3), {}
    for way in (
        osmium.FileProcessor(path)
        .with_locations()
        .with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    ):
        if "highway" in way.tags or "route" in way.tags:
            places = [(it.lon, it.lat) if it.location.valid() else None for it in way.nodes]
            ways[way.id] = [it.ref for it in way.nodes], places, way.tags.get("name")
    frame, geod = graph.to_frame(), pyproj.Geod(ellps="WGS84")
    names = graph.attributes["name"]
    for link, row in enumerate(frame.itertuples()):
        refs, places, street = ways[row.osmid]
        points = list(row.geometry.coords)
        starts = [at for at, ref in enumerate(refs) if ref == row.source]
        assert any(
            (places[at : at + len(points)], refs[at + len(points) - 1]) == (points, row.target)
            for at in starts
            if at + len(points) <= len(refs)
        )
        assert names[link] == street
    np.testing.assert_allclose(
        frame.metres, list(map(geod.geometry_length, frame.geometry)), 1e-8, 1e-8
    )
    assert frame.equals(quietly(path, profile=profile, threads=1).to_frame())
