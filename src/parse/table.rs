//! Any format with an edge on each line: edge lists, CSV, DIMACS, Matrix Market and TNTP.

use super::blocks::{Source, check_count, parse_blocks, team_for};
use super::cursor::{Cursor, number_of, quoted};
use super::ids::{self, Ends, Ids, Interner};
use super::record::{self, Field};
use super::weights::{ParsedEdges, ParsedWeights};
use crate::graph::check_vertex_count;
use crate::runtime::Team;
use crate::sssp::Number;
use crate::{Error, OwnedGraph, Result, Runtime};

/// What the lines after the header look like.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "python", derive(pyo3::FromPyObject))]
pub struct Layout {
    /// `None` stands for runs of blanks.
    pub delimiter: Option<u8>,
    /// The bytes that start a comment.
    pub comments: Vec<u8>,
    /// Whether an id may start with one of those, as a hashtag does.
    pub marks_may_be_ids: bool,
    /// A letter that every line has as its first field, in lower case.
    pub keyword: Option<u8>,
    /// The least and the most fields on a line.
    pub fields: (usize, usize),
    /// The columns of the source and the target, from 0.
    pub ends: (usize, usize),
    /// The column of the weight.
    pub weight: Option<usize>,
    /// A column that says `Directed` or `Undirected`.
    pub direction: Option<usize>,
    /// Whether each edge comes back with the opposite weight.
    pub skew: bool,
    /// The first id and the number of vertices, where those are declared.
    pub declared: Option<(i64, usize)>,
    /// The number of edges, where that is declared.
    pub count: Option<u64>,
}

/// A file's edges, in its order.
pub struct Table {
    blocks: Vec<ParsedEdges>,
    /// What the file calls the vertices.
    pub ids: Ids,
}

impl Table {
    /// If not `directed`, each edge gives both arcs.
    pub fn into_graph(self, directed: bool, runtime: &Runtime) -> Result<(OwnedGraph, Ids)> {
        let edges: usize = self.blocks.iter().map(|block| block.ends.len()).sum();
        let team = runtime.streaming_team(4 * edges + self.ids.count());
        Ok((ParsedEdges::build(self.blocks, self.ids.count(), directed, &team)?, self.ids))
    }

    /// The source and the target of each edge.
    pub fn into_pairs(self, runtime: &Runtime) -> Result<(Vec<[u32; 2]>, Ids)> {
        let pieces = self.blocks.into_iter().map(|block| block.ends).collect();
        Ok((runtime.solo().concatenate(pieces)?, self.ids))
    }
}

/// Reads the rest of a file.
pub fn read_table(source: &mut dyn Source, layout: &Layout, runtime: &Runtime) -> Result<Table> {
    check_vertex_count(layout.declared.map_or(0, |(_, count)| count))?;
    let (team, header_line) = (team_for(source, runtime), source.first_line() - 1);
    let quoting = layout.delimiter.map(|delimiter| {
        (delimiter, if layout.marks_may_be_ids { &[][..] } else { &layout.comments })
    });
    let blocks = parse_blocks(source, quoting, &team, |cursor| {
        let start = cursor.clone();
        match Block::parse(cursor, layout, None)? {
            Some(block) => Ok(block),
            None => {
                *cursor = start;
                Ok(Block::parse(cursor, layout, Some(Interner::default()))?.unwrap_or_default())
            }
        }
    })?;
    if let Some(count) = layout.count {
        check_count(&blocks, |block| block.lines, count, "edges", header_line)?;
    }
    let grouped =
        blocks.iter().find_map(|block| Some(block.first_line + block.value.grouping_point?));
    if let Some(line) = grouped.filter(|_| blocks.iter().any(|block| block.value.decimal_comma)) {
        let message = "other weights have decimal commas, so this point may group thousands".into();
        return Err(Error::Format { line, message });
    }
    let (ends, mut weights): (_, Vec<_>) =
        blocks.into_iter().map(|block| (block.value.ends, block.value.weights)).unzip();
    // With no edge at all, this still says whether there are weights.
    weights.push(ParsedWeights::with_capacity(0, layout.weight.is_some())?);
    let (ends, ids) = resolve(ends, layout, &team)?;
    let blocks = ends.into_iter().chain([Vec::new()]).zip(weights);
    Ok(Table { blocks: blocks.map(|(ends, weights)| ParsedEdges { ends, weights }).collect(), ids })
}

