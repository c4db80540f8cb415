//! The default search on a graph with many edges at each vertex, most of them too heavy to matter.
//!
//! The vertices that most edges lead to are all at nearly the same distance. So it goes in three
//! phases, of which only the last looks up the head of every edge:
//!
//! 1. Δ-stepping up to a cut just beyond them, where heavy edges are dropped by weight alone.
//! 2. Two passes in the order of the arrays: over the rows of the vertices that are now settled,
//!    and then of those that these have reached. A bit for each head drops the edges that lead back.
//! 3. Δ-stepping from the few vertices that the second pass has lowered.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use foldhash::fast::FixedState;

use super::delta_stepping::work_stealing;
use crate::distance::Metric;
use crate::graph::{Index, Rows, Weight, with_rows, with_weights};
use crate::memory::{self, Grow, Word};
use crate::random::Random;
use crate::runtime::{Team, Worker, spans};
use crate::search::trace::NO_STAGE;
use crate::search::{Detail, Offer, Stats, Table, Ticket, Work};
use crate::select::{BLOCK, Positions, passing};
use crate::vectors::widest;
use crate::{Graph, Result};

/// A smaller graph is in the cache, where a head costs no more to look at than a weight.
const FEWEST_EDGES: usize = 1 << 18;
/// The edges that the search for the start of the dense part may meet.
const PROBED_EDGES: usize = 1 << 13;
/// If a larger share of the edges would be followed in the first phase, it gains nothing.
const MOST_FOLLOWED: f64 = 0.2;
const SAMPLES: usize = 2048;
/// Edges in one thread's turn.
const TURN: usize = 1 << 16;
/// Offers whose heads are fetched together.
const OFFERS: usize = 256;

/// The key at which the first phase should stop; `None` if one ordinary search is better.
pub(super) fn choose_cut<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
) -> Result<Option<u64>> {
    let edges = graph.num_edges();
    // What a search reaches grows by a factor of e for each edge that a typical tail follows.
    let growth = (edges as f64 / PROBED_EDGES as f64).ln() / graph.summary.edge_degree;
    let followed = growth + 2.0 / graph.mean_degree() as f64;
    if edges < FEWEST_EDGES || followed > MOST_FOLLOWED {
        return Ok(None);
    }
    let sample = sampled_weights(graph);
    let light = sample[(followed * SAMPLES as f64) as usize];
    // Where many weights are equal, far more than that share may be as light.
    if light >= sample[SAMPLES / 3] {
        return Ok(None);
    }
    let Some(start) = with_rows!(graph, |rows| start_of_dense_part::<_, _, M>(rows, sources))?
    else {
        return Ok(None);
    };
    let last = if M::IS_FLOAT { M::extend(start, light) } else { M::extend(start, light as i64) };
    Ok((last < table.unreached / 2 || M::IS_FLOAT && last < table.unreached).then(|| last + 1))
}

/// Ascending. The graph must have an edge.
pub(super) fn sampled_weights(graph: &Graph) -> Vec<f64> {
    let (mut random, edges) = (Random::new(0), graph.num_edges());
    let mut sample: Vec<f64> = with_weights!(graph.weights, edges, |weights| {
        (0..SAMPLES).filter_map(|_| weights.get(random.below(edges))).map(|it| it.float()).collect()
    });
    sample.sort_unstable_by(f64::total_cmp);
    sample
}

/// The key by which Dijkstra's algorithm would have met [`PROBED_EDGES`] edges.
fn start_of_dense_part<I: Index, W: Weight, M: Metric>(
    rows: Rows<I, W>,
    sources: &[Ticket],
) -> Result<Option<u64>> {
    let starts = sources.iter().take(PROBED_EDGES).map(|it| Reverse((M::ZERO, it.vertex as usize)));
    let mut open: BinaryHeap<_> = starts.collect();
    let mut settled = HashSet::with_hasher(FixedState::default());
    let mut met = 0;
    while let Some(Reverse((key, vertex))) = open.pop() {
        if settled.insert(vertex) {
            let edges = rows.edges(vertex)?;
            met += edges.len();
            if met >= PROBED_EDGES {
                return Ok(Some(key));
            }
            open.extend(edges.map(|(head, weight)| Reverse((M::extend(key, weight), head))));
        }
    }
    Ok(None)
}

