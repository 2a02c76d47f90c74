//! Keys that change nothing, because of another key.

use super::parts::Kind;
use super::radio::Loss;
use super::values::name_of;
use super::{Crowd, Mobility, MobilityModel, Pattern, Scenario, Traffic};

const THE_RUN: &str = "the run's own set-up";
/// The attributes that are set on each object after its default has been, and what sets them.
const OVERWRITTEN: [(&str, &str); 12] = [
    ("YansWifiChannel::PropagationLossModel", "radio.loss"),
    ("YansWifiChannel::PropagationDelayModel", THE_RUN),
    ("WifiNetDevice::RemoteStationManager", "radio.rate"),
    ("WifiNetDevice::Phy", THE_RUN),
    ("WifiNetDevice::Mac", THE_RUN),
    ("WifiPhy::Sifs", "radio.standard"),
    ("WifiPhy::Slot", "radio.standard"),
    ("WifiPhy::Pifs", "radio.standard"),
    ("WifiPhy::PreambleDetectionModel", THE_RUN),
    ("QosTxop::BlockAckManager", THE_RUN),
    ("Ipv4Interface::ArpCache", THE_RUN),
    ("FlowMonitor::MaxPerHopDelay", THE_RUN),
];
/// The models that are ns-3's, with their classes.
const ROAMING: [(MobilityModel, &str); 3] = [
    (MobilityModel::Waypoint, "RandomWaypointMobilityModel"),
    (MobilityModel::Walk, "RandomWalk2dMobilityModel"),
    (MobilityModel::GaussMarkov, "GaussMarkovMobilityModel"),
];

fn by(rival: &str, overrules: bool) -> Option<String> {
    overrules.then(|| rival.to_owned())
}

/// The last rival, if each has one.
fn in_all(rivals: impl Iterator<Item = Option<String>>) -> Option<String> {
    rivals.collect::<Option<Vec<_>>>()?.pop()
}

/// For a key without its section.
fn in_traffic(traffic: &Traffic, key: &str) -> Option<String> {
    let (has_file, pattern) = (traffic.file.is_some(), traffic.pattern.unwrap_or_default());
    let by_pattern = |own| by(&format!("traffic.pattern \"{}\"", name_of(&pattern)), pattern != own);
    match key {
        "flows" => by("the traffic file", has_file),
        "rate" | "bytes" => by("the traffic file", has_file).or(by("traffic.flows = 0", traffic.flows == 0)),
        "start" | "sink" | "from" | "disjoint" => {
            by("the traffic file", has_file && traffic.tcp_flows.unwrap_or(0) == 0)
        }
        "pattern" => by("traffic.flows = 0", traffic.flows == 0),
        "burst" => by_pattern(Pattern::Burst),
        "on_time" | "off_time" | "shape" => by_pattern(Pattern::OnOff),
        "frame_rate" | "key_interval" | "key_size" => by_pattern(Pattern::Video),
        _ => None,
    }
}

impl Scenario {
    /// What makes the key's value change nothing, if anything does.
    pub fn overruled_by(&self, key: &str) -> Option<String> {
        let (radio, crowds) = (&self.radio, self.crowds());
        match (Kind::split(key), key.strip_prefix("traffic.")) {
            (Some((Kind::Group, name, key)), _) => {
                let is_named =
                    |crowd: &&Crowd| crowd.group.is_some_and(|group| group.name.eq_ignore_ascii_case(name));
                self.in_crowd(crowds.iter().find(is_named)?, key)
            }
            (Some((Kind::Class, name, key)), _) => {
                let class = self.traffic.classes.iter().find(|class| class.name.eq_ignore_ascii_case(name));
                in_traffic(&class?.traffic, key)
            }
            (None, Some(own_key)) if self.traffic.classes.is_empty() => in_traffic(&self.traffic, own_key),
            (None, Some(own_key)) => in_all(self.traffic.classes.iter().map(|class| {
                by("each class's own value", class.own.contains(key))
                    .or_else(|| in_traffic(&class.traffic, own_key))
            })),
            _ if key == "nodes" => self.in_crowd(&crowds[0], key),
            _ if key == "area" || key.starts_with("mobility.") => {
                in_all(crowds.iter().rev().map(|crowd| match crowd.group {
                    None if crowd.nodes.is_empty() && !self.radio.has_blocks() => {
                        by("each group's own value", true)
                    }
                    Some(group) if group.own.contains(key) || !is_inherited(key) => {
                        by("each group's own value", true)
                    }
                    _ => self.in_crowd(crowd, key),
                }))
            }
            _ if key == "radio.shadowing_distance" => {
                by("radio.shadowing = 0", radio.shadowing.unwrap_or(0.0) == 0.0)
            }
            _ if key == "radio.wall_loss" || key == "radio.indoor_loss" => {
                by("the lack of radio.buildings", radio.buildings.is_none())
            }
            _ => self.overrules_attribute(key.to_lowercase().strip_prefix("ns3::")?).map(str::to_owned),
        }
    }

