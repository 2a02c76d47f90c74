//! mend: labels ride on data, and nodes that overhear them offer better ways before a link breaks.
//!
//! docs/mend.md is its specification. Each mechanism is a part in a file of its own. `Mend` joins them: here for
//! data, and in `control.rs` for messages.

mod adverts;
mod backlog;
mod config;
mod congestion;
mod control;
mod duplicates;
mod fixtures;
mod floods;
mod metric;
mod offers;
mod pacer;
mod route;
mod routes;
mod searches;
mod stability;
mod switches;
mod trust;
pub mod wire;

use std::net::Ipv4Addr;

use backlog::Held;
pub use config::Config;
pub(crate) use config::RETIRED;
use route::{Choice, Route};
use switches::Config as Switches;
use wire::{Cost, Mark, PRICE_SCALE, Stamp, Standing, Wait, with_power};

use crate::Time;
use crate::link::{Handover, Limits};
use crate::parts::{codec, earliest};
use crate::protocols::BaseEntry;
use crate::router::parameters::joined;
use crate::router::policy::Asks;
use crate::router::{
    Arrival, Context, DropReason, Event, Frame, HeaderFormat, Interface, Malformed, Message, Needs,
    Neighbour, Packet, Parameters, Protocol, Received, RouteInfo,
};

const TCP: u8 = 6;

pub const ENTRY: BaseEntry = BaseEntry {
    name: "mend",
    summary: "Routes that move before they break, by what neighbours overhear; the one to start with",
    schemes: &[],
    parameters: &joined::<{ Config::TABLE.len() + Switches::TABLE.len() }>(Config::TABLE, Switches::TABLE),
    build: |_, parameters| Box::new(Mend::new(parameters)),
};

#[derive(Clone, Debug)]
struct Mend {
    config: Config,
    switches: Switches,
    routes: routes::Routes,
    adverts: adverts::Adverts,
    offers: offers::Offers,
    searches: searches::Searches,
    floods: floods::Floods,
    backlog: backlog::Backlog,
    congestion: congestion::Congestion,
    pacer: pacer::Pacer,
    duplicates: duplicates::Duplicates,
    trust: trust::Trust,
}

impl Mend {
    fn new(parameters: &Parameters) -> Self {
        let (config, switches) = (Config::new(parameters), Switches::new(parameters));
        Self {
            routes: routes::Routes::new(&config, &switches),
            adverts: adverts::Adverts::new(config.stamp_interval),
            offers: offers::Offers::new(config.least_gain, switches.offer_order),
            searches: searches::Searches::default(),
            floods: floods::Floods::default(),
            backlog: backlog::Backlog::new(&config),
            congestion: congestion::Congestion::default(),
            pacer: pacer::Pacer::default(),
            duplicates: duplicates::Duplicates::new(config.drop_copies, 2 * config.max_queue_time),
            trust: trust::Trust::new(parameters, &switches),
            config,
            switches,
        }
    }

    /// Packets that wait for a route go first.
    fn route(&mut self, cx: &mut Context, packet: Packet) {
        self.end_search_if_found(cx, packet.destination);
        let Some(choice) = self.routes.choose(cx, packet.destination) else {
            return self.hold(cx, packet, false);
        };
        let Some(packet) = cx.queue_if_busy(packet, choice.neighbour) else { return };
        let Some((packet, choice)) = self.routes.let_policy_choose(cx, packet, choice) else { return };
        let destination = packet.destination;
        self.send(cx, packet, &choice);
        if choice.is_destination() && choice.neighbour.address != destination {
            self.test_claim(cx, choice.neighbour, destination);
        }
    }

