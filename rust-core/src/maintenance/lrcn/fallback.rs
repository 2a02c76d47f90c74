//! When nobody volunteers: a local repair, and if that finds nothing, a word to the source.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::Config;
use super::wire::{Help, LrcnMessage};
use crate::Time;
use crate::parts::{Recent, Timers, earliest};
use crate::protocols::shared::{Renewal, Route, RouteTable};
use crate::router::{Context, Neighbour};

/// A destination, and the next hop that called for help.
type Call = (Ipv4Addr, Neighbour);

#[derive(Default)]
pub(super) struct Fallback {
    awaiting_volunteer: Timers<Call>,
    awaiting_repair: Timers<Call>,
    /// The destinations of this node's own packets.
    own: Recent<Ipv4Addr>,
    warned: Recent<Ipv4Addr>,
}

fn in_use<'a>(
    routes: &'a mut RouteTable,
    now: Time,
    config: &Config,
    (destination, next_hop): Call,
) -> Option<&'a mut Route> {
    let route = routes.get(destination, now)?;
    (route.was_used_within(config.lifetime) && route.shortest()?.neighbour == next_hop).then_some(route)
}

impl Fallback {
    pub fn on_own_packet(&mut self, now: Time, config: &Config, destination: Ipv4Addr) {
        self.own.insert(destination, now, config.lifetime);
    }

    pub fn on_help(&mut self, now: Time, config: &Config, help: &Help, caller: Neighbour) {
        let until_break =
            Duration::try_from_secs_f32((help.margin_db / -help.trend).min(3600.0)).unwrap_or_default();
        let patience = if config.repair_horizon.is_zero() {
            Duration::ZERO
        } else {
            until_break.saturating_sub(config.repair_horizon)
        };
        self.awaiting_volunteer.set((help.destination, caller), now + patience.max(config.wait));
    }

    pub fn cancel(&mut self, call: Call) {
        self.awaiting_volunteer.cancel(call);
    }

    pub fn on_warning(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        config: &Config,
        destination: Ipv4Addr,
        from: Neighbour,
    ) {
        let now = cx.now();
        let Some(route) = in_use(routes, now, config, (destination, from)) else { return };
        if !self.warned.insert_new(destination, now, config.help_interval) {
            return;
        }
        if self.own.contains(destination, now) {
            return routes.renew(Renewal {
                destination,
                extra_hops: config.source_extra_hops,
                is_from_source: true,
                avoid_below_db: config.avoid_margin,
            });
        }
        // A former precursor may be gone, and a unicast to it would hold up the queue.
        for &precursor in &route.precursors {
            if cx.signal(precursor).is_some() {
                cx.unicast(LrcnMessage::Warning(destination).message(), precursor);
            }
        }
    }

    pub fn on_wake(&mut self, cx: &mut Context, routes: &mut RouteTable, config: &Config) {
        let now = cx.now();
        while let Some(call @ (destination, caller)) = self.awaiting_volunteer.pop_due(now) {
            if in_use(routes, now, config, call).is_none() {
                continue;
            }
            if self.own.contains(destination, now) {
                self.on_warning(cx, routes, config, destination, caller);
                continue;
            }
            routes.renew(Renewal {
                destination,
                extra_hops: config.extra_hops,
                is_from_source: false,
                avoid_below_db: config.avoid_margin,
            });
            if !config.repair_wait.is_zero() {
                self.awaiting_repair.set(call, now + config.repair_wait);
            }
        }
        while let Some((destination, caller)) = self.awaiting_repair.pop_due(now) {
            self.on_warning(cx, routes, config, destination, caller);
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        earliest([self.awaiting_volunteer.deadline(), self.awaiting_repair.deadline()])
    }
}
