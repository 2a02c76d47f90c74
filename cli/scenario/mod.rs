//! Scenarios: what is simulated.

mod files;
mod keys;
mod load;
mod options;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::PathBuf;

pub use files::Files;
pub use load::{Draft, absolute};
pub use options::Options;
use routemend_core::router::parameters::Kind;
use serde::{Deserialize, Serialize};

use crate::protocol::Protocol;

/// The version of the scenario file's format.
pub const FORMAT: u32 = 1;
pub const MAX_NODES: u32 = 10_000;
pub const MAX_SECONDS: f64 = 1e6;
pub const MAX_FLOWS: u32 = 10_000;
pub const MAX_UDP_PAYLOAD: u32 = 65_507;
pub const PACKET_RATES: RangeInclusive<f64> = 0.001..=10_000.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scenario {
    pub format: u32,
    pub protocols: Vec<Protocol>,
    pub nodes: u32,
    pub area: [f64; 2],
    pub duration: f64,
    pub mobility: Mobility,
    pub traffic: Traffic,
    pub radio: Radio,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub energy: Option<Energy>,
    /// By group, then by name.
    pub parameters: BTreeMap<String, BTreeMap<String, ParameterValue>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mobility {
    pub min_speed: f64,
    pub max_speed: f64,
    pub pause: f64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub positions: Vec<[f64; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<PathBuf>,
    /// Of what the file says, however it was saved.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub digest: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Traffic {
    pub flows: u32,
    pub rate: f64,
    pub bytes: u32,
    pub start: [f64; 2],
    pub reactive_share: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<PathBuf>,
    /// Of what the file says, however it was saved.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub digest: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Radio {
    pub model: RadioModel,
    pub rts: bool,
    pub fading: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Energy {
    pub initial_joules: f64,
    pub transmit_watts: f64,
    pub receive_watts: f64,
    pub idle_watts: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum RadioModel {
    /// ns-3's WifiPhy
    Wifi,
    /// The same 802.11b radio, simulated many times faster
    Fast,
}

impl std::fmt::Display for RadioModel {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(if *self == Self::Fast { "fast" } else { "wifi" })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum ParameterValue {
    Flag(bool),
    Count(u64),
    Real(f64),
}

impl ParameterValue {
    fn new(kind: Kind, number: f64) -> Self {
        match kind {
            Kind::Flag => Self::Flag(number != 0.0),
            Kind::Count => Self::Count(number as u64),
            Kind::Real | Kind::Seconds => Self::Real(number),
        }
    }

    pub fn number(self) -> f64 {
        match self {
            Self::Flag(flag) => f64::from(u8::from(flag)),
            Self::Count(count) => count as f64,
            Self::Real(real) => real,
        }
    }
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            format: FORMAT,
            protocols: ["aodv", "aodv+prm"].iter().filter_map(|name| name.parse().ok()).collect(),
            nodes: 50,
            area: [670.0, 670.0],
            duration: 200.0,
            mobility: Mobility {
                min_speed: 0.1,
                max_speed: 10.0,
                pause: 0.0,
                positions: Vec::new(),
                file: None,
                digest: None,
            },
            traffic: Traffic {
                flows: 10,
                rate: 4.0,
                bytes: 512,
                start: [10.0, 20.0],
                reactive_share: 0.0,
                file: None,
                digest: None,
            },
            radio: Radio { model: RadioModel::Wifi, rts: false, fading: 0.0 },
            energy: None,
            parameters: BTreeMap::new(),
        }
    }
}

/// The first two are the HELP/LRCN paper's. It gives no others, so they are ns-2's.
impl Default for Energy {
    fn default() -> Self {
        Self { initial_joules: 200.0, transmit_watts: 0.2818, receive_watts: 0.395, idle_watts: 0.0 }
    }
}

impl Scenario {
    /// The scenario of one protocol's run: with all of its parameters, defaults included, and no others.
    pub fn for_protocol(&self, protocol: &Protocol) -> Self {
        let mut complete =
            Self { protocols: vec![protocol.clone()], parameters: BTreeMap::new(), ..self.clone() };
        for parameter in protocol.spec().iter().flat_map(|spec| spec.parameters()) {
            let given = self.settings().find(|(key, _)| key == parameter.key);
            let number = given.map_or(parameter.default, |(_, number)| number);
            complete.set_parameter(parameter.key, ParameterValue::new(parameter.kind, number));
        }
        complete
    }

    /// The protocols that were named, each once; or else the scenario's.
    pub fn choose_protocols(&self, named: &[Protocol]) -> Vec<Protocol> {
        let mut protocols = Vec::new();
        for protocol in if named.is_empty() { &self.protocols } else { named } {
            if !protocols.contains(protocol) {
                protocols.push(protocol.clone());
            }
        }
        protocols
    }

    pub fn warn_of_unused_parameters(&self, protocols: &[Protocol]) {
        for (key, _) in self.settings() {
            if !protocols.iter().any(|protocol| protocol.has_parameter(&key)) {
                eprintln!("routemend: {key} has no effect on the protocols of this run");
            }
        }
    }

    /// The parameters by their dotted keys.
    pub fn settings(&self) -> impl Iterator<Item = (String, f64)> {
        self.parameters.iter().flat_map(|(group, values)| {
            values.iter().map(move |(name, value)| (format!("{group}.{name}"), value.number()))
        })
    }

    pub fn set_parameter(&mut self, key: &str, value: ParameterValue) {
        let (group, name) = key.split_once('.').unwrap_or(("", key));
        self.parameters.entry(group.to_owned()).or_default().insert(name.to_owned(), value);
    }
}
