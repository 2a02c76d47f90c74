//! What a node knows of one destination: its own label, and what its neighbours have said.

use std::time::Duration;

use smallvec::SmallVec;

use super::wire::{Cost, Standing};
use crate::Time;
use crate::parts::{Label, SeqNo};
use crate::router::Neighbour;

/// The ranks left free between a node and its next hop, for detours.
const RANK_STEP: u16 = 256;
const MAX_CANDIDATES: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub neighbour: Neighbour,
    pub standing: Standing,
    pub expires: Time,
}

/// A neighbour that the loop rule allows.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub neighbour: Neighbour,
    pub label: Label,
    /// Of the whole way, in hops.
    pub cost: f32,
    pub expires: Time,
    /// It has expired, and serves only because the network is still.
    pub is_old: bool,
}

impl Choice {
    pub fn is_destination(&self) -> bool {
        self.label.distance == 0
    }

    /// The cheapest is first, but an old one comes after all others.
    pub fn order(&self, other: &Self) -> std::cmp::Ordering {
        self.is_old.cmp(&other.is_old).then(self.cost.total_cmp(&other.cost))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Route {
    /// It never gets worse. A node has none until it first speaks of the destination.
    pub label: Option<Label>,
    pub candidates: SmallVec<[Candidate; 4]>,
    pub next_hop: Option<Neighbour>,
    /// Of the last packet's way, in hops.
    pub cost: f32,
    /// Shunned relays and links that have just failed serve until then, since a flood found no others.
    pub last_resort_until: Time,
}

/// The destination forwards nothing, so it may count as holding a newer number than any other node.
fn label_of_destination(said: Label, other: Option<Label>) -> Label {
    Label::new(other.map_or(said.number, |other| other.number.next().newest(said.number)), 0)
}

pub fn standing_of_destination(number: SeqNo) -> Standing {
    Standing { label: Label::new(number, 0), cost: Cost(0) }
}

impl Route {
    pub fn hear(&mut self, neighbour: Neighbour, standing: Standing, now: Time, lifetime: Duration) {
        let fresh = Candidate { neighbour, standing, expires: now + lifetime };
        if let Some(known) = self.candidates.iter_mut().find(|known| known.neighbour == neighbour) {
            // What was overtaken on the way is no news. But a destination with a rank has lost the address.
            let has_resigned = known.standing.label.distance == 0 && standing.label.distance > 0;
            if has_resigned || now >= known.expires || !known.standing.label.is_better_than(standing.label) {
                *known = Candidate { expires: known.expires.max(fresh.expires), ..fresh };
            }
            return;
        }
        if self.candidates.len() == MAX_CANDIDATES {
            let spare = self.candidates.iter().filter(|known| Some(known.neighbour) != self.next_hop);
            let worst = spare.max_by_key(|known| (now >= known.expires, known.standing.cost));
            let worst = worst.map(|known| known.neighbour);
            self.candidates.retain(|known| Some(known.neighbour) != worst);
        }
        self.candidates.push(fresh);
    }

    /// Whether the neighbour is nearer the destination than this node, which forwards there.
    pub fn is_ahead(&self, neighbour: Neighbour) -> bool {
        let is_feasible =
            |known: &Candidate| known.neighbour == neighbour && self.feasible_label(known).is_some();
        self.next_hop.is_some() && self.candidates.iter().any(is_feasible)
    }

    /// The label that the candidate counts as having, if the loop rule allows it.
    pub fn feasible_label(&self, candidate: &Candidate) -> Option<Label> {
        let said = candidate.standing.label;
        let label = if said.distance == 0 { label_of_destination(said, self.label) } else { said };
        label.is_feasible_for(self.label).then_some(label)
    }

    /// The label that this node would hold behind the choice and ahead of `bound`, if there is room for one.
    pub fn label_between(&self, choice: &Choice, bound: Option<Label>) -> Option<Label> {
        let next =
            if choice.is_destination() { label_of_destination(choice.label, bound) } else { choice.label };
        let room = match bound {
            Some(bound) if bound.number == next.number => bound.distance.saturating_sub(next.distance) / 2,
            _ => RANK_STEP,
        };
        let wanted = next.plus(room.min(RANK_STEP));
        let label = self.label.filter(|own| own.is_better_than(wanted)).unwrap_or(wanted);
        let fits = next.is_feasible_for(Some(label)) && label.is_feasible_for(bound);
        (fits && label.plus(1).is_finite()).then_some(label)
    }

    /// Takes the choice's number if that is newer. A rank stays as high as it is, since that allows most neighbours.
    pub fn follow(&mut self, choice: &Choice) {
        let is_renewed = match self.label {
            Some(own) if choice.is_destination() => choice.label.number != own.number.next(),
            Some(own) => own.number != choice.label.number,
            None => true,
        };
        if is_renewed {
            self.label = Some(choice.label.plus(RANK_STEP));
        }
        (self.next_hop, self.cost) = (Some(choice.neighbour), choice.cost);
    }

    /// Over a link that reports failures, a next hop in use needs no other sign of life.
    pub fn keep(&mut self, choice: &Choice, now: Time, lifetime: Duration) {
        if let Some(own) = self.label.filter(|_| choice.is_destination()) {
            self.hear(choice.neighbour, standing_of_destination(own.number), now, Duration::ZERO);
        }
        let kept = self.candidates.iter_mut().filter(|known| known.neighbour == choice.neighbour);
        kept.for_each(|known| known.expires = known.expires.max(now + lifetime));
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{at, neighbour, standing};
    use super::*;
    use crate::testing::{label, name};

    fn choice(label: Label) -> Choice {
        Choice { neighbour: neighbour('a'), label, cost: 2.0, expires: at(0), is_old: false }
    }

    #[test]
    fn a_node_takes_a_rank_halfway_if_there_is_room_and_never_a_worse_one() {
        let rank = |own: Option<u16>, bound| {
            let route = Route { label: own.map(|rank| label(1, rank)), ..Route::default() };
            route.label_between(&choice(label(1, 256)), Some(label(1, bound))).map(|label| label.distance)
        };
        let ranks = [rank(None, 512), rank(None, 9000), rank(Some(300), 512), rank(None, 257)];
        assert_eq!(ranks, [Some(384), Some(512), Some(300), None]);
    }

    #[test]
    fn only_a_newer_number_changes_the_label() {
        let mut route = Route::default();
        let labels = [label(1, 512), label(1, 100), label(2, 900)].map(|next| {
            route.follow(&choice(next));
            route.label.unwrap()
        });
        assert_eq!(labels, [label(1, 768), label(1, 768), label(2, 1156)]);
    }

    #[test]
    fn a_ninth_neighbour_replaces_the_costliest_but_never_the_next_hop() {
        let mut route = Route { next_hop: Some(neighbour('a')), ..Route::default() };
        for (node, cost) in "abcdefghi".chars().zip((1..10_u8).rev()) {
            route.hear(neighbour(node), standing(256, cost.into()), at(0), at(1000));
        }
        let known: String = route.candidates.iter().map(|known| name(known.neighbour.address)).collect();
        assert_eq!(known, "acdefghi");
    }
}
