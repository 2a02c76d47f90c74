//! Replies: the forward route, and the way back to the originator (6.6, 6.7).

use std::net::Ipv4Addr;

use super::Aodv;
use super::wire::{AodvMessage, Reply};
use crate::protocols::shared::RouteTable;
use crate::router::{Context, Neighbour};

impl Aodv {
    pub(super) fn on_reply(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        reply: Reply,
        from: Neighbour,
    ) {
        if reply.ack_required {
            cx.unicast(AodvMessage::ReplyAck.with_ttl(1), from);
        }
        let is_for_another = !cx.is_own(reply.destination);
        if is_for_another {
            routes.install(cx, reply.destination, from, Some(reply.label), cx.now() + reply.lifetime);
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
        let reply =
            Reply { ack_required: false, destination, label, originator, lifetime: onward.expires - now };
        let Some(back) = routes.valid(originator, now).and_then(|route| route.shortest()) else { return };
        routes.entry(destination, now).add_precursor(back.neighbour);
        routes.entry(onward.neighbour.address, now).add_precursor(back.neighbour);
        routes.entry(originator, now).add_precursor(onward.neighbour);
        self.send_reply(cx, routes, reply);
    }

    pub(super) fn send_reply(&mut self, cx: &mut Context, routes: &mut RouteTable, reply: Reply) {
        let now = cx.now();
        let route = routes.entry(reply.originator, now);
        route.keep_alive(now + self.config.active_route_timeout);
        let Some(back) = route.shortest() else { return };
        let reply = self.await_ack(cx, reply, back.neighbour);
        // ns-3's AODV relays a reply only while its IP TTL lasts.
        cx.unicast(reply.with_ttl(self.config.net_diameter), back.neighbour);
    }

    /// The reply as it must go to this neighbour, which is blacklisted if it does not arrive.
    pub fn await_ack(&mut self, cx: &Context, reply: Reply, to: Neighbour) -> AodvMessage {
        let ack_required = self.config.reply_ack || !cx.has_feedback(to);
        self.blacklist.on_reply_sent(cx.now(), to, ack_required);
        AodvMessage::Reply(Reply { ack_required, ..reply })
    }
}
