//! Defaults of ns-3's attributes: those that a scenario's keys stand for, and the user's own in `[ns3]`.

use std::collections::{BTreeMap, HashMap};
use std::sync::Mutex;

use routemend_core::radio::Settings;
use serde::{Deserialize, Serialize};
use toml::Value;

use super::radio::{Loss, RateChoice, Standard};
use super::{Files, MobilityModel, Scenario};
use crate::protocol::Protocol;
use crate::worker::Worker;

/// The argument that makes a worker ask ns-3 about one attribute.
pub const CHECK_ATTRIBUTE: &str = "check-attribute";
const PREFIX: &str = "ns3::";
const MAX_ATTRIBUTES: usize = 200;
const MAX_TEXT_BYTES: usize = 1000;
/// What fits Ethernet's MTU beside TCP's timestamps. ns-3's own default is 536.
pub const TCP_SEGMENT_BYTES: u32 = 1448;
const FAST_CHANNEL: &str = "routemend::FastChannel";

/// These are set on each object, where no default would reach them.
const SET_BY_KEYS: [(&str, &str); 10] = [
    ("RandomWaypointMobilityModel::Speed", "mobility.max_speed"),
    ("RandomWaypointMobilityModel::Pause", "mobility.pause"),
    ("RandomWaypointMobilityModel::PositionAllocator", "area"),
    ("RandomWalk2dMobilityModel::Speed", "mobility.max_speed"),
    ("RandomWalk2dMobilityModel::Bounds", "area"),
    ("GaussMarkovMobilityModel::MeanVelocity", "mobility.max_speed"),
    ("GaussMarkovMobilityModel::Bounds", "area"),
    ("RandomRectanglePositionAllocator::", "area"),
    ("RandomBoxPositionAllocator::", "area"),
    ("MobilityModel::Position", "mobility.positions"),
];

/// What ns-3 says of a name and a value that it takes.
#[derive(Clone, Serialize, Deserialize)]
pub struct Accepted {
    /// As ns-3 spells it.
    pub name: String,
    /// The module, as ns-3 groups its types.
    pub group: String,
}

/// By name and value.
pub type Cache = Mutex<HashMap<(String, String), Accepted>>;

/// The attribute, for a key that is `ns3::NAME`, or `NAME` or `ns3::NAME` in the section `ns3`.
pub fn named_by(key: &str) -> Option<String> {
    fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
        text.split_at_checked(prefix.len())
            .filter(|(head, _)| head.eq_ignore_ascii_case(prefix))
            .map(|parts| parts.1)
    }
    let in_section = after(key, "ns3.");
    after(in_section.unwrap_or(key), PREFIX).or(in_section).map(|name| format!("{PREFIX}{name}"))
}

/// ns-3 reads the text itself, so only TOML's quotes and digit separators are taken off.
pub fn set(scenario: &mut Scenario, name: String, text: &str) -> Result<(), String> {
    let value = match text.parse() {
        Ok(Value::String(quoted)) => quoted,
        Ok(Value::Integer(number)) => number.to_string(),
        _ => text.to_owned(),
    };
    scenario.ns3.retain(|earlier, _| !earlier.eq_ignore_ascii_case(&name));
    if scenario.ns3.len() >= MAX_ATTRIBUTES || name.len().max(value.len()) > MAX_TEXT_BYTES {
        return Err(format!(
            "[ns3] is over the limit of {MAX_ATTRIBUTES} attributes, or of {MAX_TEXT_BYTES} bytes for a name or a value"
        ));
    }
    scenario.ns3.insert(name, value);
    Ok(())
}

/// In a process of its own, since ns-3 aborts on many a bad value.
fn ask_ns3(worker: &Worker, name: &str, value: &str) -> Result<Accepted, String> {
    let output = worker
        .command()
        .args([CHECK_ATTRIBUTE, "--", name, value])
        .output()
        .map_err(|error| format!("cannot check {name}: {error}"))?;
    // It prints its refusal before it tries the value, and then its consent.
    let verdict = String::from_utf8_lossy(&output.stdout)
        .lines()
        .last()
        .and_then(|line| serde_json::from_str(line).ok());
    verdict
        .unwrap_or_else(|| Err(format!("cannot check {name}: {}", String::from_utf8_lossy(&output.stderr))))
}

