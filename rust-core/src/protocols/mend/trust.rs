//! Whom this node does not trust: the watchdog's complaints, and a test of neighbours that claim to be the destination.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::Switches;
use super::searches::slot;
use super::wire::{Complaint, Cost, Manner, Offer, Search, SearchId};
use crate::Time;
use crate::link::Handover;
use crate::parts::{Recent, Table};
use crate::protocols::shared::watchdog::Watchdog;
use crate::router::{Context, Message, Neighbour, Parameters};

/// For a relay that has asked not to be used, or that may only be sending too fast to be overheard.
const PAUSE: Duration = Duration::from_secs(3);
/// The latter is avoided when it has never been overheard, with so many packets and for so long.
const UNHEARD: (u8, Duration) = (5, Duration::from_millis(1500));
/// Between two tests of one neighbour.
const BAIT_INTERVAL: Duration = Duration::from_secs(30);

#[derive(Clone, Debug)]
pub struct Trust {
    watchdog: Watchdog,
    complains: bool,
    /// By such a relay, the packets that were missed, and when the first was.
    unheard: Table<Neighbour, (u8, Time)>,
    tested: Recent<Neighbour>,
    /// The addresses that were made up for those tests.
    baits: Recent<Ipv4Addr>,
}

impl Trust {
    pub fn new(parameters: &Parameters, switches: &Switches) -> Self {
        let (tested, baits) = (Recent::default(), Recent::default());
        Self {
            watchdog: Watchdog::new(parameters),
            complains: switches.complaints,
            unheard: Table::default(),
            tested,
            baits,
        }
    }

    fn complain(&self, cx: &mut Context, relay: Ipv4Addr, ttl: Option<u8>, jitter: Duration) {
        if let Some(ttl) = ttl.filter(|_| self.complains) {
            cx.broadcast(&Message { ttl, ..Complaint { relay }.message() }, jitter);
        }
    }

    pub fn rate(&mut self, cx: &mut Context, handover: Handover) {
        let (ttl, relay) = (self.watchdog.rate(cx, handover), handover.relay);
        self.complain(cx, relay.address, ttl, Duration::ZERO);
        if !cx.was_heard_relaying(relay) && !cx.neighbours().bears_every_rate(relay, cx.now()) {
            self.doubt(cx, relay);
        }
    }

    /// It is no accusation, and a last resort makes up for a wrong doubt.
    fn doubt(&mut self, cx: &mut Context, relay: Neighbour) {
        let now = cx.now();
        self.unheard.sweep(now, |_, &mut (_, first)| now < first + BAIT_INTERVAL);
        let (missed, first) = self.unheard.entry_or(relay, || (0, now));
        *missed = missed.saturating_add(1);
        if *missed >= UNHEARD.0 && now >= *first + UNHEARD.1 {
            self.unheard.remove(&relay);
            cx.shun(relay.address, PAUSE);
        }
    }

    pub fn hear_complaint(
        &mut self,
        cx: &mut Context,
        Complaint { relay }: Complaint,
        from: Neighbour,
        ttl: u8,
    ) {
        if relay == from.address {
            cx.shun(relay, PAUSE);
        } else {
            let ttl = self.watchdog.hear_complaint(cx, relay, ttl);
            self.complain(cx, relay, ttl, 8 * slot(cx));
        }
    }

    /// A neighbour says that the destination is another of its addresses. If so it relays nothing, and the watchdog
    /// cannot judge it. So it is asked for an address that no node has, which a black hole claims too.
    pub fn bait(
        &mut self,
        cx: &mut Context,
        neighbour: Neighbour,
        id: impl FnOnce() -> SearchId,
    ) -> Option<Search> {
        self.tested.insert_new(neighbour, cx.now(), BAIT_INTERVAL).then_some(())?;
        // Neighbours often number their interfaces alike, so both of the last two bytes change.
        let change = u32::from_be_bytes([0, 0, cx.random().u8(0x80..), cx.random().u8(1..)]);
        let destination = Ipv4Addr::from_bits(neighbour.address.to_bits() ^ change);
        self.baits.insert(destination, cx.now(), BAIT_INTERVAL);
        Some(Search {
            id: id(),
            destination,
            bound: None,
            cost: Cost(0),
            hops_left: 1,
            manner: Manner::Quick,
        })
    }

    /// Returns whether the offer has taken a bait.
    pub fn catches(&mut self, cx: &mut Context, offer: &Offer, from: Neighbour) -> bool {
        let is_caught = offer.standing.label.distance == 0
            && self.baits.contains(offer.destination, cx.now())
            && offer.destination != from.address;
        if is_caught {
            let ttl = self.watchdog.accuse(cx, from.address);
            self.complain(cx, from.address, ttl, Duration::ZERO);
        }
        is_caught
    }
}
