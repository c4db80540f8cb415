//! From a plan to the kernel that carries it out.

use super::shape::{Fans, Leaves};
use super::sheet::Sheet;
use super::{paired, retrace, searched, whole};
use crate::distance::Cells;
use crate::graph::{Reverse, Rounding};
use crate::routing::router::Router;
use crate::{Error, Result, Runtime};

/// How the paths of a fan are found. Where a method does not apply, [`Method::Search`] runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// A search from each root, until its leaves are settled.
    Search,
    /// One search by hops for many roots. It needs equal weights, and gives a table of distances.
    BitParallel,
    /// What [`crate::sssp::solve`] does, for negative weights or equal ones.
    Whole,
    /// A search from both ends of each path.
    TwoSided,
}

/// How some fans are to be done.
#[derive(Debug, Clone, Copy)]
pub struct Plan {
    /// The kind of search.
    pub method: Method,
    /// Whether the roots are targets.
    pub is_backward: bool,
}

impl Router<'_> {
    /// Fills `sheet` with the shortest path between each root and each of its leaves.
    #[doc(hidden)]
    pub fn fill<'a>(
        &self,
        fans: Fans<'a>,
        plan: Plan,
        sheet: Sheet<'a>,
        runtime: &Runtime,
    ) -> Result<()> {
        sheet.check(&self.graph, fans.check(&self.graph)?)?;
        if plan.method != Method::Whole || plan.is_backward {
            self.refuse_negative()?;
        }
        if sheet.len() == 0 {
            return Ok(());
        }
        if plan.method == Method::TwoSided {
            return paired::run(self, fans.deal(sheet, &self.graph)?, plan.is_backward, runtime);
        }
        if !plan.is_backward {
            return self.fill_from_roots(fans, plan.method, sheet, None, runtime);
        }
        let reverse = self.cache.incoming.current_reverse(&self.graph, runtime)?;
        let turned = Router { graph: reverse.view()?, ..self.clone() };
        // Equal weights add up alike from either end.
        if reverse.rounding == Rounding::Exact || turned.ladder(runtime)?.is_some() {
            turned.fill_from_roots(fans, plan.method, sheet, Some(&reverse), runtime)
        } else {
            retrace::run(self, &reverse, fans.deal(sheet, &self.graph)?, runtime)
        }
    }

    /// `reverse` is what this router's graph is, if it has been turned round.
    fn fill_from_roots<'a>(
        &self,
        fans: Fans<'a>,
        method: Method,
        mut sheet: Sheet<'a>,
        reverse: Option<&Reverse>,
        runtime: &Runtime,
    ) -> Result<()> {
        if method == Method::BitParallel && self.fill_by_hops(fans, &mut sheet, runtime)? {
            return Ok(());
        }
        let fans = fans.deal(sheet, &self.graph)?;
        if method == Method::Whole && whole::applies(self, runtime)? {
            return whole::run(self, fans, reverse, runtime);
        }
        searched::run(self, fans, reverse, runtime)
    }

    /// Gives false if the sheet is still to be filled.
    fn fill_by_hops(&self, fans: Fans, sheet: &mut Sheet, runtime: &Runtime) -> Result<bool> {
        let leaves = match fans.leaves {
            _ if sheet.needs_paths() || !self.own_limits.is_empty() => return Ok(false),
            Leaves::Own { .. } => return Ok(false),
            Leaves::Same(leaves) => Some(leaves),
            Leaves::Every => None,
        };
        match &mut sheet.distances {
            Cells::F64(cells) => self.rows_by_hops(fans.roots, leaves, cells, runtime),
            Cells::F32(cells) => self.rows_by_hops(fans.roots, leaves, cells, runtime),
            Cells::I64(cells) => self.rows_by_hops(fans.roots, leaves, cells, runtime),
            Cells::Unwanted(_) => Err(Error::misfit()),
        }
    }
}
