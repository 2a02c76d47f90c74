//! The nodes that cheat or fail, and the protocols that the cheats run.

use std::collections::BTreeMap;

use routemend_core::router::Misconduct;
use serde::{Deserialize, Serialize};

use super::Scenario;
use crate::protocol::Protocol;

/// How many nodes or pairs are drawn, or which they are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Chosen {
    Count(u32),
    Nodes(Vec<u32>),
    Pairs(Vec<[u32; 2]>),
}

#[serde_with::skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Faults {
    pub selfish: Option<Chosen>,
    pub failures: Option<Chosen>,
    pub black_holes: Option<Chosen>,
    pub grey_holes: Option<Chosen>,
    pub flooders: Option<Chosen>,
    pub wormholes: Option<Chosen>,
}

/// The nodes of one key. The two ends of a wormhole follow each other.
pub struct Fault {
    pub key: &'static str,
    /// None for nodes that fail.
    pub conduct: Option<Misconduct>,
    pub listed: Vec<u32>,
    pub drawn: u32,
}

impl Fault {
    pub fn nodes(&self) -> u32 {
        self.drawn + self.listed.len() as u32
    }
}

impl Faults {
    pub(super) fn is_unset(&self) -> bool {
        *self == Self::default()
    }

    /// Those that are set, in the order in which their nodes are drawn.
    pub fn kinds(&self) -> impl Iterator<Item = Fault> {
        let keys = [
            ("faults.selfish", Some(Misconduct::Selfish), &self.selfish),
            ("faults.failures", None, &self.failures),
            ("faults.black_holes", Some(Misconduct::BlackHole), &self.black_holes),
            ("faults.grey_holes", Some(Misconduct::GreyHole), &self.grey_holes),
            ("faults.flooders", Some(Misconduct::Flooder), &self.flooders),
            ("faults.wormholes", Some(Misconduct::Wormhole), &self.wormholes),
        ];
        keys.into_iter().filter_map(|(key, conduct, chosen)| {
            let (listed, drawn) = match chosen.as_ref()? {
                Chosen::Count(pairs) if conduct == Some(Misconduct::Wormhole) => (Vec::new(), 2 * pairs),
                Chosen::Count(count) => (Vec::new(), *count),
                Chosen::Nodes(nodes) => (nodes.clone(), 0),
                Chosen::Pairs(pairs) => (pairs.concat(), 0),
            };
            Some(Fault { key, conduct, listed, drawn })
        })
    }

    pub fn nodes(&self) -> u32 {
        self.kinds().map(|fault| fault.nodes()).sum()
    }

    /// Each listed node must exist, and have one fault.
    pub(super) fn check(&self, nodes: u32) -> Result<(), String> {
        let mut keys = BTreeMap::new();
        for Fault { key, listed, .. } in self.kinds() {
            for node in listed {
                match keys.insert(node, key) {
                    _ if node >= nodes => {
                        return Err(format!("{key} names node {node}, and the nodes are 0 to {}", nodes - 1));
                    }
                    Some(other) if other == key => return Err(format!("{key} names node {node} twice")),
                    Some(other) => return Err(format!("{other} and {key} both name node {node}")),
                    None => {}
                }
            }
        }
        Ok(())
    }
}

impl Scenario {
    /// For each kind of cheat and each crowd that may have one, what its node would run there.
    fn cheats(&self, protocol: &Protocol) -> Vec<(Fault, Result<Option<Protocol>, String>)> {
        let mut cheats = Vec::new();
        for crowd in self.crowds() {
            for fault in self.faults.kinds() {
                let is_here = |node| crowd.nodes.contains(node);
                let may_be_here =
                    fault.listed.iter().any(is_here) || (fault.listed.is_empty() && !crowd.nodes.is_empty());
                let own = fault
                    .conduct
                    .filter(|_| may_be_here)
                    .map(|conduct| Self::protocol_of(&crowd, protocol).cheating(conduct));
                cheats.extend(own.map(|own| (fault, own)));
            }
        }
        cheats
    }

    /// With those of a kind whose count is 0, so that a sweep over the count has the same parameters in each run.
    pub(super) fn protocols_of_cheats(&self, protocol: &Protocol) -> impl Iterator<Item = Protocol> {
        self.cheats(protocol).into_iter().filter_map(|(_, own)| own.ok().flatten())
    }

    /// Refuses an attack that the protocol cannot suffer.
    pub fn check_attacks(&self, protocol: &Protocol) -> Result<(), String> {
        let mut cheats = self.cheats(protocol).into_iter().filter(|(fault, _)| fault.nodes() > 0);
        cheats
            .try_for_each(|(fault, own)| own.map(drop).map_err(|problem| format!("{}: {problem}", fault.key)))
    }
}
