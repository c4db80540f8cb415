//! The work that a search did.

use std::iter::Sum;
use std::ops::AddAssign;

/// The work that a search did. Unlike distances, it varies between parallel runs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Stats {
    /// The algorithm that ran.
    pub method: &'static str,
    /// The threads that it ran on.
    pub threads: usize,
    /// Edges examined.
    pub relaxations: u64,
    /// Vertices whose edges were examined, counting repeats.
    pub scans: u64,
    /// What the method adds, by name.
    pub details: Vec<(&'static str, Detail)>,
}

/// A value in [`Stats::details`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Detail {
    /// How many or how often.
    Count(u64),
    /// In the unit of the weights.
    Distance(f64),
    /// The variant that ran.
    Name(&'static str),
}

impl Stats {
    pub(crate) fn new(method: &'static str, threads: usize, work: Work) -> Self {
        Self { method, threads, relaxations: work.edges, scans: work.scans, details: Vec::new() }
    }

    pub(crate) fn with(mut self, name: &'static str, detail: Detail) -> Self {
        self.details.push((name, detail));
        self
    }
}

/// Vertices and edges scanned.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Work {
    pub scans: u64,
    pub edges: u64,
}

impl Work {
    pub fn since(self, earlier: Self) -> Self {
        Self { scans: self.scans - earlier.scans, edges: self.edges - earlier.edges }
    }
}

impl AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        self.scans += other.scans;
        self.edges += other.edges;
    }
}

impl Sum for Work {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let mut total = Self::default();
        parts.for_each(|part| total += part);
        total
    }
}
