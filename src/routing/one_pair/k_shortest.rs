//! The k shortest loopless paths, by Yen's method with Lawler's partition.
//!
//! The paths that are left fall into spurs: for each accepted path and each of its vertices, those
//! that leave it there. A spur has a lower bound, and is searched only while that is the least, and
//! only a little beyond it. So most spurs cost one look at a row, and one with no path floods
//! nothing.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::route::{Route, arcs_through};
use super::spur::{self, Estimates, Outcome, Path, Spur, Ties};
use crate::distance::{DistanceType, WideMetric};
use crate::graph::{self, with_rows};
use crate::memory::{self, Grow};
use crate::paths::walk;
use crate::routing::local_search::{DistancesOnly, LocalSearch, Started};
use crate::routing::router::{Router, with_metric};
use crate::runtime::{Team, Worker};
use crate::{Error, Graph, Result, Runtime};

/// Spurs that are searched side by side. It is fixed, so that ties fall the same on any threads.
const AT_ONCE: usize = 64;
/// Edges that pay for one more thread.
const EDGES_PER_THREAD: usize = 20_000;

impl Router<'_> {
    /// Up to `k` paths that repeat no vertex, shortest first. Parallel arcs make different paths.
    pub fn k_shortest_paths<T: DistanceType>(
        &self,
        source: u32,
        target: u32,
        k: usize,
        runtime: &Runtime,
    ) -> Result<Vec<Route<T>>> {
        self.refuse_negative()?;
        self.check_type::<T>()?;
        self.graph.check_vertices("vertex", &[source, target])?;
        let team = runtime.fastest_team(self.graph.num_edges() / EDGES_PER_THREAD);
        let attempt = |reverse: &graph::Reverse| {
            with_metric!(self, |M| self.yen::<M, T>(reverse, [source, target], k, &team, runtime))
        };
        match attempt(&*self.cache.incoming.reverse(&self.graph, runtime)?) {
            Ok(Some(routes)) => Ok(routes),
            Err(error) if error != Error::NegativeWeight => Err(error),
            _ => attempt(&*self.cache.incoming.renew_reverse(&self.graph, runtime)?)?
                .ok_or_else(Error::changed),
        }
    }

    /// `None` if `reverse` has weights that are out of date.
    fn yen<M: WideMetric, T: DistanceType>(
        &self,
        reverse: &graph::Reverse,
        [source, target]: [u32; 2],
        k: usize,
        team: &Team,
        runtime: &Runtime,
    ) -> Result<Option<Vec<Route<T>>>> {
        let mut memory = self.take_memory()?;
        let turned = reverse.view()?;
        let worker = team.leader();
        if turned.weights.is_float() != M::IS_FLOAT {
            return Ok(None);
        }
        let Started { search: mut backward, mut parents, .. } =
            memory.start::<M>(&turned, target, None, &worker)?;
        backward.finish(Some(&[source]), &mut parents)?;
        let mut paths = Vec::new();
        if k > 0 && backward.key(source) < backward.ceiling {
            let vertices = walk(source, target, parents.0, &worker)?;
            let mut ranking = Ranking::new(&self.graph, source, M::ceiling(self.limit));
            ranking.accept::<M>(arcs_through(&self.graph, &vertices)?, None)?;
            while ranking.paths.len() < k && ranking.accept_next(&mut backward, team)? {
                runtime.report(ranking.paths.len(), k);
            }
            paths = ranking.paths;
        }
        let is_current = reverse.agrees_with(&self.graph, backward.touched())?;
        drop(backward);
        self.give_back(memory);
        // Estimates are summed from the other end, so floats may have come a last bit out of order.
        paths.sort_by_key(|path| path.keys[path.arcs.len()]);
        let mut routes = memory::with_capacity(paths.len())?;
        for path in paths.into_iter().filter(|_| is_current) {
            routes.extend(self.route_along(source, path.arcs)?);
        }
        Ok(is_current.then_some(routes))
    }
}

/// The shortest path of a spur.
struct Candidate {
    arcs: Vec<usize>,
    spur: usize,
}

