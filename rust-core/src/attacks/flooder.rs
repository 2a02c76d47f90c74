//! `+flooder`: it floods the network with searches for addresses that no node has.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::attacker;
use crate::dialects::{Dialect, Forgery};
use crate::extend::{Context, Filter, Message, Part, Time, parameters};
use crate::router::Misconduct;

parameters! {
    "flooder"
    /// When the attack begins. Until then the node is honest.
    start: Duration = 0.0, 0.0..=1000000.0;
    /// The mean number of its searches in a second.
    rate: f64 = 20.0, 0.01..=1000.0;
}

/// RFC 2544 sets these 2¹⁷ addresses aside for benchmarks.
const UNUSED: Ipv4Addr = Ipv4Addr::new(198, 18, 0, 0);
const UNUSED_COUNT: u32 = 1 << 17;

pub fn part() -> Part {
    let summary = "An attacker that floods the network with searches for addresses that do not exist";
    let part = Part::filter_for("flooder", summary, |base, parameters| {
        let (Config { start, rate }, forge) = (Config::new(parameters), Dialect::of(base)?.search?);
        let gap = Duration::from_secs_f64(rate.recip());
        attacker(Misconduct::Flooder, start, Flooder { forge, gap, due: start, serial: 0 })
    });
    part.with_parameters(Config::TABLE)
}

struct Flooder {
    forge: fn(&Context, Forgery) -> Message,
    gap: Duration,
    due: Time,
    serial: u32,
}

impl Filter for Flooder {
    fn on_wake(&mut self, cx: &mut Context) {
        if cx.now() < self.due {
            return;
        }
        // Gaps vary, or two flooders would collide every time.
        self.due = cx.now() + self.gap / 2 + cx.jitter(self.gap);
        if let Some(origin) = cx.own_address() {
            self.serial = self.serial.wrapping_add(1);
            let destination = Ipv4Addr::from_bits(UNUSED.to_bits() + cx.random().u32(1..UNUSED_COUNT - 1));
            let search = (self.forge)(cx, Forgery { origin, destination, serial: self.serial });
            cx.broadcast(&search, self.gap / 2);
        }
    }

    fn deadline(&self) -> Option<Time> {
        Some(self.due)
    }
}
