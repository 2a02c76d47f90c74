//! The pace of beacons.

use std::time::Duration;

use crate::Time;
use crate::router::Context;

/// It runs while any interface is up, with jitter that keeps neighbours out of step.
#[derive(Clone, Debug)]
pub struct Heartbeat {
    interval: Duration,
    next: Option<Time>,
}

impl Heartbeat {
    pub fn new(interval: Duration) -> Self {
        Self { interval, next: None }
    }

    pub fn follow_interfaces(&mut self, cx: &mut Context) {
        let due = self.next.unwrap_or_else(|| cx.now() + cx.jitter(self.interval));
        self.next = (!cx.interfaces().is_empty()).then_some(due);
    }

    /// Whether a beacon is due. If so, it sets the time of the next.
    pub fn beat(&mut self, cx: &mut Context) -> bool {
        let is_due = self.next.is_some_and(|due| due <= cx.now());
        if is_due {
            self.next = Some(cx.now() + self.interval - self.interval / 20 + cx.jitter(self.interval / 10));
        }
        is_due
    }

    pub fn deadline(&self) -> Option<Time> {
        self.next
    }
}