pub(super) fn run<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
    cut: u64,
    team: &Team,
) -> Result<Stats> {
    replace_keys(table, table.unreached, cut, team)?;
    let mut stats =
        work_stealing::run(graph, Table { unreached: cut, ..table }, sources, None, team)?;
    let settled = replace_keys(table, cut, table.unreached, team)?;
    let pass = |of_settled: bool| {
        let turns = team.map(turns_of(graph), |vertices, worker| {
            let mut pass = Pass::new(table, &settled, of_settled);
            with_rows!(graph, |rows| pass.run(rows, vertices, worker))?;
            Ok((pass.lowered, pass.work))
        })?;
        let work: Work = turns.iter().map(|turn| turn.1).sum();
        let lowered = team.concatenate(memory::collect(turns.into_iter().map(|turn| turn.0))?)?;
        Ok::<_, crate::Error>((lowered, work))
    };
    let (_, read_again) = pass(true)?;
    let (lowered, beyond) = pass(false)?;
    let rest = work_stealing::run(graph, table, &lowered, None, team)?;
    stats.relaxations += beyond.edges + rest.relaxations;
    stats.scans += beyond.scans + rest.scans;
    for ((_, detail), (_, more)) in stats.details.iter_mut().zip(rest.details) {
        if let (Detail::Count(count), Detail::Count(more)) = (detail, more) {
            *count += more;
        }
    }
    Ok(stats
        .with("cut", Detail::Distance(M::float(cut)))
        .with("edges_read_again", Detail::Count(read_again.edges)))
}

/// Gives a bit for each vertex whose key was another, and one word more.
fn replace_keys<M: Metric>(table: Table<M>, old: u64, new: u64, team: &Team) -> Result<Vec<u64>> {
    team.tabulate(table.keys.len().div_ceil(64) + 1, |word| {
        let keys = table.keys.iter().skip(64 * word).take(64);
        keys.enumerate().fold(0, |bits, (bit, slot)| {
            let key = slot.get();
            slot.set(if key == old { new } else { key });
            bits | u64::from(key != old) << bit
        })
    })
}

/// Ranges of vertices with about equally many edges.
pub(super) fn turns_of(graph: &Graph) -> impl Iterator<Item = std::ops::Range<usize>> + Send {
    let vertex_at = move |edge: usize| match edge {
        0 => 0,
        _ if edge == graph.num_edges() => graph.num_vertices(),
        _ => graph.tail_of(edge),
    };
    spans(graph.num_edges(), TURN).map(move |edges| vertex_at(edges.start)..vertex_at(edges.end))
}

/// Of up to [`BLOCK`] heads. One that is out of range is among them.
#[inline(always)]
fn unsettled_among<I: Index>(heads: &[I], settled: &[u64]) -> Positions {
    // The last word is all zero.
    let Some(last) = settled.len().checked_sub(1) else { return Positions(0) };
    let bit = |head: &I| settled[(head.index() / 64).min(last)] >> (head.index() % 64) & 1;
    let (mut bits, (eights, rest)) = (0, heads.as_chunks::<8>());
    for head in rest.iter().rev() {
        bits = 2 * bits + bit(head);
    }
    for eight in eights.iter().rev() {
        bits = bits << 8 | eight.iter().rev().fold(0, |bits, head| 2 * bits + bit(head));
    }
    Positions(!bits & u64::MAX >> ((BLOCK - heads.len()) % BLOCK))
}

/// One turn of the second phase.
struct Pass<'a, M: Metric> {
    table: Table<'a, M>,
    settled: &'a [u64],
    /// Whether it takes the rows of the settled vertices, or of the others.
    of_settled: bool,
    /// They have their tails' keys, until the weights of their `arcs` have been fetched.
    offers: Vec<Offer>,
    arcs: Vec<usize>,
    /// Only of the second pass: the first is followed by a look at every vertex.
    lowered: Vec<Ticket>,
    work: Work,
}

