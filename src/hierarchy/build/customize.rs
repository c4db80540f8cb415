//! From weights to the arrays of a hierarchy, in the narrowest type that is exact.

use super::shape::Shape;
use crate::graph::{Weight, with_weights};
use crate::hierarchy::layout::{Arrays, DOWN, UP};
use crate::hierarchy::length::Length;
use crate::runtime::Team;
use crate::{Error, Graph, Result, Runtime};

/// No sum of two lengths below this is mistaken for none.
const NARROW: u32 = 1 << 30;

/// The arrays of a hierarchy.
pub enum Customized {
    /// For integers, where every distance fits 31 bits.
    Narrow(Arrays<u32>),
    /// For other integers.
    Wide(Arrays<u64>),
    /// For floats.
    Float(Arrays<f64>),
}

impl Shape {
    /// `graph` has the arcs that the shape was made for, with any weights of zero or more.
    pub fn customize(&self, graph: &Graph, runtime: &Runtime) -> Result<Customized> {
        if [graph.num_vertices(), graph.num_edges()] != self.graph_size {
            return Err(Error::misfit());
        }
        let team = runtime.streaming_team(8 * self.num_edges());
        let arcs = &self.arcs.seconds;
        // Copied, and only then checked, since Python may be changing them.
        let bits = with_weights!(graph.weights, graph.num_edges(), |weights| {
            team.tabulate(arcs.len(), |at| bits_of(&weights[arcs[at] as usize]))
        })?;
        let (most, total) = bits
            .iter()
            .fold((0, 0u64), |(most, total), &bits| (bits.max(most), total.saturating_add(bits)));
        if most > if graph.weights.is_float() { f64::INFINITY.to_bits() } else { i64::MAX as u64 } {
            return Err(Error::NegativeWeight);
        }
        if graph.weights.is_float() {
            let weights = bytemuck::cast_slice(&bits);
            return self.compact(&self.lengths(weights, &team)?, &team).map(Customized::Float);
        }
        // As long as a road network would be; if it is longer, the check below tells.
        let likely_longest =
            8.0 * (self.ranks.len() as f64).sqrt() * total as f64 / bits.len().max(1) as f64;
        if most < NARROW.into() && (total < u32::NONE.into() || likely_longest < NARROW.into()) {
            let weights = team.tabulate(bits.len(), |at| bits[at] as u32)?;
            if let Some(arrays) = self.in_32_bits(&weights, total < u32::NONE.into(), &team)? {
                return Ok(Customized::Narrow(arrays));
            }
        }
        self.compact(&self.lengths(&bits, &team)?, &team).map(Customized::Wide)
    }

    fn in_32_bits(
        &self,
        weights: &[u32],
        surely_fits: bool,
        team: &Team,
    ) -> Result<Option<Arrays<u32>>> {
        let lengths = self.lengths(weights, team)?;
        let is_long = |chunk: &[u32]| {
            chunk.iter().fold(false, |any, length| any | (NARROW..u32::NONE).contains(length))
        };
        let chunks = lengths.lengths.iter().flat_map(|all| all.chunks(1 << 16));
        if !surely_fits && team.map(chunks, |chunk, _| Ok(is_long(chunk)))?.contains(&true) {
            return Ok(None);
        }
        let arrays = self.compact(&lengths, team)?;
        Ok((surely_fits || longest_route(&arrays, self.height) < u32::NONE.into())
            .then_some(arrays))
    }
}

/// They order like the weights, and a negative one or a NaN comes after all others.
fn bits_of<W: Weight>(weight: &W) -> u64 {
    // Adding zero clears the sign of -0.0.
    if W::IS_FLOAT { (weight.float() + 0.0).to_bits() } else { weight.integer() as u64 }
}

/// The longest way up, plus the longest way down.
fn longest_route(arrays: &Arrays<u32>, height: usize) -> u64 {
    let view = arrays.view();
    let mut longest = [0; 2];
    let mut by_depth = vec![[0u64; 2]; height];
    for rank in (0..arrays.ranks.len()).rev() {
        let own = [UP, DOWN].map(|direction| {
            let further = |edge: usize| {
                by_depth[usize::from(view.edge_depths[edge])][direction]
                    + u64::from(view.lengths[edge])
            };
            view.edges(rank, direction)
                .filter(|&edge| view.lengths[edge] < u32::NONE)
                .map(further)
                .max()
                .unwrap_or(0)
        });
        by_depth[usize::from(view.depths[rank])] = own;
        longest = [longest[UP].max(own[UP]), longest[DOWN].max(own[DOWN])];
    }
    longest[UP] + longest[DOWN]
}
