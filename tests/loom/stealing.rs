//! The default search's stealing and termination, with a small tree of tasks in place of a graph.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use loom::sync::atomic::AtomicUsize;
use loom::thread;

use crate::Result;
use crate::board::Board;
use crate::member::{Frontier, Member};

/// Tickets 0 and 1 are the sources. Scanning 1 cuts off piece 2, which lowers ticket 3 a level on.
const TASKS: usize = 4;

struct Tasks {
    tickets: Vec<usize>,
    round: Vec<usize>,
    pieces: Vec<usize>,
    current: f64,
    mine: Vec<usize>,
    done: Arc<AtomicUsize>,
}

fn level_of(ticket: usize) -> f64 {
    if ticket == 3 { 2.0 } else { 0.0 }
}

impl Tasks {
    fn finish(&mut self, task: usize) {
        self.mine.push(task);
        self.done.fetch_add(1, Relaxed);
    }
}

impl Frontier for Tasks {
    type Ticket = usize;
    type Piece = usize;

    fn level(&self) -> f64 {
        self.tickets.iter().map(|&ticket| level_of(ticket)).fold(f64::INFINITY, f64::min)
    }

    fn delta(&self) -> f64 {
        1.0
    }

    fn enter(&mut self) -> Result<()> {
        self.current = self.level();
        Ok(())
    }

    fn begin_round(&mut self) -> Result<bool> {
        let is_due = |ticket: &mut usize| level_of(*ticket) <= self.current;
        self.round = self.tickets.extract_if(.., is_due).collect();
        Ok(!self.round.is_empty())
    }

    fn round(&mut self) -> &mut Vec<usize> {
        &mut self.round
    }

    fn scan(&mut self, tickets: &[usize]) -> Result<()> {
        for &ticket in tickets {
            self.pieces.extend((ticket == 1).then_some(2));
            self.finish(ticket);
        }
        Ok(())
    }

    fn scan_piece(&mut self, piece: usize) -> Result<()> {
        self.tickets.push(3);
        self.finish(piece);
        Ok(())
    }

    fn pieces(&mut self) -> &mut Vec<usize> {
        &mut self.pieces
    }

    fn end_round(&mut self) -> Result<()> {
        Ok(())
    }

    fn adopt(&mut self, tickets: &[usize], _: f64, _: f64) -> Result<()> {
        self.tickets.extend(tickets);
        Ok(())
    }

    fn pause(&mut self, _: bool) -> Result<bool> {
        thread::yield_now();
        Ok(false)
    }
}

#[test]
fn each_task_is_done_once_and_no_thread_leaves_early() {
    static STEALS: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(0);
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound.get_or_insert(3);
    builder.max_branches = 100_000;
    builder.check(|| {
        let board = Arc::new(Board::new(2));
        let done = Arc::new(AtomicUsize::new(0));
        let work = move |thread: usize, tickets: Vec<usize>| {
            let (round, pieces, mine) = Default::default();
            let tasks =
                Tasks { tickets, round, pieces, current: 0.0, mine, done: Arc::clone(&done) };
            let mut member = Member::new(&board, thread, tasks, 1);
            member.run().unwrap();
            assert_eq!(done.load(Relaxed), TASKS, "a thread left early");
            STEALS.fetch_add(member.steals, Relaxed);
            member.frontier.mine
        };
        let helper = work.clone();
        let other = thread::spawn(move || helper(1, Vec::new()));
        let mut tasks = [work(0, vec![0, 1]), other.join().unwrap()].concat();
        tasks.sort_unstable();
        assert!(tasks.into_iter().eq(0..TASKS));
    });
    assert!(STEALS.load(Relaxed) > 0, "some interleavings should steal");
}
