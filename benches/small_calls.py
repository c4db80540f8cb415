"""Calls on a graph of five vertices, which are all overhead, beside another release."""

from beside import Interpreter
from harness import Contest

REPEATS = 500
SETUP = """
graph = rq.Graph.from_edges([0, 1, 2, 3, 0], [1, 2, 3, 4, 4], [1, 2, 3, 4, 20])
index = rq.DistanceIndex(graph)
"""
CALLS = {
    "route": "rq.route({}, 0, 4).distance",
    "shortest_paths": "rq.shortest_paths({}, 0).distances[4]",
    "pair_distances": "rq.pair_distances({}, 0, 4)",
    "distance_matrix": "rq.distance_matrix({}, [0, 1], [3, 4])[0, 1]",
    "routes": "rq.routes({}, [0, 1], [4, 3]).distances[0]",
    "skim": "rq.skim({}, [0], [4], [[1, 1, 1, 1, 1]])[0][0, 0]",
    "link_loads": "rq.link_loads({}, [0, 1], [4, 3], 10).loads[0]",
    "nearest": "rq.nearest({}, [0, 1], [4])[1][0, 0]",
    "within": "rq.within({}, 0, 10).distances[-1]",
}


def main() -> None:
    contest = Contest(__doc__, ["graph", "index"])
    contest.parser.add_argument("--beside", required=True, metavar="PYTHON", help="has the other")
    options = contest.start()
    interpreters = {"ours": Interpreter(), "theirs": Interpreter(options.beside)}
    for interpreter in interpreters.values():
        interpreter.run(SETUP)
    for network in options.graphs:
        for name, call in CALLS.items():
            entries = {
                who: it.entry(call.format(network), REPEATS) for who, it in interpreters.items()
            }
            seconds = contest.race(f"{network}, {name}", entries, lambda found: found == 10)
            ours = 1e6 * seconds["ours"] / REPEATS
            ratio = seconds["theirs"] / seconds["ours"]
            contest.note(f"`{name}`", network, f"{ours:.1f} µs, {ratio:.2f}×")
    contest.finish()


if __name__ == "__main__":
    main()
