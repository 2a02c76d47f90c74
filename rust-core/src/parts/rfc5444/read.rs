//! From bytes to messages (section 5).

use super::*;
use crate::parts::codec::{Bytes, Reader};

/// For the addresses of one message, and for their TLVs. A few bytes can stand for 255 of either.
const MAX_EXPANDED: usize = 16_384;

pub struct Packet<'a> {
    pub number: Option<u16>,
    pub tlvs: Vec<Tlv<'a>>,
    pub messages: Vec<Sealed<'a>>,
}

/// A message of which only the header is read, since most copies of a flood need no more.
#[derive(Clone, Copy, Debug)]
pub struct Sealed<'a> {
    pub header: Header,
    body: &'a [u8],
}

/// A TLV as it stands in a block.
struct Ranged<'a> {
    tlv: Tlv<'a>,
    value: &'a [u8],
    indexes: Option<(usize, usize)>,
    is_multivalue: bool,
}

fn optional<T>(is_there: bool, read: impl FnOnce() -> Result<T, Malformed>) -> Result<Option<T>, Malformed> {
    is_there.then(read).transpose()
}

impl<'a> Reader<'a> {
    /// Bytes that follow their number.
    fn counted(&mut self) -> Result<&'a [u8], Malformed> {
        let length = self.byte()?;
        self.take(length.into())
    }

    fn tlv_block(&mut self) -> Result<Self, Malformed> {
        let length = self.half_word()?;
        self.take(length.into()).map(Self)
    }

    fn tlv(&mut self) -> Result<Ranged<'a>, Malformed> {
        let [kind, flags] = self.bytes()?;
        let has = |flag| flags & flag != 0;
        let extension = optional(has(HAS_EXTENSION), || self.byte())?.unwrap_or(0);
        let indexes = match (has(HAS_ONE_INDEX), has(HAS_TWO_INDEXES)) {
            (false, false) => None,
            (true, false) => Some(self.byte().map(|index| (index.into(), index.into()))?),
            (false, true) => Some((self.byte()?.into(), self.byte()?.into())),
            (true, true) => return Err(Malformed("bad_flags")),
        };
        let length = match (has(HAS_VALUE), has(HAS_LONG_LENGTH)) {
            (false, false) => 0,
            (true, false) => self.byte()?.into(),
            (true, true) => self.half_word()?.into(),
            (false, true) => return Err(Malformed("bad_flags")),
        };
        let value = self.take(length)?;
        let tlv = Tlv { kind, extension, value: value.into() };
        Ok(Ranged { tlv, value, indexes, is_multivalue: has(IS_MULTIVALUE) })
    }

    /// Those of a packet or a message.
    fn plain_tlvs(&mut self) -> Result<Vec<Tlv<'a>>, Malformed> {
        let (mut block, mut tlvs) = (self.tlv_block()?, Vec::new());
        while !block.0.is_empty() {
            match block.tlv()? {
                Ranged { tlv, indexes: None, is_multivalue: false, .. } => tlvs.push(tlv),
                _ => return Err(Malformed("bad_flags")),
            }
        }
        Ok(tlvs)
    }

    fn addresses(&mut self, length: u8, entries: &mut Vec<Entry<'a>>) -> Result<(), Malformed> {
        let [count, flags] = self.bytes()?;
        let has = |flag| flags & flag != 0;
        let contradicts = |one, other| has(one) && has(other);
        if count == 0
            || contradicts(HAS_FULL_TAIL, HAS_ZERO_TAIL)
            || contradicts(HAS_ONE_PREFIX, HAS_MANY_PREFIXES)
        {
            return Err(Malformed("bad_address_block"));
        }
        let head = optional(has(HAS_HEAD), || self.counted())?.unwrap_or_default();
        let tail = match optional(has(HAS_ZERO_TAIL), || self.byte())? {
            Some(zeros) => &[0; 255][..zeros.into()],
            None => optional(has(HAS_FULL_TAIL), || self.counted())?.unwrap_or_default(),
        };
        let middle =
            usize::from(length).checked_sub(head.len() + tail.len()).ok_or(Malformed("bad_address_block"))?;
        let first = entries.len();
        entries.reserve(count.into());
        for _ in 0..count {
            entries.push(Entry::new(Address::new(&[head, self.take(middle)?, tail]), []));
        }
        let shared = optional(has(HAS_ONE_PREFIX), || self.byte())?;
        for entry in &mut entries[first..] {
            let prefix = optional(has(HAS_MANY_PREFIXES), || self.byte())?.or(shared).unwrap_or(entry.prefix);
            if prefix > std::mem::replace(&mut entry.prefix, prefix) {
                return Err(Malformed("bad_prefix"));
            }
        }
        Ok(())
    }

    /// Returns to how many addresses it gave the TLV.
    fn address_tlv(&mut self, block: &mut [Entry<'a>]) -> Result<usize, Malformed> {
        let Ranged { tlv, value, indexes, is_multivalue } = self.tlv()?;
        let (start, stop) = indexes.unwrap_or((0, block.len() - 1));
        let covered = block.get_mut(start..=stop).filter(|_| start <= stop).ok_or(Malformed("bad_index"))?;
        let size = value.len() / covered.len();
        if is_multivalue && size * covered.len() != value.len() {
            return Err(Malformed("bad_length"));
        }
        for (position, entry) in covered.iter_mut().enumerate() {
            let own = if is_multivalue { &value[position * size..][..size] } else { value };
            entry.tlvs.push(Tlv { value: own.into(), ..tlv });
        }
        Ok(covered.len())
    }

    fn message(&mut self) -> Result<Sealed<'a>, Malformed> {
        let ([kind, flags], size) = (self.bytes()?, usize::from(self.half_word()?));
        let mut rest = Self(self.take(size.checked_sub(4).ok_or(Malformed("bad_length"))?)?);
        let (has, address_bytes) = (|flag| flags & flag != 0, (flags & 0x0f) + 1);
        let originator = optional(has(HAS_ORIGINATOR), || rest.take(address_bytes.into()))?;
        let header = Header {
            kind,
            address_bytes,
            originator: originator.map(|octets| Address::new(&[octets])),
            hop_limit: optional(has(HAS_HOP_LIMIT), || rest.byte())?,
            hop_count: optional(has(HAS_HOP_COUNT), || rest.byte())?,
            number: optional(has(HAS_NUMBER), || rest.half_word())?,
        };
        Ok(Sealed { header, body: rest.0 })
    }
}

