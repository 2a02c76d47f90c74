//! Traces of format 1. They list no nodes and no flows, and a router's lines name a packet only as IP does.

use std::collections::{BTreeSet, HashMap};
use std::net::Ipv4Addr;

use super::addresses::{address_of, node_at};
use super::line::{EventKind, Fact, Heading, IpName, Line, NodeId, PacketName, State};
use super::story::{Trace, check_order};

const IP_IDS: usize = 1 << 16;

pub fn check(line: &Line, before: Option<&Line>) -> Result<(), String> {
    if matches!(
        line.fact,
        Fact::Begin(_) | Fact::Node(..) | Fact::Flow { .. } | Fact::Receive(..) | Fact::End
    ) {
        return Err("the trace does not start with its `begin` line".to_owned());
    }
    check_order(before.map_or(0, |before| before.time), line.time)
}

/// From a delivery, or else from what the source's router did in the instant of a sending.
fn find_destinations(lines: &[Line]) -> HashMap<u32, Ipv4Addr> {
    let mut destinations = HashMap::new();
    for (line, next) in lines.iter().zip(lines.iter().skip(1).map(Some).chain([None])) {
        let next =
            next.filter(|next| (next.time, next.node) == (line.time, line.node)).map(|next| &next.fact);
        match (&line.fact, next) {
            (Fact::Deliver(packet, _), _) => drop(destinations.insert(packet.flow, address_of(line.node))),
            (
                Fact::Send(packet),
                Some(
                    &Fact::Forward { ip: IpName { destination, .. }, .. }
                    | &Fact::Drop { ip: IpName { destination, .. }, .. }
                    | &Fact::Routing(EventKind::Discovery, destination),
                ),
            ) => drop(destinations.entry(packet.flow).or_insert(destination)),
            _ => {}
        }
    }
    destinations
}

fn nodes_named(line: &Line) -> [Option<NodeId>; 3] {
    match line.fact {
        Fact::Forward { ip, via, .. } => [Some(line.node), node_at(via), node_at(ip.destination)],
        Fact::Routing(_, other) => [Some(line.node), node_at(other), None],
        _ => [Some(line.node), None, None],
    }
}

pub fn read(lines: Vec<Line>) -> Result<Trace, String> {
    let mut trace = Trace::new(Heading::default());
    trace.logs_arrivals = false;
    for node in lines.iter().flat_map(nodes_named).flatten().collect::<BTreeSet<_>>() {
        trace.take(Line { time: 0, node, fact: Fact::Node(vec![address_of(node)], None) })?;
    }
    let destinations = find_destinations(&lines);
    // IP counts the packets between two addresses from 0. An absent node hands it none.
    let mut sent: HashMap<(Ipv4Addr, Ipv4Addr), Vec<PacketName>> = HashMap::new();
    let (mut flows, mut absent) = (BTreeSet::new(), BTreeSet::new());
    for mut line in lines {
        match &mut line.fact {
            Fact::Becomes(State::Off) => drop(absent.insert(line.node)),
            Fact::Becomes(State::On) => drop(absent.remove(&line.node)),
            &mut Fact::Send(packet) => {
                let destination = destinations.get(&packet.flow).copied();
                if flows.insert(packet.flow) {
                    trace.take(Line {
                        fact: Fact::Flow { flow: packet.flow, destination, ports: None, class: None },
                        ..line
                    })?;
                }
                if let Some(destination) = destination.filter(|_| !absent.contains(&line.node)) {
                    sent.entry((address_of(line.node), destination)).or_default().push(packet);
                }
            }
            Fact::Forward { packet, ip, .. } | Fact::Drop { packet, ip } => {
                let from_id =
                    sent.get(&(ip.source, ip.destination)).and_then(|sent| sent.get(ip.id.into()..));
                *packet = from_id.and_then(|sent| sent.iter().step_by(IP_IDS).next_back().copied());
            }
            _ => {}
        }
        trace.take(line)?;
    }
    Ok(trace)
}
