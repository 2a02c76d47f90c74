//! Under overload, sources hold packets back, and those of dear routes most. A drop at the source wastes no air.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::{Mend, Timer};
use crate::Time;
use crate::protocols::shared::SendBuffer;
use crate::router::{Context, Packet};

/// A route's hops beyond this cost are too far away to contend with its first.
const MAX_COST: f32 = 6.0;
const MAX_GAP: f32 = 1.0;
/// A sample this much later than the last replaces the mean.
const MEMORY: Duration = Duration::from_secs(2);

/// A moving mean of queueing delays, in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Delay {
    seconds: f32,
    weight: f32,
    sampled: Time,
}

impl Delay {
    pub fn new(weight: f32) -> Self {
        Self { seconds: 0.0, weight, sampled: Time::ZERO }
    }

    pub fn add(&mut self, now: Time, seconds: f32) {
        let age = now.saturating_sub(std::mem::replace(&mut self.sampled, now));
        self.seconds += (seconds - self.seconds) * age.div_duration_f32(MEMORY).clamp(self.weight, 1.0);
    }

    pub fn get(&self, now: Time) -> f32 {
        if now < self.sampled + MEMORY { self.seconds } else { 0.0 }
    }
}

/// The hops that a drop would waste, summed over a route's relays. A packet for a neighbour risks none.
fn stake(cost: f32) -> f32 {
    let hops = cost.clamp(1.0, MAX_COST);
    hops * (hops - 1.0) / 2.0
}

/// A source's own packets for one destination.
#[derive(Clone, Debug)]
pub struct Pacer {
    waiting: SendBuffer,
    last_sent: Time,
}

impl Mend {
    pub(super) fn pace(&mut self, cx: &mut Context, packet: Packet) {
        let (destination, config) = (packet.destination, &self.config);
        let now = cx.now();
        let is_active = |pacer: &Pacer| pacer.waiting.deadline().is_some() || now < pacer.last_sent + MEMORY;
        self.pacers.sweep(now, |_, pacer| is_active(pacer));
        if !self.pacers.has_room_for(&destination) {
            return self.route(cx, packet);
        }
        let waiting = || SendBuffer::for_congestion(config.max_queue_len, config.max_pacing_time);
        self.pacers
            .entry_or(destination, || Pacer { waiting: waiting(), last_sent: Time::ZERO })
            .waiting
            .push(cx, packet);
        self.send_paced(cx, destination);
    }

    pub(super) fn send_paced(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        let now = cx.now();
        let (cost, toll) = self.routes.get(&destination).map_or((0.0, 0.0), |route| (route.cost, route.toll));
        let toll = toll + self.crowding.get(now);
        let gap = Duration::from_secs_f32((self.config.pacing * stake(cost) * toll).min(MAX_GAP));
        while let Some(pacer) = self.pacers.get_mut(&destination) {
            pacer.waiting.drop_expired(cx);
            let due = pacer.last_sent + gap;
            if let Some(expires) = pacer.waiting.deadline().filter(|_| now < due) {
                return self.timers.set(Timer::Pace(destination), due.min(expires));
            }
            let Some(packet) = pacer.waiting.pop() else { return };
            pacer.last_sent = now;
            self.route(cx, packet);
        }
    }
}