/// Has ns-3 check each name and value, and spells the names as it does.
pub fn settle(scenario: &mut Scenario, files: &Files) -> Result<(), String> {
    let mut cache = files.attributes.lock().expect("no holder panics");
    let is_built_in = scenario.radio.is_built_in();
    for entry in std::mem::take(&mut scenario.ns3) {
        if !cache.contains_key(&entry) {
            cache.insert(entry.clone(), ask_ns3(&files.context.worker, &entry.0, &entry.1)?);
        }
        let Accepted { name, group } = cache[&entry].clone();
        let own_name = name.trim_start_matches(PREFIX);
        let is_fast_queue = [format!("{FAST_CHANNEL}::MaxQueuePackets"), format!("{FAST_CHANNEL}::MaxDelay")]
            .iter()
            .any(|queue| queue == own_name);
        if is_built_in && matches!(group.as_str(), "Wifi" | "Propagation") {
            return Err(format!(
                "radio.model \"fast\" cannot honour {name} on the papers' radio; set radio.standard, or use --radio wifi"
            ));
        } else if own_name == "WifiRemoteStationManager::FragmentationThreshold" {
            return Err(format!(
                "{name} is not supported: ns-3 makes a new packet of the fragments, which cannot be counted"
            ));
        } else if is_fast_queue && !is_built_in {
            return Err(format!("{name} needs radio.model \"fast\", on the papers' radio"));
        } else if own_name.starts_with("routemend::")
            && !is_fast_queue
            && own_name != "routemend::RoutingProtocol::DeviceFeedback"
        {
            return Err(format!("{name} is routemend's own: set it by its key in [parameters] or [radio]"));
        }
        scenario.ns3.insert(name, entry.1);
    }
    Ok(())
}

pub fn check_against_keys(scenario: &Scenario) -> Result<(), String> {
    let implied = implied(scenario);
    for name in scenario.ns3.keys() {
        let own_name = name.trim_start_matches(PREFIX);
        let by_default =
            implied.0.iter().find(|default| default.name == own_name).and_then(|default| default.key);
        let on_objects =
            SET_BY_KEYS.iter().find(|(start, _)| own_name.starts_with(start)).map(|&(_, key)| key);
        if let Some(key) = by_default.or(on_objects) {
            return Err(format!("{name} contradicts {key}, which sets it"));
        }
    }
    Ok(())
}

/// The user's attributes that belong to one of ns-3's protocols that is not among these.
pub fn of_other_protocols(scenario: &Scenario, protocols: &[Protocol]) -> Vec<String> {
    let is_unused = |name: &&String| {
        let reference = name.split("::").nth(1).and_then(|module| format!("ns3-{module}").parse().ok());
        reference.is_some_and(|reference| !protocols.contains(&reference))
    };
    scenario.ns3.keys().filter(is_unused).cloned().collect()
}

/// All that a run sets, by full name. The user's own win over what no key asked for.
pub fn all(scenario: &Scenario) -> BTreeMap<String, String> {
    let implied =
        implied(scenario).0.into_iter().map(|default| (format!("{PREFIX}{}", default.name), default.value));
    implied.chain(scenario.ns3.clone()).collect()
}

struct Implied {
    name: String,
    value: String,
    /// The key that asked for it, if one was given.
    key: Option<&'static str>,
}

#[derive(Default)]
struct List(Vec<Implied>);

impl List {
    fn add(&mut self, class: &str, attribute: &str, value: impl ToString, key: Option<&'static str>) {
        self.0.push(Implied { name: format!("{class}::{attribute}"), value: value.to_string(), key });
    }

