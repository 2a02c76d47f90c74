//! The estimate of one link.

use super::airtime::Effort;
use super::decay::Decaying;
use super::fading::{Fading, SLIGHT_FADING_DB};
use super::{Report, Track};
use crate::Time;

/// How many seconds a sample says anything about the signal.
pub(super) const SAMPLE_LIFETIME: f32 = 2.5;
/// Samples must span this many seconds to give a trend.
const TREND_SPAN: f32 = 0.5;
/// After this many seconds of silence, a track starts anew.
const TRACK_LIFETIME: f32 = 10.0;
/// Three samples within this many seconds lie on a line, but for fading.
const STRAIGHT: f32 = 1.5;
/// In dB a second: about 0.5 m/s at the edge of LRCN's red zone.
const FALLING: f32 = -0.05;
const MAX_MARGIN_DB: f32 = 200.0;
/// What is assumed of the difference between the two directions, in dB².
const ASYMMETRY_VARIANCE: f32 = 1.0;
/// A smaller difference is taken for noise.
const LEAST_ASYMMETRY_DB: f32 = 1.0;
/// The failed unicasts that may be collisions, with no frame heard between them.
const MAX_UNANSWERED: u8 = 1;
/// Those that may be fades.
const MAX_FADED: u8 = 3;
/// A link should still reach if its margin is this many deviations above 0.
const SURE_DEVIATIONS: f32 = 3.0;
/// So many failures end a link that works one way only.
const MAX_FAILURES: f32 = 10.0;

/// What a link's recent frames say about it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Signal {
    /// The last frame's power above the receive threshold.
    pub margin_db: f32,
    /// In dB a second. It takes two samples.
    pub trend: Option<f32>,
}

impl Signal {
    pub fn is_falling(self) -> bool {
        self.trend.is_some_and(|trend| trend < FALLING)
    }

