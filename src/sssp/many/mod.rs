//! Many searches on one graph, side by side. No weight may be negative.

mod front;
mod route;

pub(crate) use front::Scratch;
use front::{Front, Kind};

use super::choice::EDGES_PER_THREAD;
use super::metric::{Float, Wide};
use super::{Number, UNREACHABLE};
use crate::memory::{self, Grow};
use crate::runtime::{Spares, Team, Worker};
use crate::{Error, Graph, Result, Runtime};

/// The scratch that stays with a graph: what a route needs. More would be threads times vertices.
const KEPT: usize = 2;

/// A type that distances are given in.
pub(crate) trait Output: bytemuck::Pod + Send + Sync {
    const NONE: Self;

    /// The value, and whether it is good.
    fn of<M: Kind>(key: u64) -> (Self, bool);
    fn error() -> Error;
}

impl Output for f64 {
    const NONE: Self = Self::INFINITY;

    #[inline(always)]
    fn of<M: Kind>(key: u64) -> (Self, bool) {
        (M::float(key), M::IS_FLOAT || key <= 1 << 53)
    }

    fn error() -> Error {
        Error::InexactFloat
    }
}

impl Output for f32 {
    const NONE: Self = Self::INFINITY;

    #[inline(always)]
    fn of<M: Kind>(key: u64) -> (Self, bool) {
        (M::float(key) as f32, (M::float(key) as f32).is_finite() && key != UNREACHABLE as u64)
    }

    fn error() -> Error {
        Error::Overflow
    }
}

impl Output for i64 {
    const NONE: Self = UNREACHABLE;

    #[inline(always)]
    fn of<M: Kind>(key: u64) -> (Self, bool) {
        (M::integer(key), !M::IS_FLOAT && key != UNREACHABLE as u64)
    }

    fn error() -> Error {
        Error::Overflow
    }
}

fn write<M: Kind, T: Output>(keys: impl Iterator<Item = Option<u64>>, row: &mut [T]) -> Result<()> {
    let mut all_good = true;
    for (slot, key) in row.iter_mut().zip(keys) {
        let good;
        (*slot, good) = key.map_or((T::NONE, true), T::of::<M>);
        all_good &= good;
    }
    if all_good { Ok(()) } else { Err(T::error()) }
}

/// The targets of each source.
#[derive(Clone, Copy)]
pub(crate) enum Targets<'a> {
    All,
    Same(&'a [u32]),
    /// Where each source's targets end in the list, and the list.
    Own(&'a [usize], &'a [u32]),
}

pub(crate) struct Searches<'a> {
    pub graph: &'a Graph<'a>,
    pub limit: Option<Number>,
    pub spares: &'a Spares<Scratch>,
    pub runtime: &'a Runtime<'a>,
}

/// For each source, how many vertices it reaches; then those, and their distances.
pub(crate) type Nearest<T> = (Vec<i64>, Vec<u32>, Vec<T>);

