//! A [`Channel`] behind the flat types of the bridge.

use super::buildings::HostedBuildings;
use super::radio::ffi;
use crate::radio::{AirFrame, Channel, Course, Fate, FrameKind, Notice};

pub struct HostedChannel {
    channel: Channel,
    reports: Vec<ffi::RadioReport>,
}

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

impl From<Notice> for ffi::RadioReport {
    fn from(notice: Notice) -> Self {
        use ffi::ReportKind as Kind;
        match notice {
            Notice::Decoded { station, frame, watts, is_new } => {
                Self::of_frame(if is_new { Kind::Received } else { Kind::Heard }, station, frame, watts)
            }
            Notice::Transmitted(frame) => Self::of_frame(Kind::Transmitted, frame.from, frame, 0.0),
            Notice::Finished { station, handle, fate } => {
                let kind = match fate {
                    Fate::Broadcast => Kind::Broadcast,
                    Fate::Acknowledged => Kind::Acknowledged,
                    Fate::RetryLimit => Kind::RetryLimit,
                    Fate::Expired => Kind::Expired,
                    Fate::QueueFull => Kind::QueueFull,
                    Fate::SwitchedOff => Kind::SwitchedOff,
                };
                Self::new(kind, station, handle)
            }
        }
    }
}

impl HostedChannel {
    pub fn new(channel: Channel) -> Box<Self> {
        Box::new(Self { channel, reports: Vec::new() })
    }

    pub fn add_buildings(&mut self, buildings: &HostedBuildings, attenuation: ffi::Attenuation) {
        self.channel.add_buildings(buildings.0.clone(), attenuation.into());
    }

    pub fn add_station(&mut self) {
        let station = self.channel.add_station();
        self.channel.report_tries(station);
    }

    pub fn try_at(&mut self, mode: u8, bytes: u32) -> ffi::Try {
        let bits_per_second = self.channel.config().modes[usize::from(mode)].bits_per_second;
        ffi::Try { bits_per_second, airtime: self.channel.time_of_a_try(mode, bytes) }
    }

    pub fn set_antenna(&mut self, station: u32, transmit_dbm: f64, receive_gain_db: f64) {
        self.channel.set_antenna(station, transmit_dbm, receive_gain_db);
    }

    pub fn set_course(&mut self, now: u64, station: u32, position: [f64; 3], velocity: [f64; 3]) {
        self.channel.set_course(station, Course { since: now, position, velocity });
    }

    pub fn make_monitor(&mut self, station: u32) {
        self.channel.make_monitor(station);
    }

    pub fn send(&mut self, now: u64, station: u32, to: u32, bytes: u32, handle: u64) {
        self.channel.send(now, station, to, bytes, handle);
    }

    pub fn take_back(&mut self, station: u32, to: u32) -> Vec<u64> {
        self.channel.take_back(station, to)
    }

    pub fn backlog(&self, station: u32) -> usize {
        self.channel.backlog(station)
    }

    pub fn airtime(&mut self, now: u64, station: u32) -> [u64; 2] {
        let airtime = self.channel.airtime(now, station);
        [airtime.transmitting, airtime.sensing]
    }

    pub fn set_off(&mut self, station: u32, is_off: bool) {
        self.channel.set_off(station, is_off);
    }

    pub fn advance(&mut self, now: u64) {
        self.channel.advance(now);
    }

    pub fn take_reports(&mut self) -> &[ffi::RadioReport] {
        self.reports.clear();
        self.reports.extend(self.channel.drain().map(ffi::RadioReport::from));
        &self.reports
    }

    pub fn deadline(&mut self) -> i64 {
        self.channel.deadline().map_or(-1, u64::cast_signed)
    }

    pub fn frames(&self) -> u64 {
        self.channel.frames()
    }
}
