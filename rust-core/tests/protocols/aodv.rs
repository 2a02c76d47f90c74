//! AODV against the sections of RFC 3561.

use routemend_core::protocols::aodv::wire::PORT;
use routemend_core::router::{DropReason, Message, MessageKind};
use routemend_core::testing::{Network, label, unreachable};

fn field<'a>(line: &'a str, key: &str) -> &'a str {
    line.split(' ').find_map(|word| word.strip_prefix(key)).unwrap()
}

fn time(line: &str) -> f64 {
    line.split(' ').next().unwrap().parse().unwrap()
}

/// Two rings, a reply, data; then a break, an error to the source, and a search with a newer number.
#[test]
fn discovery_break_and_rediscovery() {
    let mut network = Network::new("aodv", "abcd e", &[]);
    assert_eq!(network.probe('a', 'd', 1.0).path, "abcd");
    network.cut("cd");
    network.join("bed");
    assert_eq!(network.probe('a', 'd', 0.5).dropped, Some(DropReason::LinkBreak));
    assert_eq!(network.probe('a', 'd', 0.5).path, "abed");
    insta::assert_snapshot!(network.text());
}

#[test]
fn the_ring_widens_then_floods_with_doubling_waits() {
    let mut network = Network::new("aodv", "ab z", &[("aodv.broadcast_jitter", 0.0)]);
    assert_eq!(network.probe('a', 'z', 25.0).dropped, Some(DropReason::DiscoveryFailed));
    let requests: Vec<(f64, &str)> =
        network.lines("a control type=rreq").iter().map(|line| (time(line), field(line, "ttl="))).collect();
    assert_eq!(
        requests,
        [(0.0, "1"), (0.24, "3"), (0.64, "5"), (1.2, "7"), (1.92, "35"), (4.72, "35"), (10.32, "35")]
    );
    assert_eq!(time(network.lines("search_failed")[0]), 21.52);
    assert_eq!(network.router('a').counters().discoveries, 1);
}

#[test]
fn a_time_that_is_set_replaces_the_derived_one() {
    let settings =
        [("aodv.broadcast_jitter", 0.0), ("aodv.ttl_start", 35.0), ("aodv.net_traversal_time", 1.0)];
    let mut network = Network::new("aodv", "ab z", &settings);
    network.probe('a', 'z', 8.0);
    let times: Vec<f64> = network.lines("a control type=rreq").into_iter().map(time).collect();
    assert_eq!(times, [0.0, 1.0, 3.0]);

    let ways_after_a_rest = |settings| {
        let mut network = Network::new("aodv", "abc", settings);
        network.probe('a', 'c', 10.0);
        [network.next_hops('a', 'c'), network.next_hops('c', 'a')]
    };
    assert_eq!(ways_after_a_rest(&[]), ["", ""]);
    assert_eq!(ways_after_a_rest(&[("aodv.my_route_timeout", 20.0)]), ["b", ""]);
    assert_eq!(ways_after_a_rest(&[("aodv.path_discovery_time", 20.0)]), ["", "b"]);
}

#[test]
fn requests_over_the_rate_limit_wait() {
    let mut network =
        Network::new("aodv", "ab ac ad ae", &[("aodv.rreq_rate_limit", 2.0), ("aodv.broadcast_jitter", 0.0)]);
    "bcde".chars().for_each(|destination| _ = network.send('a', destination));
    network.run(1.5);
    let times: Vec<f64> = network.lines("a control type=rreq").into_iter().map(time).collect();
    assert_eq!(times, [0.0, 0.0, 1.0, 1.0]);
    assert!(network.journeys.iter().all(|journey| journey.delivered));
}

#[test]
fn errors_over_the_rate_limit_are_left_out() {
    let mut network = Network::new("aodv", "abc", &[("aodv.rerr_rate_limit", 3.0)]);
    network.probe('a', 'c', 1.0);
    network.cut("bc");
    network.muted.insert(('b', "rerr"));
    (0..90).for_each(|_| drop(network.probe('a', 'c', 0.01)));
    assert_eq!(network.count("b control type=rerr"), 3);
}

#[test]
fn a_relay_answers_and_gives_the_destination_the_way_back() {
    let mut network = Network::new("aodv", "abcd sb", &[]);
    network.probe('a', 'd', 1.0);
    assert_eq!(network.probe('s', 'd', 0.1).path, "sbcd");
    assert_eq!(network.probe('d', 's', 0.1).path, "dcbs");
    assert_eq!(network.count("d discovery"), 0);
}

#[test]
fn with_the_d_flag_only_the_destination_answers() {
    let mut network = Network::new("aodv", "abcd sb", &[("aodv.destination_only", 1.0)]);
    network.probe('a', 'd', 1.0);
    assert!(network.probe('s', 'd', 1.0).delivered);
    assert_eq!(network.count("d control type=rrep"), 2);
}

#[test]
fn use_keeps_a_route_alive_and_rest_ends_it() {
    let mut network = Network::new("aodv", "abc", &[]);
    assert!(network.stream('a', 'c', 20).iter().all(|journey| journey.delivered));
    assert_eq!(network.count("discovery"), 1);
    network.run(3.0);
    assert_eq!(network.next_hops('a', 'c'), "");
    assert_eq!(network.count("rerr") + network.count("hello"), 0);
    assert!(network.probe('a', 'c', 1.0).delivered && network.count("dst=c wants=1") == 2);
}

