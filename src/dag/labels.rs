//! The labels of a depth-first search, however they are found.

use std::sync::atomic::AtomicU32;

use crate::Result;
use crate::memory::{self, Word};
use crate::runtime::{Team, spans};

pub(super) const NO_PARENT: u32 = u32::MAX;

/// What a depth-first search finds that starts from the vertices without incoming edges, ascending,
/// and takes edges in stored order.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct DfsLabels {
    /// -1 at roots.
    pub parent: Vec<i32>,
    /// Each vertex's rank by when it is entered, from 0.
    pub preorder: Vec<i32>,
    /// Each vertex's rank by when it is left, from 0. One more is its outer rank.
    pub postorder: Vec<i32>,
    /// The vertices in its subtree, itself included.
    pub subtree_size: Vec<i32>,
    /// The least outer rank that it reaches, its own included.
    pub inner: Vec<i32>,
}

/// Turns a record for each vertex into an array for each field.
pub(super) fn columns<const N: usize>(
    vertices: usize,
    team: &Team,
    record: impl Fn(usize) -> [u32; N] + Sync,
) -> Result<[Vec<i32>; N]> {
    let mut columns = [const { Vec::<u32>::new() }; N];
    columns.iter_mut().try_for_each(|column| memory::zeroed(vertices).map(|new| *column = new))?;
    let shared = columns.each_mut().map(|column| AtomicU32::share(column));
    team.for_each(spans(vertices, 1 << 16), |span, _| {
        for vertex in span {
            shared
                .iter()
                .zip(record(vertex))
                .for_each(|(column, field)| column[vertex].set(field.into()));
        }
        Ok(())
    })?;
    Ok(columns.map(bytemuck::cast_vec))
}
