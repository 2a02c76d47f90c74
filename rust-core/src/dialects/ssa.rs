//! SSA. The lie is a reply with a new number, one hop and only strong links.

use super::{Dialect, Forgery, Gist, Numbers};
use crate::extend::{Context, Filter, Label, Message, Received};
use crate::protocols::shared::Trail;
use crate::protocols::ssa::wire::{PORT, Reply, Search, SsaMessage};

pub const DIALECT: Dialect =
    Dialect { read, number_bits: 32, liar: |numbers, _| Box::new(Liar(numbers)), search: Some(search) };

fn parse(port: u16, bytes: &[u8]) -> Option<SsaMessage> {
    (port == PORT).then(|| SsaMessage::parse(bytes).ok())?
}

fn read(port: u16, bytes: &[u8]) -> Option<Gist> {
    match parse(port, bytes)? {
        SsaMessage::Search(Search { origin, destination, .. }) => {
            Some(Gist::Request { origin, destination, number: None })
        }
        SsaMessage::Reply(Reply { destination, label, .. }) => {
            Some(Gist::Reply { destination, number: Some(label.number) })
        }
        SsaMessage::Error(_) | SsaMessage::Erase(_) => Some(Gist::Error),
        SsaMessage::Beacon => None,
    }
}

fn search(_cx: &Context, forgery @ Forgery { origin, destination, .. }: Forgery) -> Message {
    let trail = Trail::default();
    SsaMessage::Search(Search { origin, id: forgery.id(), destination, strong_only: false, trail }).message()
}

struct Liar(Numbers);

impl Filter for Liar {
    fn on_control(&mut self, cx: &mut Context, message: &Received) -> bool {
        match parse(message.port, message.bytes) {
            Some(SsaMessage::Search(Search { origin, destination, trail, .. }))
                if !cx.is_own(destination) && !cx.is_own(origin) =>
            {
                let label = Label::new(self.0.outbid_again(destination), 1);
                let reply = SsaMessage::Reply(Reply { destination, label, is_strong: true, trail });
                cx.unicast(reply.message(), message.from);
                false
            }
            _ => true,
        }
    }
}
