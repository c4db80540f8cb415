"""Tables of tags against what is open, and how fast."""

import warnings

import numpy as np
import pytest
from support import ROOT
from tiny_maps import Map, bans_of, links_of

import relaxpq as rq
from relaxpq._files.formats.maps import profiles

PROFILES = ("car", "bike", "foot")


def table(text):
    rows = [[cell.strip() for cell in line.split("|")] for line in text.strip().splitlines()]
    return pytest.mark.parametrize(("tags", "expected"), [(row[0], row[1:]) for row in rows])


def street(tags, folder, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*no way with two nodes is open")
        return Map.drawn("ab", {"ab": tags}).read(folder, **options)


# By car, by bike and on foot: both ways, forward, backward, or closed.
@table("""
    highway=residential                                          | - | - | -
    highway=motorway                                             | > | x | x
    highway=motorway oneway=no                                   | - | x | x
    highway=motorway_link                                        | > | x | x
    highway=motorway bicycle=yes                                 | > | > | x
    highway=trunk motorroad=yes                                  | - | x | x
    highway=track                                                | x | - | -
    highway=track motor_vehicle=destination                      | - | - | -
    highway=footway                                              | x | x | -
    highway=footway access=yes                                   | x | x | -
    highway=footway bicycle=designated                           | x | - | -
    highway=cycleway                                             | x | - | x
    highway=cycleway foot=yes oneway=yes                         | x | > | -
    highway=steps                                                | x | x | -
    highway=pedestrian motor_vehicle=delivery                    | x | x | -
    highway=pedestrian area=yes bicycle=yes                      | x | - | -
    highway=service area=yes                                     | x | x | x
    highway=service service=emergency_access                     | x | - | -
    highway=construction construction=primary access=yes foot=yes| x | x | x
    highway=proposed proposed=primary                            | x | x | x
    highway=raceway                                              | x | x | x
    construction=yes                                             | x | x | x
    construction=minor                                           | - | - | -
    access=no                                                    | x | x | x
    access=private foot=permissive                               | x | x | -
    access=destination                                           | - | - | -
    access=no vehicle=yes motor_vehicle=no                       | x | - | x
    vehicle=no motorcar=yes                                      | - | x | -
    motor_vehicle=yes motorcar=no                                | x | - | -
    motor_vehicle=agricultural;forestry                          | x | - | -
    motor_vehicle=delivery;destination                           | - | - | -
    bicycle=use_sidepath foot=no                                 | - | x | x
    motor_vehicle:backward=no                                    | > | - | -
    access:forward=no                                            | < | < | <
    access=no motorcar:forward=yes                               | > | x | x
    vehicle:forward=no motorcar=yes                              | - | < | -
    oneway=yes                                                   | > | > | -
    oneway=1                                                     | > | > | -
    oneway=true                                                  | > | > | -
    oneway=-1                                                    | < | < | -
    oneway=reverse                                               | < | < | -
    oneway=alternating                                           | - | - | -
    oneway=reversible                                            | x | x | -
    junction=roundabout                                          | > | > | -
    junction=circular oneway=no                                  | - | - | -
    junction=roundabout oneway=-1                                | < | < | -
    oneway=yes oneway:bicycle=no                                 | > | - | -
    oneway=yes cycleway=opposite_lane                            | > | - | -
    oneway=-1 cycleway:left=opposite                             | < | - | -
    oneway=yes cycleway:left=lane cycleway:left:oneway=-1        | > | - | -
    oneway=yes cycleway:right=lane cycleway:right:oneway=yes     | > | > | -
    oneway=yes bicycle:backward=yes                              | > | - | -
    oneway:bicycle=yes                                           | - | > | -
    oneway:foot=yes                                              | - | - | >
    oneway:motor_vehicle=yes                                     | > | - | -
    oneway=yes oneway:bus=no                                     | > | > | -
    access:conditional=no_@_(22:00-06:00)                        | - | - | -
    route=ferry                                                  | - | - | -
    route=ferry foot=yes                                         | x | - | -
    route=ferry foot=no                                          | - | - | x
    route=ferry ferry=footway                                    | x | - | -
    highway=track vehicle=destination                            | - | - | -
    highway=pedestrian vehicle=yes                               | - | - | -
    highway=footway vehicle=yes                                  | x | x | -
    oneway=yes vehicle:backward=yes                              | - | - | -
    motor_vehicle=agricultural,forestry                          | x | - | -
    route=ferry foot=yes motor_vehicle=yes bicycle=no            | - | x | -
""")
def test_what_is_open(tags, expected, tmp_path):
    found = [links_of(street(tags, tmp_path, profile=profile)) for profile in PROFILES]
    assert [links[1:2] or "x" for links in found] == expected


# In km/h: by car forward and backward, and by bike.
@table("""
    highway=residential                                  | 25      | 25      | 15
    maxspeed=50                                          | 40      | 40      | 15
    maxspeed=10                                          | 8       | 8       | 10
    maxspeed=50_km/h                                     | 40      | 40      | 15
    maxspeed=30_mph                                      | 38.6243 | 38.6243 | 15
    maxspeed=10_knots                                    | 14.816  | 14.816  | 15
    maxspeed=50;30                                       | 24      | 24      | 15
    maxspeed=walk                                        | 4.8     | 4.8     | 6
    maxspeed=none                                        | 112     | 112     | 15
    maxspeed=signals                                     | 25      | 25      | 15
    maxspeed=IT:urban                                    | 40      | 40      | 15
    maxspeed=RU:urban                                    | 48      | 48      | 15
    maxspeed=DE:rural                                    | 80      | 80      | 15
    maxspeed=DE:zone:30                                  | 24      | 24      | 15
    maxspeed:type=GB:zone20                              | 25.7495 | 25.7495 | 15
    source:maxspeed=sign                                 | 25      | 25      | 15
    maxspeed=50 maxspeed:backward=30                     | 40      | 24      | 15
    maxspeed:forward=70                                  | 56      | 25      | 15
    highway=living_street source:maxspeed=DE:urban       | 10      | 10      | 10
    bicycle=dismount                                     | 25      | 25      | 5
""")
def test_how_fast(tags, expected, tmp_path):
    car, bike = (street(tags, tmp_path, profile=it).to_frame().iloc[0] for it in PROFILES[:2])
    speeds = 3.6 * car.metres / np.array([car.weight, car.reverse_weight, bike.weight])
    np.testing.assert_allclose(speeds, list(map(float, expected)), 1e-5)


def test_the_manuals_table_has_the_profiles_speeds():
    page = (ROOT / "docs" / "maps.md").read_text(encoding="utf-8")
    rows = page.partition("| `highway` | Car")[2].partition("\n\n")[0].splitlines()[2:]
    for column, profile in enumerate(profiles.PROFILES.values(), 2):
        cells = [(row.split("|")[1], row.split("|")[column].strip()) for row in rows]
        listed = {kind: cell for kinds, cell in cells if cell for kind in kinds.split("`")[1::2]}
        if_allowed = {kind: f"({speed})" for kind, speed in profile.speeds_if_allowed.items()}
        assert listed == {kind: str(speed) for kind, speed in profile.speeds.items()} | if_allowed


def test_given_speeds_win_open_and_close(tmp_path):
    ways = {"ab": "maxspeed=90", "bc": "highway=track", "cd": "highway=primary"}
    graph = Map.drawn("abcd", ways).read(
        tmp_path, speeds={"residential": 18, "track": 9, "primary": 0}
    )
    assert links_of(graph) == "a-b b-c"
    np.testing.assert_allclose(graph.attributes["metres"] / graph.link_weights, [5, 2.5])
    for speeds, fault in (
        ({"residental": 5}, "no value of highway"),
        ({"track": -1}, "zero or more"),
    ):
        with pytest.raises(ValueError, match=fault):
            street("oneway=no", tmp_path, speeds=speeds)


@pytest.mark.parametrize(
    ("duration", "seconds"),
    [("20", 1200), ("01:30", 5400), ("0:02:30", 150), ("PT1H5M", 3900), ("P1DT1S", 86_401)],
)
def test_a_ferry_shares_out_its_duration(duration, seconds, tmp_path):
    town = Map.drawn("ab  c\n d", {"abc": f"route=ferry duration={duration}", "bd": "oneway=no"})
    np.testing.assert_allclose(town.read(tmp_path).link_weights[:2], [seconds / 4, seconds * 0.75])
    del town.nodes[ord("c")]
    with pytest.warns(UserWarning, match="cut at missing nodes: 1,"):
        clipped = town.read(tmp_path)
    assert clipped.link_weights[0] == pytest.approx(3.6 * clipped.attributes["metres"][0] / 15)


@table("""
    barrier=bollard                        | x | - | -
    barrier=bollard motor_vehicle=yes      | - | - | -
    barrier=gate                           | - | - | -
    barrier=gate access=private foot=yes   | x | x | -
    barrier=gate locked=yes                | x | x | x
    barrier=gate locked=yes foot=yes       | x | x | -
    barrier=bollard access=permissive      | x | - | -
    barrier=toll_booth;lift_gate           | - | - | -
    barrier=lift_gate motorcar=no          | x | - | -
    barrier=toll_booth                     | - | - | -
    barrier=stile                          | x | x | -
    barrier=fence                          | x | x | x
    highway=crossing bicycle=no            | - | - | -
""")
def test_barriers(tags, expected, tmp_path):
    town = Map.drawn("abcde", {"abcde": "oneway=no"}, barriers={"c": tags})
    for profile, way in zip(PROFILES, expected, strict=True):
        graph = town.read(tmp_path, profile=profile)
        assert links_of(graph) == ("a-e" if way == "-" else "a-b b>c c<d d-e")


def test_a_barrier_stops_an_undirected_graph_too(tmp_path):
    town = Map.drawn("abcde", {"abcde": "oneway=-1"}, barriers={"c": "barrier=bollard"})
    assert links_of(town.read(tmp_path, directed=False)) == "a-b b>c c<d d-e"


def test_a_map_with_nothing_open_says_so(tmp_path):
    with pytest.warns(UserWarning, match="is open to the profile 'car'"):
        Map.drawn("ab", {"ab": "highway=footway"}).read(tmp_path)


@pytest.mark.parametrize(
    ("added", "name"),
    [
        ('<node id="97" lat="1" lon="2"/>', "node 97"),
        ('<way id="100"><nd ref="97"/><tag k="highway" v="residential"/></way>', "way 100"),
    ],
)
def test_two_versions_of_an_object_are_refused(added, name, tmp_path):
    text = Map.drawn("ab", {"ab": "highway=residential"}).xml().replace("</osm>", f"{added}</osm>")
    (tmp_path / "a.osm").write_text(text)
    with pytest.raises(rq.FormatError, match=f"two versions of {name}"):
        rq.read(tmp_path / "a.osm")


def test_a_barrier_where_ways_meet_stops_and_one_at_a_dead_end_does_not(tmp_path):
    ways = dict.fromkeys(["ab", "bc", "ad"], "oneway=no")
    town = Map.drawn("abc\nd", ways, barriers=dict.fromkeys("bd", "barrier=block"))
    assert links_of(town.read(tmp_path)) == "a>b b<c a-d"


CROSSING = " n\nwxe\n s", dict.fromkeys(["wx", "xe", "nx", "xs"], "foot=yes")


@table("""
    restriction=no_left_turn                               | wxn         | wxn         |
    restriction=only_left_turn                             | wxe wxs wxw | wxe wxs wxw |
    restriction=no_left_turn except=psv;bicycle            | wxn         |             |
    restriction=no_left_turn except=motorcar               |             | wxn         |
    restriction:motorcar=no_left_turn                      | wxn         |             |
    restriction:bicycle=no_left_turn                       |             | wxn         |
    restriction:foot=no_left_turn                          |             |             | wxn
    restriction:hgv=no_left_turn                           |             |             |
    type=restriction:motorcar restriction=no_left_turn     | wxn         |             |
    type=restriction:bus restriction=no_left_turn          |             |             |
    restriction:conditional=no_left_turn_@_(Mo)            |             |             |
    restriction=no_right_turn_on_red                       |             |             |
""")
def test_restrictions_by_vehicle(tags, expected, tmp_path):
    town = Map.drawn(*CROSSING, restrictions=[("wx x nx", tags)])
    assert [" ".join(bans_of(town.read(tmp_path, profile=it))) for it in PROFILES] == expected
    assert bans_of(town.read(tmp_path, turns=False)) == []


def test_where_the_only_way_on_is_closed_there_is_none(tmp_path):
    ways = {**CROSSING[1], "nx": "access=private"}
    town = Map.drawn(CROSSING[0], ways, restrictions=[("wx x nx", "restriction=only_left_turn")])
    assert bans_of(town.read(tmp_path)) == ["wxe", "wxs", "wxw"]


def test_restrictions_via_ways(tmp_path):
    ways = dict.fromkeys(["ab", "cb", "cde", "ef", "dg"], "oneway=no")
    for members in "ab cb cde ef", "ab cde cb ef":
        town = Map.drawn("abcdef\n   g", ways, restrictions=[(members, "restriction=no_u_turn")])
        assert bans_of(town.read(tmp_path)) == ["abcdef"]
    town = Map.drawn("abcdef\n   g", ways, restrictions=[(members, "restriction=only_u_turn")])
    assert bans_of(town.read(tmp_path)) == ["aba", "abcb", "abcdc", "abcded", "abcdg"]
    assert bans_of(town.read(tmp_path, bounds=(8, 44, 9.0015, 46))) == ["aba", "abcb"]


def test_what_is_broken_is_skipped_and_counted_once(tmp_path):
    ways = {"wxe": "maxspeed=fast", "nx": "access=maybe", "xs": "maxspeed=fast", "sq": "foot=yes"}
    broken = ["nx x gone", "nx s xs", "wxe x nx", "nx xs"]
    restrictions = [(it, "restriction=no_left_turn") for it in [*broken, "nx x xs"]]
    with pytest.warns(UserWarning, match="map.osm") as caught:
        graph = Map.drawn(CROSSING[0], ways, restrictions=restrictions).read(tmp_path)
    assert (links_of(graph), bans_of(graph), len(caught)) == ("w-x x-e n-x x-s", ["nxs"], 1)
    for count in (
        "nodes: 1, such as way 103",
        "up: 4, such as relation 500",
        "3, such as 'maxspeed=fast'",
    ):
        assert count in str(caught[0].message)


def test_an_unknown_profile_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"profile must be one of.*bike"):
        street("oneway=no", tmp_path, profile="bicycle")
    with pytest.raises(ValueError, match="profile does not apply"):
        rq.read(
            tmp_path.joinpath("a.csv").write_text("1,2\n") and tmp_path / "a.csv", profile="car"
        )
