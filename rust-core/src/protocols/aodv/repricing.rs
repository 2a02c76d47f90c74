//! When a source searches again under a policy that prices links. Prices change, as batteries drain and nodes move.

use std::net::Ipv4Addr;
use std::time::Duration;

use crate::Time;
use crate::parts::Table;
use crate::router::{Neighbour, Parameters};

crate::parameters! {
    "link"
    /// Under a policy that prices links, a source of `aodv` or `aomdv` searches again after this long, or when a link has become dear. At 0 it does neither.
    price_lifetime: Duration = 10.0, 0.0..=3600.0;
}

/// A relay tells the source when its link's price has risen by this factor.
const NOTABLE_RISE: f32 = 2.0;
/// Such news starts a search no sooner than this after the last.
const LEAST_INTERVAL: Duration = Duration::from_secs(1);
/// For a flow that has stopped.
const IDLE_MEMORY: Duration = Duration::from_secs(10);

#[derive(Default)]
struct OwnFlow {
    searched_at: Time,
    used_at: Time,
    /// Of the last way that had one. A scheme may since have put an unpriced way in its place.
    price: Option<f32>,
    has_risen: bool,
}

pub(super) struct Repricing {
    /// Zero is for ever.
    lifetime: Duration,
    /// By destination.
    own: Table<Ipv4Addr, OwnFlow>,
    /// By previous hop and destination: the price at which the link was taken, and its last use.
    relayed: Table<(Neighbour, Ipv4Addr), (f32, Time)>,
}

impl Repricing {
    pub fn new(parameters: &Parameters) -> Self {
        let lifetime = Config::new(parameters).price_lifetime;
        Self { lifetime, own: Table::default(), relayed: Table::default() }
    }

    pub fn note_search(&mut self, destination: Ipv4Addr, price: Option<f32>, now: Time) {
        self.own.insert(destination, OwnFlow { searched_at: now, used_at: now, price, has_risen: false });
    }

    /// For a packet of this node's own, whose way has this price. If a search is due, returns the cost to beat, or 0
    /// if that is not known.
    pub fn on_own_packet(&mut self, destination: Ipv4Addr, price: Option<f32>, now: Time) -> Option<f32> {
        self.own.sweep(now, |_, flow| now < flow.used_at + IDLE_MEMORY);
        let flow = self.own.entry_or(destination, || OwnFlow { searched_at: now, ..OwnFlow::default() });
        (flow.used_at, flow.price) = (now, price.or(flow.price));
        let wait = if flow.has_risen { LEAST_INTERVAL } else { flow.price.map(|_| self.lifetime)? };
        (!self.lifetime.is_zero() && now >= flow.searched_at + wait).then_some(())?;
        (flow.searched_at, flow.has_risen) = (now, false);
        Some(flow.price.unwrap_or(0.0))
    }

    /// For a packet from a neighbour. Returns whether to tell its source that the link has become dear.
    pub fn on_relayed(&mut self, from: Neighbour, destination: Ipv4Addr, price: f32, now: Time) -> bool {
        self.relayed.sweep(now, |_, &mut (_, used_at)| now < used_at + IDLE_MEMORY);
        let (taken_at, used_at) = self.relayed.entry_or((from, destination), || (price, now));
        let has_risen = price >= NOTABLE_RISE * *taken_at;
        (*taken_at, *used_at) = (if has_risen { price } else { *taken_at }, now);
        has_risen && !self.lifetime.is_zero()
    }

    /// A node on the way has said that the route is worse than it was.
    pub fn hear_rise(&mut self, destination: Ipv4Addr) {
        self.own.get_mut(&destination).into_iter().for_each(|flow| flow.has_risen = true);
    }
}
