//! From a file of OpenStreetMap to links.
//!
//! A decoder, [`read_pbf`] or [`read_xml`], keeps the streets, barriers and restrictions in an
//! [`Extract`], with each distinct set of tags once. The caller's rules say what each set means.
//! [`Streets`] are then the open ways, cut where they meet, and [`Bans`] the turns between those.

mod batch;
mod extract;
mod pbf;
mod restrictions;
mod streets;
mod wire;
mod xml;

pub use batch::Keys;
pub use extract::Extract;
pub use pbf::read_pbf;
pub use restrictions::Bans;
pub use streets::Streets;
pub use xml::read_xml;
