"""Downloads one gzip file, and keeps it only if it is whole."""

import gzip
import hashlib
import importlib.util
import os
import shutil
import sys
import zlib
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from relaxpq._support.extras import require

_RETRIES = 2
_TIMEOUT_SECONDS = 30
_PIECE = 1 << 20
_GZIP_MAGIC = b"\x1f\x8b"


def fault_of(path: Path, sha256: str | None, *, may_be_unpacked: bool = False) -> str | None:
    """What is wrong with the file. Where no checksum is known, gzip's own must do."""
    if sha256 is not None:
        digest = hashlib.sha256()
        with path.open("rb") as file:
            while piece := file.read(_PIECE):
                digest.update(piece)
        return None if digest.hexdigest() == sha256 else "fails its checksum"
    with path.open("rb") as file:
        is_unpacked = may_be_unpacked and file.read(len(_GZIP_MAGIC)) != _GZIP_MAGIC
    try:
        with path.open("rb") if is_unpacked else gzip.open(path) as content:
            start = content.read(_PIECE).lstrip()
            if not start or start.startswith((b"<", b"{", b"\xef\xbb\xbf<")):
                return "is empty or a web page"
            while content.read(_PIECE):
                pass
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return "is not a whole gzip file"
    return None


def download(pooch: Any, url: str, path: Path, sha256: str | None) -> None:
    """pooch gives the temporary file, and tries again after a `ValueError`."""

    def receive(url: str, draft: str, _: Any) -> None:
        if _save_raw(url, draft) in ("gzip", "x-gzip"):
            _unwrap(draft)
        if fault := fault_of(Path(draft), sha256):
            raise ValueError(f"it {fault}")

    # pooch takes any file that is there for good, so it works under a name of its own.
    fresh = path.with_name(f".relaxpq-{os.urandom(6).hex()}.tmp")
    registry = {fresh.name: None}
    urls = {fresh.name: url}
    store = pooch.create(path.parent, "", registry=registry, urls=urls, retry_if_failed=_RETRIES)
    logger = pooch.get_logger()
    was_disabled = logger.disabled
    logger.disabled = True
    print(f"Downloading {url} to {path}", file=sys.stderr)
    try:
        os.replace(store.fetch(fresh.name, downloader=receive), path)
    finally:
        logger.disabled = was_disabled
        fresh.unlink(missing_ok=True)


def _save_raw(url: str, draft: str) -> str:
    """Gives the `Content-Encoding`, which many servers set for any file that ends in `.gz`."""
    requests = require("requests", "Downloading")
    urllib3 = require("urllib3", "Downloading")
    headers = {"Accept-Encoding": "identity"}
    with ExitStack() as stack:
        response = stack.enter_context(
            requests.get(url, headers=headers, stream=True, timeout=_TIMEOUT_SECONDS)
        )
        response.raise_for_status()
        file = stack.enter_context(open(draft, "wb"))
        if sys.stderr.isatty() and importlib.util.find_spec("tqdm"):
            tqdm = require("tqdm", "A progress bar").tqdm
            size = response.raw.length_remaining
            file = stack.enter_context(tqdm.wrapattr(file, "write", total=size))
        try:
            for piece in response.raw.stream(_PIECE, decode_content=False):
                file.write(piece)
        except urllib3.exceptions.HTTPError as error:
            raise ValueError(f"it was cut short: {error}") from None
        return str(response.headers.get("Content-Encoding", "")).lower()


def _unwrap(draft: str) -> None:
    """Takes off the outer layer, if the server really did compress the file again."""
    inner = Path(f"{draft}.inner")
    try:
        with gzip.open(draft) as content:
            if content.read(len(_GZIP_MAGIC)) != _GZIP_MAGIC:
                return
            with inner.open("wb") as file:
                file.write(_GZIP_MAGIC)
                shutil.copyfileobj(content, file)
        os.replace(inner, draft)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise ValueError("it is not a whole gzip file") from None
    finally:
        inner.unlink(missing_ok=True)
