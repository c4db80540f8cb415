//! The order of the vertices, by nested dissection. It needs no coordinates and no weights.
//!
//! Vertices of degree one and two go first. What is left is cut by a small separator, which ranks
//! above both sides, and so on within each side. A few hubs, such as a vertex that stands for every
//! clinic, would hide the graph's geometry, so they go above all. Every choice depends on the graph alone.

mod cut;
mod landmarks;
mod min_degree;
mod part;
mod peel;

use std::sync::atomic::AtomicU32;

use self::cut::Cut;
pub(super) use self::part::Adjacency;
use self::part::Part;
use crate::memory::{Grow, Word};
use crate::runtime::{Team, Worker};
use crate::{Error, Graph, Result, Runtime};

/// A separator of s vertices costs s^3. A street grid's has about the square root of its vertices.
const SEPARATOR_PER_ROOT: f64 = 4.0;
const ALWAYS_ALLOWED: usize = 500;
/// A hub has more neighbours than this, and than so many times the mean.
const HUB_DEGREE: usize = 32;
const HUB_RATIO: usize = 8;
const MOST_HUBS: usize = 128;
/// Parts are cut a level at a time until there are about this many, and then each by one thread.
const SHARED_PARTS: usize = 256;
const LEAST_SHARED: usize = if cfg!(test) { 32 } else { 2048 };
/// The other parts are finished in this many steps.
const LAST_STEPS: usize = 8;

pub(crate) fn no_small_separators() -> Error {
    Error::Invalid(
        "the graph has no small separators, as road networks do, so an index would be too large; \
         use the graph itself"
            .into(),
    )
}

/// An order in the making. It goes by steps, so that a caller can show progress.
pub struct Dissection {
    /// The vertex of each rank.
    order: Vec<u32>,
    large: Vec<Part>,
    small: Vec<Part>,
    /// The most vertices that a small part has.
    small_size: usize,
    most_separator: usize,
    /// All the work, in the units of [`Part::cost`].
    cost: f64,
}

impl Dissection {
    /// Directions, weights, loops and parallel arcs make no difference.
    pub fn new(graph: &Graph, runtime: &Runtime) -> Result<Self> {
        crate::dag::check_size(graph)?;
        let team = runtime.streaming_team(8 * (graph.num_vertices() + graph.num_edges()));
        let (mut order, core) = peel::peel(Adjacency::of(graph, &team)?, &team)?;
        let count = graph.num_vertices();
        let hubs = hubs(&core.graph)?;
        let parts = core.split(&hubs, &team.leader())?;
        order.resize(count, 0);
        place(&core, &hubs, AtomicU32::share(&mut order));
        let mut dissection = Self {
            order,
            large: Vec::new(),
            small: Vec::new(),
            small_size: (count / SHARED_PARTS).max(LEAST_SHARED),
            most_separator: largest_separator(count).max(ALWAYS_ALLOWED),
            cost: parts.iter().map(Part::cost).sum(),
        };
        dissection.file(parts).map(|()| dissection)
    }

    fn file(&mut self, parts: Vec<Part>) -> Result<()> {
        parts.into_iter().try_for_each(|part| match part.len() > self.small_size {
            true => self.large.try_push(part),
            false => self.small.try_push(part),
        })
    }

    /// Does some more, and gives the share of the work that is left.
    pub fn step(&mut self, runtime: &Runtime) -> Result<f64> {
        let team = runtime.streaming_team(64 * self.order.len());
        if self.large.is_empty() {
            self.finish_some(&team)?;
        } else {
            self.cut_large(&team)?;
        }
        Ok(self.large.iter().chain(&self.small).map(|part| part.cost() / self.cost).sum())
    }

    /// The vertex of each rank.
    pub fn finish(&mut self, runtime: &Runtime) -> Result<Vec<u32>> {
        while self.step(runtime)? > 0.0 {}
        Ok(std::mem::take(&mut self.order))
    }

