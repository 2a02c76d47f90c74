//! Network-layer acknowledgements (8.3.3), for devices that do not report failed unicasts.

use super::Config;
use super::wire::Options;
use crate::Time;
use crate::parts::{Recent, Table, Timers};
use crate::protocols::source_routed::LinkCache;
use crate::router::{Context, Event, Neighbour};

#[derive(Default)]
pub(super) struct Acks {
    confirmed: Recent<Neighbour>,
    /// The requests that each neighbour has left unanswered.
    unanswered: Table<Neighbour, u32>,
    timers: Timers<Neighbour>,
    last_id: u16,
}

impl Acks {
    pub fn on_forward(&mut self, cx: &mut Context, config: &Config, to: Neighbour) {
        if !cx.has_feedback(to) && !self.confirmed.contains(to, cx.now()) && self.timers.get(to).is_none() {
            self.ask(cx, config, to);
        }
    }

    fn ask(&mut self, cx: &mut Context, config: &Config, neighbour: Neighbour) {
        let Some(here) = cx.own_address() else { return };
        self.last_id = self.last_id.wrapping_add(1);
        *self.unanswered.entry(neighbour) += 1;
        self.timers.set(neighbour, cx.now() + config.ack_timeout);
        cx.unicast(
            Options { ack_request: Some(self.last_id), ..Options::new(here, neighbour.address) }.with_ttl(1),
            neighbour,
        );
    }

    pub fn on_ack(&mut self, now: Time, config: &Config, from: Neighbour) {
        self.unanswered.remove(&from);
        self.timers.cancel(from);
        self.confirmed.insert(from, now, config.maint_holdoff_time);
    }

    pub fn on_wake(&mut self, cx: &mut Context, config: &Config, cache: &mut LinkCache) {
        while let Some(neighbour) = self.timers.pop_due(cx.now()) {
            if self.unanswered.get(&neighbour).is_some_and(|&requests| requests <= config.max_maint_rexmt) {
                self.ask(cx, config, neighbour);
            } else {
                self.unanswered.remove(&neighbour);
                cache.remove_own(cx, neighbour.address);
                cx.report(Event::LinkBreak(neighbour));
            }
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.timers.deadline()
    }
}
