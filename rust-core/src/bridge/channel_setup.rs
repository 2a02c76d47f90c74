//! From ns-3's description of a radio to a channel.

use cxx::UniquePtr;

use super::channel::HostedChannel;
use super::radio::ffi::{self, LossKind};
use crate::radio::{self, Channel, Config, Loss, Mode, Models, Nanos, Rate, RateControl, Settings};

pub fn default_radio_settings() -> ffi::RadioSettings {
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

pub fn new_papers_channel(given: &ffi::RadioSettings, seed: u64) -> Box<HostedChannel> {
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
    HostedChannel::new(settings.channel(seed))
}

impl Models for UniquePtr<ffi::RadioModels> {
    fn airtime(&self, mode: u8, bytes: u32) -> Nanos {
        ffi::RadioModels::airtime(self, mode, bytes)
    }

    fn success(&self, mode: u8, ratio: f64, bits: u32) -> f64 {
        ffi::RadioModels::success(self, mode, ratio, bits)
    }

    fn received_dbm(&self, transmit_dbm: f64, from: u32, to: u32) -> f64 {
        ffi::RadioModels::received_dbm(self, transmit_dbm, from, to)
    }
}

fn loss(info: &ffi::LossInfo) -> Option<Loss> {
    let [a, b, c, d, e, f, g] = info.values;
    let loss = match info.kind {
        LossKind::Friis => Loss::Friis { hertz: a, system_loss: b, least_db: c },
        LossKind::TwoRay => Loss::TwoRay { hertz: a, system_loss: b, least_metres: c, antenna_metres: d },
        LossKind::LogDistance => Loss::LogDistance { exponent: a, reference_metres: b, reference_db: c },
        LossKind::ThreeLogDistance => {
            Loss::ThreeLogDistance { exponents: [a, b, c], metres: [d, e, f], reference_db: g }
        }
        LossKind::Range => Loss::Range { metres: a },
        LossKind::Nakagami => Loss::Nakagami { m: [a, b, c], metres: [d, e] },
        LossKind::Shadowing => Loss::Shadowing { deviation_db: a, correlation_metres: b, seed: info.seed },
        _ => return None,
    };
    loss.is_regular().then_some(loss)
}

pub fn new_channel(
    info: &ffi::ChannelInfo,
    losses: &[ffi::LossInfo],
    metres_a_second: f64,
    models: UniquePtr<ffi::RadioModels>,
    seed: u64,
) -> Box<HostedChannel> {
    let mode = |mode: &ffi::ModeInfo| Mode {
        bits_per_second: mode.bits_per_second,
        megahertz: mode.megahertz,
        header_start: mode.header_start,
        payload_start: mode.payload_start,
        header_mode: mode.header_mode,
        answer_mode: mode.answer_mode,
        is_basic: mode.is_basic,
        ideal_ratio: mode.ideal_ratio,
    };
    let constant = RateControl::Constant { data_mode: info.data_mode, rts_mode: info.rts_mode };
    let config = Config {
        modes: info.modes.iter().map(mode).collect(),
        rate_control: if info.is_ideal { RateControl::Ideal } else { constant },
        // A sender allows one slot for the way there and back.
        longest_link_metres: metres_a_second * info.slot as f64 / 2e9,
        losses: losses.iter().map(loss).collect(),
        broadcast_mode: info.broadcast_mode,
        slot: info.slot,
        sifs: info.sifs,
        difs: info.difs,
        detection: info.detection,
        least_window: info.least_window,
        most_window: info.most_window,
        short_tries: info.short_tries,
        long_tries: info.long_tries,
        rts_above_bytes: info.rts_above_bytes,
        queue_packets: info.queue_packets,
        queue_lifetime: info.queue_lifetime,
        noise_dbm: info.noise_dbm,
        sensitivity_dbm: info.sensitivity_dbm,
        busy_dbm: info.busy_dbm,
        preamble_dbm: info.preamble_dbm,
        preamble_db: info.preamble_db,
        long_chunk_bits: info.long_chunk_bits,
    };
    HostedChannel::new(Channel::new(config, Box::new(models), seed))
}

pub struct Shadowing(radio::Shadowing);

pub fn new_shadowing(deviation_db: f64, correlation_metres: f64, seed: u64) -> Box<Shadowing> {
    Box::new(Shadowing(radio::Shadowing::new(deviation_db, correlation_metres, seed)))
}

impl Shadowing {
    pub fn gain_db(&self, one: [f64; 3], other: [f64; 3]) -> f64 {
        self.0.gain_db(one, other)
    }
}
