//! Each of the README's figures stays above a floor, on short runs with fixed seeds.
//!
//! A short run gives another figure than the README's long ones, so each floor stands beside the figure that it
//! guards, a little below what the short runs give. A test fails too when the README states another figure.

use routemend::parallel::on_all_cores;

use crate::support::{Folder, in_checkout, real};

const COMPARE: &str = "compare --radio fast --set traffic.start=30,31 --set duration=60";
const HIGHWAY: &str = "highway --radio fast --set duration=30";
const DRONES: &str = "drones --radio wifi --set duration=22";
const MESH: &str = "mesh --radio fast --set duration=22";
const CROWD: &str = "lrcn --radio fast --set mobility.max_speed=20 --set duration=60";

fn assert_above(run: &str, protocol: &str, key: &str, floor: f64) {
    let figure =
        |seed: &u64| real(&Folder::new().result(&format!("run {run} -p {protocol} --seed {seed}")), key);
    let mean = on_all_cores(&[1, 2], figure).iter().sum::<f64>() / 2.0;
    assert!(mean > floor, "{run} -p {protocol}: {key} is {mean}, below {floor}");
}

fn assert_stated(text: &str) {
    assert!(std::fs::read_to_string(in_checkout("README.md")).unwrap().contains(text), "{text}");
}

#[test]
fn the_table_of_packets_on_time() {
    assert_stated("| built-in scenario | `mend` | `aodv` | ns-3's AODV | ns-3's OLSR |");
    for (run, row, floors) in [
        (COMPARE, "802.11b | 89 | 78 | 55 | 31 |", [0.70, 0.57, 0.32, 0.13]),
        (HIGHWAY, "with fading | 99.7 | 48 | 22 | 40 |", [0.97, 0.33, 0.07, 0.28]),
        (DRONES, "with Minstrel | 99 | 95 | 35 | 28 |", [0.95, 0.85, 0.28, 0.17]),
        (MESH, "beside TCP | 99.9 | 91 | 90 | 84 |", [0.96, 0.82, 0.75, 0.77]),
    ] {
        assert_stated(row);
        for (protocol, floor) in ["mend", "aodv", "ns3-aodv", "ns3-olsr"].into_iter().zip(floors) {
            assert_above(run, protocol, "on_time_ratio", floor);
        }
    }
}

#[test]
fn the_goodputs_on_the_mesh() {
    assert_stated("OLSR carries 8.0 Mb/s and `mend` 7.8");
    assert_above(MESH, "ns3-olsr", "goodput_bps", 2e6);
    assert_above(MESH, "mend", "goodput_bps", 1e6);
}

#[test]
fn the_plot_of_delivery_in_a_crowd() {
    assert_stated("(docs/delivery.svg)");
    for (protocol, floor) in [("aodv", 0.84), ("aodv+lrcn", 0.87), ("mend", 0.98)] {
        assert_above(CROWD, protocol, "delivery_ratio", floor);
    }
}
