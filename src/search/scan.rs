//! The inner loop of every parallel method: from a batch of vertices to the edges that would lower
//! their heads.
//!
//! Cache misses and mispredicted branches are the cost, so a batch goes through three loops that
//! have almost no branches:
//!
//! 1. drop stale tickets and find the rows;
//! 2. copy the edges out, four at a time whatever the degree, while later rows are on their way;
//! 3. keep those that improve on their head.
//!
//! Only this loop is compiled for each type of array. Schedulers see it as `dyn Scan`.

use std::ops::Range;

use super::{Offer, Table, Ticket, Work};
use crate::distance::Metric;
use crate::graph::{Index, Rows, Weight, with_rows};
use crate::memory::{Grow, Word, prefetch};
use crate::select::{BLOCK, Positions, passing};
use crate::vectors::widest;
use crate::{Graph, Result};

/// The most tickets that one scan takes.
pub(crate) const BATCH: usize = 128;
const LANES: usize = 4;
/// Longer rows have loops that predict well, and are scanned in one pass.
const SHORT_ROW: usize = 32;
/// Longer rows can be handed out in pieces of this size.
const PIECE: usize = 8192;
const BUFFER: usize = 1024;
/// In a long row, how many edges early a head's distance is fetched.
const AHEAD: usize = 24;
/// How many short rows early one is fetched. A whole batch of them would not fit the first cache.
const ROWS_AHEAD: usize = 16;
const LIGHT_AT_ONCE: usize = 128;
const CHAIN_STEPS: usize = BUFFER;

/// Some edges of a vertex with very many.
pub(crate) struct Piece {
    ticket: Ticket,
    edges: Range<usize>,
}

#[derive(Clone, Copy, Default)]
struct Row {
    key: u64,
    start: usize,
    end: usize,
    ticket: Ticket,
}

/// One thread's buffers and counts.
pub(crate) struct ScanBuffers {
    rows: Box<[Row; BATCH]>,
    offers: Box<[Offer; BUFFER]>,
    /// If set, hubs are not scanned but cut up and left in `pieces`.
    pub cuts_hubs: bool,
    pub pieces: Vec<Piece>,
    /// Passes on every edge, not just those that improve on their head.
    pub every_edge: bool,
    pub work: Work,
}

impl ScanBuffers {
    pub fn new() -> Self {
        Self {
            rows: Box::new([Row::default(); BATCH]),
            offers: Box::new([Offer::default(); BUFFER]),
            cuts_hubs: false,
            pieces: Vec::new(),
            every_edge: false,
            work: Work::default(),
        }
    }
}

/// How far a search may walk along a path without tickets.
pub(crate) struct Chain {
    /// Distances stay below this.
    pub horizon: f64,
    /// Only these may be lowered.
    pub vertices: Range<u32>,
    pub only_writer: bool,
}

/// Takes offers whose heads are in range, and which were improvements a moment ago.
pub(crate) type Sink<'a> = dyn FnMut(&[Offer]) -> Result<()> + 'a;

pub(crate) trait Scan<M: Metric>: Sync {
    /// Scans up to [`BATCH`] tickets.
    fn scan(&self, tickets: &[Ticket], buffers: &mut ScanBuffers, sink: &mut Sink) -> Result<()>;

    fn scan_piece(&self, piece: Piece, buffers: &mut ScanBuffers, sink: &mut Sink) -> Result<()>;

    /// Walks on from `ticket` while each vertex lowers exactly one other, as on
    /// a long path, where batches of one would be slow. Gives the ticket that is left to scan.
    /// A traced search does not take this short cut.
    fn follow(&self, ticket: Ticket, chain: &Chain, work: &mut Work) -> Result<Ticket>;

    /// Like [`Self::follow`], but only to vertices that were unreached. `sink` gets the offers
    /// afterwards.
    fn follow_and_tell(
        &self,
        ticket: Ticket,
        chain: &Chain,
        buffers: &mut ScanBuffers,
        sink: &mut Sink,
    ) -> Result<Ticket>;
}

pub(crate) fn scanner<'a, M: Metric>(
    graph: &Graph<'a>,
    table: Table<'a, M>,
) -> Box<dyn Scan<M> + 'a> {
    with_rows!(graph, |rows| Scanner { rows, table }.boxed())
}

