//! A graph on which plain shortest paths obey rules about sequences of arcs.
//!
//! It is the automaton of Aho and Corasick. A **state** is a copy of a vertex that stands for the
//! start of some rules, just travelled. Each has a **slot** for each arc that leaves its vertex, with
//! the state or vertex that this leads to, and the cost of the rules that it completes. The
//! vertices themselves are the states in which no rule has begun.
//!
//! A saved distance index depends on how the states are numbered: in the order of their making.

use std::ops::Range;

use crate::graph::{Heads, Index, check_vertex_count, with_heads};
use crate::memory::{self, Grow};
use crate::runtime::Worker;
use crate::{Error, Graph, Result, Runtime};

/// Rule `i` has `sizes[i]` of the arcs, and adds `costs[i]`.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    /// Each is two or more.
    pub sizes: &'a [i64],
    /// Each starts where the one before it in its rule ends.
    pub arcs: &'a [i64],
    /// Zero or more.
    pub costs: &'a [f64],
}

/// The slots of the vertices, and then those of the copies.
pub struct States {
    /// For each copy, the arc that was travelled last.
    pub last_arcs: Vec<i64>,
    /// For each slot. A copy's number follows those of the vertices.
    pub heads: Vec<u32>,
    /// For each slot.
    pub costs: Vec<f64>,
}

impl States {
    /// Weights make no difference.
    pub fn of(graph: &Graph, rules: Rules, runtime: &Runtime) -> Result<Self> {
        let team = runtime.solo();
        with_heads!(graph, |rows| Builder::new(rows)?.build(rules, &team.leader()))
    }
}

struct Builder<'a, I> {
    rows: Heads<'a, I>,
    states: States,
    /// The slots of each copy.
    spans: Vec<Range<usize>>,
}

impl<'a, I: Index> Builder<'a, I> {
    fn new(rows: Heads<'a, I>) -> Result<Self> {
        let heads = memory::collect(rows.heads.iter().map(|head| head.index() as u32))?;
        if heads.iter().any(|&head| head as usize >= rows.num_vertices()) {
            return Err(Error::GraphChanged);
        }
        let costs = memory::zeroed(heads.len())?;
        Ok(Self { rows, states: States { last_arcs: Vec::new(), heads, costs }, spans: Vec::new() })
    }

    fn build(mut self, Rules { sizes, mut arcs, costs }: Rules, worker: &Worker) -> Result<States> {
        for (&size, &cost) in sizes.iter().zip(costs) {
            self.add(arcs.split_off(..size as usize).ok_or_else(Error::misfit)?, cost)?;
            worker.tick(8 * size as usize)?;
        }
        self.complete(worker)?;
        Ok(self.states)
    }

    fn is_copy(&self, state: u32) -> bool {
        state as usize >= self.rows.num_vertices()
    }

    fn slots(&self, state: u32) -> Result<Range<usize>> {
        match (state as usize).checked_sub(self.rows.num_vertices()) {
            Some(copy) => Ok(self.spans[copy].clone()),
            None => self.arcs_from(state),
        }
    }

    fn arcs_from(&self, vertex: u32) -> Result<Range<usize>> {
        self.rows.heads_of(vertex as usize)?;
        self.rows.indptr.span(vertex as usize)
    }

    fn add(&mut self, arcs: &[i64], cost: f64) -> Result<()> {
        let apart =
            || Error::Invalid("the links of a turn do not follow on from each other".into());
        let mut slot = *arcs.first().ok_or_else(apart)? as usize;
        for pair in arcs.windows(2) {
            let vertex = self.rows.heads.get(pair[0] as usize).ok_or_else(apart)?.index() as u32;
            let row = self.arcs_from(vertex)?;
            let next = pair[1] as usize;
            if !row.contains(&next) {
                return Err(apart());
            } else if !self.is_copy(self.states.heads[slot]) {
                self.states.heads[slot] = self.new_copy(pair[0], row.clone())?;
            }
            let slots = self.slots(self.states.heads[slot])?;
            slot = slots.into_iter().nth(next - row.start).ok_or_else(Error::changed)?;
        }
        *self.states.costs.get_mut(slot).ok_or_else(apart)? += cost;
        Ok(())
    }

    fn new_copy(&mut self, last_arc: i64, row: Range<usize>) -> Result<u32> {
        let state = self.rows.num_vertices() + self.spans.len();
        check_vertex_count(state + 1)?;
        let States { last_arcs, heads, costs } = &mut self.states;
        let slots = heads.len()..heads.len() + row.len();
        last_arcs.try_push(last_arc)?;
        heads.make_room(row.len())?;
        costs.make_room(row.len())?;
        // Until it is complete, a slot that goes on with no rule leads to any vertex.
        heads.resize(slots.end, 0);
        costs.resize(slots.end, 0.0);
        self.spans.try_push(slots)?;
        Ok(state as u32)
    }

    /// Shorter starts first, each copy takes over from the state for its longest proper ending.
    fn complete(&mut self, worker: &Worker) -> Result<()> {
        let mut queue = memory::with_capacity(self.spans.len())?;
        for (vertex, &state) in self.rows.heads.iter().zip(&self.states.heads) {
            if self.is_copy(state) {
                queue.push((state, vertex.index().min(self.rows.num_vertices() - 1) as u32));
            }
        }
        let mut done = 0;
        while let Some(&(state, ending)) = queue.get(done) {
            done += 1;
            for (own, theirs) in self.slots(state)?.zip(self.slots(ending)?) {
                self.states.costs[own] += self.states.costs[theirs];
                match self.states.heads[own] {
                    longer if self.is_copy(longer) => {
                        queue.push((longer, self.states.heads[theirs]))
                    }
                    _ => self.states.heads[own] = self.states.heads[theirs],
                }
                worker.tick(4)?;
            }
        }
        Ok(())
    }
}