#[test]
fn an_error_for_several_precursors_is_broadcast() {
    let mut network = Network::new("aodv", "abd sb", &[]);
    network.probe('a', 'd', 1.0);
    network.probe('s', 'd', 1.0);
    network.cut("bd");
    network.probe('a', 'd', 0.1);
    assert_eq!(network.count("b control type=rerr to=all"), 1);
    assert_eq!(network.next_hops('a', 'd') + &network.next_hops('s', 'd'), "");
}

#[test]
fn a_source_keeps_the_packet_that_found_the_break() {
    let mut network = Network::new("aodv", "abd c", &[]);
    network.probe('a', 'd', 1.0);
    network.cut("ab");
    network.join("acd");
    assert_eq!(network.probe('a', 'd', 1.0).path, "acd");
}

#[test]
fn local_repair_saves_the_packet_and_reports_a_longer_route() {
    let mut network = Network::new("aodv", "abd c", &[("aodv.local_repair", 1.0)]);
    network.probe('a', 'd', 1.0);
    network.cut("bd");
    network.join("bcd");
    assert_eq!(network.probe('a', 'd', 1.0).path, "abcd");
    assert_eq!(network.label('b', 'd'), Some(label(1, 2)));
    assert_eq!(network.count("b control type=rerr to=a ttl=1 bytes=12 repaired=d/1"), 1);
    assert_eq!(network.next_hops('a', 'd'), "b");
}

#[test]
fn a_failed_repair_ends_in_an_error() {
    let mut network = Network::new("aodv", "abd", &[("aodv.local_repair", 1.0)]);
    network.probe('a', 'd', 1.0);
    network.cut("bd");
    assert_eq!(network.probe('a', 'd', 1.0).dropped, Some(DropReason::LinkBreak));
    assert_eq!((network.count("b repair"), network.label('a', 'd')), (1, Some(unreachable(1))));
}

#[test]
fn a_one_way_link_is_blacklisted() {
    for feedback in [true, false] {
        let mut network = Network::build("aodv", "ad abcd", &[], feedback, 1);
        network.cut_one_way('d', 'a');
        assert_eq!(network.probe('a', 'd', 2.0).path, "abcd", "feedback: {feedback}");
        assert_eq!(network.count("type=rrep_ack") > 0, !feedback);
    }
}

#[test]
fn hellos_find_a_break_without_feedback() {
    let mut network = Network::build("aodv", "abd c", &[], false, 1);
    assert!(network.stream('a', 'd', 10).iter().all(|journey| journey.delivered));
    assert_eq!(network.count("link_break"), 0);
    network.cut("bd");
    network.join("bcd");
    let journeys = network.stream('a', 'd', 5);
    assert_eq!(network.count("b link_break neighbour=d"), 1);
    assert!(journeys[10..].iter().all(|journey| journey.path == "abcd"));
    network.run(5.0);
    let hellos = network.count("hello");
    network.run(20.0);
    assert_eq!(network.count("hello"), hellos, "an idle network is silent");
}

#[test]
fn the_buffer_is_bounded_in_size_and_time() {
    let mut network =
        Network::new("aodv", "a z", &[("aodv.max_queue_len", 2.0), ("aodv.max_queue_time", 5.0)]);
    (0..3).for_each(|_| _ = network.send('a', 'z'));
    network.run(6.0);
    let reasons: Vec<_> = network.journeys.iter().map(|journey| journey.dropped.unwrap()).collect();
    assert_eq!(reasons, [DropReason::BufferFull, DropReason::BufferTimeout, DropReason::BufferTimeout]);
}

#[test]
fn a_malformed_message_is_counted_and_changes_nothing() {
    let mut network = Network::new("aodv", "ab", &[]);
    network.inject(
        'b',
        'a',
        &Message {
            kind: MessageKind::discovery("junk"),
            port: PORT,
            ttl: 1,
            bytes: [1, 0, 0].as_slice().into(),
        },
    );
    assert_eq!(network.router('a').counters().malformed, 1);
    assert_eq!(network.text(), "0.000 a malformed from=b cause=truncated");
    assert_eq!(network.route('a', 'b'), None);
}

fn line_with_a_lost_error() -> Network {
    let mut network = Network::new("aodv", "abd", &[]);
    network.probe('a', 'd', 1.0);
    network.cut("bd");
    network.muted.insert(('b', "rerr"));
    network.probe('a', 'd', 0.5);
    network.muted.clear();
    network.trace.clear();
    network
}

#[test]
fn a_burst_for_a_dead_route_draws_one_error() {
    let mut network = line_with_a_lost_error();
    (0..12).for_each(|_| _ = network.send('a', 'd'));
    network.run(0.05);
    assert_eq!((network.count("reason=no_route"), network.count("type=rerr")), (12, 1));
}

#[test]
fn a_relay_that_searches_for_itself_still_warns_its_senders() {
    let mut network = line_with_a_lost_error();
    network.send('b', 'd');
    network.probe('a', 'd', 0.05);
    assert_eq!((network.count("b control type=rerr to=a"), network.next_hops('a', 'd')), (1, String::new()));
}

#[test]
fn the_search_after_a_loss_begins_two_hops_beyond_the_old_route() {
    let mut network = Network::new("aodv", "abcdefg", &[]);
    network.probe('a', 'g', 2.0);
    network.cut("ab");
    network.trace.clear();
    network.probe('a', 'g', 1.0);
    assert_eq!(
        ["ttl=8", "ttl=35"].map(|ttl| network.count(&format!("a control type=rreq to=all {ttl}"))),
        [1, 1]
    );
}
