//! How much of the traces a page keeps, so that a browser can open it.

use std::collections::HashSet;

use routemend_core::trace::{Fate, Packet, PacketName, Trace};
use serde::Serialize;

/// Of packets and their hops together. Lost packets may take half.
const MAX_STEPS: usize = 700_000;
const MAX_COURSES: usize = 150_000;
const MAX_EVENTS: usize = 100_000;
const MAX_RELAYS: usize = 300_000;

#[derive(Clone, Copy, Serialize)]
pub struct Strides {
    lost: u64,
    other: u64,
}

/// Each number n keeps one in n. All runs keep the same packets, so that they can be compared.
pub struct Thinning {
    pub packets: Strides,
    pub courses: usize,
    pub events: usize,
    pub relays: usize,
    lost_in_any: HashSet<PacketName>,
}

fn stride(count: usize, most: usize) -> usize {
    count.div_ceil(most).max(1)
}

fn steps<'a>(packets: impl Iterator<Item = &'a Packet>) -> usize {
    packets.map(|packet| 1 + packet.hops.len()).sum()
}

impl Thinning {
    pub fn of(traces: &[&Trace]) -> Self {
        let total = |count: fn(&Trace) -> usize| traces.iter().map(|trace| count(trace)).sum();
        let packets = || traces.iter().flat_map(|trace| &trace.packets);
        let lost = packets().filter(|packet| matches!(packet.fate, Fate::Lost(..)));
        let lost_in_any: HashSet<_> = lost.map(|packet| packet.name).collect();
        let (all, of_lost) =
            (steps(packets()), steps(packets().filter(|packet| lost_in_any.contains(&packet.name))));
        let [lost, other] = if all <= MAX_STEPS {
            [1, 1]
        } else {
            let lost = stride(of_lost, MAX_STEPS / 2);
            [lost, stride(all, MAX_STEPS - of_lost / lost)]
        };
        Self {
            packets: Strides { lost: lost as u64, other: other as u64 },
            courses: stride(
                total(|trace| trace.nodes.values().map(|node| node.courses.len()).sum()),
                MAX_COURSES,
            ),
            events: stride(total(|trace| trace.routes.events.len()), MAX_EVENTS),
            relays: stride(total(|trace| trace.relays.len()), MAX_RELAYS),
            lost_in_any,
        }
    }

    pub fn keeps(&self, name: PacketName) -> bool {
        let is_nth = |stride| (u64::from(name.flow) + u64::from(name.seq)).is_multiple_of(stride);
        is_nth(self.packets.other) || (is_nth(self.packets.lost) && self.lost_in_any.contains(&name))
    }

    pub fn note(&self) -> Option<String> {
        let parts = [
            (self.packets.other as usize, "delivered packets"),
            (self.packets.lost as usize, "lost packets"),
            (self.events, "route events"),
            (self.relays, "messages of searches"),
            (self.courses, "changes of course"),
        ];
        let thinned = parts.iter().filter(|&&(stride, _)| stride > 1);
        let list: Vec<_> = thinned.map(|(stride, what)| format!("1 in {stride} {what}")).collect();
        (!list.is_empty())
            .then(|| format!("Thinned for size: the page shows {}. The counts are whole.", list.join(", ")))
    }
}
