//! What the ledger has counted.

use std::collections::BTreeMap;

use super::herald::Outcome;
use super::history::History;
use super::reason::Reason;
use crate::Time;

#[derive(Clone, Debug, Default)]
pub struct FlowTotals {
    pub sent: u64,
    pub delivered: u64,
    pub on_time: u64,
    /// These three are in seconds. There is a delay for each packet delivered.
    pub delays: Vec<f32>,
    pub delay_sum: f64,
    pub longest_delay: f64,
    /// What the application received.
    pub bytes: u64,
    pub(super) class: Option<TrafficClass>,
    last_delay: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct TrafficClass {
    /// None in a scenario without classes.
    pub name: Option<String>,
    /// In seconds.
    pub deadline: f64,
}

#[derive(Debug, Default)]
pub struct Totals {
    /// By flow, up to the last that sent or received anything.
    pub flows: Vec<FlowTotals>,
    /// Of the differences in delay between successive arrivals of a flow.
    pub jitter_sum: f64,
    pub hop_sum: u64,
    pub duplicates: u64,
    /// These two are counted when the ledger closes. A packet that vanished unseen is in neither.
    pub drops: BTreeMap<Reason, u64>,
    pub in_flight: u64,
    /// When the first battery ran out.
    pub first_exhaustion: Option<Time>,
    /// Those that honest nodes made. One is true if its node was cheating then.
    pub true_accusations: u64,
    pub false_accusations: u64,
    pub history: History,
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

    pub(super) fn count_delivery(
        &mut self,
        flow: u32,
        [sent, now]: [Time; 2],
        bytes: u32,
        hops: u32,
    ) -> Outcome {
        let (delay, flow) = (seconds(now - sent), self.flow(flow));
        let is_on_time = flow.class.as_ref().is_some_and(|class| delay as f32 <= class.deadline as f32);
        flow.delivered += 1;
        flow.on_time += u64::from(is_on_time);
        flow.bytes += u64::from(bytes);
        flow.delays.push(delay as f32);
        flow.delay_sum += delay;
        flow.longest_delay = flow.longest_delay.max(delay);
        self.jitter_sum += (delay - flow.last_delay.replace(delay).unwrap_or(delay)).abs();
        self.hop_sum += u64::from(hops);
        self.history.count(sent, |step| {
            step.delivered += 1;
            step.on_time += u64::from(is_on_time);
        });
        Outcome::Delivered { delay, is_on_time, hops }
    }
}
