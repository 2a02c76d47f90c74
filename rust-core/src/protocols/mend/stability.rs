//! What failures say about how long knowledge lasts around this node.

use std::time::Duration;

use super::Switches;
use crate::Time;
use crate::router::Neighbour;

/// A neighbourhood without a break for this long counts as still, and its routes last this much longer.
pub const STILL: Duration = Duration::from_secs(120);
/// For this long after a failed unicast, only neighbours that were heard within `RECENT` of it are tried.
/// A second failure would take far longer than asking the neighbours does.
const CAUTION: Duration = Duration::from_millis(200);
const RECENT: Duration = Duration::from_millis(100);

#[derive(Clone, Debug)]
pub struct Stability {
    still_from: Time,
    heeds_failures: bool,
    last_failure: Option<(Neighbour, Time)>,
}

impl Stability {
    pub fn new(switches: &Switches) -> Self {
        let still_from = if switches.lasting_routes { Time::ZERO } else { Time::MAX };
        Self { still_from, heeds_failures: switches.fresh_detours, last_failure: None }
    }

    pub fn note_break(&mut self, now: Time) {
        self.still_from = self.still_from.max(now + STILL);
    }

    pub fn note_failure(&mut self, neighbour: Neighbour, now: Time) {
        self.last_failure = self.heeds_failures.then_some((neighbour, now));
    }

    pub fn is_still(&self, now: Time) -> bool {
        now >= self.still_from
    }

    /// Whether a neighbour must be heard again before it gets a packet. A next hop that has not failed need not.
    pub fn doubts(&self, neighbour: Neighbour, last_heard: Time, is_next_hop: bool, now: Time) -> bool {
        self.last_failure.is_some_and(|(failed, at)| {
            now < at + CAUTION && last_heard + RECENT < at && (failed == neighbour || !is_next_hop)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{at, neighbour, switches};
    use super::*;

    #[test]
    fn a_network_is_still_until_a_break_and_again_two_minutes_later() {
        let mut stability = Stability::new(&switches());
        assert!(stability.is_still(at(0)));
        stability.note_break(at(1000));
        assert_eq!([1000, 120_999, 121_000].map(|now| stability.is_still(at(now))), [false, false, true]);
    }

    #[test]
    fn just_after_a_failure_a_silent_neighbour_is_doubted_unless_it_is_a_working_next_hop() {
        let mut stability = Stability::new(&switches());
        stability.note_failure(neighbour('a'), at(1000));
        let cases = [
            ('b', 800, false, 1000),
            ('a', 800, true, 1000),
            ('b', 950, false, 1000),
            ('b', 800, true, 1000),
            ('b', 800, false, 1200),
        ];
        let doubts = cases.map(|(node, heard, is_next_hop, now)| {
            stability.doubts(neighbour(node), at(heard), is_next_hop, at(now))
        });
        assert_eq!(doubts, [true, true, false, false, false]);
    }
}
