//! What the lines of a table look like, and how one line is taken apart.

use std::ops::RangeInclusive;

use super::cursor::{Cursor, ends_field, number_of, quoted};
use super::ids::{self, Interner};
use super::notation::{Marks, Notation, may_be_thousands};
use super::record::{self, Field};
use crate::Result;
use crate::distance::Number;

/// What the lines after the header look like.
#[derive(Debug, Clone)]
pub struct Layout {
    /// `None` stands for runs of blanks.
    pub delimiter: Option<u8>,
    /// The bytes that start a comment.
    pub comments: Vec<u8>,
    /// Whether an id may start with one of those, as a hashtag does.
    pub marks_may_be_ids: bool,
    /// A letter that every line has as its first field, in lower case.
    pub keyword: Option<u8>,
    /// How many fields a line may have.
    pub fields: RangeInclusive<usize>,
    /// The column of the source, from 0.
    pub source: usize,
    /// The column of the target.
    pub target: usize,
    /// The column of the weight.
    pub weight: Option<usize>,
    /// How the weights are written.
    pub notation: Notation,
    /// The column where a Python dict starts, which takes the rest of the line.
    pub dictionary: Option<usize>,
    /// The weight's key in that dict. An edge without it weighs 1.
    pub weight_key: Vec<u8>,
    /// Further columns to keep. A line that ends before one has an empty cell there.
    pub columns: Vec<Place>,
    /// Whether to keep the line of each edge, for the caller's messages.
    pub keeps_lines: bool,
    /// The vertices, where a header declares them.
    pub declared: Option<Declared>,
    /// The number of edges, where that is declared.
    pub count: Option<u64>,
}

/// Where a line has a column's cell.
#[derive(Debug, Clone)]
pub enum Place {
    /// Among its fields, from 0.
    Field(usize),
    /// In its dict.
    Key(Vec<u8>),
}

/// Vertices with consecutive ids.
#[derive(Debug, Clone, Copy)]
pub struct Declared {
    /// The id of vertex 0.
    pub first: i64,
    /// The number of vertices.
    pub count: usize,
}

/// What a line turns out to be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Record {
    Edge,
    /// It starts with a comment's mark, with no blank after that, and has an edge's fields.
    Marked,
    /// A comment, or a line with no values.
    Nothing,
}

impl Layout {
    /// Whether a line may be just the source, the target and any weight, in that order.
    pub(super) fn is_plain(&self) -> bool {
        let first = usize::from(self.keyword.is_some());
        let fields = first + 2 + usize::from(self.weight.is_some());
        (self.source, self.target) == (first, first + 1)
            && self.weight.is_none_or(|column| column == first + 2)
            && self.fields.contains(&fields)
            && self.columns.is_empty()
            && self.dictionary.is_none()
            && !self.keeps_lines
    }

    pub(super) fn is_marked(&self, field: &Field) -> bool {
        !field.quoted && field.text.first().is_some_and(|first| self.comments.contains(first))
    }

