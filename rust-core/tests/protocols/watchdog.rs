//! `+watchdog`, the same part in `mend`, and a policy's own accusations.

use std::collections::HashMap;
use std::net::Ipv4Addr;

use routemend_core::extend::{Asks, Link, Node, OfferedRoute, Part, Policy, Register, parameters};
use routemend_core::testing::Network;

use crate::attacks::{delivered, turn};

const DEFENDED: [&str; 7] = [
    "aodv+watchdog",
    "aomdv+watchdog",
    "dymo+watchdog",
    "dsr+watchdog",
    "olsrv2+watchdog",
    "gpsr+watchdog",
    "mend",
];

/// The way from `s` to `d` through `x` is shorter than that through `a` and `b`.
fn with_cheat(network: &mut Network, spec: &str, settings: &[(&str, f64)]) {
    for (node, x, y) in
        [('s', 0.0, 0.0), ('x', 150.0, 0.0), ('d', 300.0, 0.0), ('a', 80.0, 140.0), ('b', 220.0, 140.0)]
    {
        network.place(node, [x, y, 0.0]);
    }
    turn(network, 'x', spec, settings);
    network.run(20.0);
}

fn detour(spec: &str, filter: &str, settings: &[(&str, f64)]) -> Network {
    let mut network = Network::new(spec, "sxd sabd", &[]);
    with_cheat(&mut network, &format!("{spec}+{filter}"), settings);
    network
}

#[test]
fn a_flow_goes_round_any_relay_that_drops_and_all_nodes_hear_of_it() {
    for spec in DEFENDED {
        for filter in ["selfish", "blackhole", "greyhole"] {
            let mut network = detour(spec, filter, &[]);
            network.stream('s', 'd', 20);
            let later = network.stream('s', 'd', 10);
            assert!(
                later.iter().all(|journey| journey.delivered && journey.path == "sabd"),
                "{spec} {filter}"
            );
            let accusations = network.lines("accusation=true");
            assert!(accusations.len() == 1 && accusations[0].contains("s shun node=x"), "{spec} {filter}");
            assert_eq!(network.count("b shun node=x"), 1, "{spec} {filter}");
        }
    }
}

#[test]
fn an_honest_relay_is_never_accused_even_when_it_loses_its_route() {
    for spec in DEFENDED {
        let mut network = Network::new(spec, "sabd", &[]);
        network.run(20.0);
        assert_eq!(delivered(&network.stream('s', 'd', 5)), 20, "{spec}");
        network.cut("bd");
        network.stream('s', 'd', 20);
        assert_eq!(network.lines(" shun "), [""; 0], "{spec}");
    }
}

#[test]
fn a_relay_that_holds_packets_while_it_repairs_is_excused() {
    for spec in ["aodv+repair+watchdog", "dsr+repair+watchdog"] {
        let mut network = Network::new(spec, "sabd", &[("repair.wait", 1.0)]);
        network.stream('s', 'd', 5);
        network.cut("ab");
        for _ in 0..40 {
            network.send('s', 'd');
            network.run(0.06);
        }
        assert!(network.count("a repair") > 0, "{spec}");
        assert_eq!(network.lines(" shun "), [""; 0], "{spec}");
    }
}

#[test]
fn under_olsrv2_a_lone_accuser_does_not_loop_with_those_that_route_through_it() {
    let mut network = Network::new("olsrv2+watchdog", "asxd abced", &[("watchdog.reach", 0.0)]);
    turn(&mut network, 'x', "olsrv2+selfish", &[]);
    network.run(20.0);
    network.stream('a', 'd', 10);
    assert_eq!((network.count(" shun "), network.probe('a', 'd', 1.0).path.as_str()), (1, "abced"));
}

#[test]
fn a_node_that_is_shunned_still_gets_and_sends_its_own_packets() {
    for spec in DEFENDED {
        let mut network = detour(spec, "selfish", &[]);
        network.stream('s', 'd', 10);
        assert!(network.count("s shun node=x") > 0, "{spec}");
        assert!(network.probe('a', 'x', 5.0).delivered && network.probe('x', 'a', 5.0).delivered, "{spec}");
    }
}

#[test]
fn a_ban_ends_and_a_complaint_goes_only_as_far_as_its_reach() {
    let mut network =
        Network::new("aodv+watchdog", "sxd sabd", &[("watchdog.ban", 5.0), ("watchdog.reach", 1.0)]);
    with_cheat(&mut network, "aodv+blackhole", &[]);
    for _ in 0..2 {
        network.stream('s', 'd', 3);
        network.run(20.0);
    }
    assert_eq!(["s", "a", "b"].map(|node| network.count(&format!("{node} shun node=x"))), [2, 2, 0]);
}

