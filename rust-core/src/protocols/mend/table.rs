//! What a node knows of one destination, and its choice of next hop.

use std::net::Ipv4Addr;
use std::time::Duration;

use smallvec::SmallVec;

use super::config::k;
use super::links::Links;
use super::wire::{Cost, Standing};
use crate::Time;
use crate::parts::{Label, SeqNo};
use crate::router::{Context, Neighbour};

/// How long what a neighbour said is believed.
pub const FRESH: Duration = Duration::from_millis(2500);
/// The ranks left free between a node and its next hop, for detours.
const RANK_STEP: u16 = 256;
const MAX_CANDIDATES: usize = 8;

#[derive(Clone, Copy, Debug)]
struct Candidate {
    neighbour: Neighbour,
    standing: Standing,
    heard: Time,
    expires: Time,
}

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub neighbour: Neighbour,
    pub label: Label,
    /// Of the first link.
    pub price: f32,
    /// Of the whole way, in hops.
    pub cost: f32,
    pub expires: Time,
}

#[derive(Clone, Debug, Default)]
pub struct Route {
    /// It never gets worse. A node has none until it first speaks of the destination.
    pub label: Option<Label>,
    pub next_hop: Option<Neighbour>,
    candidates: SmallVec<[Candidate; 4]>,
    /// When the label took its number.
    numbered: Time,
    pub stamped: Option<(Time, Standing)>,
    pub next_offer: Time,
    /// Since when the next hop's link has been about to break.
    pub doomed_since: Option<Time>,
    pub early_searches: u32,
    pub next_early_search: Time,
    /// What this node's own packets have cost since it last searched, in hops.
    pub spent: f32,
    pub visits: super::copies::Visits,
    pub paced: std::collections::VecDeque<(Time, crate::router::Packet)>,
    pub last_admitted: Time,
    pub cost: f32,
    pub path_wait: f32,
}

/// The destination is the end of every route, so its label beats all: it counts as the next number.
fn label_of_destination(own: Option<Label>, said: Option<Label>) -> Label {
    let number = own.map_or(SeqNo::default(), |own| own.number.next());
    Label::new(said.map_or(number, |said| number.newest(said.number)), 0)
}

impl Route {
    pub fn hear(&mut self, neighbour: Neighbour, standing: Standing, now: Time) {
        let fresh = Candidate { neighbour, standing, heard: now, expires: now + FRESH };
        if let Some(known) = self.candidates.iter_mut().find(|known| known.neighbour == neighbour) {
            // What was overtaken on the way is no news.
            if !known.standing.label.is_better_than(standing.label) || known.expires <= now {
                *known = Candidate { expires: known.expires.max(fresh.expires), ..fresh };
            }
            return;
        }
        self.candidates.retain(|known| now < known.expires);
        if self.candidates.len() == MAX_CANDIDATES {
            let spare = self.candidates.iter().filter(|known| Some(known.neighbour) != self.next_hop);
            let dearest = spare.max_by_key(|known| known.standing.cost).map(|known| known.neighbour);
            self.candidates.retain(|known| Some(known.neighbour) != dearest);
        }
        self.candidates.push(fresh);
    }

    pub fn is_ahead(&self, neighbour: Neighbour) -> bool {
        self.candidates.iter().any(|known| known.neighbour == neighbour && known.standing.label.is_feasible_for(self.label))
    }

    /// The neighbour is still in use for this destination.
    pub fn confirm(&mut self, neighbour: Neighbour, now: Time, lifetime: Duration) {
        if let Some(known) = self.candidates.iter_mut().find(|known| known.neighbour == neighbour && now < known.expires) {
            (known.heard, known.expires) = (now, known.expires.max(now + lifetime));
        }
    }

    /// A neighbour that has lost its route still takes packets, but any other is better.
    pub fn doubt(&mut self, neighbour: Neighbour, penalty: f32) {
        if let Some(known) = self.candidates.iter_mut().find(|known| known.neighbour == neighbour) {
            known.standing.cost = Cost::new(known.standing.cost.hops() + penalty);
        }
    }

