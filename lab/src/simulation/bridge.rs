//! The types that Rust shares with `ns3-module/scenario`, and what it asks of ns-3 outside a run. Times are
//! seconds, and lengths metres.

/// Ends the process at once.
pub fn exit(status: i32) -> ! {
    ffi::exit_without_teardown(status);
    unreachable!("the process has ended")
}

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
    struct Routing {
        protocol: String,
        settings: Vec<Setting>,
    }

    /// A selfish node, or an attacker.
    struct Cheat {
        node: u32,
        /// By its name.
        conduct: String,
        /// In place of its crowd's. The protocol is empty if it keeps that.
        routing: Routing,
        /// It is selfish, under a protocol that takes no filter.
        needs_queue_disc: bool,
    }

    struct Tunnel {
        ends: [u32; 2],
    }

    #[derive(Default)]
    struct EnergyPlan {
        is_counted: bool,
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
        /// Of a message, or of a TCP segment.
        bytes: u32,
        /// A longer message is sent as several datagrams.
        datagram_bytes: u32,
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

    /// A group of nodes, or those that are in none.
    struct Crowd {
        /// Empty for the latter.
        name: String,
        first: u32,
        count: u32,
        routing: Routing,
        /// NaN if it is the radio's.
        power: f64,
        /// Infinite without a battery.
        initial_joules: f64,
        corner: [f64; 3],
        area: [f64; 3],
        roaming: Roaming,
        min_speed: f64,
        max_speed: f64,
        pause: f64,
        /// These two are empty if the nodes roam.
        positions: Vec<Position>,
        paths: Vec<Path>,
    }

    struct Departure {
        /// In nanoseconds.
        time: u64,
        /// 0 if the flow has no more.
        messages: u32,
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
        has_buildings: bool,
        wall_loss: f64,
        indoor_loss: f64,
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
        /// That of the run. Each crowd has its own.
        protocol: String,
        defaults: Vec<Attribute>,
        seed: u64,
        nodes: u32,
        crowds: Vec<Crowd>,
        end: f64,
        switches: Vec<Switch>,
        flows: Vec<FlowPlan>,
        cheats: Vec<Cheat>,
        tunnels: Vec<Tunnel>,
        radio: RadioPlan,
        energy: EnergyPlan,
        /// Those that are only for speed.
        takes_shortcuts: bool,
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

    /// What the ledger does not count.
    struct Totals {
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
        flow_monitor_xml: String,
    }

    /// Its ends are numbers of nodes.
    struct OraclePacket {
        handle: u64,
        source: u32,
        destination: u32,
        protocol: u8,
        id: u16,
        offset: u16,
        is_fragment: bool,
    }

    enum OracleInput {
        /// From an application or a neighbour.
        Arrived,
        /// The MAC has tried it in vain.
        GivenUp,
        /// It was queued behind such a packet.
        TakenBack,
    }

    #[derive(Debug)]
    enum OracleAction {
        Send,
        Drop,
        /// Lets go of the packet without telling IP.
        Forget,
        Wake,
    }

    struct OracleStep {
        action: OracleAction,
        handle: u64,
        next_hop: u32,
        /// In nanoseconds.
        delay: u64,
    }

    impl Vec<OracleStep> {}
    impl UniquePtr<PathLoss> {}

    unsafe extern "C++" {
        include!("routemend-defaults.h");
        include!("routemend-exit.h");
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

        #[cxx_name = "ExitWithoutTeardown"]
        fn exit_without_teardown(status: i32);
    }
}
