//! Numbers the vertices of a file that does not declare them: integer ids in ascending order, text
//! in order of first appearance. Memory follows how many ids there are, never how large.

mod dense;
mod ends;
mod set;
mod sparse;
mod text;

use dense::number_dense;
pub(super) use ends::Ends;
pub use ends::Ids;
use sparse::number_sparse;
use text::number_text;
pub(super) use text::{Interner, names_in};

use super::cursor::number_of;
use crate::Result;
use crate::distance::Number;
use crate::runtime::Team;

/// Ids with a bound up to this many times the number of edges go in a bitmap. Others are hashed.
const DENSE: usize = 24;

/// An integer that is written in the one way that gives back the same text.
pub(super) fn plain_integer(text: &[u8]) -> Option<i64> {
    let value = str::from_utf8(text).ok()?.parse().ok()?;
    (itoa::Buffer::new().format(value).as_bytes() == text).then_some(value)
}

/// Also `3.0` and `1e3`, but not `007`.
fn any_integer(text: &[u8]) -> Option<i64> {
    let padded = matches!(text.strip_prefix(b"-").unwrap_or(text), [b'0', b'0'..=b'9', ..]);
    match number_of(text) {
        Some(Number::Integer(value)) if !padded && text[0] != b'+' => Some(value),
        _ => None,
    }
}

/// Gives each block's edges as vertices.
pub(super) fn resolve(mut blocks: Vec<Ends>, team: &Team) -> Result<(Vec<Vec<[u32; 2]>>, Ids)> {
    let has_text = team
        .map(blocks.iter().filter_map(|block| block.names.as_ref()), |names, _| {
            Ok(names_in(names).any(|name| any_integer(name).is_none()))
        })?;
    let ids = if has_text.contains(&true) {
        number_text(&mut blocks, team)?
    } else {
        team.for_each(blocks.iter_mut(), |block, _| {
            if let Some(names) = block.names.take() {
                let values: Vec<_> = names_in(&names).filter_map(any_integer).collect();
                let places = std::mem::take(block).low;
                places
                    .into_iter()
                    .try_for_each(|ends| block.push(ends.map(|place| values[place as usize])))?;
            }
            Ok(())
        })?;
        let edges: usize = blocks.iter().map(|block| block.low.len()).sum();
        match blocks.iter().map(|block| block.bits).max().map_or(Ok(0), u32::try_from) {
            Ok(bound) if bound as usize <= DENSE * edges => {
                number_dense(&mut blocks, bound as usize, team)?
            }
            _ => Ids::Integers(number_sparse(&mut blocks, team)?),
        }
    };
    Ok((blocks.into_iter().map(|block| block.low).collect(), ids))
}