    /// Known not to fall.
    pub fn is_steady(self) -> bool {
        self.trend.is_some() && !self.is_falling()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Link {
    pub last_heard: Time,
    /// None if the device reports no power.
    pub signal: Option<Signal>,
    /// Of the frames that come in, as of `last_heard`. It counts only beside a `signal`.
    track: Track,
    /// The seconds that its samples span, since the last pause.
    span: f32,
    /// The sample before the last, with the seconds between them.
    before: Option<(f32, f32)>,
    /// Both end when the neighbour is heard again.
    pub(crate) unanswered: u8,
    is_broken: bool,
    /// By how much this node's power exceeds the neighbour's.
    pub(super) power_gap_db: f32,
    /// By how much, beyond that, the neighbour hears this node better than this node hears it, and what that is worth.
    asymmetry_db: f32,
    asymmetry_weight: f32,
    failures: Decaying,
    /// Those since the neighbour last acknowledged a frame, which shows that the link works both ways.
    pub(super) one_way_failures: Decaying,
    pub(super) effort: Effort,
    pub(super) bits_per_second: f32,
}

impl Link {
    pub(super) fn age(&self, now: Time) -> f32 {
        now.saturating_sub(self.last_heard).as_secs_f32()
    }

    /// One frame may be reported more than once.
    pub(super) fn hear(&mut self, now: Time, margin_db: Option<f32>, fading: &mut Fading) {
        (self.is_broken, self.unanswered) = (false, 0);
        if now == self.last_heard && self.signal.is_some() {
            return;
        }
        let gap = self.age(now);
        self.last_heard = now;
        let Some(margin_db) = margin_db.filter(|margin| margin.abs() < MAX_MARGIN_DB) else {
            self.track = self.track.after(gap);
            return;
        };
        let last = self.signal.filter(|_| gap < TRACK_LIFETIME).map(|signal| signal.margin_db);
        let expected = if last.is_some() { self.track.after(gap) } else { Track::default() };
        self.track = expected.corrected(margin_db, fading.depth_db().powi(2));
        self.track.wander = fading.wander();
        last.into_iter().for_each(|last| fading.add_pair(margin_db - last, gap));
        self.span = if last.is_some() && gap < SAMPLE_LIFETIME { self.span + gap } else { 0.0 };
        self.signal =
            Some(Signal { margin_db, trend: (self.span >= TREND_SPAN).then_some(self.track.trend) });
        let before = std::mem::replace(&mut self.before, last.map(|last| (last, gap)));
        if let Some(((first, span), last)) = before.zip(last).filter(|((_, span), _)| span + gap < STRAIGHT) {
            fading.add(last - (first + (margin_db - first) * span / (span + gap)), span, gap);
        }
    }

    /// Where this node has heard little, the neighbour's view fills in. Otherwise a difference is one of noise or antennas.
    pub(super) fn take_report(&mut self, report: Report, fading_db: f32) {
        let variance = Report::variance(fading_db.powi(2));
        if self.signal.is_some() && self.track.margin_variance <= variance && report.margin < i8::MAX {
            let weight = ASYMMETRY_VARIANCE / (variance + self.track.margin_variance);
            // Older reports count half, since a neighbour may change its power.
            self.asymmetry_weight = self.asymmetry_weight / 2.0 + weight;
            let surprise = report.margin_db() - self.track.margin - self.power_gap_db - self.asymmetry_db;
            self.asymmetry_db += surprise * weight / (1.0 + self.asymmetry_weight);
        }
        self.track.adopt(report, self.power_gap_db, fading_db.powi(2));
    }

    /// A link that should still reach has only met collisions or fades, unless it fails again and again.
    pub(super) fn fail(&mut self, now: Time, fading_db: f32) {
        self.failures.add(now, 1.0);
        self.one_way_failures.add(now, 1.0);
        if self.one_way_failures.get(now) >= MAX_FAILURES {
            // A pause of one half-life lets a search find another way.
            self.one_way_failures = Decaying::new(now, 2.0 * MAX_FAILURES);
        }
        self.unanswered = self.unanswered.saturating_add(1);
        self.is_broken = self.unanswered
            > if fading_db > SLIGHT_FADING_DB { MAX_FADED } else { MAX_UNANSWERED }
            || self.weaker(now).is_none_or(|track| {
                track.margin <= SURE_DEVIATIONS * (track.deviation() - fading_db).max(0.0)
            });
    }

    /// How this node hears the neighbour. None if the device reports no power.
    pub fn inbound(&self, now: Time) -> Option<Track> {
        self.signal.map(|_| self.track.after(self.age(now)))
    }

    /// How the neighbour hears this node: alike, unless its power or its reports differ.
    pub fn outbound(&self, now: Time) -> Option<Track> {
        self.inbound(now).map(|track| track.shifted(self.asymmetry_db()))
    }

    /// A unicast needs both directions.
    pub fn weaker(&self, now: Time) -> Option<Track> {
        self.inbound(now).map(|track| track.shifted(self.asymmetry_db().min(0.0)))
    }

    pub fn is_heard_better_than_it_hears(&self) -> bool {
        self.asymmetry_db() < 0.0
    }

    fn asymmetry_db(&self) -> f32 {
        self.power_gap_db + if self.asymmetry_db.abs() < LEAST_ASYMMETRY_DB { 0.0 } else { self.asymmetry_db }
    }

    /// The unicasts that the device gave up on. Each counts half after 2 s.
    pub fn failures(&self, now: Time) -> f32 {
        self.failures.get(now)
    }

    /// False after failures that collisions and fades do not explain.
    pub fn is_usable(&self, now: Time) -> bool {
        !self.is_broken && self.one_way_failures.get(now) < MAX_FAILURES
    }

    /// Of the last frame sent over it, if the device tells.
    pub fn bits_per_second(&self) -> Option<f32> {
        (self.bits_per_second >= 1.0).then_some(self.bits_per_second)
    }
}
