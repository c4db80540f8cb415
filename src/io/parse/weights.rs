//! Weights whose type is not known until the whole file has been read.

use crate::Result;
use crate::distance::Number;
use crate::graph::{OwnedWeights, Weight, with_weights};
use crate::memory::{self, Grow};
use crate::runtime::Team;

/// One block's weights. They start as `i32`, and widen to `i64` or `f64` when one needs it.
#[derive(Default)]
pub(super) struct ParsedWeights(OwnedWeights);

/// Evaluates `$body` with `$type` as the narrowest that holds all of `$blocks`.
macro_rules! with_common_type {
    ($blocks:expr, |$type:ident| $body:expr) => {
        match $blocks.map(ParsedWeights::width).max() {
            Some(3) => {
                type $type = f64;
                $body
            }
            Some(2) => {
                type $type = i64;
                $body
            }
            _ => {
                type $type = i32;
                $body
            }
        }
    };
}

pub(super) use with_common_type;

impl ParsedWeights {
    pub fn with_capacity(edges: usize, weighted: bool) -> Result<Self> {
        Ok(Self(if weighted {
            OwnedWeights::I32(memory::about_to_fill(edges)?)
        } else {
            OwnedWeights::Unit
        }))
    }

    #[inline(always)]
    pub fn push(&mut self, weight: Number) -> Result<()> {
        match (&mut self.0, weight) {
            (OwnedWeights::I32(all), Number::Integer(value)) if i32::try_from(value).is_ok() => {
                all.try_push(value as i32)
            }
            (OwnedWeights::Unit, _) => Ok(()),
            _ => self.push_wide(weight),
        }
    }

    pub fn extend(&mut self, weights: &[i64]) -> Result<()> {
        match &mut self.0 {
            OwnedWeights::Unit => {}
            OwnedWeights::I32(all)
                if weights.iter().fold(0, |bits, next| bits | next) >> 31 == 0 =>
            {
                all.make_room(weights.len())?;
                all.extend(weights.iter().map(|&weight| weight as i32));
            }
            _ => weights.iter().try_for_each(|&weight| self.push(Number::Integer(weight)))?,
        }
        Ok(())
    }

    fn push_wide(&mut self, weight: Number) -> Result<()> {
        match (&mut self.0, weight) {
            (OwnedWeights::F64(all), _) => return all.try_push(weight.float()),
            (OwnedWeights::I64(all), Number::Integer(value)) => return all.try_push(value),
            (narrow, Number::Integer(_)) => *narrow = i64::widen(std::mem::take(narrow))?.into(),
            (narrow, Number::Float(_)) => *narrow = f64::widen(std::mem::take(narrow))?.into(),
        }
        self.push_wide(weight)
    }

    pub fn finish(self) -> OwnedWeights {
        self.0
    }

    pub fn is_unweighted(&self) -> bool {
        self.width() == 0
    }

    pub fn width(&self) -> u8 {
        match self.0 {
            OwnedWeights::Unit => 0,
            OwnedWeights::I32(_) => 1,
            OwnedWeights::I64(_) => 2,
            OwnedWeights::F32(_) | OwnedWeights::F64(_) => 3,
        }
    }

    pub fn join_if_any(blocks: Vec<Self>, team: &Team) -> Result<OwnedWeights> {
        match blocks.iter().all(Self::is_unweighted) {
            true => Ok(OwnedWeights::Unit),
            false => Self::join(blocks, team),
        }
    }

    pub fn join(blocks: Vec<Self>, team: &Team) -> Result<OwnedWeights> {
        with_common_type!(blocks.iter(), |W| {
            Ok(team
                .concatenate(team.map(blocks.into_iter(), |block, _| W::widen(block.0))?)?
                .into())
        })
    }
}

pub(super) trait Widen: Sized {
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
