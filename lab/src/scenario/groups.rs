//! Groups of nodes, each with its own movement, power, battery or protocol.

use std::collections::BTreeSet;
use std::ops::Range;

use routemend_core::radio::Building;
use serde::{Deserialize, Serialize};

use super::{Mobility, MobilityModel, Point, Scenario, Streets};
use crate::protocol::Protocol;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Battery {
    Unlimited,
    #[serde(untagged)]
    Joules(f64),
}

#[serde_with::skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Group {
    pub name: String,
    pub nodes: u32,
    /// These two have the scenario's defaults filled in.
    pub area: Point,
    pub mobility: Mobility,
    /// Where its area begins.
    pub corner: Option<Point>,
    pub power: Option<f64>,
    pub initial_joules: Option<Battery>,
    pub protocol: Option<Protocol>,
    /// The keys that it sets itself, as the scenario would.
    #[serde(skip)]
    pub own: BTreeSet<String>,
}

/// Nodes that move in one way: a group, or those that are in none.
pub struct Crowd<'a> {
    pub nodes: Range<u32>,
    pub area: Point,
    pub corner: [f64; 3],
    pub mobility: &'a Mobility,
    pub group: Option<&'a Group>,
}

impl Group {
    /// The start of its keys.
    pub fn prefix(&self) -> String {
        format!("groups.{}.", self.name.to_lowercase())
    }
}

impl Crowd<'_> {
    pub fn prefix(&self) -> String {
        self.group.map(Group::prefix).unwrap_or_default()
    }

    /// Along each axis, the largest radius of a cluster. Its leader keeps that far from the edges, and needs room to move.
    pub fn widest_cluster(&self) -> [f64; 3] {
        self.area.0.map(|side| side / 4.0)
    }

    /// A building in each block of its streets, up to their edges.
    fn blocks(&self) -> Vec<Building> {
        let Streets { blocks, pitch, width } = self.mobility.streets(self.area);
        let sides = |axis: usize, block: u32| {
            let street = self.corner[axis] + f64::from(block) * pitch[axis];
            [street + width / 2.0, street + pitch[axis] - width / 2.0]
        };
        let building = |(column, row)| {
            let ([left, right], [bottom, top]) = (sides(0, column), sides(1, row));
            Building {
                corners: vec![[left, bottom], [right, bottom], [right, top], [left, top]],
                height: None,
            }
        };
        (0..blocks[1]).flat_map(|row| (0..blocks[0]).map(move |column| (column, row))).map(building).collect()
    }
}

impl Scenario {
    pub fn total_nodes(&self) -> u32 {
        self.groups.iter().fold(self.nodes, |total, group| total.saturating_add(group.nodes))
    }

    /// In the order of their nodes. The first is that of no group, even if it is empty.
    pub fn crowds(&self) -> Vec<Crowd<'_>> {
        let Self { nodes, area, ref mobility, .. } = *self;
        let mut crowds = vec![Crowd { nodes: 0..nodes, area, corner: [0.0; 3], mobility, group: None }];
        for group @ Group { nodes, area, mobility, corner, .. } in &self.groups {
            let first = crowds[crowds.len() - 1].nodes.end;
            let (nodes, corner) =
                (first..first.saturating_add(*nodes), corner.map_or([0.0; 3], |corner| corner.0));
            crowds.push(Crowd { nodes, area: *area, corner, mobility, group: Some(group) });
        }
        crowds
    }

    /// For each of them: the start of its keys, its number of nodes, and its movement.
    pub(super) fn crowds_mut(&mut self) -> Vec<(String, &mut u32, &mut Mobility)> {
        let groups =
            self.groups.iter_mut().map(|group| (group.prefix(), &mut group.nodes, &mut group.mobility));
        [(String::new(), &mut self.nodes, &mut self.mobility)].into_iter().chain(groups).collect()
    }

    /// The buildings of `radio.buildings = "blocks"`. None without that.
    pub fn blocks(&self) -> Option<Vec<Building>> {
        self.city().filter(|_| self.radio.has_blocks()).map(|city| city.blocks())
    }

    pub fn uses_model(&self, model: MobilityModel) -> bool {
        self.crowds().iter().any(|crowd| crowd.mobility.model.unwrap_or_default() == model)
    }

    /// In joules. None if the nodes have none.
    pub fn battery_of(&self, crowd: &Crowd) -> Option<f64> {
        match crowd.group.and_then(|group| group.initial_joules) {
            Some(Battery::Joules(joules)) => Some(joules),
            Some(Battery::Unlimited) => None,
            None => self.energy.as_ref().map(|energy| energy.initial_joules),
        }
    }

    pub fn counts_energy(&self) -> bool {
        self.energy.is_some() || self.crowds().iter().any(|crowd| self.battery_of(crowd).is_some())
    }

    /// In a run of `protocol`. The oracle needs every node.
    pub fn protocol_of<'a>(crowd: &Crowd<'a>, protocol: &'a Protocol) -> &'a Protocol {
        crowd
            .group
            .and_then(|group| group.protocol.as_ref())
            .filter(|_| !protocol.is_oracle())
            .unwrap_or(protocol)
    }

    /// All that nodes have in a run of `protocol`, each once.
    pub fn protocols_with(&self, protocol: &Protocol) -> Vec<Protocol> {
        let crowds = self.crowds();
        let own = crowds.iter().map(|crowd| Self::protocol_of(crowd, protocol).clone());
        self.choose_protocols(&own.collect::<Vec<_>>())
    }
}
