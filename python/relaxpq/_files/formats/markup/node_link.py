"""Node-link JSON, as NetworkX and D3 have it: a list of nodes, and one of links or edges."""

import json
import math
import re
from collections.abc import Hashable
from typing import Any

from relaxpq._files.formats.characters import MAX_DEPTH, TOO_DEEP, whole_text
from relaxpq._files.formats.listing import (
    SEVERAL,
    Edge,
    Listing,
    Point,
    Values,
    declare,
    point_among,
    point_at,
    put,
    shown,
)
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.numerals import number_of
from relaxpq._support.errors import FormatError
from relaxpq._support.warn import warn

_OTHER_KINDS = {
    "adjacency": "NetworkX's adjacency JSON",
    "elements": "Cytoscape's JSON",
    "features": "GeoJSON",
    "children": "a tree in JSON",
    "graphs": "the JSON Graph Format",
}


def recognises(lines: list[str]) -> bool:
    """Other JSON too, to be refused by its name."""
    return re.match(r'\s*(\[\s*)?\{\s*"[^"]*"\s*:', "\n".join(lines)) is not None


def parse(file: TextFile) -> Listing:
    document = _load(whole_text(file))
    nodes, links = _lists_of(document)
    is_directed = _is_directed(document, False)
    edges = [_edge(link, is_directed) for link in links]
    ends = [end for edge in edges for end in (edge.source, edge.target)]
    declared: dict[Hashable, None] = {}
    key = _key_of_ids(nodes, ends, is_from_networkx="multigraph" in document)
    for at, node in enumerate(nodes):
        declare(declared, at if key is None else _id(node.get(key)), None, None)
    ids = list(declared)
    listing = Listing(ids, edges, ids, [_point(node) for node in nodes])
    if key is None:
        listing.name_by("name", [node.get("name") for node in nodes])
    elif all(type(end) is int for end in ends) and all(number_of(name) is None for name in ids):
        # Before D3 4 and NetworkX 2, a link gave the positions of its nodes.
        listing.vertices = list(range(len(ids)))
    return listing


def _key_of_ids(nodes: list[Values], ends: list[Hashable], is_from_networkx: bool) -> str | None:
    """What the links call the nodes by. `None` is their positions, as in D3 before 4."""
    if any("id" in node for node in nodes):
        return "id"
    are_positions = all(type(end) is int and 0 <= end < len(nodes) for end in ends)
    # NetworkX writes the ids last, under any key that it is told.
    for key in ["name"] if are_positions else ["name", *reversed(nodes[0] if nodes else {})]:
        try:
            names = [_id(node.get(key)) for node in nodes]
        except FormatError:
            continue
        if len(set(names)) < len(names) or not ends or not set(ends) <= set(names):
            continue
        if not are_positions or is_from_networkx or all(names[end] == end for end in ends):  # type: ignore[call-overload]
            return key
        warn(
            "the links were read as giving the positions of the nodes, as in D3. If they give "
            'their names, change "name" to "id" in the file'
        )
    return None


def _load(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_object, parse_float=_real)
    except json.JSONDecodeError as error:
        raise FormatError(f"the JSON is damaged: {error.msg}", error.lineno) from None
    except RecursionError:
        raise FormatError(TOO_DEEP) from None
    except FormatError:
        raise
    except ValueError:
        raise FormatError("the JSON has a number with too many digits") from None


def _real(text: str) -> float | str:
    """What overflows stays text, or it would close its edge."""
    return float(text) if math.isfinite(float(text)) else text


def _object(pairs: list[tuple[str, Any]]) -> Values:
    """`json` would keep the last value of a repeated key."""
    found: Values = {}
    for key, value in pairs:
        if key in found:
            raise FormatError(f"a JSON object has the key {shown(key)} twice")
        found[key] = value
    return found


def _lists_of(document: Any) -> tuple[list[Values], list[Values]]:
    """The nodes, and the links."""
    keys = document if isinstance(document, dict) else {}
    lists = [keys[key] for key in ("links", "edges") if isinstance(keys.get(key), list)]
    if not lists or not isinstance(keys.get("nodes"), list):
        kind = next((kind for key, kind in _OTHER_KINDS.items() if key in keys), "other JSON")
        raise FormatError(
            f'this is {kind}, but only node-link JSON is read, with lists of "nodes" and of '
            '"links" or "edges"'
        )
    if len(lists) > 1 and all(lists):
        raise FormatError('the JSON has both "links" and "edges": remove one')
    nodes = [node if isinstance(node, dict) else {"id": node} for node in keys["nodes"]]
    return nodes, max(lists, key=len)


def _is_directed(owner: Values, default: bool) -> bool:
    value = owner.get("directed", default)
    if value not in (True, False):
        raise FormatError('"directed" must be true or false')
    return bool(value)


def _id(value: Any, depth: int = 0) -> Hashable:
    """A list was a tuple."""
    if depth > MAX_DEPTH:
        raise FormatError(TOO_DEEP)
    if isinstance(value, list):
        return tuple([_id(item, depth + 1) for item in value])
    if not isinstance(value, str | int | float) or value != value:
        raise FormatError('each "id", "source" and "target" must be there, as text or a number')
    return value


def _edge(link: Any, is_directed: bool) -> Edge:
    if not isinstance(link, dict):
        raise FormatError('each link must be an object with a "source" and a "target"')
    values: Values = {}
    for key, value in link.items():
        if key in ("source", "target", "directed"):
            continue
        # A weight inside an object, such as `data.weight`, must not pass unseen.
        inner = {f"{key}.{k}": v for k, v in value.items()} if isinstance(value, dict) else {}
        for name, item in (inner or {key: value}).items():
            put(values, name, SEVERAL if isinstance(item, list | dict) else item)
    source, target = _id(link.get("source")), _id(link.get("target"))
    return Edge(source, target, not _is_directed(link, is_directed), values, None)


def _point(node: Values) -> Point | None:
    position = node.get("pos")
    if isinstance(position, list) and len(position) in (2, 3):
        return point_among(node) or point_at(*position[:2])
    return point_among(node)
