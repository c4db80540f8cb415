//! Numbers as callers and files give them, and limits.

use crate::{Error, Result};

/// The distance of an unreachable vertex in integer results.
pub const UNREACHABLE: i64 = i64::MAX;

/// A number that keeps integers exact.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Number {
    /// An integer.
    Integer(i64),
    /// A float.
    Float(f64),
}

impl Number {
    pub(crate) fn float(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Float(value) => value,
        }
    }

    /// Exactly, for a distance of either kind.
    pub(crate) fn is_within(self, limit: Option<Self>) -> bool {
        limit.is_none_or(|limit| match self {
            Self::Integer(value) => value <= limit.floor(),
            Self::Float(value) => value <= limit.float_at_most(),
        })
    }

    pub(crate) fn float_at_most(self) -> f64 {
        match self {
            Self::Integer(value) if self.float() as i128 > value.into() => self.float().next_down(),
            _ => self.float(),
        }
    }

    pub(crate) fn floor(self) -> i64 {
        match self {
            Self::Integer(value) => value,
            Self::Float(value) => value.floor() as i64,
        }
    }
}

/// Only where weights are negative can a limit below zero mean anything.
pub(crate) fn check_limit(limit: Option<Number>, may_be_negative: bool) -> Result<()> {
    match limit.map(Number::float) {
        Some(limit) if limit.is_nan() => {
            Err(Error::Invalid("limit must be a number, not NaN".into()))
        }
        Some(limit) if limit < 0.0 && !may_be_negative => {
            Err(Error::Invalid(format!("limit must be zero or more, not {limit}")))
        }
        _ => Ok(()),
    }
}
