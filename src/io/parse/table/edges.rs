//! From the parser's blocks of edges to a graph.

use crate::graph::{
    EdgeBlock, Index, LinkValues, OwnedIndices, OwnedWeights, Weight, tails_ascend,
};
use crate::io::parse::weights::{ParsedWeights, Widen, with_common_type};
use crate::runtime::{Team, Worker, running_totals};
use crate::{OwnedGraph, Result, memory};

/// A graph whose links are a file's edges.
#[derive(Debug, PartialEq)]
pub struct LinkedGraph {
    pub(crate) graph: OwnedGraph,
    /// The code of each arc, or `None` if arc `i` is link `i`.
    pub(crate) codes: Option<OwnedIndices>,
}

pub(super) struct ParsedEdges {
    pub ends: Vec<[u32; 2]>,
    pub weights: ParsedWeights,
}

impl ParsedEdges {
    /// Each edge is a link. Also gives the code of each arc, unless arc `i` is link `i`.
    pub fn build(
        blocks: Vec<Self>,
        vertices: usize,
        directed: bool,
        team: &Team,
    ) -> Result<LinkedGraph> {
        if directed && Self::are_in_arc_order(&blocks, team)? {
            return Ok(LinkedGraph {
                graph: Self::build_in_order(blocks, vertices, team)?,
                codes: None,
            });
        }
        let (ends, weights): (Vec<_>, _) =
            blocks.into_iter().map(|block| (block.ends, block.weights)).unzip();
        let weights = ParsedWeights::join_if_any(weights, team)?;
        let mut graph = match ends.iter().map(Vec::len).sum::<usize>() <= i32::MAX as usize {
            true => weighted_by_codes::<i32>(ends, vertices, directed, team),
            false => weighted_by_codes::<i64>(ends, vertices, directed, team),
        }?;
        let codes = match std::mem::take(&mut graph.weights) {
            OwnedWeights::I32(codes) => OwnedIndices::I32(codes),
            OwnedWeights::I64(codes) => OwnedIndices::I64(codes),
            _ => unreachable!("codes are integers"),
        };
        graph.weights =
            LinkValues { forward: weights.view(), backward: None }.spread(codes.view(), team)?;
        Ok(LinkedGraph { graph, codes: Some(codes) })
    }

    fn are_in_arc_order(blocks: &[Self], team: &Team) -> Result<bool> {
        let extremes = blocks.iter().flat_map(|block| [block.ends.first(), block.ends.last()]);
        if !extremes.flatten().is_sorted_by_key(|ends| ends[0]) {
            return Ok(false);
        }
        let ascend = |block: &Self, _: &Worker| Ok(tails_ascend(&block.ends, 0));
        Ok(!team.map(blocks.iter(), ascend)?.contains(&false))
    }

    fn build_in_order(blocks: Vec<Self>, vertices: usize, team: &Team) -> Result<OwnedGraph> {
        if blocks.iter().all(|block| block.weights.is_unweighted()) {
            let unweighted = |Self { ends, .. }| EdgeBlock { weights: vec![(); ends.len()], ends };
            return OwnedGraph::from_blocks(
                blocks.into_iter().map(unweighted).collect(),
                vertices,
                true,
                team,
            );
        }
        with_common_type!(blocks.iter().map(|block| &block.weights), |W| {
            let widened = |Self { ends, weights }| {
                Ok(EdgeBlock { weights: W::widen(weights.finish())?, ends })
            };
            OwnedGraph::from_blocks(
                team.map(blocks.into_iter(), |block, _| widened(block))?,
                vertices,
                true,
                team,
            )
        })
    }
}

/// Works in the parser's own blocks, so that the ends are not copied.
fn weighted_by_codes<C: Index + Weight>(
    blocks: Vec<Vec<[u32; 2]>>,
    vertices: usize,
    directed: bool,
    team: &Team,
) -> Result<OwnedGraph>
where
    OwnedWeights: From<Vec<C>>,
{
    let sizes: Vec<_> = blocks.iter().map(Vec::len).collect();
    let firsts = running_totals(sizes.into_iter());
    let arcs = team.map(blocks.into_iter().zip(firsts), |(ends, first), _| {
        let links = first..first + ends.len();
        if directed {
            return Ok(EdgeBlock { ends, weights: memory::collect(links.map(C::from_index))? });
        }
        let mut both = EdgeBlock::with_capacity(2 * ends.len())?;
        for (link, [source, target]) in links.zip(ends) {
            both.push(source, target, C::from_index(link))?;
            if source != target {
                both.push(target, source, C::from_index(!link))?;
            }
        }
        Ok(both)
    })?;
    OwnedGraph::from_blocks(arcs, vertices, true, team)
}
