//! What a worker is asked to simulate.

use serde::{Deserialize, Serialize};

use crate::outputs::Outputs;
use crate::protocol::Protocol;
use crate::scenario::{Scenario, Sources};

/// The argument that makes a worker read a job from its standard input.
pub const SIMULATE: &str = "simulate";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub protocol: Protocol,
    pub seed: u64,
    pub scenario: Scenario,
    #[serde(default)]
    pub sources: Sources,
    pub outputs: Outputs,
    /// In MB.
    pub max_memory: Option<u64>,
}

impl Job {
    pub fn new(protocol: &Protocol, seed: u64, mut scenario: Scenario, outputs: Outputs) -> Self {
        let max_memory = scenario.max_memory.take().map(u64::from);
        Self { protocol: protocol.clone(), seed, scenario, sources: Sources::new(), outputs, max_memory }
    }
}
