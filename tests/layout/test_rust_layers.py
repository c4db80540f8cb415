"""The crate's files import one way, as docs/architecture.md says."""

import graphlib
import re
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[2] / "src"
# A module may import from those on earlier lines, and from itself.
LAYERS = [
    ["error", "lanes", "random", "select", "sync", "vectors"],
    ["memory"],
    ["runtime"],
    ["graph"],
    ["distance", "multiqueue", "generate", "dag"],
    ["io", "search", "reach"],
    ["paths", "maps"],
    ["sssp"],
    ["routing"],
    ["hierarchy"],
    ["python"],
]
MOST_FILES = 13


def code_of(path):
    """Without comments and unit tests."""
    text = path.read_text(encoding="utf-8").split("]\nmod tests {")[0]
    return re.sub(r"//.*", "", text)


def module_of(path):
    parts = path.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


CODE = {module_of(p): code_of(p) for p in SOURCE.rglob("*.rs") if not p.stem.endswith("_tests")}
USE = re.compile(r"^\s*(pub(?:\(.*?\))? )?use ([^;]*);", re.MULTILINE)


def expand(tree):
    """The paths of `a::{b, c::{d, e}}`."""
    while inner := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        names = [inner[1] + name.strip() for name in inner[2].split(",") if name.strip()]
        tree = tree.replace(inner[0], ",".join(names), 1)
    return [path.strip().split(" as ")[0].removesuffix("::self") for path in tree.split(",")]


def absolute(path, module):
    """`None` for a path into another crate."""
    first, *rest = path.split("::")
    if first == "super" and rest[0] == "super":
        return absolute("::".join(rest), module[:-1])
    start = {"crate": (), "self": module, "super": module[:-1]}.get(first, (*module, first))
    return (*start, *rest) if start in CODE else None


def home(path):
    """The module that defines the item, behind any re-exports."""
    depth = max(depth for depth in range(len(path) + 1) if path[:depth] in CODE)
    module, rest = path[:depth], path[depth:]
    for public, tree in USE.findall(CODE[module]):
        for exported in expand(tree) if public and rest else []:
            if exported.split("::")[-1] == rest[0] and (found := absolute(exported, module)):
                return home((*found, *rest[1:]))
    return module


def imports(module):
    """What it uses, which leaves out what it only exports again."""
    code = CODE[module]
    paths = [path for public, tree in USE.findall(code) if not public for path in expand(tree)]
    paths += re.findall(r"\b(?:crate|super)(?:::\w+)+", USE.sub("", code))
    homes = {home(found) for path in paths if (found := absolute(path, module))}
    # The root defines nothing: a path that ends there is an inline module's `super`.
    return homes - {module, ()}


IMPORTS = {module: imports(module) for module in CODE if module}


def test_imports_are_traced_through_re_exports():
    found = IMPORTS["sssp", "dijkstra"]
    assert {("search", "table"), ("graph", "view"), ("runtime", "worker"), ("error",)} <= found


def test_each_folder_imports_only_from_lower_layers():
    layer = {name: number for number, names in enumerate(LAYERS) for name in names}
    upward = [
        f"{'/'.join(module)} imports {'/'.join(other)}"
        for module, others in IMPORTS.items()
        for other in others
        if other[0] != module[0] and layer[other[0]] >= layer[module[0]]
    ]
    assert upward == []


def test_no_files_import_each_other():
    try:
        graphlib.TopologicalSorter(IMPORTS).prepare()
    except graphlib.CycleError as error:
        pytest.fail(" <- ".join("/".join(module) for module in error.args[1]))


def test_only_the_bindings_know_of_python():
    users = {module[:1] for module, code in CODE.items() if re.search(r"\b(pyo3|numpy)::", code)}
    assert users == {("python",)}


def test_no_folder_is_crowded():
    folders = {path.parent for path in SOURCE.rglob("*.rs")}
    assert [folder for folder in folders if len(list(folder.glob("*.rs"))) > MOST_FILES] == []
