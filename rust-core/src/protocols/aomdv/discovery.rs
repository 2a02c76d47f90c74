//! Every copy of a request may add a way back, and each reply takes one that no other has taken.

use std::net::Ipv4Addr;

use super::paths::{Path, advertise};
use super::wire::PathTag;
use super::{Aomdv, RequestId};
use crate::protocols::aodv::terms::Terms;
use crate::protocols::aodv::wire::{AodvMessage, Reply, Request};
use crate::protocols::shared::copies::wait_for_price;
use crate::protocols::shared::{NextHop, Route, RouteTable, Trail};
use crate::router::{Context, Neighbour, Received};

impl Aomdv {
    pub(super) fn on_request(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        request: Request,
        tag: PathTag,
        received: &Received,
    ) {
        let (now, from, id) = (cx.now(), received.from, (request.originator, request.id));
        if cx.is_own(request.originator) || !self.aodv.admits(cx, routes, &request, from) {
            return;
        }
        let is_new = self.aodv.is_new_request(cx, &request);
        let expires = now + self.aodv.config.path_discovery_time();
        let way = cx.way(from, request.originator_label.distance, Terms::parse(received.bytes).cost);
        let way_back = Path {
            end: request.originator,
            way,
            label: request.originator_label,
            last_hop: tag.last_hop,
            expires,
        };
        let is_added = self.paths.add(cx, routes, way_back);
        if cx.is_own(request.destination) {
            return self.reply_as_destination(cx, routes, &request, from, is_added);
        }
        // Prices are for the destination to compare.
        let is_plain = |route: &Route| way.is_plain() && route.cheapest_priced().is_none();
        if routes
            .valid(request.destination, now)
            .is_some_and(|route| is_plain(route) && request.may_be_answered_by(route, from))
        {
            if is_added || is_new {
                self.offer_path(cx, routes, request.destination, id, None);
            }
        } else if is_new && received.ttl > 1 && cx.relays_search(request.originator, request.destination, way)
        {
            self.rebroadcast(cx, routes, request, received.ttl - 1);
        }
    }

    fn rebroadcast(&mut self, cx: &mut Context, routes: &mut RouteTable, mut request: Request, ttl: u8) {
        request.raise_wanted(routes, cx.now());
        let route = routes.entry(request.originator, cx.now());
        let Some((label, back)) = advertise(route).zip(route.cheapest()) else { return };
        request.originator_label = label;
        let tag = self.tag(request.originator, back.neighbour, request.id);
        let terms = Terms::costing(route.price_of(back.neighbour));
        let wait = wait_for_price(cx, back.neighbour);
        self.aodv.broadcast_after(cx, &terms.on(tag.on(&AodvMessage::Request(request), ttl)), wait);
    }

    /// It answers each disjoint copy, and the first few of any kind, whose ways back may part further on.
    fn reply_as_destination(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        request: &Request,
        from: Neighbour,
        is_disjoint: bool,
    ) {
        let (now, id) = (cx.now(), (request.originator, request.id));
        if !self.spent.insert_new((id, request.originator, from), now, Trail::LIFETIME) {
            return;
        }
        let is_early = (0..self.config.max_paths)
            .any(|count| self.replies.insert_new((id, count), now, Trail::LIFETIME));
        if !is_early && !is_disjoint {
            return;
        }
        request.destination_number.into_iter().for_each(|wanted| routes.catch_up(wanted));
        let reply = Reply {
            ack_required: false,
            destination: request.destination,
            label: routes.own_label(),
            originator: request.originator,
            lifetime: self.config.path_lifetime,
        };
        self.send_reply(
            cx,
            reply,
            PathTag { last_hop: request.destination, request_id: request.id },
            None,
            from,
        );
    }

    pub(super) fn on_reply(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        reply: Reply,
        tag: PathTag,
        received: &Received,
    ) {
        let from = received.from;
        if reply.ack_required {
            cx.unicast(AodvMessage::ReplyAck.with_ttl(1), from);
        }
        let way = cx.way(from, reply.label.distance, Terms::parse(received.bytes).cost);
        if cx.is_own(reply.destination) || !cx.accepts_route(reply.destination, reply.label.number.0, way) {
            return;
        }
        let expires = cx.now() + reply.lifetime;
        self.paths.add(
            cx,
            routes,
            Path { end: reply.destination, way, label: reply.label, last_hop: tag.last_hop, expires },
        );
        if !cx.is_own(reply.originator) {
            self.offer_path(cx, routes, reply.destination, (reply.originator, tag.request_id), Some(from));
        }
    }

    /// Pairs a path to the destination with a way back, if this request has spent neither.
    fn offer_path(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        id: RequestId,
        preferred: Option<Neighbour>,
    ) -> Option<()> {
        let (now, (originator, request_id)) = (cx.now(), id);
        let unspent = |route: &Route, end, preferred| {
            let hops =
                || route.next_hops().iter().filter(|hop| !self.spent.contains((id, end, hop.neighbour), now));
            // The oldest way back is that of the copy that was passed on, and so the surest to take the reply.
            hops().find(|hop| Some(hop.neighbour) == preferred).or(hops().next()).copied()
        };
        let ways_back = routes.get(originator, now)?;
        let cheapest = ways_back.cheapest_priced().and(ways_back.cheapest()).map(|hop| hop.neighbour);
        let back: NextHop = unspent(ways_back, originator, cheapest)?;
        let route = routes.get(destination, now)?;
        let onward = unspent(route, destination, preferred)?;
        let label = advertise(route)?;
        let cost = route.price_of(onward.neighbour);
        route.add_precursor(back.neighbour);
        routes.entry(originator, now).add_precursor(onward.neighbour);
        for spent in [(id, originator, back.neighbour), (id, destination, onward.neighbour)] {
            self.spent.insert(spent, now, Trail::LIFETIME);
        }
        let reply =
            Reply { ack_required: false, destination, label, originator, lifetime: onward.expires - now };
        self.send_reply(cx, reply, self.tag(destination, onward.neighbour, request_id), cost, back.neighbour);
        Some(())
    }

    fn tag(&self, end: Ipv4Addr, next_hop: Neighbour, request_id: u32) -> PathTag {
        PathTag { last_hop: self.paths.last_hop(end, next_hop).unwrap_or(next_hop.address), request_id }
    }

    fn send_reply(&mut self, cx: &mut Context, reply: Reply, tag: PathTag, cost: Option<f32>, to: Neighbour) {
        let reply = self.aodv.await_ack(cx, reply, to);
        cx.unicast(Terms::costing(cost).on(tag.on(&reply, self.aodv.config.net_diameter)), to);
    }
}
