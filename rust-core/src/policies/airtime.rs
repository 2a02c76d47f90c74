//! `+airtime`: routes take the links that hold the air least, and that are likely to last.

use crate::extend::{Asks, Link, Node, Part, Policy, parameters};

parameters! {
    "airtime"
    /// The hops that a link costs more when it has no margin left.
    edge_cost: f64 = 8.0, 0.0..=1000.0;
    /// The margin, in dB, from which a link costs only its airtime, if its signal does not fade.
    safe_margin: f64 = 2.0, 0.01..=100.0;
    /// What each dB of fading adds to that margin.
    fading_factor: f64 = 2.0, 0.0..=100.0;
    /// The standard deviations by which an uncertain margin counts as less.
    caution: f64 = 1.0, 0.0..=100.0;
    /// The seconds for which a falling signal is expected to go on falling.
    horizon: f64 = 2.0, 0.0..=1000.0;
}

pub fn part() -> Part {
    let summary = "A link costs its expected airtime, and more if it is about to break";
    Part::policy("airtime", summary, |parameters| Airtime(Config::new(parameters)))
        .with_parameters(Config::TABLE)
}

struct Airtime(Config);

impl Policy for Airtime {
    fn asks(&self) -> Asks {
        Asks::LINK_COST
    }

    fn link_cost(&mut self, _node: &mut Node, link: &Link) -> f64 {
        let Config { edge_cost, safe_margin, fading_factor, caution, horizon } = self.0;
        // By airtime alone, a link at the very edge of the range is as good as any, and makes the most headway.
        let risk = link.mean_margin_db.map_or(0.0, |margin_db| {
            let expected_db = margin_db - caution * link.deviation_db + horizon * link.trend_db.min(0.0);
            (1.0 - expected_db / (safe_margin + fading_factor * link.fading_db)).clamp(0.0, 1.0)
        });
        (link.airtime / link.best_airtime).max(1.0) + edge_cost * risk * risk
    }
}
