//! How deeply signals fade, and what that costs.

/// The depth that is assumed of a steady signal.
pub const NO_FADING_DB: f32 = 0.02;
/// The samples that the depth is a mean of.
const SAMPLES: f32 = 128.0;
/// The retries of a link whose margin is as large as its fading is deep.
const RETRIES: f32 = 0.8;

/// For each packet, over a link with this margin. With no fading it is a step at a margin of 0, from none to endless.
pub fn retries(margin_db: f32, fading_db: f32) -> f32 {
    RETRIES / (margin_db.max(0.0) / fading_db).powi(3)
}

/// The mean distance of a sample from the line through the two around it, over all of a node's links.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fading {
    mean_db: f32,
    samples: f32,
}

impl Fading {
    pub fn depth_db(self) -> f32 {
        self.mean_db.max(NO_FADING_DB)
    }

    pub fn add(&mut self, off_line_db: f32) {
        self.samples = SAMPLES.min(self.samples + 1.0);
        self.mean_db += (off_line_db.abs() - self.mean_db) / self.samples;
    }
}
