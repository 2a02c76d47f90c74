//! `Mend`'s side that faces its neighbours: what it learns from their stamps and messages, and what it says.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::Mend;
use super::floods::relay_slots;
use super::route::standing_of_destination;
use super::routes::Need;
use super::searches::slot;
use super::wire::{
    Complaint, Cost, Estimate, Manner, MendMessage, Offer, PRICE_SCALE, Search, SearchId, Stamp, Standing,
    parse_with_power, with_power,
};
use crate::router::policy::Asks;
use crate::router::{Context, Event, Frame, Malformed, Message, Neighbour, Packet, Received, Recipient, Way};

/// A data frame's sender and stamp, if it had one.
type Stamped = Result<Option<(Neighbour, Stamp)>, Malformed>;

/// Each message ends in its sender's power.
fn say(cx: &mut Context, message: MendMessage, to: Recipient, jitter: Duration) {
    let (Recipient::All(interface) | Recipient::One(Neighbour { interface, .. })) = to;
    let (message, delay) = (message.message(), cx.jitter(jitter));
    let bytes = with_power(message.bytes, cx.neighbours().power(interface));
    cx.send(Message { bytes, ..message }, to, delay);
}

fn flood(cx: &mut Context, search: Search, jitter: Duration) {
    for position in 0..cx.interfaces().len() {
        say(cx, MendMessage::Search(search), Recipient::All(cx.interfaces()[position].index), jitter);
    }
}

/// As a policy sees it. No message counts hops.
fn way(neighbour: Neighbour, cost: f32) -> Way {
    Way { neighbour, hops: cost.round() as u16, cost }
}

impl Mend {
    /// Whether the policies let this node believe what a neighbour says of its way. If not, what it said before goes too.
    fn accepts(
        &mut self,
        cx: &mut Context,
        destination: Ipv4Addr,
        from: Neighbour,
        standing: Standing,
    ) -> bool {
        !cx.asks(Asks::ACCEPT_ROUTE) || cx.is_own(destination) || {
            let link_cost = self.routes.metric.cost(cx.neighbours(), from, cx.now()).unwrap_or(f32::INFINITY);
            let is_accepted = cx.policies_accept(
                destination,
                standing.label.number.0,
                way(from, standing.cost.hops() + link_cost),
            );
            self.routes
                .entry(destination, cx.now())
                .candidates
                .retain(|known| is_accepted || known.neighbour != from);
            is_accepted
        }
    }

    /// Learns from a data frame, whoever it was for.
    pub(super) fn hear_data(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) -> Stamped {
        let (now, destination) = (cx.now(), packet.destination);
        if packet.header.is_empty() {
            return Ok(None);
        }
        let (stamp, power) = parse_with_power(&packet.header, Stamp::parse)?;
        // Only a device that reports its frames can bind the sender to a link-layer address.
        if cx.margin(frame).is_none() || cx.is_own(stamp.sender) {
            return Ok(None);
        }
        let from = cx.identify(frame, stamp.sender);
        power.into_iter().for_each(|power| cx.take_power(from, power));
        self.congestion.hear_delay(packet, stamp.wait.seconds(), now);
        if cx.price_link_if_stale(from) && self.accepts(cx, destination, from, stamp.standing) {
            self.routes.hear(cx, destination, from, stamp.standing);
            self.end_search_if_found(cx, destination);
        }
        if self.routes.get(destination).is_some_and(|route| route.next_hop == Some(from)) {
            self.congestion.set_downstream_price(destination, stamp.mark.toll() / PRICE_SCALE, now);
        }
        Ok(Some((from, stamp)))
    }

    /// A neighbour that sends data over a link that a policy forbids gets this node's complaint of itself.
    pub(super) fn turn_away_if_forbidden(cx: &mut Context, frame: Frame) {
        if let Some(from) = frame.neighbour().filter(|&from| cx.forbids(from))
            && let Some(own) = cx.interface(frame.interface)
        {
            cx.unicast(Complaint { relay: own.address }.message(), from);
        }
    }

