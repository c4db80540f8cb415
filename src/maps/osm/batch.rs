//! What a decoder keeps of one stretch of a file.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use foldhash::fast::FixedState;

use crate::memory::{self, Grow};
use crate::{Error, Result};

pub(super) const HISTORY: &str = "this is a history file, with several versions of each object: \
    take one moment of it first, as `osmium time-filter` does";
/// No UTF-8 has this byte.
const SEPARATOR: u8 = 0xFF;

/// A key and its value.
pub(super) type Tag<'a> = (&'a [u8], &'a [u8]);

type KeySet = HashSet<Vec<u8>, FixedState>;

/// The keys whose tags are kept.
pub struct Keys {
    /// Those that decide what is open.
    rules: KeySet,
    /// Those that become attributes; `None` for all.
    labels: Option<KeySet>,
}

impl Keys {
    /// Of the rules and of the attributes, which are all tags if that is `None`.
    pub fn new(rules: Vec<String>, labels: Option<Vec<String>>) -> Self {
        let set = |keys: Vec<String>| keys.into_iter().map(String::into_bytes).collect();
        Self { rules: set(rules), labels: labels.map(set) }
    }
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Node {
    pub id: i64,
    /// Longitude and latitude, in 10^-7 degrees.
    pub place: [i32; 2],
}

pub(super) struct Way {
    pub id: i64,
    /// Two sets of tags.
    pub rules: u32,
    pub labels: u32,
    /// Its nodes' ids are these `refs` of that batch.
    pub batch: usize,
    pub refs: Range<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Member {
    From(i64),
    ViaNode(i64),
    ViaWay(i64),
    To(i64),
    /// A role that it cannot have, as a node cannot be `from`.
    Misfit,
}

impl Member {
    /// `kind` is "node", "way" or "relation". `None` for a role that does not matter.
    pub fn of(role: &[u8], kind: &str, id: i64) -> Option<Self> {
        match (role, kind) {
            (b"from", "way") => Some(Self::From(id)),
            (b"via", "node") => Some(Self::ViaNode(id)),
            (b"via", "way") => Some(Self::ViaWay(id)),
            (b"to", "way") => Some(Self::To(id)),
            (b"from" | b"via" | b"to", _) => Some(Self::Misfit),
            _ => None,
        }
    }
}

pub(super) struct Restriction {
    pub id: i64,
    pub rules: u32,
    pub members: Vec<Member>,
}

/// Numbers each distinct set of tags, which it holds as keys and values with a separator after each.
#[derive(Default)]
pub(super) struct TagSets {
    numbers: HashMap<Vec<u8>, u32, FixedState>,
    draft: Vec<u8>,
}

impl TagSets {
    fn number<'a>(&mut self, tags: impl Iterator<Item = Tag<'a>>) -> Result<u32> {
        self.draft.clear();
        for text in tags.flat_map(|(key, value)| [key, value]) {
            self.draft.try_extend(String::from_utf8_lossy(text).as_bytes())?;
            self.draft.try_push(SEPARATOR)?;
        }
        match self.numbers.get(&self.draft) {
            Some(&number) => Ok(number),
            None => self.adopt(memory::collect(self.draft.iter().copied())?),
        }
    }

    pub fn adopt(&mut self, set: Vec<u8>) -> Result<u32> {
        let next = u32::try_from(self.numbers.len()).map_err(|_| Error::Overflow)?;
        self.numbers
            .try_reserve(1)
            .map_err(|_| memory::out_of_memory::<[u64; 4]>(next as usize))?;
        Ok(*self.numbers.entry(set).or_insert(next))
    }

    /// In the order of their numbers.
    pub fn into_list(self) -> Result<Vec<Vec<u8>>> {
        let mut list = memory::collect((0..self.numbers.len()).map(|_| Vec::new()))?;
        self.numbers.into_iter().for_each(|(set, number)| list[number as usize] = set);
        Ok(list)
    }

    pub fn tags_of(set: &[u8]) -> impl Iterator<Item = (&str, &str)> {
        let mut texts = set.split(|&byte| byte == SEPARATOR).flat_map(str::from_utf8);
        std::iter::from_fn(move || texts.next().zip(texts.next()))
    }
}

#[derive(Default)]
pub(super) struct Batch {
    pub nodes: Vec<Node>,
    /// The id of each, and its tags.
    pub barriers: Vec<(i64, u32)>,
    pub ways: Vec<Way>,
    pub refs: Vec<i64>,
    pub restrictions: Vec<Restriction>,
    pub tag_sets: TagSets,
}

impl Batch {
    /// One that is nowhere on the Earth is missing.
    #[inline]
    pub fn add_node(&mut self, id: i64, nanodegrees: [i64; 2]) -> Result<()> {
        let [lon, lat] = nanodegrees.map(|it| it.saturating_add(50).div_euclid(100));
        let is_placed = lon.abs() <= 1_800_000_000 && lat.abs() <= 900_000_000;
        self.nodes.push_if(is_placed, Node { id, place: [lon as i32, lat as i32] })
    }

    #[inline]
    pub fn add_if_barrier<'a>(
        &mut self,
        id: i64,
        tags: impl Iterator<Item = Tag<'a>> + Clone,
        keys: &Keys,
    ) -> Result<()> {
        if !tags.clone().any(|(key, _)| key == b"barrier") {
            return Ok(());
        }
        let rules = self.rules_among(tags, keys)?;
        self.barriers.try_push((id, rules))
    }

    /// Gives whether it was one.
    pub fn add_if_street<'a>(
        &mut self,
        id: i64,
        tags: impl Iterator<Item = Tag<'a>> + Clone,
        refs: impl ExactSizeIterator<Item = i64>,
        keys: &Keys,
    ) -> Result<bool> {
        let is_travelled = |tag: Tag| matches!(tag, (b"highway", _) | (b"route", b"ferry"));
        if !tags.clone().any(is_travelled) {
            return Ok(false);
        }
        let rules = self.rules_among(tags.clone(), keys)?;
        let is_label = |tag: &Tag| keys.labels.as_ref().is_none_or(|keys| keys.contains(tag.0));
        let labels = self.tag_sets.number(tags.filter(is_label))?;
        let start = self.refs.len();
        self.refs.make_room(refs.len())?;
        self.refs.extend(refs);
        self.ways.try_push(Way { id, rules, labels, batch: 0, refs: start..self.refs.len() })?;
        Ok(true)
    }

    pub fn add_if_restriction<'a>(
        &mut self,
        id: i64,
        tags: impl Iterator<Item = Tag<'a>> + Clone,
        listed: impl Iterator<Item = Member>,
        keys: &Keys,
    ) -> Result<()> {
        if !tags.clone().any(|(key, value)| key == b"type" && value.starts_with(b"restriction")) {
            return Ok(());
        }
        let rules = self.rules_among(tags, keys)?;
        let mut members = Vec::new();
        for member in listed {
            members.try_push(member)?;
        }
        self.restrictions.try_push(Restriction { id, rules, members })
    }

    fn rules_among<'a>(&mut self, tags: impl Iterator<Item = Tag<'a>>, keys: &Keys) -> Result<u32> {
        self.tag_sets.number(tags.filter(|(key, _)| keys.rules.contains(*key)))
    }
}
