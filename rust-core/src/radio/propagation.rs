//! Who hears a frame, and how strongly.

use rand::RngExt;
use rand_distr::Gamma;

use super::loss::{Path, PathLoss};
use super::shadowing::ShadowedStations;
use super::{Attenuation, Buildings, Loss, Models, Nanos, Shadowing, SightLines, Space, ratio, watts};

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
    losses: Vec<PathLoss>,
    shadowings: Vec<ShadowedStations>,
    fadings: Vec<Fading>,
    obstacles: Vec<SightLines>,
    /// The most that shadowing and fading add.
    best_luck: f64,
    antennas: Vec<Antenna>,
    best_receive_gain: f64,
    /// The last few answers of `reach`, by least gain and height.
    reaches: Vec<([f64; 2], f64)>,
    /// Kept for its memory alone.
    nearby: Vec<Path>,
}

impl Propagation {
    pub fn new(losses: Option<&[Loss]>) -> Self {
        let mut all = Self { is_asked: losses.is_none(), best_luck: 1.0, ..Self::default() };
        for &loss in losses.unwrap_or_default() {
            all.losses.extend(PathLoss::of(loss));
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

    pub fn add_buildings(&mut self, buildings: Buildings, attenuation: Attenuation) {
        self.obstacles.push(SightLines::new(buildings, attenuation));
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
            let mut path = [Path { station: 0, square: metres * metres, height, gain: 1.0 }];
            self.losses.iter().for_each(|loss| loss.apply(height, &mut path));
            path[0].gain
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
        let mut nearby = std::mem::take(&mut self.nearby);
        nearby.clear();
        if self.is_asked {
            nearby.extend((0..self.antennas.len() as u32).filter(|&other| other != sender).map(|station| {
                let gain = ratio(models.received_dbm(transmit_dbm, sender, station) - transmit_dbm);
                Path { station, square: 0.0, height: 0.0, gain }
            }));
        } else {
            let least_gain = least_watts / (transmit_watts * self.best_receive_gain * self.best_luck);
            self.find_paths((now, sender), least_gain, &mut nearby);
            self.add_luck((now, sender), random, &mut nearby);
            self.pass_buildings((now, sender), least_watts / transmit_watts, &mut nearby);
        }
        hearers.extend(nearby.iter().filter_map(|path| {
            let power = transmit_watts * path.gain * self.antennas[path.station as usize].receive_gain;
            (power >= least_watts).then_some((path.station, power as f32))
        }));
        self.nearby = nearby;
    }

    fn find_paths(&mut self, (now, sender): (Nanos, u32), least_gain: f64, nearby: &mut Vec<Path>) {
        self.space.epoch(now);
        let ([x, y, z], reach) =
            (self.space.position(sender, now), self.reach(least_gain, self.space.tallest()));
        let visit = |station, there: [f64; 3]| {
            let square = (x - there[0]).powi(2) + (y - there[1]).powi(2) + (z - there[2]).powi(2);
            if square <= reach * reach && station != sender {
                nearby.push(Path { station, square, height: there[2], gain: 1.0 });
            }
        };
        self.space.near(now, [x, y, z], |_| reach, visit);
        self.losses.iter().for_each(|loss| loss.apply(z, nearby));
    }

    /// It comes last, when it is known how much loss would silence each path.
    fn pass_buildings(&mut self, (now, sender): (Nanos, u32), least_gain: f64, nearby: &mut [Path]) {
        let place = |station| (station, self.space.position(station, now));
        for lines in &mut self.obstacles {
            let here = place(sender);
            for path in nearby.iter_mut() {
                let needed = least_gain / (path.gain * self.antennas[path.station as usize].receive_gain);
                if needed <= 1.0 {
                    path.gain *= lines.gain(here, place(path.station), needed).unwrap_or(0.0);
                }
            }
        }
    }

    fn add_luck(&mut self, (now, sender): (Nanos, u32), random: &mut impl RngExt, nearby: &mut [Path]) {
        let place = |station| (station, self.space.position(station, now));
        for shadowing in &mut self.shadowings {
            for path in nearby.iter_mut() {
                path.gain *= shadowing.gain(place(sender), place(path.station), path.square);
            }
        }
        for Fading { draws, squares } in &self.fadings {
            for path in nearby.iter_mut() {
                path.gain *=
                    random.sample(draws[squares.iter().take_while(|&&end| path.square >= end).count()]);
            }
        }
    }
}
