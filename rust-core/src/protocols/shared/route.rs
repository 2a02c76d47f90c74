//! One destination's label and next hops. Every change passes the loop rule here.

use std::net::Ipv4Addr;
use std::time::Duration;

use smallvec::SmallVec;

use crate::Time;
use crate::parts::{Label, MAX_LISTED, SeqNo};
use crate::router::{Neighbour, NextHopInfo, RouteInfo, Way};

/// For a destination with neither a label nor a next hop.
const IDLE_MEMORY: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NextHop {
    pub neighbour: Neighbour,
    /// The neighbour's label as last heard. Only the destination itself can be without one.
    pub label: Option<Label>,
    pub expires: Time,
    /// The base protocol's next hop, which use keeps alive. The others come from schemes.
    pub primary: bool,
}

impl NextHop {
    /// The neighbour's own distance to the destination.
    pub fn distance(&self) -> u16 {
        self.label.map_or(0, |label| label.distance)
    }

    fn is_usable(&self, destination: Ipv4Addr, own: Option<Label>, now: Time) -> bool {
        now < self.expires
            && (self.neighbour.address == destination
                || self.label.is_some_and(|label| label.is_feasible_for(own)))
    }
}

/// The last packet that this node passed on for another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Relayed {
    pub at: Time,
    pub source: Ipv4Addr,
}

/// A route as of the moment that [`super::RouteTable`] handed it out.
#[derive(Clone, Debug)]
pub struct Route {
    destination: Ipv4Addr,
    now: Time,
    label: Option<Label>,
    next_hops: SmallVec<[NextHop; 2]>,
    last_distance: Option<u16>,
    /// What the ways through some neighbours cost when last searched, where a policy made that other than their hops.
    prices: Vec<(Neighbour, f32)>,
    /// Keeps the label of a route without a next hop, until its loss is settled.
    held: bool,
    /// The neighbours known to send through this node.
    pub precursors: SmallVec<[Neighbour; 2]>,
    /// Until then, neighbours that are no precursors may rely on a label that was broadcast.
    pub advertised_until: Time,
    pub relayed: Option<Relayed>,
    /// When a packet last came for this destination, from anyone.
    pub used_at: Option<Time>,
    switched_at: Option<Time>,
    /// Whether it had only strong links, when last known. Always so under a base that does not class links.
    pub is_strong: bool,
}

impl Route {
    pub(super) fn new(destination: Ipv4Addr) -> Self {
        Self {
            destination,
            now: Time::ZERO,
            label: None,
            next_hops: SmallVec::new(),
            last_distance: None,
            prices: Vec::new(),
            held: false,
            precursors: SmallVec::new(),
            advertised_until: Time::ZERO,
            relayed: None,
            used_at: None,
            switched_at: None,
            is_strong: true,
        }
    }

    /// Expiry is found on access, so idle routes need no timers.
    pub(super) fn advance(&mut self, now: Time) -> &mut Self {
        self.now = now;
        let was_valid = self.is_valid();
        self.prune();
        if was_valid && !self.is_valid() && !self.held {
            self.precursors.clear();
        }
        self
    }

    pub(super) fn is_worth_keeping(&mut self, now: Time) -> bool {
        self.label.is_some() || self.held || self.advance(now).is_valid() || self.was_used_within(IDLE_MEMORY)
    }

    fn prune(&mut self) {
        let (destination, label, now) = (self.destination, self.label, self.now);
        self.next_hops.retain(|hop| hop.is_usable(destination, label, now));
    }

    /// The only place where the label changes, and never for the worse.
    fn improve(&mut self, label: Label) {
        if label.is_better_than(self.label) {
            self.label = Some(label);
            if label.is_finite() {
                self.last_distance = Some(label.distance);
            }
            self.prune();
        }
    }

    pub fn label(&self) -> Option<Label> {
        self.label
    }

    /// The label, for searches and errors. There a route that has expired counts as given up (RFC 3561, 6.1). It keeps
    /// its true label, so that the node can take a place on that route again.
    pub fn standing(&self) -> Option<Label> {
        let has_expired = |label: Label| label.is_finite() && !self.is_valid() && !self.held;
        self.label
            .map(|label| if has_expired(label) { Label::unreachable(label.number.next()) } else { label })
    }

    /// That of [`Route::standing`].
    pub fn number(&self) -> Option<SeqNo> {
        self.standing().map(|label| label.number)
    }

