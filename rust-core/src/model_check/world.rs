//! A few routers, their links, and the frames between them.

use std::hash::{Hash, Hasher};
use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use super::node::Node;
use crate::Time;
use crate::register::Variant;
use crate::router::{
    Arrival, Frame, Input, Interface, Message, Neighbour, Output, Packet, Received, Recipient, TableKind,
};

/// All data goes to this node.
const DESTINATION: usize = 0;
const PACKET_INTERVAL: Duration = Duration::from_millis(250);
/// IRA's reactive service. Other protocols ignore it.
const TOS: u8 = 0x04;

/// Fading is weak and falling, so that the schemes which read signal power act.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Link {
    Cut,
    Fading,
    Strong,
}

#[derive(Clone, Debug, PartialEq)]
enum Load {
    Control(Message),
    Data(Packet),
    Failure(Option<Packet>),
}

#[derive(Clone, Debug, PartialEq)]
struct Flight {
    from: usize,
    to: usize,
    load: Load,
}

impl Hash for Flight {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let content = match &self.load {
            Load::Control(message) => (0, message.ttl.into(), Some(&message.bytes)),
            Load::Data(packet) => (1, packet.handle, Some(&packet.header)),
            Load::Failure(packet) => (2, packet.as_ref().map_or(0, |packet| packet.handle), None),
        };
        (self.from, self.to, content).hash(hasher);
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// The oldest frame arrives; with none, time moves to the next deadline or packet. All others are faults.
    Proceed,
    Lose,
    /// The oldest frame arrives, and a copy is put aside.
    Repeat,
    PutAside,
    /// A frame that was put aside arrives, however late. This belongs to the fault that put it there.
    Release(usize),
    Change(usize, usize, Link),
    /// The node sends a packet of its own.
    Send(usize),
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub struct World {
    pub now: Time,
    pub faults: u32,
    nodes: Vec<Arc<Node>>,
    links: [[Link; 4]; 4],
    flights: Vec<Flight>,
    aside: Vec<Flight>,
    /// Of the last node's flow.
    next_packet: Time,
    packets: u16,
}

fn neighbour(node: usize) -> Neighbour {
    Neighbour { address: Ipv4Addr::new(10, 0, 0, node as u8 + 1), interface: 1 }
}

fn index(neighbour: Neighbour) -> usize {
    usize::from(neighbour.address.octets()[3]) - 1
}

impl World {
    pub fn new(spec: &Variant, seed: u64, links: &[(usize, usize)], first_packet: Time) -> Self {
        let count = links.iter().map(|&(a, b)| a.max(b) + 1).max().unwrap();
        let mut world = Self {
            now: Time::ZERO,
            faults: 0,
            nodes: (0..count).map(|node| Node::new(spec, 4 * seed + node as u64)).collect(),
            links: [[Link::Cut; 4]; 4],
            flights: Vec::new(),
            aside: Vec::new(),
            next_packet: first_packet,
            packets: 0,
        };
        links.iter().for_each(|&(a, b)| world.set_link(a, b, Link::Strong));
        for node in 0..count {
            let address = neighbour(node).address;
            let interface = Interface {
                index: 1,
                address,
                aliases: Vec::new(),
                feedback: true,
                threshold_dbm: Some(0.0),
            };
            world.input(node, Input::InterfaceUp(interface));
        }
        world
    }

    fn set_link(&mut self, a: usize, b: usize, link: Link) {
        (self.links[a][b], self.links[b][a]) = (link, link);
    }

    /// Links change and packets start between exchanges; a late frame still meets them.
    pub fn actions(&self, may_fault: bool, actions: &mut Vec<Action>) {
        actions.push(Action::Proceed);
        if self.flights.is_empty() {
            actions.extend((0..self.aside.len()).map(Action::Release));
        }
        match self.flights.first().map(|flight| &flight.load) {
            _ if !may_fault => {}
            Some(Load::Control(_)) => actions.extend([Action::Lose, Action::Repeat, Action::PutAside]),
            Some(_) => actions.push(Action::PutAside),
            None => {
                for (a, b) in (1..self.nodes.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                    let changes = match self.links[a][b] {
                        Link::Cut => &[Link::Strong][..],
                        Link::Fading => &[Link::Cut],
                        Link::Strong => &[Link::Cut, Link::Fading],
                    };
                    actions.extend(changes.iter().map(|&link| Action::Change(a, b, link)));
                }
                actions.extend((1..self.nodes.len() - 1).map(Action::Send));
            }
        }
    }

    pub fn apply(&mut self, action: Action) {
        self.faults += u32::from(!matches!(action, Action::Proceed | Action::Release(_)));
        match action {
            Action::Proceed if self.flights.is_empty() => self.advance(),
            Action::Proceed | Action::Lose | Action::Repeat | Action::PutAside => {
                let flight = self.flights.remove(0);
                if matches!(action, Action::Repeat | Action::PutAside) {
                    self.aside.push(flight.clone());
                }
                if matches!(action, Action::Proceed | Action::Repeat) {
                    self.land(flight);
                }
            }
            Action::Release(position) => {
                let flight = self.aside.remove(position);
                self.land(flight);
            }
            Action::Change(a, b, link) => self.set_link(a, b, link),
            Action::Send(node) => self.send(node),
        }
    }

