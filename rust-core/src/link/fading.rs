//! How deeply signals fade, and what that costs.

use std::f32::consts::FRAC_2_PI;

/// The depth that is assumed of a steady signal.
pub const NO_FADING_DB: f32 = 0.02;
/// Up to this depth, fades cost few frames.
pub const SLIGHT_FADING_DB: f32 = 1.0;
/// The samples that the depth is a mean of.
const SAMPLES: f32 = 128.0;
const FEW_SAMPLES: f32 = 4.0;
/// Within this many seconds, only fading changes a signal.
const CLOSE: f32 = 0.005;
/// The turns of nodes alone put samples less far off their line.
const LEAST_SLOW_DB: f32 = 0.1;
/// The retries of a link whose margin is as large as its fading is deep.
const RETRIES: f32 = 0.8;

/// For each packet, over a link with this margin. With no fading it is a step at a margin of 0, from none to endless.
pub fn retries(margin_db: f32, fading_db: f32) -> f32 {
    RETRIES / (margin_db.max(0.0) / fading_db).powi(3)
}

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    value: f32,
    samples: f32,
}

impl Mean {
    fn add(&mut self, sample: f32) {
        self.samples = SAMPLES.min(self.samples + 1.0);
        self.value += (sample - self.value) / self.samples;
    }
}

/// How signals vary, over all of a node's links: from frame to frame, or slowly, as nodes pass through shadows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fading {
    /// The distance of a sample from the line through the two around it.
    off_line_db: Mean,
    /// The same for a signal that wanders by 1 dB² a second.
    unit_wander_db: Mean,
    /// The difference between two frames that follow each other closely.
    flicker_db: Mean,
}

impl Fading {
    fn is_slow(&self) -> bool {
        self.flicker_db.samples >= FEW_SAMPLES
            && self.off_line_db.value > LEAST_SLOW_DB.max(2.0 * self.flicker_db.value)
    }

    pub fn depth_db(&self) -> f32 {
        (if self.is_slow() { self.flicker_db } else { self.off_line_db }).value.max(NO_FADING_DB)
    }

    /// The growth of a margin's variance, in dB² a second.
    pub fn wander(&self) -> f32 {
        if self.is_slow() {
            (self.off_line_db.value / self.unit_wander_db.value.max(0.01)).powi(2)
        } else {
            0.0
        }
    }

    /// The sample lies `before` and `after` seconds from the two around it.
    pub fn add(&mut self, off_line_db: f32, before: f32, after: f32) {
        self.off_line_db.add(off_line_db.abs());
        // The mean distance of a Brownian bridge from its line.
        self.unit_wander_db.add((FRAC_2_PI * before * after / (before + after).max(f32::EPSILON)).sqrt());
    }

    pub fn add_pair(&mut self, difference_db: f32, seconds: f32) {
        if seconds < CLOSE {
            self.flicker_db.add(difference_db.abs());
        }
    }
}
