//! Two breadth-first searches, a level at a time. The level with fewer edges goes next, and the
//! first meeting is on a shortest path.

use crate::graph::{Heads, Index, Reverse, with_heads};
use crate::memory::{self, Grow};
use crate::runtime::Worker;
use crate::{Error, Graph, Result};

const FORWARD: usize = 0;
const BACKWARD: usize = 1;
const VERTICES_PER_WORD: usize = 32;
/// How many rows early one is fetched.
const AHEAD: usize = 4;

#[derive(Clone, Copy)]
struct Visit {
    vertex: u32,
    /// The position of the visit that led to it.
    parent: u32,
    arc: usize,
}

#[derive(Default)]
struct Side {
    /// In the order of their levels.
    visits: Vec<Visit>,
    /// Where the last level starts.
    level: usize,
    /// The visits of that level up to `counted` have this many edges.
    edges: usize,
    counted: usize,
}

impl Side {
    /// At least what the last level will cost to scan.
    fn least_cost(&self) -> usize {
        self.edges + self.visits.len() - self.level
    }

    /// The arcs from a visit back to the start.
    fn arcs_from(&self, position: usize) -> impl Iterator<Item = usize> {
        let parent = |&at: &usize| Some(self.visits[at].parent as usize);
        std::iter::successors(Some(position), parent)
            .take_while(|&at| at > 0)
            .map(|at| self.visits[at].arc)
    }
}

/// What is kept from one search to the next.
pub(crate) struct HopsMemory {
    /// A bit for each side at each vertex, side by side so that one load answers for both.
    seen: Vec<u64>,
    sides: [Side; 2],
}

impl HopsMemory {
    pub fn new(vertices: usize) -> Result<Self> {
        Ok(Self {
            seen: memory::zeroed(vertices.div_ceil(VERTICES_PER_WORD))?,
            sides: Default::default(),
        })
    }

    /// The arcs of a path of at most `most_hops`, if there is one.
    pub(super) fn search(
        &mut self,
        graph: &Graph,
        reverse: &Reverse,
        ends: [u32; 2],
        most_hops: u64,
        worker: &Worker,
    ) -> Result<Option<Vec<usize>>> {
        if ends[FORWARD] == ends[BACKWARD] {
            return Ok(Some(Vec::new()));
        }
        self.start(ends)?;
        let graphs = [*graph, reverse.view()?];
        for _ in 0..most_hops {
            let side = self.cheaper_side(&graphs)?;
            if self.sides[side].least_cost() == 0 {
                break;
            }
            if with_heads!(graphs[side], |rows| self.step(rows, side, worker))? {
                return self.arcs(side, reverse).map(Some);
            }
        }
        Ok(None)
    }

    fn start(&mut self, ends: [u32; 2]) -> Result<()> {
        for visit in self.sides.iter().flat_map(|side| &side.visits) {
            self.seen[visit.vertex as usize / VERTICES_PER_WORD] = 0;
        }
        for (number, (side, vertex)) in self.sides.iter_mut().zip(ends).enumerate() {
            let word = self.seen.get_mut(vertex as usize / VERTICES_PER_WORD);
            *word.ok_or_else(Error::changed)? |= bit(vertex as usize, number);
            side.visits.clear();
            side.visits.try_push(Visit { vertex, parent: 0, arc: 0 })?;
            *side = Side { visits: std::mem::take(&mut side.visits), ..Side::default() };
        }
        Ok(())
    }

    /// Each degree is a cache miss, so it looks up no more of them than it must.
    fn cheaper_side(&mut self, graphs: &[Graph; 2]) -> Result<usize> {
        loop {
            let costs = self.sides.each_ref().map(Side::least_cost);
            let number = if costs[BACKWARD] < costs[FORWARD] { BACKWARD } else { FORWARD };
            let side = &mut self.sides[number];
            let batch = &side.visits[side.counted..side.visits.len().min(side.counted + 16)];
            if batch.is_empty() {
                return Ok(number);
            }
            for visit in batch {
                side.edges += graphs[number].indptr.span(visit.vertex as usize)?.len();
            }
            side.counted += batch.len();
        }
    }

    /// Gives true if it has met the other side. Its last visit is then where.
    fn step<I: Index>(&mut self, rows: Heads<I>, number: usize, worker: &Worker) -> Result<bool> {
        let side = &mut self.sides[number];
        let level = side.level..side.visits.len();
        (side.level, side.counted, side.edges) = (level.end, level.end, 0);
        for parent in level {
            if let Some(soon) = side.visits.get(parent + AHEAD) {
                rows.prefetch_edge(rows.indptr.span(soon.vertex as usize)?.start);
            }
            let span = rows.indptr.span(side.visits[parent].vertex as usize)?;
            let (heads, _) = rows.slice(span.clone())?;
            let first = span.start;
            for (arc, head) in span.zip(heads) {
                let head = head.index();
                if head >= rows.num_vertices() {
                    return Err(Error::GraphChanged);
                }
                let word =
                    self.seen.get_mut(head / VERTICES_PER_WORD).ok_or_else(Error::changed)?;
                let before = *word;
                let visit = Visit { vertex: head as u32, parent: parent as u32, arc };
                side.visits.push_if(before & bit(head, number) == 0, visit)?;
                *word |= bit(head, number);
                if before & bit(head, 1 - number) != 0 {
                    return worker.tick(arc - first + 1).map(|()| true);
                }
            }
            worker.tick(heads.len() + 1)?;
        }
        Ok(false)
    }

    /// `last` is the side that has just met the other.
    fn arcs(&self, last: usize, reverse: &Reverse) -> Result<Vec<usize>> {
        let middle = self.sides[last].visits.last().ok_or_else(Error::changed)?.vertex;
        let half = |side: usize| {
            let position = self.sides[side].visits.iter().rposition(|visit| visit.vertex == middle);
            Ok(self.sides[side].arcs_from(position.ok_or_else(Error::changed)?))
        };
        let mut arcs = Vec::new();
        half(FORWARD)?.try_for_each(|arc| arcs.try_push(arc))?;
        arcs.reverse();
        half(BACKWARD)?.try_for_each(|arc| arcs.try_push(reverse.original_arc(arc)))?;
        Ok(arcs)
    }
}

#[inline(always)]
fn bit(vertex: usize, side: usize) -> u64 {
    1 << (2 * (vertex % VERTICES_PER_WORD) + side)
}
