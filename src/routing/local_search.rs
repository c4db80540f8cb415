//! One thread's search, which can stop early and costs only what it visits.

use crate::distance::{Number, WideMetric};
use crate::memory::{self, Grow, Word};
use crate::paths::Tree;
use crate::runtime::{Team, Worker};
use crate::search::{Offer, Policy, Stepper, StepperMemory, Table, Ticket};
use crate::sssp::delta_stepping::work_stealing;
use crate::{Error, Graph, Result, Weights};

/// What is kept from one search to the next.
pub(crate) struct SearchMemory {
    keys: Vec<u64>,
    /// For paths. These are untouched until one needs them.
    parents: Vec<u32>,
    tree: Tree,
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
            tree: Tree::new(vertices)?,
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

    /// The vertices that the last search reached by its own steps.
    pub fn touched(&self) -> &[u32] {
        &self.touched.vertices
    }

    /// Those that the last search left.
    pub fn keys(&self) -> &[u64] {
        &self.keys
    }

    /// For a tree that comes from another kind of search.
    pub fn tree(&mut self) -> &mut Tree {
        // Such a search is never short.
        self.touched.anywhere = true;
        &mut self.tree
    }

    /// Forgets the last search, and puts `source` at zero.
    pub(super) fn clear<M: WideMetric>(
        &mut self,
        graph: &Graph,
        source: u32,
    ) -> Result<Cleared<'_>> {
        let Self { keys, parents, touched, touched_before, .. } = self;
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
        Ok(Cleared { keys, parents, touched: &mut touched.vertices })
    }

    /// Forgets the last search, and starts one.
    pub(super) fn start<'a, M: WideMetric>(
        &'a mut self,
        graph: &'a Graph<'a>,
        source: u32,
        limit: Option<Number>,
        worker: &'a Worker<'a>,
    ) -> Result<Started<'a, M>> {
        self.clear::<M>(graph, source)?;
        let Self { keys, parents, tree, touched, stepper, .. } = self;
        let unreached = M::ceiling(None);
        let table = Table { keys: Word::share(keys), unreached, parents: &[], trace: None };
        let mut stepper = Stepper::new(graph, table, None, stepper, worker)?;
        stepper.adopt(&[Ticket::new::<M>(source, M::ZERO)], 0.0, &DistancesOnly)?;
        let search = LocalSearch { graph, stepper, ceiling: M::ceiling(limit), touched };
        Ok(Started { search, parents: Parents(parents), tree })
    }
}

/// The memory of a search that takes its own steps.
pub(super) struct Cleared<'a> {
    pub keys: &'a mut [u64],
    pub parents: &'a mut [u32],
    /// It must list each vertex that it reaches.
    pub touched: &'a mut Vec<u32>,
}

/// Stays within a limit and lists what it touches, on top of what `inner` does.
struct Bounded<'a, P> {
    ceiling: u64,
    /// The same as a distance.
    limit: f64,
    /// From this key on, every edge leads past the limit.
    rim: u64,
    touched: &'a mut Vec<u32>,
    inner: &'a mut P,
}

impl<P: Policy> Policy for Bounded<'_, P> {
    const HEARS_OF_CHAINS: bool = true;

    fn chain_limit(&self) -> f64 {
        self.limit.min(self.inner.chain_limit())
    }

    #[inline(always)]
    fn admits(&self, offer: Offer) -> bool {
        offer.key < self.ceiling && self.inner.admits(offer)
    }

    #[inline(always)]
    fn leads_on(&self, key: u64) -> bool {
        key < self.rim
    }

    #[inline(always)]
    fn priority(&self, vertex: u32, distance: f64) -> f64 {
        self.inner.priority(vertex, distance)
    }

    #[inline(always)]
    fn lowered(&mut self, offer: Offer, is_new: bool) -> Result<()> {
        self.inner.lowered(offer, is_new)?;
        self.touched.push_if(is_new, offer.head)
    }
}

/// Records nothing more.
pub(super) struct DistancesOnly;

impl Policy for DistancesOnly {}

/// Records the vertex that last lowered each. Other entries are left from earlier searches.
pub(super) struct Parents<'a>(pub &'a mut [u32]);

impl Policy for Parents<'_> {
    #[inline(always)]
    fn lowered(&mut self, offer: Offer, _: bool) -> Result<()> {
        self.0[offer.head as usize] = offer.tail;
        Ok(())
    }
}

/// A vertex within the limit. These order nearest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reached {
    pub key: u64,
    pub vertex: u32,
}

/// A search, and the rest of its memory.
pub(super) struct Started<'a, M: WideMetric> {
    pub search: LocalSearch<'a, M>,
    pub parents: Parents<'a>,
    pub tree: &'a mut Tree,
}

pub(super) struct LocalSearch<'a, M: WideMetric> {
    graph: &'a Graph<'a>,
    stepper: Stepper<'a, M>,
    /// The least key past the limit.
    pub ceiling: u64,
    touched: &'a mut Touched,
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

    /// Scans the first bucket once.
    #[inline(always)]
    pub fn step(&mut self, inner: &mut impl Policy) -> Result<()> {
        let touched = &mut self.touched.vertices;
        let limit = M::float(self.ceiling);
        // By hops, the last level may have most of the graph's edges.
        let rim = self.ceiling - u64::from(matches!(self.graph.weights, Weights::Unit));
        self.stepper.step(&mut Bounded { ceiling: self.ceiling, limit, rim, touched, inner })
    }

    /// Searches until `targets` are settled, or everything is.
    pub fn finish(&mut self, targets: Option<&[u32]>, policy: &mut impl Policy) -> Result<()> {
        self.finish_within(targets, u64::MAX, policy).map(drop)
    }

    /// Gives false if it stopped first, at `budget` edges.
    fn finish_within(
        &mut self,
        mut open: Option<&[u32]>,
        budget: u64,
        policy: &mut impl Policy,
    ) -> Result<bool> {
        while let Some(settled) = self.settled_below() {
            if let Some(open) = &mut open {
                let is_open = |key: u64| key >= self.ceiling || M::float(key) >= settled;
                match open.iter().position(|&target| is_open(self.key(target))) {
                    Some(first) => *open = &open[first..],
                    None => break,
                }
            }
            if self.edges_scanned() >= budget {
                return Ok(false);
            }
            self.step(policy)?;
        }
        Ok(true)
    }

    /// Like [`Self::finish`], but a search that turns out large starts again on `threads` threads.
    /// Those follow no policy, so this finds distances only.
    pub fn finish_with_help(
        &mut self,
        targets: Option<&[u32]>,
        threads: usize,
        worker: &Worker,
    ) -> Result<()> {
        let unbounded = targets.is_none() && self.ceiling == self.table().unreached;
        let budget = match threads {
            0 | 1 => u64::MAX,
            _ if unbounded => 0,
            _ => (self.graph.num_edges() / (2 * threads)) as u64,
        };
        if self.finish_within(targets, budget, &mut DistancesOnly)? {
            return Ok(());
        }
        Team::under(worker, threads, |team| self.restart_with(team))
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
