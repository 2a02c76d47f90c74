//! What a node knows of one destination, and its choice of next hop.

use std::net::Ipv4Addr;
use std::time::Duration;

use smallvec::SmallVec;

use super::copies::Visits;
use super::prices::{DOOMED, Grade, Prices};
use super::wire::{Cost, Standing};
use crate::Time;
use crate::parts::{Label, SeqNo};
use crate::router::{Context, Neighbour};

/// How long what a neighbour said is believed.
pub const FRESH: Duration = Duration::from_millis(2500);
/// How long a destination that was heard is a next hop. Only its link can have changed.
const DESTINATION_FRESH: Duration = Duration::from_secs(5);
/// What each second adds to the cost that a neighbour stated, in hops.
const STALENESS: f32 = 0.2;
/// The favour of the present next hop, in hops, so that routes do not flap.
const LOYALTY: f32 = 0.2;
/// The ranks left free between a node and its next hop, for detours.
const RANK_STEP: u16 = 256;
/// Two stamps may be lost.
const TOLL_LIFETIME: Duration = Duration::from_millis(1500);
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
    label: Label,
    /// Of the whole way, in hops.
    pub cost: f32,
    pub expires: Time,
}

impl Choice {
    pub fn is_destination(&self) -> bool {
        self.label.distance == 0
    }
}

#[derive(Clone, Debug, Default)]
pub struct Route {
    /// It never gets worse. A node has none until it first speaks of the destination.
    label: Option<Label>,
    candidates: SmallVec<[Candidate; 4]>,
    pub next_hop: Option<Neighbour>,
    /// Of the last packet's way, in hops.
    pub cost: f32,
    /// What the next hop last stamped, in seconds, and when.
    toll: (f32, Time),
    /// The last stamp's time, standing, and toll plus delay.
    pub stamped: Option<(Time, Standing, f32)>,
    pub visits: Visits,
    /// Poor links and suspect relays serve until then, since a search found no others.
    pub lenient_until: Time,
}

/// The destination forwards nothing, so it may count as holding a newer number than any other node.
fn label_of_destination(said: Label, other: Option<Label>) -> Label {
    Label::new(other.map_or(said.number, |other| other.number.next().newest(said.number)), 0)
}

fn standing_of_destination(number: SeqNo) -> Standing {
    Standing { label: Label::new(number, 0), cost: Cost(0) }
}

impl Route {
    pub fn label(&self) -> Option<Label> {
        self.label
    }

    pub fn toll(&self, now: Time) -> f32 {
        let (seconds, heard) = self.toll;
        if now < heard + TOLL_LIFETIME { seconds } else { 0.0 }
    }

    pub fn set_toll(&mut self, seconds: f32, now: Time) {
        self.toll = (seconds, now);
    }

    /// Frees what is stale. Returns whether anything is left; a label always is.
    pub fn shed(&mut self, now: Time, packet_lifetime: Duration) -> bool {
        self.candidates.retain(|known| now < known.expires);
        self.candidates.shrink_to_fit();
        let has_visits = self.visits.keep_since(now.saturating_sub(packet_lifetime));
        self.label.is_some() || !self.candidates.is_empty() || has_visits || now < self.lenient_until
    }

    fn candidate(&mut self, neighbour: Neighbour, now: Time) -> Option<&mut Candidate> {
        self.candidates.iter_mut().find(|known| known.neighbour == neighbour && now < known.expires)
    }

