//! What `ns3-module/fast-radio` sees of the fast radio. Times are nanoseconds.

use crate::radio::{Course, Fate, Frame, FrameKind, Medium, Rate, Report, Settings};

#[cxx::bridge(namespace = "ns3::routemend::core")]
pub mod ffi {
    struct RadioSettings {
        transmit_dbm: f64,
        receive_dbm: f64,
        sense_dbm: f64,
        frequency_hz: f64,
        antenna_metres: f64,
        fading: f64,
        /// 1 or 2.
        data_mbps: u8,
        broadcast_mbps: u8,
        rts: bool,
        queue_packets: usize,
        queue_lifetime: u64,
    }

    enum ReportKind {
        Idle,
        /// Data that is new to the station.
        Received,
        /// Any other frame that it decoded.
        Heard,
        Transmitted,
        Broadcast,
        Acknowledged,
        RetryLimit,
        Expired,
        QueueFull,
        SwitchedOff,
    }

    #[derive(Default)]
    enum FrameType {
        #[default]
        Data,
        Rts,
        Cts,
        Ack,
    }

    #[derive(Default)]
    struct AirFrame {
        kind: FrameType,
        from: u32,
        to: u32,
        airtime: u64,
        reserves: u64,
        sequence: u16,
        is_retry: bool,
    }

    struct RadioReport {
        kind: ReportKind,
        station: u32,
        handle: u64,
        watts: f32,
        /// Blank in a report of a packet's fate.
        frame: AirFrame,
    }

    extern "Rust" {
        fn default_radio_settings() -> RadioSettings;
        /// What a try takes besides its payload.
        fn radio_overhead(mbps: u8) -> u64;

        type HostedMedium;
        fn new_medium(settings: &RadioSettings, seed: u64) -> Box<HostedMedium>;
        fn add_station(&mut self);
        fn set_course(&mut self, now: u64, station: u32, position: [f64; 3], velocity: [f64; 3]);
        fn make_monitor(&mut self, station: u32);
        /// `to` is all ones for a broadcast.
        fn send(&mut self, now: u64, station: u32, to: u32, bytes: u32, handle: u64);
        fn take_back(&mut self, station: u32, to: u32) -> Vec<u64>;
        fn backlog(&self, station: u32) -> usize;
        /// Transmitting, then sensing.
        fn airtime(&mut self, now: u64, station: u32) -> [u64; 2];
        fn set_off(&mut self, station: u32, is_off: bool);
        fn advance(&mut self, now: u64);
        fn poll(&mut self) -> RadioReport;
        /// Negative if there is none.
        fn deadline(&mut self) -> i64;
        fn frames(&self) -> u64;
    }
}

pub struct HostedMedium(Medium);

fn default_radio_settings() -> ffi::RadioSettings {
    let settings = Settings::default();
    let mbps = |rate| if rate == Rate::OneMbps { 1 } else { 2 };
    ffi::RadioSettings {
        transmit_dbm: settings.transmit_dbm,
        receive_dbm: settings.receive_dbm,
        sense_dbm: settings.sense_dbm,
        frequency_hz: settings.frequency_hz,
        antenna_metres: settings.antenna_metres,
        fading: settings.fading,
        data_mbps: mbps(settings.data_rate),
        broadcast_mbps: mbps(settings.broadcast_rate),
        rts: settings.rts,
        queue_packets: settings.queue_packets,
        queue_lifetime: settings.queue_lifetime,
    }
}

fn radio_overhead(mbps: u8) -> u64 {
    let rate = if mbps == 1 { Rate::OneMbps } else { Rate::TwoMbps };
    rate.airtime(36) + rate.airtime(14)
}

fn new_medium(given: &ffi::RadioSettings, seed: u64) -> Box<HostedMedium> {
    let rate = |mbps| if mbps == 1 { Rate::OneMbps } else { Rate::TwoMbps };
    let settings = Settings {
        transmit_dbm: given.transmit_dbm,
        receive_dbm: given.receive_dbm,
        sense_dbm: given.sense_dbm,
        frequency_hz: given.frequency_hz,
        antenna_metres: given.antenna_metres,
        fading: given.fading,
        data_rate: rate(given.data_mbps),
        broadcast_rate: rate(given.broadcast_mbps),
        rts: given.rts,
        queue_packets: given.queue_packets,
        queue_lifetime: given.queue_lifetime,
    };
    Box::new(HostedMedium(Medium::new(settings, seed)))
}

impl ffi::RadioReport {
    fn new(kind: ffi::ReportKind, station: u32, handle: u64) -> Self {
        Self { kind, station, handle, watts: 0.0, frame: ffi::AirFrame::default() }
    }

    fn of_frame(kind: ffi::ReportKind, station: u32, frame: Frame, watts: f32) -> Self {
        let Frame { from, to, reserves, sequence, is_retry, handle, .. } = frame;
        let frame_type = match frame.kind {
            FrameKind::Data => ffi::FrameType::Data,
            FrameKind::Rts => ffi::FrameType::Rts,
            FrameKind::Cts => ffi::FrameType::Cts,
            FrameKind::Ack => ffi::FrameType::Ack,
        };
        let frame = ffi::AirFrame {
            kind: frame_type,
            from,
            to,
            airtime: frame.airtime(),
            reserves,
            sequence,
            is_retry,
        };
        Self { kind, station, handle, watts, frame }
    }
}

impl HostedMedium {
    fn add_station(&mut self) {
        let station = self.0.add_station();
        self.0.report_sending(station);
    }

    fn set_course(&mut self, now: u64, station: u32, position: [f64; 3], velocity: [f64; 3]) {
        self.0.set_course(station, Course { since: now, position, velocity });
    }

    fn make_monitor(&mut self, station: u32) {
        self.0.make_monitor(station);
    }

    fn send(&mut self, now: u64, station: u32, to: u32, bytes: u32, handle: u64) {
        self.0.send(now, station, to, bytes, handle);
    }

    fn take_back(&mut self, station: u32, to: u32) -> Vec<u64> {
        self.0.take_back(station, to)
    }

    fn backlog(&self, station: u32) -> usize {
        self.0.backlog(station)
    }

    fn airtime(&mut self, now: u64, station: u32) -> [u64; 2] {
        let airtime = self.0.airtime(now, station);
        [airtime.transmitting, airtime.sensing]
    }

    fn set_off(&mut self, station: u32, is_off: bool) {
        self.0.set_off(station, is_off);
    }

    fn advance(&mut self, now: u64) {
        self.0.advance(now);
    }

    fn poll(&mut self) -> ffi::RadioReport {
        use ffi::{RadioReport, ReportKind as Kind};
        match self.0.poll() {
            None => RadioReport::new(Kind::Idle, 0, 0),
            Some(Report::Decoded { station, frame, watts, is_new }) => RadioReport::of_frame(
                if is_new { Kind::Received } else { Kind::Heard },
                station,
                frame,
                watts,
            ),
            Some(Report::Transmitted(frame)) => {
                RadioReport::of_frame(Kind::Transmitted, frame.from, frame, 0.0)
            }
            Some(Report::Finished { station, handle, fate }) => {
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

    fn deadline(&mut self) -> i64 {
        self.0.deadline().map_or(-1, u64::cast_signed)
    }

    fn frames(&self) -> u64 {
        self.0.frames()
    }
}
