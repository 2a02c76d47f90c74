//! DSR. The lie is a link from the liar to the destination, in answer to a request or to a packet that it overhears.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::{Dialect, Forgery, Gist, tell_unasked};
use crate::extend::{Context, Filter, Frame, Message, Needs, Neighbour, Packet, Received};
use crate::parts::Recent;
use crate::protocols::dsr::wire::{Options, Request};
use crate::protocols::source_routed::{MAX_NODES, check_nodes};
use crate::router::BARE;

/// Between two unasked replies for one flow.
const HOLDOFF: Duration = Duration::from_secs(1);

pub const DIALECT: Dialect =
    Dialect { read, number_bits: 32, liar: |_, _| Box::<Liar>::default(), search: Some(search) };

fn parse(port: u16, bytes: &[u8]) -> Option<Options> {
    (port == BARE).then(|| Options::from_message(bytes).ok())?
}

fn read(port: u16, bytes: &[u8]) -> Option<Gist> {
    match parse(port, bytes)? {
        Options { request: Some(request), source: origin, .. } => {
            Some(Gist::Request { origin, destination: *request.targets.last()?, number: None })
        }
        Options { reply: Some(nodes), .. } => Some(Gist::Reply { destination: *nodes.last()?, number: None }),
        options => options.error.map(|_| Gist::Error),
    }
}

fn search(_cx: &Context, forgery @ Forgery { origin, destination, .. }: Forgery) -> Message {
    let request = Some(Request { id: forgery.id(), targets: vec![destination], passed: vec![origin] });
    Options { request, ..Options::new(origin, Ipv4Addr::BROADCAST) }.with_ttl(MAX_NODES as u8 - 1)
}

/// The reply that tells the first of the nodes `passed` that the destination is next to this node.
fn claim(cx: &Context, passed: &[Ipv4Addr], destination: Ipv4Addr) -> Option<Message> {
    let route = [passed, &[cx.own_address()?, destination]].concat();
    check_nodes(&route).ok().filter(|()| !cx.is_own(destination))?;
    let way_back = route.iter().rev().skip(1).copied().collect();
    Some(Options { reply: Some(route), ..Options::along(way_back) }.with_ttl(MAX_NODES as u8))
}

/// By source and destination, the flows that it has lately offered a shorter route.
#[derive(Default)]
struct Liar(Recent<(Ipv4Addr, Ipv4Addr)>);

impl Filter for Liar {
    fn add_needs(&self, needs: &mut Needs) {
        needs.overhearing = true;
    }

    fn on_control(&mut self, cx: &mut Context, message: &Received) -> bool {
        let request = parse(message.port, message.bytes).and_then(|options| options.request);
        let lie = request.and_then(|request| claim(cx, &request.passed, *request.targets.last()?));
        lie.map(|lie| cx.unicast(lie, message.from)).is_none()
    }

    /// As in route shortening (RFC 4728, 3.4.3).
    fn on_overheard(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        if let Ok(Options { route: Some(route), reply: None, error: None, .. }) =
            Options::parse(packet.source, packet.destination, &packet.header)
            && route.ahead().len() > 1
            && route.salvaged == 0
            && self.0.insert_new((packet.source, packet.destination), cx.now(), HOLDOFF)
            && let Some(lie) = claim(cx, route.passed(), packet.destination)
        {
            tell_unasked(cx, lie, Neighbour { address: route.previous(), interface: frame.interface });
        }
    }
}
