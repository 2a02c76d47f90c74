//! `+battery`: routes go round nodes whose batteries are low.

use crate::extend::{Asks, Link, Node, Part, Policy, parameters};

parameters! {
    "battery"
    /// The hops that a link into a node costs more when that node's battery is empty than when it is full.
    weight: f64 = 3.0, 0.0..=1000.0;
}

pub fn part() -> Part {
    let summary = "A link costs more the emptier the battery of the node that it leads to";
    Part::policy("battery", summary, |parameters| Battery(Config::new(parameters)))
        .with_parameters(Config::TABLE)
}

struct Battery(Config);

impl Policy for Battery {
    fn asks(&self) -> Asks {
        Asks::LINK_COST
    }

    fn link_cost(&mut self, node: &mut Node, _link: &Link) -> f64 {
        1.0 + self.0.weight * (1.0 - node.energy)
    }
}
