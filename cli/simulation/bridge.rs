//! The command's bridge to `ns3-module/scenario`. Times are seconds, and lengths metres.

use super::child::Observer;
use super::oracle::{PathFinder, new_path_finder};

#[cxx::bridge(namespace = "ns3::routemend::run")]
pub mod ffi {
    #[derive(Clone, Copy)]
    struct Point {
        x: f64,
        y: f64,
    }

    struct Setting {
        key: String,
        value: f64,
    }

    #[derive(Default)]
    struct EnergyPlan {
        /// 0 for no energy model.
        initial_joules: f64,
        transmit_watts: f64,
        receive_watts: f64,
        idle_watts: f64,
    }

    struct Leg {
        start: f64,
        position: [f64; 3],
        velocity: [f64; 3],
    }

    struct Path {
        legs: Vec<Leg>,
    }

    struct Switch {
        time: f64,
        node: u32,
        is_on: bool,
    }

    #[derive(Clone, Copy, Default)]
    struct FlowPlan {
        source: u32,
        destination: u32,
        start: f64,
        stop: f64,
        rate: f64,
        /// Of a message, or of a TCP segment.
        bytes: u32,
        /// A longer message is sent as several datagrams.
        datagram_bytes: u32,
        is_jittered: bool,
        max_packets: u64,
        /// In segments; 0 for UDP.
        tcp_window: u32,
    }

    struct Plan {
        protocol: String,
        settings: Vec<Setting>,
        seed: u64,
        nodes: u32,
        area: Point,
        duration: f64,
        end: f64,
        min_speed: f64,
        max_speed: f64,
        pause: f64,
        /// These two are empty for random waypoint.
        positions: Vec<Point>,
        paths: Vec<Path>,
        switches: Vec<Switch>,
        /// Empty for random pairs.
        listed_flows: Vec<FlowPlan>,
        flows: u32,
        rate: f64,
        bytes: u32,
        earliest_start: f64,
        latest_start: f64,
        reactive_share: f64,
        fast_radio: bool,
        rts: bool,
        fading: f64,
        energy: EnergyPlan,
        trace: bool,
        flow_monitor: bool,
        watch_loops: bool,
        /// These three are empty for none.
        record_prefix: String,
        pcap_prefix: String,
        netanim_file: String,
    }

    struct Count {
        name: String,
        count: u64,
    }

    struct FlowTotals {
        source: u32,
        destination: u32,
        tos: u8,
        start: f64,
        sent: u64,
        delivered: u64,
        delay_sum: f64,
        is_tcp: bool,
        stop: f64,
        /// What the application received.
        bytes: u64,
    }

    struct Totals {
        flows: Vec<FlowTotals>,
        /// One for each packet delivered.
        delays: Vec<f32>,
        /// Of the differences in delay between successive arrivals of a flow.
        jitter_sum: f64,
        hop_sum: u64,
        duplicates: u64,
        drops: Vec<Count>,
        in_flight: u64,
        control: Vec<Count>,
        control_bytes: u64,
        discovery_packets: u64,
        discoveries: u64,
        repairs: u64,
        malformed: u64,
        frames: u64,
        joules: f64,
        nodes_exhausted: u32,
    }

    extern "Rust" {
        type Observer;
        fn progress(self: &mut Observer, fraction: f64);
        fn trace(self: &mut Observer, nanoseconds: i64, node: u32, event: &str, fields: &str);
        fn flow_monitor(self: &mut Observer, xml: &str);

        type PathFinder;
        fn new_path_finder(nodes: u32, range: f64) -> Box<PathFinder>;
        fn set_course(self: &mut PathFinder, now: u64, node: u32, at: Point, velocity: Point);
        fn set_present(self: &mut PathFinder, node: u32, is_present: bool);
        /// `from` itself if there is no path.
        fn next_hop(self: &mut PathFinder, now: u64, from: u32, to: u32) -> u32;
    }

    unsafe extern "C++" {
        include!("routemend-simulation.h");

        #[cxx_name = "Simulate"]
        fn simulate(plan: &Plan, observer: &mut Observer) -> Result<Totals>;
        #[cxx_name = "ExitWithoutTeardown"]
        fn exit_without_teardown(status: i32);
    }
}
