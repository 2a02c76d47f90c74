//! Finding breaks on devices that do not report failed unicasts: a next hop is asked to acknowledge.

use std::time::Duration;

use crate::Time;
use crate::parts::{Recent, Table, Timers};
use crate::router::{Context, Neighbour};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    AskAgain,
    Lost,
}

pub struct Probes {
    wait: Duration,
    repeats: u32,
    /// How long an acknowledgement vouches for its link.
    trust: Duration,
    confirmed: Recent<Neighbour>,
    /// The requests that each neighbour has left unanswered.
    unanswered: Table<Neighbour, u32>,
    timers: Timers<Neighbour>,
}

impl Probes {
    pub fn new(wait: Duration, repeats: u32, trust: Duration) -> Self {
        Self {
            wait,
            repeats,
            trust,
            confirmed: Recent::default(),
            unanswered: Table::default(),
            timers: Timers::default(),
        }
    }

    pub fn is_confirmed(&self, neighbour: Neighbour, now: Time) -> bool {
        self.confirmed.contains(neighbour, now)
    }

    /// Returns whether to ask this next hop now.
    pub fn on_forward(&mut self, cx: &Context, to: Neighbour) -> bool {
        let is_due =
            !cx.has_feedback(to) && !self.is_confirmed(to, cx.now()) && self.timers.get(to).is_none();
        if is_due {
            self.await_answer(cx.now(), to);
        }
        is_due
    }

    fn await_answer(&mut self, now: Time, neighbour: Neighbour) {
        *self.unanswered.entry(neighbour) += 1;
        self.timers.set(neighbour, now + self.wait);
    }

    pub fn on_ack(&mut self, now: Time, from: Neighbour) {
        self.unanswered.remove(&from);
        self.timers.cancel(from);
        self.confirmed.insert(from, now, self.trust);
    }

    pub fn pop_due(&mut self, now: Time) -> Option<(Neighbour, Verdict)> {
        let neighbour = self.timers.pop_due(now)?;
        if self.unanswered.get(&neighbour).is_some_and(|&requests| requests <= self.repeats) {
            self.await_answer(now, neighbour);
            return Some((neighbour, Verdict::AskAgain));
        }
        self.unanswered.remove(&neighbour);
        Some((neighbour, Verdict::Lost))
    }

    pub fn deadline(&self) -> Option<Time> {
        self.timers.deadline()
    }
}
