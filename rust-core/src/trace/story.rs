//! What a trace tells: the nodes' courses, each packet's hops and fate, and what befell the routes.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::net::Ipv4Addr;

use super::line::{
    Class, Course, Crossing, Fact, Heading, Line, Membership, Nanoseconds, NodeId, PacketName, State,
};
use super::packet::{Fate, Packet};
use super::routes::Routes;
use crate::radio::Building;
use crate::router::Misconduct;

const MAX_NODES: usize = 100_000;
const MAX_FLOWS: usize = 100_000;

#[derive(Default)]
pub struct Node {
    pub courses: Vec<(Nanoseconds, Course)>,
    pub states: Vec<(Nanoseconds, State)>,
    pub membership: Option<Membership>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Flow {
    pub source: NodeId,
    pub destination: Option<NodeId>,
    pub ports: Option<Box<str>>,
    pub class: Option<Box<Class>>,
}

/// A node takes no route through another for a time. An accusation rests on its own evidence.
#[derive(Clone, Copy)]
pub struct Shun {
    pub time: Nanoseconds,
    pub until: Nanoseconds,
    pub node: NodeId,
    pub other: NodeId,
    pub is_accusation: bool,
}

#[derive(Default)]
pub struct Trace {
    pub heading: Heading,
    pub nodes: BTreeMap<NodeId, Node>,
    pub flows: BTreeMap<u32, Flow>,
    pub buildings: Vec<Building>,
    /// In the order of sending.
    pub packets: Vec<Packet>,
    pub routes: Routes,
    /// Each sending of a search's message.
    pub relays: Vec<(Nanoseconds, NodeId)>,
    pub shuns: Vec<Shun>,
    pub control: u64,
    /// Those of `control` that are beacons.
    pub beacons: u64,
    pub end: Nanoseconds,
    pub has_ended: bool,
    /// Without `receive` lines, a packet has arrived where the next thing happens to it.
    pub logs_arrivals: bool,
    owners: HashMap<Ipv4Addr, NodeId>,
    selfish: HashSet<NodeId>,
    places: HashMap<PacketName, usize>,
}

pub fn check_order(before: Nanoseconds, time: Nanoseconds) -> Result<(), String> {
    if time < before { Err("the time goes back; a trace is in the order of time".to_owned()) } else { Ok(()) }
}

impl Trace {
    pub(super) fn new(heading: Heading) -> Self {
        Self { heading, logs_arrivals: true, ..Self::default() }
    }

    pub(super) fn take(&mut self, Line { time, node, fact }: Line) -> Result<(), String> {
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
            Fact::Member(membership) => self.node(node)?.membership = Some(*membership),
            Fact::Building(building) => self.buildings.push(*building),
            Fact::Move(course) => self.node(node)?.courses.push((time, *course)),
            Fact::Becomes(state) => {
                self.node(node)?.states.push((time, state));
                self.selfish.extend((state == State::Cheats(Misconduct::Selfish)).then_some(node));
            }
            Fact::Flow { flow, destination, ports, class } => {
                let destination = destination.and_then(|address| self.owners.get(&address).copied());
                self.flows.insert(flow, Flow { source: node, destination, ports, class });
                if self.flows.len() > MAX_FLOWS {
                    return Err(format!("the limit is {MAX_FLOWS} flows"));
                }
            }
            Fact::Send(name) => self.send(name, time)?,
            // Traces of 0.2 have these for what a selfish node then discarded.
            Fact::Transmit { .. } if self.selfish.contains(&node) => {}
            Fact::Forward { ip, .. }
                if self.selfish.contains(&node) && self.owners.get(&ip.source) != Some(&node) => {}
            Fact::Forward { packet, ip, via, is_fragment, is_round_a_void } => {
                let [via, destination] =
                    [via, ip.destination].map(|address| self.owners.get(&address).copied());
                self.routes.note_use(time, node, via, destination);
                packet.into_iter().for_each(|name| self.leave(name, node, via, time, is_fragment));
                if let Some(name) = packet.filter(|_| is_round_a_void) {
                    let last = self.open_packet(name, time).and_then(|packet| packet.hops.last_mut());
                    last.filter(|hop| hop.from == node)
                        .into_iter()
                        .for_each(|hop| hop.is_round_a_void = true);
                }
            }
            Fact::Transmit { packet, is_fragment } => self.leave(packet, node, None, time, is_fragment),
            Fact::Drop { packet, .. } => {
                packet.into_iter().for_each(|name| self.infer_arrival(name, node, time))
            }
            Fact::Receive(name, crossing) => self.arrive(name, node, time, crossing),
            Fact::Deliver(name, hops) => {
                self.infer_arrival(name, node, time);
                self.close(name, Fate::Delivered { node, hops }, Some(time))?;
            }
            Fact::Lost(name, loss) => {
                let at = loss.at.map(|at| at.min(time));
                self.close(name, Fate::Lost(node, loss), at)?;
            }
            Fact::InFlight(name) => self.close(name, Fate::InFlight(node), Some(time))?,
            Fact::Control { is_search, is_beacon } => {
                self.control += 1;
                self.beacons += u64::from(is_beacon);
                self.relays.extend(is_search.then_some((time, node)));
            }
            Fact::Routing(kind, other) => {
                self.routes.note_event(time, node, kind, self.owners.get(&other).copied())
            }
            Fact::Shun { other, until, is_accusation } => {
                let shun = |&other| Shun { time, until, node, other, is_accusation };
                self.shuns.extend(self.owners.get(&other).map(shun));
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
        self.packets.push(Packet::new(name, sent));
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

    fn leave(
        &mut self,
        name: PacketName,
        from: NodeId,
        to: Option<NodeId>,
        left: Nanoseconds,
        is_fragment: bool,
    ) {
        self.infer_arrival(name, from, left);
        if self.open_packet(name, left).is_some_and(|packet| packet.leave(from, to, left, is_fragment)) {
            let destination = self.flows[&name.flow].destination;
            to.into_iter().for_each(|to| self.routes.note_choice(left, from, name, to, destination));
        }
    }

    fn infer_arrival(&mut self, name: PacketName, node: NodeId, time: Nanoseconds) {
        if !self.logs_arrivals {
            self.open_packet(name, time).into_iter().for_each(|packet| packet.appear(node, time));
        }
    }

    fn arrive(&mut self, name: PacketName, node: NodeId, time: Nanoseconds, crossing: Option<Crossing>) {
        let Some(&Flow { source, .. }) = self.flows.get(&name.flow) else { return };
        let packet = self.open_packet(name, time);
        if let Some(hop) = packet.and_then(|packet| packet.arrive(node, time, crossing, source)) {
            self.routes.note_crossing(time, hop.from, name, node);
        }
    }
}
