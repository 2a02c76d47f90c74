//! What every defence builds on: learning whether relays pass packets on, and shunning those that do not.

use std::collections::VecDeque;
use std::net::Ipv4Addr;
use std::time::Duration;

use super::notice::Notice;
use super::{Context, Facts, Frame, Neighbour, Output, Packet};
use crate::Time;
use crate::link::{Handover, Handovers};
use crate::parts::{Table, earliest};

struct Ban {
    span: Duration,
    until: Time,
}

#[derive(Default)]
pub(super) struct Vigil {
    /// None unless some part wants to hear of them.
    pub handovers: Option<Box<Handovers>>,
    /// A watchdog is at work. A policy that only listens must change nothing.
    pub is_guarding: bool,
    /// A packet that is held back, so that it does not meet the same collision as the last.
    shifted: Option<(Time, Packet, Neighbour, Facts)>,
    shunned: Table<Ipv4Addr, Ban>,
    /// These two are for the router to hand on, once the part that is at work has finished.
    pub outcomes: VecDeque<Handover>,
    pub newly_shunned: VecDeque<Ipv4Addr>,
}

impl Vigil {
    pub fn has_news(&self) -> bool {
        !self.outcomes.is_empty() || !self.newly_shunned.is_empty()
    }

    pub fn deadline(&self) -> Option<Time> {
        earliest([self.handovers.as_ref()?.deadline(), self.shifted.as_ref().map(|shifted| shifted.0)])
    }
}

impl Context {
    /// Whether this node takes no route through the other. It still sends packets that are for that node.
    pub fn shuns(&self, node: Ipv4Addr) -> bool {
        self.vigil.shunned.get(&node).is_some_and(|ban| self.now < ban.until)
    }

    /// Whether it would not use the neighbour to reach this end of a route.
    pub(crate) fn shuns_way(&self, neighbour: Neighbour, end: Ipv4Addr) -> bool {
        neighbour.address != end && self.shuns(neighbour.address)
    }

    /// In no order that anything may depend on.
    pub(crate) fn shunned(&self) -> impl Iterator<Item = Ipv4Addr> {
        self.vigil.shunned.iter().filter(|(_, ban)| self.now < ban.until).map(|(&node, _)| node)
    }

    /// Whether it has a watchdog, or has shunned a node.
    pub(crate) fn is_wary(&self) -> bool {
        self.vigil.is_guarding || !self.vigil.shunned.is_empty()
    }

    /// Routes round the node for so long, on this node's own evidence. A result counts that as an accusation.
    /// Returns whether it is news, which it is not while a ban of at least that span lasts.
    pub fn accuse(&mut self, node: Ipv4Addr, span: Duration) -> bool {
        self.begin_to_shun(node, span, true)
    }

    /// [`Context::accuse`], on another's word or a mere doubt. It counts as no accusation.
    pub fn shun(&mut self, node: Ipv4Addr, span: Duration) -> bool {
        self.begin_to_shun(node, span, false)
    }

    fn begin_to_shun(&mut self, node: Ipv4Addr, span: Duration, is_accusation: bool) -> bool {
        let (now, until) = (self.now, self.now.saturating_add(span));
        self.vigil.shunned.sweep(now, |_, ban| now < ban.until);
        let is_covered = self.vigil.shunned.get(&node).is_some_and(|ban| now < ban.until && span <= ban.span);
        let is_news = now < until
            && !is_covered
            && !self.is_own(node)
            && self.vigil.shunned.insert(node, Ban { span, until });
        if is_news {
            self.vigil.newly_shunned.push_back(node);
            self.notify(Notice::Shuns { node, until, is_accusation });
        }
        is_news
    }

    /// Whether it was heard to pass on anyone's packet in the last minute.
    pub(crate) fn was_heard_relaying(&self, neighbour: Neighbour) -> bool {
        self.vigil
            .handovers
            .as_ref()
            .is_some_and(|handovers| handovers.was_heard_relaying(neighbour, self.now))
    }

    /// The relay cannot pass on packets for this destination, or cannot be heard to.
    pub(crate) fn excuse(&mut self, relay: Neighbour, destination: Ipv4Addr) {
        self.vigil.handovers.iter_mut().for_each(|handovers| handovers.excuse(relay, destination, self.now));
    }

    /// What the relay has taken so far is not held against it.
    pub(crate) fn acquit(&mut self, relay: Neighbour) {
        self.vigil.handovers.iter_mut().for_each(|handovers| handovers.forget(relay));
    }

    /// The last step of a forward.
    #[inline]
    pub(super) fn hand_over(&mut self, packet: Packet, to: Neighbour, facts: Facts) {
        let Some(handovers) = &mut self.vigil.handovers else {
            return self.outputs.push_back(Output::Forward(packet, to));
        };
        let airtime = || self.neighbours.airtime(to, self.now, facts.bytes);
        // Packets keep their order, so one that finds another waiting ends the wait.
        match handovers
            .take_shift(to, airtime, self.now)
            .filter(|_| self.vigil.is_guarding && self.vigil.shifted.is_none())
        {
            Some(longest) => self.vigil.shifted = Some((self.now + self.jitter(longest), packet, to, facts)),
            None => {
                self.release_shifted();
                self.watch(packet, to, facts);
            }
        }
    }

    pub(super) fn release_shifted(&mut self) {
        self.vigil
            .shifted
            .take()
            .into_iter()
            .for_each(|(_, packet, to, facts)| self.watch(packet, to, facts));
    }

    fn watch(&mut self, packet: Packet, to: Neighbour, facts: Facts) {
        // A relay cannot pass on a packet whose TTL ends there.
        let is_watched = to.address != packet.destination && facts.ttl > 2 && packet.fragment_offset == 0;
        if let Some(handovers) = self.vigil.handovers.as_mut().filter(|_| is_watched) {
            let size = (facts.bytes, self.neighbours.airtime(to, self.now, facts.bytes));
            handovers.hand(to, (packet.source, packet.destination, packet.id), size, self.now);
        }
        self.outputs.push_back(Output::Forward(packet, to));
    }

    pub(super) fn note_acknowledgement(&mut self, by: Neighbour, bytes: u32) {
        if let Some(handovers) = &mut self.vigil.handovers {
            handovers.acknowledge(by, bytes, &self.neighbours, self.now);
        }
    }

    pub(super) fn note_message(&mut self) {
        self.vigil.handovers.iter_mut().for_each(|handovers| handovers.count_frame(self.now));
    }

    /// A neighbour has sent a packet, to this node or to another.
    #[inline]
    pub(super) fn note_passage(&mut self, packet: &Packet, frame: Frame) {
        if let Some((handovers, sender)) = self.vigil.handovers.as_mut().zip(frame.neighbour()) {
            let packet = (packet.source, packet.destination, packet.id);
            self.vigil.outcomes.extend(handovers.overhear(sender, packet, self.now));
        }
    }

    pub(super) fn note_overdue(&mut self) {
        if let Some(handovers) = &mut self.vigil.handovers {
            self.vigil.outcomes.extend(std::iter::from_fn(|| handovers.pop_missed(self.now)));
        }
        if self.vigil.shifted.as_ref().is_some_and(|shifted| shifted.0 <= self.now) {
            self.release_shifted();
        }
    }
}

#[cfg(test)]
impl Context {
    pub(crate) fn hear_relaying(&mut self, neighbour: Neighbour) {
        let packet = (Ipv4Addr::UNSPECIFIED, Ipv4Addr::UNSPECIFIED, 0);
        self.vigil.handovers.get_or_insert_default().overhear(neighbour, packet, self.now);
    }
}
