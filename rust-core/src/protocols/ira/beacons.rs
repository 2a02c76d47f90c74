//! Beacons: they carry the proactive table, and their absence tells of a lost neighbour.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::Ira;
use super::wire::IraMessage;
use crate::parts::{Label, SeqNo};
use crate::protocols::next_hop::break_link;
use crate::protocols::shared::RouteTable;
use crate::router::{Context, Neighbour};

impl Ira {
    pub(super) fn on_beacon(
        &mut self,
        cx: &Context,
        from: Neighbour,
        number: SeqNo,
        routes: &[(Ipv4Addr, Label)],
    ) {
        self.neighbours.insert(from);
        if !self.config.background {
            return;
        }
        let others = routes.iter().copied().filter(|route| !cx.is_own(route.0));
        self.table.learn(from, [(from.address, Label::new(number, 0))].into_iter().chain(others));
    }

    pub(super) fn send_beacon(&mut self, cx: &mut Context, routes: &mut RouteTable) {
        let silent: Vec<_> = self
            .neighbours
            .iter()
            .copied()
            .filter(|&neighbour| self.config.link_cost(cx, neighbour).is_none())
            .collect();
        for neighbour in silent {
            self.forget(|other| other == neighbour);
            break_link(cx, routes, neighbour);
        }
        self.number = self.number.next();
        let mut advertised = self.table.next_beacon(cx, &self.config);
        // The sender's number stands for the address that a beacon comes from, and no other.
        if self.config.background && cx.own_addresses().nth(1).is_some() {
            advertised.extend(cx.own_addresses().map(|address| (address, Label::new(self.number, 0))));
        }
        cx.broadcast(
            &IraMessage::Beacon { number: self.number, routes: advertised }.message(),
            Duration::ZERO,
        );
    }

    pub(super) fn forget(&mut self, gone: impl Fn(Neighbour) -> bool) {
        self.neighbours.retain(|&neighbour| !gone(neighbour));
        self.table.remove_neighbours(gone);
    }
}
