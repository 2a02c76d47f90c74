//! What each link will be like a moment from now, and so its price.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::config::{Config, k};
use super::wire::Estimate;
use crate::Time;
use crate::router::Neighbour;

/// The price of a link that is about to break, in hops.
pub const DOOMED: f32 = 4.0;
/// After this much silence, what was known of a link says nothing.
const MEMORY: Duration = Duration::from_secs(10);
/// Three samples within this time lie on a line, but for fading.
const STRAIGHT: f32 = 1.5;
/// The samples that the fading's depth is a mean of.
const FADING_SAMPLES: f32 = 128.0;
const LEAST_FADING_DB: f32 = 0.02;
const STRIKE_HALF_LIFE: f32 = 2.0;
const MAX_STRIKES: f32 = 10.0;

/// A Kalman filter of a margin in dB and its trend in dB a second.
#[derive(Clone, Copy, Debug)]
struct Track {
    margin: f32,
    trend: f32,
    margin_variance: f32,
    covariance: f32,
    trend_variance: f32,
}

impl Track {
    fn new(margin: f32, margin_variance: f32) -> Self {
        Self { margin, trend: 0.0, margin_variance, covariance: 0.0, trend_variance: k(0, 0.3) }
    }

    fn after(self, seconds: f32) -> Self {
        let drift = k(1, 0.02) * seconds;
        Self {
            margin: self.margin + self.trend * seconds,
            trend: self.trend,
            margin_variance: self.margin_variance
                + seconds * (2.0 * self.covariance + seconds * (self.trend_variance + drift / 3.0)),
            covariance: self.covariance + seconds * (self.trend_variance + drift / 2.0),
            trend_variance: self.trend_variance + drift,
        }
    }

