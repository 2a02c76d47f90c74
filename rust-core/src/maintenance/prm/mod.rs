//! Proactive route maintenance (Dai and Wu, section III).
//!
//! Nodes that carry data broadcast their label, the paper's watermark, once a period, and idle
//! nodes on an equally short path offer theirs. That keeps a mesh of next hops around each route.

mod mesh;
pub mod wire;

use std::net::Ipv4Addr;
use std::time::Duration;

pub use mesh::Mesh;
use wire::{Purpose, Watermark};

use crate::Time;
use crate::parts::{RateLimit, Table, Timers, earliest};
use crate::protocols::SchemeEntry;
use crate::protocols::next_hop::{Agent, Passage, Scheme};
use crate::protocols::shared::{Route, RouteTable};
use crate::router::{Context, Event, Malformed, Message, Neighbour, Received, Recipient};

pub const ENTRY: SchemeEntry = SchemeEntry {
    name: "prm",
    summary: "Proactive route maintenance: a mesh of next hops around each active route",
    parameters: Config::TABLE,
    build_next_hop: |parameters| {
        Box::new(Prm {
            config: Config::new(parameters),
            traffic: Table::default(),
            timers: Timers::default(),
            soliciting: Timers::default(),
        })
    },
};

crate::parameters! {
    "prm"
    /// The time over which packets are counted (ACTTIMEWINDOW), and between watermarks.
    active_window: Duration = 1.0, 0.01..=600.0;
    /// The packets within the window that make a node active (ACTPKTNUMTHRESHOLD).
    active_packets: usize = 1.0, 1.0..=10000.0;
    /// How many windows a neighbour's watermark stays valid.
    mark_lifetime: f32 = 2.5, 1.0..=100.0;
    /// The longest random wait before a watermark or an offer.
    jitter: Duration = 0.01, 0.0..=1.0;
    /// How long a node that has lost its last next hop waits for offers. At 0 it drops at once, as in the paper.
    solicit_wait: Duration = 0.03, 0.0..=10.0;
}

struct Prm {
    config: Config,
    /// The latest data packets for each destination.
    traffic: Table<Ipv4Addr, RateLimit>,
    timers: Timers<Ipv4Addr>,
    soliciting: Timers<Ipv4Addr>,
}

impl Prm {
    fn is_active(&self, destination: Ipv4Addr, now: Time) -> bool {
        self.traffic.get(&destination).is_some_and(|packets| packets.reached_until(now).is_some())
    }

    fn mark_expiry(&self, now: Time) -> Time {
        now + self.config.active_window.mul_f32(self.config.mark_lifetime)
    }

    /// The paper's ActiveTimeout.
    fn advertise(&self, cx: &mut Context, routes: &mut RouteTable, destination: Ipv4Addr) {
        let label = if cx.is_own(destination) {
            routes.issue_label()
        } else {
            let route = routes.entry(destination, cx.now());
            let Some(label) = route.adopt() else { return };
            route.advertised_until = self.mark_expiry(cx.now() + self.config.jitter);
            label
        };
        cx.broadcast(
            &Watermark { purpose: Purpose::Advertise, destination, label }.message(),
            self.config.jitter,
        );
    }

    /// A next hop whose last watermark did not arrive is probably out of range.
    fn has_current_mark(&self, route: &Route, asker: Neighbour, now: Time) -> bool {
        let missed_one = self.mark_expiry(now).saturating_sub(self.config.active_window + self.config.jitter);
        route.next_hops().iter().any(|hop| hop.neighbour != asker && hop.expires >= missed_one)
    }

