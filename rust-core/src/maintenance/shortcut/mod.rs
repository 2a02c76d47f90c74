//! Route optimization: data carries its sender's label, and whoever overhears it and has a shorter route offers that.

mod source_routed;
pub mod wire;

use std::net::Ipv4Addr;
use std::time::Duration;

pub use source_routed::Listener;
use wire::{Offer, Stamp};

use crate::Time;
use crate::parts::{Label, Recent, Signal, Table, codec};
use crate::protocols::SchemeEntry;
use crate::protocols::next_hop::{Agent, Scheme};
use crate::protocols::shared::{Route, RouteTable};
use crate::router::policy::Asks;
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
            relays: Table::default(),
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

/// What a node says of its route.
#[derive(Clone, Copy)]
struct Standing {
    label: Label,
    is_strong: bool,
}

impl Standing {
    fn of(route: &Route) -> Option<Self> {
        Some(Self {
            label: route.label().filter(|label| label.is_finite() && route.is_valid())?,
            is_strong: route.is_strong,
        })
    }

    /// That of a node one hop before.
    fn over(self, is_strong_link: bool) -> Self {
        Self { label: self.label.plus(1), is_strong: self.is_strong && is_strong_link }
    }

    /// Whether a node gains by taking this one as its next hop: a hop at no loss of quality, or quality.
    fn helps(self, node: Self, is_strong_link: bool) -> bool {
        let new = self.over(is_strong_link);
        let is_better = if new.is_strong == node.is_strong {
            new.label.distance < node.label.distance
        } else {
            new.is_strong
        };
        is_better && self.label.is_feasible_for(Some(node.label))
    }
}

#[derive(Clone, Copy)]
struct Relay {
    neighbour: Neighbour,
    standing: Standing,
    until: Time,
}

struct Shortcut {
    config: Config,
    offered: Recent<(Neighbour, Ipv4Addr)>,
    /// For each destination, the overheard relay on a stable link that is nearest to it.
    relays: Table<Ipv4Addr, Relay>,
}

impl Config {
    fn is_stable(&self, cx: &Context, neighbour: Neighbour) -> bool {
        let expected =
            |signal: Signal| Some(signal.margin_db + signal.trend?.min(0.0) * self.horizon.as_secs_f32());
        cx.signal(neighbour).and_then(expected).is_some_and(|margin_db| margin_db >= self.least_margin)
    }
}

impl Shortcut {
    fn remember(&mut self, destination: Ipv4Addr, heard: Relay, now: Time) {
        self.relays.sweep(now, |_, relay| now < relay.until);
        let best = self.relays.entry_or(destination, || heard);
        if best.until <= now
            || best.neighbour == heard.neighbour
            || heard.standing.label.is_better_than(best.standing.label)
        {
            *best = heard;
        }
    }

    fn switch(
        &self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        to: Neighbour,
        standing: Standing,
    ) {
        if !cx.accepts_label(destination, to, standing.label) {
            return;
        }
        let expires = cx.now() + self.config.lifetime;
        match routes.get(destination, cx.now()).and_then(|route| route.primary()).map(|hop| hop.neighbour) {
            Some(old) if old != to => _ = routes.replace(cx, destination, old, (to, standing.label), expires),
            _ => routes.install(cx, destination, to, Some(standing.label), expires),
        }
        routes.note_quality(destination, cx.now(), to, standing.is_strong);
    }

    /// What to offer to the sender of overheard data, if this node can do better for it.
    fn find_better(
        &self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        sender: Relay,
    ) -> Option<Standing> {
        let (now, is_strong_link) = (cx.now(), routes.is_strong_link(sender.neighbour));
        let helps = |own: &Standing| own.helps(sender.standing, is_strong_link);
        // Under a policy, the sender's way is taken to cost at least its hops.
        let saves = |cx: &Context, own_cost: f32| {
            !cx.asks(Asks::LINK_COST)
                || cx.neighbours().price(sender.neighbour) + own_cost < sender.standing.label.distance.into()
        };
        if cx.is_own(destination) {
            return Some(Standing { label: routes.own_label(), is_strong: true })
                .filter(helps)
                .filter(|_| saves(cx, 0.0));
        }
        if routes.get(destination, now).and_then(|route| Standing::of(route)).filter(helps).is_none() {
            let relay = self.relays.get(&destination).filter(|relay| now < relay.until)?;
            Some(relay.standing.over(routes.is_strong_link(relay.neighbour))).filter(helps)?;
            // A node that carries data changes its own next hop only when it is offered one.
            if routes.entry(destination, now).was_used_within(self.config.hold_time) {
                return None;
            }
            self.switch(cx, routes, destination, relay.neighbour, relay.standing);
        }
        let route = routes.entry(destination, now);
        route.adopt();
        let own = Standing::of(route).filter(helps)?;
        let cost = route.cheapest_priced().map_or(own.label.distance.into(), |hop| route.cost_of(&hop));
        saves(cx, cost).then_some(())?;
        route.add_precursor(sender.neighbour);
        Some(own)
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
        let Offer { destination, label, is_strong } = Offer::parse(received.bytes)?;
        let (offered, is_strong_link) = (Standing { label, is_strong }, routes.is_strong_link(received.from));
        let is_wanted = routes.get(destination, cx.now()).is_some_and(|route| {
            Standing::of(route).is_some_and(|own| offered.helps(own, is_strong_link))
                && !route.was_switched_within(self.config.hold_time)
        });
        if is_wanted
            && cx.signal(received.from).is_some_and(|signal| signal.margin_db >= self.config.least_margin)
        {
            self.switch(cx, routes, destination, received.from, offered);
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
        let Standing { label, is_strong } = Standing::of(route)?;
        Some(codec::encode(&Stamp { sender: interface.address, label, is_strong }))
    }

    fn on_overheard(&mut self, cx: &mut Context, routes: &mut RouteTable, packet: &Packet, frame: Frame) {
        let Ok(Stamp { sender, label, is_strong }) = Stamp::parse(&packet.header) else { return };
        // A relay without this scheme passes the stamp of the hop before it on.
        if cx.is_own(sender) || frame.sender.is_some_and(|known| known != sender) {
            return;
        }
        let (now, destination) = (cx.now(), packet.destination);
        let sender = Relay {
            neighbour: cx.identify(frame, sender),
            standing: Standing { label, is_strong },
            until: now + self.config.relay_memory,
        };
        // So the true length of a patched route travels upstream, where shortcuts can then be found.
        if let Some(route) = routes.get(destination, now)
            && route.primary().is_some_and(|hop| hop.neighbour == sender.neighbour)
        {
            route.switch(sender.neighbour, Some(label), now + Duration::from_nanos(1));
            routes.note_quality(destination, now, sender.neighbour, is_strong);
        }
        if !self.config.is_stable(cx, sender.neighbour) {
            return;
        }
        let key = (sender.neighbour, destination);
        if !self.offered.contains(key, now)
            && let Some(Standing { label, is_strong }) = self.find_better(cx, routes, destination, sender)
        {
            self.offered.insert(key, now, self.config.offer_interval);
            let delay = cx.jitter(self.config.jitter);
            cx.send(
                Offer { destination, label, is_strong }.message(),
                Recipient::One(sender.neighbour),
                delay,
            );
        }
        self.remember(destination, sender, now);
    }
}
