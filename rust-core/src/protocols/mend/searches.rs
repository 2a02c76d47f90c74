//! This node's searches: its neighbours first, and then the whole network, again and again.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::Switches;
use super::wire::{Cost, Manner, Search, SearchId};
use crate::Time;
use crate::parts::{Table, Timers};
use crate::router::Context;

/// The ranks of a label last for 255 hops.
const EVERYWHERE: u8 = 250;
/// The slots in which the neighbours answer, and in which most floods come back.
const NEIGHBOUR_SLOTS: u32 = 4;
const FLOOD_SLOTS: u32 = 40;
/// The wait after the second flood. It doubles twice.
const SECOND_WAIT: Duration = Duration::from_millis(350);
/// All destinations that have not answered two floods get the floods of so many.
const FLOOD_SHARES: u32 = 8;

/// The unit of discovery's waits: about five short frames.
pub fn slot(cx: &Context) -> Duration {
    let tries = cx.interfaces().iter().map(|interface| cx.neighbours().slowest_try(interface.index, 100));
    Duration::from_secs_f32((5.0 * tries.fold(0.0, f32::max)).clamp(0.0025, 0.005))
}

#[derive(Clone, Debug, Default)]
pub struct Searches {
    /// The next attempt of each. Attempt 0 asks the neighbours, and the others flood.
    attempts: Table<Ipv4Addr, u8>,
    pub timers: Timers<Ipv4Addr>,
    last_serial: u16,
    /// When this node may next send a third or later flood.
    next_flood: Time,
}

impl Searches {
    pub fn is_open(&self, destination: Ipv4Addr) -> bool {
        self.attempts.contains_key(&destination)
    }

    /// The search to send now, less its bound, unless it must wait. Either way the destination's timer says when to ask again.
    pub fn advance(&mut self, cx: &mut Context, to: Ipv4Addr, switches: &Switches) -> Option<Search> {
        let attempt = self.attempts.get(&to).copied().unwrap_or((!switches.neighbour_search).into());
        let (hops_left, manner, wait) = match attempt {
            0 => (1, Manner::Quick, NEIGHBOUR_SLOTS * slot(cx)),
            1 => (EVERYWHERE, Manner::Quick, FLOOD_SLOTS * slot(cx)),
            _ => (EVERYWHERE, Manner::Thorough, SECOND_WAIT * (1 << (attempt - 2).min(2))),
        };
        let (now, jitter) = (cx.now(), cx.jitter(wait / 4));
        if switches.flood_limit && attempt > 2 {
            if now < self.next_flood {
                self.timers.set(to, self.next_flood + jitter);
                return None;
            }
            self.next_flood = now + wait / FLOOD_SHARES;
        }
        self.attempts.insert(to, attempt.saturating_add(1)).then_some(())?;
        self.timers.set(to, now + wait + jitter);
        let id = self.next_id(cx.own_address()?);
        Some(Search { id, destination: to, bound: None, cost: Cost(0), hops_left, manner })
    }

    pub fn next_id(&mut self, origin: Ipv4Addr) -> SearchId {
        self.last_serial = self.last_serial.wrapping_add(1);
        SearchId { origin, serial: self.last_serial }
    }

    pub fn close(&mut self, destination: Ipv4Addr) {
        self.attempts.remove(&destination);
        self.timers.cancel(destination);
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{at, hearing, switches};
    use super::*;
    use crate::testing::address;

    /// The searches that nobody answers, with their milliseconds.
    fn unanswered(destinations: &str, end: u64) -> Vec<(Search, u64)> {
        let (mut searches, mut sent) = (Searches::default(), Vec::new());
        destinations.chars().for_each(|destination| searches.timers.set(address(destination), at(0)));
        for now in 0..end {
            while let Some(destination) = searches.timers.pop_due(at(now)) {
                let search = searches.advance(&mut hearing("", now), destination, &switches());
                sent.extend(search.map(|search| (search, now)));
            }
        }
        sent
    }

    #[test]
    fn the_neighbours_are_asked_first_and_a_second_flood_is_thorough() {
        let sent = unanswered("d", 400);
        let attempts: Vec<_> = sent.iter().map(|(search, _)| (search.hops_left, search.manner)).collect();
        assert_eq!(attempts, [(1, Manner::Quick), (250, Manner::Quick), (250, Manner::Thorough)]);
        assert!((20..=25).contains(&sent[1].1) && (200..=250).contains(&(sent[2].1 - sent[1].1)), "{sent:?}");
    }

    #[test]
    fn many_unreachable_destinations_get_eight_times_the_floods_of_one() {
        let floods = ["t", "efghijklmnopqrtuvwxy"].map(|destinations| {
            unanswered(destinations, 120_000).iter().filter(|sent| sent.1 >= 20_000).count()
        });
        assert!((57..=72).contains(&floods[0]) && (450..=572).contains(&floods[1]), "{floods:?}");
    }
}
