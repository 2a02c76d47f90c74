//! The way of a data packet through the router, and what its stamp tells those who hear it.

use std::net::Ipv4Addr;

use super::Mend;
use super::route::{Choice, FRESH};
use super::wire::{Cost, Mark, Stamp, Standing, Wait, parse_with_power, with_power};
use crate::Time;
use crate::parts::codec;
use crate::router::{Arrival, Context, DropReason, Event, Frame, Interface, Malformed, Neighbour, Packet};

/// A change of cost, in hops, that is stamped at once.
const NEWS: f32 = 0.5;
/// Likewise of queueing delay, in seconds.
const LOAD_NEWS: f32 = 0.01;
/// A toll is stamped as this many times its seconds, which makes its steps 5 ms.
const TOLL_SCALE: f32 = 4.0;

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
        // A relay cannot pass on a packet whose TTL ends there.
        let is_watched = !choice.is_destination() && cx.facts(&packet).ttl > 2;
        if is_watched && cx.has_feedback(choice.neighbour) && !self.entrust(cx, choice.neighbour) {
            return self.route_or_queue(cx, packet);
        }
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
        let began = route.visits.find(&packet).map_or(cx.now(), |visit| visit.began);
        if cx.now() >= began + self.config.max_queue_time {
            return cx.drop_packet(packet, DropReason::BufferTimeout);
        }
        self.hold_until(cx, packet, began + self.config.max_queue_time);
        self.start_search(cx, destination, is_source);
    }

    fn send(&mut self, cx: &mut Context, mut packet: Packet, choice: &Choice) {
        let (now, destination, next_hop) = (cx.now(), packet.destination, choice.neighbour);
        let route = self.routes.entry(destination);
        route.follow(choice);
        let label = route.label();
        if route.next_hop.replace(next_hop) != Some(next_hop) {
            route.set_toll(0.0, now);
            cx.report(Event::Route { destination, next_hop, label });
        }
        let is_repeat = route.visits.leave(&packet, label);
        // Behind a plain device nobody overhears, and hellos do a stamp's work.
        if let Some(&Interface { address: sender, feedback: true, .. }) = cx.interface(next_hop.interface)
            && let Some(label) = label.filter(|label| label.plus(1).is_finite())
        {
            route.keep(choice, now, self.config.route_timeout);
            let wait = self.own_wait.get(now);
            let cost = choice.cost + self.config.price_of_load(wait);
            let toll = route.toll(now) + self.crowding.get(now);
            let is_news = route.stamped.is_none_or(|(at, last, last_load)| {
                now >= at + self.config.stamp_interval
                    || last.label != label
                    || (last_load - toll - wait).abs() > LOAD_NEWS
                    || (last.cost.hops() - cost).abs() > NEWS
            });
            if is_news || is_repeat {
                let standing = Standing { label, cost: Cost::new(cost) };
                route.stamped = Some((now, standing, toll + wait));
                let mark = Mark::new(is_repeat, TOLL_SCALE * toll);
                let stamp = codec::encode(&Stamp { sender, standing, wait: Wait::new(wait), mark });
                packet.header = with_power(stamp, cx.neighbours().power(next_hop.interface));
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
            self.hear_data(cx, packet, frame);
            if let Some((from, route)) = frame.neighbour().zip(self.routes.get_mut(&destination)) {
                route.confirm(from, now, FRESH);
            }
            return Ok(None);
        }
        let (stamp, power) = parse_with_power(&packet.header, Stamp::parse)?;
        // Only a device that reports its frames can bind the sender to a link-layer address.
        if cx.margin(frame).is_none() || cx.is_own(stamp.sender) {
            return Ok(None);
        }
        let from = cx.identify(frame, stamp.sender);
        power.into_iter().for_each(|power| cx.take_power(from, power));
        self.hear_data(cx, packet, Frame { sender: Some(stamp.sender), ..frame });
        self.crowding.add(now, stamp.wait.seconds());
        self.learn(cx, destination, from, stamp.standing);
        if let Some(route) = self.routes.get_mut(&destination).filter(|route| route.next_hop == Some(from)) {
            route.set_toll(stamp.mark.toll() / TOLL_SCALE, now);
        }
        Ok(Some((from, stamp)))
    }

    pub(super) fn hear_data(&mut self, cx: &Context, packet: &Packet, frame: Frame) {
        if let Some(relay) = frame.neighbour().filter(|sender| sender.address != packet.source) {
            self.prices.watch.hear_relay(relay, cx.now());
        }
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