    fn advance(&mut self) {
        let wake =
            self.nodes.iter().enumerate().filter_map(|(node, state)| Some((state.deadline?, node))).min();
        if let Some((time, node)) = wake.filter(|&(time, _)| time < self.next_packet) {
            self.now = self.now.max(time);
            return self.input(node, Input::Wake);
        }
        (self.now, self.next_packet) = (self.next_packet, self.next_packet + PACKET_INTERVAL);
        self.send(self.nodes.len() - 1);
    }

    fn send(&mut self, node: usize) {
        self.packets += 1;
        let packet = Packet {
            handle: self.packets.into(),
            source: neighbour(node).address,
            destination: neighbour(DESTINATION).address,
            id: self.packets,
            protocol: 17,
            fragment_offset: 0,
            tos: TOS,
            header: Default::default(),
        };
        self.input(node, Input::Data(packet, Arrival::Local));
    }

    fn frame(&self, from: usize, to: usize) -> Frame {
        let margin =
            if self.links[from][to] == Link::Strong { 20.0 } else { 2.0 / self.now.as_secs_f32().max(1.0) };
        Frame { interface: 1, sender: Some(neighbour(from).address), signal_dbm: Some(margin) }
    }

    fn land(&mut self, Flight { from, to, load }: Flight) {
        let frame = self.frame(from, to);
        match load {
            Load::Failure(packet) => self.input(to, Input::UnicastFailed(neighbour(from), packet)),
            Load::Control(Message { port, ttl, bytes, .. }) => {
                let Frame { signal_dbm, .. } = frame;
                self.input(
                    to,
                    Input::Control(Received {
                        from: neighbour(from),
                        is_identified: true,
                        port,
                        ttl,
                        signal_dbm,
                        bytes: &bytes,
                    }),
                );
            }
            Load::Data(packet) => {
                for other in 0..self.nodes.len() {
                    if self.links[from][other] != Link::Cut && other != to {
                        self.input(other, Input::Signal(self.frame(from, other)));
                        self.input(other, Input::Overheard(packet.clone(), self.frame(from, other)));
                    }
                }
                self.input(from, Input::Signal(self.frame(to, from)));
                self.input(to, Input::Signal(frame));
                let is_home = to == DESTINATION && packet.header.is_empty();
                self.input(
                    to,
                    if is_home {
                        Input::Delivered(packet, frame)
                    } else {
                        Input::Data(packet, Arrival::Received(frame))
                    },
                );
            }
        }
    }

    fn input(&mut self, node: usize, input: Input) {
        let state = self.nodes[node].after(self.now, input);
        self.nodes[node] = state.clone();
        for output in &state.outputs {
            match output.clone() {
                Output::Forward(packet, to) => self.unicast(node, index(to), Load::Data(packet)),
                Output::Send(message, Recipient::One(to)) => {
                    self.unicast(node, index(to), Load::Control(message))
                }
                Output::Send(message, Recipient::All(_)) => {
                    let hearers = (0..self.nodes.len()).filter(|&to| self.links[node][to] != Link::Cut);
                    self.flights.extend(hearers.map(|to| Flight {
                        from: node,
                        to,
                        load: Load::Control(message.clone()),
                    }));
                }
                Output::Deliver(mut packet) => {
                    packet.header.clear();
                    self.input(
                        node,
                        Input::Delivered(packet, Frame { interface: 1, sender: None, signal_dbm: None }),
                    );
                }
                _ => {}
            }
        }
    }

    fn unicast(&mut self, from: usize, to: usize, load: Load) {
        self.flights.push(match (self.links[from][to], load) {
            (Link::Cut, Load::Data(packet)) => {
                Flight { from: to, to: from, load: Load::Failure(Some(packet)) }
            }
            (Link::Cut, _) => Flight { from: to, to: from, load: Load::Failure(None) },
            (_, load) => Flight { from, to, load },
        });
    }

    fn next_hops(&self, node: usize, table: &str, destination: Ipv4Addr) -> impl Iterator<Item = usize> {
        let routes = self.nodes[node]
            .routes
            .iter()
            .filter(move |route| (route.table, route.destination) == (table, destination));
        let hops = routes
            .flat_map(|route| &route.next_hops)
            .filter(|hop| hop.expires.is_none_or(|end| self.now < end));
        hops.filter(move |hop| hop.neighbour.address != destination).map(|hop| index(hop.neighbour))
    }

    /// Towards any destination, in any table but that of source routes.
    pub fn has_loop(&self) -> bool {
        let mut routes = self
            .nodes
            .iter()
            .enumerate()
            .flat_map(|(node, state)| state.routes.iter().map(move |route| (node, route)));
        routes.any(|(node, route)| {
            TableKind::of(route.table) == TableKind::HopByHop
                && self.has_walk(node, route.table, route.destination, self.nodes.len())
        })
    }

    /// A walk of as many hops as there are nodes must repeat one.
    fn has_walk(&self, node: usize, table: &str, destination: Ipv4Addr, hops: usize) -> bool {
        hops == 0
            || self
                .next_hops(node, table, destination)
                .any(|next| self.has_walk(next, table, destination, hops - 1))
    }

    pub fn has_route_of_several_hops(&self) -> bool {
        self.has_walk(self.nodes.len() - 1, "", neighbour(DESTINATION).address, 1)
    }
}
