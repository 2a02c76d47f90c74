//! Routers joined by links that a test can cut. After every input it checks that no loop exists.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;
use std::time::Duration;

use crate::Time;
use crate::parts::{Label, SeqNo};
use crate::register::Register;
use crate::router::own_state::Vector;
use crate::router::policy::Asks;
use crate::router::{
    Arrival, Bytes, DropReason, Facts, Frame, Input, Interface, Message, Neighbour, Notice, Output, Packet,
    Parameters, Rate, Received, Recipient, RouteInfo, Router,
};

const HOP_TIME: Duration = Duration::from_millis(1);
const THRESHOLD_DBM: f32 = -64.0;
pub(super) const DEFAULT_MARGIN_DB: f32 = 20.0;
const MAX_EVENTS: usize = 500_000;

/// Nodes are letters.
pub fn address(node: char) -> Ipv4Addr {
    Ipv4Addr::new(10, 0, 0, node as u8)
}

pub fn name(address: Ipv4Addr) -> char {
    address.octets()[3] as char
}

pub fn label(number: u32, distance: u16) -> Label {
    Label::new(SeqNo(number), distance)
}

pub fn unreachable(number: u32) -> Label {
    Label::unreachable(SeqNo(number))
}

fn neighbour(node: char) -> Neighbour {
    Neighbour { address: address(node), interface: 1 }
}

#[derive(Clone)]
enum Payload {
    Data(Packet),
    Control(Message),
}

