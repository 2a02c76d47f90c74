//! Searches that this node starts: the expanding ring (6.3, 6.4) and local repair (6.12).

use std::net::Ipv4Addr;
use std::time::Duration;

use super::wire::Request;
use super::{Aodv, Config};
use crate::Time;
use crate::protocols::next_hop::Passage;
use crate::protocols::shared::{Renewal, RouteTable};
use crate::router::policy::Asks;
use crate::router::{Context, Event, Packet};

#[derive(Clone, Copy, Debug)]
pub(super) struct Search {
    /// The address to which the reply lays a route back.
    originator: Option<Ipv4Addr>,
    /// The next request; None once the last one is out.
    next: Option<Attempt>,
    /// For a repair, the length of the broken route.
    repairs: Option<u16>,
    /// The TTL of the last request.
    reach: u8,
}

#[derive(Clone, Copy, Debug)]
enum Attempt {
    Ring { ttl: u8 },
    Flood { retry: u32 },
    Repair { ttl: u8 },
}

impl Attempt {
    fn ring(ttl: u16, config: &Config) -> Self {
        let ttl = u8::try_from(ttl).ok().filter(|&ttl| ttl < config.net_diameter);
        ttl.map_or(Self::Flood { retry: 0 }, |ttl| Self::Ring { ttl })
    }

    /// Its TTL, the wait for a reply, and the attempt after it.
    fn plan(self, config: &Config) -> (u8, Duration, Option<Self>) {
        match self {
            Self::Ring { ttl } => {
                // 6.4: the threshold ends the widening. The first ring may lie beyond it.
                let wider = u16::from(ttl) + u16::from(config.ttl_increment);
                let wider = if wider <= u16::from(config.ttl_threshold) { wider } else { u16::MAX };
                (ttl, config.ring_traversal_time(ttl), Some(Self::ring(wider, config)))
            }
            Self::Flood { retry } => {
                let again = (retry < config.rreq_retries).then_some(Self::Flood { retry: retry + 1 });
                (config.net_diameter, config.net_traversal_time() * (1 << retry), again)
            }
            Self::Repair { ttl } => (ttl, config.ring_traversal_time(ttl), None),
        }
    }
}

/// None if the way costs just its hops.
fn price_to(cx: &Context, routes: &mut RouteTable, destination: Ipv4Addr) -> Option<f32> {
    let route = routes.get(destination, cx.now())?;
    route.cheapest_priced().map(|hop| route.cost_of(&hop))
}

/// The most hops of a way that is cheaper, if no link costs less than this node's best. So prices that all rise
/// alike, as batteries drain, widen no search.
fn hops_below(cx: &Context, price: f32) -> u8 {
    ((price / cx.neighbours().going_price()).ceil() as u8).saturating_sub(1)
}

impl Aodv {
    pub(super) fn start_discovery(&mut self, cx: &mut Context, routes: &mut RouteTable, packet: &Packet) {
        let ttl = match routes.entry(packet.destination, cx.now()).last_distance() {
            Some(distance) => distance.saturating_add(self.config.ttl_increment.into()),
            None => self.config.ttl_start.into(),
        };
        let search = Search {
            originator: Some(packet.source),
            next: Some(Attempt::ring(ttl, &self.config)),
            repairs: None,
            reach: 0,
        };
        cx.report(Event::Discovery(packet.destination));
        self.searches.insert(packet.destination, search);
        self.continue_search(cx, routes, packet.destination);
    }

    /// Returns false for a route that is too long, or that relayed nothing lately.
    pub(super) fn start_repair(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
    ) -> bool {
        let now = cx.now();
        let route = routes.entry(destination, now);
        let relayed = route.relayed.filter(|relayed| now < relayed.at + self.config.active_route_timeout);
        let distance = route.last_distance().filter(|&distance| distance <= self.config.max_repair_ttl());
        let (Some(relayed), Some(distance)) = (relayed, distance) else { return false };
        route.give_up();
        let to_source = routes.get(relayed.source, now).and_then(|route| route.last_distance()).unwrap_or(0);
        let ttl = distance.max(to_source / 2) + u16::from(self.config.local_add_ttl);
        let next = Some(Attempt::Repair { ttl: u8::try_from(ttl).unwrap_or(u8::MAX) });
        cx.report(Event::Repair(destination));
        self.searches
            .insert(destination, Search { originator: None, next, repairs: Some(distance), reach: 0 });
        self.continue_search(cx, routes, destination);
        true
    }

