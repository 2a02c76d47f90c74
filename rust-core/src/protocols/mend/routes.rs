//! The routing table: which neighbour gets a packet, and what this node could offer to another.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::metric::Metric;
use super::route::{Candidate, Choice, Route, standing_of_destination};
use super::stability::{STILL, Stability};
use super::wire::{Cost, Manner, Search, SearchId, Standing};
use super::{Config, Switches};
use crate::Time;
use crate::parts::{Label, SeqNo, Table};
use crate::router::{Context, Neighbour, NextHopInfo, Packet, RouteInfo};

/// How long what a neighbour said is believed, and how long a destination that was heard is a next hop.
const FRESH: Duration = Duration::from_millis(2500);
/// How long a repeated flood allows last resorts, and what a shunned relay then costs more, in hops.
const LAST_RESORT: Duration = Duration::from_secs(4);
const SHUNNED_COST: f32 = 4.0;
/// Under fading, a link that has failed is a last resort until it has been silent for this long, or failed so often.
const LONGEST_FADE: Duration = Duration::from_secs(1);
const MAX_FADES: u8 = 24;

/// A neighbour that needs a way to a destination.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Need {
    pub asker: Neighbour,
    /// The label to beat.
    pub bound: Option<Label>,
    /// The asker's way must cost less than this.
    pub ceiling: f32,
    pub search: Option<SearchId>,
}

#[derive(Clone, Debug)]
pub struct Routes {
    routes: Table<Ipv4Addr, Route>,
    /// The newest number known for this node as a destination.
    pub number: SeqNo,
    pub metric: Metric,
    pub stability: Stability,
    has_last_resorts: bool,
}

impl Routes {
    pub fn new(config: &Config, switches: &Switches) -> Self {
        Self {
            routes: Table::default(),
            number: SeqNo::default(),
            metric: Metric::new(config, switches),
            stability: Stability::new(switches),
            has_last_resorts: switches.last_resort,
        }
    }

    pub fn get(&self, destination: Ipv4Addr) -> Option<&Route> {
        self.routes.get(&destination)
    }

    /// It frees what is stale on the way. A label is never forgotten.
    pub fn entry(&mut self, destination: Ipv4Addr, now: Time) -> &mut Route {
        let grace = if self.stability.is_still(now) { STILL } else { Duration::ZERO };
        self.routes.sweep(now, |_, route| {
            route.candidates.retain(|known| now < known.expires + grace);
            route.candidates.shrink_to_fit();
            route.label.is_some() || !route.candidates.is_empty() || now < route.last_resort_until
        });
        self.routes.entry(destination)
    }

    pub fn hear(&mut self, cx: &Context, destination: Ipv4Addr, from: Neighbour, standing: Standing) {
        if cx.is_own(destination) {
            self.number = self.number.newest(standing.label.number);
        } else {
            self.entry(destination, cx.now()).hear(from, standing, cx.now(), FRESH);
        }
    }

    /// A unicast has failed. Returns whether the link is broken.
    pub fn fail(&mut self, cx: &Context, neighbour: Neighbour) -> bool {
        let is_broken = self.metric.working_cost(cx.neighbours(), neighbour, cx.now()).is_none();
        if is_broken {
            self.stability.note_break(cx.now());
        }
        self.stability.note_failure(neighbour, cx.now());
        is_broken
    }

    /// A repeated flood, of any node, shows that the usual ways have failed.
    pub fn note_search(&mut self, search: &Search, now: Time) {
        if self.has_last_resorts && search.manner != Manner::Quick {
            self.entry(search.destination, now).last_resort_until = now + LAST_RESORT;
        }
    }

