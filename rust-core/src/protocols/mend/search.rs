//! Searches: nearby first, then through the whole network. Answers return the cheapest way that a search came.

use std::net::Ipv4Addr;
use std::time::Duration;

use smallvec::SmallVec;

use super::config::k;
use super::links::DOOMED;
use super::offers::Need;
use super::table::Choice;
use super::wire::{Cost, Manner, MendMessage, Offer, Search, SearchId};
use super::{Mend, Timer};
use crate::Time;
use crate::parts::{Label, Trail};
use crate::router::{Context, Event, Neighbour, Recipient};

const EVERYWHERE: u8 = 100;
const MAX_WAYS_BACK: usize = 3;

/// One neighbour from which a search came.
#[derive(Clone, Copy, Debug)]
struct WayBack {
    neighbour: Neighbour,
    bound: Option<Label>,
    /// From the origin to the neighbour.
    cost: f32,
    /// From the origin to this node.
    total: f32,
}

/// Another node's search.
#[derive(Clone, Debug)]
pub struct Passing {
    /// The cheapest copy.
    search: Search,
    /// Cheapest first.
    ways_back: SmallVec<[WayBack; MAX_WAYS_BACK]>,
    copies: u8,
    /// The cost with which this node passed it on. Only cheaper neighbours are then ways back, so no answer circles.
    passed: Option<f32>,
    /// The last answer from here: when, to whom, and the cost of the whole route.
    answered: Option<(Time, Neighbour, f32)>,
}

fn best_of(a: Option<Label>, b: Option<Label>) -> Option<Label> {
    b.filter(|b| b.is_better_than(a)).or(a)
}

impl Mend {
    fn send_search(&mut self, cx: &mut Context, destination: Ipv4Addr, hops: u8, manner: Manner, ceiling: Option<f32>) {
        let Some(origin) = cx.own_address() else { return };
        self.last_serial = self.last_serial.wrapping_add(1);
        let route = self.routes.entry(destination).or_default();
        if hops > 3 {
            route.spent = 0.0;
        }
        let search = Search {
            id: SearchId { origin, serial: self.last_serial },
            destination,
            bound: route.label,
            cost: Cost(0),
            ceiling: ceiling.map(Cost::new),
            hops_left: hops,
            manner,
        };
        cx.broadcast(&MendMessage::Search(search).message(), Duration::from_millis(2));
    }

    /// For packets that have no next hop.
    pub(super) fn start_search(&mut self, cx: &mut Context, destination: Ipv4Addr, is_source: bool) {
        if self.attempts.contains_key(&destination) {
            return;
        }
        cx.report(if is_source { Event::Discovery(destination) } else { Event::Repair(destination) });
        self.attempts.insert(destination, 0);
        self.continue_search(cx, destination);
    }

    pub(super) fn continue_search(&mut self, cx: &mut Context, destination: Ipv4Addr) {
        if self.release(cx, destination) {
            return;
        }
        if !self.held.has(destination) {
            self.attempts.remove(&destination);
            return cx.report(Event::SearchFailed(destination));
        }
        let is_new = self.routes.get(&destination).is_none_or(|route| route.label.is_none());
        let attempt = self.attempts.entry(destination).or_default();
        if *attempt == 1 && is_new {
            *attempt = 2;
        }
        let (hops, manner, wait_ms) = match *attempt {
            0 => (1, Manner::Quick, k(23, 50.0) as u64),
            1 => (k(24, 2.0) as u8, Manner::Quick, 100),
            2 => (EVERYWHERE, Manner::Quick, 400),
            later => (EVERYWHERE, if later % 4 == 3 { Manner::Thorough } else { Manner::ToTheEnd }, 500 << (later - 3).min(k(25, 2.0) as u32)),
        };
        *attempt += 1;
        let wait = Duration::from_millis(wait_ms);
        self.timers.set(Timer::Search(destination), cx.now() + wait + cx.jitter(wait / 4));
        self.send_search(cx, destination, hops, manner, None);
    }

    /// For a route that still works: when its link is failing and nobody has offered another, or when it has carried enough to pay for a search.
    pub(super) fn search_if_worthwhile(&mut self, cx: &mut Context, destination: Ipv4Addr, choice: &Choice, is_own: bool) {
        let now = cx.now();
        let Some(route) = self.routes.get_mut(&destination) else { return };
        let ceiling = choice.cost - self.config.least_gain;
        if choice.price < DOOMED {
            route.doomed_since = None;
            if now >= route.next_early_search {
                route.early_searches = 0;
            }
        } else if now >= *route.doomed_since.get_or_insert(now) + Duration::from_secs_f32(k(26, 0.2)) && now >= route.next_early_search && self.config.early_search {
            let (hops, manner) = if route.early_searches == 0 { (k(27, 2.0) as u8, Manner::Quick) } else { (EVERYWHERE, Manner::ToTheEnd) };
            route.next_early_search = now + Duration::from_millis(200 << (2 * route.early_searches).min(8));
            route.early_searches = route.early_searches.saturating_add(1).min(100);
            return self.send_search(cx, destination, hops, manner, Some(ceiling));
        }
        if is_own && choice.cost > k(28, 2.9) && self.config.refresh_transmissions > 0 {
            route.spent += choice.cost / (1.0 + k(49, 1.0) * self.links.fading() + k(50, 0.0) * self.crowding);
            if route.spent >= self.config.refresh_transmissions as f32 {
                self.send_search(cx, destination, EVERYWHERE, Manner::ToTheEnd, Some(ceiling));
            }
        }
    }

