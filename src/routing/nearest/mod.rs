//! The k nearest of some targets, from each of many sources.

mod backward;
mod forward;
pub(crate) mod labels;
pub(crate) mod result;

pub use result::{Nearest, Places};

use super::router::{Router, with_metric};
use crate::distance::DistanceType;
use crate::{Error, Result, Runtime};

impl Router<'_> {
    /// The `k` nearest places from each source. `from_targets` finds them for all vertices at once,
    /// backwards, which pays where the sources outnumber the places.
    #[doc(hidden)]
    pub fn nearest<T: DistanceType>(
        &self,
        sources: &[u32],
        places: Places,
        k: usize,
        from_targets: bool,
        runtime: &Runtime,
    ) -> Result<Nearest<T>> {
        self.refuse_negative()?;
        self.check_type::<T>()?;
        self.graph.check_vertices("source", sources)?;
        self.graph.check_vertices("target", places.vertices)?;
        if places.vertices.len() != places.positions.len() || k == 0 {
            return Err(Error::misfit());
        }
        let mut found = Nearest::missing(sources.len(), k)?;
        with_metric!(self, |M| match from_targets {
            true => backward::run::<M, T>(self, sources, places, &mut found, runtime),
            false => forward::run::<M, T>(self, sources, places, &mut found, runtime),
        })?;
        Ok(found)
    }
}
