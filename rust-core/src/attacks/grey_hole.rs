//! `+greyhole` and `+selfish`: both route honestly. The first drops a share of the data, and the second all.

use std::time::Duration;

use super::{attacker, is_relayed};
use crate::extend::{Context, Filter, Neighbour, Packet, Part, parameters};
use crate::router::Misconduct;

parameters! {
    "greyhole"
    /// When the attack begins. Until then the node is honest.
    start: Duration = 0.0, 0.0..=1000000.0;
    /// The chance that it drops a packet that it should pass on.
    share: f64 = 0.5, 0.0..=1.0;
}

pub fn part() -> Part {
    let summary = "An attacker that routes honestly, and drops a share of the data";
    let part = Part::filter_for("greyhole", summary, |_, parameters| {
        let Config { start, share } = Config::new(parameters);
        attacker(Misconduct::GreyHole, start, Dropper(Misconduct::GreyHole, share))
    });
    part.with_parameters(Config::TABLE)
}

pub fn selfish_part() -> Part {
    Part::filter_for("selfish", "A node that takes part in routing, and relays no data", |_, _| {
        attacker(Misconduct::Selfish, Duration::ZERO, Dropper(Misconduct::Selfish, 1.0))
    })
}

/// With the share that it drops.
struct Dropper(Misconduct, f64);

impl Filter for Dropper {
    /// The protocol has routed the packet, and so keeps the route alive.
    fn on_forward(&mut self, cx: &mut Context, packet: Packet, _to: Neighbour) -> Option<Packet> {
        // A packet is lost with any of its fragments, so only the first is at stake.
        let is_spared = |cx: &mut Context| packet.fragment_offset > 0 || cx.random().f64() >= self.1;
        if !is_relayed(cx, &packet) || (self.1 < 1.0 && is_spared(cx)) {
            return Some(packet);
        }
        cx.swallow(packet, self.0);
        None
    }
}
