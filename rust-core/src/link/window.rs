//! How many frames a device is given at a time.

use std::time::Duration;

use crate::Time;

/// One frame on the air and one ready keep a device busy.
const LEAST_FRAMES: u32 = 2;
/// A faster device gets this much time's worth of frames, so that it can aggregate them.
const SPAN: Duration = Duration::from_millis(5);

#[derive(Clone, Debug, Default)]
pub struct Window {
    /// The frames in the device; none if it does not say.
    backlog: Option<u32>,
    /// How many left the device in about the last `SPAN`, as of `counted`.
    pace: f32,
    counted: Time,
}

impl Window {
    pub fn backlog(&self) -> Option<u32> {
        self.backlog
    }

    pub fn report(&mut self, now: Time, frames: u32) {
        let gone = self.backlog.replace(frames).unwrap_or(0).saturating_sub(frames);
        if gone > 0 {
            let age = now.saturating_sub(std::mem::replace(&mut self.counted, now));
            self.pace = self.pace * (-age.div_duration_f32(SPAN)).exp() + gone as f32;
        }
    }

    pub fn has_room(&self) -> bool {
        self.backlog.is_none_or(|frames| frames < LEAST_FRAMES.max(self.pace as u32))
    }

    pub fn note_sent(&mut self) {
        self.backlog = self.backlog.map(|frames| frames.saturating_add(1));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The frames that a device holds in the end, if it sends all that it has at these intervals.
    fn frames_given(interval: Duration) -> u32 {
        let mut window = Window::default();
        for round in 1..=10 {
            window.report(round * interval, 0);
            while window.has_room() {
                window.note_sent();
            }
        }
        window.backlog().unwrap()
    }

    #[test]
    fn a_slow_device_gets_two_frames_and_one_that_aggregates_gets_many() {
        assert_eq!(frames_given(Duration::from_millis(10)), 2);
        assert!(frames_given(Duration::from_millis(1)) > 64);
    }
}
