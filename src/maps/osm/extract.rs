//! All that is kept of a file, in the order of the ids, whatever the file's own was.

use super::batch::{Batch, Node, Restriction, TagSets, Way};
use crate::maps::sort::sorted;
use crate::memory::{self, Grow};
use crate::runtime::{Team, spans};
use crate::{Error, Result};

/// How far to either side of a way's last node its next is looked for first.
const NEARBY: usize = 16;

/// The streets, barriers and restrictions of a file, and every node.
#[derive(Default)]
pub struct Extract {
    /// In order. One may be repeated, at the same place.
    pub(super) nodes: Vec<Node>,
    pub(super) barriers: Vec<(i64, u32)>,
    pub(super) ways: Vec<Way>,
    pub(super) restrictions: Vec<Restriction>,
    refs: Vec<Vec<i64>>,
    tag_sets: Vec<Vec<u8>>,
}

impl Extract {
    pub(super) fn of(batches: Vec<Batch>, team: &Team) -> Result<Self> {
        let mut whole = Self::default();
        let mut tag_sets = TagSets::default();
        let mut nodes = memory::with_capacity(batches.len())?;
        whole.ways.make_room(batches.iter().map(|batch| batch.ways.len()).sum())?;
        let leader = team.leader();
        for (at, batch) in batches.into_iter().enumerate() {
            let mut numbers = Vec::new();
            for set in batch.tag_sets.into_list()? {
                numbers.try_push(tag_sets.adopt(set)?)?;
            }
            leader.tick(64 * numbers.len() + 4 * batch.ways.len())?;
            let new = |old: u32| numbers[old as usize];
            whole.ways.extend(batch.ways.into_iter().map(|way| Way {
                rules: new(way.rules),
                labels: new(way.labels),
                batch: at,
                ..way
            }));
            for (id, rules) in batch.barriers {
                whole.barriers.try_push((id, new(rules)))?;
            }
            for restriction in batch.restrictions {
                let rules = new(restriction.rules);
                whole.restrictions.try_push(Restriction { rules, ..restriction })?;
            }
            whole.refs.try_push(batch.refs)?;
            nodes.push(batch.nodes);
        }
        // Overpass may list an object twice, and so does a file that was joined from two.
        whole.ways.sort_unstable_by_key(|way| (way.id, way.batch, way.refs.start));
        let differ = |one: &Way, other: &Way| {
            one.id == other.id && (one.rules != other.rules || whole.refs(one) != whole.refs(other))
        };
        if let Some(pair) = whole.ways.windows(2).find(|pair| differ(&pair[0], &pair[1])) {
            return Err(two_versions("way", pair[0].id));
        }
        whole.ways.dedup_by_key(|way| way.id);
        whole.restrictions.sort_unstable_by_key(|restriction| restriction.id);
        whole.restrictions.dedup_by_key(|restriction| restriction.id);
        whole.nodes = in_order(nodes, team)?;
        whole.tag_sets = tag_sets.into_list()?;
        if whole.nodes.len().max(whole.ways.len()) >= u32::MAX as usize {
            return Err(Error::Invalid("the file has over 2^32 nodes: take an extract".into()));
        }
        Ok(whole)
    }

    /// How many distinct sets of tags there are.
    pub fn num_tag_sets(&self) -> usize {
        self.tag_sets.len()
    }

    /// The keys and values of one set.
    pub fn tags(&self, set: usize) -> Result<impl Iterator<Item = (&str, &str)>> {
        Ok(TagSets::tags_of(self.tag_sets.get(set).ok_or_else(Error::misfit)?))
    }

    /// The set of tags that rules each way, each barrier and each restriction.
    pub fn rules(&self) -> Result<[Vec<u32>; 3]> {
        Ok([
            memory::collect(self.ways.iter().map(|way| way.rules))?,
            memory::collect(self.barriers.iter().map(|barrier| barrier.1))?,
            memory::collect(self.restrictions.iter().map(|restriction| restriction.rules))?,
        ])
    }

    /// Each way's id, and the set of tags that are its attributes.
    pub fn way_labels(&self) -> Result<(Vec<i64>, Vec<u32>)> {
        let ids = memory::collect(self.ways.iter().map(|way| way.id))?;
        Ok((ids, memory::collect(self.ways.iter().map(|way| way.labels))?))
    }

    /// Whether the file had any node with a place.
    pub fn has_nodes(&self) -> bool {
        !self.nodes.is_empty()
    }

    pub(super) fn refs(&self, way: &Way) -> &[i64] {
        &self.refs[way.batch][way.refs.clone()]
    }

    pub(super) fn find_way(&self, id: i64) -> Option<usize> {
        self.ways.binary_search_by_key(&id, |way| way.id).ok()
    }

    /// The nodes of a way were often made one after another, so it may be `near` the last.
    #[inline]
    pub(super) fn find_node(&self, id: i64, near: usize) -> Option<usize> {
        let (start, end) = (near.saturating_sub(NEARBY), self.nodes.len().min(near + NEARBY));
        let at = match &self.nodes[start..end] {
            few @ [first, .., last] if first.id < id && id <= last.id => {
                start + few.partition_point(|node| node.id < id)
            }
            _ => self.nodes.partition_point(|node| node.id < id),
        };
        self.nodes.get(at).is_some_and(|node| node.id == id).then_some(at)
    }
}

fn in_order(mut pieces: Vec<Vec<Node>>, team: &Team) -> Result<Vec<Node>> {
    pieces.sort_unstable_by_key(|piece| piece.first().map(|node| node.id));
    let nodes = team.concatenate(pieces)?;
    let key = |node: &Node| (node.id, node.place);
    let checks = team.map(spans(nodes.len(), 1 << 16), |span, _| {
        Ok(nodes[span.start.saturating_sub(1)..span.end].is_sorted_by(|a, b| a.id < b.id))
    })?;
    if !checks.contains(&false) {
        return Ok(nodes);
    }
    let nodes = sorted(nodes, key, team)?;
    let moved = team.map(spans(nodes.len(), 1 << 16), |span, _| {
        let mut pairs = nodes[span.start.saturating_sub(1)..span.end].windows(2);
        Ok(pairs.find(|it| it[0].id == it[1].id && it[0].place != it[1].place).map(|it| it[0].id))
    })?;
    match moved.into_iter().flatten().next() {
        Some(id) => Err(two_versions("node", id)),
        None => Ok(nodes),
    }
}

fn two_versions(kind: &str, id: i64) -> Error {
    let message = format!(
        "the file has two versions of {kind} {id}, as when extracts of different days are joined: \
         keep the newest, with osmium sort and then osmium time-filter"
    );
    Error::Format { line: 0, message }
}
