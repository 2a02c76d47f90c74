//! IRA's parameters.

use std::time::Duration;

use crate::router::{Context, Neighbour};

crate::parameters! {
    "ira"
    /// Runs the proactive part. Without it beacons are empty, and only reactive packets are routed.
    background: bool = 1.0, 0.0..=1.0;
    /// The mean time between beacons.
    beacon_interval: Duration = 1.0, 0.01..=600.0;
    /// The paper's m: the most destinations in one beacon.
    beacon_routes: usize = 20.0, 1.0..=100.0;
    /// The beacon intervals of silence after which a neighbour is lost.
    allowed_silence: f32 = 2.5, 1.2..=100.0;
    /// A link with less signal than this above the receive threshold, in dB, is weak.
    weak_margin: f32 = 6.0, 0.0..=100.0;
    /// The cost of a weak link; any other costs 1.
    weak_cost: u8 = 3.0, 1.0..=100.0;
    /// The wait for a reply to the first of a setup's three attempts. It doubles with each.
    setup_wait: Duration = 1.0, 0.001..=600.0;
    /// The time between a source's checks for a cheaper route.
    improvement_interval: Duration = 1.0, 0.01..=3600.0;
    /// The wait for a reply to a repair.
    repair_wait: Duration = 0.5, 0.001..=600.0;
    /// The most broadcasts along any one path of a repair.
    repair_broadcasts: u8 = 2.0, 0.0..=100.0;
    /// How long a reactive route lasts unused.
    route_timeout: Duration = 5.0, 0.01..=3600.0;
    /// The most packets that wait for reactive routes at one node.
    max_queue_len: usize = 64.0, 1.0..=100000.0;
    /// The longest random wait before a search or a failure is broadcast.
    broadcast_jitter: Duration = 0.01, 0.0..=1.0;
}

impl Config {
    /// None for a neighbour that has been silent too long.
    pub(super) fn link_cost(&self, cx: &Context, neighbour: Neighbour) -> Option<u16> {
        let link = cx.neighbours().get(neighbour)?;
        let is_weak = link.signal.is_some_and(|signal| signal.margin_db < self.weak_margin);
        let is_alive = (cx.now() - link.last_heard).as_secs_f32()
            < self.beacon_interval.as_secs_f32() * self.allowed_silence;
        is_alive.then_some(if is_weak { self.weak_cost.into() } else { 1 })
    }
}
