//! The routes of a next-hop protocol, shared by the base and all its schemes.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::Route;
use crate::Time;
use crate::parts::{Label, Recent, SeqNo, Table};
use crate::router::{Context, Event, Neighbour, RouteInfo, Way};

/// A request may be late by a few numbers. One that is further behind shows that the number held is a lie.
const MAX_LAG: u32 = 8;
/// Between two searches for a destination's true number.
const CURE_INTERVAL: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LossCause {
    /// This node's own link broke.
    Break,
    /// The next hop sent a route error.
    Error,
}

/// A route whose last next hop is gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loss {
    pub destination: Ipv4Addr,
    pub cause: LossCause,
}

/// A wish for a new route in place of one that still works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Renewal {
    pub destination: Ipv4Addr,
    /// By how much it may be longer.
    pub extra_hops: u8,
    pub is_from_source: bool,
    /// It should have no link whose signal is falling and under this margin.
    pub avoid_below_db: u8,
}

/// A destination with a label is never removed: forgetting that would allow loops.
#[derive(Clone, Debug, Default)]
pub struct RouteTable {
    own_number: SeqNo,
    routes: Table<Ipv4Addr, Route>,
    losses: Vec<Loss>,
    renewals: Vec<Renewal>,
    poisoned: Vec<Ipv4Addr>,
    cured: Recent<Ipv4Addr>,
    /// None under a base that does not class links.
    strong_links: Option<Vec<Neighbour>>,
}

impl RouteTable {
    pub fn new(own_number: SeqNo) -> Self {
        Self { own_number, ..Self::default() }
    }

    /// This node's label as a destination.
    pub fn own_label(&self) -> Label {
        Label::new(self.own_number, 0)
    }

    pub fn issue_label(&mut self) -> Label {
        self.own_number = self.own_number.next();
        self.own_label()
    }

    /// Keeps this node's number no older than one that others hold for it.
    pub fn catch_up(&mut self, heard: SeqNo) {
        // Half the range apart, neither is newer. A step makes the other the newer, for the next time.
        let is_opposite = heard.0.wrapping_sub(self.own_number.0) == 1 << 31;
        self.own_number = if is_opposite { self.own_number.next() } else { self.own_number.newest(heard) };
    }

    /// A request has come from its originator with this number. With a defence, a false one that is held is put right.
    pub(crate) fn check_number(&mut self, cx: &Context, originator: Ipv4Addr, number: SeqNo) {
        let lags = |held: Label| held.number.is_newer_than(SeqNo(number.0.wrapping_add(MAX_LAG)));
        if cx.is_wary()
            && self.routes.get(&originator).and_then(Route::label).is_some_and(lags)
            && self.cured.insert_new(originator, cx.now(), CURE_INTERVAL)
        {
            self.poisoned.push(originator);
        }
    }

    pub(crate) fn take_poisoned(&mut self) -> Vec<Ipv4Addr> {
        std::mem::take(&mut self.poisoned)
    }

    pub fn get(&mut self, destination: Ipv4Addr, now: Time) -> Option<&mut Route> {
        self.routes.get_mut(&destination).map(|route| route.advance(now))
    }

    pub fn valid(&mut self, destination: Ipv4Addr, now: Time) -> Option<&mut Route> {
        self.get(destination, now).filter(|route| route.is_valid())
    }

    pub fn entry(&mut self, destination: Ipv4Addr, now: Time) -> &mut Route {
        self.routes.sweep(now, |_, route| route.is_worth_keeping(now));
        self.routes.entry_or(destination, || Route::new(destination)).advance(now)
    }

    /// [`Route::install`], with a change of next hop reported.
    pub fn install(
        &mut self,
        cx: &mut Context,
        destination: Ipv4Addr,
        next_hop: Neighbour,
        label: Option<Label>,
        expires: Time,
    ) {
        let route = self.entry(destination, cx.now());
        if route.install(next_hop, label, expires) {
            cx.report(Event::Route { destination, next_hop, label: route.label() });
        }
    }

