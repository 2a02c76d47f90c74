//! This node's searches: nearby first, then through the whole network.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::wire::{Cost, Manner, MendMessage, Search, SearchId};
use super::{Mend, Timer};
use crate::router::{Context, Event};

const EVERYWHERE: u8 = 100;
const JITTER: Duration = Duration::from_millis(2);

/// An attempt's hops, its manner, and the milliseconds until the next.
fn plan(attempt: u32) -> (u8, Manner, u64) {
    match attempt {
        0 => (1, Manner::Quick, 50),
        1 => (2, Manner::Quick, 100),
        2 => (EVERYWHERE, Manner::Quick, 400),
        _ => {
            let manner = if attempt % 4 == 3 { Manner::Thorough } else { Manner::ToTheEnd };
            (EVERYWHERE, manner, 500 << (attempt - 3).min(2))
        }
    }
}

impl Mend {
    pub(super) fn start_search(&mut self, cx: &mut Context, destination: Ipv4Addr, is_source: bool) {
        if !self.attempts.contains_key(&destination) && self.attempts.insert(destination, 0) {
            cx.report(if is_source { Event::Discovery(destination) } else { Event::Repair(destination) });
            self.continue_search(cx, destination);
        }
    }

    pub(super) fn continue_search(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        if self.end_search_if_found(cx, destination) {
            return;
        }
        if !self.held.has(destination) {
            self.attempts.remove(&destination);
            return cx.report(Event::SearchFailed(destination));
        }
        let bound = self.routes.get(&destination).and_then(|route| route.label());
        let attempt = self.attempts.entry(destination);
        // With no old route nearby, two hops find little that one has not.
        *attempt += u32::from(*attempt == 1 && bound.is_none());
        let (hops_left, manner, milliseconds) = plan(*attempt);
        *attempt = attempt.saturating_add(1);
        let wait = Duration::from_millis(milliseconds);
        self.timers.set(Timer::Search(destination), cx.now() + wait + cx.jitter(wait / 4));
        if let Some(origin) = cx.own_address() {
            self.last_serial = self.last_serial.wrapping_add(1);
            let id = SearchId { origin, serial: self.last_serial };
            let search = Search { id, destination, bound, cost: Cost(0), hops_left, manner };
            cx.broadcast(&MendMessage::Search(search).message(), JITTER);
        }
    }

    /// Sends the held packets if they have a next hop now. Returns whether they have.
    pub(super) fn end_search_if_found(&mut self, cx: &mut Context, destination: Ipv4Addr) -> bool {
        let is_found = self.attempts.contains_key(&destination) && self.choose(cx, destination).is_some();
        if is_found {
            self.attempts.remove(&destination);
            self.timers.cancel(Timer::Search(destination));
            self.held.take(destination).into_iter().for_each(|packet| self.route(cx, packet));
        }
        is_found
    }
}
