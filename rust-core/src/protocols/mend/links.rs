//! What each link will be like a moment from now, and so its price in hops.

use super::config::Config;
use super::track::Track;
use super::wire::Estimate;
use crate::Time;
use crate::parts::Table;
use crate::router::Neighbour;

/// The price of a link that is about to break, and the most that its signal can cost.
pub const DOOMED: f32 = 4.0;
/// The price of a link that will break within `CLOSING_HORIZONS`: enough to be swapped for an equal one.
const CLOSING: f32 = 0.4;
const CLOSING_HORIZONS: f32 = 6.0;
/// The retries of a link whose margin is as large as its fading is deep. They fall as the cube of that ratio.
const RETRIES: f32 = 0.8;
/// The price of a failed unicast, which halves in `STRIKE_HALF_LIFE` seconds.
const STRIKE: f32 = 0.3;
const STRIKE_HALF_LIFE: f32 = 2.0;
/// They end a link that works one way only.
const MAX_STRIKES: f32 = 10.0;
/// The failed unicasts that may be collisions, with no frame heard between them.
const MAX_UNANSWERED: u8 = 2;
/// A relay is given up once it has taken this many packets, over this many seconds, and sent nothing but ACKs.
const MAX_SWALLOWED: u8 = 4;
const SWALLOWING_TIME: f32 = 2.0;
/// After this many seconds of silence, a link's track says nothing.
const MEMORY: f32 = 10.0;
/// Three samples within this many seconds lie on a line, but for fading.
const STRAIGHT: f32 = 1.5;
/// The samples that the fading's depth is a mean of.
const FADING_SAMPLES: f32 = 128.0;
const LEAST_FADING_DB: f32 = 0.02;
const MAX_MARGIN_DB: f32 = 200.0;

#[derive(Clone, Copy, Debug, Default)]
struct Link {
    heard: Time,
    /// As of `heard`. None if the device reports no power.
    track: Option<Track>,
    /// The last sample; then the one before it, with the seconds between them.
    last: f32,
    before: Option<(f32, f32)>,
    /// As of `struck`.
    strikes: f32,
    struck: Time,
    /// Both end when the neighbour is heard again.
    unanswered: u8,
    is_broken: bool,
    /// Both end when the neighbour's router is heard: the packets that it was to relay, and since when.
    swallowed: Option<(u8, Time)>,
    is_mute: bool,
}

impl Link {
    fn strikes(&self, now: Time) -> f32 {
        if self.strikes == 0.0 {
            0.0
        } else {
            self.strikes * (-seconds(self.struck, now) / STRIKE_HALF_LIFE).exp2()
        }
    }

    fn track(&self, now: Time) -> Option<Track> {
        self.track.map(|track| track.after(seconds(self.heard, now)))
    }
}

fn seconds(from: Time, to: Time) -> f32 {
    to.saturating_sub(from).as_secs_f32()
}

#[derive(Clone, Debug)]
pub struct Links {
    links: Table<Neighbour, Link>,
    horizon: f32,
    heeds_fading: bool,
    fading: f32,
    fading_samples: f32,
}

impl Links {
    pub fn new(config: &Config) -> Self {
        let (horizon, heeds_fading) = (config.horizon.as_secs_f32(), config.fading);
        Self { links: Table::default(), horizon, heeds_fading, fading: 0.0, fading_samples: 0.0 }
    }

    /// The depth of fading in dB: how far a sample lies from the line through the two around it, over all links.
    pub fn fading(&self) -> f32 {
        self.fading.max(LEAST_FADING_DB)
    }

