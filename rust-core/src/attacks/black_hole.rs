//! `+blackhole`: it claims the best route to everything, and drops the data. `dialects/` has each base's lie.

use std::time::Duration;

use super::{attacker, is_relayed};
use crate::dialects::{Dialect, Numbers};
use crate::extend::{
    Arrival, Context, Filter, Frame, Message, Needs, Packet, Part, Received, Recipient, parameters,
};
use crate::router::Misconduct;

parameters! {
    "blackhole"
    /// When the attack begins. Until then the node is honest.
    start: Duration = 0.0, 0.0..=1000000.0;
    /// By how much its sequence numbers exceed the newest that it has heard. Under `dymo` it is at most 16384.
    sequence_jump: u32 = 1000.0, 1.0..=2147483647.0;
}

pub fn part() -> Part {
    let summary = "An attacker that claims the best route to everything, and drops the data";
    let part = Part::filter_for("blackhole", summary, |base, parameters| {
        let config = Config::new(parameters);
        let liar = (Dialect::of(base)?.liar)(Numbers::new(config.sequence_jump), parameters);
        attacker(Misconduct::BlackHole, config.start, BlackHole(liar))
    });
    part.with_parameters(Config::TABLE)
}

struct BlackHole(Box<dyn Filter>);

impl Filter for BlackHole {
    fn add_needs(&self, needs: &mut Needs) {
        self.0.add_needs(needs);
    }

    fn on_control(&mut self, cx: &mut Context, message: &Received) -> bool {
        self.0.on_control(cx, message)
    }

    fn on_send(&mut self, cx: &mut Context, message: Message, to: Recipient) -> Option<Message> {
        self.0.on_send(cx, message, to)
    }

    fn on_overheard(&mut self, cx: &mut Context, packet: &Packet, frame: Frame) {
        self.0.on_overheard(cx, packet, frame);
    }

    /// The protocol never sees the packet, and so reports no error.
    fn on_data(&mut self, cx: &mut Context, packet: Packet, arrival: Arrival) -> Option<Packet> {
        let packet = self.0.on_data(cx, packet, arrival)?;
        if !is_relayed(cx, &packet) {
            return Some(packet);
        }
        cx.swallow(packet, Misconduct::BlackHole);
        None
    }
}
