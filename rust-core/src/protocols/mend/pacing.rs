//! Under overload, sources send less, and those of dear routes least. A drop at the source wastes no air.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::{Config, Mend, Timer};
use crate::Time;
use crate::link::Limits;
use crate::protocols::shared::SendBuffer;
use crate::router::{Context, Packet};

/// A route's hops beyond this cost are too far away to contend with its first.
const MAX_COST: f32 = 6.0;
/// In seconds for each hop of cost. It is every flow's least share, however crowded the air.
const MAX_GAP_PER_HOP: f32 = 0.03;
/// Of a datagram of 64 kB.
const MAX_WEIGHT: f32 = 128.0;
/// A sample this much later than the last replaces the mean.
const MEMORY: Duration = Duration::from_secs(2);

/// A burst may wait for a busy device, but a flow that stays behind keeps only a few packets.
pub fn queue_limits(config: &Config) -> Limits {
    let mut limits = Limits::new(config.max_queue_len, Duration::from_secs(1));
    (limits.standing_wait, limits.spared_packets) = (Duration::from_millis(30), 8);
    limits.burst = Duration::from_millis(500);
    limits
}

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

/// A source's own packets for one destination.
#[derive(Clone, Debug)]
pub struct Pacer {
    waiting: SendBuffer,
    last_sent: Time,
    /// The last packet's airtime over a typical one's.
    weight: f32,
    /// By how much the last packet left early. It may be a gap, or a flow just above its rate would lose far too many.
    debt: Duration,
}

impl Mend {
    pub(super) fn pace(&mut self, cx: &mut Context, packet: Packet) {
        let (now, destination, config) = (cx.now(), packet.destination, &self.config);
        let is_active = |pacer: &Pacer| pacer.waiting.deadline().is_some() || now < pacer.last_sent + MEMORY;
        self.pacers.sweep(now, |_, pacer| is_active(pacer));
        if !self.pacers.has_room_for(&destination) {
            return self.route(cx, packet);
        }
        let new = || Pacer {
            waiting: SendBuffer::for_congestion(config.max_queue_len, config.max_pacing_time),
            last_sent: Time::ZERO,
            weight: 0.0,
            debt: Duration::ZERO,
        };
        self.pacers.entry_or(destination, new).waiting.push(cx, packet);
        self.send_paced(cx, destination);
    }

    /// Between typical packets. One for a neighbour over the best of links risks no air, and so has none.
    pub(super) fn gap(&self, destination: Ipv4Addr, now: Time) -> Duration {
        let Some(route) = self.routes.get(&destination) else { return Duration::ZERO };
        let (hops, toll) = (route.cost.clamp(1.0, MAX_COST), route.toll(now) + self.crowding.get(now));
        let stake = (hops - 1.0) * (hops - 1.0).sqrt();
        Duration::from_secs_f32((self.config.pacing * stake * toll).min(MAX_GAP_PER_HOP * hops))
    }

    pub(super) fn send_paced(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        let (now, gap) = (cx.now(), self.gap(destination, cx.now()));
        let next_hop = self.routes.get(&destination).and_then(|route| route.next_hop);
        while let Some(pacer) = self.pacers.get_mut(&destination) {
            pacer.waiting.drop_expired(cx);
            let paid_at = pacer.last_sent + pacer.debt.min(gap) + gap.mul_f32(pacer.weight);
            let due = paid_at.saturating_sub(gap);
            if let Some(expires) = pacer.waiting.deadline().filter(|_| now < due) {
                return self.timers.set(Timer::Pace(destination), due.min(expires));
            }
            let Some(packet) = pacer.waiting.pop() else { return };
            (pacer.last_sent, pacer.debt) = (now, paid_at.saturating_sub(now));
            pacer.weight = next_hop.map_or(1.0, |to| {
                cx.neighbours().weight(to.interface, cx.facts(&packet).bytes).min(MAX_WEIGHT)
            });
            self.route(cx, packet);
        }
    }
}
