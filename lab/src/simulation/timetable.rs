//! When each flow sends. That follows from the seed alone, so every protocol gets the same packets.

use super::bridge::ffi::Departure;
use super::flows::Flow;
use super::random::{Random, Stream};
use crate::inputs::Timing;

/// Through 64 binary places, as ns-3's `Seconds` rounds.
pub fn nanoseconds(seconds: f64) -> u64 {
    const NEVER: f64 = 1e9;
    (((seconds.min(NEVER) * 2f64.powi(64)) as u128 * 1_000_000_000 + (1 << 63)) >> 64) as u64
}

struct Source {
    flow: Flow,
    random: Random,
    messages: u64,
    /// How many gaps or frames have passed.
    steps: u64,
    /// The last departure, in nanoseconds after the start.
    last: u64,
    /// For an on-off source: its time on that is left, and how much of that its next packet waits. In seconds.
    period_left: f64,
    wait: f64,
}

pub struct Timetable(Vec<Source>);

impl Timetable {
    pub fn new(flows: &[Flow], seed: u64) -> Self {
        let source = |(index, &flow): (usize, &Flow)| {
            let random = Random::new(seed, Stream::Gaps { flow: index });
            Source { flow, random, messages: 0, steps: 0, last: 0, period_left: 0.0, wait: 0.0 }
        };
        Self(flows.iter().enumerate().map(source).collect())
    }

    pub fn next_departure(&mut self, flow: usize) -> Departure {
        let source = &mut self.0[flow];
        let (start, stop) = (nanoseconds(source.flow.plan.start), nanoseconds(source.flow.plan.stop));
        let mut messages = 0;
        while messages == 0 && start + source.last < stop {
            messages = source.step();
            source.steps += 1;
        }
        let time = start + source.last;
        let messages = if time < stop { messages.min(source.flow.max_packets - source.messages) } else { 0 };
        source.messages += messages;
        Departure { time, messages: messages as u32 }
    }
}

impl Source {
    /// Moves on in time, and returns how many messages leave then.
    fn step(&mut self) -> u64 {
        let (rate, steps) = (self.flow.rate, self.steps as f64);
        // What is periodic counts from its start, so that rounding adds no packet at its stop.
        let (last, messages) = match self.flow.timing {
            Timing::Steady => (nanoseconds(steps / rate), 1),
            Timing::Bursts { packets } => (nanoseconds(steps * f64::from(packets) / rate), packets.into()),
            Timing::Jittered if self.steps == 0 => (0, 1),
            Timing::Jittered => (self.last + nanoseconds(self.random.between(0.5, 1.5) / rate), 1),
            Timing::Poisson => (self.last + nanoseconds(self.random.exponential(1.0 / rate)), 1),
            Timing::OnOff { on, off, shape } => {
                let (seconds, messages) = self.step_on_and_off([on, off], shape);
                (self.last + nanoseconds(seconds), messages)
            }
            Timing::Video { frame_rate, key_interval, key_size } => {
                // In the sizes of ordinary frames.
                let interval = f64::from(key_interval);
                let so_far = steps + 1.0 + (key_size - 1.0) * ((steps + 1.0) / interval).ceil();
                let packets_a_frame = rate * interval / frame_rate / (interval - 1.0 + key_size);
                (nanoseconds(steps / frame_rate), (so_far * packets_a_frame).round() as u64 - self.messages)
            }
        };
        self.last = last;
        messages
    }

    /// To the next packet, or to the start of the next time on. The gap between packets runs only while it is on.
    fn step_on_and_off(&mut self, [on, off]: [f64; 2], shape: Option<f64>) -> (f64, u64) {
        let gap = on / (on + off) / self.flow.rate;
        if self.steps == 0 {
            // It starts at a random moment of its cycle, so that even a short flow has the mean rate.
            self.wait = self.random.between(0.0, gap);
            if self.random.between(0.0, on + off) < on {
                self.period_left = self.rest_of_period(on, shape);
                return (0.0, 0);
            }
            self.period_left = self.period(on, shape);
            return (self.rest_of_period(off, shape), 0);
        }
        if self.wait < self.period_left {
            self.period_left -= self.wait;
            return (std::mem::replace(&mut self.wait, gap), 1);
        }
        let seconds = self.period_left + self.period(off, shape);
        (self.wait, self.period_left) = (self.wait - self.period_left, self.period(on, shape));
        (seconds, 0)
    }

    fn period(&mut self, mean: f64, shape: Option<f64>) -> f64 {
        match shape {
            Some(shape) => mean * (1.0 - 1.0 / shape) / self.random.share().powf(1.0 / shape),
            None => self.random.exponential(mean),
        }
    }

    /// What is left of a period at a random moment in it.
    fn rest_of_period(&mut self, mean: f64, shape: Option<f64>) -> f64 {
        let Some(shape) = shape else { return self.random.exponential(mean) };
        let (least, share) = (mean * (1.0 - 1.0 / shape), self.random.share());
        if share * mean < least {
            share * mean
        } else {
            least / (shape * (1.0 - share)).powf(1.0 / (shape - 1.0))
        }
    }
}
