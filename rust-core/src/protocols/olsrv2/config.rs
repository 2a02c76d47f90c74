//! OLSRv2's parameters. The defaults are those that RFC 6130, 15, and RFC 7181, 20, propose.

use std::time::Duration;

crate::parameters! {
    "olsrv2"
    /// The longest time between HELLOs. One is valid for three of these.
    hello_interval: Duration = 2.0, 0.01..=600.0;
    /// The longest time between TCs. One is valid for three of these.
    tc_interval: Duration = 5.0, 0.01..=600.0;
    /// The most hops that a TC travels.
    tc_hop_limit: u8 = 255.0, 2.0..=255.0;
    /// A link costs its expected airtime, in place of one hop.
    airtime: bool = 0.0, 0.0..=1.0;
    /// A failed unicast ends its link at once, and the packet takes another route.
    link_feedback: bool = 1.0, 0.0..=1.0;
    /// Sends a HELLO or TC early when a HELLO changes a link or a selector.
    responsive: bool = 0.0, 0.0..=1.0;
    /// To pass on floods: from 0, never, to 15, always.
    flooding_willingness: u8 = 7.0, 0.0..=15.0;
    /// To relay data: from 0, never, to 15, always.
    routing_willingness: u8 = 7.0, 0.0..=15.0;
}

impl Config {
    pub fn hello_validity(&self) -> Duration {
        3 * self.hello_interval
    }

    pub fn tc_validity(&self) -> Duration {
        3 * self.tc_interval
    }

    /// Of HELLOs, of TCs, and of passing TCs on.
    pub fn max_jitter(&self) -> Duration {
        self.hello_interval / 4
    }
}
