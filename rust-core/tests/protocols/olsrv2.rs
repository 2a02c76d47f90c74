//! OLSRv2 against RFC 6130 and RFC 7181.

use std::collections::BTreeMap;
use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;
use routemend_core::parts::rfc5444::{self, Packet};
use routemend_core::protocols::olsrv2::wire::{
    Advertised, Hello, Listing, Metric, Metrics, Roles, Status, Tc,
};
use routemend_core::router::{DropReason, Input, Message, MessageKind, Output, Parameters, Router};
use routemend_core::testing::{Network, address};

fn settled(links: &str, settings: &[(&str, f64)]) -> Network {
    let mut network = Network::new("olsrv2", links, settings);
    network.run(30.0);
    network.trace.clear();
    network
}

fn distance(network: &Network, from: char, to: char) -> Option<u16> {
    Some(network.route(from, to)?.next_hops[0].distance)
}

fn tc(originator: char, version: u16, links: &str) -> Tc {
    let link =
        |node| Advertised { address: address(node), is_originator: true, metric: Some(Metric::new(1024)) };
    let validity = Duration::from_secs(15);
    Tc {
        originator: address(originator),
        validity,
        version,
        is_complete: true,
        links: links.chars().map(link).collect(),
    }
}

fn flooded(tc: &Tc, number: u16) -> Message {
    let bytes = rfc5444::packet([&tc.emit(Duration::from_secs(5), number, 255)]);
    Message { kind: MessageKind::maintenance("tc"), port: rfc5444::PORT, ttl: 1, bytes }
}

#[test]
fn a_metric_has_the_rfcs_range_and_rounds_up() {
    let costs = [0, 1, 256, 257, 1024, 1025, 16_776_960, u32::MAX];
    assert_eq!(
        costs.map(|cost| Metric::new(cost).cost()),
        [1, 1, 256, 258, 1024, 1028, 16_776_960, 16_776_960]
    );
}

#[test]
fn a_hello_and_a_tc_have_the_rfcs_bytes() {
    let (near, far) = (Some(Metric::new(1)), Some(Metric::new(1024)));
    let listing = Listing {
        address: address('b'),
        link: Some(Status::Symmetric),
        neighbour: None,
        metrics: Metrics { link_in: near, link_out: far, neighbour_in: near, neighbour_out: far },
        is_relay: Roles { flooding: false, routing: true },
    };
    let hello = Hello {
        originator: address('a'),
        validity: Duration::from_secs(6),
        willingness: Roles { flooding: 3, routing: 7 },
        this_interface: vec![address('a')],
        other_interfaces: Vec::new(),
        listings: vec![listing],
    };
    let parts: [&[u8]; 5] = [
        &[0, 0, 0x83, 0, 59, 10, 0, 0, 97],
        &[0, 12, 0, 0x10, 1, 88, 1, 0x10, 1, 100, 7, 0x10, 1, 0x37],
        &[2, 0x80, 3, 10, 0, 0, 97, 98],
        &[0, 27, 2, 0x50, 0, 1, 0, 3, 0x50, 1, 1, 1],
        &[7, 0x50, 1, 2, 0xa0, 0, 7, 0x50, 1, 2, 0x52, 0x3f, 8, 0x50, 1, 1, 2],
    ];
    let bytes = parts.concat();
    assert_eq!(rfc5444::packet([&hello.emit(Duration::from_secs(2))])[..], bytes);
    assert_eq!(
        Hello::read(Packet::parse(&bytes).unwrap().messages[0].open().unwrap(), address('a')),
        Ok(hello)
    );

    let parts: [&[u8]; 3] = [
        &[0, 1, 0xf3, 0, 44, 10, 0, 0, 97, 255, 0, 0, 9],
        &[0, 13, 0, 0x10, 1, 98, 1, 0x10, 1, 111, 8, 0x10, 2, 1, 2],
        &[1, 0, 10, 0, 0, 98, 0, 9, 7, 0x10, 2, 0x12, 0x3f, 9, 0x10, 1, 3],
    ];
    let bytes = parts.concat();
    assert_eq!(flooded(&tc('a', 258, "b"), 9).bytes[..], bytes);
    assert_eq!(Tc::read(Packet::parse(&bytes).unwrap().messages[0].open().unwrap()), Ok(tc('a', 258, "b")));
}

#[test]
fn only_relays_advertise_and_pass_floods_on() {
    // x and y hear b and c, and add nothing.
    let mut network = settled("abcd bxc byc", &[]);
    network.run(20.0);
    let sends_tcs =
        |node| network.lines(&format!(" {node} control")).iter().any(|line| line.contains("tcs="));
    assert_eq!(['a', 'b', 'c', 'd', 'x', 'y'].map(sends_tcs), [false, true, true, false, false, false]);
    assert_eq!(network.probe('a', 'd', 0.1).path, "abcd");
}

#[test]
fn a_link_that_works_one_way_is_not_used() {
    let mut network = settled("abc ac", &[]);
    network.cut_one_way('a', 'c');
    network.run(15.0);
    assert_eq!([network.probe('a', 'c', 0.1).path, network.probe('c', 'a', 0.1).path], ["abc", "cba"]);
}

