//! Packets that cannot go now, for want of a route or of room in the air.

use std::collections::VecDeque;
use std::net::Ipv4Addr;
use std::time::Duration;

use super::Config;
use crate::Time;
use crate::parts::{Timers, earliest};
use crate::router::{DropReason, Packet};

/// Packets younger than this leave at once when a route is found, and older ones behind the fresh traffic.
const YOUNG: Duration = Duration::from_millis(150);
/// A packet that was put off for so long shows that the air has no room for it.
const MAX_DEFERRAL: Duration = Duration::from_secs(15);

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

    fn place(&self, destination: Ipv4Addr) -> Option<usize> {
        self.lines.iter().position(|(known, _)| *known == destination)
    }

    fn remove(&mut self, place: usize, position: usize) -> Option<Held> {
        let held = self.lines[place].1.remove(position);
        self.lines.retain(|(_, line)| !line.is_empty());
        held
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
        let Held { packet, is_deferred, .. } = self.remove(longest, 0)?;
        Some((packet, if is_deferred { DropReason::Congestion } else { DropReason::BufferFull }))
    }

    pub fn oldest(&self, destination: Ipv4Addr) -> Option<&Held> {
        self.lines[self.place(destination)?].1.front()
    }

    pub fn pop_oldest(&mut self, destination: Ipv4Addr) -> Option<Packet> {
        self.remove(self.place(destination)?, 0).map(|held| held.packet)
    }

    /// In their order.
    pub fn take_young(&mut self, destination: Ipv4Addr, now: Time) -> Vec<Packet> {
        let Some(place) = self.place(destination) else { return Vec::new() };
        let first = self.lines[place].1.partition_point(|held| held.arrived + YOUNG < now);
        (first..self.lines[place].1.len()).filter_map(|_| Some(self.remove(place, first)?.packet)).collect()
    }

    /// A packet that has been put off for too long, though its destination has a route.
    pub fn pop_standing(&mut self, destination: Ipv4Addr, now: Time) -> Option<Packet> {
        self.oldest(destination).filter(|held| held.is_deferred && held.arrived + MAX_DEFERRAL <= now)?;
        self.pop_oldest(destination)
    }

    pub fn pop_expired(&mut self, now: Time) -> Option<Packet> {
        let place = self.lines.iter().position(|(_, line)| line[0].arrived + self.lifetime <= now)?;
        self.remove(place, 0).map(|held| held.packet)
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
    fn a_packet_waits_longer_for_a_route_than_for_room() {
        let is_standing =
            |is_deferred, now| holding(&[0], is_deferred).pop_standing(address('d'), at(now)).is_some();
        assert_eq!(
            [is_standing(true, 14_999), is_standing(true, 15_000), is_standing(false, 29_000)],
            [false, true, false]
        );
        let mut backlog = holding(&[0], false);
        assert_eq!(backlog.deadline(), Some(at(30_000)));
        assert_eq!([29_999, 30_000].map(|now| backlog.pop_expired(at(now))), [None, Some(packet(0))]);
    }
}
