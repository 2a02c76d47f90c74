//! Packets that come back from a device, and their copies.

use super::*;

fn repeat(id: u16) -> Packet {
    stamped(id, 's', standing(1024, 9.0), 0.0, Mark::new(true, 0.0))
}

#[test]
fn a_second_arrival_is_a_copy_unless_the_label_has_changed() {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    n.receive(packet(7));
    n.receive(repeat(7));
    assert_eq!((n.forwarded_ids(), &n.dropped[..]), (vec![7], &[DropReason::Duplicate][..]));
    n.hear('a', STRONG, MendMessage::Offer(hello(Standing { label: label(2, 256), cost: Cost::new(1.0) })));
    n.receive(packet(8));
    n.receive(repeat(7));
    assert_eq!(n.forwarded_ids(), [7, 8, 7]);
}

#[test]
fn a_packet_that_comes_back_keeps_its_place() {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    n.report_backlog(1);
    (0..3).for_each(|id| n.receive(packet(id)));
    n.fail('a', Some(packet(0)));
    (0..3).for_each(|_| n.report_backlog(1));
    assert_eq!(n.forwarded_ids(), [0, 0, 1, 2]);
}
