//! What the calls for many sources have in common.

use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::python::arrays::{extract_by_dtype, slice};
use crate::python::call::ThreadsArg;
use crate::python::graph::Csr;
use crate::python::sssp::NumberArg;
use crate::routing::{Pairs, Router};
use crate::{Result, Runtime};

pub(crate) type Vertices<'py> = PyReadonlyArray1<'py, u32>;
pub(crate) type Floats<'py> = PyReadonlyArray1<'py, f64>;

#[derive(FromPyObject)]
pub(crate) struct PairsArg<'py>(Vertices<'py>, PyReadonlyArray1<'py, usize>, Vertices<'py>);

impl PairsArg<'_> {
    pub fn view(&self) -> PyResult<Pairs<'_>> {
        let Self(sources, ends, targets) = self;
        Ok(Pairs { sources: slice(sources)?, ends: slice(ends)?, targets: slice(targets)? })
    }
}

pub(crate) enum LimitArg<'py> {
    EachSource(Floats<'py>),
    Same(NumberArg),
}

extract_by_dtype!(LimitArg { f64 => EachSource } else |number| number.extract().map(Self::Same));

pub(crate) enum OutArray<'py> {
    F64(Bound<'py, PyArray1<f64>>),
    F32(Bound<'py, PyArray1<f32>>),
    I64(Bound<'py, PyArray1<i64>>),
}

extract_by_dtype!(OutArray { f64 => F64, f32 => F32, i64 => I64 });

/// Evaluates `$body` with `$slice` bound to the typed cells of an [`OutArray`].
macro_rules! with_out {
    ($out:expr, |$slice:ident| $body:expr) => {
        with_out!($out, $slice, $body, F64 F32 I64)
    };
    ($out:expr, $slice:ident, $body:expr, $($variant:ident)*) => {
        match $out {
            $($crate::python::routing::arguments::OutArray::$variant(array) => {
                let mut array = $crate::python::routing::arguments::writable(&array)?;
                let $slice = array.as_slice_mut()?;
                $body
            })*
        }
    };
}

/// Evaluates `$body` with `$type` as the type that numpy calls `$name`.
macro_rules! with_dtype {
    ($name:expr, |$type:ident| $body:expr) => {
        with_dtype!($name, $type, $body, "float64" f64, "float32" f32, "int64" i64)
    };
    ($name:expr, $type:ident, $body:expr, $($text:literal $number:ty),*) => {
        match $name {
            $($text => {
                type $type = $number;
                $body
            })*
            other => Err(pyo3::exceptions::PyValueError::new_err(format!("no dtype is called {other}"))),
        }
    };
}

pub(crate) use {with_dtype, with_out};

pub(super) fn writable<'py, T: Element>(
    array: &Bound<'py, PyArray1<T>>,
) -> PyResult<PyReadwriteArray1<'py, T>> {
    array
        .try_readwrite()
        .map_err(|_| PyValueError::new_err("out is in use by another call; give each call its own"))
}

/// Runs `job` on the graph's router, without the GIL.
pub(super) fn with_router<T: Send>(
    py: Python<'_>,
    csr: &Csr,
    limit: Option<LimitArg>,
    threads: ThreadsArg,
    job: impl FnOnce(&Router, &Runtime) -> Result<T> + Send,
) -> PyResult<T> {
    let (same, each) = match &limit {
        None => (None, &[][..]),
        Some(LimitArg::Same(limit)) => (Some((*limit).into()), &[][..]),
        Some(LimitArg::EachSource(limits)) => (None, slice(limits)?),
    };
    csr.run(py, threads, |graph, runtime| {
        let router = Router::with_cache(graph, csr.cache.clone());
        job(&router.with_limit(same)?.with_own_limits(each), runtime)
    })
}
