//! Each message pinned to bytes written from its format's description.

use std::net::Ipv4Addr;
use std::time::Duration;

use routemend_core::maintenance::prm::wire::{Purpose, Watermark};
use routemend_core::parts::SeqNo;
use routemend_core::protocols::aodv::wire::{AodvMessage, Reply, Request, RouteError};
use routemend_core::router::Malformed;
use routemend_core::testing::label;

const NEAR: Ipv4Addr = Ipv4Addr::new(10, 1, 0, 1);
const FAR: Ipv4Addr = Ipv4Addr::new(10, 1, 0, 9);

const REQUEST: [u8; 24] = [1, 0x30, 0, 3, 0, 0, 1, 2, 10, 1, 0, 9, 0, 0, 0, 7, 10, 1, 0, 1, 0x80, 0, 0, 5];
const REPLY: [u8; 20] = [2, 0x40, 0, 2, 10, 1, 0, 9, 0, 0, 0, 8, 10, 1, 0, 1, 0, 0, 0x17, 0x70];
const ERROR: [u8; 20] = [3, 0x80, 0, 2, 10, 1, 0, 9, 0, 0, 0, 9, 10, 1, 0, 1, 0xff, 0xff, 0xff, 0xff];

fn assert_pinned(message: AodvMessage, bytes: &[u8]) {
    assert_eq!(message.emit().as_slice(), bytes);
    assert_eq!(AodvMessage::parse(bytes), Ok((message, None)));
    for length in 0..bytes.len() {
        assert_eq!(AodvMessage::parse(&bytes[..length]), Err(Malformed("truncated")));
    }
}

#[test]
fn aodv_request() {
    let request = Request {
        gratuitous: true,
        destination_only: true,
        id: 258,
        destination: FAR,
        destination_number: Some(SeqNo(7)),
        originator: NEAR,
        originator_label: label(0x8000_0005, 3),
        avoid_below_db: None,
    };
    assert_pinned(AodvMessage::Request(request), &REQUEST);
    let mut unknown = REQUEST;
    (unknown[1], unknown[15]) = (0x08, 0);
    assert_pinned(
        AodvMessage::Request(Request {
            gratuitous: false,
            destination_only: false,
            destination_number: None,
            ..request
        }),
        &unknown,
    );
}

#[test]
fn aodv_reply_error_and_ack() {
    let reply = Reply {
        ack_required: true,
        destination: FAR,
        label: label(8, 2),
        originator: NEAR,
        lifetime: Duration::from_secs(6),
    };
    assert_pinned(AodvMessage::Reply(reply), &REPLY);
    assert_pinned(
        AodvMessage::Error(RouteError {
            no_delete: true,
            unreachable: vec![(FAR, SeqNo(9)), (NEAR, SeqNo(u32::MAX))],
        }),
        &ERROR,
    );
    assert_pinned(AodvMessage::ReplyAck, &[4, 0]);
}

#[test]
fn aodv_extensions() {
    let with =
        |extension: &[u8]| AodvMessage::parse(&[&REPLY, extension].concat()).map(|(_, interval)| interval);
    assert_eq!(with(&[9, 1, 0, 1, 4, 0, 0, 7, 0xd0]), Ok(Some(Duration::from_secs(2))));
    assert_eq!(with(&[128, 0]), Err(Malformed("unknown_extension")));
    assert_eq!(with(&[9, 5, 0]), Err(Malformed("truncated")));
}

#[test]
fn aodv_nonsense_is_refused() {
    let changed = |bytes: &[u8], at: usize, value| {
        AodvMessage::parse(&[&bytes[..at], &[value], &bytes[at + 1..]].concat())
    };
    assert_eq!(changed(&REQUEST, 0, 9), Err(Malformed("unknown_type")));
    assert_eq!(changed(&REQUEST, 3, 255), Err(Malformed("hop_count")));
    assert_eq!(changed(&REQUEST, 8, 224), Err(Malformed("bad_address")));
    assert_eq!(changed(&ERROR, 3, 0), Err(Malformed("no_destination")));
}

