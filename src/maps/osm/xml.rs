//! The XML format, as the API, Overpass, JOSM and osmium save it. It is read by one thread.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::batch::{Batch, HISTORY, Keys, Member};
use super::extract::Extract;
use crate::io::parse::Source;
use crate::memory::Grow;
use crate::{Error, Result, Runtime};

/// Of one tag, text or comment.
const LONGEST_ITEM: usize = 1 << 20;
const DEEPEST: usize = 32;
const CHANGES: &str = "this is a change file, not a map: apply it to one first, as \
    `osmium apply-changes` does";
const NO_ENTITIES: &str = "entities and defaults from a DOCTYPE are not expanded: write them out";

/// `source` gives UTF-8.
pub fn read_xml(source: &mut dyn Source, keys: &Keys, runtime: &Runtime) -> Result<Extract> {
    let team = runtime.fastest_team(if source.is_short() { 1 } else { usize::MAX });
    let mut reader = Reader::from_reader(Pieces::new(source));
    reader.config_mut().expand_empty_elements = true;
    let mut document = Document::default();
    let mut item = Vec::new();
    let leader = team.leader();
    loop {
        item.clear();
        reader.get_mut().item_size = 0;
        let outcome = match reader.read_event_into(&mut item) {
            Ok(Event::Eof) if document.has_ended => {
                return Extract::of(vec![document.batch], &team);
            }
            Ok(event) => document.take(&event, keys),
            Err(error) => Err(reader.get_mut().failure.take().unwrap_or_else(|| malformed(error))),
        };
        match outcome {
            Err(Error::Format { message, .. }) => {
                return Err(Error::Format { line: reader.get_ref().line(), message });
            }
            outcome => outcome.and_then(|()| leader.tick(64))?,
        }
    }
}

/// Its line is filled in later.
fn refusal(message: impl Into<String>) -> Error {
    Error::Format { line: 0, message: message.into() }
}

fn malformed(error: impl std::fmt::Display) -> Error {
    refusal(format!("the XML is damaged or cut short: {:.200}", error.to_string()))
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Node,
    Way,
    Relation,
}

/// The element that is being read, unless it is deleted.
#[derive(Clone, Copy, PartialEq)]
struct Object {
    kind: Kind,
    id: i64,
    version: Option<i64>,
}

#[derive(Default)]
struct Document {
    batch: Batch,
    depth: usize,
    has_ended: bool,
    /// That editor keeps objects which the server has deleted, as otherwise only a history does.
    is_from_josm: bool,
    is_in_remark: bool,
    object: Option<Object>,
    previous: Option<Object>,
    tags: Vec<(String, String)>,
    refs: Vec<i64>,
    /// Those that a way gives for its own nodes.
    places: Vec<(i64, [i64; 2])>,
    members: Vec<Member>,
}

impl Document {
    fn take(&mut self, event: &Event, keys: &Keys) -> Result<()> {
        match event {
            Event::Start(element) => {
                self.depth += 1;
                self.enter(element)
            }
            Event::End(_) => {
                self.depth = self.depth.saturating_sub(1);
                self.has_ended = self.depth == 0;
                if self.depth == 1 { self.leave(keys) } else { Ok(()) }
            }
            Event::Text(text) if self.is_in_remark && text.contains("error") => Err(refusal(
                format!("Overpass gave up, so the file is not complete: {:.200}", text.trim()),
            )),
            Event::DocType(text) if text.contains("<!") => Err(refusal(NO_ENTITIES)),
            Event::Eof => Err(refusal("the file is cut short: it ends before </osm>")),
            _ => Ok(()),
        }
    }

    fn enter(&mut self, element: &BytesStart) -> Result<()> {
        let kind = self.object.map(|object| object.kind);
        match (self.depth, element.name().0) {
            (1, "osm") => {
                let [generator] = values(element, ["generator"])?;
                self.is_from_josm = generator.is_some_and(|name| name.contains("JOSM"));
                self.has_ended = false;
            }
            (1, "osmChange" | "osmAugmentedDiff") | (2, "action") => return Err(refusal(CHANGES)),
            (1, other) => return Err(refusal(format!("expected <osm>, found <{other:.40}>"))),
            (2, "node") => return self.enter_object(Kind::Node, element),
            (2, "way") => return self.enter_object(Kind::Way, element),
            (2, "relation") => return self.enter_object(Kind::Relation, element),
            (2, "remark") => self.is_in_remark = true,
            (3, "tag") if kind.is_some() => {
                let [key, value] = values(element, ["k", "v"])?;
                let key = key.ok_or_else(|| refusal("<tag> has no k"))?;
                self.tags.try_push((key.into(), value.unwrap_or_default().into()))?;
            }
            (3, "nd") if kind == Some(Kind::Way) => {
                let [id, lon, lat] = values(element, ["ref", "lon", "lat"])?;
                let id = integer("<nd>", "ref", id)?;
                self.refs.try_push(id)?;
                place(lon, lat)?.map_or(Ok(()), |place| self.places.try_push((id, place)))?;
            }
            (3, "member") if kind == Some(Kind::Relation) => {
                let [id, role, kind] = values(element, ["ref", "role", "type"])?;
                let role = role.unwrap_or_default();
                let kind = kind.unwrap_or_default();
                let member = Member::of(role.as_bytes(), &kind, integer("<member>", "ref", id)?);
                member.map_or(Ok(()), |member| self.members.try_push(member))?;
            }
            (DEEPEST.., _) => return Err(refusal("the elements are nested too deeply")),
            _ => {}
        }
        Ok(())
    }

