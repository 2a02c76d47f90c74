//! Scenarios: what is simulated.

pub mod attributes;
mod cheats;
mod content;
mod entries;
mod faults;
mod files;
mod groups;
mod keys;
mod load;
mod mobility;
mod overruled;
mod parts;
mod places;
pub mod radio;
mod rules;
mod setup;
mod sources;
mod traffic;
mod values;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::PathBuf;

pub(crate) use cheats::protocol_of_cheat;
pub use content::Content;
pub use faults::{Chosen, Faults};
pub use files::Files;
pub use groups::{Battery, Crowd, Group};
pub use load::{Draft, absolute, normal_key};
pub use mobility::{Mobility, MobilityModel, Streets};
pub use radio::{Radio, RadioModel};
use routemend_core::router::parameters::Kind;
use serde::{Deserialize, Serialize};
pub use setup::Setup;
pub use sources::{FileKeys, InputFile, Role, Sources};
pub use traffic::{Class, End, Ends, Pattern, Traffic};

use crate::context::Context;
use crate::protocol::Protocol;

/// The version of the scenario file's format.
pub const FORMAT: u32 = 1;
pub const MAX_NODES: u32 = 10_000;
pub const MAX_SECONDS: f64 = 1e6;
/// Of a recording, which may count from 1970.
pub const MAX_MOMENT: f64 = 1e10;
/// Room for map coordinates, which SUMO may write.
pub const MAX_COORDINATE: f64 = 1e8;
pub const MAX_FLOWS: u32 = 10_000;
pub const MAX_UDP_PAYLOAD: u32 = 65_507;
pub const PACKET_RATES: RangeInclusive<f64> = 0.001..=10_000.0;
/// Of a source's time on, and of its time off.
pub const PERIOD_SECONDS: RangeInclusive<f64> = 0.001..=MAX_SECONDS;
/// At 1 there is no mean.
pub const PARETO_SHAPES: RangeInclusive<f64> = 1.01..=1000.0;
/// Lets the last packets arrive.
const COOL_DOWN_SECONDS: f64 = 2.0;
/// ITU-T G.114's bound for speech.
pub const DEADLINE_SECONDS: f64 = 0.15;

/// A stored run's name covers this as JSON, so a key that is added must be left out while it is unset.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scenario {
    pub format: u32,
    pub protocols: Vec<Protocol>,
    /// Those that are in no group.
    pub nodes: u32,
    pub area: Point,
    pub duration: f64,
    pub mobility: Mobility,
    pub traffic: Traffic,
    pub radio: Radio,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub energy: Option<Energy>,
    #[serde(default, skip_serializing_if = "Faults::is_unset")]
    pub faults: Faults,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<Group>,
    /// For each key whose file is another for each seed: its path, from the first part that has `{seed}`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub per_seed: BTreeMap<String, PathBuf>,
    /// Defaults of ns-3's attributes, by their full names.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub ns3: BTreeMap<String, String>,
    /// In MB. It changes no result, so a run's own scenario leaves it out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_memory: Option<u32>,
    /// By group, then by name.
    pub parameters: BTreeMap<String, BTreeMap<String, ParameterValue>>,
}

/// Written without its height if that is 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "Vec<f64>", try_from = "Vec<f64>")]
pub struct Point(pub [f64; 3]);

impl From<Point> for Vec<f64> {
    fn from(Point([x, y, z]): Point) -> Self {
        if z == 0.0 { vec![x, y] } else { vec![x, y, z] }
    }
}

impl TryFrom<Vec<f64>> for Point {
    type Error = &'static str;

    fn try_from(numbers: Vec<f64>) -> Result<Self, Self::Error> {
        match numbers[..] {
            [x, y] => Ok(Self([x, y, 0.0])),
            [x, y, z] => Ok(Self([x, y, z])),
            _ => Err("a point has two or three numbers"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Energy {
    pub initial_joules: f64,
    pub transmit_watts: f64,
    pub receive_watts: f64,
    pub idle_watts: f64,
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
            area: Point([670.0, 670.0, 0.0]),
            duration: 200.0,
            mobility: Mobility { min_speed: 0.1, max_speed: 10.0, ..Mobility::default() },
            traffic: Traffic {
                flows: 10,
                rate: 4.0,
                bytes: 512,
                start: [10.0, 20.0],
                deadline: DEADLINE_SECONDS,
                ..Traffic::default()
            },
            radio: Radio::default(),
            energy: None,
            faults: Faults::default(),
            groups: Vec::new(),
            per_seed: BTreeMap::new(),
            ns3: BTreeMap::new(),
            max_memory: None,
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
    /// When a run stops, in seconds.
    pub fn end(&self) -> f64 {
        self.duration + COOL_DOWN_SECONDS
    }

    /// The scenario of one protocol's run: with all of its parameters, defaults included, and no others.
    pub fn for_protocol(&self, protocol: &Protocol) -> Self {
        let mut complete =
            Self { protocols: vec![protocol.clone()], parameters: BTreeMap::new(), ..self.clone() };
        let specs: Vec<_> = self.protocols_and_cheats(protocol).iter().filter_map(Protocol::spec).collect();
        for parameter in specs.iter().flat_map(|spec| spec.parameters()) {
            let given = self.settings().find(|(key, _)| key == parameter.key);
            let number = given.map_or(parameter.default, |(_, number)| number);
            complete.set_parameter(parameter.key, ParameterValue::new(parameter.kind, number));
        }
        complete
    }

    /// Those whose parameters count in a run of `protocol`.
    pub(crate) fn protocols_and_cheats(&self, protocol: &Protocol) -> Vec<Protocol> {
        self.protocols_with(protocol).into_iter().chain(self.protocols_of_cheats(protocol)).collect()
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

    pub fn warn_of_unused_parameters(&self, context: &Context, protocols: &[Protocol]) {
        let protocols: &Vec<_> =
            &protocols.iter().flat_map(|protocol| self.protocols_and_cheats(protocol)).collect();
        let unused = self.settings().map(|(key, _)| key);
        let unused = unused.filter(|key| !protocols.iter().any(|protocol| protocol.has_parameter(key)));
        for key in unused.chain(attributes::of_other_protocols(self, protocols)) {
            let is_mends =
                key.starts_with("watchdog.") && protocols.iter().any(|one| one.language() == "mend");
            let hint = if is_mends { "; mend takes it as mend+watchdog" } else { "" };
            context.warn(format!("{key} has no effect on the protocols of this run{hint}"));
        }
    }

    pub fn warn_of_foreign_groups(&self, context: &Context, protocols: &[Protocol]) {
        for protocol in protocols {
            let crowds = self.crowds().into_iter().filter(|crowd| !crowd.nodes.is_empty());
            let used: Vec<&Protocol> = crowds.map(|crowd| Self::protocol_of(&crowd, protocol)).collect();
            if let Some(other) = used.iter().find(|other| other.language() != used[0].language()) {
                context.warn(format!(
                    "nodes with {} and a group with {other} find no routes through each other",
                    used[0]
                ));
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
