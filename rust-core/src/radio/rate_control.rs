//! Which mode a unicast gets.

use rustc_hash::FxHashMap;

use super::{Config, Mode, RateControl};

/// For the ideal manager: how well each neighbour last received this station, in the unit of [`Mode::ideal_ratio`].
#[derive(Debug, Default)]
pub struct Echoes(FxHashMap<u32, f32>);

impl Echoes {
    pub fn note(&mut self, config: &Config, neighbour: u32, echo: f32) {
        if config.rate_control == RateControl::Ideal {
            self.0.insert(neighbour, echo);
        }
    }

    pub fn forget(&mut self, neighbour: u32) {
        self.0.remove(&neighbour);
    }

    pub fn data_mode(&self, config: &Config, to: u32) -> u8 {
        match config.rate_control {
            RateControl::Constant { data_mode, .. } => data_mode,
            RateControl::Ideal => self.best(config, to, |mode| Some(mode.bits_per_second)),
        }
    }

    pub fn rts_mode(&self, config: &Config, to: u32) -> u8 {
        match config.rate_control {
            RateControl::Constant { rts_mode, .. } => rts_mode,
            RateControl::Ideal => self.best(config, to, |mode| mode.is_basic.then_some(mode.ideal_ratio)),
        }
    }

    fn best(&self, config: &Config, to: u32, merit: impl Fn(&Mode) -> Option<f64>) -> u8 {
        let echo = f64::from(self.0.get(&to).copied().unwrap_or(0.0));
        let borne = (0..).zip(&config.modes).filter(|(_, mode)| mode.ideal_ratio < echo);
        let merits = borne.filter_map(|(number, mode)| Some((number, merit(mode)?)));
        merits.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(number, _)| number)
    }
}
