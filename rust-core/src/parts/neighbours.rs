//! Who was heard, when, how strongly, and which way the signal is going.

use std::net::Ipv4Addr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Table;
use crate::Time;

/// A neighbour silent for this long is forgotten.
const MEMORY: Duration = Duration::from_secs(600);
/// How long a sample of the signal says anything about the link.
const SAMPLE_LIFETIME: Duration = Duration::from_millis(2500);
/// The least time between two samples that give a trend.
const TREND_SPAN: Duration = Duration::from_millis(500);
/// In dB a second: about 0.5 m/s at the edge of LRCN's red zone.
const FALLING: f32 = -0.05;

/// A node within one hop, as seen through one of our interfaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Neighbour {
    pub address: Ipv4Addr,
    pub interface: u32,
}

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub last_heard: Time,
    /// None if the device reports no power.
    pub signal: Option<Signal>,
    /// The sample from which the next trend will be taken.
    anchor: (Time, f32),
}

#[derive(Clone, Debug, Default)]
pub struct Neighbours {
    links: Table<Neighbour, Link>,
    next_sweep: Time,
}

impl Neighbours {
    pub fn hear(&mut self, neighbour: Neighbour, now: Time, margin_db: Option<f32>) {
        if now >= self.next_sweep {
            self.links.retain(|_, link| link.last_heard + MEMORY > now);
            self.next_sweep = now + MEMORY;
        }
        let link =
            self.links.entry_or(neighbour, || Link { last_heard: now, signal: None, anchor: (now, 0.0) });
        let earlier = link.signal.filter(|_| now < link.last_heard + SAMPLE_LIFETIME);
        link.last_heard = now;
        link.signal = margin_db.map(|margin_db| {
            let (then, margin_then) = link.anchor;
            if earlier.is_some() && now < then + TREND_SPAN {
                return Signal { margin_db, trend: earlier.and_then(|signal| signal.trend) };
            }
            link.anchor = (now, margin_db);
            Signal {
                margin_db,
                trend: earlier.map(|_| (margin_db - margin_then) / (now - then).as_secs_f32()),
            }
        });
    }

    pub fn get(&self, neighbour: Neighbour) -> Option<&Link> {
        self.links.get(&neighbour)
    }

    /// None unless the neighbour was heard lately.
    pub fn signal(&self, neighbour: Neighbour, now: Time) -> Option<Signal> {
        self.get(neighbour).filter(|link| now < link.last_heard + SAMPLE_LIFETIME)?.signal
    }

    pub fn iter(&self) -> impl Iterator<Item = (Neighbour, &Link)> {
        let mut links: Vec<_> = self.links.iter().map(|(&neighbour, link)| (neighbour, link)).collect();
        links.sort_by_key(|&(neighbour, _)| neighbour);
        links.into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trend_takes_two_samples_half_a_second_apart_and_ends_with_silence() {
        let neighbour = Neighbour { address: [10, 0, 0, 1].into(), interface: 1 };
        let mut neighbours = Neighbours::default();
        let samples = [(1000, 8.0), (1250, 7.9), (1500, 7.0), (1750, 9.0), (2500, 8.0), (5000, 1.0)];
        let trends = samples.map(|(milliseconds, margin)| {
            let now = Time::from_millis(milliseconds);
            neighbours.hear(neighbour, now, Some(margin));
            neighbours.signal(neighbour, now).unwrap().trend
        });
        assert_eq!(trends, [None, None, Some(-2.0), Some(-2.0), Some(1.0), None]);
        assert_eq!(neighbours.signal(neighbour, Time::from_millis(7500)), None);
    }
}
