//! The last packets for one destination. A unicast can fail after it has arrived, and its second try makes a copy.

use std::collections::VecDeque;
use std::net::Ipv4Addr;

use crate::Time;
use crate::parts::Label;
use crate::router::Packet;

/// Of the packets that have gone on. Those that still wait here are remembered too, up to `MAX_VISITS` in all.
const REMEMBERED: usize = 64;
const MAX_VISITS: usize = 1024;

type Key = (Ipv4Addr, u16, u8, u16);

fn key(packet: &Packet) -> Key {
    (packet.source, packet.id, packet.protocol, packet.fragment_offset)
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Visit {
    pub began: Time,
    /// This node's label when the packet first left; none until then.
    left_with: Option<Label>,
    /// It came back from a device, here or earlier on its way, so there may be another copy.
    pub is_repeat: bool,
    /// A node nearer the destination was heard to send it.
    pub is_passed_on: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Visits(VecDeque<(Key, Visit)>);

impl Visits {
    fn position(&self, packet: &Packet) -> Option<usize> {
        let key = key(packet);
        self.0.iter().rposition(|(known, _)| *known == key)
    }

    /// Forgets all if none began after this time. Returns whether any is left.
    pub fn keep_since(&mut self, time: Time) -> bool {
        if self.0.back().is_some_and(|(_, visit)| visit.began < time) {
            *self = Self::default();
        }
        !self.0.is_empty()
    }

    pub fn find(&mut self, packet: &Packet) -> Option<&mut Visit> {
        self.position(packet).map(|position| &mut self.0[position].1)
    }

    /// Whether an arriving packet is a copy of one that has been here.
    ///
    /// Labels improve along every hop, so a packet can itself come back only after `label` has changed.
    pub fn is_copy(&mut self, packet: &Packet, is_repeat: bool, label: Option<Label>) -> bool {
        self.find(packet).is_some_and(|earlier| {
            (is_repeat || earlier.is_repeat) && (earlier.left_with.is_none() || earlier.left_with == label)
        })
    }

    pub fn begin(&mut self, packet: &Packet, now: Time, is_repeat: bool) {
        if self.0.len() == MAX_VISITS {
            self.0.pop_front();
        }
        self.0.push_back((key(packet), Visit { began: now, is_repeat, ..Visit::default() }));
    }

    /// The packet goes on, or is delivered. Returns whether it is a repeat.
    pub fn leave(&mut self, packet: &Packet, label: Option<Label>) -> bool {
        let Some(position) = self.position(packet) else { return false };
        let visit = &mut self.0[position].1;
        (visit.left_with, visit.is_passed_on) = (visit.left_with.or(label), false);
        let is_repeat = visit.is_repeat;
        self.0.drain(..(position + 1).saturating_sub(REMEMBERED));
        is_repeat
    }
}
