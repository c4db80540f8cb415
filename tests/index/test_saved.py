"""An index in a file or a pickle, whole or damaged."""

import contextlib
import gzip
import pickle
import struct
from pathlib import Path

import numpy as np
import pytest

import relaxpq as rq
from relaxpq._files.streams import container
from relaxpq._support import arguments

KEPT = Path(__file__).parent / "version-1"


def town(weights):
    """Its links, in order: a-b, b-c, c-d, a-d, d-e."""
    table = {"source": [*"abcad"], "target": [*"bcdde"], "weight": weights, "lanes": range(5)}
    graph = rq.Graph.from_table(table, directed=False, attributes=["lanes"])
    return rq.DistanceIndex(graph, no_through=graph.index_of(["c"]))


TOWNS = {"narrow": 1, "wide": 2**40, "float": 0.5}


def assert_is_town(index, unit):
    ends = index.graph.index_of(["a", "e"])
    found = rq.route(index, *ends)
    assert (found.distance, found.links.tolist()) == (14 * unit, [3, 4])
    assert rq.skim(index, ends[:1], ends[1:], ["lanes"])[1][0].item() == 7
    assert rq.route(index.with_weights([1, 1, 1, 20, 1]), *ends).distance == 21


@pytest.mark.parametrize("name", TOWNS)
def test_files_and_pickles_of_version_1_open(name):
    assert_is_town(rq.DistanceIndex.load(KEPT / f"{name}.rpd"), TOWNS[name])
    assert_is_town(pickle.loads((KEPT / f"{name}.pickle").read_bytes()), TOWNS[name])


@pytest.mark.parametrize("unit", TOWNS.values())
def test_a_saved_index_is_the_same_and_is_a_graph_too(tmp_path, unit):
    path, index = tmp_path / "a.rpd", town(np.array([1, 2, 3, 9, 5]) * unit)
    index.save(path)
    loaded = rq.DistanceIndex.load(path)
    # Saving over the file that it is mapped from must not disturb it.
    loaded.save(path)
    assert_is_town(loaded, unit)
    assert_is_town(pickle.loads(pickle.dumps(loaded)), unit)
    (tmp_path / "a.gz").write_bytes(gzip.compress(path.read_bytes()))
    for name in ("a.rpd", "a.gz"):
        assert np.array_equal(rq.read(tmp_path / name).weights, index.graph.weights)


def test_other_files_are_refused_by_name(tmp_path):
    rq.write(rq.generate.road(9), tmp_path / "a.rpq")
    with pytest.raises(rq.FormatError, match="a relaxpq graph, not a distance index"):
        rq.DistanceIndex.load(tmp_path / "a.rpq")
    newer = bytearray((KEPT / "narrow.rpd").read_bytes())
    struct.pack_into("<I", newer, 8, 3)
    (tmp_path / "a.rpd").write_bytes(newer)
    with pytest.raises(rq.FormatError, match=r"version 3.*upgrade"):
        rq.DistanceIndex.load(tmp_path / "a.rpd")


def test_any_changed_or_missing_byte_is_a_format_error(tmp_path):
    whole, path = (KEPT / "narrow.rpd").read_bytes(), tmp_path / "a.rpd"
    for at in range(0, len(whole), 3):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :]):
            path.write_bytes(damaged)
            with pytest.raises(rq.FormatError):
                rq.DistanceIndex.load(path)


@pytest.mark.parametrize("unit", [1, 2**33, 0.5])
def test_wrong_arrays_with_right_checksums_do_not_crash(tmp_path, unit):
    road, path, rng = rq.generate.road(300), tmp_path / "a.rpd", np.random.default_rng(0)
    weights, kind = road.weights.astype(np.int64) * unit, container.DISTANCE_INDEX
    rq.DistanceIndex(rq.Graph(road.indptr, road.indices, weights), no_through=[7]).save(path)
    with container.read(path, kind, arguments.threads(), mapped=False) as (facts, arrays):
        names = [name for name in arrays if name.startswith("index ")]
    everyone, refused = np.arange(300), 0
    calls = [
        lambda index: rq.distance_matrix(index),
        lambda index: list(rq.routes(index, everyone, everyone[::-1])),
        lambda index: rq.skim(index, everyone[:40], everyone, [weights]),
        lambda index: rq.link_loads(index, everyone, everyone[::-1], 1),
        lambda index: rq.nearest(index, None, [3, 200], 2),
        lambda index: rq.route(index.with_weights(weights), 0, 299),
        lambda index: index.stats,
    ]
    for trial in range(250):
        name = rng.choice(names)
        array = arrays[name].copy()
        if trial % 10 == 0:
            array = [array[:-1], np.zeros(len(array), np.int64), array[:0]][rng.integers(3)]
        else:
            array[rng.integers(len(array))] = rng.choice(array) + rng.integers(2, dtype=np.uint8)
        container.write(path, kind, facts, {**arrays, name: array})
        try:
            index = rq.DistanceIndex.load(path)
        except rq.FormatError:
            refused += 1
            continue
        for call in calls:
            # A wrong length cannot be told from a right one, so any answer will do.
            with contextlib.suppress(ValueError, RuntimeError, OverflowError, IndexError):
                call(index)
    assert refused > 50
