//! The arcs that are within rounding of a shortest path to one target, and a search along them.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::ops::Range;

use foldhash::fast::FixedState;

use crate::graph::{Index, Rows, Weight, with_rows};
use crate::memory::{self, Grow, out_of_memory};
use crate::runtime::Worker;
use crate::{Error, Graph, Result};

/// With more leaves than one vertex in this many, an array finds nodes faster than a hash map.
const DENSE: usize = 4096;
const TARGET: u32 = 0;

#[derive(Clone, Copy)]
struct Step {
    weight: f64,
    /// A vertex while the corridor is being made, and then its node.
    head: u32,
}

/// Nodes are numbered as paths are first followed, so that a path mostly reads memory in order.
pub(super) struct Corridor {
    nodes: Nodes,
    /// Where the steps of each node start, and where the last end.
    starts: Vec<usize>,
    /// Of each node, to the target, within rounding.
    rests: Vec<f64>,
    steps: Vec<Step>,
    /// Of each step, in the graph.
    arcs: Vec<usize>,
    stretch: f64,
}

/// One more than the node of each vertex, or zero.
enum Nodes {
    Dense(Vec<u32>),
    Sparse(HashMap<u32, u32, FixedState>),
}

impl Nodes {
    #[inline(always)]
    fn of(&self, vertex: u32) -> Option<u32> {
        match self {
            Self::Dense(all) => all[vertex as usize].checked_sub(1),
            Self::Sparse(some) => some.get(&vertex).map(|node| node - 1),
        }
    }

    fn add(&mut self, vertex: u32, node: usize) -> Result<()> {
        match self {
            Self::Dense(all) => all[vertex as usize] = node as u32 + 1,
            Self::Sparse(some) => {
                some.try_reserve(1).map_err(|_| out_of_memory::<u64>(node))?;
                some.insert(vertex, node as u32 + 1);
            }
        }
        Ok(())
    }
}

impl Corridor {
    /// `rest_of` gives a vertex's distance to `target` from a backward search, up to `reach`.
    pub fn new(
        graph: &Graph,
        target: u32,
        sources: impl ExactSizeIterator<Item = u32>,
        rest_of: impl Fn(usize) -> Option<f64>,
        reach: f64,
        worker: &Worker,
    ) -> Result<Self> {
        let mut nodes = match sources.len() > graph.num_vertices() / DENSE {
            true => Nodes::Dense(memory::zeroed(graph.num_vertices())?),
            false => Nodes::Sparse(HashMap::default()),
        };
        nodes.add(target, TARGET as usize)?;
        let mut corridor = Self {
            nodes,
            starts: vec![0, 0],
            rests: vec![0.0],
            steps: Vec::new(),
            arcs: Vec::new(),
            stretch: 1.0 + graph.slack(),
        };
        let slack = reach * graph.slack();
        let mut pending = Vec::new();
        for source in sources {
            pending.try_push(source)?;
            while let Some(vertex) = pending.pop() {
                if corridor.nodes.of(vertex).is_none() {
                    let known = corridor.steps.len();
                    with_rows!(graph, |rows| corridor.add(rows, vertex, &rest_of, slack, worker))?;
                    corridor.steps[known..].iter().try_for_each(|it| pending.try_push(it.head))?;
                }
            }
        }
        for step in &mut corridor.steps {
            step.head = corridor.nodes.of(step.head).ok_or_else(Error::changed)?;
        }
        Ok(corridor)
    }

    #[inline(always)]
    fn add<I: Index, W: Weight>(
        &mut self,
        rows: Rows<I, W>,
        vertex: u32,
        rest_of: &impl Fn(usize) -> Option<f64>,
        slack: f64,
        worker: &Worker,
    ) -> Result<()> {
        let Some(rest) = rest_of(vertex as usize) else { return Ok(()) };
        let span = rows.indptr.span(vertex as usize)?;
        let (heads, weights) = rows.slice(span.clone())?;
        let most = rest + slack;
        for ((arc, head), weight) in span.zip(heads).zip(weights) {
            let head = head.index();
            let weight = weight.float();
            if weight < 0.0 {
                return Err(Error::NegativeWeight);
            }
            if weight <= most && rest_of(head).is_some_and(|rest| weight + rest <= most) {
                self.steps.try_push(Step { weight, head: head as u32 })?;
                self.arcs.try_push(arc)?;
            }
        }
        self.nodes.add(vertex, self.rests.len())?;
        self.rests.try_push(rest)?;
        self.starts.try_push(self.steps.len())?;
        worker.tick(heads.len() + 1)
    }

