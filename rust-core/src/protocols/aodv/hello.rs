//! Hellos (6.9, 6.10): finding breaks on devices that do not report failed unicasts.

use std::time::Duration;

use super::wire::{AodvMessage, Reply};
use super::{Config, is_best_way};
use crate::Time;
use crate::parts::{Recent, Timers, earliest};
use crate::protocols::next_hop::break_link;
use crate::protocols::shared::RouteTable;
use crate::router::{Context, Interface, Neighbour, Recipient};

#[derive(Default)]
pub(super) struct Hellos {
    /// Only a node on an active route sends hellos.
    active_until: Time,
    next_hello: Option<Time>,
    last_broadcast: Option<Time>,
    /// Interfaces on which a peer sends hellos, and so expects them.
    expected_on: Recent<u32>,
    /// When to check on each next hop. It has had data, so it is active and must be heard.
    watched: Timers<Neighbour>,
    in_use: Recent<Neighbour>,
    /// Neighbours that announced a slower pace than ours: until when their silence is no news.
    excused: Recent<Neighbour>,
}

fn relies_on_hellos(interface: &Interface, config: &Config) -> bool {
    config.enable_hello || !interface.feedback
}

impl Hellos {
    pub fn note_broadcast(&mut self, now: Time) {
        self.last_broadcast = Some(now);
    }

    fn is_wanted_on(&self, interface: &Interface, config: &Config, now: Time) -> bool {
        relies_on_hellos(interface, config) || self.expected_on.contains(interface.index, now)
    }

    pub fn on_data(&mut self, cx: &Context, config: &Config, next_hop: Option<Neighbour>) {
        let now = cx.now();
        self.active_until = now + config.active_route_timeout;
        if self.next_hello.is_none()
            && cx.interfaces().iter().any(|interface| self.is_wanted_on(interface, config, now))
        {
            self.next_hello = Some(now);
        }
        let needs_watching = |hop: &Neighbour| {
            cx.interface(hop.interface).is_some_and(|interface| relies_on_hellos(interface, config))
        };
        if let Some(hop) = next_hop.filter(needs_watching) {
            self.in_use.insert(hop, now, config.active_route_timeout);
            if self.watched.get(hop).is_none() {
                self.watched.set(hop, now + config.hello_lifetime());
            }
        }
    }

    pub fn on_hello(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        config: &Config,
        from: Neighbour,
        hello: &Reply,
        interval: Option<Duration>,
    ) {
        if hello.destination != from.address {
            return;
        }
        let now = cx.now();
        let lifetime = interval.map_or(hello.lifetime, |interval| config.allowed_hello_loss * interval);
        self.excused.insert(from, now, lifetime);
        self.expected_on.insert(from.interface, now, lifetime);
        if is_best_way(cx, routes, from) && cx.accepts_label(from.address, from, hello.label) {
            let way = cx.way(from, hello.label.distance, None);
            routes.install_way(cx, from.address, (way, false), hello.label, now + lifetime);
        }
    }

    pub fn on_wake(&mut self, cx: &mut Context, routes: &mut RouteTable, config: &Config) {
        let now = cx.now();
        while let Some(hop) = self.watched.pop_due(now) {
            if !self.in_use.contains(hop, now) {
                continue;
            }
            let allowed_until =
                cx.neighbours().get(hop).map(|link| link.last_heard + config.hello_lifetime());
            match allowed_until.filter(|&until| now < until) {
                Some(until) => self.watched.set(hop, until),
                None if self.excused.contains(hop, now) => self.watched.set(hop, now + config.hello_interval),
                None => break_link(cx, routes, hop),
            }
        }
        if self.next_hello.is_some_and(|due| due <= now) {
            self.next_hello = (now < self.active_until).then(|| self.send_hellos(cx, routes, config));
        }
    }

    /// Returns when the next ones are due.
    fn send_hellos(&mut self, cx: &mut Context, routes: &RouteTable, config: &Config) -> Time {
        let now = cx.now();
        // A little early, so that jitter never makes one lost hello look like two.
        let jitter = config.broadcast_jitter.min(config.hello_interval / 4);
        let period = config.hello_interval - 2 * jitter;
        if let Some(due) = self.last_broadcast.map(|last| last + period).filter(|&due| now < due) {
            return due;
        }
        let wanted = cx.interfaces().iter().filter(|interface| self.is_wanted_on(interface, config, now));
        for (index, address) in
            wanted.map(|interface| (interface.index, interface.address)).collect::<Vec<_>>()
        {
            let hello = Reply {
                ack_required: false,
                destination: address,
                label: routes.own_label(),
                originator: address,
                lifetime: config.hello_lifetime(),
            };
            let delay = cx.jitter(jitter);
            cx.send(AodvMessage::Reply(hello).with_ttl(1), Recipient::All(index), delay);
        }
        now + period
    }

    pub fn deadline(&self) -> Option<Time> {
        earliest([self.next_hello, self.watched.deadline()])
    }
}
