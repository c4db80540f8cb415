//! Where distances are written. The type is known only at run time, so that the searches that
//! fill it are compiled once.

use super::number::{Number, UNREACHABLE};
use super::output::{Convert, write_all};
use crate::{Error, Result};

/// Some cells of a result.
pub enum Cells<'a> {
    /// No path is infinity.
    F64(&'a mut [f64]),
    /// Likewise, and distances are rounded.
    F32(&'a mut [f32]),
    /// No path is [`UNREACHABLE`].
    I64(&'a mut [i64]),
    /// This many distances that nobody wants. They must still fit 64 bits.
    Unwanted(usize),
}

impl<'a> Cells<'a> {
    pub(crate) fn of<T: Convert>(cells: &'a mut [T]) -> Self {
        match (T::IS_INTEGER, size_of::<T>()) {
            (true, _) => Self::I64(bytemuck::cast_slice_mut(cells)),
            (false, 4) => Self::F32(bytemuck::cast_slice_mut(cells)),
            (false, _) => Self::F64(bytemuck::cast_slice_mut(cells)),
        }
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::F64(cells) => cells.len(),
            Self::F32(cells) => cells.len(),
            Self::I64(cells) => cells.len(),
            Self::Unwanted(count) => *count,
        }
    }

    /// Takes away the first `count`, if there are so many.
    pub(crate) fn split_off(&mut self, count: usize) -> Option<Self> {
        Some(match self {
            Self::F64(cells) => Self::F64(cells.split_off_mut(..count)?),
            Self::F32(cells) => Self::F32(cells.split_off_mut(..count)?),
            Self::I64(cells) => Self::I64(cells.split_off_mut(..count)?),
            Self::Unwanted(left) => {
                *left = left.checked_sub(count)?;
                Self::Unwanted(count)
            }
        })
    }

    /// Sets each cell to the distance for its position, where `None` is no path.
    #[inline(always)]
    pub(crate) fn write(&mut self, distance: impl Fn(usize) -> Option<Number>) -> Result<()> {
        match self {
            Self::F64(cells) => write_typed(cells, distance),
            Self::F32(cells) => write_typed(cells, distance),
            Self::I64(cells) => write_typed(cells, distance),
            Self::Unwanted(count) => {
                let overflows = |at| distance(at) == Some(Number::Integer(UNREACHABLE));
                if (0..*count).any(overflows) { Err(Error::Overflow) } else { Ok(()) }
            }
        }
    }
}

#[inline(always)]
fn write_typed<T: Convert>(
    cells: &mut [T],
    distance: impl Fn(usize) -> Option<Number>,
) -> Result<()> {
    write_all(cells, |at, _| match distance(at) {
        Some(Number::Integer(distance)) => T::from_integer(distance),
        Some(Number::Float(distance)) => T::from_float(distance),
        None => T::no_path(),
    })
}
