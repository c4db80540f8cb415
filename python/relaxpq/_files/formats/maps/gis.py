"""GeoPackage, Shapefile, GeoJSON and FlatGeobuf, which pyogrio reads."""

from __future__ import annotations

import codecs
import json
import os
import re
import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._files.formats.characters import whole_text
from relaxpq._files.formats.maps.osm import CREDIT
from relaxpq._files.options import LINE_OPTIONS, LINK_OPTIONS, ReadOptions
from relaxpq._files.streams.compression import ZIP_ERRORS, Input, shapefile_members
from relaxpq._files.streams.text import TextFile
from relaxpq._graph.columns import plain
from relaxpq._graph.graph import Graph
from relaxpq._graph.space.crs import crs_text, is_degrees
from relaxpq._graph.tables.directions import DirectionOptions
from relaxpq._graph.tables.frames import DeclaredColumns
from relaxpq._graph.tables.from_table import table_links
from relaxpq._graph.tables.geoarrow import Declared
from relaxpq._support import arguments
from relaxpq._support.errors import FormatError
from relaxpq._support.extras import require
from relaxpq._support.warn import warn

TITLES = {"gpkg": "GeoPackage", "shp": "Shapefile", "geojson": "GeoJSON", "fgb": "FlatGeobuf"}
MAGIC = {b"SQLite format 3\0": "gpkg", b"\0\0\x27\x0a\0\0\0\0": "shp", b"fgb\x03fgb": "fgb"}
_GEOJSON = re.compile(r'"type"\s*:\s*"Feature(Collection)?"')
_BESIDE_A_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_NAMED_CRS = re.compile(rb'"crs"\s*:\s*(null|\{[^}]*\})')
_LONGEST_SHAPEFILE_NAME = 10
_LONGEST_RECORD = 1 << 22
# GDAL warns of these, and neither matters here.
_HARMLESS = re.compile(
    "Measured .M. geometry|non conformant file extension|Several features with id"
)


class Layer(NamedTuple):
    name: str
    kind: str | None
    """The type of its geometries, as pyogrio names it."""
    source: str
    """The file that GDAL opens."""
    name_in_source: str


def recognises(lines: list[str]) -> bool:
    text = "\n".join(lines)
    return text.lstrip("\x1e \t\n").startswith("{") and _GEOJSON.search(text) is not None


def read(raw: Input, options: ReadOptions, format: str) -> Graph:
    has_encoding = ["encoding"] * (format in ("shp", "geojson"))
    allowed = "source_column", "target_column", "layer", *LINK_OPTIONS, *LINE_OPTIONS
    options.allow_only(TITLES[format], *allowed, *has_encoding)
    table, layer = load(raw, format, options.maps.layer, options.encoding, "Line")
    options.notes["layer"] = layer
    if format == "shp":
        table = _with_whole_names(table, options)
    try:
        links = table_links(
            table,
            options.columns_among(list(table)),
            _with_own_reverse_weights(table, options),
            attributes=True if options.attributes is None else options.attributes,
            vertices=options.vertices,
            line_options=replace(options.lines, is_of_features=True),
        )
        is_from_osm = "osmid" in map(plain, table)
        return Graph._from_links(
            replace(links, credit=CREDIT if is_from_osm else None), options.threads
        )
    except (ValueError, TypeError) as error:
        raise FormatError(str(error)) from None


def _with_own_reverse_weights(table: DeclaredColumns, options: ReadOptions) -> DirectionOptions:
    """Follows the two columns that `convert` writes, in which `inf` or a blank is closed."""
    names = ("weight", "reverse_weight")
    columns = options.columns
    is_asked = columns.weight_column in (None, names[0]) and columns.weighted is not False
    are_there = all(name in table and table[name].dtype.kind in "if" for name in names)
    if not (is_asked and are_there and options.directions == DirectionOptions()):
        return options.directions
    if any((table[name] < 0).any() for name in names):
        return options.directions
    for name in names:
        table[name] = np.where(np.isfinite(table[name]), table[name], -1)
    return DirectionOptions(reverse_weight_column=names[1])


def load(
    raw: Input, format: str, wanted: str | int | None, encoding: str | None, kind: str
) -> tuple[DeclaredColumns, str]:
    """The columns of one layer, and its name. By default that is the one whose type has `kind`."""
    pyogrio = require("pyogrio", f"Reading a {TITLES[format]} file")
    try:
        codecs.lookup(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"encoding {encoding!r} is unknown") from None
    with _local_files(raw, format, encoding) as files, _gdal_errors(pyogrio, format):
        layers = [
            Layer(name if len(files) == 1 else label, geometry, file, name)
            for label, file in files.items()
            for name, geometry in pyogrio.list_layers(file).tolist()
        ]
        layer = _chosen(pyogrio, layers, wanted, kind)
        if format == "shp":
            _check_shapefile(layer.source)
        facts, _, shapes, fields = pyogrio.raw.read(
            layer.source,
            layer=layer.name_in_source,
            encoding=encoding if format == "shp" else None,
            datetime_as_string=True,
        )
        count = len(shapes) if shapes is not None else len(next(iter(fields), ()))
        if format == "fgb" and count < pyogrio.read_info(layer.source)["features"]:
            raise FormatError(f"the FlatGeobuf file is cut short after {count:,} features")
        crs = _known_crs(facts["crs"])
        doubt = None
        if format == "geojson":
            crs, doubt = _crs_of_geojson(pyogrio, layer, crs)
            _check_last_record(layer.source)
        elif format == "shp" and crs is None and _beside(layer.source, ".prj"):
            doubt = "its .prj cannot be read, so it has no CRS, and lengths are in its own unit"
    if doubt:
        warn(f"{raw.name}: {doubt}")
    table = DeclaredColumns(zip(facts["fields"].tolist(), fields, strict=True))
    if shapes is not None:
        table["geometry"] = shapes
        table.declared = {"geometry": Declared("wkb", crs)}
    return table, layer.name


