//! The roots of a call, the leaves of each, and their share of the sheet.

use super::sheet::Sheet;
use crate::routing::pairs::Pairs;
use crate::{Error, Graph, Result, memory};

/// The ends of some paths. A sheet has a cell for each leaf of one root after another.
#[derive(Clone, Copy)]
pub struct Fans<'a> {
    /// Each starts a search.
    pub roots: &'a [u32],
    /// Where those searches must get to.
    pub leaves: Leaves<'a>,
}

/// The leaves of all roots.
#[derive(Clone, Copy)]
pub enum Leaves<'a> {
    /// Each root has every vertex.
    Every,
    /// Each root has these.
    Same(&'a [u32]),
    /// Each root has its own.
    Own {
        /// Where those of each root end.
        ends: &'a [usize],
        /// Those of one root after another.
        vertices: &'a [u32],
    },
}

impl<'a> From<Pairs<'a>> for Fans<'a> {
    fn from(Pairs { sources, ends, targets }: Pairs<'a>) -> Self {
        Self { roots: sources, leaves: Leaves::Own { ends, vertices: targets } }
    }
}

/// One root, and where its answers go.
pub(super) struct Fan<'a> {
    /// Among the roots.
    pub position: usize,
    pub root: u32,
    /// `None` is every vertex.
    pub leaves: Option<&'a [u32]>,
    pub sheet: Sheet<'a>,
}

/// The leaf at a position of a fan.
#[inline(always)]
pub(super) fn leaf_at(leaves: Option<&[u32]>, at: usize) -> u32 {
    leaves.map_or(at as u32, |leaves| leaves[at])
}

impl<'a> Fans<'a> {
    /// Checks the vertices, and gives the number of cells.
    pub(super) fn check(&self, graph: &Graph) -> Result<usize> {
        let width = match self.leaves {
            Leaves::Own { ends, vertices } => {
                Pairs { sources: self.roots, ends, targets: vertices }.check(graph)?;
                return Ok(vertices.len());
            }
            Leaves::Same(leaves) => {
                graph.check_vertices("target", leaves).map(|()| leaves.len())?
            }
            Leaves::Every => graph.num_vertices(),
        };
        graph.check_vertices("source", self.roots)?;
        self.roots.len().checked_mul(width).ok_or_else(Error::misfit)
    }

    pub(super) fn deal(&self, mut sheet: Sheet<'a>, graph: &Graph) -> Result<Vec<Fan<'a>>> {
        let mut fans = memory::with_capacity(self.roots.len())?;
        for (position, &root) in self.roots.iter().enumerate() {
            let leaves = match self.leaves {
                Leaves::Every => None,
                Leaves::Same(leaves) => Some(leaves),
                Leaves::Own { ends, vertices } => {
                    let pairs = Pairs { sources: self.roots, ends, targets: vertices };
                    Some(&vertices[pairs.span(position)])
                }
            };
            let sheet = sheet.split_off(leaves.map_or(graph.num_vertices(), <[_]>::len))?;
            fans.push(Fan { position, root, leaves, sheet });
        }
        Ok(fans)
    }
}
