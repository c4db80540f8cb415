//! Cuts the open ways into links, at the nodes where they end or meet.
//!
//! A way is also cut where a node is missing. A barrier can be reached but not left: the segments
//! beside it become links of their own, which lead only towards it.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::extract::Extract;
use crate::graph::check_vertex_count;
use crate::maps::Point;
use crate::maps::measure::Surface;
use crate::memory::{self, Grow, Word};
use crate::runtime::{Team, running_totals, spans};
use crate::select::Positions;
use crate::{Error, Result, Runtime};

/// The bits for the directions in which a way or a link is open.
pub(super) const FORWARD: u8 = 1;
pub(super) const BACKWARD: u8 = 2;
/// Ways in one thread's turn.
const TURN: usize = 1 << 10;

/// Vertices in the order of their ids, and links in that of their ways.
#[derive(Default)]
pub struct Streets {
    /// Of each vertex.
    pub ids: Vec<i64>,
    /// Of each vertex.
    pub coordinates: Vec<Point>,
    /// Of each link, and so are the next five.
    pub sources: Vec<u32>,
    /// Vertices.
    pub targets: Vec<u32>,
    /// Positions among the ways of the extract.
    pub ways: Vec<u32>,
    /// 1 for forward, and 2 for backward.
    pub directions: Vec<u8>,
    /// On the ellipsoid.
    pub metres: Vec<f64>,
    /// How many of the points it has.
    pub sizes: Vec<u32>,
    /// Of all the links.
    pub points: Vec<Point>,
    /// The open ways that lack some of their nodes.
    pub clipped: Vec<u32>,
}

impl Streets {
    /// `directions` has those of each way, and `stops` whether each barrier is one.
    pub fn of(map: &Extract, directions: &[u8], stops: &[bool], runtime: &Runtime) -> Result<Self> {
        if (directions.len(), stops.len()) != (map.ways.len(), map.barriers.len()) {
            return Err(Error::misfit());
        }
        let team = runtime.fastest_team(map.ways.len() / TURN);
        let marks = Marks::new(map, stops)?;
        let turns = team.map(spans(map.ways.len(), TURN), |ways, _| {
            let found = Stretches::of(map, ways.filter(|&way| directions[way] != 0))?;
            found.each().for_each(|(_, nodes)| marks.visit(nodes));
            Ok(found)
        })?;
        team.for_each(turns.iter(), |found, _| {
            found.each().for_each(|(_, nodes)| marks.fence_barriers(nodes));
            Ok(())
        })?;
        let vertices = Numbering::of(&marks.is_vertex)?;
        let pieces = team.map(turns.into_iter(), |found, _| {
            let mut piece = Self::default();
            let surface = Surface::wgs84();
            for (way, nodes) in found.each() {
                for link in links_of(nodes, &marks) {
                    let directions = directions[way as usize] & marks.exits(link);
                    piece.add_link(map, link, &vertices, &surface)?;
                    piece.ways.try_push(way)?;
                    piece.directions.try_push(directions)?;
                }
            }
            Ok(Self { clipped: found.clipped, ..piece })
        })?;
        let nodes = vertices.nodes(&team)?;
        Ok(Self {
            ids: team.tabulate(nodes.len(), |at| map.nodes[nodes[at] as usize].id)?,
            coordinates: team.tabulate(nodes.len(), |at| degrees(map, nodes[at]))?,
            ..Self::joined(pieces, &team)?
        })
    }

    fn add_link(
        &mut self,
        map: &Extract,
        nodes: &[u32],
        vertices: &Numbering,
        surface: &Surface,
    ) -> Result<()> {
        let start = self.points.len();
        self.points.make_room(nodes.len())?;
        self.points.extend(nodes.iter().map(|&node| degrees(map, node)));
        self.sizes.try_push(nodes.len() as u32)?;
        self.metres.try_push(surface.length(&self.points[start..]))?;
        self.sources.try_push(vertices.vertex(nodes[0]))?;
        self.targets.try_push(vertices.vertex(nodes[nodes.len() - 1]))
    }

    fn joined(mut pieces: Vec<Self>, team: &Team) -> Result<Self> {
        macro_rules! join {
            ($($field:ident),+) => {
                Self {
                    $($field: team.concatenate(memory::collect(
                        pieces.iter_mut().map(|piece| std::mem::take(&mut piece.$field)),
                    )?)?,)+
                    ..Self::default()
                }
            };
        }
        Ok(join!(sources, targets, ways, directions, metres, sizes, points, clipped))
    }
}

fn degrees(map: &Extract, node: u32) -> Point {
    map.nodes[node as usize].place.map(|units| f64::from(units) / 1e7)
}

/// From each vertex of a stretch to its next.
fn links_of<'a>(mut nodes: &'a [u32], marks: &Marks) -> impl Iterator<Item = &'a [u32]> {
    std::iter::from_fn(move || {
        let last = 1 + nodes[1..].iter().position(|&node| marks.is_vertex.has(node))?;
        let link = &nodes[..=last];
        nodes = &nodes[last..];
        Some(link)
    })
}

