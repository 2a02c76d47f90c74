//! Replies: the forward route, and the way back to the originator (6.6, 6.7).

use std::net::Ipv4Addr;

use super::Aodv;
use super::terms::Terms;
use super::wire::{AodvMessage, Reply};
use crate::protocols::shared::RouteTable;
use crate::router::{Context, Neighbour, Received};

impl Aodv {
    pub(super) fn on_reply(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        reply: Reply,
        received: &Received,
    ) {
        let from = received.from;
        if reply.ack_required {
            cx.unicast(AodvMessage::ReplyAck.with_ttl(1), from);
        }
        let is_for_another = !cx.is_own(reply.destination);
        if is_for_another {
            let way = cx.way(from, reply.label.distance, Terms::parse(received.bytes).cost);
            if !cx.accepts_route(reply.destination, reply.label.number.0, way) {
                return self.refusals.note(reply.destination, from.address, cx.now());
            }
            routes.install_way(cx, reply.destination, (way, false), reply.label, cx.now() + reply.lifetime);
        }
        self.learn_neighbour(cx, routes, from);
        // Passed on even if it improved nothing here, or the search would fail.
        if is_for_another && !cx.is_own(reply.originator) {
            self.offer_route(cx, routes, reply.destination, reply.originator);
        }
    }

    /// Sends this node's own route to `destination`, if it has one, towards `originator`.
    pub(super) fn offer_route(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        originator: Ipv4Addr,
    ) {
        let now = cx.now();
        let route = routes.entry(destination, now);
        let (Some(label), Some(onward)) = (route.adopt(), route.shortest()) else { return };
        let cost = route.price_of(onward.neighbour);
        let reply =
            Reply { ack_required: false, destination, label, originator, lifetime: onward.expires - now };
        let Some(back) = self.way_back(cx, routes, &reply) else { return };
        routes.entry(destination, now).add_precursor(back);
        routes.entry(onward.neighbour.address, now).add_precursor(back);
        routes.entry(originator, now).add_precursor(onward.neighbour);
        self.send_reply(cx, routes, reply, cost, back);
    }

    pub(super) fn way_back(
        &mut self,
        cx: &Context,
        routes: &mut RouteTable,
        reply: &Reply,
    ) -> Option<Neighbour> {
        let cheapest = self.copies.take_way_back((reply.originator, reply.destination), cx.now());
        cheapest.or_else(|| Some(routes.get(reply.originator, cx.now())?.shortest()?.neighbour))
    }

    pub(super) fn send_reply(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        reply: Reply,
        cost: Option<f32>,
        back: Neighbour,
    ) {
        routes.keep_alive(reply.originator, cx.now(), cx.now() + self.config.active_route_timeout);
        let reply = self.await_ack(cx, reply, back);
        // ns-3's AODV relays a reply only while its IP TTL lasts.
        cx.unicast(Terms::costing(cost).on(reply.with_ttl(self.config.net_diameter)), back);
    }

    /// The reply as it must go to this neighbour, which is blacklisted if it does not arrive.
    pub fn await_ack(&mut self, cx: &Context, reply: Reply, to: Neighbour) -> AodvMessage {
        let ack_required = self.config.reply_ack || !cx.has_feedback(to);
        self.blacklist.on_reply_sent(cx.now(), to, ack_required);
        AodvMessage::Reply(Reply { ack_required, ..reply })
    }
}