    /// The paper's ReceiveNonError, lines 4 to 6.
    fn offer(&self, cx: &mut Context, routes: &mut RouteTable, heard: Watermark, to: Neighbour) {
        let destination = heard.destination;
        let label = if cx.is_own(destination) {
            routes.issue_label()
        } else {
            let route = routes.entry(destination, cx.now());
            let Some(label) = route.attainable() else { return };
            let is_short_enough = heard.purpose == Purpose::Solicit || label.distance < heard.label.distance;
            if !(label.is_feasible_for(Some(heard.label))
                && is_short_enough
                && self.has_current_mark(route, to, cx.now()))
            {
                return;
            }
            route.adopt();
            route.add_precursor(to);
            label
        };
        let delay = cx.jitter(self.config.jitter);
        cx.send(
            Watermark { purpose: Purpose::Offer, destination, label }.message(),
            Recipient::One(to),
            delay,
        );
    }
}

impl Agent for Prm {
    fn port(&self) -> u16 {
        wire::PORT
    }

    fn on_control(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        message: &Received,
    ) -> Result<(), Malformed> {
        let mark = Watermark::parse(message.bytes)?;
        let now = cx.now();
        if cx.is_own(mark.destination) {
            routes.catch_up(mark.label.number);
        } else if matches!(mark.purpose, Purpose::Advertise | Purpose::Offer)
            && cx.accepts_label(mark.destination, message.from, mark.label)
        {
            routes.entry(mark.destination, now).learn(message.from, Some(mark.label), self.mark_expiry(now));
        }
        let may_offer = match mark.purpose {
            Purpose::Advertise => !self.is_active(mark.destination, now),
            Purpose::Offer | Purpose::Error => false,
            Purpose::Solicit => true,
        };
        if may_offer {
            self.offer(cx, routes, mark, message.from);
        }
        Ok(())
    }

    fn on_data(&mut self, cx: &mut Context, _routes: &mut RouteTable, passage: Passage) {
        let destination = passage.packet.destination;
        let packets = self.traffic.entry_or(destination, || {
            // Just inside the window, so that the packet that starts the timer still counts.
            let early = cx.jitter(self.config.active_window / 10) + Duration::from_nanos(1);
            self.timers.set(destination, cx.now() + self.config.active_window - early);
            RateLimit::new(self.config.active_packets, self.config.active_window)
        });
        packets.record(cx.now());
    }

    fn on_wake(&mut self, cx: &mut Context, routes: &mut RouteTable) {
        let now = cx.now();
        while self.soliciting.pop_due(now).is_some() {}
        while let Some(destination) = self.timers.pop_due(now) {
            if self.is_active(destination, now) {
                self.advertise(cx, routes, destination);
            }
            if self.traffic.get(&destination).is_none_or(|packets| packets.is_idle(now)) {
                self.traffic.remove(&destination);
            } else {
                self.timers.set(destination, now + self.config.active_window);
            }
        }
    }

    fn deadline(&self) -> Option<Time> {
        earliest([self.timers.deadline(), self.soliciting.deadline()])
    }

    /// The break may have hidden the destination's newest number, which a neighbour has heard.
    fn recover(&mut self, cx: &mut Context, routes: &mut RouteTable, destination: Ipv4Addr) -> bool {
        let wanted = !self.config.solicit_wait.is_zero() && self.is_active(destination, cx.now());
        let Some(label) =
            routes.entry(destination, cx.now()).label().filter(|label| wanted && label.is_finite())
        else {
            return false;
        };
        cx.report(Event::Repair(destination));
        cx.broadcast(&Watermark { purpose: Purpose::Solicit, destination, label }.message(), Duration::ZERO);
        self.soliciting.set(destination, cx.now() + self.config.solicit_wait);
        true
    }

    fn is_searching(&self, destination: Ipv4Addr) -> bool {
        self.soliciting.get(destination).is_some()
    }

    fn on_route_found(&mut self, _cx: &mut Context, _routes: &mut RouteTable, destination: Ipv4Addr) {
        self.soliciting.cancel(destination);
    }

    fn describe(&self, message: &Message) -> Option<String> {
        Watermark::parse(&message.bytes)
            .ok()
            .map(|mark| format!("dst={} label={}", mark.destination, mark.label))
    }
}

impl Scheme for Prm {}
