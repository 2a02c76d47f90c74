//! One station's receiver: the signals that it senses, and the frame that it is locked on.

use std::f64::consts::{PI, SQRT_2};

use super::frame::{PLCP, PREAMBLE};
use super::{Nanos, Rate};

pub const BANDWIDTH_HZ: f64 = 22e6;
/// Thermal noise at 290 K, with a noise figure of 7 dB.
const NOISE_WATTS: f64 = 1.380_649e-23 * 290.0 * BANDWIDTH_HZ * 5.012;
/// A preamble is found from 4 dB above noise and interference.
const PREAMBLE_RATIO: f64 = 2.512;
/// From this ratio on, fewer than one bit in 10^14 is wrong at either rate.
const FLAWLESS_RATIO: f64 = 5.0;

#[derive(Clone, Copy, Debug)]
struct Lock {
    transmitter: u32,
    rate: Rate,
    watts: f64,
    start: Nanos,
    /// The chance that no bit was wrong up to `counted_to`.
    survival: f64,
    counted_to: Nanos,
}

#[derive(Debug, Default)]
pub struct Receiver {
    signals: u32,
    watts: f64,
    lock: Option<Lock>,
}

/// DBPSK at 1 Mb/s, and the usual approximation for DQPSK at 2 Mb/s.
fn bit_error_rate(rate: Rate, signal_to_interference: f64) -> f64 {
    let per_bit = signal_to_interference * BANDWIDTH_HZ * rate.bit_time() as f64 / 1e9;
    match rate {
        Rate::OneMbps => 0.5 * (-per_bit).exp(),
        Rate::TwoMbps => ((SQRT_2 + 1.0) / (8.0 * PI * SQRT_2 * per_bit).sqrt()
            * ((SQRT_2 - 2.0) * per_bit).exp())
        .min(0.5),
    }
}

impl Receiver {
    pub fn is_busy(&self) -> bool {
        self.signals > 0
    }

    /// When the frame that it is locked on began.
    pub fn locked_since(&self) -> Option<Nanos> {
        self.lock.map(|lock| lock.start)
    }

    pub fn add_signal(&mut self, now: Nanos, watts: f32) {
        self.count_errors(now);
        self.signals += 1;
        self.watts += f64::from(watts);
    }

    /// Tries to lock on a signal that has just been added. A stronger frame never takes a lock away.
    pub fn detect(&mut self, start: Nanos, transmitter: u32, rate: Rate, watts: f32) -> bool {
        let watts = f64::from(watts);
        let detected = self.lock.is_none() && watts >= PREAMBLE_RATIO * (self.watts - watts + NOISE_WATTS);
        if detected {
            self.lock = Some(Lock { transmitter, rate, watts, start, survival: 1.0, counted_to: start });
        }
        detected
    }

    /// If it was locked on this signal: the chance that the frame is whole.
    pub fn remove_signal(&mut self, now: Nanos, transmitter: u32, watts: f32) -> Option<f64> {
        self.count_errors(now);
        self.signals -= 1;
        // Rounding errors must not pile up.
        self.watts = if self.signals == 0 { 0.0 } else { self.watts - f64::from(watts) };
        self.lock.take_if(|lock| lock.transmitter == transmitter).map(|lock| lock.survival)
    }

    pub fn abandon(&mut self) {
        self.lock = None;
    }

    /// Accounts for the bits since the interference last changed.
    fn count_errors(&mut self, now: Nanos) {
        let Some(lock) = &mut self.lock else { return };
        let since = std::mem::replace(&mut lock.counted_to, now);
        let interference = (self.watts - lock.watts).max(0.0) + NOISE_WATTS;
        if lock.watts >= FLAWLESS_RATIO * interference {
            return;
        }
        let payload = lock.start + PLCP;
        for (rate, from, to) in [(Rate::OneMbps, lock.start + PREAMBLE, payload), (lock.rate, payload, now)] {
            let bits = to.min(now).saturating_sub(from.max(since)) / rate.bit_time();
            if bits > 0 {
                lock.survival *= (1.0 - bit_error_rate(rate, lock.watts / interference)).powf(bits as f64);
            }
        }
    }
}