fn resolve(blocks: Vec<Ends>, layout: &Layout, team: &Team) -> Result<(Vec<Vec<[u32; 2]>>, Ids)> {
    match layout.declared {
        Some((first, count)) => {
            Ok((blocks.into_iter().map(|ends| ends.low).collect(), Ids::Range(first, count)))
        }
        None => ids::resolve(blocks, team),
    }
}

#[derive(Default)]
struct Block {
    ends: Ends,
    weights: ParsedWeights,
    lines: usize,
    decimal_comma: bool,
    /// The line of the first weight like `1.234`.
    grouping_point: Option<u64>,
}

impl Block {
    /// Without `names` to put them in, gives `None` at the first id that is not a plain integer.
    fn parse<'a>(
        cursor: &mut Cursor<'a>,
        layout: &Layout,
        mut names: Option<Interner<'a>>,
    ) -> Result<Option<Self>> {
        let lines = cursor.bytes_left() / 14;
        let weights = ParsedWeights::with_capacity(lines, layout.weight.is_some())?;
        let mut block = Self { ends: Ends::with_capacity(lines)?, weights, ..Self::default() };
        let (plain, mut fields) = (names.is_none() && layout.is_plain(), Vec::new());
        while cursor.bytes_left() > 0 {
            if plain {
                while let Some((ends, weight)) = plain_line(cursor, layout) {
                    block.push(ends, weight)?;
                    block.lines += 1;
                }
            }
            if layout.next_record(cursor, &mut fields)? {
                let mut end = |column: usize| layout.id(&fields[column], names.as_mut(), cursor);
                let (Some(tail), Some(head)) = (end(layout.ends.0)?, end(layout.ends.1)?) else {
                    return Ok(None);
                };
                block.push_record([tail, head], &fields, layout, cursor)?;
            }
            cursor.skip_line();
        }
        block.ends.names = names.map(Interner::finish);
        Ok(Some(block))
    }

    #[inline(always)]
    fn push(&mut self, ends: [i64; 2], weight: Number) -> Result<()> {
        self.ends.push(ends)?;
        self.weights.push(weight)
    }

    fn push_record(
        &mut self,
        [tail, head]: [i64; 2],
        fields: &[Field],
        layout: &Layout,
        cursor: &Cursor,
    ) -> Result<()> {
        let weight = match layout.weight {
            Some(column) => self.weight(fields[column].text.trim_ascii(), layout, cursor)?,
            None => Number::Integer(1),
        };
        self.lines += 1;
        self.push([tail, head], weight)?;
        let back = match layout
            .direction
            .map(|column| fields[column].text.to_ascii_lowercase())
            .as_deref()
        {
            Some(b"undirected" | b"mutual") => weight,
            Some(b"directed" | b"") => return Ok(()),
            Some(other) => {
                return Err(cursor
                    .error(format!("expected Directed or Undirected, found {}", quoted(other))));
            }
            None if layout.skew => weight
                .negated()
                .ok_or_else(|| cursor.error("this weight has no opposite".into()))?,
            None => return Ok(()),
        };
        if tail == head { Ok(()) } else { self.push([head, tail], back) }
    }

    fn weight(&mut self, text: &[u8], layout: &Layout, cursor: &Cursor) -> Result<Number> {
        let groups_thousands = |mark: u8| {
            let digits = text.strip_prefix(b"-").unwrap_or(text);
            (5..=7).contains(&digits.len()) && digits[digits.len() - 4] == mark && digits[0] != b'0'
        };
        let semicolons = layout.delimiter == Some(b';');
        if semicolons && groups_thousands(b'.') {
            self.grouping_point.get_or_insert(cursor.lines_passed());
        }
        let number = if !text.contains(&b',') {
            number_of(text)
        } else if !semicolons && groups_thousands(b',') {
            return Err(cursor.error(format!(
                "the comma in {} may mark decimals or thousands; save the file with decimal points",
                quoted(text)
            )));
        } else {
            self.decimal_comma = true;
            number_of(
                &text
                    .iter()
                    .map(|&byte| if byte == b',' { b'.' } else { byte })
                    .collect::<Vec<_>>(),
            )
        };
        number.ok_or_else(|| cursor.not_a_number("a weight", text))
    }
}

