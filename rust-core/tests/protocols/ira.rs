//! IRA against the sections of its paper.

use routemend_core::parts::Trail;
use routemend_core::protocols::ira::wire::{IraMessage, Reply};
use routemend_core::protocols::ira::{PLAIN_TOS, PRIORITY_TOS};
use routemend_core::router::DropReason;
use routemend_core::testing::{Network, address, label};

fn settled(links: &str, tos: u8, settings: &[(&str, f64)]) -> Network {
    let mut network = Network::new("ira", links, settings);
    network.tos = tos;
    network.run(12.0);
    network.trace.clear();
    network
}

#[test]
fn each_packet_chooses_its_service_by_tos() {
    for (tos, setups) in [(0, 0), (0x10, 0), (0x01, 0), (PRIORITY_TOS, 1), (PLAIN_TOS, 1)] {
        let mut network = settled("abcd", tos, &[]);
        assert_eq!(
            (network.probe('a', 'd', 0.1).path.as_str(), network.count("discovery")),
            ("abcd", setups)
        );
    }
}

#[test]
fn beacons_take_the_destinations_in_turn_and_nothing_else_is_sent() {
    let mut network = settled("abcdefg", 0, &[("ira.beacon_routes", 2.0)]);
    network.run(30.0);
    assert_eq!(network.probe('a', 'g', 0.1).path, "abcdefg");
    network.trace.clear();
    network.cut("de");
    network.stream('a', 'g', 20);
    assert_eq!(network.count("control"), network.count("type=beacon"));
    assert!((19..=21).contains(&network.count("d control type=beacon")));
    assert!(network.lines("type=beacon").iter().all(|line| line.ends_with(['0', '1', '2'])));
    assert_eq!(network.probe('a', 'g', 0.1), network.probe('a', 'h', 0.1));
}

#[test]
fn two_strong_links_cost_less_than_a_weak_one() {
    let mut network = settled("abd", 0, &[]);
    let mut path_at = |margin_db| {
        network.set_margin("ad", margin_db);
        network.run(3.0);
        network.probe('a', 'd', 0.1).path
    };
    assert_eq!([path_at(6.1), path_at(5.9)], ["ad", "abd"]);
}

#[test]
fn a_proactive_packet_takes_another_next_hop_or_is_dropped_at_once() {
    let mut network = settled("abd acd", 0, &[]);
    let first = network.probe('a', 'd', 0.01).path;
    network.cut(&first[..2]);
    let second = network.probe('a', 'd', 0.01);
    assert!(second.delivered && second.path != first);
    network.cut(&second.path[..2]);
    assert_eq!(network.probe('a', 'd', 0.01).dropped, Some(DropReason::LinkBreak));
}

#[test]
fn a_setup_follows_the_proactive_tables_and_a_repair_saves_the_packet() {
    let mut network = settled("sabd acxd", PRIORITY_TOS, &[]);
    assert_eq!(network.probe('s', 'd', 0.1).path, "sabd");
    network.cut("ab");
    assert_eq!(network.probe('s', 'd', 0.1).path, "sacxd");
    assert_eq!((network.count("ira_setup to=all"), network.count("ira_failure")), (0, 0));
    insta::assert_snapshot!(network.text_without(&["beacon"]));
}

#[test]
fn a_setup_gets_three_attempts_of_which_the_last_two_flood() {
    let mut network = settled("sabd", PRIORITY_TOS, &[]);
    network.muted.insert(('d', "ira_reply"));
    assert_eq!(network.probe('s', 'd', 6.9).dropped, None);
    let attempts: Vec<_> = network
        .lines("s control type=ira_setup")
        .iter()
        .map(|line| (&line[..4], line.contains("to=all")))
        .collect();
    assert_eq!(attempts, [("12.0", false), ("13.0", true), ("15.0", true)]);
    network.run(0.2);
    assert_eq!(network.journeys[0].dropped, Some(DropReason::DiscoveryFailed));
}

#[test]
fn a_source_moves_to_a_cheaper_route_without_a_broadcast() {
    let mut network = settled("sabcd x", PRIORITY_TOS, &[]);
    network.stream('s', 'd', 2);
    assert_eq!(network.count("ira_improvement"), 0);
    network.join("sxd");
    let journeys = network.stream('s', 'd', 6);
    assert!(journeys.iter().all(|journey| journey.delivered) && journeys[23].path == "sxd");
    assert_eq!((network.count("s control type=ira_improvement"), network.count("discovery")), (1, 1));
}

#[test]
fn a_repair_gets_two_broadcasts_and_its_failure_restarts_the_setup() {
    let mut network = settled("sabd p q", PRIORITY_TOS, &[("ira.background", 0.0)]);
    network.stream('s', 'd', 1);
    network.cut("ab");
    network.join("apqd");
    network.trace.clear();
    assert_eq!(network.probe('s', 'd', 0.7).dropped, Some(DropReason::LinkBreak));
    assert_eq!(
        (network.count("p control type=ira_repair"), network.count("q control type=ira_repair")),
        (1, 0)
    );
    assert_eq!((network.count("a control type=ira_failure"), network.count("s discovery")), (1, 1));
    assert_eq!(network.probe('s', 'd', 0.01).path, "sapqd");
}

#[test]
fn without_the_background_only_reactive_packets_are_routed() {
    let mut network = settled("ab", 0, &[("ira.background", 0.0)]);
    assert_eq!(network.probe('a', 'b', 2.0).dropped, Some(DropReason::NoRoute));
    assert_eq!(network.count("type=beacon"), network.count("routes=0"));
}

#[test]
fn replies_that_cross_form_no_loop() {
    let mut network = Network::new("ira", "ab", &[("ira.background", 0.0)]);
    for (from, to, number, hops) in [('d', 'b', 1, 0), ('d', 'a', 2, 0), ('b', 'a', 1, 1), ('a', 'b', 2, 1)] {
        let reply = Reply {
            destination: address('d'),
            label: label(number, hops),
            cost: hops,
            trail: Trail::default(),
        };
        network.inject(from, to, &IraMessage::Reply(reply).message());
    }
    assert_eq!([network.next_hops('b', 'd'), network.next_hops('a', 'd')], ["a", "d"]);
}

#[test]
fn silence_breaks_a_link_that_gives_no_feedback() {
    let mut network = Network::build("ira", "sad sbcd", &[], false, 1);
    network.tos = PRIORITY_TOS;
    network.run(12.0);
    network.stream('s', 'd', 2);
    network.cut("ad");
    let journeys = network.stream('s', 'd', 8);
    assert!(!journeys[8].delivered && journeys[20..].iter().all(|journey| journey.path == "sbcd"));
}
