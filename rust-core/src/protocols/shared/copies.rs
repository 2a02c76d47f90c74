//! The copies of a flooded search under a policy that prices links. The cheapest wins, even if it comes later.
//!
//! A cheaper way may have more hops than the loop rule lets a node take for its route to the origin. So the reply
//! returns by a way back of its own, which no data follows.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::Trail;
use crate::Time;
use crate::parts::{SeqNo, Table, Timers};
use crate::router::policy::Asks;
use crate::router::{Context, Neighbour, Way};

/// A copy waits this long for each hop that its last link costs above one, so that cheap ones mostly come first.
const WAIT_FOR_A_HOP: Duration = Duration::from_millis(5);
const MAX_WAIT_HOPS: f32 = 8.0;
/// A relay passes a search on again only if the cost has fallen to this share.
const WORTH_REPEATING: f32 = 0.95;
/// How often a node passes one search on, or answers it.
const MAX_TURNS: u8 = 6;
/// After so many, replies follow the route to the origin. Ways back that were made at different times could circle.
const MAX_REPLIES: u8 = 16;

/// A search's origin and destination.
pub type Ends = (Ipv4Addr, Ipv4Addr);

/// A copy whose turn has come.
pub struct Turn<T> {
    pub request: T,
    pub way: Way,
    /// It is the cheapest so far. Otherwise no copy has had a price, and the base's own rules decide.
    pub is_priced: bool,
}

struct Known<T> {
    /// The origin's, which tells one search from the next.
    number: SeqNo,
    cheapest: Way,
    is_priced: bool,
    waiting: Option<T>,
    /// Of the last copy that had a turn.
    handled_cost: f32,
    turns: u8,
    replies: u8,
    until: Time,
}

impl<T> Known<T> {
    fn turn(&mut self, request: T) -> Turn<T> {
        (self.handled_cost, self.turns, self.waiting) = (self.cheapest.cost, self.turns + 1, None);
        Turn { request, way: self.cheapest, is_priced: self.is_priced }
    }
}

pub struct Copies<T> {
    known: Table<Ends, Known<T>>,
    timers: Timers<Ends>,
}

impl<T> Default for Copies<T> {
    fn default() -> Self {
        Self { known: Table::default(), timers: Timers::default() }
    }
}

/// How long a search waits that has come over the link to this neighbour.
pub fn wait_for_price(cx: &Context, neighbour: Neighbour) -> Duration {
    WAIT_FOR_A_HOP.mul_f32((cx.neighbours().price(neighbour) - 1.0).clamp(0.0, MAX_WAIT_HOPS))
}

impl<T> Copies<T> {
    /// Returns the copy if its turn is now. Otherwise it waits for [`Copies::pop_due`], or has lost.
    #[inline]
    pub fn hear(&mut self, cx: &Context, ends: Ends, number: SeqNo, request: T, way: Way) -> Option<Turn<T>> {
        let (now, as_plain) = (cx.now(), |request| Some(Turn { request, way, is_priced: false }));
        if !cx.asks(Asks::LINK_COST) || cx.is_own(ends.0) {
            return as_plain(request);
        }
        self.known.sweep(now, |_, known| now < known.until);
        match self
            .known
            .get_mut(&ends)
            .filter(|known| now < known.until && !number.is_newer_than(known.number))
        {
            Some(known) if way.is_plain() && (!known.is_priced || number != known.number) => {
                return as_plain(request);
            }
            Some(known) if number != known.number || way.cost >= known.cheapest.cost => return None,
            Some(known) => (known.cheapest, known.is_priced) = (way, true),
            None => {
                let first = Known {
                    number,
                    cheapest: way,
                    is_priced: !way.is_plain(),
                    waiting: None,
                    handled_cost: f32::INFINITY,
                    turns: 0,
                    replies: 0,
                    until: now + Trail::LIFETIME,
                };
                self.timers.cancel(ends);
                self.known.insert(ends, first);
            }
        }
        let known = self.known.get_mut(&ends)?;
        let is_worth_a_turn = cx.is_own(ends.1) || way.cost < WORTH_REPEATING * known.handled_cost;
        if !is_worth_a_turn || known.turns == MAX_TURNS {
            return None;
        }
        let due = self.timers.get(ends).unwrap_or(Time::MAX).min(now + wait_for_price(cx, way.neighbour));
        if due <= now {
            self.timers.cancel(ends);
            return Some(known.turn(request));
        }
        known.waiting = Some(request);
        self.timers.set(ends, due);
        None
    }

    /// It passes over a copy whose link was forbidden, or whose interface went down, while it waited.
    pub fn pop_due(&mut self, cx: &Context) -> Option<Turn<T>> {
        std::iter::from_fn(|| self.timers.pop_due(cx.now())).find_map(|ends| {
            let known = self.known.get_mut(&ends)?;
            let from = known.cheapest.neighbour;
            let is_usable = !cx.forbids(from) && cx.interface(from.interface).is_some();
            known.waiting.take().filter(|_| is_usable).map(|request| known.turn(request))
        })
    }

    /// The neighbour that gets the next reply, if the search was priced.
    pub fn take_way_back(&mut self, ends: Ends, now: Time) -> Option<Neighbour> {
        let is_open =
            |known: &&mut Known<T>| known.is_priced && now < known.until && known.replies < MAX_REPLIES;
        let known = self.known.get_mut(&ends).filter(is_open)?;
        known.replies += 1;
        Some(known.cheapest.neighbour)
    }

    pub fn deadline(&self) -> Option<Time> {
        self.timers.deadline()
    }
}
