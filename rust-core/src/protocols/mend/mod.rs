//! mend: labels ride on data, and nodes that overhear them offer better ways before a link breaks.
//!
//! docs/mend.md is its specification.

mod config;
mod copies;
mod links;
mod offers;
mod queue;
mod search;
mod table;
pub mod wire;

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::Duration;

pub use config::Config;
use config::k;
use links::Links;
use queue::Line;
use rustc_hash::FxHashMap;
use table::{Choice, FRESH, Route};
use wire::{Cost, MendMessage, Offer, SearchId, Stamp, Standing};

use crate::Time;
use crate::parts::{SendBuffer, SeqNo, Timers, codec, earliest};
use crate::router::spec::BaseEntry;
use crate::router::{
    Arrival, Context, DropReason, Event, Frame, HeaderFormat, Malformed, Message, Needs, Neighbour,
    NextHopInfo, Packet, Protocol, Received, RouteInfo,
};

pub const ENTRY: BaseEntry = BaseEntry {
    name: "mend",
    summary: "Routes that move before they break, by what neighbours overhear; the one to start with",
    schemes: &[],
    parameters: Config::TABLE,
    build: |_, parameters| Box::new(Mend::new(Config::new(parameters))),
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Timer {
    Search(Ipv4Addr),
    Offer(Ipv4Addr),
    Admit(Ipv4Addr),
    Pass(SearchId),
    Forget(SearchId),
}

#[derive(Clone, Debug)]
struct Mend {
    config: Config,
    links: Links,
    routes: FxHashMap<Ipv4Addr, Route>,
    /// The newest number known for this node as a destination.
    number: SeqNo,
    /// Packets with no next hop.
    held: SendBuffer,
    /// By interface.
    lines: BTreeMap<u32, Line>,
    timers: Timers<Timer>,
    /// The offers that wait for their turn, by destination.
    needs: FxHashMap<Ipv4Addr, offers::Need>,
    hellos: FxHashMap<(Ipv4Addr, u32), Time>,
    /// How far each of this node's searches has got.
    attempts: FxHashMap<Ipv4Addr, u32>,
    last_serial: u16,
    wait: f32,
    crowding: f32,
    passing: FxHashMap<SearchId, search::Passing>,
    last_answers: FxHashMap<Neighbour, SearchId>,
}

impl Mend {
    fn new(config: Config) -> Self {
        Self {
            links: Links::new(&config),
            routes: FxHashMap::default(),
            number: SeqNo::default(),
            held: SendBuffer::new(config.max_queue_len, config.max_queue_time),
            lines: BTreeMap::new(),
            timers: Timers::default(),
            needs: FxHashMap::default(),
            hellos: FxHashMap::default(),
            attempts: FxHashMap::default(),
            last_serial: 0,
            wait: 0.0,
            crowding: 0.0,
            passing: FxHashMap::default(),
            last_answers: FxHashMap::default(),
            config,
        }
    }

    fn choose(&mut self, cx: &Context, destination: Ipv4Addr) -> Option<Choice> {
        self.routes.entry(destination).or_default().best(cx, destination, &self.links, |_| true)
    }

    fn route(&mut self, cx: &mut Context, packet: Packet) {
        let (destination, is_own) = (packet.destination, cx.is_own(packet.source));
        let Some(choice) = self.choose(cx, destination) else {
            if let Some(route) = self.routes.get_mut(&destination) && route.next_hop.take().is_some() {
                cx.report(Event::RouteLost { destination, label: route.label });
            }
            self.held.push(cx, packet);
            return self.start_search(cx, destination, is_own);
        };
        let line = self.lines.entry(choice.neighbour.interface).or_default();
        if line.has_room() {
            line.note_sent();
            let waited = line.oldest().map_or(0.0, |came| (cx.now() - came).as_secs_f32());
            self.wait += (waited - self.wait) * k(48, 0.25);
            self.send(cx, packet, &choice);
            return self.search_if_worthwhile(cx, destination, &choice, is_own);
        }
        line.push(cx.now(), packet, is_own);
        if line.len() > self.config.max_queue_len && let Some(packet) = line.pop_cheapest_loss() {
            cx.drop_packet(packet, DropReason::Congestion);
        }
    }

    fn admit(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        let now = cx.now();
        while let Some(route) = self.routes.get_mut(&destination) && let Some(&(came, _)) = route.paced.front() {
            let wait = (self.crowding.max((route.path_wait * k(44, 0.0)).min(k(55, 9.0))) - k(45, 0.0)).max(0.0);
            let due = route.last_admitted + Duration::from_secs_f32((route.cost.min(k(60, 6.0)).powf(k(46, 2.0)) * wait * k(47, 0.08)).min(1.0));
            let is_late = now >= came + self.config.max_device_wait || route.paced.len() > self.config.max_queue_len;
            if now < due && !is_late {
                return self.timers.set(Timer::Admit(destination), due.min(came + self.config.max_device_wait));
            }
            let Some((_, packet)) = route.paced.pop_front() else { return };
            if is_late {
                cx.drop_packet(packet, DropReason::Congestion);
            } else {
                route.last_admitted = now;
                self.route(cx, packet);
            }
        }
    }

    fn send(&mut self, cx: &mut Context, mut packet: Packet, choice: &Choice) {
        let (now, destination, next_hop) = (cx.now(), packet.destination, choice.neighbour);
        let route = self.routes.entry(destination).or_default();
        route.follow(choice, now, self.config.number_interval);
        if route.next_hop.replace(next_hop) != Some(next_hop) {
            cx.report(Event::Route { destination, next_hop, label: route.label });
        }
        route.cost = choice.cost;
        if choice.label.distance == 0 {
            route.path_wait = 0.0;
        }
        let is_repeat = route.visits.find(&packet).is_some_and(|visit| {
            (visit.left_with, visit.is_passed_on) = (route.label, false);
            visit.is_repeat
        });
        // Without feedback, only the neighbour's hellos show that it is there.
        if let Some(interface) = cx.interface(next_hop.interface).filter(|interface| interface.feedback)
            && let Some(label) = route.label
        {
            let standing = Standing { label, cost: Cost::new(choice.cost + (self.wait * k(51, 2.0)).min(k(52, 0.2))) };
            if label.distance > 0 && choice.label.distance == 0 {
                route.hear(next_hop, Standing { label: crate::parts::Label::new(label.number, 0), cost: Cost(0) }, now);
            }
            route.confirm(next_hop, now, self.config.route_timeout);
            let is_news = route.stamped.is_none_or(|(at, last)| {
                now >= at + self.config.stamp_interval || (last.label != label && k(59, 1.0) > 0.0) || (last.cost.hops() - standing.cost.hops()).abs() > k(34, 0.5)
            });
            if is_news || is_repeat {
                route.stamped = Some((now, standing));
                let wait = (self.wait.max(route.path_wait * k(40, 0.0)) * 200.0) as u8;
                packet.header = codec::encode(&Stamp { sender: interface.address, standing, wait, is_repeat });
            }
        }
        cx.forward(packet, next_hop);
    }

    /// Sends the held packets if they have a next hop now. Returns whether they have.
    fn release(&mut self, cx: &mut Context, destination: Ipv4Addr) -> bool {
        let is_found = self.attempts.contains_key(&destination) && self.choose(cx, destination).is_some();
        if is_found {
            self.attempts.remove(&destination);
            self.timers.cancel(Timer::Search(destination));
            self.held.take(destination).into_iter().for_each(|packet| self.route(cx, packet));
        }
        is_found
    }

    /// Learns from a data frame, whoever it was for. Returns its sender and stamp, if it had one.
    fn read_stamp(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) -> Result<Option<(Neighbour, Stamp)>, Malformed> {
        let (now, destination) = (cx.now(), packet.destination);
        if packet.header.is_empty() {
            if let Some((from, route)) = frame.neighbour().zip(self.routes.get_mut(&destination)) {
                route.confirm(from, now, FRESH);
            }
            return Ok(None);
        }
        let stamp @ Stamp { sender, standing, .. } = Stamp::parse(&packet.header)?;
        // Only a device that reports frames can say whose the stamp is on the link.
        if cx.is_own(sender) || frame.signal_dbm.is_none() || cx.interface(frame.interface).is_none() {
            return Ok(None);
        }
        let from = cx.identify(frame, sender);
        self.links.hear(from, now, cx.margin(frame));
        self.learn(cx, destination, from, standing);
        let wait = (f32::from(stamp.wait) / 200.0).min(k(54, 9.0));
        self.crowding += (wait - self.crowding) * k(41, 0.05);
        if let Some(route) = self.routes.get_mut(&destination).filter(|route| route.next_hop == Some(from)) {
            route.path_wait = wait;
        }
        Ok(Some((from, stamp)))
    }

    fn learn(&mut self, cx: &mut Context, destination: Ipv4Addr, from: Neighbour, standing: Standing) {
        if cx.is_own(destination) {
            self.number = self.number.newest(standing.label.number);
        } else {
            self.routes.entry(destination).or_default().hear(from, standing, cx.now());
            self.release(cx, destination);
        }
    }

    fn on_offer(&mut self, cx: &mut Context, offer: &Offer, from: Neighbour) {
        let estimate = offer.to.filter(|&(to, _)| cx.is_own(to));
        match estimate {
            Some((_, estimate)) => self.links.adopt(from, estimate),
            None if offer.to.is_some() => self.on_rival_offer(cx, offer),
            None => {}
        }
        self.learn(cx, offer.destination, from, offer.standing);
        if let Some(id) = offer.search {
            self.on_answer(cx, offer, id, estimate.is_some());
        }
    }

    /// For a packet that came from a neighbour, to this node or through it.
    fn acknowledge(&mut self, cx: &mut Context, destination: Ipv4Addr, frame: Frame) {
        let interval = if !cx.interface(frame.interface).is_some_and(|interface| interface.feedback) {
            0.9
        } else if !cx.is_own(destination) {
            return;
        } else if frame.neighbour().and_then(|from| self.links.price(from, cx.now())).is_some_and(|price| price > k(35, 3.0)) {
            k(36, 0.7)
        } else {
            k(37, 12.0)
        };
        self.say_hello(cx, destination, frame.interface, Duration::from_secs_f32(interval));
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
            backlog: self.config.own_queue,
            ..Needs::default()
        }
    }

    fn on_data(&mut self, cx: &mut Context, mut packet: Packet, arrival: Arrival) {
        let destination = packet.destination;
        let stamp = match arrival {
            Arrival::Received(frame) => self.read_stamp(cx, &packet, frame),
            Arrival::Local | Arrival::Returned => Ok(None),
        };
        let Ok(stamp) = stamp else { return cx.drop_packet(packet, DropReason::MalformedHeader) };
        packet.header.clear();
        let route = self.routes.entry(destination).or_default();
        let is_copy = if arrival == Arrival::Returned {
            route.visits.find(&packet).is_some_and(|visit| {
                (visit.left_with, visit.is_repeat) = (None, true);
                visit.is_passed_on
            })
        } else {
            !route.visits.admit(&packet, stamp.is_some_and(|(_, stamp)| stamp.is_repeat) && k(43, 1.0) > 0.0, route.label)
        };
        if is_copy {
            return cx.drop_packet(packet, DropReason::Duplicate);
        }
        if cx.is_own(destination) {
            return cx.deliver(packet);
        }
        if arrival == Arrival::Local {
            route.paced.push_back((cx.now(), packet));
            return self.admit(cx, destination);
        }
        self.route(cx, packet);
        if let Arrival::Received(frame) = arrival {
            self.acknowledge(cx, destination, frame);
        }
    }

    fn on_delivered(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        self.routes.entry(packet.destination).or_default().visits.admit(packet, false, None);
        self.acknowledge(cx, packet.destination, frame);
    }

    fn on_control(&mut self, cx: &mut Context, received: &Received) -> Result<(), Malformed> {
        let (message, from) = (MendMessage::parse(received.bytes)?, received.from);
        let margin = cx.margin(Frame { interface: from.interface, sender: None, signal_dbm: received.signal_dbm });
        self.links.hear(from, cx.now(), margin);
        match message {
            MendMessage::Search(search) => self.on_search(cx, search, from, margin),
            MendMessage::Offer(offer) => self.on_offer(cx, &offer, from),
        }
        Ok(())
    }

    fn on_overheard(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        if let Ok(Some((from, stamp))) = self.read_stamp(cx, packet, frame) {
            self.on_stamp(cx, packet.destination, from, stamp.standing);
        }
        if let Some((from, route)) = frame.neighbour().zip(self.routes.get_mut(&packet.destination))
            && route.next_hop.is_some() && route.is_ahead(from) && let Some(visit) = route.visits.find(packet) {
            visit.is_passed_on = k(42, 1.0) > 0.0;
        }
    }

    fn on_signal(&mut self, cx: &mut Context, frame: Frame) {
        if let Some(neighbour) = frame.neighbour() {
            self.links.hear(neighbour, cx.now(), cx.margin(frame));
        }
    }

    fn on_backlog(&mut self, cx: &mut Context, interface: u32, frames: u32) {
        self.lines.entry(interface).or_default().report(cx.now(), frames);
        while let Some(packet) = self.lines.get_mut(&interface).filter(|line| line.has_room()).and_then(Line::pop) {
            self.route(cx, packet);
        }
    }

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour) {
        if self.links.fail(neighbour, cx.now()) {
            cx.report(Event::LinkBreak(neighbour));
            cx.take_back(neighbour);
        }
        self.answer_again(cx, neighbour);
    }

    fn on_interface_down(&mut self, cx: &mut Context, interface: u32) {
        self.links.forget_interface(interface);
        let mut line = self.lines.remove(&interface).unwrap_or_default();
        while let Some(packet) = line.pop() {
            self.route(cx, packet);
        }
    }

    fn on_wake(&mut self, cx: &mut Context) {
        self.held.drop_expired(cx);
        for line in self.lines.values_mut() {
            while line.oldest().is_some_and(|came| came + self.config.max_device_wait.mul_f32(k(53, 2.0)) <= cx.now()) {
                line.pop_oldest().into_iter().for_each(|packet| cx.drop_packet(packet, DropReason::Congestion));
            }
        }
        while let Some(timer) = self.timers.pop_due(cx.now()) {
            match timer {
                Timer::Search(destination) => self.continue_search(cx, destination),
                Timer::Offer(destination) => self.make_offer(cx, destination),
                Timer::Admit(destination) => self.admit(cx, destination),
                Timer::Pass(id) => self.pass_on(cx, id),
                Timer::Forget(id) => _ = self.passing.remove(&id),
            }
        }
    }

    fn deadline(&self) -> Option<Time> {
        let longest_wait = self.lines.values().filter_map(Line::oldest).min();
        earliest([self.timers.deadline(), self.held.deadline(), longest_wait.map(|came| came + self.config.max_device_wait.mul_f32(k(53, 2.0)))])
    }

    fn routes(&self, now: Time) -> Vec<RouteInfo> {
        let labelled = self.routes.iter().filter(|(_, route)| route.label.is_some());
        let mut routes: Vec<_> = labelled
            .map(|(&destination, route)| {
                let mut choices: Vec<_> = route.choices(destination, self.lines.keys().copied(), &self.links, now).collect();
                choices.sort_by(|a, b| a.cost.total_cmp(&b.cost));
                let info = |choice: &Choice| NextHopInfo { neighbour: choice.neighbour, distance: choice.cost.round() as u16, expires: Some(choice.expires) };
                RouteInfo { table: "", destination, label: route.label, next_hops: choices.iter().map(info).collect() }
            })
            .collect();
        routes.sort_by_key(|route| route.destination);
        routes
    }

    fn describe(&self, message: &Message) -> Option<String> {
        MendMessage::parse(&message.bytes).ok().map(|message| message.to_string())
    }
}
