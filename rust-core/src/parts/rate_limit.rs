//! Counting events in a sliding window.

use std::collections::VecDeque;
use std::time::Duration;

use crate::Time;

/// Tells whether `count` events fell within the last `window`.
#[derive(Clone, Debug)]
pub struct RateLimit {
    count: usize,
    window: Duration,
    latest: VecDeque<Time>,
}

impl RateLimit {
    pub fn new(count: usize, window: Duration) -> Self {
        Self { count, window, latest: VecDeque::new() }
    }

    pub fn per_second(count: usize) -> Self {
        Self::new(count, Duration::from_secs(1))
    }

    pub fn record(&mut self, now: Time) {
        if self.latest.len() == self.count {
            self.latest.pop_front();
        }
        self.latest.push_back(now);
    }

    /// If the limit is reached: when it no longer will be.
    pub fn reached_until(&self, now: Time) -> Option<Time> {
        let until = *self.latest.front()? + self.window;
        (self.latest.len() == self.count && now < until).then_some(until)
    }

    pub fn is_idle(&self, now: Time) -> bool {
        self.latest.back().is_none_or(|&last| last + self.window <= now)
    }
}