    /// Takes a label if it is better, whatever the next hops give. Those with an older number go.
    pub fn take_label(&mut self, label: Label) {
        self.next_hops.retain(|hop| hop.label.is_some_and(|held| !label.number.is_newer_than(held.number)));
        self.improve(label);
    }

    /// The distance of the route, or of the last one that there was.
    pub fn last_distance(&self) -> Option<u16> {
        self.last_distance
    }

    pub fn is_valid(&self) -> bool {
        !self.next_hops.is_empty()
    }

    pub fn was_used_within(&self, span: Duration) -> bool {
        self.used_at.is_some_and(|then| self.now < then + span)
    }

    /// Whether one primary next hop has replaced another.
    pub fn was_switched_within(&self, span: Duration) -> bool {
        self.switched_at.is_some_and(|then| self.now < then + span)
    }

    pub fn next_hops(&self) -> &[NextHop] {
        &self.next_hops
    }

    pub fn next_hop(&self, neighbour: Neighbour) -> Option<&NextHop> {
        self.next_hops.iter().find(|hop| hop.neighbour == neighbour)
    }

    pub fn primary(&self) -> Option<&NextHop> {
        self.next_hops.iter().find(|hop| hop.primary)
    }

    /// A next hop with the fewest hops, the base protocol's if that is one.
    pub fn shortest(&self) -> Option<NextHop> {
        self.next_hops.iter().min_by_key(|hop| (hop.distance(), !hop.primary)).copied()
    }

    /// A random one of the next hops with the fewest hops.
    pub fn choose(&self, random: &mut fastrand::Rng) -> Option<Neighbour> {
        let least = self.shortest()?.distance();
        let best = || self.next_hops.iter().filter(|hop| hop.distance() == least);
        let pick = match best().count() {
            1 => 0,
            count => random.u32(..count as u32) as usize,
        };
        best().nth(pick).map(|hop| hop.neighbour)
    }

    /// Keeps the cost of a way, if that is through a next hop.
    #[inline]
    pub(crate) fn note_way(&mut self, way: Way) {
        let is_news = !way.is_plain() || !self.prices.is_empty();
        if is_news && self.next_hop(way.neighbour).is_some() {
            let is_next_hop = |known| self.next_hops.iter().any(|hop| hop.neighbour == known);
            self.prices.retain(|&(known, _)| known != way.neighbour && is_next_hop(known));
            self.prices.extend(way.stated_cost().map(|cost| (way.neighbour, cost)));
        }
    }

    /// None if the way through this next hop costs just its hops.
    pub(crate) fn price_of(&self, neighbour: Neighbour) -> Option<f32> {
        self.prices.iter().find(|known| known.0 == neighbour).map(|known| known.1)
    }

    pub(crate) fn cost_of(&self, hop: &NextHop) -> f32 {
        self.price_of(hop.neighbour).unwrap_or(f32::from(hop.distance()) + 1.0)
    }

    /// [`Route::shortest`], by cost.
    pub(crate) fn cheapest(&self) -> Option<NextHop> {
        self.cheapest_of(|_| true)
    }

    /// The cheapest next hop that a search has found, if any has a price. Those of schemes then only stand by.
    pub(crate) fn cheapest_priced(&self) -> Option<NextHop> {
        if self.prices.is_empty() {
            return None;
        }
        let is_priced = |hop: &NextHop| self.price_of(hop.neighbour).is_some();
        self.next_hops.iter().any(is_priced).then(|| self.cheapest_of(|hop| hop.primary || is_priced(hop)))?
    }

    fn cheapest_of(&self, counts: impl Fn(&NextHop) -> bool) -> Option<NextHop> {
        let order = |a: &NextHop, b: &NextHop| {
            self.cost_of(a).total_cmp(&self.cost_of(b)).then(b.primary.cmp(&a.primary))
        };
        self.next_hops.iter().copied().filter(counts).min_by(order)
    }

    /// The best label that the next hops would give this node.
    pub fn attainable(&self) -> Option<Label> {
        let through_hops = self.next_hops.iter().filter_map(|hop| hop.label).map(|label| label.plus(1));
        let own = self.label.filter(|_| self.is_valid());
        let candidates = through_hops.chain(own);
        candidates
            .reduce(|best, label| if label.is_better_than(best) { label } else { best })
            .filter(|label| label.is_finite())
    }

    /// Takes [`Route::attainable`] as the label. A node announces only what this returns.
    pub fn adopt(&mut self) -> Option<Label> {
        let label = self.attainable()?;
        self.improve(label);
        Some(label)
    }