    /// A search before the break.
    pub(super) fn search_ahead(&mut self, cx: &mut Context, routes: &mut RouteTable, renewal: Renewal) {
        let destination = renewal.destination;
        let Some((request, distance)) = self.request_anew(cx, routes, destination) else { return };
        cx.report(if renewal.is_from_source {
            Event::Discovery(destination)
        } else {
            Event::Repair(destination)
        });
        let ttl = u8::try_from(distance.saturating_add(renewal.extra_hops.into())).unwrap_or(u8::MAX);
        self.broadcast_request(
            cx,
            Request { avoid_below_db: Some(renewal.avoid_below_db), ..request },
            ttl,
            None,
        );
    }

    /// A request for a destination that has a route, and that route's length. It asks for the next number, and its
    /// failure changes nothing.
    fn request_anew(
        &mut self,
        cx: &Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
    ) -> Option<(Request, u16)> {
        let (now, originator) = (cx.now(), cx.own_address()?);
        let label = routes.valid(destination, now)?.label().filter(|label| label.is_finite())?;
        self.request_limit.reached_until(now).is_none().then_some(())?;
        let request = Request {
            // A route from a table could be of any length, and over any link.
            destination_only: true,
            destination_number: Some(label.number.next()),
            ..self.new_request(now, routes, originator, destination)
        };
        Some((request, label.distance))
    }

    /// Searches this far for a cheaper way, while packets take the present one.
    fn seek_cheaper(&mut self, cx: &mut Context, routes: &mut RouteTable, destination: Ipv4Addr, reach: u8) {
        if let Some((request, distance)) = self.request_anew(cx, routes, destination) {
            let least = u8::try_from(distance).unwrap_or(u8::MAX).saturating_add(self.config.ttl_increment);
            cx.report(Event::Discovery(destination));
            self.broadcast_request(cx, request, reach.max(least).min(self.config.net_diameter), None);
        }
    }

    /// Under a policy that prices links, for each packet that leaves or arrives.
    pub(super) fn watch_prices(&mut self, cx: &mut Context, routes: &mut RouteTable, passage: Passage) {
        let (now, destination) = (cx.now(), passage.packet.destination);
        if let Some(from) = passage.from {
            if self.repricing.on_relayed(from, destination, cx.neighbours().price(from), now) {
                self.warn_of_worse_route(cx, routes, destination, from);
            }
        } else if cx.is_own(passage.packet.source)
            && let Some(price) =
                self.repricing.on_own_packet(destination, price_to(cx, routes, destination), now)
        {
            self.seek_cheaper(cx, routes, destination, hops_below(cx, price));
        }
    }

    /// Sends the next request, or ends the search if there is none.
    pub(super) fn continue_search(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
    ) {
        let now = cx.now();
        let Some(search) = self.searches.get_mut(&destination) else { return };
        let Some(attempt) = search.next else {
            self.searches.remove(&destination);
            return;
        };
        if let Some(free_at) = self.request_limit.reached_until(now) {
            return self.search_timers.set(destination, free_at);
        }
        let (ttl, wait, next) = attempt.plan(&self.config);
        (search.next, search.reach) = (next, ttl);
        self.search_timers.set(destination, now + wait);
        if let Some(originator) = search.originator.filter(|&address| cx.is_own(address)).or(cx.own_address())
        {
            let request = self.new_request(now, routes, originator, destination);
            self.broadcast_request(cx, request, ttl, None);
        }
    }

    fn new_request(
        &mut self,
        now: Time,
        routes: &mut RouteTable,
        originator: Ipv4Addr,
        destination: Ipv4Addr,
    ) -> Request {
        self.request_limit.record(now);
        self.last_request_id = self.last_request_id.wrapping_add(1);
        Request {
            gratuitous: self.config.gratuitous_reply,
            destination_only: self.config.destination_only,
            id: self.last_request_id,
            destination,
            destination_number: routes.entry(destination, now).number(),
            originator,
            originator_label: routes.issue_label(),
            avoid_below_db: None,
        }
    }

    pub(super) fn finish_search(&mut self, cx: &mut Context, routes: &mut RouteTable, destination: Ipv4Addr) {
        self.search_timers.cancel(destination);
        match self.searches.remove(&destination) {
            Some(Search { repairs: None, .. }) if !cx.asks(Asks::LINK_COST) => {}
            Some(Search { repairs: None, reach, .. }) => {
                let price = price_to(cx, routes, destination);
                self.repricing.note_search(destination, price, cx.now());
                // The cheapest way may lie beyond the ring that found this one.
                let wider = price
                    .map(|price| hops_below(cx, price))
                    .filter(|&hops| hops.min(self.config.net_diameter) > reach);
                wider.into_iter().for_each(|hops| self.seek_cheaper(cx, routes, destination, hops));
            }
            Some(Search { repairs, .. }) if routes.entry(destination, cx.now()).last_distance() > repairs => {
                self.warn_precursors(cx, routes, &[destination], true);
            }
            _ => {}
        }
    }
}
