//! A graph that is searched again and again keeps a copy of itself in which a search touches less
//! memory: renumbered, so that vertices which are near each other in the graph are so in memory; or
//! among hubs, where nothing is near, pruned of the edges that no shortest path has.
//!
//! The copy is made only once the searches so far have cost over ten times as much as it will.
//! Each use first checks that the arrays are unchanged. If it proves no faster, it is dropped for
//! good. None of this changes a distance.

mod pruned;
mod renumbered;
mod sketch;

use std::mem::{Discriminant, discriminant};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use self::pruned::Pruned;
use self::renumbered::Renumbered;
use self::sketch::{SKETCHES, Sketch};
use super::{Method, Query, Solution};
use crate::runtime::{Team, try_lock};
use crate::search::Detail;
use crate::{Error, Graph, Result, Runtime, Weights, memory};
#[cfg(feature = "python")]
use crate::{distance::DistanceSlice, paths::predecessors};

/// Whole searches before the first copy, which costs up to a twelfth as many; and with weights of
/// 64 bits.
const PATIENCE: [u32; 2] = [40, 60];
const PATIENCE_AMONG_HUBS: u32 = 64;
/// The least number of edges at a typical edge's tail, in a graph that is pruned.
const AMONG_HUBS: f64 = 32.0;
/// A search is whole if it reads this share of the edges.
const WHOLE: f64 = 0.25;
/// Searches on the copy before it is judged, against as many before it was made.
const TRIALS: usize = 7;

/// A search of a graph. If it is given the rank of each of the user's vertices, it answers for those.
pub(super) type Search<'a> = dyn Fn(&Graph, &Query, Option<&[u32]>) -> Result<Solution> + 'a;

/// The lock is only tried, and held only to read or note these.
#[derive(Default)]
pub(crate) struct Prepared(Mutex<State>);

#[derive(Default)]
struct State {
    /// Whole searches of the graph as it is, since the last copy was dropped.
    searches: u32,
    /// Each copy that a change has spoilt doubles the patience.
    spoilt: u32,
    is_hopeless: bool,
    /// A short search would take longer to check the copy than to finish.
    last_was_short: bool,
    sketches: Vec<Arc<Sketch>>,
    copy: Option<Arc<Kept>>,
    plain: Option<Pace>,
    on_copy: Option<Pace>,
}

/// A copy, and what tells whether it is still one.
struct Kept {
    layout: Layout,
    fingerprint: u64,
    is_float: bool,
}

enum Layout {
    Renumbered(Renumbered),
    Pruned(Pruned),
}

/// The latest searches by one method on as many threads. Earlier ones may have found the machine
/// at another speed.
#[derive(Clone, Copy)]
struct Pace {
    kind: Kind,
    /// Each is scaled up to a search that reads every edge.
    seconds: [f64; TRIALS],
    count: usize,
}

type Kind = (Discriminant<Method>, usize);

impl Pace {
    fn add(earlier: &mut Option<Self>, kind: Kind, seconds: f64) -> Self {
        let new = Self { kind, seconds: [f64::INFINITY; TRIALS], count: 0 };
        let pace = earlier.insert(earlier.filter(|earlier| earlier.kind == kind).unwrap_or(new));
        pace.seconds[pace.count % TRIALS] = seconds;
        pace.count += 1;
        *pace
    }

    /// Infinite until half of the trials are done.
    fn median(mut self) -> f64 {
        self.seconds.sort_unstable_by(f64::total_cmp);
        self.seconds[TRIALS / 2]
    }
}

impl std::fmt::Debug for Prepared {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("Prepared")
    }
}

