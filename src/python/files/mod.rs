//! Reading and writing.

pub(super) mod bytes;
mod file_rest;
pub(super) mod format;
pub(super) mod maps;
pub(super) mod parse;
