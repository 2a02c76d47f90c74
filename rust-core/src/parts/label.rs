//! Labels, and the rule that keeps every next-hop protocol free of loops.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::SeqNo;

/// A node's standing towards one destination. The newer number is better; at equal numbers, the smaller distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Label {
    pub number: SeqNo,
    pub distance: u16,
}

#[cfg(test)]
thread_local! {
    /// Makes every finite label feasible.
    pub static IS_RULE_OFF: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

impl Label {
    const INFINITE: u16 = u16::MAX;

    pub fn new(number: SeqNo, distance: u16) -> Self {
        Self { number, distance }
    }

    pub fn unreachable(number: SeqNo) -> Self {
        Self::new(number, Self::INFINITE)
    }

    pub fn is_finite(self) -> bool {
        self.distance != Self::INFINITE
    }

    /// The label of a node that reaches this one over a link of the given cost.
    #[must_use]
    pub fn plus(self, cost: u16) -> Self {
        Self::new(self.number, self.distance.saturating_add(cost))
    }

    /// Any label is better than none.
    pub fn is_better_than(self, other: impl Into<Option<Self>>) -> bool {
        other.into().is_none_or(|other| {
            self.number.is_newer_than(other.number)
                || (self.number == other.number && self.distance < other.distance)
        })
    }

    /// The loop rule: whether a node that holds `own` may forward to a neighbour last heard with this label.
    ///
    /// No label ever gets worse, so labels improve along every hop, whatever was lost, late or repeated.
    pub fn is_feasible_for(self, own: Option<Self>) -> bool {
        #[cfg(test)]
        if IS_RULE_OFF.get() {
            return self.is_finite();
        }
        self.is_finite() && self.is_better_than(own)
    }

    /// For traces and tables, where a node that knows no number has `none`.
    pub fn text(label: Option<Self>) -> String {
        label.map_or_else(|| "none".to_owned(), |label| label.to_string())
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_finite() {
            write!(f, "{}/{}", self.number, self.distance)
        } else {
            write!(f, "{}/inf", self.number)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn feasibility() {
        let finite = |number, distance| Label::new(SeqNo(number), distance);
        let dead = |number| Label::unreachable(SeqNo(number));
        let cases = [
            (finite(5, 1), Some(finite(5, 2)), true),
            (finite(5, 2), Some(finite(5, 2)), false),
            (finite(6, 9), Some(finite(5, 2)), true),
            (finite(4, 0), Some(finite(5, 2)), false),
            (finite(5, 1), Some(dead(6)), false),
            (finite(6, 9), Some(dead(6)), true),
            (dead(6), Some(finite(5, 2)), false),
            (finite(0, 9), Some(finite(u32::MAX, 1)), true),
            (finite(0, 9), None, true),
            (dead(1), None, false),
        ];
        for (heard, own, feasible) in cases {
            assert_eq!(heard.is_feasible_for(own), feasible, "{heard} for {own:?}");
        }
    }
}
