//! Just enough of Protocol Buffers to frame and vet a block before `osmpbf` decodes it.
//!
//! That crate trusts a block: it panics on an unknown type of member, drops what arrays of
//! unequal length have in excess, and cannot fail to allocate.

/// What is wrong, as the end of a sentence about the block.
pub(super) type Fault = &'static str;

pub(super) const DAMAGED: Fault = "is damaged";
/// The most that the crate needs for an object or a string, and for a byte of an array.
const BYTES_PER_OBJECT: usize = 512;
const BYTES_PER_BYTE: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub number: u64,
    /// Of a number, its encoding: so one reads as a packed array of one.
    pub bytes: &'a [u8],
}

impl Field<'_> {
    pub fn integer(mut self) -> Result<u64, Fault> {
        varint(&mut self.bytes)
    }

    fn packed_len(self) -> usize {
        self.bytes.iter().filter(|&&byte| byte < 0x80).count()
    }
}

pub(super) fn for_each_field<'a>(
    mut message: &'a [u8],
    mut visit: impl FnMut(Field<'a>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    while !message.is_empty() {
        let key = varint(&mut message)?;
        let len = match key & 7 {
            0 => message.iter().position(|&byte| byte < 0x80).ok_or(DAMAGED)? + 1,
            1 => 8,
            2 => usize::try_from(varint(&mut message)?).map_err(|_| DAMAGED)?,
            5 => 4,
            _ => return Err(DAMAGED),
        };
        visit(Field { number: key >> 3, bytes: message.split_off(..len).ok_or(DAMAGED)? })?;
    }
    Ok(())
}

fn varint(rest: &mut &[u8]) -> Result<u64, Fault> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *rest.split_off_first().ok_or(DAMAGED)?;
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(DAMAGED)
}

pub(super) fn push_varint(out: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Gives how many bytes it may take to decode a `PrimitiveBlock`.
pub(super) fn vet_block(block: &[u8]) -> Result<usize, Fault> {
    let mut objects = 0;
    for_each_field(block, |part| {
        let is_strings = part.number == 1;
        let is_group = part.number == 2;
        objects += 1;
        for_each_field(if is_strings || is_group { part.bytes } else { &[] }, |object| {
            objects += 1;
            match object.number {
                2 if is_group => vet_dense_nodes(object.bytes),
                4 if is_group => vet_relation(object.bytes),
                _ => Ok(()),
            }
        })
    })?;
    Ok(BYTES_PER_OBJECT * objects + BYTES_PER_BYTE * block.len())
}

fn vet_dense_nodes(nodes: &[u8]) -> Result<(), Fault> {
    let [ids, latitudes, longitudes] = [1, 8, 9];
    are_equally_long(nodes, [ids, latitudes, longitudes], "has nodes without their places")
}

fn vet_relation(relation: &[u8]) -> Result<(), Fault> {
    let [roles, ids, types] = [8, 9, 10];
    are_equally_long(relation, [roles, ids, types], "has members without their roles or types")?;
    for_each_field(relation, |field| {
        let is_unknown = field.number == types && field.bytes.iter().any(|&kind| kind > 2);
        if is_unknown { Err("has a member of an unknown type") } else { Ok(()) }
    })
}

fn are_equally_long(message: &[u8], numbers: [u64; 3], fault: Fault) -> Result<(), Fault> {
    let mut lengths = [0; 3];
    for_each_field(message, |field| {
        if let Some(at) = numbers.iter().position(|&number| number == field.number) {
            lengths[at] += field.packed_len();
        }
        Ok(())
    })?;
    if lengths == [lengths[0]; 3] { Ok(()) } else { Err(fault) }
}
