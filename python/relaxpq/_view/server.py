"""Serves the page, and new runs for it, on loopback. It serves no files."""

import json
import sys
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qsl

from relaxpq import generate
from relaxpq._graph.graph import Graph
from relaxpq._graph.written_ids import vertex_of
from relaxpq._paths import methods
from relaxpq._view import replay

LIMITS = {
    "threads": (1, 16),
    "n": (1, 5000),
    "degree": (0, 30),
    "geometry": (0, 1),
    "seed": (0, 2**32),
}
_METHODS = [
    f"{name}:{variant}" if variant else name
    for name, method in methods.METHODS.items()
    for variant in next(
        (methods.VARIANTS[o] for o in reversed(method.options) if o in methods.VARIANTS), [""]
    )
]


def _number(query: dict[str, str], name: str, kind: type[Any] = int) -> Any:
    least, most = LIMITS[name]
    try:
        if least <= (value := kind(query.get(name, ""))) <= most:
            return value
    except ValueError:
        pass
    raise ValueError(
        f"{name} must be {'an integer' if kind is int else 'a number'} from {least} to {most}"
    )


class Server(ThreadingHTTPServer):
    def __init__(self, port: int, graph: Graph, first: dict[str, Any]) -> None:
        self.graph = graph
        self.one_run_at_a_time = threading.Lock()
        self.page = replay.page(first, {"methods": _METHODS, "limits": LIMITS})
        super().__init__(("127.0.0.1", port), _Handler)

    def run(self, query: dict[str, str]) -> dict[str, Any]:
        graph = self.graph
        if "n" in query:
            shape = {name: _number(query, name, float) for name in ("degree", "geometry")}
            graph = generate.geometric(_number(query, "n"), **shape, seed=_number(query, "seed"))
        method, options = methods.parse(query.get("method", "auto"))
        if query.get("delta") and "delta" in methods.METHODS[method].options:
            try:
                options["delta"] = float(query["delta"])
            except ValueError:
                raise ValueError("Δ must be a number above zero, or empty") from None
        source = vertex_of(graph, query["source"]) if query.get("source") else 0
        threads = _number(query, "threads") if "threads" in query else 1
        with self.one_run_at_a_time:
            return replay.record(graph, source, method, threads, **options)

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(error := sys.exc_info()[1], OSError):
            print(f"relaxpq: {error}", file=sys.stderr)


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 30

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        # Another site can point its own name at loopback, or have the browser ask on its behalf.
        hosts = [f"{name}:{self.server.server_port}" for name in ("127.0.0.1", "localhost")]
        foreign = path != "/" and self.headers.get("Sec-Fetch-Site", "none") not in (
            "none",
            "same-origin",
        )
        if self.headers.get("Host") not in hosts or foreign:
            self._reply(
                HTTPStatus.FORBIDDEN, "text/plain", b"This server answers only its own page."
            )
        elif path == "/":
            self._reply(HTTPStatus.OK, "text/html", self.server.page)
        elif path != "/run":
            self._reply(HTTPStatus.NOT_FOUND, "text/plain", b"Not found.")
        else:
            try:
                recording = self.server.run(dict(parse_qsl(query)))
            except (ValueError, OverflowError, MemoryError) as error:
                self._reply(HTTPStatus.BAD_REQUEST, "text/plain", str(error).encode())
            else:
                self._reply(HTTPStatus.OK, "application/json", json.dumps(recording).encode())

    def _reply(self, status: HTTPStatus, kind: str, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("X-Content-Type-Options", "nosniff")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        pass
