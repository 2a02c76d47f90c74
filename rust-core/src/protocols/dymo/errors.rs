//! Route errors (7.9, 8.4). There are no precursors: the loss of an active route is broadcast.

use std::net::Ipv4Addr;

use super::wire::{DymoMessage, RouteError};
use super::{Dymo, numbers};
use crate::protocols::aodv::wire::MAX_UNREACHABLE;
use crate::protocols::shared::RouteTable;
use crate::router::{Context, Neighbour};

impl Dymo {
    pub(super) fn on_error(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        error: &RouteError,
        from: Neighbour,
    ) {
        let now = cx.now();
        let is_for_us = error.source.is_some_and(|source| cx.is_own(source));
        for &(destination, number) in &error.unreachable {
            cx.excuse(from, destination);
            let Some(route) = routes.get(destination, now) else { continue };
            let Some(hop) = route.shortest().filter(|hop| is_for_us || hop.neighbour == from) else {
                continue;
            };
            let (held, lost) = (route.number(), number.map(|number| numbers::widen(number, route.number())));
            // 7.10.1. By 8.4.2 the number would have to be newer, which that of a break never is.
            if held.zip(lost).is_none_or(|(held, lost)| !held.is_newer_than(lost)) {
                routes.withdraw(destination, now, hop.neighbour, lost.map(|lost| lost.next()));
                self.error_source = error.source.filter(|_| !is_for_us);
            }
        }
    }

    pub(super) fn warn_of_active(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destinations: &[Ipv4Addr],
    ) {
        let (now, source) = (cx.now(), self.error_source.take());
        let listed = |&destination: &Ipv4Addr| {
            let route = routes.entry(destination, now);
            route
                .was_used_within(self.config.active_interval)
                .then(|| (destination, numbers::last_held(route)))
        };
        let unreachable: Vec<_> = destinations.iter().filter_map(listed).collect();
        let back = source.and_then(|source| routes.get(source, now)?.shortest()).map(|hop| hop.neighbour);
        for part in unreachable.chunks(MAX_UNREACHABLE) {
            self.send_limited(
                cx,
                DymoMessage::Error(RouteError { source, unreachable: part.to_vec() }).message(false),
                back,
            );
        }
    }

    pub(super) fn warn_sender(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        source: Option<Ipv4Addr>,
        from: Option<Neighbour>,
    ) {
        let number = numbers::last_held(routes.entry(destination, cx.now()));
        if self.warned.insert_new((destination, source, number), cx.now(), self.config.rerr_timeout) {
            let error = RouteError { source, unreachable: vec![(destination, number)] };
            self.send(cx, DymoMessage::Error(error).message(false), from);
        }
    }
}
