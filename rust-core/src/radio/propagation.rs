//! Who hears a frame, and how strongly.

use rand::RngExt;
use rand_distr::Gamma;

use super::loss::PathLoss;
use super::shadowing::ShadowedStations;
use super::{Loss, Models, Nanos, Shadowing, Space, ratio, watts};

/// With fading any station might sense a frame. Those with less chance than this are left out.
const NEGLIGIBLE_CHANCE: f64 = 1e-4;
/// Shadowing exceeds this many deviations with that chance.
const SHADOWING_DEVIATIONS: f64 = 3.72;
const FARTHEST_METRES: f64 = 1e8;

struct Fading {
    draws: [Gamma<f64>; 3],
    squares: [f64; 2],
}

/// By Chernoff's bound, a factor by which fading hardly ever raises the power.
fn best_fade(m: f64) -> f64 {
    let is_likely = |factor: &f64| (factor * (1.0 - factor).exp()).powf(m) > NEGLIGIBLE_CHANCE;
    std::iter::successors(Some(1.0), |factor| Some(factor * 1.01))
        .find(|factor| !is_likely(factor))
        .unwrap_or(1.0)
}

#[derive(Clone, Copy, Default)]
struct Antenna {
    transmit_dbm: f64,
    transmit_watts: f64,
    receive_gain: f64,
}

#[derive(Default)]
pub struct Propagation {
    pub space: Space,
    is_asked: bool,
    paths: Vec<PathLoss>,
    shadowings: Vec<ShadowedStations>,
    fadings: Vec<Fading>,
    /// The most that shadowing and fading add.
    best_luck: f64,
    antennas: Vec<Antenna>,
    best_receive_gain: f64,
    /// The last few answers of `reach`, by least gain and height.
    reaches: Vec<([f64; 2], f64)>,
}

impl Propagation {
    pub fn new(losses: Option<&[Loss]>) -> Self {
        let mut all = Self { is_asked: losses.is_none(), best_luck: 1.0, ..Self::default() };
        for &loss in losses.unwrap_or_default() {
            all.paths.extend(PathLoss::of(loss));
            match loss {
                Loss::Nakagami { m, metres } => {
                    let [Ok(near), Ok(middle), Ok(far)] = m.map(|m| Gamma::new(m, 1.0 / m)) else { continue };
                    all.fadings.push(Fading {
                        draws: [near, middle, far],
                        squares: metres.map(|metres| metres * metres),
                    });
                    all.best_luck *= m.map(best_fade).into_iter().fold(1.0, f64::max);
                }
                Loss::Shadowing { deviation_db, correlation_metres, seed } => {
                    all.shadowings.push(ShadowedStations::new(Shadowing::new(
                        deviation_db,
                        correlation_metres,
                        seed,
                    )));
                    all.best_luck *= ratio(SHADOWING_DEVIATIONS * deviation_db);
                }
                _ => {}
            }
        }
        all
    }

    pub fn add_station(&mut self) {
        self.space.add();
        self.antennas.push(Antenna::default());
    }

    pub fn set_antenna(&mut self, station: u32, transmit_dbm: f64, receive_db: f64) {
        let receive_gain = ratio(receive_db);
        self.antennas[station as usize] =
            Antenna { transmit_dbm, transmit_watts: watts(transmit_dbm), receive_gain };
        self.best_receive_gain = self.best_receive_gain.max(receive_gain);
    }

    /// Beyond it the paths give less than this gain, between stations up to this height.
    fn reach(&mut self, least_gain: f64, height: f64) -> f64 {
        const REMEMBERED: usize = 8;
        if let Some(&(_, metres)) = self.reaches.iter().find(|(case, _)| *case == [least_gain, height]) {
            return metres;
        }
        let gain = |metres: f64| {
            self.paths.iter().map(|path| path.gain(metres * metres, [height; 2])).product::<f64>()
        };
        let (mut near, mut far) = (1.0, FARTHEST_METRES);
        while far > 1.001 * near {
            let middle = (near * far).sqrt();
            *(if gain(middle) < least_gain { &mut far } else { &mut near }) = middle;
        }
        self.reaches.truncate(REMEMBERED);
        self.reaches.insert(0, ([least_gain, height], far));
        far
    }

    /// Lists the stations that get `least_watts` or more of a frame, with what they get.
    pub fn spread(
        &mut self,
        (now, sender): (Nanos, u32),
        least_watts: f64,
        models: &dyn Models,
        random: &mut impl RngExt,
        hearers: &mut Vec<(u32, f32)>,
    ) {
        let Antenna { transmit_dbm, transmit_watts, .. } = self.antennas[sender as usize];
        if self.is_asked {
            let others = (0..).zip(&self.antennas).filter(|&(other, _)| other != sender);
            let powers = others.map(|(other, antenna)| {
                (other, watts(models.received_dbm(transmit_dbm, sender, other)) * antenna.receive_gain)
            });
            return hearers.extend(
                powers.filter(|&(_, power)| power >= least_watts).map(|(other, power)| (other, power as f32)),
            );
        }
        self.space.epoch(now);
        let least_gain = least_watts / (transmit_watts * self.best_receive_gain * self.best_luck);
        let (here, reach) = (self.space.position(sender, now), self.reach(least_gain, self.space.tallest()));
        let visit = |other: u32, there: [f64; 3]| {
            let square = (0..3).map(|axis| (here[axis] - there[axis]).powi(2)).sum::<f64>();
            let mut gain =
                self.paths.iter().map(|path| path.gain(square, [here[2], there[2]])).product::<f64>();
            if gain < least_gain || other == sender {
                return;
            }
            for shadowing in &mut self.shadowings {
                gain *= shadowing.gain((sender, here), (other, there), square);
            }
            for Fading { draws, squares } in &self.fadings {
                gain *= random.sample(draws[squares.iter().take_while(|&&end| square >= end).count()]);
            }
            let power = transmit_watts * gain * self.antennas[other as usize].receive_gain;
            if power >= least_watts {
                hearers.push((other, power as f32));
            }
        };
        self.space.near(now, here, |_| reach, visit);
    }
}
