//! How long a packet holds the air: what rates and margins predict, and what the frames sent really took.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::decay::Decaying;
use super::retries;
use crate::Time;
use crate::parts::Neighbour;

/// 802.11 gives up after seven tries.
pub(super) const MAX_RETRIES: f32 = 6.0;
/// Rate control takes a rate only with some power to spare.
const RATE_CONTROL_MARGIN_DB: f32 = 1.0;
/// The papers' 512 bytes, by UDP.
pub(super) const TYPICAL_BYTES: u32 = 540;
/// The prediction counts as much as this many packets that were really sent.
const PREDICTION_PACKETS: f32 = 4.0;

/// One of the rates at which a device may send data.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rate {
    pub bits_per_second: f32,
    /// The power from which most packets arrive.
    pub needed_dbm: f32,
    /// What a try takes besides its bytes: the preamble, the ACK and the gaps.
    pub overhead: Duration,
}

impl Rate {
    /// What is assumed of a device that names none: the papers' radio.
    pub(super) const UNKNOWN: Self =
        Self { bits_per_second: 2e6, needed_dbm: 0.0, overhead: Duration::from_micros(650) };

    pub(super) fn is_sound(&self) -> bool {
        self.bits_per_second >= 1.0 && self.bits_per_second.is_finite() && self.needed_dbm.is_finite()
    }

    pub(super) fn seconds(&self, bytes: u32) -> f32 {
        self.overhead.as_secs_f32() + 8.0 * bytes as f32 / self.bits_per_second
    }
}

/// One try at a unicast frame, or at an aggregate of them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transmission {
    pub to: Neighbour,
    pub bits_per_second: f32,
    /// With the overhead of a [`Rate`].
    pub airtime: Duration,
}

/// The margins of a link's two directions, over what its most robust rate needs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Margins {
    pub outbound_db: f32,
    pub inbound_db: f32,
    pub fading_db: f32,
}

/// In seconds, retries included, at the best of the rates. They start with the most robust.
pub(super) fn predict(rates: &[Rate], margins: Option<Margins>, bytes: u32) -> f32 {
    let robust = rates.first().unwrap_or(&Rate::UNKNOWN);
    let Some(Margins { outbound_db, inbound_db, fading_db }) = margins else { return robust.seconds(bytes) };
    let retries_at = |rate: &Rate| {
        // The ACK comes back at a robust rate.
        retries(inbound_db.min(outbound_db - (rate.needed_dbm - robust.needed_dbm)), fading_db)
    };
    let faster = rates.iter().skip(1).map(|rate| rate.seconds(bytes) * (1.0 + retries_at(rate)));
    faster.fold(robust.seconds(bytes) * (1.0 + retries_at(robust).min(MAX_RETRIES)), f32::min)
}

/// A typical packet's airtime over a link with this margin, as a multiple of the least that any link can have.
/// No rate has fewer retries than the most robust.
pub(super) fn in_hops(rates: &[Rate], margin_db: f32, fading_db: f32, robust_retries: f32) -> f32 {
    let Some((robust, faster)) = rates.split_first() else { return 1.0 + robust_retries };
    let mut least = robust.seconds(TYPICAL_BYTES);
    let mut best = least * (1.0 + robust_retries);
    for rate in faster {
        let seconds = rate.seconds(TYPICAL_BYTES);
        least = least.min(seconds);
        let margin_db = margin_db - (rate.needed_dbm - robust.needed_dbm) - RATE_CONTROL_MARGIN_DB;
        best = best.min(seconds * (1.0 + retries(margin_db, fading_db).max(robust_retries)));
    }
    best / least
}

/// What a link's recent frames took, beside what was predicted for those that arrived. In seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Effort {
    pub spent: Decaying,
    pub predicted: Decaying,
}

impl Effort {
    pub fn correct(self, now: Time, prediction: f32) -> f32 {
        let weight = PREDICTION_PACKETS * prediction;
        prediction * (self.spent.get(now) + weight) / (self.predicted.get(now) + weight)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_rate_that_the_weaker_direction_bears_sets_the_time() {
        let rate = |megabits: f32, needed_dbm| Rate {
            bits_per_second: megabits * 1e6,
            needed_dbm,
            overhead: Duration::ZERO,
        };
        let milliseconds = |outbound_db, inbound_db, fading_db| {
            let margins = Margins { outbound_db, inbound_db, fading_db };
            (predict(&[rate(1.0, -80.0), rate(8.0, -70.0)], Some(margins), 1000) * 1e4).round() / 10.0
        };
        assert_eq!([milliseconds(11.0, 2.0, 0.02), milliseconds(9.0, 20.0, 0.02)], [1.0, 8.0]);
        assert_eq!([milliseconds(20.0, -1.0, 0.02), milliseconds(-1.0, 20.0, 0.02)], [56.0, 56.0]);
        assert_eq!([milliseconds(15.0, 15.0, 5.0), milliseconds(5.0, 5.0, 5.0)], [1.8, 14.4]);
    }
}
