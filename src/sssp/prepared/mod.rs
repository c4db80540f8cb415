//! A graph that is searched again and again renumbers a copy of itself, so that vertices which are
//! near each other in the graph are so in memory.
//!
//! The copy is made only once the searches so far have cost ten times as much as it will. Each use
//! first checks that the arrays are unchanged. If it proves no faster, it is dropped for good. None
//! of this changes a distance.

mod renumbered;
mod sketch;

use std::mem::{Discriminant, discriminant};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use self::renumbered::Renumbered;
use self::sketch::{SKETCHES, Sketch};
use super::{Method, Query, Solution};
use crate::runtime::{Team, try_lock};
use crate::search::Detail;
use crate::{Error, Graph, Result, Weights, memory};

/// Whole searches before the first copy, which costs about two; or three, with weights of 64 bits.
const PATIENCE: [u32; 2] = [19, 29];
/// A search is whole if it reads one edge in this many.
const WHOLE: u64 = 4;
/// Searches on the copy before it is judged, and the most that its best may take of the time.
const TRIALS: u32 = 5;
const WORTHWHILE: f64 = 0.97;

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
    copy: Option<Arc<Renumbered>>,
    plain: Option<Pace>,
    on_copy: Option<Pace>,
}

/// The best of some searches by one method on as many threads.
#[derive(Clone, Copy)]
struct Pace {
    kind: (Discriminant<Method>, usize),
    seconds_per_edge: f64,
    count: u32,
}

impl Pace {
    fn join(self, earlier: &mut Option<Self>) -> Self {
        let alike = earlier.filter(|earlier| earlier.kind == self.kind);
        *earlier.insert(alike.map_or(self, |earlier| Self {
            seconds_per_edge: self.seconds_per_edge.min(earlier.seconds_per_edge),
            count: earlier.count.saturating_add(1),
            ..self
        }))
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
        team: &Team,
        search: &Search,
    ) -> Result<Solution> {
        // Among hubs nothing is near, and no numbering helps.
        let has_places = graph.summary.edge_degree < 64.0 && graph.num_edges() <= i32::MAX as usize;
        if !has_places || query.limit.is_some() || query.trace.is_some() {
            return search(graph, query, None);
        }
        let started = Instant::now();
        let copy = self.current_copy(graph, query.sources, team)?;
        let mut found = match &copy {
            None => search(graph, query, None)?,
            Some(copy) => {
                let sources = query.sources.iter().map(|&source| copy.rank(source));
                let sources = &memory::collect(sources)?;
                search(&copy.view(graph)?, &Query { sources, ..*query }, Some(&copy.ranks))?
            }
        };
        let edges = found.stats.relaxations.min(graph.num_edges() as u64);
        let pace = (edges * WHOLE >= graph.num_edges() as u64).then(|| Pace {
            kind: (discriminant(&method), team.size()),
            seconds_per_edge: started.elapsed().as_secs_f64() / edges as f64,
            count: 1,
        });
        self.note(pace, copy.is_some());
        if copy.is_some() {
            found.stats = found.stats.with("layout", Detail::Name("renumbered"));
        } else if pace.is_some() {
            match self.prepare(graph, query.sources, &found, team) {
                Err(Error::OutOfMemory(_)) => self.update(State::give_up),
                outcome => outcome.map(Some)?,
            };
        }
        Ok(found)
    }

    fn update<R>(&self, change: impl FnOnce(&mut State) -> R) -> Option<R> {
        try_lock(&self.0).map(|mut state| change(&mut state))
    }

    fn current_copy(
        &self,
        graph: &Graph,
        sources: &[u32],
        team: &Team,
    ) -> Result<Option<Arc<Renumbered>>> {
        let kept = self.update(|state| state.copy.clone().filter(|_| !state.last_was_short));
        let Some(copy) = kept.flatten().filter(|copy| copy.may_reach_far(sources)) else {
            return Ok(None);
        };
        if copy.is_of(graph, team)? {
            return Ok(Some(copy));
        }
        self.update(|state| *state = State { spoilt: state.spoilt + 1, ..State::default() });
        Ok(None)
    }

    /// There is a pace only if the search was whole.
    fn note(&self, pace: Option<Pace>, was_on_copy: bool) {
        self.update(|state| {
            state.last_was_short = pace.is_none() && (was_on_copy || state.last_was_short);
            match pace {
                None => {}
                Some(pace) if was_on_copy => {
                    let best = pace.join(&mut state.on_copy);
                    let is_beaten = |plain: Pace| {
                        plain.kind == best.kind
                            && best.seconds_per_edge > WORTHWHILE * plain.seconds_per_edge
                    };
                    if best.count == TRIALS && state.plain.is_some_and(is_beaten) {
                        state.give_up();
                    }
                }
                Some(pace) => {
                    pace.join(&mut state.plain);
                    state.searches = state.searches.saturating_add(1);
                }
            }
        });
    }

    /// After a whole search: keeps a sketch of it, or makes the copy, if it is time to.
    fn prepare(&self, graph: &Graph, sources: &[u32], found: &Solution, team: &Team) -> Result<()> {
        let wanted = self.update(|state| {
            let is_wide = matches!(graph.weights, Weights::I64(_) | Weights::F64(_));
            let patience = PATIENCE[usize::from(is_wide)] << state.spoilt.min(20);
            let is_due =
                !state.is_hopeless && state.copy.is_none() && 2 * state.searches > patience;
            is_due.then(|| (state.sketches.clone(), state.searches >= patience))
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
        if may_copy && sketches.len() == SKETCHES && self.update(take) == Some(true) {
            let copy = Renumbered::of(graph, sketch::order(&sketches, team)?, team)?;
            self.update(|state| state.copy = Some(Arc::new(copy)));
        }
        Ok(())
    }
}

impl State {
    fn give_up(&mut self) {
        *self = Self { is_hopeless: true, ..Self::default() };
    }
}
