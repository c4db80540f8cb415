//! Tables between ends that each have a choice of vertices, from the table between the vertices.

use crate::memory::{self, Grow};
use crate::vectors::widest;
use crate::{Error, Result, Runtime};

/// Cells in one thread's turn.
const TURN: usize = 1 << 14;

/// End `i` has the choices from `offsets[i]` up to `offsets[i + 1]`.
#[derive(Clone, Copy)]
pub(crate) struct Choices<'a> {
    pub offsets: &'a [i64],
    /// For each choice, its row or column in the table between the vertices.
    pub places: &'a [i64],
    pub costs: &'a [f64],
}

/// Its own number among all choices, its row or column, and its cost.
type Choice = (usize, usize, f64);

impl Choices<'_> {
    /// Those of each end.
    fn listed(&self, places: usize) -> Result<Vec<Vec<Choice>>> {
        let mut ends = Vec::new();
        for span in self.offsets.windows(2).map(|it| it[0] as usize..it[1] as usize) {
            let own = self.places.get(span.clone()).zip(self.costs.get(span.clone()));
            let (own, costs) = own.ok_or_else(Error::misfit)?;
            let listed = span.zip(own).zip(costs).map(|((at, &it), &cost)| (at, it as usize, cost));
            let listed = memory::collect(listed)?;
            if listed.iter().any(|choice| choice.1 >= places) {
                return Err(Error::misfit());
            }
            ends.try_push(listed)?;
        }
        Ok(ends)
    }
}

/// Between vertices, row after row.
pub(crate) struct Between<'a> {
    pub height: usize,
    pub width: usize,
    pub distances: &'a [f64],
    /// For each of some values: its sums, and what each choice of a source and of a target adds.
    pub sums: &'a [[&'a [f64]; 3]],
}

impl Between<'_> {
    /// Fills `out` with the best distance of each cell, and then with its sums. Of equals it takes
    /// the first choice.
    pub fn fill_best(
        &self,
        sources: Choices,
        targets: Choices,
        out: &mut [&mut [f64]],
        runtime: &Runtime,
    ) -> Result<()> {
        let rows = sources.listed(self.height)?;
        let columns = targets.listed(self.width)?;
        let sizes = [self.distances.len(), sources.costs.len(), targets.costs.len()];
        let fits = self.height.checked_mul(self.width) == Some(self.distances.len())
            && out.len() == 1 + self.sums.len()
            && out.iter().all(|cells| cells.len() == rows.len() * columns.len())
            && self.sums.iter().all(|sums| sums.map(<[f64]>::len) == sizes);
        if !fits {
            return Err(Error::misfit());
        }
        let width = columns.len().max(1);
        let turn = TURN / (columns.len() + 1) + 1;
        let mut shares: Vec<_> =
            out.iter_mut().map(|cells| cells.chunks_mut(turn * width)).collect();
        let turns = rows.chunks(turn).filter(|_| !columns.is_empty());
        let turns =
            turns.map(|it| (it, shares.iter_mut().flat_map(Iterator::next).collect::<Vec<_>>()));
        let columns = Columns::of(&columns, self.width)?;
        runtime.streaming_team(4 * rows.len() * width).for_each(turns, |(rows, mut out), _| {
            let mut nearest = memory::zeroed::<f64>(self.width + 1)?;
            for (row, choices) in rows.iter().enumerate() {
                let cells = row * width..(row + 1) * width;
                widest(
                    #[inline(always)]
                    || self.fill_nearest(choices, &mut nearest),
                );
                columns.fill(&nearest, &mut out[0][cells.clone()]);
                if let [distances, sums @ ..] = &mut out[..]
                    && !sums.is_empty()
                {
                    for (column, cell) in cells.enumerate() {
                        let picked =
                            self.picked(choices, &columns.all[column], &nearest, distances[cell]);
                        for (own, [between, first, last]) in sums.iter_mut().zip(self.sums) {
                            own[cell] = picked
                                .map_or(f64::NAN, |[a, at, b]| first[a] + between[at] + last[b]);
                        }
                    }
                }
            }
            Ok(())
        })
    }

    /// From one source to each vertex, and to none.
    #[inline(always)]
    fn fill_nearest(&self, choices: &[Choice], nearest: &mut [f64]) {
        nearest.fill(f64::INFINITY);
        for &(_, row, cost) in choices {
            for (least, distance) in
                nearest.iter_mut().zip(&self.distances[row * self.width..][..self.width])
            {
                *least = lesser(*least, cost + distance);
            }
        }
    }

    /// The source's choice, the cell and the target's choice that gave `best`.
    fn picked(
        &self,
        of_source: &[Choice],
        of_target: &[Choice],
        nearest: &[f64],
        best: f64,
    ) -> Option<[usize; 3]> {
        let &(last, column, _) =
            of_target.iter().find(|it| nearest[it.1] + it.2 == best && best < f64::INFINITY)?;
        let cell = |row: usize| row * self.width + column;
        let &(first, row, _) =
            of_source.iter().find(|it| it.2 + self.distances[cell(it.1)] == nearest[column])?;
        Some([first, cell(row), last])
    }
}

#[inline(always)]
fn lesser(first: f64, second: f64) -> f64 {
    if second < first { second } else { first }
}

/// The targets' choices. Most have one or two, which are taken with no branch.
struct Columns<'a> {
    all: &'a [Vec<Choice>],
    first_two: Vec<[(usize, f64); 2]>,
    with_more: Vec<usize>,
}

impl<'a> Columns<'a> {
    /// `none` is a column to which there is no path.
    fn of(all: &'a [Vec<Choice>], none: usize) -> Result<Self> {
        let two = |own: &Vec<Choice>| {
            [0, 1].map(|at| own.get(at).map_or((none, 0.0), |&(_, column, cost)| (column, cost)))
        };
        let mut with_more = Vec::new();
        (0..all.len()).try_for_each(|at| with_more.push_if(all[at].len() > 2, at))?;
        Ok(Self { all, first_two: memory::collect(all.iter().map(two))?, with_more })
    }

    fn fill(&self, nearest: &[f64], cells: &mut [f64]) {
        for (cell, [first, second]) in cells.iter_mut().zip(&self.first_two) {
            *cell = lesser(nearest[first.0] + first.1, nearest[second.0] + second.1);
        }
        for &at in &self.with_more {
            let offers = self.all[at][2..].iter().map(|&(_, column, cost)| nearest[column] + cost);
            cells[at] = offers.fold(cells[at], lesser);
        }
    }
}
