//! One station's queue, carrier sense and backoff.

use std::collections::{BTreeMap, VecDeque};

use rand::RngExt;

use super::frame::{ACK_BYTES, DIFS, PLCP, SIFS, SLOT};
use super::receiver::Receiver;
use super::{Frame, FrameKind, Nanos};

/// The contention window is 32 slots, and doubles with each failure up to 1024.
const LEAST_WINDOW: u32 = 32;
const MOST_DOUBLINGS: u32 = 5;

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
    /// Others' frames, whether or not they could be decoded.
    pub sensing: Nanos,
}

/// What every sensed frame touches comes first, so that it spans few cache lines.
#[derive(Debug, Default)]
#[repr(C, align(64))]
pub struct Station {
    /// When the medium last fell idle.
    pub idle_since: Nanos,
    pub timer: Option<Nanos>,
    slots: u32,
    pub exchange: Option<Exchange>,
    pub is_monitor: bool,
    pub reports_sending: bool,
    pub is_off: bool,
    /// Whether the first packet of the queue has been on the air.
    pub is_retry: bool,
    pub queue: VecDeque<Queued>,
    pub airtime: Airtime,
    accounted_to: Nanos,
    pub receiver: Receiver,
    pub on_air: Option<Frame>,
    /// EIFS holds the station back until DIFS after this.
    pub error_until: Nanos,
    nav_until: Nanos,
    /// What an overheard RTS reserves, if a frame follows it.
    nav_if_confirmed: Nanos,
    /// No slot before this counts.
    slots_from: Nanos,
    pub failures: Failures,
    pub follow_up: Option<Frame>,
    /// The stations that sense `on_air`, and with what power.
    pub hearers: Vec<(u32, f32)>,
    pub sequence: u16,
    last_sequences: BTreeMap<u32, u16>,
}

impl Station {
    fn is_counting(&self) -> bool {
        !self.receiver.is_busy() && self.on_air.is_none() && self.exchange.is_none()
    }

    /// Call it just before a signal or a transmission starts or ends.
    pub fn account(&mut self, now: Nanos) {
        let span = now.saturating_sub(std::mem::replace(&mut self.accounted_to, now));
        if self.on_air.is_some() {
            self.airtime.transmitting += span;
        } else if self.receiver.is_busy() {
            self.airtime.sensing += span;
        }
    }

    fn first_slot(&self) -> Nanos {
        self.slots_from.max(self.idle_since.max(self.error_until).max(self.nav_until) + DIFS)
    }

    fn count_idle_slots(&mut self, now: Nanos) {
        if self.slots > 0
            && let Some(idle) = now.checked_sub(self.first_slot())
        {
            let passed = (idle / SLOT).min(self.slots.into());
            self.slots_from = self.first_slot() + passed * SLOT;
            self.slots -= passed as u32;
        }
    }

    /// Call it just before the medium turns busy.
    pub fn freeze(&mut self, now: Nanos) {
        self.account(now);
        if (self.slots > 0 || self.timer.is_some()) && self.is_counting() {
            self.count_idle_slots(now);
            self.timer = None;
        }
    }

    pub fn access_time(&self) -> Option<Nanos> {
        (!self.queue.is_empty() && self.is_counting())
            .then(|| self.first_slot() + Nanos::from(self.slots) * SLOT)
    }

    pub fn draw_backoff(&mut self, now: Nanos, random: &mut impl RngExt) {
        self.slots = random.random_range(0..LEAST_WINDOW << self.failures.all.min(MOST_DOUBLINGS));
        self.slots_from = now;
    }

    /// A packet has entered the empty queue. With no backoff left, it needs one only on a busy medium.
    pub fn prepare_access(&mut self, now: Nanos, random: &mut impl RngExt) {
        if self.is_counting() {
            self.count_idle_slots(now);
        }
        if self.slots > 0 {
            return;
        }
        if self.is_counting() && self.is_nav_clear(now) {
            self.slots_from = now + DIFS;
        } else {
            self.draw_backoff(now, random);
        }
    }

    pub fn is_nav_clear(&self, now: Nanos) -> bool {
        self.nav_until <= now
    }

    /// Virtual carrier sense, for a frame to another station.
    pub fn defer_to(&mut self, frame: &Frame, now: Nanos) {
        let mut until = now + frame.reserves;
        if frame.kind == FrameKind::Rts && until > self.nav_until {
            self.nav_if_confirmed = until;
            until = now + 2 * SIFS + frame.rate.airtime(ACK_BYTES) + PLCP + 2 * SLOT;
        }
        self.nav_until = self.nav_until.max(until);
    }

    /// The receiver has locked on a frame that began at `start`.
    pub fn confirm_nav(&mut self, start: Nanos) {
        let reserved = std::mem::take(&mut self.nav_if_confirmed);
        if start + PLCP <= self.nav_until {
            self.nav_until = self.nav_until.max(reserved);
        }
    }

    pub fn is_duplicate(&mut self, frame: &Frame) -> bool {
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
