//! The lower triangles of a vertex's edges, in groups that suit vectors.
//!
//! An edge from below, and each later edge of its row, make a triangle with an edge of the vertex.
//! The vertices of a separator have the same later edges, so their triangles are elementwise on
//! rows.

use std::ops::Range;

use super::shape::Shape;

/// With fewer triangles to an edge than this, a group is not worth copying.
const LONG: usize = 8;

/// Edges from below whose rows go on to the same depths.
pub(super) struct Group<'a> {
    pub edges: &'a [u32],
    pub depths: &'a [u16],
}

impl Group<'_> {
    #[inline(always)]
    pub fn suits_vectors(&self) -> bool {
        self.edges.len() > 1
    }

    /// The edges of its row after `edge`.
    #[inline(always)]
    pub fn later(&self, edge: u32) -> Range<usize> {
        edge as usize + 1..edge as usize + 1 + self.depths.len()
    }
}

/// In the order of the lower vertices.
pub(super) struct Groups<'a> {
    shape: &'a Shape,
    left: Range<usize>,
}

impl Shape {
    #[inline(always)]
    pub(super) fn groups(&self, rank: usize) -> Groups<'_> {
        Groups { shape: self, left: self.from_below.span(rank) }
    }
}

impl<'a> Iterator for Groups<'a> {
    type Item = Group<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Group<'a>> {
        let shape = self.shape;
        let first = self.left.next()?;
        let lower = &shape.from_below.firsts;
        let edges = &shape.from_below.seconds;
        let later = |at: usize| edges[at] as usize + 1..shape.start(lower[at] as usize + 1);
        let depths = &shape.depths[later(first)];
        // A parent has all the later edges of its child, so if it has no more they are the same.
        let continues = |at: usize| {
            shape.tree.parents[lower[at - 1] as usize] == lower[at]
                && later(at).len() == depths.len()
        };
        while depths.len() >= LONG && !self.left.is_empty() && continues(self.left.start) {
            self.left.start += 1;
        }
        Some(Group { edges: &edges[first..self.left.start], depths })
    }
}