    fn corrected(self, sample: f32, sample_variance: f32) -> Self {
        let total = self.margin_variance + sample_variance;
        let (margin_gain, trend_gain) = (self.margin_variance / total, self.covariance / total);
        let surprise = sample - self.margin;
        Self {
            margin: self.margin + margin_gain * surprise,
            trend: self.trend + trend_gain * surprise,
            margin_variance: (1.0 - margin_gain) * self.margin_variance,
            covariance: (1.0 - margin_gain) * self.covariance,
            trend_variance: (self.trend_variance - trend_gain * self.covariance).max(0.0),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Link {
    heard: Time,
    /// As of `heard`. None if the device reports no power.
    track: Option<Track>,
    /// The last sample, then the one before it with the seconds between them.
    last: f32,
    before: Option<(f32, f32)>,
    /// Failed unicasts, which fade, as of `struck`.
    strikes: f32,
    struck: Time,
    /// Until it is heard again.
    is_broken: bool,
    unanswered: f32,
}

impl Link {
    fn strikes(&self, now: Time) -> f32 {
        if self.strikes == 0.0 { 0.0 } else { self.strikes * (-seconds(self.struck, now) / STRIKE_HALF_LIFE).exp2() }
    }
}

fn seconds(from: Time, to: Time) -> f32 {
    to.saturating_sub(from).as_secs_f32()
}

#[derive(Clone, Debug)]
pub struct Links {
    links: FxHashMap<Neighbour, Link>,
    horizon: f32,
    heeds_fading: bool,
    /// How far a sample lies from the line through its two neighbours in time, in dB.
    fading: f32,
    fading_samples: f32,
}

impl Links {
    pub fn new(config: &Config) -> Self {
        Self {
            links: FxHashMap::default(),
            horizon: config.horizon.as_secs_f32(),
            heeds_fading: config.fading,
            fading: 0.0,
            fading_samples: 0.0,
        }
    }

    pub fn fading(&self) -> f32 {
        self.fading.max(LEAST_FADING_DB)
    }

    /// One frame may be reported more than once.
    pub fn hear(&mut self, neighbour: Neighbour, now: Time, margin: Option<f32>) {
        let variance = self.fading().powi(2);
        let link = self.links.entry(neighbour).or_insert(Link {
            heard: now,
            track: None,
            last: 0.0,
            before: None,
            strikes: 0.0,
            struck: now,
            is_broken: false,
            unanswered: 0.0,
        });
        let gap = seconds(std::mem::replace(&mut link.heard, now), now);
        (link.is_broken, link.unanswered) = (false, 0.0);
        let Some(margin) = margin.filter(|_| gap > 0.0 || link.track.is_none()) else { return };
        let last = std::mem::replace(&mut link.last, margin);
        let Some(track) = link.track.filter(|_| gap < MEMORY.as_secs_f32()) else {
            link.track = Some(Track::new(k(2, 3.0), k(3, 16.0)).corrected(margin, variance));
            link.before = None;
            return;
        };
        link.track = Some(track.after(gap).corrected(margin, variance));
        if let Some((first, span)) = link.before.replace((last, gap))
            && span + gap < STRAIGHT
            && self.heeds_fading
        {
            let off_line = last - (first + (margin - first) * span / (span + gap));
            self.fading_samples = FADING_SAMPLES.min(self.fading_samples + 1.0);
            self.fading += (off_line.abs() - self.fading) / self.fading_samples;
        }
    }

    pub fn heard(&self, neighbour: Neighbour) -> Option<Time> {
        self.links.get(&neighbour).map(|link| link.heard)
    }

    /// What a hop over the link costs beyond 1; none if it is broken.
    pub fn price(&self, neighbour: Neighbour, now: Time) -> Option<f32> {
        let link = self.links.get(&neighbour).filter(|link| !link.is_broken)?;
        let strikes = Some(link.strikes(now)).filter(|&strikes| strikes < MAX_STRIKES)?;
        let price = link.track.map_or(0.0, |track| self.price_of(track.after(seconds(link.heard, now))));
        Some(price + k(4, 0.3) * strikes)
    }

    /// The retries that fading costs grow about as the inverse cube of the margin over its depth.
    fn price_of(&self, track: Track) -> f32 {
        let ahead = track.after(self.horizon);
        let depths = (ahead.margin - k(5, 1.0) * ahead.margin_variance.sqrt()).max(0.0) / self.fading();
        let is_closing = track.margin + k(7, 6.0) * self.horizon * track.trend < 0.0;
        (k(6, 0.8) / depths.powi(3)).clamp(if is_closing { k(8, 0.4) } else { 0.0 }, DOOMED)
    }

    pub fn estimate(&self, neighbour: Neighbour, now: Time) -> Option<Estimate> {
        let link = self.links.get(&neighbour)?;
        let track = link.track?.after(seconds(link.heard, now));
        Some(Estimate { margin: (track.margin * 4.0).floor() as i8, trend: (track.trend * 16.0).round() as i8 })
    }

    /// Takes over the estimate of a neighbour that has heard more of us than we have of it.
    pub fn adopt(&mut self, neighbour: Neighbour, estimate: Estimate) {
        let variance = self.fading().powi(2) / k(9, 8.0);
        if let Some(track) = self.links.get_mut(&neighbour).and_then(|link| link.track.as_mut()) {
            if track.margin_variance > variance && variance > 0.02 {
                (track.margin, track.margin_variance) = (f32::from(estimate.margin) / 4.0, variance);
            }
            if track.trend_variance > k(10, 0.05) {
                (track.trend, track.trend_variance, track.covariance) = (f32::from(estimate.trend) / 16.0, k(10, 0.05), 0.0);
            }
        }
    }

    /// Returns whether the link is given up. One that was strong a moment ago has only met collisions.
    pub fn fail(&mut self, neighbour: Neighbour, now: Time) -> bool {
        let fading = self.fading();
        let Some(link) = self.links.get_mut(&neighbour) else { return true };
        let silence = seconds(link.heard, now);
        (link.strikes, link.struck) = (link.strikes(now) + 1.0, now);
        link.unanswered += 1.0;
        let is_strong = link.track.is_some_and(|track| track.after(silence).margin > 0.05 - k(11, 0.0) * fading);
        link.is_broken = !is_strong || link.unanswered > k(12, 2.0);
        link.is_broken || link.strikes >= MAX_STRIKES
    }

    pub fn forget_interface(&mut self, interface: u32) {
        self.links.retain(|neighbour, _| neighbour.interface != interface);
    }
}