    fn enter_object(&mut self, kind: Kind, element: &BytesStart) -> Result<()> {
        let [id, version, action, visible, lon, lat] =
            values(element, ["id", "version", "action", "visible", "lon", "lat"])?;
        let id = integer("an object", "id", id)?;
        let object = Object { kind, id, version: version.and_then(|text| text.parse().ok()) };
        let is_other_version = |last: Object| {
            let versions = last.version.zip(object.version);
            (last.kind, last.id) == (kind, id) && versions.is_some_and(|(old, new)| old != new)
        };
        let is_invisible = visible.as_deref() == Some("false");
        if self.previous.replace(object).is_some_and(is_other_version)
            || is_invisible && !self.is_from_josm
        {
            return Err(refusal(HISTORY));
        } else if is_invisible || action.as_deref() == Some("delete") {
            return Ok(());
        }
        self.object = Some(object);
        match place(lon, lat)? {
            Some(place) if kind == Kind::Node => self.batch.add_node(id, place),
            _ => Ok(()),
        }
    }

    fn leave(&mut self, keys: &Keys) -> Result<()> {
        let Self { batch, tags, refs, places, members, .. } = self;
        let listed = tags.iter().map(|(key, value)| (key.as_bytes(), value.as_bytes()));
        match self.object.take() {
            None => self.is_in_remark = false,
            Some(Object { kind: Kind::Node, id, .. }) => batch.add_if_barrier(id, listed, keys)?,
            Some(Object { kind: Kind::Way, id, .. }) => {
                if batch.add_if_street(id, listed, refs.drain(..), keys)? {
                    places.iter().try_for_each(|&(id, place)| batch.add_node(id, place))?;
                }
            }
            Some(Object { kind: Kind::Relation, id, .. }) => {
                batch.add_if_restriction(id, listed, members.drain(..), keys)?;
            }
        }
        tags.clear();
        places.clear();
        Ok(())
    }
}

type Value<'a> = Option<Cow<'a, str>>;

fn values<'a, const N: usize>(element: &'a BytesStart, names: [&str; N]) -> Result<[Value<'a>; N]> {
    let mut found = [const { None }; N];
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(malformed)?;
        if let Some(at) = names.iter().position(|&name| name == attribute.key.0) {
            found[at] =
                Some(attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?);
        }
    }
    Ok(found)
}

fn integer(owner: &str, name: &str, value: Value) -> Result<i64> {
    let text = value.ok_or_else(|| refusal(format!("{owner} has no {name}")))?;
    text.trim()
        .parse()
        .map_err(|_| refusal(format!("expected a whole {name}, found \"{text:.40}\"")))
}

/// In nanodegrees.
fn place(lon: Value, lat: Value) -> Result<Option<[i64; 2]>> {
    let nanodegrees = |text: Cow<str>| match fast_float2::parse::<f64, _>(text.trim()) {
        Ok(degrees) if degrees.is_finite() => Ok((degrees * 1e9).round() as i64),
        _ => Err(refusal(format!("expected degrees, found \"{text:.40}\""))),
    };
    lon.zip(lat).map(|(lon, lat)| Ok([nanodegrees(lon)?, nanodegrees(lat)?])).transpose()
}

/// A source as a reader, which knows its line.
struct Pieces<'a> {
    source: &'a mut dyn Source,
    piece: Vec<u8>,
    used: usize,
    /// Line ends in the pieces before this.
    earlier_lines: u64,
    /// The bytes read since the last item began.
    item_size: usize,
    failure: Option<Error>,
}

impl<'a> Pieces<'a> {
    fn new(source: &'a mut dyn Source) -> Self {
        Self { source, piece: Vec::new(), used: 0, earlier_lines: 0, item_size: 0, failure: None }
    }

    fn line(&self) -> u64 {
        self.earlier_lines + 1 + memchr::memchr_iter(b'\n', &self.piece[..self.used]).count() as u64
    }

    fn refill(&mut self) -> Result<()> {
        if self.item_size > LONGEST_ITEM {
            return Err(refusal("a tag or a text is longer than 1 MiB"));
        } else if self.used == self.piece.len() {
            self.earlier_lines = self.line() - 1;
            self.used = 0;
            self.piece.clear();
            self.source.read_into(&mut self.piece)?;
        }
        Ok(())
    }
}

impl BufRead for Pieces<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Err(error) = self.refill() {
            self.failure = Some(error);
            return Err(io::ErrorKind::Other.into());
        }
        Ok(&self.piece[self.used..])
    }

    fn consume(&mut self, count: usize) {
        self.used += count;
        self.item_size += count;
    }
}

impl Read for Pieces<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}
