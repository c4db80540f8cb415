//! How far each source is from all that it reaches.

use crate::distance::{DistanceType, Ladder, Metric, Number, convert_number};
use crate::graph::with_heads;
use crate::lanes::Lanes;
use crate::memory::{self, Grow};
use crate::routing::Router;
use crate::routing::bit_parallel::{BitSearch, Plan};
use crate::routing::local_search::DistancesOnly;
use crate::routing::router::with_metric;
use crate::runtime::{Spares, spans};
use crate::sssp::breadth_first::Levels;
use crate::vectors::widest;
use crate::{Result, Runtime};

/// Sources in one thread's turn, where there are many.
const TURN: usize = 16;

/// For each source, over the other vertices that it reaches.
pub struct Closeness<T> {
    /// How many they are.
    pub reached: Vec<i64>,
    /// The sum of their distances.
    pub total: Vec<f64>,
    /// The sum of the reciprocals of those that are not zero.
    pub harmonic: Vec<f64>,
    /// The greatest distance.
    pub farthest: Vec<T>,
}

/// The same for one source.
#[derive(Clone, Copy)]
struct Sums {
    reached: i64,
    total: f64,
    harmonic: f64,
    farthest: Number,
}

impl Sums {
    const NONE: Self = Self { reached: 0, total: 0.0, harmonic: 0.0, farthest: Number::Integer(0) };

    #[inline(always)]
    fn add(&mut self, vertices: usize, distance: f64) {
        self.reached += vertices as i64;
        self.total += vertices as f64 * distance;
        self.harmonic += if distance > 0.0 { vertices as f64 / distance } else { 0.0 };
    }

    /// Both searches by hops add whole levels, so they round alike.
    fn add_level(&mut self, vertices: usize, distance: Number) {
        if vertices > 0 {
            self.farthest = distance;
            self.add(vertices, distance.float());
        }
    }
}

