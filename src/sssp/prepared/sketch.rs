//! An order of the vertices along a space-filling curve. The distances of three earlier searches,
//! from sources that are far apart, stand in for coordinates.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use crate::distance::{Distances, UNREACHABLE};
use crate::memory::{self, Word};
use crate::runtime::{Team, spans};
use crate::{Error, Result};

pub(super) const SKETCHES: usize = 3;
const BITS: usize = 10;
const UNREACHED: u16 = (1 << BITS) - 1;
const SAMPLES: usize = 1024;
/// The vertices are first dealt out by this many bits of their place on the curve.
const DEALT_BITS: usize = 12;

/// Each vertex's distance from one source, in [`BITS`] bits.
pub(super) struct Sketch(Vec<u16>);

/// The vertices in their new order.
pub(super) struct Order {
    pub vertices: Vec<u32>,
    /// How many of them some sketch has reached. They come first.
    pub reached: usize,
}

impl Sketch {
    pub fn of(distances: &Distances, team: &Team) -> Result<Self> {
        match distances {
            Distances::Float(all) => Self::scaled(all.len(), |at| all[at], team),
            Distances::Integer(all) => {
                let float =
                    |at: usize| if all[at] == UNREACHABLE { f64::INFINITY } else { all[at] as f64 };
                Self::scaled(all.len(), float, team)
            }
        }
    }

    fn scaled(count: usize, distance: impl Fn(usize) -> f64 + Sync, team: &Team) -> Result<Self> {
        let sampled = (0..count).step_by(count / SAMPLES + 1).map(&distance);
        let mut sample: Vec<f64> = sampled.filter(|it| it.is_finite()).collect();
        sample.sort_unstable_by(f64::total_cmp);
        // A few vertices behind a huge weight must not squeeze all the others into one cell.
        let furthest = sample.get(sample.len() * 99 / 100).copied().unwrap_or(1.0);
        let scale = 0.9 * f64::from(UNREACHED) / furthest;
        let cell = |at: usize| match distance(at) {
            f64::INFINITY => UNREACHED,
            distance => ((distance * scale) as u16).min(UNREACHED - 1),
        };
        team.tabulate(count, cell).map(Self)
    }

    /// Whether a search from `vertex` would say something new.
    pub fn is_far(&self, vertex: u32) -> bool {
        self.0.get(vertex as usize).is_some_and(|&cell| cell > UNREACHED / 4)
    }
}

/// Morton's order, and within a cell the old one.
pub(super) fn order(sketches: &[Arc<Sketch>], team: &Team) -> Result<Order> {
    let [first, second, third] = sketches else { return Err(Error::misfit()) };
    let spread: [u32; 1 << BITS] = std::array::from_fn(|cell| {
        (0..BITS).map(|bit| (cell as u32 >> bit & 1) << (3 * bit)).sum()
    });
    let bits_of = |sketch: &Sketch, at: usize| spread[usize::from(sketch.0[at] & UNREACHED)];
    let place = |at: usize| bits_of(first, at) << 2 | bits_of(second, at) << 1 | bits_of(third, at);
    let sorted = sort(&team.tabulate(first.0.len(), place)?, team)?;
    let nowhere = u64::from(7 * spread[usize::from(UNREACHED)]);
    Ok(Order {
        vertices: team.tabulate(sorted.len(), |at| sorted[at] as u32)?,
        reached: sorted.partition_point(|item| item >> 32 < nowhere),
    })
}

/// Each place with its position in the lower half, ascending.
fn sort(places: &[u32], team: &Team) -> Result<Vec<u64>> {
    let bin = |place: u32| (place >> (SKETCHES * BITS - DEALT_BITS)) as usize;
    let share = places.len().div_ceil(2 * team.size()).max(1);
    let mut starts = team.map(places.chunks(share), |places, _| {
        let mut counts = vec![0; 1 << DEALT_BITS];
        places.iter().for_each(|&place| counts[bin(place)] += 1);
        Ok(counts)
    })?;
    let mut sizes = vec![0; 1 << DEALT_BITS];
    let mut total = 0;
    for (bin, size) in sizes.iter_mut().enumerate() {
        for own in &mut starts {
            *size += own[bin];
            total += std::mem::replace(&mut own[bin], total);
        }
    }
    let mut sorted = memory::zeroed::<u64>(places.len())?;
    let slots = AtomicU64::share(&mut sorted);
    team.for_each(spans(places.len(), share).zip(starts), |(span, mut next), _| {
        for at in span {
            let slot = &mut next[bin(places[at])];
            slots[*slot].set(u64::from(places[at]) << 32 | at as u64);
            *slot += 1;
        }
        Ok(())
    })?;
    let mut rest = &mut sorted[..];
    let bins = sizes.into_iter().filter_map(|size| rest.split_off_mut(..size));
    team.for_each(bins.filter(|bin| bin.len() > 1), |bin, _| {
        bin.sort_unstable();
        Ok(())
    })?;
    Ok(sorted)
}