    pub(super) fn on_search(&mut self, cx: &mut Context, search: Search, from: Neighbour, margin: Option<f32>) {
        let (now, destination) = (cx.now(), search.destination);
        if cx.is_own(search.id.origin) {
            return;
        }
        if search.ceiling.is_none() && search.cost == Cost(0) && let Some(route) = self.routes.get_mut(&destination) {
            route.doubt(from, DOOMED);
        }
        let is_for_us = cx.is_own(destination);
        let Some(price) = self.links.price(from, now) else { return };
        let way = WayBack { neighbour: from, bound: search.bound, cost: search.cost.hops(), total: search.cost.hops() + 1.0 + price };
        let ceiling = search.ceiling.map_or(f32::INFINITY, Cost::hops);
        let is_usable = (price < DOOMED || search.manner == Manner::Thorough || is_for_us) && way.total + f32::from(!is_for_us) < ceiling;
        if let Some(passing) = self.passing.get_mut(&search.id) {
            passing.copies = passing.copies.saturating_add(1);
            if is_usable && passing.search.destination == destination && passing.passed.is_none_or(|passed| way.cost < passed) {
                passing.ways_back.retain(|known| known.neighbour != from);
                let place = passing.ways_back.partition_point(|known| known.total <= way.total);
                passing.ways_back.insert(place, way);
                passing.ways_back.truncate(MAX_WAYS_BACK);
                if place == 0 {
                    passing.search = search;
                    if is_for_us && passing.answered.is_some() {
                        self.answer(cx, search.id);
                    }
                }
            }
            return;
        }
        if !is_usable {
            return;
        }
        let mut passing = Passing { search, ways_back: [way].into_iter().collect(), copies: 1, passed: None, answered: None };
        let need = Need { asker: from, bound: search.bound, ceiling: ceiling - way.cost, search: Some(search.id) };
        let bid = self.bid(cx, destination, &need).filter(|_| search.manner == Manner::Quick && !is_for_us);
        if let Some(bid) = bid {
            passing.passed = Some(way.total);
            self.volunteer(cx, destination, need, bid);
        } else if is_for_us {
            let wait = if way.cost == 0.0 { 0.0 } else { k(29, 0.01) };
            self.timers.set(Timer::Pass(search.id), now + Duration::from_secs_f32(wait));
        } else if search.hops_left > 1 {
            // Far nodes go first, since they reach most new ones; but not over a dear link.
            let nearness = margin.map_or(0.0, |margin| (margin / 12.0).clamp(0.0, 1.0)) / (1.0 + self.links.fading());
            let wait = Duration::from_secs_f32(k(30, 0.02) * nearness + k(31, 0.01) * price + k(32, 0.0)) + cx.jitter(Duration::from_secs_f32(k(33, 0.01)));
            self.timers.set(Timer::Pass(search.id), now + wait);
        }
        self.passing.insert(search.id, passing);
        self.timers.set(Timer::Forget(search.id), now + Trail::LIFETIME);
    }

    pub(super) fn pass_on(&mut self, cx: &mut Context, id: SearchId) {
        let Some(passing) = self.passing.get_mut(&id) else { return };
        let search = passing.search;
        if cx.is_own(search.destination) {
            return self.answer(cx, id);
        }
        // A copy on one interface says nothing about the nodes on another.
        let is_covered = self.config.enough_copies > 0 && passing.copies >= self.config.enough_copies && cx.interfaces().len() == 1 && search.manner != Manner::Thorough;
        let Some(way) = passing.ways_back.first().filter(|_| !is_covered && search.hops_left > 1) else { return };
        let own = self.routes.get(&search.destination).and_then(|route| route.label);
        let search = Search { bound: best_of(way.bound, own), cost: Cost::new(way.total), hops_left: search.hops_left - 1, ..search };
        passing.passed = Some(search.cost.hops());
        cx.broadcast(&MendMessage::Search(search).message(), Duration::ZERO);
    }

    /// Sends an answer one hop back, unless it is no better than the last.
    fn answer(&mut self, cx: &mut Context, id: SearchId) {
        let Some(passing) = self.passing.get(&id) else { return };
        let destination = passing.search.destination;
        let ceiling = passing.answered.map_or(passing.search.ceiling.map_or(f32::INFINITY, Cost::hops), |(_, _, cost)| cost - self.config.least_gain);
        let bids = passing.ways_back.iter().filter_map(|way| {
            let need = Need { asker: way.neighbour, bound: way.bound, ceiling: ceiling - way.cost, search: Some(id) };
            Some((way.cost + self.bid(cx, destination, &need)?.total, need))
        });
        let Some((cost, need)) = bids.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        self.offer(cx, destination, &need, Recipient::One(need.asker));
        self.passing.entry(id).and_modify(|passing| passing.answered = Some((cx.now(), need.asker, cost)));
        self.last_answers.insert(need.asker, id);
    }

    pub(super) fn on_answer(&mut self, cx: &mut Context, offer: &Offer, id: SearchId, is_for_us: bool) {
        if self.passing.get(&id).is_some_and(|passing| passing.search.destination == offer.destination) {
            if is_for_us {
                self.answer(cx, id);
            } else {
                self.timers.cancel(Timer::Pass(id));
            }
        }
    }

    /// The frame that failed may have been an answer.
    pub(super) fn answer_again(&mut self, cx: &mut Context, neighbour: Neighbour) {
        let Some(id) = self.last_answers.remove(&neighbour) else { return };
        let Some(passing) = self.passing.get_mut(&id) else { return };
        if passing.answered.take_if(|(at, to, _)| *to == neighbour && cx.now() < *at + Duration::from_secs(1)).is_some() {
            self.answer(cx, id);
        }
    }
}
