//! What befell the routes that data used. A trace has no line for a handover: it shows in the packets' next hops.

use std::collections::HashMap;

use super::line::{EventKind, Nanoseconds, NodeId, PacketName};

/// For this long after its last packet, a link or a route counts as in use.
const IN_USE: Nanoseconds = 3_000_000_000;
/// A node that missed more of a flow's packets had left its path, so its next hop is no change.
const MOST_MISSED: u32 = 3;

#[derive(Clone, Copy)]
pub struct Event {
    pub time: Nanoseconds,
    pub kind: EventKind,
    pub node: NodeId,
    /// The destination, the neighbour that was lost, or the new next hop.
    pub other: Option<NodeId>,
    /// The flow that moved, and its next hop until then.
    pub change: Option<(u32, NodeId)>,
}

#[derive(Clone, Copy)]
struct Choice {
    time: Nanoseconds,
    seq: u32,
    next_hop: NodeId,
}

/// When each node last used, and last lost, its link or route to another.
#[derive(Default)]
struct Uses {
    used: HashMap<(NodeId, Option<NodeId>), Nanoseconds>,
    lost: HashMap<(NodeId, Option<NodeId>), Nanoseconds>,
}

impl Uses {
    /// Whether it was in use.
    fn lose(&mut self, time: Nanoseconds, node: NodeId, other: Option<NodeId>) -> bool {
        let used = self.used.remove(&(node, other));
        self.lost.extend(used.map(|_| ((node, other), time)));
        used.is_some_and(|used| time - used <= IN_USE)
    }

    fn was_lost_since(&self, time: Nanoseconds, node: NodeId, other: Option<NodeId>) -> bool {
        self.lost.get(&(node, other)).is_some_and(|&lost| lost >= time)
    }
}

#[derive(Default)]
pub struct Routes {
    /// In the order of time.
    pub events: Vec<Event>,
    links: Uses,
    destinations: Uses,
    /// By node and flow.
    choices: HashMap<(NodeId, u32), Choice>,
}

impl Routes {
    /// Whether our routers made them, which tell of their breaks.
    pub fn has_routers(&self) -> bool {
        !self.links.used.is_empty() || !self.links.lost.is_empty()
    }

    pub fn note_use(
        &mut self,
        time: Nanoseconds,
        node: NodeId,
        next_hop: Option<NodeId>,
        destination: Option<NodeId>,
    ) {
        self.links.used.insert((node, next_hop), time);
        self.destinations.used.insert((node, destination), time);
    }

    pub fn note_event(&mut self, time: Nanoseconds, node: NodeId, kind: EventKind, other: Option<NodeId>) {
        let matters = match kind {
            EventKind::LinkBreak => self.links.lose(time, node, other),
            EventKind::RouteLost => self.destinations.lose(time, node, other),
            _ => true,
        };
        self.events.extend(matters.then_some(Event { time, kind, node, other, change: None }));
    }

    /// One of our routers chose this next hop. They tell of their breaks, so a change without one is a handover.
    pub fn note_choice(
        &mut self,
        time: Nanoseconds,
        node: NodeId,
        packet: PacketName,
        next_hop: NodeId,
        destination: Option<NodeId>,
    ) {
        let Some(last) = self.replace_choice(time, node, packet, next_hop) else { return };
        let was_forced = last.seq >= packet.seq
            || self.links.was_lost_since(last.time, node, Some(last.next_hop))
            || self.destinations.was_lost_since(last.time, node, destination);
        let kind = if was_forced { EventKind::Reroute } else { EventKind::Handover };
        self.events.push(Event {
            time,
            kind,
            node,
            other: Some(next_hop),
            change: Some((packet.flow, last.next_hop)),
        });
    }

    /// Under other routing, all that is known is that a packet got across.
    pub fn note_crossing(&mut self, time: Nanoseconds, node: NodeId, packet: PacketName, next_hop: NodeId) {
        if let Some(last) = self.replace_choice(time, node, packet, next_hop) {
            let change = Some((packet.flow, last.next_hop));
            self.events.push(Event { time, kind: EventKind::Reroute, node, other: Some(next_hop), change });
        }
    }

    /// Returns the choice before, if this one is a change.
    fn replace_choice(
        &mut self,
        time: Nanoseconds,
        node: NodeId,
        packet: PacketName,
        next_hop: NodeId,
    ) -> Option<Choice> {
        let last = self.choices.insert((node, packet.flow), Choice { time, seq: packet.seq, next_hop })?;
        (last.next_hop != next_hop && packet.seq.saturating_sub(last.seq) <= MOST_MISSED + 1).then_some(last)
    }
}
