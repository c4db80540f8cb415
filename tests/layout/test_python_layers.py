"""Imports in the package go one way, and no folder is crowded. Imports in functions count too."""

import ast
from graphlib import TopologicalSorter

import pytest
from support import ROOT

PACKAGE = ROOT / "python" / "relaxpq"

# Each part may import from itself, and from the rows above its own.
LAYERS = [
    ["_core", "_pickled_names"],
    ["_support"],
    ["_graph"],
    ["_network"],
    ["_plans"],
    ["_files", "_paths", "generate"],
    ["_dag", "datasets"],
    ["_index"],
    ["_routing"],
    ["_centrality", "_maps"],
    ["check", "_interop"],
    ["csgraph", "_view"],
    ["_cli"],
    ["sweep"],
    ["__init__", "__main__"],
]
FILE_LAYERS = [
    ["streams", "options"],
    ["table"],
    ["formats"],
    ["reading", "queries", "demand", "downloads"],
    ["writing", "points"],
    ["__init__"],
]
"""The same, inside `_files`."""

MOST_FILES = 13
"""In one folder, apart from `__init__.py`."""


def file_of(module):
    path = PACKAGE.parent.joinpath(*module.split("."))
    candidates = path / "__init__.py", path.with_suffix(".py"), path.with_suffix(".pyi")
    # Compared by name, since some file systems take `Graph` for `graph`.
    return next((file for file in candidates if str(file) in FILES), None)


def imports_of(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (file_of(alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = file.relative_to(PACKAGE.parent).parts[: -node.level] if node.level else ()
            module = ".".join(filter(None, [*package, node.module]))
            yield from (file_of(f"{module}.{a.name}") or file_of(module) for a in node.names)


FILES = {str(file): file for file in [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pyi")]}
IMPORTS = {file: set(imports_of(file)) - {None} for file in FILES.values()}


@pytest.mark.parametrize(
    ("folder", "layers"),
    [(PACKAGE, LAYERS), (PACKAGE / "_files", FILE_LAYERS)],
    ids=["all", "files"],
)
def test_imports_go_one_way(folder, layers):
    rows = {part: row for row, parts in enumerate(layers) for part in parts}
    parts = {
        file: file.relative_to(folder).with_suffix("").parts[0]
        for file in IMPORTS
        if folder in file.parents
    }
    assert set(parts.values()) == set(rows)
    crossings = [
        (file, other)
        for file in parts
        for other in IMPORTS[file] & parts.keys()
        if parts[other] != parts[file]
    ]
    assert crossings
    assert [(a, b) for a, b in crossings if rows[parts[b]] >= rows[parts[a]]] == []


def test_no_files_import_each_other():
    # A circle raises `graphlib.CycleError`, which lists its files.
    order = list(TopologicalSorter(IMPORTS).static_order())
    assert order.index(PACKAGE / "_core.pyi") < order.index(PACKAGE / "__init__.py")


def test_no_folder_is_crowded():
    folders = {file.parent for top in (PACKAGE, ROOT / "tests") for file in top.rglob("*.py")}
    counts = {
        folder: len([*folder.glob("*.py")]) - (folder / "__init__.py").exists()
        for folder in folders
    }
    assert {folder: count for folder, count in counts.items() if count > MOST_FILES} == {}
