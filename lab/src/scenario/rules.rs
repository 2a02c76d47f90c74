//! The rules that span several keys.

use std::collections::BTreeSet;

use super::{Crowd, MAX_FLOWS, MAX_NODES, MobilityModel, Scenario, Traffic};

const MAX_BLOCKS: u64 = 1_000_000;

impl Scenario {
    /// `counted` has the start of the keys of each crowd whose number of nodes the user gave.
    pub(super) fn settle_movement(&mut self, counted: &BTreeSet<String>) -> Result<(), String> {
        for (prefix, nodes, mobility) in self.crowds_mut() {
            if mobility.max_speed > 0.0 && mobility.min_speed > mobility.max_speed {
                return Err(format!(
                    "{prefix}mobility.min_speed ({}) must not exceed {prefix}mobility.max_speed ({})",
                    mobility.min_speed, mobility.max_speed
                ));
            }
            match (mobility.positions.len() as u32, &mobility.file) {
                (0, None) if !prefix.is_empty() && !counted.contains(&prefix) => {
                    return Err(format!(
                        "{} has no nodes: give it nodes, positions or a mobility.file. Or is its name misspelt?",
                        prefix.trim_end_matches('.')
                    ));
                }
                (0, _) => {}
                (_, Some(_)) => {
                    return Err(format!(
                        "give {prefix}mobility.file or {prefix}mobility.positions, not both; for still nodes beside \
                         those of a file, put their positions in [[groups]]"
                    ));
                }
                (placed, None) if counted.contains(&prefix) && *nodes != placed => {
                    return Err(format!(
                        "{prefix}nodes is {nodes}, but {prefix}mobility.positions places {placed}"
                    ));
                }
                (placed, None) => *nodes = placed,
            }
        }
        Ok(())
    }

