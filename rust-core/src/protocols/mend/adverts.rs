//! When a node tells its neighbours of a route that it uses: by a stamp on data, or else by a hello.

use std::net::Ipv4Addr;
use std::time::Duration;

use crate::Time;
use crate::parts::{Label, Recent, Table};

/// A change of queueing delay plus price, in seconds, that is stamped at once.
const LOAD_NEWS: f32 = 0.01;
/// Of a node that cannot be overheard. What it says is believed for long enough that two may be lost.
const HELLO_INTERVAL: Duration = Duration::from_millis(700);
/// A destination's one hello lets its neighbours tell its acknowledgements.
const INTRODUCTION_INTERVAL: Duration = Duration::from_secs(3600);

#[derive(Clone, Debug, Default)]
pub struct Adverts {
    stamp_interval: Duration,
    /// When the next stamp is due, and the last one's label and load.
    stamped: Table<Ipv4Addr, (Time, Label, f32)>,
    /// By destination and interface.
    hellos: Recent<(Ipv4Addr, u32)>,
}

impl Adverts {
    pub fn new(stamp_interval: Duration) -> Self {
        Self { stamp_interval, ..Self::default() }
    }

    /// Whether this packet gets a stamp. A repeat always does, since that marks it.
    pub fn stamps(&mut self, to: Ipv4Addr, label: Label, load: f32, is_repeat: bool, now: Time) -> bool {
        let is_stale = |&(due, last_label, last_load): &(Time, Label, f32)| {
            now >= due || last_label != label || (last_load - load).abs() > LOAD_NEWS
        };
        let is_due = is_repeat || self.stamped.get(&to).is_none_or(is_stale);
        if is_due {
            self.stamped.sweep(now, |_, (due, ..)| now < *due);
            self.stamped.insert(to, (now + self.stamp_interval, label, load));
        }
        is_due
    }

    /// Whether a packet that came by this interface calls for a hello there.
    pub fn says_hello(&mut self, destination: Ipv4Addr, interface: u32, is_hidden: bool, now: Time) -> bool {
        let interval = if is_hidden { HELLO_INTERVAL } else { INTRODUCTION_INTERVAL };
        self.hellos.insert_new((destination, interface), now, interval)
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::at;
    use super::*;
    use crate::testing::{address, label};

    #[test]
    fn a_stamp_is_due_after_its_interval_or_for_news_or_on_a_repeat() {
        let cases = [
            (1, 0.005, false, 449),
            (1, 0.0, false, 450),
            (2, 0.0, false, 1),
            (1, 0.02, false, 1),
            (1, 0.0, true, 1),
        ];
        let stamps = cases.map(|(number, load, is_repeat, now)| {
            let mut adverts = Adverts::new(at(450));
            assert!(adverts.stamps(address('d'), label(1, 256), 0.0, false, at(0)));
            adverts.stamps(address('d'), label(number, 256), load, is_repeat, at(now))
        });
        assert_eq!(stamps, [false, true, true, true, true]);
    }

    #[test]
    fn only_a_node_that_cannot_be_overheard_repeats_its_hello() {
        let hellos = [false, true].map(|is_hidden| {
            let mut adverts = Adverts::default();
            (0..30).filter(|step| adverts.says_hello(address('d'), 1, is_hidden, at(100 * step))).count()
        });
        assert_eq!(hellos, [1, 5]);
    }
}