struct Scanner<'a, I, W, M: Metric> {
    rows: Rows<'a, I, W>,
    table: Table<'a, M>,
}

impl<'a, I: Index, W: Weight, M: Metric> Scanner<'a, I, W, M> {
    fn boxed(self) -> Box<dyn Scan<M> + 'a> {
        // A constant condition, so that mismatched pairs are never compiled.
        if const { W::IS_FLOAT == M::IS_FLOAT } { Box::new(self) } else { unreachable!() }
    }

    #[inline(always)]
    fn find_rows(&self, tickets: &[Ticket], found: &mut [Row; BATCH]) -> Result<usize> {
        let rows = self.rows;
        let table = self.table;
        for ticket in tickets {
            table.prefetch(ticket.vertex as usize);
            rows.indptr.prefetch(ticket.vertex as usize);
        }
        let mut count = 0;
        for &ticket in tickets {
            let key = table.word(ticket.vertex as usize)?.get();
            let Range { start, end } = rows.indptr.span(ticket.vertex as usize)?;
            found[count % BATCH] = Row { key, start, end, ticket };
            count += usize::from(M::tag(key) == ticket.tag);
        }
        Ok(count)
    }

    #[inline(always)]
    fn scan_short(
        &self,
        found: &[Row],
        offers: &mut [Offer; BUFFER],
        all: bool,
        sink: &mut Sink,
    ) -> Result<()> {
        let rows = self.rows;
        let mut count = 0;
        let mut evidence = 0;
        let fetch = |row: &Row| {
            rows.prefetch_edge(row.start);
            // Where the last group of four may end, which is often on another line.
            rows.prefetch_edge(row.end.wrapping_add(1));
        };
        found.iter().take(ROWS_AHEAD).for_each(fetch);
        for (number, row) in found.iter().enumerate() {
            found.get(number + ROWS_AHEAD).into_iter().for_each(fetch);
            let mut at = row.start;
            loop {
                let (heads, weights) = rows.slice(at..at + LANES)?;
                let slots = &mut offers[count..count + LANES];
                for lane in 0..LANES {
                    let key = M::extend(row.key, weights[lane]);
                    evidence |= M::evidence(row.key, weights[lane], key);
                    let head = heads[lane].index() as u32;
                    slots[lane] = Offer { key, head, tail: row.ticket.vertex };
                }
                count += LANES.min(row.end - at);
                at += LANES;
                if at >= row.end {
                    break;
                }
            }
            if count > BUFFER - SHORT_ROW - LANES {
                M::check(evidence)?;
                self.keep_improving(&mut offers[..std::mem::take(&mut count)], all, sink)?;
            }
        }
        M::check(evidence)?;
        self.keep_improving(&mut offers[..count], all, sink)
    }

    fn keep_improving(&self, offers: &mut [Offer], all: bool, sink: &mut Sink) -> Result<()> {
        let table = self.table;
        offers.iter().for_each(|offer| table.prefetch(offer.head as usize));
        let mut kept = 0;
        for at in 0..offers.len() {
            let offer = offers[at];
            offers[kept] = offer;
            kept += usize::from(all | (offer.key < table.word(offer.head as usize)?.get()));
        }
        sink(&offers[..kept])
    }

    #[inline(never)]
    fn scan_long(
        &self,
        found: &[Row],
        offers: &mut [Offer; BUFFER],
        all: bool,
        sink: &mut Sink,
    ) -> Result<()> {
        let rows = self.rows;
        let table = self.table;
        if !M::IS_SIGNED && !all && table.unreached < M::ceiling(None) {
            return self.scan_light(found, offers, sink);
        }
        let mut count = 0;
        let mut evidence = 0;
        let fetch = |row: &Row| {
            let start = row.start..row.end.min(row.start.saturating_add(128));
            start.step_by(16).for_each(|edge| rows.prefetch_edge(edge));
        };
        found.iter().for_each(|row| rows.prefetch_edge(row.start));
        for (at, row) in found.iter().enumerate() {
            found.get(at + 2).into_iter().for_each(fetch);
            let (heads, weights) = rows.slice(row.start..row.end)?;
            heads.iter().take(AHEAD).for_each(|head| table.prefetch(head.index()));
            let later = rows.heads.get(row.start + AHEAD..row.end + AHEAD).unwrap_or(heads);
            let blocks = heads.chunks(BLOCK).zip(weights.chunks(BLOCK)).zip(later.chunks(BLOCK));
            for ((heads, weights), later) in blocks {
                let tests = heads.iter().zip(weights).zip(later).map(|((head, &weight), later)| {
                    table.prefetch(later.index());
                    let key = M::extend(row.key, weight);
                    evidence |= M::evidence(row.key, weight, key);
                    all | table.may_lower(head.index(), key)
                });
                for at in passing(tests) {
                    let head = heads[at].index();
                    let weight = weights[at];
                    table.word(head)?;
                    let key = M::extend(row.key, weight);
                    evidence |= M::evidence(row.key, weight, key);
                    offers[count % BUFFER] =
                        Offer { key, head: head as u32, tail: row.ticket.vertex };
                    count += 1;
                }
                if count > BUFFER - BLOCK {
                    M::check(evidence)?;
                    sink(&offers[..std::mem::take(&mut count)])?;
                }
            }
        }
        M::check(evidence)?;
        sink(&offers[..count])
    }

    /// Long rows under a limit, where a weight often shows that its edge leads past that.
    #[inline(never)]
    fn scan_light(
        &self,
        found: &[Row],
        offers: &mut [Offer; BUFFER],
        sink: &mut Sink,
    ) -> Result<()> {
        let rows = self.rows;
        let ceiling = self.table.unreached;
        let mut count = 0;
        let mut evidence = 0;
        // Few heads are needed, so each is fetched by itself, and read when its offer is passed on.
        let mut arcs = [0; LIGHT_AT_ONCE + BLOCK];
        let mut pass_on = |offers: &mut [Offer], arcs: &[usize]| {
            for (offer, &arc) in offers.iter_mut().zip(arcs) {
                offer.head = rows.heads[arc].index().min(u32::MAX as usize) as u32;
            }
            self.keep_improving(offers, false, sink)
        };
        let fetch = |row: &Row| {
            let start = row.start..row.end.min(row.start.saturating_add(128));
            start.step_by(16).for_each(|edge| prefetch(rows.weights, edge));
        };
        found.iter().take(4).for_each(fetch);
        for (at, row) in found.iter().enumerate() {
            found.get(at + 4).into_iter().for_each(fetch);
            let (_, weights) = rows.slice(row.start..row.end)?;
            for (first, weights) in (row.start..).step_by(BLOCK).zip(weights.chunks(BLOCK)) {
                let (light, more) = widest(
                    #[inline(always)]
                    || light_among::<W, M>(weights, row.key, ceiling),
                );
                evidence |= more;
                for at in light {
                    prefetch(rows.heads, first + at);
                    let key = M::extend(row.key, weights[at]);
                    offers[count % BUFFER] = Offer { key, head: 0, tail: row.ticket.vertex };
                    arcs[count] = first + at;
                    count += 1;
                }
                if count > LIGHT_AT_ONCE {
                    M::check(evidence)?;
                    pass_on(&mut offers[..std::mem::take(&mut count)], &arcs)?;
                }
            }
        }
        M::check(evidence)?;
        pass_on(&mut offers[..count], &arcs)
    }

    /// `takes` hears of each step before it is taken, and may refuse it.
    #[inline(always)]
    fn walk(
        &self,
        ticket: Ticket,
        chain: &Chain,
        work: &mut Work,
        mut takes: impl FnMut(Offer) -> bool,
    ) -> Result<Ticket> {
        let rows = self.rows;
        let table = self.table;
        let mut vertex = ticket.vertex;
        let mut key = table.word(vertex as usize)?.get();
        if M::tag(key) != ticket.tag || table.trace.is_some() {
            return Ok(ticket);
        }
        for _ in 0..CHAIN_STEPS {
            let edges = rows.edges(vertex as usize)?;
            let degree = edges.len();
            let mut improving = 0;
            let mut next = Offer::default();
            let mut evidence = 0;
            for (head, weight) in edges.take(LANES) {
                let offer = M::extend(key, weight);
                evidence |= M::evidence(key, weight, offer);
                if offer < table.word(head)?.get() {
                    improving += 1;
                    next = Offer { key: offer, head: head as u32, tail: vertex };
                }
            }
            M::check(evidence)?;
            let single = degree <= LANES
                && improving == 1
                && M::float(next.key) < chain.horizon
                && chain.vertices.contains(&next.head)
                && takes(next);
            if !single || table.lower(next.head, next.key, chain.only_writer).is_none() {
                break;
            }
            *work += Work { scans: 1, edges: degree as u64 };
            (vertex, key) = (next.head, next.key);
        }
        Ok(Ticket::new::<M>(vertex, key))
    }

    /// Moves the rows that suit [`Self::scan_short`] to the front, and gives their number.
    #[inline(always)]
    fn sort_rows(&self, found: &mut [Row], work: &mut Work) -> Result<usize> {
        let last_start = self.rows.heads.len().saturating_sub(SHORT_ROW + LANES);
        let is_short =
            |row: &Row| (row.end.wrapping_sub(row.start) <= SHORT_ROW) & (row.start < last_start);
        let mut edges = 0u64;
        let mut short = 0;
        for row in &*found {
            edges = edges.wrapping_add(row.end.wrapping_sub(row.start) as u64);
            short += usize::from(is_short(row));
        }
        if short < found.len() {
            let mut next = 0;
            for first in (0..found.len()).step_by(BLOCK) {
                for at in passing(found[first..].iter().map(is_short)) {
                    found.swap(next, first + at);
                    next += 1;
                }
            }
            found[short..]
                .iter()
                .try_for_each(|row| self.rows.slice(row.start..row.end).map(drop))?;
        }
        *work += Work { scans: found.len() as u64, edges };
        Ok(short)
    }
}

