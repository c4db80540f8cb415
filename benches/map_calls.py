"""The jobs of `calls.py` that start from a map, take places or turns, or end in a map."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas  # noqa: F401  It could not be imported under a cap on memory.
import graphs
import numpy as np
import osmium
import shapely

import relaxpq as rq

_FOLDER = tempfile.TemporaryDirectory()
_DEGREES_A_BLOCK = 0.001
_WAYS_A_BAN = 50


def _write_osm(road: rq.Graph, path: Path) -> None:
    """A way for each street, and now and then a ban on turning back along one."""
    tails = graphs.tails(road)
    streets = np.c_[tails, road.indices][tails < road.indices] + 1
    points = road.coordinates - road.coordinates.min(axis=0)
    points *= _DEGREES_A_BLOCK * road.num_vertices**0.5 / points.max()
    with open(path, "w", encoding="ascii") as file:
        print('<osm version="0.6">', file=file)
        for node, (lon, lat) in enumerate(points.tolist(), 1):
            print(f'<node id="{node}" lon="{lon:.7f}" lat="{lat:.7f}"/>', file=file)
        for way, (start, end) in enumerate(streets.tolist(), 1):
            nodes = f'<nd ref="{start}"/><nd ref="{end}"/>'
            print(f'<way id="{way}">{nodes}<tag k="highway" v="residential"/></way>', file=file)
        for way in range(1, len(streets), _WAYS_A_BAN):
            print(
                f'<relation id="{way}"><member type="way" ref="{way}" role="from"/>'
                f'<member type="node" ref="{streets[way - 1, 1]}" role="via"/>'
                f'<member type="way" ref="{way}" role="to"/>'
                '<tag k="type" v="restriction"/><tag k="restriction" v="no_u_turn"/></relation>',
                file=file,
            )
        print("</osm>", file=file)


def _write_pbf(xml: Path, path: Path) -> None:
    with osmium.SimpleWriter(str(path)) as writer:
        osmium.apply(str(xml), writer)


def _points(shapes: Any) -> np.ndarray:
    return shapely.get_coordinates(shapes)


def on_a_map(vertices: int) -> dict[str, Callable[[int], Any]]:
    stem = Path(_FOLDER.name, str(vertices))
    xml, pbf, package, stored = (stem.with_suffix(it) for it in (".osm", ".pbf", ".gpkg", ".rpq"))
    _write_osm(rq.generate.road(vertices), xml)
    _write_pbf(xml, pbf)
    city = rq.read(pbf)
    table = city.to_frame()[["weight", "geometry"]]
    table.to_file(package, SPATIAL_INDEX="NO")
    rng = np.random.default_rng(0)
    lon, lat = rng.uniform(0, city.coordinates.max(axis=0), (vertices // 10, 2)).T
    homes = city.snap(lon=lon[:200], lat=lat[:200])
    shops = city.snap(lon=lon[-200:], lat=lat[-200:])
    index = rq.DistanceIndex(city)
    routes = rq.routes(index, homes, shops)
    turns = city.turns()
    priced = turns.links[turns.angles < -45]

    def saved_and_loaded() -> rq.Graph:
        """Afresh too, since a graph keeps its spatial index."""
        rq.write(city, stored)
        return rq.read(stored)

    def pairs(network: Any, count: int, threads: int) -> np.ndarray:
        return rq.pair_distances(network, homes[:count], shops[:count], threads=threads)

    return {
        "read a PBF file": lambda t: rq.read(pbf, threads=t).weights,
        "read OpenStreetMap's XML": lambda t: rq.read(xml, threads=t).weights,
        "read a GeoPackage": lambda t: rq.read(package, threads=t).weights,
        "split, with a tolerance": lambda _: (
            rq.Graph.from_table(table, split=True, tolerance=1).indices
        ),
        "to_frame": lambda _: _points(city.to_frame().geometry),
        "save, load and snap": lambda _: saved_and_loaded().snap(lon=lon, lat=lat).links,
        "list the turns": lambda _: city.turns().angles,
        "price the left turns": lambda t: pairs(city.with_turns(priced, 5), 2, t),
        "build an index with turns": lambda t: pairs(rq.DistanceIndex(city, threads=t), 200, t),
        "a search from a place": lambda t: rq.shortest_paths(city, homes[0], threads=t).distances,
        "a table of places": lambda t: rq.distance_matrix(city, homes[:8], shops, threads=t),
        "the same by an index": lambda t: rq.distance_matrix(index, homes, shops, threads=t),
        "loads between places": lambda t: rq.link_loads(index, homes, shops, 0.1, threads=t).loads,
        "lines": lambda _: _points(rq.lines(city, routes)),
        "isochrones": lambda t: _points(
            rq.isochrones(city, homes[:4], [60, 180], threads=t).geometry
        ),
    }
