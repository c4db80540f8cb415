//! The fewest vertices that part the first quarter of a graph from the last, by maximum flow.
//!
//! The flow is a set of paths that share no vertex, and each vertex knows only the one before it on
//! its path. A search for one more path that enters a vertex in use must go back to that one.
//! Searches are depth first and head for the far end, and those of one phase share their marks.

use super::part::{Adjacency, NONE};
use crate::Result;
use crate::memory::{self, Grow};
use crate::runtime::Worker;

/// Stands for the vertex before the first of a path.
const START: u32 = NONE - 1;
/// The mark of the first quarter, which no search enters.
const ALWAYS: u32 = u32::MAX;

pub(super) struct Cut {
    pub separator: Vec<u32>,
    /// Lower is better: a cut may be larger if it is more even.
    pub cost: f64,
}

impl Cut {
    /// `None` if it takes more than `most` vertices.
    pub fn find(
        graph: &Adjacency,
        positions: &[i32],
        most: usize,
        worker: &Worker,
    ) -> Result<Option<Self>> {
        let mut flow = Flow::new(graph, positions)?;
        let mut paths = 0;
        loop {
            let known = paths;
            flow.phase += 1;
            for at in 0..flow.starts.len() {
                let start = flow.starts[at];
                paths += usize::from(
                    flow.vertices[start as usize].before == NONE && flow.add_path(start, worker)?,
                );
                if paths > most {
                    return Ok(None);
                }
            }
            if paths == known {
                return flow.cut().map(Some);
            }
        }
    }

    /// The most vertices that a better cut of a part of `count` can have.
    pub fn largest_rival(&self, count: usize) -> usize {
        (self.cost * (count as f64 / 2.0).sqrt()) as usize
    }
}

#[derive(Clone, Copy)]
struct Vertex {
    /// On its path, if it is on one.
    before: u32,
    /// The last phase in which a search entered it, and the vertex entered just before.
    mark: u32,
    entered_from: u32,
    /// Along the direction; the greatest possible in the last quarter.
    position: i32,
}

struct Flow<'a> {
    graph: &'a Adjacency,
    vertices: Vec<Vertex>,
    /// The vertices of the first quarter that have a neighbour outside it.
    starts: Vec<u32>,
    phase: u32,
    stack: Vec<u32>,
}

impl<'a> Flow<'a> {
    fn new(graph: &'a Adjacency, positions: &[i32]) -> Result<Self> {
        let rank = |vertex: u32| i64::from(positions[vertex as usize]) << 32 | i64::from(vertex);
        let mut ranks = memory::collect(graph.vertices().map(rank))?;
        let quarter = graph.len() / 4;
        let (_, &mut first_inner, rest) = ranks.select_nth_unstable(quarter);
        let first_last = *rest.select_nth_unstable(rest.len() - quarter).1;
        let vertices = memory::collect(graph.vertices().map(|vertex| Vertex {
            before: NONE,
            mark: if rank(vertex) < first_inner { ALWAYS } else { 0 },
            entered_from: NONE,
            position: if rank(vertex) >= first_last {
                i32::MAX
            } else {
                positions[vertex as usize].min(i32::MAX - 1)
            },
        }))?;
        let mut starts = Vec::new();
        for vertex in ranks[..quarter].iter().map(|&rank| rank as u32) {
            starts.push_if(
                graph.row(vertex).iter().any(|&other| vertices[other as usize].mark == 0),
                vertex,
            )?;
        }
        // The selection leaves them in an order that may differ between compilers.
        starts.sort_unstable();
        Ok(Self { graph, vertices, starts, phase: 0, stack: Vec::new() })
    }

    /// Where a search that has entered `vertex` goes on from.
    #[inline(always)]
    fn exit(&self, vertex: u32) -> u32 {
        let before = self.vertices[vertex as usize].before;
        if before == NONE { vertex } else { before }
    }

    fn add_path(&mut self, start: u32, worker: &Worker) -> Result<bool> {
        self.stack.try_push(start)?;
        while let Some(entered) = self.stack.pop() {
            let Vertex { before, position, .. } = self.vertices[entered as usize];
            if before == NONE && position == i32::MAX {
                self.reroute(start, entered);
                // These were marked but never looked at, so the phase's other searches may have
                // them.
                self.stack.drain(..).for_each(|vertex| self.vertices[vertex as usize].mark = 0);
                return Ok(true);
            }
            let exit = self.exit(entered);
            let known = self.stack.len();
            let row = self.graph.row(exit);
            // From a vertex in use, the way also leads further back along its own path.
            for &next in row.iter().chain([&exit]) {
                let vertex = &mut self.vertices[next as usize];
                if vertex.mark < self.phase {
                    (vertex.mark, vertex.entered_from) = (self.phase, entered);
                    self.stack.try_push(next)?;
                }
            }
            self.put_best_last(known);
            worker.tick(row.len())?;
        }
        Ok(false)
    }

    #[inline(always)]
    fn put_best_last(&mut self, known: usize) {
        let promise = |&at: &usize| {
            let vertex = &self.vertices[self.stack[at] as usize];
            (vertex.before == NONE, vertex.position)
        };
        if let Some(best) = (known..self.stack.len()).max_by_key(promise) {
            let last = self.stack.len() - 1;
            self.stack.swap(best, last);
        }
    }

    fn reroute(&mut self, start: u32, mut vertex: u32) {
        while vertex != start {
            let earlier = self.vertices[vertex as usize].entered_from;
            let exit = self.exit(earlier);
            self.vertices[vertex as usize].before = if exit == vertex { NONE } else { exit };
            vertex = earlier;
        }
        self.vertices[start as usize].before = START;
    }

    /// After a phase that found nothing: the vertices that it entered, but could not leave.
    fn cut(&self) -> Result<Cut> {
        let is_entered = |vertex: u32| self.vertices[vertex as usize].mark >= self.phase;
        let mut is_left = memory::zeroed::<bool>(self.graph.len())?;
        let exits = self
            .graph
            .vertices()
            .filter(|&vertex| is_entered(vertex))
            .map(|vertex| self.exit(vertex));
        exits.filter(|&exit| exit != START).for_each(|exit| is_left[exit as usize] = true);
        let mut separator = Vec::new();
        for vertex in self.graph.vertices() {
            separator.push_if(is_entered(vertex) & !is_left[vertex as usize], vertex)?;
        }
        let near = is_left.iter().filter(|&&is_left| is_left).count();
        let smaller = near.min(self.graph.len() - near - separator.len());
        Ok(Cut { cost: separator.len() as f64 / (smaller as f64 + 0.5).sqrt(), separator })
    }
}
