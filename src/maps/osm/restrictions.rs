//! From restrictions, which name ways, to the sequences of links that they ban.
//!
//! A `no_*` restriction bans its own path. An `only_*` one bans each way of leaving its path.

use std::ops::Range;

use super::batch::{Member, Restriction};
use super::extract::Extract;
use super::streets::{BACKWARD, FORWARD, Streets};
use crate::memory::{self, Grow};
use crate::runtime::spans;
use crate::{Error, Result, Runtime};

/// What a restriction means to the profile. 0 is nothing.
const NO: u8 = 1;
const ONLY: u8 = 2;
/// One with more is broken. With these, the work on each stays small.
const MOST_MEMBERS: usize = 64;
const MOST_STEPS: usize = 1024;

/// A link in one direction: its number, or the complement of that for backward.
type Step = i64;
/// Ends the path of an `only_*` restriction whose `to` is closed, so that every way on is banned.
const CLOSED: Step = Step::MAX;

/// Sequences of links that may not be travelled.
#[derive(Default)]
pub struct Bans {
    /// How many steps each has.
    pub sizes: Vec<u32>,
    /// Each is a link, or its complement if that is travelled backward.
    pub steps: Vec<i64>,
    /// The ids of the restrictions that lack members, or whose members do not join up.
    pub broken: Vec<i64>,
}

impl Bans {
    /// `meanings` has for each restriction 1 if it is `no_*`, 2 if `only_*`, and 0 to pass it over.
    pub fn of(
        map: &Extract,
        streets: &Streets,
        meanings: &[u8],
        runtime: &Runtime,
    ) -> Result<Self> {
        if meanings.len() != map.restrictions.len() {
            return Err(Error::misfit());
        }
        let team = runtime.fastest_team(meanings.len() / 512);
        let finder = Finder { map, streets };
        let turns = team.map(spans(meanings.len(), 256), |span, _| {
            let found = span.map(|at| match meanings[at] {
                NO | ONLY => finder.paths(&map.restrictions[at], meanings[at] == ONLY),
                _ => Some(Vec::new()),
            });
            memory::collect(found)
        })?;
        let found = || turns.iter().flatten().enumerate();

        let mut is_junction = memory::zeroed::<bool>(streets.ids.len())?;
        for (_, paths) in found().filter(|&(at, _)| meanings[at] == ONLY) {
            let steps = paths.iter().flatten().flatten().filter(|&&step| step != CLOSED);
            steps.for_each(|&step| is_junction[finder.head(step) as usize] = true);
        }
        let mut exits =
            team.concatenate(team.map(spans(streets.ways.len(), 1 << 15), |links, _| {
                let steps = finder.open_steps(links).map(|step| [finder.tail(step).into(), step]);
                Ok(steps.filter(|&[tail, _]: &[i64; 2]| is_junction[tail as usize]).collect())
            })?)?;
        exits.sort_unstable();

        let mut bans = Self::default();
        for (at, paths) in found() {
            match paths {
                None => bans.broken.try_push(map.restrictions[at].id)?,
                Some(paths) if meanings[at] == ONLY => bans.add_all_but(paths, &exits, &finder)?,
                Some(paths) => paths.iter().try_for_each(|path| bans.add(path, &[]))?,
            }
        }
        Ok(bans)
    }

    fn add(&mut self, start: &[Step], rest: &[Step]) -> Result<()> {
        self.sizes.try_push((start.len() + rest.len()) as u32)?;
        self.steps.try_extend(start)?;
        self.steps.try_extend(rest)
    }

    /// `exits` are vertices, each with a step that leaves it, in order.
    fn add_all_but(
        &mut self,
        paths: &[Vec<Step>],
        exits: &[[i64; 2]],
        finder: &Finder,
    ) -> Result<()> {
        for start in paths.iter().flat_map(|path| (1..path.len()).map(|len| &path[..len])) {
            let vertex = i64::from(finder.head(start[start.len() - 1]));
            let first = exits.partition_point(|exit| exit[0] < vertex);
            for &[_, exit] in exits[first..].iter().take_while(|exit| exit[0] == vertex) {
                let allows = |path: &Vec<Step>| {
                    path.strip_prefix(start).is_some_and(|rest| rest.first() == Some(&exit))
                };
                if !paths.iter().any(allows) {
                    self.add(start, &[exit])?;
                }
            }
        }
        Ok(())
    }
}

struct Finder<'a> {
    map: &'a Extract,
    streets: &'a Streets,
}

