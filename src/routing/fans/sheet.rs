//! What a call wants to know of each path: its distance, and perhaps its arcs, sums or load.
//!
//! A method hands over a fan's paths as one tree, or else one at a time.

use std::sync::Mutex;

use super::load_buffer::LoadBuffer;
use crate::distance::{Cells, Number};
use crate::memory::{self, Grow};
use crate::paths::{ExactSums, Fixed, Tree};
use crate::runtime::{Worker, into_inner, lock};
use crate::{Error, Graph, Result, Runtime};

/// A cell for each of some paths.
pub struct Sheet<'a> {
    pub(super) distances: Cells<'a>,
    along: Along<'a>,
}

enum Along<'a> {
    Nothing,
    /// For each of `values`, which go by arc, a sum in each cell.
    Sums {
        values: &'a [&'a [f64]],
        sums: Vec<&'a mut [f64]>,
    },
    /// `first` is the position of this part's first cell in the whole sheet.
    Arcs {
        lengths: &'a mut [i64],
        first: usize,
        pieces: &'a PathPieces,
    },
    Loads {
        amounts: &'a [f64],
        loads: ExactSums<'a>,
    },
}

/// The arcs of runs of paths, in the order in which threads finish them.
#[derive(Default)]
pub struct PathPieces(Mutex<Vec<(usize, Vec<i64>)>>);

impl PathPieces {
    fn add(&self, first_cell: usize, arcs: Vec<i64>) -> Result<()> {
        lock(&self.0).try_push((first_cell, arcs))
    }

    /// Those of one path after another.
    pub fn join(self, runtime: &Runtime) -> Result<Vec<i64>> {
        let mut pieces = into_inner(self.0);
        if let [(_, only)] = &mut pieces[..] {
            return Ok(std::mem::take(only));
        }
        pieces.sort_unstable_by_key(|piece| piece.0);
        let team = runtime.streaming_team(pieces.iter().map(|piece| piece.1.len()).sum());
        team.concatenate(memory::collect(pieces.into_iter().map(|piece| piece.1))?)
    }
}

impl<'a> Sheet<'a> {
    /// Distances alone.
    pub fn distances(distances: Cells<'a>) -> Self {
        Self { distances, along: Along::Nothing }
    }

