//! Relays that swallow packets.

use super::*;

/// `a` has offered a cheaper way than `b`, and neither was heard to relay.
fn with_strangers() -> Lone {
    let mut n = Lone::new('n');
    let to = Some((address('x'), Estimate::default()));
    for (from, cost) in [('a', 1.0), ('b', 2.0)] {
        n.hear(from, 9.0, MendMessage::Offer(Offer { to, ..hello(standing(256, cost)) }));
    }
    n
}

fn next_hops_of_four(n: &mut Lone, before_each: impl Fn(&mut Lone)) -> String {
    let mut next = || {
        n.run(0.2);
        before_each(n);
        n.entrust()
    };
    (0..4).filter_map(|_| next()).collect()
}

#[test]
fn a_stranger_that_swallows_two_packets_is_shunned_though_it_goes_on_offering() {
    let mut n = with_strangers();
    let offer = Offer { to: Some((address('x'), Estimate::default())), ..hello(standing(256, 1.0)) };
    assert_eq!(next_hops_of_four(&mut n, |n| n.hear('a', 9.0, MendMessage::Offer(offer))), "aabb");
    assert_eq!(n.complaints, "a");
}

#[test]
fn a_relay_is_not_blamed_if_it_is_heard_or_cannot_be_or_the_ttl_ends_there() {
    let excuses: [fn(&mut Lone); 3] = [
        |n| n.input(Input::Overheard(packet(0), frame('a', 9.0))),
        |n| n.input(two_rates()),
        |n| n.input(Input::Facts(Facts { ttl: 2, ..Facts::default() })),
    ];
    for excuse in excuses {
        let mut n = with_strangers();
        assert_eq!((next_hops_of_four(&mut n, excuse), n.complaints), ("aaaa".to_owned(), String::new()));
    }
}

#[test]
fn a_complaint_is_believed_and_passed_on_once_unless_the_relay_was_heard() {
    for (is_heard, expected, complaints) in [(false, 'b', "a"), (true, 'a', "")] {
        let mut n = with_strangers();
        if is_heard {
            n.input(Input::Overheard(packet(0), frame('a', 9.0)));
        }
        for _ in 0..2 {
            n.hear_bytes('x', STRONG, &Complaint { relay: address('a') }.message());
        }
        n.run(0.1);
        assert_eq!((n.entrust(), &n.complaints[..]), (Some(expected), complaints));
    }
}

#[test]
fn a_shunned_relay_serves_when_a_second_flood_finds_no_other() {
    let mut n = with_strangers();
    "ab".chars().for_each(|relay| n.hear_bytes('x', STRONG, &Complaint { relay: address(relay) }.message()));
    assert_eq!(n.entrust(), None);
    n.run(1.0);
    assert_eq!(n.forwarded_ids(), [1000]);
}