    fn send(&mut self, cx: &mut Context, mut packet: Packet, choice: &Choice) {
        let (now, destination, next_hop) = (cx.now(), packet.destination, choice.neighbour);
        let route = self.routes.entry(destination, now);
        let is_new = route.next_hop != Some(next_hop);
        route.follow(choice);
        if is_new {
            self.congestion.set_downstream_price(destination, 0.0, now);
            cx.report(Event::Route { destination, next_hop, label: route.label });
        }
        let is_repeat = self.duplicates.leave(&packet, route.label);
        // Behind a device without feedback nobody overhears, and hellos do a stamp's work.
        if let Some(&Interface { address: sender, feedback: true, .. }) = cx.interface(next_hop.interface)
            && let Some(label) = route.label.filter(|label| label.plus(1).is_finite())
        {
            route.keep(choice, now, self.config.route_timeout);
            let wait = cx.queue_wait(next_hop.interface).as_secs_f32();
            let price = self.congestion.sample(&packet, now);
            if self.adverts.stamps(destination, label, wait + price, is_repeat, now) {
                let (standing, wait) = (Standing { label, cost: Cost::new(choice.cost) }, Wait::new(wait));
                let stamp = Stamp { sender, standing, wait, mark: Mark::new(is_repeat, PRICE_SCALE * price) };
                packet.header = with_power(codec::encode(&stamp), cx.neighbours().power(next_hop.interface));
            }
        }
        cx.forward(packet, next_hop);
    }

    /// For a packet that has no next hop, or that must give way to others.
    fn hold(&mut self, cx: &mut Context, packet: Packet, is_deferred: bool) {
        let (now, destination, is_source) = (cx.now(), packet.destination, cx.is_own(packet.source));
        let arrived = self.duplicates.arrival(&packet).unwrap_or(now);
        // TCP takes a drop as its signal, and sends the data again itself.
        if is_deferred && (packet.protocol == TCP || !self.switches.deferral) {
            return cx.drop_packet(packet, DropReason::Congestion);
        } else if now >= arrived + self.config.max_queue_time {
            return cx.drop_packet(packet, DropReason::BufferTimeout);
        }
        if let Some((surplus, reason)) = self.backlog.push(Held { packet, arrived, is_deferred }) {
            cx.drop_packet(surplus, reason);
        }
        if !is_deferred {
            self.start_search(cx, destination, is_source);
        } else if self.backlog.timers.get(destination).is_none() {
            self.backlog.timers.set(destination, now);
        }
    }

    /// Sends the oldest held packet, unless fresh ones need the air.
    fn release(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        let Some(&Held { is_deferred, .. }) = self.backlog.oldest(destination) else { return };
        let (now, room) = (cx.now(), self.congestion.room_from(destination));
        let Some(choice) = self.routes.choose(cx, destination) else {
            return self.start_search(cx, destination, false);
        };
        if is_deferred && now < room {
            return self.backlog.timers.set(destination, room);
        }
        self.backlog.space_out(cx, destination, &choice, self.congestion.delay(None, now));
        if cx.queue_wait(choice.neighbour.interface).is_zero()
            && let Some(packet) = self.backlog.pop_oldest(destination)
        {
            self.route(cx, packet);
        }
    }

    fn pace(&mut self, cx: &mut Context, packet: Packet) {
        let (now, to, price) = (cx.now(), packet.destination, self.congestion.sample(&packet, cx.now()));
        // TCP is never a burst: it sends more until it meets a limit.
        if (self.congestion.is_overloaded(to, now) || packet.protocol == TCP || !self.switches.overload_test)
            && let Some(&Route { next_hop: Some(next_hop), cost, .. }) = self.routes.get(to)
            && let weight = cx.neighbours().weight(next_hop.interface, cx.facts(&packet).bytes)
            && let gap = pacer::gap(self.config.pacing * price, cost)
            && !self.pacer.admits(to, gap, weight, self.config.max_pacing_time, now)
        {
            return self.hold(cx, packet, true);
        }
        self.route(cx, packet);
    }
}

impl Protocol for Mend {
    fn needs(&self) -> Needs {
        Needs {
            ports: vec![wire::PORT],
            header: Some(HeaderFormat { ip_protocol: wire::IP_PROTOCOL }),
            signal: true,
            acknowledgements: self.config.acknowledgements,
            overhearing: true,
            priority_tos: 0,
            backlog: self.config.own_queue,
        }
    }

    fn asks(&self) -> Asks {
        Asks::all()
    }

    fn watches_relays(&self) -> bool {
        self.switches.watchdog
    }

    fn on_relayed(&mut self, cx: &mut Context, handover: Handover) {
        if self.switches.watchdog {
            self.trust.rate(cx, handover);
        }
    }

