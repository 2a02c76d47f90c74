//! The way of a data packet through the router, and what its stamp tells those who hear it.

use std::net::Ipv4Addr;

use super::Mend;
use super::route::{Choice, FRESH};
use super::wire::{Cost, Mark, Stamp, Standing, Wait};
use crate::Time;
use crate::parts::codec;
use crate::router::{Arrival, Context, DropReason, Event, Frame, Interface, Malformed, Neighbour, Packet};

/// A change of cost, in hops, that is stamped at once.
const NEWS: f32 = 0.5;

impl Mend {
    pub(super) fn choose(&self, cx: &Context, destination: Ipv4Addr) -> Option<Choice> {
        self.routes.get(&destination)?.best(cx, destination, &self.prices, |_| true)
    }

    /// Notes a packet's arrival. Returns why it must go no further, if so.
    pub(super) fn admit(
        &mut self,
        now: Time,
        packet: &Packet,
        arrival: Arrival,
        is_repeat: bool,
    ) -> Result<(), DropReason> {
        let drops_copies = self.config.drop_copies;
        let route = self.route_to(packet.destination, now);
        let label = route.label();
        match arrival {
            Arrival::Returned => match route.visits.find(packet) {
                Some(visit) if drops_copies && visit.is_passed_on => return Err(DropReason::Duplicate),
                Some(visit) => visit.is_repeat = drops_copies,
                None => route.visits.begin(packet, now, drops_copies),
            },
            Arrival::Received(_) if drops_copies && route.visits.is_copy(packet, is_repeat, label) => {
                return Err(DropReason::Duplicate);
            }
            Arrival::Received(_) | Arrival::Local => route.visits.begin(packet, now, is_repeat),
        }
        Ok(())
    }

    pub(super) fn route(&mut self, cx: &mut Context, packet: Packet) {
        // Packets that are held go first.
        self.end_search_if_found(cx, packet.destination);
        self.route_or_queue(cx, packet);
    }

    pub(super) fn route_or_queue(&mut self, cx: &mut Context, packet: Packet) {
        let Some(choice) = self.choose(cx, packet.destination) else { return self.hold(cx, packet) };
        let Some(packet) = cx.queue_if_busy(packet, choice.neighbour) else { return };
        self.own_wait.add(cx.now(), cx.queue_wait(choice.neighbour.interface).as_secs_f32());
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
        // A packet that a device keeps returning does not start its wait anew.
        if route
            .visits
            .find(&packet)
            .is_some_and(|visit| cx.now() >= visit.began + self.config.max_queue_time)
        {
            return cx.drop_packet(packet, DropReason::BufferTimeout);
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
        let is_repeat = route.visits.leave(&packet, label);
        // Behind a plain device nobody overhears, and hellos do a stamp's work.
        if let Some(&Interface { address: sender, feedback: true, .. }) = cx.interface(next_hop.interface)
            && let Some(label) = label.filter(|label| label.plus(1).is_finite())
        {
            route.keep(choice, now, self.config.route_timeout);
            if !choice.is_destination() && self.prices.entrust(next_hop, now) {
                cx.report(Event::LinkBreak(next_hop));
            }
            let wait = self.own_wait.get(now);
            let cost = choice.cost + self.config.price_of_load(wait);
            let is_news = route.stamped.is_none_or(|(at, last)| {
                now >= at + self.config.stamp_interval
                    || last.label != label
                    || (last.cost.hops() - cost).abs() > NEWS
            });
            if is_news || is_repeat {
                let standing = Standing { label, cost: Cost::new(cost) };
                route.stamped = Some((now, standing));
                let mark = Mark::new(is_repeat, route.toll + self.crowding.get(now));
                packet.header = codec::encode(&Stamp { sender, standing, wait: Wait::new(wait), mark });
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
        self.prices.hear_router(frame.neighbour());
        if packet.header.is_empty() {
            if let Some((from, route)) = frame.neighbour().zip(self.routes.get_mut(&destination)) {
                route.confirm(from, now, FRESH);
            }
            return Ok(None);
        }
        let stamp = Stamp::parse(&packet.header)?;
        // Only a device that reports its frames can bind the sender to a link-layer address.
        if cx.margin(frame).is_none() || cx.is_own(stamp.sender) {
            return Ok(None);
        }
        let from = cx.identify(frame, stamp.sender);
        self.crowding.add(now, stamp.wait.seconds());
        self.learn(cx, destination, from, stamp.standing);
        if let Some(route) = self.routes.get_mut(&destination).filter(|route| route.next_hop == Some(from)) {
            route.toll = stamp.mark.toll();
        }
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
            self.route_to(destination, cx.now()).hear(from, standing, cx.now());
            self.end_search_if_found(cx, destination);
        }
    }
}
