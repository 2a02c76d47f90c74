//! What a worker is asked to simulate.

use serde::{Deserialize, Serialize};

use crate::code::Code;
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
    /// Of the parts that the worker lacks until it has run this.
    #[serde(default)]
    pub code: Vec<Code>,
    /// The parent chooses each next hop.
    #[serde(default)]
    pub is_steered: bool,
}

impl Job {
    pub fn new(
        protocol: &Protocol,
        seed: u64,
        mut scenario: Scenario,
        outputs: Outputs,
        code: Vec<Code>,
    ) -> Self {
        let max_memory = scenario.max_memory.take().map(u64::from);
        let (protocol, sources) = (protocol.clone(), Sources::new());
        Self { protocol, seed, scenario, sources, outputs, max_memory, code, is_steered: false }
    }

    /// As the worker reads it: one line.
    pub fn order(&self) -> Vec<u8> {
        (serde_json::to_string(self).expect("a job is plain data") + "\n").into_bytes()
    }
}
