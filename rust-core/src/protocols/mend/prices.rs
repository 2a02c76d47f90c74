//! The price of each link: its airtime a moment from now, in hops over the best link that the device can have.

use super::config::Config;
use super::watch::Watch;
use crate::Time;
use crate::link::{NO_FADING_DB, Neighbours, SLIGHT_FADING_DB, retries};
use crate::router::Neighbour;

/// The retries from which a link counts as about to break.
pub const DOOMED: f32 = 4.0;
/// The retries, at present and with all caution, from which a link under fading is a last resort.
const POOR: f32 = 30.0;
const MAX_RETRIES: f32 = 20.0;
/// Fading counts this much deeper than measured: the deepest fades go unheard, and a packet that fails costs more
/// than its tries.
const FADING_CAUTION: f32 = 1.7;
/// Under fading a few lucky frames flatter a link, so its margin counts this many deviations less.
const LUCK: f32 = 0.8;
/// Doubt about a margin counts as fading of this many deviations.
const DOUBT_CAUTION: f32 = 1.5;
/// The retries charged to a link that will break within `CLOSING_HORIZONS`: enough to swap it for an equal one.
const CLOSING: f32 = 0.4;
const CLOSING_HORIZONS: f32 = 6.0;
/// The price of a failed unicast. It is small, since collisions cause failures too, and moving makes more of them.
const STRIKE: f32 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    Sound,
    /// It works, but not for long.
    Doomed,
    /// Fades take most of its frames.
    Poor,
    /// The neighbour is heard, but cannot hear this node.
    OneWay,
}

#[derive(Clone, Copy, Debug)]
pub struct Price {
    /// At least 1.
    pub hops: f32,
    pub grade: Grade,
    /// In the last 2 s or so.
    pub has_failed: bool,
}

#[derive(Clone, Debug)]
pub struct Prices {
    pub watch: Watch,
    horizon: f32,
    heeds_fading: bool,
}

impl Prices {
    pub fn new(config: &Config) -> Self {
        Self { watch: Watch::default(), horizon: config.horizon.as_secs_f32(), heeds_fading: config.fading }
    }

    pub fn fading_db(&self, links: &Neighbours) -> f32 {
        if self.heeds_fading { links.fading_db() } else { NO_FADING_DB }
    }

    /// None if the link is broken.
    pub fn of(&self, links: &Neighbours, neighbour: Neighbour, now: Time) -> Option<Price> {
        let link = links.get(neighbour).filter(|link| link.is_usable(now))?;
        let failures = link.failures(now);
        let (strikes, has_failed) = (STRIKE * failures, failures > 0.5);
        let Some(track) = link.weaker(now) else {
            return Some(Price { hops: 1.0 + strikes, grade: Grade::Sound, has_failed });
        };
        let measured_db = self.fading_db(links);
        let luck_db = if measured_db > SLIGHT_FADING_DB { LUCK * track.deviation() } else { 0.0 };
        let track = track.shifted(-luck_db);
        let ahead = track.after(self.horizon);
        let fading_db = (FADING_CAUTION * measured_db).max(DOUBT_CAUTION * (ahead.deviation() - measured_db));
        let is_closing = track.margin + CLOSING_HORIZONS * self.horizon * track.trend < 0.0;
        let least_retries = if is_closing { CLOSING } else { 0.0 };
        let robust_retries = retries(ahead.margin, fading_db).clamp(least_retries, MAX_RETRIES);
        let grade = if link.is_heard_better_than_it_hears() && track.margin < -fading_db {
            Grade::OneWay
        } else if measured_db > SLIGHT_FADING_DB && retries(track.margin, FADING_CAUTION * measured_db) > POOR
        {
            Grade::Poor
        } else if robust_retries + strikes >= DOOMED {
            Grade::Doomed
        } else {
            Grade::Sound
        };
        let hops = links.hops(neighbour.interface, ahead.margin, fading_db, robust_retries);
        Some(Price { hops: hops + strikes, grade, has_failed })
    }
}
