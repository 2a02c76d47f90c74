//! What describes a channel. It is the same for every station.

use super::{Loss, Nanos};

/// A rate with its modulation. Modes are named by their place in [`Config::modes`].
#[derive(Clone, Debug, PartialEq)]
pub struct Mode {
    pub bits_per_second: f64,
    pub megahertz: f64,
    /// Both from the start of a frame.
    pub header_start: Nanos,
    pub payload_start: Nanos,
    pub header_mode: u8,
    /// That of its ACK or CTS.
    pub answer_mode: u8,
    /// An RTS may have it.
    pub is_basic: bool,
    /// The ideal manager takes it above this signal-to-noise ratio, times the MHz on which that was measured.
    pub ideal_ratio: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RateControl {
    Constant {
        data_mode: u8,
        rts_mode: u8,
    },
    /// The quickest mode that the neighbour's last reception would have borne.
    Ideal,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    /// The most robust first.
    pub modes: Vec<Mode>,
    pub rate_control: RateControl,
    pub broadcast_mode: u8,

    pub slot: Nanos,
    pub sifs: Nanos,
    pub difs: Nanos,
    /// How long a frame goes unnoticed. Stations that start within it collide.
    pub detection: Nanos,
    /// In slots. The contention window doubles with each failure.
    pub least_window: u32,
    pub most_window: u32,
    /// At an RTS, or at data that has none.
    pub short_tries: u32,
    /// At data that follows a CTS.
    pub long_tries: u32,
    /// A longer unicast, with its 802.11 headers, has an RTS.
    pub rts_above_bytes: u32,
    pub queue_packets: usize,
    pub queue_lifetime: Nanos,
    /// From farther away an answer comes too late.
    pub longest_link_metres: f64,

    pub noise_dbm: f64,
    /// In 20 MHz. A weaker signal does not even interfere.
    pub sensitivity_dbm: f64,
    /// From this much in all, a station holds back.
    pub busy_dbm: f64,
    /// What a receiver needs to lock on a frame: power, and dB above noise and interference.
    pub preamble_dbm: f64,
    pub preamble_db: f64,
    /// From this length the error model may give each bit another chance.
    pub long_chunk_bits: u32,

    /// None if [`Models::received_dbm`] is to be asked.
    pub losses: Option<Vec<Loss>>,
}

/// What a channel asks of the simulator. It asks the first two only once for each case.
pub trait Models {
    fn airtime(&self, mode: u8, bytes: u32) -> Nanos;
    /// The chance that no bit is wrong, at this ratio of signal to noise and interference.
    fn success(&self, mode: u8, ratio: f64, bits: u32) -> f64;
    /// Between two stations, now.
    fn received_dbm(&self, transmit_dbm: f64, from: u32, to: u32) -> f64;
}
