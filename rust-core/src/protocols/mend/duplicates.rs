//! The packets that have been here. A unicast can fail after it has arrived, and its second try then makes a copy.

use std::collections::VecDeque;
use std::net::Ipv4Addr;
use std::time::Duration;

use crate::Time;
use crate::parts::{Label, Table};
use crate::router::{Arrival, Packet};

/// For each destination: of the packets that have gone on, and in all, with those that still wait here.
const REMEMBERED: usize = 64;
const MAX_VISITS: usize = 1024;

type Key = (Ipv4Addr, u16, u8, u16);

fn key(packet: &Packet) -> Key {
    (packet.source, packet.id, packet.protocol, packet.fragment_offset)
}

#[derive(Clone, Copy, Debug, Default)]
struct Visit {
    arrived: Time,
    /// This node's label when the packet first left; none until then.
    left_with: Option<Label>,
    /// It came back from a device, here or earlier on its way, so there may be another copy.
    is_repeat: bool,
    /// A node nearer the destination was heard to send it.
    is_passed_on: bool,
}

#[derive(Clone, Debug)]
pub struct Duplicates {
    is_on: bool,
    /// No copy of a packet is under way for longer.
    memory: Duration,
    visits: Table<Ipv4Addr, VecDeque<(Key, Visit)>>,
}

impl Duplicates {
    pub fn new(is_on: bool, memory: Duration) -> Self {
        Self { is_on, memory, visits: Table::default() }
    }

    fn find(&mut self, packet: &Packet) -> Option<&mut Visit> {
        let visits = self.visits.get_mut(&packet.destination)?;
        visits.iter_mut().rfind(|(known, _)| *known == key(packet)).map(|(_, visit)| visit)
    }

    /// Notes a packet's arrival at a node with this label. Returns false for a copy, which must go no further.
    ///
    /// Labels improve along every hop, so a packet can itself come back only after the label has changed.
    pub fn admit(
        &mut self,
        packet: &Packet,
        arrival: Arrival,
        is_repeat: bool,
        label: Option<Label>,
        now: Time,
    ) -> bool {
        let is_on = self.is_on;
        let is_repeat = is_on && (is_repeat || arrival == Arrival::Returned);
        match (arrival, self.find(packet)) {
            (Arrival::Returned, Some(visit)) => {
                visit.is_repeat = is_repeat;
                return !(is_on && visit.is_passed_on);
            }
            (Arrival::Received(_), Some(visit))
                if (is_repeat || visit.is_repeat)
                    && (visit.left_with.is_none() || visit.left_with == label) =>
            {
                return false;
            }
            _ => {}
        }
        let oldest = now.saturating_sub(self.memory);
        self.visits.sweep(now, |_, visits| visits.back().is_some_and(|(_, last)| last.arrived >= oldest));
        let visits = self.visits.entry(packet.destination);
        visits.drain(..(visits.len() + 1).saturating_sub(MAX_VISITS));
        visits.push_back((key(packet), Visit { arrived: now, is_repeat, ..Visit::default() }));
        true
    }

    /// When it first came here, so that a packet that a device keeps returning does not start its wait anew.
    pub fn arrival(&mut self, packet: &Packet) -> Option<Time> {
        self.find(packet).map(|visit| visit.arrived)
    }

    pub fn hear_passed_on(&mut self, packet: &Packet) {
        self.find(packet).into_iter().for_each(|visit| visit.is_passed_on = true);
    }

    /// The packet goes on, or is delivered. Returns whether it is a repeat.
    pub fn leave(&mut self, packet: &Packet, label: Option<Label>) -> bool {
        let Some(visits) = self.visits.get_mut(&packet.destination) else { return false };
        let Some(position) = visits.iter().rposition(|(known, _)| *known == key(packet)) else {
            return false;
        };
        let visit = &mut visits[position].1;
        (visit.left_with, visit.is_passed_on) = (visit.left_with.or(label), false);
        let is_repeat = visit.is_repeat;
        visits.drain(..(position + 1).saturating_sub(REMEMBERED));
        is_repeat
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{at, packet};
    use super::*;
    use crate::router::Frame;
    use crate::testing::label;

    const RECEIVED: Arrival = Arrival::Received(Frame { interface: 1, sender: None, signal_dbm: None });

    fn after_forwarding(is_on: bool) -> Duplicates {
        let mut duplicates = Duplicates::new(is_on, at(60_000));
        assert!(duplicates.admit(&packet(7), RECEIVED, false, None, at(5)));
        assert!(!duplicates.leave(&packet(7), Some(label(1, 512))));
        duplicates
    }

    #[test]
    fn a_repeat_is_a_copy_unless_the_label_has_changed() {
        let admitted = [(true, true, 1), (true, true, 2), (true, false, 1), (false, true, 1)].map(
            |(is_on, is_repeat, number)| {
                after_forwarding(is_on).admit(
                    &packet(7),
                    RECEIVED,
                    is_repeat,
                    Some(label(number, 512)),
                    at(9),
                )
            },
        );
        assert_eq!(admitted, [false, true, true, true]);
    }

    #[test]
    fn a_failed_packet_goes_again_as_a_repeat_unless_it_was_heard_further_on() {
        let mut duplicates = after_forwarding(true);
        assert!(duplicates.admit(&packet(7), Arrival::Returned, false, None, at(9)));
        assert_eq!((duplicates.arrival(&packet(7)), duplicates.leave(&packet(7), None)), (Some(at(5)), true));
        duplicates.hear_passed_on(&packet(7));
        assert!(!duplicates.admit(&packet(7), Arrival::Returned, false, None, at(9)));
    }

    #[test]
    fn a_copy_is_known_however_many_packets_wait_behind_it() {
        let mut duplicates = Duplicates::new(true, at(60_000));
        assert!((0..300).all(|id| duplicates.admit(&packet(id), RECEIVED, false, None, at(0))));
        assert!(!duplicates.admit(&packet(0), RECEIVED, true, None, at(0)));
    }
}
