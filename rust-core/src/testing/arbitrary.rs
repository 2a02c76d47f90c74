//! A policy whose every answer is drawn at random, sound or not.

use crate::extend::{Asks, Data, Link, Node, OfferedRoute, Part, Policy, Search};

const COSTS: [f64; 12] =
    [f64::NAN, f64::NEG_INFINITY, -1.0, 0.0, 1e-300, 0.5, 1.0, 1.0, 1.5, 3.0, 1e300, f64::INFINITY];
/// One in so many answers is a refusal. With more, few routes would form in which to look for loops.
const REFUSAL_ODDS: u8 = 8;

#[non_exhaustive]
pub struct Arbitrary;

impl Arbitrary {
    pub fn part() -> Part {
        Part::policy("arbitrary", "Answers anything", |_| Self)
    }
}

fn agrees(node: &mut Node) -> bool {
    node.random.u8(..REFUSAL_ODDS) != 0
}

impl Policy for Arbitrary {
    fn asks(&self) -> Asks {
        Asks::all()
    }

    fn link_cost(&mut self, node: &mut Node, _link: &Link) -> f64 {
        COSTS[node.random.usize(..COSTS.len())]
    }

    fn relay_search(&mut self, node: &mut Node, _search: &Search) -> bool {
        agrees(node)
    }

    fn accept_route(&mut self, node: &mut Node, _route: &OfferedRoute) -> bool {
        agrees(node)
    }

    fn next_hop<'a>(&mut self, node: &mut Node, _packet: &Data, candidates: &'a [Link]) -> Option<&'a Link> {
        node.random.choice(candidates).filter(|_| agrees(node))
    }
}
