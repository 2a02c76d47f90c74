//! A node that hears a neighbour's cost, and could do better for it, says so.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::config::k;
use super::wire::{Cost, MendMessage, Offer, SearchId, Standing};
use super::{Mend, Timer};
use crate::parts::Label;
use crate::router::{Context, Neighbour, Recipient};

/// A neighbour that needs a way to a destination.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    pub asker: Neighbour,
    pub bound: Option<Label>,
    /// What the asker's way may cost at most.
    pub ceiling: f32,
    pub search: Option<SearchId>,
}

/// What this node could offer, and what the asker's way would then cost.
#[derive(Clone, Copy, Debug)]
pub struct Bid {
    standing: Standing,
    pub total: f32,
}

impl Mend {
    pub(super) fn bid(&self, cx: &Context, destination: Ipv4Addr, need: &Need) -> Option<Bid> {
        let price = self.links.price(need.asker, cx.now())?;
        let standing = if cx.is_own(destination) {
            let number = need.bound.map_or(self.number, |bound| self.number.newest(bound.number));
            Standing { label: Label::new(number.next(), 0), cost: Cost(0) }
        } else {
            let unknown = Default::default();
            let route = self.routes.get(&destination).unwrap_or(&unknown);
            let choice = route.best(cx, destination, &self.links, |choice| {
                choice.neighbour != need.asker && route.label_between(choice, need.bound).is_some()
            })?;
            Standing { label: route.label_between(&choice, need.bound)?, cost: Cost::new(choice.cost) }
        };
        let total = standing.cost.hops() + 1.0 + price;
        (total < need.ceiling).then_some(Bid { standing, total })
    }

    /// Those with better bids speak first, and the others keep quiet.
    pub(super) fn volunteer(&mut self, cx: &mut Context, destination: Ipv4Addr, need: Need, bid: Bid) {
        if self.needs.get(&destination).is_some_and(|waiting| waiting.search.is_some() || need.search.is_none()) {
            return;
        }
        let reluctance = if need.search.is_some() { 1.0 - 1.0 / (1.0 + bid.total / 4.0) } else { 1.0 / (1.0 + need.ceiling - bid.total) };
        let wait = Duration::from_secs_f32(k(17, 0.02) * reluctance) + cx.jitter(Duration::from_secs_f32(k(18, 0.02)));
        let wait = if need.search.is_none() { wait + cx.jitter(Duration::from_secs_f32((k(56, 0.1) + k(57, 2.0) * self.crowding).min(0.5) * reluctance)) } else { wait };
        self.needs.insert(destination, need);
        self.timers.set(Timer::Offer(destination), cx.now() + wait);
    }

    pub(super) fn on_stamp(&mut self, cx: &mut Context, destination: Ipv4Addr, from: Neighbour, standing: Standing) {
        let gain = self.config.least_gain + k(19, 0.05) * self.links.fading();
        let need = Need { asker: from, bound: Some(standing.label), ceiling: standing.cost.hops() - gain, search: None };
        if self.config.offers
            && self.routes.get(&destination).is_none_or(|route| cx.now() >= route.next_offer)
            && let Some(bid) = self.bid(cx, destination, &need)
        {
            self.volunteer(cx, destination, need, bid);
        }
    }

    /// Withdraws a waiting offer that is no better than one just heard.
    pub(super) fn on_rival_offer(&mut self, cx: &mut Context, offer: &Offer) {
        let Some(need) = self.needs.get_mut(&offer.destination) else { return };
        let _ = cx;
        if offer.to.is_some_and(|(to, _)| to == need.asker.address) || need.search.is_some() && need.search == offer.search || k(20, 1.0) > 0.0 {
            need.ceiling = need.ceiling.min(offer.standing.cost.hops() + 1.0 - k(21, 0.3));
        }
    }

    pub(super) fn make_offer(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        let Some(need) = self.needs.remove(&destination) else { return };
        if self.offer(cx, destination, &need, Recipient::All(need.asker.interface)) && need.search.is_none() {
            self.routes.entry(destination).or_default().next_offer = cx.now() + Duration::from_secs_f32(k(22, 1.0));
        }
    }

    /// Returns whether it had anything to offer.
    pub(super) fn offer(&mut self, cx: &mut Context, destination: Ipv4Addr, need: &Need, recipient: Recipient) -> bool {
        let Some(Bid { standing, .. }) = self.bid(cx, destination, need) else { return false };
        if cx.is_own(destination) {
            self.number = standing.label.number;
        } else {
            self.routes.entry(destination).or_default().take_label(standing.label, cx.now());
        }
        let estimate = self.links.estimate(need.asker, cx.now()).unwrap_or(super::wire::Estimate { margin: 0, trend: 0 });
        let offer = Offer { destination, standing, to: Some((need.asker.address, estimate)), search: need.search };
        cx.send(MendMessage::Offer(offer).message(), recipient, Duration::ZERO);
        true
    }

    /// Lets neighbours hear a node that sends no data for them to overhear.
    pub(super) fn say_hello(&mut self, cx: &mut Context, destination: Ipv4Addr, interface: u32, interval: Duration) {
        let now = cx.now();
        if self.hellos.get(&(destination, interface)).is_some_and(|&last| now < last + interval) {
            return;
        }
        let standing = if cx.is_own(destination) {
            Some(Standing { label: Label::new(self.number, 0), cost: Cost(0) })
        } else {
            self.routes.get(&destination).and_then(|route| {
                Some(Standing { label: route.label?, cost: Cost::new(route.best(cx, destination, &self.links, |_| true)?.cost) })
            })
        };
        let Some(standing) = standing else { return };
        self.hellos.insert((destination, interface), now);
        let hello = MendMessage::Offer(Offer { destination, standing, to: None, search: None });
        let wait = cx.jitter(Duration::from_millis(10));
        cx.send(hello.message(), Recipient::All(interface), wait);
    }
}
