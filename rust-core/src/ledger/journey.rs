//! One packet, with all its fragments and copies, until it has a fate.

use smallvec::SmallVec;

use super::reason::Reason;
use crate::Time;
use crate::trace::{NodeId, PacketName};

/// A node, and the offset of a fragment there. A whole packet has offset 0.
pub type Place = (NodeId, u16);

#[derive(Clone, Copy)]
struct Arrival {
    place: Place,
    from: NodeId,
    /// Above any of IP's at the source.
    ttl: u16,
    hops: u32,
    has_left: bool,
}

/// How much a loss says of the packet as a whole; the least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Weight {
    /// The router knew of another copy that had gone on.
    Duplicate,
    /// The next hop had got it, and only the acknowledgement was lost.
    Spare,
    /// It went where packets vanish without a word, and has not come out.
    Presumed,
    Reported,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loss {
    pub node: NodeId,
    pub reason: Reason,
    pub at: Time,
    /// The node for which the MAC held it when it gave up.
    pub to: Option<NodeId>,
}

/// What has happened at a place since the copy there last arrived or was transmitted.
#[derive(Default)]
struct Stay {
    has_crossed: bool,
    next_hop: Option<NodeId>,
    /// The fault of a node that it has met, which names its loss whatever the router calls that.
    fault: Option<Reason>,
    /// With a number that rises with each loss of the packet.
    loss: Option<(Weight, u32, Loss)>,
}

pub struct Journey {
    pub name: PacketName,
    pub sent: Time,
    /// The node in whose queue it was found at the end.
    pub found_at: Option<NodeId>,
    arrivals: SmallVec<[Arrival; 4]>,
    stays: SmallVec<[(Place, Stay); 4]>,
    losses: u32,
}

impl Journey {
    pub fn new(name: PacketName, sent: Time, source: NodeId) -> Self {
        let start = Arrival { place: (source, 0), from: source, ttl: u16::MAX, hops: 0, has_left: true };
        Self {
            name,
            sent,
            found_at: None,
            arrivals: [start].into_iter().collect(),
            stays: SmallVec::new(),
            losses: 0,
        }
    }

    fn stay(&mut self, place: Place) -> &mut Stay {
        let index = self.stays.iter().rposition(|(known, _)| *known == place).unwrap_or_else(|| {
            self.stays.push((place, Stay::default()));
            self.stays.len() - 1
        });
        &mut self.stays[index].1
    }

    pub fn last_node(&self) -> NodeId {
        self.arrivals[self.arrivals.len() - 1].place.0
    }

    /// Every node that a copy or a fragment has reached.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.arrivals.iter().map(|arrival| arrival.place.0)
    }

    /// Of the copy that arrived at this node last, or of the fragment that completed it.
    pub fn hops_to(&self, node: NodeId) -> u32 {
        self.arrivals.iter().rfind(|arrival| arrival.place.0 == node).map_or(0, |arrival| arrival.hops)
    }

    /// Whatever befell it here before was not its end. Returns whether a relay passes it on for the first time.
    pub fn transmit(&mut self, place: Place) -> bool {
        *self.stay(place) = Stay::default();
        let first = self.arrivals.iter_mut().find(|arrival| arrival.place.0 == place.0);
        first.is_some_and(|arrival| !std::mem::replace(&mut arrival.has_left, true))
    }

    /// Returns the hops that it has made, unless another fragment has come the same way.
    pub fn arrive(&mut self, place: Place, from: NodeId, ttl: u8) -> Option<u32> {
        let (node, offset, ttl) = (place.0, place.1, u16::from(ttl));
        // The sender may have cut a longer piece, and may have had several copies, which their TTLs tell apart.
        // The TTL itself is no count of hops: ns-3's DSR resets it, and its AODV spends one on a wait.
        let held = self.arrivals.iter().filter(|held| held.place.0 == from && held.place.1 <= offset);
        let sent = held.max_by_key(|held| (held.place.1, (held.ttl > ttl).then(|| u16::MAX - held.ttl)));
        // A script may trace only some of its nodes.
        let hops = 1 + sent.unwrap_or(&self.arrivals[self.arrivals.len() - 1]).hops;
        let is_known = self.arrivals.iter().any(|known| {
            (known.place.0, known.from, known.hops) == (node, from, hops) && known.place != place
        });
        self.arrivals.push(Arrival { place, from, ttl, hops, has_left: false });
        *self.stay((from, offset)) = Stay { has_crossed: true, ..Stay::default() };
        let stay = self.stay(place);
        *stay = Stay { loss: stay.loss, ..Stay::default() };
        (!is_known).then_some(hops)
    }

    /// Whether it left this place, and has been neither received nor dropped since.
    pub fn is_unanswered(&mut self, place: Place) -> bool {
        let stay = self.stay(place);
        !stay.has_crossed && stay.loss.is_none_or(|(weight, ..)| weight != Weight::Reported)
    }

    pub fn note_next_hop(&mut self, place: Place, next_hop: NodeId) {
        self.stay(place).next_hop = Some(next_hop);
    }

    pub fn note_fault(&mut self, place: Place, fault: Reason) {
        self.stay(place).fault = Some(fault);
    }

    pub fn lose(&mut self, now: Time, place: Place, reason: Reason) {
        let weight = if reason == Reason::Duplicate { Weight::Duplicate } else { Weight::Reported };
        self.record(now, place, reason, weight);
    }

    /// It counts as lost until it is seen again.
    pub fn presume_lost(&mut self, now: Time, place: Place, reason: Reason) {
        if !self.stay(place).has_crossed {
            self.record(now, place, reason, Weight::Presumed);
        }
    }

    pub fn withdraw_presumption(&mut self, place: Place) {
        self.stay(place).loss.take_if(|(weight, ..)| *weight == Weight::Presumed);
    }

    fn record(&mut self, at: Time, place: Place, reason: Reason, weight: Weight) {
        self.losses += 1;
        let (number, stay) = (self.losses, self.stay(place));
        let weight = if stay.has_crossed { weight.min(Weight::Spare) } else { weight };
        if stay.loss.is_none_or(|(earlier, ..)| earlier <= weight) {
            let loss = Loss { node: place.0, reason: stay.fault.unwrap_or(reason), at, to: stay.next_hop };
            stay.loss = Some((weight, number, loss));
        }
    }

    /// Its loss, if every copy that is known has either moved on or been reported lost.
    pub fn loss_of_last_copy(&self) -> Option<Loss> {
        let is_empty =
            |stay: &Stay| stay.has_crossed || stay.loss.is_some_and(|loss| loss.0 != Weight::Presumed);
        let (loss, is_sure) = self.loss()?;
        (is_sure && self.stays.iter().all(|(_, stay)| is_empty(stay))).then_some(loss)
    }

    /// Of the copy or fragment that was lost last, and whether that surely was the packet's end.
    pub fn loss(&self) -> Option<(Loss, bool)> {
        // Fragments wait for one another without a word, so for them a presumption yields to any report.
        let is_whole = self.stays.iter().all(|((_, offset), _)| *offset == 0);
        let rank = |weight: Weight| if is_whole { weight.min(Weight::Presumed) } else { weight };
        let losses = self.stays.iter().filter_map(|(_, stay)| stay.loss);
        let (weight, _, loss) = losses.max_by_key(|&(weight, number, _)| (rank(weight), number))?;
        Some((loss, weight >= Weight::Presumed))
    }
}
