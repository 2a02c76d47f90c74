//! Two-ray ground loss and Nakagami fading.

use std::f64::consts::PI;

use rand::RngExt;
use rand_distr::Gamma;

use super::Settings;
use super::receiver::BANDWIDTH_HZ;

const LIGHT_METRES_PER_SECOND: f64 = 299_792_458.0;
/// With fading any station might sense a frame. Those with less chance than this are left out.
const NEGLIGIBLE_CHANCE: f64 = 1e-4;

pub fn watts(dbm: f64) -> f64 {
    10f64.powf(dbm / 10.0 - 3.0)
}

pub struct Propagation {
    transmit_watts: f64,
    /// The free-space gain at 1 m.
    free_space: f64,
    fading: Option<Gamma<f64>>,
    /// The least gain, before fading, with which a frame may be sensed.
    least_gain: f64,
    sense_watts: f64,
    pub receive_watts: f32,
}

impl Propagation {
    pub fn new(settings: &Settings) -> Self {
        let m = settings.fading;
        let fading = Gamma::new(m, 1.0 / m).ok();
        let transmit_watts = watts(settings.transmit_dbm);
        let sense_watts = watts(settings.sense_dbm) * BANDWIDTH_HZ / 20e6;
        // Chernoff's bound on the chance that fading raises the power by more than this factor.
        let is_likely =
            |factor: &f64| fading.is_some() && (factor * (1.0 - factor).exp()).powf(m) > NEGLIGIBLE_CHANCE;
        let mut best_fade = 1.0;
        while is_likely(&best_fade) {
            best_fade *= 1.01;
        }
        Self {
            transmit_watts,
            free_space: (LIGHT_METRES_PER_SECOND / settings.frequency_hz / (4.0 * PI)).powi(2),
            fading,
            least_gain: sense_watts / transmit_watts / best_fade,
            sense_watts,
            receive_watts: watts(settings.receive_dbm) as f32,
        }
    }

    /// How far a frame may be sensed, between antennas whose heights have this product.
    pub fn reach(&self, heights: f64) -> f64 {
        (self.free_space / self.least_gain).sqrt().min((heights * heights / self.least_gain).sqrt().sqrt())
    }

    /// The power that arrives, if it can be sensed.
    pub fn signal(&self, from: [f64; 3], to: [f64; 3], random: &mut impl RngExt) -> Option<f32> {
        let inverse_square = 1.0 / (0..3).map(|axis| (from[axis] - to[axis]).powi(2)).sum::<f64>();
        // Free space is the smaller gain up to the crossover distance, and the ground reflection beyond.
        let gain =
            (self.free_space * inverse_square).min((from[2] * to[2] * inverse_square).powi(2)).min(1.0);
        if gain < self.least_gain {
            return None;
        }
        let power = self.transmit_watts * gain * self.fading.map_or(1.0, |fading| random.sample(fading));
        (power >= self.sense_watts).then_some(power as f32)
    }
}
