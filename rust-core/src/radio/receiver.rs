//! One station's receiver: the signals that reach it, and the frame that it is locked on.

use super::phy::Phy;
use super::{AirFrame, Mode, Nanos};

#[derive(Clone, Copy, Debug)]
struct Lock {
    transmitter: u32,
    mode: u8,
    watts: f64,
    /// Up to this much in all, no bit is wrong.
    harmless_watts: f64,
    start: Nanos,
    /// Minus the logarithm of the chance that no bit was wrong up to `counted_to`.
    risk: f32,
    counted_to: Nanos,
}

/// What all receivers need to know of a frame that has begun.
pub struct Onset {
    transmitter: u32,
    mode: u8,
    start: Nanos,
    pub header_end: Nanos,
    /// The inverse of the ratios from which its header, and all of it, is flawless.
    header_tolerance: f64,
    tolerance: f64,
}

impl Onset {
    pub fn new(frame: &AirFrame, start: Nanos, phy: &mut Phy) -> Self {
        let &Mode { header_mode, payload_start, .. } = phy.mode(frame.mode);
        let header_tolerance = 1.0 / phy.flawless_ratio(header_mode);
        let tolerance = header_tolerance.min(1.0 / phy.flawless_ratio(frame.mode));
        Self {
            transmitter: frame.from,
            mode: frame.mode,
            start,
            header_end: start + payload_start,
            header_tolerance,
            tolerance,
        }
    }
}

/// The end of a frame that a receiver was locked on.
pub struct Reception {
    pub risk: f32,
    /// Of signal to noise and interference, in its last moment.
    pub ratio: f64,
}

#[derive(Debug, Default)]
pub struct Receiver {
    signals: u32,
    watts: f64,
    lock: Option<Lock>,
}

impl Receiver {
    pub fn is_busy(&self, phy: &Phy) -> bool {
        self.lock.is_some() || self.watts >= phy.busy_watts
    }

    pub fn is_past_a_header(&self, now: Nanos, phy: &Phy) -> bool {
        self.lock.is_some_and(|lock| now >= lock.start + phy.mode(lock.mode).payload_start)
    }

    pub fn add_signal(&mut self, now: Nanos, watts: f32, phy: &mut Phy) {
        self.count_errors(now, phy);
        self.signals += 1;
        self.watts += f64::from(watts);
    }

    /// Tries to lock on a signal that has just been added. Only one that began as early takes a lock away.
    #[inline]
    pub fn detect(&mut self, onset: &Onset, watts: f32, phy: &Phy) -> bool {
        let (&Onset { transmitter, mode, start, .. }, watts) = (onset, f64::from(watts));
        let is_free = self.lock.is_none_or(|lock| lock.start == start && lock.watts < watts);
        if !is_free || watts < phy.preamble_ratio * self.disturbance(watts, phy) {
            return false;
        }
        let harmless_watts = watts + watts * onset.tolerance - phy.noise_watts;
        self.lock =
            Some(Lock { transmitter, mode, watts, harmless_watts, start, risk: 0.0, counted_to: start });
        true
    }

    /// Whether the header of the frame that it has just locked on may be lost.
    pub fn doubts_header(&self, onset: &Onset, watts: f32, phy: &Phy) -> bool {
        f64::from(watts) * onset.header_tolerance < self.disturbance(watts.into(), phy)
    }

    /// If it is locked on this transmitter: the risk so far, which then starts anew.
    pub fn take_risk(&mut self, now: Nanos, transmitter: u32, phy: &mut Phy) -> Option<f32> {
        self.lock.filter(|lock| lock.transmitter == transmitter)?;
        self.count_errors(now, phy);
        self.lock.as_mut().map(|lock| std::mem::take(&mut lock.risk))
    }

    #[inline]
    pub fn remove_signal(
        &mut self,
        now: Nanos,
        transmitter: u32,
        watts: f32,
        phy: &mut Phy,
    ) -> Option<Reception> {
        self.count_errors(now, phy);
        let lock = self.lock.take_if(|lock| lock.transmitter == transmitter);
        let reception = lock
            .map(|lock| Reception { risk: lock.risk, ratio: lock.watts / self.disturbance(lock.watts, phy) });
        self.subtract(watts);
        reception
    }

    /// In place of `remove_signal`, while it has no lock.
    pub fn subtract(&mut self, watts: f32) {
        self.signals -= 1;
        // Rounding errors must not pile up.
        self.watts = if self.signals == 0 { 0.0 } else { self.watts - f64::from(watts) };
    }

    pub fn abandon(&mut self) {
        self.lock = None;
    }

    fn disturbance(&self, signal_watts: f64, phy: &Phy) -> f64 {
        (self.watts - signal_watts).max(0.0) + phy.noise_watts
    }

    /// Accounts for the bits since the interference last changed.
    #[inline]
    fn count_errors(&mut self, now: Nanos, phy: &mut Phy) {
        let Some(lock) = &mut self.lock else { return };
        let since = std::mem::replace(&mut lock.counted_to, now);
        if self.watts > lock.harmless_watts {
            lock.add_risk(since, now, (self.watts - lock.watts).max(0.0), phy);
        }
    }
}

impl Lock {
    fn add_risk(&mut self, since: Nanos, now: Nanos, interference: f64, phy: &mut Phy) {
        let (mode, ratio) = (phy.mode(self.mode), self.watts / (interference + phy.noise_watts));
        let payload = self.start + mode.payload_start;
        for (mode, from, to) in
            [(mode.header_mode, self.start + mode.header_start, payload), (self.mode, payload, now)]
        {
            self.risk += phy.risk(mode, ratio, to.min(now).saturating_sub(from.max(since)));
        }
    }
}
