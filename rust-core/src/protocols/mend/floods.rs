//! Other nodes' searches: whether to pass one on, and by which way its answer returns.

use std::net::Ipv4Addr;

use smallvec::SmallVec;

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
    /// Each neighbour that sent it, its copy, and the cost from the origin to this node. The cheapest is first.
    ways_back: SmallVec<[(Neighbour, Search, f32); 2]>,
    copies: u8,
    heard: Time,
    /// The cost with which this node passed it on. Only cheaper neighbours are then ways back, so no answer circles.
    passed: Option<Cost>,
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
    /// Notes a copy that came over a link of this cost, and keeps so many `ways`. Returns whether it is the first.
    pub fn hear(&mut self, search: Search, from: Neighbour, link_cost: f32, ways: u8, now: Time) -> bool {
        self.floods.sweep(now, |_, flood| now < flood.heard + Trail::LIFETIME);
        let is_alike = self.destination(search.id).is_none_or(|known| known == search.destination);
        let (total, flood) = (search.cost.hops() + link_cost, self.floods.entry(search.id));
        (flood.copies, flood.heard) = (flood.copies.saturating_add(1), now);
        if is_alike && flood.passed.is_none_or(|passed| search.cost < passed) {
            flood.ways_back.retain(|way| way.0 != from);
            flood
                .ways_back
                .insert(flood.ways_back.partition_point(|way| way.2 <= total), (from, search, total));
            flood.ways_back.truncate(ways.into());
        }
        self.floods.get(&search.id).is_some_and(|flood| flood.copies == 1)
    }

    pub fn destination(&self, id: SearchId) -> Option<Ipv4Addr> {
        Some(self.floods.get(&id)?.ways_back.first()?.1.destination)
    }

    /// The cheapest copy as this node passes it on, unless `enough` others have. 0 is no limit.
    pub fn pass_on(&mut self, id: SearchId, own: Option<Label>, enough: u8) -> Option<Search> {
        let flood = self.floods.get_mut(&id)?;
        let &(_, search, total) = flood.ways_back.first()?;
        if search.hops_left <= 1
            || (search.manner != Manner::Thorough && (1..=flood.copies).contains(&enough))
        {
            return None;
        }
        let bound = own.filter(|own| own.is_better_than(search.bound)).or(search.bound);
        let cost = *flood.passed.insert(Cost::new(total));
        Some(Search { bound, cost, hops_left: search.hops_left - 1, ..search })
    }

    /// What each way back needs, with its cost from the origin. A second answer must be better by `gain`.
    pub fn needs(&self, id: SearchId, gain: f32) -> impl Iterator<Item = (Need, f32)> {
        self.floods.get(&id).into_iter().flat_map(move |flood| {
            flood.ways_back.iter().map(move |&(asker, Search { bound, cost, .. }, _)| {
                let ceiling = flood.answered.unwrap_or(f32::INFINITY) - gain - cost.hops();
                (Need { asker, bound, ceiling, search: Some(id) }, cost.hops())
            })
        })
    }

    pub fn note_answer(&mut self, id: SearchId, to: Neighbour, cost: f32) {
        (self.floods.entry(id).answered, self.last_answer) = (Some(cost), Some((id, to)));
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
    use crate::testing::name;

    /// Each copy's sender, and its cost so far.
    fn hearing(copies: &[(char, f32)], manner: Manner) -> Floods {
        let mut floods = Floods::default();
        for (place, &(from, cost)) in copies.iter().enumerate() {
            assert_eq!(
                floods.hear(Search { manner, ..search(cost) }, neighbour(from), 1.0, 3, at(0)),
                place == 0
            );
        }
        floods
    }

    fn ways_back(floods: &Floods) -> String {
        floods.needs(search(0.0).id, 0.0).map(|(need, _)| name(need.asker.address)).collect()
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
    fn a_node_that_may_have_had_the_search_from_here_is_no_way_back() {
        let mut floods = hearing(&[('a', 2.0)], Manner::Quick);
        floods.pass_on(search(0.0).id, None, 3);
        floods.hear(search(4.0), neighbour('b'), 1.0, 3, at(0));
        floods.hear(search(1.0), neighbour('c'), 1.0, 3, at(0));
        assert_eq!(ways_back(&floods), "ca");
    }

    #[test]
    fn a_second_answer_must_be_better_than_the_first_unless_that_failed() {
        let (mut floods, id) = (hearing(&[('a', 2.0)], Manner::Quick), search(0.0).id);
        let ceiling = |floods: &Floods| floods.needs(id, 0.25).next().unwrap().0.ceiling;
        assert_eq!(ceiling(&floods), f32::INFINITY);
        floods.note_answer(id, neighbour('a'), 6.0);
        assert_eq!((floods.take_failed(neighbour('b')), ceiling(&floods)), (None, 3.75));
        assert_eq!((floods.take_failed(neighbour('a')), ceiling(&floods)), (Some(id), f32::INFINITY));
    }
}
