//! AODV's parameters, and the times that RFC 3561, section 10, derives from them.

use std::time::Duration;

crate::parameters! {
    "aodv"
    /// How long a route stays valid after its last use.
    active_route_timeout: Duration = 3.0, 0.01..=3600.0;
    /// A cautious estimate of the time for one hop, from which all waits derive.
    node_traversal_time: Duration = 0.04, 0.0001..=10.0;
    /// The most hops between two nodes.
    net_diameter: u8 = 35.0, 1.0..=254.0;
    /// The TTL of the first ring of a search.
    ttl_start: u8 = 1.0, 1.0..=254.0;
    /// What each further ring adds to the TTL.
    ttl_increment: u8 = 2.0, 1.0..=254.0;
    /// The widest ring; after it, requests flood the network.
    ttl_threshold: u8 = 7.0, 1.0..=254.0;
    /// Hops added to a ring's wait, to allow for congestion.
    timeout_buffer: u8 = 2.0, 0.0..=254.0;
    /// Floods after the first, each with twice the wait.
    rreq_retries: u32 = 2.0, 0.0..=16.0;
    /// The most requests that a node starts in a second.
    rreq_rate_limit: usize = 10.0, 1.0..=10000.0;
    /// The most route errors that a node sends in a second.
    rerr_rate_limit: usize = 10.0, 1.0..=10000.0;
    /// Sets the D flag: only the destination may reply.
    destination_only: bool = 0.0, 0.0..=1.0;
    /// Sets the G flag: a node that replies for the destination also gives it the route back.
    gratuitous_reply: bool = 1.0, 0.0..=1.0;
    /// Asks for RREP-ACK even on devices that report failed unicasts.
    reply_ack: bool = 0.0, 0.0..=1.0;
    /// The node before a break searches for the destination itself (RFC 3561, 6.12).
    local_repair: bool = 0.0, 0.0..=1.0;
    /// Hops added to the TTL of a local repair.
    local_add_ttl: u8 = 2.0, 0.0..=254.0;
    /// Uses hellos even on devices that report failed unicasts.
    enable_hello: bool = 0.0, 0.0..=1.0;
    /// The time between hellos.
    hello_interval: Duration = 1.0, 0.01..=100.0;
    /// Intervals of silence after which a next hop counts as gone.
    allowed_hello_loss: u32 = 2.0, 1.0..=5.0;
    /// The most packets that wait for routes at one node.
    max_queue_len: usize = 64.0, 1.0..=100000.0;
    /// The longest that a packet waits for a route.
    max_queue_time: Duration = 30.0, 0.001..=3600.0;
    /// The longest random wait before a broadcast.
    broadcast_jitter: Duration = 0.01, 0.0..=1.0;
    /// The sequence number that a node starts with.
    first_sequence_number: u32 = 0.0, 0.0..=4294967295.0;
    /// The wait after the first flood; 0 derives it from the diameter.
    net_traversal_time: Duration = 0.0, 0.0..=3600.0;
    /// How long a request is remembered, and the way back to its origin lasts; 0 is twice the wait after a flood.
    path_discovery_time: Duration = 0.0, 0.0..=3600.0;
    /// The lifetime in a destination's replies; 0 is twice that of an active route.
    my_route_timeout: Duration = 0.0, 0.0..=3600.0;
    /// How long the requests of a neighbour over a one-way link are ignored; 0 derives it from the retries.
    black_list_timeout: Duration = 0.0, 0.0..=3600.0;
    /// The wait for an RREP-ACK; 0 is the time for one hop and 10 ms.
    next_hop_wait: Duration = 0.0, 0.0..=3600.0;
}

fn set_or(set: Duration, derived: Duration) -> Duration {
    if set.is_zero() { derived } else { set }
}

impl Config {
    pub fn net_traversal_time(&self) -> Duration {
        set_or(self.net_traversal_time, self.round_trip(self.net_diameter.into()))
    }

    pub fn round_trip(&self, hops: u32) -> Duration {
        2 * hops * self.node_traversal_time
    }

    pub fn ring_traversal_time(&self, ttl: u8) -> Duration {
        self.round_trip(u32::from(ttl) + u32::from(self.timeout_buffer))
    }

    pub fn path_discovery_time(&self) -> Duration {
        set_or(self.path_discovery_time, 2 * self.net_traversal_time())
    }

    pub fn my_route_timeout(&self) -> Duration {
        set_or(self.my_route_timeout, 2 * self.active_route_timeout)
    }

    pub fn blacklist_timeout(&self) -> Duration {
        set_or(self.black_list_timeout, self.rreq_retries * self.net_traversal_time())
    }

    pub fn next_hop_wait(&self) -> Duration {
        set_or(self.next_hop_wait, self.node_traversal_time + Duration::from_millis(10))
    }

    pub fn hello_lifetime(&self) -> Duration {
        self.allowed_hello_loss * self.hello_interval
    }

    pub fn max_repair_ttl(&self) -> u16 {
        u16::from(self.net_diameter) * 3 / 10
    }
}
