//! Numbers to lines of text, in parallel.

use std::io::Write;

use crate::graph::{Index, with_heads};
use crate::memory::Grow;
use crate::runtime::spans;
use crate::{Error, Graph, Result, Runtime};

const ROWS_AT_ONCE: usize = 1 << 12;
const LONGEST_NUMBER: usize = 32;

/// The values of a column.
pub(crate) enum Cells<'a> {
    Integers(&'a [i64]),
    /// In the fewest digits that read back the same.
    Floats(&'a [f64]),
    /// Places in a list of names: where each starts, and their text.
    Names(&'a [i64], &'a [i64], &'a [u8]),
}

pub(crate) struct Column<'a> {
    pub cells: Cells<'a>,
    /// The rows that get `placeholder` instead. It may be shorter than the column.
    pub absent: &'a [u8],
    pub placeholder: &'a str,
}

impl Column<'_> {
    fn write(&self, row: usize, text: &mut Vec<u8>) -> Option<Result<()>> {
        if self.absent.get(row).is_some_and(|&absent| absent != 0) {
            return Some(text.try_extend(self.placeholder.as_bytes()));
        }
        Some(match self.cells {
            Cells::Integers(all) => write_integer(*all.get(row)?, text),
            Cells::Floats(all) => {
                let value = all.get(row)?;
                // With room made, writing to a vector cannot fail.
                text.make_room(LONGEST_NUMBER).map(|()| drop(write!(text, "{value:?}")))
            }
            Cells::Names(places, starts, names) => {
                let [start, end] = *starts.get(*places.get(row)? as usize..)?.first_chunk()?;
                text.try_extend(names.get(start as usize..end as usize)?)
            }
        })
    }
}

fn write_integer(value: i64, text: &mut Vec<u8>) -> Result<()> {
    text.try_extend(itoa::Buffer::new().format(value).as_bytes())
}

/// Lines that start with `prefix`, in pieces.
pub(crate) fn table(
    rows: usize,
    columns: &[Column],
    prefix: &str,
    separator: u8,
    runtime: &Runtime,
) -> Result<Vec<Vec<u8>>> {
    runtime.streaming_team(16 * rows).map(spans(rows, ROWS_AT_ONCE), |span, _| {
        let mut text = Vec::new();
        for row in span {
            text.try_extend(prefix.as_bytes())?;
            for (at, column) in columns.iter().enumerate() {
                column
                    .write(row, &mut text)
                    .ok_or_else(|| Error::Invalid(format!("column {at} has no row {row}")))??;
                text.try_push(if at + 1 == columns.len() { b'\n' } else { separator })?;
            }
        }
        Ok(text)
    })
}

/// The `.gra` lines of some vertices, in pieces.
pub(crate) fn adjacency(
    graph: &Graph,
    first: usize,
    count: usize,
    runtime: &Runtime,
) -> Result<Vec<Vec<u8>>> {
    runtime.streaming_team(graph.num_edges()).map(spans(count, count / 64 + 1), |span, _| {
        let mut text = Vec::new();
        for vertex in span.map(|at| first + at) {
            write_integer(vertex as i64, &mut text)?;
            text.try_push(b':')?;
            with_heads!(graph, |rows| rows.heads_of(vertex)?.iter().try_for_each(|head| {
                text.try_push(b' ')?;
                write_integer(head.index() as i64, &mut text)
            }))?;
            text.try_extend(b" #\n")?;
        }
        Ok(text)
    })
}