struct Ranking<'a> {
    graph: &'a Graph<'a>,
    source: u32,
    ceiling: u64,
    paths: Vec<Path>,
    spurs: Vec<Spur>,
    /// A lower bound and a spur, for each whose shortest path is not known.
    open: BinaryHeap<Reverse<(u64, usize)>>,
    /// By length, and then by spur.
    candidates: BTreeMap<(u64, usize), Candidate>,
}

impl<'a> Ranking<'a> {
    fn new(graph: &'a Graph<'a>, source: u32, ceiling: u64) -> Self {
        let (paths, spurs, open, candidates) = Default::default();
        Self { graph, source, ceiling, paths, spurs, open, candidates }
    }

    /// Adds a path, and splits what is left of the spur that it came from.
    fn accept<M: WideMetric>(&mut self, arcs: Vec<usize>, from: Option<usize>) -> Result<()> {
        let path = with_rows!(self.graph, |rows| Path::new::<_, _, M>(rows, self.source, arcs))?;
        let first = from.map_or(0, |spur| self.spurs[spur].position);
        let mut banned =
            from.map_or_else(Vec::new, |spur| std::mem::take(&mut self.spurs[spur].banned));
        let count = path.arcs.len();
        self.open.try_reserve(count).map_err(|_| memory::out_of_memory::<Spur>(count))?;
        for position in first..count {
            banned.try_push(path.arcs[position])?;
            self.open.push(Reverse((0, self.spurs.len())));
            self.spurs.try_push(Spur {
                path: self.paths.len(),
                position,
                banned: std::mem::take(&mut banned),
            })?;
        }
        self.paths.try_push(path)
    }

    fn ties<M: WideMetric>(&self) -> Ties {
        Ties::along::<M>(&self.paths[0])
    }

    /// Gives false if no path is left.
    fn accept_next<M: WideMetric>(
        &mut self,
        backward: &mut LocalSearch<M>,
        team: &Team,
    ) -> Result<bool> {
        loop {
            let best = match self.candidates.first_key_value() {
                Some((&(key, _), _)) => self.ties::<M>().least_with(key),
                None => self.ceiling,
            };
            let Some(&Reverse((least, _))) = self.open.peek().filter(|open| open.0.0 < best) else {
                break;
            };
            // Twice as far beyond the shortest path, so that no spur is searched many times.
            let shortest = self.paths[0].keys[self.paths[0].arcs.len()];
            let excess = (M::float(least) - M::float(shortest)).max(0.0);
            let further = if M::IS_FLOAT {
                M::extend(least, excess)
            } else {
                M::extend(least, excess as i64)
            };
            self.search_spurs(further.min(best), best, backward, team)?;
        }
        let Some((_, Candidate { arcs, spur })) = self.candidates.pop_first() else {
            return Ok(false);
        };
        self.accept::<M>(arcs, Some(spur)).map(|()| true)
    }

    fn search_spurs<M: WideMetric>(
        &mut self,
        bound: u64,
        best: u64,
        backward: &mut LocalSearch<M>,
        team: &Team,
    ) -> Result<()> {
        while backward.settled_below().is_some_and(|settled| settled <= M::float(bound)) {
            backward.step(&mut DistancesOnly)?;
        }
        let as_key =
            |settled: f64| if M::IS_FLOAT { settled.to_bits() } else { settled as i64 as u64 };
        let settled = backward.settled_below().map(as_key);
        let estimates = Estimates { table: backward.table(), settled, ties: self.ties::<M>() };
        let mut due = Vec::new();
        while due.len() < AT_ONCE
            && self.open.peek().is_some_and(|open| open.0.0 <= bound && open.0.0 < best)
        {
            due.extend(self.open.pop().map(|Reverse((_, spur))| spur));
        }
        let search = |&spur: &usize, worker: &Worker| {
            let spur = &self.spurs[spur];
            with_rows!(self.graph, |rows| spur::search(
                rows,
                &self.paths[spur.path],
                spur,
                &estimates,
                bound,
                worker
            ))
        };
        let outcomes = team.map(due.iter(), search)?;
        for (spur, outcome) in due.into_iter().zip(outcomes) {
            match outcome {
                Outcome::Found { key, arcs } => {
                    drop(self.candidates.insert((key, spur), Candidate { arcs, spur }))
                }
                Outcome::AtLeast(key) => self.open.push(Reverse((key, spur))),
                Outcome::NoPath => {}
            }
        }
        Ok(())
    }
}
