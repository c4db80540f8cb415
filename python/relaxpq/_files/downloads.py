"""Where the public graphs are, and how they get into the cache."""

import os
import shutil
import sys
import tarfile
from pathlib import Path
from typing import IO, NamedTuple, cast

from relaxpq._files.streams import transfer
from relaxpq._files.streams.atomic import replace_file
from relaxpq._support import arguments
from relaxpq._support.extras import require
from relaxpq._support.warn import warn

_DIMACS = "http://www.diag.uniroma1.it/challenge9/data"
_GRAIL = "https://storage.googleapis.com/google-code-archive-downloads/v2/code.google.com/grail"
_REGIONS = "NY BAY COL FLA NW NE CAL LKS E W CTR USA"
_SMALL_DAGS = "agrocyc amaze anthra ecoo human kegg mtbrv nasa vchocyc xmark"
_ARCHIVES = {
    "sigmod08": {name: f"{name}_dag_uniq" for name in _SMALL_DAGS.split()},
    "sigmod09": {
        "arXiv": "arXiv_sub_6000-1",
        "citeseer": "citeseer_sub_10720",
        "go": "go_sub_6793",
        "pubmed": "pubmed_sub_9000-1",
        "yago": "yago_sub_6642",
    },
    "scaleFree": {"ba10k2d": "ba10k2d", "ba10k5d": "ba10k5d"},
}
_LARGE_DAGS = {
    "citeseer.scc": "citeseer.scc",
    "cit-Patents": "cit-Patents.scc",
    "citeseerx": "citeseerx",
    "go_uniprot": "go_uniprot",
    **{f"uniprotenc_{size}m": f"uniprotenc_{size}m.scc" for size in (22, 100, 150)},
}


class Dataset(NamedTuple):
    kind: str
    urls: list[str]
    """Of the graph, and then of any coordinates."""
    member: str | None = None
    """The graph's name in its archive."""


def _road(region: str, weights: str) -> Dataset:
    graph = f"{_DIMACS}/USA-road-{weights}/USA-road-{weights}.{region}.gr.gz"
    return Dataset("road", [graph, f"{_DIMACS}/USA-road-d/USA-road-d.{region}.co.gz"])


DATASETS = {
    **{
        region + suffix: _road(region, weights)
        for region in _REGIONS.split()
        for suffix, weights in [("", "d"), ("-time", "t")]
    },
    **{
        name: Dataset("dag", [f"{_GRAIL}/{archive}.tar.gz"], f"{archive}/{stem}.gra")
        for archive, members in _ARCHIVES.items()
        for name, stem in members.items()
    },
    **{name: Dataset("dag", [f"{_GRAIL}/{stem}.gra.gz"]) for name, stem in _LARGE_DAGS.items()},
}


def find(name: str) -> Dataset | None:
    return next((found for known, found in DATASETS.items() if known.lower() == name.lower()), None)


def cache_folder() -> Path:
    if chosen := os.environ.get("RELAXPQ_DATA"):
        return Path(chosen).expanduser()
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches" / "relaxpq"
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(base or Path.home() / ".cache") / "relaxpq"


def cached_path(url_or_member: str) -> Path:
    return cache_folder() / url_or_member.rpartition("/")[2]


def checksums() -> dict[str, str]:
    lines = Path(__file__).with_name("checksums.txt").read_text(encoding="ascii").splitlines()
    return {name: digest for digest, name in map(str.split, lines)}


def fetch(name: str) -> list[Path]:
    """The graph's file, and that of its coordinates if it has any and they can be had."""
    dataset = find(arguments.text("name", name))
    if dataset is None:
        raise ValueError(f"there is no data set {name!r}; the names are {', '.join(DATASETS)}")
    if dataset.member:
        if not (graph := cached_path(dataset.member)).exists():
            with tarfile.open(_file(dataset.urls[0])) as archive, replace_file(graph) as out:
                shutil.copyfileobj(cast(IO[bytes], archive.extractfile(dataset.member)), out)
        return [graph]
    files = [_file(dataset.urls[0])]
    try:
        files += map(_file, dataset.urls[1:])
    except (OSError, ImportError) as error:
        warn(f"{name} comes without coordinates: {error}")
    return files


def _file(url: str) -> Path:
    path = cached_path(url)
    expected = checksums().get(path.name)
    state = ""
    if path.exists():
        # A browser may unpack a file that is downloaded by hand, and keep its name.
        if not (fault := transfer.fault_of(path, expected, may_be_unpacked=True)):
            return path
        state = f"{path} {fault}. "
    if mirror := os.environ.get("RELAXPQ_MIRROR"):
        url = f"{mirror.rstrip('/')}/{path.name}"
    by_hand = f"Or download {url} by hand, to {path}"
    try:
        pooch = require("pooch", "Downloading")
    except ImportError as error:
        raise ImportError(f"{state}{error}. {by_hand}") from None
    try:
        transfer.download(pooch, url, path, expected)
    except (OSError, ValueError) as cause:
        raise OSError(
            f"{state}Could not download {path.name} ({cause}). Set RELAXPQ_MIRROR. {by_hand}"
        ) from None
    return path
