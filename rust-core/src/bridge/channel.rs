//! A [`Channel`] behind the flat types of the bridge.

use super::radio::ffi;
use crate::radio::{AirFrame, Channel, Course, Fate, FrameKind, Notice};

pub struct HostedChannel(pub Channel);

impl ffi::RadioReport {
    fn new(kind: ffi::ReportKind, station: u32, handle: u64) -> Self {
        Self { kind, station, handle, watts: 0.0, frame: ffi::AirFrame::default() }
    }

    fn of_frame(kind: ffi::ReportKind, station: u32, frame: AirFrame, watts: f32) -> Self {
        let AirFrame { from, to, mode, reserves, sequence, is_retry, handle, .. } = frame;
        let frame_type = match frame.kind {
            FrameKind::Data => ffi::FrameType::Data,
            FrameKind::Rts => ffi::FrameType::Rts,
            FrameKind::Cts => ffi::FrameType::Cts,
            FrameKind::Ack => ffi::FrameType::Ack,
        };
        let frame = ffi::AirFrame { kind: frame_type, from, to, mode, reserves, sequence, is_retry };
        Self { kind, station, handle, watts, frame }
    }
}

impl HostedChannel {
    pub fn add_station(&mut self) {
        let station = self.0.add_station();
        self.0.report_tries(station);
    }

    pub fn try_at(&mut self, mode: u8, bytes: u32) -> ffi::Try {
        let bits_per_second = self.0.config().modes[usize::from(mode)].bits_per_second;
        ffi::Try { bits_per_second, airtime: self.0.time_of_a_try(mode, bytes) }
    }

    pub fn set_antenna(&mut self, station: u32, transmit_dbm: f64, receive_gain_db: f64) {
        self.0.set_antenna(station, transmit_dbm, receive_gain_db);
    }

    pub fn set_course(&mut self, now: u64, station: u32, position: [f64; 3], velocity: [f64; 3]) {
        self.0.set_course(station, Course { since: now, position, velocity });
    }

    pub fn make_monitor(&mut self, station: u32) {
        self.0.make_monitor(station);
    }

    pub fn send(&mut self, now: u64, station: u32, to: u32, bytes: u32, handle: u64) {
        self.0.send(now, station, to, bytes, handle);
    }

    pub fn take_back(&mut self, station: u32, to: u32) -> Vec<u64> {
        self.0.take_back(station, to)
    }

    pub fn backlog(&self, station: u32) -> usize {
        self.0.backlog(station)
    }

    pub fn airtime(&mut self, now: u64, station: u32) -> [u64; 2] {
        let airtime = self.0.airtime(now, station);
        [airtime.transmitting, airtime.sensing]
    }

    pub fn set_off(&mut self, station: u32, is_off: bool) {
        self.0.set_off(station, is_off);
    }

    pub fn advance(&mut self, now: u64) {
        self.0.advance(now);
    }

    pub fn poll(&mut self) -> ffi::RadioReport {
        use ffi::{RadioReport, ReportKind as Kind};
        match self.0.poll() {
            None => RadioReport::new(Kind::Idle, 0, 0),
            Some(Notice::Decoded { station, frame, watts, is_new }) => RadioReport::of_frame(
                if is_new { Kind::Received } else { Kind::Heard },
                station,
                frame,
                watts,
            ),
            Some(Notice::Transmitted(frame)) => {
                RadioReport::of_frame(Kind::Transmitted, frame.from, frame, 0.0)
            }
            Some(Notice::Finished { station, handle, fate }) => {
                let kind = match fate {
                    Fate::Broadcast => Kind::Broadcast,
                    Fate::Acknowledged => Kind::Acknowledged,
                    Fate::RetryLimit => Kind::RetryLimit,
                    Fate::Expired => Kind::Expired,
                    Fate::QueueFull => Kind::QueueFull,
                    Fate::SwitchedOff => Kind::SwitchedOff,
                };
                RadioReport::new(kind, station, handle)
            }
        }
    }

    pub fn deadline(&mut self) -> i64 {
        self.0.deadline().map_or(-1, u64::cast_signed)
    }

    pub fn frames(&self) -> u64 {
        self.0.frames()
    }
}
