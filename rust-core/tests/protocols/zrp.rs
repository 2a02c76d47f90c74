//! ZRP, and the schemes on it.

use routemend_core::protocols::source_routed::SourceRoute;
use routemend_core::protocols::zrp::wire::{News, ZrpMessage};
use routemend_core::testing::{Network, address};

fn settled(spec: &str, links: &str, radius: u8) -> Network {
    let mut network = Network::new(spec, links, &[("zrp.radius", radius.into())]);
    network.run(6.0);
    network.trace.clear();
    network
}

#[test]
fn only_a_destination_outside_the_zone_needs_a_query() {
    for (radius, near, far) in [(1, 'b', 'c'), (2, 'c', 'd'), (3, 'd', 'e')] {
        let mut network = settled("zrp", "abcdefghi", radius);
        assert!(network.probe('a', near, 0.01).delivered && network.count("discovery") == 0);
        assert!(network.probe('a', far, 0.3).delivered && network.count("discovery") == 1);
        assert_eq!(network.probe('a', 'i', 0.4).path, "abcdefghi");
    }
}

#[test]
fn a_route_lists_border_nodes_and_a_failure_returns_along_it() {
    let mut network = settled("zrp", "abcdefg", 2);
    network.probe('a', 'g', 0.3);
    network.cut("fg");
    network.probe('a', 'g', 0.1);
    network.probe('a', 'g', 0.1);
    assert_eq!(
        (network.count("b control type=zrp_reply to=a"), network.count("b control type=zrp_failure to=a")),
        (1, 1)
    );
    insta::assert_snapshot!(network.text_without(&["hello", "forward"]));
}

#[test]
fn a_query_for_nobody_passes_each_border_once() {
    let mut network = settled("zrp", "abcdefghijkla", 2);
    network.probe('a', 'z', 0.49);
    assert!((10..=14).contains(&network.count("zrp_query")), "{}", network.text());
}

#[test]
fn the_zone_mends_a_lost_relay() {
    let mut network = settled("zrp", "abcde axc", 2);
    let first = network.probe('a', 'e', 0.3).path;
    network.cut(&first[..2]);
    let second = network.probe('a', 'e', 0.1);
    assert!(second.delivered && second.path != first && network.count("discovery") == 1);
}

/// The border route is a, b, c, y, z, d, e, with a digit as the relay in each gap and q before e.
#[test]
fn figure_5_a_shortcut_is_rewritten_into_border_nodes() {
    let mut network = settled("zrp+shortcut", "a1b2c3y4z5dqe f h i j g", 2);
    assert_eq!(network.stream('a', 'e', 1)[3].path.len(), 13);
    network.join("fhijdg");
    network.stream('a', 'e', 3);
    let known = "fidg".chars().map(address).collect();
    let to_f = SourceRoute { gap: 1, ..SourceRoute::new(vec![address('h'), address('f')]) };
    network.join("bf");
    network.inject('h', 'f', &ZrpMessage::Routed(to_f, News::Route(known)).message());
    let journeys = network.stream('a', 'e', 5);
    assert!(network.count("1 control type=zrp_reply to=a") >= 2);
    assert!(
        network.count("route=a,b,f,i,d,e") > 0 && network.count("route=a,b,h,j,q,e") > 0,
        "{}",
        network.text_without(&["hello", "forward"])
    );
    assert_eq!(journeys[19].path, "a1bfhijdqe");
}

#[test]
fn a_repair_bordercasts_once_for_any_later_node() {
    for (spec, discoveries) in [("zrp+repair", 1), ("zrp", 2)] {
        let mut network = settled(spec, "abcdefg p q", 2);
        network.stream('a', 'g', 1);
        network.join("cpqf");
        network.stream('a', 'g', 3);
        network.cut("cd");
        let journeys = network.stream('a', 'g', 2);
        assert_eq!((journeys[0].delivered, network.count("discovery")), (discoveries == 1, discoveries));
        assert_eq!(journeys[7].path, "abcpqfg");
    }
}

#[test]
fn a_packet_for_a_one_way_link_is_given_up() {
    let mut network = settled("zrp", "ab", 2);
    network.cut_one_way('a', 'b');
    assert!(network.probe('a', 'b', 20.0).dropped.is_some());
}

#[test]
fn a_fresh_reply_counts_at_once_although_a_failure_named_its_nodes() {
    let mut network = settled("zrp", "abcdefg", 2);
    network.probe('a', 'g', 0.3);
    let failure = News::Failure(address('c'), address('e'));
    let route = SourceRoute { gap: 2, ..SourceRoute::new(vec![address('c'), address('a')]) };
    network.inject('b', 'a', &ZrpMessage::Routed(route, failure).message());
    assert!(network.probe('a', 'g', 0.3).delivered && network.count("discovery") == 2);
}
