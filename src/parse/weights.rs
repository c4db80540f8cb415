//! Edges whose type of weight is not known until the whole file has been read.

use crate::graph::{EdgeBlock, OwnedWeights, Weight, with_weights};
use crate::memory::{self, Grow};
use crate::runtime::Team;
use crate::sssp::Number;
use crate::{OwnedGraph, Result};

/// One block's edges. Weights start as `i32`, and widen to `i64` or `f64` when one needs it.
#[derive(Default)]
pub(super) struct ParsedEdges {
    ends: Vec<[u32; 2]>,
    weights: OwnedWeights,
}

impl ParsedEdges {
    pub fn with_capacity(edges: usize, weighted: bool) -> Result<Self> {
        let weights = match weighted {
            true => OwnedWeights::I32(memory::with_capacity(edges)?),
            false => OwnedWeights::Unit,
        };
        Ok(Self { ends: memory::with_capacity(edges)?, weights })
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline(always)]
    pub fn push(&mut self, tail: u32, head: u32, weight: Number) -> Result<()> {
        self.ends.try_push([tail, head])?;
        match (&mut self.weights, weight) {
            (OwnedWeights::I32(all), Number::Integer(value)) if i32::try_from(value).is_ok() => {
                all.try_push(value as i32)
            }
            _ => self.push_wide(weight),
        }
    }

    fn push_wide(&mut self, weight: Number) -> Result<()> {
        match (&mut self.weights, weight) {
            (OwnedWeights::Unit, _) => return Ok(()),
            (OwnedWeights::F64(all), _) => return all.try_push(weight.float()),
            (OwnedWeights::I64(all), Number::Integer(value)) => return all.try_push(value),
            (narrow, Number::Integer(_)) => *narrow = i64::widen(std::mem::take(narrow))?.into(),
            (narrow, Number::Float(_)) => *narrow = f64::widen(std::mem::take(narrow))?.into(),
        }
        self.push_wide(weight)
    }

    /// Builds the graph with the narrowest type that holds every block's weights.
    pub fn build(
        blocks: Vec<Self>,
        vertices: usize,
        directed: bool,
        team: &Team,
    ) -> Result<OwnedGraph> {
        let any = |test: fn(&OwnedWeights) -> bool| blocks.iter().any(|block| test(&block.weights));
        if any(|weights| matches!(weights, OwnedWeights::F64(_))) {
            Self::build_as(blocks, vertices, directed, team, |all, _| f64::widen(all))
        } else if any(|weights| matches!(weights, OwnedWeights::I64(_))) {
            Self::build_as(blocks, vertices, directed, team, |all, _| i64::widen(all))
        } else if any(|weights| matches!(weights, OwnedWeights::I32(_))) {
            Self::build_as(blocks, vertices, directed, team, |all, _| i32::widen(all))
        } else {
            Self::build_as(blocks, vertices, directed, team, |_, len| Ok(vec![(); len]))
        }
    }

    fn build_as<W: Weight>(
        blocks: Vec<Self>,
        vertices: usize,
        directed: bool,
        team: &Team,
        convert: fn(OwnedWeights, usize) -> Result<Vec<W>>,
    ) -> Result<OwnedGraph>
    where
        OwnedWeights: From<Vec<W>>,
    {
        let blocks = team.map(blocks.into_iter(), |Self { ends, weights }, _| {
            Ok(EdgeBlock { weights: convert(weights, ends.len())?, ends })
        })?;
        OwnedGraph::from_blocks(blocks, vertices, directed, team)
    }
}

trait Widen: Sized {
    fn widen(weights: OwnedWeights) -> Result<Vec<Self>>;
}

macro_rules! widen {
    ($($variant:ident($type:ty) by $method:ident),*) => {$(
        impl Widen for $type {
            fn widen(weights: OwnedWeights) -> Result<Vec<Self>> {
                match weights {
                    OwnedWeights::$variant(same) => Ok(same),
                    other => with_weights!(other.view(), 0, |all| {
                        memory::collect(all.iter().map(|weight| weight.$method() as Self))
                    }),
                }
            }
        }
    )*};
}

widen!(I32(i32) by integer, I64(i64) by integer, F64(f64) by float);
