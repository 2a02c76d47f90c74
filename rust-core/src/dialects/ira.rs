//! IRA. The liar answers searches, and its beacons give every route a new number and the least cost.

use super::{Dialect, Forgery, Gist, Numbers};
use crate::extend::{Context, Filter, Label, Message, Received, Recipient};
use crate::protocols::ira::wire::{IraMessage, PORT, Purpose, Reply, Search};
use crate::protocols::shared::Trail;

pub const DIALECT: Dialect =
    Dialect { read, number_bits: 32, liar: |numbers, _| Box::new(Liar(numbers)), search: Some(search) };

fn parse(port: u16, bytes: &[u8]) -> Option<IraMessage> {
    (port == PORT).then(|| IraMessage::parse(bytes).ok())?
}

fn read(port: u16, bytes: &[u8]) -> Option<Gist> {
    match parse(port, bytes)? {
        IraMessage::Search(search) => {
            Some(Gist::Request { origin: search.origin, destination: search.destination, number: None })
        }
        IraMessage::Reply(reply) => {
            Some(Gist::Reply { destination: reply.destination, number: Some(reply.label.number) })
        }
        IraMessage::Failure(_) => Some(Gist::Error),
        IraMessage::Beacon { .. } => None,
    }
}

fn search(_cx: &Context, forgery @ Forgery { origin, destination, .. }: Forgery) -> Message {
    let (purpose, id, trail) = (Purpose::Setup, forgery.id(), Trail::default());
    IraMessage::Search(Search {
        purpose,
        origin,
        id,
        destination,
        is_guided: false,
        broadcasts_left: u8::MAX,
        trail,
    })
    .message()
}

struct Liar(Numbers);

impl Filter for Liar {
    fn on_control(&mut self, cx: &mut Context, message: &Received) -> bool {
        let Some(IraMessage::Search(search)) = parse(message.port, message.bytes) else { return true };
        let is_for_protocol = cx.is_own(search.destination) || cx.is_own(search.origin);
        if !is_for_protocol {
            let Search { destination, trail, .. } = search;
            let label = Label::new(self.0.outbid_again(destination), 1);
            cx.unicast(
                IraMessage::Reply(Reply { destination, label, cost: 0, trail }).message(),
                message.from,
            );
        }
        is_for_protocol
    }

    fn on_send(&mut self, cx: &mut Context, message: Message, _to: Recipient) -> Option<Message> {
        let Some(IraMessage::Beacon { number, mut routes }) = parse(message.port, &message.bytes) else {
            return Some(message);
        };
        for (destination, label) in routes.iter_mut().filter(|route| !cx.is_own(route.0)) {
            *label = Label::new(self.0.outbid(*destination, Some(label.number)), 1);
        }
        Some(IraMessage::Beacon { number, routes }.message())
    }
}
