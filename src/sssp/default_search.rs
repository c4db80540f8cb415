//! What [`Method::Auto`](super::Method::Auto), and so Python's `shortest_paths`, runs where no
//! weight is negative: Δ-stepping with work stealing, unless the graph is tiny. Where the weights
//! are all the same, it runs `breadth_first` instead.

use super::delta_stepping::work_stealing;
use super::dijkstra;
use crate::distance::Metric;
use crate::runtime::Team;
use crate::search::{Stats, Table, Ticket};
use crate::{Graph, Result};

/// Below this many edges, setting up buckets costs more than it saves.
const TINY: usize = 2000;

pub(super) fn run<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
    team: &Team,
) -> Result<Stats> {
    if graph.num_edges() < TINY {
        return dijkstra::run(graph, table, sources, &team.leader());
    }
    work_stealing::run(graph, table, sources, None, team)
}
