//! The way of a data packet through the router, and what its stamp tells those who hear it.

use std::net::Ipv4Addr;

use super::Mend;
use super::route::{Choice, FRESH};
use super::wire::{Cost, Stamp, Standing, WAIT_UNIT};
use crate::parts::codec;
use crate::router::{Arrival, Context, DropReason, Event, Frame, Malformed, Neighbour, Packet};

/// A change of cost, in hops, that is stamped at once.
const NEWS: f32 = 0.5;
/// Hops of cost for each second of queueing delay, up to `load_price`.
const LOAD_PRICE_PER_SECOND: f32 = 2.0;

impl Mend {
    pub(super) fn choose(&self, cx: &Context, destination: Ipv4Addr) -> Option<Choice> {
        self.routes.get(&destination)?.best(cx, destination, &self.links, |_| true)
    }

    /// Whether another copy of the packet has gone on.
    pub(super) fn is_copy(&mut self, packet: &Packet, arrival: Arrival, is_repeat: bool) -> bool {
        let route = self.routes.entry(packet.destination);
        let label = route.label();
        self.config.drop_copies
            && match arrival {
                Arrival::Returned => route.visits.find(packet).is_some_and(|visit| {
                    visit.is_repeat = true;
                    visit.is_passed_on
                }),
                Arrival::Received(_) => !route.visits.admit(packet, is_repeat, label),
                Arrival::Local => {
                    route.visits.begin(packet, false);
                    false
                }
            }
    }

    pub(super) fn route(&mut self, cx: &mut Context, packet: Packet) {
        let (now, destination) = (cx.now(), packet.destination);
        let Some(choice) = self.choose(cx, destination) else { return self.hold(cx, packet) };
        let line = self.line(choice.neighbour.interface);
        if !line.has_room() {
            return line.waiting.push(cx, packet);
        }
        line.note_sent();
        let wait = line.waiting.wait(now);
        self.own_wait.add(now, wait.as_secs_f32());
        self.send(cx, packet, &choice);
    }

    fn hold(&mut self, cx: &mut Context, packet: Packet) {
        let (destination, is_source) = (packet.destination, cx.is_own(packet.source));
        let Some(route) = self.routes.get_mut(&destination) else {
            return cx.drop_packet(packet, DropReason::NoRoute);
        };
        if route.next_hop.take().is_some() {
            cx.report(Event::RouteLost { destination, label: route.label() });
        }
        self.held.push(cx, packet);
        self.start_search(cx, destination, is_source);
    }

    fn send(&mut self, cx: &mut Context, mut packet: Packet, choice: &Choice) {
        let (now, destination, next_hop) = (cx.now(), packet.destination, choice.neighbour);
        let route = self.routes.entry(destination);
        route.follow(choice, now, self.config.number_interval);
        let label = route.label();
        if route.next_hop.replace(next_hop) != Some(next_hop) {
            cx.report(Event::Route { destination, next_hop, label });
        }
        let is_repeat = route.visits.find(&packet).is_some_and(|visit| {
            (visit.left_with, visit.is_passed_on) = (visit.left_with.or(label), false);
            visit.is_repeat
        });
        // Behind a plain device nobody overhears, and hellos do a stamp's work.
        if let Some(interface) = cx.interface(next_hop.interface).filter(|interface| interface.feedback)
            && let Some(label) = label.filter(|label| label.plus(1).is_finite())
        {
            route.keep(choice, now, self.config.route_timeout);
            let wait = self.own_wait.get(now);
            let cost = choice.cost + self.config.load_price.min(LOAD_PRICE_PER_SECOND * wait);
            let is_news = route.stamped.is_none_or(|(at, last)| {
                now >= at + self.config.stamp_interval
                    || last.label != label
                    || (last.cost.hops() - cost).abs() > NEWS
            });
            if is_news || is_repeat {
                let standing = Standing { label, cost: Cost::new(cost) };
                route.stamped = Some((now, standing));
                let wait = (wait / WAIT_UNIT) as u8;
                packet.header =
                    codec::encode(&Stamp { sender: interface.address, standing, wait, is_repeat });
            }
        }
        cx.forward(packet, next_hop);
    }

    /// Learns from a data frame, whoever it was for. Returns its sender and stamp, if it had one.
    pub(super) fn read_stamp(
        &mut self,
        cx: &mut Context,
        packet: &Packet,
        frame: Frame,
    ) -> Result<Option<(Neighbour, Stamp)>, Malformed> {
        let (now, destination) = (cx.now(), packet.destination);
        if packet.header.is_empty() {
            if let Some((from, route)) = frame.neighbour().zip(self.routes.get_mut(&destination)) {
                route.confirm(from, now, FRESH);
            }
            return Ok(None);
        }
        let stamp = Stamp::parse(&packet.header)?;
        // Only a device that reports its frames can bind the sender to a link-layer address.
        let Some(margin) = cx.margin(frame).filter(|_| !cx.is_own(stamp.sender)) else { return Ok(None) };
        let from = cx.identify(frame, stamp.sender);
        self.links.hear(from, now, Some(margin));
        self.crowding.add(now, f32::from(stamp.wait) * WAIT_UNIT);
        self.learn(cx, destination, from, stamp.standing);
        Ok(Some((from, stamp)))
    }

    pub(super) fn learn(
        &mut self,
        cx: &mut Context,
        destination: Ipv4Addr,
        from: Neighbour,
        standing: Standing,
    ) {
        if cx.is_own(destination) {
            self.number = self.number.newest(standing.label.number);
        } else {
            self.routes.entry(destination).hear(from, standing, cx.now());
            self.end_search_if_found(cx, destination);
        }
    }
}
