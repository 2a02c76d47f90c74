//! Requests and replies (7.6 to 7.8, 8.1, 8.2). Only the target answers, and always with a new number.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::wire::{Advert, DymoMessage};
use super::{Dymo, numbers};
use crate::Time;
use crate::parts::{Label, SeqNo};
use crate::protocols::shared::RouteTable;
use crate::protocols::shared::copies::Turn;
use crate::router::{Context, Event, Neighbour, Packet, Way};

/// RteMsg_ENTRY_TIME.
const SEEN_TIME: Duration = Duration::from_secs(12);

pub(super) struct Search {
    originator: Ipv4Addr,
    attempts: u32,
}

/// The best copy of the latest request from one node for another.
pub(super) struct Seen {
    label: Label,
    at: Time,
}

impl Dymo {
    pub(super) fn start_search(&mut self, cx: &mut Context, routes: &mut RouteTable, packet: &Packet) {
        let destination = packet.destination;
        cx.report(Event::Discovery(destination));
        self.searches.insert(destination, Search { originator: packet.source, attempts: 0 });
        self.continue_search(cx, routes, destination);
    }

    /// Sends the next request, or ends the search if there is none.
    pub(super) fn continue_search(&mut self, cx: &mut Context, routes: &mut RouteTable, target: Ipv4Addr) {
        let now = cx.now();
        let Some(search) = self.searches.get_mut(&target) else { return };
        if search.attempts == self.config.discovery_attempts_max {
            self.searches.remove(&target);
            self.held_down.sweep(now, |_, &mut until| now < until);
            self.held_down.insert(target, now + self.config.rreq_holddown_time);
            return;
        }
        let held_until = self.held_down.get(&target).copied().filter(|&until| now < until);
        if let Some(free_at) = held_until.or(self.limit.reached_until(now)) {
            return self.search_timers.set(target, free_at);
        }
        self.search_timers.set(target, now + self.config.rreq_wait_time * (1 << search.attempts));
        search.attempts += 1;
        let Some(originator) = Some(search.originator).filter(|&own| cx.is_own(own)).or(cx.own_address())
        else {
            return;
        };
        let request = Advert {
            originator,
            target,
            number: numbers::issue(routes),
            hops: 0,
            hop_limit: self.config.max_hop_count,
        };
        self.is_news(now, &request, routes.own_label());
        let known = numbers::last_held(routes.entry(target, now));
        self.send_limited(cx, DymoMessage::Request(request, known).message(false), None);
    }

    /// 7.8: the first copy of a request, and any that came by a shorter way.
    fn is_news(&mut self, now: Time, request: &Advert, label: Label) -> bool {
        let key = (request.originator, request.target);
        self.seen.sweep(now, |_, seen| now < seen.at + SEEN_TIME);
        let best = self.seen.get(&key).map(|seen| seen.label);
        label.is_better_than(best) && self.seen.insert(key, Seen { label, at: now })
    }

    /// The sender's label for a node.
    fn label_of(cx: &Context, routes: &mut RouteTable, node: Ipv4Addr, advert: &Advert) -> Label {
        Label::new(numbers::widen(advert.number, routes.entry(node, cx.now()).number()), advert.hops.into())
    }

    pub(super) fn on_request(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        request: Advert,
        known: Option<u16>,
        way: Way,
    ) {
        let (from, originator) = (way.neighbour, request.originator);
        if self.blacklist.contains(from, cx.now()) || cx.is_own(originator) || cx.shuns_way(from, originator)
        {
            return;
        }
        let number = Self::label_of(cx, routes, originator, &request).number;
        routes.check_number(cx, originator, number);
        if let Some(turn) =
            self.copies.hear(cx, (request.originator, request.target), number, (request, known), way)
        {
            self.on_turn_of_request(cx, routes, turn);
        }
    }

    pub(super) fn on_turn_of_request(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        turn: Turn<(Advert, Option<u16>)>,
    ) {
        let (now, Turn { request: (request, known), way, is_priced }) = (cx.now(), turn);
        // 7.7.
        let label = Self::label_of(cx, routes, request.originator, &request);
        routes.install_way(
            cx,
            request.originator,
            (way, is_priced),
            label,
            now + self.config.route_lifetime(),
        );
        let Some(held) = routes.valid(request.originator, now).map(|route| route.label()) else { return };
        // A label may be announced only if the one held is no worse.
        if label.plus(1).is_better_than(held) || !(self.is_news(now, &request, label) || is_priced) {
            return;
        }
        if cx.is_own(request.target) {
            // Or a node that has lost its number could never again be believed.
            let own = Some(routes.own_label().number);
            known.into_iter().for_each(|known| routes.catch_up(numbers::widen(known, own)));
            let reply = Advert {
                number: numbers::issue(routes),
                hops: 0,
                hop_limit: self.config.max_hop_count,
                ..request
            };
            self.send_reply(cx, routes, reply, None, way.neighbour);
        } else if request.hop_limit > 1 && cx.relays_search(request.originator, request.target, way) {
            let request = Advert { hops: request.hops + 1, hop_limit: request.hop_limit - 1, ..request };
            // So that the target answers with a number that this node can use too.
            let held = routes.get(request.target, now).and_then(|route| route.number());
            let wanted = known.map(|known| numbers::widen(known, held).next());
            let known = wanted.into_iter().chain(held).reduce(SeqNo::newest).and_then(numbers::before);
            self.send_limited(
                cx,
                DymoMessage::Request(request, known).message_with_cost(false, way.stated_cost()),
                None,
            );
        }
    }

    pub(super) fn on_reply(&mut self, cx: &mut Context, routes: &mut RouteTable, reply: Advert, way: Way) {
        let (now, from) = (cx.now(), way.neighbour);
        let was_asked =
            self.seen.get(&(reply.originator, reply.target)).is_some_and(|seen| now < seen.at + SEEN_TIME);
        if !was_asked || cx.is_own(reply.target) {
            return;
        }
        self.confirm(now, from);
        if !cx.accepts_route(reply.target, reply.number.into(), way) {
            return;
        }
        let label = Self::label_of(cx, routes, reply.target, &reply);
        routes.install_way(cx, reply.target, (way, false), label, now + self.config.route_lifetime());
        if cx.is_own(reply.originator) || reply.hop_limit <= 1 {
            return;
        }
        // With this node's own label, which may be newer than the reply's.
        let route = routes.entry(reply.target, now);
        if let Some(Label { number, distance }) = route.adopt() {
            let cost = route.primary().and_then(|hop| route.price_of(hop.neighbour));
            let hops = u8::try_from(distance).unwrap_or(u8::MAX);
            self.send_reply(
                cx,
                routes,
                Advert { number: numbers::narrow(number), hops, hop_limit: reply.hop_limit - 1, ..reply },
                cost,
                from,
            );
        }
    }

    fn send_reply(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        reply: Advert,
        cost: Option<f32>,
        from: Neighbour,
    ) {
        let cheapest = self.copies.take_way_back((reply.originator, reply.target), cx.now());
        let Some(back) =
            cheapest.or_else(|| Some(routes.entry(reply.originator, cx.now()).shortest()?.neighbour))
        else {
            return self.warn_sender(cx, routes, reply.originator, Some(reply.target), Some(from));
        };
        let is_confirmed = self.probes.is_confirmed(back, cx.now());
        let wants_ack = !is_confirmed && (self.config.reply_ack || !cx.has_feedback(back));
        self.blacklist.on_reply_sent(cx.now(), back, wants_ack);
        cx.unicast(DymoMessage::Reply(reply).message_with_cost(wants_ack, cost), back);
    }
}
