//! Requests that arrive: the reverse route, then a reply or a rebroadcast (6.5, 6.6).

use std::time::Duration;

use super::terms::Terms;
use super::wire::{AodvMessage, Reply, Request};
use super::{Aodv, SURELY_BEST};
use crate::Time;
use crate::parts::SeqNo;
use crate::protocols::shared::copies::Turn;
use crate::protocols::shared::{Route, RouteTable};
use crate::router::{Context, Neighbour, Received, Way};

impl Request {
    /// Whether a valid route is fresh enough. One that leads back through the asker is of no use to it.
    pub(crate) fn may_be_answered_by(&self, route: &Route, from: Neighbour) -> bool {
        let is_fresh = route.label().is_some_and(|label| {
            // Half the range away, a number is not older and yet of no use.
            label.is_finite()
                && self.destination_number.is_none_or(|wanted| wanted.newest(label.number) == label.number)
        });
        is_fresh && !self.destination_only && route.next_hop(from).is_none()
    }

    /// So that this node can use the reply too.
    pub(crate) fn raise_wanted(&mut self, routes: &mut RouteTable, now: Time) {
        let known = routes.get(self.destination, now).and_then(|route| route.number());
        self.destination_number = self.destination_number.into_iter().chain(known).reduce(SeqNo::newest);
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
        let from = received.from;
        let is_fading = |below_db: u8| {
            cx.signal(from).is_some_and(|signal| signal.margin_db < below_db.into() && signal.is_falling())
        };
        let terms = Terms::parse(received.bytes);
        let is_refused = terms.refused.iter().any(|&node| cx.is_own(node));
        if request.avoid_below_db.is_some_and(is_fading)
            || is_refused
            || !self.admits(cx, routes, &request, from)
        {
            return;
        }
        let (ends, label) = ((request.originator, request.destination), request.originator_label);
        let way = cx.way(from, label.distance, terms.cost);
        match self.copies.hear(cx, ends, label.number, (request, received.ttl), way) {
            Some(turn) => self.on_turn_of_request(cx, routes, turn),
            None => self.learn_neighbour(cx, routes, from),
        }
    }

    /// Whether a request from this neighbour counts. What it tells a defence is noted.
    pub fn admits(
        &self,
        cx: &mut Context,
        routes: &mut RouteTable,
        request: &Request,
        from: Neighbour,
    ) -> bool {
        if from.address == request.originator {
            cx.excuse(from, request.destination);
        }
        let is_admitted = !self.blacklist.contains(from, cx.now()) && !cx.shuns_way(from, request.originator);
        if is_admitted {
            routes.check_number(cx, request.originator, request.originator_label.number);
        }
        is_admitted
    }

    pub(super) fn on_turn_of_request(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        turn: Turn<(Request, u8)>,
    ) {
        let (now, Turn { request: (request, ttl), way, is_priced }) = (cx.now(), turn);
        let is_for_this_node = cx.is_own(request.destination);
        // At a ring's edge, the cheapest copy may be far from the cheapest way.
        if ttl <= 1 && !is_for_this_node && cx.neighbours().price(way.neighbour) > SURELY_BEST {
            return;
        }
        let is_news = self.is_new_request(cx, &request) || is_priced;
        if is_news {
            let lifetime =
                self.config.path_discovery_time().saturating_sub(self.config.round_trip(way.hops.into()));
            routes.install_way(
                cx,
                request.originator,
                (way, is_priced),
                request.originator_label,
                now + lifetime,
            );
        }
        self.learn_neighbour(cx, routes, way.neighbour);
        // Without a way back, no reply could reach the originator.
        if !is_news || routes.valid(request.originator, now).is_none() {
            return;
        }
        if is_for_this_node {
            self.reply_as_destination(cx, routes, &request, is_priced);
        } else if (is_priced || !self.reply_from_table(cx, routes, &request, way.neighbour))
            && ttl > 1
            && cx.relays_search(request.originator, request.destination, way)
        {
            self.rebroadcast(cx, routes, request, way, ttl - 1);
        }
    }

    pub fn is_new_request(&mut self, cx: &Context, request: &Request) -> bool {
        // However short the times are set, an echo must not pass for a new request.
        let memory = self.config.path_discovery_time().max(Duration::from_secs(2));
        !cx.is_own(request.originator)
            && self.seen_requests.insert_new((request.originator, request.id), cx.now(), memory)
    }

    fn reply_as_destination(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        request: &Request,
        is_priced: bool,
    ) {
        if let Some(wanted) = request.destination_number {
            routes.catch_up(wanted);
        }
        // The cheapest way may be longer than one that its nodes hold, which only a newer number displaces.
        if is_priced {
            routes.issue_label();
        }
        let reply = Reply {
            ack_required: false,
            destination: request.destination,
            label: routes.own_label(),
            originator: request.originator,
            lifetime: self.config.my_route_timeout(),
        };
        if let Some(back) = self.way_back(cx, routes, &reply) {
            self.send_reply(cx, routes, reply, None, back);
        }
    }

    /// Returns whether this node's own route was fresh enough to answer with. Prices are for the destination to compare.
    fn reply_from_table(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        request: &Request,
        from: Neighbour,
    ) -> bool {
        let route = routes.valid(request.destination, cx.now());
        let is_plain = |route: &Route| route.primary().is_some() && route.cheapest_priced().is_none();
        if !route.is_some_and(|route| is_plain(route) && request.may_be_answered_by(route, from)) {
            return false;
        }
        self.offer_route(cx, routes, request.destination, request.originator);
        if request.gratuitous {
            self.offer_route(cx, routes, request.originator, request.destination);
        }
        true
    }

    fn rebroadcast(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        mut request: Request,
        way: Way,
        ttl: u8,
    ) {
        request.raise_wanted(routes, cx.now());
        request.originator_label = request.originator_label.plus(1);
        // A label may be announced only if the one held is no worse.
        let held = routes.entry(request.originator, cx.now()).label();
        if !request.originator_label.is_better_than(held) {
            self.broadcast_request(cx, request, ttl, way.stated_cost());
        }
    }

    pub(super) fn broadcast_request(
        &mut self,
        cx: &mut Context,
        request: Request,
        ttl: u8,
        cost: Option<f32>,
    ) {
        let terms = Terms { cost, refused: self.refusals.of(request.destination, cx.now()) };
        self.broadcast(cx, &terms.on(AodvMessage::Request(request).with_ttl(ttl)));
    }
}
