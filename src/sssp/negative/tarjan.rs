//! Sequential Bellman-Ford with Tarjan's subtree disassembly.
//!
//! When a vertex is lowered, everything below it in the shortest-path tree is about to be lowered
//! too, so that subtree is taken apart and not scanned meanwhile. If the tail of the edge is in it,
//! a negative cycle has just closed. Integers are summed in 128 bits, so nothing overflows on the
//! way. That, and having no timing, lets it settle the cases that a parallel search leaves open.
//!
//! Strong components are finished in topological order, and each is swept in depth-first order. So
//! a vertex is scanned twice only for an edge that closes a cycle.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::dag::Precedence;
use crate::distance::{Distances, Metric, Number, SignedFloat, UNREACHABLE, ordered};
use crate::graph::{Weight, least_first, with_rows};
use crate::memory::{self, Grow};
use crate::runtime::Worker;
use crate::search::trace::NO_STAGE;
use crate::search::{Stats, Work};
use crate::sssp::{Query, Solution};
use crate::{Error, Graph, Result};

/// Integer distances for integer weights, with no limit.
pub(super) fn run(
    graph: &Graph,
    query: &Query,
    precedence: &Precedence,
    worker: &Worker,
) -> Result<Solution> {
    let floats = graph.weights.is_float();
    let (zero, unreached) = match floats {
        true => (SignedFloat::ZERO.into(), SignedFloat::ceiling(None).into()),
        false => (0, i128::MAX),
    };
    let mut tree = Tree::new(graph.num_vertices(), unreached)?;
    let root = tree.root();
    let mut queue = Agenda::new(precedence);
    let mut work = Work::default();
    query.trace.inspect(|trace| trace.clear());
    for &source in query.sources {
        tree.offer(root, source, zero, &mut queue)?;
    }
    while let Some(tail) = queue.pop() {
        let node = &mut tree.nodes[tail as usize];
        node.queued = false;
        if node.depth == DETACHED {
            continue;
        }
        let key = node.key;
        let degree = with_rows!(graph, |rows| {
            let edges = rows.edges(tail as usize)?;
            let degree = edges.len();
            for (head, weight) in edges {
                let offer = extend(key, weight)?;
                if head >= root as usize {
                    return Err(Error::GraphChanged);
                }
                if let Some(trace) = query.trace.filter(|_| offer < tree.nodes[head].key) {
                    let distance = if floats {
                        Number::Float(ordered::float_of(offer as u64))
                    } else {
                        Number::Integer(offer as i64)
                    };
                    trace.record(tail, head as u32, distance, NO_STAGE);
                }
                if offer < unreached {
                    tree.offer(tail, head as u32, offer, &mut queue)?;
                }
            }
            degree
        });
        work += Work { scans: 1, edges: degree as u64 };
        worker.tick(4 * degree + 4)?;
    }
    let keys = tree.nodes[..root as usize].iter().map(|node| node.key);
    let distances = if floats {
        Distances::Float(memory::collect(keys.map(|key| ordered::float_of(key as u64)))?)
    } else if keys.clone().any(|key| key != unreached && !FITS.contains(&key)) {
        return Err(Error::Overflow);
    } else {
        Distances::Integer(memory::collect(keys.map(|key| key.min(FITS.end) as i64))?)
    };
    Ok(Solution { distances, unlimited: None, stats: Stats::new("bellman-ford-tarjan", 1, work) })
}

const FITS: std::ops::Range<i128> = i64::MIN as i128..UNREACHABLE as i128;
const DETACHED: u32 = u32::MAX;

#[inline(always)]
fn extend<W: Weight>(key: i128, weight: W) -> Result<i128> {
    if !W::IS_FLOAT {
        return Ok(key + i128::from(weight.integer()));
    }
    let offer = SignedFloat::extend(key as u64, weight);
    SignedFloat::check(SignedFloat::evidence(key as u64, weight, offer)).map(|()| offer.into())
}

/// When a vertex is to be scanned. The greatest comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    component: u32,
    sweep: Reverse<u64>,
    postorder: u32,
    vertex: u32,
}

