//! The true link budget: what arrives of a frame, and what a packet then costs in airtime.

use std::cell::RefCell;

use routemend_core::HostedBuildings;
use routemend_core::radio::{Attenuation, Nanos, Settings, Shadowing, SightLines};
use statrs::distribution::{ContinuousCDF, Gamma};

use super::bridge::ffi::{Curve, Hardware, PathLoss, Plan, RadioPlan, RateCurves};

/// Data "just arrives" where this share of tries is acknowledged.
const EDGE_SUCCESS: f64 = 0.5;
/// A link that takes more tries than this allows is none.
const LEAST_SUCCESS: f64 = 0.02;
/// On the papers' clean radio the oracle leaves the rest of the range for movement while a frame is queued.
const USED_SHARE_OF_RANGE: f64 = 0.98;
const FARTHEST_METRES: f64 = 1e7;
/// Fading lifts hardly a frame by more than the first, and sinks hardly one by more than the second.
const FADE_DB: [f64; 2] = [15.0, 60.0];
/// Shadowing beyond this many deviations is too rare to look for.
const SHADOWING_DEVIATIONS: f64 = 4.0;

type Place = [f64; 3];

impl Curve {
    fn at(&self, dbm: f64) -> f64 {
        if dbm < self.least_dbm {
            return 0.0;
        }
        let index = ((dbm - self.least_dbm) / self.step_db) as usize;
        self.success.get(index).or(self.success.last()).copied().unwrap_or(0.0)
    }

    /// By the mean power, under Nakagami fading.
    fn faded(&self, fading: &Gamma) -> Self {
        let [lift, sink] = FADE_DB.map(|db| (db / self.step_db) as usize);
        let length = lift + self.success.len() + sink;
        // The chance of a gain of at least `lift - steps` steps.
        let reaches =
            |steps: usize| fading.sf(10f64.powf((lift as f64 - steps as f64) * self.step_db / 10.0));
        let chances: Vec<f64> = (0..length).map(reaches).collect();
        let before = [0.0].iter().chain(&self.success);
        let rises: Vec<f64> =
            self.success.iter().zip(before).map(|(success, before)| success - before).collect();
        let mean = |index: usize| {
            rises.iter().zip(chances[..=index].iter().rev()).map(|(rise, chance)| rise * chance).sum()
        };
        Self {
            least_dbm: self.least_dbm - lift as f64 * self.step_db,
            step_db: self.step_db,
            success: (0..length).map(mean).collect(),
        }
    }
}

