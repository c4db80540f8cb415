//! The private extension module, and the only code that knows of Python: it converts arguments,
//! lets go of the GIL, calls a kernel and maps its errors. `relaxpq/_core.pyi` describes it.

mod arrays;
mod ballast;
mod call;
mod dag;
mod dependencies;
mod dicts;
mod files;
mod generate;
mod graph;
mod places;
mod queue;
mod routing;
mod sssp;

use pyo3::prelude::*;

#[pymodule(gil_used = false)]
mod _core {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        call::{available_cores, count_work, stop_idle_threads, switch_meter},
        dag::{Reach, build_index, dfs_labels, relatives, strong_components, topological_order},
        dependencies::{longest_path, relative_counts, transitive_reduction},
        dicts::dict_of,
        dicts::hold_the_same,
        dicts::total_length,
        files::bytes::{Gunzip, checksum},
        files::format::{format_adjacency, format_table},
        files::maps::{OsmExtract, first_equal, first_near, line_lengths, read_wkb},
        files::parse::{
            read_coordinates, read_gra, read_metis, read_rows, read_table, read_weights,
        },
        generate::{geometric, kronecker, random_dag, road},
        graph::{Csr, from_edges, from_links, from_raster, spread},
        places::{SegmentTree, draw_courses, fill_best, outline_areas, turn_states},
        queue::{Queue, QueueTrial},
        routing::centrality::{add_betweenness, closeness},
        routing::distances::{Neighbourhoods, crowds, nearest, sum_within, within},
        routing::fans::{add_loads, fill_fans, paths},
        routing::index::{Dissection, Queries, Shape},
        routing::paths::{k_shortest_paths, origins, parent_arcs, route, sums_down},
        sssp::{Method, predecessors, solve, walk_back},
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("BETWEENNESS_BATCH", crate::routing::BETWEENNESS_BATCH)?;
        module.add("CROWD", crate::routing::sum_within::CROWD)?;
        module.add("LANES", crate::lanes::Lanes::COUNT)?;
        module.add("MAX_LABELS", crate::reach::MAX_LABELS)?;
        module.add("MAX_SUB_QUEUES", crate::multiqueue::MAX_SUB_QUEUES)?;
        module.add("MAX_THREADS", crate::MAX_THREADS)?;
        module.add("MAX_VERTICES", crate::MAX_VERTICES)
    }
}
