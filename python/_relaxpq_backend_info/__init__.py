"""What NetworkX reads about the backend whenever it is imported. So this imports nothing."""

FUNCTIONS = """
all_pairs_bellman_ford_path all_pairs_bellman_ford_path_length all_pairs_dijkstra
all_pairs_dijkstra_path all_pairs_dijkstra_path_length all_pairs_shortest_path
all_pairs_shortest_path_length ancestors astar_path astar_path_length bellman_ford_path
bellman_ford_path_length betweenness_centrality bidirectional_dijkstra bidirectional_shortest_path
closeness_centrality dag_longest_path descendants dijkstra_path dijkstra_path_length
edge_betweenness_centrality harmonic_centrality has_path multi_source_dijkstra
multi_source_dijkstra_path multi_source_dijkstra_path_length shortest_path shortest_path_length
shortest_simple_paths single_source_bellman_ford single_source_bellman_ford_path
single_source_bellman_ford_path_length single_source_dijkstra single_source_dijkstra_path
single_source_dijkstra_path_length single_source_shortest_path single_source_shortest_path_length
transitive_reduction voronoi_cells
"""


def get_info() -> dict[str, object]:
    return {
        "backend_name": "relaxpq",
        "project": "relaxpq",
        "package": "relaxpq",
        "short_summary": "Exact parallel shortest paths and reachability.",
        "functions": {name: {} for name in FUNCTIONS.split()},
    }