#[test]
fn an_unwilling_node_relays_nothing() {
    let mut network = settled("abc axyc", &[]);
    let mut parameters = Parameters::default();
    parameters.set("olsrv2.routing_willingness", 0.0).unwrap();
    network.replace('b', Router::new(&"olsrv2".parse().unwrap(), &parameters, 1));
    network.run(40.0);
    assert_eq!([network.probe('a', 'c', 0.1).path, network.probe('a', 'b', 0.1).path], ["axyc", "ab"]);
}

#[test]
fn by_airtime_each_direction_avoids_its_own_poor_link() {
    let paths = |airtime| {
        let mut network = Network::new("olsrv2", "sabd sd", &[("olsrv2.airtime", airtime)]);
        network.set_margin_one_way('s', 'd', 0.01);
        network.run(40.0);
        [network.probe('s', 'd', 0.1).path, network.probe('d', 's', 0.1).path]
    };
    assert_eq!([paths(0.0), paths(1.0)], [["sd", "ds"], ["sabd", "ds"]]);
}

#[test]
fn with_feedback_a_break_costs_no_packet_and_without_it_a_hellos_validity() {
    let lost = |feedback| {
        let mut network = settled("abc ac", &[("olsrv2.link_feedback", feedback)]);
        network.cut("ac");
        network
            .stream('a', 'c', 10)
            .iter()
            .filter(|journey| journey.dropped == Some(DropReason::LinkBreak))
            .count()
    };
    assert_eq!(lost(1.0), 0);
    assert!((16..=24).contains(&lost(0.0)));
}

#[test]
fn a_loop_forms_after_a_break_and_ends_with_the_next_hello() {
    // The way from b to d is through a, and a's other way is through b.
    let mut network = settled("adxyba", &[]);
    assert!(network.router('a').may_loop());
    network.cut("ad");
    assert!(network.probe('a', 'd', 0.01).path.starts_with("abab"));
    network.run(1.0);
    assert_eq!(network.probe('a', 'd', 0.1).path, "abyxd");
}

#[test]
fn an_older_tc_is_ignored_and_a_complete_one_withdraws_what_it_omits() {
    let mut network = settled("abc", &[]);
    let mut hear = |tc: Tc, number| {
        network.inject('b', 'a', &flooded(&tc, number));
        "xyz".chars().filter(|&node| distance(&network, 'a', node) == Some(3)).collect::<String>()
    };
    assert_eq!(hear(tc('c', u16::MAX, "x"), 1), "x");
    assert_eq!(hear(tc('c', u16::MAX - 1, "y"), 2), "x");
    assert_eq!(hear(Tc { is_complete: false, ..tc('c', 0, "y") }, 3), "xy");
    assert_eq!(hear(tc('c', 1, "z"), 3), "xy");
    assert_eq!(hear(tc('c', 1, "z"), 4), "z");
    assert_eq!(network.probe('a', 'z', 15.1).path, "ab");
    assert_eq!(network.probe('a', 'z', 0.1).path, "a");
}

fn shortest_distances(links: &[(char, char)], from: char) -> BTreeMap<char, u16> {
    let mut distances = BTreeMap::from([(from, 0)]);
    for hops in 0..NODES.len() as u16 {
        for (near, far) in links.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            if distances.get(&near) == Some(&hops) {
                distances.entry(far).or_insert(hops + 1);
            }
        }
    }
    distances
}

const NODES: &str = "abcdefghijkl";

proptest! {
    #![proptest_config(crate::properties::config())]

    /// The network has other links first, so this also shows that loops end.
    #[test]
    fn in_a_still_network_routes_are_shortest_paths(
        [before, links] in [(); 2].map(|()| vec((proptest::char::range('a', 'l'), proptest::char::range('a', 'l')), 8..24)),
        seed in any::<u64>(),
    ) {
        let text = |links: &[(char, char)]| links.iter().map(|(a, b)| format!("{a}{b} ")).collect::<String>();
        let all: String = NODES.chars().flat_map(|node| [node, ' ']).collect();
        let mut network = Network::build("olsrv2", &(all + &text(&before)), &[], true, seed);
        network.run(15.0);
        network.cut(&text(&before));
        network.join(&text(&links));
        NODES.chars().skip(1).for_each(|node| _ = network.send(node, 'a'));
        network.run(45.0);
        for from in NODES.chars() {
            let distances = shortest_distances(&links, from);
            for to in NODES.chars().filter(|&to| to != from) {
                let journey = network.probe(from, to, 0.02);
                prop_assert_eq!(journey.delivered.then(|| journey.path.len() as u16 - 1), distances.get(&to).copied());
            }
        }
    }
}

#[test]
fn packets_are_numbered_one_by_one() {
    let mut network = settled("ab", &[]);
    let router = network.routers.get_mut(&'a').unwrap();
    let mut numbers = Vec::new();
    while numbers.len() < 3 {
        router.handle(router.deadline().unwrap(), Input::Wake);
        numbers.extend(std::iter::from_fn(|| router.poll()).filter_map(|output| match output {
            Output::Send(message, _) => Packet::parse(&message.bytes).unwrap().number.or(Some(0)),
            _ => None,
        }));
    }
    assert_eq!(numbers[1..], [numbers[0] + 1, numbers[0] + 2]);
}
