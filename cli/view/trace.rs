//! What a trace tells: the nodes' courses, each packet's hops and fate, and what befell the routes.

use std::collections::{BTreeMap, HashMap};
use std::net::Ipv4Addr;

use super::line::{Course, Fact, Heading, Line, Loss, Nanoseconds, NodeId, PacketName, State};
use super::routes::Routes;

const MAX_NODES: usize = 100_000;
const MAX_FLOWS: usize = 100_000;
/// An arrival is matched among this many hops, which is more than a TTL allows.
const RECENT_HOPS: usize = 256;

#[derive(Default)]
pub struct Node {
    pub courses: Vec<(Nanoseconds, Course)>,
    pub states: Vec<(Nanoseconds, State)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Flow {
    pub source: NodeId,
    pub destination: Option<NodeId>,
    pub ports: Option<Box<str>>,
}

#[derive(Clone, Copy)]
pub struct Hop {
    pub from: NodeId,
    /// ns-3's own protocols do not tell it until the packet arrives.
    pub to: Option<NodeId>,
    pub left: Nanoseconds,
    pub arrived: Option<Nanoseconds>,
}

pub enum Fate {
    Unknown,
    Delivered,
    Lost(NodeId, Box<Loss>),
    InFlight(NodeId),
}

pub struct Packet {
    pub name: PacketName,
    pub sent: Nanoseconds,
    /// Until it has a fate, when it was last heard of.
    pub ended: Nanoseconds,
    pub fate: Fate,
    pub hops: Vec<Hop>,
}

#[derive(Default)]
pub struct Trace {
    pub heading: Heading,
    pub nodes: BTreeMap<NodeId, Node>,
    pub flows: BTreeMap<u32, Flow>,
    /// In the order of sending.
    pub packets: Vec<Packet>,
    pub routes: Routes,
    /// Each sending of a search's message.
    pub relays: Vec<(Nanoseconds, NodeId)>,
    pub control: u64,
    pub end: Nanoseconds,
    pub has_ended: bool,
    /// Without `receive` lines, a packet has arrived where the next thing happens to it.
    pub logs_arrivals: bool,
    owners: HashMap<Ipv4Addr, NodeId>,
    places: HashMap<PacketName, usize>,
}

pub fn check_order(before: Nanoseconds, time: Nanoseconds) -> Result<(), String> {
    if time < before { Err("the time goes back; a trace is in the order of time".to_owned()) } else { Ok(()) }
}

impl Packet {
    /// Completes the hop that brought it here. Returns that hop, unless a router had already told where it led.
    fn arrive(&mut self, node: NodeId, time: Nanoseconds, source: NodeId) -> Option<Hop> {
        let open =
            |hop: &&mut Hop| hop.arrived.is_none() && hop.from != node && hop.to.is_none_or(|to| to == node);
        if let Some(hop) = self.hops.iter_mut().rev().take(RECENT_HOPS).find(open) {
            hop.arrived = Some(time);
            return hop.to.replace(node).is_none().then_some(*hop);
        }
        // The oracle tells nothing, and a MAC may repeat a frame that has arrived.
        let (from, left) = match self.hops.last() {
            Some(&Hop { to: Some(to), arrived: Some(arrived), .. }) => (to, arrived),
            Some(hop) => (hop.from, hop.left),
            None => (source, self.sent),
        };
        let hop = Hop { from, to: Some(node), left, arrived: Some(time) };
        (from != node).then(|| self.hops.push(hop)).map(|()| hop)
    }
}

impl Trace {
    pub fn new(heading: Heading) -> Self {
        Self { heading, logs_arrivals: true, ..Self::default() }
    }

