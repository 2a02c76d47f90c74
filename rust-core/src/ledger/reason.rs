//! Why a packet was lost.

macro_rules! reasons {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
        pub enum Reason {
            $($(#[$doc])* $variant,)*
        }

        impl Reason {
            /// As in a result's `drops`, and in the trace.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The released trace sources of a router and of the fast radio give a reason by its name.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

reasons! {
    NoRoute "no_route",
    LinkBreak "link_break",
    DiscoveryFailed "discovery_failed",
    BufferFull "buffer_full",
    BufferTimeout "buffer_timeout",
    MalformedHeader "malformed_header",
    Congestion "congestion",
    Duplicate "duplicate",
    DiscardedByProtocol "discarded_by_protocol",
    TtlExpired "ttl_expired",
    InterfaceDown "interface_down",
    FragmentTimeout "fragment_timeout",
    Arp "arp",
    SocketFull "socket_full",
    QueueDisc "queue_disc",
    MacQueueFull "mac_queue_full",
    MacQueueExpired "mac_queue_expired",
    MacRetryLimit "mac_retry_limit",
    /// The receiver's MAC took it for a duplicate, or the ACK was another frame's.
    MacAckedButLost "mac_acked_but_lost",
    RadioOff "radio_off",
    Selfish "selfish",
    NodeFailed "node_failed",
    NodeOff "node_off",
    OutOfEnergy "out_of_energy",
    BlackHole "black_hole",
    GreyHole "grey_hole",
    Wormhole "wormhole",
}
