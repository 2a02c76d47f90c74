//! The nodes that cheat or fail.

use std::collections::BTreeMap;

use routemend_core::router::Misconduct;
use serde::{Deserialize, Serialize};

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
