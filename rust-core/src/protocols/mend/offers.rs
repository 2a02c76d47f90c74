//! A node that hears a neighbour's cost, and could do better for it, says so.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::messages::say;
use super::prices::Grade;
use super::route::Route;
use super::wire::{Cost, MendMessage, Offer, SearchId, Stamp, Standing};
use super::{Mend, Timer};
use crate::link::Track;
use crate::parts::Label;
use crate::router::{Context, Frame, Neighbour, Recipient};

/// The further saving that an offer needs for each dB of fading, which blurs all prices, and again for each hop.
const GAIN_PER_DB: f32 = 0.05;
const GAIN_PER_DB_AND_HOP: f32 = 0.015;
/// By how much a waiting offer must beat one that it has heard.
const RIVAL_GAIN: f32 = 0.3;
/// In seconds: both the wait of the least eager node, and the jitter.
const WAIT: f32 = 0.02;
/// An offer that nobody asked for is in no hurry. It has this much more jitter, and more where queues are long.
const LEISURE: f32 = 0.1;
const MAX_LEISURE: f32 = 0.5;
const OFFER_INTERVAL: Duration = Duration::from_secs(1);
/// Under `route::FRESH` by enough for one hello to be lost.
const URGENT_HELLO_INTERVAL: Duration = Duration::from_millis(700);
/// One hello lets neighbours tell a destination's ACKs.
const HELLO_INTERVAL: Duration = Duration::from_secs(3600);
const HELLO_JITTER: Duration = Duration::from_millis(10);