impl<'a> Packet<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Malformed> {
        let mut reader = Reader(bytes);
        let flags = reader.byte()?;
        if flags >> 4 != 0 {
            return Err(Malformed("unknown_version"));
        }
        let number = optional(flags & PACKET_HAS_NUMBER != 0, || reader.half_word())?;
        let tlvs = optional(flags & PACKET_HAS_TLVS != 0, || reader.plain_tlvs())?.unwrap_or_default();
        let mut messages = Vec::new();
        while !reader.0.is_empty() {
            messages.push(reader.message()?);
        }
        Ok(Self { number, tlvs, messages })
    }
}

impl<'a> Sealed<'a> {
    pub fn open(&self) -> Result<Message<'a>, Malformed> {
        let mut reader = Reader(self.body);
        let (tlvs, mut entries, mut given) = (reader.plain_tlvs()?, Vec::new(), 0);
        while !reader.0.is_empty() {
            let first = entries.len();
            reader.addresses(self.header.address_bytes, &mut entries)?;
            let mut block = reader.tlv_block()?;
            while !block.0.is_empty() && given <= MAX_EXPANDED {
                given += block.address_tlv(&mut entries[first..])?;
            }
            if given.max(entries.len()) > MAX_EXPANDED {
                return Err(Malformed("too_large"));
            }
        }
        Ok(Message { header: self.header, tlvs, entries })
    }

    /// The message as the next hop gets it, unless it has gone far enough (appendix B).
    pub fn relayed(&self) -> Option<Bytes> {
        let hop_limit = Some(self.header.hop_limit.filter(|&limit| limit > 1)? - 1);
        let hop_count = match self.header.hop_count {
            Some(count) => Some(count.checked_add(1).filter(|&count| count < u8::MAX)?),
            None => None,
        };
        Some(Header { hop_limit, hop_count, ..self.header }.before(self.body))
    }
}
