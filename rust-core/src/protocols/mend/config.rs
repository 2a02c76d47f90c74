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
    /// Searches for a way round a failing link while it still works.
    early_search: bool = 1.0, 0.0..=1.0;
    /// The transmissions of a source's data after which it searches for a cheaper route; 0 is never.
    refresh_transmissions: u32 = 0.0, 0.0..=1e9;
    /// The copies of a search after which a node does not pass it on; 0 is no limit.
    enough_copies: u8 = 3.0, 0.0..=100.0;
    /// The most time between two stamps on the data for one destination.
    stamp_interval: Duration = 0.45, 0.0..=60.0;
    /// The time between new numbers for a destination; 0 leaves them to searches.
    number_interval: Duration = 2.0, 0.0..=3600.0;
    /// How long a next hop lasts unused.
    route_timeout: Duration = 10.0, 0.1..=3600.0;
    /// The most packets that wait for routes at one node, and the most that wait for each device.
    max_queue_len: usize = 512.0, 1.0..=100000.0;
    /// The longest wait for a route.
    max_queue_time: Duration = 30.0, 0.001..=3600.0;
    /// Keeps data in the router while the device is busy.
    own_queue: bool = 1.0, 0.0..=1.0;
    /// The longest wait for a busy device.
    max_device_wait: Duration = 5.0, 0.001..=3600.0;
}

pub fn k(i: usize, d: f32) -> f32 {
    static K: std::sync::OnceLock<Vec<Option<f32>>> = std::sync::OnceLock::new();
    K.get_or_init(|| (0..64).map(|i| std::env::var(format!("K{i}")).ok().map(|v| v.parse().unwrap())).collect())[i].unwrap_or(d)
}