    /// Every neighbour that the loop rule allows, and whose link is not broken.
    pub fn choices<'a>(&'a self, destination: Ipv4Addr, interfaces: impl Iterator<Item = u32> + 'a, links: &'a Links, now: Time) -> impl Iterator<Item = Choice> + 'a {
        let overheard = interfaces.filter_map(move |interface| {
            let neighbour = Neighbour { address: destination, interface };
            let heard = links.heard(neighbour)?;
            let standing = Standing { label: Label::new(SeqNo::default(), 0), cost: Cost(0) };
            let is_listed = self.candidates.iter().any(|known| known.neighbour == neighbour && now < known.expires);
            let label = label_of_destination(self.label, None);
            (!is_listed).then_some(Candidate { neighbour, standing: Standing { label, ..standing }, heard, expires: heard + FRESH.mul_f32(k(13, 2.0)) })
        });
        let alive = self.candidates.iter().copied().chain(overheard).filter(move |known| now < known.expires);
        alive.filter_map(move |Candidate { neighbour, standing, heard, expires }| {
            let is_destination = standing.label.distance == 0;
            let label = if is_destination { label_of_destination(self.label, Some(standing.label)) } else { standing.label };
            let price = label.is_feasible_for(self.label).then(|| links.price(neighbour, now))??;
            let is_current = self.next_hop == Some(neighbour);
            let staleness = if is_current || is_destination { 0.0 } else { k(14, 0.2) * (now - heard).as_secs_f32() };
            Some(Choice { neighbour, label, price, cost: standing.cost.hops() + 1.0 + price + staleness, expires })
        })
    }

    /// The cheapest choice that `allows` takes. The present next hop is favoured, so routes do not flap.
    pub fn best(&self, cx: &Context, destination: Ipv4Addr, links: &Links, allows: impl Fn(&Choice) -> bool) -> Option<Choice> {
        let interfaces = cx.interfaces().iter().map(|interface| interface.index);
        let score = |choice: &Choice| choice.cost - if self.next_hop == Some(choice.neighbour) { k(15, 0.2) } else { 0.0 };
        self.choices(destination, interfaces, links, cx.now()).filter(allows).min_by(|a, b| score(a).total_cmp(&score(b)))
    }

    /// The label that this node would hold behind the choice and ahead of `bound`, if there is room for one.
    pub fn label_between(&self, choice: &Choice, bound: Option<Label>) -> Option<Label> {
        let mut next = choice.label;
        if next.distance == 0 {
            next = label_of_destination(bound, Some(next));
        }
        let room = match bound {
            Some(bound) if bound.number == next.number => bound.distance.saturating_sub(next.distance) / 2,
            _ => RANK_STEP,
        };
        let wanted = next.plus(room.min(RANK_STEP));
        let label = self.label.filter(|own| own.is_better_than(wanted)).unwrap_or(wanted);
        (next.is_feasible_for(Some(label)) && label.is_feasible_for(bound) && label.plus(1).is_finite()).then_some(label)
    }

    pub fn take_label(&mut self, label: Label, now: Time) {
        if self.label.is_none_or(|own| own.number != label.number) {
            self.numbered = now;
        }
        self.label = Some(label);
    }

    /// Takes the next hop's number if that is newer. A rank stays as high as it can, since that allows most neighbours.
    pub fn follow(&mut self, choice: &Choice, now: Time, number_interval: Duration) {
        let is_due = !number_interval.is_zero() && now >= self.numbered + number_interval;
        let is_renewed = match self.label {
            Some(own) if choice.label.distance == 0 => is_due || choice.label.number != own.number.next(),
            Some(own) => own.number != choice.label.number,
            None => true,
        };
        if is_renewed {
            self.take_label(choice.label.plus(RANK_STEP), now);
        }
    }
}