impl Finder<'_> {
    /// Those from a `from` to a `to` that are open. `None` if it is broken.
    fn paths(&self, restriction: &Restriction, is_only: bool) -> Option<Vec<Vec<Step>>> {
        let mut from = Vec::new();
        let mut via_ways = Vec::new();
        let mut to = Vec::new();
        let mut via_nodes = Vec::new();
        if restriction.members.len() > MOST_MEMBERS {
            return None;
        }
        for &member in &restriction.members {
            match member {
                Member::From(id) => from.push(self.links_of(id)?),
                Member::ViaWay(id) => via_ways.push(self.links_of(id)?),
                Member::To(id) => to.push(self.links_of(id)?),
                Member::ViaNode(id) => via_nodes.push(id),
                Member::Misfit => return None,
            }
        }
        let has_one_via = matches!((via_nodes.len(), via_ways.len()), (1, 0) | (0, 1..));
        if from.is_empty() || to.is_empty() || !has_one_via {
            return None;
        }
        // A way that is closed to the profile has no links.
        from.retain(|links| !links.is_empty());
        to.retain(|links| !links.is_empty());
        let may_end_closed = is_only && !via_nodes.is_empty();
        if from.is_empty()
            || to.is_empty() && !may_end_closed
            || via_ways.iter().any(Range::is_empty)
        {
            return (from.is_empty() || !is_only).then(Vec::new);
        }
        let middles = match via_nodes.first() {
            Some(id) => {
                let vertex = self.streets.ids.binary_search(id).ok()? as u32;
                vec![Middle { start: vertex, steps: Vec::new(), end: vertex }]
            }
            None => self.middles(&via_ways),
        };
        let touch = |ways: &[Range<usize>], vertex: u32| {
            ways.iter().any(|links| self.steps(links.clone()).any(|it| self.head(it) == vertex))
        };
        let joins_up = |middle: &Middle| {
            touch(&from, middle.start) && (to.is_empty() || touch(&to, middle.end))
        };
        let mut paths = Vec::new();
        let mut is_joined = false;
        let mut can_arrive = false;
        for middle in middles.into_iter().filter(joins_up) {
            let arrivals = self.steps_at(&from, middle.start, true)?;
            let mut departures = self.steps_at(&to, middle.end, false)?;
            departures.extend((is_only && departures.is_empty()).then_some(CLOSED));
            is_joined = true;
            can_arrive |= !arrivals.is_empty();
            if middle.steps.iter().all(|&step| self.is_open(step)) {
                for &first in &arrivals {
                    let path = |&last: &Step| [&[first], &middle.steps[..], &[last]].concat();
                    paths.extend(departures.iter().map(path));
                }
            }
        }
        let contradicts_oneway = is_only && can_arrive && paths.is_empty();
        (is_joined && !contradicts_oneway).then_some(paths)
    }

    /// `None` if the file lacks that street.
    fn links_of(&self, way_id: i64) -> Option<Range<usize>> {
        let way = self.map.find_way(way_id)? as u32;
        let ways = &self.streets.ways;
        Some(ways.partition_point(|&it| it < way)..ways.partition_point(|&it| it <= way))
    }

    /// The open steps of some ways that arrive at a vertex, or leave it. `None` if a way goes on
    /// through it, so that either side may be meant.
    fn steps_at(&self, ways: &[Range<usize>], vertex: u32, arrive: bool) -> Option<Vec<Step>> {
        let mut all = Vec::new();
        for links in ways {
            let near_end = |step: Step| if arrive { self.head(step) } else { self.tail(step) };
            let mut found: Vec<_> =
                self.open_steps(links.clone()).filter(|&step| near_end(step) == vertex).collect();
            if found.len() > 1 {
                let (first, last) = (links.start as Step, links.end as Step - 1);
                let at_ends = if arrive { [!first, last] } else { [first, !last] };
                found.retain(|step| at_ends.contains(step));
                found.first()?;
            }
            all.extend(found);
        }
        Some(all)
    }

    /// Each path that travels all of `ways` whole, which may be listed in any order.
    fn middles(&self, ways: &[Range<usize>]) -> Vec<Middle> {
        let firsts = (0..ways.len()).flat_map(|way| [(way, true), (way, false)]);
        firsts.filter_map(|(way, is_forward)| self.middle(ways, way, is_forward)).collect()
    }

    fn middle(&self, ways: &[Range<usize>], first: usize, is_forward: bool) -> Option<Middle> {
        let whole = |links: Range<usize>, is_forward: bool| -> Vec<Step> {
            let steps = links.map(|link| link as Step);
            if is_forward { steps.collect() } else { steps.rev().map(|step| !step).collect() }
        };
        let mut left = ways.to_vec();
        let mut steps = whole(left.remove(first), is_forward);
        while !left.is_empty() && steps.len() <= MOST_STEPS {
            let end = self.head(*steps.last()?);
            let starts_there = |links: &Range<usize>| self.streets.sources[links.start] == end;
            let ends_there = |links: &Range<usize>| self.streets.targets[links.end - 1] == end;
            let links = left.remove(left.iter().position(|it| starts_there(it) || ends_there(it))?);
            steps.extend(whole(links.clone(), starts_there(&links)));
        }
        let is_unbroken = steps.windows(2).all(|pair| self.head(pair[0]) == self.tail(pair[1]));
        let (start, end) = (self.tail(*steps.first()?), self.head(*steps.last()?));
        (is_unbroken && steps.len() <= MOST_STEPS).then_some(Middle { start, steps, end })
    }

    fn steps(&self, links: Range<usize>) -> impl Iterator<Item = Step> + use<> {
        links.flat_map(|link| [link as Step, !(link as Step)])
    }

    fn open_steps(&self, links: Range<usize>) -> impl Iterator<Item = Step> {
        self.steps(links).filter(|&step| self.is_open(step))
    }

    fn is_open(&self, step: Step) -> bool {
        let direction = if step >= 0 { FORWARD } else { BACKWARD };
        self.streets.directions[step.max(!step) as usize] & direction != 0
    }

    fn tail(&self, step: Step) -> u32 {
        let ends = if step >= 0 { &self.streets.sources } else { &self.streets.targets };
        ends[step.max(!step) as usize]
    }

    fn head(&self, step: Step) -> u32 {
        self.tail(!step)
    }
}

/// What lies between a restriction's `from` and its `to`.
struct Middle {
    start: u32,
    steps: Vec<Step>,
    end: u32,
}
