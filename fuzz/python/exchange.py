"""Fuzzes the parser of one exchange format. Any bytes must give a graph or a `FormatError`.

    pip install atheris
    python fuzz/python/exchange.py gml -max_total_time=60

The format is one of `SEEDS`, or `detect` for files with no name. Other arguments go to libFuzzer.
"""

import re
import sys
import tempfile
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["relaxpq._files.formats"]):
    import relaxpq as rq

SAMPLES = Path(__file__).parents[2] / "tests" / "fixtures" / "exchange"
SEEDS = {path.suffix[1:]: path for path in SAMPLES.iterdir()}
# Pajek may claim 2^27 vertices, which is within the limit, but slow.
LARGE_CLAIM = re.compile(rb"(?i)vertices\W+(\d{6,9}\b|[\d.]+e)")


def main() -> None:
    name, *flags = sys.argv[1:]
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as folder:
        path, corpus = Path(folder, "input"), Path(folder, "corpus")
        corpus.mkdir()
        for seed in SEEDS.values() if name == "detect" else [SEEDS[name]]:
            (corpus / seed.name).write_bytes(seed.read_bytes())

        def read(content: bytes) -> None:
            if LARGE_CLAIM.search(content):
                return
            path.write_bytes(content)
            try:
                graph = rq.read(path, format=None if name == "detect" else name, threads=1)
            except rq.FormatError:
                return
            assert len(graph.ids) == graph.num_vertices

        atheris.Setup([sys.argv[0], str(corpus), *flags], read)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
