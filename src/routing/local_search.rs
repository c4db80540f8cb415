//! One thread's search, which can stop early and costs only what it visits.

use crate::distance::{Number, WideMetric};
use crate::memory::{self, Grow, Word};
use crate::runtime::{Team, Worker};
use crate::search::{Offer, Policy, Stepper, StepperMemory, Table, Ticket};
use crate::sssp::delta_stepping::work_stealing;
use crate::{Error, Graph, Result};

/// What is kept from one search to the next.
pub(crate) struct SearchMemory {
    keys: Vec<u64>,
    /// For routes. It is untouched until one needs it.
    parents: Vec<u32>,
    touched: Touched,
    /// By the searches before the last, since [`Self::take_is_repaid`].
    touched_before: usize,
    stepper: StepperMemory,
}

/// Where the keys may differ from unreached.
struct Touched {
    /// The source first.
    vertices: Vec<u32>,
    /// If set, `vertices` is not complete.
    anywhere: bool,
}

impl SearchMemory {
    pub fn new(vertices: usize) -> Result<Self> {
        Ok(Self {
            keys: memory::zeroed(vertices)?,
            parents: memory::zeroed(vertices)?,
            touched: Touched { vertices: Vec::new(), anywhere: true },
            touched_before: 0,
            stepper: StepperMemory::new(),
        })
    }

    /// Whether the searches since the last call have done about as much as making this did.
    pub fn take_is_repaid(&mut self) -> bool {
        let touched = std::mem::take(&mut self.touched_before) + self.touched.vertices.len();
        self.touched.anywhere || touched >= self.keys.len() / 4
    }

    /// Forgets the last search, and starts one.
    pub(super) fn start<'a, M: WideMetric>(
        &'a mut self,
        graph: &'a Graph<'a>,
        source: u32,
        limit: Option<Number>,
        worker: &'a Worker<'a>,
    ) -> Result<LocalSearch<'a, M>> {
        let Self { keys, parents, touched, touched_before, stepper } = self;
        if keys.len() != graph.num_vertices() {
            return Err(Error::GraphChanged);
        }
        let unreached = M::ceiling(None);
        if std::mem::take(&mut touched.anywhere) || touched.vertices.len() > keys.len() / 8 {
            keys.fill(unreached);
        } else {
            touched.vertices.iter().for_each(|&vertex| keys[vertex as usize] = unreached);
        }
        *touched_before += touched.vertices.len();
        touched.vertices.clear();
        touched.vertices.try_push(source)?;
        keys[source as usize] = M::ZERO;
        let table = Table { keys: Word::share(keys), unreached, parents: &[], trace: None };
        let mut stepper = Stepper::new(graph, table, None, stepper, worker)?;
        stepper.adopt(&[Ticket::new::<M>(source, M::ZERO)], 0.0)?;
        Ok(LocalSearch { graph, stepper, ceiling: M::ceiling(limit), touched, parents })
    }
}

/// Stays within a limit, and lists what it touches.
struct Bounded<'a, Listener> {
    ceiling: u64,
    touched: &'a mut Vec<u32>,
    listener: Listener,
}

impl<Listener: FnMut(Offer)> Policy for Bounded<'_, Listener> {
    #[inline(always)]
    fn admits(&self, offer: Offer) -> bool {
        offer.key < self.ceiling
    }

    #[inline(always)]
    fn lowered(&mut self, offer: Offer, is_new: bool) -> Result<()> {
        (self.listener)(offer);
        self.touched.push_if(is_new, offer.head)
    }
}

/// A vertex within the limit. These order nearest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reached {
    pub key: u64,
    pub vertex: u32,
}

pub(super) struct LocalSearch<'a, M: WideMetric> {
    graph: &'a Graph<'a>,
    stepper: Stepper<'a, M>,
    /// The least key past the limit.
    pub ceiling: u64,
    touched: &'a mut Touched,
    /// The vertex that last lowered each, as far as [`Self::step_with_parents`] did that.
    pub parents: &'a mut [u32],
}

impl<'a, M: WideMetric> LocalSearch<'a, M> {
    pub fn table(&self) -> Table<'a, M> {
        self.stepper.table
    }

    /// The vertices that its own steps have reached.
    pub fn touched(&self) -> &[u32] {
        &self.touched.vertices
    }

    pub fn edges_scanned(&self) -> u64 {
        self.stepper.work().edges
    }

    /// A distance below which all are final; `None` when the search is over.
    pub fn settled_below(&self) -> Option<f64> {
        let buckets = &self.stepper.buckets;
        // Rounding may put a distance in the bucket after its own.
        buckets.first().map(|bucket| buckets.start_of(bucket) * (1.0 - 1e-12))
    }

    /// From `ceiling` on, it means no path so far.
    #[inline(always)]
    pub fn key(&self, vertex: u32) -> u64 {
        self.stepper.table.keys[vertex as usize].get()
    }

    fn step(&mut self) -> Result<()> {
        let touched = &mut self.touched.vertices;
        self.stepper.step(&mut Bounded { ceiling: self.ceiling, touched, listener: |_| () })
    }

    /// Scans the first bucket once. `lowered` hears of every offer that is accepted.
    #[inline(always)]
    pub fn step_with_parents(&mut self, mut lowered: impl FnMut(Offer)) -> Result<()> {
        let listener = |offer: Offer| {
            self.parents[offer.head as usize] = offer.tail;
            lowered(offer);
        };
        let touched = &mut self.touched.vertices;
        self.stepper.step(&mut Bounded { ceiling: self.ceiling, touched, listener })
    }

    /// Searches until `targets` are settled, or everything is. A search that turns out large
    /// starts again on `threads` threads.
    pub fn finish(
        &mut self,
        targets: Option<&[u32]>,
        threads: usize,
        worker: &Worker,
    ) -> Result<()> {
        let unbounded = targets.is_none() && self.ceiling == self.table().unreached;
        let budget = if unbounded { 0 } else { self.graph.num_edges() / (2 * threads.max(1)) };
        let mut open = targets;
        while let Some(settled) = self.settled_below() {
            if let Some(open) = &mut open {
                let is_open = |key: u64| key >= self.ceiling || M::float(key) >= settled;
                match open.iter().position(|&target| is_open(self.key(target))) {
                    Some(first) => *open = &open[first..],
                    None => break,
                }
            }
            if threads > 1 && self.edges_scanned() >= budget as u64 {
                return Team::under(worker, threads, |team| self.restart_with(team));
            }
            self.step()?;
        }
        Ok(())
    }

    fn restart_with(&mut self, team: &Team) -> Result<()> {
        self.touched.anywhere = true;
        let table = Table { unreached: self.ceiling, ..self.table() };
        team.for_each(table.keys.chunks(1 << 16), |keys, _| {
            keys.iter().for_each(|key| key.set(table.unreached));
            Ok(())
        })?;
        let source = table.start(&self.touched.vertices[..1])?;
        work_stealing::run(self.graph, table, &source, None, team).map(drop)
    }

    /// What lies within the limit, nearest first.
    pub fn reached(&self) -> Result<Vec<Reached>> {
        let mut found = Vec::new();
        let mut add = |vertex: u32| {
            let key = self.key(vertex);
            found.push_if(key < self.ceiling, Reached { key, vertex })
        };
        match self.touched.anywhere {
            true => (0..self.graph.num_vertices() as u32).try_for_each(add),
            false => self.touched.vertices.iter().try_for_each(|&vertex| add(vertex)),
        }?;
        found.sort_unstable();
        Ok(found)
    }
}
