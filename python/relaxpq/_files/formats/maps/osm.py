"""OpenStreetMap's PBF and XML. The core decodes and cuts; `rules.py` says what tags mean."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from relaxpq import _core
from relaxpq._files.formats.maps import profiles
from relaxpq._files.formats.maps.rules import Rules, Tags, Travel
from relaxpq._files.formats.markup.xml import declared_encoding
from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.compression import PIECE, Input
from relaxpq._files.streams.text import TextFile
from relaxpq._graph.attributes import Repeated
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._graph.links import BACKWARD, FORWARD
from relaxpq._graph.listed import ListedLinks
from relaxpq._graph.space.crs import DEGREES
from relaxpq._graph.space.lines import Lines
from relaxpq._graph.tables.drawn import links_within, only_links
from relaxpq._graph.tables.lines import shares_of_rows
from relaxpq._graph.turns.rules import TurnRules
from relaxpq._support import arguments
from relaxpq._support.aliases import Array
from relaxpq._support.errors import FormatError
from relaxpq._support.progress import reported
from relaxpq._support.warn import warn

CREDIT = "© OpenStreetMap contributors"
_PBF_START = re.compile(rb"\0\0..\n(\tOSMHeader|\x07OSMData)", re.DOTALL)
_XML_START = re.compile(r"(\s*<(\?.*?\?|!--.*?--|!DOCTYPE[^[>]*(\[.*?\])?\s*)>)*\s*<osm", re.DOTALL)
_LABELS = ("highway", "name")
_WEIGHTS = ("seconds", "metres", "geometry")
_KMH_PER_METRE_A_SECOND = 3.6
# The rest of the progress bar is for what follows the decoding.
_DECODING = 0.8

Meaning = TypeVar("Meaning")


def is_pbf(head: bytes) -> bool:
    return _PBF_START.match(head) is not None


def recognises(lines: list[str]) -> bool:
    """Change files too, to be refused by their name."""
    return _XML_START.match("\n".join(lines)) is not None


def read(raw: Input, options: ReadOptions) -> Graph:
    allowed = "weight_column", "attributes", "profile", "speeds", "bounds", "turns", "progress"
    options.allow_only("OpenStreetMap", *allowed, *["encoding"] * (not _is_binary(raw)))
    given = options.maps.profile
    name = arguments.choice("profile", "car" if given is None else given, profiles.PROFILES)
    weight = options.columns.weight_column
    weight = "seconds" if weight is None else arguments.choice("weight_column", weight, _WEIGHTS)
    speeds = _checked_speeds(options.maps.speeds)
    labels = _label_keys(options.attributes)
    rules = Rules(profiles.PROFILES[name], speeds)
    with reported(options.maps.shows_progress) as report:
        source = _source(raw, options.encoding, report)
        extract = _core.OsmExtract(source, _is_binary(raw), rules.keys, labels, options.threads)
        reading = _Reading(extract, rules, is_directed=options.directed is not False)
        _refuse_unknown_kinds(speeds, reading.kinds)
        streets = reading.streets(options)
        listed = _links(streets, reading, weight, labels)
        del extract, reading.extract
        if options.lines.bounds is not None:
            listed = _within_bounds(listed, options)
        if options.columns.weighted is False:
            listed = replace(listed, weights=None, reverse_weights=None)
        graph = Graph._from_links(listed, options.threads)
    options.notes["profile"] = name
    if not graph.num_links:
        warn(f"{raw.name}: no way with two nodes is open to the profile {name!r}")
    if summary := reading.summary(streets):
        warn(f"{raw.name}: {summary}")
    return graph


def _is_binary(raw: Input) -> bool:
    return is_pbf(raw.head) or (raw.suffix == ".pbf" and not raw.head.lstrip().startswith(b"<"))


def _checked_speeds(given: object) -> dict[str, float]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise arguments.wrong_type("speeds", "a dict such as {'residential': 20}", given)
    speeds = {}
    for kind, speed in given.items():
        name = f"speeds[{arguments.text('each key of speeds', kind)!r}]"
        speeds[kind] = arguments.real(name, speed)
        if not 0 <= speeds[kind] < np.inf:
            raise ValueError(f"{name} must be zero or more and finite, not {speed}")
    return speeds


def _refuse_unknown_kinds(speeds: Mapping[str, float], in_file: set[str]) -> None:
    tables = [(it.speeds | it.speeds_if_allowed) for it in profiles.PROFILES.values()]
    known = sorted({"ferry", *itertools.chain(*tables)})
    if unknown := [kind for kind in speeds if kind not in known and kind not in in_file]:
        raise ValueError(
            f"speeds has {unknown[0]!r}, which is no value of highway, such as {known}"
        )


def _label_keys(attributes: list[str | int] | None) -> list[str] | None:
    if attributes is None:
        return None
    keys = [arguments.text("each of attributes", key) for key in attributes]
    return [key for key in dict.fromkeys([*_LABELS, *keys]) if key not in ("osmid", "metres")]


class _Bytes:
    """Serves the core as a `TextFile` does, but with the bytes as they are."""

    line = 0

    def __init__(self, raw: Input) -> None:
        self.is_short = len(raw.head) < PIECE
        self._pieces = itertools.chain([raw.head], raw.rest)

    def read_piece(self) -> bytes:
        return next(self._pieces, b"")

    def stored_rest(self) -> None:
        return None

    def skip(self, count: int) -> None:
        raise NotImplementedError("nothing is stored")


def _source(raw: Input, encoding: str | None, report: Callable[[float], None] | None) -> Any:
    def watched(pieces: Iterator[bytes], size: int) -> Iterator[bytes]:
        assert report is not None
        for piece in pieces:
            report(_DECODING * min(1, raw.position() / size))
            yield piece

    if report is not None and raw.is_regular_file:
        raw = replace(raw, rest=watched(raw.rest, max(1, os.path.getsize(raw.name))))
    return (
        _Bytes(raw) if _is_binary(raw) else TextFile(raw, encoding or declared_encoding(raw.head))
    )


class _Reading:
    """Applies the rules once to each distinct set of tags."""

    def __init__(self, extract: _core.OsmExtract, rules: Rules, *, is_directed: bool) -> None:
        self.extract = extract
        self._rules = rules
        self.kinds: set[str] = set()
        self._not_understood: dict[str, int] = {}
        self._of_ways, self._of_barriers, self._of_restrictions = extract.rules()
        if not self._of_ways.size:
            raise FormatError("the file has no streets: no way is tagged highway")
        if not extract.has_nodes:
            raise FormatError("the file has ways, but no places for their nodes")
        self.way_ids, self.labels = extract.way_labels()
        travels, self._kind_of_way = self._meanings(self._of_ways, self._travel)
        self._travels = np.array(travels, np.float64)
        if not is_directed:
            # Done here, so that barriers still stop.
            self._travels[:, :2] = self._travels[:, :2].max(axis=1, keepdims=True)

    def _travel(self, tags: Tags) -> Travel:
        self.kinds.add(tags.get("highway", "ferry"))
        return self._rules.travel(tags)

    def distinct_tags(self, sets: Array) -> tuple[list[dict[str, str]], Array]:
        """Those that occur, and which of them each item has."""
        occurs = np.bincount(sets, minlength=self.extract.num_tag_sets) > 0
        tags = list(map(self.extract.tags, np.flatnonzero(occurs).tolist()))
        return tags, (occurs.cumsum(dtype=np.int32) - 1)[sets]

    def _meanings(
        self, sets: Array, rule: Callable[[Tags], Meaning]
    ) -> tuple[list[Meaning], Array]:
        distinct, which = self.distinct_tags(sets)
        meanings = []
        faults = self._rules.not_understood
        for tags, count in zip(distinct, np.bincount(which).tolist(), strict=True):
            meanings.append(rule(tags))
            for fault in set(faults):
                self._not_understood[fault] = self._not_understood.get(fault, 0) + count
            faults.clear()
        return meanings, which

    def travels(self, ways: Array) -> Array:
        """The fields of a `Travel`, with a column for each of `ways`."""
        return self._travels.T.take(self._kind_of_way[ways], axis=1)

    def streets(self, options: ReadOptions) -> dict[str, Array]:
        forward, backward, _ = self._travels.T
        directions = (FORWARD * (forward > 0) + BACKWARD * (backward > 0)).astype(np.uint8)
        stops, barrier_kinds = self._meanings(self._of_barriers, self._rules.is_stop)
        rule = self._rules.restriction if options.maps.turns else lambda _: 0
        meanings, restriction_kinds = self._meanings(self._of_restrictions, rule)
        return self.extract.streets(
            directions[self._kind_of_way],
            np.array(stops, bool)[barrier_kinds],
            np.array(meanings, np.uint8)[restriction_kinds],
            options.threads,
        )

    def summary(self, streets: dict[str, Array]) -> str:
        clipped = streets["clipped"]
        broken = streets["broken"]
        faults = self._not_understood
        counts = []
        if clipped.size:
            example = self.way_ids[clipped[0]]
            counts.append(f"ways cut at missing nodes: {len(clipped):,}, such as way {example}")
        if broken.size:
            counts.append(
                "turn restrictions skipped, as their ways are missing or do not join up: "
                f"{len(broken):,}, such as relation {broken[0]}"
            )
        if faults:
            example = max(sorted(faults), key=faults.__getitem__)
            counts.append(
                f"tags not understood, so ignored: {sum(faults.values()):,}, such as {example!r}"
            )
        return "; ".join(counts)


def _links(
    streets: dict[str, Array], reading: _Reading, weight: str, keys: list[str] | None
) -> ListedLinks:
    ways = streets["ways"]
    metres = streets["metres"]
    forward, backward = _seconds(streets, reading) if weight == "seconds" else (metres, metres)
    labels, which = reading.distinct_tags(reading.labels[ways])
    attributes = {"osmid": reading.way_ids[ways], "metres": metres}
    for key in keys or dict.fromkeys([*_LABELS, *sorted(set().union(*labels))]):
        texts = np.array([tags.get(key) for tags in labels], object)
        attributes.setdefault(key, Repeated(texts, which, is_ready=True))  # type: ignore[arg-type]
    has_bans = streets["ban_sizes"].size > 0
    return ListedLinks(
        streets["sources"],
        streets["targets"],
        forward,
        backward,
        streets["directions"],
        ids=Ids(streets["ids"]),
        coordinates=streets["coordinates"].reshape(-1, 2),
        attributes=attributes,
        crs=DEGREES,
        lines=Lines.of_sizes(streets["sizes"], streets["points"]),
        turns=TurnRules.bans(streets["ban_sizes"], streets["ban_steps"]) if has_bans else None,
        credit=CREDIT,
    )


def _seconds(streets: dict[str, Array], reading: _Reading) -> tuple[Array, Array]:
    """Forward and backward. They mean nothing where that is closed."""
    ways = streets["ways"]
    metres = streets["metres"]
    *speeds, durations = reading.travels(ways)
    forward, backward = (
        metres * _KMH_PER_METRE_A_SECOND / np.where(it > 0, it, 1) for it in speeds
    )
    # A duration is for the whole of a crossing, of which a clipped way has an unknown part.
    ferries = np.flatnonzero(~np.isnan(durations))
    ferries = ferries[~np.isin(ways[ferries], streets["clipped"])]
    crossings = np.unique(ways[ferries], return_inverse=True)[1]
    seconds = durations[ferries] * shares_of_rows(metres[ferries], crossings)
    forward[ferries] = backward[ferries] = seconds
    return forward, backward


def _within_bounds(listed: ListedLinks, options: ReadOptions) -> ListedLinks:
    assert listed.lines is not None
    assert listed.ways is not None
    assert options.lines.bounds is not None
    kept = links_within(listed.lines, options.lines.bounds)
    turns = None if listed.turns is None else listed.turns.on_links(kept, len(listed.ways))
    return replace(
        only_links(listed, kept),
        ways=listed.ways[kept],
        attributes={name: Repeated(column, kept) for name, column in listed.attributes.items()},
        turns=turns if turns is not None and turns.sizes.size else None,
    )
