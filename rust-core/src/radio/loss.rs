//! The loss models that need not be asked, each as a factor on a frame's power.

use std::f64::consts::PI;

use super::{LIGHT_METRES_PER_SECOND, ratio};

/// A model of ns-3 with its attributes. Lengths are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Loss {
    Friis {
        hertz: f64,
        system_loss: f64,
        least_db: f64,
    },
    TwoRay {
        hertz: f64,
        system_loss: f64,
        least_metres: f64,
        antenna_metres: f64,
    },
    LogDistance {
        exponent: f64,
        reference_metres: f64,
        reference_db: f64,
    },
    ThreeLogDistance {
        exponents: [f64; 3],
        metres: [f64; 3],
        reference_db: f64,
    },
    Range {
        metres: f64,
    },
    /// Each `m` holds up to its length, and the last beyond.
    Nakagami {
        m: [f64; 3],
        metres: [f64; 2],
    },
    Shadowing {
        deviation_db: f64,
        correlation_metres: f64,
        seed: u64,
    },
}

impl Loss {
    /// Whether its lengths are in order, and a longer path never gains. A channel takes that for granted.
    pub fn is_regular(&self) -> bool {
        match *self {
            Self::LogDistance { exponent, reference_metres, .. } => exponent >= 0.0 && reference_metres > 0.0,
            Self::ThreeLogDistance { exponents, metres, reference_db } => {
                exponents.iter().all(|&exponent| exponent >= 0.0)
                    && metres[0] > 0.0
                    && metres.is_sorted()
                    && reference_db >= 0.0
            }
            Self::Nakagami { m, metres } => {
                m.iter().all(|&m| m >= 0.01) && metres[0] >= 0.0 && metres.is_sorted()
            }
            Self::Range { metres } => metres >= 0.0,
            Self::TwoRay { antenna_metres, .. } => antenna_metres >= 0.0,
            Self::Friis { .. } | Self::Shadowing { .. } => true,
        }
    }
}

/// A power law that holds from some length.
#[derive(Clone, Copy, Debug)]
pub struct Slope {
    from_square: f64,
    exponent: f64,
    /// The gain at 1 m, were it to hold there.
    factor: f64,
}

impl Slope {
    fn new(metres: f64, exponent: f64, gain_there: f64) -> Self {
        Self { from_square: metres * metres, exponent, factor: gain_there * metres.powf(exponent) }
    }

    fn gain(&self, square: f64) -> f64 {
        self.factor / square.powf(self.exponent / 2.0)
    }
}

/// From a sender to one station.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    pub station: u32,
    /// Of its length.
    pub square: f64,
    pub height: f64,
    pub gain: f64,
}

/// A loss that is no matter of chance, and never falls with length.
#[derive(Clone, Debug)]
pub enum PathLoss {
    /// `near` is the gain before the first slope. The farthest slope is first.
    Slopes {
        near: f64,
        slopes: Vec<Slope>,
    },
    TwoRay {
        free_space: f64,
        ground: f64,
        least_square: f64,
        antenna_metres: f64,
    },
}

fn free_space_at_a_metre(hertz: f64) -> f64 {
    (LIGHT_METRES_PER_SECOND / hertz / (4.0 * PI)).powi(2)
}

impl PathLoss {
    pub fn of(loss: Loss) -> Option<Self> {
        let one_slope =
            |metres, exponent, near| Self::Slopes { near, slopes: vec![Slope::new(metres, exponent, near)] };
        Some(match loss {
            Loss::Friis { hertz, system_loss, least_db } => {
                let near = ratio(-least_db);
                one_slope((free_space_at_a_metre(hertz) / system_loss / near).sqrt(), 2.0, near)
            }
            Loss::LogDistance { exponent, reference_metres, reference_db } => {
                one_slope(reference_metres, exponent, ratio(-reference_db))
            }
            Loss::ThreeLogDistance { exponents, metres, reference_db } => {
                let mut slopes = vec![Slope::new(metres[0], exponents[0], ratio(-reference_db))];
                for field in 1..3 {
                    slopes.insert(
                        0,
                        Slope::new(metres[field], exponents[field], slopes[0].gain(metres[field].powi(2))),
                    );
                }
                Self::Slopes { near: 1.0, slopes }
            }
            Loss::Range { metres } => Self::Slopes {
                near: 1.0,
                slopes: vec![Slope { from_square: (metres * metres).next_up(), exponent: 2.0, factor: 0.0 }],
            },
            Loss::TwoRay { hertz, system_loss, least_metres, antenna_metres } => Self::TwoRay {
                free_space: free_space_at_a_metre(hertz) / system_loss,
                ground: 1.0 / system_loss,
                least_square: least_metres * least_metres,
                antenna_metres,
            },
            Loss::Nakagami { .. } | Loss::Shadowing { .. } => return None,
        })
    }

    /// To the paths from a sender at this z. Each case has its own loop, since this is a run's hottest.
    pub fn apply(&self, height: f64, paths: &mut [Path]) {
        fn scale(paths: &mut [Path], gain: impl Fn(&Path) -> f64) {
            paths.iter_mut().for_each(|path| path.gain *= gain(path));
        }
        match *self {
            Self::Slopes { near, ref slopes } => match slopes[..] {
                [Slope { from_square, exponent: 2.0, factor }] => {
                    scale(paths, |path| if path.square < from_square { near } else { factor / path.square });
                }
                [Slope { from_square, exponent: 3.0, factor }] => scale(paths, |path| {
                    if path.square < from_square { near } else { factor / (path.square * path.square.sqrt()) }
                }),
                _ => scale(paths, |path| {
                    let slope = slopes.iter().find(|slope| path.square >= slope.from_square);
                    slope.map_or(near, |slope| slope.gain(path.square))
                }),
            },
            Self::TwoRay { free_space, ground, least_square, antenna_metres } => scale(paths, |path| {
                let inverse = 1.0 / path.square;
                let reflected =
                    ground * ((height + antenna_metres) * (path.height + antenna_metres) * inverse).powi(2);
                // Free space is the smaller gain up to the crossover distance, and the ground reflection beyond.
                if path.square <= least_square { 1.0 } else { (free_space * inverse).min(reflected) }
            }),
        }
    }
}
