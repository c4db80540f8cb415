//! Splits one record of a table into fields, in the general case: quotes, padding and all.

use std::borrow::Cow;

use super::cursor::{Cursor, ends_field, is_blank};
use crate::Result;
use crate::memory::Grow;

pub(super) struct Field<'a> {
    pub text: Cow<'a, [u8]>,
    pub quoted: bool,
}

/// Reads up to the end of the record, but does not pass it. With no `delimiter`, runs of blanks
/// part the fields. The field at `last` is all the rest of the line.
pub(super) fn split<'a>(
    cursor: &mut Cursor<'a>,
    delimiter: Option<u8>,
    last: Option<usize>,
    fields: &mut Vec<Field<'a>>,
) -> Result<()> {
    let is_padding = |byte: u8| is_blank(byte) && Some(byte) != delimiter;
    let is_end = |byte: u8| match delimiter {
        Some(delimiter) => byte == delimiter || matches!(byte, b'\n' | b'\r'),
        None => ends_field(byte),
    };
    fields.clear();
    loop {
        cursor.take_while(is_padding);
        if delimiter.is_none() && cursor.at_line_end() {
            return Ok(());
        }
        if last == Some(fields.len()) {
            let rest = cursor.take_while(|byte| !matches!(byte, b'\n' | b'\r'));
            return fields.try_push(Field { text: rest.trim_ascii().into(), quoted: false });
        }
        let quoted = cursor.take(b'"');
        let text = if quoted {
            let text = unquote(cursor, delimiter.is_some())?;
            if delimiter.is_some() {
                cursor.take_while(is_padding);
            }
            if !is_end(cursor.peek()) {
                return Err(cursor.unexpected("the end of the field after a closing quote"));
            }
            text
        } else {
            let text = cursor.take_while(|byte| !is_end(byte));
            Cow::Borrowed(
                &text[..text.iter().rposition(|&byte| !is_blank(byte)).map_or(0, |last| last + 1)],
            )
        };
        fields.try_push(Field { text, quoted })?;
        if delimiter.is_some_and(|delimiter| !cursor.take(delimiter)) {
            return Ok(());
        }
    }
}

fn unquote<'a>(cursor: &mut Cursor<'a>, may_span_lines: bool) -> Result<Cow<'a, [u8]>> {
    let start = cursor.clone();
    let mut text = Cow::Borrowed(&[][..]);
    loop {
        let part = cursor
            .take_while(|byte| byte != b'"' && (may_span_lines || !matches!(byte, b'\n' | b'\r')));
        cursor.count_lines_in(part);
        if !cursor.take(b'"') {
            return Err(start.error("a quote is never closed".into()));
        }
        if text.is_empty() {
            text = Cow::Borrowed(part);
        } else {
            text.to_mut().try_extend(part)?;
        }
        if !cursor.take(b'"') {
            return Ok(text);
        }
        text.to_mut().try_push(b'"')?;
    }
}

/// Where the last line end in `text` is that lies outside quotes. `text` starts a record.
pub(super) fn last_end(text: &[u8], delimiter: u8, comments: &[u8]) -> Option<usize> {
    let mut last = None;
    let mut at = 0;
    let mut in_comment = text.first().is_some_and(|first| comments.contains(first));
    loop {
        let quote = memchr::memchr(b'"', &text[at..]).map_or(text.len(), |found| at + found);
        if let Some(end) = memchr::memrchr2(b'\n', b'\r', &text[at..quote]) {
            last = Some(at + end);
            in_comment = text.get(at + end + 1).is_some_and(|first| comments.contains(first));
        }
        if quote == text.len() {
            return last;
        }
        let before = text[..quote].iter().rev().find(|&&byte| byte == delimiter || !is_blank(byte));
        let mut open = !in_comment
            && before.is_none_or(|&byte| byte == delimiter || matches!(byte, b'\n' | b'\r'));
        at = quote + 1;
        while open {
            let Some(found) = memchr::memchr(b'"', &text[at..]) else { return last };
            open = text.get(at + found + 1) == Some(&b'"');
            at += found + 1 + usize::from(open);
        }
    }
}
