//! Route optimization and local recovery on AODV.

use routemend_core::maintenance::shortcut::wire::Offer;
use routemend_core::protocols::aodv::wire::{AodvMessage, Reply};
use routemend_core::router::DropReason;
use routemend_core::testing::{Network, address, label, unreachable};

/// Figure 4: the route a, b, c, x, d, with b at (5, 3). Then f appears, with a route from a reply.
fn figure_4(number: u32, hops: u16, margin_db: f32) -> Network {
    let mut network = Network::new("aodv+shortcut", "abcxd f", &[("aodv.first_sequence_number", 5.0)]);
    network.stream('a', 'd', 2);
    network.trace.clear();
    network.join("fd");
    network.set_margin("bf", margin_db);
    let lifetime = std::time::Duration::from_secs(30);
    let reply = Reply {
        ack_required: false,
        destination: address('d'),
        label: label(number, hops - 1),
        originator: address('f'),
        lifetime,
    };
    network.inject(if hops == 1 { 'd' } else { 'g' }, 'f', &AodvMessage::Reply(reply).with_ttl(1));
    network
}

#[test]
fn figure_4_a_listener_offers_its_shorter_route() {
    let mut network = figure_4(5, 1, 10.0);
    let journeys = network.stream('a', 'd', 2);
    assert!(journeys.iter().all(|journey| journey.delivered));
    assert_eq!((journeys[7].path.as_str(), network.label('b', 'd')), ("abfd", Some(label(5, 2))));
    assert_eq!(network.label('a', 'd'), Some(label(5, 3)));
    insta::assert_snapshot!(network.text_without(&["forward"]));
}

#[test]
fn an_older_equal_weak_or_fading_route_is_not_offered() {
    for (number, hops, margin_db, drift) in
        [(4, 1, 10.0, 0.0), (5, 2, 10.0, 0.0), (5, 1, 1.9, 0.0), (5, 1, 10.0, -0.5)]
    {
        let mut network = figure_4(number, hops, margin_db);
        for _ in 0..12 {
            network.drift('f', drift);
            network.probe('a', 'd', 0.25);
        }
        assert_eq!(network.count("type=shortcut"), 0, "{number}/{hops} at {margin_db} dB");
    }
}

#[test]
fn a_route_that_has_just_changed_takes_no_shortcut() {
    let mut network = Network::new("aodv+shortcut", "abcxyd", &[]);
    network.probe('a', 'd', 1.0);
    let mut next_hop_after = |seconds, from, hops| {
        network.run(seconds);
        network.inject(
            from,
            'a',
            &Offer { destination: address('d'), label: label(0, hops), is_strong: true }.message(),
        );
        network.next_hops('a', 'd')
    };
    assert_eq!(
        [next_hop_after(0.0, 'p', 3), next_hop_after(1.9, 'q', 1), next_hop_after(0.2, 'q', 1)],
        ["p", "p", "q"]
    );
}

#[test]
fn an_idle_node_that_overhears_two_relays_joins_them() {
    let path_with = |memory| {
        let mut network = Network::new("aodv+shortcut", "abcxd f", &[("shortcut.relay_memory", memory)]);
        network.stream('a', 'd', 2);
        network.join("afx");
        network.stream('a', 'd', 2).pop().unwrap().path
    };
    assert_eq!([path_with(1.0), path_with(0.0)], ["afxd", "abcxd"]);
}

fn broken(spec: &str, detour: &str) -> Network {
    let mut network = Network::new(spec, "ubcxd p q", &[("aodv.first_sequence_number", 5.0)]);
    network.stream('u', 'd', 1);
    network.cut("bc");
    network.join(detour);
    network.trace.clear();
    network
}

#[test]
fn a_detour_of_equal_length_needs_no_new_number() {
    let mut network = broken("aodv+repair", "bpx");
    assert_eq!(network.probe('u', 'd', 0.25).path, "ubpxd");
    assert_eq!(network.label('b', 'd'), Some(label(5, 3)));
    insta::assert_snapshot!(network.text());
}

#[test]
fn a_longer_detour_gets_a_new_number_from_the_destination() {
    let mut network = broken("aodv+repair", "bpc");
    assert_eq!(network.probe('u', 'd', 0.25).path, "ubpcxd");
    assert_eq!(network.label('b', 'd'), Some(label(6, 4)));
    assert_eq!((network.count("unreachable=d"), network.count("rreq")), (0, 0));

    // Had b kept the number, u at (5, 4) would now pass for a later node.
    network.cut("bp");
    assert_eq!(network.probe('u', 'd', 0.5).dropped, Some(DropReason::LinkBreak));
    assert_eq!(network.count("u control type=repair_answer"), 0);
}

#[test]
fn the_error_goes_out_only_when_no_later_node_is_within_two_hops() {
    let mut network = broken("aodv+repair", "bpqx");
    network.probe('u', 'd', 0.3);
    assert_eq!((network.count("unreachable=d"), network.label('b', 'd')), (0, Some(label(5, 3))));
    network.run(0.05);
    assert_eq!((network.count("b route_lost dst=d"), network.label('b', 'd')), (1, Some(unreachable(6))));
}

#[test]
fn a_route_that_a_repair_made_longer_is_shortened_again() {
    let mut network = broken("aodv+repair+shortcut", "bpc");
    assert_eq!(network.stream('u', 'd', 1)[3].path, "ubpcxd");
    network.join("up");
    assert_eq!(network.stream('u', 'd', 2)[7].path, "upcxd");
}
