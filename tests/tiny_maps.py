"""Maps of a few nodes, written out as XML or, field by field, as PBF."""

import warnings
import zlib
from dataclasses import dataclass, field
from itertools import accumulate
from xml.sax.saxutils import quoteattr

import numpy as np

import relaxpq as rq

STEP = 0.001


def tags_of(text):
    """`highway=primary oneway=yes`, with `_` for a space in a value that starts with a digit."""
    pairs = (tag.split("=", 1) for tag in text.split())
    return {key: value.replace("_", " ") if value[0].isdigit() else value for key, value in pairs}


@dataclass
class Map:
    """Each letter of the picture is a node, whose id is its code point."""

    nodes: dict = field(default_factory=dict)
    node_tags: dict = field(default_factory=dict)
    ways: dict = field(default_factory=dict)
    relations: dict = field(default_factory=dict)

    @classmethod
    def drawn(cls, picture, ways, barriers=None, restrictions=(), origin=(9, 45)):
        """`ways` maps letters to tags. A restriction is `("ab b bc", tags)`: from, via and to."""
        made, ids = cls(), {letters: 100 + at for at, letters in enumerate(ways)}
        for row, line in enumerate(picture.strip("\n").splitlines()):
            for column, letter in enumerate(line):
                if letter.isalpha():
                    made.nodes[ord(letter)] = origin[0] + STEP * column, origin[1] - STEP * row
        made.node_tags = {ord(letter): tags_of(text) for letter, text in (barriers or {}).items()}
        for letters, text in ways.items():
            tags = tags_of(text)
            tags = tags if {"highway", "route"} & set(tags) else {"highway": "residential", **tags}
            made.ways[ids[letters]] = list(map(ord, letters)), tags
        for at, (members, text) in enumerate(restrictions):
            names = members.split()
            roles = ["from", *["via"] * (len(names) - 2), "to"]
            listed = [
                ("node", ord(name), role) if len(name) == 1 else ("way", ids.get(name, 999), role)
                for name, role in zip(names, roles, strict=True)
            ]
            made.relations[500 + at] = listed, {"type": "restriction", **tags_of(text)}
        return made

    def xml(self):
        def tags(pairs):
            return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in pairs.items())

        lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
        for id, (lon, lat) in self.nodes.items():
            own = tags(self.node_tags.get(id, {}))
            lines.append(f'<node id="{id}" lat="{lat:.7f}" lon="{lon:.7f}">{own}</node>')
        for id, (refs, own) in self.ways.items():
            nodes = "".join(f'<nd ref="{ref}"/>' for ref in refs)
            lines.append(f'<way id="{id}">{nodes}{tags(own)}</way>')
        for id, (members, own) in self.relations.items():
            listed = "".join('<member type="{}" ref="{}" role="{}"/>'.format(*it) for it in members)
            lines.append(f'<relation id="{id}">{listed}{tags(own)}</relation>')
        return "\n".join([*lines, "</osm>\n"])

    def blocks(self, dense=True, granularity=100, offsets=(0, 0), on_ways=False):
        """Of the nodes, the ways and the relations, not compressed."""
        strings = {"": 0}

        def index(texts):
            return [strings.setdefault(text, len(strings)) for text in texts]

        def units(ids, axis):
            nano = (round(self.nodes[id][axis] * 1e9) - offsets[axis] for id in ids)
            return [value // granularity for value in nano]

        def tagged(own):
            return packed(2, index(own)) + packed(3, index(own.values()))

        ids = [id for id in self.nodes if not on_ways or id in self.node_tags]
        owns = [self.node_tags.get(id, {}) for id in ids]
        if dense:
            flat = [at for own in owns for at in (*index(sum(own.items(), ())), 0)]
            places = deltas(8, units(ids, 1)) + deltas(9, units(ids, 0))
            nodes = part(2, deltas(1, ids) + places + packed(10, flat))
        else:
            rows = zip(ids, owns, units(ids, 1), units(ids, 0), strict=True)
            nodes = b"".join(
                part(1, signed(1, id) + tagged(own) + signed(8, lat) + signed(9, lon))
                for id, own, lat, lon in rows
            )
        ways = relations = b""
        for id, (refs, own) in self.ways.items():
            places = deltas(9, units(refs, 1)) + deltas(10, units(refs, 0)) if on_ways else b""
            ways += part(3, number(1, id) + tagged(own) + deltas(8, refs) + places)
        for id, (members, own) in self.relations.items():
            kinds, refs, roles = zip(*members, strict=True)
            types = packed(10, map(["node", "way", "relation"].index, kinds))
            listed = packed(8, index(roles)) + deltas(9, refs) + types
            relations += part(4, number(1, id) + tagged(own) + listed)
        table = part(1, b"".join(part(1, text.encode()) for text in strings))
        scale = number(17, granularity) + number(19, offsets[1]) + number(20, offsets[0])
        return [table + part(2, group) + scale for group in (nodes, ways, relations)]

    def pbf(self, **options):
        return pbf_of(self.blocks(**options))

    def read(self, folder, **options):
        (path := folder / "map.osm").write_text(self.xml(), encoding="utf-8")
        return rq.read(path, **options)


def varint(value):
    value, out = value % 2**64, b""
    while value >= 128:
        value, out = value >> 7, out + bytes([value & 127 | 128])
    return out + bytes([value])


def zigzag(value):
    return 2 * value if value >= 0 else -2 * value - 1


def number(key, value):
    return varint(key << 3) + varint(value)


def signed(key, value):
    return number(key, zigzag(value))


def part(key, content):
    return varint(key << 3 | 2) + varint(len(content)) + content


def packed(key, values):
    return part(key, b"".join(map(varint, values)))


def deltas(key, values):
    return packed(key, (zigzag(new - old) for old, new in zip([0, *values], values, strict=False)))


def frame(kind, blob):
    header = part(1, kind) + number(3, len(blob))
    return len(header).to_bytes(4, "big") + header + blob


def zipped(block):
    return number(2, len(block)) + part(3, zlib.compress(block))


def header(*features):
    required = b"".join(part(4, name) for name in (b"OsmSchema-V0.6", b"DenseNodes", *features))
    return frame(b"OSMHeader", part(1, required))


def pbf_of(blocks, *features):
    return header(*features) + b"".join(frame(b"OSMData", zipped(block)) for block in blocks)


def quietly(path, **options):
    """A real extract is clipped, which is counted in a warning."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(ways cut|restrictions skipped|tags not understood)")
        return rq.read(path, **options)


def links_of(graph):
    """Such as `a-b b>c`: both ways, or only in one."""
    frame, names = graph.to_frame(), []
    for row in frame.itertuples():
        is_open = np.isfinite([row.weight, row.reverse_weight]) @ [1, 2]
        names.append(f"{chr(abs(row.source))}{'x><-'[is_open]}{chr(abs(row.target))}")
    return " ".join(names)


def bans_of(graph):
    """Each as the letters of the vertices along it, sorted."""
    if graph._turns is None:
        return []
    links, found = graph._streets.link_arcs, []
    sizes, steps, *_ = graph._turns
    for end, size in zip(accumulate(sizes), sizes, strict=True):
        ends = [
            (links.sources[it], links.targets[it])
            if it >= 0
            else (links.targets[~it], links.sources[~it])
            for it in steps[end - size : end]
        ]
        found.append("".join(map(chr, graph.ids[[ends[0][0], *(head for _, head in ends)]])))
    return sorted(found)


def assert_same_map(first, second):
    assert first.to_frame().equals(second.to_frame())
    assert (first.crs, bans_of(first)) == (second.crs, bans_of(second))
    assert np.array_equal(first.coordinates, second.coordinates)
