"""Full-size jobs and a tenth of each, through the command line, which checks them.

It prints each phase's seconds and the peak memory so far. It needs 3 GB of disk and 4 GB of memory.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

METHODS = ("auto", "dijkstra", "delta-stepping --strategy channels", "multiqueue", "bellman-ford")


def phases(command: str, *names: str) -> str:
    output = subprocess.run(
        [sys.executable, "-m", "relaxpq", *command.split()],
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    found = re.findall(r"^(\w+) +([\d.]+) s +peak memory +(\d+)", output, re.MULTILINE)
    return "; ".join(
        f"{name} {float(time):.2f} s, {peak} MiB" for name, time, peak in found if name in names
    )


def jobs(share: int, folder: Path) -> dict[str, str]:
    road, dag, queries = (folder / name for name in ("road.gr", "dag.gra", "dag.que"))
    phases(f"generate road:n={24_000_000 // share} {road}")
    rows = {"road, 24 million vertices, as DIMACS": phases(f"sssp {road} --check", "read", "solve")}
    phases(f"convert {road} {road}.rpq")
    for method in METHODS[1:]:
        rows[f"the same, {method}"] = phases(f"sssp {road}.rpq --method {method} --check", "solve")
    rows["geometric, 10 million"] = phases(
        f"sssp geometric:n={10_000_000 // share} --check", "generate", "solve"
    )
    for path in folder.iterdir():
        path.unlink()
    for n, degree, filters in [
        (1_000_000, 200, ("--no-filters", "--filters")),
        (500_000, 1000, ("--no-filters",)),
    ]:
        phases(f"generate dag:n={n // share},max_degree={degree} {dag} --queries 1000")
        for flag in filters:
            command = f"reach {dag} {queries} {flag}"
            rows[f"dag({n:,}, {degree}) as .gra, {flag}"] = phases(
                command + " --check --sample 1", "read", "label", "query"
            )
    return rows


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tenth, full = (jobs(share, Path(folder)) for share in (10, 1))
    print("| Job | Full size | A tenth of the vertices |\n|---|---|---|")
    for name in full:
        print(f"| {name} | {full[name]} | {tenth[name]} |")


if __name__ == "__main__":
    main()