impl<'a, M: Metric> Pass<'a, M> {
    fn new(table: Table<'a, M>, settled: &'a [u64], of_settled: bool) -> Self {
        let offers = Vec::with_capacity(OFFERS + BLOCK);
        let arcs = Vec::with_capacity(OFFERS + BLOCK);
        Self {
            table,
            settled,
            of_settled,
            offers,
            arcs,
            lowered: Vec::new(),
            work: Work::default(),
        }
    }

    #[inline(never)]
    fn run<I: Index, W: Weight>(
        &mut self,
        rows: Rows<I, W>,
        vertices: std::ops::Range<usize>,
        worker: &Worker,
    ) -> Result<()> {
        // A constant condition, so that mismatched pairs are never compiled.
        if const { W::IS_FLOAT != M::IS_FLOAT } {
            unreachable!();
        }
        let (table, settled, of_settled) = (self.table, self.settled, self.of_settled);
        let is_settled =
            |vertex: usize| settled.get(vertex / 64).is_some_and(|it| it >> (vertex % 64) & 1 == 1);
        let mut tails = Vec::new();
        for vertex in vertices {
            let key = table.word(vertex)?.get();
            tails.push_if(
                (is_settled(vertex) == of_settled) & (key < table.unreached),
                vertex as u32,
            )?;
        }
        for (at, &tail) in tails.iter().enumerate() {
            if let Some(&soon) = tails.get(at + 8) {
                let row = rows.indptr.span(soon as usize)?;
                row.clone().step_by(16).take(4).for_each(|arc| memory::prefetch(rows.heads, arc));
                memory::prefetch(rows.weights, if of_settled { 0 } else { row.start });
            }
            let key = table.keys[tail as usize].get();
            let row = rows.indptr.span(tail as usize)?;
            let (heads, weights) = rows.slice(row.clone())?;
            self.work += Work { scans: 1, edges: heads.len() as u64 };
            if !of_settled {
                // The first phase has checked the other rows' weights.
                let evidence = |&weight: &W| M::evidence(key, weight, M::extend(key, weight));
                M::check(weights.iter().map(evidence).fold(0, |all, more| all | more))?;
            }
            for (first, heads) in row.step_by(BLOCK).zip(heads.chunks(BLOCK)) {
                for at in widest(
                    #[inline(always)]
                    || unsettled_among(heads, settled),
                ) {
                    let (head, arc) = (heads[at].index(), first + at);
                    table.word(head)?;
                    table.prefetch(head);
                    memory::prefetch(rows.weights, arc);
                    self.offers.push(Offer { key, head: head as u32, tail });
                    self.arcs.push(arc);
                }
                if self.offers.len() >= OFFERS {
                    self.accept(rows.weights)?;
                }
            }
            worker.tick(heads.len() + 1)?;
        }
        self.accept(rows.weights)
    }

    fn accept<W: Weight>(&mut self, weights: &[W]) -> Result<()> {
        let table = self.table;
        for (offer, arc) in self.offers.iter_mut().zip(self.arcs.drain(..)) {
            offer.key = M::extend(offer.key, weights[arc]);
        }
        for block in self.offers.chunks(BLOCK) {
            let hopeful = passing(block.iter().map(|it| table.may_lower(it.head as usize, it.key)));
            hopeful
                .clone()
                .for_each(|at| memory::prefetch_for_write(&table.keys[block[at].head as usize]));
            for offer in hopeful.map(|at| block[at]) {
                if table.lower(offer.head, offer.key, false).is_some() {
                    table.note(offer, NO_STAGE);
                    self.lowered
                        .push_if(!self.of_settled, Ticket::new::<M>(offer.head, offer.key))?;
                }
            }
        }
        self.offers.clear();
        Ok(())
    }
}
