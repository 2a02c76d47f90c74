//! What `ns3-module/model` sees of a router. Times are nanoseconds, and addresses are in host order.

use super::catalogue::{
    attributes, bases, check_parameter, find_attribute, is_hop_by_hop, parse_spec, specs,
};
use super::hosted::{HostedRouter, new_router};
use super::silences::{Silences, new_silences};

#[cxx::bridge(namespace = "ns3::routemend::core")]
pub mod ffi {
    struct SpecNames {
        base: String,
        type_name: String,
        canonical: String,
    }

    struct BaseNames {
        base: String,
        /// Within `ns3::routemend::`.
        type_name: String,
    }

    enum AttributeKind {
        Flag,
        Count,
        Real,
        Seconds,
    }

    struct Attribute {
        name: String,
        key: String,
        help: String,
        kind: AttributeKind,
        initial: f64,
        min: f64,
        max: f64,
    }

    struct Setting {
        key: String,
        value: f64,
    }

    struct Needs {
        ports: Vec<u16>,
        /// 0 if data carries no routing header.
        header_protocol: u8,
        signal: bool,
        acknowledgements: bool,
        overhearing: bool,
        backlog: bool,
        /// Data that expires in a device's queue comes back.
        expired: bool,
        may_loop: bool,
        /// It is an attacker that tells of routes that it does not have.
        lies: bool,
        /// The node's course and battery, before each input.
        own_state: bool,
        /// Before a packet without a routing header, where its destination is.
        locations: bool,
    }

    struct Rate {
        bits_per_second: f32,
        needed_dbm: f32,
        overhead: i64,
    }

    struct InterfaceInfo {
        index: u32,
        /// None if it is down.
        addresses: Vec<u32>,
        /// Where messages are broadcast to; 0 if it is down.
        everyone: u32,
        feedback: bool,
        /// NaN if the device reports no signal power.
        threshold_dbm: f32,
        rates: Vec<Rate>,
    }

    struct PacketInfo {
        handle: u64,
        source: u32,
        destination: u32,
        id: u16,
        protocol: u8,
        fragment_offset: u16,
        tos: u8,
        ttl: u8,
        bytes: u32,
        /// Those after the IP header.
        first_bytes: [u8; 4],
        /// The interface of the device that its socket is bound to, or 0.
        bound_to: u32,
    }

    struct FrameInfo {
        interface: u32,
        /// The transmitter's link-layer address; 0 if unknown.
        link: u64,
        /// NaN if unknown.
        signal_dbm: f32,
    }

    enum PacketEvent {
        Local,
        Received,
        Returned,
        Delivered,
    }

    enum ActionKind {
        Idle,
        Forward,
        Deliver,
        Drop,
        /// A drop that is no loss.
        Discard,
        Unicast,
        Broadcast,
        TakeBack,
        Discovery,
        Route,
        LinkBreak,
        NoSignal,
        /// A message for the other end of a wormhole. Its `neighbour` is this end's address.
        Tunnel,
        /// For the ledger: the node begins to cheat, or to shun another.
        Notice,
        /// Only for the trace.
        Note,
    }

    /// An output. Its bytes and name stay with the router until the next poll.
    struct Action {
        kind: ActionKind,
        handle: u64,
        interface: u32,
        neighbour: u32,
        /// The neighbour's link-layer address; 0 if unknown.
        link: u64,
        destination: u32,
        port: u16,
        ttl: u8,
    }

    /// For the trace source `Event`. Both are empty for an action that has no line in the trace.
    #[derive(Default)]
    struct EventText {
        event: String,
        fields: String,
    }

    struct MessageCount {
        name: String,
        discovery: bool,
        count: u64,
    }

    struct Counters {
        messages: Vec<MessageCount>,
        control_bytes: u64,
        discoveries: u64,
        repairs: u64,
        malformed: u64,
    }

    /// One next hop of a destination, or a destination that has none.
    struct RouteRow {
        table: String,
        destination: u32,
        label: String,
        /// 0 if there is none.
        next_hop: u32,
        interface: u32,
        distance: u16,
        /// Negative if no time is set.
        expires: i64,
    }

    struct NeighbourRow {
        address: u32,
        interface: u32,
        last_heard: i64,
        /// NaN if unknown.
        margin_db: f32,
        /// Of a packet of 512 bytes.
        airtime: i64,
    }

