//! The rules that span several keys.

use super::radio::Loss;
use super::{MobilityModel, Scenario};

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

impl Scenario {
    pub(super) fn settle_movement(&mut self, nodes_are_given: bool) -> Result<(), String> {
        let mobility = &self.mobility;
        if mobility.max_speed > 0.0 && mobility.min_speed > mobility.max_speed {
            return Err(format!(
                "mobility.min_speed ({}) must not exceed mobility.max_speed ({})",
                mobility.min_speed, mobility.max_speed
            ));
        }
        let placed = mobility.positions.len() as u32;
        if placed > 0 {
            if mobility.file.is_some() {
                return Err("give mobility.file or mobility.positions, not both".to_owned());
            }
            if nodes_are_given && self.nodes != placed {
                return Err(format!("nodes is {}, but mobility.positions places {placed}", self.nodes));
            }
            self.nodes = placed;
        }
        Ok(())
    }

    /// `listed_ends` is how many nodes are ends of a traffic file's flows.
    pub(super) fn settle_traffic(&mut self, listed_ends: u32) -> Result<(), String> {
        let (nodes, faulty, traffic) = (self.nodes, self.faults.nodes(), &mut self.traffic);
        let is_drawn = traffic.file.is_none();
        let is_from_all = std::mem::take(&mut traffic.is_from_all) && is_drawn;
        let is_disjoint = traffic.disjoint == Some(true);
        match traffic.sink {
            Some(sink) if sink >= nodes => {
                return Err(format!(
                    "traffic.sink is {sink}, but with nodes = {nodes} the last is {}",
                    nodes - 1
                ));
            }
            Some(_) if is_disjoint => {
                return Err(
                    "give traffic.sink or traffic.disjoint, not both: flows to one sink share it".to_owned()
                );
            }
            None if is_from_all => return Err("traffic.flows = \"all\" needs a traffic.sink".to_owned()),
            _ => {}
        }
        if is_from_all {
            traffic.flows = nodes - 1;
        }
        let drawn = traffic.tcp_flows.unwrap_or(0) + if is_drawn { traffic.flows } else { 0 };
        let (ends, key) = match drawn {
            _ if is_from_all => (nodes, "traffic.flows = \"all\""),
            _ if is_disjoint => ((2 * drawn).max(listed_ends), "traffic.flows with traffic.disjoint"),
            0 => (listed_ends, "traffic.file"),
            _ => (listed_ends.max(2), if is_drawn { "traffic.flows" } else { "traffic.file" }),
        };
        match ends + faulty {
            needed if needed <= nodes => Ok(()),
            _ if faulty == 0 => Err(format!("{key} needs {ends} nodes, and nodes is {nodes}")),
            _ => Err(format!(
                "faults.selfish and faults.failures take {faulty} nodes that are no flow's end, \
                 but {key} needs {ends} of the {nodes} nodes"
            )),
        }
    }

    /// What makes the key's value change nothing, if anything does.
    pub fn overruled_by(&self, key: &str) -> Option<String> {
        use MobilityModel::{Grid, Highway, Waypoint};
        let Self { mobility, traffic, radio, .. } = self;
        let model = mobility.model.unwrap_or_default();
        let layout = match (&mobility.file, mobility.positions.is_empty()) {
            (Some(_), _) => Some("the movement file"),
            (None, false) => Some("mobility.positions"),
            (None, true) => None,
        };
        let by_model = |is_used: bool| {
            let model = (!is_used).then(|| format!("mobility.model \"{}\"", super::values::name_of(&model)));
            layout.map(str::to_owned).or(model)
        };
        let by = |rival: &str, overrules: bool| overrules.then(|| rival.to_owned());
        let by_stillness = by("mobility.max_speed = 0", mobility.max_speed == 0.0);
        let has_tcp = traffic.tcp_flows.is_some_and(|flows| flows > 0);
        match key {
            "nodes" => by("the movement file", mobility.file.is_some()),
            "area" => by_model(true).or(by(
                "mobility.spacing",
                model == Grid && mobility.spacing.is_some() && self.area.0[2] == 0.0,
            )),
            "mobility.model" => by_model(true),
            "mobility.max_speed" => by_model(model != Grid),
            "mobility.min_speed" => by_model(model != Grid).or(by_stillness),
            "mobility.pause" => by_model(model == Waypoint).or(by_stillness),
            "mobility.lanes" => by_model(model == Highway),
            "mobility.spacing" | "mobility.columns" => by_model(model == Grid),
            "traffic.flows" => by("the traffic file", traffic.file.is_some()),
            "traffic.rate" | "traffic.bytes" => {
                by("the traffic file", traffic.file.is_some()).or(by("traffic.flows = 0", traffic.flows == 0))
            }
            "traffic.start" | "traffic.sink" | "traffic.disjoint" => {
                by("the traffic file", traffic.file.is_some() && !has_tcp)
            }
            "radio.shadowing_distance" => by("radio.shadowing = 0", radio.shadowing.unwrap_or(0.0) == 0.0),
            _ => self.overrules_attribute(key.to_lowercase().strip_prefix("ns3::")?).map(str::to_owned),
        }
    }

    /// For a name in lower case, without `ns3::`.
    fn overrules_attribute(&self, name: &str) -> Option<&'static str> {
        let (radio, class) = (&self.radio, name.split("::").next()?);
        let is = |own: &str| class.eq_ignore_ascii_case(own);
        let roaming = match self.mobility.model.unwrap_or_default() {
            MobilityModel::Waypoint => "RandomWaypointMobilityModel",
            MobilityModel::Walk => "RandomWalk2dMobilityModel",
            MobilityModel::GaussMarkov => "GaussMarkovMobilityModel",
            MobilityModel::Highway | MobilityModel::Grid => "",
        };
        match name {
            "wifimac::qossupported" => radio.standard_or_b().has_mcs().then_some("radio.standard"),
            "wifiphy::txgain" | "wifiphy::rxgain" => {
                (radio.range.is_some() && radio.loss_model() != Loss::Disc).then_some("radio.range")
            }
            _ if is("NakagamiPropagationLossModel") => (radio.fading == 0.0).then_some("radio.fading = 0"),
            _ if class.ends_with("lossmodel") => (!is(radio.loss_model().class())).then_some("radio.loss"),
            _ if class.ends_with("wifimanager") => (!is(radio.manager_class())).then_some("radio.rate"),
            _ if class.ends_with("mobilitymodel") => (!is(roaming)).then_some("mobility.model"),
            _ if class.ends_with("delaymodel") => {
                (!is("ConstantSpeedPropagationDelayModel")).then_some(THE_RUN)
            }
            _ => OVERWRITTEN.iter().find(|(own, _)| name.eq_ignore_ascii_case(own)).map(|&(_, rival)| rival),
        }
    }

    pub fn overruled_in_all(scenarios: &[&Self], key: &str) -> Option<String> {
        scenarios.iter().map(|scenario| scenario.overruled_by(key)).collect::<Option<Vec<_>>>()?.pop()
    }

    /// A disc passes a frame at full power or not at all, so these few dB change little.
    pub(super) fn idle_on_a_disc(&self) -> impl Iterator<Item = &'static str> {
        let radio = &self.radio;
        let keys = [
            ("radio.fading", Some(radio.fading)),
            ("radio.shadowing", radio.shadowing),
            ("radio.power_spread", radio.power_spread),
        ];
        keys.into_iter()
            .filter(|(_, value)| radio.loss_model() == Loss::Disc && *value > Some(0.0))
            .map(|(key, _)| key)
    }
}
