//! Requests that arrive: the reverse route, then a reply or a rebroadcast (6.5, 6.6).

use std::time::Duration;

use super::Aodv;
use super::wire::{AodvMessage, Reply, Request};
use crate::Time;
use crate::parts::SeqNo;
use crate::protocols::shared::{Route, RouteTable};
use crate::router::{Context, Neighbour, Received};

impl Request {
    /// Whether a valid route is fresh enough. One that leads back through the asker is of no use to it.
    pub(crate) fn may_be_answered_by(&self, route: &Route, from: Neighbour) -> bool {
        let is_fresh = route.label().is_some_and(|label| {
            label.is_finite()
                && self.destination_number.is_none_or(|wanted| !wanted.is_newer_than(label.number))
        });
        is_fresh && !self.destination_only && route.next_hop(from).is_none()
    }

    /// So that this node can use the reply too.
    pub(crate) fn raise_wanted(&mut self, routes: &mut RouteTable, now: Time) {
        let known = routes.get(self.destination, now).and_then(|route| route.number());
        self.destination_number = known.into_iter().chain(self.destination_number).reduce(SeqNo::newest);
    }
}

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
        let is_new = self.is_new_request(cx, &request);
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

    pub fn is_new_request(&mut self, cx: &Context, request: &Request) -> bool {
        // However short the times are set, an echo must not pass for a new request.
        let memory = self.config.path_discovery_time().max(Duration::from_secs(2));
        !cx.is_own(request.originator)
            && self.seen_requests.insert_new((request.originator, request.id), cx.now(), memory)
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
        let route = routes.valid(request.destination, cx.now());
        if !route.is_some_and(|route| route.primary().is_some() && request.may_be_answered_by(route, from)) {
            return false;
        }
        self.offer_route(cx, routes, request.destination, request.originator);
        if request.gratuitous {
            self.offer_route(cx, routes, request.originator, request.destination);
        }
        true
    }

    fn rebroadcast(&mut self, cx: &mut Context, routes: &mut RouteTable, mut request: Request, ttl: u8) {
        request.raise_wanted(routes, cx.now());
        request.originator_label = request.originator_label.plus(1);
        // A label may be announced only if the one held is no worse.
        let held = routes.entry(request.originator, cx.now()).label();
        if !request.originator_label.is_better_than(held) {
            self.broadcast(cx, &AodvMessage::Request(request).with_ttl(ttl));
        }
    }
}
