//! DSR against RFC 4728, and the schemes on it.

use routemend_core::maintenance::prm::wire::{Purpose, Watermark};
use routemend_core::protocols::dsr::wire::{Options, Request, RouteError};
use routemend_core::protocols::source_routed::SourceRoute;
use routemend_core::router::DropReason;
use routemend_core::testing::{Network, address, label};

fn nodes(names: &str) -> Vec<std::net::Ipv4Addr> {
    names.chars().map(address).collect()
}

/// Puts a route into the cache of its first node, by a reply.
fn teach(network: &mut Network, route: &str) {
    let (node, neighbour) = (route.chars().next().unwrap(), route.chars().nth(1).unwrap());
    let reply =
        Options { reply: Some(nodes(route)), ..Options::along(vec![address(neighbour), address(node)]) };
    network.inject(neighbour, node, &reply.with_ttl(1));
}

#[test]
fn options_have_the_rfcs_bytes() {
    let blank = Options::new(address('a'), address('d'));
    let route = |names, next, salvaged| Some(SourceRoute { nodes: nodes(names), next, gap: 1, salvaged });
    let error = RouteError { from: address('b'), to: address('a'), unreachable: address('c'), salvaged: 2 };
    let request = Request { id: 0x0102, targets: nodes("d"), passed: nodes("ab") };
    let cases: [(Options, &[u8]); 7] = [
        (Options { request: Some(request), ..blank.clone() }, &[1, 10, 1, 2, 10, 0, 0, 100, 10, 0, 0, 98]),
        (Options { reply: Some(nodes("db")), ..blank.clone() }, &[2, 5, 0, 10, 0, 0, 98]),
        (
            Options { error: Some(error), ..blank.clone() },
            &[3, 14, 1, 2, 10, 0, 0, 98, 10, 0, 0, 97, 10, 0, 0, 99],
        ),
        (Options { ack_request: Some(7), ..blank.clone() }, &[160, 2, 0, 7]),
        (Options { ack: Some(7), ..blank.clone() }, &[32, 10, 0, 7, 10, 0, 0, 97, 10, 0, 0, 100]),
        (
            Options { route: route("abcd", 1, 0), ..blank.clone() },
            &[96, 10, 0, 2, 10, 0, 0, 98, 10, 0, 0, 99],
        ),
        (
            Options { route: route("bcd", 1, 5), ..blank.clone() },
            &[96, 10, 1, 0x41, 10, 0, 0, 98, 10, 0, 0, 99],
        ),
    ];
    for (options, bytes) in cases {
        assert_eq!(
            (&options.emit()[..], Options::parse(address('a'), address('d'), bytes)),
            (bytes, Ok(options.clone()))
        );
    }
}

#[test]
fn a_bad_source_route_is_counted_and_dropped() {
    let too_long: Vec<u8> =
        [96, 254, 0, 1].into_iter().chain((0..63).flat_map(|host| [10, 0, 1, host])).collect();
    let cases: [&[u8]; 5] = [
        &too_long,
        &[96, 10, 0, 2, 10, 0, 0, 98, 10, 0, 0, 97],
        &[96, 6, 0, 2, 10, 0, 0, 98],
        &[96, 6, 0, 1, 10, 0, 0, 99],
        &[96, 200, 0, 1],
    ];
    let mut network = Network::new("dsr", "abd", &[]);
    for header in cases {
        assert_eq!(network.inject_data('a', 'b', 'd', header).dropped, Some(DropReason::MalformedHeader));
    }
    assert_eq!(network.router('b').counters().malformed, 5);
    assert_eq!(network.inject_data('a', 'b', 'd', &[96, 6, 0, 1, 10, 0, 0, 98]).dropped, None);
}

#[test]
fn discovery_error_and_salvage() {
    let mut network = Network::new("dsr", "abcd x", &[]);
    assert_eq!(network.probe('a', 'd', 0.5).path, "abcd");
    network.join("bxd");
    teach(&mut network, "bxd");
    network.cut("bc");
    assert_eq!(network.probe('a', 'd', 0.1).path, "abxd");
    assert_eq!(network.count("b control type=rerr to=a"), 1);
    insta::assert_snapshot!(network.text());
}

#[test]
fn the_first_request_goes_one_hop_and_floods_back_off() {
    let mut network = Network::new("dsr", "ab", &[("dsr.broadcast_jitter", 0.0)]);
    assert_eq!(network.probe('a', 'z', 40.0).dropped, Some(DropReason::BufferTimeout));
    let times: Vec<_> =
        network.lines("a control type=rreq").iter().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(times, ["0.000", "0.030", "0.530", "1.530", "3.530", "7.530", "15.530", "25.530"]);
    assert_eq!((network.count("b control type=rreq"), network.count("discovery")), (7, 1));
}

#[test]
fn a_neighbour_answers_from_what_it_has_overheard() {
    let mut network = Network::new("dsr", "abcd bf s", &[]);
    network.stream('a', 'd', 1);
    network.join("sf");
    network.trace.clear();
    assert_eq!(network.probe('s', 'd', 0.029).path, "sfbcd");
    assert_eq!((network.count("type=rreq"), network.count("f control type=rrep")), (1, 1));
}

#[test]
fn automatic_shortening_is_a_parameter() {
    for (is_on, path) in [(1.0, "abxd"), (0.0, "abcxd")] {
        let mut network = Network::new("dsr", "abcxd", &[("dsr.route_shortening", is_on)]);
        network.stream('a', 'd', 1);
        network.join("bx");
        assert_eq!(network.stream('a', 'd', 1)[3].path, path);
    }
}

