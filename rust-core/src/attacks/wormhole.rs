//! `+wormhole`: one end of a tunnel. Its protocol takes the other end for a neighbour, over a link that carries
//! messages and swallows data. It needs to know no base's messages.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::attacker;
use crate::extend::{
    Context, Filter, Message, MessageKind, Neighbour, Packet, Part, Received, Recipient, parameters,
};
use crate::router::{Bytes, Misconduct, Notice};

parameters! {
    "wormhole"
    /// When the attack begins. Until then the node is honest.
    start: Duration = 0.0, 0.0..=1000000.0;
}

/// For the greeting by which the ends know each other. It is not open to the air.
const PORT: u16 = 6551;

pub fn part() -> Part {
    let summary = "An attacker that tunnels messages to another, and drops the data that this draws";
    let part = Part::filter_for("wormhole", summary, |_, parameters| {
        attacker(
            Misconduct::Wormhole,
            Config::new(parameters).start,
            Wormhole { other_end: None, is_known: false },
        )
    });
    part.with_parameters(Config::TABLE)
}

struct Wormhole {
    other_end: Option<Ipv4Addr>,
    /// The other end has answered a greeting.
    is_known: bool,
}

fn tunnel(cx: &mut Context, message: Message) {
    if let Some(own) = cx.own_address() {
        cx.notify(Notice::Tunnel(own, message));
    }
}

/// An answer has a byte, and a greeting has none.
fn greet(cx: &mut Context, is_answer: bool) {
    let bytes = Bytes::from_iter(is_answer.then_some(1));
    tunnel(cx, Message { kind: MessageKind::maintenance("greeting"), port: PORT, ttl: 1, bytes });
}

impl Filter for Wormhole {
    fn on_control(&mut self, cx: &mut Context, message: &Received) -> bool {
        if message.port == PORT {
            self.other_end = Some(message.from.address);
            if message.bytes.is_empty() { greet(cx, true) } else { self.is_known = true }
        }
        message.port != PORT
    }

    fn on_send(&mut self, cx: &mut Context, message: Message, to: Recipient) -> Option<Message> {
        let is_for_other_end = matches!(to, Recipient::One(to) if Some(to.address) == self.other_end);
        if is_for_other_end || matches!(to, Recipient::All(_)) {
            if !self.is_known {
                greet(cx, false);
            }
            tunnel(cx, message.clone());
        }
        (!is_for_other_end).then_some(message)
    }

    /// Its own packets too, if the route that they were given leads into the tunnel.
    fn on_forward(&mut self, cx: &mut Context, packet: Packet, to: Neighbour) -> Option<Packet> {
        if Some(to.address) != self.other_end {
            return Some(packet);
        }
        cx.swallow(packet, Misconduct::Wormhole);
        None
    }
}