    extern "Rust" {
        fn parse_spec(text: &str) -> Result<SpecNames>;
        fn bases() -> Vec<BaseNames>;
        fn specs() -> Vec<String>;
        /// The parameters of a base and of every part that goes with it.
        fn attributes(base: &str) -> Vec<Attribute>;
        /// By attribute name or by key.
        fn find_attribute(base: &str, name: &str) -> Result<Attribute>;
        fn check_parameter(key: &str, value: f64) -> Result<()>;
        /// Whether packets follow the next hops of the routing table with this name.
        fn is_hop_by_hop(table: &str) -> bool;

        type HostedRouter;
        /// An empty `record_file` is none.
        fn new_router(
            spec: &str,
            settings: &[Setting],
            seed: u64,
            node: u32,
            record_file: &str,
        ) -> Result<Box<HostedRouter>>;
        /// Also tells of any earlier failure to write.
        fn finish_recording(&mut self) -> Result<()>;
        fn needs(&self) -> Needs;

        /// False for the router's own messages.
        fn is_data(&self, packet: &PacketInfo) -> bool;
        /// How far the headers or the message reach, by a packet's first 28 bytes.
        fn bytes_to_read(&self, start: &[u8]) -> usize;

        fn set_interface(&mut self, now: i64, interface: &InterfaceInfo);
        fn packet(
            &mut self,
            now: i64,
            event: PacketEvent,
            packet: &PacketInfo,
            header: &[u8],
            frame: &FrameInfo,
        );
        fn control(&mut self, now: i64, frame: &FrameInfo, source: u32, port: u16, ttl: u8, bytes: &[u8]);
        fn tunnelled(&mut self, now: i64, source: u32, port: u16, ttl: u8, bytes: &[u8]);
        fn signal(&mut self, now: i64, frame: &FrameInfo);
        /// These two take a packet from its IP header to `bytes_to_read`.
        fn overheard(&mut self, now: i64, frame: &FrameInfo, start: &[u8]);
        /// Returns whether it was a message that needs no socket: a broadcast, or a routing header alone.
        fn take_message(&mut self, now: i64, frame: &FrameInfo, start: &[u8]) -> bool;
        fn foreign_data(&mut self, now: i64, interface: u32, transmitter: u64, receiver: u64);
        fn foreign_ack(&mut self, now: i64, interface: u32, receiver: u64, signal_dbm: f32);
        fn sent(&mut self, now: i64, interface: u32, link: u64, bits_per_second: f32, airtime: i64);
        fn acknowledged(&mut self, now: i64, interface: u32, link: u64, bytes: u32);
        /// Returns whether it knows that neighbour. Its packets follow, as returned.
        fn unicast_failed(&mut self, now: i64, interface: u32, link: u64) -> bool;
        /// The device gave up on a frame, though not on its neighbour.
        fn undelivered(&mut self, now: i64, interface: u32, link: u64);
        fn backlog(&mut self, now: i64, interface: u32, frames: u32);
        fn power(&mut self, now: i64, interface: u32, dbm: f32);
        fn wake(&mut self, now: i64);
        fn own_state(&mut self, now: i64, position: &[f64; 3], velocity: &[f64; 3], energy: f64);
        /// The position is NaN if no node with a mobility model has the address.
        fn locate(&mut self, now: i64, node: u32, position: &[f64; 3]);

        fn has_output(&self) -> bool;
        /// Whether it has output, or a deadline before this time.
        fn wants_action(&self, before: i64) -> bool;
        fn poll(&mut self) -> Action;
        /// The message, or the routing header.
        fn action_bytes(&self) -> &[u8];
        /// The message's type, or the reason for a drop.
        fn action_name(&self) -> &str;
        fn action_trace(&self) -> EventText;
        /// Negative if there is none.
        fn deadline(&self) -> i64;

        fn counters(&self) -> Counters;
        /// The destination 0 stands for all.
        fn routes(&self, now: i64, destination: u32) -> Vec<RouteRow>;
        fn neighbours(&self, now: i64) -> Vec<NeighbourRow>;
    }

    extern "Rust" {
        type Silences;
        fn new_silences() -> Box<Silences>;
        fn unanswered(&mut self, now: i64, neighbour: u64, extra_db: f32) -> bool;
        fn answered(&mut self, now: i64, neighbour: u64, margin_db: f32);
        fn heard(&mut self, neighbour: u64, margin_db: f32);
        fn forget(&mut self, neighbour: u64);
    }
}
