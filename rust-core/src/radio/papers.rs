//! The papers' radio, which needs no simulator to describe it: 802.11b at 1 and 2 Mb/s, with the long preamble.

use std::f64::consts::{PI, SQRT_2};

use super::phy::{ACK_BYTES, RTS_BYTES};
use super::{
    AirFrame, Airtime, Channel, Config, Course, Fate, FrameKind, Loss, Mode, Models, Nanos, Notice,
    RateControl,
};

const MICROSECOND: Nanos = 1000;
const SLOT: Nanos = 20 * MICROSECOND;
const SIFS: Nanos = 10 * MICROSECOND;
const PREAMBLE: Nanos = 144 * MICROSECOND;
/// The preamble, and the PLCP header at 1 Mb/s.
const PLCP: Nanos = PREAMBLE + 48 * MICROSECOND;
const MEGAHERTZ: f64 = 22.0;
const RATES: [Rate; 2] = [Rate::OneMbps, Rate::TwoMbps];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rate {
    OneMbps,
    TwoMbps,
}

impl Rate {
    pub const fn bit_time(self) -> Nanos {
        match self {
            Self::OneMbps => MICROSECOND,
            Self::TwoMbps => MICROSECOND / 2,
        }
    }

    pub const fn airtime(self, bytes: u32) -> Nanos {
        PLCP + 8 * bytes as Nanos * self.bit_time()
    }
}

/// The same for every station. The defaults are ns-2's WaveLAN card, which reaches 250 m.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub transmit_dbm: f64,
    pub receive_dbm: f64,
    /// In 20 MHz. A weaker signal neither holds a station back nor interferes.
    pub sense_dbm: f64,
    pub frequency_hz: f64,
    /// Added to each station's z.
    pub antenna_metres: f64,
    /// Nakagami's m, from 0.5; 0 is no fading.
    pub fading: f64,
    pub data_rate: Rate,
    pub broadcast_rate: Rate,
    pub rts: bool,
    pub queue_packets: usize,
    pub queue_lifetime: Nanos,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            transmit_dbm: 24.5,
            receive_dbm: -64.38,
            sense_dbm: -78.5,
            frequency_hz: 914e6,
            antenna_metres: 1.5,
            fading: 0.0,
            data_rate: Rate::TwoMbps,
            broadcast_rate: Rate::OneMbps,
            rts: false,
            queue_packets: 500,
            queue_lifetime: 500_000_000,
        }
    }
}

impl Settings {
    /// Its stations still need their power.
    pub fn channel(&self, seed: u64) -> Channel {
        let mode = |rate: Rate| Mode {
            bits_per_second: 1e9 / rate.bit_time() as f64,
            megahertz: MEGAHERTZ,
            header_start: PREAMBLE,
            payload_start: PLCP,
            header_mode: Rate::OneMbps as u8,
            answer_mode: rate as u8,
            is_basic: true,
            ideal_ratio: 0.0,
        };
        let two_ray = Loss::TwoRay {
            hertz: self.frequency_hz,
            system_loss: 1.0,
            least_metres: 0.5,
            antenna_metres: self.antenna_metres,
        };
        let fading = (self.fading > 0.0).then_some(Loss::Nakagami { m: [self.fading; 3], metres: [0.0; 2] });
        let config = Config {
            modes: RATES.map(mode).into(),
            rate_control: RateControl::Constant {
                data_mode: self.data_rate as u8,
                rts_mode: Rate::OneMbps as u8,
            },
            broadcast_mode: self.broadcast_rate as u8,
            slot: SLOT,
            sifs: SIFS,
            difs: SIFS + 2 * SLOT,
            detection: 4 * MICROSECOND,
            least_window: 32,
            most_window: 1024,
            short_tries: 7,
            long_tries: 4,
            rts_above_bytes: if self.rts { 0 } else { u32::MAX },
            queue_packets: self.queue_packets,
            queue_lifetime: self.queue_lifetime,
            longest_link_metres: f64::INFINITY,
            // Thermal noise at 290 K, with a noise figure of 7 dB.
            noise_dbm: 10.0 * (1.380_649e-23 * 290.0 * MEGAHERTZ * 1e9).log10() + 7.0,
            sensitivity_dbm: self.sense_dbm,
            busy_dbm: self.sense_dbm,
            preamble_dbm: self.receive_dbm,
            preamble_db: 4.0,
            long_chunk_bits: u32::MAX,
            losses: Some([two_ray].into_iter().chain(fading).collect()),
        };
        Channel::new(config, Box::new(Dsss), seed)
    }
}

struct Dsss;

impl Models for Dsss {
    fn airtime(&self, mode: u8, bytes: u32) -> Nanos {
        RATES[usize::from(mode)].airtime(bytes)
    }

