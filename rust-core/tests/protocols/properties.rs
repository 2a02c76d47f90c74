//! What holds for every spec, whatever the links, the losses and the bytes.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use routemend_core::extend::{Register, Variant};
use routemend_core::router::{Message, MessageKind, Spec};
use routemend_core::testing::{Arbitrary, Journey, Network, Step};

const REACTIVE: u8 = 0x20;
const NODES: &str = "a b c d e f";

fn specs() -> Vec<String> {
    Spec::all().iter().map(Spec::to_string).collect()
}

/// `gpsr` needs links that fit the nodes' places, and has properties of its own.
fn specs_for_any_links() -> Vec<String> {
    specs().into_iter().filter(|spec| spec != "gpsr").collect()
}

fn spec() -> impl Strategy<Value = String> {
    proptest::sample::select(specs())
}

/// `scripts/test --all` raises the number of cases through `PROPTEST_CASES`.
pub fn config() -> Config {
    Config { rng_seed: RngSeed::Fixed(3561), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config())]

    /// The network checks for loops and for labels that get worse after every input.
    #[test]
    fn no_loop_forms_and_routing_recovers(
        spec in proptest::sample::select(specs_for_any_links()),
        steps in proptest::collection::vec(any::<u64>().prop_map(Step::random), 60..200),
        (feedback, local_repair, near_wrap) in any::<(bool, bool, bool)>(),
        loss in 0.0..0.3,
        seed in any::<u64>(),
    ) {
        let first_number = if near_wrap { f64::from(u32::MAX - 3) } else { 0.0 };
        let settings = [("aodv.local_repair", f64::from(local_repair)), ("aodv.first_sequence_number", first_number),
            ("dymo.first_sequence_number", first_number.min(65_532.0)),
            // What these remember must end before the last packet.
            ("dymo.max_idle_time", 20.0), ("aomdv.path_lifetime", 20.0)];
        let mut network = Network::build(&spec, NODES, &settings, feedback, seed);
        network.endure(steps, loss);
        let may_loop = network.router('a').may_loop();
        // Without feedback a packet can vanish on a dead link.
        let has_fate = |journey: &Journey| journey.delivered || journey.dropped.is_some() || (may_loop && journey.expired);
        prop_assert!(!feedback || network.journeys.iter().all(has_fate));
        prop_assert!(network.probe('f', 'a', 10.0).delivered, "{}", network.text());
    }

    #[test]
    fn no_answer_of_a_policy_makes_a_loop_or_loses_track_of_a_packet(
        spec in proptest::sample::select(specs().into_iter().filter(|spec| !spec.parse::<Variant>().unwrap().asks().is_empty()).collect::<Vec<_>>()),
        steps in proptest::collection::vec(any::<u64>().prop_map(Step::random), 60..200),
        loss in 0.0..0.3,
        seed in any::<u64>(),
    ) {
        let register = Register::default().with(Arbitrary::part()).unwrap();
        let mut network = Network::build_from(&register, &format!("{spec}+arbitrary"), NODES, &[], true, seed);
        network.endure(steps, loss);
        let may_loop = network.router('a').may_loop();
        let has_fate = |journey: &Journey| journey.delivered || journey.dropped.is_some() || (may_loop && journey.expired);
        prop_assert!(network.journeys.iter().all(has_fate), "{}", network.text());
    }

    #[test]
    fn no_damaged_message_or_header_panics_a_router(spec in spec(), seed in any::<u64>()) {
        let mut network = Network::build(&spec, "abcdef axcye", &[], true, seed);
        (network.damage, network.tos) = (0.1, REACTIVE);
        network.run(4.0);
        for link in ["bc", "xc", "de", "ef"] {
            network.stream('a', 'f', 2);
            network.join("abcdef axcye");
            network.cut(link);
        }
        prop_assert!(network.count("control") > 0);
    }

    #[test]
    fn no_bytes_panic_a_router(
        spec in spec(),
        messages in proptest::collection::vec((any::<proptest::sample::Index>(), 0u8..5, proptest::collection::vec(any::<u8>(), 0..40)), 30),
    ) {
        let mut network = Network::new(&spec, "abc", &[]);
        network.probe('a', 'c', 1.0);
        let ports = network.router('b').needs().ports;
        for (port, first, rest) in messages {
            let bytes = [first].into_iter().chain(rest).collect();
            // From a stranger: a router that lied about its own labels could close a loop.
            network.inject('z', 'b', &Message { kind: MessageKind::discovery("junk"), port: *port.get(&ports), ttl: 9, bytes });
            network.run(0.05);
        }
        prop_assert!(network.router('b').counters().malformed > 0);
    }
}

#[test]
fn equal_inputs_give_equal_outputs() {
    for spec in Spec::all() {
        let trace = |seed| {
            let mut network = Network::build(&spec.to_string(), "sabd sxyd ax by", &[], true, seed);
            network.stream('s', 'd', 5);
            network.text()
        };
        assert_eq!(trace(7), trace(7));
        assert_ne!(trace(7), trace(8));
    }
}

#[test]
fn no_route_takes_a_link_that_data_cannot_cross() {
    for spec in Spec::all() {
        let path = |threshold_db| {
            let mut network = Network::new(&spec.to_string(), "sabd", &[]);
            network.set_margin("sd", 14.0);
            network.set_margin("sabd", 30.0);
            network.nodes().into_iter().for_each(|node| network.raise_data_threshold(node, threshold_db));
            network.run(20.0);
            network.stream('s', 'd', 5).pop().unwrap().path
        };
        assert_eq!([path(0.0), path(15.0)], ["sd", "sabd"], "{spec}");
    }
}

#[test]
fn a_flood_dies_out_however_short_the_waits() {
    let settings =
        [("ira.setup_wait", 0.001), ("aodv.node_traversal_time", 0.0001), ("aodv.net_diameter", 20.0)];
    for (spec, flood) in [("aodv", "type=rreq"), ("ira", "type=ira_setup")] {
        let mut network = Network::new(spec, "abcdbe ce", &settings);
        network.tos = REACTIVE;
        network.probe('a', 'z', 5.0);
        assert!(network.count(flood) <= 5 * network.count(&format!("a control {flood}")), "{spec}");
    }
}
