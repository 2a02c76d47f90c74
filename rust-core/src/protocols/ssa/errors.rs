//! A break: the error goes up to the source, and its erase comes down to the break.

use std::net::Ipv4Addr;

use super::Ssa;
use super::wire::SsaMessage;
use crate::protocols::shared::RouteTable;
use crate::router::{Context, Neighbour};

/// Tells those who send through this node, once.
pub(super) fn warn_precursors(cx: &mut Context, routes: &mut RouteTable, destination: Ipv4Addr) {
    let route = routes.entry(destination, cx.now());
    for precursor in std::mem::take(&mut route.precursors) {
        cx.unicast(SsaMessage::Error(destination).message(), precursor);
    }
}

impl Ssa {
    pub(super) fn on_error(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        from: Neighbour,
    ) {
        let now = cx.now();
        let Some(route) = routes.get(destination, now).filter(|route| route.next_hop(from).is_some()) else {
            return;
        };
        // With nobody upstream to send an erase, or none after an earlier error, it is this node's turn.
        let is_last = route.precursors.is_empty() || self.own_traffic.contains(destination, now);
        let is_repeated = !self.broken.insert_new((destination, from), now, self.config.search_wait);
        warn_precursors(cx, routes, destination);
        if is_last || is_repeated {
            self.erase(cx, routes, destination);
        }
    }

    /// Only a route that was reported broken goes: another source may have found a new one since.
    pub(super) fn erase(&mut self, cx: &mut Context, routes: &mut RouteTable, destination: Ipv4Addr) {
        let now = cx.now();
        let next_hop =
            routes.get(destination, now).and_then(|route| route.shortest()).map(|hop| hop.neighbour);
        if let Some(next_hop) = next_hop.filter(|&hop| self.broken.contains((destination, hop), now)) {
            routes.withdraw(destination, now, next_hop, None);
            cx.unicast(SsaMessage::Erase(destination).message(), next_hop);
        }
    }
}
