//! What the ledger has counted.

use std::collections::BTreeMap;

use super::reason::Reason;
use crate::Time;

#[derive(Clone, Debug, Default)]
pub struct FlowTotals {
    pub sent: u64,
    pub delivered: u64,
    /// These two are in seconds.
    pub delay_sum: f64,
    pub longest_delay: f64,
    /// What the application received.
    pub bytes: u64,
    last_delay: Option<f64>,
}

#[derive(Debug, Default)]
pub struct Totals {
    /// By flow, up to the last that sent or received anything.
    pub flows: Vec<FlowTotals>,
    /// In seconds, one for each packet delivered.
    pub delays: Vec<f32>,
    /// Of the differences in delay between successive arrivals of a flow.
    pub jitter_sum: f64,
    pub hop_sum: u64,
    pub duplicates: u64,
    /// These two are counted when the ledger closes. A packet that vanished unseen is in neither.
    pub drops: BTreeMap<Reason, u64>,
    pub in_flight: u64,
}

/// Through 64 binary places, as ns-3 converts a time, so that a script gets the same digits.
fn seconds(time: Time) -> f64 {
    ((time.as_nanos() << 64) / 1_000_000_000) as f64 / 2f64.powi(64)
}

impl Totals {
    pub(super) fn flow(&mut self, flow: u32) -> &mut FlowTotals {
        let index = flow as usize;
        if self.flows.len() <= index {
            self.flows.resize_with(index + 1, FlowTotals::default);
        }
        &mut self.flows[index]
    }

    pub(super) fn count_delivery(&mut self, flow: u32, delay: Time, bytes: u32, hops: u32) {
        let (delay, flow) = (seconds(delay), self.flow(flow));
        flow.delivered += 1;
        flow.bytes += u64::from(bytes);
        flow.delay_sum += delay;
        flow.longest_delay = flow.longest_delay.max(delay);
        self.jitter_sum += (delay - flow.last_delay.replace(delay).unwrap_or(delay)).abs();
        self.delays.push(delay as f32);
        self.hop_sum += u64::from(hops);
    }
}