/// The parts of some ways in which no node is missing. Each has two nodes or more.
#[derive(Default)]
struct Stretches {
    /// The way of each, and its part of `nodes`.
    spans: Vec<(u32, Range<usize>)>,
    nodes: Vec<u32>,
    clipped: Vec<u32>,
}

impl Stretches {
    fn of(map: &Extract, ways: impl Iterator<Item = usize>) -> Result<Self> {
        let mut found = Self::default();
        let mut near = 0;
        for way in ways {
            let mut start = found.nodes.len();
            let mut is_clipped = false;
            // A node that is listed twice in a row is there once.
            for repeats in map.refs(&map.ways[way]).chunk_by(i64::eq) {
                if let Some(node) = map.find_node(repeats[0], near) {
                    near = node;
                    found.nodes.try_push(node as u32)?;
                } else {
                    start = found.close(way, start)?;
                    is_clipped = true;
                }
            }
            found.close(way, start)?;
            found.clipped.push_if(is_clipped, way as u32)?;
        }
        Ok(found)
    }

    /// Ends the stretch that began at `start`, and gives where the next begins.
    fn close(&mut self, way: usize, start: usize) -> Result<usize> {
        match self.nodes.len() - start {
            0 | 1 => self.nodes.truncate(start),
            _ => self.spans.try_push((way as u32, start..self.nodes.len()))?,
        }
        Ok(self.nodes.len())
    }

    fn each(&self) -> impl Iterator<Item = (u32, &[u32])> {
        self.spans.iter().map(|(way, span)| (*way, &self.nodes[span.clone()]))
    }
}

/// A bit for each node.
struct Bits(Vec<AtomicU64>);

impl Bits {
    fn new(count: usize) -> Result<Self> {
        memory::collect((0..count.div_ceil(64)).map(|_| AtomicU64::new(0))).map(Self)
    }

    fn has(&self, node: u32) -> bool {
        self.0[node as usize / 64].get() >> (node % 64) & 1 == 1
    }

    /// Gives whether it was set already.
    fn set(&self, node: u32) -> bool {
        let bit = 1 << (node % 64);
        self.0[node as usize / 64].fetch_or(bit, Relaxed) & bit != 0
    }
}

struct Marks {
    is_seen: Bits,
    is_vertex: Bits,
    is_barrier: Bits,
    /// A barrier with a segment on either side. At a dead end there is nothing to stop.
    is_stop: Bits,
}

impl Marks {
    fn new(map: &Extract, stops: &[bool]) -> Result<Self> {
        let new = || Bits::new(map.nodes.len());
        let is_barrier = new()?;
        let ids = map.barriers.iter().zip(stops).filter(|(_, stops)| **stops);
        for node in ids.filter_map(|((id, _), _)| map.find_node(*id, 0)) {
            is_barrier.set(node as u32);
        }
        Ok(Self { is_seen: new()?, is_vertex: new()?, is_barrier, is_stop: new()? })
    }

    fn visit(&self, nodes: &[u32]) {
        for (at, &node) in nodes.iter().enumerate() {
            let is_shared = self.is_seen.set(node);
            let is_end = at == 0 || at == nodes.len() - 1;
            if is_shared || is_end {
                self.is_vertex.set(node);
            }
            if (is_shared || !is_end) && self.is_barrier.has(node) {
                self.is_stop.set(node);
            }
        }
    }

    fn fence_barriers(&self, nodes: &[u32]) {
        for segment in nodes.windows(2) {
            if segment.iter().any(|&node| self.is_stop.has(node)) {
                segment.iter().for_each(|&node| _ = self.is_vertex.set(node));
            }
        }
    }

    /// The directions in which a link does not start at a stop.
    fn exits(&self, link: &[u32]) -> u8 {
        let from = |node: u32, direction: u8| if self.is_stop.has(node) { 0 } else { direction };
        from(link[0], FORWARD) | from(link[link.len() - 1], BACKWARD)
    }
}

/// Numbers the nodes that are vertices.
struct Numbering<'a> {
    words: &'a [AtomicU64],
    /// For each word, the vertices before it.
    firsts: Vec<u32>,
}

impl<'a> Numbering<'a> {
    fn of(is_vertex: &'a Bits) -> Result<Self> {
        let counts = || is_vertex.0.iter().map(|word| word.get().count_ones() as usize);
        check_vertex_count(counts().sum())?;
        let mut firsts = memory::with_capacity(is_vertex.0.len())?;
        firsts.extend(running_totals(counts()).map(|first| first as u32));
        Ok(Self { words: &is_vertex.0, firsts })
    }

    fn vertex(&self, node: u32) -> u32 {
        let below = self.words[node as usize / 64].get() & ((1 << (node % 64)) - 1);
        self.firsts[node as usize / 64] + below.count_ones()
    }

    fn nodes(&self, team: &Team) -> Result<Vec<u32>> {
        team.concatenate(team.map(spans(self.words.len(), 1 << 12), |words, _| {
            let mut nodes = Vec::new();
            for at in words {
                let mut bits = Positions(self.words[at].get());
                bits.try_for_each(|bit| nodes.try_push((64 * at + bit) as u32))?;
            }
            Ok(nodes)
        })?)
    }
}
