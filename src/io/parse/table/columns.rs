//! Further columns of a table. Whether one holds numbers or text is known only at the file's end.

use crate::distance::Number;
use crate::graph::{OwnedWeights, check_vertex_count};
use crate::io::parse::cursor::Cursor;
use crate::io::parse::ids::{Interner, names_in};
use crate::io::parse::layout::Layout;
use crate::io::parse::notation::{Marks, Notation};
use crate::io::parse::weights::ParsedWeights;
use crate::memory::{self, Grow};
use crate::runtime::{Team, running_totals};
use crate::{Error, Result};

/// How many cells show a column's notation.
const SAMPLE: usize = 400;
/// How spreadsheets, R, pandas and databases write that there is no number.
const MISSING: [&[u8]; 9] =
    [b"", b"na", b"n/a", b"#n/a", b"<na>", b"nan", b"null", b"none", b"\\n"];

/// A value for each row.
#[derive(Debug, PartialEq)]
pub enum Column {
    /// NaN stands for a missing one.
    Numbers(ColumnNumbers),
    /// Anything else.
    Text {
        /// Each row's place in `names`.
        codes: Vec<u32>,
        /// Each ends in a zero byte. One may come more than once.
        names: Vec<u8>,
    },
}

/// Of the narrowest type that holds them all.
#[derive(Debug, PartialEq)]
pub struct ColumnNumbers(pub(crate) OwnedWeights);

/// One block's cells of one column, each followed by a zero byte.
#[derive(Default, Clone)]
pub(super) struct Cells(Vec<u8>);

impl Cells {
    pub fn push(&mut self, text: &[u8], at: &Cursor) -> Result<()> {
        if text.contains(&0) {
            return Err(at.error("this is not text: it has a zero byte".into()));
        }
        self.0.try_extend(text)?;
        self.0.try_push(0)
    }

    fn filled(&self) -> impl Iterator<Item = &[u8]> {
        names_in(&self.0).map(<[u8]>::trim_ascii).filter(|text| !is_missing(text))
    }

    /// `None` if some cell is not a number.
    fn numbers(&self, notation: Notation) -> Result<Option<Numbers>> {
        let values = ParsedWeights::with_capacity(0, true)?;
        let mut all = Numbers { values, ..Numbers::default() };
        let nowhere = Cursor::new(b"");
        for text in names_in(&self.0).map(<[u8]>::trim_ascii) {
            let number = match text {
                _ if is_missing(text) => Number::Float(f64::NAN),
                // A code, such as `007`.
                [b'0', b'0'..=b'9', ..] if !text.contains(&b':') => return Ok(None),
                _ => match notation.read(text, &mut all.marks, &nowhere) {
                    Err(Error::Format { .. }) => return Ok(None),
                    read => read?,
                },
            };
            match number {
                Number::Integer(value) => all.has_long_integer |= value.unsigned_abs() > 1 << 53,
                Number::Float(_) => all.has_float = true,
            }
            all.values.push(number)?;
        }
        Ok(Some(all))
    }
}

fn is_missing(text: &[u8]) -> bool {
    !text.first().is_some_and(u8::is_ascii_digit)
        && MISSING.iter().any(|word| text.eq_ignore_ascii_case(word))
}

#[derive(Default)]
struct Numbers {
    values: ParsedWeights,
    marks: Marks,
    has_float: bool,
    has_long_integer: bool,
}

impl Column {
    pub(super) fn of(blocks: &[Cells], layout: &Layout, team: &Team) -> Result<Self> {
        match numbers(blocks, layout, team)? {
            Some(numbers) => Ok(Self::Numbers(ColumnNumbers(numbers))),
            None => text(blocks, team),
        }
    }
}

/// `None` unless every cell can be read as a number, with no doubt and no loss.
fn numbers(blocks: &[Cells], layout: &Layout, team: &Team) -> Result<Option<OwnedWeights>> {
    let sample: Vec<_> = blocks.iter().flat_map(Cells::filled).take(SAMPLE).collect();
    let notation = match (Notation::of(&sample, false), layout.notation) {
        (Notation::Unknown, weights)
        | (Notation::DecimalComma, weights @ Notation::GroupingPoint) => weights,
        (own, _) => own,
    };
    let parsed = team.map(blocks.iter(), |block, _| block.numbers(notation))?;
    let Some(parsed) = parsed.into_iter().collect::<Option<Vec<_>>>() else { return Ok(None) };
    let mut marks = Marks::default();
    parsed.iter().for_each(|block| marks.add(block.marks, 0));
    let would_round = parsed.iter().any(|block| block.has_float)
        && parsed.iter().any(|block| block.has_long_integer);
    if would_round || marks.check().is_err() {
        return Ok(None);
    }
    ParsedWeights::join(parsed.into_iter().map(|block| block.values).collect(), team).map(Some)
}

fn text(blocks: &[Cells], team: &Team) -> Result<Column> {
    let numbered = team.map(blocks.iter(), |block, _| {
        let mut names = Interner::default();
        let mut codes = memory::with_capacity(0)?;
        for name in names_in(&block.0) {
            codes.try_push(names.number(name.into())?)?;
        }
        Ok(((codes, names.count()), names.finish()))
    })?;
    let (codes, names): (Vec<(Vec<u32>, usize)>, Vec<_>) = numbered.into_iter().unzip();
    let counts: Vec<_> = codes.iter().map(|(_, count)| *count).collect();
    check_vertex_count(counts.iter().sum())?;
    let firsts = running_totals(counts.into_iter());
    let codes = team.map(codes.into_iter().zip(firsts), |((mut codes, _), first), _| {
        codes.iter_mut().for_each(|code| *code += first as u32);
        Ok(codes)
    })?;
    Ok(Column::Text { codes: team.concatenate(codes)?, names: team.concatenate(names)? })
}
