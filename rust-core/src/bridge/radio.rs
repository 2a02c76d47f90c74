//! What `ns3-module/fast-radio` sees of the fast radio. Times are nanoseconds.

use super::buildings::{HostedBuildings, default_attenuation, read_buildings};
use super::channel::HostedChannel;
use super::channel_setup::{
    Shadowing, default_radio_settings, new_channel, new_papers_channel, new_shadowing,
};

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

    #[derive(Clone, Copy, PartialEq)]
    struct ModeInfo {
        bits_per_second: f64,
        megahertz: f64,
        header_start: u64,
        payload_start: u64,
        header_mode: u8,
        answer_mode: u8,
        is_basic: bool,
        ideal_ratio: f64,
    }

    /// As `radio::Config`.
    #[derive(PartialEq)]
    struct ChannelInfo {
        modes: Vec<ModeInfo>,
        is_ideal: bool,
        data_mode: u8,
        rts_mode: u8,
        broadcast_mode: u8,
        slot: u64,
        sifs: u64,
        difs: u64,
        detection: u64,
        least_window: u32,
        most_window: u32,
        short_tries: u32,
        long_tries: u32,
        rts_above_bytes: u32,
        queue_packets: usize,
        queue_lifetime: u64,
        noise_dbm: f64,
        sensitivity_dbm: f64,
        busy_dbm: f64,
        preamble_dbm: f64,
        preamble_db: f64,
        long_chunk_bits: u32,
    }

    /// With the attributes of ns-3's model that are its values.
    enum LossKind {
        /// Frequency, SystemLoss, MinLoss.
        Friis,
        /// Frequency, SystemLoss, MinDistance, HeightAboveZ.
        TwoRay,
        /// Exponent, ReferenceDistance, ReferenceLoss.
        LogDistance,
        /// The three exponents, the three distances, ReferenceLoss.
        ThreeLogDistance,
        /// MaxRange.
        Range,
        /// The three m, the two distances.
        Nakagami,
        /// The deviation and the correlation's length.
        Shadowing,
        /// The chain is asked itself.
        Unknown,
    }

    struct LossInfo {
        kind: LossKind,
        values: [f64; 7],
        seed: u64,
    }

    #[derive(Clone, Copy)]
    struct Attenuation {
        wall_db: f64,
        db_a_metre: f64,
    }

    enum ReportKind {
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
        mode: u8,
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

    struct Try {
        bits_per_second: f64,
        /// With the answer and the gaps.
        airtime: u64,
    }

    unsafe extern "C++" {
        include!("routemend-radio-models.h");

        type RadioModels;
        #[cxx_name = "GetAirtime"]
        fn airtime(self: &RadioModels, mode: u8, bytes: u32) -> u64;
        #[cxx_name = "GetSuccess"]
        fn success(self: &RadioModels, mode: u8, ratio: f64, bits: u32) -> f64;
        #[cxx_name = "GetReceivedDbm"]
        fn received_dbm(self: &RadioModels, transmit_dbm: f64, from: u32, to: u32) -> f64;
    }

    extern "Rust" {
        type Shadowing;
        fn new_shadowing(deviation_db: f64, correlation_metres: f64, seed: u64) -> Box<Shadowing>;
        fn gain_db(&self, one: [f64; 3], other: [f64; 3]) -> f64;
    }

    extern "Rust" {
        #[cxx_name = "Buildings"]
        type HostedBuildings;
        fn default_attenuation() -> Attenuation;
        /// An empty `file` has none.
        fn read_buildings(file: &str, notes: &mut Vec<String>) -> Result<Box<HostedBuildings>>;
        fn share(&self) -> Box<HostedBuildings>;
        fn loss_db(&self, one: [f64; 3], other: [f64; 3], attenuation: Attenuation) -> f64;
    }

    extern "Rust" {
        fn default_radio_settings() -> RadioSettings;

        type HostedChannel;
        fn new_papers_channel(settings: &RadioSettings, seed: u64) -> Box<HostedChannel>;
        fn new_channel(
            info: &ChannelInfo,
            losses: &[LossInfo],
            metres_a_second: f64,
            models: UniquePtr<RadioModels>,
            seed: u64,
        ) -> Box<HostedChannel>;
        /// At a packet of this length, which is 0 for the overhead alone.
        fn try_at(&mut self, mode: u8, bytes: u32) -> Try;
        fn add_buildings(&mut self, buildings: &HostedBuildings, attenuation: Attenuation);
        fn add_station(&mut self);
        fn set_antenna(&mut self, station: u32, transmit_dbm: f64, receive_gain_db: f64);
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
        /// All that have come since the last call. They stay valid until the next.
        fn take_reports(&mut self) -> &[RadioReport];
        /// Negative if there is none.
        fn deadline(&mut self) -> i64;
        fn frames(&self) -> u64;
    }
}