/// The last two jumps leave the numbers half their range apart, where neither is the newer.
#[test]
fn a_false_number_does_not_outlast_its_liar() {
    for spec in ["aodv+watchdog", "aomdv+watchdog", "dymo+watchdog", "mend"] {
        for jump in [1000.0, f64::from(i32::MAX - 1), f64::from(i32::MAX)] {
            let mut network = Network::new(spec, "srx rabd", &[]);
            turn(&mut network, 'x', &format!("{spec}+blackhole"), &[("blackhole.sequence_jump", jump)]);
            network.stream('s', 'd', 15);
            assert!(network.count("reason=black_hole") > 0, "{spec}");
            assert_eq!(delivered(&network.stream('s', 'd', 2)), 8, "{spec} {jump}");
        }
    }
}

#[test]
fn a_destination_that_was_lied_about_can_still_search() {
    for (spec, is_cured) in
        [("aodv", false), ("aodv+watchdog", true), ("aomdv+watchdog", true), ("dymo+watchdog", true)]
    {
        let mut network = Network::new(spec, "srx a d", &[]);
        turn(&mut network, 'x', &format!("{spec}+blackhole"), &[]);
        network.probe('s', 'd', 1.0);
        network.cut("rx");
        network.join("rad");
        assert_eq!(network.probe('d', 's', 25.0).delivered, is_cured, "{spec}");
    }
}

#[test]
fn mend_catches_a_node_that_claims_every_address_by_a_bait() {
    let mut network = detour("mend", "blackhole", &[]);
    assert_eq!(delivered(&network.stream('s', 'd', 5)), 19);
    assert_eq!(network.count("s control type=mend_search to=x"), 1);
}

/// It accuses a relay at its third miss in a row.
#[derive(Default)]
struct Strict(HashMap<Ipv4Addr, u32>);

impl Policy for Strict {
    fn asks(&self) -> Asks {
        Asks::ON_RELAYED
    }

    fn on_relayed(&mut self, node: &mut Node, link: &Link, overheard: bool) {
        let misses = self.0.entry(link.neighbour).or_default();
        *misses = if overheard { 0 } else { *misses + 1 };
        if *misses == 3 {
            node.accuse(link.neighbour, 100.0);
        }
    }
}

#[test]
fn a_policy_hears_of_each_relayed_packet_and_can_accuse() {
    let register = Register::default().with(Part::policy("strict", "", |_| Strict::default())).unwrap();
    for base in ["aodv", "aomdv", "dymo", "dsr", "gpsr"] {
        let mut network = Network::build_from(&register, &format!("{base}+strict"), "sxd sabd", &[], true, 1);
        with_cheat(&mut network, &format!("{base}+blackhole"), &[]);
        network.stream('s', 'd', 20);
        assert_eq!([network.count("reason=black_hole"), network.count(" shun ")], [3, 1], "{base}");
        assert_eq!(network.probe('s', 'd', 1.0).path, "sabd", "{base}");
    }
}

/// It accuses its first relay once for each of these times.
struct Patient(Vec<f64>);

impl Policy for Patient {
    fn asks(&self) -> Asks {
        Asks::ON_RELAYED
    }

    fn on_relayed(&mut self, node: &mut Node, link: &Link, _overheard: bool) {
        self.0.drain(..).for_each(|seconds| node.accuse(link.neighbour, seconds));
    }
}

#[test]
fn only_a_longer_ban_replaces_one_that_lasts() {
    let patient = Part::policy("patient", "", |_| Patient(vec![1.0, 1.0, 600.0, 5.0]));
    let register = Register::default().with(patient).unwrap();
    let mut network = Network::build_from(&register, "aodv+patient", "sxd", &[], true, 1);
    network.probe('s', 'd', 100.0);
    assert_eq!((network.count("accusation=true"), network.probe('s', 'd', 30.0).delivered), (2, false));
}

/// It believes every route.
struct Trusting;

impl Policy for Trusting {
    fn asks(&self) -> Asks {
        Asks::ACCEPT_ROUTE
    }

    fn accept_route(&mut self, _node: &mut Node, _route: &OfferedRoute) -> bool {
        true
    }
}

parameters! {
    "watchdog"
    /// Not ours.
    ban: f64 = 1.0, -10.0..=10.0;
}

#[test]
fn a_policy_that_changes_nothing_leaves_mends_watchdog_alone_even_under_its_name() {
    let namesake = Part::policy("watchdog", "", |_| Trusting).with_parameters(Config::TABLE);
    let register = Register::default().with(namesake).unwrap();
    let outcomes =
        [("mend", &[][..]), ("mend+watchdog", &[("watchdog.ban", -1.0)])].map(|(spec, settings)| {
            let mut network = Network::build_from(&register, spec, "sxd", settings, true, 1);
            turn(&mut network, 'x', "mend+greyhole", &[]);
            let arrived = delivered(&network.stream('s', 'd', 40));
            (arrived, network.lines(" shun ").join("\n"))
        });
    assert!(outcomes[0].0 > 60 && outcomes[0].1.contains("accusation=true"), "{outcomes:?}");
    assert_eq!(outcomes[0], outcomes[1]);
}