#[test]
fn prm_watermark() {
    let mark = Watermark { purpose: Purpose::Offer, destination: FAR, label: label(300, 2) };
    let bytes = [1, 10, 1, 0, 9, 251, 1, 44, 2];
    assert_eq!(mark.message().bytes.as_slice(), bytes);
    assert_eq!(Watermark::parse(&bytes), Ok(mark));
    assert_eq!(Watermark::parse(&bytes[..8]), Err(Malformed("undecodable")));
    assert_eq!(Watermark::parse(&[&bytes[..], &[0]].concat()), Err(Malformed("trailing_bytes")));
}

#[test]
fn the_messages_of_the_schemes_and_of_ira_keep_their_bytes() {
    use routemend_core::maintenance::{
        lrcn::wire as lrcn, repair::wire as repair, shortcut::wire as shortcut,
    };
    use routemend_core::parts::Trail;
    use routemend_core::protocols::ira::wire::IraMessage;

    let (destination, other) = ([10, 0, 0, 1].into(), [10, 0, 0, 2].into());
    let help = lrcn::LrcnMessage::Help(lrcn::Help {
        destination,
        previous: other,
        next: Some((other, label(300, 2))),
        margin_db: 1.0,
        trend: -2.0,
    });
    let bytes = [1, 10, 0, 0, 1, 10, 0, 0, 2, 1, 10, 0, 0, 2, 251, 1, 44, 2, 0x3f, 0x80, 0, 0, 0xc0, 0, 0, 0];
    assert_eq!((&help.message().bytes[..], lrcn::LrcnMessage::parse(&bytes)), (&bytes[..], Ok(help)));

    let stamp = shortcut::Stamp { sender: other, label: label(7, 3), is_strong: true };
    assert_eq!(shortcut::Stamp::parse(&[10, 0, 0, 2, 7, 3, 1]), Ok(stamp));

    let answer = repair::RepairMessage::Answer { destination, label: label(7, 3), trail: Trail(vec![other]) };
    assert_eq!(answer.with_ttl(1).bytes[..], [1, 10, 0, 0, 1, 7, 3, 1, 10, 0, 0, 2]);

    let beacon = IraMessage::Beacon {
        number: SeqNo(9),
        routes: vec![(destination, routemend_core::testing::unreachable(4))],
    };
    assert_eq!(beacon.message().bytes[..], [0, 9, 1, 10, 0, 0, 1, 4, 251, 255, 255]);
    // A length that promises more than any frame holds.
    assert!(IraMessage::parse(&[0, 9, 253, 127, 255, 255, 255, 255, 255, 255, 255]).is_err());
}

#[test]
fn mends_stamp_and_messages_keep_their_bytes() {
    use routemend_core::protocols::mend::wire::{
        Cost, Estimate, Manner, Mark, MendMessage, Offer, Search, SearchId, Stamp, Standing, Wait,
    };

    let standing = Standing { label: label(7, 512), cost: Cost::new(2.5) };
    let stamp = Stamp { sender: NEAR, standing, wait: Wait::new(9.0), mark: Mark::new(true, 0.1) };
    assert_eq!(Stamp::parse(&[10, 1, 0, 1, 7, 251, 2, 0, 40, 255, 11]), Ok(stamp));
    assert_eq!(Mark::new(false, 9.0), Mark::new(false, 2.54));

    let id = SearchId { origin: NEAR, serial: 3 };
    let search =
        Search { id, destination: FAR, bound: None, cost: Cost(16), hops_left: 99, manner: Manner::Thorough };
    assert_eq!(
        MendMessage::Search(search).message().bytes[..],
        [0, 10, 1, 0, 1, 3, 10, 1, 0, 9, 0, 16, 99, 2]
    );

    let to = Some((NEAR, Estimate { margin: 8, trend: -1 }));
    let offer = MendMessage::Offer(Offer { destination: FAR, standing, to, search: Some(id) });
    let bytes = [1, 10, 1, 0, 9, 7, 251, 2, 0, 40, 1, 10, 1, 0, 1, 8, 255, 1, 10, 1, 0, 1, 3];
    assert_eq!(offer.message().bytes[..], bytes);
}

#[test]
fn a_message_over_4096_bytes_is_malformed() {
    use routemend_core::parts::codec;
    // The length takes three bytes, and so does each number.
    let decodes = |count| codec::decode::<Vec<u16>>(&codec::encode(&vec![300u16; count])).is_ok();
    assert_eq!([1364, 1365].map(decodes), [true, false]);
}
