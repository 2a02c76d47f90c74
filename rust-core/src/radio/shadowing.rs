//! Log-normal shadowing that is the same both ways, and changes smoothly as either end moves.
//!
//! It is a sum of products of random waves, so it needs no map and no memory of earlier frames.

use std::f64::consts::{LN_10, TAU};

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

/// Enough for the sum to be close to normal.
const WAVES: usize = 64;

struct Wave {
    radians_a_metre: [f64; 3],
    phase: f64,
}

pub struct Shadowing {
    deviation_db: f64,
    correlation_metres: f64,
    waves: Vec<Wave>,
}

impl Shadowing {
    /// When one end moves by `d`, the correlation is exp(-d / `correlation_metres`), as in Gudmundson's model.
    pub fn new(deviation_db: f64, correlation_metres: f64, seed: u64) -> Self {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let mut wave = |_| {
            // That correlation's spectrum is Cauchy's distribution: a ratio of normal ones.
            let [x, y, z, scale]: [f64; 4] = std::array::from_fn(|_| random.sample(StandardNormal));
            let radians_a_metre = [x, y, z].map(|part| part / (scale.abs().max(1e-9) * correlation_metres));
            Wave { radians_a_metre, phase: TAU * random.random::<f64>() }
        };
        Self { deviation_db, correlation_metres, waves: (0..WAVES).map(&mut wave).collect() }
    }

    pub fn gain_db(&self, one: [f64; 3], other: [f64; 3]) -> f64 {
        let term = |wave: &Wave| {
            let [kx, ky, kz] = wave.radians_a_metre;
            let at = |[x, y, z]: [f64; 3]| (kx * x + ky * y + kz * z + wave.phase).cos();
            2.0 * (at(one) * at(other))
        };
        // Half are subtracted, so that the mean is 0 for short links too.
        let sum: f64 = self.waves.chunks_exact(2).map(|pair| term(&pair[0]) - term(&pair[1])).sum();
        self.to_db(sum, (0..3).map(|axis| (one[axis] - other[axis]).powi(2)).sum::<f64>().sqrt())
    }

    fn to_db(&self, sum: f64, metres: f64) -> f64 {
        // A term varies less between ends that are near each other.
        let variance = 1.0 - 0.5 * (-2.0 * metres / self.correlation_metres).exp();
        self.deviation_db * sum / (variance * WAVES as f64).sqrt()
    }
}

/// The cosine of so many turns, to four digits. Unlike `cos`, it is computed for several waves at once.
fn quick_cosine(turns: f32) -> f32 {
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    let angle = TAU as f32 * (0.25 - (turns - ((turns + ROUNDER) - ROUNDER)).abs());
    let square = angle * angle;
    // Taylor's series of the sine.
    angle * (1.0 + square * (-1.0 / 6.0 + square * (1.0 / 120.0 + square * (-1.0 / 5040.0))))
}

/// The same field, with the waves kept for each station until it moves.
pub(super) struct ShadowedStations {
    field: Shadowing,
    /// Turns a metre along x, y and z, and at the origin.
    turns: [[f32; WAVES]; 4],
    stations: Vec<([f64; 3], [f32; WAVES])>,
}

impl ShadowedStations {
    /// In correlation lengths. Such a move changes the gain by 2% of its deviation.
    const STILL: f64 = 2e-4;

    pub fn new(field: Shadowing) -> Self {
        let part = |wave: &Wave, part: usize| wave.radians_a_metre.get(part).unwrap_or(&wave.phase) / TAU;
        let turns =
            [0, 1, 2, 3].map(|axis| std::array::from_fn(|wave| part(&field.waves[wave], axis) as f32));
        Self { field, turns, stations: Vec::new() }
    }

    fn place(&mut self, (station, place): (u32, [f64; 3])) {
        if self.stations.len() <= station as usize {
            self.stations.resize(station as usize + 1, ([f64::INFINITY; 3], [0.0; WAVES]));
        }
        let (known, waves) = &mut self.stations[station as usize];
        let moved = (0..3).map(|axis| (known[axis] - place[axis]).powi(2)).sum::<f64>();
        if moved > (Self::STILL * self.field.correlation_metres).powi(2) {
            let ([x, y, z], [kx, ky, kz, phase]) = (place.map(|part| part as f32), &self.turns);
            *known = place;
            for (wave, value) in waves.iter_mut().enumerate() {
                *value = quick_cosine(kx[wave] * x + ky[wave] * y + kz[wave] * z + phase[wave]);
            }
        }
    }

    /// As a factor. `square` is that of their distance.
    pub fn gain(&mut self, one: (u32, [f64; 3]), other: (u32, [f64; 3]), square: f64) -> f64 {
        const LANES: usize = 8;
        self.place(one);
        self.place(other);
        let [one, other] =
            [one.0, other.0].map(|station| self.stations[station as usize].1.as_chunks::<LANES>().0);
        let mut lanes = [0.0; LANES];
        for (one, other) in one.iter().zip(other) {
            lanes = std::array::from_fn(|lane| lanes[lane] + one[lane] * other[lane]);
        }
        let sum: f32 = lanes.chunks_exact(2).map(|pair| 2.0 * (pair[0] - pair[1])).sum();
        (self.field.to_db(sum.into(), square.sqrt()) * (LN_10 / 10.0)).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mean_over_seeds(figure: impl Fn(&Shadowing) -> f64) -> f64 {
        (0..4000).map(|seed| figure(&Shadowing::new(6.0, 50.0, seed))).sum::<f64>() / 4000.0
    }

    #[test]
    fn it_is_the_same_both_ways_with_the_stated_deviation_at_any_length() {
        for metres in [5.0, 60.0, 400.0] {
            let ends = ([10.0, 20.0, 0.0], [10.0 + metres, 20.0, 0.0]);
            let field = Shadowing::new(6.0, 50.0, 1);
            assert_eq!(field.gain_db(ends.0, ends.1), field.gain_db(ends.1, ends.0));
            let mean = mean_over_seeds(|field| field.gain_db(ends.0, ends.1));
            let deviation = mean_over_seeds(|field| field.gain_db(ends.0, ends.1).powi(2)).sqrt();
            assert!(mean.abs() < 0.3, "{metres} m: {mean}");
            assert!((5.7..6.3).contains(&deviation), "{metres} m: {deviation}");
        }
    }

    #[test]
    fn stations_see_the_same_field_wherever_they_move() {
        let field = || Shadowing::new(6.0, 50.0, 3);
        let mut stations = ShadowedStations::new(field());
        for step in 0..200 {
            let (one, other) = ([f64::from(step), 9.0, 2.0], [4000.0, 17.0 * f64::from(step), 0.0]);
            let square = (0..3).map(|axis| (one[axis] - other[axis]).powi(2)).sum();
            let found = 10.0 * stations.gain((0, one), (5, other), square).log10();
            assert!((found - field().gain_db(one, other)).abs() < 0.05, "{step}: {found}");
        }
    }

    #[test]
    fn the_correlation_falls_exponentially_as_an_end_moves() {
        for metres in [1.0, 50.0, 200.0f64] {
            let gain = |field: &Shadowing, y| field.gain_db([0.0; 3], [500.0, y, 0.0]);
            let correlation = mean_over_seeds(|field| gain(field, 0.0) * gain(field, metres)) / 36.0;
            assert!((correlation - (-metres / 50.0).exp()).abs() < 0.06, "{metres} m: {correlation}");
        }
    }
}