    fn add_loss(&mut self, scenario: &Scenario) {
        let (radio, papers) = (&scenario.radio, Settings::default());
        let frequency = match radio.standard {
            None => Some(papers.frequency_hz),
            Some(Standard::P) => Some(5.9e9),
            Some(_) => None,
        };
        for class in [Loss::Friis, Loss::TwoRay].map(Loss::class) {
            frequency.iter().for_each(|hertz| self.add(class, "Frequency", hertz, None));
        }
        // At ns-3's default of 0, two nodes on the ground hear nothing of each other.
        self.add(Loss::TwoRay.class(), "HeightAboveZ", papers.antenna_metres, None);
        if let Some(range) = radio.range {
            self.add(Loss::Disc.class(), "MaxRange", range, Some("radio.range"));
        }
        for m in ["m0", "m1", "m2"].into_iter().filter(|_| radio.fading > 0.0) {
            self.add("NakagamiPropagationLossModel", m, radio.fading, Some("radio.fading"));
        }
    }

    fn add_wifi(&mut self, scenario: &Scenario) {
        let (radio, papers) = (&scenario.radio, Settings::default());
        let sets_power = radio.range.is_some() && radio.loss_model() != Loss::Disc;
        let power_key = radio.power.and(Some("radio.power")).or(sets_power.then_some("radio.range"));
        // A range needs the devices, and replaces this power once they exist.
        if power_key.is_some() || radio.standard.is_none() {
            for end in ["TxPowerStart", "TxPowerEnd"] {
                self.add("WifiPhy", end, radio.power.unwrap_or(papers.transmit_dbm), power_key);
            }
        }
        if radio.standard.is_none() {
            self.add("ThresholdPreambleDetectionModel", "MinimumRssi", papers.receive_dbm, None);
            for threshold in ["RxSensitivity", "CcaEdThreshold", "CcaSensitivity"] {
                self.add("WifiPhy", threshold, papers.sense_dbm, None);
            }
        }
        let (data_mode, rate_key) = match radio.rate_choice() {
            RateChoice::Fixed(mode) => (mode, radio.rate.as_ref().and(Some("radio.rate"))),
            // Unused, but it keeps a user from giving one in vain.
            _ => (radio.broadcast_mode(&scenario.ns3), Some("radio.rate")),
        };
        self.add("ConstantRateWifiManager", "DataMode", data_mode, rate_key);
        self.add("ConstantRateWifiManager", "ControlMode", radio.broadcast_mode(&scenario.ns3), None);
        if radio.broadcast_rate.is_some() {
            self.add(
                "WifiRemoteStationManager",
                "NonUnicastMode",
                radio.broadcast_mode(&scenario.ns3),
                Some("radio.broadcast_rate"),
            );
        }
        if radio.rts {
            self.add("WifiRemoteStationManager", "RtsCtsThreshold", 0, Some("radio.rts"));
        }
    }

    fn add_fast_radio(&mut self, scenario: &Scenario) {
        let radio = &scenario.radio;
        if let RateChoice::Fixed(mode) = radio.rate_choice() {
            self.add(FAST_CHANNEL, "DataMode", mode, None);
        }
        self.add(FAST_CHANNEL, "NonUnicastMode", radio.broadcast_mode(&scenario.ns3), None);
        self.add(FAST_CHANNEL, "Rts", radio.rts, None);
        self.add(FAST_CHANNEL, "Fading", radio.fading, None);
    }
}

fn implied(scenario: &Scenario) -> List {
    let mut list = List::default();
    list.add_loss(scenario);
    if scenario.radio.is_built_in() {
        list.add_fast_radio(scenario);
    } else {
        list.add_wifi(scenario);
    }
    // At ns-3's default of a turn every metre, a node goes nowhere.
    if scenario.uses_model(MobilityModel::Walk) {
        list.add("RandomWalk2dMobilityModel", "Mode", "Time", None);
        list.add("RandomWalk2dMobilityModel", "Time", "10s", None);
    }
    // At ns-3's default of 1, it never turns.
    if scenario.uses_model(MobilityModel::GaussMarkov) {
        list.add("GaussMarkovMobilityModel", "Alpha", 0.85, None);
    }
    list.add("TcpSocket", "SegmentSize", TCP_SEGMENT_BYTES, None);
    // As in ns-2, a transfer outlasts any outage.
    list.add("TcpSocket", "DataRetries", u32::MAX, None);
    list
}
