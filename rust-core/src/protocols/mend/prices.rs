//! The price of each link in hops, by what it will be like a moment from now.

use std::time::Duration;

use super::config::Config;
use crate::Time;
use crate::link::{NO_FADING_DB, Neighbours, retries};
use crate::parts::Table;
use crate::router::Neighbour;

/// The price of a link that is about to break, and the most that its signal can cost.
pub const DOOMED: f32 = 4.0;
/// The price of a link that will break within `CLOSING_HORIZONS`: enough to be swapped for an equal one.
const CLOSING: f32 = 0.4;
const CLOSING_HORIZONS: f32 = 6.0;
/// The price of a failed unicast.
const STRIKE: f32 = 0.3;
/// A relay is given up once it has taken this many packets, over this time, and sent nothing but ACKs.
const MAX_SWALLOWED: u8 = 4;
const SWALLOWING_TIME: Duration = Duration::from_secs(2);
/// It gets another chance after about this long.
const PARDON: Duration = Duration::from_secs(600);

/// The packets that a neighbour was to relay, since its router was last heard.
#[derive(Clone, Copy, Debug)]
struct Swallowed {
    packets: u8,
    since: Time,
    is_mute: bool,
}

#[derive(Clone, Debug)]
pub struct Prices {
    swallowed: Table<Neighbour, Swallowed>,
    horizon: f32,
    heeds_fading: bool,
}

impl Prices {
    pub fn new(config: &Config) -> Self {
        Self {
            swallowed: Table::default(),
            horizon: config.horizon.as_secs_f32(),
            heeds_fading: config.fading,
        }
    }

    pub fn fading_db(&self, links: &Neighbours) -> f32 {
        if self.heeds_fading { links.fading_db() } else { NO_FADING_DB }
    }

    /// It sent data or a message. An ACK shows only that its radio works.
    pub fn hear_router(&mut self, neighbour: Option<Neighbour>) {
        if let Some(neighbour) = neighbour.filter(|_| !self.swallowed.is_empty()) {
            self.swallowed.remove(&neighbour);
        }
    }

    /// Notes a packet that the neighbour is to relay. Returns whether the link is given up.
    pub fn entrust(&mut self, neighbour: Neighbour, now: Time) -> bool {
        self.swallowed.sweep(now, |_, swallowed| now < swallowed.since + PARDON);
        let swallowed =
            self.swallowed.entry_or(neighbour, || Swallowed { packets: 0, since: now, is_mute: false });
        swallowed.is_mute = swallowed.packets >= MAX_SWALLOWED && now >= swallowed.since + SWALLOWING_TIME;
        swallowed.packets = swallowed.packets.saturating_add(1);
        swallowed.is_mute
    }

    /// What a hop over the link costs beyond 1; none if it is broken.
    pub fn of(&self, links: &Neighbours, neighbour: Neighbour, now: Time) -> Option<f32> {
        let is_mute = self.swallowed.get(&neighbour).is_some_and(|swallowed| swallowed.is_mute);
        let link = links.get(neighbour).filter(|link| !is_mute && link.is_usable(now))?;
        let of_signal = link.weaker(now).map_or(0.0, |track| {
            let is_closing = track.margin + CLOSING_HORIZONS * self.horizon * track.trend < 0.0;
            retries(track.after(self.horizon).safe_margin(), self.fading_db(links))
                .clamp(if is_closing { CLOSING } else { 0.0 }, DOOMED)
        });
        Some(STRIKE * link.failures(now) + of_signal)
    }
}
