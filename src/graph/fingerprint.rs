//! Tells whether a graph's arrays have been changed in place, at the speed of reading them.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

use super::{Graph, with_indices, with_weights};
use crate::Result;
use crate::runtime::Team;

const BYTES_AT_ONCE: usize = 1 << 19;

impl Graph<'_> {
    /// A hash of all three arrays.
    pub(crate) fn fingerprint(&self, team: &Team) -> Result<u64> {
        let arrays: [&[u8]; 3] = [
            with_indices!(self.indptr, |offsets| bytemuck::cast_slice(offsets)),
            with_indices!(self.indices, |heads| bytemuck::cast_slice(heads)),
            with_weights!(self.weights, 0, |weights| bytemuck::cast_slice(weights)),
        ];
        let hasher = FixedState::default();
        let pieces = arrays.into_iter().flat_map(|bytes| bytes.chunks(BYTES_AT_ONCE));
        let hashes = team.map(pieces, |piece, _| Ok(hasher.hash_one(piece)))?;
        Ok(hasher.hash_one(hashes))
    }
}
