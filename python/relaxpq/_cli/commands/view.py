"""Replays a search in the browser, or draws its tree."""

import argparse
import os
import sys
from contextlib import suppress
from typing import Any

from relaxpq._cli.flags import add_threads, integer_from
from relaxpq._cli.graph_argument import (
    add_graph_arguments,
    cycles_in_ids,
    load_graph_to_search,
)
from relaxpq._cli.method_flags import add_method_arguments, method_options
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError
from relaxpq._files.streams.atomic import replace_file
from relaxpq._graph.graph import Graph
from relaxpq._graph.written_ids import vertex_of
from relaxpq._paths import methods

_PICTURES = ("png", "svg", "pdf")
_DEFAULT_THREADS = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser, default="geometric:n=50")
    add = parser.add_argument
    add("--source", metavar="ID", help="default: the first id")
    add_threads(parser, str(_DEFAULT_THREADS))
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="write a replay (.html) or the tree (.png, .svg, .pdf), and serve nothing",
    )
    add("--port", type=integer_from(0, 65535), help="on 127.0.0.1; default: any free one")
    add("--no-browser", action="store_true", help="only print the address")
    add_method_arguments(parser, None, "delta-stepping with channels, whose threads all take part")


def run(arguments: argparse.Namespace) -> None:
    from relaxpq._view import picture, replay

    kind = os.path.splitext(arguments.output or ".html")[1][1:].lower()
    if arguments.output and kind not in ("html", "htm", *_PICTURES):
        raise UsageError("-o must end in .html, .png, .svg or .pdf")
    if arguments.output and (arguments.port is not None or arguments.no_browser):
        raise UsageError("--port and --no-browser are for serving, which -o does not")
    report = Report(None)
    graph = load_graph_to_search(arguments, report)
    if arguments.method is None and graph._csr.has_negative_weight:
        arguments.method = "bellman-ford"
    elif arguments.method is None:
        arguments.method = "delta-stepping"
        arguments.strategy = arguments.strategy or "channels"
    method = arguments.method
    options = method_options(arguments)
    source = 0 if arguments.source is None else vertex_of(graph, arguments.source)
    with report.phase("draw"), cycles_in_ids(graph._ids):
        if kind in _PICTURES:
            paths = methods.solve(
                method, graph, source, arguments.threads, dtype=graph._exact_dtype, **options
            )
            with replace_file(arguments.output) as file:
                picture.draw(graph, source, paths, file, kind)
        else:
            recording = replay.record(
                graph, source, method, arguments.threads or _DEFAULT_THREADS, **options
            )
            if not arguments.output:
                return _serve(arguments, graph, recording)
            with replace_file(arguments.output) as file:
                file.write(replay.page(recording))
    report.fact("written", arguments.output)
    report.print()


def _serve(arguments: argparse.Namespace, graph: Graph, recording: dict[str, Any]) -> None:
    import webbrowser

    from relaxpq._view.server import Server

    with Server(arguments.port or 0, graph, recording) as server, suppress(KeyboardInterrupt):
        address = f"http://127.0.0.1:{server.server_port}/"
        print(f"Serving {address} until Ctrl-C", flush=True)
        # Without a display, Python would start a text browser in this terminal.
        has_display = sys.platform in ("darwin", "win32") or {"DISPLAY", "WAYLAND_DISPLAY"} & set(
            os.environ
        )
        if has_display and sys.stdout.isatty() and not arguments.no_browser:
            webbrowser.open(address)
        server.serve_forever()