/// A neighbour that needs a way to a destination.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    pub asker: Neighbour,
    /// The label to beat.
    pub bound: Option<Label>,
    /// The asker's way must cost less than this.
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
        let standing = if cx.is_own(destination) {
            let number = need.bound.map_or(self.number, |bound| self.number.newest(bound.number));
            Standing { label: Label::new(number.next(), 0), cost: Cost(0) }
        } else {
            let unknown = Route::default();
            let route = self
                .routes
                .has_room_for(&destination)
                .then(|| self.routes.get(&destination).unwrap_or(&unknown))?;
            let choice = route.best(cx, destination, &self.prices, |choice| {
                choice.neighbour != need.asker && route.label_between(choice, need.bound).is_some()
            })?;
            let cost = Cost::new(choice.cost + self.config.price_of_load(self.own_wait.get(cx.now())));
            Standing { label: route.label_between(&choice, need.bound)?, cost }
        };
        let is_last_resort =
            self.routes.get(&destination).is_some_and(|route| cx.now() < route.lenient_until)
                || (need.search.is_some() && cx.is_own(destination));
        let price = self
            .prices
            .of(cx.neighbours(), need.asker, cx.now())
            .filter(|price| is_last_resort || price.grade < Grade::Poor)?;
        let total = standing.cost.hops() + price.hops;
        (total < need.ceiling).then_some(Bid { standing, total })
    }

    /// Those with better bids speak first, and the others keep quiet.
    pub(super) fn volunteer(&mut self, cx: &mut Context, destination: Ipv4Addr, need: Need, bid: Bid) {
        let is_asked = need.search.is_some();
        let is_busy =
            self.needs.get(&destination).is_some_and(|waiting| waiting.search.is_some() || !is_asked);
        if is_busy || !self.needs.insert(destination, need) {
            return;
        }
        let reluctance =
            if is_asked { bid.total / (bid.total + 4.0) } else { 1.0 / (1.0 + need.ceiling - bid.total) };
        let leisure =
            if is_asked { 0.0 } else { MAX_LEISURE.min(LEISURE + 2.0 * self.crowding.get(cx.now())) };
        let wait = WAIT * (reluctance + cx.random().f32()) + leisure * reluctance * cx.random().f32();
        self.timers.set(Timer::Offer(destination), cx.now() + Duration::from_secs_f32(wait));
    }

    pub(super) fn offer_if_cheaper(
        &mut self,
        cx: &mut Context,
        destination: Ipv4Addr,
        asker: Neighbour,
        stamp: &Stamp,
    ) {
        let gain_per_db = GAIN_PER_DB + GAIN_PER_DB_AND_HOP * stamp.standing.cost.hops();
        let gain = self.config.least_gain + gain_per_db * self.prices.fading_db(cx.neighbours());
        // The asker's own queue is the same whichever way it sends.
        let ceiling = stamp.standing.cost.hops() - self.config.price_of_load(stamp.wait.seconds()) - gain;
        let need = Need { asker, bound: Some(stamp.standing.label), ceiling, search: None };
        // Any other node's way is at least two hops.
        let can_beat = ceiling > if cx.is_own(destination) { 1.0 } else { 2.0 };
        if self.config.offers
            && can_beat
            && !self.offered.contains(destination, cx.now())
            && let Some(bid) = self.bid(cx, destination, &need)
        {
            self.volunteer(cx, destination, need, bid);
        }
    }

    pub(super) fn on_rival_offer(&mut self, offer: &Offer, asker: Ipv4Addr) {
        if let Some(need) = self.needs.get_mut(&offer.destination).filter(|need| need.asker.address == asker)
        {
            need.ceiling = need.ceiling.min(offer.standing.cost.hops() + 1.0 - RIVAL_GAIN);
        }
    }

    pub(super) fn make_waiting_offer(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        let Some(need) = self.needs.remove(&destination) else { return };
        let Some(bid) = self.bid(cx, destination, &need) else { return };
        self.offer(cx, destination, &need, bid, Recipient::All(need.asker.interface));
        if need.search.is_none() {
            self.offered.insert(destination, cx.now(), OFFER_INTERVAL);
        }
    }

    pub(super) fn offer(
        &mut self,
        cx: &mut Context,
        destination: Ipv4Addr,
        need: &Need,
        Bid { standing, .. }: Bid,
        recipient: Recipient,
    ) {
        if cx.is_own(destination) {
            self.number = standing.label.number;
        } else {
            self.routes.entry(destination).take_label(standing.label);
        }
        let track = cx.neighbours().get(need.asker).and_then(|link| link.inbound(cx.now()));
        let estimate = track.map(Track::report).unwrap_or_default();
        let offer =
            Offer { destination, standing, to: Some((need.asker.address, estimate)), search: need.search };
        say(cx, MendMessage::Offer(offer), recipient, Duration::ZERO);
    }

    /// For a packet from a neighbour. Some nodes cannot be overheard: a destination, any behind a plain device,
    /// and one that relays to another interface.
    pub(super) fn say_hello_if_due(&mut self, cx: &mut Context, destination: Ipv4Addr, frame: Frame) {
        let (now, is_own) = (cx.now(), cx.is_own(destination));
        let is_plain = cx.interface(frame.interface).is_some_and(|interface| !interface.feedback);
        let route = self.routes.get(&destination).filter(|route| route.next_hop.is_some());
        let next_hop = route.and_then(|route| route.next_hop).filter(|_| !is_own);
        let is_hidden = is_plain || next_hop.is_some_and(|next_hop| next_hop.interface != frame.interface);
        if !is_hidden && !is_own {
            return;
        }
        let price = frame.neighbour().and_then(|from| self.prices.of(cx.neighbours(), from, now));
        let is_urgent = is_hidden || price.is_some_and(|price| price.grade > Grade::Sound);
        let interval = if is_urgent { URGENT_HELLO_INTERVAL } else { HELLO_INTERVAL };
        let standing = if is_own {
            Some(Standing { label: Label::new(self.number, 0), cost: Cost(0) })
        } else {
            route.and_then(|route| Some(Standing { label: route.label()?, cost: Cost::new(route.cost) }))
        };
        if let Some(standing) = standing
            && self.hellos.insert_new((destination, frame.interface, is_urgent), now, interval)
        {
            let hello = MendMessage::Offer(Offer { destination, standing, to: None, search: None });
            let wait = cx.jitter(HELLO_JITTER);
            say(cx, hello, Recipient::All(frame.interface), wait);
        }
    }
}