    pub fn take(&mut self, Line { time, node, fact }: Line) -> Result<(), String> {
        check_order(self.end, time)?;
        if self.has_ended || matches!(fact, Fact::Begin(_)) {
            return Err("a second trace begins here; give each in a file of its own".to_owned());
        }
        self.end = time;
        match fact {
            Fact::Node(addresses, course) => {
                self.owners.extend(addresses.into_iter().map(|address| (address, node)));
                self.node(node)?.courses.extend(course.map(|course| (time, *course)));
            }
            Fact::Move(course) => self.node(node)?.courses.push((time, *course)),
            Fact::Becomes(state) => self.node(node)?.states.push((time, state)),
            Fact::Flow { flow, destination, ports } => {
                let destination = destination.and_then(|address| self.owners.get(&address).copied());
                self.flows.insert(flow, Flow { source: node, destination, ports });
                if self.flows.len() > MAX_FLOWS {
                    return Err(format!("the limit is {MAX_FLOWS} flows"));
                }
            }
            Fact::Send(name) => self.send(name, time)?,
            Fact::Forward { packet, ip, via } => {
                let [via, destination] =
                    [via, ip.destination].map(|address| self.owners.get(&address).copied());
                self.routes.note_use(time, node, via, destination);
                packet.into_iter().for_each(|name| self.leave(name, node, via, time));
            }
            Fact::Transmit(name) => self.leave(name, node, None, time),
            Fact::Drop { packet, .. } => {
                packet.into_iter().for_each(|name| self.infer_arrival(name, node, time))
            }
            Fact::Receive(name) => self.arrive(name, node, time),
            Fact::Deliver(name) => {
                self.infer_arrival(name, node, time);
                self.close(name, Fate::Delivered, Some(time))?;
            }
            Fact::Lost(name, loss) => {
                let at = loss.at.map(|at| at.min(time));
                self.close(name, Fate::Lost(node, loss), at)?;
            }
            Fact::InFlight(name) => self.close(name, Fate::InFlight(node), Some(time))?,
            Fact::Control { is_search } => {
                self.control += 1;
                self.relays.extend(is_search.then_some((time, node)));
            }
            Fact::Routing(kind, other) => {
                self.routes.note_event(time, node, kind, self.owners.get(&other).copied())
            }
            Fact::End => self.has_ended = true,
            Fact::Begin(_) | Fact::Other => {}
        }
        Ok(())
    }

    fn node(&mut self, id: NodeId) -> Result<&mut Node, String> {
        if self.nodes.len() >= MAX_NODES && !self.nodes.contains_key(&id) {
            return Err(format!("the limit is {MAX_NODES} nodes"));
        }
        Ok(self.nodes.entry(id).or_default())
    }

    fn send(&mut self, name: PacketName, sent: Nanoseconds) -> Result<(), String> {
        if !self.flows.contains_key(&name.flow) {
            return Err(format!("no `flow` line has introduced flow {}", name.flow));
        }
        if self.places.insert(name, self.packets.len()).is_some() {
            return Err(format!("packet {} of flow {} is sent twice", name.seq, name.flow));
        }
        self.packets.push(Packet { name, sent, ended: sent, fate: Fate::Unknown, hops: Vec::new() });
        Ok(())
    }

    /// Copies may still travel when a packet has met its fate.
    fn open_packet(&mut self, name: PacketName, time: Nanoseconds) -> Option<&mut Packet> {
        let packet = &mut self.packets[*self.places.get(&name)?];
        packet.ended = time;
        Some(packet)
    }

    fn close(&mut self, name: PacketName, fate: Fate, at: Option<Nanoseconds>) -> Result<(), String> {
        let unsent =
            || format!("packet {} of flow {} is not under way; are lines missing?", name.seq, name.flow);
        let packet = &mut self.packets[self.places.remove(&name).ok_or_else(unsent)?];
        packet.ended = at.unwrap_or(packet.ended).max(packet.sent);
        packet.fate = fate;
        Ok(())
    }

    fn leave(&mut self, name: PacketName, from: NodeId, to: Option<NodeId>, left: Nanoseconds) {
        self.infer_arrival(name, from, left);
        let Some(packet) = self.open_packet(name, left) else { return };
        match packet.hops.last() {
            // Another fragment, or in a script with mixed routing the line that repeats a `forward`.
            Some(last)
                if (last.from, last.left) == (from, left) && to.is_none_or(|to| last.to == Some(to)) => {}
            _ => {
                packet.hops.push(Hop { from, to, left, arrived: None });
                let destination = self.flows[&name.flow].destination;
                to.into_iter().for_each(|to| self.routes.note_choice(left, from, name, to, destination));
            }
        }
    }

    fn infer_arrival(&mut self, name: PacketName, node: NodeId, time: Nanoseconds) {
        if self.logs_arrivals {
            return;
        }
        let recent = self.open_packet(name, time).into_iter().flat_map(|packet| packet.hops.iter_mut().rev());
        if let Some(hop) = recent.take(RECENT_HOPS).find(|hop| hop.to == Some(node)) {
            hop.arrived.get_or_insert(time);
        }
    }

    fn arrive(&mut self, name: PacketName, node: NodeId, time: Nanoseconds) {
        let Some(&Flow { source, .. }) = self.flows.get(&name.flow) else { return };
        if let Some(hop) = self.open_packet(name, time).and_then(|packet| packet.arrive(node, time, source)) {
            self.routes.note_crossing(time, hop.from, name, node);
        }
    }
}