    /// Notes a neighbour's label, without taking it. Returns whether the neighbour may now be used.
    pub fn learn(&mut self, neighbour: Neighbour, label: Option<Label>, expires: Time) -> bool {
        let heard = NextHop { neighbour, label, expires, primary: false };
        let has_room = self.next_hops.len() < MAX_LISTED || self.next_hop(neighbour).is_some();
        if !has_room || !heard.is_usable(self.destination, self.label, self.now) {
            return false;
        }
        self.held = false;
        match self.next_hops.iter_mut().find(|hop| hop.neighbour == neighbour) {
            Some(known) => {
                known.expires = known.expires.max(expires);
                if label.is_some_and(|label| label.is_better_than(known.label)) {
                    known.label = label;
                }
            }
            None => self.next_hops.push(heard),
        }
        true
    }

    /// Makes a feasible neighbour the base protocol's next hop, in place of the present one.
    pub fn switch(&mut self, neighbour: Neighbour, label: Option<Label>, expires: Time) -> bool {
        if !self.learn(neighbour, label, expires) {
            return false;
        }
        if self.primary().is_some_and(|hop| hop.neighbour != neighbour) {
            self.switched_at = Some(self.now);
        }
        self.next_hops.retain(|hop| !hop.primary || hop.neighbour == neighbour);
        for hop in &mut self.next_hops {
            hop.primary = hop.neighbour == neighbour;
        }
        if let Some(label) = label {
            self.improve(label.plus(1));
        }
        // A lost route's number was never issued by the destination, so it is not revived.
        if let Some(own) = self.label.filter(|own| own.is_finite() && neighbour.address == self.destination) {
            self.improve(Label::new(own.number, 1));
        }
        true
    }

    /// Switches only to a fresher or shorter route (RFC 3561, 6.2). Returns whether the next hop changed.
    pub fn install(&mut self, neighbour: Neighbour, label: Option<Label>, expires: Time) -> bool {
        let present = self.primary().map(|hop| hop.neighbour);
        let improves = neighbour.address == self.destination
            || label.is_some_and(|label| label.plus(1).is_better_than(self.label));
        let wanted = improves || present.is_none_or(|present| present == neighbour);
        wanted && self.switch(neighbour, label, expires) && present != Some(neighbour)
    }

    pub fn keep_alive(&mut self, until: Time) {
        if let Some(hop) = self.next_hops.iter_mut().find(|hop| hop.primary) {
            hop.expires = hop.expires.max(until);
        }
    }

    /// [`Route::keep_alive`], for any next hop.
    pub fn prolong(&mut self, neighbour: Neighbour, until: Time) {
        for hop in self.next_hops.iter_mut().filter(|hop| hop.neighbour == neighbour) {
            hop.expires = hop.expires.max(until);
        }
    }

    pub fn add_precursor(&mut self, neighbour: Neighbour) {
        if self.precursors.len() < MAX_LISTED && !self.precursors.contains(&neighbour) {
            self.precursors.push(neighbour);
        }
    }

    /// Returns whether that took the last next hop. The label is then held until [`Route::give_up`].
    pub(crate) fn remove_next_hops(&mut self, gone: impl Fn(Neighbour) -> bool) -> bool {
        let was_valid = self.is_valid();
        self.next_hops.retain(|hop| !gone(hop.neighbour));
        let lost = was_valid && !self.is_valid();
        self.held |= lost;
        lost
    }

    /// Turns the label (n, d) of a route without a next hop into (n + 1, infinity), once.
    pub fn give_up(&mut self) {
        self.held = false;
        if let Some(label) = self.label.filter(|label| label.is_finite() && !self.is_valid()) {
            self.improve(Label::unreachable(label.number.next()));
        }
    }

    /// Takes the number of a route error, once no next hop is left.
    pub(super) fn note_unreachable(&mut self, number: SeqNo) {
        if !self.is_valid() {
            self.improve(Label::unreachable(number));
        }
    }

    pub(super) fn info(&self) -> RouteInfo {
        let describe = |hop: &NextHop| NextHopInfo {
            neighbour: hop.neighbour,
            distance: hop.distance().saturating_add(1),
            expires: Some(hop.expires),
        };
        RouteInfo {
            table: "",
            destination: self.destination,
            label: self.label,
            next_hops: self.next_hops.iter().map(describe).collect(),
        }
    }
}
