//! The binary format. Blocks are read in rounds, and those of a round are decoded side by side.

use std::io::Read;

use flate2::{Decompress, FlushDecompress, Status};
use osmpbf::{BlobReader, PrimitiveBlock, RelMemberType};

use super::batch::{Batch, HISTORY, Keys, Member, Tag};
use super::extract::Extract;
use super::wire::{DAMAGED, Fault, for_each_field, push_varint, vet_block};
use crate::io::parse::Source;
use crate::memory::{self, Grow};
use crate::{Error, Result, Runtime};

/// The format's limits.
const LONGEST_HEADER: usize = 64 << 10;
const LONGEST_BLOCK: usize = 32 << 20;
const TOO_LONG: Fault = "claims to be larger than the format allows";
/// Of the file, for each thread in a round.
const ROUND_BYTES: usize = 4 << 20;
const KNOWN_FEATURES: [&[u8]; 4] =
    [b"OsmSchema-V0.6", b"DenseNodes", b"LocationsOnWays", b"Sort.Type_then_ID"];

/// One block, as the file has it.
struct Frame<'a> {
    /// In the file.
    offset: usize,
    kind: &'a [u8],
    blob: &'a [u8],
}

/// `source` gives bytes, and not text.
pub fn read_pbf(source: &mut dyn Source, keys: &Keys, runtime: &Runtime) -> Result<Extract> {
    let team = runtime.fastest_team(if source.is_short() { 2 } else { usize::MAX });
    let mut batches = Vec::new();
    let mut buffer = Vec::new();
    let mut offset = 0;
    let mut has_header = false;
    loop {
        let left_over = buffer.len();
        let has_ended = fill(source, &mut buffer, left_over + ROUND_BYTES * team.size())?;
        let (frames, used) = whole_frames(&buffer, offset)?;
        has_header |= frames.iter().any(|frame| frame.kind == b"OSMHeader");
        // Each outcome is kept, so that the error is that of the first bad block.
        let outcomes = team.map(frames.iter(), |frame, _| Ok(frame.decode(keys)))?;
        outcomes.into_iter().try_for_each(|batch| batches.try_push(batch?))?;
        buffer.drain(..used);
        offset += used;
        if has_ended {
            break;
        }
    }
    if !buffer.is_empty() {
        return Err(fault_at(offset, "is cut short"));
    } else if !has_header {
        return Err(refusal("this is no PBF file of OpenStreetMap: it has no header block".into()));
    }
    drop(buffer);
    Extract::of(batches, &team)
}

/// Gives whether the file has ended.
fn fill(source: &mut dyn Source, buffer: &mut Vec<u8>, wanted: usize) -> Result<bool> {
    while buffer.len() < wanted {
        let before = buffer.len();
        source.read_into(buffer)?;
        if buffer.len() == before {
            return Ok(true);
        }
    }
    Ok(false)
}

fn refusal(message: String) -> Error {
    Error::Format { line: 0, message }
}

fn fault_at(offset: usize, fault: &str) -> Error {
    refusal(format!("the block at byte {offset} {fault}"))
}

/// Also how many bytes they take. `bytes` start at `offset` in the file.
fn whole_frames(bytes: &[u8], offset: usize) -> Result<(Vec<Frame<'_>>, usize)> {
    let mut frames = Vec::new();
    let mut used = 0;
    loop {
        match Frame::first_of(&bytes[used..], offset + used) {
            Ok(Some((frame, size))) => {
                frames.try_push(frame)?;
                used += size;
            }
            Ok(None) => return Ok((frames, used)),
            Err(fault) => return Err(fault_at(offset + used, fault)),
        }
    }
}

impl<'a> Frame<'a> {
    /// With its size; `None` if it is not all there.
    fn first_of(bytes: &'a [u8], offset: usize) -> Framed<Option<(Self, usize)>> {
        let Some((&size, rest)) = bytes.split_first_chunk() else { return Ok(None) };
        let header_size = u32::from_be_bytes(size) as usize;
        if header_size >= LONGEST_HEADER {
            return Err(TOO_LONG);
        }
        let Some((header, rest)) = rest.split_at_checked(header_size) else { return Ok(None) };
        let mut kind = None;
        let mut blob_size = None;
        for_each_field(header, |field| {
            match field.number {
                1 => kind = Some(field.bytes),
                3 => blob_size = Some(checked_size(field.integer()?)?),
                _ => {}
            }
            Ok(())
        })?;
        let (kind, blob_size) = kind.zip(blob_size).ok_or(DAMAGED)?;
        // Another type may be skipped, but this is one of ours with a damaged name.
        if !matches!(kind, b"OSMData" | b"OSMHeader") && is_nearly_ours(kind) {
            return Err(DAMAGED);
        }
        let frame = rest.get(..blob_size).map(|blob| Self { offset, kind, blob });
        Ok(frame.map(|frame| (frame, 4 + header_size + blob_size)))
    }

    fn fault(&self, fault: &str) -> Error {
        fault_at(self.offset, fault)
    }

    fn decode(&self, keys: &Keys) -> Result<Batch> {
        match self.kind {
            b"OSMHeader" => self.check_features().map(|()| Batch::default()),
            b"OSMData" => keep(&self.primitives()?, keys)?.ok_or_else(|| self.fault(DAMAGED)),
            _ => Ok(Batch::default()),
        }
    }

