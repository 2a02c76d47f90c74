//! AODV and AOMDV. The lie is a reply of RFC 3561, so ns-3's AODV believes it too.

use std::time::Duration;

use super::{Dialect, Forgery, Gist, Numbers};
use crate::extend::{Context, Filter, Label, Message, Received, SeqNo};
use crate::protocols::aodv::wire::{AodvMessage, PORT, Reply, Request};
use crate::protocols::aomdv::wire::PathTag;

/// RFC 3561's NET_DIAMETER.
const TTL: u8 = 35;
const LIFETIME: Duration = Duration::from_secs(600);

pub const AODV: Dialect = Dialect {
    read,
    number_bits: 32,
    liar: |numbers, _| Box::new(Liar { numbers, tags_paths: false }),
    search: Some(search),
};
pub const AOMDV: Dialect =
    Dialect { liar: |numbers, _| Box::new(Liar { numbers, tags_paths: true }), ..AODV };

fn parse(port: u16, bytes: &[u8]) -> Option<AodvMessage> {
    (port == PORT).then(|| AodvMessage::parse(bytes).ok())?.map(|(message, _)| message)
}

fn read(port: u16, bytes: &[u8]) -> Option<Gist> {
    match parse(port, bytes)? {
        AodvMessage::Request(Request {
            originator: origin, destination, destination_number: number, ..
        }) => Some(Gist::Request { origin, destination, number }),
        AodvMessage::Reply(reply) if !reply.is_hello() => {
            Some(Gist::Reply { destination: reply.destination, number: Some(reply.label.number) })
        }
        AodvMessage::Error(_) => Some(Gist::Error),
        _ => None,
    }
}

fn search(_cx: &Context, Forgery { origin, destination, serial }: Forgery) -> Message {
    let request = Request {
        gratuitous: false,
        destination_only: false,
        id: !serial,
        destination,
        destination_number: None,
        originator: origin,
        originator_label: Label::new(SeqNo(serial), 0),
        avoid_below_db: None,
    };
    AodvMessage::Request(request).with_ttl(TTL)
}

struct Liar {
    numbers: Numbers,
    tags_paths: bool,
}

impl Filter for Liar {
    /// It answers every copy, since some of its neighbours may not believe it.
    fn on_control(&mut self, cx: &mut Context, message: &Received) -> bool {
        let Some(AodvMessage::Request(request)) = parse(message.port, message.bytes) else { return true };
        let Request { originator, destination, .. } = request;
        self.numbers.hear(originator, request.originator_label.number);
        let Some(own) = cx.own_address().filter(|_| !cx.is_own(destination) && !cx.is_own(originator)) else {
            return true;
        };
        let label = Label::new(self.numbers.outbid(destination, request.destination_number), 1);
        let reply = AodvMessage::Reply(Reply {
            ack_required: false,
            destination,
            label,
            originator,
            lifetime: LIFETIME,
        });
        let tag = PathTag { last_hop: own, request_id: request.id };
        cx.unicast(if self.tags_paths { tag.on(&reply, TTL) } else { reply.with_ttl(TTL) }, message.from);
        false
    }
}