struct Agenda<'a> {
    precedence: &'a Precedence,
    turns: BinaryHeap<Turn>,
    now: Option<Turn>,
}

impl<'a> Agenda<'a> {
    fn new(precedence: &'a Precedence) -> Self {
        Self { precedence, turns: BinaryHeap::new(), now: None }
    }

    /// A vertex that this sweep has passed waits for the next.
    fn push(&mut self, vertex: u32) -> Result<()> {
        let component = self.precedence.components[vertex as usize];
        let postorder = self.precedence.postorder[vertex as usize];
        let sweep = match self.now {
            Some(now) if now.component == component => {
                now.sweep.0 + u64::from(postorder >= now.postorder)
            }
            _ => 0,
        };
        let len = self.turns.len();
        self.turns.try_reserve(1).map_err(|_| memory::out_of_memory::<Turn>(len))?;
        self.turns.push(Turn { component, sweep: Reverse(sweep), postorder, vertex });
        Ok(())
    }

    fn pop(&mut self) -> Option<u32> {
        self.now = self.turns.pop();
        self.now.map(|turn| turn.vertex)
    }
}

#[derive(Clone, Copy)]
struct Node {
    key: i128,
    /// Neighbours in the preorder of the tree, which is a ring through the root.
    before: u32,
    after: u32,
    depth: u32,
    queued: bool,
}

/// The last node is a root above all sources.
struct Tree {
    nodes: Vec<Node>,
}

impl Tree {
    fn new(vertices: usize, unreached: i128) -> Result<Self> {
        let root = vertices as u32;
        let node =
            Node { key: unreached, before: root, after: root, depth: DETACHED, queued: false };
        let mut nodes = memory::collect(std::iter::repeat_n(node, vertices + 1))?;
        nodes[vertices].depth = 0;
        Ok(Self { nodes })
    }

    fn root(&self) -> u32 {
        self.nodes.len() as u32 - 1
    }

    fn node(&mut self, vertex: u32) -> &mut Node {
        &mut self.nodes[vertex as usize]
    }

    #[inline(always)]
    fn offer(&mut self, tail: u32, head: u32, key: i128, queue: &mut Agenda) -> Result<()> {
        let old = *self.node(head);
        // Rounding can swallow the gain on its way down, so an equal offer brings a vertex back.
        if key > old.key || key == old.key && old.depth != DETACHED {
            return Ok(());
        }
        if old.depth != DETACHED {
            self.disassemble(head, tail)?;
        }
        let Node { after, depth, .. } = *self.node(tail);
        *self.node(head) = Node { key, before: tail, after, depth: depth + 1, queued: true };
        self.node(tail).after = head;
        self.node(after).before = head;
        if !old.queued {
            queue.push(head)?;
        }
        Ok(())
    }

    /// Takes `top` and its subtree out of the ring, unless `tail` is among them.
    fn disassemble(&mut self, top: u32, tail: u32) -> Result<()> {
        let Node { before, depth, .. } = *self.node(top);
        let mut end = top;
        while end == top || self.node(end).depth > depth {
            if end == tail {
                return Err(Error::NegativeCycle(least_first(self.path_down(top, tail)?)));
            }
            end = self.node(end).after;
        }
        let mut vertex = top;
        while vertex != end {
            self.node(vertex).depth = DETACHED;
            vertex = self.node(vertex).after;
        }
        self.node(before).after = end;
        self.node(end).before = before;
        Ok(())
    }

    /// A vertex's parent is the nearest one before it in preorder that is less deep.
    fn path_down(&mut self, top: u32, bottom: u32) -> Result<Vec<u32>> {
        let mut path = vec![bottom];
        let mut vertex = bottom;
        let mut depth = self.node(bottom).depth;
        while vertex != top {
            vertex = self.node(vertex).before;
            if self.node(vertex).depth < depth {
                depth -= 1;
                path.try_push(vertex)?;
            }
        }
        path.reverse();
        Ok(path)
    }
}
