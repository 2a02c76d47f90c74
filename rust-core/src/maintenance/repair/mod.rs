//! Local route recovery: the node before a break asks those nearby for any later node of the route.

mod source_routed;
pub mod wire;

use std::net::Ipv4Addr;
use std::time::Duration;

pub use source_routed::{Held, Mender};
use wire::{Query, RepairMessage};

use crate::Time;
use crate::parts::{Label, Recent, Timers};
use crate::protocols::SchemeEntry;
use crate::protocols::next_hop::{Agent, Scheme};
use crate::protocols::shared::{RouteTable, Trail};
use crate::router::{Context, Event, Malformed, Message, Neighbour, Received};

pub const ENTRY: SchemeEntry = SchemeEntry {
    name: "repair",
    summary: "Local recovery: patches a broken route near the break",
    parameters: Config::TABLE,
    build_next_hop: |parameters| {
        Box::new(Repair {
            config: Config::new(parameters),
            waiting: Timers::default(),
            last_id: 0,
            seen: Recent::default(),
        })
    },
};

crate::parameters! {
    "repair"
    /// How many hops a query spreads.
    ttl: u8 = 2.0, 1.0..=16.0;
    /// How long packets wait for an answer before the error is sent.
    wait: Duration = 0.32, 0.001..=60.0;
    /// Only a route that carried data within this time is repaired, and a patch lasts as long unused.
    active_time: Duration = 3.0, 0.01..=3600.0;
    /// The longest random wait before a query is passed on.
    jitter: Duration = 0.01, 0.0..=1.0;
}

struct Repair {
    config: Config,
    waiting: Timers<Ipv4Addr>,
    last_id: u16,
    seen: Recent<(Ipv4Addr, u16)>,
}

impl Repair {
    fn on_query(&mut self, cx: &mut Context, routes: &mut RouteTable, mut query: Query, received: &Received) {
        let (now, destination) = (cx.now(), query.destination);
        if query.trail.0.is_empty() {
            cx.excuse(received.from, destination);
        }
        if cx.is_own(query.asker)
            || !(query.follows_route || routes.is_strong_link(received.from))
            || !self.seen.insert_new((query.asker, query.id), now, Trail::LIFETIME)
        {
            return;
        }
        query.trail.0.push(received.from.address);
        if cx.is_own(destination) {
            routes.catch_up(query.bound.number);
            let label = routes.issue_label();
            query
                .trail
                .send_back(cx, |trail| RepairMessage::Answer { destination, label, trail }.with_ttl(1));
            return;
        }
        let route = routes.get(destination, now);
        let own = route.as_ref().and_then(|route| route.standing());
        let onward = route.and_then(|route| route.shortest());
        let later = own.filter(|own| own.is_feasible_for(Some(query.label))).zip(onward);
        // A longer route under the old number would make the asker's label worse.
        let fits = |own: Label| {
            own.is_better_than(query.bound) && !query.label.is_better_than(own.plus(query.trail.hops()))
        };
        if later.is_some_and(|(own, _)| fits(own)) && !query.follows_route {
            return answer(cx, routes, destination, query.trail);
        }
        if !cx.relays_search(query.asker, destination, cx.way(received.from, query.trail.hops() - 1, None)) {
            return;
        }
        query.bound = own.filter(|own| own.is_better_than(query.bound)).unwrap_or(query.bound);
        if let Some((_, onward)) = later {
            query.follows_route = true;
            cx.unicast(RepairMessage::Query(query).with_ttl(1), onward.neighbour);
        } else if received.ttl > 1 {
            cx.broadcast(&RepairMessage::Query(query).with_ttl(received.ttl - 1), self.config.jitter);
        }
    }

    fn on_answer(
        &self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        (from, label): (Neighbour, Label),
        trail: Trail,
    ) {
        let present = routes.valid(destination, cx.now()).and_then(|route| route.shortest());
        let is_late_and_no_shorter =
            trail.0.is_empty() && present.is_some_and(|hop| hop.distance() <= label.distance);
        if !cx.is_own(destination) && !is_late_and_no_shorter && cx.accepts_label(destination, from, label) {
            routes.install(cx, destination, from, Some(label), cx.now() + self.config.active_time);
            answer(cx, routes, destination, trail);
        }
    }
}

/// Sends this node's own label one hop back.
fn answer(cx: &mut Context, routes: &mut RouteTable, destination: Ipv4Addr, trail: Trail) {
    let route = routes.entry(destination, cx.now());
    let Some(label) = route.adopt() else { return };
    if let Some(back) =
        trail.send_back(cx, |trail| RepairMessage::Answer { destination, label, trail }.with_ttl(1))
    {
        route.add_precursor(back);
    }
}

impl Agent for Repair {
    fn port(&self) -> u16 {
        wire::PORT
    }

    fn on_control(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        received: &Received,
    ) -> Result<(), Malformed> {
        match RepairMessage::parse(received.bytes)? {
            RepairMessage::Query(query) => self.on_query(cx, routes, query, received),
            RepairMessage::Answer { destination, label, trail } => {
                self.on_answer(cx, routes, destination, (received.from, label), trail)
            }
        }
        Ok(())
    }

    fn on_wake(&mut self, cx: &mut Context, _routes: &mut RouteTable) {
        while self.waiting.pop_due(cx.now()).is_some() {}
    }

    fn deadline(&self) -> Option<Time> {
        self.waiting.deadline()
    }

    fn describe(&self, message: &Message) -> Option<String> {
        RepairMessage::parse(&message.bytes).ok().map(|message| message.to_string())
    }

    fn recover(&mut self, cx: &mut Context, routes: &mut RouteTable, destination: Ipv4Addr) -> bool {
        let route = routes.entry(destination, cx.now());
        let label =
            route.label().filter(|label| label.is_finite() && route.was_used_within(self.config.active_time));
        let (Some(label), Some(asker)) = (label, cx.own_address()) else { return false };
        self.last_id = self.last_id.wrapping_add(1);
        let query = Query {
            asker,
            id: self.last_id,
            destination,
            label,
            bound: label,
            follows_route: false,
            trail: Trail::default(),
        };
        cx.report(Event::Repair(destination));
        cx.broadcast(&RepairMessage::Query(query).with_ttl(self.config.ttl), Duration::ZERO);
        self.waiting.set(destination, cx.now() + self.config.wait);
        true
    }

    fn is_searching(&self, destination: Ipv4Addr) -> bool {
        self.waiting.get(destination).is_some()
    }

    fn on_route_found(&mut self, _cx: &mut Context, _routes: &mut RouteTable, destination: Ipv4Addr) {
        self.waiting.cancel(destination);
    }
}

impl Scheme for Repair {}