    /// The neighbour has been sent a packet as its destination, under another address.
    pub(super) fn test_claim(&mut self, cx: &mut Context, neighbour: Neighbour, destination: Ipv4Addr) {
        cx.excuse(neighbour, destination);
        if let Some(origin) = cx.own_address().filter(|_| self.switches.watchdog)
            && let Some(bait) = self.trust.bait(cx, neighbour, || self.searches.next_id(origin))
        {
            say(cx, MendMessage::Search(bait), Recipient::One(neighbour), Duration::ZERO);
        }
    }

    pub(super) fn on_message(&mut self, cx: &mut Context, received: &Received) -> Result<(), Malformed> {
        let from = received.from;
        if let Some(complaint) = Complaint::parse(received.bytes)? {
            self.trust.hear_complaint(cx, complaint, from, received.ttl);
            return Ok(());
        }
        let (message, power) = parse_with_power(received.bytes, MendMessage::parse)?;
        power.into_iter().for_each(|power| cx.take_power(from, power));
        if !cx.price_link(from) {
            return Ok(());
        }
        match message {
            MendMessage::Search(search) => self.on_search(cx, search, from),
            MendMessage::Offer(offer) => self.on_offer(cx, &offer, from),
        }
        Ok(())
    }

    fn on_search(&mut self, cx: &mut Context, search: Search, from: Neighbour) {
        let (now, Search { id, destination, bound, .. }) = (cx.now(), search);
        let link_cost = self.routes.metric.working_cost(cx.neighbours(), from, now);
        let Some(link_cost) = link_cost.filter(|_| !cx.is_own(id.origin)) else { return };
        let is_quick = search.manner == Manner::Quick;
        if search.cost == Cost(0) {
            cx.excuse(from, destination);
        } else if is_quick && cx.shuns(from.address) {
            return;
        }
        if !self.floods.hear(search, from, link_cost, now) {
            return;
        }
        self.routes.note_search(&search, now);
        let need = Need { asker: from, bound, ceiling: f32::INFINITY, search: Some(id) };
        // A destination waits for cheaper copies, unless the origin is its neighbour.
        let slots = if cx.is_own(destination) {
            search.cost.hops().min(1.0)
        } else if is_quick && let Some((_, total)) = self.routes.bid(cx, destination, &need) {
            return self.offers.schedule(cx, destination, need, total);
        } else if search.hops_left > 1
            && !cx.relays_search(id.origin, destination, way(from, search.cost.hops() + link_cost))
        {
            return;
        } else {
            cx.random().f32() + f32::from(self.switches.relay_order) * relay_slots(cx, from, link_cost)
        };
        self.floods.timers.set(id, now + slot(cx).mul_f32(slots));
    }

    fn on_offer(&mut self, cx: &mut Context, offer: &Offer, from: Neighbour) {
        if self.trust.catches(cx, offer, from) || !self.accepts(cx, offer.destination, from, offer.standing) {
            return;
        }
        // A shunned relay's offer will not be taken, so it must silence nobody.
        let is_void = cx.shuns_way(from, offer.destination);
        match offer.to {
            Some((to, _)) if !is_void => {
                self.offers.hear_rival(offer.destination, to, offer.standing.cost.hops())
            }
            None if offer.standing.label.distance > 0 => cx.excuse(from, offer.destination),
            _ => {}
        }
        self.routes.hear(cx, offer.destination, from, offer.standing);
        self.end_search_if_found(cx, offer.destination);
        match offer.search.filter(|_| !cx.is_own(offer.destination)) {
            Some(id) if offer.to.is_some_and(|(to, _)| cx.is_own(to)) => self.answer(cx, id),
            Some(id) if !is_void => _ = self.floods.timers.cancel(id),
            _ => {}
        }
    }

    /// Sends an answer one hop back.
    pub(super) fn answer(&mut self, cx: &mut Context, id: SearchId) {
        if let Some((destination, need)) = self.floods.need(id, self.config.least_gain)
            && let Some((standing, total)) = self.routes.bid(cx, destination, &need)
        {
            self.floods.note_answer(id, need.asker, total);
            self.offer(cx, destination, need, standing, Recipient::One(need.asker));
        }
    }

