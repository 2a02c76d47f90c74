//! This node's searches: nearby first, then through the whole network.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::messages::say_everywhere;
use super::wire::{Cost, Manner, MendMessage, Search, SearchId};
use super::{Mend, Timer};
use crate::Time;
use crate::router::{Context, Event};

/// The ranks of a label last for 255 hops.
const EVERYWHERE: u8 = 250;
/// In a network over twice as wide, a search tries so many hops before it floods.
const RING: u8 = 8;
const JITTER: Duration = Duration::from_millis(2);
/// The number of a search's first flood. Those before it go one hop, two, and a ring.
const FIRST_FLOOD: u32 = 3;
/// A flood and its answer take so many slots for each hop, and a network is taken to be at least so wide.
const SLOTS_PER_HOP: f32 = 4.0;
const LEAST_REACH: u8 = 10;
/// The wait after a second flood, in seconds. It grows by half, so many times.
const SECOND_WAIT: f32 = 0.35;
const GROWTHS: u32 = 6;
/// How long a repeated flood allows poor links and suspect relays.
const LENIENCE: Duration = Duration::from_secs(5);

/// The last one that a search made.
#[derive(Clone, Copy, Debug)]
pub struct Attempt {
    number: u32,
    began: Time,
}

/// The unit of a search's waits, in seconds: about ten short frames.
pub fn slot(cx: &Context) -> f32 {
    let tries = cx.interfaces().iter().map(|interface| cx.neighbours().slowest_try(interface.index, 100));
    (10.0 * tries.fold(0.0, f32::max)).clamp(0.005, 0.01)
}

impl Mend {
    /// An attempt's hops, its manner, and the wait for its answer.
    fn plan(&self, cx: &Context, number: u32) -> (u8, Manner, Duration) {
        let slot = slot(cx);
        let crossing = |hops: u8| SLOTS_PER_HOP * slot * f32::from(hops);
        let flood = crossing(self.reach.max(LEAST_REACH));
        let (hops, manner, seconds) = match number {
            0 => (1, Manner::Quick, 5.0 * slot),
            1 => (2, Manner::Quick, 10.0 * slot),
            2 => (RING, Manner::Quick, crossing(RING)),
            FIRST_FLOOD => (EVERYWHERE, Manner::Quick, flood),
            _ => {
                let repeats = number - FIRST_FLOOD - 1;
                let manner = if repeats % 4 == 1 { Manner::Thorough } else { Manner::ToTheEnd };
                (EVERYWHERE, manner, flood.max(SECOND_WAIT) * 1.5_f32.powi(repeats.min(GROWTHS) as i32))
            }
        };
        (hops, manner, Duration::from_secs_f32(seconds))
    }

    /// For this node's searches and for others'. Their floods show how wide the network is.
    pub(super) fn note_search(&mut self, search: &Search, now: Time) {
        if search.hops_left > EVERYWHERE / 2 {
            self.reach = self.reach.max(EVERYWHERE.saturating_sub(search.hops_left));
        }
        if search.manner != Manner::Quick {
            self.route_to(search.destination, now).lenient_until = now + LENIENCE;
        }
    }

    pub(super) fn start_search(&mut self, cx: &mut Context, destination: Ipv4Addr, is_source: bool) {
        if !self.attempts.contains_key(&destination) && self.attempts.has_room_for(&destination) {
            cx.report(if is_source { Event::Discovery(destination) } else { Event::Repair(destination) });
            self.make_attempt(cx, destination, 0);
        }
    }

    pub(super) fn continue_search(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        self.end_search_if_found(cx, destination);
        let Some(&last) = self.attempts.get(&destination) else { return };
        if !self.held.has(destination) {
            self.attempts.remove(&destination);
            return cx.report(Event::SearchFailed(destination));
        }
        let has_label = self.routes.get(&destination).is_some_and(|route| route.label().is_some());
        let number = match last.number {
            // With no old route nearby, a few hops find little that one has not.
            0 if !has_label => FIRST_FLOOD,
            1 if self.reach < 2 * RING => FIRST_FLOOD,
            number => number.saturating_add(1),
        };
        // The network may have turned out wider meanwhile.
        let answered_by = last.began + self.plan(cx, last.number).2;
        // All destinations that have not answered two floods get twice the floods of one.
        let is_rationed = number > FIRST_FLOOD + 1;
        let due = if is_rationed { answered_by.max(self.next_flood) } else { answered_by };
        if cx.now() < due {
            return self.timers.set(Timer::Search(destination), due + cx.jitter(50 * JITTER));
        }
        if is_rationed {
            self.next_flood = cx.now() + self.plan(cx, number).2 / 2;
        }
        self.make_attempt(cx, destination, number);
    }

    fn make_attempt(&mut self, cx: &mut Context, destination: Ipv4Addr, number: u32) {
        let (hops_left, manner, wait) = self.plan(cx, number);
        self.attempts.insert(destination, Attempt { number, began: cx.now() });
        self.timers.set(Timer::Search(destination), cx.now() + wait + cx.jitter(wait / 4));
        if let Some(origin) = cx.own_address() {
            self.last_serial = self.last_serial.wrapping_add(1);
            let id = SearchId { origin, serial: self.last_serial };
            let bound = self.routes.get(&destination).and_then(|route| route.label());
            let search = Search { id, destination, bound, cost: Cost(0), hops_left, manner };
            self.note_search(&search, cx.now());
            say_everywhere(cx, MendMessage::Search(search), JITTER);
        }
    }

    /// Releases the held packets if they have a next hop now.
    pub(super) fn end_search_if_found(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        if self.attempts.contains_key(&destination) && self.choose(cx, destination).is_some() {
            self.attempts.remove(&destination);
            self.timers.cancel(Timer::Search(destination));
            self.release(cx, destination);
        }
    }
}
