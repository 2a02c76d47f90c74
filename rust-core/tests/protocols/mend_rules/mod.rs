//! mend's finer rules, on one router `n` whose neighbours are scripted. The destination is `d`.

mod choice;
mod discovery;
mod load;
mod repeats;
mod watchdog;

use std::time::Duration;

use routemend_core::Time;
use routemend_core::link::{Power, Rate};
use routemend_core::parts::codec;
use routemend_core::protocols::mend::wire::{
    Complaint, Cost, Estimate, Manner, Mark, MendMessage, Offer, Search, SearchId, Stamp, Standing, Wait,
    parse_with_power, with_power,
};
use routemend_core::router::{
    Arrival, DropReason, Facts, Frame, Input, Interface, Message, Neighbour, Output, Packet, Parameters,
    Received, Recipient, Router,
};
use routemend_core::testing::{address, label, name};

const STRONG: f32 = 20.0;
/// The neighbour on the second interface.
const FAR_SIDE: char = 'w';

fn neighbour(node: char) -> Neighbour {
    Neighbour { address: address(node), interface: if node == FAR_SIDE { 2 } else { 1 } }
}

fn frame(from: char, margin: f32) -> Frame {
    Frame { interface: neighbour(from).interface, sender: Some(address(from)), signal_dbm: Some(margin) }
}

fn standing(rank: u16, cost: f32) -> Standing {
    Standing { label: label(1, rank), cost: Cost::new(cost) }
}

fn hello(standing: Standing) -> Offer {
    Offer { destination: address('d'), standing, to: None, search: None }
}

fn search(origin: char, cost: f32, manner: Manner) -> MendMessage {
    let id = SearchId { origin: address(origin), serial: 1 };
    let (destination, cost) = (address('d'), Cost::new(cost));
    MendMessage::Search(Search { id, destination, bound: None, cost, hops_left: 9, manner })
}

fn packet(id: u16) -> Packet {
    let (source, destination, header) = (address('s'), address('d'), Default::default());
    Packet { handle: id.into(), source, destination, id, protocol: 17, fragment_offset: 0, tos: 0, header }
}

fn stamped(id: u16, from: char, standing: Standing, wait: f32, mark: Mark) -> Packet {
    let stamp = Stamp { sender: address(from), standing, wait: Wait::new(wait), mark };
    Packet { header: codec::encode(&stamp), ..packet(id) }
}

struct Lone {
    router: Router,
    own: char,
    now: Time,
    forwarded: Vec<(Packet, char)>,
    dropped: Vec<DropReason>,
    /// With the receiver of a unicast.
    said: Vec<(MendMessage, Option<char>)>,
    complaints: String,
}

impl Lone {
    fn new(own: char) -> Self {
        let router = Router::new(&"mend".parse().unwrap(), &Parameters::default(), 1);
        let now = Time::from_secs(100);
        let mut lone = Self {
            router,
            own,
            now,
            forwarded: vec![],
            dropped: vec![],
            said: vec![],
            complaints: String::new(),
        };
        lone.bring_up(1);
        lone
    }

    fn bring_up(&mut self, index: u32) {
        let (address, threshold_dbm) = (address(self.own), Some(0.0));
        self.input(Input::InterfaceUp(Interface {
            index,
            address,
            aliases: vec![],
            feedback: true,
            threshold_dbm,
        }));
    }

    fn input(&mut self, input: Input) {
        self.router.handle(self.now, input);
        while let Some(output) = self.router.poll() {
            match output {
                Output::Forward(packet, to) => self.forwarded.push((packet, name(to.address))),
                Output::Drop(_, reason) => self.dropped.push(reason),
                Output::Send(message, recipient) => {
                    let to = if let Recipient::One(to) = recipient { Some(name(to.address)) } else { None };
                    match Complaint::parse(&message.bytes).unwrap() {
                        Some(complaint) => self.complaints.push(name(complaint.relay)),
                        None => self
                            .said
                            .push((parse_with_power(&message.bytes, MendMessage::parse).unwrap().0, to)),
                    }
                }
                _ => {}
            }
        }
    }

    fn run(&mut self, seconds: f32) {
        let end = self.now + Duration::from_secs_f32(seconds);
        while let Some(due) = self.router.deadline().filter(|&due| due <= end) {
            self.now = self.now.max(due);
            self.input(Input::Wake);
        }
        self.now = end;
    }

    fn hear(&mut self, from: char, margin: f32, message: MendMessage) {
        self.hear_bytes(from, margin, &message.message());
    }

    fn hear_bytes(&mut self, from: char, margin: f32, message: &Message) {
        self.input(Input::Control(Received {
            from: neighbour(from),
            is_identified: true,
            port: message.port,
            ttl: message.ttl,
            signal_dbm: Some(margin),
            bytes: &message.bytes,
        }));
    }

    /// A strong neighbour states its cost.
    fn meet(&mut self, from: char, cost: f32) {
        self.hear(from, STRONG, MendMessage::Offer(hello(standing(256, cost))));
    }

    fn receive(&mut self, packet: Packet) {
        self.input(Input::Data(packet, Arrival::Received(frame('s', STRONG))));
    }

    /// Where a new packet goes at once. The neighbour is heard to pass it on.
    fn next_hop(&mut self) -> Option<char> {
        let next_hop = self.entrust()?;
        self.input(Input::Overheard(packet(0), Frame { signal_dbm: None, ..frame(next_hop, 0.0) }));
        Some(next_hop)
    }

    fn entrust(&mut self) -> Option<char> {
        let before = self.forwarded.len();
        self.receive(packet(1000 + before as u16));
        self.forwarded.get(before).map(|&(_, to)| to)
    }

    fn fail(&mut self, to: char, packet: Option<Packet>) {
        self.input(Input::UnicastFailed(neighbour(to), packet));
    }

    fn report_backlog(&mut self, frames: u32) {
        self.input(Input::Backlog { interface: 1, frames });
    }

    fn count(&self, kind: &str) -> usize {
        self.said.iter().filter(|(message, _)| message.message().kind.name == kind).count()
    }

    fn forwarded_ids(&self) -> Vec<u16> {
        self.forwarded.iter().map(|(packet, _)| packet.id).collect()
    }
}

/// A packet takes five times as long at the first as at the second, which needs 10 dB more.
fn two_rates() -> Input<'static> {
    let rate = |bits_per_second, needed_dbm| Rate { bits_per_second, needed_dbm, overhead: Duration::ZERO };
    Input::Rates { interface: 1, rates: vec![rate(6e6, 0.0), rate(30e6, 10.0)] }
}
