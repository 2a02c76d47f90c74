//! Other nodes' searches: whether to pass one on, and by which way its answer returns.

use std::net::Ipv4Addr;

use super::routes::Need;
use super::wire::{Cost, Manner, Search, SearchId};
use crate::Time;
use crate::parts::{Label, Table, Timers};
use crate::protocols::shared::Trail;
use crate::router::{Context, Neighbour};

/// A relay with this margin waits two slots more than one at the edge, which reaches more new nodes.
const NEAR_DB: f32 = 12.0;

/// A costly link adds up to 4 slots. Under fading, one frame says little about distance.
pub fn relay_slots(cx: &Context, from: Neighbour, link_cost: f32) -> f32 {
    let nearness = cx.signal(from).map_or(0.0, |signal| (signal.margin_db / NEAR_DB).clamp(0.0, 1.0));
    2.0 * nearness / (1.0 + cx.neighbours().fading_db()) + (link_cost - 1.0).clamp(0.0, 4.0)
}

#[derive(Clone, Debug, Default)]
struct Flood {
    /// The cheapest copy, its sender, which is the way back, and the cost from the origin to this node.
    best: Option<(Search, Neighbour, f32)>,
    copies: u8,
    heard: Time,
    /// The cost of the whole route that was last answered from here.
    answered: Option<f32>,
}

#[derive(Clone, Debug, Default)]
pub struct Floods {
    floods: Table<SearchId, Flood>,
    pub timers: Timers<SearchId>,
    last_answer: Option<(SearchId, Neighbour)>,
}

impl Floods {
    /// Notes a copy that came over a link of this cost. Returns whether it is the first.
    ///
    /// A copy that has been through this node costs more than the one that it passed on, so no answer circles.
    pub fn hear(&mut self, search: Search, from: Neighbour, link_cost: f32, now: Time) -> bool {
        self.floods.sweep(now, |_, flood| now < flood.heard + Trail::LIFETIME);
        let (total, flood) = (search.cost.hops() + link_cost, self.floods.entry(search.id));
        (flood.copies, flood.heard) = (flood.copies.saturating_add(1), now);
        if flood.best.is_none_or(|(known, _, least)| known.destination == search.destination && total < least)
        {
            flood.best = Some((search, from, total));
        }
        self.floods.get(&search.id).is_some_and(|flood| flood.copies == 1)
    }

    pub fn destination(&self, id: SearchId) -> Option<Ipv4Addr> {
        Some(self.floods.get(&id)?.best?.0.destination)
    }

    /// The cheapest copy as this node passes it on, unless `enough` others have. 0 is no limit.
    pub fn pass_on(&self, id: SearchId, own: Option<Label>, enough: u8) -> Option<Search> {
        let flood = self.floods.get(&id)?;
        let (search, _, total) = flood.best?;
        if search.hops_left <= 1
            || (search.manner != Manner::Thorough && (1..=flood.copies).contains(&enough))
        {
            return None;
        }
        let bound = own.filter(|own| own.is_better_than(search.bound)).or(search.bound);
        Some(Search { bound, cost: Cost::new(total), hops_left: search.hops_left - 1, ..search })
    }

    /// The destination, and what the way back needs. A second answer must be better by `gain`.
    pub fn need(&self, id: SearchId, gain: f32) -> Option<(Ipv4Addr, Need)> {
        let flood = self.floods.get(&id)?;
        let (Search { destination, bound, cost, .. }, asker, _) = flood.best?;
        let ceiling = flood.answered.unwrap_or(f32::INFINITY) - gain - cost.hops();
        Some((destination, Need { asker, bound, ceiling, search: Some(id) }))
    }

    /// The answer offers a way of this cost from the way back to the destination.
    pub fn note_answer(&mut self, id: SearchId, to: Neighbour, cost: f32) {
        let flood = self.floods.entry(id);
        flood.answered = flood.best.map(|(search, ..)| search.cost.hops() + cost);
        self.last_answer = Some((id, to));
    }

    /// A unicast to the neighbour has failed. Returns the search whose answer it may have been.
    pub fn take_failed(&mut self, neighbour: Neighbour) -> Option<SearchId> {
        let (id, _) = self.last_answer.take_if(|(_, to)| *to == neighbour)?;
        self.floods.get_mut(&id)?.answered.take().map(|_| id)
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{at, neighbour, search};
    use super::*;

    /// Each copy's sender, and its cost so far.
    fn hearing(copies: &[(char, f32)], manner: Manner) -> Floods {
        let mut floods = Floods::default();
        for (place, &(from, cost)) in copies.iter().enumerate() {
            assert_eq!(
                floods.hear(Search { manner, ..search(cost) }, neighbour(from), 1.0, at(0)),
                place == 0
            );
        }
        floods
    }

    #[test]
    fn the_cheapest_copy_goes_on_unless_three_have_covered_the_neighbourhood() {
        let (copies, id) = ([('a', 3.0), ('b', 2.0), ('c', 4.0)], search(0.0).id);
        let cases =
            [(2, Manner::Quick, 3), (3, Manner::Quick, 3), (3, Manner::Thorough, 3), (3, Manner::Quick, 0)];
        let passed = cases.map(|(count, manner, enough)| {
            let search = hearing(&copies[..count], manner).pass_on(id, None, enough);
            search.map(|search| (search.cost.hops(), search.hops_left))
        });
        assert_eq!(passed, [Some((3.0, 8)), None, Some((3.0, 8)), Some((3.0, 8))]);
    }

    #[test]
    fn the_way_back_is_the_sender_of_the_cheapest_copy() {
        let floods = hearing(&[('a', 2.0), ('c', 1.0), ('b', 4.0), ('e', 1.0)], Manner::Quick);
        assert_eq!(floods.need(search(0.0).id, 0.0).unwrap().1.asker, neighbour('c'));
    }

    #[test]
    fn a_second_answer_must_be_better_than_the_first_unless_that_failed() {
        let (mut floods, id) = (hearing(&[('a', 2.0)], Manner::Quick), search(0.0).id);
        let ceiling = |floods: &Floods| floods.need(id, 0.25).unwrap().1.ceiling;
        assert_eq!(ceiling(&floods), f32::INFINITY);
        floods.note_answer(id, neighbour('a'), 4.0);
        assert_eq!((floods.take_failed(neighbour('b')), ceiling(&floods)), (None, 3.75));
        assert_eq!((floods.take_failed(neighbour('a')), ceiling(&floods)), (Some(id), f32::INFINITY));
    }
}
