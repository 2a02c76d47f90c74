//! Requests that arrive: the reverse route, then a reply or a rebroadcast (6.5, 6.6).

use std::time::Duration;

use super::Aodv;
use super::wire::{AodvMessage, Reply, Request};
use crate::protocols::shared::RouteTable;
use crate::router::{Context, Neighbour, Received};

impl Aodv {
    pub(super) fn on_request(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        request: Request,
        received: &Received,
    ) {
        let (now, from) = (cx.now(), received.from);
        let is_fading = |below_db: u8| {
            cx.signal(from).is_some_and(|signal| signal.margin_db < below_db.into() && signal.is_falling())
        };
        if self.blacklist.contains(from, now) || request.avoid_below_db.is_some_and(is_fading) {
            return;
        }
        let key = (request.originator, request.id);
        // However short the times are set, an echo must not pass for a new request.
        let memory = self.config.path_discovery_time().max(Duration::from_secs(2));
        let is_new = !cx.is_own(request.originator) && self.seen_requests.insert_new(key, now, memory);
        if is_new {
            let hops = u32::from(request.originator_label.distance) + 1;
            let lifetime = self.config.path_discovery_time().saturating_sub(self.config.round_trip(hops));
            routes.install(cx, request.originator, from, Some(request.originator_label), now + lifetime);
        }
        self.learn_neighbour(cx, routes, from);
        // Without a way back, no reply could reach the originator.
        if !is_new || routes.valid(request.originator, now).is_none() {
            return;
        }
        if cx.is_own(request.destination) {
            self.reply_as_destination(cx, routes, &request);
        } else if !self.reply_from_table(cx, routes, &request, from) && received.ttl > 1 {
            self.rebroadcast(cx, routes, request, received.ttl - 1);
        }
    }

    fn reply_as_destination(&mut self, cx: &mut Context, routes: &mut RouteTable, request: &Request) {
        if let Some(wanted) = request.destination_number {
            routes.catch_up(wanted);
        }
        let reply = Reply {
            ack_required: false,
            destination: request.destination,
            label: routes.own_label(),
            originator: request.originator,
            lifetime: self.config.my_route_timeout(),
        };
        self.send_reply(cx, routes, reply);
    }

    /// Returns whether this node's own route was fresh enough to answer with.
    fn reply_from_table(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        request: &Request,
        from: Neighbour,
    ) -> bool {
        let Some(route) = routes.valid(request.destination, cx.now()) else { return false };
        // A route that leads back through the asker is of no use to it.
        let leads_on = route.primary().is_some() && route.next_hop(from).is_none();
        let is_fresh = route.label().is_some_and(|label| {
            label.is_finite()
                && request.destination_number.is_none_or(|wanted| !wanted.is_newer_than(label.number))
        });
        if request.destination_only || !leads_on || !is_fresh {
            return false;
        }
        self.offer_route(cx, routes, request.destination, request.originator);
        if request.gratuitous {
            self.offer_route(cx, routes, request.originator, request.destination);
        }
        true
    }

    fn rebroadcast(&mut self, cx: &mut Context, routes: &mut RouteTable, mut request: Request, ttl: u8) {
        let known = routes.get(request.destination, cx.now()).and_then(|route| route.number());
        request.destination_number =
            known.into_iter().chain(request.destination_number).reduce(|a, b| a.newest(b));
        request.originator_label = request.originator_label.plus(1);
        // A label may be announced only if the one held is no worse.
        let held = routes.entry(request.originator, cx.now()).label();
        if !request.originator_label.is_better_than(held) {
            self.broadcast(cx, &AodvMessage::Request(request), ttl);
        }
    }
}
