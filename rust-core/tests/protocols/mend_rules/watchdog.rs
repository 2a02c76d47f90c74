//! Relays that swallow packets.

use routemend_core::link::Transmission;

use super::*;

/// `a` has offered a cheaper way than `b`, and neither was heard to relay.
fn with_strangers() -> Lone {
    let mut n = Lone::new('n');
    offer_again(&mut n);
    n
}

fn offer_again(n: &mut Lone) {
    let to = Some((address('x'), Estimate::default()));
    for (from, cost) in [('a', 1.0), ('b', 2.0)] {
        n.hear(from, 9.0, MendMessage::Offer(Offer { to, ..hello(standing(256, cost)) }));
    }
}

/// The next hops of some packets, 200 ms apart. Each is acknowledged, and overheard if `is_heard` says so of its place.
fn next_hops(n: &mut Lone, count: u16, before_each: fn(&mut Lone), is_heard: fn(u16) -> bool) -> String {
    let mut next = |place| {
        n.run(0.2);
        offer_again(n);
        before_each(n);
        let before = n.forwarded.len();
        n.entrust();
        while n.forwarded.len() == before {
            n.run(0.001);
        }
        let &(_, to) = n.forwarded.last()?;
        n.input(Input::Acknowledged { by: neighbour(to), bytes: 540 });
        if is_heard(place) {
            n.input(Input::Overheard(packet(*n.forwarded_ids().last()?), frame(to, 9.0)));
        }
        Some(to)
    };
    (0..count).filter_map(&mut next).collect()
}

fn complain(n: &mut Lone, relay: char) {
    n.hear_bytes('x', STRONG, &Message { ttl: 2, ..Complaint { relay: address(relay) }.message() });
}

#[test]
fn a_stranger_that_swallows_two_packets_is_shunned_though_it_goes_on_offering() {
    let mut n = with_strangers();
    assert_eq!((next_hops(&mut n, 4, |_| (), |_| false), n.complaints), ("aabb".to_owned(), "a".to_owned()));
}

#[test]
fn a_relay_that_passes_on_half_is_found_and_one_that_is_seldom_missed_is_not() {
    let mut n = with_strangers();
    assert_eq!(next_hops(&mut n, 14, |_| (), |place| place % 2 == 0), "aaaaaaaaaaaabb");
    let mut n = with_strangers();
    assert_eq!(next_hops(&mut n, 100, |_| (), |place| place % 8 != 7), "a".repeat(100));
}

#[test]
fn a_relay_is_not_blamed_if_it_cannot_be_heard_or_says_so_or_the_ttl_ends_there() {
    let excuses: [fn(&mut Lone); 3] = [
        |n| n.input(two_rates()),
        |n| n.meet('a', 1.0),
        |n| n.input(Input::Facts(Facts { ttl: 2, ..Facts::default() })),
    ];
    for excuse in excuses {
        let mut n = with_strangers();
        assert_eq!(
            (next_hops(&mut n, 6, excuse, |_| false), n.complaints),
            ("aaaaaa".to_owned(), String::new())
        );
    }
}

#[test]
fn a_relay_that_may_send_too_fast_to_be_heard_is_avoided_for_a_while_with_no_complaint() {
    let mut n = with_strangers();
    let ways = next_hops(&mut n, 12, |n| n.input(two_rates()), |_| false);
    assert_eq!((&ways[..], &n.complaints[..]), ("aaaaaaaaabbb", ""));
}

#[test]
fn a_complaint_is_believed_and_passed_on_once_unless_the_relay_has_just_proved_itself() {
    for (heard, expected, complaints) in [(7, 'b', "a"), (8, 'a', "")] {
        let mut n = with_strangers();
        next_hops(&mut n, heard, |_| (), |_| true);
        (0..2).for_each(|_| complain(&mut n, 'a'));
        n.run(0.1);
        assert_eq!((n.entrust(), &n.complaints[..]), (Some(expected), complaints));
    }
}

#[test]
fn a_shunned_relay_serves_when_a_second_flood_finds_no_other_unless_it_passes_on_nothing() {
    for (was_heard, forwarded) in [(true, &[1000][..]), (false, &[])] {
        let mut n = with_strangers();
        if was_heard {
            n.input(Input::Overheard(packet(0), frame('a', 9.0)));
        }
        "ab".chars().for_each(|relay| complain(&mut n, relay));
        assert_eq!(n.entrust(), None);
        n.run(1.0);
        assert_eq!(n.forwarded_ids(), forwarded);
    }
}

#[test]
fn a_burst_hides_its_relay_for_a_while_and_not_for_good() {
    let (mut n, airtime) = (with_strangers(), Duration::from_millis(1));
    let mut burst = |packets| {
        offer_again(&mut n);
        for _ in 0..packets {
            n.entrust();
            n.input(Input::Sent(Transmission { to: neighbour('a'), bits_per_second: 6e6, airtime }));
            n.run(0.001);
            n.input(Input::Acknowledged { by: neighbour('a'), bytes: 540 });
        }
        n.complaints.clone()
    };
    assert_eq!([burst(500), burst(1000)], ["", "a"]);
}
