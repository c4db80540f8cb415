//! Reading and writing.

pub(super) mod bytes;
pub(super) mod format;
pub(super) mod maps;
pub(super) mod parse;
