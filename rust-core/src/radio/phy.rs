//! How long frames take and how likely their bits are to be wrong, as the [`Models`] have answered.

use super::{Config, Mode, Models, Nanos, ratio, watts};

/// The MAC header, LLC/SNAP and the checksum.
pub const DATA_OVERHEAD_BYTES: u32 = 24 + 8 + 4;
pub const RTS_BYTES: u32 = 20;
/// A CTS is as long.
pub const ACK_BYTES: u32 = 14;
/// Beyond 802.11's longest frame nothing is remembered.
const MOST_BYTES: usize = 4096;
const SHORT_CHUNK_BITS: u32 = 128;
/// A ratio's step is the upper bits of its `f32`, which gives 128 steps for each 3 dB.
const STEP_SHIFT: u32 = 16;
/// Nothing is decoded below the first ratio, and everything above the second.
const RATIOS: [f32; 2] = [1.0 / 256.0, 65536.0];
/// Per bit. One long frame in a million is then taken for whole though it is not.
const NEGLIGIBLE_RISK: f32 = 1e-10;

fn step_of(ratio: f32) -> usize {
    ((ratio.clamp(RATIOS[0], RATIOS[1]).to_bits() - RATIOS[0].to_bits()) >> STEP_SHIFT) as usize
}

fn middle_of(step: usize) -> f32 {
    f32::from_bits(RATIOS[0].to_bits() + ((2 * step as u32 + 1) << (STEP_SHIFT - 1)))
}

#[derive(Clone, Default)]
struct Answers {
    /// By bytes; 0 until asked.
    airtimes: Vec<u32>,
    /// By step, for short and long chunks; NaN until asked.
    risks: Vec<[f32; 2]>,
    flawless_ratio: Option<f64>,
}

pub struct Phy {
    pub config: Config,
    pub models: Box<dyn Models>,
    pub noise_watts: f64,
    pub busy_watts: f64,
    pub preamble_watts: f32,
    pub preamble_ratio: f64,
    /// By mode.
    pub sensitivity_watts: Vec<f64>,
    answers: Vec<Answers>,
}

impl Phy {
    pub fn new(config: Config, models: Box<dyn Models>) -> Self {
        let sensitivity = |mode: &Mode| watts(config.sensitivity_dbm) * mode.megahertz / 20.0;
        Self {
            noise_watts: watts(config.noise_dbm),
            busy_watts: watts(config.busy_dbm),
            preamble_watts: watts(config.preamble_dbm) as f32,
            preamble_ratio: ratio(config.preamble_db),
            sensitivity_watts: config.modes.iter().map(sensitivity).collect(),
            answers: vec![Answers::default(); config.modes.len()],
            config,
            models,
        }
    }

    pub fn mode(&self, mode: u8) -> &Mode {
        &self.config.modes[usize::from(mode)]
    }

    pub fn airtime(&mut self, mode: u8, bytes: u32) -> Nanos {
        let known = &mut self.answers[usize::from(mode)].airtimes;
        known.resize(MOST_BYTES, 0);
        let Some(airtime) = known.get_mut(bytes as usize) else { return self.models.airtime(mode, bytes) };
        if *airtime == 0 {
            *airtime = self.models.airtime(mode, bytes) as u32;
        }
        Nanos::from(*airtime)
    }

    /// Of the ACK or CTS for a frame in this mode, with the gap before it.
    pub fn answer_time(&mut self, mode: u8) -> Nanos {
        self.config.sifs + self.airtime(self.mode(mode).answer_mode, ACK_BYTES)
    }

    /// Of a stretch of a frame: minus the logarithm of its chance to be whole.
    pub fn risk(&mut self, mode: u8, ratio: f64, span: Nanos) -> f32 {
        let bits = (self.mode(mode).bits_per_second * span as f64 * 1e-9) as u32;
        if bits == 0 {
            return 0.0;
        }
        bits as f32 * self.risk_of_a_bit(mode, step_of(ratio as f32), bits >= self.config.long_chunk_bits)
    }

    fn risk_of_a_bit(&mut self, mode: u8, step: usize, is_long: bool) -> f32 {
        let known = &mut self.answers[usize::from(mode)].risks;
        known.resize(step_of(f32::MAX) + 1, [f32::NAN; 2]);
        let risk = &mut known[step][usize::from(is_long)];
        if risk.is_nan() {
            let bits = if is_long { self.config.long_chunk_bits } else { SHORT_CHUNK_BITS };
            let success = self.models.success(mode, middle_of(step).into(), bits);
            *risk = (-success.max(0.0).ln() / f64::from(bits)) as f32;
        }
        *risk
    }

    /// From this ratio of signal to noise and interference, no bit in this mode is wrong.
    pub fn flawless_ratio(&mut self, mode: u8) -> f64 {
        self.answers[usize::from(mode)].flawless_ratio.unwrap_or_else(|| self.find_flawless_ratio(mode))
    }

    #[cold]
    fn find_flawless_ratio(&mut self, mode: u8) -> f64 {
        let has_long_chunks = self.config.long_chunk_bits != u32::MAX;
        let steps: Vec<usize> = (0..=step_of(f32::MAX)).collect();
        let first = steps.partition_point(|&step| {
            [false, has_long_chunks]
                .into_iter()
                .any(|is_long| self.risk_of_a_bit(mode, step, is_long) > NEGLIGIBLE_RISK)
        });
        let ratio = if first < steps.len() { middle_of(first).into() } else { f64::INFINITY };
        *self.answers[usize::from(mode)].flawless_ratio.insert(ratio)
    }
}
