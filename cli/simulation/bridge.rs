//! The command's bridge to `ns3-module/scenario`. Times are seconds, and lengths metres.

use super::budget::{LinkBudget, fast_radio_hardware, new_link_budget};
use super::child::Observer;
use super::oracle::{PathFinder, new_path_finder};

#[cxx::bridge(namespace = "ns3::routemend::run")]
pub mod ffi {
    struct Position {
        at: [f64; 3],
    }

    struct Attribute {
        name: String,
        value: String,
    }

    struct AttributeInfo {
        name: String,
        group: String,
        /// Its type and range, in ns-3's words.
        takes: String,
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

    /// Why a node goes off or on.
    enum Cause {
        /// A file's shutdown or startup.
        Order,
        /// A vehicle leaves the road, or enters it.
        Absence,
        Failure,
    }

    struct Switch {
        time: f64,
        node: u32,
        is_on: bool,
        cause: Cause,
    }

    #[derive(Default)]
    enum FlowKind {
        #[default]
        Udp,
        /// It sends only in answer.
        Echo,
        Tcp,
    }

    #[derive(Clone, Copy, Default)]
    struct FlowPlan {
        kind: FlowKind,
        source: u32,
        destination: u32,
        tos: u8,
        start: f64,
        stop: f64,
        rate: f64,
        /// Of a message, or of a TCP segment.
        bytes: u32,
        /// A longer message is sent as several datagrams.
        datagram_bytes: u32,
        is_jittered: bool,
        max_packets: u64,
        /// In segments; 0 leaves the window and the segment size to ns-3's attributes.
        tcp_window: u32,
        /// The flow that answers this one, or 0.
        echo: usize,
    }

    enum Roaming {
        Waypoint,
        Walk,
        GaussMarkov,
    }

    #[derive(Default)]
    enum Standard {
        #[default]
        B,
        A,
        G,
        P,
        N,
        Ac,
        Ax,
    }

    /// The rest is in the plan's defaults.
    #[derive(Default)]
    struct RadioPlan {
        is_fast: bool,
        /// The fast radio has it without ns-3's Wi-Fi.
        is_built_in: bool,
        /// The papers' radio, with no fading and nothing changed.
        is_plain: bool,
        standard: Standard,
        /// These two are names of ns-3's types.
        manager: String,
        loss: String,
        /// These two are NaN if they do not set the power.
        power: f64,
        range: f64,
        power_spread: f64,
        shadowing: f64,
        shadowing_distance: f64,
        fading: f64,
    }

    /// The share of frames that is received, by their power. Past its end it stays level.
    struct Curve {
        least_dbm: f64,
        step_db: f64,
        success: Vec<f64>,
    }

    /// For one try of a packet at one rate.
    struct RateCurves {
        data: Curve,
        ack: Curve,
        nanoseconds: u64,
    }

    /// What ns-3's models say of a run's devices.
    struct Hardware {
        transmit_dbm: f64,
        /// Of both ends together.
        antenna_gain_db: f64,
        /// Those that data may use.
        rates: Vec<RateCurves>,
    }

    struct Plan {
        protocol: String,
        settings: Vec<Setting>,
        defaults: Vec<Attribute>,
        seed: u64,
        nodes: u32,
        area: [f64; 3],
        end: f64,
        roaming: Roaming,
        min_speed: f64,
        max_speed: f64,
        pause: f64,
        /// These two are empty if the nodes roam.
        positions: Vec<Position>,
        paths: Vec<Path>,
        switches: Vec<Switch>,
        flows: Vec<FlowPlan>,
        selfish: Vec<u32>,
        radio: RadioPlan,
        energy: EnergyPlan,
        trace: bool,
        /// In seconds. Only the trace states it.
        deadline: f64,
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
        sent: u64,
        delivered: u64,
        delay_sum: f64,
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
        airtime: f64,
        range: f64,
        joules: f64,
        nodes_exhausted: u32,
    }

    extern "Rust" {
        type Observer;
        fn progress(self: &mut Observer, fraction: f64);
        fn trace(self: &mut Observer, nanoseconds: i64, node: u32, event: &str, fields: &str);
        fn flow_monitor(self: &mut Observer, xml: &str);

        type LinkBudget;
        fn new_link_budget(plan: &Plan, hardware: Hardware, loss: UniquePtr<PathLoss>) -> Box<LinkBudget>;
        fn fast_radio_hardware() -> Hardware;
        fn range(self: &LinkBudget) -> f64;
        fn transmit_dbm(self: &LinkBudget, node: u32) -> f64;

        type PathFinder;
        fn new_path_finder(nodes: u32, selfish: &[u32]) -> Box<PathFinder>;
        fn set_course(self: &mut PathFinder, now: u64, node: u32, position: &[f64; 3], velocity: &[f64; 3]);
        fn set_present(self: &mut PathFinder, node: u32, is_present: bool);
        /// `from` itself if there is no path.
        fn next_hop(self: &mut PathFinder, budget: &LinkBudget, now: u64, from: u32, to: u32) -> u32;
    }

    unsafe extern "C++" {
        include!("routemend-defaults.h");
        include!("routemend-propagation.h");
        include!("routemend-simulation.h");

        type PathLoss;
        #[cxx_name = "GetGainDb"]
        fn gain_db(self: &PathLoss, from: &[f64; 3], to: &[f64; 3]) -> f64;

        #[namespace = "ns3"]
        type RngStream;
        #[cxx_name = "OpenStream"]
        fn open_stream(seed: u64, stream: u64) -> UniquePtr<RngStream>;
        #[cxx_name = "RandU01"]
        fn uniform(self: Pin<&mut RngStream>) -> f64;

        #[cxx_name = "ListAttributes"]
        fn list_attributes() -> Vec<AttributeInfo>;
        #[cxx_name = "TryDefault"]
        fn try_default(name: &str, value: &str) -> bool;

        #[cxx_name = "Simulate"]
        fn simulate(plan: &Plan, observer: &mut Observer) -> Result<Totals>;
        #[cxx_name = "ExitWithoutTeardown"]
        fn exit_without_teardown(status: i32);
    }
}