def _known_crs(text: str | None) -> str | None:
    is_undefined = text is None or re.match(r'\w+\["Undefined (geographic |Cartesian )?SRS"', text)
    return None if is_undefined else crs_text(text)


def _crs_of_geojson(pyogrio: Any, layer: Layer, crs: str | None) -> tuple[str | None, str | None]:
    """And a warning. GDAL takes degrees for granted where it knows no better."""
    if crs is None or not is_degrees(crs):
        return crs, None
    if not _fits_degrees(pyogrio, layer):
        return None, (
            "its points are no longitudes and latitudes, in that order, so it has no CRS, and "
            "lengths are in the coordinates' unit"
        )
    with open(layer.source, "rb") as file:
        named = _NAMED_CRS.search(file.read(1 << 16).partition(b'"features"')[0])
    if named and not re.search(rb"4326|4979|CRS:?84", named[0], re.IGNORECASE):
        return crs, "its crs names no system that is known, and was taken for degrees"
    return crs, None


def _check_last_record(name: str) -> None:
    """In a file with a feature on each line, GDAL passes over one that is cut short."""
    with open(name, "rb") as file:
        first = file.readline(_LONGEST_RECORD)
        file.seek(max(0, os.path.getsize(name) - _LONGEST_RECORD))
        _, has_several, last = file.read().rstrip().rpartition(b"\n")
    if has_several and _is_json(first) and not _is_json(last):
        raise FormatError("the GeoJSON file is cut short in its last feature")


def _is_json(record: bytes) -> bool:
    try:
        json.loads(record.strip(b"\x1e"))
    except (ValueError, RecursionError):
        return False
    return True


def _fits_degrees(pyogrio: Any, layer: Layer) -> bool:
    box = pyogrio.read_bounds(layer.source, max_features=1000)[1]
    return not (np.abs(box[::2]) > 360).any() and not (np.abs(box[1::2]) > 90).any()


def _chosen(pyogrio: Any, layers: list[Layer], wanted: str | int | None, kind: str) -> Layer:
    listing = ", ".join(f"{layer.name!r} ({layer.kind or 'no geometry'})" for layer in layers)
    if wanted is None:
        fitting = [layer for layer in layers if kind in (layer.kind or "")]
        unsure = [layer for layer in layers if layer.kind in ("Unknown", "GeometryCollection")]
        if len(layers) > 1 and kind == "Line":
            unsure = [layer for layer in unsure if _has_lines(pyogrio, layer)]
        found = layers if len(layers) == 1 else fitting + unsure
        if len(found) != 1:
            raise FormatError(
                f"pass layer; the layers are {listing}" if layers else "it has no layer"
            )
    elif isinstance(wanted, str):
        found = [layer for layer in layers if layer.name == wanted]
        found = found or (layers[int(wanted) :] if wanted.isdecimal() else [])
    else:
        found = layers[arguments.integer("layer", wanted, 0, 1 << 30) :]
    if not found:
        raise ValueError(f"there is no layer {wanted!r}; the layers are {listing}")
    return found[0]


def _has_lines(pyogrio: Any, layer: Layer) -> bool:
    shapes = pyogrio.raw.read(layer.source, layer=layer.name_in_source, columns=[])[2]
    return bool(_core.read_wkb(shapes.tolist(), arguments.threads())[0].max(initial=0) > 0)


@contextmanager
def _gdal_errors(pyogrio: Any, format: str) -> Iterator[None]:
    title = TITLES[format] + " file" * (format != "shp")
    failures = pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except failures as error:
            cause = str(error).partition("; It might help")[0]
            advice = "; pass encoding" if isinstance(error, UnicodeError) else ""
            if "SHAPE_RESTORE_SHX" in cause:
                cause = "it has no .shx beside it"
            raise FormatError(f"the {title} cannot be read: {cause}{advice}") from None
        except ValueError as error:
            if "with a sequence" not in str(error):
                raise
            raise FormatError(
                f"the {title} cannot be read: a property is a list of true and false in some "
                "features only. Save it as text"
            ) from None
    texts = [str(it.message) for it in caught if not _HARMLESS.search(str(it.message))]
    if texts:
        warn(f"GDAL says of the {title}: {texts[0]}")


