//! What a distance is: as a caller gives it, as a search stores it, and as a result holds it.

mod array;
mod cells;
mod ladder;
mod metric;
mod number;
pub(crate) mod ordered;
mod output;

pub use array::{DistanceSlice, Distances};
pub use cells::Cells;
pub(crate) use ladder::Ladder;
pub(crate) use metric::{Float, Metric, Narrow, Signed, SignedFloat, Wide, WideMetric};
pub(crate) use number::check_limit;
pub use number::{Number, UNREACHABLE};
pub use output::DistanceType;
pub(crate) use output::{Convert, Converted, convert_key, convert_number, write_all};
