//! One thread's part in a work-stealing search: when to share, to steal, to wait and to stop.
//!
//! It sees its own buckets only as a [`Frontier`], so that loom can check this very file.

use std::sync::PoisonError;

use super::board::{Board, Progress, Survey};
use crate::Result;
use crate::memory::Grow;

/// A thread's own tickets, and the work on them.
pub(crate) trait Frontier {
    type Ticket: Copy;
    type Piece;

    /// Where its first bucket with tickets starts; infinite if it has none.
    fn level(&self) -> f64;
    fn delta(&self) -> f64;
    /// Makes that bucket current.
    fn enter(&mut self) -> Result<()>;
    /// Moves the current bucket's tickets to [`Self::round`], and gives whether there were any.
    fn begin_round(&mut self) -> Result<bool>;
    fn round(&mut self) -> &mut Vec<Self::Ticket>;
    fn scan(&mut self, tickets: &[Self::Ticket]) -> Result<()>;
    fn scan_piece(&mut self, piece: Self::Piece) -> Result<()>;
    /// The pieces that scans have cut from hubs, for the caller to take.
    fn pieces(&mut self) -> &mut Vec<Self::Piece>;
    fn end_round(&mut self) -> Result<()>;
    /// Files stolen tickets, of which none is below `level`.
    fn adopt(&mut self, tickets: &[Self::Ticket], level: f64, victims_delta: f64) -> Result<()>;
    /// Waits a little, and gives whether the wait has lasted too long. `anew` starts another.
    fn pause(&mut self, anew: bool) -> Result<bool>;
}

pub(crate) struct Member<'a, F: Frontier> {
    pub frontier: F,
    pub steals: u64,
    board: &'a Board<F::Ticket, F::Piece>,
    thread: usize,
    /// Tickets that it takes from its shelf at a time.
    batch: usize,
    in_hand: Vec<F::Ticket>,
    /// Whether the board counts it. That is so whenever it holds a ticket or a piece.
    active: bool,
    surveys: usize,
    /// A thread that seems to have lost its core, and is no longer waited for.
    stalled: Option<Progress>,
}

impl<'a, F: Frontier> Member<'a, F> {
    /// Only thread 0 may begin with tickets.
    pub fn new(
        board: &'a Board<F::Ticket, F::Piece>,
        thread: usize,
        frontier: F,
        batch: usize,
    ) -> Self {
        let in_hand = Vec::with_capacity(batch);
        let active = thread == 0;
        Self {
            frontier,
            steals: 0,
            board,
            thread,
            batch,
            in_hand,
            active,
            surveys: 0,
            stalled: None,
        }
    }

    /// Returns when no thread has work, or the search is abandoned.
    pub fn run(&mut self) -> Result<()> {
        while self.find_bucket()? {
            self.frontier.enter()?;
            while !self.board.is_abandoned() && self.frontier.begin_round()? {
                self.finish_round()?;
                self.frontier.end_round()?;
            }
        }
        Ok(())
    }

    fn finish_round(&mut self) -> Result<()> {
        let mut round = std::mem::take(self.frontier.round());
        let is_shared = self.board.posts.len() > 1 && round.len() > self.share();
        if is_shared {
            let shelf = &self.board.posts[self.thread].shelf;
            let mut shelf = shelf.lock().unwrap_or_else(PoisonError::into_inner);
            std::mem::swap(&mut shelf.tickets, &mut round);
            (shelf.next, shelf.delta) = (0, self.frontier.delta());
        } else {
            self.frontier.scan(&round)?;
        }
        *self.frontier.round() = round;
        if is_shared || !self.frontier.pieces().is_empty() { self.clear_shelf() } else { Ok(()) }
    }

    /// The tickets to keep in hand. Fewer leave more for threads that have nothing.
    fn share(&self) -> usize {
        if self.board.has_idle_threads() { self.batch.div_ceil(2) } else { self.batch }
    }

    fn clear_shelf(&mut self) -> Result<()> {
        let post = &self.board.posts[self.thread];
        let share = self.share();
        loop {
            let mut shelf = post.shelf.lock().unwrap_or_else(PoisonError::into_inner);
            shelf.delta = self.frontier.delta();
            shelf.pieces.make_room(self.frontier.pieces().len())?;
            shelf.pieces.append(self.frontier.pieces());
            let count = share.min(shelf.tickets.len() - shelf.next);
            self.in_hand.clear();
            self.in_hand.extend_from_slice(&shelf.tickets[shelf.next..][..count]);
            shelf.next += count;
            let piece = if count == 0 { shelf.pieces.pop() } else { None };
            let is_empty = shelf.stock() == 0;
            post.show_stock(&shelf);
            drop(shelf);
            match piece {
                Some(piece) => self.frontier.scan_piece(piece)?,
                None => self.frontier.scan(&self.in_hand)?,
            }
            if is_empty && self.frontier.pieces().is_empty() {
                return Ok(());
            }
        }
    }

    /// Waits until its first bucket, filled by itself or by stealing, is due. False at the end.
    fn find_bucket(&mut self) -> Result<bool> {
        let post = &self.board.posts[self.thread];
        let mut shown = None;
        let mut awaited = None;
        while !self.board.is_abandoned() {
            let level = self.frontier.level();
            if shown.replace(level) != Some(level) {
                post.show_level(level);
            }
            let has_tickets = level < f64::INFINITY;
            if !has_tickets && std::mem::take(&mut self.active) {
                self.board.leave();
            }
            self.surveys += 1;
            let Survey { lowest, victim } =
                self.board.survey(self.thread, self.surveys, level, self.batch.div_ceil(4));
            if let Some(victim) = victim
                && self.steal(victim)?
            {
                if self.frontier.level() < level {
                    post.show_level(self.frontier.level());
                    return Ok(true);
                }
                shown = None;
                continue;
            }
            let is_due =
                level <= lowest.level + self.frontier.delta() || self.stalled == Some(lowest);
            if has_tickets && is_due {
                return Ok(true);
            }
            if !has_tickets && self.board.is_finished() {
                break;
            }
            let has_moved = has_tickets && awaited.is_some_and(|awaited| awaited != lowest);
            if self.frontier.pause(awaited.replace(lowest).is_none() || has_moved)? {
                self.stalled = Some(lowest);
            }
        }
        Ok(false)
    }

    /// Takes about half of the victim's shelf, and gives whether there was anything.
    fn steal(&mut self, victim: usize) -> Result<bool> {
        let victim = &self.board.posts[victim];
        let Ok(mut shelf) = victim.shelf.try_lock() else { return Ok(false) };
        if shelf.stock() == 0 {
            return Ok(false);
        }
        if !std::mem::replace(&mut self.active, true) {
            self.board.join();
        }
        let level = victim.progress().level;
        let delta = shelf.delta;
        let left = shelf.tickets.len() - shelf.next;
        // The victim has a batch in hand, which counts towards its half.
        let kept = shelf.tickets.len() - (left + self.batch / 2).div_ceil(2).min(left);
        self.in_hand.clear();
        self.in_hand.try_extend(&shelf.tickets[kept..])?;
        shelf.tickets.truncate(kept);
        let half = shelf.pieces.len() / 2;
        *self.frontier.pieces() = shelf.pieces.split_off(half);
        victim.show_stock(&shelf);
        drop(shelf);

        self.steals += 1;
        self.frontier.adopt(&self.in_hand, level, delta)?;
        if !self.frontier.pieces().is_empty() {
            self.board.posts[self.thread].show_level(level);
            self.clear_shelf()?;
        }
        Ok(true)
    }
}
