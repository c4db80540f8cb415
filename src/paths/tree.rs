//! The part of a shortest-path tree that leads to some targets, with the arc into each vertex.

use std::collections::HashSet;

use foldhash::fast::FixedState;

use super::exact_sums::{ExactSums, Fixed};
use crate::graph::{Index, Rows, Weight, with_rows};
use crate::memory::{self, Grow, prefetch};
use crate::runtime::Worker;
use crate::{Error, Graph, Result};

/// A longer row is read once for all its children, not once for each.
const SHORT_ROW: usize = 32;
/// How many nodes early an arc's memory is fetched.
const AHEAD: usize = 12;

#[derive(Clone, Copy)]
struct Node {
    vertex: u32,
    /// An earlier node. The root, node 0, is its own.
    parent: u32,
    /// Of the arcs from the parent, the lightest, and of those the first.
    arc: usize,
}

/// It can serve one search after another, and costs only what it holds.
pub(crate) struct Tree {
    nodes: Vec<Node>,
    /// One more than the node of each vertex, or zero.
    places: Vec<u32>,
}

impl Tree {
    pub fn new(vertices: usize) -> Result<Self> {
        Ok(Self { nodes: Vec::new(), places: memory::zeroed(vertices)? })
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// `None` for a vertex that no path of the tree has.
    #[inline(always)]
    pub fn node_of(&self, vertex: u32) -> Option<usize> {
        (self.places[vertex as usize] as usize).checked_sub(1)
    }

    /// Becomes the tree of the paths from `source` to `targets`, which `parents` must lead up.
    pub fn grow(
        &mut self,
        graph: &Graph,
        source: u32,
        targets: impl Iterator<Item = u32>,
        parents: &[u32],
        worker: &Worker,
    ) -> Result<()> {
        self.nodes.drain(..).for_each(|node| self.places[node.vertex as usize] = 0);
        self.nodes.try_push(Node { vertex: source, parent: 0, arc: 0 })?;
        self.places[source as usize] = 1;
        for target in targets {
            self.add_path(target, parents)?;
        }
        worker.tick(self.nodes.len())?;
        with_rows!(graph, |rows| self.find_arcs(rows))
    }

    #[inline(always)]
    fn add_path(&mut self, mut vertex: u32, parents: &[u32]) -> Result<()> {
        let known = self.nodes.len();
        let mut above = loop {
            match self.places.get(vertex as usize) {
                Some(0) if self.nodes.len() < parents.len() => {}
                Some(&place @ 1..) => break place - 1,
                _ => return Err(Error::GraphChanged),
            }
            self.nodes.try_push(Node { vertex, parent: 0, arc: 0 })?;
            vertex = parents[vertex as usize];
        };
        self.nodes[known..].reverse();
        for (at, node) in (known as u32..).zip(&mut self.nodes[known..]) {
            node.parent = std::mem::replace(&mut above, at);
            self.places[node.vertex as usize] = at + 1;
        }
        Ok(())
    }

    fn find_arcs<I: Index, W: Weight>(&mut self, rows: Rows<I, W>) -> Result<()> {
        let mut hubs = HashSet::with_hasher(FixedState::default());
        let tail_of = |nodes: &[Node], at: usize| {
            nodes[nodes[at.min(nodes.len() - 1)].parent as usize].vertex as usize
        };
        for at in 1..self.nodes.len() {
            rows.indptr.prefetch(tail_of(&self.nodes, at + 2 * AHEAD));
            prefetch(rows.heads, rows.indptr.span(tail_of(&self.nodes, at + AHEAD))?.start);
            let Node { vertex, parent, .. } = self.nodes[at];
            let tail = tail_of(&self.nodes, at);
            if rows.indptr.span(tail)?.len() <= SHORT_ROW {
                self.nodes[at].arc = rows.lightest_arc(tail as u32, vertex)?;
                continue;
            }
            hubs.try_reserve(1).map_err(|_| memory::out_of_memory::<u64>(hubs.len()))?;
            if hubs.insert(parent) {
                self.find_arcs_of_hub(rows, parent)?;
            }
        }
        Ok(())
    }

    fn find_arcs_of_hub<I: Index, W: Weight>(&mut self, rows: Rows<I, W>, hub: u32) -> Result<()> {
        let span = rows.indptr.span(self.nodes[hub as usize].vertex as usize)?;
        let (heads, weights) = rows.slice(span.clone())?;
        // Backwards, so that an arc found earlier has a higher number, and zero can mean none.
        for ((arc, head), weight) in span.zip(heads).zip(weights).rev() {
            let place = *self.places.get(head.index()).ok_or_else(Error::changed)? as usize;
            if let Some(child) =
                self.nodes.get_mut(place.wrapping_sub(1)).filter(|node| node.parent == hub)
                && (child.arc == 0 || *weight <= rows.weights[child.arc])
            {
                child.arc = arc;
            }
        }
        Ok(())
    }

    /// For a tree that was grown on another graph than the one whose arcs are wanted.
    pub fn rename_arcs(&mut self, new_name: impl Fn(usize) -> usize) {
        self.nodes.iter_mut().skip(1).for_each(|node| node.arc = new_name(node.arc));
    }

    /// The arcs between the root and each of `leaves`, one path after another, and how many each
    /// has. A path starts at the root, unless it `is_backward`.
    pub fn list_paths(
        &self,
        leaves: impl Iterator<Item = Option<usize>> + Clone,
        is_backward: bool,
        lengths: &mut [i64],
        worker: &Worker,
    ) -> Result<Vec<i64>> {
        let mut depths = memory::zeroed::<u32>(self.nodes.len())?;
        for (at, node) in self.nodes.iter().enumerate().skip(1) {
            depths[at] = depths[node.parent as usize] + 1;
        }
        for (length, leaf) in lengths.iter_mut().zip(leaves.clone()) {
            *length = depths[leaf.unwrap_or(0)].into();
        }
        let total = lengths.iter().fold(0usize, |sum, &length| sum.saturating_add(length as usize));
        let mut arcs = memory::zeroed(total)?;
        let mut free = &mut arcs[..];
        for leaf in leaves.flatten() {
            let path = free.split_off_mut(..depths[leaf] as usize).ok_or_else(Error::changed)?;
            let mut node = leaf;
            for arc in path.iter_mut() {
                *arc = self.nodes[node].arc as i64;
                node = self.nodes[node].parent as usize;
            }
            if !is_backward {
                path.reverse();
            }
            worker.tick(path.len() / 8 + 1)?;
        }
        Ok(arcs)
    }

    /// Adds the amount at each node to all the arcs between it and the root.
    pub fn load(&self, mut below: Vec<Fixed>, loads: ExactSums) -> Result<()> {
        for (at, node) in self.nodes.iter().enumerate().skip(1).rev() {
            let carried = below[at];
            below[node.parent as usize] += carried;
        }
        for (at, (node, &amount)) in self.nodes.iter().zip(&below).enumerate().skip(1) {
            loads.prefetch(self.nodes.get(at + 16).map_or(0, |later| later.arc));
            loads.add(node.arc, amount)?;
        }
        Ok(())
    }

    /// For each node, the sum of `values`, which go by arc, from the root down.
    pub fn sums(&self, values: &[f64]) -> Result<Vec<f64>> {
        let mut sums = memory::zeroed(self.nodes.len())?;
        // Apart from the sums, so that these loads overlap.
        for (sum, node) in sums.iter_mut().zip(&self.nodes).skip(1) {
            *sum = values[node.arc];
        }
        for (at, node) in self.nodes.iter().enumerate().skip(1) {
            sums[at] += sums[node.parent as usize];
        }
        Ok(sums)
    }
}

/// The vertices from `start` up to `end`, by their parents.
pub(crate) fn walk(start: u32, end: u32, parents: &[u32], worker: &Worker) -> Result<Vec<u32>> {
    let mut path = vec![start];
    while let Some(&last) = path.last().filter(|&&last| last != end) {
        if path.len() > parents.len() {
            return Err(Error::GraphChanged);
        }
        path.try_push(parents[last as usize])?;
        worker.tick(1)?;
    }
    Ok(path)
}
