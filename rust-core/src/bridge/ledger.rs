//! What `ns3-module/trace` tells the ledger. Times are nanoseconds, and addresses are in host order.

use super::hosted_ledger::{HostedLedger, open_ledger};

#[cxx::bridge(namespace = "ns3::routemend::core")]
pub mod ffi {
    /// A packet's key, and a fragment's offset in it.
    struct Piece {
        key: u64,
        offset: u16,
    }

    /// See `ledger::Event`.
    enum Sighting {
        Transmitted,
        AtRisk,
        Queued,
        Acknowledged,
        Found,
    }

    /// Those that ns-3's own layers report.
    enum Mishap {
        NoRoute,
        TtlExpired,
        InterfaceDown,
        FragmentTimeout,
        Arp,
        SocketFull,
        QueueDisc,
        MacQueueFull,
        MacQueueExpired,
        MacRetryLimit,
    }

    enum NodeState {
        On,
        Off,
        Failed,
        Exhausted,
    }

    struct NodeInfo {
        addresses: Vec<u32>,
        links: Vec<u64>,
        /// Its routing tells neither what it forwards nor what it discards.
        is_silent: bool,
        has_place: bool,
        place: [f64; 3],
        velocity: [f64; 3],
    }

    struct IpFields {
        source: u32,
        destination: u32,
        id: u16,
        /// The one after IP and any routing header.
        protocol: u8,
    }

    extern "C++" {
        include!("routemend-core/src/bridge/router.rs.h");
        include!("routemend-core/src/bridge/radio.rs.h");
        type HostedRouter = crate::bridge::hosted::HostedRouter;
        type Buildings = crate::bridge::buildings::HostedBuildings;
    }

    // Except where a comment says more, each is the method of `Ledger` with that name.
    extern "Rust" {
        #[cxx_name = "Ledger"]
        type HostedLedger;
        /// An empty `trace_file` is none.
        fn open_ledger(trace_file: &str) -> Result<Box<HostedLedger>>;
        fn is_tracing(&self) -> bool;
        fn hears_routers(&self) -> bool;
        fn counts_by_node(&self) -> bool;
        /// Fails if the trace could not be written.
        fn check(&self) -> Result<()>;
        /// The last two are NaN if they are unknown.
        fn begin(&mut self, now: i64, protocol: &str, seed: u64, range: f64, deadline: f64);
        fn add_buildings(&mut self, now: i64, buildings: &Buildings);
        /// A `range` of NaN is the run's.
        fn add_to_group(&mut self, now: i64, node: u32, group: &str, range: f64);
        fn add_node(&mut self, now: i64, node: u32, info: &NodeInfo);
        fn change_course(&mut self, now: i64, node: u32, place: [f64; 3], velocity: [f64; 3]);
        fn change_state(&mut self, now: i64, node: u32, state: NodeState);
        fn change_energy(&mut self, now: i64, node: u32, joules: f64);
        fn control(&mut self, now: i64, node: u32, kind: &str);
        fn count_control(&mut self, now: i64, node: u32);
        /// For the action that was last polled from the router.
        fn router_output(&mut self, now: i64, node: u32, router: &HostedRouter, key: u64);
        fn router_notice(&mut self, now: i64, node: u32, router: &HostedRouter);
        /// For a cheat that has none of our routers. The conduct goes by its name.
        fn turn(&mut self, now: i64, node: u32, conduct: &str);
        /// These two take a packet from its IP header. `from` is a link-layer address.
        fn observe_sent(&mut self, now: i64, node: u32, packet: &[u8]);
        fn observe_heard(&mut self, now: i64, node: u32, from: u64, is_for_node: bool, packet: &[u8]);

        fn follows(&self, key: u64) -> bool;
        fn send(&mut self, now: i64, node: u32, key: u64, flow: u32, source: u32, destination: u32);
        fn send_from_socket(&mut self, now: i64, node: u32, key: u64, ip: IpFields, ports: [u16; 2]) -> bool;
        fn withholds(&mut self, now: i64, node: u32, piece: Piece, ip: IpFields) -> bool;
        /// Negative for a further copy.
        fn deliver(&mut self, now: i64, node: u32, key: u64, bytes: u32) -> i64;
        fn stream(&mut self, flow: u32, bytes: u32);

        /// These four make the events for `Ledger::note`. A `receiver` of 0 is none.
        fn sighted(&mut self, now: i64, node: u32, piece: Piece, sighting: Sighting);
        fn arrived(&mut self, now: i64, node: u32, piece: Piece, from: u64, ttl: u8);
        fn dropped(&mut self, now: i64, node: u32, piece: Piece, mishap: Mishap, receiver: u64);
        /// For the released trace sources of a router and of the fast radio, which name their reasons.
        fn dropped_as(&mut self, now: i64, node: u32, piece: Piece, reason: &str, receiver: u64);

        fn nodes_to_search(&self) -> Vec<u32>;
        /// Fails as `check` does.
        fn close(&mut self, now: i64, has_searched: bool) -> Result<()>;
    }
}
