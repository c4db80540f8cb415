//! Links, which are edges as the input lists them, and the arcs that they make.
//!
//! An arc's *code* is the number of its link, or the complement of that if it runs backward.

use std::ops::Range;

use super::build::{BLOCK_EDGES, check_lengths, checked_ends};
use super::{EdgeBlock, Index, Indices, OwnedGraph, OwnedIndices, OwnedWeights, Weight, Weights};
use super::{check_vertex_count, with_indices};
use crate::runtime::{Team, spans};
use crate::{Error, Result, Runtime, memory};

const FORWARD: u8 = 1;
const BACKWARD: u8 = 2;

/// The ways in which links are open: a bit for forward, and the next for backward.
#[derive(Clone, Copy)]
pub(crate) enum Ways<'a> {
    Forward,
    Both,
    ByLink(&'a [u8]),
}

/// A number for each link, and perhaps another of the same type for its backward arc.
#[derive(Clone, Copy)]
pub(crate) struct LinkValues<'a> {
    pub forward: Weights<'a>,
    pub backward: Option<Weights<'a>>,
}

pub(crate) struct LinkList<'a> {
    pub sources: Indices<'a>,
    pub targets: Indices<'a>,
    pub weights: LinkValues<'a>,
    pub ways: Ways<'a>,
    pub num_vertices: usize,
}

pub(crate) struct LinkedGraph {
    pub graph: OwnedGraph,
    /// The code of each arc, or `None` if arc `i` is link `i`.
    pub codes: Option<OwnedIndices>,
}

impl LinkList<'_> {
    /// Each vertex's arcs are in the order of their links.
    pub fn build(&self, runtime: &Runtime) -> Result<LinkedGraph> {
        let Self { sources, targets, weights, ways, num_vertices } = *self;
        check_vertex_count(num_vertices)?;
        check_lengths(sources, targets, weights.forward)?;
        if matches!(ways, Ways::ByLink(ways) if ways.len() != sources.len()) {
            return Err(Error::Invalid("there is not one direction for each link".into()));
        }
        let team = runtime.streaming_team(sources.len() + num_vertices);
        if self.is_in_arc_order(&team)? {
            let weights = weights.forward;
            let graph =
                OwnedGraph::from_edges(sources, targets, weights, num_vertices, true, runtime)?;
            return Ok(LinkedGraph { graph, codes: None });
        }
        let mut graph = match sources.len() <= i32::MAX as usize {
            true => self.weighted_by_codes::<i32>(&team),
            false => self.weighted_by_codes::<i64>(&team),
        }?;
        let codes = match std::mem::take(&mut graph.weights) {
            OwnedWeights::I32(codes) => OwnedIndices::I32(codes),
            OwnedWeights::I64(codes) => OwnedIndices::I64(codes),
            _ => unreachable!("codes are integers"),
        };
        graph.weights = weights.spread(codes.view(), &team)?;
        Ok(LinkedGraph { graph, codes: Some(codes) })
    }

    fn is_in_arc_order(&self, team: &Team) -> Result<bool> {
        let count = self.sources.len();
        let holds_for = |span: Range<usize>| {
            let all_forward = match self.ways {
                Ways::Forward => true,
                Ways::Both => false,
                Ways::ByLink(ways) => ways[span.clone()].iter().all(|&way| way == FORWARD),
            };
            let with_next = span.start..count.min(span.end + 1);
            all_forward && with_indices!(self.sources, |sources| sources[with_next].is_sorted())
        };
        let verdicts = team.map(spans(count, BLOCK_EDGES), |span, _| Ok(holds_for(span)))?;
        Ok(!verdicts.contains(&false))
    }

    fn weighted_by_codes<C: Index + Weight>(&self, team: &Team) -> Result<OwnedGraph>
    where
        OwnedWeights: From<Vec<C>>,
    {
        let blocks = team.map(spans(self.sources.len(), BLOCK_EDGES), |span, _| self.arcs(span))?;
        OwnedGraph::from_blocks::<C>(blocks, self.num_vertices, true, team)
    }

    fn arcs<C: Index + Weight>(&self, links: Range<usize>) -> Result<EdgeBlock<C>> {
        let ends = checked_ends(self.sources, self.targets, links.clone(), self.num_vertices)?;
        let count = match self.ways {
            Ways::Forward => {
                return Ok(EdgeBlock { ends, weights: memory::collect(links.map(C::from_index))? });
            }
            Ways::Both => 2 * links.len(),
            Ways::ByLink(ways) => ways[links.clone()].iter().map(|w| w.count_ones() as usize).sum(),
        };
        let mut arcs = EdgeBlock::with_capacity(count)?;
        for (link, [source, target]) in links.zip(ends) {
            let way =
                if let Ways::ByLink(ways) = self.ways { ways[link] } else { FORWARD | BACKWARD };
            if way & FORWARD != 0 {
                arcs.push(source, target, C::from_index(link))?;
            }
            // The two arcs of a self loop are one, unless each has a weight of its own.
            let repeats = source == target && way & FORWARD != 0 && self.weights.backward.is_none();
            if way & BACKWARD != 0 && !repeats {
                arcs.push(target, source, C::from_index(!link))?;
            }
        }
        Ok(arcs)
    }
}

impl LinkValues<'_> {
    /// The value of each of the arcs that have these codes.
    pub fn spread(self, codes: Indices, team: &Team) -> Result<OwnedWeights> {
        use Weights::{F32, F64, I32, I64, Unit};
        Ok(match (self.forward, self.backward.unwrap_or(self.forward)) {
            (Unit, Unit) => OwnedWeights::Unit,
            (I32(forward), I32(backward)) => look_up(codes, [forward, backward], team)?.into(),
            (I64(forward), I64(backward)) => look_up(codes, [forward, backward], team)?.into(),
            (F32(forward), F32(backward)) => look_up(codes, [forward, backward], team)?.into(),
            (F64(forward), F64(backward)) => look_up(codes, [forward, backward], team)?.into(),
            _ => {
                return Err(Error::Invalid(
                    "the values of the two directions differ in type".into(),
                ));
            }
        })
    }
}

fn look_up<W: Weight>(codes: Indices, by_direction: [&[W]; 2], team: &Team) -> Result<Vec<W>> {
    let mut values = memory::zeroed::<W>(codes.len())?;
    team.for_chunks(&mut values, |first, chunk| {
        with_indices!(codes, |codes| {
            for (slot, &code) in chunk.iter_mut().zip(&codes[first..]) {
                let side = by_direction[usize::from(code < 0)];
                *slot = *side.get(code.max(!code).index()).ok_or_else(Error::changed)?;
            }
        });
        Ok(())
    })?;
    Ok(values)
}
