//! Tells of each packet's fate while the run goes on, for an agent that learns from it.

use std::net::Ipv4Addr;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::reason::Reason;

/// What became of a packet. There is one for each that was sent.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fate {
    pub source: Ipv4Addr,
    pub destination: Ipv4Addr,
    /// IP's identification. None if no router has decided on the packet.
    pub id: Option<u16>,
    /// In seconds.
    pub deadline: f64,
    pub outcome: Outcome,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Outcome {
    Delivered { delay: f64, is_on_time: bool, hops: u32 },
    Lost(Reason),
    InFlight,
}

#[derive(Default)]
pub struct Herald {
    pub listener: Option<Box<dyn FnMut(Fate)>>,
    /// By key.
    untold: FxHashMap<u64, Fate>,
}

impl Herald {
    pub fn follow(&mut self, key: u64, [source, destination]: [Ipv4Addr; 2], deadline: f64) {
        if self.listener.is_some() {
            self.untold
                .insert(key, Fate { source, destination, id: None, deadline, outcome: Outcome::InFlight });
        }
    }

    pub fn follows(&self, key: u64) -> bool {
        self.untold.contains_key(&key)
    }

    pub fn name(&mut self, key: u64, id: u16) {
        self.untold.entry(key).and_modify(|fate| fate.id = Some(id));
    }

    /// Only the first word on a packet counts.
    pub fn tell(&mut self, key: u64, outcome: Outcome) {
        if let Some(listener) = &mut self.listener
            && let Some(fate) = self.untold.remove(&key)
        {
            listener(Fate { outcome, ..fate });
        }
    }
}