    /// Splits the line. Unless it is nothing, it has every column that is needed.
    pub(super) fn next_record<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        fields: &mut Vec<Field<'a>>,
    ) -> Result<Record> {
        let mut ahead = cursor.clone();
        ahead.skip_blanks();
        if !self.comments.contains(&ahead.peek()) {
            let is_edge = self.split(cursor, fields, false)?;
            return Ok(if is_edge { Record::Edge } else { Record::Nothing });
        }
        let mut rest = ahead.clone();
        rest.take_while(|byte| self.comments.contains(&byte));
        let fits = if ends_field(rest.peek()) || self.declared.is_some() {
            false
        } else if self.marks_may_be_ids {
            self.split(cursor, fields, true)?
        } else {
            // A quote in a comment opens nothing.
            let line = ahead.take_while(|byte| !matches!(byte, b'\n' | b'\r'));
            self.split(&mut Cursor::new(line), fields, true) == Ok(true)
        };
        Ok(if fits { Record::Marked } else { Record::Nothing })
    }

    /// Gives whether the line has an edge's fields. One that is `marked` need not.
    fn split<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        fields: &mut Vec<Field<'a>>,
        marked: bool,
    ) -> Result<bool> {
        let fewest = *self.fields.start();
        let most = *self.fields.end();
        record::split(cursor, self.delimiter, self.dictionary, fields)?;
        let starts_comment = |field: &Field| {
            !field.quoted && field.text.first().is_some_and(|first| b"#%".contains(first))
        };
        if let Some(at) = fields.iter().skip(fewest).position(starts_comment) {
            fields.truncate(fewest + at);
        }
        let filled =
            fields.iter().rposition(|field| !field.text.is_empty()).map_or(0, |last| last + 1);
        let needed =
            [Some(self.source), Some(self.target), self.weight].into_iter().flatten().max();
        let least = fewest.max(needed.map_or(0, |last| last.saturating_add(1)));
        let fits = fields.len() >= least && filled <= most;
        let has_two_tags = || fields.get(1).is_some_and(|field| self.is_marked(field));
        if filled == 0 || marked && !fits && !has_two_tags() {
            return Ok(false);
        }
        if let Some(keyword) =
            self.keyword.filter(|&letter| !fields[0].text.eq_ignore_ascii_case(&[letter]))
        {
            return Err(cursor.error(format!(
                "expected a line that starts with \"{}\", found {}",
                keyword as char,
                quoted(&fields[0].text)
            )));
        }
        if self.weight == Some(fields.len()) && fields.len() > self.source.max(self.target) {
            return Err(cursor.not_a_number("a weight", b""));
        }
        if !fits {
            let expected = if fields.len() < least { least } else { most };
            return Err(cursor.error(format!("expected {expected} fields, found {}", fields.len())));
        }
        Ok(true)
    }

    /// The vertex if they are declared; else the id, or its number among `names`.
    pub(super) fn id<'a>(
        &self,
        field: &Field<'a>,
        names: Option<&mut Interner<'a>>,
        cursor: &Cursor,
    ) -> Result<Option<i64>> {
        if let Some(Declared { first, count }) = self.declared {
            let id = number_of(&field.text)
                .ok_or_else(|| cursor.not_a_number("a vertex id", &field.text))?;
            return cursor.vertex_of(id, first, count).map(|vertex| Some(vertex.into()));
        }
        if field.text.is_empty() {
            return Err(cursor.not_a_number("a vertex id", b""));
        }
        if field.text.contains(&0) {
            return Err(cursor.error("this is not text: it has a zero byte".into()));
        }
        match names {
            None => Ok(ids::plain_integer(&field.text)),
            Some(names) => names.number(field.text.clone()).map(|number| Some(number.into())),
        }
    }
}

/// The usual line, with no padding or quotes. At anything else the cursor stays where it was.
#[inline(always)]
pub(super) fn plain_line(
    cursor: &mut Cursor,
    layout: &Layout,
    marks: &mut Marks,
) -> Option<([i64; 2], Number)> {
    let mut line = cursor.clone();
    let gap = |line: &mut Cursor| match layout.delimiter {
        Some(delimiter) => line.take(delimiter).then_some(()),
        None => (line.take(b' ') || line.take(b'\t')).then_some(()),
    };
    if let Some(keyword) = layout.keyword {
        line.take(keyword).then_some(())?;
        gap(&mut line)?;
    }
    let tail = line.plain_digits()?;
    gap(&mut line)?;
    let mut ends = [tail, line.plain_digits()?];
    if let Some(Declared { first, count }) = layout.declared {
        ends = ends.map(|id| id.wrapping_sub(first));
        ((ends[0] as u64).max(ends[1] as u64) < count as u64).then_some(())?;
    }
    let mut weight = Number::Integer(1);
    if layout.weight.is_some() {
        gap(&mut line)?;
        weight = line.plain_number(|digits, value| {
            let is_plain = !layout.notation.has_decimal_comma();
            if is_plain && marks.point.assumed_at.is_none() && may_be_thousands(digits, value) {
                marks.point.assumed_at = Some(cursor.lines_passed());
            }
            is_plain
        })?;
    }
    line.at_line_end().then_some(())?;
    line.pass_line_end();
    *cursor = line;
    Some((ends, weight))
}
