//! Readings of RFC 3561 that loop. The network itself fails a test at the first cycle.
//!
//! Each case runs twice: with the destination at number 5, and with numbers that cross 2^32.

use std::time::Duration;

use routemend_core::parts::SeqNo;
use routemend_core::protocols::aodv::wire::{AodvMessage, Reply, Request, RouteError};
use routemend_core::router::{Message, Parameters, Router};
use routemend_core::testing::{Network, address, label, unreachable};

/// Gives the test a network with a route from a to d, and d's number.
fn on_route(links: &str, test: impl Fn(&mut Network, u32)) {
    for number in [5, u32::MAX] {
        let mut network = Network::new("aodv", links, &[("aodv.first_sequence_number", number.into())]);
        assert!(network.probe('a', 'd', 1.0).delivered);
        network.muted.insert(('b', "rerr"));
        test(&mut network, number);
    }
}

fn reply(destination: char, number: u32, hops: u16, originator: char) -> Message {
    let lifetime = Duration::from_secs(3);
    let reply = Reply {
        ack_required: false,
        destination: address(destination),
        label: label(number, hops),
        originator: address(originator),
        lifetime,
    };
    AodvMessage::Reply(reply).with_ttl(1)
}

fn error(destination: char, number: u32) -> Message {
    AodvMessage::Error(RouteError {
        no_delete: false,
        unreachable: vec![(address(destination), SeqNo(number))],
    })
    .with_ttl(1)
}

fn assert_b_asks_for_more_than_a_has(network: &mut Network, number: u32) {
    network.trace.clear();
    assert!(!network.probe('b', 'd', 0.2).delivered);
    assert_eq!(network.label('a', 'd'), Some(label(number, 2)));
    assert!(network.lines("b control type=rreq")[0].contains(&format!("wants={} ", number.wrapping_add(1))));
    assert_eq!(network.count("type=rrep"), 0);
}

#[test]
fn l1_a_break_raises_the_number_asked_for() {
    on_route("abd", |network, number| {
        network.cut("bd");
        assert_b_asks_for_more_than_a_has(network, number);
    });
}

#[test]
fn l2_the_number_outlives_the_route() {
    on_route("abd", |network, number| {
        network.cut("bd");
        network.stream('a', 'd', 60);
        assert_b_asks_for_more_than_a_has(network, number);
    });
}

#[test]
fn l3_a_late_error_or_one_from_upstream_is_ignored() {
    on_route("abcd", |network, number| {
        network.inject('c', 'b', &error('d', number));
        network.inject('a', 'b', &error('d', number.wrapping_add(3)));
        assert_eq!(network.label('b', 'd'), Some(label(number, 2)));
        assert_eq!(network.next_hops('b', 'd'), "c");
    });
}

#[test]
fn a_repeated_error_with_an_old_number_counts_as_a_break() {
    on_route("abcd", |network, number| {
        network.inject('c', 'b', &error('d', number));
        network.inject('c', 'b', &error('d', number));
        assert_eq!(network.label('b', 'd'), Some(unreachable(number.wrapping_add(1))));
    });
}

#[test]
fn an_error_from_a_next_hop_that_knows_no_number_counts_as_a_break() {
    on_route("abcd", |network, number| {
        network.inject('c', 'b', &error('d', 0));
        assert_eq!(network.label('b', 'd'), Some(unreachable(number.wrapping_add(1))));
    });
}

#[test]
fn l4_a_late_hello_does_not_lower_the_number() {
    on_route("abd", |network, number| {
        network.inject('d', 'b', &reply('d', number - 1, 0, 'd'));
        assert_eq!(network.label('b', 'd'), Some(label(number, 1)));
        network.cut("bd");
        assert_b_asks_for_more_than_a_has(network, number);
    });
}

#[test]
fn l5_an_old_request_does_not_turn_the_reverse_route() {
    for number in [5, u32::MAX] {
        let request = |id, originator_label| {
            let (destination, originator) = (address('z'), address('o'));
            let request = Request {
                gratuitous: false,
                destination_only: false,
                id,
                destination,
                destination_number: None,
                originator,
                originator_label,
                avoid_below_db: None,
            };
            AodvMessage::Request(request).with_ttl(5)
        };
        let mut network = Network::new("aodv", "oxy", &[]);
        network.inject('o', 'x', &request(2, label(number.wrapping_add(1), 0)));
        network.run(0.1);
        network.inject('y', 'x', &request(1, label(number, 1)));
        assert_eq!(network.label('x', 'o'), Some(label(number.wrapping_add(1), 1)));
        assert_eq!((network.next_hops('x', 'o'), network.next_hops('y', 'o')), ("o".into(), "x".into()));
    }
}

#[test]
fn l6_a_destination_stores_no_route_to_itself() {
    on_route("adx", |network, number| {
        network.trace.clear();
        network.inject('x', 'd', &reply('d', number, 1, 'a'));
        assert_eq!((network.route('d', 'd'), network.count("control")), (None, 0));
    });
}

#[test]
fn a_reply_that_improves_nothing_is_passed_on() {
    on_route("abcd", |network, number| {
        network.trace.clear();
        network.inject('c', 'b', &reply('d', number, 4, 'a'));
        assert_eq!(
            network.count(&format!("b control type=rrep to=a ttl=35 bytes=20 dst=d label={number}/2")),
            1
        );
    });
}

#[test]
fn an_error_with_no_number_is_a_break_and_moves_no_label_across_the_wrap() {
    let number = 3_000_000_000;
    let mut network = Network::new("aodv", "abd", &[("aodv.first_sequence_number", number.into())]);
    network.probe('a', 'd', 1.0);
    network.inject('b', 'a', &error('d', 0));
    assert_eq!(network.label('a', 'd'), Some(unreachable(number + 1)));
}

#[test]
fn a_reply_that_improves_nothing_goes_on_even_to_the_next_hop() {
    let mut network = Network::new("aodv", "xbd sb", &[]);
    network.probe('x', 'd', 1.0);
    network.inject('b', 'x', &reply('s', 1, 1, 'x'));
    network.trace.clear();
    network.inject('y', 'x', &reply('d', 0, 4, 's'));
    assert_eq!(
        network.count("x control type=rrep to=b ttl=35 bytes=20 dst=d label=0/2"),
        1,
        "{}",
        network.text()
    );
}

/// The rule needs labels never to be forgotten. b asks with none, and s answers with its route through b.
#[test]
#[should_panic(expected = "a loop through b towards d")]
fn a_node_that_loses_its_state_can_close_a_loop() {
    let mut network = Network::new("aodv", "sabd", &[]);
    network.probe('s', 'd', 1.0);
    network.cut("bd");
    network.join("sb");
    network.replace('b', Router::new(&"aodv".parse().unwrap(), &Parameters::default(), 1));
    network.probe('b', 'd', 1.0);
}