    fn weigh(
        &self,
        cx: &Context,
        to: Ipv4Addr,
        route: &Route,
        candidate: Candidate,
        now: Time,
    ) -> Option<Choice> {
        let (links, Candidate { neighbour, standing, expires }) = (cx.neighbours(), candidate);
        let (is_still, is_old) = (self.stability.is_still(now) && cx.has_feedback(neighbour), now >= expires);
        let expires = Some(if is_still { expires + STILL } else { expires }).filter(|&end| now < end)?;
        let (label, link) = (route.feasible_label(&candidate)?, links.get(neighbour)?);
        let (is_last_resort, has_fading) = (now < route.last_resort_until, self.metric.has_fading(links));
        let may_be_fade = has_fading && now < link.last_heard + LONGEST_FADE && link.unanswered < MAX_FADES;
        let works = link.is_usable(now) || (is_last_resort && may_be_fade);
        let is_next_hop = route.next_hop == Some(neighbour);
        // Under fading, to have been heard lately is mere chance.
        let is_doubted = !has_fading && self.stability.doubts(neighbour, link.last_heard, is_next_hop, now);
        let is_shunned = cx.shuns_way(neighbour, to);
        // It could be overheard, and passes on nothing.
        let is_useless =
            is_shunned && links.bears_every_rate(neighbour, now) && !cx.was_heard_relaying(neighbour);
        if !works || is_useless || ((is_doubted || is_shunned) && !is_last_resort) {
            return None;
        }
        // Where nothing moves, silence makes a link no less certain.
        let judged = if is_still { now.min(link.last_heard + LONGEST_FADE) } else { now };
        let penalty = SHUNNED_COST * f32::from(is_shunned);
        let cost = standing.cost.hops() + self.metric.cost(links, neighbour, judged)? + penalty;
        Some(Choice { neighbour, label, cost, expires, is_old })
    }

    /// Every neighbour that may get a packet. The destination is one if it was heard, whatever it sent.
    fn choices(&self, cx: &Context, to: Ipv4Addr, route: &Route, now: Time) -> impl Iterator<Item = Choice> {
        let overheard = cx.interfaces().iter().filter_map(move |interface| {
            let neighbour = Neighbour { address: to, interface: interface.index };
            let expires = cx.neighbours().get(neighbour)?.last_heard + FRESH;
            let listed = route.candidates.iter().find(|known| known.neighbour == neighbour);
            let unlisted = standing_of_destination(route.label.map(|own| own.number).unwrap_or_default());
            let (standing, end) = listed.map_or((unlisted, expires), |known| (known.standing, known.expires));
            Some(Candidate { neighbour, standing, expires: expires.max(end) })
        });
        let others = route.candidates.iter().copied().filter(move |known| known.neighbour.address != to);
        others.chain(overheard).filter_map(move |known| self.weigh(cx, to, route, known, now))
    }

    pub fn choose(&self, cx: &Context, destination: Ipv4Addr) -> Option<Choice> {
        self.choices(cx, destination, self.get(destination)?, cx.now()).min_by(Choice::order)
    }

    /// The policy's choice in place of this node's own. If it takes none, the packet is dropped.
    pub fn let_policy_choose(
        &self,
        cx: &mut Context,
        packet: Packet,
        own: Choice,
    ) -> Option<(Packet, Choice)> {
        let (destination, mut choices) = (packet.destination, Vec::new());
        let (packet, to) = cx.choose_next_hop(packet, None, own.neighbour, |cx| {
            choices.extend(
                self.get(destination)
                    .into_iter()
                    .flat_map(|route| self.choices(cx, destination, route, cx.now())),
            );
            choices.sort_by(Choice::order);
            choices.iter().map(|choice| choice.neighbour).collect::<Vec<_>>()
        })?;
        Some((packet, choices.into_iter().find(|choice| choice.neighbour == to).unwrap_or(own)))
    }

    /// What this node could offer, and what the asker's way would then cost.
    pub fn bid(&self, cx: &Context, to: Ipv4Addr, need: &Need) -> Option<(Standing, f32)> {
        let standing = if cx.is_own(to) {
            let newest = need.bound.map_or(self.number, |bound| self.number.newest(bound.number));
            standing_of_destination(newest.next())
        } else {
            let unknown = Route::default();
            let route = self.routes.has_room_for(&to).then(|| self.get(to).unwrap_or(&unknown))?;
            let fits = |choice: &Choice| {
                !choice.is_old
                    && choice.neighbour != need.asker
                    && route.label_between(choice, need.bound).is_some()
            };
            let choice = self.choices(cx, to, route, cx.now()).filter(fits).min_by(Choice::order)?;
            Standing { label: route.label_between(&choice, need.bound)?, cost: Cost::new(choice.cost) }
        };
        let total = standing.cost.hops() + self.metric.working_cost(cx.neighbours(), need.asker, cx.now())?;
        (total < need.ceiling).then_some((standing, total))
    }

