//! Which lowered vertices wait outside the frontier, after the threshold algorithm of Glover and
//! Klingman.
//!
//! Where weights span many orders of magnitude, most of a frontier is far too high, and all that is
//! scanned from it must be scanned again. So a vertex above a threshold is parked until the
//! frontier is empty. The threshold is generous, and is cut only when vertices are lowered again
//! and again. Every thread keeps a copy, and all decide alike from what they say at barriers.

use crate::Result;
use crate::distance::Metric;
use crate::memory::Grow;
use crate::search::{Table, Ticket};

/// A frontier smaller than this is not worth a barrier, so one thread runs its rounds alone.
pub(super) const NARROW: usize = 64;
/// The threshold lies up to this many times as far from the nearest vertex as the lower quartile.
const WIDEST: f64 = 64.0;
const NARROWEST: f64 = 0.25;
/// Repeats beyond one for each vertex that entered the frontier, before the threshold is cut.
const SPARE_REPEATS: i64 = 256;
/// After this many passes over the edges everything parked is scanned, which keeps the work O(nm).
const PASSES_PER_RELEASE: u64 = 8;

/// What to do between two rounds, if anything.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    /// Choose a threshold for all vertices, parked or not.
    Choose,
    /// Lower it, and park part of the frontier.
    Cut,
    /// Scan every vertex once, parked or not.
    Release,
}

/// The distances of some tickets.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub count: u64,
    pub least: f64,
    /// Of a sample.
    pub quartile: f64,
    pub most: f64,
}

impl Spread {
    /// Drops the stale tickets, and measures the rest.
    pub fn of<M: Metric>(tickets: &mut Vec<Ticket>, table: Table<M>) -> Self {
        let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
        tickets.retain(|&ticket| {
            let distance = table.distance(ticket);
            distance.inspect(|&it| (least, most) = (least.min(it), most.max(it))).is_some()
        });
        let sample = tickets.iter().step_by(tickets.len() / 64 + 1);
        let mut sample: Vec<_> = sample.filter_map(|&ticket| table.distance(ticket)).collect();
        sample.sort_unstable_by(f64::total_cmp);
        let quartile = sample.get(sample.len() / 4).copied().unwrap_or(least);
        Self { count: tickets.len() as u64, least, quartile, most }
    }

    pub fn to_words(self) -> [u64; 4] {
        [self.count, self.least.to_bits(), self.quartile.to_bits(), self.most.to_bits()]
    }

    pub fn from_words([count, floats @ ..]: [u64; 4]) -> Self {
        let [least, quartile, most] = floats.map(f64::from_bits);
        Self { count, least, quartile, most }
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            least: self.least.min(other.least),
            quartile: if self.count >= other.count { self.quartile } else { other.quartile },
            most: self.most.max(other.most),
        }
    }
}

pub(super) struct Threshold {
    pub value: f64,
    width: f64,
    was_cut: bool,
    /// Since the last change: vertices that entered the frontier, less those lowered within it.
    credit: i64,
    edges_until_release: u64,
    edges_per_release: u64,
    /// With negative weights, that much work shows that distance is no guide to a good order.
    ends_at_release: bool,
    is_on: bool,
}

impl Threshold {
    pub fn new(graph_edges: usize, signed: bool) -> Self {
        let edges_per_release =
            PASSES_PER_RELEASE / (1 + u64::from(signed)) * (graph_edges as u64 + 1024);
        Self {
            value: f64::INFINITY,
            width: WIDEST,
            was_cut: false,
            credit: 0,
            edges_until_release: edges_per_release,
            edges_per_release,
            ends_at_release: signed,
            is_on: true,
        }
    }

    /// Takes the whole team's figures for the last round.
    pub fn review(&mut self, frontier: usize, credit: i64, edges: u64) -> Option<Change> {
        self.credit += credit;
        self.edges_until_release = self.edges_until_release.saturating_sub(edges);
        if !self.is_on {
            (frontier == 0).then_some(Change::Choose)
        } else if frontier == 0 || frontier >= NARROW && self.value == f64::INFINITY {
            Some(Change::Choose)
        } else if self.edges_until_release == 0 {
            self.edges_until_release = self.edges_per_release;
            if self.ends_at_release {
                (self.is_on, self.value) = (false, f64::INFINITY);
            }
            Some(Change::Release)
        } else {
            (self.credit < -SPARE_REPEATS).then_some(Change::Cut)
        }
    }

    pub fn choose(&mut self, all: Spread) {
        if !std::mem::take(&mut self.was_cut) {
            self.width = (2.0 * self.width).min(WIDEST);
        }
        self.credit = 0;
        self.value = match all.count < NARROW as u64 {
            true => f64::INFINITY,
            false => above(all.least, self.width * (all.quartile - all.least)),
        };
    }

    pub fn cut(&mut self, frontier: Spread) {
        (self.width, self.was_cut, self.credit) = ((self.width / 4.0).max(NARROWEST), true, 0);
        self.value = above(frontier.least, (frontier.most - frontier.least) / 4.0).min(self.value);
    }

    /// Moves the tickets above the threshold to `parked`. Gives the sum of the others' distances.
    pub fn park<M: Metric>(
        &self,
        tickets: &mut Vec<Ticket>,
        parked: &mut Vec<Ticket>,
        table: Table<M>,
    ) -> Result<f64> {
        let mut sum = 0.0;
        parked.make_room(tickets.len())?;
        tickets.retain(|&ticket| match table.distance(ticket) {
            Some(distance) if distance <= self.value => {
                sum += distance;
                true
            }
            Some(_) => {
                parked.push(ticket);
                false
            }
            None => false,
        });
        Ok(sum)
    }
}

/// Finite and at least `least`, even if `span` has overflowed.
fn above(least: f64, span: f64) -> f64 {
    (least + span.max(0.0)).min(f64::MAX)
}