    #[inline(always)]
    fn steps_of(&self, node: u32) -> Range<usize> {
        self.starts[node as usize]..self.starts[node as usize + 1]
    }
}

/// How the present trace has reached a node.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Visit {
    distance: f64,
    step: usize,
    tail: u32,
    /// The rest is left from an earlier trace unless this is its number.
    trace: u32,
}

/// One thread's Dijkstra within a corridor.
pub(super) struct Tracer<'a> {
    corridor: &'a Corridor,
    visits: Vec<Visit>,
    trace: u32,
    /// The bits of a distance, and a node.
    open: BinaryHeap<Reverse<(u64, u32)>>,
}

impl<'a> Tracer<'a> {
    pub fn new(corridor: &'a Corridor) -> Result<Self> {
        let visits = memory::zeroed(corridor.rests.len())?;
        Ok(Self { corridor, visits, trace: 0, open: BinaryHeap::new() })
    }

    /// Gives the distance from `source`, and puts the arcs in `path`.
    pub fn trace(
        &mut self,
        source: u32,
        path: Option<&mut Vec<usize>>,
        worker: &Worker,
    ) -> Result<Option<f64>> {
        let Some(start) = self.corridor.nodes.of(source) else { return Ok(None) };
        if self.trace == u32::MAX {
            *self = Self::new(self.corridor)?;
        }
        self.trace += 1;
        let found = self.search(start, worker)?;
        if let Some(path) = path.filter(|_| found.is_some()) {
            let mut node = TARGET;
            while node != start {
                let Visit { step, tail, .. } = self.visits[node as usize];
                path.try_push(self.corridor.arcs[step])?;
                node = tail;
            }
            path.reverse();
        }
        Ok(found)
    }

    fn search(&mut self, start: u32, worker: &Worker) -> Result<Option<f64>> {
        let corridor = self.corridor;
        let bound = corridor.rests[start as usize] * corridor.stretch * corridor.stretch;
        self.visits[start as usize] =
            Visit { distance: 0.0, step: 0, tail: start, trace: self.trace };
        self.open.clear();
        self.open.push(Reverse((0, start)));
        while let Some(Reverse((bits, mut node))) = self.open.pop() {
            let mut distance = f64::from_bits(bits);
            if distance > self.visits[node as usize].distance {
                continue;
            }
            if self.open.is_empty() {
                (node, distance) = self.run_on(node, distance, worker)?;
            }
            if node == TARGET {
                return Ok(Some(distance));
            }
            let steps = corridor.steps_of(node);
            worker.tick(8 * steps.len())?;
            self.open.try_reserve(steps.len()).map_err(|_| out_of_memory::<u128>(steps.len()))?;
            for step in steps {
                let Step { weight, head } = corridor.steps[step];
                let offer =
                    Visit { distance: distance + weight, step, tail: node, trace: self.trace };
                if offer.distance + corridor.rests[head as usize] <= bound
                    && self.accept(head, offer)
                {
                    self.open.push(Reverse((offer.distance.to_bits(), head)));
                }
            }
        }
        Ok(None)
    }

    /// Where there is no choice, there is no need for a queue. That is most of the way.
    #[inline(always)]
    fn run_on(&mut self, mut node: u32, mut distance: f64, worker: &Worker) -> Result<(u32, f64)> {
        let mut taken = 0;
        loop {
            let steps = self.corridor.steps_of(node);
            if steps.len() != 1 {
                break;
            }
            let Step { weight, head } = self.corridor.steps[steps.start];
            let offer = Visit {
                distance: distance + weight,
                step: steps.start,
                tail: node,
                trace: self.trace,
            };
            if !self.accept(head, offer) {
                break;
            }
            (node, distance) = (head, offer.distance);
            taken += 1;
        }
        worker.tick(taken / 2 + 1).map(|()| (node, distance))
    }

    /// Of parallel arcs whose sums round alike, it keeps the lightest, and then the first.
    #[inline(always)]
    fn accept(&mut self, node: u32, offer: Visit) -> bool {
        let old = &mut self.visits[node as usize];
        if old.trace != offer.trace || offer.distance < old.distance {
            *old = offer;
            return true;
        }
        let weight_of = |visit: &Visit| self.corridor.steps[visit.step].weight;
        if old.tail == offer.tail
            && offer.distance == old.distance
            && weight_of(&offer) < weight_of(old)
        {
            old.step = offer.step;
        }
        false
    }
}