impl Searches<'_> {
    /// Fills `out` with the distance of each source's targets.
    pub fn distances<T: Output>(
        &self,
        sources: &[u32],
        targets: Targets,
        out: &mut [T],
    ) -> Result<()> {
        match self.graph.weights.is_float() {
            true => self.distances_as::<Float, T>(sources, targets, out),
            false => self.distances_as::<Wide, T>(sources, targets, out),
        }
    }

    fn distances_as<M: Kind, T: Output>(
        &self,
        sources: &[u32],
        targets: Targets,
        mut out: &mut [T],
    ) -> Result<()> {
        let mut jobs = memory::with_capacity(sources.len())?;
        if let Targets::Same(all) | Targets::Own(_, all) = targets {
            self.graph.check_vertices("target", all)?;
        }
        let misfit = || Error::Invalid("the output does not fit the sources and targets".into());
        for (at, &source) in sources.iter().enumerate() {
            let own = match targets {
                Targets::All => None,
                Targets::Same(all) => Some(all),
                Targets::Own(ends, all) => {
                    let start = at.checked_sub(1).map_or(0, |before| ends[before]);
                    Some(ends.get(at).and_then(|&end| all.get(start..end)).ok_or_else(misfit)?)
                }
            };
            let row = out.split_off_mut(..own.map_or(self.graph.num_vertices(), <[_]>::len));
            jobs.push((source, own, row.ok_or_else(misfit)?));
        }
        self.for_each::<M, _>(sources, jobs, |own, row, front| match own {
            Some(targets) => write::<M, T>(targets.iter().map(|&target| front.key(target)), row),
            None => write::<M, T>((0..row.len() as u32).map(|vertex| front.key(vertex)), row),
        })
    }

    /// What lies within the limit of each source, nearest first.
    pub fn within<T: Output>(&self, sources: &[u32]) -> Result<Nearest<T>> {
        match self.graph.weights.is_float() {
            true => self.within_as::<Float, T>(sources),
            false => self.within_as::<Wide, T>(sources),
        }
    }

    fn within_as<M: Kind, T: Output>(&self, sources: &[u32]) -> Result<Nearest<T>> {
        let mut rows = memory::collect(sources.iter().map(|_| (Vec::new(), Vec::new())))?;
        let jobs = memory::collect(
            sources.iter().zip(&mut rows).map(|(&source, row)| (source, None, row)),
        )?;
        self.for_each::<M, _>(sources, jobs, |_, (vertices, distances), front| {
            let found = front.nearest()?;
            *vertices = memory::collect(found.iter().map(|&(_, vertex)| vertex))?;
            *distances = memory::zeroed(found.len())?;
            write::<M, T>(found.iter().map(|&(key, _)| Some(key)), distances)
        })?;
        let counts = memory::collect(rows.iter().map(|row| row.0.len() as i64))?;
        let team = self.runtime.streaming_team(counts.iter().sum::<i64>() as usize);
        let (mut vertices, mut distances) = (Vec::new(), Vec::new());
        for row in rows {
            vertices.try_push(row.0)?;
            distances.try_push(row.1)?;
        }
        Ok((counts, team.concatenate(vertices)?, team.concatenate(distances)?))
    }

    /// Runs each job's search, and then `collect`.
    fn for_each<M: Kind, R: Send>(
        &self,
        sources: &[u32],
        jobs: Vec<(u32, Option<&[u32]>, R)>,
        collect: impl Fn(Option<&[u32]>, R, &Front<M>) -> Result<()> + Sync,
    ) -> Result<()> {
        self.graph.check_vertices("source", sources)?;
        let size = self.graph.num_edges() + self.graph.num_vertices();
        let team = self.runtime.fastest_team(size.saturating_mul(sources.len()) / EDGES_PER_THREAD);
        let run = |(source, targets, result),
                   scratch: &mut Scratch,
                   team: Option<&Team>,
                   worker: &Worker| {
            if !scratch.fits(self.graph) {
                return Err(Error::GraphChanged);
            }
            let (mut front, _) = scratch.start::<M>(self.graph, source, self.limit)?;
            front.finish(targets, team, worker)?;
            collect(targets, result, &front)
        };
        let make = || Scratch::new(self.graph.num_vertices());
        if sources.len() < team.size() {
            let mut scratch = self.spares.take().map_or_else(make, Ok)?;
            jobs.into_iter()
                .try_for_each(|job| run(job, &mut scratch, Some(&team), &team.leader()))?;
            self.spares.keep(scratch);
        } else {
            team.for_each_with(jobs.into_iter(), self.spares, make, |job, scratch, worker| {
                run(job, scratch, None, worker)
            })?;
        }
        self.spares.keep_only(KEPT);
        Ok(())
    }

    /// The length and the vertices of a shortest path, if there is one.
    pub fn route<T: Output>(
        &self,
        reverse: &Graph,
        ends: [u32; 2],
    ) -> Result<Option<(T, Vec<u32>)>> {
        match self.graph.weights.is_float() {
            true => self.route_as::<Float, T>(reverse, ends),
            false => self.route_as::<Wide, T>(reverse, ends),
        }
    }

    fn route_as<M: Kind, T: Output>(
        &self,
        reverse: &Graph,
        ends: [u32; 2],
    ) -> Result<Option<(T, Vec<u32>)>> {
        self.graph.check_vertices("vertex", &ends)?;
        let take =
            || self.spares.take().map_or_else(|| Scratch::new(self.graph.num_vertices()), Ok);
        let mut both = [take()?, take()?];
        let same_kind = reverse.weights.is_float() == M::IS_FLOAT;
        if !same_kind || !both.iter().all(|one| one.fits(self.graph) && one.fits(reverse)) {
            return Err(Error::GraphChanged);
        }
        let found = route::search::<M>(
            [self.graph, reverse],
            ends,
            &mut both,
            &self.runtime.solo().leader(),
        )?;
        both.into_iter().for_each(|scratch| self.spares.keep(scratch));
        self.spares.keep_only(KEPT);
        let Some((key, path)) = found else { return Ok(None) };
        let mut length = [T::NONE];
        write::<M, T>([Some(key)].into_iter(), &mut length).map(|()| Some((length[0], path)))
    }
}
