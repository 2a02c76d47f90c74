//! Which neighbour gets a packet, and when a node offers itself.

use super::*;

#[test]
fn the_second_unanswered_failure_breaks_a_link_until_it_is_heard() {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    let hops = [(); 2].map(|()| {
        n.fail('a', None);
        n.entrust()
    });
    assert_eq!(hops, [Some('a'), None]);
    n.input(Input::Signal(frame('a', STRONG)));
    assert_eq!(n.next_hop(), Some('a'));
}

#[test]
fn two_quick_hops_beat_a_slow_one() {
    for (margin, expected) in [(STRONG, 'd'), (8.0, 'a')] {
        let mut n = Lone::new('n');
        n.input(two_rates());
        n.meet('a', 1.0);
        n.input(Input::Signal(frame('d', margin)));
        assert_eq!(n.next_hop(), Some(expected));
    }
}

#[test]
fn a_neighbour_with_more_power_is_used_only_if_it_can_hear_this_node() {
    for (own_dbm, expected, passed) in [(20.0, 'a', 1), (14.0, 'b', 0)] {
        let mut n = Lone::new('n');
        n.input(Input::Power { interface: 1, dbm: own_dbm });
        let mut hear_loud = |message: MendMessage| {
            let bytes = with_power(message.message().bytes, Some(Power::new(20.0)));
            n.hear_bytes('a', 4.0, &Message { bytes, ..message.message() });
        };
        hear_loud(MendMessage::Offer(hello(standing(256, 1.0))));
        hear_loud(search('s', 1.0, Manner::Thorough));
        n.meet('b', 3.0);
        assert_eq!(n.next_hop(), Some(expected));
        n.run(1.0);
        assert_eq!(n.count("mend_search"), passed);
    }
}

#[test]
fn a_link_that_works_one_way_only_rests_for_two_seconds() {
    let mut n = Lone::new('n');
    for _ in 0..10 {
        n.meet('a', 1.0);
        n.fail('a', None);
    }
    let hops = [1.9, 0.2].map(|seconds| {
        n.run(seconds);
        n.meet('a', 1.0);
        n.next_hop()
    });
    assert_eq!(hops, [None, Some('a')]);
}

#[test]
fn an_interface_that_is_down_forgets_its_links_and_learns_none() {
    let mut n = Lone::new('n');
    n.meet('b', 1.0);
    n.input(Input::InterfaceDown(1));
    n.input(Input::Overheard(
        stamped(0, 'a', standing(256, 1.0), 0.0, Mark::new(false, 0.0)),
        frame('a', STRONG),
    ));
    n.input(Input::Signal(frame('d', STRONG)));
    n.bring_up(1);
    assert_eq!(n.next_hop(), None);
}

#[test]
fn a_destination_that_states_a_rank_has_lost_the_address() {
    let mut n = Lone::new('n');
    n.hear('a', STRONG, MendMessage::Offer(hello(standing(0, 0.0))));
    n.meet('b', 1.0);
    n.hear('a', STRONG, MendMessage::Offer(hello(standing(512, 2.0))));
    assert_eq!(n.next_hop(), Some('b'));
}

/// `n`, whose next hop costs 1, overhears `s` at this cost.
fn listener(cost: f32) -> Lone {
    let mut n = Lone::new('n');
    n.meet('a', 1.0);
    n.input(Input::Overheard(
        stamped(0, 's', standing(1024, cost), 0.0, Mark::new(false, 0.0)),
        frame('s', STRONG),
    ));
    n
}

#[test]
fn a_listener_keeps_quiet_after_a_rival_that_it_cannot_beat() {
    for (asker, rival, offers) in [('s', 2.0, 0), ('s', 3.0, 1), ('x', 2.0, 1)] {
        let mut n = listener(5.0);
        let to = Some((address(asker), Estimate::default()));
        n.hear('b', STRONG, MendMessage::Offer(Offer { to, ..hello(standing(900, rival)) }));
        n.run(1.0);
        assert_eq!(n.count("mend_offer"), offers);
    }
}

#[test]
fn a_shunned_rival_silences_nobody() {
    let mut n = listener(5.0);
    n.hear_bytes('s', STRONG, &Complaint { relay: address('b') }.message());
    let to = Some((address('s'), Estimate::default()));
    n.hear('b', STRONG, MendMessage::Offer(Offer { to, ..hello(standing(900, 2.0)) }));
    n.run(1.0);
    assert_eq!(n.count("mend_offer"), 1);
}

#[test]
fn a_relay_to_another_interface_says_hello_since_nobody_overhears_it() {
    for (next_hop, hellos) in [('a', 0), (FAR_SIDE, 4)] {
        let mut n = Lone::new('n');
        n.bring_up(2);
        for _ in 0..12 {
            n.meet(next_hop, 1.0);
            assert_eq!(n.next_hop(), Some(next_hop));
            n.run(0.25);
        }
        assert_eq!(n.count("mend_hello"), hellos);
    }
}

#[test]
fn after_a_break_a_neighbour_that_has_been_silent_waits_until_it_answers() {
    for (silence, expected) in [(0.05, Some('b')), (1.0, None)] {
        let mut n = Lone::new('n');
        n.meet('a', 1.0);
        n.meet('b', 2.0);
        n.run(silence);
        (0..2).for_each(|_| n.fail('a', None));
        assert_eq!(n.entrust(), expected);
        n.meet('b', 2.0);
        assert_eq!(n.forwarded.last().unwrap().1, 'b');
    }
}

#[test]
fn a_destination_says_hello_once() {
    let mut d = Lone::new('d');
    for id in 0..12 {
        d.input(Input::Delivered(packet(id), frame('a', STRONG)));
        d.run(0.25);
    }
    assert_eq!(d.count("mend_hello"), 1);
}