    fn on_signal(&mut self, cx: &mut Context, frame: Frame) {
        // A destination is a next hop once it is heard, whatever it sent.
        frame.neighbour().into_iter().for_each(|from| _ = cx.price_link_if_stale(from));
    }

    fn on_data(&mut self, cx: &mut Context, mut packet: Packet, arrival: Arrival) {
        let destination = packet.destination;
        let frame = if let Arrival::Received(frame) = arrival { Some(frame) } else { None };
        let stamp = frame.map_or(Ok(None), |frame| self.hear_data(cx, &packet, frame));
        let Ok(stamp) = stamp else { return cx.drop_packet(packet, DropReason::MalformedHeader) };
        packet.header.clear();
        let is_repeat = stamp.is_some_and(|(_, stamp)| stamp.mark.is_repeat());
        let label = self.routes.entry(destination, cx.now()).label;
        if !self.duplicates.admit(&packet, arrival, is_repeat, label, cx.now()) {
            return cx.drop_packet(packet, DropReason::Duplicate);
        }
        match arrival {
            _ if cx.is_own(destination) => cx.deliver(packet),
            Arrival::Local => self.pace(cx, packet),
            Arrival::Returned => self.route(cx, packet),
            Arrival::Received(frame) => {
                Self::turn_away_if_forbidden(cx, frame);
                self.route(cx, packet);
                self.say_hello_if_due(cx, destination, frame.interface);
            }
        }
    }

    fn queue_limits(&self) -> Option<Limits> {
        self.config.own_queue.then(|| self.backlog.queue_limits())
    }

    /// The best next hop may have changed while it waited.
    fn on_turn(&mut self, cx: &mut Context, packet: Packet, _to: Option<Neighbour>) {
        self.route(cx, packet);
    }

    fn on_missed_turn(&mut self, cx: &mut Context, packet: Packet) {
        self.hold(cx, packet, true);
    }

    fn on_delivered(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        self.duplicates.admit(packet, Arrival::Received(frame), false, None, cx.now());
        self.duplicates.leave(packet, None);
        self.say_hello_if_due(cx, packet.destination, frame.interface);
    }

    fn on_control(&mut self, cx: &mut Context, received: &Received) -> Result<(), Malformed> {
        self.on_message(cx, received)
    }

    fn on_overheard(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        if let Ok(Some((from, stamp))) = self.hear_data(cx, packet, frame) {
            self.consider_offer(cx, packet.destination, from, stamp.standing);
        }
        let route = self.routes.get(packet.destination);
        if route.zip(frame.neighbour()).is_some_and(|(route, from)| route.is_ahead(from)) {
            self.duplicates.hear_passed_on(packet);
        }
    }

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour) {
        if self.routes.fail(cx, neighbour) {
            cx.report(Event::LinkBreak(neighbour));
            cx.take_back(neighbour);
        }
        if let Some(id) = self.floods.take_failed(neighbour).filter(|_| self.switches.answer_again) {
            self.answer(cx, id);
        }
    }

    /// Its links are gone with it, and so have no cost.
    fn on_interface_down(&mut self, _cx: &mut Context, _interface: u32) {}

    fn on_wake(&mut self, cx: &mut Context) {
        while let Some((packet, reason)) = self.backlog.pop_expired(cx.now()) {
            cx.drop_packet(packet, reason);
        }
        self.send_due_messages(cx);
        while let Some(destination) = self.backlog.timers.pop_due(cx.now()) {
            self.release(cx, destination);
        }
    }

    fn deadline(&self) -> Option<Time> {
        let (offers, searches) = (self.offers.timers.deadline(), self.searches.timers.deadline());
        earliest([offers, searches, self.floods.timers.deadline(), self.backlog.deadline()])
    }

    fn routes(&self, now: Time) -> Vec<RouteInfo> {
        self.routes.list(None, now)
    }

    fn routes_over(&self, cx: &Context, now: Time) -> Vec<RouteInfo> {
        self.routes.list(Some(cx), now)
    }

    fn describe(&self, message: &Message) -> Option<String> {
        wire::describe(&message.bytes).ok()
    }
}
