//! A traffic file of any format, with what it tells beyond the released [`Traffic`].

use std::path::Path;

use serde::Serialize;

use super::{Fault, Flow, MAX_BYTES, Traffic, cbrgen, first_line, flow_table, read_text, tcl};
use crate::digest;
use crate::error::Error;
use crate::scenario::MAX_FLOWS;

/// How a flow's packets are spread around its mean rate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Timing {
    Steady,
    /// Each gap is from half to one and a half times the mean, as ns-2's `random_` has it.
    Jittered,
    Poisson,
    /// The periods have these mean lengths. They are exponential, or Pareto's of this shape.
    OnOff {
        on: f64,
        off: f64,
        shape: Option<f64>,
    },
    Bursts {
        packets: u32,
    },
    /// Every `key_interval`th frame is `key_size` times as large as the others.
    Video {
        frame_rate: f64,
        key_interval: u32,
        key_size: f64,
    },
}

/// What is left out is the scenario's to say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Details {
    pub tos: Option<u8>,
    pub timing: Option<Timing>,
}

#[derive(Debug, Default)]
pub struct TrafficFile {
    pub traffic: Traffic,
    /// One for each flow.
    pub details: Vec<Details>,
    pub notes: Vec<String>,
}

impl TrafficFile {
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::parse(&read_text(path, MAX_BYTES)?).map_err(|fault| fault.in_file(path))
    }

    pub fn parse(text: &str) -> Result<Self, Fault> {
        let first = first_line(text)?;
        let looks_like_tcl = first.contains('$') || first.to_lowercase().starts_with("set ");
        let file = match flow_table::find_header(text) {
            None if looks_like_tcl || tcl::is_program(first) => cbrgen::parse(text),
            header => flow_table::parse(text, header),
        }?;
        if file.traffic.flows.is_empty() {
            return Err(Fault::at(0)("the file starts no flow".to_owned()));
        }
        Ok(file)
    }

    /// Its digest, and the one by which stored results know it from before details were read.
    pub fn digests(&self) -> [String; 2] {
        let plain = digest::of(&self.traffic);
        let has_details = self.details.iter().any(|details| *details != Details::default());
        [if has_details { digest::of(&(&plain, &self.details)) } else { plain.clone() }, plain]
    }

    pub(super) fn name_node(&mut self, node: u32, line: usize) {
        if node > self.traffic.last_node.0 {
            self.traffic.last_node = (node, line);
        }
    }

    pub(super) fn add(&mut self, flow: Flow, details: Details) -> Result<(), String> {
        if flow.source == flow.destination {
            return Err(format!("the flow goes from node {} to itself", flow.source));
        }
        if self.details.len() >= MAX_FLOWS as usize {
            return Err(format!("the limit is {MAX_FLOWS} flows"));
        }
        self.traffic.flows.push(flow);
        self.details.push(details);
        Ok(())
    }
}
