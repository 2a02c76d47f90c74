//! Links that work one way only (RFC 3561, 6.8): requests from a neighbour that a reply did not reach are ignored.

use std::time::Duration;

use crate::Time;
use crate::parts::{Recent, Timers};
use crate::router::Neighbour;

/// A unicast that fails within this time of a reply is taken to be that reply.
const FEEDBACK_WAIT: Duration = Duration::from_millis(200);

pub struct Blacklist {
    ack_wait: Duration,
    timeout: Duration,
    awaiting_ack: Timers<Neighbour>,
    awaiting_feedback: Recent<Neighbour>,
    ignored: Recent<Neighbour>,
}

impl Blacklist {
    pub fn new(ack_wait: Duration, timeout: Duration) -> Self {
        Self {
            ack_wait,
            timeout,
            awaiting_ack: Timers::default(),
            awaiting_feedback: Recent::default(),
            ignored: Recent::default(),
        }
    }

    pub fn contains(&self, neighbour: Neighbour, now: Time) -> bool {
        self.ignored.contains(neighbour, now)
    }

    pub fn on_reply_sent(&mut self, now: Time, to: Neighbour, ack_required: bool) {
        self.awaiting_feedback.insert(to, now, FEEDBACK_WAIT);
        if ack_required {
            self.awaiting_ack.set(to, now + self.ack_wait);
        }
    }

    /// Even a late acknowledgement proves that the link works both ways.
    pub fn on_ack(&mut self, from: Neighbour) {
        self.awaiting_ack.cancel(from);
        self.awaiting_feedback.remove(from);
        self.ignored.remove(from);
    }

    pub fn on_unicast_failed(&mut self, now: Time, neighbour: Neighbour) {
        if self.awaiting_feedback.contains(neighbour, now) {
            self.ignored.insert(neighbour, now, self.timeout);
        }
    }

    pub fn on_wake(&mut self, now: Time) {
        while let Some(neighbour) = self.awaiting_ack.pop_due(now) {
            self.ignored.insert(neighbour, now, self.timeout);
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.awaiting_ack.deadline()
    }
}
