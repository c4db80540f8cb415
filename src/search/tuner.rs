//! Chooses Δ, and corrects it during the run.
//!
//! Buckets that are too narrow hold too little to fill a batch or to share. Buckets that are too
//! wide have their vertices scanned, lowered and scanned again. A search starts narrow, where a
//! mistake is cheap, and watches for both. A few hubs can hide many repeated edges behind few
//! repeated vertices, so a search that has scanned more edges than the graph has narrows ever
//! faster.

use super::Work;
use crate::Graph;
use crate::distance::Metric;
use crate::graph::Summary;

/// Edges in a bucket beyond which a wider one gains nothing, unless they are only a few rows.
const FULL_BUCKET: u64 = 8192;
/// Repeats for each scan: above the first Δ is halved, and below the second it may be doubled.
const WASTEFUL: f64 = 0.2;
const THRIFTY: f64 = 0.05;
/// Negative edges cause repeats at any Δ. With this many, distance is no guide to a good order, and
/// Δ grows until one bucket holds everything: that is Bellman-Ford, with its bound on the work.
const HOPELESS: f64 = 0.8;

/// What happened since Δ was last reviewed.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tally {
    pub work: Work,
    pub buckets: u64,
    /// Times that a vertex was lowered after it had entered the current bucket or an earlier one.
    pub repeats: u64,
}

pub(crate) struct Tuner {
    initial: f64,
    /// With integer weights, a Δ below 1 only adds empty buckets.
    least: f64,
    fixed: bool,
    signed: bool,
    /// Edges to wait for after a change, so that filing tickets again never dominates.
    debt: u64,
    full_bucket: u64,
    /// Edges that may be scanned before Δ is cut, how many that is each time, and by what factor.
    allowance: u64,
    graph_edges: u64,
    cut: f64,
    /// Δ never grows past where it was cut to.
    most: f64,
}

impl Tuner {
    pub fn new<M: Metric>(graph: &Graph, delta: Option<f64>) -> Self {
        let least = if graph.weights.is_float() { 0.0 } else { 1.0 };
        // The two agree if weights are spread evenly. If not, the lower is the cheaper mistake.
        let Summary { median_weight, light_weight, edge_degree, .. } = graph.summary;
        let guess = (2.0 * median_weight / edge_degree).min(2.0 * light_weight).max(least);
        let graph_edges = graph.num_edges() as u64 + FULL_BUCKET;
        // A power of two divides distances exactly.
        let initial = delta.unwrap_or(guess.log2().floor().exp2());
        Self {
            initial,
            least,
            fixed: delta.is_some(),
            signed: M::IS_SIGNED,
            debt: 0,
            full_bucket: FULL_BUCKET.max(32 * graph.mean_degree() as u64),
            allowance: if M::IS_SIGNED { u64::MAX } else { 2 * graph_edges },
            graph_edges,
            cut: 4.0,
            most: f64::INFINITY,
        }
    }

    pub fn initial(&self) -> f64 {
        self.initial
    }

    /// Gives a better Δ if `tally` shows one. Clears the tally when it has been judged.
    #[inline]
    pub fn review(&mut self, delta: f64, tally: &mut Tally) -> Option<f64> {
        let Tally { work, buckets, repeats } = *tally;
        let share = if self.signed { HOPELESS } else { WASTEFUL };
        let wasteful = repeats > 64 && repeats as f64 > share * work.scans as f64;
        if self.fixed
            || !(!self.signed && (wasteful || buckets >= 8)
                || work.scans >= 1 << 14
                || work.edges >= self.allowance)
        {
            return None;
        }
        *tally = Tally::default();
        self.allowance = self.allowance.saturating_sub(work.edges);
        if self.allowance == 0 {
            self.most = (delta / self.cut).max(self.least);
            (self.allowance, self.cut) = (self.graph_edges / 2, (self.cut * self.cut).min(1e20));
            return Some(self.most);
        }
        self.debt = self.debt.saturating_sub(work.edges + 16 * buckets);
        let sparse = work.edges < buckets * self.full_bucket
            && repeats as f64 <= THRIFTY * work.scans as f64;
        match (wasteful, sparse) {
            _ if self.debt > 0 => None,
            (true, _) if self.signed => Some(delta * 4.0),
            (true, _) if delta > self.least => Some(delta / 2.0),
            (_, true) if delta < self.most => Some(delta * 2.0),
            _ => None,
        }
    }

    /// Notes edges that other threads of the search have scanned.
    pub fn note_others(&mut self, edges: u64) {
        self.allowance = self.allowance.saturating_sub(edges);
    }

    /// Notes that a change of Δ moved this many tickets.
    pub fn charge(&mut self, tickets: usize) {
        self.debt = tickets as u64;
    }
}