    /// This node is about to state the label, and must hold it from now on.
    pub fn commit(&mut self, cx: &Context, destination: Ipv4Addr, label: Label) {
        if cx.is_own(destination) {
            self.number = label.number;
        } else {
            self.routes.entry(destination).label = Some(label);
        }
    }

    /// Without the links it knows only the next hop that it last used.
    pub fn list(&self, cx: Option<&Context>, now: Time) -> Vec<RouteInfo> {
        let info =
            |neighbour, cost: f32, expires| NextHopInfo { neighbour, distance: cost.round() as u16, expires };
        let mut list = Vec::new();
        for (&destination, route) in self.routes.iter().filter(|(_, route)| route.label.is_some()) {
            let mut choices =
                Vec::from_iter(cx.iter().flat_map(|cx| self.choices(cx, destination, route, now)));
            choices.sort_by(Choice::order);
            let last = route.next_hop.filter(|_| cx.is_none()).map(|to| info(to, route.cost, None));
            let next_hops =
                choices.iter().map(|to| info(to.neighbour, to.cost, Some(to.expires))).chain(last);
            list.push(RouteInfo {
                table: "",
                destination,
                label: route.label,
                next_hops: next_hops.collect(),
            });
        }
        list.sort_by_key(|route| route.destination);
        list
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{at, config, hearing, neighbour, search, standing, switches};
    use super::*;
    use crate::testing::{address, name};

    /// Each neighbour stated its cost at that millisecond.
    fn knowing(stated: &[(char, f32, u64)]) -> Routes {
        let mut routes = Routes::new(&config(), &switches());
        for &(node, cost, now) in stated {
            routes.hear(&hearing("", now), address('d'), neighbour(node), standing(256, cost));
        }
        routes
    }

    fn next_hop(routes: &Routes, now: u64) -> Option<char> {
        routes.choose(&hearing("ab", now), address('d')).map(|choice| name(choice.neighbour.address))
    }

    #[test]
    fn old_knowledge_serves_only_where_nothing_breaks_and_nothing_fresh_is_known() {
        let mut routes = knowing(&[('a', 1.0, 0), ('b', 5.0, 60_000)]);
        assert_eq!(
            [60_000, 100_000, 190_000].map(|now| next_hop(&routes, now)),
            [Some('b'), Some('a'), None]
        );
        routes.stability.note_break(at(90_000));
        assert_eq!(next_hop(&routes, 100_000), None);
    }

    #[test]
    fn a_shunned_relay_is_a_last_resort() {
        let mut routes = knowing(&[('a', 1.0, 0)]);
        let next_hop = |routes: &Routes, now| {
            let mut cx = hearing("a", now);
            cx.hear_relaying(neighbour('a'));
            cx.shun(address('a'), at(1));
            routes.choose(&cx, address('d')).map(|choice| name(choice.neighbour.address))
        };
        assert_eq!(next_hop(&routes, 0), None);
        routes.note_search(&Search { manner: Manner::Thorough, ..search(0.0) }, at(0));
        assert_eq!([3999, 4000].map(|now| next_hop(&routes, now)), [Some('a'), None]);
    }

    #[test]
    fn a_bid_must_beat_the_ceiling_and_never_leads_back_to_the_asker() {
        let total = |asker, ceiling, now| {
            let need = Need { asker: neighbour(asker), bound: None, ceiling, search: None };
            let bid = knowing(&[('a', 1.0, 0)]).bid(&hearing("ab", now), address('d'), &need);
            bid.map(|(_, total)| total.round())
        };
        let totals = [total('b', 3.5, 0), total('b', 3.0, 0), total('a', 9.0, 0), total('b', 9.0, 3000)];
        assert_eq!(totals, [Some(3.0), None, None, None]);
    }
}