    /// DBPSK at 1 Mb/s, and the usual approximation for DQPSK at 2 Mb/s.
    fn success(&self, mode: u8, ratio: f64, bits: u32) -> f64 {
        let rate = RATES[usize::from(mode)];
        let per_bit = ratio * MEGAHERTZ * rate.bit_time() as f64 / 1e3;
        let error = match rate {
            Rate::OneMbps => 0.5 * (-per_bit).exp(),
            Rate::TwoMbps => {
                (SQRT_2 + 1.0) / (8.0 * PI * SQRT_2 * per_bit).sqrt() * ((SQRT_2 - 2.0) * per_bit).exp()
            }
        };
        (1.0 - error.min(0.5)).powf(bits.into())
    }

    fn received_dbm(&self, _transmit_dbm: f64, _from: u32, _to: u32) -> f64 {
        unreachable!("its losses are all known")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub kind: FrameKind,
    pub from: u32,
    pub to: u32,
    pub rate: Rate,
    pub bytes: u32,
    /// How long after its end the exchange still needs the medium.
    pub reserves: Nanos,
    /// These three describe the packet that the exchange is about.
    pub handle: u64,
    pub sequence: u16,
    pub is_retry: bool,
}

impl Frame {
    pub fn airtime(&self) -> Nanos {
        self.rate.airtime(self.bytes)
    }

    /// The RTS that goes before this data frame.
    pub fn rts(self) -> Self {
        let rate = Rate::OneMbps;
        let reserves = 2 * SIFS + rate.airtime(ACK_BYTES) + self.airtime() + self.reserves;
        Self { kind: FrameKind::Rts, rate, bytes: RTS_BYTES, reserves, is_retry: false, ..self }
    }

    /// The CTS for an RTS, or the ACK for data, at the same rate.
    pub fn answer(self) -> Self {
        let kind = if self.kind == FrameKind::Rts { FrameKind::Cts } else { FrameKind::Ack };
        let reserves = self.reserves - SIFS - self.rate.airtime(ACK_BYTES);
        Self { kind, from: self.to, to: self.from, bytes: ACK_BYTES, reserves, is_retry: false, ..self }
    }
}

impl From<AirFrame> for Frame {
    fn from(frame: AirFrame) -> Self {
        let AirFrame { kind, from, to, mode, bytes, reserves, handle, sequence, is_retry, .. } = frame;
        Self { kind, from, to, rate: RATES[usize::from(mode)], bytes, reserves, handle, sequence, is_retry }
    }
}

/// A [`Notice`] of the papers' radio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Report {
    Decoded { station: u32, frame: Frame, watts: f32, is_new: bool },
    Transmitted(Frame),
    Finished { station: u32, handle: u64, fate: Fate },
}

/// A [`Channel`] with the papers' radio, whose stations all have one power. The calls are the channel's.
pub struct Medium {
    channel: Channel,
    transmit_dbm: f64,
}

impl Medium {
    pub fn new(settings: Settings, seed: u64) -> Self {
        Self { channel: settings.channel(seed), transmit_dbm: settings.transmit_dbm }
    }

    pub fn add_station(&mut self) -> u32 {
        let station = self.channel.add_station();
        self.channel.set_antenna(station, self.transmit_dbm, 0.0);
        station
    }

    pub fn poll(&mut self) -> Option<Report> {
        self.channel.poll().map(|notice| match notice {
            Notice::Decoded { station, frame, watts, is_new } => {
                Report::Decoded { station, frame: frame.into(), watts, is_new }
            }
            Notice::Transmitted(frame) => Report::Transmitted(frame.into()),
            Notice::Finished { station, handle, fate } => Report::Finished { station, handle, fate },
        })
    }

    pub fn set_course(&mut self, station: u32, course: Course) {
        self.channel.set_course(station, course);
    }

    pub fn make_monitor(&mut self, station: u32) {
        self.channel.make_monitor(station);
    }

    pub fn send(&mut self, now: Nanos, station: u32, to: u32, bytes: u32, handle: u64) {
        self.channel.send(now, station, to, bytes, handle);
    }

    pub fn take_back(&mut self, station: u32, to: u32) -> Vec<u64> {
        self.channel.take_back(station, to)
    }

    pub fn backlog(&self, station: u32) -> usize {
        self.channel.backlog(station)
    }

    pub fn airtime(&mut self, now: Nanos, station: u32) -> Airtime {
        self.channel.airtime(now, station)
    }

    pub fn set_off(&mut self, station: u32, is_off: bool) {
        self.channel.set_off(station, is_off);
    }

    pub fn advance(&mut self, now: Nanos) {
        self.channel.advance(now);
    }

    pub fn deadline(&mut self) -> Option<Nanos> {
        self.channel.deadline()
    }

    pub fn frames(&self) -> u64 {
        self.channel.frames()
    }
}