/// The least value from `low` to `high` that is enough.
fn bisect(mut low: f64, mut high: f64, is_enough: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..60 {
        let middle = f64::midpoint(low, high);
        *(if is_enough(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

/// The least power, both ways, at which some rate has this success.
fn needed_dbm(rates: &[RateCurves], success: f64) -> f64 {
    bisect(-200.0, 100.0, |dbm| rates.iter().any(|rate| rate.data.at(dbm) * rate.ack.at(dbm) >= success))
}

/// To three digits, unless it is whole already, as a disc's may be.
fn rounded(metres: f64) -> f64 {
    if (metres - metres.round()).abs() < 1e-6 {
        metres.round()
    } else {
        format!("{metres:.2e}").parse().unwrap_or(metres)
    }
}

pub struct LinkBudget {
    /// In dB, without shadowing and fading.
    path_gain: Box<dyn Fn(Place, Place) -> f64>,
    shadowing: Option<Shadowing>,
    buildings: Option<RefCell<SightLines>>,
    transmit_dbm: f64,
    /// For each node. NaN unless its group has a power of its own.
    own_dbm: Vec<f64>,
    /// What data needs to just arrive.
    edge_dbm: f64,
    antenna_gain_db: f64,
    power_spread: f64,
    /// With fading allowed for.
    rates: Vec<RateCurves>,
    range: f64,
    /// The oracle takes each link for this much longer.
    stretch: f64,
    /// Below it there is no link, however kind the shadowing.
    least_path_gain: f64,
}

pub fn new_link_budget(
    plan: &Plan,
    hardware: Hardware,
    loss: cxx::UniquePtr<PathLoss>,
    buildings: &HostedBuildings,
) -> Box<LinkBudget> {
    let path_gain = Box::new(move |from, to| loss.gain_db(&from, &to));
    let (mut budget, radio) = (LinkBudget::new(&plan.radio, plan.seed, hardware, path_gain), &plan.radio);
    let attenuation = Attenuation { wall_db: radio.wall_loss, db_a_metre: radio.indoor_loss };
    budget.buildings = radio.has_buildings.then(|| SightLines::new(buildings.0.clone(), attenuation).into());
    let powers = plan.crowds.iter().flat_map(|crowd| std::iter::repeat_n(crowd.power, crowd.count as usize));
    budget.set_own_powers(powers.collect());
    Box::new(budget)
}

/// It receives whatever is above a threshold, and the rate changes no choice of path.
pub fn fast_radio_hardware() -> Hardware {
    let Settings { transmit_dbm, receive_dbm, .. } = Settings::default();
    let threshold = || Curve { least_dbm: receive_dbm, step_db: 0.1, success: vec![1.0] };
    let rates = vec![RateCurves { data: threshold(), ack: threshold(), nanoseconds: 1_000_000 }];
    Hardware { transmit_dbm, antenna_gain_db: 0.0, rates }
}

impl LinkBudget {
    pub fn new(
        radio: &RadioPlan,
        seed: u64,
        hardware: Hardware,
        path_gain: Box<dyn Fn(Place, Place) -> f64>,
    ) -> Self {
        let Hardware { mut transmit_dbm, antenna_gain_db, mut rates } = hardware;
        let on_the_ground = |metres| path_gain([0.0; 3], [metres, 0.0, 0.0]) + antenna_gain_db;
        // Lest rounding put the edge itself out of range.
        let edge_dbm = needed_dbm(&rates, EDGE_SUCCESS) + 1e-9;
        if !radio.power.is_nan() {
            transmit_dbm = radio.power;
        } else if !radio.range.is_nan() {
            transmit_dbm = edge_dbm - on_the_ground(radio.range);
        }
        let edge = bisect(0.0, FARTHEST_METRES, |metres| transmit_dbm + on_the_ground(metres) < edge_dbm);
        let range = if radio.range.is_nan() { rounded(edge) } else { radio.range };
        if let Ok(fading) = Gamma::new(radio.fading, radio.fading) {
            for rate in &mut rates {
                (rate.data, rate.ack) = (rate.data.faded(&fading), rate.ack.faded(&fading));
            }
        }
        let most_dbm = transmit_dbm + antenna_gain_db + SHADOWING_DEVIATIONS * radio.shadowing;
        Self {
            least_path_gain: needed_dbm(&rates, LEAST_SUCCESS) - most_dbm,
            shadowing: (radio.shadowing > 0.0)
                .then(|| Shadowing::new(radio.shadowing, radio.shadowing_distance, seed)),
            stretch: if radio.is_plain { edge / (USED_SHARE_OF_RANGE * range) } else { 1.0 },
            power_spread: radio.power_spread,
            buildings: None,
            own_dbm: Vec::new(),
            edge_dbm,
            path_gain,
            transmit_dbm,
            antenna_gain_db,
            rates,
            range,
        }
    }

    pub fn range(&self) -> f64 {
        self.range
    }

    /// That of a node with this power.
    pub fn range_at(&self, transmit_dbm: f64) -> f64 {
        let gain = |metres| (self.path_gain)([0.0; 3], [metres, 0.0, 0.0]) + self.antenna_gain_db;
        rounded(bisect(0.0, FARTHEST_METRES, |metres| transmit_dbm + gain(metres) < self.edge_dbm))
    }

    fn set_own_powers(&mut self, own_dbm: Vec<f64>) {
        self.least_path_gain -= own_dbm.iter().copied().fold(self.transmit_dbm, f64::max) - self.transmit_dbm;
        self.own_dbm = own_dbm;
    }

    pub fn transmit_dbm(&self, node: u32) -> f64 {
        let own = self.own_dbm.get(node as usize).copied().filter(|dbm| !dbm.is_nan());
        own.unwrap_or(self.transmit_dbm - self.power_spread * f64::from(node % 2))
    }

    fn shadowing_db(&self, one: &Place, other: &Place) -> f64 {
        self.shadowing.as_ref().map_or(0.0, |shadowing| shadowing.gain_db(*one, *other))
    }

    /// No link is longer, between nodes up to this height, through walls that let this share of the power pass.
    pub fn reach(&self, height: f64, share: f64) -> f64 {
        let gain = |metres| (self.path_gain)([0.0, 0.0, height], [metres, 0.0, height]);
        bisect(0.0, FARTHEST_METRES, |metres| gain(metres) + 10.0 * share.log10() < self.least_path_gain)
    }

    /// The most that the buildings between two nodes let pass, as far as it is known without a search.
    pub fn most_share(&self, one: (u32, Place), other: (u32, Place)) -> f64 {
        self.buildings.as_ref().map_or(1.0, |lines| lines.borrow().most_gain(one, other))
    }

    /// What no link beats.
    pub fn least_airtime(&self) -> Nanos {
        self.rates.iter().map(|rate| rate.nanoseconds).min().unwrap_or(0)
    }

    /// Of one packet with all its tries, at the best rate. None if there is no link.
    pub fn airtime(&self, (sender, here): (u32, Place), (receiver, there): (u32, Place)) -> Option<Nanos> {
        let farther = |axis: usize| here[axis] + self.stretch * (there[axis] - here[axis]);
        let mut path_gain = (self.path_gain)(here, [farther(0), farther(1), there[2]]);
        let spare_db = path_gain - self.least_path_gain;
        if spare_db < 0.0 {
            return None;
        }
        if let Some(lines) = &self.buildings {
            let least_gain = (-spare_db * std::f64::consts::LN_10 / 10.0).exp();
            path_gain +=
                10.0 * lines.borrow_mut().gain((sender, here), (receiver, there), least_gain)?.log10();
        }
        let gain = path_gain + self.antenna_gain_db + self.shadowing_db(&here, &there);
        let (data_dbm, ack_dbm) = (self.transmit_dbm(sender) + gain, self.transmit_dbm(receiver) + gain);
        let airtime = |rate: &RateCurves| {
            let success = rate.data.at(data_dbm) * rate.ack.at(ack_dbm);
            (success >= LEAST_SUCCESS).then(|| (rate.nanoseconds as f64 / success).round() as Nanos)
        };
        self.rates.iter().filter_map(airtime).min()
    }
}

#[cfg(test)]
pub mod tests {
    use routemend_core::radio::Buildings;

    use super::*;

    pub fn radio() -> RadioPlan {
        RadioPlan { power: f64::NAN, range: 250.0, shadowing_distance: 50.0, ..RadioPlan::default() }
    }

    /// Free space, and rates as their threshold in dBm and their airtime.
    pub fn budget(radio: &RadioPlan, rates: &[(f64, Nanos)]) -> LinkBudget {
        let curve = |least_dbm| Curve { least_dbm, step_db: 0.1, success: vec![1.0] };
        let rate = |&(dbm, nanoseconds): &(f64, Nanos)| RateCurves {
            data: curve(dbm),
            ack: curve(-80.0),
            nanoseconds,
        };
        let hardware =
            Hardware { transmit_dbm: 0.0, antenna_gain_db: 0.0, rates: rates.iter().map(rate).collect() };
        let gain =
            |a: Place, b: Place| -10.0 * (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().log10();
        LinkBudget::new(radio, 1, hardware, Box::new(gain))
    }

    pub fn among(buildings: Buildings, attenuation: Attenuation, budget: LinkBudget) -> LinkBudget {
        LinkBudget { buildings: Some(SightLines::new(buildings, attenuation).into()), ..budget }
    }

    fn airtime(budget: &LinkBudget, receiver: u32, metres: f64) -> Option<Nanos> {
        budget.airtime((0, [0.0; 3]), (receiver, [metres, 0.0, 0.0]))
    }

    #[test]
    fn a_link_has_the_quickest_rate_that_crosses_it() {
        let budget = budget(&radio(), &[(-80.0, 900), (-74.0, 300)]);
        let airtimes = [125.0, 126.0, 250.0, 250.1].map(|metres| airtime(&budget, 2, metres));
        assert_eq!(airtimes, [Some(300), Some(900), Some(900), None]);
    }

    #[test]
    fn a_link_needs_its_ack_to_come_back() {
        let budget = budget(&RadioPlan { power_spread: 6.0, ..radio() }, &[(-80.0, 900)]);
        assert_eq!([airtime(&budget, 2, 200.0), airtime(&budget, 1, 200.0)], [Some(900), None]);
    }

    #[test]
    fn under_rayleigh_fading_the_tries_are_those_of_the_formula() {
        let budget = budget(&RadioPlan { fading: 1.0, ..radio() }, &[(-80.0, 1_000_000)]);
        for metres in [25.0, 125.0, 250.0, 300.0f64] {
            let tries = (2.0 * (metres / 250.0).powi(2)).exp();
            let found = airtime(&budget, 2, metres).unwrap() as f64 / 1e6;
            assert!((found / tries - 1.0).abs() < 0.07, "{metres} m: {found}, not {tries}");
        }
        assert_eq!(budget.range(), 250.0);
    }
}
