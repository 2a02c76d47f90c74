//! Packets that wait for a route.

use std::collections::VecDeque;
use std::net::Ipv4Addr;
use std::time::Duration;

use crate::Time;
use crate::router::{Context, DropReason, Packet};

/// First in, first out. When it is full, the oldest packet goes.
#[derive(Clone, Debug)]
pub struct SendBuffer {
    capacity: usize,
    lifetime: Duration,
    packets: VecDeque<(Time, Packet)>,
    when_full: DropReason,
    when_late: DropReason,
}

impl SendBuffer {
    pub fn new(capacity: usize, lifetime: Duration) -> Self {
        let (when_full, when_late) = (DropReason::BufferFull, DropReason::BufferTimeout);
        Self { capacity, lifetime, packets: VecDeque::new(), when_full, when_late }
    }

    /// For packets that have a route, and wait for their turn.
    #[doc(hidden)]
    pub fn for_congestion(capacity: usize, lifetime: Duration) -> Self {
        Self {
            when_full: DropReason::Congestion,
            when_late: DropReason::Congestion,
            ..Self::new(capacity, lifetime)
        }
    }

    pub fn pop(&mut self) -> Option<Packet> {
        self.packets.pop_front().map(|(_, packet)| packet)
    }

    /// How long the oldest packet has waited.
    pub fn wait(&self, now: Time) -> Duration {
        self.deadline().map_or(Duration::ZERO, |expires| (now + self.lifetime).saturating_sub(expires))
    }

    pub fn push(&mut self, cx: &mut Context, packet: Packet) {
        self.packets.push_back((cx.now() + self.lifetime, packet));
        self.trim(cx);
    }

    /// For a packet that has had its turn. It is then as old as the oldest.
    pub fn push_front(&mut self, cx: &mut Context, packet: Packet) {
        self.packets.push_front((self.deadline().unwrap_or(cx.now() + self.lifetime), packet));
        self.trim(cx);
    }

    fn trim(&mut self, cx: &mut Context) {
        if self.packets.len() > self.capacity {
            self.drop_oldest(cx, self.when_full);
        }
    }

    pub fn take(&mut self, destination: Ipv4Addr) -> Vec<Packet> {
        let (taken, kept): (VecDeque<_>, _) =
            self.packets.drain(..).partition(|(_, packet)| packet.destination == destination);
        self.packets = kept;
        taken.into_iter().map(|(_, packet)| packet).collect()
    }

    pub fn has(&self, destination: Ipv4Addr) -> bool {
        self.packets.iter().any(|(_, packet)| packet.destination == destination)
    }

    pub fn deadline(&self) -> Option<Time> {
        self.packets.front().map(|&(expires, _)| expires)
    }

    pub fn drop_expired(&mut self, cx: &mut Context) {
        while self.deadline().is_some_and(|expires| expires <= cx.now()) {
            self.drop_oldest(cx, self.when_late);
        }
    }

    fn drop_oldest(&mut self, cx: &mut Context, reason: DropReason) {
        if let Some(packet) = self.pop() {
            cx.drop_packet(packet, reason);
        }
    }
}
