//! HELLOs and TCs, as they arrive and as they fall due.

use std::time::Duration;

use super::wire::{Hello, Metric, Roles, Tc};
use super::{Olsrv2, relays, reports};
use crate::parts::rfc5444::Sealed;
use crate::router::{Context, Malformed, Neighbour};

/// P_HOLD_TIME, RX_HOLD_TIME and F_HOLD_TIME.
const FLOOD_MEMORY: Duration = Duration::from_secs(30);
/// The cost of a perfect link.
const HOP: f32 = 1024.0;
/// A smaller change of a link's airtime is not reported, or every HELLO would move routes.
const LEAST_CHANGE: f32 = 0.15;

impl Olsrv2 {
    /// The receiver sets a link's metric (RFC 7181, 15.3.2.1).
    fn metric_from(&self, cx: &Context, neighbour: Neighbour) -> Metric {
        let hops = if self.config.airtime { cx.neighbours().inbound_hops(neighbour, cx.now()) } else { 1.0 };
        let cost = HOP * hops * cx.neighbours().price(neighbour);
        let old = self.neighbourhood.link(neighbour).map(|link| link.metric_in);
        old.filter(|old| (cost / old.cost() as f32 - 1.0).abs() < LEAST_CHANGE)
            .unwrap_or(Metric::new(cost as u32))
    }

    pub(super) fn on_hello(
        &mut self,
        cx: &mut Context,
        sealed: &Sealed,
        from: Neighbour,
    ) -> Result<(), Malformed> {
        let hello = Hello::read(sealed.open()?, from.address)?;
        let mut claimed =
            hello.this_interface.iter().chain(&hello.other_interfaces).chain([&hello.originator]);
        if claimed.any(|&address| cx.is_own(address)) {
            return Err(Malformed("own_address"));
        }
        if !cx.price_link(from) {
            self.end_link(cx, from);
            return Ok(());
        }
        let now = cx.now();
        let state = |olsr: &Self| {
            olsr.neighbourhood.link(from).map(|link| (link.status(now), link.is_selector.routing))
        };
        let before = state(self);
        if self.neighbourhood.on_hello(cx, from, &hello, self.metric_from(cx, from)) {
            self.forget_ways();
        }
        if self.config.responsive && before != state(self) {
            self.hellos.hasten(cx);
            if reports::advertised(&self.neighbourhood, now) != self.advertised {
                self.tcs.hasten(cx);
            }
        }
        Ok(())
    }

    /// RFC 7181, 14: a TC counts once, and is passed on if it first came from a node that has chosen this one for that.
    pub(super) fn on_tc(
        &mut self,
        cx: &mut Context,
        sealed: &Sealed,
        from: Neighbour,
    ) -> Result<(), Malformed> {
        let (originator, number) =
            sealed.header.originator.zip(sealed.header.number).ok_or(Malformed("missing_field"))?;
        let (now, id) = (cx.now(), (originator.host()?, number));
        if self.received.contains((id, from.interface), now) || Some(id.0) == self.originator() {
            return Ok(());
        }
        let Some(link) = self.neighbourhood.link(from).filter(|link| link.symmetric(now).is_some()) else {
            return Ok(());
        };
        let is_selector = link.is_selector.flooding;
        let is_processed = cx.interfaces().iter().any(|other| self.received.contains((id, other.index), now));
        if !is_processed && self.topology.on_tc(now, &Tc::read(sealed.open()?)?) {
            self.forget_ways();
        }
        if self.received.insert_new((id, from.interface), now, FLOOD_MEMORY)
            && is_selector
            && let Some(message) = sealed.relayed()
            && self.forwarded.insert_new(id, now, FLOOD_MEMORY)
        {
            self.outbox.push(message, now + cx.jitter(self.config.max_jitter()));
        }
        Ok(())
    }

    /// RFC 7181, 16.2: a node with no selectors is silent, once its last links have had time to be withdrawn.
    pub(super) fn queue_tc(&mut self, cx: &Context) {
        let (now, validity) = (cx.now(), self.config.tc_validity());
        let links = reports::advertised(&self.neighbourhood, now);
        if links != self.advertised {
            self.version = self.version.wrapping_add(1);
            self.advertised.clone_from(&links);
        }
        if !links.is_empty() {
            self.advertises_until = now + validity;
        }
        if let Some(originator) = self.originator().filter(|_| now < self.advertises_until) {
            self.last_number = self.last_number.wrapping_add(1);
            let tc = Tc { originator, validity, version: self.version, is_complete: true, links };
            self.outbox
                .push(tc.emit(self.config.tc_interval, self.last_number, self.config.tc_hop_limit), now);
        }
    }

    pub(super) fn send_hellos(&mut self, cx: &mut Context) {
        let (now, config, originator) = (cx.now(), &self.config, self.originator());
        self.neighbourhood.forget_old(now);
        let routing_relays = relays::for_routing(&self.neighbourhood, now);
        self.outbox.flush(cx, |cx, index| {
            let interface = cx.interface(index)?;
            let this_interface = [&[interface.address], &interface.aliases[..]].concat();
            let hello = Hello {
                originator: originator?,
                validity: config.hello_validity(),
                willingness: Roles {
                    flooding: config.flooding_willingness,
                    routing: config.routing_willingness,
                },
                other_interfaces: cx.own_addresses().filter(|own| !this_interface.contains(own)).collect(),
                this_interface,
                listings: reports::listings(&self.neighbourhood, index, &routing_relays, now),
            };
            Some(hello.emit(config.hello_interval))
        });
    }
}