enum Pending {
    Arrive { from: char, payload: Payload, overheard: bool },
    Fail { to: char, payload: Payload },
    Acknowledge { by: char, is_data: bool },
    Tunnel { from: char, message: Message },
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Journey {
    pub path: String,
    pub delivered: bool,
    pub dropped: Option<DropReason>,
    /// IP's TTL ended it.
    pub expired: bool,
}

/// Routers joined by links that a test can cut. Nodes are letters.
pub struct Network {
    pub now: Time,
    pub routers: BTreeMap<char, Router>,
    /// Directed, with the margin at the receiver.
    pub(super) links: BTreeMap<(char, char), f32>,
    pub(super) places: BTreeMap<char, Vector>,
    pending: BTreeMap<(Time, u64), (char, Pending)>,
    scheduled: u64,
    pub(super) labels: BTreeMap<(char, &'static str, Ipv4Addr), Label>,
    /// Who has been identified to whom.
    known: BTreeSet<(char, char)>,
    /// From each end of a wormhole to the other.
    tunnels: BTreeMap<char, char>,
    random: fastrand::Rng,
    feedback: bool,
    /// Control messages of this type from this node are lost.
    pub muted: BTreeSet<(char, &'static str)>,
    /// So many of the next unicasts from this node arrive, yet are reported as failed.
    pub lost_acks: BTreeMap<char, u32>,
    /// The chance that a control message is lost, and that it is repeated.
    pub loss: f64,
    /// The longest extra delay of a control message.
    pub reordering: Duration,
    /// Of the packets sent from now on.
    pub tos: u8,
    /// The hops after which IP ends a packet.
    pub ttl: usize,
    /// The chance that one byte of a message or a routing header is changed. Loops are then not checked.
    pub damage: f64,
    pub journeys: Vec<Journey>,
    pub trace: Vec<String>,
    /// The last data packet that each node sent.
    pub last_sent: BTreeMap<char, Packet>,
}

impl Network {
    /// `links` is a list of paths: "abc bd" joins a to b, b to c and b to d.
    pub fn new(spec: &str, links: &str, settings: &[(&str, f64)]) -> Self {
        Self::build(spec, links, settings, true, 1)
    }

    #[doc(hidden)]
    pub fn build(spec: &str, links: &str, settings: &[(&str, f64)], feedback: bool, seed: u64) -> Self {
        Self::build_from(Register::installed(), spec, links, settings, feedback, seed)
    }

    /// [`Network::new`], with the parts of any register. With `feedback`, devices report failed unicasts and signal power.
    pub fn build_from(
        register: &Register,
        spec: &str,
        links: &str,
        settings: &[(&str, f64)],
        feedback: bool,
        seed: u64,
    ) -> Self {
        let mut parameters = Parameters::default();
        for &(key, value) in settings {
            let set = register.parameter(key).and_then(|parameter| parameters.insert(parameter, value));
            set.unwrap_or_else(|error| panic!("{error}"));
        }
        let spec = register.variant(spec).unwrap_or_else(|error| panic!("{error}"));
        let router = |node| (node, spec.router(&parameters, seed.wrapping_mul(1000) ^ node as u64));
        let mut network = Self {
            now: Time::ZERO,
            routers: links.chars().filter(|node| *node != ' ').map(router).collect(),
            links: BTreeMap::new(),
            places: BTreeMap::new(),
            pending: BTreeMap::new(),
            scheduled: 0,
            labels: BTreeMap::new(),
            known: BTreeSet::new(),
            tunnels: BTreeMap::new(),
            random: fastrand::Rng::with_seed(seed),
            feedback,
            muted: BTreeSet::new(),
            lost_acks: BTreeMap::new(),
            loss: 0.0,
            reordering: Duration::ZERO,
            tos: 0,
            ttl: 64,
            damage: 0.0,
            journeys: Vec::new(),
            trace: Vec::new(),
            last_sent: BTreeMap::new(),
        };
        network.join(links);
        network.line_up(links);
        for node in network.nodes() {
            network.set_up(node, true);
        }
        network
    }

    pub fn nodes(&self) -> Vec<char> {
        self.routers.keys().copied().collect()
    }

    /// Puts another router in a node's place, as a reboot does. It knows nothing, not even its labels.
    pub fn replace(&mut self, node: char, router: Router) {
        self.routers.insert(node, router);
        self.tell_place(node);
        self.labels.retain(|&(holder, ..), _| holder != node);
        self.set_up(node, true);
    }

    /// Joins two nodes that have the filter `+wormhole`.
    pub fn add_tunnel(&mut self, one: char, other: char) {
        self.tunnels.extend([(one, other), (other, one)]);
    }

    pub fn set_up(&mut self, node: char, up: bool) {
        let threshold_dbm = self.feedback.then_some(THRESHOLD_DBM);
        let interface = Interface {
            index: 1,
            address: address(node),
            aliases: Vec::new(),
            feedback: self.feedback,
            threshold_dbm,
        };
        self.input(node, if up { Input::InterfaceUp(interface) } else { Input::InterfaceDown(1) });
    }

    fn pairs(paths: &str) -> Vec<(char, char)> {
        let steps = paths.split(' ').flat_map(|path| path.chars().zip(path.chars().skip(1)));
        steps.flat_map(|(a, b)| [(a, b), (b, a)]).filter(|(a, b)| a != b).collect()
    }

    pub fn join(&mut self, paths: &str) {
        self.set_margin(paths, DEFAULT_MARGIN_DB);
    }

    pub fn set_margin(&mut self, paths: &str, margin_db: f32) {
        self.links.extend(Self::pairs(paths).into_iter().map(|pair| (pair, margin_db)));
    }

    pub fn set_margin_one_way(&mut self, from: char, to: char, margin_db: f32) {
        self.links.insert((from, to), margin_db);
    }

    /// Changes the margin of all of a node's links.
    pub fn drift(&mut self, node: char, change_db: f32) {
        for (_, margin) in self.links.iter_mut().filter(|((from, to), _)| [*from, *to].contains(&node)) {
            *margin = (*margin + change_db).max(0.0);
        }
    }

    pub fn cut(&mut self, paths: &str) {
        for (from, to) in Self::pairs(paths) {
            self.cut_one_way(from, to);
        }
    }

    pub fn cut_one_way(&mut self, from: char, to: char) {
        self.links.remove(&(from, to));
    }

    /// Returns the packet's index in `journeys`.
    pub fn send(&mut self, source: char, destination: char) -> usize {
        let index = self.journeys.len();
        self.journeys.push(Journey { path: source.to_string(), ..Journey::default() });
        let packet = Packet {
            handle: index as u64,
            source: address(source),
            destination: address(destination),
            id: index as u16,
            protocol: 17,
            fragment_offset: 0,
            tos: self.tos,
            header: Bytes::new(),
        };
        self.tell_location(source, destination);
        self.input(source, Input::Data(packet, Arrival::Local));
        index
    }

    /// Sends one packet and waits.
    pub fn probe(&mut self, source: char, destination: char, seconds: f64) -> Journey {
        let index = self.send(source, destination);
        self.run(seconds);
        self.journeys[index].clone()
    }

    /// Sends four packets a second, and returns what became of them.
    pub fn stream(&mut self, source: char, destination: char, seconds: u32) -> Vec<Journey> {
        let first = self.journeys.len();
        for _ in 0..4 * seconds {
            self.probe(source, destination, 0.25);
        }
        self.journeys[first..].to_vec()
    }

    /// Hands a node a message, as if from a neighbour.
    pub fn inject(&mut self, from: char, to: char, message: &Message) {
        let signal_dbm = self.frame(from, to).signal_dbm;
        self.input(
            to,
            Input::Control(Received {
                from: neighbour(from),
                is_identified: self.known.contains(&(from, to)),
                port: message.port,
                ttl: message.ttl,
                signal_dbm,
                bytes: &message.bytes,
            }),
        );
    }

    /// From now on the node's data needs this much more signal than its broadcasts.
    pub fn raise_data_threshold(&mut self, node: char, db: f32) {
        let rate = Rate { bits_per_second: 54e6, needed_dbm: THRESHOLD_DBM + db, overhead: Duration::ZERO };
        self.input(node, Input::Rates { interface: 1, rates: vec![rate] });
    }

    /// Says how many frames are in the node's device.
    pub fn report_backlog(&mut self, node: char, frames: u32) {
        self.input(node, Input::Backlog { interface: 1, frames });
    }

    /// Hands a node a data packet with this routing header.
    pub fn inject_data(&mut self, from: char, to: char, destination: char, header: &[u8]) -> Journey {
        let handle = self.journeys.len();
        self.journeys.push(Journey { path: format!("{from}{to}"), ..Journey::default() });
        let (source, destination) = (address(from), address(destination));
        let packet = Packet {
            handle: handle as u64,
            source,
            destination,
            id: 0,
            protocol: 17,
            fragment_offset: 0,
            tos: 0,
            header: header.into(),
        };
        self.input(to, Input::Data(packet, Arrival::Received(self.frame(from, to))));
        self.journeys[handle].clone()
    }

    pub fn run(&mut self, seconds: f64) {
        let end = self.now + Duration::from_secs_f64(seconds);
        for _ in 0..MAX_EVENTS {
            let wake =
                self.routers.iter().filter_map(|(&node, router)| Some((router.deadline()?, node))).min();
            let arrival = self.pending.first_key_value().map(|(&(time, _), _)| time);
            match (wake.filter(|&(time, _)| time <= end), arrival.filter(|&time| time <= end)) {
                (Some((time, node)), arrival) if arrival.is_none_or(|arrival| time < arrival) => {
                    self.now = self.now.max(time);
                    self.input(node, Input::Wake);
                }
                (_, Some(time)) => {
                    self.now = time;
                    let (_, (node, event)) = self.pending.pop_first().unwrap();
                    self.occur(node, event);
                }
                _ => return self.now = end,
            }
        }
        panic!("the network does not settle");
    }

    fn frame(&self, from: char, to: char) -> Frame {
        let margin = self.links.get(&(from, to)).copied().unwrap_or(DEFAULT_MARGIN_DB);
        let sender = (self.feedback && self.known.contains(&(from, to))).then(|| address(from));
        Frame { interface: 1, sender, signal_dbm: self.feedback.then_some(THRESHOLD_DBM + margin) }
    }

    fn occur(&mut self, node: char, event: Pending) {
        match event {
            Pending::Acknowledge { by, is_data } => {
                self.input(node, Input::Signal(self.frame(by, node)));
                if self.routers[&node].asks(Asks::ON_SENT) || self.routers[&node].watches_relays() {
                    let bytes = if is_data { Facts::default().bytes } else { 0 };
                    self.input(node, Input::Acknowledged { by: neighbour(by), bytes });
                }
            }
            Pending::Tunnel { from, message } => self.inject(from, node, &message),
            Pending::Fail { to, payload: Payload::Data(packet) } => {
                self.input(node, Input::UnicastFailed(neighbour(to), Some(packet)))
            }
            Pending::Fail { to, .. } => self.input(node, Input::UnicastFailed(neighbour(to), None)),
            Pending::Arrive { from, mut payload, overheard } => {
                let (Payload::Data(Packet { header: bytes, .. }) | Payload::Control(Message { bytes, .. })) =
                    &mut payload;
                if self.damage > 0.0 && !bytes.is_empty() && self.random.f64() < self.damage {
                    let (position, choices) = (
                        self.random.usize(..bytes.len()),
                        [0, 1, 2, 3, 97, 98, 99, 250, 255, self.random.u8(..)],
                    );
                    bytes[position] = choices[self.random.usize(..choices.len())];
                }
                if let Payload::Data(packet) = &payload
                    && let journey = &mut self.journeys[packet.handle as usize]
                    && journey.path.len() > self.ttl
                {
                    return journey.expired = true;
                }
                let frame = self.frame(from, node);
                let needs = self.routers[&node].needs();
                if needs.signal {
                    self.input(node, Input::Signal(frame));
                }
                match payload {
                    Payload::Control(message) if !overheard => self.inject(from, node, &message),
                    Payload::Data(packet) if !overheard => {
                        self.journeys[packet.handle as usize].path.push(node);
                        if packet.destination == address(node) && packet.header.is_empty() {
                            self.deliver(node, packet, frame);
                        } else {
                            self.input(node, Input::Data(packet, Arrival::Received(frame)));
                        }
                    }
                    Payload::Data(packet) if needs.overhearing => {
                        self.input(node, Input::Overheard(packet, frame))
                    }
                    _ => {}
                }
            }
        }
    }

    fn deliver(&mut self, node: char, packet: Packet, frame: Frame) {
        let journey = &mut self.journeys[packet.handle as usize];
        assert!(!journey.delivered && journey.dropped.is_none(), "a packet has two fates");
        journey.delivered = true;
        self.input(node, Input::Delivered(Packet { header: Bytes::new(), ..packet }, frame));
    }

    fn input(&mut self, node: char, input: Input) {
        let may_change_routes = !matches!(input, Input::Signal(_));
        let router = self.routers.get_mut(&node).unwrap();
        router.handle(self.now, input);
        let outputs: Vec<Output> = std::iter::from_fn(|| router.poll()).collect();
        let notices: Vec<Notice> = std::iter::from_fn(|| router.poll_notice()).collect();
        let lines = outputs.iter().filter_map(|output| router.trace_line(output));
        for line in lines.chain(notices.iter().map(Notice::trace_line)) {
            let fields = with_node_names(&line.fields);
            self.trace.push(format!("{:.3} {node} {} {fields}", self.now.as_secs_f64(), line.event));
        }
        if may_change_routes && self.damage == 0.0 && !self.routers[&node].may_loop() {
            self.check_routes(node);
        }
        for output in outputs {
            self.carry_out(node, output);
        }
        for notice in notices {
            if let (Notice::Tunnel(_, message), Some(&other_end)) = (notice, self.tunnels.get(&node)) {
                self.schedule(Duration::ZERO, other_end, Pending::Tunnel { from: node, message });
            }
        }
    }

    fn carry_out(&mut self, node: char, output: Output) {
        match output {
            Output::Forward(packet, to) => {
                self.last_sent.insert(node, packet.clone());
                self.transmit(node, Some(name(to.address)), &Payload::Data(packet))
            }
            Output::Deliver(packet) => {
                let previous = self.journeys[packet.handle as usize].path.chars().nth_back(1).unwrap();
                self.deliver(node, packet, self.frame(previous, node));
            }
            Output::Drop(_, DropReason::Duplicate) => {}
            Output::Drop(packet, reason) => {
                let journey = &mut self.journeys[packet.handle as usize];
                assert!(
                    !journey.delivered && journey.dropped.replace(reason).is_none(),
                    "a packet has two fates"
                );
            }
            Output::Send(message, _) if self.muted.contains(&(node, message.kind.name)) => {}
            Output::Send(message, Recipient::One(to)) => {
                self.transmit(node, Some(name(to.address)), &Payload::Control(message))
            }
            Output::Send(message, Recipient::All(_)) => self.transmit(node, None, &Payload::Control(message)),
            Output::Identify(sender) => _ = self.known.insert((name(sender.address), node)),
            Output::TakeBack(_) | Output::Event(_) => {}
        }
    }

    fn transmit(&mut self, from: char, to: Option<char>, payload: &Payload) {
        // A unicast needs the way back for its acknowledgement.
        let fails = to.is_some_and(|to| {
            !self.links.contains_key(&(from, to)) || (self.feedback && !self.links.contains_key(&(to, from)))
        });
        if let Some(to) = to.filter(|_| fails && self.feedback) {
            self.schedule(HOP_TIME, from, Pending::Fail { to, payload: payload.clone() });
        }
        if let Some((to, left)) = to.zip(self.lost_acks.get_mut(&from)).filter(|(_, left)| **left > 0) {
            *left -= 1;
            self.schedule(5 * HOP_TIME, from, Pending::Fail { to, payload: payload.clone() });
        }
        // The acknowledgement is a sample of the receiver's signal.
        if let Some(to) = to.filter(|_| !fails && self.feedback && self.routers[&from].needs().signal) {
            self.schedule(
                HOP_TIME,
                from,
                Pending::Acknowledge { by: to, is_data: matches!(payload, Payload::Data(_)) },
            );
        }
        let hearers: Vec<char> =
            self.links.keys().filter(|link| link.0 == from && !fails).map(|link| link.1).collect();
        for hearer in hearers {
            let overheard = to.is_some_and(|to| to != hearer);
            let is_control = matches!(payload, Payload::Control(_));
            let copies = if is_control {
                usize::from(self.random.f64() >= self.loss) + usize::from(self.random.f64() < self.loss)
            } else {
                1
            };
            for _ in 0..if overheard && !self.feedback { 0 } else { copies } {
                let late = if is_control {
                    self.reordering.mul_f64(self.random.f64().powi(4))
                } else {
                    Duration::ZERO
                };
                self.schedule(
                    HOP_TIME + late,
                    hearer,
                    Pending::Arrive { from, payload: payload.clone(), overheard },
                );
            }
        }
    }

    fn schedule(&mut self, delay: Duration, node: char, event: Pending) {
        self.scheduled += 1;
        self.pending.insert((self.now + delay, self.scheduled), (node, event));
    }

    pub fn route(&self, node: char, destination: char) -> Option<RouteInfo> {
        self.routers[&node]
            .routes(self.now)
            .into_iter()
            .find(|route| route.destination == address(destination))
    }

    pub fn label(&self, node: char, destination: char) -> Option<Label> {
        self.route(node, destination)?.label
    }

    /// In alphabetical order.
    pub fn next_hops(&self, node: char, destination: char) -> String {
        let hops = self.route(node, destination).into_iter().flat_map(|route| route.next_hops);
        hops.map(|hop| name(hop.neighbour.address)).collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub fn router(&self, node: char) -> &Router {
        &self.routers[&node]
    }

    /// The trace's lines that contain this text.
    pub fn lines(&self, text: &str) -> Vec<&str> {
        self.trace.iter().map(String::as_str).filter(|line| line.contains(text)).collect()
    }

    pub fn count(&self, text: &str) -> usize {
        self.lines(text).len()
    }

    /// The trace without the lines that contain any of these.
    pub fn text_without(&self, noise: &[&str]) -> String {
        let lines = self.trace.iter().filter(|line| !noise.iter().any(|word| line.contains(word)));
        lines.cloned().collect::<Vec<_>>().join("\n")
    }

    pub fn text(&self) -> String {
        self.trace.join("\n")
    }
}

fn with_node_names(fields: &str) -> String {
    let mut parts = fields.split("10.0.0.");
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let digits = part.chars().take_while(char::is_ascii_digit).count();
        text.push(part[..digits].parse::<u8>().unwrap() as char);
        text += &part[digits..];
    }
    text
}