    /// [`RouteTable::install`] for a way with a cost. One that `is_cheapest` needs no fewer hops, only the loop rule.
    pub(crate) fn install_way(
        &mut self,
        cx: &mut Context,
        destination: Ipv4Addr,
        (way, is_cheapest): (Way, bool),
        label: Label,
        expires: Time,
    ) {
        let route = self.entry(destination, cx.now());
        let is_changed = match route.primary() {
            Some(old) if is_cheapest && old.neighbour != way.neighbour => {
                route.switch(way.neighbour, Some(label), expires)
            }
            _ => route.install(way.neighbour, Some(label), expires),
        };
        route.note_way(way);
        if is_changed {
            cx.report(Event::Route { destination, next_hop: way.neighbour, label: route.label() });
        }
    }

    /// Puts a feasible neighbour in the place of a next hop, even at the same length. Returns whether it did.
    pub fn replace(
        &mut self,
        cx: &mut Context,
        destination: Ipv4Addr,
        old: Neighbour,
        (next_hop, label): (Neighbour, Label),
        expires: Time,
    ) -> bool {
        let Some(route) = self.get(destination, cx.now()) else { return false };
        let is_replaced =
            next_hop != old && route.next_hop(old).is_some() && route.switch(next_hop, Some(label), expires);
        if is_replaced {
            route.remove_next_hops(|hop| hop == old);
            cx.report(Event::Route { destination, next_hop, label: route.label() });
        }
        is_replaced
    }

    pub fn set_strong_links(&mut self, neighbours: Vec<Neighbour>) {
        self.strong_links = Some(neighbours);
    }

    pub fn is_strong_link(&self, neighbour: Neighbour) -> bool {
        self.strong_links.as_ref().is_none_or(|strong| strong.contains(&neighbour))
    }

    /// Takes a neighbour's word on its route, if that neighbour is the next hop.
    pub fn note_quality(&mut self, destination: Ipv4Addr, now: Time, neighbour: Neighbour, is_strong: bool) {
        let is_strong = is_strong && self.is_strong_link(neighbour);
        if let Some(route) = self.get(destination, now).filter(|route| route.next_hop(neighbour).is_some()) {
            route.is_strong = is_strong;
        }
    }

    /// Asks the base to search.
    pub fn renew(&mut self, renewal: Renewal) {
        self.renewals.push(renewal);
    }

    pub fn take_renewals(&mut self) -> Vec<Renewal> {
        std::mem::take(&mut self.renewals)
    }

    pub fn keep_alive(&mut self, destination: Ipv4Addr, now: Time, until: Time) {
        if let Some(route) = self.get(destination, now) {
            route.keep_alive(until);
        }
    }

    /// Removes neighbours from every route.
    pub fn remove_neighbours(&mut self, now: Time, gone: impl Fn(Neighbour) -> bool) {
        for (&destination, route) in self.routes.iter_mut() {
            route.precursors.retain(|&mut precursor| !gone(precursor));
            if route.advance(now).remove_next_hops(&gone) {
                self.losses.push(Loss { destination, cause: LossCause::Break });
            }
        }
        // Nothing may depend on the map's order.
        self.losses.sort_by_key(|loss| loss.destination);
    }

    /// Removes a neighbour that has said that it has no route, at `number` if it knows one.
    pub fn withdraw(
        &mut self,
        destination: Ipv4Addr,
        now: Time,
        neighbour: Neighbour,
        number: Option<SeqNo>,
    ) {
        let Some(route) = self.get(destination, now) else { return };
        if route.remove_next_hops(|hop| hop == neighbour) {
            if let Some(number) = number {
                route.note_unreachable(number);
            }
            self.losses.push(Loss { destination, cause: LossCause::Error });
        }
    }

    /// The losses since the last call. Each must end in a new next hop or in [`Route::give_up`].
    pub fn take_losses(&mut self) -> Vec<Loss> {
        std::mem::take(&mut self.losses)
    }

    pub fn info(&self, now: Time) -> Vec<RouteInfo> {
        let mut routes: Vec<_> =
            self.routes.values().map(|route| route.clone().advance(now).info()).collect();
        routes.sort_by_key(|route| route.destination);
        routes
    }
}
