//! One packet as a trace tells it: its hops, and the path among them that led to its fate.

use super::line::{Crossing, Loss, Nanoseconds, NodeId, PacketName};

/// An arrival is matched among this many hops, which is more than a TTL allows.
const RECENT_HOPS: usize = 256;

#[derive(Clone, Copy)]
pub struct Hop {
    pub from: NodeId,
    /// ns-3's own protocols do not tell it until the packet arrives.
    pub to: Option<NodeId>,
    pub left: Nanoseconds,
    pub arrived: Option<Nanoseconds>,
    /// GPSR sent it in perimeter mode.
    pub is_round_a_void: bool,
    /// The hops that this copy had made on arriving. Traces of 0.2 and before do not tell it.
    count: Option<u32>,
}

pub enum Fate {
    Unknown,
    Delivered { node: NodeId, hops: Option<u32> },
    Lost(NodeId, Box<Loss>),
    InFlight(NodeId),
}

pub struct Packet {
    pub name: PacketName,
    pub sent: Nanoseconds,
    /// Until it has a fate, when it was last heard of.
    pub ended: Nanoseconds,
    pub fate: Fate,
    /// With failed tries, and those of copies. Fragments that cross one link make one hop.
    pub hops: Vec<Hop>,
    is_fragmented: bool,
}

impl Packet {
    pub(super) fn new(name: PacketName, sent: Nanoseconds) -> Self {
        Self { name, sent, ended: sent, fate: Fate::Unknown, hops: Vec::new(), is_fragmented: false }
    }

    fn recent(&self) -> impl Iterator<Item = &Hop> {
        self.hops.iter().rev().take(RECENT_HOPS)
    }

    /// Returns whether this is a new hop.
    pub(super) fn leave(
        &mut self,
        from: NodeId,
        to: Option<NodeId>,
        left: Nanoseconds,
        is_fragment: bool,
    ) -> bool {
        self.is_fragmented |= is_fragment;
        let is_alike = |hop: &Hop| hop.from == from && to.is_none_or(|to| hop.to == Some(to));
        // Traces of 0.2 mark no fragment, and in a script with mixed routing they repeat a `forward`.
        let is_repeat = self.hops.last().is_some_and(|last| is_alike(last) && last.left == left);
        let is_new = !(is_repeat || (self.is_fragmented && self.recent().any(is_alike)));
        self.hops.extend(is_new.then_some(Hop {
            from,
            to,
            left,
            arrived: None,
            is_round_a_void: false,
            count: None,
        }));
        is_new
    }

    /// For a trace without `receive` lines, in which something has just happened to the packet at this node.
    pub(super) fn appear(&mut self, node: NodeId, time: Nanoseconds) {
        if let Some(hop) = self.hops.iter_mut().rev().take(RECENT_HOPS).find(|hop| hop.to == Some(node)) {
            hop.arrived.get_or_insert(time);
        }
    }

    /// Completes the hop that brought it here. Returns that hop, unless a router had already told where it led.
    pub(super) fn arrive(
        &mut self,
        node: NodeId,
        time: Nanoseconds,
        crossing: Option<Crossing>,
        source: NodeId,
    ) -> Option<Hop> {
        let (sender, count) = crossing.map(|crossing| (crossing.from, crossing.hops)).unzip();
        let is_open = |hop: &&mut Hop| {
            hop.arrived.is_none()
                && sender.map_or(hop.from != node, |sender| hop.from == sender)
                && hop.to.is_none_or(|to| to == node)
        };
        if let Some(hop) = self.hops.iter_mut().rev().take(RECENT_HOPS).find(is_open) {
            (hop.arrived, hop.count) = (Some(time), count);
            return hop.to.replace(node).is_none().then_some(*hop);
        }
        // The oracle tells nothing, and a MAC may repeat a frame that has arrived.
        let mut sightings =
            self.recent().flat_map(|hop| [hop.to.zip(hop.arrived), Some((hop.from, hop.left))]);
        let (from, left) = sightings
            .find_map(|seen| seen.filter(|&(at, _)| sender.is_none_or(|sender| at == sender)))
            .unwrap_or((sender.unwrap_or(source), self.sent));
        drop(sightings);
        let hop = Hop { from, to: Some(node), left, arrived: Some(time), is_round_a_void: false, count };
        (from != node).then(|| self.hops.push(hop)).map(|()| hop)
    }

    /// The places in `hops` of those that took it to where it ended, from its source on.
    pub fn path(&self) -> Vec<usize> {
        let (mut node, mut count) = match self.fate {
            Fate::Delivered { node, hops } => (Some(node), hops),
            Fate::Lost(node, _) | Fate::InFlight(node) => (Some(node), None),
            Fate::Unknown => (self.recent().find(|hop| hop.arrived.is_some()).and_then(|hop| hop.to), None),
        };
        let (mut path, mut before) = (Vec::new(), self.ended);
        while count != Some(0) && path.len() < RECENT_HOPS {
            let leads_here = |(index, hop): &(usize, &Hop)| {
                let fits = match hop.count.zip(count) {
                    Some((own, wanted)) => own == wanted,
                    None => hop.arrived <= Some(before) && path.last().is_none_or(|later| index < later),
                };
                hop.to == node && hop.arrived.is_some() && fits
            };
            // Of two that fit, one that came after the packet had left again did not bring it.
            let ways = self.hops.iter().enumerate().filter(leads_here);
            let Some((index, hop)) = ways.max_by_key(|(_, hop)| hop.arrived <= Some(before)) else { break };
            path.push(index);
            (node, count, before) =
                (Some(hop.from), hop.count.map(|count| count.saturating_sub(1)), hop.left);
        }
        path.reverse();
        path
    }
}
