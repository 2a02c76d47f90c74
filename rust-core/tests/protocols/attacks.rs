//! Each attacker against each base, and what must hold under all of them.

use proptest::prelude::*;
use routemend_core::extend::{Parameters, Register, Variant};
use routemend_core::testing::{Journey, Network, Step};

use crate::properties::config;

pub const BASES: [&str; 10] = ["aodv", "aomdv", "dymo", "dsr", "ssa", "zrp", "ira", "olsrv2", "gpsr", "mend"];
/// With these, `mend` is as defenceless as the others.
const UNDEFENDED: [(&str, f64); 1] = [("mend.watchdog", 0.0)];
const REACTIVE: u8 = 0x20;

pub fn turn(network: &mut Network, node: char, spec: &str, settings: &[(&str, f64)]) {
    let mut parameters = Parameters::default();
    settings.iter().for_each(|&(key, value)| parameters.set(key, value).unwrap());
    network.replace(node, spec.parse::<Variant>().unwrap().router(&parameters, node as u64));
}

/// The flow goes from `s` to `d`, and `x` is a dead end beside `s`.
fn with_dead_end(base: &str, filter: &str, settings: &[(&str, f64)]) -> Network {
    let mut network = Network::new(base, "sabcd sx", &UNDEFENDED);
    network.place('x', [0.0, 100.0, 0.0]);
    turn(&mut network, 'x', &format!("{base}+{filter}"), settings);
    network.run(20.0);
    network
}

pub fn delivered(journeys: &[Journey]) -> usize {
    journeys.iter().filter(|journey| journey.delivered).count()
}

#[test]
fn a_black_hole_draws_a_flow_that_a_selfish_node_never_sees() {
    for (base, tos) in BASES.map(|base| (base, 0)).into_iter().chain([("ira", REACTIVE)]) {
        let outcomes = ["selfish", "blackhole"].map(|filter| {
            let mut network = with_dead_end(base, filter, &[]);
            network.tos = tos;
            network.stream('s', 'd', 3);
            let swallowed = network.count("reason=black_hole");
            (delivered(&network.stream('s', 'd', 2)), network.count("reason=black_hole") - swallowed)
        });
        assert_eq!(outcomes, [(8, 0), (0, 8)], "{base}");
    }
}

#[test]
fn an_attacker_is_honest_until_its_start_and_with_its_own_packets() {
    let mut network = Network::new("aodv", "sxd", &[]);
    turn(&mut network, 'x', "aodv+blackhole", &[("blackhole.start", 5.0)]);
    assert_eq!([(); 2].map(|()| delivered(&network.stream('s', 'd', 5))), [20, 0]);
    assert_eq!(network.lines(" fault "), ["5.000 x fault kind=black_hole"]);
    assert!(network.probe('x', 'd', 1.0).delivered && network.probe('s', 'x', 1.0).delivered);
}

#[test]
fn a_grey_hole_drops_its_share() {
    for (share, least, most) in [(0.0, 400, 400), (0.25, 270, 330), (1.0, 0, 0)] {
        let mut network = Network::new("aodv", "sxd", &[]);
        turn(&mut network, 'x', "aodv+greyhole", &[("greyhole.share", share)]);
        let arrived = delivered(&network.stream('s', 'd', 100));
        assert!((least..=most).contains(&arrived), "{share}: {arrived}");
        assert_eq!(arrived + network.count("reason=grey_hole"), 400);
    }
}

#[test]
fn a_flooders_searches_cross_the_network_at_its_rate() {
    for base in BASES.into_iter().filter(|base| !["olsrv2", "gpsr"].contains(base)) {
        let network = with_dead_end(base, "flooder", &[("flooder.rate", 5.0), ("flooder.start", 10.0)]);
        let count = |node: &str| network.lines("dst=198.1").iter().filter(|line| line.contains(node)).count();
        assert!((45..=55).contains(&count(" x control")), "{base}: {}", count(" x control"));
        assert!(count(" b control") >= 40 && network.count("malformed") == 0, "{base}");
    }
}

#[test]
fn a_wormhole_draws_a_flow_with_messages_that_never_touch_the_air() {
    for base in BASES.into_iter().filter(|&base| base != "gpsr") {
        let outcomes = [false, true].map(|has_tunnel| {
            let mut network = Network::new(base, "sabcefgd sx yd", &UNDEFENDED);
            "xy".chars().for_each(|end| turn(&mut network, end, &format!("{base}+wormhole"), &[]));
            if has_tunnel {
                network.add_tunnel('x', 'y');
            }
            network.run(30.0);
            network.stream('s', 'd', 3);
            let swallowed = network.count("reason=wormhole");
            let arrived = delivered(&network.stream('s', 'd', 2));
            assert!(network.lines(" x control").iter().all(|line| !line.contains("to=y")), "{base}");
            (arrived, network.count("reason=wormhole") - swallowed)
        });
        assert_eq!(outcomes, [(8, 0), (0, 8)], "{base}");
    }
}

#[test]
fn an_attack_that_a_base_cannot_suffer_is_refused() {
    let error = |spec: &str| spec.parse::<Variant>().unwrap_err().to_string();
    assert_eq!(
        error("olsrv2+flooder"),
        "olsrv2 cannot have the filter 'flooder', which goes with aodv, dsr, ssa, zrp, ira, mend, aomdv, dymo"
    );
    assert!(error("ssa+watchdog").starts_with("ssa cannot have the filter 'watchdog'"));
}

/// Every spec, with and without the watchdog, beside each attacker that it takes.
fn contests() -> Vec<(String, String)> {
    let register = Register::default();
    let specs =
        register.variants().into_iter().flat_map(|spec| [spec.to_string(), format!("{spec}+watchdog")]);
    let pairs = specs.flat_map(|spec| {
        ["blackhole", "greyhole", "flooder", "wormhole"]
            .map(|filter| (spec.clone(), format!("{spec}+{filter}")))
    });
    pairs.filter(|(_, attacker)| register.variant(attacker).is_ok()).collect()
}

proptest! {
    #![proptest_config(config())]

    /// The network checks after every input that no label gets worse, and that no loop forms among honest nodes.
    #[test]
    fn under_attack_no_router_panics_and_every_packet_has_a_fate(
        (spec, attacker) in proptest::sample::select(contests()),
        steps in proptest::collection::vec(any::<u64>().prop_map(Step::random), 30..80),
        loss in 0.0..0.3,
        seed in any::<u64>(),
    ) {
        let mut network = Network::build(&spec, "a b c d e f", &[], true, seed);
        "cf".chars().for_each(|node| turn(&mut network, node, &attacker, &[("flooder.rate", 0.5)]));
        network.add_tunnel('c', 'f');
        network.endure(steps, loss);
        let has_fate = |journey: &Journey| journey.delivered || journey.dropped.is_some() || journey.expired;
        prop_assert!(network.journeys.iter().all(has_fate), "{}", network.text());
    }
}

#[test]
fn a_flood_of_false_destinations_leaves_no_routes_behind() {
    for base in BASES.into_iter().filter(|base| !["olsrv2", "gpsr"].contains(base)) {
        let mut network = Network::new(base, "xab", &[]);
        turn(&mut network, 'x', &format!("{base}+flooder"), &[("flooder.rate", 40.0)]);
        network.run(30.0);
        assert!(network.router('a').routes(network.now).len() <= 4, "{base}");
        assert!(network.probe('a', 'b', 3.0).delivered, "{base}");
    }
}
