//! Packets that cannot go now, for want of a route or of room in the air.

use std::collections::VecDeque;
use std::net::Ipv4Addr;
use std::time::Duration;

use super::Config;
use super::route::Choice;
use crate::Time;
use crate::link::Limits;
use crate::parts::{Timers, earliest};
use crate::router::{Context, DropReason, Packet};

/// Packets younger than this leave at once when a route is found, and older ones behind the fresh traffic.
const YOUNG: Duration = Duration::from_millis(150);
/// Hops beyond so many do not contend with a route's first.
const CONTENDING_HOPS: f32 = 4.0;
/// A flow may wait for a busy device for `BURST`. If it stays behind, only a few of its packets wait longer than the other.
const BURST: Duration = Duration::from_millis(200);
const STANDING_WAIT: Duration = Duration::from_millis(30);

#[derive(Clone, Debug)]
pub struct Held {
    pub packet: Packet,
    /// When it reached this node.
    pub arrived: Time,
    /// It had a route, but had to give way.
    pub is_deferred: bool,
}

#[derive(Clone, Debug)]
pub struct Backlog {
    capacity: usize,
    lifetime: Duration,
    /// By destination, oldest first. None is empty.
    lines: Vec<(Ipv4Addr, VecDeque<Held>)>,
    /// When each destination's next packet may leave.
    pub timers: Timers<Ipv4Addr>,
}

impl Backlog {
    pub fn new(config: &Config) -> Self {
        let (capacity, lifetime) = (config.max_queue_len, config.max_queue_time);
        Self { capacity, lifetime, lines: Vec::new(), timers: Timers::default() }
    }

    /// Of the queue before each device. A packet that outstays them comes here.
    pub fn queue_limits(&self) -> Limits {
        let limits = Limits::new(self.capacity, Duration::from_secs(1));
        Limits { burst: BURST, standing_wait: STANDING_WAIT, spared_packets: 4, ..limits }
    }

    fn place(&self, destination: Ipv4Addr) -> Option<usize> {
        self.lines.iter().position(|(known, _)| *known == destination)
    }

    fn remove(&mut self, place: usize, position: usize) -> Option<Held> {
        let held = self.lines[place].1.remove(position);
        self.lines.retain(|(_, line)| !line.is_empty());
        held
    }

    /// The oldest of a line. The `reason` is that of a packet that had no route.
    fn discard(&mut self, place: usize, reason: DropReason) -> Option<(Packet, DropReason)> {
        let held = self.remove(place, 0)?;
        Some((held.packet, if held.is_deferred { DropReason::Congestion } else { reason }))
    }

    /// When it is full, the destination with the most packets loses its oldest, so that none evicts another's.
    pub fn push(&mut self, held: Held) -> Option<(Packet, DropReason)> {
        let place = self.place(held.packet.destination).unwrap_or_else(|| {
            self.lines.push((held.packet.destination, VecDeque::new()));
            self.lines.len() - 1
        });
        let line = &mut self.lines[place].1;
        line.insert(line.partition_point(|other| other.arrived <= held.arrived), held);
        if self.lines.iter().map(|(_, line)| line.len()).sum::<usize>() <= self.capacity {
            return None;
        }
        let longest = (0..self.lines.len()).rev().max_by_key(|&place| self.lines[place].1.len())?;
        self.discard(longest, DropReason::BufferFull)
    }

    pub fn oldest(&self, destination: Ipv4Addr) -> Option<&Held> {
        self.lines[self.place(destination)?].1.front()
    }

    pub fn pop_oldest(&mut self, destination: Ipv4Addr) -> Option<Packet> {
        self.remove(self.place(destination)?, 0).map(|held| held.packet)
    }

    /// The next packet follows the oldest by the route's airtime, plus the seconds of queueing `delay` nearby.
    pub fn space_out(&mut self, cx: &Context, destination: Ipv4Addr, route: &Choice, delay: f32) {
        let Some(held) = self.oldest(destination) else { return };
        let (links, interface, bytes) =
            (cx.neighbours(), route.neighbour.interface, cx.facts(&held.packet).bytes);
        let airtime = (route.cost * links.fastest_try(interface, bytes))
            .min(CONTENDING_HOPS * links.slowest_try(interface, bytes));
        self.timers.set(destination, cx.now() + Duration::from_secs_f32((airtime + delay).clamp(1e-4, 1.0)));
    }

    /// In their order.
    pub fn take_young(&mut self, destination: Ipv4Addr, now: Time) -> Vec<Packet> {
        let Some(place) = self.place(destination) else { return Vec::new() };
        let first = self.lines[place].1.partition_point(|held| held.arrived + YOUNG < now);
        (first..self.lines[place].1.len()).filter_map(|_| Some(self.remove(place, first)?.packet)).collect()
    }

    pub fn pop_expired(&mut self, now: Time) -> Option<(Packet, DropReason)> {
        let place = self.lines.iter().position(|(_, line)| line[0].arrived + self.lifetime <= now)?;
        self.discard(place, DropReason::BufferTimeout)
    }

    pub fn deadline(&self) -> Option<Time> {
        let expiries = self.lines.iter().map(|(_, line)| Some(line[0].arrived + self.lifetime));
        earliest(expiries.chain([self.timers.deadline()]))
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{at, config, packet};
    use super::*;
    use crate::testing::address;

    /// A packet's id is the millisecond of its arrival.
    fn holding(ids: &[u16], is_deferred: bool) -> Backlog {
        let mut backlog = Backlog::new(&Config { max_queue_len: 4, ..config() });
        for &id in ids {
            assert_eq!(backlog.push(Held { packet: packet(id), arrived: at(id.into()), is_deferred }), None);
        }
        backlog
    }

    #[test]
    fn young_packets_leave_together_in_their_order_and_old_ones_stay() {
        let mut backlog = holding(&[990, 0, 900, 800], false);
        assert_eq!(backlog.take_young(address('d'), at(1000)), [packet(900), packet(990)]);
        assert_eq!(
            [(); 3].map(|()| backlog.pop_oldest(address('d'))),
            [Some(packet(0)), Some(packet(800)), None]
        );
    }

    #[test]
    fn a_full_backlog_drops_from_the_destination_with_the_most() {
        for (is_deferred, reason) in [(false, DropReason::BufferFull), (true, DropReason::Congestion)] {
            let other = Packet { destination: address('z'), ..packet(0) };
            let dropped =
                holding(&[1, 2, 3, 4], is_deferred).push(Held { packet: other, arrived: at(0), is_deferred });
            assert_eq!(dropped, Some((packet(1), reason)));
        }
    }

    #[test]
    fn a_packet_waits_thirty_seconds_for_a_route_or_for_room() {
        for (is_deferred, reason) in [(false, DropReason::BufferTimeout), (true, DropReason::Congestion)] {
            let mut backlog = holding(&[0], is_deferred);
            assert_eq!(backlog.deadline(), Some(at(30_000)));
            assert_eq!(
                [29_999, 30_000].map(|now| backlog.pop_expired(at(now))),
                [None, Some((packet(0), reason))]
            );
        }
    }
}