impl Prepared {
    pub(super) fn search(
        &self,
        graph: &Graph,
        query: &Query,
        method: Method,
        (runtime, team): (&Runtime, &Team),
        search: &Search,
    ) -> Result<Solution> {
        if graph.num_edges() > i32::MAX as usize || query.limit.is_some() || query.trace.is_some() {
            return search(graph, query, None);
        }
        let started = Instant::now();
        let mut on_copy = None;
        if let Some(copy) = self.current_copy(graph, query.sources, team)? {
            on_copy = copy.layout.search(graph, query, team, search)?;
            if on_copy.is_none() {
                self.update(State::spoil);
            }
        }
        let was_on_copy = on_copy.is_some();
        let (found, edges) = match on_copy {
            Some(outcome) => outcome,
            None => (search(graph, query, None)?, graph.num_edges()),
        };
        let share = (found.stats.relaxations as f64 / edges as f64).min(1.0);
        let kind = (discriminant(&method), team.size());
        let pace = (share >= WHOLE).then(|| (kind, started.elapsed().as_secs_f64() / share));
        self.note(pace, was_on_copy);
        if pace.is_some() && !was_on_copy {
            let outcome = match graph.summary.edge_degree < AMONG_HUBS {
                true => self.renumber_if_due(graph, query.sources, &found, team),
                false => self.prune_if_due(graph, &found, runtime, team),
            };
            match outcome {
                Ok(()) | Err(Error::Interrupted) => outcome?,
                // The answer stands, even if there is no room for a copy.
                Err(_) => _ = self.update(State::give_up),
            }
        }
        Ok(found)
    }

    /// As [`predecessors`], which a pruned copy gives sooner.
    #[cfg(feature = "python")]
    pub(crate) fn predecessors(
        &self,
        graph: &Graph,
        sources: &[u32],
        distances: DistanceSlice,
        runtime: &Runtime,
    ) -> Result<Vec<i32>> {
        let team = runtime.streaming_team(graph.num_edges());
        if graph.summary.edge_degree >= AMONG_HUBS
            && let Some(copy) = self.current_copy(graph, sources, &team)?
            && let Layout::Pruned(pruned) = &copy.layout
            && pruned.holds_for(distances, &team)?
        {
            drop(team);
            return predecessors(&pruned.view()?, sources, distances, runtime);
        }
        drop(team);
        predecessors(graph, sources, distances, runtime)
    }

    fn update<R>(&self, change: impl FnOnce(&mut State) -> R) -> Option<R> {
        try_lock(&self.0).map(|mut state| change(&mut state))
    }

    fn current_copy(
        &self,
        graph: &Graph,
        sources: &[u32],
        team: &Team,
    ) -> Result<Option<Arc<Kept>>> {
        let kept = self.update(|state| state.copy.clone().filter(|_| !state.last_was_short));
        let Some(copy) = kept.flatten().filter(|copy| copy.layout.may_reach_far(graph, sources))
        else {
            return Ok(None);
        };
        if copy.is_float == graph.weights.is_float()
            && copy.fingerprint == graph.fingerprint(team)?
        {
            return Ok(Some(copy));
        }
        self.update(State::spoil);
        Ok(None)
    }

    /// There is a pace only if the search was whole.
    fn note(&self, pace: Option<(Kind, f64)>, was_on_copy: bool) {
        self.update(|state| {
            state.last_was_short = pace.is_none() && (was_on_copy || state.last_was_short);
            match pace {
                None => {}
                Some((kind, seconds)) if was_on_copy => {
                    let own = Pace::add(&mut state.on_copy, kind, seconds);
                    let is_as_fast =
                        |plain: Pace| plain.kind == kind && plain.median() <= own.median();
                    if own.count == TRIALS && state.plain.is_some_and(is_as_fast) {
                        state.give_up();
                    }
                }
                Some((kind, seconds)) => {
                    Pace::add(&mut state.plain, kind, seconds);
                    state.searches = state.searches.saturating_add(1);
                }
            }
        });
    }

