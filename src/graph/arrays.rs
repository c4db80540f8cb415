//! The element types that a graph can borrow, and the dispatch on them.

use std::ops::Range;

use bytemuck::Pod;

use crate::memory::prefetch;
use crate::{Error, Result};

/// Row offsets or edge heads.
#[derive(Debug, Clone, Copy)]
pub enum Indices<'a> {
    /// 32 bits each.
    I32(&'a [i32]),
    /// 64 bits each.
    I64(&'a [i64]),
}

/// One weight for each edge.
#[derive(Debug, Clone, Copy)]
pub enum Weights<'a> {
    /// Every edge weighs 1.
    Unit,
    /// 32-bit integers.
    I32(&'a [i32]),
    /// 64-bit integers.
    I64(&'a [i64]),
    /// 32-bit floats, summed as 64-bit ones.
    F32(&'a [f32]),
    /// 64-bit floats.
    F64(&'a [f64]),
}

/// Evaluates `$body` with `$slice` bound to the typed slice.
macro_rules! with_indices {
    ($indices:expr, |$slice:ident| $body:expr) => {
        match $indices {
            $crate::Indices::I32($slice) => $body,
            $crate::Indices::I64($slice) => $body,
        }
    };
}

/// Evaluates `$body` with `$slice` bound to the typed slice, `$len` times `()` for unit weights.
macro_rules! with_weights {
    ($weights:expr, $len:expr, |$slice:ident| $body:expr) => {
        match $weights {
            $crate::Weights::Unit => {
                let $slice: &'static [()] = &[(); usize::MAX][..$len];
                $body
            }
            $crate::Weights::I32($slice) => $body,
            $crate::Weights::I64($slice) => $body,
            $crate::Weights::F32($slice) => $body,
            $crate::Weights::F64($slice) => $body,
        }
    };
}

pub(crate) use {with_indices, with_weights};

impl Indices<'_> {
    pub(crate) fn len(&self) -> usize {
        with_indices!(self, |slice| slice.len())
    }

    /// The edges of `vertex`, if these are row offsets. The caller checks them against the edges.
    #[inline(always)]
    pub(crate) fn span(&self, vertex: usize) -> Result<Range<usize>> {
        with_indices!(self, |slice| match slice.get(vertex..vertex + 2) {
            Some(&[start, end]) => Ok(start.index()..end.index()),
            _ => Err(Error::GraphChanged),
        })
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, position: usize) {
        with_indices!(self, |slice| prefetch(slice, position));
    }
}

impl Weights<'_> {
    pub(crate) fn len(&self) -> Option<usize> {
        (!matches!(self, Self::Unit)).then(|| with_weights!(*self, 0, |slice| slice.len()))
    }

    pub(crate) fn is_float(&self) -> bool {
        matches!(self, Self::F32(_) | Self::F64(_))
    }
}

pub(crate) trait Index: Pod + Ord + Send + Sync + std::fmt::Display {
    /// The value as a position. A negative one is past the end of any slice.
    fn index(self) -> usize;
    fn from_index(index: usize) -> Self;
}

macro_rules! index {
    ($($type:ty),*) => {$(
        impl Index for $type {
            #[inline(always)]
            fn index(self) -> usize {
                self as usize
            }

            #[inline(always)]
            fn from_index(index: usize) -> Self {
                index as Self
            }
        }
    )*};
}

index!(i32, i64);

pub(crate) trait Weight: Pod + PartialOrd + Send + Sync {
    const IS_FLOAT: bool;
    fn float(self) -> f64;
    /// Exact unless `IS_FLOAT`.
    fn integer(self) -> i64;
}

macro_rules! weight {
    ($($type:ty: $is_float:expr, |$weight:pat_param| $value:expr;)*) => {$(
        impl Weight for $type {
            const IS_FLOAT: bool = $is_float;

            #[inline(always)]
            fn float(self) -> f64 {
                let $weight = self;
                $value as f64
            }

            #[inline(always)]
            fn integer(self) -> i64 {
                let $weight = self;
                $value as i64
            }
        }
    )*};
}

weight! {
    (): false, |()| 1;
    i32: false, |weight| weight;
    i64: false, |weight| weight;
    f32: true, |weight| weight;
    f64: true, |weight| weight;
}
