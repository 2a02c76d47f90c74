//! Route errors, sent and received (6.11, 6.12).

use std::net::Ipv4Addr;
use std::time::Duration;

use super::Aodv;
use super::wire::{AodvMessage, MAX_UNREACHABLE, RouteError};
use crate::parts::SeqNo;
use crate::protocols::shared::RouteTable;
use crate::router::{Context, Neighbour};

/// What a node that knows no number for a destination puts in a route error.
const NO_NUMBER: SeqNo = SeqNo(0);
/// A queue of packets for one dead route must not use up the rate limit.
const REPEAT_INTERVAL: Duration = Duration::from_millis(100);

impl Aodv {
    pub(super) fn on_error(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        error: &RouteError,
        from: Neighbour,
    ) {
        let now = cx.now();
        let mut repaired = Vec::new();
        for &(destination, number) in &error.unreachable {
            if !error.no_delete {
                cx.excuse(from, destination);
            }
            let Some(hop) = routes.get(destination, now).and_then(|route| route.next_hop(from).copied())
            else {
                continue;
            };
            let held = hop.label.map(|label| label.number);
            // Next to the wrap, zero may be meant as a number.
            let is_unknown =
                number == NO_NUMBER && held.is_none_or(|held| held != number && held.next() != number);
            if error.no_delete {
                repaired.push(destination);
                self.repricing.hear_rise(destination);
            } else if !is_unknown && held.is_some_and(|held| number.is_newer_than(held)) {
                routes.withdraw(destination, now, from, Some(number));
            } else if is_unknown || self.is_repeated_doubt(cx, destination, from) {
                routes.withdraw(destination, now, from, None);
            }
        }
        self.warn_precursors(cx, routes, &repaired, true);
    }

    /// One error with an old number may be late. A second means a peer that, like ns-3's, never raises it.
    fn is_repeated_doubt(&mut self, cx: &Context, destination: Ipv4Addr, from: Neighbour) -> bool {
        !self.doubted.insert_new((destination, from), cx.now(), self.config.my_route_timeout())
    }

    /// Lists those of the destinations that others reach through this node.
    pub(super) fn warn_precursors(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destinations: &[Ipv4Addr],
        no_delete: bool,
    ) {
        let now = cx.now();
        let mut unreachable = Vec::new();
        let mut precursors = Vec::new();
        let mut advertised = false;
        for &destination in destinations {
            let route = routes.entry(destination, now);
            if route.precursors.is_empty() && route.advertised_until <= now {
                continue;
            }
            unreachable.push((destination, route.number().unwrap_or(NO_NUMBER)));
            precursors.extend_from_slice(&route.precursors);
            advertised |= now < route.advertised_until;
            if !no_delete {
                route.precursors.clear();
            }
        }
        let only =
            precursors.first().filter(|&first| !advertised && precursors.iter().all(|other| other == first));
        for part in unreachable.chunks(MAX_UNREACHABLE) {
            self.send_error(cx, RouteError { no_delete, unreachable: part.to_vec() }, only.copied());
        }
    }

    pub(super) fn warn_sender(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        from: Option<Neighbour>,
    ) {
        let route = routes.entry(destination, cx.now());
        route.precursors.clear();
        let unreachable = vec![(destination, route.number().unwrap_or(NO_NUMBER))];
        let only = from.filter(|_| route.advertised_until <= cx.now());
        if self.warned.insert_new((destination, only), cx.now(), REPEAT_INTERVAL) {
            self.send_error(cx, RouteError { no_delete: false, unreachable }, only);
        }
    }

    /// With the N flag, which leaves the route in use, and lets its source search for a better one (6.12).
    pub(super) fn warn_of_worse_route(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        to: Neighbour,
    ) {
        let number = routes.get(destination, cx.now()).and_then(|route| route.number()).unwrap_or(NO_NUMBER);
        self.send_error(
            cx,
            RouteError { no_delete: true, unreachable: vec![(destination, number)] },
            Some(to),
        );
    }

    /// To one neighbour, or to all.
    fn send_error(&mut self, cx: &mut Context, error: RouteError, only: Option<Neighbour>) {
        if self.error_limit.reached_until(cx.now()).is_some() {
            return;
        }
        self.error_limit.record(cx.now());
        let message = AodvMessage::Error(error);
        match only {
            Some(neighbour) => cx.unicast(message.with_ttl(1), neighbour),
            None => self.broadcast(cx, &message.with_ttl(1)),
        }
    }
}