    pub fn hear(&mut self, neighbour: Neighbour, standing: Standing, now: Time) {
        let fresh = Candidate { neighbour, standing, heard: now, expires: now + FRESH };
        if let Some(known) = self.candidate(neighbour, now) {
            // What was overtaken on the way is no news. But a destination with a rank has lost the address.
            let has_resigned = known.standing.label.distance == 0 && standing.label.distance > 0;
            if has_resigned || !known.standing.label.is_better_than(standing.label) {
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

    /// The neighbour is still in use for this destination.
    pub fn confirm(&mut self, neighbour: Neighbour, now: Time, lifetime: Duration) {
        if let Some(known) = self.candidate(neighbour, now) {
            (known.heard, known.expires) = (now, known.expires.max(now + lifetime));
        }
    }

    /// A neighbour that has lost its route still takes packets, but any other is better.
    pub fn doubt(&mut self, neighbour: Neighbour, now: Time, penalty: f32) {
        if let Some(known) = self.candidate(neighbour, now) {
            known.standing.cost = Cost::new(known.standing.cost.hops() + penalty);
        }
    }

    /// Whether the neighbour is nearer the destination than this node, by their labels.
    pub fn is_ahead(&self, neighbour: Neighbour) -> bool {
        self.candidates
            .iter()
            .any(|known| known.neighbour == neighbour && known.standing.label.is_feasible_for(self.label))
    }

    /// Every neighbour that the loop rule allows, and whose link is not broken.
    pub fn choices(
        &self,
        cx: &Context,
        destination: Ipv4Addr,
        prices: &Prices,
        now: Time,
    ) -> impl Iterator<Item = Choice> {
        let links = cx.neighbours();
        let listed = self.candidates.iter().copied().filter(move |known| now < known.expires);
        let known = listed.clone();
        let overheard = cx.interfaces().iter().filter_map(move |interface| {
            let neighbour = Neighbour { address: destination, interface: interface.index };
            let heard = links.get(neighbour)?.last_heard;
            let standing = standing_of_destination(self.label.map(|own| own.number).unwrap_or_default());
            let expires = heard + DESTINATION_FRESH;
            let is_news = now < expires && !known.clone().any(|known| known.neighbour == neighbour);
            is_news.then_some(Candidate { neighbour, standing, heard, expires })
        });
        listed.chain(overheard).filter_map(move |Candidate { neighbour, standing, heard, expires }| {
            let is_destination = standing.label.distance == 0;
            let label = if is_destination {
                label_of_destination(standing.label, self.label)
            } else {
                standing.label
            };
            let price = label.is_feasible_for(self.label).then(|| prices.of(links, neighbour, now))??;
            let is_suspect = !is_destination && prices.watch.shuns(neighbour, now);
            let is_poor =
                price.grade >= Grade::Poor && (price.has_failed || self.next_hop != Some(neighbour));
            if (is_suspect || is_poor) && now >= self.lenient_until {
                return None;
            }
            let is_current = is_destination || self.next_hop == Some(neighbour);
            let staleness =
                if is_current { 0.0 } else { STALENESS * now.saturating_sub(heard).as_secs_f32() };
            let suspicion = if is_suspect { DOOMED } else { 0.0 };
            Some(Choice {
                neighbour,
                label,
                cost: standing.cost.hops() + price.hops + staleness + suspicion,
                expires,
            })
        })
    }

    /// The cheapest choice that `allows` takes.
    pub fn best(
        &self,
        cx: &Context,
        destination: Ipv4Addr,
        prices: &Prices,
        allows: impl Fn(&Choice) -> bool,
    ) -> Option<Choice> {
        let score = |choice: &Choice| {
            choice.cost - if self.next_hop == Some(choice.neighbour) { LOYALTY } else { 0.0 }
        };
        self.choices(cx, destination, prices, cx.now())
            .filter(allows)
            .min_by(|a, b| score(a).total_cmp(&score(b)))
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

    pub fn take_label(&mut self, label: Label) {
        self.label = Some(label);
    }

    /// Takes the choice's number if that is newer. A rank stays as high as it is, since that allows most neighbours.
    pub fn follow(&mut self, choice: &Choice) {
        let is_renewed = match self.label {
            Some(own) if choice.is_destination() => choice.label.number != own.number.next(),
            Some(own) => own.number != choice.label.number,
            None => true,
        };
        if is_renewed {
            self.take_label(choice.label.plus(RANK_STEP));
        }
        self.cost = choice.cost;
    }

    /// Over a link that reports failures, a next hop in use needs no other sign of life.
    pub fn keep(&mut self, choice: &Choice, now: Time, lifetime: Duration) {
        if let Some(own) = self.label.filter(|_| choice.is_destination()) {
            self.hear(choice.neighbour, standing_of_destination(own.number), now);
        }
        self.confirm(choice.neighbour, now, lifetime);
    }
}
