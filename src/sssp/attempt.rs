//! For methods that are tried first, because they are fast where they work.

use crate::search::Work;

pub(crate) enum Attempt<T> {
    Finished(T),
    /// After this much work, as far as it was counted. Another method must start again.
    GaveUp(Work),
}
