//! Route optimization: data carries its sender's label, and whoever overhears it and has a shorter route offers that.

pub mod wire;

use std::net::Ipv4Addr;
use std::time::Duration;

use rustc_hash::FxHashMap;
use wire::{Offer, Stamp};

use crate::Time;
use crate::parts::{Label, Recent, Route, RouteTable, Signal, codec};
use crate::protocols::next_hop::{Agent, Scheme};
use crate::router::spec::SchemeEntry;
use crate::router::{
    Bytes, Context, Frame, Malformed, Message, Needs, Neighbour, Packet, Received, Recipient,
};

pub const ENTRY: SchemeEntry = SchemeEntry {
    name: "shortcut",
    summary: "Route optimization: nodes that overhear data offer shorter, stable routes",
    parameters: Config::TABLE,
    build_next_hop: |parameters| {
        Box::new(Shortcut {
            config: Config::new(parameters),
            offered: Recent::default(),
            relays: FxHashMap::default(),
        })
    },
};

crate::parameters! {
    "shortcut"
    /// The least signal above the receive threshold, in dB, on each new link.
    least_margin: f32 = 2.0, 0.0..=100.0;
    /// A falling signal must, by its trend, keep that margin for this long.
    horizon: Duration = 5.0, 0.0..=1000000.0;
    /// The least time between two offers to one neighbour for one destination.
    offer_interval: Duration = 1.0, 0.0..=3600.0;
    /// A node takes no shortcut for this long after its next hop has changed.
    hold_time: Duration = 2.0, 0.0..=3600.0;
    /// How long an overheard relay may serve as the next hop of an offer. At 0 only routes in the table do, as in the paper.
    relay_memory: Duration = 1.0, 0.0..=3600.0;
    /// How long a shortcut lasts unused.
    lifetime: Duration = 3.0, 0.01..=3600.0;
    /// The longest random wait before an offer.
    jitter: Duration = 0.01, 0.0..=1.0;
}

#[derive(Clone, Copy)]
struct Relay {
    neighbour: Neighbour,
    label: Label,
    until: Time,
}

struct Shortcut {
    config: Config,
    offered: Recent<(Neighbour, Ipv4Addr)>,
    /// For each destination, the overheard relay on a stable link that is nearest to it.
    relays: FxHashMap<Ipv4Addr, Relay>,
}

/// Whether a node with the label `present` would save a hop through one with the label `offered`.
fn saves_a_hop(offered: Label, present: Label) -> bool {
    offered.plus(1).distance < present.distance && offered.is_feasible_for(Some(present))
}

impl Shortcut {
    fn is_stable(&self, cx: &Context, neighbour: Neighbour) -> bool {
        let expected = |signal: Signal| {
            Some(signal.margin_db + signal.trend?.min(0.0) * self.config.horizon.as_secs_f32())
        };
        cx.signal(neighbour).and_then(expected).is_some_and(|margin_db| margin_db >= self.config.least_margin)
    }

    fn remember(&mut self, destination: Ipv4Addr, heard: Relay, now: Time) {
        let best = self.relays.entry(destination).or_insert(heard);
        if best.until <= now || best.neighbour == heard.neighbour || heard.label.is_better_than(best.label) {
            *best = heard;
        }
    }

    /// The label to offer to the sender of overheard data, if this node can save it a hop.
    fn find_shorter(
        &self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        sender: Relay,
    ) -> Option<Label> {
        let now = cx.now();
        if cx.is_own(destination) {
            return Some(routes.own_label()).filter(|&own| saves_a_hop(own, sender.label));
        }
        let helps = |route: &mut Route| {
            route.is_valid() && route.label().is_some_and(|own| saves_a_hop(own, sender.label))
        };
        if !routes.get(destination, now).is_some_and(helps) {
            let relay = self
                .relays
                .get(&destination)
                .filter(|relay| now < relay.until && saves_a_hop(relay.label.plus(1), sender.label))?;
            // A node that carries data changes its own next hop only when it is offered one.
            if routes.entry(destination, now).was_used_within(self.config.hold_time) {
                return None;
            }
            routes.install(cx, destination, relay.neighbour, Some(relay.label), now + self.config.lifetime);
        }
        let route = routes.entry(destination, now);
        let label = route.adopt().filter(|&own| saves_a_hop(own, sender.label))?;
        route.add_precursor(sender.neighbour);
        Some(label)
    }
}

impl Agent for Shortcut {
    fn port(&self) -> u16 {
        wire::PORT
    }

    fn add_needs(&self, needs: &mut Needs) {
        (needs.header, needs.signal, needs.overhearing) = (Some(wire::HEADER), true, true);
    }

    fn on_control(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        received: &Received,
    ) -> Result<(), Malformed> {
        let Offer { destination, label } = Offer::parse(received.bytes)?;
        let is_wanted = routes.valid(destination, cx.now()).is_some_and(|route| {
            route.label().is_some_and(|own| saves_a_hop(label, own))
                && !route.was_switched_within(self.config.hold_time)
        });
        let is_strong =
            cx.signal(received.from).is_some_and(|signal| signal.margin_db >= self.config.least_margin);
        if is_wanted && is_strong {
            routes.install(cx, destination, received.from, Some(label), cx.now() + self.config.lifetime);
        }
        Ok(())
    }

    fn describe(&self, message: &Message) -> Option<String> {
        Offer::parse(&message.bytes)
            .ok()
            .map(|offer| format!("dst={} label={}", offer.destination, offer.label))
    }
}

impl Scheme for Shortcut {
    fn header(&self, cx: &Context, route: &Route, to: Neighbour) -> Option<Bytes> {
        let interface = cx.interface(to.interface).filter(|interface| interface.threshold_dbm.is_some())?;
        let label = route.label().filter(|label| label.is_finite())?;
        Some(codec::encode(&Stamp { sender: interface.address, label }))
    }

    fn on_overheard(&mut self, cx: &mut Context, routes: &mut RouteTable, packet: &Packet, frame: Frame) {
        let Ok(Stamp { sender, label }) = Stamp::parse(&packet.header) else { return };
        // A relay without this scheme passes the stamp of the hop before it on.
        if cx.is_own(sender) || frame.sender.is_some_and(|known| known != sender) {
            return;
        }
        let (now, destination) = (cx.now(), packet.destination);
        let sender =
            Relay { neighbour: cx.identify(frame, sender), label, until: now + self.config.relay_memory };
        // So the true length of a patched route travels upstream, where shortcuts can then be found.
        if let Some(route) = routes.get(destination, now)
            && route.primary().is_some_and(|hop| hop.neighbour == sender.neighbour)
        {
            route.switch(sender.neighbour, Some(label), now + Duration::from_nanos(1));
        }
        if !self.is_stable(cx, sender.neighbour) {
            return;
        }
        let key = (sender.neighbour, destination);
        if !self.offered.contains(key, now)
            && let Some(label) = self.find_shorter(cx, routes, destination, sender)
        {
            self.offered.insert(key, now, self.config.offer_interval);
            let delay = cx.jitter(self.config.jitter);
            cx.send(Offer { destination, label }.message(), Recipient::One(sender.neighbour), delay);
        }
        self.remember(destination, sender, now);
    }
}
