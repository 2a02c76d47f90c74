//! The cost of a link: its airtime a moment from now, in hops over the best link that the device can have.

use super::{Config, Switches};
use crate::Time;
use crate::link::{NO_FADING_DB, Neighbours, SLIGHT_FADING_DB, retries};
use crate::router::Neighbour;

const MAX_RETRIES: f32 = 60.0;
/// The most hops that a policy makes a link cost, since a message holds up to 4,096 for a whole way.
const MAX_PRICED: f32 = 256.0;
/// Fading counts this much deeper than measured: the deepest fades go unheard, and a packet that fails costs more
/// than its tries.
const FADING_FACTOR: f32 = 1.7;
/// Under fading only the strongest frames of a weak link are heard, so its margin counts this many deviations less.
const SAMPLING_BIAS: f32 = 0.8;
/// An uncertain margin counts as fading of this many deviations.
const UNCERTAINTY_FACTOR: f32 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Metric {
    horizon: f32,
    heeds_fading: bool,
    heeds_uncertainty: bool,
}

impl Metric {
    pub fn new(config: &Config, switches: &Switches) -> Self {
        let horizon = config.horizon.as_secs_f32();
        Self { horizon, heeds_fading: config.fading, heeds_uncertainty: switches.uncertainty }
    }

    pub fn has_fading(&self, links: &Neighbours) -> bool {
        self.heeds_fading && links.fading_db() > SLIGHT_FADING_DB
    }

    /// At least 1, whether or not unicasts have failed. None if the neighbour cannot hear this node, or is forbidden.
    pub fn cost(&self, links: &Neighbours, neighbour: Neighbour, now: Time) -> Option<f32> {
        let (own, price) = (self.own_cost(links, neighbour, now)?, links.price(neighbour));
        price.is_finite().then(|| (own * price).clamp(own.min(1.0), own.max(MAX_PRICED)))
    }

    fn own_cost(&self, links: &Neighbours, neighbour: Neighbour, now: Time) -> Option<f32> {
        let link = links.get(neighbour)?;
        let Some(track) = link.weaker(now) else { return Some(1.0) };
        let measured_db = if self.heeds_fading { links.fading_db() } else { NO_FADING_DB };
        let weight = f32::from(self.heeds_uncertainty);
        let bias_db = if self.has_fading(links) { weight * SAMPLING_BIAS * track.deviation() } else { 0.0 };
        let ahead = track.shifted(-bias_db).after(self.horizon);
        let uncertainty_db = weight * UNCERTAINTY_FACTOR * (ahead.deviation() - measured_db);
        let fading_db = uncertainty_db.max(FADING_FACTOR * measured_db);
        let is_one_way = link.is_heard_better_than_it_hears() && track.margin - bias_db < -fading_db;
        let least_retries = retries(ahead.margin, fading_db).min(MAX_RETRIES);
        (!is_one_way).then(|| links.hops(neighbour.interface, ahead.margin, fading_db, least_retries))
    }

    /// None also if the link is broken.
    pub fn working_cost(&self, links: &Neighbours, neighbour: Neighbour, now: Time) -> Option<f32> {
        links.get(neighbour).filter(|link| link.is_usable(now)).and_then(|_| self.cost(links, neighbour, now))
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{at, config, neighbour, switches};
    use super::*;

    /// After a frame every 100 ms for 4 s, with the margin that this gives for each second.
    fn cost(metric: Metric, silence: u64, mut margin_db: impl FnMut(f32) -> f32) -> f32 {
        let mut links = Neighbours::default();
        (0..=40)
            .for_each(|step| links.hear(neighbour('a'), at(100 * step), Some(margin_db(step as f32 / 10.0))));
        metric.cost(&links, neighbour('a'), at(4000 + silence)).unwrap()
    }

    #[test]
    fn a_link_that_ends_within_the_horizon_costs_the_most_while_it_still_works() {
        let metric = Metric::new(&config(), &switches());
        let falling = |seconds| 8.5 - 2.0 * seconds;
        assert_eq!(cost(metric, 0, falling), 61.0);
        assert!(cost(Metric { horizon: 0.0, ..metric }, 0, falling) < 1.1 && cost(metric, 0, |_| 0.5) < 1.1);
    }

    #[test]
    fn fading_and_silence_each_raise_the_cost() {
        let metric = Metric::new(&config(), &switches());
        let fading = |seconds: f32| if (10.0 * seconds).round() % 2.0 == 0.0 { 4.0 } else { 8.0 };
        assert!(cost(metric, 0, fading) > 2.0);
        assert!(cost(metric, 20_000, |_| 6.0) > 2.0);
        assert!(cost(Metric { heeds_uncertainty: false, ..metric }, 20_000, |_| 6.0) < 1.01);
    }
}
