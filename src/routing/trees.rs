//! What needs each source's tree of paths: the paths themselves, sums along them, and loads.
//!
//! A tree comes from one thread's search, so it is the same whatever else is going on. With
//! negative weights it comes from a search of the whole graph.

use super::local_search::{SearchMemory, Started};
use super::pairs::Pairs;
use super::router::{Router, with_metric};
use crate::distance::{DistanceType, Number, WideMetric, convert_number};
use crate::memory;
use crate::paths::{ExactSums, Fixed, Tree, find_forest};
use crate::runtime::Worker;
use crate::sssp::{self, Method, Query};
use crate::{Error, Result, Runtime, Threads};

/// A path for each pair, one after another.
pub struct Paths<T> {
    /// Of each pair.
    pub distances: Vec<T>,
    /// How many arcs each has.
    pub lengths: Vec<i64>,
    /// Their positions in the graph.
    pub arcs: Vec<i64>,
}

impl Router<'_> {
    /// The shortest path of each pair.
    #[doc(hidden)]
    pub fn paths<T: DistanceType>(&self, pairs: Pairs, runtime: &Runtime) -> Result<Paths<T>> {
        self.check_type::<T>()?;
        pairs.check(&self.graph)?;
        let mut distances = memory::zeroed(pairs.targets.len())?;
        let mut lengths = memory::zeroed(pairs.targets.len())?;
        let mut pieces = memory::collect(pairs.sources.iter().map(|_| Vec::new()))?;
        let (mut free_distances, mut free_lengths) = (&mut distances[..], &mut lengths[..]);
        let jobs = pieces.iter_mut().enumerate().map(|(at, arcs)| {
            let count = ..pairs.span(at).len();
            (at, free_distances.split_off_mut(count).zip(free_lengths.split_off_mut(count)), arcs)
        });
        self.side_by_side(jobs, runtime, |(at, rows, arcs), memory, worker| {
            let ((distances, lengths), targets) =
                (rows.ok_or_else(Error::misfit)?, &pairs.targets[pairs.span(at)]);
            let tree = self.tree(pairs.sources[at], targets, distances, memory, worker)?;
            for (&target, length) in targets.iter().zip(lengths) {
                let known = arcs.len();
                tree.arcs_to(tree.node_of(target).unwrap_or(0), arcs)?;
                *length = (arcs.len() - known) as i64;
                worker.tick(arcs.len() - known)?;
            }
            Ok(())
        })?;
        let team = runtime.streaming_team(pieces.iter().map(Vec::len).sum());
        Ok(Paths { distances, lengths, arcs: team.concatenate(pieces)? })
    }

    /// Fills a matrix of `distances`, and for each of `values`, which go by arc, one of `sums`.
    #[doc(hidden)]
    pub fn skim<T: DistanceType>(
        &self,
        [sources, targets]: [&[u32]; 2],
        values: &[&[f64]],
        distances: &mut [T],
        sums: &mut [&mut [f64]],
        runtime: &Runtime,
    ) -> Result<()> {
        self.check_type::<T>()?;
        self.graph.check_vertices("source", sources)?;
        self.graph.check_vertices("target", targets)?;
        let fits = Some(distances.len()) == sources.len().checked_mul(targets.len())
            && values.len() == sums.len()
            && values.iter().all(|values| values.len() == self.graph.num_edges())
            && sums.iter().all(|sums| sums.len() == distances.len());
        if !fits {
            return Err(Error::misfit());
        }
        let width = targets.len().max(1);
        let mut sum_rows: Vec<_> = sums.iter_mut().map(|sums| sums.chunks_mut(width)).collect();
        let jobs = sources.iter().zip(distances.chunks_mut(width)).map(|(&source, distances)| {
            (source, distances, sum_rows.iter_mut().filter_map(Iterator::next).collect::<Vec<_>>())
        });
        self.side_by_side(jobs, runtime, |(source, distances, sum_rows), memory, worker| {
            let tree = self.tree(source, targets, distances, memory, worker)?;
            for (values, row) in values.iter().zip(sum_rows) {
                let by_node = tree.sums(values)?;
                for ((sum, &target), distance) in row.iter_mut().zip(targets).zip(&*distances) {
                    // With negative weights, the tree may pass through a target beyond the limit.
                    let node = tree.node_of(target).filter(|_| *distance != T::NO_PATH);
                    *sum = node.map_or(f64::NAN, |node| by_node[node]);
                }
            }
            Ok(())
        })
    }

    /// Adds each pair's amount, a whole number of units, to the arcs of its path. The last of
    /// `loads` is for the pairs that have none.
    #[doc(hidden)]
    pub fn load(
        &self,
        pairs: Pairs,
        amounts: &[f64],
        loads: ExactSums,
        runtime: &Runtime,
    ) -> Result<()> {
        pairs.check(&self.graph)?;
        let unrouted = self.graph.num_edges();
        if amounts.len() != pairs.targets.len() || loads.len() != unrouted + 1 {
            return Err(Error::misfit());
        }
        self.side_by_side(0..pairs.sources.len(), runtime, |at, memory, worker| {
            let (targets, amounts) = (&pairs.targets[pairs.span(at)], &amounts[pairs.span(at)]);
            let tree = self.tree::<f64>(pairs.sources[at], targets, &mut [], memory, worker)?;
            let (nodes, mut lost) = (tree.nodes(), Fixed::default());
            let mut below = memory::zeroed::<Fixed>(nodes.len())?;
            for (&target, &amount) in targets.iter().zip(amounts) {
                *tree.node_of(target).map_or(&mut lost, |node| &mut below[node]) +=
                    ExactSums::fixed(amount);
            }
            for (at, node) in nodes.iter().enumerate().skip(1).rev() {
                let carried = below[at];
                below[node.parent as usize] += carried;
            }
            for (at, (node, &amount)) in nodes.iter().zip(&below).enumerate().skip(1) {
                loads.prefetch(nodes.get(at + 16).map_or(unrouted, |later| later.arc));
                loads.add(node.arc, amount)?;
            }
            loads.add(unrouted, lost)
        })
    }

    /// The tree of the paths to `targets`. Their distances go in `distances`, if that is not empty.
    fn tree<'m, T: DistanceType>(
        &self,
        source: u32,
        targets: &[u32],
        distances: &mut [T],
        memory: &'m mut SearchMemory,
        worker: &Worker,
    ) -> Result<&'m Tree> {
        let mut write = |distance_of: &dyn Fn(u32) -> Option<Number>| {
            for (slot, &target) in distances.iter_mut().zip(targets) {
                *slot = distance_of(target).map_or(Ok(T::NO_PATH), convert_number)?;
            }
            Ok(())
        };
        match self.graph.summary.has_negative {
            true => self.grow_signed(source, targets, &mut write, memory, worker),
            false => {
                with_metric!(self, |M| self.grow::<M>(source, targets, &mut write, memory, worker))
            }
        }?;
        Ok(memory.last_tree())
    }

    fn grow<M: WideMetric>(
        &self,
        source: u32,
        targets: &[u32],
        write: &mut WriteDistances,
        memory: &mut SearchMemory,
        worker: &Worker,
    ) -> Result<()> {
        let Started { mut search, mut parents, tree } =
            memory.start::<M>(&self.graph, source, self.limit, worker)?;
        search.finish(Some(targets), &mut parents)?;
        let is_reached = |target: u32| search.key(target) < search.ceiling;
        if !M::IS_FLOAT
            && targets
                .iter()
                .any(|&target| M::integer(search.key(target)) == i64::MAX && is_reached(target))
        {
            return Err(Error::Overflow);
        }
        write(&|target| is_reached(target).then(|| M::number(search.key(target))))?;
        let reached = targets.iter().copied().filter(|&target| is_reached(target));
        tree.grow(&self.graph, source, reached, parents.0, worker)
    }

    fn grow_signed(
        &self,
        source: u32,
        targets: &[u32],
        write: &mut WriteDistances,
        memory: &mut SearchMemory,
        worker: &Worker,
    ) -> Result<()> {
        let (sources, stop_check) = ([source], worker.stop_check());
        let runtime = Runtime::new(Threads::Exactly(1)).with_interrupt(&stop_check);
        let mut query = Query::new(&sources);
        query.integers = !self.graph.weights.is_float();
        let all = sssp::solve(&self.graph, &query, Method::Auto, &runtime)?.distances;
        let parents = find_forest(&self.graph, &sources, all.as_slice(), &runtime.solo())?;
        let distance_of =
            |target: u32| all.get(target).filter(|distance| distance.is_within(self.limit));
        write(&distance_of)?;
        let reached = targets.iter().copied().filter(|&target| distance_of(target).is_some());
        memory.tree().grow(
            &self.graph,
            source,
            reached,
            &parents.ok_or_else(Error::changed)?,
            worker,
        )
    }
}

/// Takes a way to look up the distance of each target.
type WriteDistances<'a> = dyn FnMut(&dyn Fn(u32) -> Option<Number>) -> Result<()> + 'a;