    fn unpack(&self) -> Result<Vec<u8>> {
        let mut packed = None;
        let mut size = None;
        for_each_field(self.blob, |field| {
            match field.number {
                2 => size = Some(checked_size(field.integer()?)?),
                1 | 3..=7 => packed = Some(field),
                _ => {}
            }
            Ok(())
        })
        .map_err(|fault| self.fault(fault))?;
        let packed = packed.ok_or_else(|| self.fault(DAMAGED))?;
        let method = match packed.number {
            1 => return memory::collect(packed.bytes.iter().copied()),
            3 => return inflate(packed.bytes, size)?.ok_or_else(|| self.fault(DAMAGED)),
            4 => "LZMA",
            5 => "bzip2",
            6 => "LZ4",
            _ => "zstd",
        };
        Err(self.fault(&format!("is in {method}, not zlib: convert the file with `osmium cat`")))
    }

    fn check_features(&self) -> Result<()> {
        let header = self.unpack()?;
        let mut unknown = None;
        for_each_field(&header, |field| {
            let is_required = field.number == 4;
            if is_required && !KNOWN_FEATURES.contains(&field.bytes) {
                unknown = Some(String::from_utf8_lossy(&field.bytes[..field.bytes.len().min(80)]));
            }
            Ok(())
        })
        .map_err(|fault| self.fault(fault))?;
        match unknown.as_deref() {
            None => Ok(()),
            Some("HistoricalInformation") => {
                Err(refusal(format!("{HISTORY}. It requires HistoricalInformation")))
            }
            Some(name) => Err(refusal(format!("the file requires the unknown feature {name:?}"))),
        }
    }

    fn primitives(&self) -> Result<PrimitiveBlock> {
        let block = self.unpack()?;
        let needed = vet_block(&block).map_err(|fault| self.fault(fault))?;
        drop(memory::with_capacity::<u8>(needed)?);
        let start = start_of_raw_frame(block.len());
        let blob = BlobReader::new(start.chain(&block[..])).next();
        blob.and_then(|blob| blob.ok()?.to_primitiveblock().ok()).ok_or_else(|| self.fault(DAMAGED))
    }
}

type Framed<T> = std::result::Result<T, Fault>;

fn is_nearly_ours(kind: &[u8]) -> bool {
    let differences = kind.iter().zip(b"OSMData").filter(|(theirs, ours)| theirs != ours).count();
    kind.len() == b"OSMData".len() && differences <= 2
}

fn checked_size(size: u64) -> Framed<usize> {
    usize::try_from(size).ok().filter(|&size| size < LONGEST_BLOCK).ok_or(TOO_LONG)
}

/// `None` if it is damaged, or not of the `size` that it claims.
fn inflate(packed: &[u8], size: Option<usize>) -> Result<Option<Vec<u8>>> {
    let mut block = memory::with_capacity(size.unwrap_or(LONGEST_BLOCK - 2) + 1)?;
    let status = Decompress::new(true).decompress_vec(packed, &mut block, FlushDecompress::Finish);
    let is_whole = matches!(status, Ok(Status::StreamEnd));
    Ok((is_whole && size.is_none_or(|size| size == block.len())).then_some(block))
}

/// What would stand before a block of this size, in a file that is not compressed.
fn start_of_raw_frame(size: usize) -> std::io::Cursor<Vec<u8>> {
    let mut blob = b"\x0A".to_vec();
    push_varint(&mut blob, size);
    let mut header = b"\x0A\x07OSMData\x18".to_vec();
    push_varint(&mut header, blob.len() + size);
    std::io::Cursor::new([&(header.len() as u32).to_be_bytes()[..], &header, &blob].concat())
}

/// `None` if it names a string that it lacks, or a way has places for only some of its nodes.
fn keep(block: &PrimitiveBlock, keys: &Keys) -> Result<Option<Batch>> {
    let strings = block.raw_stringtable();
    let is_whole = std::cell::Cell::new(true);
    let text = |at: u32| match strings.get(at as usize) {
        Some(text) => &text[..],
        None => {
            is_whole.set(false);
            &[]
        }
    };
    let tag = |(key, value): (u32, u32)| -> Tag { (text(key), text(value)) };
    let mut batch = Batch::default();
    for group in block.groups() {
        batch.nodes.make_room(group.nodes().len() + group.dense_nodes().len())?;
        for node in group.nodes() {
            batch.add_node(node.id(), [node.nano_lon(), node.nano_lat()])?;
            batch.add_if_barrier(node.id(), node.raw_tags().map(tag), keys)?;
        }
        for node in group.dense_nodes() {
            batch.add_node(node.id(), [node.nano_lon(), node.nano_lat()])?;
            let tags = node.raw_tags().map(|(key, value)| tag((key as u32, value as u32)));
            batch.add_if_barrier(node.id(), tags, keys)?;
        }
        for way in group.ways() {
            if batch.add_if_street(way.id(), way.raw_tags().map(tag), way.refs(), keys)? {
                let places = way.node_locations();
                if ![0, way.refs().len()].contains(&places.len()) {
                    return Ok(None);
                }
                for (id, place) in way.refs().zip(places) {
                    batch.add_node(id, [place.nano_lon(), place.nano_lat()])?;
                }
            }
        }
        for relation in group.relations() {
            let members = relation.members().filter_map(|member| {
                let kind = match member.member_type {
                    RelMemberType::Node => "node",
                    RelMemberType::Way => "way",
                    RelMemberType::Relation => "relation",
                };
                Member::of(text(member.role_sid as u32), kind, member.member_id)
            });
            batch.add_if_restriction(relation.id(), relation.raw_tags().map(tag), members, keys)?;
        }
    }
    Ok(is_whole.get().then_some(batch))
}