    /// Also the sum of each of `values`, which go by arc. It is NaN where there is no path.
    pub fn sums(distances: Cells<'a>, values: &'a [&'a [f64]], sums: Vec<&'a mut [f64]>) -> Self {
        let along = if sums.is_empty() { Along::Nothing } else { Along::Sums { values, sums } };
        Self { distances, along }
    }

    /// Also how many arcs each path has, and their positions in the graph.
    pub fn paths(distances: Cells<'a>, lengths: &'a mut [i64], pieces: &'a PathPieces) -> Self {
        Self { distances, along: Along::Arcs { lengths, first: 0, pieces } }
    }

    /// Adds each amount, a whole number of units, to the arcs of its path. The last of `loads` is
    /// for those that have none.
    pub fn loads(amounts: &'a [f64], loads: ExactSums<'a>) -> Self {
        Self { distances: Cells::Unwanted(amounts.len()), along: Along::Loads { amounts, loads } }
    }

    pub(super) fn len(&self) -> usize {
        self.distances.len()
    }

    pub(super) fn needs_paths(&self) -> bool {
        !matches!(self.along, Along::Nothing)
    }

    pub(super) fn check(&self, graph: &Graph, cells: usize) -> Result<()> {
        if matches!(self.distances, Cells::I64(_)) && graph.weights.is_float() {
            return Err(Error::integers_from_floats());
        }
        let fits = match &self.along {
            Along::Nothing => true,
            Along::Sums { values, sums } => {
                values.len() == sums.len()
                    && values.iter().all(|values| values.len() == graph.num_edges())
                    && sums.iter().all(|sums| sums.len() == cells)
            }
            Along::Arcs { lengths, .. } => lengths.len() == cells,
            Along::Loads { loads, .. } => loads.len() == graph.num_edges() + 1,
        };
        if fits && self.len() == cells { Ok(()) } else { Err(Error::misfit()) }
    }

    /// Takes away the first `count` cells of a sheet that has been checked.
    pub(super) fn split_off(&mut self, count: usize) -> Result<Self> {
        fn front<'a, T>(cells: &mut &'a mut [T], count: usize) -> &'a mut [T] {
            cells.split_off_mut(..count).unwrap_or_default()
        }
        let distances = self.distances.split_off(count).ok_or_else(Error::misfit)?;
        let along = match &mut self.along {
            Along::Nothing => Along::Nothing,
            Along::Sums { values, sums } => {
                let sums = memory::collect(sums.iter_mut().map(|sums| front(sums, count)))?;
                Along::Sums { values, sums }
            }
            Along::Arcs { lengths, first, pieces } => {
                *first += count;
                Along::Arcs { lengths: front(lengths, count), first: *first - count, pieces }
            }
            Along::Loads { amounts, loads } => {
                let amounts = amounts.split_off(..count).unwrap_or_default();
                Along::Loads { amounts, loads: *loads }
            }
        };
        Ok(Self { distances, along })
    }

    /// Fills in all but the distances. `node_of` gives the node at which a cell's path has its
    /// leaf, if there is a path. `is_backward` is whether paths lead to the root.
    pub(super) fn follow_tree(
        &mut self,
        tree: &Tree,
        is_backward: bool,
        node_of: impl Fn(usize) -> Option<usize> + Copy,
        worker: &Worker,
    ) -> Result<()> {
        match &mut self.along {
            Along::Nothing => Ok(()),
            Along::Sums { values, sums } => {
                for (values, sums) in values.iter().zip(sums) {
                    let by_node = tree.sums(values)?;
                    for (at, sum) in sums.iter_mut().enumerate() {
                        *sum = node_of(at).map_or(f64::NAN, |node| by_node[node]);
                    }
                }
                Ok(())
            }
            Along::Arcs { lengths, first, pieces } => {
                let leaves = (0..lengths.len()).map(node_of);
                pieces.add(*first, tree.list_paths(leaves, is_backward, lengths, worker)?)
            }
            Along::Loads { amounts, loads } => {
                let mut at_nodes = memory::zeroed::<Fixed>(tree.len())?;
                let mut unrouted = Fixed::default();
                for (at, &amount) in amounts.iter().enumerate() {
                    *node_of(at).map_or(&mut unrouted, |node| &mut at_nodes[node]) +=
                        ExactSums::fixed(amount);
                }
                tree.load(at_nodes, *loads)?;
                loads.add(loads.len() - 1, unrouted)
            }
        }
    }

    /// Fills each cell in turn. `find` gives its distance, and leaves the arcs of its path, from
    /// the source on, in the vector, which comes empty.
    pub(super) fn follow_each(
        &mut self,
        mut find: impl FnMut(usize, &mut Vec<usize>) -> Result<Option<Number>>,
    ) -> Result<()> {
        let mut distances = memory::with_capacity(self.len())?;
        let mut path = Vec::new();
        let mut all_arcs = Vec::new();
        let mut buffer = match self.along {
            Along::Loads { loads, .. } => Some(LoadBuffer::new(loads, self.len())?),
            _ => None,
        };
        for at in 0..self.len() {
            path.clear();
            distances.push(find(at, &mut path)?);
            let path = distances[at].map(|_| &path[..]);
            match (&mut self.along, &mut buffer) {
                (Along::Sums { values, sums }, _) => {
                    for (values, sums) in values.iter().zip(sums) {
                        let add_up =
                            |path: &[usize]| path.iter().fold(0.0, |sum, &arc| sum + values[arc]);
                        sums[at] = path.map_or(f64::NAN, add_up);
                    }
                }
                (Along::Arcs { lengths, .. }, _) => {
                    let path = path.unwrap_or_default();
                    lengths[at] = path.len() as i64;
                    all_arcs.make_room(path.len())?;
                    all_arcs.extend(path.iter().map(|&arc| arc as i64));
                }
                (Along::Loads { amounts, .. }, Some(buffer)) => buffer.add(path, amounts[at])?,
                _ => {}
            }
        }
        if let Along::Arcs { first, pieces, .. } = self.along {
            pieces.add(first, all_arcs)?;
        }
        buffer.map_or(Ok(()), LoadBuffer::flush)?;
        self.distances.write(|at| distances[at])
    }
}
