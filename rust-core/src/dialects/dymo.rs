//! DYMO. Only the target may answer a request, so the lie is a reply that seems to be on its way back.

use super::{Dialect, Forgery, Gist, Numbers};
use crate::extend::{Context, Filter, Message, Received, SeqNo};
use crate::parts::rfc5444::PORT;
use crate::protocols::dymo::wire::{Advert, DymoMessage};

/// The draft's MAX_HOPCOUNT.
const HOP_LIMIT: u8 = 20;
/// A number that is half the range ahead would count as older.
const MAX_JUMP: u32 = 1 << 14;

pub const DIALECT: Dialect = Dialect {
    read,
    number_bits: 16,
    liar: |numbers, _| Box::new(Liar(Numbers::new(numbers.jump.min(MAX_JUMP)))),
    search: Some(search),
};

fn parse(port: u16, bytes: &[u8]) -> Option<DymoMessage> {
    (port == PORT).then(|| DymoMessage::parse(bytes).ok())??.into_iter().next()
}

fn wide(number: u16) -> SeqNo {
    SeqNo(number.into())
}

fn read(port: u16, bytes: &[u8]) -> Option<Gist> {
    match parse(port, bytes)? {
        DymoMessage::Request(Advert { originator: origin, target: destination, .. }, known) => {
            Some(Gist::Request { origin, destination, number: known.map(wide) })
        }
        DymoMessage::Reply(reply) => {
            Some(Gist::Reply { destination: reply.target, number: Some(wide(reply.number)) })
        }
        DymoMessage::Error(_) => Some(Gist::Error),
        _ => None,
    }
}

fn search(_cx: &Context, Forgery { origin: originator, destination: target, serial }: Forgery) -> Message {
    let request =
        Advert { originator, target, number: (serial as u16).max(1), hops: 0, hop_limit: HOP_LIMIT };
    DymoMessage::Request(request, None).message(false)
}

struct Liar(Numbers);

impl Filter for Liar {
    fn on_control(&mut self, cx: &mut Context, message: &Received) -> bool {
        let Some(DymoMessage::Request(request, known)) = parse(message.port, message.bytes) else {
            return true;
        };
        // These numbers wrap too soon to keep the newest.
        self.0.heard.insert(request.originator, wide(request.number));
        if cx.is_own(request.target) || cx.is_own(request.originator) {
            return true;
        }
        known.into_iter().for_each(|known| _ = self.0.heard.insert(request.target, wide(known)));
        let number = (self.0.outbid(request.target, None).0 as u16).max(1);
        let reply = Advert { number, hops: 1, hop_limit: u8::MAX, ..request };
        cx.unicast(DymoMessage::Reply(reply).message(false), message.from);
        false
    }
}
