"""Writes the index of public names in docs/python.md, from the docstrings.

After adding a name or changing a summary: `python tests/docs/name_index.py`.
"""

import inspect
from pathlib import Path

import relaxpq as rq
from relaxpq import csgraph

PAGE = Path(__file__).parents[2] / "docs" / "python.md"
HEADER = "| Name | Summary |\n|---|---|\n"


def public():
    """Each function, class, method and property, by its name in `relaxpq`."""
    found = {}
    for module in (rq, rq.check, rq.generate, rq.datasets, csgraph):
        for name in sorted(module.__all__):
            # The names that `csgraph` does not hold itself are scipy's.
            if callable(value := vars(module).get(name)):
                path = f"{module.__name__}.{name}".removeprefix("relaxpq.")
                found |= {path: value, **_members(path, value)}
    return found


def _members(path, kind):
    return {
        f"{path}.{name}": getattr(kind, name)
        for name, member in (vars(kind) if isinstance(kind, type) else {}).items()
        if not name.startswith("_")
        and (isinstance(member, property | classmethod) or callable(member))
    }


def updated_page():
    """The index is the last thing on the page."""
    before, header, _ = PAGE.read_text(encoding="utf-8").partition(HEADER)
    assert header
    summaries = {name: inspect.getdoc(value).splitlines()[0] for name, value in public().items()}
    return before + header + "".join(f"| `{name}` | {text} |\n" for name, text in summaries.items())


if __name__ == "__main__":
    PAGE.write_text(updated_page(), encoding="utf-8", newline="\n")