    /// Each direction of each part is a job of its own.
    fn cut_large(&mut self, team: &Team) -> Result<()> {
        let parts = std::mem::take(&mut self.large);
        let most = self.most_separator;
        let axes = team.map(parts.iter(), landmarks::Axes::of)?;
        let tries = parts.iter().zip(&axes).flat_map(|(part, axes)| {
            (0..landmarks::DIRECTIONS).map(move |direction| (part, axes, direction))
        });
        let cuts = team.map(tries, |(part, axes, direction), worker| {
            Cut::find(&part.graph, &axes.along(direction)?, allowed_in(part, most), worker)
        })?;
        let order = AtomicU32::share(&mut self.order);
        let pieces = team.map(
            parts.into_iter().zip(cuts.chunks(landmarks::DIRECTIONS)),
            |(part, cuts), worker| {
                let best = cuts.iter().flatten().min_by(|a, b| a.cost.total_cmp(&b.cost));
                separate(&part, best.ok_or_else(no_small_separators)?, order, worker)
            },
        )?;
        pieces.into_iter().try_for_each(|pieces| self.file(pieces))
    }

    fn finish_some(&mut self, team: &Team) -> Result<()> {
        let mut budget = self.order.len() / LAST_STEPS + 64 * LEAST_SHARED;
        let mut parts = Vec::new();
        while budget > 0
            && let Some(part) = self.small.pop()
        {
            budget = budget.saturating_sub(part.len());
            parts.try_push(part)?;
        }
        let order = AtomicU32::share(&mut self.order);
        let most = self.most_separator;
        team.for_each(parts.into_iter(), |part, worker| finish(part, most, order, worker))
    }
}

fn largest_separator(vertices: usize) -> usize {
    (SEPARATOR_PER_ROOT * (vertices as f64).sqrt()) as usize
}

/// A tangle must not pass because the rest of the graph is large.
fn allowed_in(part: &Part, most_separator: usize) -> usize {
    largest_separator(part.len()).max(2 * ALWAYS_ALLOWED).min(most_separator)
}

/// Those of highest degree, if there are too many.
fn hubs(graph: &Adjacency) -> Result<Vec<u32>> {
    let mut hubs = Vec::new();
    let mean = graph.size() / graph.len().max(1);
    for vertex in graph.vertices() {
        hubs.push_if(graph.row(vertex).len() > HUB_DEGREE.max(HUB_RATIO * mean), vertex)?;
    }
    hubs.sort_unstable_by_key(|&hub| (graph.row(hub).len(), hub));
    hubs.drain(..hubs.len().saturating_sub(MOST_HUBS));
    Ok(hubs)
}

fn finish(part: Part, most_separator: usize, order: &[AtomicU32], worker: &Worker) -> Result<()> {
    let mut parts = vec![part];
    while let Some(part) = parts.pop() {
        if part.len() <= min_degree::MOST {
            place(&part, &min_degree::order(&part), order);
            continue;
        }
        let axes = landmarks::Axes::of(&part, worker)?;
        let mut best = None::<Cut>;
        for direction in 0..landmarks::DIRECTIONS {
            let allowed = allowed_in(&part, most_separator);
            let most = best.as_ref().map_or(allowed, |best| best.largest_rival(part.len()));
            let cut = Cut::find(&part.graph, &axes.along(direction)?, most, worker)?;
            best = best.into_iter().chain(cut).min_by(|a, b| a.cost.total_cmp(&b.cost));
        }
        let pieces = separate(&part, &best.ok_or_else(no_small_separators)?, order, worker)?;
        parts.make_room(pieces.len())?;
        parts.extend(pieces);
    }
    Ok(())
}

fn separate(part: &Part, cut: &Cut, order: &[AtomicU32], worker: &Worker) -> Result<Vec<Part>> {
    place(part, &cut.separator, order);
    part.split(&cut.separator, worker)
}

/// Gives `vertices` the highest of the part's ranks.
fn place(part: &Part, vertices: &[u32], order: &[AtomicU32]) {
    let slots = &order[part.first_rank + part.len() - vertices.len()..];
    slots
        .iter()
        .zip(vertices)
        .for_each(|(slot, &vertex)| slot.set(part.names[vertex as usize].into()));
}