    pub(super) fn consider_offer(&mut self, cx: &mut Context, to: Ipv4Addr, asker: Neighbour, its: Standing) {
        let ceiling = self.offers.ceiling(its.cost.hops(), self.congestion.delay(None, cx.now()));
        let need = Need { asker, bound: Some(its.label), ceiling, search: None };
        // Any way through a relay is at least two hops.
        if self.config.offers
            && ceiling > if cx.is_own(to) { 1.0 } else { 2.0 }
            && !self.offers.is_resting(to, cx.now())
            && let Some((_, total)) = self.routes.bid(cx, to, &need)
        {
            self.offers.schedule(cx, to, need, total);
        }
    }

    fn offer(&mut self, cx: &mut Context, destination: Ipv4Addr, need: Need, own: Standing, by: Recipient) {
        self.routes.commit(cx, destination, own.label);
        let (to, search) = (Some((need.asker.address, Estimate::default())), need.search);
        say(cx, MendMessage::Offer(Offer { destination, standing: own, to, search }), by, Duration::ZERO);
    }

    /// For a packet from a neighbour. Some nodes cannot be overheard: a destination, any on a device without
    /// feedback, and one that relays to another interface.
    pub(super) fn say_hello_if_due(&mut self, cx: &mut Context, destination: Ipv4Addr, interface: u32) {
        let has_feedback = cx.interface(interface).is_none_or(|interface| interface.feedback);
        let stated = if cx.is_own(destination) {
            Some((standing_of_destination(self.routes.number), !has_feedback))
        } else {
            self.routes.get(destination).and_then(|route| {
                let is_hidden = route.next_hop?.interface != interface || !has_feedback;
                is_hidden.then_some((Standing { label: route.label?, cost: Cost::new(route.cost) }, true))
            })
        };
        if let Some((standing, is_hidden)) = stated
            && self.adverts.says_hello(destination, interface, is_hidden, cx.now())
        {
            let hello = Offer { destination, standing, to: None, search: None };
            say(cx, MendMessage::Offer(hello), Recipient::All(interface), 4 * slot(cx));
        }
    }

    pub(super) fn start_search(&mut self, cx: &mut Context, destination: Ipv4Addr, is_source: bool) {
        let route = self.routes.entry(destination, cx.now());
        if route.next_hop.take().is_some() {
            cx.report(Event::RouteLost { destination, label: route.label });
        }
        if !self.searches.is_open(destination) {
            cx.report(if is_source { Event::Discovery(destination) } else { Event::Repair(destination) });
            self.search_further(cx, destination);
        }
    }

    fn search_further(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        let bound = self.routes.entry(destination, cx.now()).label;
        if let Some(search) = self.searches.advance(cx, destination, &self.switches) {
            self.routes.note_search(&search, cx.now());
            flood(cx, Search { bound, ..search }, slot(cx) / 2);
        }
    }

    /// The young packets then leave at once, and the old ones one by one.
    pub(super) fn end_search_if_found(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        if self.searches.is_open(destination) && self.routes.choose(cx, destination).is_some() {
            self.searches.close(destination);
            for packet in self.backlog.take_young(destination, cx.now()) {
                self.route(cx, packet);
            }
            self.backlog.timers.set(destination, cx.now());
        }
    }

    pub(super) fn send_due_messages(&mut self, cx: &mut Context) {
        while let Some((destination, need)) = self.offers.pop_due(cx.now()) {
            let Some((standing, _)) = self.routes.bid(cx, destination, &need) else { continue };
            self.offer(cx, destination, need, standing, Recipient::All(need.asker.interface));
        }
        // A copy on one interface says nothing about the nodes on another.
        let enough = if cx.interfaces().len() == 1 { self.config.enough_copies } else { 0 };
        while let Some(id) = self.floods.timers.pop_due(cx.now()) {
            let Some(destination) = self.floods.destination(id) else { continue };
            let own = self.routes.get(destination).and_then(|route| route.label);
            if cx.is_own(destination) {
                self.answer(cx, id);
            } else if let Some(search) = self.floods.pass_on(id, own, enough) {
                flood(cx, search, Duration::ZERO);
            }
        }
        while let Some(destination) = self.searches.timers.pop_due(cx.now()) {
            if self.backlog.oldest(destination).is_none() {
                self.searches.close(destination);
                cx.report(Event::SearchFailed(destination));
            } else if self.routes.choose(cx, destination).is_none() {
                self.search_further(cx, destination);
            } else {
                self.end_search_if_found(cx, destination);
            }
        }
    }
}
