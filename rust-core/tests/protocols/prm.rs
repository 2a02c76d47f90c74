//! PRM against the paper's figures and procedures.

use routemend_core::maintenance::prm::wire::{Purpose, Watermark};
use routemend_core::router::DropReason;
use routemend_core::testing::{Network, address, label, unreachable};

const AS_IN_THE_PAPER: (&str, f64) = ("prm.solicit_wait", 0.0);

fn diamond(settings: &[(&str, f64)]) -> Network {
    let mut network = Network::new("aodv+prm", "svd u", settings);
    assert_eq!(network.probe('s', 'd', 0.3).path, "svd");
    network.join("sud uv");
    network
}

/// Figure 2. Over AODV, s and v start with the reply's labels in place of (0, infinity).
#[test]
fn figure_2_a_mesh_forms_and_outlives_a_break() {
    let mut network = diamond(&[AS_IN_THE_PAPER]);
    assert_eq!((network.next_hops('s', 'd'), network.next_hops('u', 'd')), ("v".into(), "".into()));

    // (b) to (d): d advertises; inactive u answers s's watermark, and can then use only d.
    network.stream('s', 'd', 2);
    assert!(network.count("u control type=prm_offer to=s") > 0);
    assert_eq!(network.label('u', 'd').unwrap().distance, 1);
    assert!(network.next_hops('s', 'd').contains('u'));

    // (e): u carries data and turns active.
    let journeys = network.stream('s', 'd', 2);
    assert!(journeys.iter().any(|journey| journey.path == "sud"));
    assert!(network.count("u control type=prm_watermark") > 0);

    // (f): s loses v, with no error and no search.
    network.cut("sv");
    let journeys = network.stream('s', 'd', 3);
    assert!(journeys.iter().all(|journey| journey.delivered && journey.path == "sud"));
    assert_eq!(network.next_hops('s', 'd'), "u");
    assert_eq!((network.count("rerr"), network.count("discovery")), (0, 1));
    insta::assert_snapshot!(network.text_without(&["forward"]));
}

#[test]
fn figure_3_a_stale_watermark_forms_no_loop() {
    let mut network = Network::new("aodv+prm", "sd sv u", &[AS_IN_THE_PAPER]);
    network.stream('s', 'd', 3);
    let k = network.label('s', 'd').unwrap().number.0;
    assert_eq!(network.next_hops('v', 'd'), "s");

    network.muted.extend([('s', "rerr"), ('d', "prm_watermark")]);
    network.cut("sd");
    network.join("vud");
    network.trace.clear();
    let packet = network.send('s', 'd');
    network.run(0.001);
    assert_eq!(network.label('s', 'd'), Some(unreachable(k + 1)));
    assert_eq!(network.next_hops('v', 'd'), "s");

    network.run(0.1);
    let m = network.label('u', 'd').unwrap().number.0;
    assert!(m > k);
    assert_eq!([network.label('v', 'd'), network.label('s', 'd')], [Some(label(m, 2)), Some(label(m, 3))]);
    assert_eq!(network.next_hops('v', 'd'), "u");
    assert_eq!(network.journeys[packet].path, "svud");
}

#[test]
fn packets_spread_over_the_shortest_next_hops_only() {
    let mut network = Network::new("aodv+prm", "s", &[]);
    let mut network_with = |from, label| {
        network.inject(
            from,
            's',
            &Watermark { purpose: Purpose::Offer, destination: address('d'), label }.message(),
        )
    };
    network_with('a', label(3, 1));
    network_with('b', label(3, 1));
    network_with('c', label(3, 2));
    (0..100).for_each(|_| _ = network.send('s', 'd'));
    assert!((30..70).contains(&network.count("via=a")));
    assert_eq!(network.count("via=a") + network.count("via=b"), 100);
}

#[test]
fn losing_the_last_next_hop_broadcasts_the_error_and_returns_to_the_base() {
    let mut network = Network::new("aodv+prm", "sabd x y", &[AS_IN_THE_PAPER]);
    network.stream('s', 'd', 5);
    network.cut("bd");
    assert_eq!(network.probe('s', 'd', 0.1).dropped, Some(DropReason::LinkBreak));
    assert_eq!(
        (network.count("b control type=rerr to=all"), network.count("a control type=rerr to=all")),
        (1, 1)
    );
    network.join("sxyd");
    assert_eq!(network.probe('s', 'd', 0.2).path, "sxyd");
    assert_eq!(network.count("s discovery"), 2);
}

#[test]
fn a_relay_that_missed_the_newest_number_is_rescued_by_a_neighbour() {
    let mut network = Network::new("aodv+prm", "svd vud", &[]);
    network.stream('s', 'd', 4);
    network.cut("vd");
    let newer = label(network.label('v', 'd').unwrap().number.0 + 2, 0);
    network.inject(
        'd',
        'u',
        &Watermark { purpose: Purpose::Advertise, destination: address('d'), label: newer }.message(),
    );
    assert_eq!(network.probe('s', 'd', 0.1).path, "svud");
    assert_eq!((network.count("v control type=prm_solicit"), network.count("rerr")), (1, 0));
}

#[test]
fn a_node_that_missed_a_watermark_does_not_offer() {
    let offers_after = |seconds| {
        let mut network = Network::new("aodv+prm", "us", &[]);
        let advert =
            |label| Watermark { purpose: Purpose::Advertise, destination: address('d'), label }.message();
        network.inject('d', 'u', &advert(label(3, 0)));
        network.run(seconds);
        network.inject('s', 'u', &advert(label(2, 2)));
        network.run(0.1);
        network.count("prm_offer")
    };
    assert_eq!((offers_after(0.9), offers_after(1.1)), (1, 0));
}

#[test]
fn watermarks_stop_with_the_traffic() {
    let mut network = diamond(&[]);
    network.stream('s', 'd', 5);
    network.run(2.0);
    network.trace.clear();
    network.run(30.0);
    assert_eq!(network.text(), "");
    assert_eq!(network.next_hops('u', 'd'), "");
}

#[test]
fn traffic_under_the_threshold_makes_no_node_active() {
    let mut network = diamond(&[("prm.active_packets", 6.0)]);
    network.stream('s', 'd', 5);
    assert_eq!(network.count("prm_"), 0);
}
