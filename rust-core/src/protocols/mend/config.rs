//! mend's parameters.

use std::time::Duration;

crate::parameters! {
    "mend"
    /// How far ahead a link's signal is predicted to set its price.
    horizon: Duration = 0.4, 0.0..=60.0;
    /// Prices a link by how deeply signals fade, as well as by its margin.
    fading: bool = 1.0, 0.0..=1.0;
    /// Samples a link from its acknowledgements to other nodes too, which are all that a destination sends.
    acknowledgements: bool = 1.0, 0.0..=1.0;
    /// A node that overhears data offers itself as the next hop when that is cheaper.
    offers: bool = 1.0, 0.0..=1.0;
    /// The least saving, in hops, for which a node offers itself.
    least_gain: f32 = 0.3, 0.0..=100.0;
    /// The copies of a search after which a node does not pass it on; 0 is no limit.
    enough_copies: u8 = 3.0, 0.0..=100.0;
    /// The most time between two stamps on the data for one destination.
    stamp_interval: Duration = 0.45, 0.0..=60.0;
    /// No longer has an effect: searches fetch new numbers.
    number_interval: Duration = 0.0, 0.0..=3600.0;
    /// No longer has an effect: a destination says hello once, and again when its link is about to break.
    hello_interval: Duration = 3600.0, 0.1..=3600.0;
    /// How long a next hop lasts unused.
    route_timeout: Duration = 10.0, 0.1..=3600.0;
    /// Drops the copies that the second try of a failed unicast can make.
    drop_copies: bool = 1.0, 0.0..=1.0;
    /// Keeps data in the router while the device is busy. Pacing and the price of load need it.
    own_queue: bool = 1.0, 0.0..=1.0;
    /// A source spaces its packets by this, times the queueing delays along the route, times (cost − 1)^1.5.
    pacing: f32 = 0.9, 0.0..=10.0;
    /// The most that a node's queueing delay adds to its cost, in hops.
    load_price: f32 = 0.8, 0.0..=10.0;
    /// The most packets in each of a node's queues: for routes, for each device, and for each paced destination.
    max_queue_len: usize = 512.0, 1.0..=100000.0;
    /// The longest wait for a route.
    max_queue_time: Duration = 30.0, 0.001..=3600.0;
    /// The longest wait of a paced packet at its source.
    max_pacing_time: Duration = 0.04, 0.001..=3600.0;
}

/// Hops of cost for each second of queueing delay.
const LOAD_PRICE_PER_SECOND: f32 = 2.0;

impl Config {
    pub(super) fn price_of_load(&self, wait: f32) -> f32 {
        self.load_price.min(LOAD_PRICE_PER_SECOND * wait)
    }
}