    /// One frame may be reported more than once.
    pub fn hear(&mut self, neighbour: Neighbour, now: Time, margin: Option<f32>) {
        let variance = self.fading().powi(2);
        let link = self.links.entry(neighbour);
        let gap = seconds(std::mem::replace(&mut link.heard, now), now);
        (link.is_broken, link.unanswered) = (false, 0);
        let Some(margin) =
            margin.filter(|margin| margin.abs() < MAX_MARGIN_DB && (gap > 0.0 || link.track.is_none()))
        else {
            return;
        };
        let last = std::mem::replace(&mut link.last, margin);
        let known = link.track.filter(|_| gap < MEMORY).map(|track| track.after(gap));
        link.track = Some(known.unwrap_or_default().corrected(margin, variance));
        let before = std::mem::replace(&mut link.before, known.map(|_| (last, gap)));
        if let Some((first, span)) = before.filter(|&(_, span)| span + gap < STRAIGHT && self.heeds_fading) {
            let off_line = last - (first + (margin - first) * span / (span + gap));
            self.fading_samples = FADING_SAMPLES.min(self.fading_samples + 1.0);
            self.fading += (off_line.abs() - self.fading) / self.fading_samples;
        }
    }

    /// It sent data or a message. An ACK shows only that its radio works.
    pub fn hear_router(&mut self, neighbour: Option<Neighbour>) {
        if let Some(link) = neighbour.and_then(|neighbour| self.links.get_mut(&neighbour)) {
            (link.swallowed, link.is_mute) = (None, false);
        }
    }

    /// Notes a packet that the neighbour is to relay. Returns whether the link is given up.
    pub fn entrust(&mut self, neighbour: Neighbour, now: Time) -> bool {
        let Some(link) = self.links.get_mut(&neighbour) else { return false };
        let (count, since) = link.swallowed.unwrap_or((0, now));
        link.swallowed = Some((count.saturating_add(1), since));
        link.is_mute = count >= MAX_SWALLOWED && seconds(since, now) >= SWALLOWING_TIME;
        link.is_mute
    }

    pub fn heard(&self, neighbour: Neighbour) -> Option<Time> {
        self.links.get(&neighbour).map(|link| link.heard)
    }

    /// What a hop over the link costs beyond 1; none if it is broken.
    pub fn price(&self, neighbour: Neighbour, now: Time) -> Option<f32> {
        let link = self.links.get(&neighbour).filter(|link| !link.is_broken && !link.is_mute)?;
        let strikes = Some(link.strikes(now)).filter(|&strikes| strikes < MAX_STRIKES)?;
        Some(STRIKE * strikes + link.track(now).map_or(0.0, |track| self.price_of_signal(track)))
    }

    /// With no fading, the price of retries is a step from nothing to `DOOMED`.
    fn price_of_signal(&self, track: Track) -> f32 {
        let depths = track.after(self.horizon).safe_margin() / self.fading();
        let is_closing = track.margin + CLOSING_HORIZONS * self.horizon * track.trend < 0.0;
        (RETRIES / depths.powi(3)).clamp(if is_closing { CLOSING } else { 0.0 }, DOOMED)
    }

    pub fn estimate(&self, neighbour: Neighbour, now: Time) -> Option<Estimate> {
        self.links.get(&neighbour)?.track(now).map(Track::estimate)
    }

    /// For a neighbour that has heard more of this node than this node has of it.
    pub fn adopt(&mut self, neighbour: Neighbour, estimate: Estimate) {
        let variance = self.fading().powi(2);
        if let Some(track) = self.links.get_mut(&neighbour).and_then(|link| link.track.as_mut()) {
            track.adopt(estimate, variance);
        }
    }

    /// Returns whether the link is given up. One that should still reach has only met collisions or fades.
    pub fn fail(&mut self, neighbour: Neighbour, now: Time) -> bool {
        let Some(link) = self.links.get_mut(&neighbour) else { return true };
        (link.strikes, link.struck) = (link.strikes(now) + 1.0, now);
        if link.strikes >= MAX_STRIKES {
            // A pause of one half-life lets a search find another way.
            link.strikes = 2.0 * MAX_STRIKES;
        }
        link.unanswered = link.unanswered.saturating_add(1);
        link.is_broken =
            link.unanswered > MAX_UNANSWERED || link.track(now).is_none_or(|track| track.margin <= 0.0);
        self.price(neighbour, now).is_none()
    }

    pub fn forget_interface(&mut self, interface: u32) {
        self.links.retain(|neighbour, _| neighbour.interface != interface);
    }
}
