"""Describes the public interface of the installed package, and says what a later one breaks."""

import argparse
import inspect
import json
import re
import runpy
import subprocess
import sys
from http.client import HTTPConnection
from importlib import metadata
from unittest import mock

import samples

import relaxpq as rq

SPECIAL_METHODS = ("__len__", "__iter__", "__getitem__")
RUN = "/run?method=delta-stepping:channels&threads=2&delta=1&source=0"
NEW_GRAPH = "&n=9&degree=3&geometry=1&seed=0"


def describe():
    return {"python": python(), "commands": commands(), "viewer": viewer(), "package": package()}


def python():
    found = {}
    for name, value in samples.public_names().items():
        found[name] = _described(value)
    for kind, instances in samples.instances_by_type().items():
        # What only an instance has, such as `stats`.
        for instance in instances:
            for member in getattr(instance, "__dict__", ()):
                if not member.startswith("_"):
                    found.setdefault(f"{kind.__name__}.{member}", {"kind": "attribute"})
    for name, kind in samples.public_types().items():
        found[name] = _described(kind)
        for member in samples.members_of(kind, SPECIAL_METHODS):
            value = getattr(kind, member)
            is_method = inspect.isroutine(value)
            found[f"{name}.{member}"] = _described(value) if is_method else {"kind": "attribute"}
    return found


def _described(value):
    if inspect.ismodule(value):
        return {"kind": "module"}
    if not callable(value):
        return {"kind": "constant", "value": value}
    if not isinstance(value, type):
        return {"kind": "function", "parameters": _parameters(value)}
    bases = [base.__name__ for base in value.__mro__[1:] if not base.__name__.startswith("_")]
    found = {"kind": "class", "bases": bases}
    if hasattr(value, "_fields"):
        found["unpacks_as"] = ", ".join(value._fields)
    # Only a search makes `ShortestPaths` or `Routes`, and a plain exception has no signature.
    has_signature = not issubclass(value, Exception) or inspect.isfunction(value.__init__)
    if has_signature and value not in (rq.ShortestPaths, rq.Routes):
        found["parameters"] = _parameters(value)
    return found


def _parameters(function):
    return [
        {
            "name": parameter.name,
            "kind": parameter.kind.name.lower(),
            "by_position": parameter.kind < parameter.VAR_POSITIONAL,
            "required": parameter.default is parameter.empty,
            "default": None if parameter.default is parameter.empty else repr(parameter.default),
        }
        for parameter in inspect.signature(function).parameters.values()
    ]


class _ParserFound(Exception):
    pass


def _parser_of(module):
    def stop(parser, *_):
        raise _ParserFound(parser)

    try:
        with mock.patch.object(argparse.ArgumentParser, "parse_args", stop):
            runpy.run_module(module, run_name="__main__")
    except _ParserFound as found:
        return found.args[0]
    raise AssertionError(f"{module} parses no arguments")


def commands():
    found, waiting = {}, [_parser_of("relaxpq"), _parser_of("relaxpq.sweep")]
    for parser in waiting:
        parameters = []
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                waiting += action.choices.values()
            else:
                parameters += _flags(action)
        # Flags come in any order, so only the order of the others is held.
        parameters.sort(key=lambda flag: "" if flag["by_position"] else flag["name"])
        found[parser.prog] = {"parameters": parameters}
    return found


def _flags(action):
    return [
        {
            "name": name,
            "kind": type(action).__name__.strip("_"),
            "by_position": not action.option_strings,
            "required": action.required and action.nargs != "*",
            "default": repr(action.default),
            "nargs": action.nargs,
            "choices": None if action.choices is None else list(action.choices),
        }
        for name in action.option_strings or [action.metavar or action.dest]
    ]


def viewer():
    """A parameter that the server reads gives an error when its value is nonsense."""
    whole = RUN + NEW_GRAPH
    spoilt = [whole.replace(pair, pair + "x") for pair in re.findall(r"[?&]\w+=", whole)]
    command = [sys.executable, "-m", "relaxpq", "view", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            port = int(re.search(r":(\d+)/", server.stdout.readline())[1])
            return {route: _reply(port, route) for route in ["/", "/run", RUN, whole, *spoilt]}
        finally:
            server.terminate()


def _reply(port, route):
    connection = HTTPConnection("127.0.0.1", port, timeout=30)
    connection.request("GET", route)
    with connection.getresponse() as reply:
        kind, body = reply.headers.get_content_type(), reply.read()
    connection.close()
    keys = sorted(json.loads(body)) if kind == "application/json" else []
    return {"status": reply.status, "type": kind, "keys": keys}


def package():
    from relaxpq import csgraph

    installed = metadata.distribution("relaxpq")
    points = {point.group: point for point in installed.entry_points}
    backend = points["networkx.backends"].load()
    declared = points["networkx.backend_info"].load()()["functions"]
    return {
        "extras": sorted(installed.metadata.get_all("Provides-Extra")),
        "entry_points": sorted(f"{point.group} {point.name}" for point in installed.entry_points),
        "networkx": sorted(name for name in declared if callable(getattr(backend, name, None))),
        "csgraph": sorted(name for name in vars(csgraph) if name in csgraph.__all__),
        "datasets": rq.datasets.names(),
    }


def breaks(old, new, where=""):
    """Says what `new` has lost or changed. A dict or a list may gain entries."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{where} {key} is gone"
            elif key == "parameters":
                yield from _parameter_breaks(value, new[key], where)
            else:
                yield from breaks(value, new[key], f"{where} {key}")
    elif isinstance(old, list) and isinstance(new, list):
        yield from (f"{where} has lost {item}" for item in old if item not in new)
    elif old != new:
        yield f"{where} was {old}, and is {new}"


def _parameter_breaks(old, new, where):
    before, after = ({parameter["name"]: parameter for parameter in side} for side in (old, new))
    for name, parameter in before.items():
        if parameter["required"] and name in after:
            # It may gain a default.
            after[name] = after[name] | {key: parameter[key] for key in ("required", "default")}
    yield from breaks(before, after, where)
    for name, parameter in after.items():
        if name not in before and parameter["required"]:
            yield f"{where} now requires {name}"
    positions = [name for name in before if before[name]["by_position"]]
    moved = [name for name in after if after[name]["by_position"]][: len(positions)] != positions
    if moved or [name for name in after if name in before] != [n for n in before if n in after]:
        yield f"{where} has its parameters in another order"
