//! DYMO against draft-ietf-manet-aodvv2-16.

use routemend_core::protocols::dymo::wire::{Advert, DymoMessage, RouteError};
use routemend_core::router::{DropReason, Parameters, Router};
use routemend_core::testing::{Network, address};

fn times(network: &Network, text: &str) -> Vec<f64> {
    network
        .lines(text)
        .iter()
        .map(|line| line.split(' ').next().unwrap().parse::<f64>().unwrap().round())
        .collect()
}

#[test]
fn messages_have_the_drafts_bytes() {
    let advert =
        Advert { originator: address('a'), target: address('d'), number: 258, hops: 3, hop_limit: 17 };
    let ends: &[u8] = &[0, 0, 2, 0x80, 3, 10, 0, 0, 97, 100];
    let roles: &[u8] = &[131, 0x34, 0, 1, 2, 0, 1];
    let error = RouteError { source: Some(address('d')), unreachable: vec![(address('a'), Some(7))] };
    let cases: [(DymoMessage, &[&[u8]]); 5] = [
        (
            DymoMessage::Request(advert, None),
            &[
                &[0, 224, 0x43, 0, 36, 17],
                ends,
                &[0, 19, 129, 0xd0, 1, 0, 1, 3, 130, 0x50, 0, 2, 1, 2],
                roles,
            ],
        ),
        (
            DymoMessage::Reply(advert),
            &[
                &[0, 225, 0x43, 0, 36, 17],
                ends,
                &[0, 19, 129, 0xd0, 1, 1, 1, 3, 130, 0x50, 1, 2, 1, 2],
                roles,
            ],
        ),
        (
            DymoMessage::Error(error),
            &[
                &[0, 226, 3, 0, 33],
                ends,
                &[0, 17, 129, 0xc0, 1, 0, 130, 0x50, 0, 2, 0, 7, 131, 0x34, 0, 1, 2, 2, 3],
            ],
        ),
        (DymoMessage::AckRequest, &[&[0, 227, 3, 0, 8, 0, 2, 128, 0]]),
        (DymoMessage::Ack, &[&[0, 227, 3, 0, 6, 0, 0]]),
    ];
    for (message, parts) in cases {
        assert_eq!(message.message(false).bytes[..], parts.concat());
        assert_eq!(DymoMessage::parse(&parts.concat()), Ok(vec![message]));
    }
}

#[test]
fn only_the_target_answers_and_a_break_is_broadcast() {
    let mut network = Network::new("dymo", "abcd xb", &[]);
    assert!(network.probe('a', 'd', 1.0).delivered && network.probe('x', 'd', 1.0).delivered);
    assert_eq!(network.count("d control type=rrep"), 2);
    network.trace.clear();
    network.cut("cd");
    network.probe('a', 'd', 1.0);
    assert_eq!(
        ['c', 'b', 'a'].map(|node| network.count(&format!("{node} control type=rerr to=all"))),
        [1; 3]
    );
    assert_eq!(network.next_hops('a', 'd'), "");
}

#[test]
fn the_loss_of_an_idle_route_is_told_only_to_a_packet() {
    let mut network = Network::new("dymo", "abcd ce", &[]);
    network.probe('a', 'd', 6.0);
    network.cut("cd");
    network.probe('c', 'e', 1.0);
    network.inject('d', 'c', &DymoMessage::AckRequest.message(false));
    network.run(1.0);
    assert_eq!((network.count("c route_lost dst=d"), network.count("rerr")), (1, 0));
    assert_eq!(network.probe('a', 'd', 1.0).dropped, Some(DropReason::NoRoute));
    assert_eq!(
        ["c control type=rerr to=b", "b control type=rerr to=a"].map(|text| network.count(text)),
        [1, 1]
    );
}

#[test]
fn a_search_backs_off_and_then_pauses() {
    let mut network = Network::new("dymo", "ab", &[]);
    assert_eq!(network.probe('a', 'z', 15.0).dropped, Some(DropReason::DiscoveryFailed));
    network.probe('a', 'z', 10.0);
    assert_eq!(times(&network, "a control type=rreq"), [0.0, 2.0, 6.0, 24.0]);
}

#[test]
fn a_request_travels_no_further_than_its_limit() {
    let reaches =
        |limit| Network::new("dymo", "abcd", &[("dymo.max_hop_count", limit)]).probe('a', 'd', 1.0).delivered;
    assert_eq!([reaches(2.0), reaches(3.0)], [false, true]);
}

#[test]
fn a_copy_is_passed_on_only_if_it_came_a_shorter_way() {
    let mut network = Network::new("dymo", "ab", &[]);
    let request = |hops| {
        DymoMessage::Request(
            Advert { originator: address('o'), target: address('t'), number: 5, hops, hop_limit: 2 },
            None,
        )
        .message(false)
    };
    [('x', 3), ('y', 3), ('z', 2), ('y', 4)]
        .into_iter()
        .for_each(|(from, hops)| network.inject(from, 'b', &request(hops)));
    network.run(0.1);
    assert_eq!((network.count("b control type=rreq"), network.next_hops('b', 'o').as_str()), (2, "z"));
}

#[test]
fn numbers_skip_zero_when_they_wrap() {
    let mut network = Network::new("dymo", "abd axd", &[("dymo.first_sequence_number", 65_534.0)]);
    let first = network.probe('a', 'd', 1.0).path;
    network.cut(&first[..2]);
    assert!(network.probe('a', 'd', 1.0).delivered);
    assert_eq!(
        ["label=65535/0", "label=1/0"].map(|label| network.count(&format!("origin=a {label}"))),
        [1, 1]
    );
}

#[test]
fn a_target_that_has_lost_its_number_is_believed_again() {
    let mut network = Network::new("dymo", "abd", &[("dymo.first_sequence_number", 500.0)]);
    network.probe('a', 'd', 1.0);
    network.cut("bd");
    network.probe('a', 'd', 1.0);
    network.join("bd");
    network.replace('d', Router::new(&"dymo".parse().unwrap(), &Parameters::default(), 1));
    assert!(network.probe('a', 'd', 1.0).delivered);
}

#[test]
fn without_feedback_acknowledgements_find_one_way_links_and_breaks() {
    let mut network = Network::build("dymo", "ad abd axyd", &[], false, 1);
    network.cut_one_way('d', 'a');
    assert_eq!(network.stream('a', 'd', 5).pop().unwrap().path, "abd");
    network.cut("bd");
    assert_eq!(network.stream('a', 'd', 8).pop().unwrap().path, "axyd");
}
