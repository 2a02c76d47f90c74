//! One station's queue, carrier sense and backoff.

use std::collections::VecDeque;

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::phy::Phy;
use super::rate_control::Echoes;
use super::receiver::Receiver;
use super::{AirFrame, Config, FrameKind, Nanos};

#[derive(Clone, Copy, Debug)]
pub struct Queued {
    pub to: u32,
    pub bytes: u32,
    pub handle: u64,
    pub expires: Nanos,
}

/// How far the station has come with the first packet of its queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exchange {
    Sending,
    Awaiting(FrameKind),
    /// The wait has run out during a frame, which may yet be the answer.
    Overdue(FrameKind),
}

/// Since the last unicast that was acknowledged or given up. A packet that expires resets nothing,
/// or a full queue would hide every break.
#[derive(Clone, Copy, Debug, Default)]
pub struct Failures {
    pub short: u32,
    pub long: u32,
    pub all: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Airtime {
    pub transmitting: Nanos,
    /// While others' frames held it back, whether or not they could be decoded.
    pub sensing: Nanos,
}

/// What every sensed frame touches comes first, so that it spans few cache lines.
#[derive(Debug, Default)]
#[repr(C, align(64))]
pub struct Station {
    pub receiver: Receiver,
    /// What carrier sense says of others' frames.
    pub is_busy: bool,
    /// When the medium last fell idle.
    pub idle_since: Nanos,
    pub timer: Option<Nanos>,
    slots: u32,
    pub exchange: Option<Exchange>,
    pub is_monitor: bool,
    pub reports_tries: bool,
    pub is_off: bool,
    /// Whether the first packet of the queue has been on the air.
    pub is_retry: bool,
    pub queue: VecDeque<Queued>,
    pub airtime: Airtime,
    accounted_to: Nanos,
    pub on_air: Option<AirFrame>,
    /// EIFS holds the station back until DIFS after this.
    pub error_until: Nanos,
    nav_until: Nanos,
    /// What an overheard RTS reserves, if a frame follows it.
    nav_if_confirmed: Nanos,
    /// No slot before this counts.
    slots_from: Nanos,
    pub failures: Failures,
    /// The data that its last RTS was for.
    pub announced: Option<AirFrame>,
    pub follow_up: Option<AirFrame>,
    /// The stations that sense `on_air`, and with what power.
    pub hearers: Vec<(u32, f32)>,
    pub sequence: u16,
    last_sequences: FxHashMap<u32, u16>,
    pub echoes: Echoes,
}

impl Station {
    fn is_counting(&self) -> bool {
        !self.is_busy && self.on_air.is_none() && self.exchange.is_none()
    }

    /// Call it just before carrier sense changes, or a transmission starts or ends.
    pub fn account(&mut self, now: Nanos) {
        let span = now.saturating_sub(std::mem::replace(&mut self.accounted_to, now));
        if self.on_air.is_some() {
            self.airtime.transmitting += span;
        } else if self.is_busy {
            self.airtime.sensing += span;
        }
    }

    fn first_slot(&self, config: &Config) -> Nanos {
        self.slots_from.max(self.idle_since.max(self.error_until).max(self.nav_until) + config.difs)
    }

    fn count_idle_slots(&mut self, now: Nanos, config: &Config) {
        if self.slots > 0
            && let Some(idle) = now.checked_sub(self.first_slot(config))
        {
            let passed = (idle / config.slot).min(self.slots.into());
            self.slots_from = self.first_slot(config) + passed * config.slot;
            self.slots -= passed as u32;
        }
    }

    /// Call it just before the medium turns busy.
    pub fn freeze(&mut self, now: Nanos, config: &Config) {
        self.account(now);
        if (self.slots > 0 || self.timer.is_some()) && self.is_counting() {
            self.count_idle_slots(now, config);
            self.timer = None;
        }
    }

    pub fn access_time(&self, config: &Config) -> Option<Nanos> {
        (!self.queue.is_empty() && self.is_counting())
            .then(|| self.first_slot(config) + Nanos::from(self.slots) * config.slot)
    }

    pub fn draw_backoff(&mut self, now: Nanos, config: &Config, random: &mut impl RngExt) {
        let window = config.least_window.saturating_mul(2u32.saturating_pow(self.failures.all));
        self.slots = random.random_range(0..window.min(config.most_window).max(1));
        self.slots_from = now;
    }

    /// A packet has entered the empty queue. With no backoff left, it needs one only on a busy medium.
    pub fn prepare_access(&mut self, now: Nanos, config: &Config, random: &mut impl RngExt) {
        if self.is_counting() {
            self.count_idle_slots(now, config);
        }
        if self.slots > 0 {
            return;
        }
        if self.is_counting() && self.is_nav_clear(now) {
            self.slots_from = now + config.difs;
        } else {
            self.draw_backoff(now, config, random);
        }
    }

    pub fn is_nav_clear(&self, now: Nanos) -> bool {
        self.nav_until <= now
    }

    /// Virtual carrier sense, for a frame to another station.
    pub fn defer_to(&mut self, frame: &AirFrame, now: Nanos, phy: &mut Phy) {
        let mut until = now + frame.reserves;
        if frame.kind == FrameKind::Rts && until > self.nav_until {
            self.nav_if_confirmed = until;
            let cts_end = now + phy.answer_time(frame.mode);
            until = cts_end + phy.config.sifs + phy.mode(frame.mode).payload_start + 2 * phy.config.slot;
        }
        self.nav_until = self.nav_until.max(until);
    }

    /// The receiver has locked on a frame whose header ends then.
    pub fn confirm_nav(&mut self, header_end: Nanos) {
        let reserved = std::mem::take(&mut self.nav_if_confirmed);
        if header_end <= self.nav_until {
            self.nav_until = self.nav_until.max(reserved);
        }
    }

    pub fn is_duplicate(&mut self, frame: &AirFrame) -> bool {
        self.last_sequences.insert(frame.from, frame.sequence) == Some(frame.sequence) && frame.is_retry
    }

    /// Spares the packet of a running exchange.
    pub fn remove_queued(&mut self, is_unwanted: impl Fn(&Queued) -> bool, mut removed: impl FnMut(u64)) {
        let mut is_first = true;
        self.queue.retain(|packet| {
            let is_first = std::mem::take(&mut is_first);
            let stays = !is_unwanted(packet) || (is_first && self.exchange.is_some());
            if !stays {
                self.is_retry &= !is_first;
                removed(packet.handle);
            }
            stays
        });
    }
}
