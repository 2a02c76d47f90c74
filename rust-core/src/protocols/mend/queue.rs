//! Data that waits for a busy device. In the router it can still change its next hop, and messages overtake it.

use std::time::Duration;

use crate::Time;
use crate::protocols::shared::SendBuffer;

/// One frame on the air and one ready keep a device busy.
const LEAST_WINDOW: u32 = 2;
/// A faster device gets this much time's worth of frames, so that it can aggregate them.
const WINDOW_TIME: Duration = Duration::from_millis(5);

#[derive(Clone, Debug)]
pub struct Line {
    pub waiting: SendBuffer,
    /// The frames in the device; none if it does not say.
    backlog: Option<u32>,
    /// How many left the device in about the last `WINDOW_TIME`, as of `counted`.
    pace: f32,
    counted: Time,
}

impl Line {
    pub fn new(waiting: SendBuffer) -> Self {
        Self { waiting, backlog: None, pace: 0.0, counted: Time::ZERO }
    }

    pub fn report(&mut self, now: Time, frames: u32) {
        let gone = self.backlog.replace(frames).unwrap_or(0).saturating_sub(frames);
        if gone > 0 {
            let age = now.saturating_sub(std::mem::replace(&mut self.counted, now));
            self.pace = self.pace * (-age.div_duration_f32(WINDOW_TIME)).exp() + gone as f32;
        }
    }

    pub fn has_room(&self) -> bool {
        self.backlog.is_none_or(|frames| frames < LEAST_WINDOW.max(self.pace as u32))
    }

    pub fn note_sent(&mut self) {
        self.backlog = self.backlog.map(|frames| frames.saturating_add(1));
    }
}
