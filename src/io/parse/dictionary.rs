//! Finds a value in the text of a Python dict, as NetworkX writes one after each edge.
//! Nothing is evaluated.

use foldhash::HashSet;

use super::cursor::{Cursor, number_of, quoted};
use crate::Result;
use crate::memory::Grow;

/// Enough of a block's dicts to show every key, with a number under it if any dict has one.
#[derive(Default)]
pub(super) struct Examples {
    /// Each key, and then a byte that says whether its value is a number.
    seen: HashSet<Vec<u8>>,
    probe: Vec<u8>,
    pub dicts: Vec<Vec<u8>>,
}

impl Examples {
    /// As [`value`], and keeps the dict if it shows something new.
    pub fn value<'a>(
        &mut self,
        text: &'a [u8],
        key: &[u8],
        at: &Cursor,
    ) -> Result<Option<&'a [u8]>> {
        let mut found = None;
        let known = self.seen.len();
        for_each_entry(text, at, |name, value| {
            if name == key {
                found = Some(value);
            }
            let is_number = value.first().is_some_and(u8::is_ascii_digit)
                || value.ends_with(b")")
                || number_of(value).is_some();
            self.probe.clear();
            self.probe.extend(name.iter().chain(&[u8::from(is_number)]));
            if !self.seen.contains(&self.probe) {
                self.seen.insert(self.probe.clone());
            }
        })?;
        if self.seen.len() > known {
            self.dicts.try_push(text.to_vec())?;
        }
        Ok(found)
    }
}

/// The text of the value under `key`, if the dict has that key.
pub(super) fn value<'a>(text: &'a [u8], key: &[u8], at: &Cursor) -> Result<Option<&'a [u8]>> {
    let mut found = None;
    for_each_entry(text, at, |name, value| {
        if name == key {
            found = Some(value);
        }
    })?;
    Ok(found)
}

fn for_each_entry<'a>(
    text: &'a [u8],
    at: &Cursor,
    mut visit: impl FnMut(&[u8], &'a [u8]),
) -> Result<()> {
    let damaged = || at.error(format!("expected a dict of attributes, found {}", quoted(text)));
    let mut rest = text.strip_prefix(b"{").ok_or_else(damaged)?.trim_ascii_start();
    while !rest.starts_with(b"}") {
        let (name, after) = item(rest).ok_or_else(damaged)?;
        let (value, after) = after.strip_prefix(b":").and_then(item).ok_or_else(damaged)?;
        visit(without_quotes(name), without_quotes(without_type(value)));
        rest = after.strip_prefix(b",").unwrap_or(after).trim_ascii_start();
    }
    match rest[1..].trim_ascii_start() {
        [] | [b'#', ..] => Ok(()),
        _ => Err(damaged()),
    }
}

/// Splits before the first `:`, `,` or `}` that is outside all quotes and brackets.
fn item(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut depth = 0_usize;
    let mut quote = None;
    let mut escaped = false;
    for (at, &byte) in text.iter().enumerate() {
        match (quote, byte) {
            _ if escaped => escaped = false,
            (Some(_), b'\\') => escaped = true,
            (Some(open), _) if byte == open => quote = None,
            (Some(_), _) => {}
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b':' | b',' | b'}') if depth == 0 => {
                return Some((text[..at].trim_ascii(), &text[at..]));
            }
            (None, b'(' | b'[' | b'{' | b'<') => depth += 1,
            (None, b')' | b']' | b'}' | b'>') => depth = depth.checked_sub(1)?,
            (None, _) => {}
        }
    }
    None
}

fn without_quotes(text: &[u8]) -> &[u8] {
    match text {
        [b'\'', inner @ .., b'\''] | [b'"', inner @ .., b'"'] => inner,
        _ => text,
    }
}

/// The `4.5` of `np.float64(4.5)`.
fn without_type(text: &[u8]) -> &[u8] {
    let types: [&[u8]; 4] = [b"np.float", b"np.int", b"np.uint", b"Decimal"];
    let inner = || {
        let call = types.iter().find_map(|name| text.strip_prefix(*name))?;
        let bits = call.iter().take_while(|byte| byte.is_ascii_digit()).count();
        call[bits..].strip_prefix(b"(")?.strip_suffix(b")")
    };
    inner().unwrap_or(text)
}