#[test]
fn acknowledgements_find_a_break_without_feedback() {
    let mut network = Network::build("dsr", "sad b c", &[], false, 1);
    network.stream('s', 'd', 2);
    assert!(network.count("d control type=ack ") > 0);
    network.cut("ad");
    network.join("sbcd");
    let journeys = network.stream('s', 'd', 4);
    assert!(!journeys[2].delivered && journeys[12..].iter().all(|journey| journey.path == "sbcd"));
}

#[test]
fn figure_1_a_listener_suggests_a_shorter_route_to_the_source() {
    let path_after = |route: &str, spec| {
        let mut network = Network::new(spec, &format!("{route} f g"), &[]);
        network.stream('a', 'e', 1);
        network.join("bfdg");
        teach(&mut network, "fdg");
        (network.stream('a', 'e', 2).pop().unwrap().path, network.count("f control type=rrep"))
    };
    assert_eq!(path_after("abcxde", "dsr+shortcut"), ("abfde".into(), 1));
    assert_eq!(path_after("abcde", "dsr+shortcut"), ("abcde".into(), 0));
    assert_eq!(path_after("abcxde", "dsr"), ("abcxde".into(), 0));
}

#[test]
fn a_repair_splices_a_detour_in_and_tells_the_source() {
    for (spec, is_saved, discoveries) in [("dsr+repair", true, 1), ("dsr", false, 2)] {
        let mut network = Network::new(spec, "abcxd p", &[]);
        network.stream('a', 'd', 1);
        network.cut("bc");
        network.join("bpx");
        assert_eq!(network.probe('a', 'd', 0.25).delivered, is_saved);
        assert_eq!(
            (network.probe('a', 'd', 0.25).path.as_str(), network.count("discovery")),
            ("abpxd", discoveries)
        );
    }
}

#[test]
fn prm_moves_packets_to_its_mesh_and_back_to_the_base() {
    let mut network = Network::new("dsr+prm", "svd u x y", &[]);
    network.stream('s', 'd', 1);
    network.join("sud uv");
    assert!(network.stream('s', 'd', 6).iter().any(|journey| journey.path == "sud"));
    network.cut("sv");
    assert!(network.stream('s', 'd', 3).iter().all(|journey| journey.delivered));
    assert_eq!(network.count("discovery"), 1);
    network.cut("udv");
    network.join("sxyd");
    assert_eq!(network.stream('s', 'd', 3)[11].path, "sxyd");
    assert!(network.count("u control type=prm_error") > 0);
}

#[test]
fn a_route_learned_from_data_releases_what_waits() {
    // a relays the data in the first case, and overhears it in the second.
    for (links, route) in [("xad", "xad"), ("xyd ay", "xyd")] {
        let mut network = Network::new("dsr", links, &[]);
        network.muted.insert(('a', "rreq"));
        let waiting = network.send('a', 'd');
        network.run(5.0);
        teach(&mut network, route);
        network.probe('x', 'd', 0.1);
        assert!(network.journeys[waiting].delivered, "{links}");
    }
}

fn request_with_error(passed: &str, link: [char; 2]) -> Options {
    let error =
        RouteError { from: address(link[0]), to: address('s'), unreachable: address(link[1]), salvaged: 0 };
    let request = Request { id: 1, targets: nodes("z"), passed: nodes(passed) };
    Options {
        request: Some(request),
        error: Some(error),
        ..Options::new(address('s'), std::net::Ipv4Addr::BROADCAST)
    }
}

#[test]
fn a_later_copy_of_a_request_does_not_apply_its_error_again() {
    let mut network = Network::new("dsr", "sabd xa", &[]);
    network.inject('s', 'a', &request_with_error("s", ['b', 'd']).with_ttl(1));
    network.run(1.1);
    teach(&mut network, "abd");
    network.inject('x', 'a', &request_with_error("sx", ['b', 'd']).with_ttl(1));
    assert!(network.probe('a', 'd', 0.1).delivered && network.count("discovery") == 0);
}

#[test]
fn a_relay_tries_a_link_that_another_nodes_error_has_named() {
    let mut network = Network::new("dsr", "xad sa", &[]);
    teach(&mut network, "xad");
    network.inject('s', 'a', &request_with_error("s", ['d', 'a']).with_ttl(1));
    assert!(network.probe('x', 'd', 0.1).delivered);
}

#[test]
fn an_error_rides_on_the_next_request_only() {
    let mut network = Network::new("dsr", "sabd", &[]);
    network.probe('s', 'd', 1.0);
    network.cut("bd");
    network.probe('s', 'd', 0.1);
    network.trace.clear();
    network.probe('s', 'd', 1.0);
    // An error takes 16 bytes.
    let sizes = ["ttl=1 bytes=32", "ttl=61 bytes=16"]
        .map(|size| network.count(&format!("s control type=rreq to=all {size}")));
    assert_eq!(sizes, [1, 2]);
}

#[test]
fn a_packet_that_comes_back_to_its_source_over_the_mesh_is_not_sent_round_again() {
    let mut network = Network::new("dsr+prm", "sad", &[]);
    teach(&mut network, "sad");
    let mark = Watermark { purpose: Purpose::Offer, destination: address('d'), label: label(9, 1) };
    network.inject('s', 'a', &mark.message());
    let journey = network.probe('s', 'd', 1.0);
    assert_eq!(
        (journey.path.as_str(), journey.dropped.is_some(), network.next_hops('a', 'd').as_str()),
        ("sas", true, "")
    );
}