impl Layout {
    /// Whether a line may be just the source, the target and any weight, in that order.
    fn is_plain(&self) -> bool {
        let first = usize::from(self.keyword.is_some());
        let fields = first + 2 + usize::from(self.weight.is_some());
        self.ends == (first, first + 1)
            && self.weight.is_none_or(|column| column == first + 2)
            && (self.fields.0..=self.fields.1).contains(&fields)
            && self.direction.is_none()
            && !self.skew
    }

    /// Splits the line, and gives whether it is an edge. Then it has every column that is needed.
    fn next_record<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        fields: &mut Vec<Field<'a>>,
    ) -> Result<bool> {
        let mut ahead = cursor.clone();
        ahead.skip_blanks();
        let marked = self.comments.contains(&ahead.peek());
        if marked
            && (!self.marks_may_be_ids
                || ahead.peek_field().iter().all(|byte| self.comments.contains(byte)))
        {
            return Ok(false);
        }
        record::split(cursor, self.delimiter, fields)?;
        let starts_comment = |field: &Field| {
            !field.quoted && field.text.first().is_some_and(|first| b"#%".contains(first))
        };
        if let Some(at) = fields.iter().skip(self.fields.0).position(starts_comment) {
            fields.truncate(self.fields.0 + at);
        }
        let filled =
            fields.iter().rposition(|field| !field.text.is_empty()).map_or(0, |last| last + 1);
        let needed = [Some(self.ends.0), Some(self.ends.1), self.weight, self.direction]
            .into_iter()
            .flatten()
            .max();
        let least = self.fields.0.max(needed.map_or(0, |last| last.saturating_add(1)));
        let fits = fields.len() >= least && filled <= self.fields.1;
        if filled == 0 || marked && !fits {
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
        if self.weight == Some(fields.len()) && fields.len() > self.ends.0.max(self.ends.1) {
            return Err(cursor.not_a_number("a weight", b""));
        }
        if !fits {
            let expected = if fields.len() < least { least } else { self.fields.1 };
            return Err(cursor.error(format!("expected {expected} fields, found {}", fields.len())));
        }
        Ok(true)
    }

    /// The vertex if they are declared; else the id, or its number among `names`.
    fn id<'a>(
        &self,
        field: &Field<'a>,
        names: Option<&mut Interner<'a>>,
        cursor: &Cursor,
    ) -> Result<Option<i64>> {
        if let Some((first, count)) = self.declared {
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
fn plain_line(cursor: &mut Cursor, layout: &Layout) -> Option<([i64; 2], Number)> {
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
    if let Some((first, count)) = layout.declared {
        ends = ends.map(|id| id.wrapping_sub(first));
        ((ends[0] as u64).max(ends[1] as u64) < count as u64).then_some(())?;
    }
    let mut weight = Number::Integer(1);
    if layout.weight.is_some() {
        gap(&mut line)?;
        // After semicolons, a point might group thousands.
        weight = line.plain_number(layout.delimiter != Some(b';'))?;
    }
    line.at_line_end().then_some(())?;
    line.pass_line_end();
    *cursor = line;
    Some((ends, weight))
}
