//! `+airtime` and `+battery`. They are compiled here too, where only what is public can be reached.

use routemend_core::extend::Register;
use routemend_core::testing::Network;

#[path = "../../src/policies/airtime.rs"]
mod airtime;
#[path = "../../src/policies/battery.rs"]
mod battery;

/// Node s reaches d through a or through b.
fn two_equal_ways(spec: &str, seed: u64) -> Network {
    let register =
        Register::default().with(airtime::part()).and_then(|ours| ours.with(battery::part())).unwrap();
    let mut network = Network::build_from(&register, spec, "sad sbd", &[], true, seed);
    for (node, x, y) in [('s', 0.0, 0.0), ('a', 100.0, 80.0), ('b', 100.0, -80.0), ('d', 200.0, 0.0)] {
        network.place(node, [x, y, 0.0]);
    }
    network
}

fn last_path(network: &mut Network, seconds: u32) -> String {
    network.stream('s', 'd', seconds).pop().unwrap().path
}

#[test]
fn of_two_equal_ways_battery_takes_the_one_with_the_fuller_batteries() {
    let cases = [(0.5, 1.0, "sbd"), (0.9, 0.2, "sad"), (0.4, 0.6, "sbd")];
    for base in ["aodv", "aodv+repair", "aodv+prm", "aomdv", "dymo", "olsrv2", "mend", "gpsr"] {
        for (seed, (a, b, path)) in (1..=12).zip(cases.into_iter().cycle()) {
            let mut network = two_equal_ways(&format!("{base}+battery"), seed);
            [('a', a), ('b', b), ('s', 0.7)]
                .into_iter()
                .for_each(|(node, share)| network.set_energy(node, share));
            network.run(20.0);
            assert_eq!(last_path(&mut network, 3), path, "{base} with seed {seed}\n{}", network.text());
        }
    }
}

#[test]
fn a_flow_under_aodv_leaves_a_relay_that_has_drained_since_the_search() {
    let mut network = two_equal_ways("aodv+battery", 1);
    [('a', 0.99), ('b', 0.98)].into_iter().for_each(|(node, share)| network.set_energy(node, share));
    assert_eq!(last_path(&mut network, 2), "sad");
    network.set_energy('a', 0.8);
    assert_eq!([last_path(&mut network, 7), last_path(&mut network, 3)], ["sad", "sbd"]);
    assert!(network.journeys.iter().all(|journey| journey.delivered));
}

#[test]
fn airtime_takes_two_sound_links_in_place_of_one_at_the_edge_of_its_range() {
    let path = |spec, margin_db| {
        let mut network = two_equal_ways(spec, 1);
        network.cut("sb");
        network.set_margin("sd", margin_db);
        last_path(&mut network, 2)
    };
    assert_eq!(
        [path("aodv", 0.3), path("aodv+airtime", 0.3), path("aodv+airtime", 6.0)],
        ["sd", "sad", "sd"]
    );
}
