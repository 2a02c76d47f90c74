//! Packets that wait for a route, and their release once there is one.

use std::collections::VecDeque;
use std::net::Ipv4Addr;
use std::time::Duration;

use super::{Mend, Timer};
use crate::Time;
use crate::parts::earliest;
use crate::router::{Context, DropReason, Packet};

/// So many of the newest leave at once. More would flood the route, so the older ones follow slowly.
const BURST: usize = 8;
const PAUSE: Duration = Duration::from_millis(100);
/// They leave this many times their route's airtime apart.
const SPACING: f32 = 3.0;

/// For each destination, its packets with the time at which each expires, oldest first. None is empty.
#[derive(Clone, Debug, Default)]
pub struct Held(Vec<(Ipv4Addr, VecDeque<(Time, Packet)>)>);

impl Held {
    fn position(&self, destination: Ipv4Addr) -> Option<usize> {
        self.0.iter().position(|(known, _)| *known == destination)
    }

    pub fn has(&self, destination: Ipv4Addr) -> bool {
        self.position(destination).is_some()
    }

    pub fn deadline(&self) -> Option<Time> {
        earliest(self.0.iter().map(|(_, packets)| packets.front().map(|&(expires, _)| expires)))
    }

    /// Past the capacity it returns the oldest packet of the destination with the most, so that none evicts another's.
    fn push(&mut self, packet: Packet, expires: Time, capacity: usize) -> Option<Packet> {
        let position = self.position(packet.destination).unwrap_or_else(|| {
            self.0.push((packet.destination, VecDeque::new()));
            self.0.len() - 1
        });
        let packets = &mut self.0[position].1;
        packets.insert(packets.partition_point(|&(other, _)| other <= expires), (expires, packet));
        if self.0.iter().map(|(_, packets)| packets.len()).sum::<usize>() <= capacity {
            return None;
        }
        let longest = self.0.iter().rev().max_by_key(|(_, packets)| packets.len())?.0;
        self.pop(longest)
    }

    fn pop(&mut self, destination: Ipv4Addr) -> Option<Packet> {
        let packet = self.0.iter_mut().find(|(known, _)| *known == destination)?.1.pop_front();
        self.0.retain(|(_, packets)| !packets.is_empty());
        packet.map(|(_, packet)| packet)
    }

    fn take_newest(&mut self, destination: Ipv4Addr) -> Vec<Packet> {
        let Some(position) = self.position(destination) else { return Vec::new() };
        let packets = &mut self.0[position].1;
        let newest = packets.split_off(packets.len().saturating_sub(BURST));
        self.0.retain(|(_, packets)| !packets.is_empty());
        newest.into_iter().map(|(_, packet)| packet).collect()
    }

    pub fn drop_expired(&mut self, cx: &mut Context) {
        for (_, packets) in &mut self.0 {
            let expired = packets.partition_point(|&(expires, _)| expires <= cx.now());
            packets
                .drain(..expired)
                .for_each(|(_, packet)| cx.drop_packet(packet, DropReason::BufferTimeout));
        }
        self.0.retain(|(_, packets)| !packets.is_empty());
    }
}

impl Mend {
    pub(super) fn hold_until(&mut self, cx: &mut Context, packet: Packet, expires: Time) {
        if let Some(surplus) = self.held.push(packet, expires, self.config.max_queue_len) {
            cx.drop_packet(surplus, DropReason::BufferFull);
        }
    }

    pub(super) fn release(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        self.held.take_newest(destination).into_iter().for_each(|packet| self.route_or_queue(cx, packet));
        if self.held.has(destination) {
            self.timers.set(Timer::Release(destination), cx.now() + PAUSE);
        }
    }

    pub(super) fn release_next(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        let Some(choice) = self.choose(cx, destination) else {
            if self.held.has(destination) {
                self.start_search(cx, destination, false);
            }
            return;
        };
        let Some(packet) = self.held.pop(destination) else { return };
        let hop = cx.neighbours().slowest_try(choice.neighbour.interface, cx.facts(&packet).bytes);
        let airtime = Duration::try_from_secs_f32(SPACING * choice.cost * hop).unwrap_or(PAUSE);
        let gap = airtime.min(PAUSE).max(2 * self.gap(destination, cx.now()));
        self.timers.set(Timer::Release(destination), cx.now() + gap);
        self.route_or_queue(cx, packet);
    }
}
