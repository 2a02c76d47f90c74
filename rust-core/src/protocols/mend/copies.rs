//! The last packets for one destination. A unicast can fail after it has arrived, and its second try makes a copy.

use std::collections::VecDeque;
use std::net::Ipv4Addr;

use crate::parts::Label;
use crate::router::Packet;

const REMEMBERED: usize = 64;

type Key = (Ipv4Addr, u16, u8, u16);

fn key(packet: &Packet) -> Key {
    (packet.source, packet.id, packet.protocol, packet.fragment_offset)
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Visit {
    /// This node's label when the packet first left; none until then.
    pub left_with: Option<Label>,
    /// It came back from a device, here or earlier on its way, so there may be another copy.
    pub is_repeat: bool,
    /// A node nearer the destination was heard to send it.
    pub is_passed_on: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Visits(VecDeque<(Key, Visit)>);

impl Visits {
    pub fn find(&mut self, packet: &Packet) -> Option<&mut Visit> {
        let key = key(packet);
        self.0.iter_mut().rev().find(|(known, _)| *known == key).map(|(_, visit)| visit)
    }

    /// Notes a packet's arrival, unless it is a copy of one that has been here.
    ///
    /// Labels improve along every hop, so a packet can itself come back only after `label` has changed.
    pub fn admit(&mut self, packet: &Packet, is_repeat: bool, label: Option<Label>) -> bool {
        let is_copy = self.find(packet).is_some_and(|earlier| {
            (is_repeat || earlier.is_repeat) && (earlier.left_with.is_none() || earlier.left_with == label)
        });
        if !is_copy {
            self.begin(packet, is_repeat);
        }
        !is_copy
    }

    pub fn begin(&mut self, packet: &Packet, is_repeat: bool) {
        if self.0.len() == REMEMBERED {
            self.0.pop_front();
        }
        self.0.push_back((key(packet), Visit { is_repeat, ..Visit::default() }));
    }
}
