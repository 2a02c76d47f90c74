//! Bursts, the backlog and overload.

use super::*;

#[test]
fn held_packets_leave_at_once_if_young_and_else_as_fast_as_the_route_takes_them() {
    let mut n = Lone::new('n');
    (0..10).for_each(|id| n.receive(packet(id)));
    n.run(0.2);
    (10..40).for_each(|id| n.receive(packet(id)));
    n.hear('d', STRONG, MendMessage::Offer(hello(standing(0, 0.0))));
    assert_eq!(n.forwarded_ids(), Vec::from_iter(10..40));
    // A packet takes 2.81 ms at the rate that is assumed.
    let sent = [0.01, 0.02].map(|seconds| {
        n.run(seconds);
        n.forwarded.len() - 30
    });
    assert_eq!((sent, &n.forwarded_ids()[30..]), ([4, 10], &Vec::from_iter(0..10)[..]));
}

/// `s` gets 200 packets a second for a route of 5 hops, while its next hop stamps this delay on a flow from `other`.
fn offer_load(s: &mut Lone, other: char, wait: f32, protocol: u8, packets: std::ops::Range<u16>) {
    for id in packets {
        let next_hop = stamped(0, 'a', standing(256, 4.0), wait, Mark::new(false, 0.0));
        s.input(Input::Overheard(Packet { source: address(other), ..next_hop }, frame('a', STRONG)));
        s.input(Input::Overheard(Packet { source: address('x'), ..packet(0) }, frame('a', STRONG)));
        s.input(Input::Data(Packet { protocol, ..packet(id) }, Arrival::Local));
        s.run(0.005);
    }
}

#[test]
fn a_source_yields_only_to_a_lasting_delay_of_other_flows() {
    let sent =
        [('x', 0.0, 400), ('s', 0.5, 400), ('x', 0.5, 9), ('x', 0.5, 400)].map(|(other, wait, packets)| {
            let mut s = Lone::new('s');
            offer_load(&mut s, other, wait, 17, 0..packets);
            s.forwarded.len()
        });
    // The last has 9 packets before overload is known, and then one in 150 ms.
    assert!(sent[..3] == [400, 400, 9] && (22..=24).contains(&sent[3]), "{sent:?}");
}

#[test]
fn tcp_yields_to_a_delay_at_once() {
    let sent = [17, 6].map(|protocol| {
        let mut s = Lone::new('s');
        offer_load(&mut s, 'x', 0.5, protocol, 0..9);
        s.forwarded.len()
    });
    assert_eq!(sent, [9, 3]);
}

#[test]
fn what_a_source_held_back_follows_once_the_air_has_room_unless_it_is_tcp() {
    for (protocol, is_whole) in [(17, true), (6, false)] {
        let mut s = Lone::new('s');
        offer_load(&mut s, 'x', 0.5, protocol, 0..200);
        offer_load(&mut s, 'x', 0.0, protocol, 200..1600);
        assert_eq!((s.forwarded.len() + s.dropped.len(), s.dropped.is_empty()), (1600, is_whole));
    }
}

#[test]
fn under_lasting_overload_what_was_held_back_is_dropped() {
    let mut s = Lone::new('s');
    offer_load(&mut s, 'x', 0.5, 17, 0..4000);
    assert_eq!(s.dropped, []);
    offer_load(&mut s, 'x', 0.5, 17, 4000..4500);
    assert!(s.dropped.len() > 200 && s.dropped.iter().all(|&reason| reason == DropReason::Congestion));
}

#[test]
fn a_price_travels_upstream_and_ends_with_time_or_with_the_next_hop() {
    let price_after = |change: fn(&mut Lone)| {
        let mut n = Lone::new('n');
        n.meet('a', 1.0);
        n.next_hop();
        n.run(0.5);
        let next_hop = stamped(0, 'a', standing(256, 1.0), 0.0, Mark::new(false, 0.4));
        n.input(Input::Overheard(next_hop, frame('a', STRONG)));
        change(&mut n);
        n.next_hop();
        Stamp::parse(&n.forwarded[1].0.header).unwrap().mark
    };
    let changes: [fn(&mut Lone); 3] = [|_| (), |n| n.run(1.6), |n| n.meet('b', 0.5)];
    assert_eq!(changes.map(price_after), [0.4, 0.0, 0.0].map(|price| Mark::new(false, price)));
}

#[test]
fn a_burst_that_waits_long_for_a_busy_device_arrives_whole() {
    let mut n = Lone::new('n');
    n.input(Input::Signal(frame('d', STRONG)));
    n.report_backlog(2);
    (0..100).for_each(|id| n.receive(packet(id)));
    n.run(1.5);
    for _ in 0..200 {
        n.report_backlog(0);
        n.run(0.002);
    }
    assert_eq!((n.forwarded.len(), n.dropped.len()), (100, 0));
}
