//! From messages to bytes, with addresses compressed and like TLVs joined.

use super::*;
use crate::parts::codec::Bytes;

const MAX_BLOCK_ADDRESSES: usize = 255;

fn flag(is_set: bool, bit: u8) -> u8 {
    if is_set { bit } else { 0 }
}

/// A packet of these messages, with no optional field.
pub fn packet<'a>(messages: impl IntoIterator<Item = &'a Bytes>) -> Bytes {
    let mut bytes = Bytes::from_slice(&[0]);
    messages.into_iter().for_each(|message| bytes.extend_from_slice(message));
    bytes
}

/// The start of a packet with a sequence number. Its messages follow.
pub(crate) fn numbered_packet(number: u16) -> Bytes {
    let [high, low] = number.to_be_bytes();
    Bytes::from_slice(&[PACKET_HAS_NUMBER, high, low])
}

impl Header {
    /// The whole message.
    pub(super) fn before(&self, body: &[u8]) -> Bytes {
        let flags = flag(self.originator.is_some(), HAS_ORIGINATOR)
            | flag(self.hop_limit.is_some(), HAS_HOP_LIMIT)
            | flag(self.hop_count.is_some(), HAS_HOP_COUNT)
            | flag(self.number.is_some(), HAS_NUMBER);
        let mut bytes = Bytes::from_slice(&[self.kind, flags | (self.address_bytes - 1), 0, 0]);
        bytes.extend(self.originator.iter().flat_map(Address::octets).copied());
        bytes.extend(self.hop_limit.into_iter().chain(self.hop_count));
        bytes.extend(self.number.into_iter().flat_map(u16::to_be_bytes));
        bytes.extend_from_slice(body);
        let size = bytes.len() as u16;
        bytes[2..4].copy_from_slice(&size.to_be_bytes());
        bytes
    }
}

impl Message<'_> {
    /// It must fit 65,535 bytes. Entries with like TLVs take least room side by side.
    pub fn emit(&self) -> Bytes {
        let mut body = Vec::new();
        put_block(&mut body, |out| self.tlvs.iter().for_each(|tlv| put_tlv(out, tlv, &[], &[&tlv.value])));
        for block in self.entries.chunks(MAX_BLOCK_ADDRESSES) {
            put_addresses(&mut body, block);
            put_block(&mut body, |out| put_address_tlvs(out, block));
        }
        self.header.before(&body)
    }
}

fn put_block(out: &mut Vec<u8>, fill: impl FnOnce(&mut Vec<u8>)) {
    let start = out.len();
    out.extend([0, 0]);
    fill(out);
    let length = (out.len() - start - 2) as u16;
    out[start..][..2].copy_from_slice(&length.to_be_bytes());
}

fn put_tlv(out: &mut Vec<u8>, tlv: &Tlv, indexes: &[u8], values: &[&[u8]]) {
    let length: usize = values.iter().map(|value| value.len()).sum();
    let flags = flag(tlv.extension != 0, HAS_EXTENSION)
        | flag(indexes.len() == 1, HAS_ONE_INDEX)
        | flag(indexes.len() == 2, HAS_TWO_INDEXES)
        | flag(length > 0, HAS_VALUE)
        | flag(length > 255, HAS_LONG_LENGTH)
        | flag(values.len() > 1, IS_MULTIVALUE);
    out.extend([tlv.kind, flags]);
    out.extend((tlv.extension != 0).then_some(tlv.extension));
    out.extend(indexes);
    out.extend(&(length as u16).to_be_bytes()[usize::from(length <= 255) + usize::from(length == 0)..]);
    values.iter().for_each(|value| out.extend(*value));
}

fn put_addresses(out: &mut Vec<u8>, block: &[Entry]) {
    let (first, count) = (block[0].address.octets(), block.len());
    let is_shared = |&at: &usize| block.iter().all(|entry| entry.address.octets[at] == first[at]);
    // A shared part costs a byte for its length, and one byte of each address stays its own.
    let if_it_pays = |bytes: usize, copies: usize| if bytes * (count - copies) > 1 { bytes } else { 0 };
    let head = if_it_pays((0..first.len() - 1).take_while(is_shared).count(), 1);
    let ends = || (head + 1..first.len()).rev().take_while(is_shared);
    let (full, zeros) =
        (if_it_pays(ends().count(), 1), if_it_pays(ends().take_while(|&at| first[at] == 0).count(), 0));
    let is_zero = zeros > 0 && zeros * count >= full * (count - 1);
    let tail = if is_zero { zeros } else { full };
    let has_one_prefix = block.iter().all(|entry| entry.prefix == block[0].prefix);
    let has_prefix = !has_one_prefix || usize::from(block[0].prefix) != 8 * first.len();
    let flags = flag(head > 0, HAS_HEAD)
        | flag(tail > 0, if is_zero { HAS_ZERO_TAIL } else { HAS_FULL_TAIL })
        | flag(has_prefix, if has_one_prefix { HAS_ONE_PREFIX } else { HAS_MANY_PREFIXES });
    out.extend([count as u8, flags]);
    if head > 0 {
        out.push(head as u8);
        out.extend(&first[..head]);
    }
    if tail > 0 {
        out.push(tail as u8);
        out.extend(first[first.len() - tail..].iter().filter(|_| !is_zero));
    }
    block.iter().for_each(|entry| out.extend(&entry.address.octets[head..first.len() - tail]));
    let prefixes = if has_one_prefix { usize::from(has_prefix) } else { count };
    out.extend(block[..prefixes].iter().map(|entry| entry.prefix));
}

/// One TLV serves each run of addresses that have a value of its type and length.
fn put_address_tlvs(out: &mut Vec<u8>, block: &[Entry]) {
    let shape = |tlv: &Tlv| (tlv.kind, tlv.extension, tlv.value.len());
    let mut all = Vec::new();
    for (index, entry) in block.iter().enumerate() {
        for (position, tlv) in entry.tlvs.iter().enumerate() {
            let repeat = entry.tlvs[..position].iter().filter(|earlier| shape(earlier) == shape(tlv)).count();
            all.push(((shape(tlv), repeat), index, tlv));
        }
    }
    all.sort_by_key(|&(key, index, _)| (key, index));
    for run in all.chunk_by(|one, next| one.0 == next.0 && one.1 + 1 == next.1) {
        // Long stretches of one value are cheaper as TLVs of their own.
        let stretches = || run.chunk_by(|one, next| one.2.value == next.2.value);
        let (count, size) = (stretches().count(), run[0].2.value.len());
        let is_split = count == 1 || count * (5 + size) <= 5 + run.len() * size;
        for part in if is_split { stretches().collect() } else { vec![run] } {
            let indexes = [part[0].1 as u8, part[part.len() - 1].1 as u8];
            let indexes =
                if part.len() == block.len() && is_split { &[] } else { &indexes[..part.len().min(2)] };
            let values: Vec<&[u8]> = part.iter().map(|(.., tlv)| &*tlv.value).collect();
            put_tlv(out, part[0].2, indexes, if is_split { &values[..1] } else { &values });
        }
    }
}