@contextmanager
def _local_files(raw: Input, format: str, encoding: str | None) -> Iterator[dict[str, str]]:
    """Files that GDAL can open as they are, each under a name for its layer."""
    with ExitStack() as stack:

        def folder() -> Path:
            return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="relaxpq-")))

        stem = Path(raw.name).name.partition(".")[0].replace("!", "") or "layer"
        # To pyogrio, `!` and `.zip` in a path lead into an archive.
        is_plain = raw.plain_file is not None and not re.search(r"!|\.zip\b", raw.name)
        is_plain = is_plain and raw.suffix == f".{format}"
        if format == "shp" and raw.head.startswith(b"PK"):
            yield _unzipped_shapefiles(raw, folder())
        elif format == "geojson":
            text = TextFile(raw, encoding)
            if is_plain and text.encoding == "utf-8":
                yield {stem: os.path.abspath(raw.name)}
            else:
                (copy := folder() / f"{stem}.geojson").write_bytes(whole_text(text).encode())
                yield {stem: str(copy)}
        elif is_plain:
            yield {stem: os.path.abspath(raw.name)}
        else:
            with (copy := folder() / f"{stem}.{format}").open("wb") as file:
                file.writelines([raw.head])
                file.writelines(raw.rest)
            for suffix in _BESIDE_A_SHAPEFILE[1:] if format == "shp" else ():
                if beside := _beside(raw.name, suffix):
                    shutil.copyfile(beside, copy.with_suffix(suffix))
            yield {stem: str(copy)}


def _beside(name: str, suffix: str) -> Path | None:
    paths = (Path(name).with_suffix(it) for it in (suffix, suffix.upper()))
    return next((path for path in paths if path.is_file()), None)


def _unzipped_shapefiles(raw: Input, folder: Path) -> dict[str, str]:
    files = {}
    try:
        with zipfile.ZipFile(raw.seekable()) as archive:
            names = {name.lower(): name for name in archive.namelist()}
            members = shapefile_members(archive.namelist())
            stems = [PurePosixPath(member).stem for member in members]
            for at, (member, stem) in enumerate(zip(members, stems, strict=True)):
                # The archive's own names never become paths.
                (own := folder / str(at)).mkdir()
                safe = re.sub(r"[^\w-]", "_", stem)[:100] or "layer"
                for suffix in _BESIDE_A_SHAPEFILE:
                    if name := names.get(member[:-4].lower() + suffix):
                        with (
                            archive.open(name) as packed,
                            (own / (safe + suffix)).open("wb") as file,
                        ):
                            shutil.copyfileobj(packed, file)
                files[stem if stems.count(stem) == 1 else member[:-4]] = str(own / f"{safe}.shp")
    except ZIP_ERRORS as error:
        raise FormatError(f"the zip file cannot be read ({error})") from None
    return files


def _check_shapefile(name: str) -> None:
    """GDAL reads what is missing of one as features with no geometry."""
    with open(name, "rb") as file:
        claimed = 2 * int.from_bytes(file.read(28)[24:], "big")
    if (size := os.path.getsize(name)) < claimed:
        raise FormatError(f"the Shapefile is cut short: it ends at byte {size} of {claimed}")
    table = _beside(name, ".dbf")
    index = _beside(name, ".shx")
    if table is None:
        warn("the Shapefile has no .dbf beside it, and so no columns")
    elif index is not None:
        with table.open("rb") as file:
            rows = int.from_bytes(file.read(8)[4:], "little")
        # The index has a header of 100 bytes, and 8 for each shape.
        if rows != (shapes := (index.stat().st_size - 100) // 8):
            raise FormatError(f"the Shapefile has {shapes:,} shapes, but its .dbf {rows:,} rows")


def _with_whole_names(table: DeclaredColumns, options: ReadOptions) -> DeclaredColumns:
    """A Shapefile cuts a column's name to ten bytes. It gets back the one that was asked for."""
    directions = options.directions
    asked = [
        *options.columns.names(),
        directions.reverse_weight_column,
        directions.direction_column,
    ]
    whole: dict[str, str] = {}
    for name in (*asked, *(options.attributes or ()), "reverse_cost"):
        if not isinstance(name, str) or plain(name) in map(plain, table):
            continue
        cut = name.encode()[:_LONGEST_SHAPEFILE_NAME].decode(errors="ignore").lower()
        found = [column for column in table if column.lower() == cut]
        # The second of two that are cut alike is numbered.
        rivals = [it for it in table if re.fullmatch(re.escape(cut[:8]) + r"[_\d]\d", it.lower())]
        if found and (set(rivals) - set(found) or whole.get(found[0], name) != name):
            raise FormatError(
                f"a Shapefile cuts names short, so {name!r} may be any of {found + rivals}: "
                "pass one of those"
            )
        whole |= dict.fromkeys(found, name)
    renamed = DeclaredColumns((whole.get(name, name), column) for name, column in table.items())
    renamed.declared = table.declared
    return renamed