    /// The first whose model is Manhattan's.
    pub fn city(&self) -> Option<Crowd<'_>> {
        self.crowds().into_iter().find(|crowd| crowd.mobility.model == Some(MobilityModel::Manhattan))
    }

    /// When the files have given their numbers of nodes.
    pub(super) fn check_network(&self) -> Result<(), String> {
        let total = self.total_nodes();
        if !(2..=MAX_NODES).contains(&total) {
            let key = match self {
                _ if !self.groups.is_empty() => "nodes, with those of the groups,",
                _ if self.mobility.positions.is_empty() => "nodes",
                _ => "the number of mobility.positions",
            };
            return Err(format!("{key} must be a whole number from 2 to {MAX_NODES}, not {total}"));
        }
        self.faults.check(total)?;
        self.crowds().iter().try_for_each(check_radius)?;
        if !self.radio.has_blocks() {
            return Ok(());
        }
        let city = self.city().ok_or("radio.buildings = \"blocks\" needs mobility.model \"manhattan\"")?;
        let (streets, prefix) = (city.mobility.streets(city.area), city.prefix());
        if streets.blocks.map(u64::from).iter().product::<u64>() > MAX_BLOCKS {
            return Err(format!("{prefix}area and {prefix}mobility.block make over {MAX_BLOCKS} buildings"));
        }
        match streets.pitch[0].min(streets.pitch[1]) {
            pitch if pitch <= streets.width => Err(format!(
                "{prefix}mobility.street_width ({}) leaves no room for a building in a block of {pitch} m",
                streets.width
            )),
            _ => Ok(()),
        }
    }

    /// `listed_ends` has, for each kind of traffic, how many nodes are ends of its file's flows.
    pub(super) fn settle_traffic(&mut self, listed_ends: &[u32]) -> Result<(), String> {
        let kinds = self.traffic.kinds().into_iter().zip(listed_ends);
        let counts =
            kinds.map(|((name, traffic), &listed)| self.count_flows(&Traffic::prefix(name), traffic, listed));
        let (counts, is_per_seed) = (counts.collect::<Result<Vec<_>, _>>()?, !self.per_seed.is_empty());
        let (mut udp, mut tcp) = (0, 0);
        for ((_, traffic), flows) in self.traffic.kinds_mut().into_iter().zip(counts) {
            traffic.flows = flows;
            traffic.is_from_all &= is_per_seed && traffic.file.is_none();
            (udp, tcp) = (udp + flows, tcp + traffic.tcp_flows.unwrap_or(0));
        }
        if udp.max(tcp) > MAX_FLOWS {
            return Err(format!(
                "traffic.classes have {} flows together, and the limit is {MAX_FLOWS}",
                udp.max(tcp)
            ));
        }
        Ok(())
    }

    /// Checks that there are enough nodes for them.
    fn count_flows(&self, prefix: &str, traffic: &Traffic, listed_ends: u32) -> Result<u32, String> {
        let ends = self.ends(traffic).map_err(|problem| format!("{prefix}{problem}"))?;
        let (is_drawn, is_disjoint) = (traffic.file.is_none(), traffic.disjoint == Some(true));
        let (is_from_all, senders) = (traffic.is_from_all && is_drawn, ends.senders() as u32);
        if traffic.sink.is_some() && is_disjoint {
            return Err(format!(
                "give {prefix}sink or {prefix}disjoint, not both: flows to one sink share it"
            ));
        } else if is_from_all && traffic.sink.is_none() && traffic.from.is_none() {
            return Err(format!("{prefix}flows = \"all\" needs a {prefix}sink, or a {prefix}from"));
        }
        let flows = match (is_from_all, &ends.sources[..]) {
            (false, _) => traffic.flows,
            (true, [source]) => ends.sinks.iter().filter(|sink| *sink != source).count().max(1) as u32,
            (true, _) => senders,
        };
        let drawn = traffic.tcp_flows.unwrap_or(0) + if is_drawn { flows } else { 0 };
        let named = BTreeSet::from_iter(ends.sources.iter().chain(&ends.sinks));
        if drawn > 0 && ends.sources.len() == 1 && ends.sources == ends.sinks && traffic.from.is_some() {
            return Err(format!("{prefix}from and {prefix}sink are the same node"));
        } else if drawn > 0 && senders == 0 {
            return Err(format!(
                "{prefix}flows needs a source and another node to send to; a group's nodes are ends only where \
                 {prefix}from or {prefix}sink names them"
            ));
        }
        let (needed, key) = match drawn {
            _ if is_from_all => (named.len() as u32, format!("{prefix}flows = \"all\"")),
            _ if is_disjoint => {
                ((2 * drawn).max(listed_ends), format!("{prefix}flows with {prefix}disjoint"))
            }
            0 => (listed_ends, format!("{prefix}file")),
            _ => (listed_ends.max(2), format!("{prefix}{}", if is_drawn { "flows" } else { "file" })),
        };
        // A listed node may be a flow's end.
        let (total, faulty) = (self.total_nodes(), self.faults.kinds().map(|fault| fault.drawn).sum::<u32>());
        let eligible = named.into_iter().chain(&ends.ordinary).collect::<BTreeSet<_>>().len() as u32;
        if is_disjoint && 2 * drawn > eligible {
            Err(format!("{key} needs {needed} nodes, and nodes is {eligible}"))
        } else if needed + faulty > total {
            let keys: Vec<_> =
                self.faults.kinds().filter(|fault| fault.drawn > 0).map(|fault| fault.key).collect();
            Err(format!(
                "{} would take {faulty} nodes that are no flow's end, but {key} needs {needed} of the {total} nodes",
                keys.join(" and ")
            ))
        } else {
            Ok(flows)
        }
    }
}

fn check_radius(crowd: &Crowd) -> Result<(), String> {
    let [x, y, _] = crowd.widest_cluster();
    let (most, prefix) = (x.max(y), crowd.prefix());
    match (crowd.mobility.model_in_use(), crowd.mobility.radius) {
        (Some(MobilityModel::Rpgm), Some(radius)) if radius > most && !crowd.nodes.is_empty() => {
            Err(format!(
                "{prefix}mobility.radius ({radius}) must not exceed {most}, a quarter of the longer side of {prefix}area"
            ))
        }
        _ => Ok(()),
    }
}
