//! Where the test network's nodes are, and how full their batteries. Only a router that has senses is told.

use super::network::DEFAULT_MARGIN_DB;
use super::{Network, address};
use crate::router::own_state::{Reading, Senses, Vector};

/// Between the nodes, until a test places them.
const SPACING_METRES: f64 = 100.0;

impl Network {
    /// Puts the nodes on the x axis, in the order in which `links` first names them.
    pub(super) fn line_up(&mut self, links: &str) {
        for node in links.chars().filter(|&node| node != ' ') {
            if !self.places.contains_key(&node) {
                self.place(node, [SPACING_METRES * self.places.len() as f64, 0.0, 0.0]);
            }
        }
    }

    /// Moves a node, in metres. Its links stay as they are. At first the nodes stand in a line, 100 m apart, in the
    /// order in which they were named.
    pub fn place(&mut self, node: char, position: Vector) {
        self.places.insert(node, position);
        self.tell_place(node);
    }

    /// Replaces all links by those between nodes that are at most `range` metres apart.
    pub fn join_within(&mut self, range: f64) {
        let distance =
            |a: &Vector, b: &Vector| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        self.links.clear();
        for (&node, here) in &self.places {
            let near =
                self.places.iter().filter(|&(&other, there)| other != node && distance(here, there) <= range);
            self.links.extend(near.map(|(&other, _)| ((node, other), DEFAULT_MARGIN_DB)));
        }
    }

    /// Sets the share of a node's battery that is left.
    pub fn set_energy(&mut self, node: char, share: f64) {
        self.sense(node, Reading::Energy(share));
    }

    pub(super) fn tell_place(&mut self, node: char) {
        self.sense(node, Reading::Course(self.places.get(&node).copied().unwrap_or_default(), [0.0; 3]));
    }

    pub(super) fn tell_location(&mut self, node: char, destination: char) {
        if self.routers[&node].senses() >= Senses::Locations {
            self.sense(node, Reading::Location(address(destination), self.places.get(&destination).copied()));
        }
    }

    fn sense(&mut self, node: char, reading: Reading) {
        let router = self.routers.get_mut(&node).unwrap_or_else(|| panic!("there is no node {node}"));
        if router.senses() >= Senses::OwnState {
            router.sense(self.now, reading);
        }
    }
}
