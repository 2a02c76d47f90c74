//! Other nodes' searches. An answer returns the cheapest way that its search came.

use std::time::Duration;

use smallvec::{SmallVec, smallvec};

use super::messages::say_everywhere;
use super::offers::Need;
use super::prices::{DOOMED, Grade};
use super::search::slot;
use super::wire::{Cost, Manner, MendMessage, Search, SearchId};
use super::{Mend, Timer};
use crate::Time;
use crate::parts::Label;
use crate::protocols::shared::Trail;
use crate::router::{Context, Neighbour, Recipient};

const MAX_WAYS_BACK: usize = 3;
/// A relay with this margin waits two slots more than one at the edge, which reaches more new nodes.
const NEAR_DB: f32 = 12.0;
/// A unicast fails within this time.
const ANSWER_TIME: Duration = Duration::from_secs(1);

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

#[derive(Clone, Debug)]
pub struct Passing {
    /// The cheapest copy.
    search: Search,
    /// Cheapest first.
    ways_back: SmallVec<[WayBack; MAX_WAYS_BACK + 1]>,
    copies: u8,
    /// The cost with which this node passed it on. Only cheaper neighbours are then ways back, so no answer circles.
    passed: Option<f32>,
    /// The last answer from here: when, to whom, and the cost of the whole route.
    answered: Option<(Time, Neighbour, f32)>,
}

impl Passing {
    /// Returns whether it is the cheapest so far.
    fn add(&mut self, search: Search, way: WayBack) -> bool {
        if self.search.destination != search.destination
            || self.passed.is_some_and(|passed| way.cost >= passed)
        {
            return false;
        }
        self.ways_back.retain(|known| known.neighbour != way.neighbour);
        let place = self.ways_back.partition_point(|known| known.total <= way.total);
        self.ways_back.insert(place, way);
        self.ways_back.truncate(MAX_WAYS_BACK);
        if place == 0 {
            self.search = search;
        }
        place == 0
    }
}

impl Mend {
    pub(super) fn on_search(
        &mut self,
        cx: &mut Context,
        search: Search,
        from: Neighbour,
        margin: Option<f32>,
    ) {
        let (now, Search { id, destination, bound, .. }) = (cx.now(), search);
        let Some(price) = self.prices.of(cx.neighbours(), from, now).filter(|_| !cx.is_own(id.origin)) else {
            return;
        };
        let is_first_hop = search.cost == Cost(0);
        if let Some(route) = self.routes.get_mut(&destination).filter(|_| is_first_hop) {
            route.doubt(from, now, DOOMED);
            self.prices.watch.hear_searcher(from, now);
        }
        let is_suspect =
            !is_first_hop && search.manner == Manner::Quick && self.prices.watch.shuns(from, now);
        if is_suspect || price.grade == Grade::OneWay {
            return;
        }
        let (is_for_us, cost) = (cx.is_own(destination), search.cost.hops());
        let way = WayBack { neighbour: from, bound, cost, total: cost + price.hops };
        let is_usable = price.grade == Grade::Sound || search.manner != Manner::Quick || is_for_us;
        if let Some(passing) = self.passing.get_mut(&id) {
            passing.copies = passing.copies.saturating_add(1);
            if is_usable && passing.add(search, way) && is_for_us && passing.answered.is_some() {
                self.answer(cx, id);
            }
            return;
        }
        let passing = Passing { search, ways_back: smallvec![way], copies: 1, passed: None, answered: None };
        if !is_usable || !self.passing.insert(id, passing) {
            return;
        }
        self.note_search(&search, now);
        self.timers.set(Timer::Forget(id), now + Trail::LIFETIME);
        let need = Need { asker: from, bound, ceiling: f32::INFINITY, search: Some(id) };
        let slots = if is_for_us {
            cost.min(1.0)
        } else if search.manner == Manner::Quick
            && let Some(bid) = self.bid(cx, destination, &need)
        {
            return self.volunteer(cx, destination, need, bid);
        } else {
            // Under fading, one frame says little about distance.
            let nearness = margin.map_or(0.0, |margin| (margin / NEAR_DB).clamp(0.0, 1.0))
                / (1.0 + self.prices.fading_db(cx.neighbours()));
            2.0 * nearness + (price.hops - 1.0).min(DOOMED) + cx.random().f32()
        };
        self.timers
            .set(Timer::Pass(id), now + Duration::try_from_secs_f32(slot(cx) * slots).unwrap_or_default());
    }

    pub(super) fn pass_on(&mut self, cx: &mut Context, id: SearchId) {
        let Some(passing) = self.passing.get_mut(&id) else { return };
        let search = passing.search;
        if cx.is_own(search.destination) {
            return self.answer(cx, id);
        }
        // A copy on one interface says nothing about the nodes on another.
        let is_covered = (1..=passing.copies).contains(&self.config.enough_copies)
            && cx.interfaces().len() == 1
            && search.manner != Manner::Thorough;
        let Some(way) = passing.ways_back.first().filter(|_| !is_covered && search.hops_left > 1) else {
            return;
        };
        let own = self.routes.get(&search.destination).and_then(|route| route.label());
        let bound = own.filter(|own| own.is_better_than(way.bound)).or(way.bound);
        let search = Search { bound, cost: Cost::new(way.total), hops_left: search.hops_left - 1, ..search };
        passing.passed = Some(search.cost.hops());
        say_everywhere(cx, MendMessage::Search(search), Duration::ZERO);
    }

    /// Sends an answer one hop back, unless it is no better than the last.
    fn answer(&mut self, cx: &mut Context, id: SearchId) {
        let Some(passing) = self.passing.get(&id) else { return };
        let destination = passing.search.destination;
        let ceiling = passing.answered.map_or(f32::INFINITY, |(_, _, cost)| cost - self.config.least_gain);
        let bids = passing.ways_back.iter().filter_map(|way| {
            let need = Need {
                asker: way.neighbour,
                bound: way.bound,
                ceiling: ceiling - way.cost,
                search: Some(id),
            };
            self.bid(cx, destination, &need).map(|bid| (way.cost + bid.total, need, bid))
        });
        let Some((cost, need, bid)) = bids.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        self.offer(cx, destination, &need, bid, Recipient::One(need.asker));
        self.last_answers.sweep(cx.now(), |_, id| self.passing.contains_key(id));
        self.last_answers.insert(need.asker, id);
        if let Some(passing) = self.passing.get_mut(&id) {
            passing.answered = Some((cx.now(), need.asker, cost));
        }
    }

    pub(super) fn on_answer(&mut self, cx: &mut Context, id: SearchId, is_for_us: bool) {
        match self.passing.get(&id) {
            Some(passing) if cx.is_own(passing.search.destination) => {}
            Some(_) if is_for_us => self.answer(cx, id),
            _ => _ = self.timers.cancel(Timer::Pass(id)),
        }
    }

    /// The unicast that failed may have been an answer.
    pub(super) fn answer_again(&mut self, cx: &mut Context, neighbour: Neighbour) {
        if let Some(id) = self.last_answers.remove(&neighbour)
            && let Some(passing) = self.passing.get_mut(&id)
            && passing
                .answered
                .take_if(|(at, to, _)| *to == neighbour && cx.now() < *at + ANSWER_TIME)
                .is_some()
        {
            self.answer(cx, id);
        }
    }
}
