//! A Kalman filter of a link's margin in dB, and of its trend in dB a second.

use serde::{Deserialize, Serialize};

/// What is assumed of a link before its first frame: most neighbours are far.
const UNHEARD: Track = Track {
    margin: 3.0,
    trend: 0.0,
    margin_variance: 16.0,
    covariance: 0.0,
    trend_variance: 0.3,
    wander: 0.0,
};
/// The growth of the trend's variance in a second, as nodes turn.
const DRIFT: f32 = 0.02;
/// How far a neighbour's report is trusted: as a mean of this many samples, and with this variance of its trend.
const REPORT_SAMPLES: f32 = 8.0;
const REPORT_TREND_VARIANCE: f32 = 0.05;
const MARGIN_UNIT: f32 = 0.25;
const TREND_UNIT: f32 = 1.0 / 16.0;

/// A track as it is told to a neighbour: the margin in quarters of a dB, and the trend in sixteenths of a dB a second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    pub margin: i8,
    pub trend: i8,
}

impl Report {
    pub(super) fn margin_db(self) -> f32 {
        f32::from(self.margin) * MARGIN_UNIT
    }

    pub(super) fn variance(sample_variance: f32) -> f32 {
        (sample_variance / REPORT_SAMPLES).max(MARGIN_UNIT * MARGIN_UNIT)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Track {
    pub margin: f32,
    pub trend: f32,
    pub(super) margin_variance: f32,
    covariance: f32,
    trend_variance: f32,
    /// The growth of the margin's variance in a second, under shadowing.
    pub(super) wander: f32,
}

impl Default for Track {
    fn default() -> Self {
        UNHEARD
    }
}

impl Track {
    pub fn after(self, seconds: f32) -> Self {
        let drift = DRIFT * seconds;
        Self {
            margin: self.margin + self.trend * seconds,
            trend: self.trend,
            margin_variance: self.margin_variance
                + seconds
                    * (self.wander + 2.0 * self.covariance + seconds * (self.trend_variance + drift / 3.0)),
            covariance: self.covariance + seconds * (self.trend_variance + drift / 2.0),
            trend_variance: self.trend_variance + drift,
            wander: self.wander,
        }
    }

    pub(super) fn corrected(self, sample: f32, sample_variance: f32) -> Self {
        let total = self.margin_variance + sample_variance;
        let (margin_gain, trend_gain) = (self.margin_variance / total, self.covariance / total);
        let surprise = sample - self.margin;
        Self {
            margin: self.margin + margin_gain * surprise,
            trend: self.trend + trend_gain * surprise,
            margin_variance: (1.0 - margin_gain) * self.margin_variance,
            covariance: (1.0 - margin_gain) * self.covariance,
            trend_variance: (self.trend_variance - trend_gain * self.covariance).max(0.0),
            wander: self.wander,
        }
    }

    pub fn deviation(self) -> f32 {
        self.margin_variance.sqrt()
    }

    pub fn shifted(self, db: f32) -> Self {
        Self { margin: self.margin + db, ..self }
    }

    pub fn report(self) -> Report {
        Report {
            margin: (self.margin / MARGIN_UNIT).floor() as i8,
            trend: (self.trend / TREND_UNIT).round() as i8,
        }
    }

    /// Takes over those parts of a neighbour's report that are surer than its own.
    pub(super) fn adopt(&mut self, report: Report, power_gap_db: f32, sample_variance: f32) {
        let variance = Report::variance(sample_variance);
        if self.margin_variance > variance {
            (self.margin, self.margin_variance, self.covariance) =
                (report.margin_db() - power_gap_db, variance, 0.0);
        }
        if self.trend_variance > REPORT_TREND_VARIANCE {
            (self.trend, self.trend_variance, self.covariance) =
                (f32::from(report.trend) * TREND_UNIT, REPORT_TREND_VARIANCE, 0.0);
        }
    }
}