impl Router<'_> {
    /// `left_out` is as for [`Self::sum_within`]. No edge may leave such a vertex.
    #[doc(hidden)]
    pub fn closeness<T: DistanceType>(
        &self,
        sources: &[u32],
        left_out: &[u32],
        runtime: &Runtime,
    ) -> Result<Closeness<T>> {
        self.closeness_among(None, sources, left_out, runtime)
    }

    /// Only the vertices that are `counted` count, if that is given.
    pub(crate) fn closeness_among<T: DistanceType>(
        &self,
        counted: Option<&[bool]>,
        sources: &[u32],
        left_out: &[u32],
        runtime: &Runtime,
    ) -> Result<Closeness<T>> {
        self.refuse_negative()?;
        self.check_type::<T>()?;
        self.graph.check_vertices("source", sources)?;
        let mut sums = memory::collect(sources.iter().map(|_| Sums::NONE))?;
        let job = Sources { sources, left_out, sums: &mut sums };
        if counted.is_some() {
            self.by_weights(job, counted, runtime)?;
        } else if let Some(plan) = Plan::new(self, sources.len(), runtime)? {
            self.by_bits(job, plan)?;
        } else if let Some(ladder) = self.ladder(runtime)? {
            self.by_levels(job, ladder, runtime)?;
        } else {
            self.by_weights(job, None, runtime)?;
        }
        let mut farthest = Vec::new();
        sums.iter().try_for_each(|it| farthest.try_push(convert_number(it.farthest)?))?;
        Ok(Closeness {
            reached: memory::collect(sums.iter().map(|it| it.reached))?,
            total: memory::collect(sums.iter().map(|it| it.total))?,
            harmonic: memory::collect(sums.iter().map(|it| it.harmonic))?,
            farthest,
        })
    }

    fn by_bits(&self, job: Sources, Plan { team, batch, ladder }: Plan) -> Result<()> {
        let make = || BitSearch::new(self.graph.num_vertices());
        team.for_each_with(job.split(batch), &Spares::default(), make, |job, search, worker| {
            search.start(job.sources, job.left_out)?;
            for distance in ladder.skip(1) {
                search.step(&self.graph, worker)?;
                if search.frontier.is_empty() {
                    break;
                }
                let counts = count_by_lane(search);
                job.sums
                    .iter_mut()
                    .zip(counts)
                    .for_each(|(it, count)| it.add_level(count, distance));
            }
            Ok(())
        })
    }

    fn by_levels(&self, job: Sources, ladder: Ladder, runtime: &Runtime) -> Result<()> {
        let team = runtime.fastest_team(self.threads_for(job.sources.len(), runtime));
        let make = || Levels::new(self.graph.num_vertices());
        team.for_each_with(job.in_turns(), &Spares::default(), make, |job, levels, worker| {
            for (at, sums) in job.sums.iter_mut().enumerate() {
                levels.start(&job.sources[at..=at])?;
                let mut left_out = job.left_out.get(at);
                for distance in ladder.skip(1) {
                    with_heads!(self.graph, |rows| levels.step_alone(rows, worker))?;
                    if levels.frontier().is_empty() {
                        break;
                    }
                    let has_left_out = left_out.take_if(|&mut &it| levels.has_seen(it)).is_some();
                    sums.add_level(levels.frontier().len() - usize::from(has_left_out), distance);
                }
            }
            Ok(())
        })
    }

    fn by_weights(&self, job: Sources, counted: Option<&[bool]>, runtime: &Runtime) -> Result<()> {
        self.side_by_side(job.in_turns(), runtime, |job, memory, worker| {
            for (at, sums) in job.sums.iter_mut().enumerate() {
                with_metric!(self, |M| {
                    let mut search =
                        memory.start::<M>(&self.graph, job.sources[at], self.limit, worker)?.search;
                    search.finish(None, &mut DistancesOnly)?;
                    // One thread's search always touches them in the same order, the source first.
                    let counts =
                        |&&it: &&u32| counted.is_none_or(|all| all.get(it as usize) == Some(&true));
                    let others = search.touched()[1..].iter().filter(counts);
                    let mut most = M::ZERO;
                    for &vertex in others.filter(|&it| Some(it) != job.left_out.get(at)) {
                        most = most.max(search.key(vertex));
                        sums.add(1, M::float(search.key(vertex)));
                    }
                    sums.farthest = M::number(most);
                });
            }
            Ok(())
        })
    }
}

/// Some sources, and where their answers go.
struct Sources<'a> {
    sources: &'a [u32],
    left_out: &'a [u32],
    sums: &'a mut [Sums],
}

impl<'a> Sources<'a> {
    fn split(self, size: usize) -> impl ExactSizeIterator<Item = Sources<'a>> + Send {
        let Self { sources, left_out, sums } = self;
        spans(sources.len(), size).zip(sums.chunks_mut(size)).map(|(span, sums)| Self {
            left_out: left_out.get(span.clone()).unwrap_or_default(),
            sources: &sources[span],
            sums,
        })
    }

    fn in_turns(self) -> impl ExactSizeIterator<Item = Sources<'a>> + Send {
        let size = (self.sources.len() / 1024).clamp(1, TURN);
        self.split(size)
    }
}

/// How many vertices of the frontier each lane has. A word adds up eight lanes, in a byte each.
fn count_by_lane(search: &BitSearch) -> [usize; Lanes::COUNT] {
    const LOWEST_BITS: u64 = 0x0101_0101_0101_0101;
    let mut counts = [0; Lanes::COUNT];
    for arrivals in search.frontier.chunks(u8::MAX.into()) {
        let mut by_bit = [Lanes::default().0; 8];
        widest(
            #[inline(always)]
            || {
                for arrival in arrivals {
                    for (bit, sums) in by_bit.iter_mut().enumerate() {
                        let words = sums.iter_mut().zip(arrival.lanes.0);
                        words.for_each(|(sum, word)| *sum += word >> bit & LOWEST_BITS);
                    }
                }
            },
        );
        for (lane, count) in counts.iter_mut().enumerate() {
            *count += usize::from(by_bit[lane % 8][lane / 64].to_le_bytes()[lane % 64 / 8]);
        }
    }
    counts
}
