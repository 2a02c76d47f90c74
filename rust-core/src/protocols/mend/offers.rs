//! Offers that wait for their turn. The best goes first, and the others then keep quiet.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::routes::Need;
use super::searches::slot;
use crate::Time;
use crate::parts::{Recent, Table, Timers};
use crate::router::Context;

/// By how much a waiting offer must beat one that it has heard, in hops.
const RIVAL_GAIN: f32 = 0.3;
/// The seconds of queueing delay at which an offer must save a whole hop more.
const DELAY_OF_A_HOP: f32 = 0.05;
/// The unit of the backoff of an offer that nobody asked for. An answer's unit is a slot.
const BACKOFF: Duration = Duration::from_millis(30);
/// Between such offers for one destination.
const INTERVAL: Duration = Duration::from_millis(250);

#[derive(Clone, Debug, Default)]
pub struct Offers {
    least_gain: f32,
    is_ordered: bool,
    waiting: Table<Ipv4Addr, Need>,
    offered: Recent<Ipv4Addr>,
    pub timers: Timers<Ipv4Addr>,
}

impl Offers {
    pub fn new(least_gain: f32, is_ordered: bool) -> Self {
        Self { least_gain, is_ordered, ..Self::default() }
    }

    /// What an offer must beat for a neighbour whose way has this cost. Where queues are long, it must save more.
    pub fn ceiling(&self, cost: f32, delay: f32) -> f32 {
        cost - self.least_gain - (delay / DELAY_OF_A_HOP).min(1.0)
    }

    /// Whether an offer that nobody asked for would be too soon.
    pub fn is_resting(&self, destination: Ipv4Addr, now: Time) -> bool {
        self.offered.contains(destination, now) || self.waiting.contains_key(&destination)
    }

    /// The asker's way would cost `total`. An answer takes the place of an offer that nobody asked for.
    pub fn schedule(&mut self, cx: &mut Context, destination: Ipv4Addr, need: Need, total: f32) {
        let is_answering = self.waiting.get(&destination).is_some_and(|waiting| waiting.search.is_some());
        if is_answering || !self.waiting.insert(destination, need) {
            return;
        }
        // A rank is from 0 for the best to 1 for the worst.
        let (rank, unit) = match need.search {
            Some(_) => (total / (total + 4.0), slot(cx)),
            None => (1.0 / (1.0 + need.ceiling - total), BACKOFF),
        };
        let units = cx.random().f32() + if self.is_ordered { rank } else { 0.5 };
        self.timers.set(destination, cx.now() + unit.mul_f32(units));
    }

    pub fn hear_rival(&mut self, destination: Ipv4Addr, asker: Ipv4Addr, cost: f32) {
        let waiting = self.waiting.get_mut(&destination);
        if let Some(need) = waiting.filter(|need| self.is_ordered && need.asker.address == asker) {
            need.ceiling = need.ceiling.min(cost + 1.0 - RIVAL_GAIN);
        }
    }

    pub fn pop_due(&mut self, now: Time) -> Option<(Ipv4Addr, Need)> {
        let destination = self.timers.pop_due(now)?;
        let need = self.waiting.remove(&destination)?;
        if need.search.is_none() {
            self.offered.insert(destination, now, INTERVAL);
        }
        Some((destination, need))
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{at, hearing, neighbour, search};
    use super::*;
    use crate::testing::address;

    fn waiting(total: f32, is_asked: bool) -> Offers {
        let (mut offers, search) = (Offers::new(0.1, true), is_asked.then_some(search(0.0).id));
        let need = Need { asker: neighbour('s'), bound: None, ceiling: 6.0, search };
        offers.schedule(&mut hearing("", 0), address('d'), need, total);
        offers
    }

    #[test]
    fn answers_go_first_and_then_the_offers_that_save_most() {
        let cases = [(2.0, true), (5.0, true), (2.0, false), (5.0, false)];
        let due = cases.map(|(total, is_asked)| waiting(total, is_asked).timers.deadline().unwrap());
        assert!(due.is_sorted_by(|a, b| a < b), "{due:?}");
    }

    #[test]
    fn a_rival_for_the_same_asker_lowers_the_ceiling() {
        let ceilings = ['s', 'x'].map(|asker| {
            let mut offers = waiting(3.0, false);
            offers.hear_rival(address('d'), address(asker), 2.0);
            offers.pop_due(at(1000)).unwrap().1.ceiling
        });
        assert_eq!(ceilings, [2.7, 6.0]);
    }

    #[test]
    fn a_node_rests_while_an_offer_waits_and_for_a_quarter_second_after_it() {
        let mut offers = waiting(3.0, false);
        assert!(offers.is_resting(address('d'), at(0)));
        let (destination, _) = offers.pop_due(at(1000)).unwrap();
        assert_eq!([1249, 1250].map(|now| offers.is_resting(destination, at(now))), [true, false]);
    }
}
