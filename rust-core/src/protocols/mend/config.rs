//! mend's parameters.

use std::time::Duration;

use crate::router::parameters::Retired;

pub const RETIRED: [Retired; 3] = [
    Retired { key: "mend.number_interval", reason: "searches fetch new numbers" },
    Retired { key: "mend.hello_interval", reason: "a destination says hello once" },
    Retired { key: "mend.load_price", reason: "a route's cost is its airtime alone" },
];

crate::parameters! {
    "mend"
    /// How far ahead a link's signal is predicted to set its cost.
    horizon: Duration = 0.4, 0.0..=60.0;
    /// A link's cost counts how deeply signals fade, as well as its margin.
    fading: bool = 1.0, 0.0..=1.0;
    /// Samples a link from its acknowledgements to other nodes too, which are all that a destination sends.
    acknowledgements: bool = 1.0, 0.0..=1.0;
    /// A node that overhears data offers itself as the next hop when that is cheaper.
    offers: bool = 1.0, 0.0..=1.0;
    /// The least saving, in hops, for which a node offers itself.
    least_gain: f32 = 0.1, 0.0..=100.0;
    /// The copies of a search after which a node does not pass it on; 0 is no limit.
    enough_copies: u8 = 3.0, 0.0..=100.0;
    /// The most time between two stamps on the data for one destination.
    stamp_interval: Duration = 0.25, 0.0..=60.0;
    /// No longer has an effect: searches fetch new numbers.
    number_interval: Duration = 0.0, 0.0..=3600.0;
    /// No longer has an effect: a destination says hello once.
    hello_interval: Duration = 3600.0, 0.1..=3600.0;
    /// How long a next hop lasts unused, where links break.
    route_timeout: Duration = 3.0, 0.1..=3600.0;
    /// Drops the copies that the second try of a failed unicast can make.
    drop_copies: bool = 1.0, 0.0..=1.0;
    /// Keeps data in the router while the device is busy. Pacing needs it.
    own_queue: bool = 1.0, 0.0..=1.0;
    /// Under overload, a source spaces its packets by this, times a fifth of the congestion price, times (cost − 1)^1.5.
    pacing: f32 = 0.9, 0.0..=10.0;
    /// No longer has an effect: a route's cost is its airtime alone.
    load_price: f32 = 0.8, 0.0..=10.0;
    /// The most packets in each of a node's queues: the backlog, and that of each device.
    max_queue_len: usize = 4096.0, 1.0..=100000.0;
    /// The longest wait for a route, or for room in the air.
    max_queue_time: Duration = 30.0, 0.001..=3600.0;
    /// How far a source may run ahead of its pace.
    max_pacing_time: Duration = 0.04, 0.001..=3600.0;
}