/// Which of up to [`BLOCK`] weights lead from `start` to below `ceiling`, and their evidence.
#[inline(always)]
fn light_among<W: Weight, M: Metric>(weights: &[W], start: u64, ceiling: u64) -> (Positions, u64) {
    let mut light = 0;
    let mut evidence = 0;
    for (at, &weight) in weights.iter().enumerate() {
        let key = M::extend(start, weight);
        evidence |= M::evidence(start, weight, key);
        light |= u64::from(key < ceiling) << (at % BLOCK);
    }
    (Positions(light), evidence)
}

impl<I: Index, W: Weight, M: Metric> Scan<M> for Scanner<'_, I, W, M> {
    fn scan(&self, tickets: &[Ticket], buffers: &mut ScanBuffers, sink: &mut Sink) -> Result<()> {
        debug_assert!(tickets.len() <= BATCH);
        let count = self.find_rows(tickets, &mut buffers.rows)?;
        let short = self.sort_rows(&mut buffers.rows[..count], &mut buffers.work)?;
        let (short, long) = buffers.rows[..count].split_at_mut(short);
        self.scan_short(short, &mut buffers.offers, buffers.every_edge, sink)?;
        if long.is_empty() {
            return Ok(());
        }
        if buffers.cuts_hubs {
            for row in long.iter_mut().filter(|row| row.end - row.start > 2 * PIECE) {
                for start in (row.start..row.end).step_by(PIECE) {
                    let edges = start..row.end.min(start + PIECE);
                    buffers.pieces.try_push(Piece { ticket: row.ticket, edges })?;
                }
                row.end = row.start;
            }
        }
        self.scan_long(long, &mut buffers.offers, buffers.every_edge, sink)
    }

    fn scan_piece(&self, piece: Piece, buffers: &mut ScanBuffers, sink: &mut Sink) -> Result<()> {
        let Piece { ticket, edges: Range { start, end } } = piece;
        let key = self.table.word(ticket.vertex as usize)?.get();
        if M::tag(key) != ticket.tag {
            return Ok(());
        }
        self.scan_long(
            &[Row { key, start, end, ticket }],
            &mut buffers.offers,
            buffers.every_edge,
            sink,
        )
    }

    fn follow(&self, ticket: Ticket, chain: &Chain, work: &mut Work) -> Result<Ticket> {
        self.walk(ticket, chain, work, |_| true)
    }

    fn follow_and_tell(
        &self,
        ticket: Ticket,
        chain: &Chain,
        buffers: &mut ScanBuffers,
        sink: &mut Sink,
    ) -> Result<Ticket> {
        let ScanBuffers { offers, work, .. } = buffers;
        let mut count = 0;
        let last = self.walk(ticket, chain, work, |offer| {
            let is_new = self.table.keys[offer.head as usize].get() == self.table.unreached;
            offers[count % BUFFER] = offer;
            count += usize::from(is_new);
            is_new
        })?;
        sink(&offers[..count]).map(|()| last)
    }
}