    /// After a whole search: keeps a sketch of it, or makes the copy, if it is time to.
    fn renumber_if_due(
        &self,
        graph: &Graph,
        sources: &[u32],
        found: &Solution,
        team: &Team,
    ) -> Result<()> {
        let wanted = self.update(|state| {
            let patience = state.patience(graph)?;
            (2 * state.searches > patience)
                .then(|| (state.sketches.clone(), state.searches >= patience))
        });
        let Some((mut sketches, may_copy)) = wanted.flatten() else { return Ok(()) };
        if let &[source] = sources
            && sketches.len() < SKETCHES
            && sketches.iter().all(|sketch| sketch.is_far(source))
        {
            sketches.push(Arc::new(Sketch::of(&found.distances, team)?));
            self.update(|state| state.sketches = sketches.clone());
        }
        // Whoever takes the sketches makes the copy, so that two threads do not.
        let take = |state: &mut State| std::mem::take(&mut state.sketches).len() == SKETCHES;
        if !may_copy || sketches.len() < SKETCHES || self.update(take) != Some(true) {
            return Ok(());
        }
        self.keep(graph, team, || {
            let copy = Renumbered::of(graph, sketch::order(&sketches, team)?, team)?;
            Ok(Some(Layout::Renumbered(copy)))
        })
    }

    fn prune_if_due(
        &self,
        graph: &Graph,
        found: &Solution,
        runtime: &Runtime,
        team: &Team,
    ) -> Result<()> {
        // Whoever starts the count again makes the copy, so that two threads do not.
        let take = |state: &mut State| {
            let is_due = state.patience(graph).is_some_and(|patience| state.searches >= patience);
            is_due && std::mem::take(&mut state.searches) > 0
        };
        if self.update(take) != Some(true) {
            return Ok(());
        }
        self.keep(graph, team, || {
            Ok(Pruned::of(graph, found.distances.as_slice(), runtime, team)?.map(Layout::Pruned))
        })
    }

    fn keep(
        &self,
        graph: &Graph,
        team: &Team,
        make: impl FnOnce() -> Result<Option<Layout>>,
    ) -> Result<()> {
        let fingerprint = graph.fingerprint(team)?;
        let is_float = graph.weights.is_float();
        match make()?.map(|layout| Arc::new(Kept { layout, fingerprint, is_float })) {
            Some(copy) => self.update(|state| state.copy = Some(copy)),
            None => self.update(State::give_up),
        };
        Ok(())
    }
}

impl Layout {
    fn may_reach_far(&self, graph: &Graph, sources: &[u32]) -> bool {
        let has_edges = |&it: &u32| graph.indptr.span(it as usize).is_ok_and(|row| !row.is_empty());
        match self {
            Self::Renumbered(copy) => copy.may_reach_far(sources),
            Self::Pruned(_) => sources.iter().any(has_edges),
        }
    }

    /// What it finds, and how many edges it has. `None` if only the graph itself can tell.
    fn search(
        &self,
        graph: &Graph,
        query: &Query,
        team: &Team,
        search: &Search,
    ) -> Result<Option<(Solution, usize)>> {
        let (mut found, searched, name) = match self {
            Self::Renumbered(copy) => {
                let sources = &memory::collect(query.sources.iter().map(|&it| copy.rank(it)))?;
                let searched = copy.view(graph)?;
                let found = search(&searched, &Query { sources, ..*query }, Some(&copy.ranks))?;
                (found, searched, "renumbered")
            }
            Self::Pruned(copy) => {
                let found = search(&copy.view()?, query, None)?;
                if !copy.holds_for(found.distances.as_slice(), team)? {
                    return Ok(None);
                }
                (found, copy.view()?, "pruned")
            }
        };
        found.stats = found.stats.with("layout", Detail::Name(name));
        Ok(Some((found, searched.num_edges())))
    }
}

impl State {
    /// The whole searches after which a copy is made; `None` if none will be.
    fn patience(&self, graph: &Graph) -> Option<u32> {
        let is_wide = matches!(graph.weights, Weights::I64(_) | Weights::F64(_));
        let patience = match graph.summary.edge_degree < AMONG_HUBS {
            true => PATIENCE[usize::from(is_wide)],
            false => PATIENCE_AMONG_HUBS,
        };
        (!self.is_hopeless && self.copy.is_none()).then_some(patience << self.spoilt.min(20))
    }

    fn spoil(&mut self) {
        *self = Self { spoilt: self.spoilt + 1, ..Self::default() };
    }

    fn give_up(&mut self) {
        *self = Self { is_hopeless: true, ..Self::default() };
    }
}
