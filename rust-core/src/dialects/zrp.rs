//! ZRP. The liar answers every query that it hears, and its hellos put the nodes that were sought next to it.

use std::collections::VecDeque;
use std::net::Ipv4Addr;

use super::{Dialect, Forgery, Gist};
use crate::extend::{Context, Filter, Message, Received, Recipient};
use crate::protocols::source_routed::{SourceRoute, check_nodes};
use crate::protocols::zrp::wire::{News, PORT, Query, ZrpMessage};

/// These two keep a message within one frame.
const MAX_CLAIMED: usize = 32;
const MAX_RELAYS: usize = 100;

pub const DIALECT: Dialect =
    Dialect { read, number_bits: 32, liar: |_, _| Box::<Liar>::default(), search: Some(search) };

fn parse(port: u16, bytes: &[u8]) -> Option<ZrpMessage> {
    (port == PORT).then(|| ZrpMessage::parse(bytes).ok())?
}

fn read(port: u16, bytes: &[u8]) -> Option<Gist> {
    match parse(port, bytes)? {
        ZrpMessage::Query(Query { passed, targets, .. }) => {
            Some(Gist::Request { origin: *passed.first()?, destination: *targets.last()?, number: None })
        }
        ZrpMessage::Routed(_, News::Route(nodes)) => {
            Some(Gist::Reply { destination: *nodes.last()?, number: None })
        }
        ZrpMessage::Routed(_, News::Failure(..)) => Some(Gist::Error),
        ZrpMessage::Hello(_) | ZrpMessage::Lost(_) => None,
    }
}

/// It makes each neighbour a border node.
fn search(cx: &Context, forgery @ Forgery { origin, destination, .. }: Forgery) -> Message {
    let near = cx
        .neighbours()
        .iter()
        .filter(|&(neighbour, _)| cx.signal(neighbour).is_some() || !cx.has_feedback(neighbour));
    let relays = near.map(|(relay, _)| (relay.address, vec![relay.address])).take(MAX_RELAYS).collect();
    let (targets, passed) = (vec![destination], vec![origin]);
    ZrpMessage::Query(Query { id: forgery.id(), targets, spreads: true, passed, gap: 1, relays }).message()
}

/// The nodes that were sought, the latest first.
#[derive(Default)]
struct Liar(VecDeque<Ipv4Addr>);

impl Filter for Liar {
    fn on_control(&mut self, cx: &mut Context, message: &Received) -> bool {
        let Some(ZrpMessage::Query(query)) = parse(message.port, message.bytes) else { return true };
        let Some((own, &sought)) = cx.own_address().zip(query.targets.last()) else { return true };
        let route = [&query.passed[..], &[own, sought]].concat();
        if check_nodes(&route).is_err() || cx.is_own(sought) {
            return true;
        }
        self.0.retain(|&known| known != sought);
        self.0.push_front(sought);
        self.0.truncate(MAX_CLAIMED);
        let way_back =
            SourceRoute { gap: 1, ..SourceRoute::new(route.iter().rev().skip(1).copied().collect()) };
        cx.unicast(ZrpMessage::Routed(way_back, News::Route(route)).message(), message.from);
        false
    }

    fn on_send(&mut self, _cx: &mut Context, message: Message, _to: Recipient) -> Option<Message> {
        let Some(ZrpMessage::Hello(mut nodes)) = parse(message.port, &message.bytes) else {
            return Some(message);
        };
        nodes.retain(|(node, _)| !self.0.contains(node));
        nodes.extend(self.0.iter().map(|&node| (node, 1)));
        Some(ZrpMessage::Hello(nodes).message())
    }
}
