"""Records the installed release in a folder named for its version, which then never changes.

With the release's wheel and all its extras installed: `python tests/release/record.py`.
"""

import json
import pickle
from pathlib import Path

import interface
import samples

import relaxpq as rq


def as_lines(value, indent=""):
    """JSON with a line for each name or parameter, so that it can be read."""
    line, inner = json.dumps(value), indent + " "
    if isinstance(value, dict) and "name" not in value and len(line) > 100:
        rows = [f"{inner}{json.dumps(key)}: {as_lines(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + json.dumps(item) for item in value) + f"\n{indent}]"
    return line


def main():
    folder = Path(__file__).with_name(rq.__version__)
    for part in ("graphs", "indexes", "pickles"):
        (folder / part).mkdir(parents=True)
    (folder / "interface.json").write_text(as_lines(interface.describe()) + "\n", encoding="ascii")
    objects = samples.objects()
    for name, graph in objects["graphs"].items():
        rq.write(graph, folder / "graphs" / f"{name}.rpq")
    for name, index in objects["indexes"].items():
        index.save(folder / "indexes" / f"{name}.index")
    rq.write(objects["links"]["graph"], folder / "graphs" / "links.rpq")
    for name in ("index", "barred index"):
        objects["links"][name].save(folder / "indexes" / f"{name.replace(' ', '-')}.rpd")
    rq.write(objects["maps"]["graph"], folder / "graphs" / "map.rpq")
    objects["maps"]["index"].save(folder / "indexes" / "map.rpd")
    for name, group in {**objects, "callables": samples.callables()}.items():
        (folder / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(group, protocol=4))


if __name__ == "__main__":
    main()
