//! The codec of RFC 5444 and the times of RFC 5497, against bytes written from their descriptions.

use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;
use routemend_core::parts::rfc5444::{
    self, Address, Entry, Header, Message, Packet, Tlv, time_code, time_of,
};
use routemend_core::router::Malformed;

fn open(bytes: &[u8]) -> Result<Message<'static>, Malformed> {
    Packet::parse(bytes.to_vec().leak())?.messages[0].open()
}

/// A packet of one message with no TLVs of its own.
fn around(blocks: &[u8]) -> Vec<u8> {
    [&[0, 9, 3], &(6 + blocks.len() as u16).to_be_bytes()[..], &[0, 0], blocks].concat()
}

fn listing(entries: Vec<Entry>) -> Message {
    Message { header: Header::new(9), tlvs: Vec::new(), entries }
}

#[test]
fn addresses_share_a_head_and_a_tail() {
    let cases: [(&[[u8; 4]], &[u8]); 5] = [
        (&[[1, 2, 3, 4]], &[1, 0, 1, 2, 3, 4]),
        (&[[1, 2, 3, 4], [1, 2, 5, 6], [1, 2, 7, 8]], &[3, 0x80, 2, 1, 2, 3, 4, 5, 6, 7, 8]),
        (&[[1, 2, 3, 7], [4, 5, 6, 7], [8, 8, 8, 7]], &[3, 0x40, 1, 7, 1, 2, 3, 4, 5, 6, 8, 8, 8]),
        (&[[1, 2, 0, 0], [3, 4, 0, 0]], &[2, 0x20, 2, 1, 2, 3, 4]),
        (&[[1, 2, 0, 0], [1, 3, 0, 0], [1, 4, 0, 0]], &[3, 0xa0, 1, 1, 2, 2, 3, 4]),
    ];
    for (addresses, block) in cases {
        let message =
            listing(addresses.iter().map(|octets| Entry::new(Address::new(&[octets]), [])).collect());
        let bytes = around(&[block, &[0, 0]].concat());
        assert_eq!(rfc5444::packet([&message.emit()])[..], bytes);
        assert_eq!(open(&bytes), Ok(message));
    }
}

#[test]
fn a_tlv_covers_all_addresses_a_range_or_one() {
    let entry = |host, tlvs: &[(u8, u8, &[u8])]| {
        Entry::new(
            Address::new(&[&[10, 0, 0, host]]),
            tlvs.iter().map(|&(kind, extension, value)| Tlv::new(kind, extension, value)),
        )
    };
    let message = listing(vec![
        entry(1, &[(5, 0, &[7]), (6, 0, &[1])]),
        entry(2, &[(5, 0, &[7]), (6, 0, &[2])]),
        entry(3, &[(5, 0, &[7]), (8, 4, &[])]),
    ]);
    let bytes =
        around(&[3, 0x80, 3, 10, 0, 0, 1, 2, 3, 0, 15, 5, 0x10, 1, 7, 6, 0x34, 0, 1, 2, 1, 2, 8, 0xc0, 4, 2]);
    assert_eq!(rfc5444::packet([&message.emit()])[..], bytes);
    assert_eq!(open(&bytes), Ok(message));
    assert!((2..bytes.len()).all(|length| open(&bytes[..length]).is_err()));
}

#[test]
fn a_relay_changes_only_the_hop_fields() {
    let packet =
        |limit, count| [0x0c, 1, 2, 0, 2, 77, 0, 1, 0xf3, 0, 14, 10, 0, 0, 1, limit, count, 3, 4, 0, 0];
    let relayed = |limit, count| Packet::parse(&packet(limit, count)).unwrap().messages[0].relayed();
    assert_eq!(relayed(9, 5).unwrap()[..], packet(8, 6)[7..]);
    assert_eq!([relayed(1, 5), relayed(9, 254)], [None, None]);
    let bytes = packet(9, 5);
    let Packet { number, tlvs, messages } = Packet::parse(&bytes).unwrap();
    assert_eq!((number, tlvs, messages[0].header.number), (Some(258), vec![Tlv::new(77, 0, &[])], Some(772)));
}

#[test]
fn nonsense_is_refused() {
    let cases: [(&[u8], &str); 7] = [
        (&[0, 0, 0, 0], "bad_address_block"),
        (&[1, 0xa0, 3, 1, 2, 3, 2, 0, 0], "bad_address_block"),
        (&[1, 0x10, 1, 2, 3, 4, 33, 0, 0], "bad_prefix"),
        (&[1, 0, 1, 2, 3, 4, 0, 3, 5, 0x40, 1], "bad_index"),
        (&[2, 0x80, 3, 1, 2, 3, 4, 5, 0, 4, 5, 0x20, 1, 0], "bad_index"),
        (&[2, 0x80, 3, 1, 2, 3, 4, 5, 0, 6, 5, 0x14, 3, 1, 2, 3], "bad_length"),
        (&[255, 0x80, 4, 1, 2, 3, 4, 0, 0].repeat(100), "too_large"),
    ];
    for (blocks, cause) in cases {
        assert_eq!(open(&around(blocks)), Err(Malformed(cause)));
    }
    assert_eq!(open(&[0x10]), Err(Malformed("unknown_version")));
}

#[test]
fn times_round_up_and_may_depend_on_distance() {
    let seconds = Duration::from_secs_f64;
    assert_eq!([1.0, 2.0, 6.0, 15.0, 1.01].map(|time| time_code(seconds(time))), [80, 88, 100, 111, 81]);
    assert_eq!(
        [1, 2, 3].map(|hops| time_of(&[80, 2, 100], hops)),
        [1.0, 1.0, 6.0].map(|time| Some(seconds(time)))
    );
    assert_eq!(time_of(&[80, 2], 1), None);
}

proptest! {
    #![proptest_config(crate::properties::config())]

    #[test]
    fn what_is_written_is_read(
        length in 1..=16usize,
        entries in vec((vec(0..2u8, 16), 0..3u8, vec((0..3u8, 0..2u8, vec(0..2u8, 0..3)), 0..4)), 0..300),
    ) {
        let entries = entries.iter().map(|(octets, shorter, tlvs)| {
            let tlvs = tlvs.iter().map(|(kind, extension, value)| Tlv::new(*kind, *extension, value));
            Entry { prefix: 8 * length as u8 - shorter, ..Entry::new(Address::new(&[&octets[..length]]), tlvs) }
        });
        let header = Header { address_bytes: length as u8, ..Header::new(9) };
        let mut written = Message { header, tlvs: vec![Tlv::new(1, 2, &[3; 300])], entries: entries.collect() };
        let bytes = rfc5444::packet([&written.emit()]);
        let mut read = open(&bytes).unwrap();
        for entry in written.entries.iter_mut().chain(&mut read.entries) {
            entry.tlvs.sort_by_key(|tlv| (tlv.kind, tlv.extension, tlv.value.to_vec()));
        }
        prop_assert_eq!(read, written);
    }
}