    fn in_crowd(&self, Crowd { mobility, area, .. }: &Crowd, key: &str) -> Option<String> {
        use MobilityModel::{Grid, Highway, Manhattan, Rpgm, Waypoint};
        let (model, has_file) = (mobility.model.unwrap_or_default(), mobility.file.is_some());
        let layout =
            by("the movement file", has_file).or(by("mobility.positions", !mobility.positions.is_empty()));
        let by_model = |is_used: bool| {
            layout.clone().or(by(&format!("mobility.model \"{}\"", name_of(&model)), !is_used))
        };
        let by_stillness = by("mobility.max_speed = 0", mobility.max_speed == 0.0);
        let is_built_on = self.radio.has_blocks() && model == Manhattan;
        match key.strip_prefix("mobility.").unwrap_or(key) {
            "nodes" => by("the movement file", has_file),
            "area" | "corner" | "model" | "block" | "street_width" if is_built_on => None,
            "area" => by_model(true)
                .or(by("mobility.spacing", model == Grid && mobility.spacing.is_some() && area.0[2] == 0.0)),
            "corner" | "model" => by_model(true),
            "max_speed" => by_model(model != Grid),
            "min_speed" => by_model(model != Grid).or(by_stillness),
            "pause" => by_model(model == Waypoint || model == Rpgm).or(by_stillness),
            "lanes" => by_model(model == Highway),
            "spacing" | "columns" => by_model(model == Grid),
            "cluster_size" | "radius" => by_model(model == Rpgm),
            "block" => by_model(model == Manhattan),
            "street_width" => by("the lack of radio.buildings = \"blocks\"", true),
            "start" => by("the lack of a movement file", !has_file && mobility.activity.is_none()),
            "persons" | "fields" | "units" | "z" | "always_present" => {
                by("the lack of a movement file", !has_file)
            }
            _ => None,
        }
    }

    /// For a name in lower case, without `ns3::`.
    fn overrules_attribute(&self, name: &str) -> Option<&'static str> {
        let (radio, class) = (&self.radio, name.split("::").next()?);
        let is = |own: &str| class.eq_ignore_ascii_case(own);
        let roams = ROAMING.iter().any(|&(model, own)| is(own) && self.uses_model(model));
        match name {
            "wifimac::qossupported" => radio.standard_or_b().has_mcs().then_some("radio.standard"),
            "wifiphy::txgain" | "wifiphy::rxgain" => {
                (radio.range.is_some() && radio.loss_model() != Loss::Disc).then_some("radio.range")
            }
            _ if is("NakagamiPropagationLossModel") => (radio.fading == 0.0).then_some("radio.fading = 0"),
            _ if class.ends_with("lossmodel") => (!is(radio.loss_model().class())).then_some("radio.loss"),
            _ if class.ends_with("wifimanager") => (!is(radio.manager_class())).then_some("radio.rate"),
            _ if class.ends_with("mobilitymodel") => (!roams).then_some("mobility.model"),
            _ if class.ends_with("delaymodel") => {
                (!is("ConstantSpeedPropagationDelayModel")).then_some(THE_RUN)
            }
            _ => OVERWRITTEN.iter().find(|(own, _)| name.eq_ignore_ascii_case(own)).map(|&(_, rival)| rival),
        }
    }

    pub fn overruled_in_all(scenarios: &[&Self], key: &str) -> Option<String> {
        in_all(scenarios.iter().map(|scenario| scenario.overruled_by(key)))
    }

    /// Warnings of keys that do less than they seem to.
    pub(super) fn doubts(&self) -> Vec<String> {
        let radio = &self.radio;
        let keys = [
            ("radio.fading", radio.fading > 0.0),
            ("radio.shadowing", radio.shadowing > Some(0.0)),
            ("radio.power_spread", radio.power_spread > Some(0.0)),
            ("a group's power", self.groups.iter().any(|group| group.power.is_some())),
        ];
        // A disc passes a frame at full power or not at all, so these few dB change little.
        let is_disc = radio.loss_model() == Loss::Disc;
        let idle = keys.into_iter().filter(|&(_, is_set)| is_disc && is_set);
        let mut doubts: Vec<String> =
            idle.map(|(key, _)| format!("{key} does not move the edge of radio.loss \"disc\"")).collect();
        doubts.extend(by(
            "under radio.loss \"disc\" a frame loses nothing to distance, so radio.buildings blocks few",
            is_disc && radio.buildings.is_some(),
        ));
        doubts.extend(by(
            "radio.buildings = \"blocks\" follows the streets of mobility.model \"manhattan\", and the movement file may not",
            radio.has_blocks() && self.city().is_some_and(|city| city.mobility.file.is_some()),
        ));
        let is_unshifted = |own: &Mobility| own.file.is_some() && own.reading.start.is_none();
        let groups = self
            .groups
            .iter()
            .filter(|group| self.mobility.reading.start.is_some() && is_unshifted(&group.mobility));
        doubts.extend(groups.map(|group| {
            format!(
                "mobility.start is not for a group's file; {}mobility.start would shift that",
                group.prefix()
            )
        }));
        doubts
    }
}

/// A group takes a model's keys from the scenario, but none that belongs to a file.
fn is_inherited(key: &str) -> bool {
    let own = ["file", "activity", "positions", "start", "persons", "fields", "units", "z", "always_present"];
    !own.contains(&key.trim_start_matches("mobility."))
}
